//! The mean and the distribution of a source's γv/c, in the lab (`SpeciesUtils.cpp`,
//! `VelocityProperties.cpp`, `TemperatureProperties.cpp`, `InjectorMomentum.H`).

use std::array::from_fn;

use ncikit_deck::Result;
use ncikit_deck::formula::Profile;
use ncikit_deck::thermal::{Form, Thermal};

use super::geometry::Domain;
use super::species::Injector;

/// A component of γv/c that changes sign across the box, and stays under this, is a wave.
const WAVE_MOMENTUM: f64 = 0.3;
/// Under this θ, `maxwell_juttner` draws a Gaussian in the frame of the drift.
const JUTTNER_FROM: f64 = 0.1;

pub(super) struct Momentum {
    pub mean: [Profile; 3],
    pub thermal: Thermal,
    pub widths: [Profile; 3],
    /// The key that chose the distribution.
    pub key: String,
}

fn zero() -> [Profile; 3] {
    from_fn(|_| Profile::uniform(0.0))
}

impl Momentum {
    pub fn read(source: &Injector, geometry: &Domain) -> Result<Self> {
        #[rustfmt::skip]
        const KINDS: &[&str] = &[
            "at_rest", "constant", "gaussian", "uniform", "maxwellian", "maxwell_juttner",
            "parse_momentum_function", "maxwell_boltzmann", "gaussian_parse_momentum_function",
        ];
        let (keys, key) = (source.keys, source.key("momentum_distribution_type"));
        // In these patterns, `?` stands for x, y or z.
        let numbers = |pattern| components(pattern, |name| source.number_or(name, 0.0));
        let constants = |pattern| numbers(pattern).map(|values| values.map(Profile::uniform));
        let functions = |pattern| components(pattern, |name| source.profile(name));
        let is_parsed = |name: &str| -> Result<bool> {
            Ok(keys.choice(&source.key(name), &["constant", "parser"])? == Some("parser"))
        };
        let mean_of = |kind: &str| {
            if is_parsed(&format!("{kind}_u_mean_distribution_type"))? {
                functions("u?_mean_function(x,y,z)")
            } else {
                constants("u?_mean")
            }
        };
        let mut thermal = Thermal::default();
        let (mut mean, widths) = match keys.require(&key, |key| keys.choice(key, KINDS))? {
            "at_rest" => (zero(), zero()),
            "constant" => (constants("u?")?, zero()),
            "gaussian" => (constants("u?_m")?, constants("u?_th")?),
            "uniform" => {
                let (lo, hi) = (numbers("u?_min")?, numbers("u?_max")?);
                thermal.form = Form::Waterbag;
                (
                    from_fn(|d| Profile::uniform((lo[d] + hi[d]) / 2.0)),
                    from_fn(|d| Profile::uniform((hi[d] - lo[d]) / 2.0)),
                )
            }
            "maxwellian" => {
                let deviation = if is_parsed("maxwellian_u_std_distribution_type")? {
                    functions("u?_std_function(x,y,z)")?
                } else {
                    constants("u?_std")?
                };
                (mean_of("maxwellian")?, deviation)
            }
            "parse_momentum_function" => (functions("momentum_function_u?(x,y,z)")?, zero()),
            "gaussian_parse_momentum_function" => {
                keys.refused_by_warpx(&key, "this distribution has been replaced by maxwellian");
                let deviation = functions("momentum_function_u?_th(x,y,z)")?;
                (functions("momentum_function_u?_m(x,y,z)")?, deviation)
            }
            kind => {
                thermal = Thermal::juttner(JUTTNER_FROM);
                if kind == "maxwell_boltzmann" {
                    thermal = Thermal::juttner(f64::INFINITY);
                    keys.refused_by_warpx(
                        &key,
                        "this distribution has been replaced by maxwellian",
                    );
                }
                let theta = if is_parsed("theta_distribution_type")? {
                    source.profile("theta_function(x,y,z)")?
                } else {
                    Profile::uniform(keys.require(&source.key("theta"), |key| keys.number(key))?)
                };
                let mean = match retired_drift(source, is_parsed("beta_distribution_type")?)? {
                    Some(mean) => mean,
                    None => mean_of("maxwell_juttner")?,
                };
                (mean, from_fn(|_| theta.clone()))
            }
        };
        for component in mean
            .iter_mut()
            .filter(|component| is_wave(component, geometry))
        {
            *component = Profile::uniform(0.0);
            keys.note("A slow momentum that changes sign across the box is a wave, not a drift, and is left out.");
        }
        Ok(Self {
            mean,
            thermal,
            widths,
            key,
        })
    }
}

fn components<T>(pattern: &str, read: impl Fn(&str) -> Result<T>) -> Result<[T; 3]> {
    let [x, y, z] = ["x", "y", "z"].map(|name| read(&pattern.replace('?', name)));
    Ok([x?, y?, z?])
}

/// The drift given as `beta` along `bulk_vel_dir`, before WarpX 26.06.
fn retired_drift(source: &Injector, is_parsed: bool) -> Result<Option<[Profile; 3]>> {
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
    let mut mean = zero();
    mean[usize::from(name.as_bytes()[0] - b'x')] =
        keys.profile_of(&key, &format!("{sign}({beta})/sqrt(1-({beta})^2)"))?;
    Ok(Some(mean))
}

fn is_wave(component: &Profile, geometry: &Domain) -> bool {
    if component.constant().is_some() {
        return false;
    }
    let (mut least, mut most, mut scratch) = (0.0_f64, 0.0_f64, Vec::new());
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
