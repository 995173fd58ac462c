//! The runs that the search looks at. Reading a deck can take long, so it is read once for each
//! scheme, and other steps, cells, velocities and smoothing are put straight into that result.

use ncikit_deck::advice::{Recipe, Remedy, Step};
use ncikit_deck::{Change, Problem, is_same};
use ncikit_setup::{Filter, Setup};

use super::kind::Kind;
use super::planner::Planner;
use super::smoothing::Smoothing;
use super::{cost, effects};

/// The steps that are tried besides a recipe's own, over the longest.
const LADDER: [f64; 8] = [1.0, 0.9, 0.8, 0.7, 0.6, 0.5, 0.35, 0.25];
/// The factors on the number of cells, along the drift and across it.
const FINER: [[usize; 2]; 4] = [[2, 1], [1, 2], [2, 2], [4, 4]];
const PASSES: [usize; 4] = [1, 2, 4, 8];
/// Tried as well where one count serves all axes.
const MORE_PASSES: [usize; 3] = [16, 32, 64];

/// A recipe, and what it should make of the deck before any new smoothing.
pub(super) struct Draft<'a> {
    pub planner: &'a Planner<'a>,
    pub recipe: Recipe,
    pub problem: Problem,
    /// The step is from the ladder, with no reason to expect much of it.
    pub is_guess: bool,
}

/// The recipes, and for each of their schemes the other steps, cells and Galilean velocities.
pub(super) fn all<'a>(planner: &'a Planner<'a>, recipes: &[Recipe]) -> Vec<Draft<'a>> {
    // Each scheme as it is read. One that turns out to be an earlier one takes that one's name.
    let mut read: Vec<(Remedy, Remedy, Problem)> = Vec::new();
    let mut steps: Vec<(usize, Step)> = Vec::new();
    for recipe in recipes {
        if read.iter().all(|(scheme, ..)| *scheme != recipe.remedy) {
            let Some(new) = planner.prepare(recipe) else {
                continue;
            };
            let twin = read
                .iter()
                .find(|(.., old)| differ_in_step_alone(old, &new.problem));
            let name = twin.map_or(recipe.remedy, |twin| twin.1);
            read.push((recipe.remedy, name, new.problem));
        }
        let name = read
            .iter()
            .find(|one| one.0 == recipe.remedy)
            .map(|one| one.1);
        let index = read.iter().position(|one| Some(one.0) == name);
        steps.extend(index.map(|index| (index, recipe.step)));
    }

    let mut drafts: Vec<Draft> = Vec::new();
    for (index, (scheme, _, problem)) in read.iter().enumerate() {
        let own = steps.iter().filter(|step| step.0 == index);
        let own: Vec<Recipe> = own.map(|&(_, step)| Recipe::new(*scheme, step)).collect();
        let Some(&first) = own.first() else {
            continue;
        };
        let finer = own
            .iter()
            .flat_map(|&one| FINER.map(|finer| Recipe { finer, ..one }));
        let moving = grid_velocities(problem.setup())
            .into_iter()
            .flat_map(|velocity| {
                let grid_velocity = Some(velocity);
                own.iter().map(move |&one| Recipe {
                    grid_velocity,
                    ..one
                })
            });
        let likely = own
            .iter()
            .copied()
            .chain(moving)
            .chain(finer)
            .map(|one| (one, false));
        let guesses = ladder(planner, problem).map(|step| (Recipe { step, ..first }, true));
        let start = drafts.len();
        for (recipe, is_guess) in likely.chain(guesses) {
            let Some(problem) = adjusted(planner, problem, &recipe) else {
                continue;
            };
            let is_known = |old: &Draft| {
                old.problem.setup().grid == problem.setup().grid
                    && is_same(old.problem.dt, problem.dt)
            };
            if !drafts[start..].iter().any(is_known) {
                drafts.push(Draft {
                    planner,
                    recipe,
                    problem,
                    is_guess,
                });
            }
        }
    }
    drafts
}

/// With another step a run meets another plasma, which sets the units of its set-ups.
fn differ_in_step_alone(a: &Problem, b: &Problem) -> bool {
    let (own, mut other) = (a.setup(), b.setup().clone());
    (other.dt, other.steps, other.background) = (own.dt, own.steps, own.background);
    other.species.clone_from(&own.species);
    other.grid.cell.clone_from(&own.grid.cell);
    a.axes == b.axes && *own == other
}

/// As [`Planner::longest_step`], but time averaging allows a whole cell along the drift.
pub(crate) fn longest_step(planner: &Planner, problem: &Problem) -> f64 {
    let setup = problem.setup();
    let mut longest = planner.longest_step(problem);
    if setup.solver.averages() {
        let periods = problem
            .all_places()
            .map(|place| place.setup.proper_frequency().recip());
        longest = periods.fold(setup.grid.cell[0], f64::min).max(longest);
    }
    longest
}

