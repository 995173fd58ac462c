//! The growth in an edited deck: by the same assessment as `check`, or roughly and far faster.

use std::sync::Arc;

use ncikit_deck::{Place, Problem};
use ncikit_setup::{Background, Setup, Wavenumber, vector};
use ncikit_theory::radiation::Effort;
use ncikit_theory::{Glance, Other, Peaks, Relation};

use crate::check::solution::{BandSearch, Solution};
use crate::check::{Assessment, Basis, BoxMode, Cause, Harm, Options, Verdict, assess};
use crate::kinetic::{is_finite_grid, stand_ins};
use crate::radiation::Emitter;
use crate::{Model, ModelOptions, Result};

/// What an option must reach.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    /// Fewer e-foldings than this, and no harm to a bunch.
    Efolds(f64),
    /// The same, whatever the bunches radiate.
    GainAlone(f64),
    /// The harm's level is `none`.
    Harmless,
}

impl Goal {
    /// What must stay under [`Goal::limit`].
    fn measure(self, place: &Assessment) -> f64 {
        let own = self
            .efolds()
            .map_or_else(|| place.visibility(), |_| place.efolds());
        own.max(self.of_radiation(&place.bunches))
    }

    pub fn of_radiation(self, bunches: &[Emitter]) -> f64 {
        let worst = Emitter::worst(bunches).filter(|_| !matches!(self, Self::GainAlone(_)));
        worst.map_or(0.0, Emitter::visibility) * self.limit()
    }

    pub fn efolds(self) -> Option<f64> {
        match self {
            Self::Efolds(efolds) | Self::GainAlone(efolds) => Some(efolds),
            Self::Harmless => None,
        }
    }

