//! The search: drafts are taken up cheapest first, until three kinds have reached the goal.
//!
//! A draft first stands at the cost of the deck's own smoothing. When its turn comes, glances find
//! the least smoothing that may do, and it goes back in at that cost. When its turn comes again, the
//! deck is read with its edits and judged as `check` does. So only a few drafts are ever judged.

use std::collections::HashMap;

use ncikit_deck::advice::{Recipe, Remedy, Step};
use ncikit_deck::is_same;
use ncikit_setup::Wavenumber;

use super::draft::{self, Draft};
use super::gate::{self, Drafted};
use super::judge::{self, Goal, Growth, Look, Rough};
use super::kind::Kind;
use super::planner::{Candidate, Planner, is_same_run};
use super::smoothing::Smoothing;
use super::{Options, boxes, cost, effects};
use crate::Progress;

/// The options that are sought with the code as it is built.
pub(super) const OPTIONS: usize = 3;
/// The most decks that are judged in full, and the most glances.
const JUDGED: usize = 16;
const GLANCES: usize = 900;
/// So many more may fail by a correction box by box.
const JUDGED_FOR_BOXES: usize = 8;
/// The wavenumbers of earlier peaks that each glance tries.
const HINTS: usize = 24;
/// A guessed step is dropped where the cubic gives this many times the goal.
const CUBIC_MARGIN: f64 = 3.0;
/// A new step must save this much to be worth its edits.
const NEW_STEP: f64 = 1.05;
/// An option that the code warns of must save this much to be worth its risk.
const WARNED: f64 = 2.0;
/// More smoothing may cost this much, if it makes an option survive errors of 1%.
const ROBUSTNESS: f64 = 1.3;
/// cΔt/Δx just short of where several stencils have the true speed of light along the drift.
const ONE_CELL: f64 = 0.999;

/// A judged deck.
pub(crate) struct Trial {
    pub candidate: Candidate,
    pub drafted: Drafted,
    pub growth: Growth,
    /// Over that of the deck as it is.
    pub cost: f64,
    /// The goal's measure with errors of 1%, if it reaches the goal.
    pub perturbed: Option<f64>,
    /// Present if it changes the plasma and not the scheme: its heading, and its side effects.
    pub account: Option<(String, Vec<String>)>,
}

impl Trial {
    /// Judges a deck as `check` does. `None` if the model fails, or nothing says for how long it grows.
    pub fn of(candidate: Candidate, drafted: Drafted, cost: f64, goal: Goal) -> Option<Self> {
        let growth = Growth::of(&candidate.problem, goal).ok()?;
        (!growth.is_endless).then_some(Self {
            candidate,
            drafted,
            growth,
            cost,
            perturbed: None,
            account: None,
        })
    }
}

/// A kind, and whether the boost or the build is new. Each gives one option at most.
type Family = (Kind, bool);

struct Entry<'a> {
    draft: Draft<'a>,
    /// No option from this draft ranks lower.
    rank: f64,
    /// The smoothings that are still open, once they have been listed.
    open: Option<Vec<(Smoothing, f64)>>,
    /// The cheapest at which a glance finds nothing wrong.
    promising: Option<Smoothing>,
}

pub(crate) struct Search<'a> {
    planner: &'a Planner<'a>,
    options: &'a Options,
    goal: Goal,
    /// The options that are sought.
    wanted: usize,
    progress: Progress<'a>,
    hints: Vec<Wavenumber>,
    glances: usize,
    judged: usize,
    /// The smoothings with which a correction, box by box, has missed the goal. A glance does not see that.
    too_rough: Vec<(Remedy, Smoothing)>,
    cures: Vec<(Family, Trial)>,
    /// The drafts that fall short, with their most smoothing and its rough e-foldings.
    misses: Vec<(Draft<'a>, Smoothing, f64)>,
}

impl Draft<'_> {
    fn family(&self) -> Family {
        (self.kind(), self.planner.is_derived())
    }

    fn rank(&self, cost: f64) -> f64 {
        let is_own = is_same(self.problem.dt, self.planner.base.dt);
        let is_warned = self
            .planner
            .dialect
            .draws_warning(self.planner, &self.problem);
        cost * if is_own { 1.0 } else { NEW_STEP } * if is_warned { WARNED } else { 1.0 }
    }
}

