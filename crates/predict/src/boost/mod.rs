//! Which boost is fastest and still clean?

mod figure;
mod words;

use std::collections::BTreeMap;
use std::io::{self, Write};

use ncikit_deck::Problem;
use ncikit_deck::advice::Line;
use serde::Serialize;

use crate::advise::judge::{Goal, Growth};
use crate::advise::lab::Pace;
use crate::advise::planner::Planner;
use crate::advise::{Lab, cost, gate};
use crate::check::look_alikes::unresolved_plasma;
use crate::check::{Harm, Level};
use crate::internal::csv;
use crate::text::significant;
use crate::{Deck, Error, Progress, Result};

/// The boosts that are tried first, in each decade.
const LADDER: [f64; 6] = [1.0, 1.5, 2.0, 3.0, 5.0, 7.0];
/// The gap beside the best of them is halved at most so often.
const HALVINGS: usize = 4;
/// The deck keeps its own boost unless that costs so many times the best.
const TIE: f64 = 1.1;
/// The limits on what is asked for.
const MOST_BOOSTS: usize = 200;
const HIGHEST: f64 = 1e4;

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// A run is clean if its harm is `none`, or with this, if it gains fewer e-foldings and spares its bunches.
    pub efolds: Option<f64>,
    /// The Lorentz factors to try besides the deck's own. The default goes from 1 to that of the wake.
    pub boosts: Vec<f64>,
}

/// The deck in other frames, with its own scheme, its cells in the lab and its length in the lab.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Boosts {
    /// The deck's name and its overrides.
    pub deck: String,
    /// The e-foldings that a clean run stays under. `None` if it is clean by its harm.
    pub goal: Option<f64>,
    /// The deck's own boost.
    pub gamma: f64,
    /// The Lorentz factor of the laser's group velocity in the plasma, if the deck has both.
    pub wake_gamma: Option<f64>,
    /// The fastest that is clean, if any is, or the deck's own if that is clean and within 10% of it.
    pub best: Option<Point>,
    /// By rising boost.
    pub points: Vec<Point>,
    /// The reasons to doubt the best.
    pub warnings: Vec<String>,
    /// A sentence for each assumption.
    pub notes: Vec<String>,
    #[serde(skip)]
    advise: String,
}

/// One boost. The growth figures are those of [`crate::check::check`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Point {
    pub gamma: f64,
    /// In the deck's own keys and syntax, so that they serve as overrides.
    pub edits: BTreeMap<String, String>,
    pub steps: u64,
    /// The estimated time of the run over that of the deck as it is.
    pub cost: f64,
    pub growth_per_step: f64,
    /// Over the full crossing, if the run stops short of it.
    pub efolds: f64,
    /// Likewise.
    pub harm: Harm,
    /// Whether its step is above a limit. Then it is never clean.
    pub is_above_limit: bool,
    pub clean: bool,
    pub lab: Option<Lab>,
    #[serde(skip)]
    lines: Vec<Line>,
    #[serde(skip)]
    warning: Option<String>,
}

/// Judges and prices the deck at other boosts, and finds the fastest that is clean.
pub fn boost(deck: &Deck, options: &Options, progress: Progress) -> Result<Boosts> {
    options.validate()?;
    let base = deck.problem()?;
    let mut planner = Planner::new(deck, &base, &[])?;
    planner.inherit_refusals();
    let own = base.boost.gamma;
    require_a_free_boost(deck, &planner)?;
    let goal = options.efolds.map_or(Goal::Harmless, Goal::Efolds);
    let pace = Pace::of(&base).filter(|pace| pace.true_lag > 0.0);
    let wake_gamma = pace.map(|Pace { true_lag: lag, .. }| (lag * (2.0 - lag)).sqrt().recip());

    let is_chosen = !options.boosts.is_empty();
    let mut boosts = if is_chosen {
        options.boosts.clone()
    } else {
        ladder(wake_gamma.unwrap_or(2.0 * own.max(10.0)).max(own))
    };
    boosts.push(own);
    boosts.sort_by(f64::total_cmp);
    boosts.dedup();
    let (mut points, mut refused) = (Vec::new(), Vec::new());
    let total = boosts.len() + if is_chosen { 0 } else { HALVINGS };
    for done in 0..total {
        progress(done as u64, total as u64);
        let Some(gamma) = boosts
            .get(done)
            .copied()
            .or_else(|| next(&points, &refused))
        else {
            break;
        };
        match Point::of(&planner, gamma, goal)? {
            Some(point) => points.push(point),
            None => refused.push(gamma),
        }
        points.sort_by(|a: &Point, b| a.gamma.total_cmp(&b.gamma));
    }
    let best = fastest_clean(&points).map(|index| {
        let is_as_good =
            |one: &&Point| one.gamma == own && one.clean && one.cost <= TIE * points[index].cost;
        points
            .iter()
            .find(is_as_good)
            .unwrap_or(&points[index])
            .clone()
    });
    Ok(Boosts {
        deck: deck.title(),
        goal: options.efolds,
        gamma: own,
        wake_gamma,
        warnings: words::warnings(&base, best.as_ref()),
        notes: words::notes(&base, wake_gamma, &refused),
        best,
        points,
        advise: deck.command("advise"),
    })
}

