//! What every design must keep to, and why a scheme does not.

use ncikit_deck::{Change, Problem};

use super::physics::{Physics, Smoothness, keeps_gauss_law};
use crate::advise::draft;
use crate::advise::judge::{Goal, Look, Rough};
use crate::advise::planner::{MARGIN, Planner};
use crate::advise::search::is_new;

/// The share of a code's own cap on the step that is used, so that an error of 1% does not stop it.
const UNDER_CAP: f64 = 0.99;
/// The excess of a scheme that breaks a rule which has no degrees.
const BROKEN: f64 = 50.0;

pub(super) struct Rules<'a> {
    pub planner: &'a Planner<'a>,
    pub bounds: Physics,
    pub goal: Goal,
    own_filter: Smoothness,
}

/// Why a scheme is no design.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Unfit {
    /// Its errors, of which some are past the user's bounds.
    Bounds(Physics),
    /// It is within them, and costs this much, which is more than was asked for.
    Cost(f64),
    Noise,
    Margin,
    Gauss,
    KeptStep,
    /// The deck cannot be given a stencil's coefficients.
    NoStencil,
    /// Its numbers make no scheme that the code may be given.
    Unsound,
    /// The edited deck is another run than was meant.
    Misread,
    Unmodelled,
    /// In the words of `advise`.
    Refused(String),
}

/// How far a scheme is from keeping the rules.
#[derive(Clone, Debug, Default)]
pub(super) struct Excess {
    /// Zero if it keeps them all.
    pub size: f64,
    /// The first that it breaks.
    pub cause: Option<Unfit>,
}

impl Excess {
    pub fn and(self, size: f64, cause: Unfit) -> Self {
        Self {
            size: self.size + size,
            cause: self.cause.or((size > 0.0).then_some(cause)),
        }
    }

    pub fn and_unless(self, is_kept: bool, cause: Unfit) -> Self {
        self.and(if is_kept { 0.0 } else { BROKEN }, cause)
    }
}

impl<'a> Rules<'a> {
    pub fn new(planner: &'a Planner<'a>, bounds: Physics, goal: Goal) -> Self {
        Self {
            planner,
            bounds,
            goal,
            own_filter: Smoothness::of(planner.base.setup()),
        }
    }

    /// Of a run whose step may be the `longest`.
    pub fn excess(&self, new: &Problem, longest: f64) -> Excess {
        let (planner, setup) = (self.planner, new.setup());
        let physics = Physics::of(planner.base, new);
        Excess::default()
            .and_unless(
                keeps_gauss_law(setup) || !keeps_gauss_law(planner.base.setup()),
                Unfit::Gauss,
            )
            .and_unless(planner.dialect.accepts(planner, new), Unfit::Unsound)
            .and(
                (setup.dt / longest / (1.0 + 1e-9)).max(1.0).ln(),
                Unfit::Margin,
            )
            .and(physics.excess(&self.bounds), Unfit::Bounds(physics))
            .and(Smoothness::of(setup).excess(&self.own_filter), Unfit::Noise)
    }
}

/// A kept key that is a share of the solver's limit stands for the step itself.
pub(super) fn keeps_the_step(planner: &Planner, new: &Problem) -> bool {
    !planner.keeps(planner.dialect.step_keys()) || ncikit_deck::is_same(new.dt, planner.base.dt)
}

/// The longest step that is sure to keep a margin to every limit, in the units of the set-ups. It takes
/// the plasma to lower the limit as if nothing were filtered.
pub(super) fn sure_step(planner: &Planner, problem: &Problem) -> f64 {
    draft::longest_step(planner, problem).min(own_cap(planner, problem))
}

/// The same, or else the margin to the limit in vacuum, if the exact relation finds that the filter keeps
/// the plasma from lowering that.
pub(super) fn longest_step(planner: &Planner, problem: &Problem) -> f64 {
    /// A smaller gain is not worth the look.
    const GAIN: f64 = 1.005;
    /// Rounding must not take the look past the limit.
    const AT_LIMIT: f64 = 0.9999;
    let sure = sure_step(planner, problem);
    if !problem.setup().solver.is_leapfrog() {
        return sure;
    }
    let mut levels = Vec::new();
    let places = problem
        .all_places()
        .filter(|place| is_new(&mut levels, place.level));
    let limits = places.map(|place| MARGIN * place.setup.courant_step() * place.substeps as f64);
    let caps = planner.dialect.step_cap(planner, problem);
    let longest = limits.chain(caps).fold(own_cap(planner, problem), f64::min);
    let has_margin = || {
        let mut past = problem.clone();
        past.apply(Change::Step(
            AT_LIMIT * longest / MARGIN * problem.units.time(),
        ));
        let look = Look::Glance {
            hints: &[],
            stops: false,
        };
        Rough::of(&past, look, Goal::Harmless).is_some_and(|rough| !rough.is_above_limit)
    };
    if longest > GAIN * sure && has_margin() {
        longest
    } else {
        sure
    }
}

fn own_cap(planner: &Planner, problem: &Problem) -> f64 {
    let cap = (planner.dialect.tunable()).and_then(|own| own.step_cap(problem));
    UNDER_CAP * cap.unwrap_or(f64::INFINITY)
}
