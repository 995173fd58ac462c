//! A design that has been read from the deck, and judged as `check` does.

use ncikit_deck::Problem;

use super::evolve::Aim;
use super::physics::Physics;
use super::rules::{Rules, Unfit, keeps_the_step, longest_step};
use crate::advise::cost;
use crate::advise::gate::{self, Drafted};
use crate::advise::kind::Kind;
use crate::advise::planner::Candidate;
use crate::advise::search::{Trial, perturb};

/// What the five digits of a step can add to a bounded error, or to the cost.
const TYPED: f64 = 1e-3;

pub(super) struct Judged {
    pub trial: Trial,
    pub physics: Physics,
    pub kind: Kind,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Free,
    /// A published stencil, with the step, the shape and the usual filter optimised.
    Published,
    /// One of `advise`'s options.
    Recipe,
}

impl Judged {
    /// The edited deck must be the run that was `foreseen`.
    pub fn of(rules: &Rules, candidate: Candidate, foreseen: &Problem) -> Result<Self, Unfit> {
        let planner = rules.planner;
        let drafted = Drafted {
            shape: foreseen.setup().shape,
            cells: foreseen.axes.iter().map(|axis| axis.cells).collect(),
            is_boosted: false,
        };
        let cost = cost::of(planner, &candidate.problem) / cost::of(planner, planner.base);
        Self::finished(rules, trial(rules, candidate, drafted, cost)?, Origin::Free)
    }

    /// One of `advise`'s options, held to the same rules. A step that lacks the margin is shortened.
    pub fn of_recipe(rules: &Rules, recipe: Trial) -> Result<Self, Unfit> {
        let (mut candidate, mut cost) = (recipe.candidate.clone(), recipe.cost);
        let breach = admit(rules, &candidate.problem).err();
        match breach {
            None if recipe.growth.goal == rules.goal => {
                return Self::finished(rules, recipe, Origin::Recipe);
            }
            Some(Unfit::Margin) => {
                let (shorter, dearer) = with_margin(rules, candidate).ok_or(Unfit::Margin)?;
                (candidate, cost) = (shorter, cost * dearer);
            }
            _ => {}
        }
        let mut trial = trial(rules, candidate, recipe.drafted, cost)?;
        trial.account = recipe.account.map(|(mut heading, effects)| {
            heading.extend(breach.map(|_| ", and a step with a margin to its limit"));
            (heading, effects)
        });
        Self::finished(rules, trial, Origin::Recipe)
    }

    fn finished(rules: &Rules, mut trial: Trial, origin: Origin) -> Result<Self, Unfit> {
        if trial.growth.is_above_limit {
            return Err(Unfit::Margin);
        }
        if trial.perturbed.is_none() {
            perturb(&mut trial);
        }
        let (base, new) = (rules.planner.base, &trial.candidate.problem);
        Ok(Self {
            physics: Physics::of(base, new),
            kind: Kind::of(base, new),
            trial,
            origin,
        })
    }

    /// The goal's measure over its limit, at its worst with errors of 1%.
    pub fn measure(&self) -> f64 {
        let growth = &self.trial.growth;
        growth.worst().max(self.trial.perturbed.unwrap_or(0.0)) / growth.goal.limit()
    }

    /// `None` unless the measure is the e-foldings, and not a harm or a bunch's radiation.
    pub fn efolds_with_errors(&self) -> Option<f64> {
        /// Errors of 1% change a bunch's radiation by less than this factor.
        const RADIATION: f64 = 1.1;
        let growth = &self.trial.growth;
        let efolds = growth.goal.efolds()? * self.measure();
        (RADIATION * growth.goal.of_radiation(&growth.bunches) <= efolds).then_some(efolds)
    }

    /// At a given cost, the growth as the deck is typed counts as much as that with errors.
    pub fn rank(&self, aim: Aim) -> [f64; 3] {
        let measure = match aim {
            Aim::Under(_) => self.measure(),
            Aim::Costing(_) => (self.measure() + as_typed(&self.trial)) / 2.0,
        };
        rank(aim, self.trial.cost, measure)
    }

    /// As a user would rank it who sets it beside the answer of `advise`.
    pub fn rank_as_typed(trial: &Trial, aim: Aim) -> [f64; 3] {
        rank(aim, trial.cost, as_typed(trial))
    }
}

fn as_typed(trial: &Trial) -> f64 {
    trial.growth.worst() / trial.growth.goal.limit()
}

fn rank(aim: Aim, cost: f64, measure: f64) -> [f64; 3] {
    let rounded = aim.cap().map(|cap| Aim::Costing(cap * (1.0 + TYPED)));
    rounded.unwrap_or(aim).rank(0.0, cost, measure)
}

/// Whether a deck that has been read keeps the rules, but for the rounding of its digits.
fn admit(rules: &Rules, new: &Problem) -> Result<(), Unfit> {
    let excess = rules.excess(new, longest_step(rules.planner, new) * (1.0 + TYPED));
    let excess = excess.and_unless(keeps_the_step(rules.planner, new), Unfit::KeptStep);
    match excess.cause {
        Some(cause) if cause == Unfit::Margin || excess.size > TYPED => Err(cause),
        _ => Ok(()),
    }
}

fn trial(rules: &Rules, candidate: Candidate, drafted: Drafted, cost: f64) -> Result<Trial, Unfit> {
    admit(rules, &candidate.problem)?;
    if !gate::admits(rules.planner, &candidate, &drafted) {
        return Err(Unfit::Misread);
    }
    Trial::of(candidate, drafted, cost, rules.goal).ok_or(Unfit::Unmodelled)
}

/// The same at the longest step that keeps the margin, and the factor on its cost.
fn with_margin(rules: &Rules, candidate: Candidate) -> Option<(Candidate, f64)> {
    let variant = rules.planner.variant(candidate.edits)?;
    let planner = rules.planner.derived(&variant);
    let shorter = planner.timed(Vec::new(), |now| longest_step(&planner, now))?;
    let dearer = cost::of(&planner, &shorter.problem) / cost::of(&planner, planner.base);
    Some((rules.planner.adopt(&planner, shorter)?, dearer))
}
