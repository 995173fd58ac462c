//! Will this run blow up, where in k, and how soon?

mod advice;
pub(crate) mod assess;
mod caveats;
mod findings;
pub(crate) mod limit;
pub(crate) mod look_alikes;
mod report;
pub(crate) mod solution;
pub(crate) mod wording;
mod words;

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

use ncikit_plot::{Axis, Panel, math};
use ncikit_setup::Setup;
use ncikit_theory::Approximation;
use serde::Serialize;

pub(crate) use assess::{Assessment, full_crossing};
pub use findings::{
    Basis, Beam, Cause, Crossing, Exposure, Other, OtherKind, Peak, Suggestion, Verdict,
};

pub use crate::boxes::BoxMode;
pub use crate::harm::{Harm, Level, Seat, WakeHarm};
pub use crate::radiation::Radiation;

use crate::harm::History;
use crate::kinetic::Departures;
use crate::light::Laser;
use crate::map::Slices;
use crate::radiation::{self, Emitter};
use crate::show::Summary;
use crate::text::{significant, without_folder};
use crate::{Deck, Error, Figure, Model, ModelOptions, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    pub model: ModelOptions,
    /// The steps for which the plasma grows, in place of what the deck implies.
    pub exposure: Option<f64>,
    /// The particles' lattice is left out.
    is_continuous: bool,
}

/// The answer for a whole deck: the worst of its plasmas and levels.
///
/// All but `verdict` and `other` counts NCI only, or in its place the growth that the boxes add.
/// Steps are those of the coarsest level.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Check {
    pub verdict: Verdict,
    /// What the verdict is about. `None` if nothing numerical grows.
    pub cause: Option<Cause>,
    /// Present if the run is so long that growth too slow to be resolved could reach an e-folding:
    /// how many it could. The verdict is then marginal.
    pub unresolved_efolds: Option<f64>,
    /// Γ·Δt of the fastest mode. In a fully periodic box, that is one of the box's own.
    pub growth_per_step: f64,
    /// That mode's Γ/ωp.
    pub growth_rate: f64,
    /// `growth_per_step` without heat or field, and with each drift along the first axis. `None` if
    /// the plasma is like that, or the model is not the exact one.
    pub cold_per_step: Option<f64>,
    /// Present if the particles' lattice makes the growth faster, so that the answer is for that lattice:
    /// `growth_per_step` of a continuous plasma.
    pub without_lattice_per_step: Option<f64>,
    /// Present if local transforms make a mode gain more than the NCI does. The answer is then for that mode.
    pub boxes: Option<BoxMode>,
    /// The largest gain that any place reaches. It is `growth_per_step` times the exposure.
    pub efolds: f64,
    /// What that gain does, starting from the run's own noise.
    pub harm: Harm,
    /// For each bunch, what its numerical field does to it.
    pub radiation: Vec<Radiation>,
    /// `growth_per_step` times the run's length, less any time for which the plasma is frozen or not
    /// yet injected. `None` if the deck sets no end.
    pub efolds_whole_run: Option<f64>,
    /// The steps to 5 e-foldings. `None` without growth.
    pub safe_steps: Option<u64>,
    /// The fastest mode's wavenumber. `None` without growth.
    pub k: Option<Vec<f64>>,
    /// The beam mode that drives the fastest mode. `None` without growth.
    pub beam: Option<Beam>,
    pub exposure: Exposure,
    /// Where the worst case is. `None` if the deck has one plasma on one level.
    pub place: Option<String>,
    /// The fastest growth over continuous k.
    pub peak: Peak,
    /// The strongest peaks, one for each beam mode among them, strongest first.
    pub bands: Vec<Peak>,
    /// Growth that is not NCI: the strongest of each kind.
    pub other: Vec<Other>,
    /// Present if the run stops before it has crossed its plasma.
    pub full_crossing: Option<Crossing>,
    /// What the scheme does to the deck's laser, if it has one.
    pub laser: Option<Laser>,
    pub model: Model,
    /// The largest |ν₁| that was kept.
    pub aliases: usize,
    pub setup: Summary,
    /// The reasons to doubt the verdict, and what else in the run will look like NCI.
    pub warnings: Vec<String>,
    /// The warnings, and then every assumption and approximation.
    pub notes: Vec<String>,
    /// What to do next.
    pub next: Vec<Suggestion>,
    /// The deck's path, as the suggestions spell it.
    #[serde(skip)]
    deck_word: String,
    #[serde(skip)]
    worst: Worst,
    /// The plot takes longer than the answer, and the report holds it too.
    #[serde(skip)]
    figure: OnceLock<Figure>,
}