    pub fn limit(self) -> f64 {
        self.efolds().unwrap_or(1.0)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Growth {
    pub goal: Goal,
    /// The goal's measure, in the run and in the full crossing.
    measure: f64,
    /// In the full crossing, if the run stops short of it.
    pub harm: Harm,
    pub bunches: Arc<[Emitter]>,
    /// The particles' lattice makes the growth faster.
    pub has_lattice: bool,
    /// Present if the boxes are what gains most, in the run or in the full crossing.
    pub boxes: Option<BoxMode>,
    /// What is not known of the boxes.
    pub doubt_of_boxes: Option<String>,
    pub per_step: f64,
    pub efolds: f64,
    /// The e-foldings of the full crossing, if the run stops short of it.
    pub crossing: Option<f64>,
    /// The step is above the limit of vacuum, or above that limit as the plasma lowers it, in the
    /// run or in the full crossing.
    pub is_above_limit: bool,
    /// The e-foldings that growth too slow to be resolved could reach, if they are one or more.
    pub unseen: Option<f64>,
    /// The e-foldings from a step that is too long.
    pub step_limit: f64,
    /// The e-foldings of two-stream or filamentation growth.
    pub physical: f64,
    /// The e-foldings of the fastest NCI over continuous k.
    pub continuous: f64,
    /// Something grows, and nothing says for how long.
    pub is_endless: bool,
    /// The fastest NCI is where light meets a beam mode.
    pub is_resonant: bool,
    /// It is not, and the plasma is slow.
    pub is_finite_grid: bool,
    /// A root may have been missed.
    pub is_unresolved: bool,
    /// A sentence for each species that the relation could not take as it is.
    pub stand_ins: Vec<String>,
    /// Where the fastest mode, the strongest bands and any other growth lie.
    pub wavenumbers: Vec<Wavenumber>,
}

impl Growth {
    pub fn of(problem: &Problem, goal: Goal) -> Result<Self> {
        let options = Options::default();
        let run = Assessment::of_run(problem, &options)?;
        let worst = Assessment::worst(&run);
        let others = Assessment::other(&run);
        let beyond = assess::of_crossing(problem, &options, &run)?;
        let judgement = Assessment::judge(&run);
        let crossing = beyond.as_deref().map(Assessment::worst);
        let causes = [
            judgement.cause,
            beyond
                .as_deref()
                .and_then(|all| Assessment::judge(all).cause),
        ];
        let other = |is_limit: bool| {
            let kind = others.iter().filter(|o| o.kind.is_step_limit() == is_limit);
            kind.map(|other| other.efolds).fold(0.0, f64::max)
        };
        let per_step = worst.mode().growth_per_step;
        let peaks = [worst.mode()].into_iter().chain(worst.bands());
        let peaks = peaks.filter_map(|peak| peak.k);
        let peaks = peaks.chain(worst.strongest_wave().map(|(k, _)| k));
        let peaks = peaks.chain(others.iter().map(|other| other.k.clone()));
        let padded = |k: Vec<f64>| std::array::from_fn(|axis| k.get(axis).copied().unwrap_or(0.0));
        Ok(Self {
            goal,
            measure: (crossing.into_iter().chain([worst]))
                .map(|place| goal.measure(place))
                .fold(0.0, f64::max),
            harm: Assessment::harm(beyond.as_deref().unwrap_or(&run)),
            bunches: crossing.unwrap_or(worst).bunches.clone(),
            has_lattice: worst.without_lattice().is_some(),
            boxes: crossing.unwrap_or(worst).of_boxes.clone(),
            doubt_of_boxes: worst.doubt_of_boxes(),
            per_step,
            efolds: worst.efolds(),
            crossing: crossing.map(Assessment::efolds),
            is_above_limit: causes.contains(&Some(Cause::Step)),
            unseen: judgement.unseen_efolds,
            step_limit: other(true),
            physical: other(false),
            continuous: worst.peak().growth_per_step * worst.exposure.steps,
            is_endless: worst.exposure.basis == Basis::StandIn && per_step > 0.0,
            is_resonant: worst.mode().resonant,
            is_finite_grid: per_step > 0.0
                && worst.of_boxes.is_none()
                && is_finite_grid(&worst.place.setup, worst.mode().resonant),
            is_unresolved: run.iter().any(|place| place.unresolved() > 0),
            stand_ins: stand_ins(&worst.place.setup, worst.approximations()),
            wavenumbers: peaks.map(padded).collect(),
        })
    }

    /// What must stay under the goal's limit. No goal allows a step above a limit.
    pub fn worst(&self) -> f64 {
        if self.is_above_limit {
            f64::INFINITY
        } else {
            self.measure
        }
    }

    /// In the run, or in the full crossing.
    pub fn most_efolds(&self) -> f64 {
        self.efolds.max(self.crossing.unwrap_or(0.0))
    }

    /// The bunch that keeps the run from its goal.
    pub fn harmed_bunch(&self) -> Option<&Emitter> {
        Emitter::worst(&self.bunches)
            .filter(|_| self.goal.of_radiation(&self.bunches) >= self.goal.limit())
    }

    pub fn reaches_goal(&self) -> bool {
        self.worst() < self.goal.limit()
    }
}

/// How closely a rough judgement looks.
#[derive(Clone, Copy)]
pub(crate) enum Look<'a> {
    /// The peaks of the paper's cubic.
    Cubic,
    /// A lower bound from the exact relation. It `stops` once the goal is missed.
    Glance {
        hints: &'a [Wavenumber],
        stops: bool,
    },
    /// The whole search of the exact relation.
    Search,
    /// Over continuous k even in a periodic box, so that no band can hide between its modes. It stops
    /// once the measure is `enough`.
    Anywhere {
        hints: &'a [Wavenumber],
        sight: Sight,
        aliases: usize,
        enough: f64,
    },
}

/// From the cheapest to the dearest.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Sight {
    /// A close glance at the plasma without its heat and field.
    Cold,
    /// A close glance.
    Close,
    /// The whole search.
    Whole,
}

