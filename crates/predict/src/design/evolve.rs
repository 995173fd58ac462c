//! Differential evolution of one family (Storn and Price 1997; each step leans towards one of the
//! best, as in Zhang and Sanderson 2009).
//!
//! The measure is the largest of many peaks, so it has no gradient where it matters, and some knobs are
//! whole numbers. A trial only has to be compared with its parent. So most are settled by their bounds
//! or their cost, and the rest of the losers by the first fast mode that a glance meets.

use ncikit_deck::Problem;
use rayon::prelude::*;

use super::gauge::Gauge;
use super::rules::{Excess, Unfit};
use super::space::{Built, Space};

/// Of two that reach the goal, one that only just does must be this much cheaper.
const NEAR_GOAL: f64 = 0.005;
/// Under this share of the goal's limit, less growth is no gain.
pub(super) const NOTHING: f64 = 1e-3;
/// The most members at the start, the fewest, and the fewest that it is narrowed to.
pub(super) const MOST: usize = 24;
const FEWEST: usize = 4;
const NARROWEST: usize = 8;
pub(super) const ANY_STEP: [f64; 2] = [0.0, f64::INFINITY];
/// A population has settled once its ranks differ by no more than this factor.
const SETTLED: f64 = 1.002;

/// What is minimised.
#[derive(Clone, Copy, Debug)]
pub(super) enum Aim {
    /// The cost, with the goal's measure under this.
    Under(f64),
    /// The measure, at this cost or less.
    Costing(f64),
}

impl Aim {
    /// The lower, the better. `measure` is over the goal's limit.
    pub fn rank(self, excess: f64, cost: f64, measure: f64) -> [f64; 3] {
        match self {
            Self::Under(most) => {
                let nearness = (measure / most).min(1.0);
                [
                    excess,
                    measure.max(most),
                    cost * (1.0 + NEAR_GOAL * nearness),
                ]
            }
            Self::Costing(most) => {
                let over = (cost / most / (1.0 + 1e-9)).max(1.0).ln();
                [excess + over, measure.max(NOTHING), cost]
            }
        }
    }

    pub fn cap(self) -> Option<f64> {
        match self {
            Self::Under(_) => None,
            Self::Costing(most) => Some(most),
        }
    }
}

#[derive(Clone)]
pub(super) struct Member {
    pub genome: Vec<f64>,
    pub excess: Excess,
    pub cost: f64,
    /// Infinite outside the bounds.
    pub measure: f64,
}

#[derive(Clone)]
pub(super) struct Population<'a> {
    pub space: &'a Space<'a>,
    pub aim: Aim,
    pub gauge: Gauge,
    /// The best first.
    pub members: Vec<Member>,
    /// The work that it has taken.
    pub age: u64,
    /// Of all genomes so far that keep the rules.
    pub cheapest: Option<Member>,
    /// The least and the most cΔt/Δx of a trial that may replace its parent.
    ratios: [f64; 2],
    random: fastrand::Rng,
}

impl<'a> Population<'a> {
    /// The best of the `known` genomes or else of the space's seeds, and of random ones. Also gives the
    /// work. At a `breadth` under 1 there are fewer of each.
    pub fn new(
        space: &'a Space<'a>,
        (aim, gauge): (Aim, Gauge),
        known: &[Member],
        breadth: f64,
    ) -> (Self, u64) {
        let mut random = fastrand::Rng::with_seed(0x2013);
        let size =
            ((6 + 2 * space.knobs.len()).min(MOST) as f64 * breadth).max(FEWEST as f64) as usize;
        // A step of 0 becomes the shortest that the cost allows.
        let with_shorter = |one: &Member| [one.genome.clone(), [&[0.0], &one.genome[1..]].concat()];
        let mut genomes = Vec::from_iter(known.iter().flat_map(with_shorter));
        genomes.extend(known.first().map(|best| space.smoothest(&best.genome)));
        if known.is_empty() {
            genomes.extend(space.seeds().into_iter().step_by(breadth.recip() as usize));
            genomes.extend(Some(space.plainest()).filter(|one| !genomes.contains(one)));
        }
        for _ in 0..size.saturating_sub(genomes.len()).max(size / 3) {
            genomes.push(space.anywhere(&mut random));
        }
        let mut population = Self {
            space,
            aim,
            gauge,
            members: Vec::new(),
            age: 0,
            cheapest: None,
            ratios: ANY_STEP,
            random,
        };
        let work = population.replace(genomes);
        population.members.truncate(size);
        (population, work)
    }

