//! A change to the plasma, and not to the scheme, that reaches the goal.

use ncikit_deck::Change;

use super::gate::{self, Drafted};
use super::judge::{Goal, Growth};
use super::planner::Planner;
use super::search::{Trial, perturb};
use super::{cost, heading};
use crate::text::significant;

pub(super) enum Offer {
    Written(Box<Trial>),
    /// A sentence for one that ncikit cannot write in the deck's own keys.
    Told(String),
}

impl Offer {
    /// `None` unless the change reaches the goal: by itself, or on top of a `start`. `account` is as
    /// [`Trial::account`].
    pub fn of(
        planner: &Planner,
        (start, change): (Option<&Trial>, Change),
        goal: Goal,
        (mut heading, effects): (String, Vec<String>),
    ) -> Option<Self> {
        let (base, begun) = (planner.base, start.map(|start| &start.candidate));
        let mut foreseen = begun.map_or(base, |begun| &begun.problem).clone();
        let drafted = Drafted {
            shape: foreseen.setup().shape,
            cells: foreseen.axes.iter().map(|axis| axis.cells).collect(),
            is_boosted: start.is_some_and(|start| start.drafted.is_boosted),
        };
        let before = cost::of(planner, &foreseen) / start.map_or(1.0, |start| start.cost);
        let candidate = planner.changed(begun.map_or(&[], |begun| &begun.edits), change);
        let candidate = candidate.filter(|one| gate::admits(planner, one, &drafted));
        if let Some(begun) = begun {
            heading = format!("{heading}, {}", heading::of(planner, begun));
        }
        foreseen.apply(change);
        let problem = candidate.as_ref().map_or(&foreseen, |one| &one.problem);
        let growth = Growth::of(problem, goal)
            .ok()
            .filter(Growth::reaches_goal)?;
        let cost = cost::of(planner, problem) / before;
        let Some(candidate) = candidate else {
            let cost = significant(cost, 2);
            let told =
                format!("The goal is also reached with {heading}, for {cost} times the cost.");
            return Some(Self::Told([vec![told], effects].concat().join(" ")));
        };
        let mut trial = Trial {
            candidate,
            drafted,
            growth,
            cost,
            perturbed: None,
            account: Some((heading, effects)),
        };
        perturb(&mut trial);
        Some(Self::Written(Box::new(trial)))
    }
}
