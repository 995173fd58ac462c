//! The plasma of a code that sets it up in compiled code, as far as the deck and the options tell.

use ncikit_deck::keyed::Keys;
use ncikit_deck::survey::drift_first;
use ncikit_deck::thermal::Thermal;
use ncikit_deck::{
    Arrival, Axis, Inlet, Ledger, Options, Result, Span, Supply, Wall, even_factors, joined,
};
use ncikit_setup::{Background, Species, main_species, momentum_at};

/// The flow's geometry, which decides for how long a piece of plasma is exposed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flow {
    Periodic,
    /// Two equal streams pass through each other.
    Counter,
    /// It runs into a wall, and stays in the box.
    Wall,
    /// It enters at one end and leaves at the other.
    Through,
}

const FLOWS: &[(&str, Flow)] = &[
    ("periodic", Flow::Periodic),
    ("counter", Flow::Counter),
    ("wall", Flow::Wall),
    ("through", Flow::Through),
];

/// What `--flow` takes.
pub fn flow_names() -> Vec<&'static str> {
    FLOWS.iter().map(|&(name, _)| name).collect()
}

/// One species as the deck lists it.
#[derive(Clone, Debug)]
pub(crate) struct Particle {
    pub name: String,
    pub charge: f64,
    pub mass: f64,
    /// It is pushed, and its current is deposited.
    pub responds: bool,
}

/// A uniform load of one species.
#[derive(Clone, Debug)]
pub(crate) struct Stream {
    pub particle: Particle,
    /// As a share of the code's reference density.
    pub density: f64,
    /// The mean γv.
    pub u: [f64; 3],
    /// kT along each axis, over the particle's own mc² and in the stream's frame.
    pub theta: [f64; 3],
}

/// What a problem generator or user file loads.
#[derive(Default)]
pub(crate) struct Loading {
    pub streams: Vec<Stream>,
    /// In the units of the set-up.
    pub background: Background,
    /// Where the compiled code has another geometry than the deck's boundaries imply.
    pub flow: Option<Flow>,
    /// Present if the compiled code keeps injecting the plasma.
    pub inlet: Option<Inlet>,
    /// Present if the drift must come from `--gamma`: what is needed, and the line at fault.
    pub unknown_drift: Option<(String, Option<Span>)>,
}

/// What turns shares of the reference density into a set-up's species.
pub(crate) struct Reference {
    /// The code's name for it.
    pub name: &'static str,
    /// Its ωp².
    pub density: f64,
    /// Its particles per cell.
    pub per_cell: f64,
    /// How the code draws a Maxwellian.
    pub thermal: Thermal,
}

/// Equal shares of `density` for each of `particles`, all drifting along x at γv = `u`. The
/// `temperature` is kT/m₀c².
pub(crate) fn neutral(
    particles: &[Particle],
    density: f64,
    u: f64,
    temperature: f64,
) -> Vec<Stream> {
    let stream = |particle: &Particle| Stream {
        particle: particle.clone(),
        density: density / particles.len() as f64,
        u: [u, 0.0, 0.0],
        theta: particle.theta(temperature),
    };
    particles.iter().map(stream).collect()
}

impl Particle {
    /// Both codes give kT/m₀c², and divide it by the mass.
    pub fn theta(&self, temperature: f64) -> [f64; 3] {
        [if self.mass > 0.0 {
            temperature / self.mass
        } else {
            0.0
        }; 3]
    }
}

impl Stream {
    /// The same, at another share of its density and of its momentum.
    pub fn scaled(&self, density: f64, momentum: f64) -> Self {
        Self {
            density: self.density * density,
            u: self.u.map(|u| u * momentum + 0.0),
            ..self.clone()
        }
    }

    fn momentum(&self) -> f64 {
        self.u.into_iter().fold(0.0, f64::hypot)
    }

    fn is_active(&self) -> bool {
        self.particle.responds && self.particle.charge != 0.0 && self.density > 0.0
    }

