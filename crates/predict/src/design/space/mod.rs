//! One family of schemes: a start, and the freedoms that go with it.
//!
//! A genome holds a value for each knob: the step, the shape, the binomial passes, and then those of
//! each freedom. It is put straight into the deck as it was read, since reading it again takes long.

mod seeds;

use ncikit_deck::advice::freedom::{Freedom, Tuning};
use ncikit_deck::advice::{Edits, Recipe, Remedy};
use ncikit_deck::{Change, Problem};
use ncikit_setup::{Setup, Solver, Stencil};

use super::families::is_stencil;
use super::knobs::{self, Knob, whole};
use super::published;
use super::rules::{Excess, Rules, Unfit, keeps_the_step, longest_step, sure_step};
use crate::advise::kind::Kind;
use crate::advise::planner::Candidate;
use crate::advise::smoothing::Smoothing;
use crate::advise::{cost, ruled_out};

/// The shortest step that is tried, over the longest.
const SHORTEST: f64 = 0.12;
/// The most binomial passes on an axis, and where one count serves all axes.
const PASSES: [usize; 2] = [8, 64];
/// The excess of a scheme that is no scheme at all.
const INVALID: f64 = 100.0;

pub(super) struct Space<'a> {
    rules: &'a Rules<'a>,
    /// The deck with the family's remedy, at any step that its code takes.
    start: Problem,
    /// The edits for that remedy and its cells alone.
    remedy: Edits,
    freedoms: Vec<Freedom>,
    /// Its extended stencil is one of the published ones, which one knob chooses.
    is_published: bool,
    shapes: Vec<usize>,
    /// The knobs for binomial passes: none, one for all axes, or one along and one across.
    passes: usize,
    pub knobs: Vec<Knob>,
    /// The longest step, if no knob moves it.
    longest: Option<f64>,
    longest_at_start: f64,
    own_cost: f64,
}

/// A genome's run.
pub(super) struct Built {
    pub problem: Problem,
    pub excess: Excess,
    /// Over that of the deck as it is.
    pub cost: f64,
}

impl<'a> Space<'a> {
    /// Each freedom is tried on the deck, and narrowed or dropped until its code takes it. `None` if
    /// that leaves a stencil's family without its stencil.
    pub fn new(
        rules: &'a Rules<'a>,
        (recipe, start): (Recipe, &Candidate),
        wanted: &[Freedom],
        is_published: bool,
    ) -> Option<Self> {
        let planner = rules.planner;
        let (own, mut remedy) = (planner.base.setup(), planner.grid_edits(&recipe)?);
        if recipe.remedy != Remedy::Own {
            remedy.extend(planner.dialect.spell(
                planner,
                planner.base,
                Change::Remedy(recipe.remedy),
            )?);
        }
        let mut space = Self {
            rules,
            start: start.problem.clone(),
            remedy,
            freedoms: Vec::new(),
            is_published: is_published && wanted.iter().any(is_stencil),
            shapes: vec![own.shape],
            passes: 0,
            knobs: Vec::new(),
            longest: None,
            longest_at_start: longest_step(planner, &start.problem),
            own_cost: cost::of(planner, planner.base),
        };
        let takes = |shape: usize, passes: [usize; 3]| {
            let new = planner.smoothed(start, Smoothing { shape, passes });
            new.is_some_and(|new| new.problem.setup().shape == shape)
        };
        space
            .shapes
            .extend((own.shape + 1..=4).filter(|&shape| takes(shape, own.filter.passes)));
        for &freedom in wanted {
            let taken = narrower(freedom).find(|&one| space.is_taken_with(one));
            if is_stencil(&freedom) && (taken.is_none() || rules.bounds.width == Some(1)) {
                return None;
            }
            space.freedoms.extend(taken);
        }
        let is_filter = |one: &Freedom| matches!(one, Freedom::Kernel { .. } | Freedom::Cross);
        let mut more = own.filter.passes;
        if planner.dialect.has_one_filter() {
            more[..own.dims()].fill(own.filter.passes[0] + 1);
        } else {
            more[0] += 1;
        }
        if !space.freedoms.iter().any(is_filter) && takes(own.shape, more) {
            space.passes = if planner.dialect.has_one_filter() {
                1
            } else {
                knobs::groups(own)
            };
        }
        space.lay_out_knobs();
        Some(space)
    }

