//! The best stencil, filter and step for this deck.

mod evolve;
mod families;
mod figure;
mod findings;
mod gauge;
mod judged;
mod knobs;
mod meter;
mod physics;
mod published;
mod rules;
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
use crate::advise::search::Trial;
use crate::advise::{self, Cure, RuledOut};
use crate::check::Harm;
use crate::text::significant;
use crate::{Deck, Error, Progress, Result};
use evolve::Aim;
use families::Families;
use findings::{CLEARLY, Findings, Miss};
use judged::{Judged, Origin};
use meter::{Budget, Meter};
pub use physics::Physics;
use rules::Rules;
use search::Search;

const MOST_EFFORT: f64 = 100.0;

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
    /// The best of `advise`'s options that keeps to the same bounds, with a shorter step if it lacks the margin.
    pub recipe: Option<Point>,
    /// The best published stencil within them, with its step, its shape and the usual filter optimised.
    /// `None` if the code takes no stencil of the user's own.
    pub published: Option<Point>,
    /// The least growth that was found at each cost, the cheapest first.
    pub curve: Vec<Point>,
    /// Each kind of which no scheme keeps to the bounds, the rules and the cost, and each option of `advise`
    /// that would otherwise have done better than the first design.
    pub ruled_out: Vec<RuledOut>,
    /// A sentence for each assumption.
    pub notes: Vec<String>,
    #[serde(skip)]
    #[cfg(feature = "files")]
    input: Deck,
    /// The least cost within the bounds, if that is more than was asked for.
    #[serde(skip)]
    least_cost: Option<f64>,
    #[serde(skip)]
    has_bunches: bool,
    /// The deck as it is reaches the goal.
    #[serde(skip)]
    is_clean: bool,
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
    /// or if a bunch's radiation is nearer to the goal.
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
    require_particles(deck, &base)?;
    let mut planner = Planner::new(deck, &base, &options.goal.keep)?;
    let growth = advise::growth_as_it_is(deck, &base, &options.goal)?;
    let meter = Meter::new(progress);
    let budget = Budget::of(&base, options.effort);
    meter.foresee(budget.advice() + budget.search());
    let recipes = meter.part(budget.advice(), |progress| {
        advise::trials(&mut planner, &growth, &options.goal, progress)
    })?;
    // What the code refuses may be beyond any design.
    if !base.refusals.is_empty() && !families::can_start(&planner) {
        planner.inherit_refusals();
    }
    let advised = recipes.first().map(|one| &one.candidate.problem);
    let longest = rules::sure_step(&planner, &base);
    let bounds = Physics::bounds((&base, longest), advised, options);
    let rules = Rules::new(&planner, bounds, growth.goal);

    let families = Families::of(&rules, [1, 1]);
    let (aim, mut found) = (options.aim(), Findings::default());
    let search = |budget| Search::new(&rules, &growth, budget, &meter);
    search(budget).run(&families, aim, &mut found);
    // Finer cells reach a goal soon and dearly, so they would crowd the others out of one race.
    let is_enough = aim.cap().is_none() && found.has_reached_goal();
    if let Some(finer) = advised
        .and_then(|run| finer(&base, run))
        .filter(|_| !is_enough)
    {
        search(budget.halved()).run(&Families::of(&rules, finer), aim, &mut found);
    }
    let left_out = compete(&rules, recipes, aim, &mut found);
    let notes = words::notes(&base, &growth, families.is_empty());
    let design = Design::of((deck, options), (&rules, &growth), found, left_out);
    Ok(Design { notes, ..design })
}

fn require_particles(deck: &Deck, base: &Problem) -> Result<()> {
    let mut places = base.all_places();
    if base.bunches.is_empty() && places.all(|place| place.setup.species.is_empty()) {
        return Err(Error::invalid(format_args!(
            "{}: the deck has no plasma and no bunch, so there is nothing to design for",
            deck.title()
        )));
    }
    Ok(())
}

/// The factors on the cells along the drift and across it, if the `new` run has more.
fn finer(base: &Problem, new: &Problem) -> Option<[usize; 2]> {
    let across = 1.min(base.axes.len() - 1);
    let factors = [0, across].map(|axis| (new.axes[axis].cells / base.axes[axis].cells).max(1));
    (factors != [1, 1]).then_some(factors)
}

