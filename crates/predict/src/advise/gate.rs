//! The one gate that every option passes before it is shown.
//!
//! It knows no code's rules. Those are in each code's reader, which lists what the code would refuse.

use ncikit_deck::Problem;

use super::planner::{Candidate, Planner, is_same_run};

/// The rounding that a deck's numbers may have, since edits give five digits.
const TYPED: f64 = 1e-4;

/// Whether the code runs the deck, with a model and with a step under its limit in vacuum.
pub(crate) fn is_legal(planner: &Planner, new: &Problem) -> bool {
    let share_of_cap = |problem: &Problem| {
        let cap = planner.dialect.step_cap(planner, problem);
        cap.map_or(0.0, |cap| problem.setup().dt / cap)
    };
    runs(planner, new)
        && planner.dialect.accepts(planner, new)
        && share_of_cap(new) <= share_of_cap(planner.base).max(1.0) * (1.0 + TYPED)
        && !new
            .all_places()
            .any(|place| place.setup.exceeds_vacuum_limit())
}

/// Whether the code takes the deck, and ncikit has a model of it.
pub(crate) fn runs(planner: &Planner, new: &Problem) -> bool {
    !has_new_refusal(planner, new) && new.unmodelled.is_empty()
}

fn has_new_refusal(planner: &Planner, new: &Problem) -> bool {
    let inherited = planner.inherited_refusals();
    let is_old = |key| inherited.iter().any(|old| old.key() == key);
    new.refusals.len() > inherited.len() || !new.refusals.iter().all(|one| is_old(one.key()))
}

/// Whether the user's deck with a candidate's edits, as overrides and as a written file, is the run
/// that was `drafted`, in the same box and for as long. `planner` is that of the user's deck.
pub(crate) fn admits(planner: &Planner, candidate: &Candidate, drafted: &Drafted) -> bool {
    let new = &candidate.problem;
    let cells = new.axes.iter().map(|axis| axis.cells);
    is_legal(planner, new)
        && new.setup().shape == drafted.shape
        && cells.eq(drafted.cells.iter().copied())
        && has_same_box(planner.base, new, drafted.is_boosted)
        && (planner.dialect.sets_own_length(planner)
            || lasts_as_long(planner.base, new, drafted.is_boosted))
        && is_written_faithfully(planner, candidate)
}

/// What the search set out to make, and a reader may yet take otherwise.
#[derive(Clone)]
pub(crate) struct Drafted {
    pub shape: usize,
    pub cells: Vec<usize>,
    /// The boost is not the deck's own.
    pub is_boosted: bool,
}

/// A deck may work out its box from its cells. A boost stretches it along the drift.
fn has_same_box(base: &Problem, new: &Problem, is_boosted: bool) -> bool {
    let mut axes = base
        .axes
        .iter()
        .zip(&new.axes)
        .skip(usize::from(is_boosted));
    axes.all(|(old, new)| (new.length() / old.length() - 1.0).abs() < TYPED)
}

/// To within a step. With a new boost, it is the length of plasma that the window passes, in the
/// plasma's frame, and the steps have been rounded twice.
fn lasts_as_long(base: &Problem, new: &Problem, is_boosted: bool) -> bool {
    let per_step = |problem: &Problem| match (problem.window, problem.setup().main_species()) {
        (Some(window), Some(plasma)) if is_boosted => {
            problem.dt * plasma.gamma() * (window.velocity - plasma.velocity()[0]).abs()
        }
        _ => problem.dt,
    };
    let (Some(before), Some(after)) = (base.steps, new.steps) else {
        return base.steps == new.steps;
    };
    let (old_step, new_step) = (per_step(base), per_step(new));
    let (old_length, new_length) = (before as f64 * old_step, after as f64 * new_step);
    let slip = if is_boosted {
        old_step + new_step + TYPED * old_length
    } else {
        old_step.max(new_step) * (1.0 + TYPED)
    };
    (new_length - old_length).abs() <= slip
}

/// A deck that is Python, or whose layout has no room for the edits, is never written, and passes.
fn is_written_faithfully(planner: &Planner, candidate: &Candidate) -> bool {
    // Native names have no place in another code's file, so `--write` refuses them with any option.
    planner.has_native_overrides()
        || planner.as_written(candidate).is_none_or(|read| {
            read.is_ok_and(|read| {
                is_same_run(&read, &candidate.problem) && is_legal(planner, &read)
            })
        })
}
