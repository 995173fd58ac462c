//! The check, repeated over one or two settings.

mod effect;
mod figure;
mod refine;
mod shared;
mod vary;
mod words;

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};

use ncikit_deck::{Override, Problem};
use rayon::prelude::*;
use serde::Serialize;

pub use vary::{Settings, Value, Vary};

use crate::check::{self, Assessment, Cause, Crossing, Harm, OtherKind, Verdict};
use crate::kinetic::stand_ins;
use crate::model::unresolved;
use crate::text::joined;
use crate::{Deck, Error, Model, Progress, Result, cluster, memory};

/// A scan takes the options of the check that it repeats.
pub use crate::check::Options;

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Scan {
    /// The deck's name and its overrides.
    pub deck: String,
    /// Serialised as their names.
    pub varied: Vec<Vary>,
    /// The first setting varies most slowly.
    pub points: Vec<Point>,
    /// The lowest peak `growth_rate`, refined between the points of a range. It is above the
    /// step's limit only if every valid point is.
    pub minimum: Point,
    /// With one range and one list: the refined minimum for each listed value that has one under the
    /// step's limit.
    pub minima: Vec<Point>,
    /// The first point that is stable, over the full crossing too. Failing that, a refined minimum
    /// that is.
    pub first_stable: Option<Point>,
    /// Where the step equals the vacuum limit, in the scan or near it.
    pub courant_limit: Vec<Settings>,
    pub model: Model,
    /// A sentence for each assumption and approximation.
    pub notes: Vec<String>,
}

/// One check. An invalid point has its `settings`, the reason, and nothing else.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Point {
    #[serde(flatten)]
    pub settings: Settings,
    /// Γ/ωp at the peak over continuous k.
    pub growth_rate: Option<f64>,
    /// Γ·Δt at that peak.
    pub growth_per_step: Option<f64>,
    /// The same without heat or field. `None` where the check's `cold_per_step` is.
    pub cold_per_step: Option<f64>,
    /// The place of that peak. `None` without growth.
    pub k: Option<Vec<f64>>,
    /// As the check gives them: in a fully periodic box, for the box's own modes.
    pub efolds: Option<f64>,
    /// Unstable above the step's limit, whatever the NCI does.
    pub verdict: Option<Verdict>,
    /// What the verdict is about. `None` if nothing numerical grows.
    pub cause: Option<Cause>,
    pub harm: Option<Harm>,
    /// Present if the run stops before it has crossed its plasma.
    pub full_crossing: Option<Crossing>,
    /// The kinds of growth that are not NCI.
    pub other: Vec<OtherKind>,
    /// The step is above the vacuum limit, or above that limit as the plasma lowers it.
    pub above_limit: bool,
    /// Why these settings give no simulation that can be checked.
    pub invalid: Option<String>,
    #[serde(skip)]
    unresolved: u64,
    #[serde(skip)]
    stand_ins: Vec<String>,
}

/// Checks the deck at every combination of the `varied` values.
///
/// An invalid point is marked, and the scan goes on. It is an error if no point is valid.
pub fn scan(deck: &Deck, varied: &[Vary], options: &Options, progress: Progress) -> Result<Scan> {
    /// A point's settings and k, with the allocator's share.
    const HEAP_PER_POINT: f64 = 256.0;
    options.validate()?;
    match varied {
        [a, b] if a.name() == b.name() => Err(format!("`{}` is varied twice", a.name())),
        [_] | [_, _] => Ok(()),
        _ => Err(format!(
            "a scan varies one or two settings, not {}",
            varied.len()
        )),
    }
    .map_err(Error::invalid)?;
    let what = format!(
        "a scan of {} points",
        joined(varied.iter().map(Vary::count), " × ")
    );
    let count: f64 = varied.iter().map(|vary| vary.count() as f64).product();
    memory::require(count * (size_of::<Point>() as f64 + HEAP_PER_POINT), &what)?;
    memory::reserve::<Point>(count, &what)?;
    let count = count as usize;

    let (start, base) = starting_point(deck, varied, count)?;
    let scanner = Scanner {
        deck: &start,
        base,
        varied,
        options,
    };
    scanner.require_known_names()?;
    scanner.require_a_valid_point(count)?;
    let idle = effect::idle_settings(&scanner, count)?;
    let (done, own) = (AtomicU64::new(0), count.div_ceil(cluster::team().count()));
    let solve = |index| {
        let point = scanner.point(scanner.settings(index));
        progress(done.fetch_add(1, Ordering::Relaxed) + 1, own as u64);
        point
    };
    let points = shared::points(count, &solve);

    let (minimum, minima) = refine::minima(&scanner, &points);
    let is_safe = |point: &&Point| {
        let mut crossing = point.full_crossing.iter();
        point.verdict == Some(Verdict::Stable)
            && crossing.all(|crossing| crossing.verdict == Verdict::Stable)
    };
    let first_stable = points
        .iter()
        .chain([&minimum])
        .chain(&minima)
        .find(is_safe)
        .cloned();
    Ok(Scan {
        deck: deck.title(),
        varied: varied.to_vec(),
        first_stable,
        courant_limit: refine::courant_limit(&scanner),
        model: options.model.model,
        notes: [idle, scanner.notes(&points)].concat(),
        points,
        minimum,
        minima,
    })
}

/// The settings of the point at an index of the scan.
fn settings(varied: &[Vary], mut index: usize) -> Settings {
    let values = varied.iter().rev().map(|vary| {
        let along = index % vary.count();
        index /= vary.count();
        (vary.name().to_owned(), vary.value(along))
    });
    let mut values: Vec<_> = values.collect();
    values.reverse();
    Settings(values)
}