impl Options {
    fn validate(&self) -> Result<()> {
        let refuse = |message: String| Err(Error::invalid(message));
        if let Some(goal) = self
            .efolds
            .filter(|&goal| !(goal > 0.0 && goal.is_finite()))
        {
            let goal = significant(goal, 6);
            return refuse(format!(
                "the goal must be a positive number of e-foldings, not {goal}"
            ));
        }
        if let Some(&gamma) = (self.boosts.iter()).find(|gamma| !(1.0..=HIGHEST).contains(*gamma)) {
            let gamma = significant(gamma, 6);
            return refuse(format!(
                "a boost must be a Lorentz factor from 1 to {HIGHEST}, not {gamma}"
            ));
        }
        if self.boosts.len() > MOST_BOOSTS {
            return refuse(format!("give {MOST_BOOSTS} boosts at most"));
        }
        Ok(())
    }
}

fn require_a_free_boost(deck: &Deck, planner: &Planner) -> Result<()> {
    let (base, dialect) = (planner.base, planner.dialect);
    let reason = match dialect.fixed_boost(planner) {
        Some(reason) => reason,
        None if base.steps.is_none() => format!("it sets no end; give {}", dialect.end_keys()),
        None if base.steps == Some(0) => "it takes no step".into(),
        None => return Ok(()),
    };
    Err(Error::invalid(format_args!(
        "{}: the deck cannot be taken to another boost, as {reason}",
        deck.title()
    )))
}

/// Whole numbers up to the `highest`, which is among them.
fn ladder(highest: f64) -> Vec<f64> {
    let highest = highest.min(HIGHEST).floor();
    let rungs = (0..4).flat_map(|decade| LADDER.map(|rung| (rung * 10f64.powi(decade)).floor()));
    rungs
        .filter(|&rung| rung < highest)
        .chain([highest])
        .collect()
}

fn fastest_clean(points: &[Point]) -> Option<usize> {
    let clean = (0..points.len()).filter(|&index| points[index].clean);
    clean.min_by(|&a, &b| points[a].cost.total_cmp(&points[b].cost))
}

/// The whole number midway between the best and a neighbour that is faster, or else the less dear one.
fn next(points: &[Point], refused: &[f64]) -> Option<f64> {
    let best = fastest_clean(points)?;
    let neighbours = [best.wrapping_sub(1), best + 1].map(|index| points.get(index));
    let cheaper = neighbours
        .into_iter()
        .flatten()
        .min_by(|a, b| a.cost.total_cmp(&b.cost))?;
    let middle = ((points[best].gamma + cheaper.gamma) / 2.0).round();
    let is_last = best + 1 == points.len() && cheaper.cost > points[best].cost;
    let is_new = points.iter().all(|one| one.gamma != middle) && !refused.contains(&middle);
    (is_new && !is_last).then_some(middle)
}

impl Point {
    /// `None` if the code would not run the deck at this boost.
    fn of(planner: &Planner, gamma: f64, goal: Goal) -> Result<Option<Self>> {
        if gamma == planner.base.boost.gamma {
            return Self::judged(planner, planner, Vec::new(), goal).map(Some);
        }
        let variant = planner.boosted(gamma);
        let Some(variant) = variant.filter(|one| gate::runs(planner, &one.candidate.problem))
        else {
            return Ok(None);
        };
        let edits = variant.candidate.edits.clone();
        Self::judged(planner, &planner.derived(&variant), edits, goal).map(Some)
    }

    /// Of the deck that `new` plans, which the `edits` make of the user's.
    fn judged(
        root: &Planner,
        new: &Planner,
        edits: Vec<(String, String)>,
        goal: Goal,
    ) -> Result<Self> {
        let problem: &Problem = new.base;
        let growth = Growth::of(problem, goal)?;
        Ok(Self {
            gamma: problem.boost.gamma,
            steps: problem.steps.unwrap_or(0),
            cost: cost::of(new, problem) / cost::of(root, root.base),
            growth_per_step: growth.per_step,
            efolds: growth.most_efolds(),
            is_above_limit: growth.is_above_limit,
            clean: growth.reaches_goal()
                && (goal != Goal::Harmless || growth.harm.level == Level::None),
            harm: growth.harm,
            lab: Lab::of(problem),
            lines: root.lines(&edits),
            edits: edits.into_iter().collect(),
            warning: unresolved_plasma(problem),
        })
    }
}

impl Boosts {
    /// A row for each boost.
    pub fn write_csv(&self, file: &mut dyn Write) -> io::Result<()> {
        let names = [
            "gamma",
            "steps",
            "cost",
            "growth_per_step",
            "efolds",
            "dephasing",
            "wake",
            "harm",
            "clean",
        ];
        let row = |point: &Point| {
            let mut row = vec![csv::number(point.gamma), point.steps.to_string()];
            row.extend([point.cost, point.growth_per_step, point.efolds].map(csv::number));
            row.push(csv::number(point.lab.and_then(|lab| lab.dephasing)));
            row.push(csv::number(point.lab.and_then(|lab| lab.wake)));
            row.extend([point.harm.level.to_string(), point.clean.to_string()]);
            row
        };
        csv::write(file, &names, self.points.iter().map(row))
    }
}
