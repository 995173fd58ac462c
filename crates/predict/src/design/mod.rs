//! The best stencil, filter and step for this deck.

mod evolve;
mod families;
mod figure;
mod judged;
mod knobs;
mod physics;
mod published;
mod search;
mod space;
mod words;

use std::collections::BTreeMap;

use ncikit_deck::Problem;
use serde::Serialize;

use crate::advise::judge::Growth;
use crate::advise::kind::Kind;
use crate::advise::listing::Present;
use crate::advise::planner::Planner;
use crate::advise::{self, Advice, Cure};
use crate::check::Harm;
use crate::text::significant;
use crate::{Deck, Error, Progress, Result};
use evolve::{Aim, compare};
use families::Families;
use judged::{Judged, Origin};
pub use physics::Physics;
use search::Search;

const MOST_EFFORT: f64 = 100.0;
/// The most options.
const OPTIONS: usize = 3;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The goal, the kept keys and the loss, as for `advise`.
    pub goal: advise::Options,
    /// In place of the least cost that reaches the goal: the least growth at this cost. The deck as it is
    /// costs 1.
    pub cost: Option<f64>,
    /// See [`Physics::group_velocity`]. With a laser, the default is the deck's own error and the share
    /// `goal.loss` of what the plasma slows the laser by. Without one, it is the largest of the deck's own,
    /// that of `advise`'s first option, and 0.05.
    pub group_velocity: Option<f64>,
    /// See [`Physics::anisotropy`]. The default is the largest of the deck's own, that of `advise`'s first
    /// option, and 0.02.
    pub anisotropy: Option<f64>,
    /// See [`Physics::width`]. The default is no bound.
    pub width: Option<usize>,
    /// A factor on the search's length. The default is 1.
    pub effort: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            goal: advise::Options::default(),
            cost: None,
            group_velocity: None,
            anisotropy: None,
            width: None,
            effort: 1.0,
        }
    }
}

/// The best schemes that were found. The growth figures are those of [`crate::check::check`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Design {
    /// The deck's name and its overrides.
    pub deck: String,
    /// The e-foldings to stay under, unless the goal is a harmless run.
    pub goal: f64,
    pub harmless: bool,
    /// The cost that was asked for, if one was.
    pub cost: Option<f64>,
    /// Of the deck as it is.
    pub growth_per_step: f64,
    /// Of the deck as it is.
    pub efolds: f64,
    /// Of the deck as it is.
    pub harm: Harm,
    /// Of the deck as it is.
    pub physics: Physics,
    pub bounds: Physics,
    /// Whether the first option, or without one the deck as it is, reaches the goal with errors of 1%.
    pub reached: bool,
    /// The best first, each of another kind. Empty if nothing does better than the deck.
    pub options: Vec<Scheme>,
    /// The best of `advise`'s options that keeps to the same bounds.
    pub recipe: Option<Point>,
    /// The best published stencil within them, with its step, its shape and the usual filter optimised.
    /// `None` if the code takes no stencil of the user's own.
    pub published: Option<Point>,
    /// The least growth that was found at each cost, the cheapest first.
    pub curve: Vec<Point>,
    /// A sentence for each assumption.
    pub notes: Vec<String>,
    #[serde(skip)]
    advice: Advice,
    #[serde(skip)]
    is_above_limit: bool,
    #[serde(skip)]
    present: Present,
    #[serde(skip)]
    base: Problem,
}

/// One design: an option as `advise` gives them, and what it does to the physics.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Scheme {
    #[serde(flatten)]
    pub cure: Cure,
    pub physics: Physics,
    /// The most e-foldings with errors of 1% in γ, density and step. `None` if the goal is a harmless run,
    /// or if a bunch's radiation counts in it.
    pub efolds_with_errors: Option<f64>,
    #[serde(skip)]
    problem: Problem,
}

/// A scheme on the curve of cost against growth.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// Over that of the deck as it is.
    pub cost: f64,
    pub growth_per_step: f64,
    /// In the full crossing, if the run stops short of it.
    pub efolds: f64,
    /// As [`Scheme::efolds_with_errors`].
    pub efolds_with_errors: Option<f64>,
    pub harm: Harm,
    /// As [`Cure::edits`].
    pub edits: BTreeMap<String, String>,
}