/// The deck that the points vary, and its problem. One that is invalid as it stands, but not at some
/// point of the scan, starts from that point.
fn starting_point(deck: &Deck, varied: &[Vary], count: usize) -> Result<(Deck, Problem)> {
    const TRIES: usize = 64;
    let resolved = |deck: Deck| deck.resolve().map(|base| (deck, base));
    let at_point = |index| {
        let settings = settings(varied, index).0.into_iter();
        let own = settings.filter(|(name, _)| !deck.takes_as_native(name));
        let with =
            |deck: Deck, (name, value): (String, Value)| deck.with(&name, &value.to_string());
        resolved(own.fold(deck.clone(), with)).ok()
    };
    resolved(deck.clone()).or_else(|fault| {
        let indices = (0..count).step_by(count.div_ceil(TRIES));
        indices.chain([count - 1]).find_map(at_point).ok_or(fault)
    })
}

struct Scanner<'a> {
    deck: &'a Deck,
    base: Problem,
    varied: &'a [Vary],
    options: &'a Options,
}

impl Scanner<'_> {
    fn settings(&self, index: usize) -> Settings {
        settings(self.varied, index)
    }

    fn problem(&self, settings: &Settings) -> ncikit_deck::Result<Problem> {
        let varied = settings
            .iter()
            .map(|(name, value)| Override::new(name, &value.to_string()));
        self.deck.vary(&self.base, &varied.collect::<Vec<_>>())
    }

    /// A listed name that the deck's code does not know is a slip, not a point of the scan.
    fn require_known_names(&self) -> Result<()> {
        let lists = self
            .varied
            .iter()
            .enumerate()
            .filter(|(_, vary)| !vary.is_range());
        for (axis, vary) in lists {
            for value in vary.values() {
                let mut settings = self.settings(0);
                settings.0[axis].1 = value;
                if let Err(error) = self.problem(&settings)
                    && error.kind() == ncikit_deck::ErrorKind::UnknownChoice
                {
                    return Err(Error::deck(error));
                }
            }
        }
        Ok(())
    }

    /// A name that nothing reads spoils every point. One that only some solvers read does not.
    fn require_a_valid_point(&self, count: usize) -> Result<()> {
        let attempt = |index| {
            let problem = self.problem(&self.settings(index)).map_err(Error::deck)?;
            let mut places = problem.places.iter();
            places.try_for_each(|place| self.options.model.relation(&place.setup).map(drop))
        };
        match attempt(0) {
            Err(_)
                if (1..count)
                    .into_par_iter()
                    .any(|index| attempt(index).is_ok()) =>
            {
                Ok(())
            }
            first => first,
        }
    }

    fn point(&self, settings: Settings) -> Point {
        let problem = self.problem(&settings).map_err(|error| {
            let key = error.key().map_or(String::new(), |key| format!("{key}: "));
            let help = error
                .help()
                .map_or(String::new(), |help| format!("; {help}"));
            format!("{key}{}{help}", error.message())
        });
        let solved =
            problem.and_then(|problem| self.solve(&problem).map_err(|error| error.to_string()));
        match solved {
            Ok(point) => Point { settings, ..point },
            Err(reason) => Point {
                settings,
                invalid: Some(reason),
                ..Point::default()
            },
        }
    }

    fn solve(&self, problem: &Problem) -> Result<Point> {
        let run = Assessment::of_run(problem, self.options)?;
        let (worst, other) = (Assessment::worst(&run), Assessment::other(&run));
        let judgement = Assessment::judge(&run);
        let peak = worst.peak();
        Ok(Point {
            growth_rate: Some(peak.growth_rate),
            growth_per_step: Some(peak.growth_per_step),
            cold_per_step: worst.cold_growth().map(|[_, peak]| peak),
            stand_ins: stand_ins(&worst.place.setup, worst.approximations()),
            k: peak.k,
            efolds: Some(worst.efolds()),
            verdict: Some(judgement.verdict),
            cause: judgement.cause,
            harm: Some(Assessment::harm(&run)),
            full_crossing: check::full_crossing(problem, self.options, &run)?,
            unresolved: run.iter().map(|place| place.unresolved()).sum(),
            above_limit: judgement.cause == Some(Cause::Step),
            other: other.iter().map(|other| other.kind).collect(),
            ..Point::default()
        })
    }

    fn notes(&self, points: &[Point]) -> Vec<String> {
        let base = &self.base;
        let exposure = match (self.options.exposure, base.steps) {
            (Some(steps), _) => format!("The e-foldings count {steps} steps, as given."),
            _ if base.transit_steps(&base.places[0]).is_some() => {
                "The e-foldings are the most that any place of this open box reaches.".into()
            }
            (None, None) => format!("The deck sets no end, so the e-foldings count a stand-in of {} steps.", base.setup().steps),
            _ if base.is_periodic(&base.places[0]) => {
                "The growth rate is the peak over all k. The e-foldings count the box's own modes, over the whole run.".into()
            }
            _ => "The e-foldings count the whole run.".into(),
        };
        let short = base.crossing.as_ref().map(|crossing| {
            format!(
                "The run stops before it has crossed its plasma, which takes {} steps.",
                crossing.steps
            )
        });
        let notes = [exposure]
            .into_iter()
            .chain(short)
            .chain(base.notes.iter().cloned());
        let unresolved = unresolved(points.iter().map(|point| point.unresolved).sum());
        let stand_ins: BTreeSet<_> = points.iter().flat_map(|point| &point.stand_ins).collect();
        notes
            .chain(stand_ins.into_iter().cloned())
            .chain(self.options.model.model.caveats(base))
            .chain(unresolved)
            .collect()
    }
}
