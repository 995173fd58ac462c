//! The species and the background field of a summary.

use ncikit_deck::Units;
use ncikit_setup::{Distribution, Magnetisation, Setup, si};
use serde::Serialize;

use crate::text::{joined, significant, vector};

/// One species of the densest plasma.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Species {
    pub name: String,
    /// As the simulation sees it.
    pub density: f64,
    /// The drift's γv/c.
    pub u: [f64; 3],
    /// In elementary charges.
    pub charge: f64,
    /// In electron masses.
    pub mass: f64,
    /// `gaussian`, `rest-gaussian`, `juttner`, `waterbag` or `table`.
    pub distribution: String,
    /// The standard deviation of γv/c as the simulation sees it, whatever the distribution.
    pub spread: [f64; 3],
    /// That of a `rest-gaussian`, in the frame of its drift.
    pub rest_spread: Option<[f64; 3]>,
    /// kT/mc² of a `juttner`.
    pub temperature: Option<f64>,
    /// Of a `waterbag`, in γv/c.
    pub half_width: Option<[f64; 3]>,
    #[serde(skip)]
    pub(super) momenta: String,
}

/// The uniform fields that the particles feel, in the simulation's frame.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Background {
    /// In V/m for a deck in SI units, and else in m·c·ωp/e at density 1.
    pub e: [f64; 3],
    /// In T, or likewise.
    pub b: [f64; 3],
    /// B²/Σγnm. It is 0 without a field, or without a plasma.
    pub sigma: f64,
    /// Degrees between B and the first drift. `None` where `sigma` is 0.
    pub angle: Option<f64>,
    /// Degrees round the drift, from the third axis towards the second.
    pub azimuth: Option<f64>,
    /// Whether E + v × B is 0 for the first drift.
    pub motional: bool,
}

impl Species {
    pub(super) fn new(species: &ncikit_setup::Species, units: Units) -> Self {
        let widths = |widths: &[f64; 3]| match *widths {
            [x, y, z] if x == y && y == z => significant(x, 4),
            _ => vector(widths),
        };
        let (mut rest_spread, mut temperature, mut half_width) = (None, None, None);
        let momenta = match &species.distribution {
            cold if *cold == Distribution::COLD => "cold".into(),
            Distribution::Gaussian { spread } => format!("Gaussian of spread {}", widths(spread)),
            Distribution::RestGaussian { spread } => {
                rest_spread = Some(*spread);
                format!("Gaussian of spread {} in its own frame", widths(spread))
            }
            Distribution::Juttner { theta } => {
                temperature = Some(*theta);
                format!("Maxwell-Jüttner at kT = {} mc²", significant(*theta, 4))
            }
            Distribution::Waterbag { half_width: half } => {
                half_width = Some(*half);
                format!("waterbag of half-width {}", widths(half))
            }
            Distribution::Table(table) => format!("table of {} nodes", joined(table.counts, " × ")),
        };
        Self {
            name: species.name.clone(),
            density: species.density * units.density(),
            u: species.u,
            charge: species.charge,
            mass: species.mass,
            distribution: species.distribution.name().into(),
            spread: species.spread(),
            rest_spread,
            temperature,
            half_width,
            momenta,
        }
    }
}

impl Background {
    pub(super) fn new(setup: &Setup, units: Units) -> Self {
        /// An E that is off by this share of B is a deck's rounding.
        const ROUNDING: f64 = 1e-6;
        let ncikit_setup::Background { e, b } = setup.background;
        let (volts_per_metre, tesla) = match units {
            Units::Normalized => (1.0, 1.0),
            Units::Si { time, .. } => {
                let tesla = si::ELECTRON_MASS / (si::ELEMENTARY_CHARGE * time);
                (tesla * si::SPEED_OF_LIGHT, tesla)
            }
        };
        let polar = Magnetisation::of(b, &setup.species);
        let motional = ncikit_setup::Background::motional(b, &setup.species).e;
        let slack = ROUNDING * ncikit_setup::vector::norm(b);
        Self {
            e: e.map(|e| e * volts_per_metre + 0.0),
            b: b.map(|b| b * tesla + 0.0),
            sigma: polar.map_or(0.0, |polar| polar.sigma),
            angle: polar.map(|polar| polar.angle),
            azimuth: polar.map(|polar| polar.azimuth),
            motional: (0..3).all(|axis| (e[axis] - motional[axis]).abs() <= slack),
        }
    }

    /// `None` if there is no field.
    pub(super) fn words(&self, is_si: bool) -> Option<String> {
        let [volts_per_metre, tesla] = if is_si { [" V/m", " T"] } else { [""; 2] };
        let polar = self.angle.map_or(String::new(), |angle| {
            let (sigma, angle) = (significant(self.sigma, 4), significant(angle, 4));
            format!(", so σ = {sigma} at {angle}° to the drift")
        });
        let kind = if self.motional { "" } else { "not " };
        ([self.e, self.b] != [[0.0; 3]; 2]).then(|| {
            format!(
                "B = {}{tesla}{polar}; E = {}{volts_per_metre}, which is {kind}the motional one",
                vector(&self.b),
                vector(&self.e)
            )
        })
    }
}