    /// A small one that starts afresh with this gauge under a `cost`, and keeps cΔt/Δx between two `ratios`.
    /// `None` if too few genomes keep the rules there. Also gives the work.
    pub fn afresh(&self, ratios: [f64; 2], cost: f64, breadth: f64) -> Option<(Self, u64)> {
        let mut new = Self {
            members: Vec::new(),
            age: 0,
            ratios,
            random: fastrand::Rng::with_seed(ratios[0].to_bits()),
            ..self.clone()
        };
        let size = FEWEST.max((breadth * MOST as f64) as usize / 2);
        let genomes = self.space.between(ratios, cost, 2 * size, &mut new.random);
        if genomes.len() < FEWEST {
            return None;
        }
        let work = new.replace(genomes);
        new.members.truncate(size);
        Some((new, work))
    }

    /// Free to take any step again.
    pub fn released(self) -> Self {
        Self {
            ratios: ANY_STEP,
            ..self
        }
    }

    pub fn least_cost(&self) -> f64 {
        (self.cheapest.as_ref()).map_or(f64::INFINITY, |one| one.cost)
    }

    /// Why its best is no design, if it is none.
    pub fn unfit(&self) -> Option<Unfit> {
        let cost = self.cheapest.as_ref().map(|one| Unfit::Cost(one.cost));
        let cause = cost.or(self.members[0].excess.cause.clone());
        cause.filter(|_| self.best()[0] > 0.0)
    }

    pub fn rank(&self, member: &Member) -> [f64; 3] {
        self.aim
            .rank(member.excess.size, member.cost, member.measure)
    }

    pub fn best(&self) -> [f64; 3] {
        self.rank(&self.members[0])
    }

    /// Nothing is left to gain.
    pub fn has_settled(&self) -> bool {
        let (best, worst) = (
            self.best(),
            self.rank(&self.members[self.members.len() - 1]),
        );
        (0..3).all(|at| worst[at].is_finite() && worst[at] <= SETTLED * best[at])
    }

    /// Drops the worst, down to `size` or the fewest: many members find a valley, and few go down it faster.
    pub fn narrow(&mut self, size: usize) {
        self.members.truncate(size.max(NARROWEST));
    }

    /// The run of a member.
    pub fn run_of(&self, member: &Member) -> Problem {
        self.space.build(&mut member.genome.clone(), None).problem
    }

    /// Measures every member again, by another gauge.
    pub fn remeasure(&mut self, gauge: Gauge) -> u64 {
        self.gauge = gauge;
        let genomes = self.members.drain(..).map(|one| one.genome).collect();
        self.replace(genomes)
    }

    /// Of one that is far behind the best so far, a lower bound is all that is needed.
    fn replace(&mut self, genomes: Vec<Vec<f64>>) -> u64 {
        const BATCH: usize = 8;
        const FAR_BEHIND: f64 = 3.0;
        let mut work = 0;
        for batch in genomes.chunks(BATCH) {
            let best = self.members.first().map(|best| self.rank(best)[1]);
            let enough = FAR_BEHIND * best.unwrap_or(f64::INFINITY);
            let (members, more) = self.measured(batch.to_vec(), |_, _| Some(enough));
            self.note_costs(&members);
            self.members.extend(members);
            self.sort();
            work += more;
        }
        work
    }

