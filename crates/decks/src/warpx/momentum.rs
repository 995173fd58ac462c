//! The mean and the spread of a source's γv/c, in the lab (`SpeciesUtils.cpp`,
//! `VelocityProperties.cpp`, `TemperatureProperties.cpp`).

use std::array::from_fn;

use super::geometry::Geometry;
use super::species::Source;
use super::symbols::Profile::{self, Constant};
use super::symbols::Scratch;
use crate::error::Result;

/// A component of γv/c that changes sign across the box, and stays under this, is a wave.
const WAVE_MOMENTUM: f64 = 0.3;

#[derive(Clone)]
pub(super) struct Momentum {
    pub mean: [Profile; 3],
    spread: Spread,
    /// The key that chose the distribution.
    pub key: String,
}

#[derive(Clone)]
enum Spread {
    /// The standard deviation of each component.
    Deviation([Profile; 3]),
    /// kT/mc², in the drifting frame.
    Temperature(Profile),
}

const ZERO: [Profile; 3] = [Constant(0.0), Constant(0.0), Constant(0.0)];

impl Momentum {
    pub fn read(source: &Source, geometry: &Geometry) -> Result<Self> {
        #[rustfmt::skip]
        const KINDS: &[&str] = &[
            "at_rest", "constant", "gaussian", "uniform", "maxwellian", "maxwell_juttner",
            "parse_momentum_function", "maxwell_boltzmann", "gaussian_parse_momentum_function",
        ];
        let (keys, key) = (source.keys, source.key("momentum_distribution_type"));
        // In these patterns, `?` stands for x, y or z.
        let numbers = |pattern| components(pattern, |name| source.number_or(name, 0.0));
        let constants = |pattern| numbers(pattern).map(|values| values.map(Constant));
        let functions = |pattern| components(pattern, |name| source.profile(name));
        let is_parsed = |name: &str| -> Result<bool> {
            Ok(keys.choice(&source.key(name), &["constant", "parser"])? == Some("parser"))
        };
        let mean_of = |kind: &str| match is_parsed(&format!("{kind}_u_mean_distribution_type"))? {
            true => functions("u?_mean_function(x,y,z)"),
            false => constants("u?_mean"),
        };
        let cold = Spread::Deviation(ZERO);
        let (mut mean, spread) = match keys.require(&key, |key| keys.choice(key, KINDS))? {
            "at_rest" => (ZERO, cold),
            "constant" => (constants("u?")?, cold),
            "gaussian" => (constants("u?_m")?, Spread::Deviation(constants("u?_th")?)),
            "uniform" => {
                let (lo, hi) = (numbers("u?_min")?, numbers("u?_max")?);
                let deviation = from_fn(|d| Constant((hi[d] - lo[d]) / 12f64.sqrt()));
                (
                    from_fn(|d| Constant((lo[d] + hi[d]) / 2.0)),
                    Spread::Deviation(deviation),
                )
            }
            "maxwellian" => {
                let deviation = match is_parsed("maxwellian_u_std_distribution_type")? {
                    true => functions("u?_std_function(x,y,z)")?,
                    false => constants("u?_std")?,
                };
                (mean_of("maxwellian")?, Spread::Deviation(deviation))
            }
            "parse_momentum_function" => (functions("momentum_function_u?(x,y,z)")?, cold),
            "gaussian_parse_momentum_function" => {
                keys.refused_by_warpx(&key, "this distribution has been replaced by maxwellian");
                let deviation = functions("momentum_function_u?_th(x,y,z)")?;
                (
                    functions("momentum_function_u?_m(x,y,z)")?,
                    Spread::Deviation(deviation),
                )
            }
            kind => {
                if kind == "maxwell_boltzmann" {
                    keys.refused_by_warpx(
                        &key,
                        "this distribution has been replaced by maxwellian",
                    );
                }
                let theta = match is_parsed("theta_distribution_type")? {
                    true => source.profile("theta_function(x,y,z)")?,
                    false => Constant(keys.require(&source.key("theta"), |key| keys.number(key))?),
                };
                let mean = match retired_drift(source, is_parsed("beta_distribution_type")?)? {
                    Some(mean) => mean,
                    None => mean_of("maxwell_juttner")?,
                };
                (mean, Spread::Temperature(theta))
            }
        };
        for component in mean
            .iter_mut()
            .filter(|component| is_wave(component, geometry))
        {
            *component = Constant(0.0);
            keys.note("A slow momentum that changes sign across the box is a wave, not a drift, and is left out.");
        }
        Ok(Self { mean, spread, key })
    }

