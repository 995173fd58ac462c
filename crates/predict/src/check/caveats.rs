//! What a verdict assumes, and where that is in doubt.

use ncikit_deck::{Problem, Wall};
use ncikit_setup::Gather;

use super::{Assessment, Basis, Check, Verdict};
use crate::kinetic::{debye_length_in_cells, is_slow, stand_ins};
use crate::model::unresolved;
use crate::text::{significant, vector};

/// An uncertainty of the growth above this share is worth a warning.
pub(super) const NOTABLE: f64 = 0.1;

/// The reasons to doubt the verdict.
pub(super) fn warnings(check: &Check, run: &[Assessment]) -> Vec<String> {
    let unresolved = unresolved(run.iter().map(|place| place.unresolved()).sum());
    let warnings = [
        unresolved,
        no_length(check),
        uncertainty(check),
        unresolved_debye_length(check),
    ];
    let mut warnings: Vec<String> = warnings.into_iter().flatten().collect();
    for one in run {
        for stand_in in stand_ins(&one.place.setup, one.approximations()) {
            warnings.extend((!warnings.contains(&stand_in)).then_some(stand_in));
        }
    }
    warnings
}

/// Whether a plasma that the step barely resolves drifts out through a conductor. A wave then grows on
/// that wall, which no uniform plasma has: in WarpX at ωpΔt/√γ = 1.46, but not at 1.02.
pub(super) fn may_grow_at_the_wall(problem: &Problem) -> bool {
    let (axis, setup) = (&problem.axes[0], problem.setup());
    let drift = setup.main_species().map_or(0.0, |main| main.u[0]);
    let is_mirror = drift != 0.0 && axis.walls[usize::from(drift > 0.0)] == Wall::Mirror;
    !axis.periodic && is_mirror && setup.proper_frequency() * setup.dt > 1.0
}

/// What the verdict takes for granted.
pub(super) fn assumptions(check: &Check, problem: &Problem) -> Vec<String> {
    let subcycled =
        (check.worst.substeps > 1).then(|| "Steps are those of the coarsest level.".into());
    let notes = [exposure(check)]
        .into_iter()
        .chain(check.setup.notes.iter().cloned());
    notes
        .chain(subcycled)
        .chain(check.model.caveats(problem))
        .collect()
}

pub(super) fn exposure(check: &Check) -> String {
    let steps = significant(check.exposure.steps, 3);
    let wave = check
        .worst
        .wave
        .as_ref()
        .map_or(String::new(), |(k, velocity)| {
            let (k, velocity) = (vector(k), significant(*velocity, 2));
            format!(
                " The wave that gains most, at k/k_g = {k}, travels at {velocity} c along {}.",
                check.setup.axes[0]
            )
        });
    let counted = |basis: &str| format!("Growth is counted over {steps} steps: {basis}.");
    let basis = match check.exposure.basis {
        Basis::WholeRun if check.exposure.steps == 0.0 && check.setup.steps > Some(0) => {
            "The box is periodic across the drift, and none of its own k⊥ grows.".into()
        }
        Basis::WholeRun if !wave.is_empty() => format!(
            "The gain rises until the run ends, and is that of {steps} steps at the peak's rate.{wave}"
        ),
        Basis::WholeRun if check.exposure.estimate => counted("the whole run"),
        Basis::WholeRun => counted("the whole run, as the box is periodic along the drift"),
        Basis::Transit if check.worst.is_bunch => format!(
            "The gain is that of {steps} steps at the rate of an endless plasma, since the waves slip out of the bunch.{wave}"
        ),
        Basis::Transit if check.boxes.as_ref().is_some_and(|own| own.in_vacuum) => {
            counted("the time in which that light crosses the grid")
        }
        Basis::Transit if wave.is_empty() => counted("the time that the plasma spends in the box"),
        Basis::Transit => format!(
            "The gain is that of {steps} steps at the peak's rate, since waves and plasma leave the box.{wave}"
        ),
        Basis::Feedback => format!(
            "The box oscillates, since its waves run against the plasma or come back from the ends, so the gain rises for as long as it is fed. It is that of {steps} steps at the peak's rate.{wave}"
        ),
        Basis::LateStart => counted(
            "the part of the run in which the drifting plasma responds to the fields. Where only some of it does, a step counts by that part's own growth",
        ),
        Basis::Given => counted("as given"),
        Basis::StandIn => counted("a stand-in for a run without an end"),
    };
    let whole_run = match (check.efolds_whole_run, check.setup.steps) {
        (Some(efolds), Some(steps))
            if efolds > 1.01 * check.efolds || check.exposure.basis == Basis::Given =>
        {
            let efolds = significant(efolds, 3);
            let place = check.place.as_ref().filter(|_| check.worst.is_refined);
            let place = place.map_or(String::new(), |place| format!(" at {place}"));
            format!(
                " The whole run of {steps} steps would give {efolds}{place} in an endless plasma."
            )
        }
        _ => String::new(),
    };
    basis + &whole_run
}

fn no_length(check: &Check) -> Option<String> {
    let fault = match check.exposure.basis {
        Basis::StandIn => "sets no end",
        Basis::LateStart if check.exposure.steps == 0.0 => "ends before its plasma is set free",
        _ if check.setup.steps == Some(0) => "takes no steps",
        _ => return None,
    };
    (check.growth_per_step > 0.0).then(|| {
        format!("The deck {fault}, and any growth is unstable in a run that is long enough. Give the length with --exposure STEPS.")
    })
}

/// The relation of a very hot or sharp-edged plasma in a field cannot always be refined to the end.
fn uncertainty(check: &Check) -> Option<String> {
    (check.worst.uncertainty > NOTABLE).then(|| {
        format!(
            "The growth is known only to about {}%, since this plasma has too fine a spectrum to resolve. `ncikit verify` measures it.",
            significant(100.0 * check.worst.uncertainty.min(1.0), 1)
        )
    })
}

/// The finite-grid instability is strongest near a tenth of a cell, and noise heats a colder plasma
/// towards that. It is the fault of a gather that conserves momentum.
fn unresolved_debye_length(check: &Check) -> Option<String> {
    const STRONGEST: f64 = 0.1;
    let setup = &check.worst.setup;
    let is_prone = matches!(setup.gather, Gather::Centered { .. }) || !setup.grid.staggered;
    let is_at_risk =
        check.verdict != Verdict::Unstable && check.worst.departures.heat && is_slow(setup);
    let cells = debye_length_in_cells(setup);
    (is_prone && is_at_risk && cells < STRONGEST).then(|| {
        format!(
            "The Debye length is only {} cells, and this gather conserves momentum and not energy. Noise will heat the plasma, and a warmer one may have the finite-grid instability: try --temperature.",
            significant(cells, 2)
        )
    })
}