/// Steps of two digits, in cells along the drift.
fn ladder(planner: &Planner, problem: &Problem) -> impl Iterator<Item = Step> + use<> {
    let longest = longest_step(planner, problem) / problem.setup().grid.cell[0];
    LADDER.into_iter().map(move |share| {
        let unit = 10f64.powf((share * longest).log10().floor() - 1.0);
        Step::OverCell((share * longest / unit + 1e-9).floor() * unit)
    })
}

/// For a Galilean grid: each drift, a little less than the main one, and midway between them all.
fn grid_velocities(setup: &Setup) -> Vec<f64> {
    let Some(main) = setup.main_species().filter(|_| setup.grid.is_galilean()) else {
        return Vec::new();
    };
    let mut all: Vec<f64> = setup.species.iter().map(|s| s.velocity()[0]).collect();
    all.sort_by(f64::total_cmp);
    all.extend([
        (all[0] + all[all.len() - 1]) / 2.0,
        0.99 * main.velocity()[0],
    ]);
    all.dedup();
    all.retain(|&velocity| velocity != 0.0 && !is_same(velocity, setup.grid.velocity[0]));
    all
}

/// A scheme's problem with a recipe's cells, step and velocity. `None` if the deck cannot have them.
fn adjusted(planner: &Planner, read: &Problem, recipe: &Recipe) -> Option<Problem> {
    if !planner.permits(planner.grid_edits(recipe)?) {
        return None;
    }
    let mut problem = read.clone();
    if recipe.finer != [1, 1] {
        let cells = |index: usize| {
            read.axes
                .get(index)
                .map_or(1, |axis| axis.cells * recipe.finer[index.min(1)])
        };
        problem.apply(Change::Cells(std::array::from_fn(cells)))?;
    }
    if let Some(velocity) = recipe.grid_velocity {
        problem.apply(Change::GridVelocity(velocity))?;
    }
    let step = if !planner.is_step_pinned() {
        planner.step_of(recipe, &problem)
    } else if read.step_follows_limit {
        read.setup().dt * problem.setup().courant_step() / read.setup().courant_step()
    } else {
        read.setup().dt
    };
    problem.apply(Change::Step(step * problem.units.time()))?;
    let is_too_long = problem
        .all_places()
        .any(|place| place.setup.exceeds_vacuum_limit());
    (!is_too_long && problem.setup().validate().is_ok()).then_some(problem)
}

impl Draft<'_> {
    pub fn kind(&self) -> Kind {
        Kind::of(self.planner.base, &self.problem)
    }

    pub fn smoothed(&self, smoothing: Smoothing) -> Problem {
        let mut problem = self.problem.clone();
        smooth(self.planner, &mut problem, smoothing);
        problem
    }

    /// Each smoothing that the deck can have within `loss`, with its cost. Those of one shape stand
    /// together, each filter stronger than the last, and the shapes rise.
    pub fn smoothings(&self, loss: f64) -> Vec<(Smoothing, f64)> {
        let (planner, own) = (self.planner, self.planner.base.setup());
        let mut problem = self.problem.clone();
        let mut cost = |shape, passes| {
            let smoothing = Smoothing { shape, passes };
            smooth(planner, &mut problem, smoothing);
            let is_allowed = planner
                .smoothing_edits(smoothing)
                .is_some_and(|edits| planner.permits(edits))
                && planner.dialect.accepts(planner, &problem)
                && (shape != own.shape
                    || effects::spares_the_physics(planner.base, &problem, loss));
            is_allowed.then(|| (smoothing, cost::of(planner, &problem)))
        };
        // The drift's axis, and then the others, take more passes for as long as they can.
        let Some(mut all) = cost(own.shape, own.filter.passes).map(|least| vec![least]) else {
            return Vec::new();
        };
        let is_one = planner.dialect.has_one_filter();
        for count in PASSES
            .into_iter()
            .chain(MORE_PASSES.into_iter().filter(|_| is_one))
        {
            for axes in [0..1, 1..own.dims()] {
                let last = all[all.len() - 1].0.passes;
                let mut passes = last;
                for axis in axes {
                    let mut more = passes;
                    more[axis] = more[axis].max(count);
                    if is_one {
                        more[..own.dims()].fill(passes[axis].max(count));
                    }
                    if more != passes && cost(own.shape, more).is_some() {
                        passes = more;
                    }
                }
                all.extend(cost(own.shape, passes).filter(|_| passes != last));
            }
        }
        let filters: Vec<_> = all.iter().map(|(smoothing, _)| smoothing.passes).collect();
        for shape in own.shape + 1..=4 {
            all.extend(filters.iter().filter_map(|&passes| cost(shape, passes)));
        }
        all
    }
}

fn smooth(planner: &Planner, problem: &mut Problem, Smoothing { shape, passes }: Smoothing) {
    // A scheme may bring a taper of its own.
    let unsmoothed = Filter {
        taper: problem.setup().filter.taper,
        ..planner.base.setup().filter.clone()
    };
    problem
        .all_places_mut()
        .for_each(|place| place.setup.filter.clone_from(&unsmoothed));
    problem.apply(Change::Shape(shape));
    problem.apply(Change::Passes(passes));
}
