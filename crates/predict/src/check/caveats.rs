//! What a verdict assumes, and where that is in doubt.

use std::f64::consts::TAU;

use ncikit_setup::{Setup, Species};

use super::{Assessment, Basis, Check, Verdict};
use crate::model::unresolved;
use crate::text::significant;

/// The reasons to doubt the verdict.
pub(super) fn warnings(check: &Check, run: &[Assessment]) -> Vec<String> {
    let unresolved = unresolved(run.iter().map(|place| place.unresolved).sum());
    let warnings = [
        unresolved,
        whole_run(check, run),
        no_length(check),
        thermal(check),
        magnetic(check),
    ];
    warnings.into_iter().flatten().collect()
}

/// What the verdict takes for granted.
pub(super) fn assumptions(check: &Check) -> Vec<String> {
    let subcycled =
        (check.worst.substeps > 1).then(|| "Steps are those of the coarsest level.".into());
    let notes = [exposure(check)]
        .into_iter()
        .chain(check.setup.notes.iter().cloned());
    notes.chain(subcycled).chain(check.model.caveat()).collect()
}

pub(super) fn exposure(check: &Check) -> String {
    let steps = significant(check.exposure.steps, 3);
    let basis = match check.exposure.basis {
        Basis::WholeRun if check.exposure.estimate => "the whole run",
        Basis::WholeRun => "the whole run, as the box is periodic along the drift",
        Basis::Transit => "the time that the plasma spends in the box",
        Basis::Feedback => {
            "the plasma's first transit and a share of the rest, since the waves stay in the box and seed the fresh plasma"
        }
        Basis::LateStart => {
            "the part of the run in which the drifting plasma responds to the fields. Where only some of it does, a step counts by that part's own growth"
        }
        Basis::Given => "as given",
        Basis::StandIn => "a stand-in for a run without an end",
    };
    let estimate = if check.exposure.estimate {
        " The e-foldings are an estimate, since waves and plasma can leave."
    } else {
        ""
    };
    let whole_run = match (check.efolds_whole_run, check.setup.steps) {
        (Some(efolds), Some(steps)) if efolds != check.efolds => {
            let place = check
                .place
                .as_deref()
                .filter(|_| check.setup.places.len() > 1);
            format!(
                " The whole run of {steps} steps would give {}{}.",
                significant(efolds, 3),
                at(place),
            )
        }
        _ => String::new(),
    };
    format!("Growth is counted over {steps} steps: {basis}.{estimate}{whole_run}")
}

/// Over the whole run the fastest place is the worst, even if the plasma passes through it quickly.
fn whole_run(check: &Check, run: &[Assessment]) -> Option<String> {
    check.setup.steps?;
    let fastest =
        (run.iter()).max_by(|a, b| a.efolds_whole_run().total_cmp(&b.efolds_whole_run()))?;
    let efolds = fastest.efolds_whole_run();
    let verdict = Verdict::of(efolds);
    (verdict > check.verdict).then(|| {
        format!(
            "Over the whole run the verdict would be {verdict}, with {} e-foldings{}. That holds if the growing waves stay in the box.",
            significant(efolds, 3),
            at(fastest.label().as_deref().filter(|_| run.len() > 1)),
        )
    })
}

fn at(place: Option<&str>) -> String {
    place.map_or(String::new(), |place| format!(" at {place}"))
}

fn no_length(check: &Check) -> Option<String> {
    let fault = match check.exposure.basis {
        Basis::StandIn => "sets no end",
        Basis::LateStart if check.exposure.steps == 0.0 => "ends before its plasma is set free",
        _ if check.exposure.steps == 0.0 => "takes no steps",
        _ => return None,
    };
    (check.growth_per_step > 0.0).then(|| {
        format!("The deck {fault}, and any growth is unstable in a run that is long enough. Give the length with --exposure STEPS.")
    })
}

/// The cold theory holds while the spread of k′·v among the particles is below the growth rate.
fn thermal(check: &Check) -> Option<String> {
    let setup = &check.worst.setup;
    let (k, beam) = (check.k.as_ref()?, check.beam?);
    let wavenumber: [f64; 3] = std::array::from_fn(|axis| {
        let alias = if axis == 0 { beam.nu as f64 } else { 0.0 };
        k.get(axis)
            .map_or(0.0, |k| TAU * (k + alias) / setup.grid.cell[axis])
    });
    let detuning = |species: &Species| {
        let ([along, y, z], gamma) = (species.spread(), species.gamma());
        // A spread across the drift also slows a particle along it, by v·δu⊥²/2γ².
        let slowing = species.velocity()[0] * (y * y + z * z) / (2.0 * gamma * gamma);
        let velocity_spread = [(along / gamma.powi(3)).hypot(slowing), y / gamma, z / gamma];
        let terms = wavenumber.iter().zip(velocity_spread);
        terms.fold(0.0, |sum, (k, spread)| f64::hypot(sum, k * spread))
    };
    let detuning = largest_per_step(check, setup, detuning);
    (detuning > check.growth_per_step).then(|| {
        format!(
            "The plasma is warm: its spread detunes this mode by {} per step, more than it grows. The theory is cold, so the real growth is likely slower. `ncikit run` includes the temperature.",
            significant(detuning, 2)
        )
    })
}

fn magnetic(check: &Check) -> Option<String> {
    let setup = &check.worst.setup;
    let size = |field: [f64; 3]| field[0].hypot(field[1]).hypot(field[2]);
    let (e, b) = (size(setup.background.e), size(setup.background.b));
    let rate =
        |species: &Species| species.charge.abs() * e.max(b) / (species.mass * species.gamma());
    let rate = largest_per_step(check, setup, rate);
    let what = if b >= e {
        "The plasma is magnetised: its gyrofrequency"
    } else {
        "There is a background electric field: qE/γmc"
    };
    (rate > check.growth_per_step).then(|| {
        format!(
            "{what}, {} per step, is above the growth rate. The theory has no background field. `ncikit run` includes it.",
            significant(rate, 2)
        )
    })
}

/// The largest of a frequency over the mobile species, times the coarsest level's step.
fn largest_per_step(check: &Check, setup: &Setup, frequency: impl Fn(&Species) -> f64) -> f64 {
    let mobile = setup
        .species
        .iter()
        .filter(|species| species.plasma_frequency_squared() > 0.0);
    mobile.map(frequency).fold(0.0, f64::max) * setup.dt * check.worst.substeps as f64
}
