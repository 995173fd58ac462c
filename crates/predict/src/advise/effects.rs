//! What an option changes, and what else comes with it.

use std::f64::consts::TAU;

use ncikit_deck::advice::Edits;
use ncikit_deck::{Problem, is_same};
use ncikit_setup::{Field, Setup, Solver, sinc};

use super::judge::{Goal, Growth};
use super::planner::Planner;
use crate::light::Laser;
use crate::text::{joined, significant};

/// The physical scales, each with its axis and wavenumber: 1/skin depth along each axis, and the
/// laser. With a moving window the plasma wave travels with the window, so that along the drift the
/// boost stretches it by γ(1 + β).
fn scales(problem: &Problem) -> impl Iterator<Item = (usize, f64)> {
    let frequencies = problem
        .all_places()
        .map(|place| place.setup.proper_frequency());
    let skin = frequencies.fold(0.0, f64::max);
    let gamma = problem.gamma();
    let stretch = match problem.window {
        Some(_) => gamma + (gamma * gamma - 1.0).sqrt(),
        None => 1.0,
    };
    let axes = (0..problem.axes.len())
        .map(move |axis| (axis, if axis == 0 { skin / stretch } else { skin }));
    axes.chain(problem.laser_wavelength.map(|length| (0, TAU / length)))
}

/// The share that the new deck leaves of each scale, over the share that the old leaves.
fn shares(base: &Problem, new: &Problem, share: fn(&Setup, usize, f64) -> f64) -> Vec<f64> {
    let ratio =
        |((axis, old), (_, k))| share(new.setup(), axis, k) / share(base.setup(), axis, old);
    scales(base).zip(scales(new)).map(ratio).collect()
}

/// The losses that are worth a word. Empty if there is none.
fn losses(base: &Problem, shares: Vec<f64>) -> String {
    let name = |index: usize| match base.axes.get(index) {
        Some(axis) => format!("the skin depth's scale along {}", axis.name),
        None => "the laser's wavelength".into(),
    };
    let losses = shares
        .into_iter()
        .enumerate()
        .filter(|(_, share)| *share < 0.999);
    let losses =
        losses.map(|(index, share)| format!("{:.1}% at {}", 100.0 * (1.0 - share), name(index)));
    joined(losses, ", ")
}

/// What the particles' shape leaves of a wave, in the deposit and again in the gather.
fn through_shape(setup: &Setup, axis: usize, wavenumber: f64) -> f64 {
    let phase = (wavenumber * setup.grid.cell[axis]).min(0.45 * TAU) / 2.0;
    sinc(phase).powi(2 * setup.shape as i32 + 2)
}

/// What the filter, the corrector and time averaging leave of a light wave along an axis.
fn share(setup: &Setup, axis: usize, wavenumber: f64) -> f64 {
    let mut k = [0.0; 3];
    k[axis] = (wavenumber * setup.grid.cell[axis] / TAU).min(0.45);
    let corrector = setup.corrector_response(Field::Electric, 1, k[0]).min(1.0);
    let phase = wavenumber * (1.0 + setup.grid.velocity[axis].abs()) * setup.dt / 2.0;
    let averaging = match &setup.solver {
        Solver::Psatd(psatd) if psatd.averaging && psatd.jrhom.is_some() => sinc(2.0 * phase).abs(),
        Solver::Psatd(psatd) if psatd.averaging => sinc(phase).abs(),
        _ => 1.0,
    };
    (setup.filter.response(&setup.grid, k) * corrector * averaging).max(f64::MIN_POSITIVE)
}

pub(crate) fn spares_the_physics(base: &Problem, new: &Problem, loss: f64) -> bool {
    let shares = shares(base, new, share);
    shares.into_iter().all(|share| share >= 1.0 - loss - 1e-9)
}

/// Of its group velocity, over c.
fn laser_error(problem: &Problem) -> Option<f64> {
    Laser::of(problem)?.on_axis?.group_velocity_error
}

