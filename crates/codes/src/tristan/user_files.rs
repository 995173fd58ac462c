//! What the stock user files load (`user/user_*.F90`). The deck does not name its user file, so
//! that is told from the keys under `<problem>`.

use ncikit_deck::keyed::{Keys, NOT_NEGATIVE, NUMBER, POSITIVE};
use ncikit_deck::{Options, Result};
use ncikit_setup::{Background, momentum_at, velocity_of};

use crate::compiled::flow::{Flow, Loading, Particle, neutral};

pub(super) const FILE: &str = "user file";

#[derive(Clone, Copy, PartialEq)]
enum Drift {
    None,
    /// The key is a Lorentz factor.
    Gamma(&'static str),
    /// The key is v/c.
    Speed(&'static str),
}

/// The uniform B, in which a particle of unit charge and mass turns at √`sigma`·ωp where it is 1.
#[derive(Clone, Copy)]
enum Field {
    None,
    /// 1 along z, with the motional E.
    AlongZ,
    /// Beside a current sheet: 1 along y, and `b_guide` along z.
    Reversing,
    /// Along z, with B² over the plasma's enthalpy at `sigma_z`.
    ByEnthalpy,
}

#[derive(Clone, Copy)]
struct UserFile {
    name: &'static str,
    /// Any one of these marks it, as does the drift's key.
    marks: &'static [&'static str],
    drift: Drift,
    /// The sense along x of species 1 and of species 2, in each load.
    loads: &'static [[f64; 2]],
    /// Of all loads together, over `ppc0`.
    density: f64,
    /// The keys that may give kT/m₀c², and its default.
    temperature: (&'static [&'static str], f64),
    /// The temperature is along x alone, and is not divided by the mass.
    is_warm_along_x: bool,
    field: Field,
    flow: Option<Flow>,
    geometry: &'static str,
}

const AT_REST: UserFile = UserFile {
    name: "",
    marks: &[],
    drift: Drift::None,
    loads: &[[1.0, 1.0]],
    density: 1.0,
    temperature: (&[], 0.0),
    is_warm_along_x: false,
    field: Field::None,
    flow: None,
    geometry: "one uniform stream between the deck's boundaries",
};

const STOCK: &[UserFile] = &[
    UserFile {
        name: "rad_shock",
        drift: Drift::Gamma("gamma"),
        temperature: (&["dgamma"], 0.0),
        geometry: "user_rad_shock.F90 has it: the two halves of the box run into each other, and the answer is for either one before they meet",
        ..AT_REST
    },
    UserFile {
        name: "twostream",
        drift: Drift::Gamma("shift_gamma"),
        loads: &[[1.0, -1.0]],
        geometry: "user_twostream.F90 has it: species 1 and 2 stream through each other",
        ..AT_REST
    },
    UserFile {
        name: "weibel",
        drift: Drift::Speed("shift_beta"),
        loads: &[[1.0, 1.0], [-1.0, -1.0]],
        temperature: (&["backgr_T"], 0.0),
        geometry: "user_weibel.F90 has it: two neutral plasmas stream through each other",
        ..AT_REST
    },
    UserFile {
        name: "reflect",
        drift: Drift::Gamma("gamma_launch"),
        loads: &[[-1.0, -1.0]],
        flow: Some(Flow::Wall),
        geometry: "user_reflect.F90 has it: a stream runs into a wall",
        ..AT_REST
    },
    UserFile {
        name: "1d_antenna_shock",
        drift: Drift::Gamma("flow_gamma"),
        temperature: (&["background_T"], 0.0),
        is_warm_along_x: true,
        field: Field::AlongZ,
        loads: &[[-1.0, -1.0]],
        ..AT_REST
    },
    UserFile {
        name: "langmuir",
        marks: &["nwaves"],
        temperature: (&["upstream_T"], 0.0),
        density: 2.0,
        ..AT_REST
    },
    UserFile {
        name: "rec",
        marks: &["cs_width", "current_width"],
        temperature: (&["up_temperature", "upstream_T"], 0.0),
        field: Field::Reversing,
        ..AT_REST
    },
    UserFile {
        name: "turb",
        marks: &["N_modes"],
        temperature: (&["background_T"], 0.0),
        field: Field::ByEnthalpy,
        ..AT_REST
    },
    UserFile {
        name: "rad_turb",
        marks: &["deltaB"],
        temperature: (&["T0"], 2e-3),
        field: Field::AlongZ,
        ..AT_REST
    },
];

