//! The plasma that the linear theory describes, with as few species as will do.

use ncikit_setup::{Background, Distribution, Setup, Species};

/// One cold species for each group that drifts together, along axis 0, with no background field.
pub fn cold(setup: &Setup) -> Setup {
    let setup = setup.in_grid();
    let species = setup.drifts().into_iter().map(|drift| Species {
        u: [drift.u, 0.0, 0.0],
        distribution: Distribution::COLD,
        ..Species::electrons(1.0, drift.plasma_frequency_squared)
    });
    Setup {
        species: species.collect(),
        background: Background::default(),
        ..setup
    }
}

/// The set-up with its heat and its field. Species of one drift and distribution become one with
/// the same ωp, unless the field turns them differently.
pub fn kinetic(setup: &Setup) -> Setup {
    let turning = |species: &Species| {
        (setup.background != Background::default()).then_some(species.charge / species.mass)
    };
    let mut merged: Vec<Species> = Vec::new();
    for species in &setup.species {
        let frequency_squared = species.plasma_frequency_squared();
        let is_alike = |other: &&mut Species| {
            (other.u, &other.distribution, turning(other))
                == (species.u, &species.distribution, turning(species))
        };
        match merged.iter_mut().find(is_alike) {
            _ if frequency_squared == 0.0 => {}
            Some(other) => other.density += frequency_squared * other.mass / other.charge.powi(2),
            None => merged.push(species.clone()),
        }
    }
    Setup {
        species: merged,
        ..setup.clone()
    }
}
