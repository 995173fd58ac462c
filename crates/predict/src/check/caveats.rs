//! What a verdict assumes, and where that is in doubt.

use ncikit_deck::Problem;
use ncikit_setup::Gather;

use super::{Assessment, Basis, Check, Verdict};
use crate::kinetic::{debye_length_in_cells, is_slow, stand_ins};
use crate::model::unresolved;
use crate::text::significant;

/// An uncertainty of the growth above this share is worth a warning.
pub(super) const NOTABLE: f64 = 0.1;

/// The reasons to doubt the verdict.
pub(super) fn warnings(check: &Check, run: &[Assessment]) -> Vec<String> {
    let unresolved = unresolved(run.iter().map(|place| place.unresolved()).sum());
    let warnings = [
        unresolved,
        whole_run(check, run),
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
