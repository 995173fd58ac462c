//! A whole run as its deck describes it, before anything is judged.

use std::array::from_fn;

use ncikit_setup::{Floats, Loading, Setup, Species, lorentz_factor, si};

use crate::formula::Profile;
use crate::thermal::Thermal;
use crate::{Arrival, Axis, Bunch, Cloud, Curve, Key, Pulse, Section, Supply};

/// Every population is evaluated wherever any is sampled, so the readers refuse more than this.
pub const MAX_SPECIES: usize = 256;

/// Lengths, times and densities are in the deck's units, and vectors along its own x, y and z. All is
/// in the simulation's frame, except the populations under a `boost`.
pub struct Scene {
    pub measure: Measure,
    /// The simulated axes, in the deck's order.
    pub axes: Vec<Axis>,
    /// The direction that the code treats as longitudinal. It comes first if nothing drifts.
    pub longitudinal: usize,
    /// The finer levels, from the coarsest of them.
    pub refinements: Vec<Level>,
    pub dt: f64,
    /// The deck gives its step as a fraction of the solver's limit, so it follows the cell.
    pub step_follows_limit: bool,
    /// `None` if the deck sets no end.
    pub steps: Option<u64>,
    /// All that is the same in every place. Its cells, step and species are not looked at. Its
    /// background is eE/mc² and eB/mc, which are inverse lengths.
    pub scheme: Setup,
    pub boost: Boost,
    pub window: Option<Motion>,
    pub filling: Filling,
    /// The beams that are not loaded cell by cell.
    pub bunches: Vec<Bunch>,
    /// The gradient of an applied force on the charge e, as it moves at c along the longitudinal direction:
    /// over mₑc², in each direction, and in the populations' frame.
    pub lens: [f64; 3],
    /// The shortest.
    pub laser_wavelength: Option<f64>,
    pub pulse: Option<Pulse>,
    /// Of the species that name none.
    pub loading: Loading,
    pub floats: Floats,
}

/// A deck's system of units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measure {
    /// c = 1, and density 1 has ωp = 1.
    Normalized,
    /// With the code's own value of ε₀mₑc²/e², which is the skin depth squared times the density.
    Si { skin: f64 },
}

/// A refined level. Its lists follow the scene's axes.
#[derive(Clone, Debug)]
pub struct Level {
    pub cell: Vec<f64>,
    pub cells: Vec<usize>,
    /// Its steps in one step of the coarsest level.
    pub substeps: u64,
}

/// The simulation's frame, which moves along the longitudinal direction of the populations' own.
#[derive(Clone, Copy, Debug)]
pub struct Boost {
    pub gamma: f64,
    pub beta: f64,
}

/// How the box moves.
#[derive(Clone, Copy, Debug)]
pub struct Motion {
    pub direction: usize,
    /// Over c.
    pub velocity: f64,
    pub start: f64,
    /// Infinite if it never stops.
    pub stop: f64,
    pub anchor: Anchor,
}

/// What the profiles are fixed to, when a moving window fills new cells from them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchor {
    /// A cell is filled from the profiles at its own position.
    Space,
    /// A position in a profile is where a particle was at t = 0.
    Particles,
}

/// What is in the box.
pub enum Filling {
    /// The deck has no profiles.
    Uniform(Vec<Species>),
    Populations(Vec<Population>),
}

/// One species, or one source of it.
#[derive(Clone)]
pub struct Population {
    pub name: String,
    /// Over e.
    pub charge: f64,
    /// Over the electron's.
    pub mass: f64,
    pub per_cell: [usize; 3],
    /// It drifts, but does not respond to the fields.
    pub rigid: bool,
    /// The deck itself marks it as a beam.
    pub is_beam: bool,
    pub density: Profile,
    /// The mean γv.
    pub u: [Profile; 3],
    pub thermal: Thermal,
    /// In the sense that `thermal` gives them.
    pub widths: [Profile; 3],
    /// There is none of it outside these, which may be infinite.
    pub bounds: [[f64; 2]; 3],
    /// As in [`Arrival`].
    pub start: f64,
    pub supply: Supply,
    pub pulse: Curve,
    pub loading: Option<Loading>,
    /// Present if so many macro-particles are shared among the cells that have any density.
    pub particles: Option<f64>,
    /// As in [`Bunch`].
    pub has_own_field: Option<bool>,
    /// What a script has measured, where `density` is only a few lines.
    pub section: Option<Section>,
    pub cloud: Option<Cloud>,
    pub density_key: Key,
    pub drift_keys: [Key; 3],
    pub width_keys: [Key; 3],
}

impl Scene {
    /// An empty box of one level, at rest, in normalised units and without an end.
    pub fn new(axes: Vec<Axis>, dt: f64, scheme: Setup) -> Self {
        Self {
            measure: Measure::Normalized,
            axes,
            longitudinal: 0,
            refinements: Vec::new(),
            dt,
            step_follows_limit: false,
            steps: None,
            scheme,
            boost: Boost::NONE,
            window: None,
            filling: Filling::Uniform(Vec::new()),
            bunches: Vec::new(),
            lens: [0.0; 3],
            laser_wavelength: None,
            pulse: None,
            loading: Loading::Regular,
            floats: Floats::Double,
        }
    }

