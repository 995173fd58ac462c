//! Differential evolution of one family (Storn and Price 1997; each step leans towards one of the
//! best, as in Zhang and Sanderson 2009).
//!
//! The measure is the largest of many peaks, so it has no gradient where it matters, and some knobs are
//! whole numbers. A trial only has to be compared with its parent. So most are settled by their bounds
//! or their cost, and the rest of the losers by the first fast mode that a glance meets.

use ncikit_deck::Problem;
use ncikit_setup::Wavenumber;
use rayon::prelude::*;

use super::knobs::Knob;
use super::space::{Built, Space};
use crate::advise::judge::{Goal, Look, Rough, Sight, with_errors};

/// Of two that reach the goal, one that only just does must be this much cheaper.
const NEAR_GOAL: f64 = 0.005;
/// Under this share of the goal's limit, less growth is no gain.
const NOTHING: f64 = 1e-3;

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

/// How a run is measured.
#[derive(Clone)]
pub(super) struct Gauge {
    pub goal: Goal,
    pub hints: Vec<Wavenumber>,
    pub sight: Sight,
    /// What the full judgement has been seen to give, over this gauge.
    pub scale: f64,
}

impl Gauge {
    /// The goal's measure over its limit, with errors of 1%: or anything past `enough`. The growth
    /// rises with the density, while a best step and a best velocity can each be missed on either side.
    pub fn measure(&self, problem: &Problem, enough: f64) -> (f64, u64) {
        let unit = self.goal.limit() / self.scale;
        let look = Look::Anywhere {
            hints: &self.hints,
            sight: self.sight,
            enough: enough * unit * (1.0 + 1e-9),
        };
        let (mut worst, mut looks) = (0.0_f64, 0);
        for corner in [[false, true, true], [true, true, false]] {
            let rough = Rough::of(&with_errors(problem, corner), look, self.goal);
            worst = worst.max(rough.map_or(f64::INFINITY, Rough::worst) / unit);
            looks += 1;
            if worst > enough {
                break;
            }
        }
        (worst, looks)
    }
}

#[derive(Clone)]
pub(super) struct Member {
    pub genome: Vec<f64>,
    pub excess: f64,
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
    random: fastrand::Rng,
}

impl<'a> Population<'a> {
    /// The best of the `known` genomes or else of the space's seeds, and of random ones. Also gives the
    /// looks taken. At an `effort` under 1 there are fewer of each.
    pub fn new(
        space: &'a Space<'a>,
        (aim, gauge): (Aim, Gauge),
        known: &[Member],
        effort: f64,
    ) -> (Self, u64) {
        let mut random = fastrand::Rng::with_seed(0x2013);
        let share = effort.min(1.0).sqrt();
        let size = ((6 + 2 * space.knobs.len()).min(24) as f64 * share).max(6.0) as usize;
        // A step of 0 becomes the shortest that the cost allows.
        let with_shorter = |one: &Member| [one.genome.clone(), [&[0.0], &one.genome[1..]].concat()];
        let mut genomes = Vec::from_iter(known.iter().flat_map(with_shorter));
        if known.is_empty() {
            genomes.extend(space.seeds().into_iter().step_by(share.recip() as usize));
        }
        for _ in 0..size.saturating_sub(genomes.len()).max(size / 3) {
            let anywhere = |knob: &Knob| knob.low + random.f64() * (knob.high - knob.low);
            genomes.push(space.knobs.iter().map(anywhere).collect());
        }
        let mut population = Self {
            space,
            aim,
            gauge,
            members: Vec::new(),
            random,
        };
        let looks = population.replace(genomes);
        population.members.truncate(size);
        (population, looks)
    }

    pub fn rank(&self, member: &Member) -> [f64; 3] {
        self.aim.rank(member.excess, member.cost, member.measure)
    }

    pub fn best(&self) -> [f64; 3] {
        self.rank(&self.members[0])
    }

    /// Measures every member again, after a change to the gauge.
    pub fn remeasure(&mut self) -> u64 {
        let genomes = self.members.drain(..).map(|one| one.genome).collect();
        self.replace(genomes)
    }

    /// Of one that is far behind the best so far, a lower bound is all that is needed.
    fn replace(&mut self, genomes: Vec<Vec<f64>>) -> u64 {
        const BATCH: usize = 8;
        const FAR_BEHIND: f64 = 3.0;
        let mut looks = 0;
        for batch in genomes.chunks(BATCH) {
            let best = self.members.first().map(|best| self.rank(best)[1]);
            let enough = FAR_BEHIND * best.unwrap_or(f64::INFINITY);
            let (members, more) = self.measured(batch.to_vec(), |_, _| Some(enough));
            self.members.extend(members);
            self.sort();
            looks += more;
        }
        looks
    }

    fn sort(&mut self) {
        let aim = self.aim;
        let rank = |one: &Member| aim.rank(one.excess, one.cost, one.measure);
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
            let is_within = self.aim.rank(built.excess, built.cost, 0.0)[0] == 0.0;
            let enough = enough(index, &built).filter(|_| is_within);
            (genome, built, enough)
        });
        let gauge = &self.gauge;
        let measured = |(genome, built, enough): (_, Built, Option<f64>)| {
            let (measure, looks) = enough.map_or((f64::INFINITY, 0), |most| {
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
                looks,
            )
        };
        let (members, looks): (_, Vec<u64>) =
            Vec::from_iter(built).into_par_iter().map(measured).unzip();
        (members, looks.into_iter().sum())
    }

    /// One generation. Gives the looks that it took.
    pub fn breed(&mut self) -> u64 {
        let trials = (0..self.members.len())
            .map(|index| self.trial(index))
            .collect();
        let enough = |index: usize, built: &Built| {
            let parent = self.rank(&self.members[index]);
            let at_best = self.aim.rank(built.excess, built.cost, 0.0);
            (at_best < parent).then_some(parent[1])
        };
        let (trials, looks) = self.measured(trials, enough);
        for (index, trial) in trials.into_iter().enumerate() {
            if self.rank(&trial) <= self.rank(&self.members[index]) {
                self.members[index] = trial;
            }
        }
        self.sort();
        looks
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
