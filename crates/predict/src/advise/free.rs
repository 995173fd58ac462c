//! An edit that costs next to nothing and removes most of the harm, though it may miss the goal.

use super::draft::{self, Draft};
use super::judge::{Goal, Growth, Look, Rough};
use super::kind::Kind;
use super::planner::{Planner, is_same_run};
use super::search::{OPTIONS, Search, Trial, perturb};
use super::smoothing::Smoothing;
use super::{cost, effects};
use crate::check::Level;

/// A cost up to this is within the scatter of the timings.
const FREE: f64 = 1.15;
/// The most of the e-foldings that it may leave.
const LEFT: f64 = 0.5;
/// The most that are judged in full.
const JUDGED: usize = 3;

/// The one with the fewest lines, unless one of the options that were `found` is as good.
pub(super) fn edit(
    (planner, search): (&Planner, &Search),
    present: &Growth,
    found: &[Trial],
    loss: f64,
) -> Option<Trial> {
    let is_free = |one: &&Trial| one.cost <= FREE && one.account.is_none();
    if found
        .iter()
        .filter(is_free)
        .any(|one| one.growth.reaches_goal())
    {
        return None;
    }
    let (most, limit) = (
        LEFT * present.most_efolds(),
        FREE * cost::of(planner, planner.base),
    );
    let mut drafts = draft::all(planner, &planner.dialect.recipes(planner));
    drafts.retain(|one| {
        !one.is_guess
            && cost::of(planner, &one.problem) <= limit
            && !planner.dialect.draws_warning(planner, &one.problem)
            && effects::spares_the_laser(planner.base, &one.problem, loss)
    });
    let look = Look::Glance {
        hints: &present.wavenumbers,
        stops: false,
    };
    let mut promising = Vec::new();
    for draft in &drafts {
        let Some(smoothing) = smoothing(draft, loss, limit) else {
            continue;
        };
        let rough = Rough::of(&draft.smoothed(smoothing), look, Goal::GainAlone(most));
        let efolds = rough.map(Rough::worst).filter(|&efolds| efolds < most);
        let lines = efolds.and_then(|_| {
            let candidate = planner.smoothed(&planner.prepare(&draft.recipe)?, smoothing)?;
            Some(planner.without_defaults(candidate).edits.len())
        });
        promising.extend(lines.zip(efolds).map(|rank| (rank, draft, smoothing)));
    }
    promising.sort_by(|(a, ..), (b, ..)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));

    let helps = |one: &Trial| {
        let growth = &one.growth;
        growth.most_efolds() < most && growth.harm.level != Level::Ruins && !growth.is_above_limit
    };
    let judged = promising.into_iter().take(JUDGED);
    let mut trial = judged
        .filter_map(|(_, draft, smoothing)| search.judge(draft, smoothing))
        .find(helps)?;
    let is_as_good = |one: &Trial| {
        is_same_run(&one.candidate.problem, &trial.candidate.problem)
            || is_free(&one) && one.growth.worst() <= trial.growth.worst()
    };
    if found.iter().any(is_as_good) {
        return None;
    }
    if trial.growth.reaches_goal() {
        perturb(&mut trial);
    }
    Some(trial)
}

/// Puts it among the options, and drops those of its kind that do no better.
pub(super) fn promote(planner: &Planner, trial: Trial, found: &mut Vec<Trial>) {
    let kind = |one: &Trial| Kind::of(planner.base, &one.candidate.problem);
    let reaches = trial.growth.reaches_goal();
    found.retain(|one| {
        if reaches {
            one.growth.reaches_goal() && kind(one) != kind(&trial)
        } else {
            one.growth.worst() < trial.growth.worst() || kind(one) != kind(&trial)
        }
    });
    let place = found.partition_point(|one| {
        if reaches {
            one.cost <= trial.cost
        } else {
            one.growth.worst() < trial.growth.worst()
        }
    });
    found.insert(place, trial);
    found.truncate(OPTIONS);
}

/// A new scheme keeps the deck's own. The deck's scheme gets the most that costs no more than `limit`.
fn smoothing(draft: &Draft, loss: f64, limit: f64) -> Option<Smoothing> {
    let mut all = draft.smoothings(loss).into_iter();
    let found = match draft.kind() {
        Kind::Tuning => all.rfind(|one| one.1 <= limit),
        _ => all.next(),
    };
    found.map(|(smoothing, _)| smoothing)
}