/// What user files tend to call the temperature and the field.
#[rustfmt::skip]
pub(super) const USUAL_KEYS: &[&str] = &[
    "plasma.sigma", "problem.sigma", "problem.btheta", "problem.bphi", "problem.b_guide",
    "problem.delgam", "problem.dgamma", "problem.temperature", "problem.background_T",
    "problem.backgr_T", "problem.upstream_T", "problem.T0",
];

/// The plasma, and its geometry in words if the user file is a stock one.
pub(super) fn load(
    keys: &Keys,
    options: &Options,
    particles: &[Particle],
) -> Result<(Loading, Option<&'static str>)> {
    let named = STOCK.iter().map(|file| (file.name, Some(file)));
    let named: Vec<_> = named.chain([("other", None)]).collect();
    let file = options.choice("generator", &named)?.unwrap_or_else(|| {
        let file = STOCK.iter().find(|file| file.fits(keys))?;
        let why = "Going by the keys under <problem>, the user file is a stock one";
        options.assume("generator", file.name, why);
        Some(file)
    });
    if let Some(file) = file {
        return Ok((file.plasma(keys, particles)?, Some(file.geometry)));
    }
    let hidden = Loading::hidden(particles, FILE);
    if hidden.is_active() && options.density()?.is_none() {
        let why =
            "The density is set in the user file. The charged species are taken to share ppc0";
        options.assume("density", 1, why);
    }
    Ok((hidden, None))
}

impl UserFile {
    fn fits(&self, keys: &Keys) -> bool {
        let has = |name: &&str| keys.has(&format!("problem.{name}"));
        match self.drift {
            Drift::Gamma(name) | Drift::Speed(name) => has(&name),
            Drift::None => self.marks.iter().any(has),
        }
    }

    fn plasma(&self, keys: &Keys, particles: &[Particle]) -> Result<Loading> {
        let mut plasma = Loading {
            flow: self.flow,
            ..Loading::default()
        };
        let u = match self.drift {
            Drift::None => {
                keys.ledger().note("The answer is for the ambient plasma, at rest. Any denser layer, and the fields and flows that develop, are left out: judge a flow with --gamma and --density.");
                0.0
            }
            Drift::Gamma(name) | Drift::Speed(name) => {
                let key = format!("problem.{name}");
                let value = keys.require(&key, NUMBER)?;
                match self.drift {
                    Drift::Gamma(_) if value >= 1.0 => momentum_at(value),
                    Drift::Speed(_) if value.abs() < 1.0 => {
                        value.abs() / (1.0 - value * value).sqrt()
                    }
                    _ => {
                        let needed = format!(
                            "the drift's Lorentz factor, since {key} = {value} gives user_{}.F90 no real momentum",
                            self.name
                        );
                        plasma.unknown_drift =
                            Some((needed, keys.peek(&key).map(|e| e.span.clone())));
                        // It holds the streams' directions until `--gamma` scales them.
                        1.0
                    }
                }
            }
        };
        let (names, usual) = self.temperature;
        let mut given = names.iter().map(|name| format!("problem.{name}"));
        let temperature = match given.find(|key| keys.has(key)) {
            Some(key) => keys.require(&key, NOT_NEGATIVE)?,
            None => usual,
        };
        let pair = &particles[..particles.len().min(2)];
        let density = self.density / self.loads.len() as f64;
        for senses in self.loads {
            let streams = neutral(pair, density, u, temperature);
            let turned = streams
                .iter()
                .zip(senses)
                .map(|(s, &sense)| s.scaled(1.0, sense));
            plasma.streams.extend(turned);
        }
        if self.is_warm_along_x {
            (plasma.streams.iter_mut()).for_each(|stream| stream.theta = [temperature, 0.0, 0.0]);
        }
        let velocity = velocity_of([u * self.loads[0][0], 0.0, 0.0]);
        plasma.background = Background::carried(self.field.b(keys, temperature)?, velocity);
        Ok(plasma)
    }
}

impl Field {
    fn b(self, keys: &Keys, temperature: f64) -> Result<[f64; 3]> {
        let unit = || keys.require("plasma.sigma", POSITIVE).map(f64::sqrt);
        Ok(match self {
            Self::None => [0.0; 3],
            Self::AlongZ => [0.0, 0.0, unit()?],
            Self::Reversing => [
                0.0,
                unit()?,
                unit()? * keys.or("problem.b_guide", NUMBER, 0.0)?,
            ],
            Self::ByEnthalpy => {
                // Within 2% (Mathews, Astrophys. J. 165, 147).
                let enthalpy = 2.5 * temperature + (1.5 * temperature).hypot(1.0);
                [
                    0.0,
                    0.0,
                    (enthalpy * keys.require("problem.sigma_z", NOT_NEGATIVE)?).sqrt(),
                ]
            }
        })
    }
}
