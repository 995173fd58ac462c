//! Tests the theory's prediction for a deck in the PIC engine.
//!
//! The run is of the deck's scheme and worst plasma, in a small box whose modes lie on the strongest
//! band. The engine shares no code with the theory but the description of the scheme.

mod boxes;
mod control;
mod figure;
mod judge;
mod options;
mod plan;
mod report;
mod seams;
mod theory;

use std::time::Instant;

use ncikit_predict::check::{self, Verdict};
use ncikit_predict::internal::text::joined;
use ncikit_predict::internal::{
    Assessment, DeckMethods, ErrorMethods, RelationMethods, hidden_by_the_plane, unresolved,
};
use ncikit_predict::{Deck, Error, Model, Progress, Result};
use ncikit_setup::{Setup, Wavenumber};
use serde::Serialize;

use crate::experiment::beams::Beams;
use crate::experiment::growth::Growth;
use crate::experiment::{engine_error, plasma, require_memory};
use control::{Cold, Control};
use judge::Judged;
use options::{chosen_by_user, padded};
use plan::Request;

pub use crate::experiment::Precision;
pub use options::Options;

/// Measured growth beside predicted growth. As in a check, steps are those of the coarsest level.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// Every one of `modes` agrees, and the run is not `inconclusive`.
    pub agrees: bool,
    /// No mode disagrees, but the run was too short to measure growth that matters to the deck.
    pub inconclusive: bool,
    /// The modes predicted to grow fastest, or those asked for, and then any other mode of the box
    /// that grew faster than predicted.
    pub modes: Vec<Mode>,
    /// The share of its predicted rate by which a resolved mode may differ, beside its uncertainty.
    pub tolerance: f64,
    /// The least growth that this run could tell from none.
    pub resolution_per_step: f64,
    /// How fast the particles of a warm plasma may grow of their own, since they are few. A slower
    /// mode is not resolved. Zero for a cold plasma.
    pub beam_growth_per_step: f64,
    /// The deck's name and overrides.
    pub deck: String,
    /// What a check says of the deck.
    pub verdict: Verdict,
    /// The predicted NCI growth at its peak over continuous k, or that of the seams between boxes
    /// if the verdict rests on it.
    pub peak_per_step: f64,
    /// The plasma that was run. `None` if the deck has one plasma on one level.
    pub place: Option<String>,
    pub model: Model,
    pub precision: Precision,
    pub cells: Vec<usize>,
    pub particles: u64,
    /// The steps that the run took, on its own level.
    pub steps: u64,
    /// The step from which growth was fitted.
    pub fitted_from_step: u64,
    /// Wall-clock time of everything.
    pub seconds: f64,
    pub notes: Vec<String>,
    /// The run's steps in one step of the coarsest level.
    #[serde(skip)]
    substeps: f64,
    /// The `effort` that a box on the predicted peak would take, if this one is not on it.
    #[serde(skip)]
    effort_for_peak: Option<f64>,
    /// The peak is that of the seams between boxes.
    #[serde(skip)]
    is_of_boxes: bool,
    /// The run has local transforms.
    #[serde(skip)]
    has_seams: bool,
    #[serde(skip)]
    is_above_cylinders_limit: bool,
    /// The user chose the modes, so others in the box may grow faster.
    #[serde(skip)]
    chosen: bool,
    /// The run has the deck's heat and field.
    #[serde(skip)]
    is_kinetic: bool,
    /// The growth that heat or field should have stopped was not shown to be absent.
    #[serde(skip)]
    lacks_control: bool,
}

/// One mode of the box, taken together with its mirror images where they grow alike.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Mode {
    pub k: Vec<f64>,
    /// The largest root of any kind.
    pub predicted_per_step: f64,
    /// The same without heat or field. `None` if the run has neither.
    pub cold_per_step: Option<f64>,
    /// Fitted to the mode's amplitude, late in the linear phase. For a mode that stays at the level
    /// of the noise, it is the rise of its greatest amplitude.
    pub measured_per_step: f64,
    /// How far that moves if either end of the fitted stretch is left out. For a mode that is not
    /// resolved, it is the run's resolution.
    pub uncertainty_per_step: f64,
    /// The run was long enough to measure the predicted rate. Otherwise the mode agrees so long as
    /// it did not grow clearly faster, and its measured rate is mostly noise.
    pub resolved: bool,
    pub agrees: bool,
    /// Its own prediction is above the peak on which the verdict rests.
    #[serde(skip)]
    is_above_peak: bool,
    /// (step, √(|E|² + |B|²)) over the run.
    #[serde(skip)]
    pub history: Vec<(f64, f64)>,
}