/// The goal's measure, roughly: the most of any place in the run or in the full crossing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rough {
    pub nci: f64,
    pub is_above_limit: bool,
}

impl Rough {
    /// `None` if the model does not hold for this scheme.
    pub fn of(problem: &Problem, look: Look, goal: Goal) -> Option<Self> {
        let longest = problem
            .crossing
            .as_ref()
            .map(|full| full.steps)
            .or(problem.steps);
        let bunches = Emitter::all(problem, longest, Effort::Rough);
        let gain = Emitter::fastest(&bunches).filter(|_| goal != Goal::Harmless);
        let nci = goal
            .of_radiation(&bunches)
            .max(gain.map_or(0.0, |(_, own)| own.efolds));
        let mut rough = Self {
            nci,
            ..Self::default()
        };
        let enough = look.enough(goal);
        if nci >= enough {
            return Some(rough);
        }
        for (place, steps) in lengths(problem) {
            let in_box = problem.is_periodic(place);
            // Past this growth a plasma misses the goal, unless its waves leave it very soon.
            let run = steps.map_or(place.setup.steps, |steps| {
                steps.saturating_mul(place.substeps)
            });
            let stay = problem
                .transit_steps(place)
                .map_or(f64::INFINITY, |steps| steps / 4.0);
            let gain = goal.efolds().filter(|_| !problem.is_bunch_alone());
            let too_fast = gain.map_or(f64::INFINITY, |_| enough / stay.min(run as f64));
            let relation = Arc::new(look.relation(&place.setup)?);
            let peaks = look.at(&relation, in_box, too_fast);
            rough.is_above_limit |= peaks.other.iter().any(|(kind, _)| *kind != Other::Physical);
            if problem.is_bunch_alone() {
                continue;
            }
            let rate = peaks.growth(None);
            let rate_of = |stage: &Setup| {
                let relation = look.relation(stage);
                relation.map_or(rate, |own| look.at(&own, in_box, too_fast).growth(None))
            };
            let measure = |search| {
                let solution = Solution::rough(relation.clone(), peaks.clone(), search);
                goal.measure(&Assessment::of(
                    problem,
                    place,
                    (steps, None),
                    solution,
                    rate_of,
                ))
            };
            let mut own = measure(BandSearch::Peaks);
            let may_hide = !problem.axes[0].keeps_plasma() && !matches!(look, Look::Cubic);
            if may_hide
                && own < goal.limit()
                && rate * run as f64 > Verdict::MARGINAL_EFOLDS.min(goal.limit())
            {
                own = own.max(measure(BandSearch::Rough));
            }
            rough.nci = rough.nci.max(own);
            if rough.nci >= enough {
                break;
            }
        }
        Some(rough)
    }

    pub fn worst(self) -> f64 {
        if self.is_above_limit {
            f64::INFINITY
        } else {
            self.nci
        }
    }
}

impl Look<'_> {
    fn relation(self, setup: &Setup) -> Option<Relation> {
        // A wavenumber costs as the square of the aliases, and the far ones are weak.
        let (model, aliases) = match self {
            Self::Cubic => (Model::Cubic, 1),
            Self::Glance { .. } => (Model::Exact, 2),
            Self::Search => (Model::Exact, 4),
            Self::Anywhere { sight, aliases, .. } => match sight {
                Sight::Cold => (Model::Cold, aliases),
                Sight::Close | Sight::Whole => (Model::Exact, aliases),
            },
        };
        let aliases = Some(aliases);
        let options = ModelOptions {
            model,
            aliases,
            ..ModelOptions::default()
        };
        options.relation(setup).ok()
    }

    /// The goal's measure at which it may stop.
    fn enough(self, goal: Goal) -> f64 {
        match self {
            Self::Glance { stops: true, .. } => goal.limit(),
            Self::Anywhere { enough, .. } => enough,
            _ => f64::INFINITY,
        }
    }

    /// A glance may stop at `enough` growth per step.
    fn at(self, relation: &Relation, in_box: bool, enough: f64) -> Peaks {
        match self {
            Self::Anywhere {
                sight: Sight::Whole,
                ..
            } => relation.peaks(),
            Self::Glance { hints, .. } | Self::Anywhere { hints, .. } => relation.glance(Glance {
                hints,
                in_box: in_box && matches!(self, Self::Glance { .. }),
                enough,
                is_close: matches!(self, Self::Anywhere { .. }),
            }),
            _ if in_box => relation.box_peaks(),
            _ => relation.peaks(),
        }
    }
}

