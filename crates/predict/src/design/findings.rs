//! All that was judged or ruled out, and what the answer picks from it.

use super::evolve::{Aim, compare};
use super::judged::{Judged, Origin};
use super::rules::Unfit;
use crate::advise::kind::Kind;
use crate::advise::search::is_new;

/// The most options.
const OPTIONS: usize = 3;
/// A design must save this share of the cost, or of the growth, to be worth its edits.
const WORTH: f64 = 0.98;

/// One point of the curve grows clearly less than another at this share of its measure.
pub(super) const CLEARLY: f64 = 0.9;

/// A family or a recipe that gave no design.
#[derive(Clone)]
pub(super) struct Miss {
    pub kind: Kind,
    pub why: Unfit,
}

#[derive(Default)]
pub(super) struct Findings {
    pub judged: Vec<Judged>,
    pub misses: Vec<Miss>,
    /// The kinds of the families that kept the rules and the cost, and lost the race.
    pub beaten: Vec<Kind>,
}

impl Findings {
    pub fn has_reached_goal(&self) -> bool {
        self.judged.iter().any(|one| one.measure() < 1.0)
    }

    /// The least measure of any design that costs no more than this.
    pub fn least_within(&self, cost: f64) -> f64 {
        let within = self.judged.iter().filter(|one| one.trial.cost <= cost);
        within.map(Judged::measure).fold(f64::INFINITY, f64::min)
    }

    /// Puts the best first, as all that follows needs.
    pub fn sort(&mut self, aim: Aim) {
        self.judged
            .sort_by(|a, b| compare(a.rank(aim), b.rank(aim)));
    }

    fn affordable(&self, aim: Aim) -> impl Iterator<Item = &Judged> {
        (self.judged.iter()).filter(move |one| one.rank(aim)[0] == 0.0)
    }

    pub fn best_from(&self, origin: Origin, aim: Aim) -> Option<&Judged> {
        self.affordable(aim).find(|one| one.origin == origin)
    }

    /// For each kind of which nothing keeps the rules and the cost, the one that comes nearest. Those
    /// that only cost too much come first, by rising cost.
    pub fn ruled_out(&self, aim: Aim) -> Vec<Miss> {
        let dear = self.judged.iter().map(|one| Miss {
            kind: one.kind,
            why: Unfit::Cost(one.trial.cost),
        });
        let mut all = Vec::from_iter(dear.chain(self.misses.iter().cloned()));
        let distance = |miss: &Miss| match miss.why {
            Unfit::Cost(cost) => [0.0, cost, 0.0],
            Unfit::Bounds(_) => [1.0; 3],
            Unfit::Refused(_) => [3.0; 3],
            _ => [2.0; 3],
        };
        all.sort_by(|a, b| compare(distance(a), distance(b)));
        let mut seen = self.beaten.clone();
        seen.extend(self.affordable(aim).map(|one| one.kind));
        all.retain(|miss| is_new(&mut seen, miss.kind));
        all
    }

    /// The least cost of any scheme within the rules, if none is within the cost that was asked for.
    pub fn cheapest_beyond(&self, aim: Aim) -> Option<f64> {
        let has_none = self.beaten.is_empty() && self.affordable(aim).next().is_none();
        match self.ruled_out(aim).first()?.why {
            Unfit::Cost(cost) if has_none => Some(cost),
            _ => None,
        }
    }

    /// By rising cost, each design that grows clearly less than every cheaper one, and the best.
    pub fn frontier(&self) -> Vec<&Judged> {
        let mut by_cost = Vec::from_iter(&self.judged);
        by_cost.sort_by(|a, b| a.trial.cost.total_cmp(&b.trial.cost));
        let mut kept: Vec<&Judged> = Vec::new();
        for one in by_cost {
            let least = kept.last().map_or(f64::INFINITY, |last| last.measure());
            let is_best = std::ptr::eq(one, &self.judged[0]);
            if one.measure() < if is_best { least } else { CLEARLY * least } {
                kept.pop_if(|last| one.trial.cost < 1.002 * last.trial.cost);
                kept.push(one);
            }
        }
        kept
    }

    /// The best of each kind that ranks above the deck's `own` rank.
    pub fn chosen(self, aim: Aim, own: [f64; 3]) -> Vec<Judged> {
        let is_reached = aim.cap().is_none() && self.has_reached_goal();
        let (mut all, mut kinds) = (self.judged, Vec::new());
        all.retain(|one| {
            let [excess, first, second] = one.rank(aim);
            let is_better = own[0] > 0.0
                || first < WORTH * own[1]
                || (first <= own[1] && second < WORTH * own[2]);
            excess == 0.0
                && is_better
                && (one.measure() < 1.0 || !is_reached)
                && is_new(&mut kinds, one.kind)
        });
        all.truncate(OPTIONS);
        all
    }
}