    fn to_species(&self, reference: &Reference, dims: usize, ledger: &mut Ledger) -> Species {
        let Particle { charge, mass, .. } = self.particle;
        let count = (self.density * reference.per_cell).round().clamp(1.0, 1e6);
        let factors = even_factors(count as usize, dims);
        let drawn = reference.thermal.drawn(self.theta, self.u);
        if let Some(doubt) = drawn.doubt(&self.particle.name) {
            ledger.doubt(doubt);
        }
        Species {
            name: self.particle.name.clone(),
            u: self.u,
            density: self.density * reference.density,
            charge,
            mass,
            per_cell: std::array::from_fn(|axis| factors.get(axis).copied().unwrap_or(1)),
            distribution: drawn.distribution,
            rigid: false,
        }
    }
}

impl Loading {
    /// The plasma of compiled code that is not known: the charged species share the reference
    /// density, and drift as `--gamma` says. `file` is the code's word for that compiled code.
    pub fn hidden(particles: &[Particle], file: &str) -> Self {
        let charged = particles.iter().filter(|particle| particle.charge != 0.0);
        let needed = format!("the drift's Lorentz factor (1 at rest), which is set in the {file}");
        Self {
            streams: neutral(&charged.cloned().collect::<Vec<_>>(), 1.0, 0.0, 0.0),
            unknown_drift: Some((needed, None)),
            ..Self::default()
        }
    }

    /// Whether anything responds to the fields.
    pub fn is_active(&self) -> bool {
        self.streams.iter().any(Stream::is_active)
    }

    /// Applies `--gamma`, `--density` and `--flow`, the last to `axes` too, and gives the species
    /// that respond to the fields, and the background.
    pub fn settle(
        mut self,
        reference: &Reference,
        axes: &mut [Axis],
        options: &Options,
        ledger: &mut Ledger,
    ) -> Result<(Vec<Species>, Background)> {
        if !self.is_active() {
            ledger.note("The box holds no plasma that responds to the fields.");
            let (gamma, density) = (options.gamma()?, options.density()?);
            if options.choice("flow", FLOWS)?.is_some() || gamma.or(density).is_some() {
                ledger.note("So --gamma, --density and --flow have nothing to act on.");
            }
            return Ok((Vec::new(), self.background));
        }
        // A field that the plasma carries keeps up with a drift that `--gamma` gives.
        let is_carried = self.background.e != [0.0; 3]
            || self.streams.iter().all(|stream| stream.momentum() == 0.0);
        match (options.gamma()?, self.unknown_drift.take()) {
            (Some(gamma), _) => self.set_gamma(gamma, ledger),
            (None, Some((needed, span))) => {
                ledger.unmodelled("--gamma", needed, span);
                self.set_gamma(1.0, ledger);
            }
            (None, None) => {}
        }
        if let Some(density) = options.density()? {
            let total: f64 = self.streams.iter().map(|stream| stream.density).sum();
            (self.streams.iter_mut()).for_each(|stream| stream.density *= density / total);
            ledger.note(format!(
                "The species' densities add up to {density} times {}.",
                reference.name
            ));
        }
        let flow = options.choice("flow", FLOWS)?;
        let is_opposed = |a: &Stream| self.streams.iter().any(|b| a.u[0] * b.u[0] < 0.0);
        if flow == Some(Flow::Counter) && !self.streams.iter().any(is_opposed) {
            let halves = |stream: &Stream| [stream.scaled(0.5, 1.0), stream.scaled(0.5, -1.0)];
            self.streams = self.streams.iter().flat_map(halves).collect();
        }
        let active = self.streams.iter().filter(|stream| stream.is_active());
        let mut species: Vec<_> = active
            .map(|stream| stream.to_species(reference, axes.len(), ledger))
            .collect();
        for index in (1..species.len()).rev() {
            let name = &species[index].name;
            let namesakes = species[..index].iter().filter(|s| s.name == *name).count();
            if namesakes > 0 {
                species[index].name += &format!(" ({})", namesakes + 1);
            }
        }
        let simulated: Vec<usize> = (0..axes.len()).collect();
        let along = &mut axes[drift_first(&species, &simulated, 0)[0]];
        let flow = flow.or(self.flow);
        match flow {
            Some(Flow::Periodic) => (along.periodic, along.reflecting) = (true, [false; 2]),
            Some(Flow::Through) => (along.periodic, along.reflecting) = (false, [false; 2]),
            Some(Flow::Wall) => {
                let drift = main_species(&species).map_or(0.0, |main| main.u[along.direction]);
                let end = usize::from(drift > 0.0);
                (along.periodic, along.reflecting) = (false, [end == 0, end == 1]);
                along.walls = [Wall::Absorbing; 2];
                along.walls[end] = Wall::Mirror;
            }
            Some(Flow::Counter) | None => {}
        }
        if matches!(flow, Some(Flow::Through | Flow::Wall)) || self.inlet.is_some() {
            ledger
                .arrivals
                .extend(species.iter().map(|species| Arrival {
                    species: species.name.clone(),
                    supply: Supply::STEADY,
                    inlet: self.inlet.unwrap_or_default(),
                    ..Arrival::default()
                }));
        }
        if is_carried && options.gamma()?.is_some() {
            self.background = Background::motional(self.background.b, &species);
        }
        Ok((species, self.background))
    }