impl<'a> Search<'a> {
    pub fn new(
        planner: &'a Planner<'a>,
        (options, goal): (&'a Options, Goal),
        progress: Progress<'a>,
    ) -> Self {
        Self {
            planner,
            options,
            goal,
            wanted: OPTIONS,
            progress,
            hints: Vec::new(),
            glances: 0,
            judged: 0,
            too_rough: Vec::new(),
            cures: Vec::new(),
            misses: Vec::new(),
        }
    }

    /// The options, best first. `boosted` edit the deck at other boosts.
    pub fn run(&mut self, present: &Growth, boosted: &'a [Planner<'a>]) -> Vec<Trial> {
        self.remember(present);
        let mut recipes = self.planner.dialect.recipes(self.planner);
        // A bunch is to be cured, which must not cost the laser its pace.
        let spares_laser = present.harmed_bunch().is_some();
        if spares_laser {
            let exact = recipes
                .iter()
                .map(|one| Recipe::new(one.remedy, Step::OverCell(ONE_CELL)));
            recipes.extend(exact.collect::<Vec<_>>());
        }
        let at_other_boosts = |schemes: &[Remedy]| -> Vec<Draft<'a>> {
            let chosen = recipes.iter().filter(|one| schemes.contains(&one.remedy));
            let chosen: Vec<Recipe> = chosen.copied().collect();
            boosted
                .iter()
                .flat_map(|planner| draft::all(planner, &chosen))
                .collect()
        };
        let mut drafts = draft::all(self.planner, &recipes);
        let (base, loss) = (self.planner.base, self.options.loss);
        drafts.retain(|one| !spares_laser || effects::spares_the_laser(base, &one.problem, loss));
        drafts.extend(at_other_boosts(&[Remedy::Own]));
        self.explore(drafts);
        if self.cures.len() < OPTIONS {
            let near = self
                .nearest()
                .into_iter()
                .map(|(draft, _)| draft.recipe.remedy);
            let near = near.filter(|&scheme| scheme != Remedy::Own);
            let drafts = at_other_boosts(&near.take(OPTIONS).collect::<Vec<_>>());
            self.explore(drafts);
        }
        self.best(present)
    }

    /// The best option with any of these other `builds` of the code.
    pub fn rebuilt(mut self, present: &Growth, builds: &'a [Planner<'a>]) -> Option<Trial> {
        self.wanted = 1;
        self.remember(present);
        let drafts =
            |planner: &'a Planner<'a>| draft::all(planner, &planner.dialect.recipes(planner));
        self.explore(builds.iter().flat_map(drafts).collect());
        self.best(present).pop()
    }

    /// Those that reach the goal, or else those that come nearest.
    fn best(&mut self, present: &Growth) -> Vec<Trial> {
        let mut best: Vec<Trial> = self.cures.drain(..).map(|(_, trial)| trial).collect();
        best.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        if best.is_empty() {
            let near = self.nearest().into_iter().filter_map(|(draft, smoothing)| {
                Some((draft.family(), self.judge_most(draft, smoothing)?))
            });
            let mut near: Vec<_> = near.take(2 * self.wanted + 1).collect();
            near.sort_by(|a, b| a.1.growth.worst().total_cmp(&b.1.growth.worst()));
            let mut seen = Vec::new();
            near.retain(|(family, _)| is_new(&mut seen, *family));
            best = near.into_iter().map(|(_, trial)| trial).collect();
            best.retain(|one| one.growth.worst() < present.worst());
            best.dedup_by(|a, b| is_same_run(&a.candidate.problem, &b.candidate.problem));
            // The cubic, or a glance with few aliases, can miss the goal where `check` does not.
            let reaches = |one: &Trial| one.growth.worst() < self.goal.limit();
            if best.first().is_some_and(reaches) {
                best.retain(reaches);
                best.sort_by(|a, b| a.cost.total_cmp(&b.cost));
                best.iter_mut().for_each(perturb);
            }
            best.truncate(self.wanted);
        }
        best
    }

    /// For each remedy in an uncured family, the draft with the least growth, the least first.
    pub(super) fn nearest(&self) -> Vec<(&Draft<'a>, Smoothing)> {
        let mut misses: Vec<_> = self.misses.iter().collect();
        misses.sort_by(|a, b| a.2.total_cmp(&b.2));
        let mut seen = Vec::new();
        misses.retain(|(draft, ..)| {
            self.cures.iter().all(|cure| cure.0 != draft.family())
                && is_new(&mut seen, (draft.recipe.remedy, draft.planner.is_derived()))
        });
        misses.into_iter().map(|miss| (&miss.0, miss.1)).collect()
    }

    fn explore(&mut self, drafts: Vec<Draft<'a>>) {
        let entry = |draft: Draft<'a>| Entry {
            rank: draft.rank(cost::of(draft.planner, &draft.problem)),
            draft,
            open: None,
            promising: None,
        };
        let mut queue: Vec<Entry> = drafts.into_iter().map(entry).collect();
        while self.cures.len() < self.wanted && self.judged < JUDGED {
            (self.progress)(self.cures.len() as u64, self.wanted as u64);
            let cheapest =
                (0..queue.len()).min_by(|&a, &b| queue[a].rank.total_cmp(&queue[b].rank));
            let Some(entry) = cheapest.map(|index| queue.remove(index)) else {
                break;
            };
            if self.cures.iter().any(|cure| cure.0 == entry.draft.family()) {
                continue;
            }
            let again = match entry.promising {
                Some(smoothing) => self.confirm(entry, smoothing),
                None if self.glances < GLANCES => self.screen(entry),
                None => None,
            };
            // Of equal ranks, the one that is further along goes first.
            queue.splice(0..0, again);
        }
    }

    /// Finds the cheapest smoothing that a glance lets pass. More smoothing nearly always means less
    /// growth, so the most is tried first, and the filters of each shape are bisected.
    fn screen(&mut self, mut entry: Entry<'a>) -> Option<Entry<'a>> {
        let (draft, goal) = (&entry.draft, self.goal.limit());
        let open = entry
            .open
            .get_or_insert_with(|| draft.smoothings(self.options.loss));
        let (most, mut least_cost) = *open.last()?;
        let mut seen = HashMap::new();
        let mut efolds = |smoothing: Smoothing| -> f64 {
            *seen
                .entry((smoothing.shape, smoothing.passes))
                .or_insert_with(|| {
                    self.glances += 1;
                    let look = Look::Glance {
                        hints: &self.hints,
                        stops: true,
                    };
                    Rough::of(&draft.smoothed(smoothing), look, self.goal)
                        .map_or(f64::INFINITY, Rough::worst)
                })
        };
        let cubic = (draft.is_guess && self.goal != Goal::Harmless)
            .then(|| Rough::of(&draft.smoothed(most), Look::Cubic, self.goal));
        let hopeless = cubic
            .flatten()
            .map(Rough::worst)
            .filter(|&n| n > CUBIC_MARGIN * goal);
        let at_most = hopeless.unwrap_or_else(|| efolds(most));
        if at_most >= goal {
            self.misses.push((entry.draft, most, at_most));
            return None;
        }
        let mut least = most;
        for filters in open.chunk_by(|a, b| a.0.shape == b.0.shape) {
            let filters = &filters[..filters.partition_point(|one| one.1 < least_cost)];
            if filters.last().is_some_and(|one| efolds(one.0) < goal) {
                let weaker = &filters[..filters.len() - 1];
                (least, least_cost) = filters[weaker.partition_point(|one| efolds(one.0) >= goal)];
            }
        }
        (entry.rank, entry.promising) = (draft.rank(least_cost), Some(least));
        Some(entry)
    }

    /// Judges a promising draft. Gives it back if more smoothing may still do.
    fn confirm(&mut self, mut entry: Entry<'a>, smoothing: Smoothing) -> Option<Entry<'a>> {
        let (goal, mut open) = (self.goal.limit(), entry.open.take()?);
        let remedy = entry.draft.recipe.remedy;
        let is_too_rough = |one: Smoothing| {
            (self.too_rough.iter()).any(|known| known.0 == remedy && known.1.covers(one))
        };
        if boxes::corrects(&entry.draft.problem) && is_too_rough(smoothing) {
            open.retain(|one| !is_too_rough(one.0));
            (entry.open, entry.promising) = (Some(open), None);
            return Some(entry);
        }
        let trial = self.judge(&entry.draft, smoothing);
        self.judged += usize::from(trial.is_some());
        let Some(mut trial) = trial else {
            // The code does not take this shape, or this filter, with the rest.
            let own = entry.draft.planner.base.setup();
            entry.draft.planner.prepare(&entry.draft.recipe)?;
            open.retain(|one| {
                !one.0.covers(smoothing) || one.0.shape == own.shape && smoothing.shape > own.shape
            });
            (entry.open, entry.promising) = (Some(open), None);
            return Some(entry);
        };
        self.remember(&trial.growth);
        if trial.growth.worst() >= goal {
            trial = boxes::cured(self.planner, &trial, self.options.loss).unwrap_or(trial);
        }
        if trial.growth.worst() >= goal {
            let is_driven = trial
                .growth
                .boxes
                .as_ref()
                .is_some_and(|own| !own.in_vacuum);
            if is_driven && boxes::corrects(&trial.candidate.problem) {
                self.too_rough.push((remedy, smoothing));
                self.judged -= usize::from(self.too_rough.len() <= JUDGED_FOR_BOXES);
            }
            open.retain(|one| !smoothing.covers(one.0));
            if open.is_empty() {
                self.misses
                    .push((entry.draft, smoothing, trial.growth.worst()));
                return None;
            }
            (entry.open, entry.promising) = (Some(open), None);
            return Some(entry);
        }
        if judge::looks_fragile(&trial.candidate.problem, &self.hints, self.goal) {
            trial = self.firmer(&entry.draft, smoothing, open).unwrap_or(trial);
        }
        let is_known =
            |cure: &(_, Trial)| is_same_run(&cure.1.candidate.problem, &trial.candidate.problem);
        if !self.cures.iter().any(is_known) {
            perturb(&mut trial);
            self.cures.push((entry.draft.family(), trial));
        }
        None
    }

    /// The draft with a little more smoothing, so that it survives errors of 1%.
    fn firmer(
        &mut self,
        draft: &Draft,
        fragile: Smoothing,
        mut open: Vec<(Smoothing, f64)>,
    ) -> Option<Trial> {
        let goal = self.goal.limit();
        let most = ROBUSTNESS * open.iter().find(|one| one.0 == fragile)?.1;
        open.retain(|&(one, cost)| one != fragile && one.covers(fragile) && cost <= most);
        open.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut open = open.into_iter().map(|one| one.0);
        let firm =
            open.find(|&one| !judge::looks_fragile(&draft.smoothed(one), &self.hints, self.goal))?;
        self.judge(draft, firm)
            .filter(|trial| trial.growth.worst() < goal)
    }

    /// Judges a draft with the `most` smoothing, or with the most that its code takes.
    fn judge_most(&self, draft: &Draft, most: Smoothing) -> Option<Trial> {
        self.judge(draft, most).or_else(|| {
            let less = draft.smoothings(self.options.loss).into_iter().rev();
            let mut less = less
                .map(|one| one.0)
                .filter(|&one| one != most && most.covers(one));
            less.find_map(|one| self.judge(draft, one))
        })
    }

    /// Reads the deck with a draft's edits, and judges it. `None` if it is not to be offered.
    pub(super) fn judge(&self, draft: &Draft, smoothing: Smoothing) -> Option<Trial> {
        let (root, planner) = (self.planner, draft.planner);
        let new = planner.smoothed(&planner.prepare(&draft.recipe)?, smoothing)?;
        let cost = cost::of(planner, &new.problem) / cost::of(root, root.base);
        let candidate = root.adopt(planner, new)?;
        let drafted = Drafted {
            shape: smoothing.shape,
            cells: draft.problem.axes.iter().map(|axis| axis.cells).collect(),
            is_boosted: planner.base.boost.gamma != root.base.boost.gamma,
        };
        if !effects::spares_the_physics(root.base, &candidate.problem, self.options.loss)
            || !gate::admits(root, &candidate, &drafted)
        {
            return None;
        }
        Trial::of(candidate, drafted, cost, self.goal)
    }

    fn remember(&mut self, growth: &Growth) {
        self.hints.splice(0..0, growth.wavenumbers.iter().copied());
        self.hints.truncate(HINTS);
    }
}

pub(crate) fn is_new<T: PartialEq>(seen: &mut Vec<T>, one: T) -> bool {
    let is_new = !seen.contains(&one);
    seen.push(one);
    is_new
}

pub(crate) fn perturb(trial: &mut Trial) {
    let (problem, growth) = (&trial.candidate.problem, &trial.growth);
    trial.perturbed = Some(judge::perturbed(problem, &growth.wavenumbers, growth.goal));
}