    pub fn mean_at(&self, point: [f64; 3], scratch: &mut Scratch) -> [f64; 3] {
        from_fn(|direction| self.mean[direction].at(point, scratch))
    }

    /// The standard deviation of each component.
    pub fn spread_at(&self, point: [f64; 3], scratch: &mut Scratch) -> [f64; 3] {
        match &self.spread {
            Spread::Deviation(deviation) => from_fn(|d| deviation[d].at(point, scratch).abs()),
            Spread::Temperature(theta) => {
                // At rest ⟨u²⟩ = θ·K₃/K₂ at 1/θ, which this form of the enthalpy gives within 2%
                // (Mathews, Astrophys. J. 165, 147). The drift widens each component by √(1 + u²).
                let theta = theta.at(point, scratch);
                let at_rest = (theta * (2.5 * theta + (1.5 * theta).hypot(1.0))).sqrt();
                self.mean_at(point, scratch).map(|u| at_rest * u.hypot(1.0))
            }
        }
    }
}

fn components<T>(pattern: &str, read: impl Fn(&str) -> Result<T>) -> Result<[T; 3]> {
    let [x, y, z] = ["x", "y", "z"].map(|name| read(&pattern.replace('?', name)));
    Ok([x?, y?, z?])
}

/// The drift given as `beta` along `bulk_vel_dir`, before WarpX 26.06.
fn retired_drift(source: &Source, is_parsed: bool) -> Result<Option<[Profile; 3]>> {
    let keys = source.keys;
    let key = source.key(if is_parsed {
        "beta_function(x,y,z)"
    } else {
        "beta"
    });
    let Some(definition) = keys.get(&key) else {
        return Ok(None);
    };
    keys.refused_by_warpx(
        &key,
        "this key has been replaced by ux_mean, uy_mean and uz_mean",
    );
    let direction_key = source.key("bulk_vel_dir");
    let word = keys.word(&direction_key).unwrap_or("x");
    let name = keys.option(
        &direction_key,
        word.trim_start_matches('+'),
        &["x", "y", "z"],
    )?;
    let sign = if word.starts_with('-') { "-" } else { "" };
    let beta = definition.values.concat();
    keys.show(&key, &beta);
    let mut mean = ZERO;
    mean[usize::from(name.as_bytes()[0] - b'x')] =
        keys.profile_of(&key, &format!("{sign}({beta})/sqrt(1-({beta})^2)"))?;
    Ok(Some(mean))
}

fn is_wave(component: &Profile, geometry: &Geometry) -> bool {
    if let Constant(_) = component {
        return false;
    }
    let (mut least, mut most, mut scratch) = (0.0_f64, 0.0_f64, Scratch::default());
    for index in 1..=64 {
        // Irrational strides, so that no wavelength is sampled at one phase only.
        let along = |direction: usize| {
            let fraction = (f64::from(index) * [2.0_f64, 3.0, 5.0][direction].sqrt()).fract();
            geometry
                .along(direction)
                .map_or(0.0, |axis| axis.lo + fraction * axis.length())
        };
        let u = component.at(from_fn(along), &mut scratch);
        (least, most) = (least.min(u), most.max(u));
    }
    least < 0.0 && most > 0.0 && most.max(-least) < WAVE_MOMENTUM
}
