//! A change to the plasma, and not to the scheme, that reaches the goal.

use ncikit_deck::Change;

use super::cost;
use super::gate::{self, Drafted};
use super::judge::{Goal, Growth};
use super::planner::Planner;
use super::search::{Trial, perturb};
use crate::text::significant;

pub(super) enum Offer {
    Written(Box<Trial>),
    /// A sentence for one that ncikit cannot write in the deck's own keys.
    Told(String),
}

impl Offer {
    /// `None` unless the change reaches the goal. `account` is as [`Trial::account`].
    pub fn of(
        planner: &Planner,
        change: Change,
        goal: Goal,
        account: (String, Vec<String>),
    ) -> Option<Self> {
        let base = planner.base;
        let drafted = Drafted {
            shape: base.setup().shape,
            cells: base.axes.iter().map(|axis| axis.cells).collect(),
            is_boosted: false,
        };
        let candidate =
            (planner.changed(change)).filter(|one| gate::admits(planner, one, &drafted));
        let mut foreseen = base.clone();
        foreseen.apply(change);
        let problem = candidate.as_ref().map_or(&foreseen, |one| &one.problem);
        let growth = Growth::of(problem, goal)
            .ok()
            .filter(Growth::reaches_goal)?;
        let cost = cost::of(planner, problem) / cost::of(planner, base);
        let Some(candidate) = candidate else {
            let (heading, effects) = account;
            let cost = significant(cost, 2);
            let told = format!(
                "The goal is also reached with {heading} in every species, for {cost} times the cost."
            );
            return Some(Self::Told([vec![told], effects].concat().join(" ")));
        };
        let mut trial = Trial {
            candidate,
            drafted,
            growth,
            cost,
            perturbed: None,
            account: Some(account),
        };
        perturb(&mut trial);
        Some(Self::Written(Box::new(trial)))
    }
}