/// Puts `advise`'s options among the designs, and all of them in order. Gives those that would have beaten
/// the best design, and why they may not.
fn compete(rules: &Rules, recipes: Vec<Trial>, aim: Aim, found: &mut Findings) -> Vec<RuledOut> {
    let mut left_out = Vec::new();
    for recipe in recipes {
        let kind = Kind::of(rules.planner.base, &recipe.candidate.problem);
        let rank = Judged::rank_as_typed(&recipe, aim);
        let what = words::recipe(rules.planner, &recipe);
        let dt = recipe.candidate.problem.dt;
        match Judged::of_recipe(rules, recipe) {
            Ok(judged) => {
                let is_shortened = judged.trial.candidate.problem.dt != dt;
                let told = || words::shortened(what, &judged.trial);
                left_out.extend(is_shortened.then(|| (rank, told())));
                found.judged.push(judged);
            }
            Err(why) => {
                left_out.push((rank, words::left_out(what, &why, &rules.bounds)));
                found.misses.push(Miss { kind, why });
            }
        }
    }
    found.sort(aim);
    let best = (found.judged.first()).map(|best| Judged::rank_as_typed(&best.trial, aim));
    left_out.retain(|(rank, _)| rank[0] == 0.0 && best.is_none_or(|best| *rank < best));
    left_out.into_iter().map(|(_, told)| told).collect()
}

impl Design {
    fn of(
        (deck, options): (&Deck, &Options),
        (rules, growth): (&Rules, &Growth),
        found: Findings,
        mut ruled_out: Vec<RuledOut>,
    ) -> Self {
        let (planner, bounds, aim) = (rules.planner, rules.bounds, options.aim());
        let kinds = found.ruled_out(aim);
        ruled_out.extend(kinds.iter().map(|miss| words::ruled_out(miss, &bounds)));
        let [recipe, published] = [Origin::Recipe, Origin::Published]
            .map(|origin| found.best_from(origin, aim).map(Point::of));
        let least_cost = found.cheapest_beyond(aim);
        let own_measure = growth.worst() / growth.goal.limit();
        let physics = Physics::of(planner.base, planner.base);
        // A design that is dearer than a sound deck, and no better, is no point of the curve.
        let is_sound = physics.excess(&bounds) == 0.0;
        let is_beaten = |one: &&Judged| {
            is_sound
                && one.trial.cost >= 1.0
                && one.measure() > CLEARLY * own_measure
                && own_measure >= 1.0
        };
        let curve = found.frontier().into_iter().filter(|one| !is_beaten(one));
        let curve = curve.map(Point::of).collect();
        let chosen = found.chosen(aim, aim.rank(physics.excess(&bounds), 1.0, own_measure));
        Self {
            deck: deck.title(),
            goal: options.goal.efolds,
            harmless: options.goal.harmless,
            cost: options.cost,
            growth_per_step: growth.per_step,
            efolds: growth.efolds,
            harm: growth.harm.clone(),
            physics,
            bounds,
            reached: chosen.first().map_or(own_measure, Judged::measure) < 1.0,
            options: Vec::from_iter(
                chosen
                    .into_iter()
                    .map(|one| Scheme::of(planner, growth, one)),
            ),
            recipe,
            published,
            curve,
            ruled_out,
            notes: Vec::new(),
            #[cfg(feature = "files")]
            input: deck.clone(),
            least_cost,
            is_clean: own_measure < 1.0,
            has_bunches: !growth.bunches.is_empty(),
            is_above_limit: growth.is_above_limit,
            present: Present::of(planner.base, growth),
            base: planner.base.clone(),
        }
    }
}

impl Options {
    fn aim(&self) -> Aim {
        self.cost.map_or(Aim::Under(1.0), Aim::Costing)
    }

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
        self.goal.validate()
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
        let mut cure = Cure::of(planner, present, judged.trial);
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
    /// As [`advise::Advice::write`].
    pub fn write(&self, cure: Option<&Cure>, output: &crate::Output) -> Result<()> {
        advise::write(&self.input, cure, output)
    }
}