    fn note_costs(&mut self, tried: &[Member]) {
        let lawful = tried.iter().filter(|one| one.excess.size == 0.0);
        let all = lawful.chain(&self.cheapest);
        self.cheapest = all.min_by(|a, b| a.cost.total_cmp(&b.cost)).cloned();
    }

    fn sort(&mut self) {
        let aim = self.aim;
        let rank = |one: &Member| aim.rank(one.excess.size, one.cost, one.measure);
        self.members.sort_by(|a, b| compare(rank(a), rank(b)));
    }

    /// `enough` gives the measure past which a genome is of no interest, or `None` if it is of none.
    fn measured(
        &self,
        genomes: Vec<Vec<f64>>,
        enough: impl Fn(usize, &Built) -> Option<f64>,
    ) -> (Vec<Member>, u64) {
        let built = genomes.into_iter().enumerate().map(|(index, mut genome)| {
            let built = self.space.build(&mut genome, self.aim.cap());
            let is_within = self.aim.rank(built.excess.size, built.cost, 0.0)[0] == 0.0;
            let enough = enough(index, &built).filter(|_| is_within);
            (genome, built, enough)
        });
        let gauge = &self.gauge;
        let measured = |(genome, built, enough): (_, Built, Option<f64>)| {
            let (measure, work) = enough.map_or((f64::INFINITY, 0), |most| {
                gauge.measure(&built.problem, most)
            });
            let Built { excess, cost, .. } = built;
            (
                Member {
                    genome,
                    excess,
                    cost,
                    measure,
                },
                work,
            )
        };
        let (members, work): (_, Vec<u64>) =
            Vec::from_iter(built).into_par_iter().map(measured).unzip();
        (members, work.into_iter().sum())
    }

    /// One generation. Gives the work that it took.
    pub fn breed(&mut self) -> u64 {
        let trials = (0..self.members.len())
            .map(|index| self.trial(index))
            .collect();
        let enough = |index: usize, built: &Built| {
            let parent = self.rank(&self.members[index]);
            let at_best = self.aim.rank(built.excess.size, built.cost, 0.0);
            let setup = built.problem.setup();
            let is_inside =
                (self.ratios[0]..=self.ratios[1]).contains(&(setup.dt / setup.grid.cell[0]));
            (at_best < parent && is_inside).then_some(parent[1])
        };
        let (trials, work) = self.measured(trials, enough);
        self.note_costs(&trials);
        for (index, trial) in trials.into_iter().enumerate() {
            if self.rank(&trial) <= self.rank(&self.members[index]) {
                self.members[index] = trial;
            }
        }
        self.sort();
        self.age += work;
        work
    }

    fn trial(&mut self, index: usize) -> Vec<f64> {
        let (size, knobs, random) = (self.members.len(), &self.space.knobs, &mut self.random);
        let leader = random.usize(..size.div_ceil(5));
        let first = random.usize(..size);
        let second = (first + random.usize(1..size)) % size;
        let [own, leader, first, second] =
            [index, leader, first, second].map(|at| &self.members[at].genome);
        let (stride, share) = (0.4 + 0.6 * random.f64(), [0.9, 0.9, 0.3][random.usize(..3)]);
        let surely = random.usize(..knobs.len());
        // Now and then one knob leaps, since a whole number on which all agree would never move again.
        let leaping = random.usize(..5 * knobs.len());
        let turned = knobs.iter().enumerate().map(|(at, knob)| {
            let mut value = own[at];
            if at == surely || random.f64() < share {
                value += stride * (leader[at] - own[at] + first[at] - second[at]);
            }
            if at == leaping {
                value += (knob.high - knob.low) * (2.0 * random.f64() - 1.0).powi(3);
            }
            value.clamp(knob.low, knob.high)
        });
        turned.collect()
    }
}

pub(super) fn compare(a: [f64; 3], b: [f64; 3]) -> std::cmp::Ordering {
    a.partial_cmp(&b).unwrap_or(std::cmp::Ordering::Equal)
}
