//! What the reader of a run's results should know.

use std::array::from_fn;

use ncikit_deck::Problem;
use ncikit_predict::internal::text::{joined, significant, vector};
use ncikit_setup::{Background, Setup, Species, mobile};

use super::{Options, Precision, Sample};
use crate::experiment::step_too_long;

/// The least move in a step, in cells, that a position in `f32` records.
const LEAST_F32_MOVE: f64 = 3e-8;

/// How the run differs from the deck, and what in it may mislead.
pub(super) fn before(problem: &Problem, setup: &Setup, options: &Options) -> Vec<String> {
    let mut notes = Vec::new();
    let place = &problem.places[0];
    if *problem.code != ncikit_codes::NATIVE {
        let at = if place.label.is_empty() {
            String::new()
        } else {
            format!(" of {}", place.label)
        };
        let axes = problem
            .axes
            .iter()
            .zip(["x", "y", "z"])
            .map(|(axis, ours)| format!("{ours} is the deck's {}", axis.name));
        notes.push(format!(
            "The deck ran as its equivalent periodic plasma: the box is periodic and filled with the uniform plasma{at}, \
             at the deck's temperature and particles per cell, without lasers or beams. Here {}.",
            joined(axes, ", ")
        ));
    }
    if setup.grid.cells != place.setup.grid.cells {
        notes.push(format!(
            "The box has {} cells in place of the deck's {}, and so has other modes.",
            joined(&setup.grid.cells, " × "),
            joined(&place.setup.grid.cells, " × ")
        ));
    }
    if problem.steps.is_none() && options.steps.is_none() {
        notes.push(format!(
            "The deck sets no end, so the run was given {} steps. --steps sets that.",
            setup.steps
        ));
    }
    if mobile(&setup.species).next().is_some()
        && mobile(&setup.species).all(|species| species.spread() == [0.0; 3])
    {
        notes.push("The plasma is perfectly cold, so only round-off can seed an instability, and it may never start. --noise 1e-6 gives it a seed.".into());
    }
    if options.precision == Precision::F32 {
        notes.extend(seed_lost_in_f32(setup));
    }
    notes.extend(unbalanced_background(setup));
    notes.extend(step_too_long(setup));
    notes.extend(problem.notes.iter().cloned());
    notes
}

/// A sentence, if every species' thermal motion is too slow to change a position in `f32`.
fn seed_lost_in_f32(setup: &Setup) -> Option<String> {
    let cell = setup
        .grid
        .cell
        .iter()
        .copied()
        .fold(f64::INFINITY, f64::min);
    let thermal_move = |species: &Species| {
        species.spread().into_iter().fold(0.0, f64::max) / species.gamma() * setup.dt / cell
    };
    let largest = mobile(&setup.species).map(thermal_move).fold(0.0, f64::max);
    let gamma = mobile(&setup.species)
        .map(Species::gamma)
        .reduce(f64::min)?;
    (largest > 0.0 && largest < LEAST_F32_MOVE).then(|| {
        format!(
            "In f32 this plasma's thermal motion is rounded away, so growth starts late, or is slow at first. --noise {} clears the rounding.",
            significant(100.0 * LEAST_F32_MOVE * gamma * cell / setup.dt, 1)
        )
    })
}

/// A sentence, if the background's force E + v × B on a species' drift is not zero.
fn unbalanced_background(setup: &Setup) -> Option<String> {
    let Background { e, b } = setup.background;
    let size = |v: [f64; 3]| v[0].hypot(v[1]).hypot(v[2]);
    mobile(&setup.species).find_map(|species| {
        let v = species.velocity();
        let force: [f64; 3] = from_fn(|i| {
            let (j, k) = ((i + 1) % 3, (i + 2) % 3);
            e[i] + v[j] * b[k] - v[k] * b[j]
        });
        (size(force) > 1e-3 * (size(e) + size(v) * size(b))).then(|| {
            format!(
                "The background field pushes the whole of {}: E + v × B = {} in mₑcωp/e. Its current drives a uniform field, which counts in the field energy and is not NCI. A steady drift needs E = −v × B.",
                species.name,
                vector(&force)
            )
        })
    })
}

/// A sentence, if the total energy has doubled with no background E to do the work.
pub(super) fn energy_gain(history: &[Sample], setup: &Setup) -> Option<String> {
    let total = |sample: &Sample| sample.total_field_energy() + sample.total_kinetic_energy();
    let gain = total(history.last()?) / total(history.first()?);
    (gain > 2.0 && gain.is_finite() && setup.background.e == [0.0; 3]).then(|| {
        format!(
            "The total energy rose {}-fold, which is numerical. `ncikit check` says whether the step is too long for this plasma.",
            significant(gain, 2)
        )
    })
}