/// What the words and the plot need to know of the worst place.
#[derive(Clone, Debug)]
struct Worst {
    setup: Setup,
    model: ModelOptions,
    substeps: u64,
    is_periodic: bool,
    /// The deck has more than one level.
    is_refined: bool,
    resonant: bool,
    departures: Departures,
    /// As a share of the growth.
    uncertainty: f64,
    /// The background field leaves some plasma of the run without a steady state.
    is_unsteady: bool,
    /// As [`caveats::may_grow_at_the_wall`].
    has_wall_mode: bool,
    /// As [`Assessment::doubt_of_boxes`].
    doubt_of_boxes: Option<String>,
    /// As [`Assessment::strongest_wave`].
    wave: Option<(Vec<f64>, f64)>,
    history: Deferred,
    /// As [`Assessment::is_bunch`].
    is_bunch: bool,
    bunches: Arc<[Emitter]>,
    /// As [`radiation::words::unknown`] and [`radiation::words::unit`].
    unknown_bunch: Option<String>,
    length_unit: &'static str,
}

/// The field against time and place, which only a plot needs.
#[derive(Clone)]
struct Deferred(Arc<dyn Fn() -> History + Send + Sync>);

// It changes nothing but a cache.
impl UnwindSafe for Deferred {}
impl RefUnwindSafe for Deferred {}

impl fmt::Debug for Deferred {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Deferred")
    }
}

/// Finds the fastest mode of each of the deck's plasmas, and judges the run by the worst.
pub fn check(deck: &Deck, options: &Options) -> Result<Check> {
    options.validate()?;
    let problem = deck.problem()?;
    let run = Assessment::of_run(&problem, options)?;
    let worst = Assessment::worst(&run);
    let full_crossing = full_crossing(&problem, options, &run)?;
    let mut other = Assessment::other(&run);
    limit::add_largest_stable_step(&mut other, &problem, &options.model)?;

    let mode = worst.mode();
    let judgement = Assessment::judge(&run);
    let harm = Assessment::harm(&run);
    let history = Deferred(Arc::new(worst.history(harm.noise_fraction)));
    let mut check = Check {
        verdict: judgement.verdict,
        cause: judgement.cause,
        unresolved_efolds: judgement.unseen_efolds,
        growth_per_step: mode.growth_per_step,
        growth_rate: mode.growth_rate,
        cold_per_step: worst.cold_growth().map(|[mode, _]| mode),
        without_lattice_per_step: worst.without_lattice(),
        boxes: worst.of_boxes.clone(),
        efolds: worst.efolds(),
        harm,
        radiation: Emitter::answers(&worst.bunches),
        efolds_whole_run: problem.steps.map(|_| worst.efolds_whole_run()),
        safe_steps: (mode.growth_per_step > 0.0)
            .then(|| (Verdict::UNSTABLE_EFOLDS / mode.growth_per_step) as u64),
        k: mode.k,
        beam: mode.beam,
        exposure: worst.exposure,
        place: worst.label(),
        peak: worst.peak(),
        bands: worst.bands(),
        other,
        full_crossing,
        laser: Laser::of(&problem),
        model: options.model.model,
        aliases: worst.aliases(),
        setup: Summary::new(deck, &problem),
        warnings: Vec::new(),
        notes: Vec::new(),
        next: Vec::new(),
        deck_word: crate::text::shell_word(deck.name()),
        worst: Worst {
            setup: worst.place.setup.clone(),
            model: options.model,
            substeps: worst.place.substeps,
            is_periodic: problem.is_periodic(worst.place),
            is_refined: problem.places.iter().any(|place| place.level > 0),
            resonant: mode.resonant,
            departures: Departures::solved(&worst.place.setup, worst.approximations()),
            uncertainty: worst.uncertainty(),
            has_wall_mode: caveats::may_grow_at_the_wall(&problem),
            doubt_of_boxes: worst.doubt_of_boxes(),
            wave: worst.strongest_wave(),
            history,
            is_bunch: worst.is_bunch(),
            bunches: worst.bunches.clone(),
            unknown_bunch: radiation::words::unknown(&problem),
            length_unit: radiation::words::unit(&problem),
            is_unsteady: (run.iter().flat_map(Assessment::approximations)).any(
                |(_, approximation)| {
                    matches!(
                        approximation,
                        Approximation::Unsteady | Approximation::Pusher
                    )
                },
            ),
        },
        figure: OnceLock::new(),
    };
    let bunches = |is_warning: bool| {
        let chosen = worst
            .bunches
            .iter()
            .filter(|one| one.is_worth_a_warning() == is_warning);
        Vec::from_iter(chosen.map(|one| one.paragraph(radiation::words::unit(&problem))))
    };
    check.warnings = [
        problem.doubts.clone(),
        Vec::from_iter(check.worst.doubt_of_boxes.clone()),
        caveats::warnings(&check, &run),
        Vec::from_iter(look_alikes::unresolved_plasma(&problem)),
        bunches(true),
    ]
    .concat();
    let mut assumptions = caveats::assumptions(&check, &problem);
    assumptions.retain(|note| !check.warnings.contains(note));
    check.notes = [
        check.warnings.clone(),
        assumptions,
        bunches(false),
        Vec::from_iter(check.worst.unknown_bunch.clone()),
        radiation::words::notes(&problem, &worst.bunches),
    ]
    .concat();
    check.next = advice::suggestions(&check, deck, &problem);
    Ok(check)
}

