//! Starts a run with a disturbance in every mode, and next to no noise.

use std::array::from_fn;

use ncikit_pic::{Component, Error, Kick, Options, Simulation, Start};
use ncikit_setup::{Distribution, Setup, Species};

use super::Precision;
use super::beams::is_warm;

/// A run whose particles would stray by `free_flight` cells in all its steps, if nothing grew.
pub fn seeded(setup: &Setup, precision: Precision, free_flight: f64) -> Result<Simulation, Error> {
    let duration = setup.steps.max(1) as f64 * setup.dt;
    let cell = [0, 1, 2].map(|axis| *setup.grid.cell.get(axis).unwrap_or(&setup.grid.cell[0]));
    let spread = |species: &Species| {
        let gamma = species.gamma();
        let mut spread = cell.map(|cell| gamma * free_flight * cell / duration);
        // Inertia along the drift is γ³, not γ; but the spread must stay far below γ itself.
        spread[0] = (spread[0] * gamma * gamma).min(gamma * free_flight);
        spread
    };
    if setup.species.iter().any(is_warm) {
        return kicked(setup, precision, cell, spread);
    }
    let mut setup = setup.clone();
    for species in &mut setup.species {
        let spread = spread(species);
        species.distribution = Distribution::Gaussian { spread };
    }
    let mut simulation = Simulation::new(&setup, precision.engine_options())?;
    if setup.drifts().is_empty() {
        // A vacuum has no particles to make noise. One point has the same power in every mode.
        let is_first = |position: [f64; 3]| (0..3).all(|axis| position[axis] < 0.75 * cell[axis]);
        simulation.perturb_field(Component::Ez, |position| {
            if is_first(position) { free_flight } else { 0.0 }
        })?;
    }
    Ok(simulation)
}

/// A quiet start, with the particles of the first cell kicked as one, by an rms over the box of
/// `spread`. That stirs the plasma's collective modes, and its single beams far less.
fn kicked(
    setup: &Setup,
    precision: Precision,
    cell: [f64; 3],
    spread: impl Fn(&Species) -> [f64; 3],
) -> Result<Simulation, Error> {
    /// In radians. Its multiples give directions that no symmetry of a plasma shares.
    const GOLDEN_ANGLE: f64 = 2.399_963;
    let options = Options {
        start: Start::Quiet,
        ..precision.engine_options()
    };
    let mut simulation = Simulation::new(setup, options)?;
    let cells: f64 = setup.grid.cells.iter().map(|&n| n as f64).product();
    for (index, species) in setup.species.iter().enumerate() {
        let (spread, first) = (spread(species), 1 + 3 * index + setup.seed as usize % 1000);
        let share = |axis: usize| (GOLDEN_ANGLE * (first + axis) as f64).cos();
        let kick = Kick {
            momentum: from_fn(|axis| (2.0 * cells).sqrt() * spread[axis] * share(axis)),
            ..Kick::default()
        };
        simulation.perturb_particles(index, |position| {
            let is_first = (0..3).all(|axis| position[axis] < cell[axis]);
            if is_first { kick } else { Kick::default() }
        })?;
    }
    Ok(simulation)
}