/// Runs the deck's worst plasma in a small box, and holds each mode's growth against the theory's.
pub fn verify(deck: &Deck, options: &Options, progress: Progress) -> Result<Verification> {
    let start = Instant::now();
    let problem = deck.problem()?;
    let (modes, cells) = chosen_by_user(options, problem.setup())?;
    let mut checked = check::Options::default();
    checked.model = options.model;
    let mut places = Assessment::of_continuous_run(&problem, &checked)?;
    if problem.setup().local_transform().is_some() {
        let with_seams = Assessment::of_run(&problem, &checked)?;
        if Assessment::worst(&with_seams).of_boxes.is_some() {
            places = with_seams;
        }
    }
    let worst = Assessment::worst(&places);
    let substeps = worst.place.substeps as f64;
    let relation = options.model.relation(&worst.place.setup)?;
    // The theory of the seams is that of a cold plasma.
    let is_kinetic = worst.of_boxes.is_none() && theory::is_kinetic(&relation, &modes);
    let (tested, setup) = if is_kinetic {
        (&relation, plasma::kinetic(&worst.place.setup))
    } else {
        (relation.cold(), plasma::cold(&worst.place.setup))
    };
    let widths = seams::box_widths(&setup);
    let setup = seams::for_other_grids(setup, widths.filter(|_| options.cells.is_none()));
    let predict = |k: &[Wavenumber]| theory::rates(tested, &setup, k);
    let predict_cold = |k: &[Wavenumber]| theory::rates(relation.cold(), &setup, k);
    let cold = is_kinetic.then(|| Cold {
        predict: &predict_cold,
        peak: theory::fastest_peak(relation.cold()),
    });
    let cold_growth = cold.and_then(|cold| cold.peak).map_or(0.0, |peak| peak.1);
    let nci = worst
        .bands()
        .into_iter()
        .filter_map(|peak| Some((peak.k?, peak.growth_per_step)))
        .take(1);
    let other = Assessment::other(std::slice::from_ref(worst))
        .into_iter()
        .map(|other| (other.k, other.growth_per_step));
    let peaks: Vec<_> = nci
        .chain(other)
        .map(|(k, growth)| (padded(&k), growth / substeps))
        .collect();

    let request = Request {
        setup: &setup,
        predict: &predict,
        is_even: tested.is_even(),
        beams: &Beams::new(&setup, cold_growth),
        cold,
        peaks: &peaks,
        ceiling: worst.ceiling(),
        resonant: worst.peak().resonant || worst.peak().k.is_none(),
        periodic: problem.is_periodic(worst.place),
        exposure: worst.exposure.steps * substeps,
        cells: cells.as_deref(),
        modes: &modes,
        steps: options.steps,
        effort: options.effort,
    };
    // A k with many digits, as a check prints it, is a mode only of a vast box.
    if let Some(cells) = request.cells.filter(|_| options.cells.is_none())
        && request.least_effort(cells) > 0.5 * options.effort.max(1.0)
    {
        return Err(Error::invalid(format_args!(
            "the smallest box that has this --k is {} cells, too large for a quick run: give simple \
             fractions, such as 28/64, or leave --k out to measure the strongest modes. --cells insists on that box",
            joined(cells, " × ")
        )));
    }
    let Outcome {
        setup,
        growth,
        judged,
        control,
        repeated,
        tolerance,
        effort_for_grid,
    } = match widths {
        Some(widths) => {
            let peak = peaks
                .iter()
                .map(|peak| peak.1)
                .fold(worst.peak().growth_per_step / substeps, f64::max);
            test_boxes(&request, (widths, peak), options.precision, progress)?
        }
        None => test(&request, None, options.precision, progress)?,
    };
    let mode = |judged: &Judged| Mode {
        k: growth.modes.wavenumber(judged.mode)[..setup.dims()].to_vec(),
        predicted_per_step: judged.predicted * substeps,
        cold_per_step: cold
            .map(|cold| (cold.predict)(&[growth.modes.wavenumber(judged.mode)])[0] * substeps),
        measured_per_step: judged.measured * substeps,
        uncertainty_per_step: judged.uncertainty * substeps,
        resolved: judged.resolved,
        agrees: judged.agrees,
        is_above_peak: judged.is_above_peak,
        history: growth
            .history(judged.mode)
            .map(|(step, log)| (step, log.exp()))
            .collect(),
    };
    let verdict = Assessment::judge(std::slice::from_ref(worst)).verdict;
    let fastest = judged.iter().map(|mode| mode.predicted).fold(0.0, f64::max);
    // A box or modes that the user chose may rightly miss the deck's growth.
    let is_meant_to_grow = modes.is_empty() && (fastest > 0.0 || cells.is_none());
    let matters = request.matters(fastest) || (verdict != Verdict::Stable && is_meant_to_grow);
    let is_consistent = judged.iter().all(|mode| mode.agrees);
    let lacks_control = match control {
        Some(control) => !control.is_ruled_out(&judged, judge::resolution(&growth)),
        None => {
            cells.is_none()
                && setup.grid.cells != request.setup.grid.cells
                && request.cold_peak().is_some()
        }
    };
    let inconclusive =
        is_consistent && (matters || lacks_control) && !judged.iter().any(|mode| mode.resolved);
    let mut verification = Verification {
        agrees: is_consistent && !inconclusive,
        inconclusive,
        modes: judged.iter().map(mode).collect(),
        tolerance,
        resolution_per_step: judge::resolution(&growth) * substeps,
        beam_growth_per_step: request.beams.growth(&setup) * substeps,
        deck: deck.title(),
        verdict,
        peak_per_step: worst.peak().growth_per_step,
        place: worst.label(),
        model: options.model.model,
        precision: options.precision,
        cells: setup.grid.cells.clone(),
        particles: ncikit_pic::particle_count(&setup),
        steps: growth.last_step(),
        fitted_from_step: growth.fit_start(),
        seconds: start.elapsed().as_secs_f64(),
        notes: Vec::new(),
        substeps,
        effort_for_peak: (inconclusive && cells.is_none())
            .then(|| match widths {
                Some(_) => effort_for_grid,
                None => request.effort_for_peak(fastest),
            })
            .flatten(),
        has_seams: widths.is_some(),
        is_of_boxes: worst.of_boxes.is_some(),
        is_above_cylinders_limit: hidden_by_the_plane(&worst.place.setup).is_some(),
        chosen: !modes.is_empty(),
        is_kinetic,
        lacks_control: lacks_control && !matters,
    };
    verification.notes = report::notes(&verification, &problem, worst);
    verification
        .notes
        .extend(widths.and_then(|_| seams::note(&problem, &setup)));
    verification.notes.extend(repeated.then(|| "A first run disagreed. This one has more particles and other noise, in case either was the cause.".into()));
    verification.notes.extend(unresolved(relation.unresolved()));
    Ok(verification)
}

