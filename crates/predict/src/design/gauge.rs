//! How the search measures a run: by the cheapest look that agrees with the full judgement.
//!
//! An optimiser finds whatever its gauge overlooks. Once a filter has removed the short waves, what is left
//! may be a far alias that meets light at a long one, which a look at the near aliases never sees.

use ncikit_deck::Problem;
use ncikit_setup::Wavenumber;

use super::judged::Judged;
use crate::ModelOptions;
use crate::advise::judge::{Goal, Growth, Look, Rough, Sight, with_errors};

/// The aliases to each side.
const NEAR: usize = 2;
const FAR: usize = 4;
/// The looks, from the cheapest.
const LADDER: [(Sight, usize); 5] = [
    (Sight::Cold, NEAR),
    (Sight::Cold, FAR),
    (Sight::Close, NEAR),
    (Sight::Close, FAR),
    (Sight::Whole, FAR),
];
/// A gauge is wrong where a better one differs by this factor.
const WRONG: f64 = 1.3;
/// The wavenumbers of earlier peaks that each look tries.
const HINTS: usize = 12;

#[derive(Clone)]
pub(super) struct Gauge {
    goal: Goal,
    hints: Vec<Wavenumber>,
    pub sight: Sight,
    pub aliases: usize,
    /// What the full judgement has been seen to give, over this gauge.
    scale: f64,
    /// The plasma has heat or a field, which make a look costly.
    is_warm: bool,
    /// Each has its own aliases.
    drifts: u64,
}

pub(super) fn is_warm(problem: &Problem) -> bool {
    let relation = ModelOptions::default().relation(problem.setup());
    relation.is_ok_and(|own| !std::ptr::eq(own.cold(), &own))
}

/// Far under the goal, an error is no matter.
fn is_far_above(a: f64, b: f64) -> bool {
    a > WRONG * b && a > 0.1
}

impl Gauge {
    /// The cold plasma's, unless that is far from the deck's own.
    pub fn first(base: &Problem, present: &Growth) -> Self {
        let close = Self {
            goal: present.goal,
            hints: Vec::from_iter(present.wavenumbers.iter().copied().take(HINTS)),
            sight: Sight::Close,
            aliases: NEAR,
            scale: 1.0,
            is_warm: is_warm(base),
            drifts: base.setup().drifts().len().max(1) as u64,
        };
        let cold = close.with((Sight::Cold, NEAR));
        let ratio = || cold.measure(base, f64::INFINITY).0 / close.measure(base, f64::INFINITY).0;
        if close.is_warm && (0.7..2.0).contains(&ratio()) {
            cold
        } else {
            close
        }
    }

    fn with(&self, (sight, aliases): (Sight, usize)) -> Self {
        Self {
            sight,
            aliases,
            scale: 1.0,
            ..self.clone()
        }
    }

    /// The same, short of the whole search.
    pub fn glancing(&self) -> Self {
        match self.sight {
            Sight::Whole => self.with((Sight::Close, FAR)),
            _ => self.clone(),
        }
    }

    /// The work of one look, in glances at the near aliases of one cold drift.
    fn work(&self) -> u64 {
        let for_aliases = if self.aliases == FAR { 2 } else { 1 };
        self.drifts
            * match self.sight {
                Sight::Whole => 12,
                Sight::Close if self.is_warm => 3 * for_aliases,
                _ => for_aliases,
            }
    }

    /// The goal's measure over its limit, with errors of 1%, or anything past `enough`; and the work that
    /// it took. The growth rises with the density, while a best step and a best velocity can each be missed
    /// on either side.
    pub fn measure(&self, problem: &Problem, enough: f64) -> (f64, u64) {
        let unit = self.goal.limit() / self.scale;
        let look = Look::Anywhere {
            hints: &self.hints,
            sight: self.sight,
            aliases: self.aliases,
            enough: enough * unit * (1.0 + 1e-9),
        };
        let (mut worst, mut work) = (0.0_f64, 0);
        for corner in [[false, true, true], [true, true, false]] {
            let rough = Rough::of(&with_errors(problem, corner), look, self.goal);
            worst = worst.max(rough.map_or(f64::INFINITY, Rough::worst) / unit);
            work += self.work();
            if worst > enough {
                break;
            }
        }
        (worst, work)
    }

    /// The same with the far aliases, if they matter in a run whose measure is `rough`. Also gives the work.
    pub fn widened(&self, problem: &Problem, rough: f64) -> (Option<Self>, u64) {
        if self.aliases == FAR {
            return (None, 0);
        }
        let far = Self {
            aliases: FAR,
            ..self.clone()
        };
        let (measure, work) = far.measure(problem, f64::INFINITY);
        (is_far_above(measure, rough).then_some(far), work)
    }

    /// A better one, if a run that was `judged` is far from its `rough` measure, or `has_missed` the goal that
    /// it seemed to reach. Also gives the work.
    pub fn corrected(&self, rough: f64, judged: &Judged, has_missed: bool) -> (Option<Self>, u64) {
        let truth = judged.measure();
        let is_wrong =
            |rough: f64| is_far_above(truth, rough) || is_far_above(rough, WRONG * truth);
        let is_worth_it = |&(sight, aliases): &(Sight, usize)| {
            let is_better = sight >= self.sight
                && aliases >= self.aliases
                && (sight, aliases) != (self.sight, self.aliases);
            is_better
                && is_wrong(rough)
                && (sight != Sight::Whole || is_far_above(truth, WRONG * rough))
        };
        let mut work = 0;
        let mut ladder = LADDER
            .into_iter()
            .filter(is_worth_it)
            .map(|look| self.with(look));
        let better = ladder.find(|better| {
            let (measure, more) = better.measure(&judged.trial.candidate.problem, f64::INFINITY);
            work += more;
            !is_wrong(measure)
        });
        let scaled = (has_missed || is_far_above(truth, rough)).then(|| Self {
            scale: self.scale * (truth / rough).min(2.0),
            ..self.clone()
        });
        let corrected = better.or(scaled).map(|mut gauge| {
            let peaks = judged.trial.growth.wavenumbers.iter().copied();
            gauge.hints.splice(0..0, peaks);
            gauge.hints.truncate(HINTS);
            gauge
        });
        (corrected, work)
    }
}
