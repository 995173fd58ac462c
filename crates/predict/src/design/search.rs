//! The race between the families, and the full judgement of their best.
//!
//! Every family evolves for a while, and the worse half drops out, until three are left. An optimiser
//! finds whatever its gauge overlooks. So the best of each is read from the deck and judged as `check`
//! does, and where that finds another growth the gauge is corrected and the family goes on.
//!
//! The work is counted in glances and never by a clock, so that a design repeats exactly.

use std::cell::Cell;

use super::evolve::{Aim, Gauge, Member, Population, compare};
use super::families::Families;
use super::judged::{Judged, Origin};
use super::physics::Physics;
use super::space::Space;
use crate::advise::judge::{Growth, Sight};
use crate::advise::planner::Planner;
use crate::{ModelOptions, Progress};

/// The glances that a search takes at an effort of 1.
const GLANCES: f64 = 2500.0;
/// The families that are followed to the end.
const FINALISTS: usize = 3;
/// The shares of the work: for the race of the published stencils and again for its winner, and then
/// for the race of the free families, each finalist, the winner and the curve.
const PUBLISHED: f64 = 0.07;
const RACE: f64 = 0.25;
const FINALIST: f64 = 0.1;
const WINNER: f64 = 0.25;
const CURVE: f64 = 0.2;
/// The costs at which the curve is sought.
const CURVE_POINTS: usize = 5;
/// The search aims this far under the goal, so that the full judgement agrees.
const UNDER_GOAL: f64 = 0.93;
/// A gauge is wrong where the full judgement differs by this factor.
const WRONG: f64 = 1.3;
/// The further tries for a design that its gauge has reach the goal, and that does not.
const RETRIES: usize = 2;
/// The wavenumbers of earlier peaks that each glance tries.
const HINTS: usize = 12;

pub(super) struct Search<'a> {
    planner: &'a Planner<'a>,
    bounds: &'a Physics,
    /// Of the deck as it is.
    present: &'a Growth,
    /// The plasma has heat or a field, which make a look costly.
    is_warm: bool,
    effort: f64,
    /// In glances at a cold plasma.
    spent: Cell<u64>,
    progress: Progress<'a>,
}

impl<'a> Search<'a> {
    pub fn new(
        (planner, bounds, present): (&'a Planner<'a>, &'a Physics, &'a Growth),
        effort: f64,
        progress: Progress<'a>,
    ) -> Self {
        let relation = ModelOptions::default().relation(planner.base.setup());
        Self {
            planner,
            bounds,
            present,
            is_warm: relation.is_ok_and(|own| !std::ptr::eq(own.cold(), &own)),
            effort,
            spent: Cell::new(0),
            progress,
        }
    }

    /// Every design that was judged.
    pub fn run(&self, families: &'a Families<'a>, aim: Aim) -> Vec<Judged> {
        let aim = aim.cap().map_or(Aim::Under(UNDER_GOAL), Aim::Costing);
        let gauge = self.first_gauge();
        let populate = |spaces: &'a [Space<'a>]| {
            Vec::from_iter(
                spaces
                    .iter()
                    .map(|space| self.populate(space, aim, &gauge, &[])),
            )
        };
        let mut judged = Vec::new();
        let mut published = self.race(populate(&families.published), PUBLISHED);
        published.truncate(1);
        for population in &mut published {
            self.refine(population, PUBLISHED, &mut judged);
        }
        judged
            .iter_mut()
            .for_each(|one| one.origin = Origin::Published);

        let runners = populate(&families.free);
        let members = runners
            .iter()
            .chain(&published)
            .flat_map(|one| &one.members);
        let costs = members.filter(|one| one.excess == 0.0).map(|one| one.cost);
        let cheapest = costs.fold(f64::INFINITY, f64::min);