/// A run, judged.
struct Outcome {
    setup: Setup,
    growth: Growth,
    judged: Vec<Judged>,
    control: Option<Control>,
    /// This is the second run, with more particles than the first.
    repeated: bool,
    tolerance: f64,
    /// As [`Request::effort_for`], for a run with seams.
    effort_for_grid: Option<f64>,
}

fn require_room(request: &Request, cells: &[usize], precision: Precision) -> Result<()> {
    let setup = request.fewest_particles(cells);
    require_memory(
        &setup,
        precision,
        Growth::bytes(&setup, request.box_of(cells)),
    )
}

/// For a deck with boxes of these `widths`, and this `peak` of growth per step.
fn test_boxes(
    request: &Request,
    (widths, peak): ([Option<usize>; 3], f64),
    precision: Precision,
    progress: Progress,
) -> Result<Outcome> {
    let smallest = request.smallest_grid(widths);
    require_room(request, request.cells.unwrap_or(&smallest), precision)?;
    let grid = request.choose_grid(widths, peak);
    let predict = |k: &[Wavenumber]| {
        let plain = k.iter().zip((request.predict)(k));
        plain.map(|(&k, plain)| grid.rate(k, plain)).collect()
    };
    let on_grid = Request {
        predict: &predict,
        cells: Some(&grid.cells),
        ..*request
    };
    let plain = (request.predict)(&request.box_of(&grid.cells).wavenumbers());
    Ok(Outcome {
        effort_for_grid: request.effort_for(&grid),
        ..test(&on_grid, Some(&plain), precision, progress)?
    })
}

/// A run with seams also needs each mode's growth without them, as `plain`.
fn test(
    request: &Request,
    plain: Option<&[f64]>,
    precision: Precision,
    progress: Progress,
) -> Result<Outcome> {
    if let Some(cells) = request.cells {
        require_room(request, cells, precision)?;
    }
    let plan = request.plan();
    let run = |setup: Setup, repeated: bool| {
        require_memory(&setup, precision, Growth::bytes(&setup, plan.modes))?;
        let growth = Growth::measure(&setup, plan.modes, precision, progress)
            .map_err(|error| engine_error(error, &setup))?;
        let (beams, is_chosen) = (request.beams.growth(&setup), !request.modes.is_empty());
        let (judged, tolerance) = match plain {
            Some(plain) => seams::judge_run(&growth, (&setup, &plan), plain, beams),
            None => (
                judge::judge(&growth, &plan, beams, is_chosen),
                plan.tolerance,
            ),
        };
        Ok(Outcome {
            setup,
            growth,
            judged,
            control: plan.control,
            repeated,
            tolerance,
            effort_for_grid: None,
        })
    };
    let first = run(plan.setup.clone(), false)?;
    match request.refined(&plan.setup).filter(|_| {
        first
            .judged
            .iter()
            .any(|mode| !mode.agrees && !mode.is_above_peak)
    }) {
        Some(finer) => run(finer, true),
        None => Ok(first),
    }
}

#[cfg(test)]
mod kinetic_tests;
#[cfg(test)]
mod tests;