/// Whether the laser's group velocity is no more wrong than before, but for the share `loss` of the
/// ωp²/2ω² by which the plasma slows it. That slowing decides when a bunch outruns the wake.
pub(crate) fn spares_the_laser(base: &Problem, new: &Problem, loss: f64) -> bool {
    let frequency = base
        .all_places()
        .map(|place| place.setup.proper_frequency())
        .fold(0.0, f64::max);
    let slowing = (frequency * base.laser_wavelength.unwrap_or(0.0) / TAU).powi(2) / 2.0;
    let errors = laser_error(base).zip(laser_error(new));
    errors.is_none_or(|(old, new)| new.abs() <= old.abs() * (1.0 + 1e-6) + loss * slowing)
}

pub(crate) fn of(planner: &Planner, new: &Problem, edits: &Edits) -> Vec<String> {
    let base = planner.base;
    let (before, after) = (base.setup(), new.setup());
    let mut effects = Vec::new();
    for (old, new) in base.axes.iter().zip(&new.axes) {
        if old.boundaries != new.boundaries {
            let sides = (0..2).filter(|&side| old.boundaries[side] != new.boundaries[side]);
            let [old, kinds] = [old, new].map(|axis| {
                let mut kinds: Vec<_> = sides.clone().map(|side| axis.boundaries[side]).collect();
                kinds.dedup();
                kinds.join(" and ")
            });
            effects.push(format!(
                "The field boundaries along {} become {kinds}, as this solver cannot have {old}.",
                new.name
            ));
        }
    }
    if let Some((old, new)) = laser_error(base)
        .zip(laser_error(new))
        .filter(|(old, new)| !is_same(*old, *new))
    {
        effects.push(format!(
            "The error in the laser's group velocity goes from {} c to {} c.",
            significant(old, 2),
            significant(new, 2)
        ));
    }
    let filtered = losses(base, shares(base, new, share));
    if !filtered.is_empty() {
        effects.push(format!(
            "The plasma's response is filtered by a further {filtered}."
        ));
    }
    if after.shape > before.shape {
        let width = after.shape + 1;
        effects.push(match losses(base, shares(base, new, through_shape)) {
            losses if losses.is_empty() => format!("The particles become {width} cells wide."),
            losses => format!(
                "The particles become {width} cells wide, which weakens the response by {losses}."
            ),
        });
    }
    if before.conserves_charge() && !after.conserves_charge() {
        effects.push("The current no longer conserves charge exactly.".into());
    }
    if after.grid.is_galilean() && !before.grid.is_galilean() {
        effects.push("The grid moves with the plasma, and so do the output's coordinates.".into());
    }
    if !new.refusals.is_empty() {
        let code = new.code.title;
        effects.push(format!(
            "{code} would still refuse the deck, for the reason in the notes."
        ));
    }
    effects.extend(planner.dialect.side_effects(planner, new, edits));
    effects
}

/// The reasons for which an option may fall short. `perturbed` is its e-foldings with 1% errors.
pub(crate) fn doubts(growth: &Growth, perturbed: Option<f64>) -> Vec<String> {
    let misses = |measure: &f64| growth.reaches_goal() && *measure >= growth.goal.limit();
    let doubt = |efolds: Option<f64>, start: &str| {
        let efolds = efolds
            .filter(|_| growth.goal != Goal::Harmless && growth.bunches.is_empty())
            .filter(misses)?;
        Some(format!("{start} {} e-foldings.", significant(efolds, 3)))
    };
    let fragile = "It does not survive a 1% error in γ, density and step";
    let narrow = "It relies on this box's modes missing a band: a larger box can give";
    let doubts = [
        doubt(perturbed, &format!("{fragile}, which can give"))
            .or(perturbed.filter(misses).map(|_| format!("{fragile}."))),
        doubt(Some(growth.continuous), narrow),
        doubt(growth.unseen, "Growth too slow to be resolved could give"),
        growth
            .is_unresolved
            .then(|| "Not every root was found, so the growth may be higher.".into()),
    ];
    doubts.into_iter().flatten().collect()
}
