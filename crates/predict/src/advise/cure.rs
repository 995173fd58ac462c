//! One option, made from a judged deck.

use std::collections::BTreeMap;

use ncikit_deck::advice::{Edits, Line};
use serde::Serialize;

use super::judge::Growth;
use super::planner::Planner;
use super::search::Trial;
use super::{Lab, effects, gate, heading};
use crate::check::{Harm, Radiation};
use crate::radiation::Emitter;
use crate::text::joined;

/// One complete set of edits.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Cure {
    /// What changes, in words.
    pub summary: String,
    /// In the deck's own keys and syntax, so that they serve as overrides.
    pub edits: BTreeMap<String, String>,
    /// Present if the code must be built anew: how. The edits then hold the options that tell ncikit so.
    pub rebuild: Option<String>,
    pub growth_per_step: f64,
    pub efolds: f64,
    /// For the run lengthened until it has crossed its plasma, if it stops short of that.
    pub efolds_full_crossing: Option<f64>,
    /// As [`Advice::harm`](super::Advice::harm).
    pub harm: Harm,
    pub radiation: Vec<Radiation>,
    /// The laser and the wake in the lab, if the run has either.
    pub lab: Option<Lab>,
    /// The estimated time of the run over that of the deck as it is.
    pub cost: f64,
    pub reaches_goal: bool,
    /// Whether it still reaches the goal with errors of 1% in γ, density and step.
    pub robust: bool,
    /// The side effects that can spoil the run or its result.
    pub warnings: Vec<String>,
    /// The warnings, and then all others.
    pub side_effects: Vec<String>,
    /// The main changes, for a table.
    #[serde(skip)]
    pub(crate) label: String,
    /// The edits as lines of the deck, each with what it replaces.
    #[serde(skip)]
    pub(crate) lines: Vec<Line>,
}

impl Cure {
    /// `planner` and `present` are those of the user's deck.
    pub(crate) fn of(planner: &Planner, present: &Growth, trial: Trial) -> Self {
        let (summary, own_effects) = trial.account.unzip();
        let shortest = planner.without_defaults(trial.candidate.clone());
        let is_admitted = gate::admits(planner, &shortest, &trial.drafted);
        let candidate = if is_admitted {
            shortest
        } else {
            trial.candidate
        };
        let (new, growth, perturbed) = (&candidate.problem, trial.growth, trial.perturbed);

        let mut warnings = effects::dangers(planner, new, &candidate.edits);
        warnings.extend(effects::doubts(&growth, perturbed));
        let mut side_effects = warnings.clone();
        side_effects.extend(effects::for_bunches(planner.base, present, &growth));
        side_effects.extend(own_effects.into_iter().flatten());
        side_effects.extend(effects::of(planner, new, &candidate.edits));

        let builds = planner.dialect.builds(planner).into_iter();
        let mut builds = builds.filter(|build| candidate.edits.contains(&build.options[0]));
        let (options, own): (Edits, Edits) =
            (candidate.edits.iter().cloned()).partition(|(key, _)| key.starts_with("--"));
        let options = options.iter().map(|(key, value)| format!("{key} {value}"));
        Self {
            label: (summary.clone()).unwrap_or_else(|| heading::brief(planner, &candidate)),
            summary: summary.unwrap_or_else(|| heading::of(planner, &candidate)),
            rebuild: builds.next().map(|build| {
                let (code, options) = (new.code.title, joined(options, " "));
                format!(
                    "Build {code} with {}, and from then on give ncikit {options}.",
                    build.how
                )
            }),
            growth_per_step: growth.per_step,
            efolds: growth.efolds,
            efolds_full_crossing: growth.crossing,
            cost: trial.cost,
            robust: perturbed.is_some_and(|measure| measure < growth.goal.limit()),
            reaches_goal: growth.reaches_goal(),
            radiation: Emitter::answers(&growth.bunches),
            lab: Lab::of(new),
            harm: growth.harm,
            warnings,
            side_effects,
            lines: planner.lines(&own),
            edits: candidate.edits.into_iter().collect(),
        }
    }
}