impl Options {
    pub(crate) fn validate(&self) -> Result<()> {
        match self.exposure {
            Some(steps) if !(steps > 0.0 && steps <= u64::MAX as f64) => {
                Err(Error::invalid(format_args!(
                    "the exposure must be a positive number of steps, not {}",
                    significant(steps, 6)
                )))
            }
            _ => Ok(()),
        }
    }
}

impl Check {
    /// The growth rate over k with its peak marked, the e-foldings along the drift, and the field against
    /// time and place.
    pub fn figure(&self) -> Result<Figure> {
        if let Some(figure) = self.figure.get() {
            return Ok(figure.clone());
        }
        let figure = self.draw()?;
        Ok(self.figure.get_or_init(|| figure).clone())
    }

    /// The worse of the run's verdict and the full crossing's.
    fn verdict_with_crossing(&self) -> Verdict {
        let crossing = self.full_crossing.iter();
        crossing.fold(self.verdict, |worst, crossing| worst.max(crossing.verdict))
    }

    fn draw(&self) -> Result<Figure> {
        let bunch = Emitter::worst(&self.worst.bunches);
        let cone = bunch.map_or(Vec::new(), |bunch| bunch.panels(&self.setup.axes));
        let has_plasma_growth =
            !self.worst.is_bunch && self.peak.k.is_some() || !self.other.is_empty();
        let mut figure = ncikit_plot::Figure::new();
        if has_plasma_growth || cone.is_empty() {
            figure = self.draw_growth()?;
        }
        if !cone.is_empty() {
            // A plasma in an open plane has four panels.
            let is_open = has_plasma_growth && self.exposure.estimate && self.setup.dims == 2;
            figure = cone
                .into_iter()
                .fold(figure, ncikit_plot::Figure::with)
                .columns(3 + usize::from(is_open));
        }
        let besides = match self.cause {
            Some(Cause::Step) => ", as the step is above a limit",
            Some(Cause::Boxes) => ", from the boxes; one transform is drawn",
            _ if self.other.is_empty() => "",
            _ => " against NCI; physical growth is drawn too",
        };
        let crossing = match self.verdict_with_crossing() {
            verdict if verdict == self.verdict => String::new(),
            verdict => format!("; the full crossing is {verdict}"),
        };
        let deck = without_folder(&self.setup.deck);
        let (verdict, harm) = (self.verdict, self.harm.level);
        Ok(Figure(figure.title(format!(
            "{deck}: {verdict}{besides}{crossing}; harm: {harm}"
        ))))
    }

    /// The set-up whose growth is drawn, and the peak that the slices go through.
    pub(crate) fn pictured(&self) -> (Setup, Option<&[f64]>) {
        let setup = &self.worst.setup;
        // The wave that blows up at a cylinder's axis shows on the plane that has the same limit.
        let at_axis = limit::plane_at_the_axis(setup).filter(|_| self.cause == Some(Cause::Step));
        let through = (self.bands.first())
            .and_then(|band| band.k.as_deref())
            .or(self.other.first().map(|other| &other.k[..]));
        (at_axis.unwrap_or_else(|| setup.clone()), through)
    }

    fn draw_growth(&self) -> Result<ncikit_plot::Figure> {
        let Worst {
            model, substeps, ..
        } = &self.worst;
        let (setup, through) = self.pictured();
        let relation = model.relation(&setup)?;
        let slices = Slices::new(
            &setup,
            &relation,
            &self.setup.axes,
            through,
            Slices::default_points(&relation),
            &|_, _| {},
        )?;

        let steps = self.exposure.steps;
        let efolds = format!("e-foldings in {} steps", significant(steps, 3));
        let efolds = Axis::log(efolds)
            .decades(4.0)
            .including(0.5)
            .including(10.0);
        let title = match setup.dims() {
            1 => "".into(),
            2 => math("maximum over $k_⊥$"),
            _ => math("maximum over $k_⊥$ in the slices"),
        };
        let mut envelope = Panel::new(slices.axis(0), efolds)
            .title(title)
            .size(360, 360)
            .curve(slices.envelope(steps * *substeps as f64))
            .horizontal_line(Verdict::MARGINAL_EFOLDS, "marginal")
            .horizontal_line(Verdict::UNSTABLE_EFOLDS, "unstable");
        if through.is_none() {
            envelope = envelope.note("nothing grows");
        }
        let mut figure = slices.figure(false, &[], self.model).with(envelope);
        if self.efolds > 0.0 && self.cause == Some(Cause::Nci) && !self.worst.is_bunch {
            let panels = (self.worst.history.0)().panels();
            let columns = if setup.dims() == 3 || panels.len() == 1 {
                3
            } else {
                2
            };
            figure = panels
                .into_iter()
                .fold(figure, ncikit_plot::Figure::with)
                .columns(columns);
        }
        Ok(figure)
    }

    /// One self-contained HTML page: the answer, the plot, and the deck as it was read.
    pub fn report(&self) -> Result<String> {
        Ok(report::page(self, &self.figure()?))
    }
}
