//! How a code draws its particles' momenta, and the [`Distribution`] that results.

mod tabulate;

use std::array::from_fn;
use std::sync::Arc;

use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Distribution, Table, lorentz_factor};

pub use tabulate::Tabulated;

use crate::Boost;

/// A stand-in whose shape may be off by more than this share is named in a warning.
const TOLERANCE: f64 = 0.05;

/// A code's way of drawing momenta. It takes a width for each component.
#[derive(Clone, Debug, Default)]
pub struct Thermal {
    pub form: Form,
    pub addition: Addition,
}

/// What is drawn, before the drift is added.
#[derive(Clone, Debug, Default)]
pub enum Form {
    /// The widths are standard deviations of γv.
    #[default]
    Gaussian,
    /// They are half-widths in γv.
    Waterbag,
    /// They are kT/mc². Under a certain temperature, many codes draw a Gaussian of √θ instead.
    Juttner { gaussian_below: f64 },
    /// They are not used.
    Table(Arc<Table>),
}

/// How what is drawn gets its drift.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Addition {
    /// The two γv are added.
    #[default]
    Sum,
    /// It is boosted, and the particles that move along the drift are made the more numerous.
    Boost,
    /// It is boosted, and no more.
    BareBoost,
}

pub struct Drawn {
    pub distribution: Distribution,
    /// If that only stands in for the code's: what the code loads, and what is taken for it.
    stand_in: Option<[&'static str; 2]>,
}

impl Drawn {
    /// The warning, if the species `name` needs one.
    pub fn doubt(&self, name: &str) -> Option<String> {
        let [loaded, taken] = self.stand_in?;
        Some(format!(
            "The momenta of {name} are {loaded}, of which ncikit has no model. They are taken as {taken}."
        ))
    }

    /// `error` estimates by what share the distribution differs from the one that the code loads.
    fn standing_in(mut self, error: f64, words: [&'static str; 2]) -> Self {
        self.stand_in = self.stand_in.or((error > TOLERANCE).then_some(words));
        self
    }
}

impl From<Distribution> for Drawn {
    fn from(distribution: Distribution) -> Self {
        Self {
            distribution,
            stand_in: None,
        }
    }
}

impl Thermal {
    /// Maxwell-Jüttner in the frame of the drift.
    pub fn juttner(gaussian_below: f64) -> Self {
        Self {
            form: Form::Juttner { gaussian_below },
            addition: Addition::Boost,
        }
    }

    /// For a species that drifts with the γv `u`.
    pub fn drawn(&self, widths: Vector, u: Vector) -> Drawn {
        let is_boosted = self.addition != Addition::Sum && u != [0.0; 3];
        let gaussian = |spread| {
            if is_boosted {
                Drawn::from(Distribution::RestGaussian { spread })
            } else {
                Drawn::from(Distribution::Gaussian { spread })
            }
        };
        let stretch = if is_boosted { stretch(u) } else { [1.0; 3] };
        // A boost bends a distribution by about this share, beside stretching it.
        let bend = |width: f64| if is_boosted { speed(u) * width } else { 0.0 };
        let widest = largest(widths);
        let (drawn, width) = match &self.form {
            Form::Table(table) => {
                let width = largest(Distribution::Table(table.clone()).spread([0.0; 3]));
                let table = Distribution::Table(Arc::new(stretched(table, stretch)));
                let words = [
                    "a table that is boosted",
                    "that table, stretched along the drift",
                ];
                (Drawn::from(table).standing_in(bend(width), words), width)
            }
            _ if widest == 0.0 => (Distribution::COLD.into(), 0.0),
            Form::Gaussian => (gaussian(widths), widest),
            Form::Waterbag => {
                let half_width = from_fn(|axis| widths[axis] * stretch[axis]);
                let words = [
                    "a waterbag that is boosted",
                    "a waterbag that is stretched along the drift",
                ];
                let drawn = Drawn::from(Distribution::Waterbag { half_width });
                (drawn.standing_in(bend(widest), words), widest)
            }
            Form::Juttner { gaussian_below } if widest < *gaussian_below => {
                (gaussian(widths.map(f64::sqrt)), widest.sqrt())
            }
            Form::Juttner { .. } => {
                let juttner = Distribution::Juttner { theta: widest };
                let loaded = match (widths == [widest; 3], is_boosted || u == [0.0; 3]) {
                    (true, true) => None,
                    (true, false) => Some("Maxwell-Jüttner, with the drift added to them"),
                    (false, _) => Some("Maxwell-Jüttner, with a temperature for each axis"),
                };
                let drawn = loaded.map_or_else(
                    || juttner.clone().into(),
                    |loaded| {
                        let spread = juttner.spread([0.0; 3])[0];
                        let alike = gaussian(widths.map(|theta| spread * (theta / widest).sqrt()));
                        alike.standing_in(widest, [loaded, "a Gaussian of the same spread"])
                    },
                );
                (drawn, widest.sqrt())
            }
        };
        let is_bare = self.addition == Addition::BareBoost;
        let words = [
            "boosted without the weights that keep them in equilibrium",
            "boosted with those weights",
        ];
        drawn.standing_in(if is_bare { bend(width) } else { 0.0 }, words)
    }

    /// The same for a species of the `lab` momentum, seen from a frame that is boosted along `direction`.
    pub(crate) fn seen(
        &self,
        mut widths: Vector,
        lab: Vector,
        boost: Boost,
        direction: usize,
    ) -> Drawn {
        let u = boost.momentum(lab, direction);
        if boost.gamma == 1.0 || self.addition != Addition::Sum {
            return self.drawn(widths, u);
        }
        let error = speed(lab) * largest(widths) / lorentz_factor(lab);
        // Its shape is kept best by whichever of its own frame and the simulation's is nearer the lab.
        let drawn = if lorentz_factor(lab) <= boost.gamma {
            let at_rest = Self {
                form: self.form.clone(),
                addition: Addition::Boost,
            };
            at_rest.drawn(from_fn(|axis| widths[axis] / stretch(lab)[axis]), u)
        } else {
            widths[direction] *= boost.compression(lab, direction);
            self.drawn(widths, u)
        };
        let words = [
            "spread round a drift in the lab, and then boosted",
            "of the same form and spread after the boost",
        ];
        drawn.standing_in(error, words)
    }
}

fn largest(values: Vector) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}

fn speed(u: Vector) -> f64 {
    vector::norm(u) / lorentz_factor(u)
}

/// By how much a boost to the γv `u` widens each component of a narrow, round distribution.
fn stretch(u: Vector) -> Vector {
    u.map(|u| u.hypot(1.0))
}

fn stretched(table: &Table, factors: Vector) -> Table {
    let scaled = |values: Vector| from_fn(|axis| values[axis] * factors[axis]);
    Table {
        low: scaled(table.low),
        high: scaled(table.high),
        spread: scaled(table.spread),
        ..table.clone()
    }
}
