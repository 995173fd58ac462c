//! The race between the families, and the full judgement of their best.
//!
//! Every family evolves for a while, and the worse half drops out, until three are left. The best of each is
//! read from the deck and judged as `check` does. Where that finds another growth, the gauge is corrected and
//! the family goes on.

use super::evolve::{ANY_STEP, Aim, MOST, Member, NOTHING, Population, compare};
use super::families::Families;
use super::findings::{Findings, Miss};
use super::gauge::Gauge;
use super::judged::{Judged, Origin};
use super::meter::{Budget, Meter};
use super::rules::{Rules, Unfit};
use super::space::Space;
use crate::advise::judge::Growth;

/// The families that are followed to the end.
const FINALISTS: usize = 3;
/// The shares of the work: for the race of the published stencils and again for its winner, and then
/// for the race of the free families, each finalist, the winner and the curve.
const PUBLISHED: f64 = 0.07;
const RACE: f64 = 0.25;
const FINALIST: f64 = 0.1;
const WINNER: f64 = 0.25;
const CURVE: f64 = 0.2;
/// The further share for a family's second chance: in a cold plasma, and in one whose `check` takes far longer.
const SECOND_CHANCE: [f64; 2] = [0.25, 1.5];
/// It is just short of the goal with up to so many times the goal's measure.
const JUST_SHORT: f64 = 5.0;
/// It must be able to bring the cost down to this share.
const SAVING: f64 = 0.95;
/// It starts afresh at any step, and within a share of each of these cΔt/Δx. There one of the first four
/// aliases coincides with the main beam mode, and so stops meeting light at a long wave. That makes a
/// valley which is too narrow for a search over all steps to be sure of.
const RATIOS: [f64; 4] = [1.0 / 2.0, 2.0 / 3.0, 3.0 / 4.0, 1.0];
const NEAR_RATIO: f64 = 0.015;
/// The costs at which the curve is sought.
const CURVE_POINTS: f64 = 5.0;
/// The search aims this far under the goal, so that the full judgement agrees.
const UNDER_GOAL: f64 = 0.93;
/// The further tries for a design that its gauge has reach the goal, and that does not.
const RETRIES: usize = 2;
/// A population loses a member with each such share of the work.
const PER_MEMBER: f64 = 0.03;
/// The work after which a family's best is looked at with the far aliases again.
const AUDIT: u64 = 60;

pub(super) struct Search<'a> {
    rules: &'a Rules<'a>,
    /// Of the deck as it is.
    present: &'a Growth,
    budget: Budget,
    meter: &'a Meter<'a>,
}

/// A family that is followed to the end.
struct Finalist<'a> {
    population: Population<'a>,
    /// Its last genome that was judged.
    judged: Vec<f64>,
}

impl<'a> From<Population<'a>> for Finalist<'a> {
    fn from(population: Population<'a>) -> Self {
        let judged = Vec::new();
        Self { population, judged }
    }
}

fn sort(finalists: &mut [Finalist]) {
    finalists.sort_by(|a, b| compare(a.population.best(), b.population.best()));
}

impl<'a> Search<'a> {
    pub fn new(
        rules: &'a Rules<'a>,
        present: &'a Growth,
        budget: Budget,
        meter: &'a Meter<'a>,
    ) -> Self {
        Self {
            rules,
            present,
            budget,
            meter,
        }
    }

    /// Adds every design that is judged, and every family that gives none, to what has been `found`.
    pub fn run(&self, families: &'a Families<'a>, aim: Aim, found: &mut Findings) {
        let count = (families.free.len() + families.published.len()) as f64;
        (self.meter).foresee(self.budget.search() + (30.0 * count * self.budget.breadth()) as u64);
        found.misses.extend(families.misses.iter().cloned());
        let aim = aim.cap().map_or(Aim::Under(UNDER_GOAL), Aim::Costing);
        let gauge = Gauge::first(self.rules.planner.base, self.present);
        let populate = |spaces: &'a [Space<'a>]| {
            Vec::from_iter(
                spaces
                    .iter()
                    .map(|space| self.populate(space, aim, &gauge, &[])),
            )
        };
        let (published, free) = (populate(&families.published), populate(&families.free));

        let others = found.judged.len();
        let published = self.finalists(published, ([PUBLISHED; 2], 1), found);
        (found.judged[others..].iter_mut()).for_each(|one| one.origin = Origin::Published);

