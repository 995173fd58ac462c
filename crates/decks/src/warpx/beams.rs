//! The beams, as far as their Cherenkov radiation needs them (`PlasmaInjector.cpp`).

use super::geometry::{Geometry, Z};
use super::momentum::Momentum;
use super::species::{Population, Source};
use super::symbols::Scratch;
use crate::error::Result;
use crate::problem::Bunch;

/// A source that is not loaded cell by cell. `None` if the deck does not give its momentum.
pub(super) fn read(source: &Source, geometry: &Geometry, style: &str) -> Result<Option<Bunch>> {
    let keys = source.keys;
    let (u, length) = match style {
        "gaussian_beam" => {
            let [x, y, z] = ["x_m", "y_m", "z_m"].map(|key| source.number_or(key, 0.0));
            let momentum = Momentum::read(source, geometry)?;
            let u = momentum.mean_at([x?, y?, z?], &mut Scratch::default());
            let is_along_z = u[Z].abs() >= u[0].hypot(u[1]);
            let length = keys.number(&source.key("z_rms"))?;
            (u, length.filter(|_| is_along_z))
        }
        "SingleParticle" => (keys.vector(&source.key("single_particle_u"))?, None),
        "MultipleParticles" => {
            let mut fastest = [0.0; 3];
            let keys_of = ["x", "y", "z"].map(|a| source.key(&format!("multiple_particles_u{a}")));
            let count = keys.words(&keys_of[0]).len();
            let [x, y, z] = keys_of.map(|key| keys.numbers(&key, count));
            let [x, y, z] = [x?, y?, z?].map(Option::unwrap_or_default);
            for ((x, y), z) in x.into_iter().zip(y).zip(z) {
                if gamma([x, y, z]) > gamma(fastest) {
                    fastest = [x, y, z];
                }
            }
            (fastest, None)
        }
        _ => return Ok(None),
    };
    Ok(Some(boosted(source.name(), u, length, geometry)))
}

/// A bunch that is loaded cell by cell.
pub(super) fn of_population(population: &Population, geometry: &Geometry) -> Bunch {
    let middle = |[lo, hi]: [f64; 2]| Some((lo + hi) / 2.0).filter(|middle| middle.is_finite());
    let centre = population.bounds.map(|ends| middle(ends).unwrap_or(0.0));
    let u = population.momentum.mean_at(centre, &mut Scratch::default());
    boosted(population.name.clone(), u, None, geometry)
}

fn gamma(u: [f64; 3]) -> f64 {
    u.into_iter().fold(1.0, f64::hypot)
}

/// From the lab to the simulation's frame. The length stays in metres.
fn boosted(name: String, lab: [f64; 3], length: Option<f64>, geometry: &Geometry) -> Bunch {
    let boost = geometry.boost;
    let u = [
        lab[0],
        lab[1],
        boost.gamma * (lab[Z] - boost.beta * gamma(lab)),
    ];
    Bunch {
        name,
        u,
        length: length.map(|length| length * gamma(lab) / gamma(u)),
    }
}