    /// Scales all momenta alike, so that the fastest stream has this γ. At rest, they go along +x.
    fn set_gamma(&mut self, gamma: f64, ledger: &mut Ledger) {
        let active = self.streams.iter().filter(|stream| stream.is_active());
        let fastest = active.map(Stream::momentum).fold(0.0, f64::max);
        for stream in &mut self.streams {
            stream.u = match fastest {
                0.0 => [momentum_at(gamma), 0.0, 0.0],
                _ => stream.u.map(|u| u / fastest * momentum_at(gamma)),
            };
        }
        if gamma > 1.0 {
            ledger.note(match fastest {
                0.0 => "The drift that --gamma gives is taken along x.",
                _ => "--gamma takes the place of the deck's drift: it scales all momenta alike.",
            });
        }
    }
}

/// The doubt that stands wherever a plasma drifts and `--flow` is not given. `file` is the code's
/// word for its compiled set-up, and `taken` says what was assumed, if not the deck's boundaries.
pub(crate) fn doubt_geometry(
    species: &[Species],
    file: &str,
    taken: Option<&str>,
    options: &Options,
    ledger: &mut Ledger,
) {
    let drifts = main_species(species).is_some_and(|species| species.momentum() > 0.0);
    if drifts && options.text("flow").is_none() {
        let taken = taken.unwrap_or("one uniform stream between the deck's boundaries");
        ledger.doubt(format!(
            "The flow's geometry is set in the {file}, not in the deck, and it decides the exposure. It is taken as {taken}. Say otherwise with --flow periodic, counter, wall or through, or give --exposure STEPS."
        ));
    }
}

/// The doubt that stands where the compiled `file` is not known, until `--temperature` and `--sigma`
/// are given. `usual` are keys that look as if they set these.
pub(crate) fn doubt_heat_and_field(
    species: &[Species],
    file: &str,
    usual: &[&str],
    keys: &Keys,
    options: &Options,
) {
    if species.is_empty() {
        return;
    }
    let mut ledger = keys.ledger();
    let unknown = [
        (
            "temperature",
            "cold",
            "--temperature (kT over a species' own mc²)",
        ),
        (
            "sigma",
            "unmagnetised",
            "--sigma (B²/Σγnm) with --field-angle",
        ),
    ];
    let unknown = Vec::from_iter(
        unknown
            .iter()
            .filter(|(option, ..)| options.text(option).is_none()),
    );
    let unused = match joined(usual.iter().filter(|key| keys.has(key)), ", ") {
        none if none.is_empty() => none,
        given => format!(", so it does not use {given}"),
    };
    let hidden =
        format!("ncikit does not know how the {file} sets the temperature and the field{unused}.");
    if unknown.is_empty() {
        ledger.note(hidden);
    } else {
        ledger.doubt(format!(
            "{hidden} The plasma is taken as {}. Give {}; 0 confirms that there is none.",
            joined(unknown.iter().map(|(_, taken, _)| taken), " and "),
            joined(unknown.iter().map(|(.., how)| how), " and "),
        ));
    }
}

/// The note for a code whose deposit is Umeda's zigzag.
pub(crate) const ZIGZAG: &str = "The zigzag deposit is modelled as Villasenor and Buneman's, which also splits the path at the cell's face.";