        let mut finalists = self.race(runners, RACE);
        let left = (FINALISTS - finalists.len()) as f64 * FINALIST;
        for population in &mut finalists {
            self.refine(population, FINALIST, &mut judged);
        }
        for _ in 0..2 {
            finalists.sort_by(|a, b| compare(a.best(), b.best()));
            if let Some(winner) = finalists.first_mut() {
                self.refine(winner, (WINNER + left) / 2.0, &mut judged);
            }
        }
        finalists.extend(published);
        finalists.sort_by(|a, b| compare(a.best(), b.best()));
        self.trace_curve(&finalists, cheapest, &mut judged);
        judged
    }

    /// The cold plasma's, unless that is far from the deck's own.
    fn first_gauge(&self) -> Gauge {
        let mut hints = self.present.wavenumbers.clone();
        hints.truncate(HINTS);
        let gauge = |sight| Gauge {
            goal: self.present.goal,
            hints: hints.clone(),
            sight,
            scale: 1.0,
        };
        let measure = |sight| gauge(sight).measure(self.planner.base, f64::INFINITY).0;
        let is_cold_enough =
            || (0.7..2.0).contains(&(measure(Sight::Cold) / measure(Sight::Close)));
        gauge(if self.is_warm && is_cold_enough() {
            Sight::Cold
        } else {
            Sight::Close
        })
    }

    fn populate(
        &self,
        space: &'a Space<'a>,
        aim: Aim,
        gauge: &Gauge,
        known: &[Member],
    ) -> Population<'a> {
        let (population, looks) = Population::new(space, (aim, gauge.clone()), known, self.effort);
        self.spend(gauge, looks);
        population
    }

    /// Gives what so many looks cost.
    fn spend(&self, gauge: &Gauge, looks: u64) -> u64 {
        let glances = match (gauge.sight, self.is_warm) {
            (Sight::Cold, _) | (Sight::Close, false) => looks,
            (Sight::Close, true) => 3 * looks,
            (Sight::Whole, _) => 12 * looks,
        };
        self.spent.set(self.spent.get() + glances);
        // The first populations are on top of the budget.
        let all = (1.6 * self.effort * GLANCES) as u64;
        (self.progress)(self.spent.get().min(all), all);
        glances
    }

    /// A generation that needs no look still counts for a little, so that a stuck family comes to an end.
    fn evolve(&self, population: &mut Population, share: f64) {
        let mut spent = 0;
        while (spent as f64) < share * self.effort * GLANCES {
            let looks = population.breed();
            spent += self.spend(&population.gauge, looks) + 2;
        }
    }

    fn race(&self, mut runners: Vec<Population<'a>>, share: f64) -> Vec<Population<'a>> {
        let heats = (runners.len() as f64 / FINALISTS as f64)
            .log2()
            .ceil()
            .max(1.0);
        for _ in 0..heats as usize {
            // A family with more knobs starts further from its best.
            let knobs: usize = runners.iter().map(|one| one.space.knobs.len()).sum();
            for population in &mut runners {
                let own = population.space.knobs.len() as f64 / knobs as f64;
                self.evolve(population, share / heats * own);
            }
            runners.sort_by(|a, b| compare(a.best(), b.best()));
            runners.truncate(runners.len().div_ceil(2).max(FINALISTS));
        }
        runners.retain(|one| one.best()[0] == 0.0);
        runners
    }

    /// Evolves a family for a `share` of the work, judges its best, and corrects its gauge.
    fn refine(&self, population: &mut Population, share: f64, judged: &mut Vec<Judged>) {
        for retry in 0..=RETRIES {
            self.evolve(population, if retry == 0 { share } else { FINALIST / 2.0 });
            let within = population
                .members
                .iter()
                .filter(|one| population.rank(one)[0] == 0.0);
            let found = within
                .take(3)
                .find_map(|one| Some((one.measure, self.judge(population, one)?)));
            let Some((rough, found)) = found else {
                return;
            };
            let truth = found.measure();
            let has_missed = population.aim.cap().is_none() && rough < 1.0 && truth >= 1.0;
            if self.correct(&mut population.gauge, (rough, truth), has_missed, &found) {
                let looks = population.remeasure();
                self.spend(&population.gauge, looks);
            }
            judged.push(found);
            if !has_missed {
                return;
            }
        }
    }

    /// Whether the gauge has changed.
    fn correct(
        &self,
        gauge: &mut Gauge,
        (rough, truth): (f64, f64),
        has_missed: bool,
        found: &Judged,
    ) -> bool {
        // Far under the goal, an error is no matter.
        let is_far_from = |a: f64, b: f64| a > WRONG * b && a > 0.1;
        let (is_low, is_high) = (is_far_from(truth, rough), is_far_from(rough, WRONG * truth));
        match gauge.sight {
            Sight::Cold if is_low || is_high => gauge.sight = Sight::Close,
            Sight::Close if is_far_from(truth, WRONG * rough) => gauge.sight = Sight::Whole,
            _ if is_low || has_missed => gauge.scale *= (truth / rough).min(2.0),
            _ => return false,
        }
        gauge
            .hints
            .splice(0..0, found.trial.growth.wavenumbers.iter().copied());
        gauge.hints.truncate(HINTS);
        true
    }

    /// The least growth at several costs, from the `cheapest` scheme's to past the winner's.
    fn trace_curve(&self, finalists: &[Population<'a>], cheapest: f64, judged: &mut Vec<Judged>) {
        let Some(winner) = finalists.first() else {
            return;
        };
        let highest = 1.8 * winner.aim.cap().unwrap_or(winner.members[0].cost);
        let mut known = Vec::from_iter(finalists.iter().map(|one| one.members[..4].to_vec()));
        for point in 0..CURVE_POINTS {
            let place = (point as f64 + 0.3) / (CURVE_POINTS as f64 - 0.7);
            let aim = Aim::Costing(cheapest * (highest / cheapest).powf(place));
            let started = finalists.iter().enumerate().map(|(index, old)| {
                let mut gauge = old.gauge.clone();
                if gauge.sight == Sight::Whole {
                    gauge.sight = Sight::Close;
                }
                (index, self.populate(old.space, aim, &gauge, &known[index]))
            });
            let best = started.min_by(|a, b| compare(a.1.best(), b.1.best()));
            let Some((index, mut population)) = best else {
                return;
            };
            self.evolve(&mut population, CURVE / CURVE_POINTS as f64);
            let best = &population.members[0];
            if population.best()[0] == 0.0 {
                judged.extend(self.judge(&population, best));
                known[index].push(best.clone());
            }
        }
    }

    fn judge(&self, population: &Population, member: &Member) -> Option<Judged> {
        let mut genome = member.genome.clone();
        let built = population.space.build(&mut genome, None).problem;
        let candidate = population.space.realise(&genome, &built)?;
        Judged::of(
            (self.planner, self.bounds, self.present.goal),
            candidate,
            &built,
        )
    }
}