/// Optimises every number that the deck's code lets it choose. The same deck and options give the same
/// design, on any number of threads.
pub fn design(deck: &Deck, options: &Options, progress: Progress) -> Result<Design> {
    options.validate()?;
    let base = deck.problem()?;
    if base.bunches.is_empty()
        && base
            .all_places()
            .all(|place| place.setup.species.is_empty())
    {
        let title = deck.title();
        return Err(Error::invalid(format_args!(
            "{title}: the deck has no plasma and no bunch, so there is nothing to design for"
        )));
    }
    let advice = advise::advise(deck, &options.goal, &|_, _| {})?;
    let mut planner = Planner::new(deck, &base, &options.goal.keep)?;
    let growth = Growth::of(&base, options.goal.goal())?;
    let advised = advice.options.first();
    let advised = advised.and_then(|cure| planner.resolve(&mut Vec::from_iter(cure.edits.clone())));
    let longest = space::longest_step(&planner, &base);
    let bounds = Physics::bounds((&base, longest), advised.as_ref(), options);
    let aim = options.cost.map_or(Aim::Under(1.0), Aim::Costing);

    // What the code refuses may be beyond any design.
    if !base.refusals.is_empty() && Families::of(&planner, &bounds, [1, 1]).is_empty() {
        planner.inherit_refusals();
    }
    let families = Families::of(&planner, &bounds, [1, 1]);
    let search = |families: &Families, effort: f64| {
        Search::new((&planner, &bounds, &growth), effort, progress).run(families, aim)
    };
    let mut all = search(&families, options.effort);
    // Finer cells reach a goal soon and dearly, so they would crowd the others out of one race.
    let is_enough = aim.cap().is_none() && all.iter().any(|one| one.measure() < 1.0);
    let finer = advised.as_ref().map(|run| {
        let across = 1.min(base.axes.len() - 1);
        [0, across].map(|axis| (run.axes[axis].cells / base.axes[axis].cells).max(1))
    });
    if let Some(finer) = finer.filter(|finer| *finer != [1, 1] && !is_enough) {
        all.extend(search(
            &Families::of(&planner, &bounds, finer),
            options.effort / 2.0,
        ));
    }
    let recipes = advice.options.iter().chain(&advice.free_edit);
    all.extend(
        recipes.filter_map(|cure| Judged::of_recipe((&planner, &bounds, growth.goal), cure)),
    );
    all.sort_by(|a, b| compare(a.rank(aim), b.rank(aim)));

    let best = |is_own: fn(&Origin) -> bool| {
        let own = all
            .iter()
            .find(|one| is_own(&one.origin) && one.rank(aim)[0] == 0.0);
        own.map(Point::of)
    };
    let recipe = best(|origin| matches!(origin, Origin::Recipe(_)));
    let published = best(|origin| matches!(origin, Origin::Published));
    let curve = frontier(&all);
    let is_admitted = |cure: &Cure| {
        (all.iter())
            .any(|one| matches!(&one.origin, Origin::Recipe(own) if own.edits == cure.edits))
    };
    let left_out = advised.filter(|_| !advice.options.first().is_some_and(is_admitted));
    let left_out = left_out.map(|run| words::left_out(&base, &run, &bounds));
    let notes = [
        Vec::from_iter(left_out),
        words::notes(&base, &growth, families.is_empty()),
    ]
    .concat();
    let own_measure = growth.worst() / growth.goal.limit();
    let physics = Physics::of(&base, &base);
    let chosen = chosen(
        all,
        &base,
        aim,
        aim.rank(physics.excess(&bounds), 1.0, own_measure),
    );
    Ok(Design {
        deck: deck.title(),
        goal: advice.goal,
        harmless: advice.harmless,
        cost: options.cost,
        growth_per_step: growth.per_step,
        efolds: growth.efolds,
        harm: growth.harm.clone(),
        physics,
        bounds,
        reached: chosen.first().map_or(own_measure, Judged::measure) < 1.0,
        notes,
        options: Vec::from_iter(
            chosen
                .into_iter()
                .map(|one| Scheme::of(&planner, &growth, one)),
        ),
        recipe,
        published,
        curve,
        advice,
        is_above_limit: growth.is_above_limit,
        present: Present::of(&base, &growth),
        base: base.clone(),
    })
}