    /// The axis along x, y or z, if that is simulated.
    pub fn along(&self, direction: usize) -> Option<&Axis> {
        self.axes.iter().find(|axis| axis.direction == direction)
    }

    /// Infinite if the deck sets no end.
    pub fn duration(&self) -> f64 {
        self.steps
            .map_or(f64::INFINITY, |steps| steps as f64 * self.dt)
    }

    /// The box at the start. A direction that is not simulated has the coordinate 0.
    pub fn region(&self) -> [[f64; 2]; 3] {
        from_fn(|direction| self.along(direction).map_or([0.0; 2], Axis::ends))
    }

    /// A point on the box's axis: at the least radius, at 0 if the box holds that, or else in the middle.
    pub fn centre(&self) -> [f64; 3] {
        let radius = self
            .scheme
            .grid
            .geometry
            .cylinder()
            .map(|cylinder| cylinder.radial_axis);
        let region = self.region();
        from_fn(|direction| match region[direction] {
            [low, _] if radius == Some(direction) => low,
            [low, high] if low < 0.0 && 0.0 < high => 0.0,
            [low, high] => (low + high) / 2.0,
        })
    }
}

impl Measure {
    pub const SI: Self = Self::Si {
        skin: si::SKIN_DEPTH_SQUARED_TIMES_DENSITY,
    };

    pub fn speed_of_light(self) -> f64 {
        match self {
            Self::Normalized => 1.0,
            Self::Si { .. } => si::SPEED_OF_LIGHT,
        }
    }
}

impl Boost {
    pub const NONE: Self = Self {
        gamma: 1.0,
        beta: 0.0,
    };

    pub fn new(gamma: f64) -> Self {
        Self {
            gamma,
            beta: (1.0 - 1.0 / (gamma * gamma)).sqrt(),
        }
    }

    /// A lab momentum γv in the simulation's frame, for a boost along `direction`.
    pub fn momentum(self, mut u: [f64; 3], direction: usize) -> [f64; 3] {
        u[direction] = self.gamma * (u[direction] - self.beta * lorentz_factor(u));
        u
    }

    /// The factor by which a plasma of that lab momentum is denser in the simulation's frame.
    pub fn compression(self, u: [f64; 3], direction: usize) -> f64 {
        self.gamma * (1.0 - self.beta * u[direction] / lorentz_factor(u))
    }
}

/// No electrons anywhere, at rest.
impl Default for Population {
    fn default() -> Self {
        let zero = || Profile::uniform(0.0);
        Self {
            name: String::new(),
            charge: -1.0,
            mass: 1.0,
            per_cell: [1; 3],
            rigid: false,
            is_beam: false,
            density: zero(),
            u: from_fn(|_| zero()),
            thermal: Thermal::default(),
            widths: from_fn(|_| zero()),
            bounds: [[f64::NEG_INFINITY, f64::INFINITY]; 3],
            start: 0.0,
            supply: Supply::default(),
            pulse: Curve::default(),
            loading: None,
            particles: None,
            has_own_field: None,
            section: None,
            cloud: None,
            density_key: Key::default(),
            drift_keys: Default::default(),
            width_keys: Default::default(),
        }
    }
}

impl Population {
    /// Momenta that differ by less than this share are one drift.
    pub(crate) const SAME_DRIFT: f64 = 1e-3;

    /// `scratch` is room to work in, so that sampling allocates nothing.
    pub fn momentum_at(&self, point: [f64; 3], scratch: &mut Vec<f64>) -> [f64; 3] {
        from_fn(|direction| self.u[direction].at(point, scratch))
    }

    /// Whether the two drift alike at a point.
    pub fn drifts_as(&self, other: &Self, point: [f64; 3]) -> bool {
        let [ours, theirs] = [self, other].map(|one| one.momentum_at(point, &mut Vec::new()));
        (ours.iter().zip(theirs))
            .all(|(ours, theirs)| (ours - theirs).abs() <= Self::SAME_DRIFT * ours.abs())
    }

    /// Takes in an injector of the same stream, whose plasma replaces its own and does not add to it.
    pub fn feed(&mut self, injected: &Self) {
        self.density = self.density.combined(f64::max, &injected.density);
        self.start = self.start.min(injected.start);
        self.pulse = match self.supply {
            Supply::Through { .. } => self.pulse.or(&injected.pulse),
            _ => injected.pulse.clone(),
        };
        self.supply = self.supply.joined(injected.supply);
    }

    /// In the deck's unit of time.
    pub(crate) fn arrival(&self) -> Arrival {
        let given = self.drift_keys.iter().find(|key| key.span.is_some());
        let Key { name, span } = given.unwrap_or(&self.density_key).clone();
        Arrival {
            species: self.name.clone(),
            start: self.start,
            supply: self.supply,
            pulse: self.pulse.clone(),
            loading: self.loading,
            drift_key: Some(name),
            drift_span: span,
            ..Arrival::default()
        }
    }
}
