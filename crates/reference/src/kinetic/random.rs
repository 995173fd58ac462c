//! Seeded random set-ups that are warm, magnetised or both, and dense enough to grow quickly.

use crate::random::{self, log_uniform, pick};
use fastrand::Rng;
use ncikit_setup::{Background, Distribution, Gather, Pusher, Setup, Species, Table, vector};
use std::array::from_fn;
use std::sync::Arc;

/// Any scheme of [`random::setup`], with γ from 1.01 to 100. Half are warm, a third magnetised, and the
/// rest both.
pub fn setup(rng: &mut Rng) -> Setup {
    let mut setup = loop {
        let setup = random::setup(rng);
        // A pusher alone cannot follow B-TIS3's two fields, and is no guide to it where v⊥ matters.
        if setup.gather != Gather::Btis3
            && setup
                .grid
                .cell
                .iter()
                .all(|cell| *cell < 4.0 * setup.grid.smallest_cell())
        {
            break setup;
        }
    };
    // Term by term, the aliases of a linear shape across the drift add up too slowly.
    setup.shape = setup.shape.max(1 + usize::from(setup.dims() > 1));
    let (before, gamma) = (
        setup.species[0].velocity()[0],
        log_uniform(rng, 1.01, 100.0),
    );
    let mut species = Species {
        distribution: Distribution::COLD,
        ..Species::electrons(
            gamma,
            gamma * (log_uniform(rng, 0.15, 0.8) / setup.dt).powi(2),
        )
    };
    setup.grid.velocity[0] *= species.velocity()[0] / before;
    let kind = rng.usize(..6);
    // The spread in θ is about this over γ, times a few.
    let heat = (gamma * log_uniform(rng, 1e-3, 1e-2)).min(0.25);
    if kind < 3 {
        species.distribution = distribution(rng, heat, gamma);
        if setup.dims() > 1 && !setup.grid.is_galilean() && rng.usize(..4) == 0 {
            species.u[1] = species.u[0] * (rng.f64() - 0.5);
        }
    } else {
        let direction: vector::Vector = pick(
            rng,
            &[
                [1.0, 0.0, 0.0],
                [0.0, 1.0, 0.0],
                [0.0, 0.0, 1.0],
                [0.6, -0.48, 0.64],
            ],
        );
        // The field of the plasma's own frame, which turns it by this much per step.
        let size = gamma * log_uniform(rng, 0.01, 0.1) / setup.dt;
        let b = from_fn(|axis| size * direction[axis] * if axis > 0 { gamma } else { 1.0 });
        setup.background = Background::carried(b, species.velocity());
        setup.pusher = pick(rng, &[Pusher::Vay, Pusher::HigueraCary]);
        // Boris's own steady path is another, but at a small kick only by its square.
        if vector::norm(setup.background.e) * setup.dt < 0.05 && rng.bool() {
            setup.pusher = Pusher::Boris;
        }
        species.charge = pick(rng, &[-1.0, 1.0]);
        if kind == 5 {
            setup.pusher = Pusher::Vay;
            species.distribution = pick(
                rng,
                &[
                    Distribution::Juttner { theta: heat * heat },
                    Distribution::RestGaussian { spread: [heat; 3] },
                ],
            );
        }
    }
    setup.species = vec![species];
    setup
}

fn distribution(rng: &mut Rng, heat: f64, gamma: f64) -> Distribution {
    let own: vector::Vector = from_fn(|_| heat * log_uniform(rng, 0.3, 1.0));
    let seen = [own[0] * pick(rng, &[1.0, gamma]), own[1], own[2]];
    match rng.usize(..6) {
        0 | 1 => Distribution::Gaussian { spread: seen },
        2 => Distribution::RestGaussian { spread: own },
        3 => Distribution::Juttner { theta: heat * heat },
        4 => Distribution::Waterbag {
            half_width: seen.map(|spread| 1.7 * spread),
        },
        _ => Distribution::Table(Arc::new(Table {
            low: [0.0, -2.0 * seen[1], 0.0],
            high: [0.0, 2.0 * seen[1], 0.0],
            counts: [1, 5, 1],
            values: (0..5).map(|_| rng.f64()).collect(),
            spread: seen,
        })),
    }
}
