//! A design that has been read from the deck, and judged as `check` does.

use ncikit_deck::Problem;

use super::evolve::Aim;
use super::physics::{Physics, keeps_gauss_law};
use super::space::{keeps_the_step, longest_step};
use crate::advise::gate::{self, Drafted};
use crate::advise::judge::{Goal, Growth};
use crate::advise::planner::{Candidate, Planner};
use crate::advise::search::{Trial, perturb};
use crate::advise::{Cure, cost};

/// What the five digits of a step can add to a bounded error, or to the cost.
const TYPED: f64 = 1e-3;

pub(super) struct Judged {
    pub trial: Trial,
    pub physics: Physics,
    pub origin: Origin,
}

pub(super) enum Origin {
    Free,
    /// A published stencil, with the step, the shape and the usual filter optimised.
    Published,
    /// One of `advise`'s options.
    Recipe(Box<Cure>),
}

impl Judged {
    /// `None` unless the edited deck is the run that was `foreseen`, and within the bounds.
    pub fn of(
        (planner, bounds, goal): (&Planner, &Physics, Goal),
        candidate: Candidate,
        foreseen: &Problem,
    ) -> Option<Self> {
        let (base, new) = (planner.base, &candidate.problem);
        let drafted = Drafted {
            shape: foreseen.setup().shape,
            cells: foreseen.axes.iter().map(|axis| axis.cells).collect(),
            is_boosted: foreseen.boost.gamma != base.boost.gamma,
        };
        let physics = Physics::of(base, new);
        let is_admitted = physics.excess(bounds) <= TYPED
            && new.setup().dt <= longest_step(planner, new) * (1.0 + TYPED)
            && (keeps_gauss_law(new.setup()) || !keeps_gauss_law(base.setup()))
            && keeps_the_step(planner, new)
            && gate::admits(planner, &candidate, &drafted);
        let growth = is_admitted.then(|| Growth::of(new, goal))?.ok()?;
        let mut trial = Trial {
            growth,
            cost: cost::of(planner, new) / cost::of(planner, base),
            candidate,
            drafted,
            perturbed: None,
            account: None,
        };
        perturb(&mut trial);
        Some(Self {
            trial,
            physics,
            origin: Origin::Free,
        })
    }

    /// One of `advise`'s options, held to the same bounds.
    pub fn of_recipe(within: (&Planner, &Physics, Goal), cure: &Cure) -> Option<Self> {
        let mut edits = Vec::from_iter(cure.edits.clone());
        let problem = within.0.resolve(&mut edits)?;
        let foreseen = problem.clone();
        let mut judged = Self::of(within, Candidate { edits, problem }, &foreseen)?;
        (judged.trial.cost, judged.origin) = (cure.cost, Origin::Recipe(Box::new(cure.clone())));
        Some(judged)
    }

    /// The goal's measure over its limit, at its worst with errors of 1%.
    pub fn measure(&self) -> f64 {
        let growth = &self.trial.growth;
        growth.worst().max(self.trial.perturbed.unwrap_or(0.0)) / growth.goal.limit()
    }

    /// `None` unless the measure is the e-foldings.
    pub fn efolds_with_errors(&self) -> Option<f64> {
        let growth = &self.trial.growth;
        let limit = growth.goal.efolds().filter(|_| growth.bunches.is_empty());
        limit.map(|limit| limit * self.measure())
    }

    /// At a given cost, the growth as the deck is typed counts as much as that with errors.
    pub fn rank(&self, aim: Aim) -> [f64; 3] {
        let (growth, cost) = (&self.trial.growth, self.trial.cost);
        match aim {
            Aim::Under(_) => aim.rank(0.0, cost, self.measure()),
            Aim::Costing(cap) => {
                let mean = (self.measure() + growth.worst() / growth.goal.limit()) / 2.0;
                Aim::Costing(cap * (1.0 + TYPED)).rank(0.0, cost, mean)
            }
        }
    }
}
