//! The beams, as far as their Cherenkov radiation needs them (`PlasmaInjector.cpp`).

use ncikit_deck::{Bunch, Result};
use ncikit_setup::lorentz_factor;

use super::geometry::{Domain, Z};
use super::momentum::Momentum;
use super::species::Injector;

/// A source that is not loaded cell by cell. `None` if the deck does not give its momentum.
pub(super) fn read(source: &Injector, geometry: &Domain, style: &str) -> Result<Option<Bunch>> {
    let keys = source.keys;
    let mut seat = None;
    let (u, length) = match style {
        "gaussian_beam" => {
            let [x, y, z] = ["x_m", "y_m", "z_m"].map(|key| source.number_or(key, 0.0));
            let momentum = Momentum::read(source, geometry)?;
            let centre = [x?, y?, z?];
            seat = geometry.seat(centre[Z]);
            let u = momentum.mean.map(|u| u.at(centre, &mut Vec::new()));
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
                if lorentz_factor([x, y, z]) > lorentz_factor(fastest) {
                    fastest = [x, y, z];
                }
            }
            (fastest, None)
        }
        _ => return Ok(None),
    };
    Ok(Some(geometry.boost.bunch(
        Bunch {
            name: source.name(),
            u,
            length,
            seat,
        },
        Z,
    )))
}