/// The best of each kind that ranks above the deck as it is. `all` has the best first.
fn chosen(mut all: Vec<Judged>, base: &Problem, aim: Aim, own: [f64; 3]) -> Vec<Judged> {
    /// A design must save this share of the cost, or of the growth, to be worth its edits.
    const WORTH: f64 = 0.98;
    let is_reached = aim.cap().is_none() && all.first().is_some_and(|best| best.measure() < 1.0);
    let mut kinds = Vec::new();
    all.retain(|one| {
        let [excess, first, second] = one.rank(aim);
        let is_better =
            own[0] > 0.0 || first < WORTH * own[1] || (first <= own[1] && second < WORTH * own[2]);
        let kind = Kind::of(base, &one.trial.candidate.problem);
        let is_kept = excess == 0.0
            && is_better
            && !kinds.contains(&kind)
            && (one.measure() < 1.0 || !is_reached);
        kinds.extend(is_kept.then_some(kind));
        is_kept
    });
    all.truncate(OPTIONS);
    all
}

/// By rising cost, each design that grows clearly less than every cheaper one, and the best, which
/// is the first of `all`.
fn frontier(all: &[Judged]) -> Vec<Point> {
    let mut by_cost = Vec::from_iter(all);
    by_cost.sort_by(|a, b| a.trial.cost.total_cmp(&b.trial.cost));
    let mut kept: Vec<&Judged> = Vec::new();
    for one in by_cost {
        let least = kept.last().map_or(f64::INFINITY, |last| last.measure());
        let is_best = std::ptr::eq(one, &all[0]);
        if one.measure() < if is_best { least } else { 0.9 * least } {
            kept.pop_if(|last| one.trial.cost < 1.002 * last.trial.cost);
            kept.push(one);
        }
    }
    kept.into_iter().map(Point::of).collect()
}

impl Options {
    fn validate(&self) -> Result<()> {
        let refuse = |what: &str, must: &str, value: f64| {
            let value = significant(value, 6);
            Err(Error::invalid(format_args!(
                "{what} must be {must}, not {value}"
            )))
        };
        if let Some(cost) = self.cost.filter(|cost| !(*cost > 0.0 && cost.is_finite())) {
            return refuse("the cost", "a positive multiple of the deck's own", cost);
        }
        if self.cost.is_some() && self.goal.harmless {
            return Err(Error::invalid(
                "a harmless run is sought at the least cost, and not at a given one",
            ));
        }
        let errors = [
            ("the error in the group velocity", self.group_velocity),
            ("the anisotropy", self.anisotropy),
        ];
        for (what, error) in errors {
            if let Some(error) = error.filter(|error| !(0.0..=1.0).contains(error)) {
                return refuse(what, "a share of c from 0 to 1", error);
            }
        }
        if self.width == Some(0) {
            return refuse("the width", "1 cell or more", 0.0);
        }
        if !(self.effort > 0.0 && self.effort <= MOST_EFFORT) {
            return refuse(
                "the effort",
                &format!("above 0, and {MOST_EFFORT} at most"),
                self.effort,
            );
        }
        Ok(())
    }
}

impl Point {
    fn of(judged: &Judged) -> Self {
        let (trial, growth) = (&judged.trial, &judged.trial.growth);
        Self {
            cost: trial.cost,
            growth_per_step: growth.per_step,
            efolds: growth.most_efolds(),
            efolds_with_errors: judged.efolds_with_errors(),
            harm: growth.harm.clone(),
            edits: trial.candidate.edits.iter().cloned().collect(),
        }
    }
}

impl Scheme {
    fn of(planner: &Planner, present: &Growth, judged: Judged) -> Self {
        let (physics, efolds_with_errors) = (judged.physics, judged.efolds_with_errors());
        let problem = judged.trial.candidate.problem.clone();
        let mut cure = match judged.origin {
            Origin::Recipe(cure) => *cure,
            _ => Cure::of(planner, present, judged.trial),
        };
        let first = cure.warnings.len();
        cure.side_effects
            .splice(first..first, words::resolution(planner.base, &problem));
        Self {
            cure,
            physics,
            efolds_with_errors,
            problem,
        }
    }
}

#[cfg(feature = "files")]
impl Design {
    /// As [`Advice::write`].
    pub fn write(&self, cure: Option<&Cure>, output: &crate::Output) -> Result<()> {
        self.advice.write(cure, output)
    }
}