/// Each distinct plasma, and the steps of the longest run that meets it.
fn lengths(problem: &Problem) -> Vec<(&Place, Option<u64>)> {
    let run = problem.places.iter().map(|place| (place, problem.steps));
    let beyond = problem.crossing.iter();
    let beyond = beyond.flat_map(|full| full.places.iter().map(|place| (place, Some(full.steps))));
    let mut found: Vec<(&Place, Option<u64>)> = Vec::new();
    for (place, steps) in run.chain(beyond) {
        found.retain(|(old, _)| {
            old.level != place.level || old.setup.species != place.setup.species
        });
        found.push((place, steps));
    }
    found
}

/// The deck with γv, the density and the step each 1% off, in every direction. The step is not
/// taken past the vacuum limit.
fn corners(problem: &Problem) -> impl Iterator<Item = Problem> {
    (0..8).map(|corner: usize| with_errors(problem, [1, 2, 4].map(|bit| corner & bit == 0)))
}

/// One of the [`corners`], given whether each of the three is too high.
pub(crate) fn with_errors(problem: &Problem, is_high: [bool; 3]) -> Problem {
    let [momentum, density, step] = is_high.map(|is_high| [0.99, 1.01][usize::from(is_high)]);
    let mut problem = problem.clone();
    for Place { setup, .. } in problem.all_places_mut() {
        let own = setup.dt;
        setup.dt *= step;
        if setup.exceeds_vacuum_limit() {
            setup.dt = setup.vacuum_limit().unwrap_or(own);
        }
        // A field that the plasma carries goes with its drift.
        let carried = |setup: &Setup| Background::motional(setup.background.b, &setup.species).e;
        let extra = vector::sub(setup.background.e, carried(setup));
        for species in &mut setup.species {
            species.u = species.u.map(|u| u * momentum);
            species.density *= density;
        }
        setup.background.e = vector::add(carried(setup), extra);
    }
    problem
}

/// Whether a glance finds that errors of 1% take the NCI to the goal.
pub(crate) fn looks_fragile(problem: &Problem, hints: &[Wavenumber], goal: Goal) -> bool {
    let look = Look::Glance { hints, stops: true };
    let misses = |rough: Rough| rough.nci >= goal.limit();
    corners(problem).any(|corner| Rough::of(&corner, look, goal).is_none_or(misses))
}

/// The goal's measure at its worst with errors of 1%. A glance ranks the corners, and the worst two are
/// searched in full. In a small periodic box all are: there a thin band may land on a mode.
pub(crate) fn perturbed(problem: &Problem, hints: &[Wavenumber], goal: Goal) -> f64 {
    const SMALL_BOX: f64 = 40_000.0;
    let nci =
        |corner: &Problem, look| Rough::of(corner, look, goal).map_or(f64::INFINITY, |r| r.nci);
    let glance = Look::Glance {
        hints,
        stops: false,
    };
    let mut ranked: Vec<_> = corners(problem).map(|c| (nci(&c, glance), c)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let cells: f64 = problem.axes.iter().map(|axis| axis.cells as f64).product();
    let is_small = cells <= SMALL_BOX && problem.places.iter().all(|p| problem.is_periodic(p));
    let searched = ranked.iter().take(if is_small { 8 } else { 2 });
    searched
        .map(|(_, corner)| nci(corner, Look::Search))
        .fold(0.0, f64::max)
}