        // A judgement takes as long at any effort, so a short search has fewer.
        let rounds = (2.0 * self.budget.breadth()).ceil();
        let mut finalists = self.finalists(
            free,
            ([RACE, FINALIST], FINALISTS.min(1 + rounds as usize)),
            found,
        );
        let left = (FINALISTS - finalists.len()) as f64 * FINALIST;
        for _ in 0..rounds as usize {
            sort(&mut finalists);
            if let Some(winner) = finalists.first_mut() {
                self.refine(winner, (WINNER + left) / rounds, found);
            }
        }
        if aim.cap().is_none() {
            sort(&mut finalists);
            finalists.extend(self.second_chance(&finalists, found));
        }
        finalists.extend(published);
        sort(&mut finalists);
        self.trace_curve(&finalists, found);
    }

    fn populate(
        &self,
        space: &'a Space<'a>,
        aim: Aim,
        gauge: &Gauge,
        known: &[Member],
    ) -> Population<'a> {
        let (population, work) =
            Population::new(space, (aim, gauge.clone()), known, self.budget.breadth());
        self.meter.spend(work);
        population
    }

    /// A generation that needs no look still counts for a little, so that a stuck family comes to an end.
    fn evolve(&self, population: &mut Population, share: f64) {
        // A generation is begun only if there is work left for half of it.
        let mut spent = 0;
        while spent + population.members.len() as u64 / 2 < self.budget.share(share)
            && !population.has_settled()
        {
            let audits = population.age / AUDIT;
            let mut work = population.breed() + 2;
            let best = &population.members[0];
            if population.age / AUDIT > audits && best.measure.is_finite() {
                let (wider, more) =
                    (population.gauge).widened(&population.run_of(best), best.measure);
                work += more + wider.map_or(0, |gauge| population.remeasure(gauge));
            }
            let dropped = population.age / self.budget.share(PER_MEMBER);
            population.narrow(MOST.saturating_sub(dropped as usize));
            self.meter.spend(work);
            spent += work;
        }
    }

    /// The worse half drops out of each heat, until so many `winners` are left. They come first.
    fn race(&self, runners: &mut [Population<'a>], share: f64, winners: usize) {
        let heats = (runners.len() as f64 / winners as f64)
            .log2()
            .ceil()
            .max(1.0);
        let mut count = runners.len();
        for _ in 0..heats as usize {
            let running = &mut runners[..count];
            // A family with more knobs starts further from its best.
            let knobs: usize = running.iter().map(|one| one.space.knobs.len()).sum();
            for population in running.iter_mut() {
                let own = population.space.knobs.len() as f64 / knobs as f64;
                self.evolve(population, share / heats * own);
            }
            running.sort_by(|a, b| compare(a.best(), b.best()));
            count = count.div_ceil(2).max(winners).min(count);
        }
    }

    /// The first so many of a race that the deck takes. The shares of the work are for the race and for
    /// each of them.
    fn finalists(
        &self,
        mut runners: Vec<Population<'a>>,
        ([race, each], count): ([f64; 2], usize),
        found: &mut Findings,
    ) -> Vec<Finalist<'a>> {
        self.race(&mut runners, race, FINALISTS);
        let mut finalists = Vec::new();
        for population in runners {
            if let Some(why) = population.unfit() {
                found.misses.push(miss(&population, why));
            } else if finalists.len() == count {
                found
                    .beaten
                    .push(population.space.kind(&population.members[0].genome));
            } else {
                let mut finalist = Finalist::from(population);
                self.refine(&mut finalist, each, found);
                finalists.extend((!finalist.judged.is_empty()).then_some(finalist));
            }
        }
        finalists
    }

    /// Evolves a family for a `share` of the work, judges its best, and corrects its gauge.
    fn refine(&self, finalist: &mut Finalist, share: f64, found: &mut Findings) {
        let Finalist { population, judged } = finalist;
        for retry in 0..=RETRIES {
            self.evolve(population, if retry == 0 { share } else { FINALIST / 2.0 });
            if population.members[0].genome == *judged {
                return;
            }
            let (rough, best) = match self.judge_best(population) {
                Ok(best) => best,
                Err(why) => return found.misses.push(miss(population, why)),
            };
            judged.clone_from(&population.members[0].genome);
            let has_missed = population.aim.cap().is_none() && rough < 1.0 && best.measure() >= 1.0;
            let (better, work) = population.gauge.corrected(rough, &best, has_missed);
            (self.meter).spend(work + better.map_or(0, |gauge| population.remeasure(gauge)));
            found.judged.push(best);
            if !has_missed {
                return;
            }
        }
    }

    /// A family that might reach the goal for less than any design so far starts afresh at several steps, and
    /// the best of those goes on. One that is just short of the goal has the first claim.
    fn second_chance(
        &self,
        finalists: &[Finalist<'a>],
        found: &mut Findings,
    ) -> Option<Finalist<'a>> {
        let reached = found.judged.iter().filter(|one| one.measure() < 1.0);
        let to_beat = SAVING
            * reached
                .map(|one| one.trial.cost)
                .fold(f64::INFINITY, f64::min);
        let is_hopeful =
            |one: &&Population| one.members[0].measure < JUST_SHORT && one.least_cost() < to_beat;
        let hopeful = finalists
            .iter()
            .map(|one| &one.population)
            .filter(is_hopeful);
        let old = hopeful.min_by_key(|one| one.members[0].measure <= UNDER_GOAL)?;

        let share = SECOND_CHANCE[usize::from(self.budget.is_warm)];
        (self.meter).foresee(self.budget.share(share + CURVE) + 6 * self.budget.judgement());
        let mut runners = Vec::new();
        let narrow =
            RATIOS.map(|ratio| [1.0 - NEAR_RATIO, 1.0 + NEAR_RATIO].map(|share| share * ratio));
        for ratios in narrow.into_iter().chain([ANY_STEP]) {
            if let Some((new, work)) = old.afresh(ratios, to_beat, self.budget.breadth()) {
                self.meter.spend(work);
                runners.push(new);
            }
        }
        self.race(&mut runners, 0.7 * share, 1);
        let mut finalist = Finalist::from(runners.into_iter().next()?.released());
        self.refine(&mut finalist, 0.3 * share, found);
        Some(finalist)
    }

    /// The least growth at several costs, from the cheapest scheme's to past the winner's.
    fn trace_curve(&self, finalists: &[Finalist<'a>], found: &mut Findings) {
        let finalists = Vec::from_iter(finalists.iter().map(|one| &one.population));
        let Some(winner) = finalists.first() else {
            return;
        };
        let points = (CURVE_POINTS * self.budget.breadth()).ceil().max(2.0);
        let costs = finalists.iter().map(|one| one.least_cost());
        let cheapest = costs.fold(f64::INFINITY, f64::min);
        let highest = 1.8 * winner.aim.cap().unwrap_or(winner.members[0].cost);
        let best = (4.0 * self.budget.breadth()).ceil() as usize;
        let mut known =
            Vec::from_iter(finalists.iter().map(|one| {
                Vec::from_iter(one.members[..best].iter().chain(&one.cheapest).cloned())
            }));
        for point in 0..points as usize {
            let left = points - point as f64;
            let each = self.budget.share(1.5 * CURVE / points) + self.budget.judgement();
            self.meter.foresee(left as u64 * each);
            let place = (point as f64 + 0.3) / (points - 0.7);
            let cost = cheapest * (highest / cheapest).powf(place);
            if found.least_within(cost) < NOTHING {
                return;
            }
            let started = finalists.iter().zip(&known).map(|(old, known)| {
                self.populate(old.space, Aim::Costing(cost), &old.gauge.glancing(), known)
            });
            let best = started
                .enumerate()
                .min_by(|a, b| compare(a.1.best(), b.1.best()));
            let (index, mut population) = best.expect("there is a winner");
            self.evolve(&mut population, CURVE / points);
            let best = &population.members[0];
            if population.best()[0] == 0.0 && best.measure < found.least_within(best.cost) {
                found.judged.extend(self.judge(&population, best).ok());
                known[index].push(best.clone());
            }
        }
    }

    /// The first of its three best that the deck takes, with its measure by the gauge.
    fn judge_best(&self, population: &Population) -> Result<(f64, Judged), Unfit> {
        let judge = |one: &Member| Ok((one.measure, self.judge(population, one)?));
        judge(&population.members[0]).or_else(|why: Unfit| {
            let mut others = population.members[1..3]
                .iter()
                .filter(|one| population.rank(one)[0] == 0.0);
            others.find_map(|one| judge(one).ok()).ok_or(why)
        })
    }

    fn judge(&self, population: &Population, member: &Member) -> Result<Judged, Unfit> {
        let run = population.run_of(member);
        let candidate = population.space.realise(&member.genome, &run)?;
        let judged = Judged::of(self.rules, candidate, &run)?;
        self.meter.spend(self.budget.judgement());
        Ok(judged)
    }
}

fn miss(population: &Population, why: Unfit) -> Miss {
    let kind = population.space.kind(&population.members[0].genome);
    Miss { kind, why }
}