    /// Whether the code takes a freedom, with its knobs off their homes, on top of those so far.
    fn is_taken_with(&mut self, freedom: Freedom) -> bool {
        self.freedoms.push(freedom);
        self.lay_out_knobs();
        let nudged = |knob: &Knob| {
            let inwards = knob.home + 0.02 * (knob.low + knob.high - 2.0 * knob.home);
            if knob.smooths { knob.high } else { inwards }
        };
        let mut genome: Vec<f64> = self.knobs.iter().map(nudged).collect();
        (genome[0], genome[1]) = ((0.4 * self.knobs[0].high).max(self.knobs[0].low), 0.0);
        let problem = self.build(&mut genome, None).problem;
        let is_taken = self.realise(&genome, &problem).is_ok();
        self.freedoms.pop();
        is_taken
    }

    /// Two remedies may differ only in what a freedom replaces.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let genome: Vec<f64> = self.knobs.iter().map(|knob| knob.home).collect();
        let scheme = |space: &Self| Setup {
            steps: 0,
            ..space.foreseen(&genome).setup().clone()
        };
        (&self.freedoms, self.knobs.len()) == (&other.freedoms, other.knobs.len())
            && scheme(self) == scheme(other)
    }

    fn lay_out_knobs(&mut self) {
        let (planner, problem) = (self.rules.planner, &self.start);
        let setup = problem.setup();
        let moves_limit = |one: &Freedom| {
            !matches!(
                one,
                Freedom::Taper
                    | Freedom::Kernel { .. }
                    | Freedom::Cross
                    | Freedom::GridVelocity
                    | Freedom::Comoving
            )
        };
        self.longest = (!self.freedoms.iter().any(moves_limit)).then_some(self.longest_at_start);
        let highest = self.longest.unwrap_or(setup.grid.smallest_cell());
        let own = planner.base.dt / problem.units.time();
        let is_kept = planner.is_step_pinned()
            || planner.keeps(planner.dialect.step_keys())
            || planner.keeps(&planner.dialect.step_counts(planner));
        self.knobs = vec![
            if is_kept {
                Knob::new(setup.dt, setup.dt, setup.dt)
            } else {
                Knob::new((SHORTEST * highest).min(own), highest, own)
            },
            Knob::new(-0.49, self.shapes.len() as f64 - 0.51, 0.0),
        ];
        let most = PASSES[usize::from(planner.dialect.has_one_filter())];
        for axis in 0..self.passes {
            let own = planner.base.setup().filter.passes[axis];
            self.knobs.push(Knob::count(own, most.max(own), own));
        }
        for &freedom in &self.freedoms {
            self.knobs.extend(self.knobs_of(freedom));
        }
    }

    fn knobs_of(&self, freedom: Freedom) -> Vec<Knob> {
        let setup = self.start.setup();
        if self.is_published && is_stencil(&freedom) {
            let count = published::stencils(setup, setup.dt).len();
            return vec![Knob::new(-0.49, count as f64 - 0.51, 0.0)];
        }
        knobs::of(freedom, setup, self.rules.bounds.width)
    }

    fn smoothing(&self, genome: &[f64]) -> Smoothing {
        let own = self.rules.planner.base.setup();
        let mut passes = own.filter.passes;
        for axis in (0..own.dims()).filter(|_| self.passes > 0) {
            passes[axis] = passes[axis].max(whole(genome[2 + axis.min(self.passes - 1)]));
        }
        let shape = self.shapes[whole(genome[1])];
        Smoothing { shape, passes }
    }

    fn tunings(&self, genome: &[f64]) -> Vec<Tuning> {
        let (setup, mut rest) = (self.start.setup(), &genome[2 + self.passes..]);
        let tuning = |&freedom: &Freedom| {
            let values;
            (values, rest) = rest.split_at(self.knobs_of(freedom).len());
            if self.is_published && is_stencil(&freedom) {
                let stencil = &published::stencils(setup, genome[0])[whole(values[0])];
                let values = knobs::extended_knobs(stencil, setup, genome[0]);
                return knobs::tuning(freedom, &values, setup, genome[0]);
            }
            knobs::tuning(freedom, values, setup, genome[0])
        };
        self.freedoms.iter().map(tuning).collect()
    }

    fn foreseen(&self, genome: &[f64]) -> Problem {
        let mut problem = self.start.clone();
        let Smoothing { shape, passes } = self.smoothing(genome);
        problem.apply(Change::Shape(shape));
        if self.passes > 0 {
            problem.apply(Change::Passes(passes));
        }
        self.tunings(genome)
            .iter()
            .for_each(|one| problem.tune(one));
        problem.apply(Change::Step(genome[0] * problem.units.time()));
        problem
    }

    /// A step that is too short for the `cap` on the cost is lengthened in the genome. One that is too
    /// long for its stencil is shortened in the run alone, so that the stencil stays as it is.
    pub fn build(&self, genome: &mut [f64], cap: Option<f64>) -> Built {
        let cost = |problem: &Problem| cost::of(self.rules.planner, problem) / self.own_cost;
        genome[0] = genome[0].max(self.knobs[0].low);
        let mut problem = self.foreseen(genome);
        if let Some(over) = cap
            .map(|cap| cost(&problem) / cap)
            .filter(|&over| over > 1.0)
        {
            genome[0] = (genome[0] * over).min(self.knobs[0].high);
            problem = self.foreseen(genome);
        }
        let excess = if problem.setup().validate().is_ok() {
            let longest = self
                .longest
                .unwrap_or_else(|| sure_step(self.rules.planner, &problem));
            let dt = genome[0].min(longest).max(self.knobs[0].low);
            problem.apply(Change::Step(dt * problem.units.time()));
            let excess = self.rules.excess(&problem, longest);
            excess.and_unless(!self.spells_out_yee(problem.setup()), Unfit::Unsound)
        } else {
            Excess::default().and(INVALID, Unfit::Unsound)
        };
        Built {
            cost: cost(&problem),
            problem,
            excess,
        }
    }

    /// Yee's stencil has a family of its own, and a shorter spelling.
    fn spells_out_yee(&self, setup: &Setup) -> bool {
        matches!(&setup.solver, Solver::Custom(own) if own.on_axes(setup.dims()) == Stencil::default())
            && !matches!(self.start.setup().solver, Solver::Custom(_))
    }

    /// What a genome changes in the deck.
    pub fn kind(&self, genome: &[f64]) -> Kind {
        Kind::of(self.rules.planner.base, &self.foreseen(genome))
    }

    /// All but those for the step.
    fn edits(&self, genome: &[f64]) -> Option<Edits> {
        let (planner, mut edits) = (self.rules.planner, self.remedy.clone());
        edits.extend(planner.smoothing_edits(self.smoothing(genome))?);
        for tuning in self.tunings(genome) {
            let tunable = planner.dialect.tunable()?;
            edits.extend(tunable.spell(planner, &self.start, &tuning)?);
        }
        Some(edits)
    }

    /// The deck read again with a genome's edits. `built` is its run, whose step it gets.
    pub fn realise(&self, genome: &[f64], built: &Problem) -> Result<Candidate, Unfit> {
        let (planner, edits) = (self.rules.planner, self.edits(genome));
        let timed = |edits| planner.timed(edits, |now| built.dt / now.units.time());
        match edits.clone().and_then(timed) {
            Some(new) if keeps_the_step(planner, &new.problem) => Ok(new),
            Some(_) => Err(Unfit::KeptStep),
            None => {
                let kept = (edits.as_ref()).filter(|&edits| !planner.permits(edits.clone()));
                let kept = kept.and_then(|edits| ruled_out::kept(planner, edits));
                Err(Unfit::Refused(
                    kept.unwrap_or_else(|| ruled_out::refusal(planner, edits)),
                ))
            }
        }
    }
}

/// A freedom, and then a kernel of fewer and fewer passes.
fn narrower(freedom: Freedom) -> impl Iterator<Item = Freedom> {
    std::iter::successors(Some(freedom), |&last| match last {
        Freedom::Kernel { most, shared } if most > 2 => {
            let most = most * 2 / 3;
            Some(Freedom::Kernel { most, shared })
        }
        _ => None,
    })
}
