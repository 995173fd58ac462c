//! Back-transformed snapshots, in the lab's frame (`BTDiagnostics.cpp` in WarpX).
//!
//! A snapshot is no state of the run. Each step adds one slice of it, cΔt/(βγ) thick, from a plane that
//! sweeps the box from its head to its tail at c/β. So k along the boost and the frequency fold into one
//! phase, and neither can be had. k across the boost stays as it is, and a wave that grows while the
//! plasma passes through the box grows from the snapshot's head to its tail.

mod figure;
mod profile;
mod rise;

use std::collections::HashMap;
use std::ops::Range;

use ncikit_deck::Problem;
use ncikit_openpmd::SPEED_OF_LIGHT;
use ncikit_openpmd::read::{ReadError, Series};
use ncikit_predict::internal::text::significant;
use ncikit_predict::{Progress, Result};
use ncikit_theory::Other;
use serde::Serialize;

use super::clock::LONGEST_STEP;
use super::expectation::Theory;
use super::layout::{Layout, SAME_SIZE};
use super::scales::{EXPLAINED_SHARE, OBVIOUS_GAIN};
use super::{Answer, Cause, Diagnosis, Source};
use profile::{BLOCK, Profile, Shells};
use rise::Rise;

/// The rise per slice over the growth per step Γ, where the two agree. It is Γ while a wave grows
/// everywhere at once, and 2Γc/(c − v) once it is steady behind a head that moves at c, with v its
/// group velocity. This takes v from −c to 0, and the same latitude as for any open box.
const AGREEMENT: Range<f64> = EXPLAINED_SHARE..2.0 / EXPLAINED_SHARE;
/// A fit needs so many blocks.
const FEWEST_BLOCKS: usize = 8;

/// What snapshots in the lab's frame show.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LabFrame {
    /// The number of the snapshot that decides, or else of the last.
    pub snapshot: Option<u64>,
    /// |k|/k_g across the boost, of the waves that rise towards its tail. `None` if none do.
    pub k_across: Option<f64>,
    /// The e-foldings by which they rise against the long waves.
    pub gain: Option<f64>,
    /// The slope of ln amplitude. A slice is one step, but this is not the growth in time.
    pub rise_per_slice: Option<f64>,
    /// The deck's greatest Γ·Δt at that k, in the simulation's frame.
    pub predicted_per_step: Option<f64>,
    #[serde(skip)]
    shown: Option<(Profile, Shells, Option<Rise>)>,
}

/// openPMD files have no mark for it. But their iterations count snapshots, and no solver takes a
/// step of that length.
pub(super) fn is_lab_frame(series: &Series, problem: Option<&Problem>) -> bool {
    let (first, last) = (
        &series.iterations[0],
        &series.iterations[series.iterations.len() - 1],
    );
    let mesh = &first.meshes[0];
    let along = mesh.labels.iter().position(|label| label == "z");
    let (Some(along), Some(start), Some(end)) = (along, first.time, last.time) else {
        return false;
    };
    let (elapsed, count) = match last.step - first.step {
        0 => (end, last.step),
        count => (end - start, count),
    };
    let is_sparse =
        SPEED_OF_LIGHT * elapsed.abs() > LONGEST_STEP * mesh.spacing[along] * count as f64;
    let moved = last.meshes[0]
        .offset
        .get(along)
        .map(|end| end - mesh.offset[along]);
    let has_window = first.step == last.step || moved > Some(SPEED_OF_LIGHT * elapsed / 2.0);
    let has_light = series.scheme.field_solver.as_deref() != Some("other");
    let is_slice = |problem| !differs(mesh.spacing[along], thickness(problem));
    let may_be =
        is_sparse && has_window && has_light || (count == 0 && problem.is_some_and(is_slice));
    first.is_lab_frame || (series.scheme.writer.back_transforms && may_be)
}

/// Of a slice, in metres. A deck that names no boost is taken to have its plasma at rest in the lab.
fn thickness(problem: &Problem) -> f64 {
    let plasma = problem.setup().main_species();
    let stated = Some(problem.boost.gamma).filter(|&gamma| gamma > 1.0);
    let gamma = stated
        .or(plasma.map(|plasma| plasma.gamma()))
        .unwrap_or(1.0);
    SPEED_OF_LIGHT * problem.dt / (gamma * gamma - 1.0).sqrt()
}

fn differs(own: f64, decks: f64) -> bool {
    (own / decks - 1.0).abs() > SAME_SIZE
}

/// Takes the deck's boundaries, and gives its theories, or says why it is of no use.
fn follow(layout: &mut Layout, problem: &Problem) -> std::result::Result<Vec<Theory>, String> {
    if problem.axes.len() != layout.axes.len() || !thickness(problem).is_finite() {
        return Err("it is not of a boosted run with the output's axes".into());
    }
    let mut periodic = Vec::new();
    for axis in &layout.axes {
        let theirs = problem.axes.iter().find(|theirs| theirs.name == axis.name);
        let theirs = theirs.ok_or_else(|| format!("it has no axis {}", axis.name))?;
        let cell = if axis.name == "z" {
            thickness(problem)
        } else {
            theirs.cell
        };
        if differs(axis.cell, cell) {
            let (name, ratio) = (&axis.name, significant(axis.cell / cell, 4));
            return Err(format!(
                "the snapshots' cells along {name} are {ratio} times those that it gives"
            ));
        }
        periodic.push(theirs.periodic && theirs.cells == axis.cells);
    }
    (layout.axes.iter_mut().zip(periodic)).for_each(|(axis, periodic)| axis.periodic = periodic);
    problem
        .require_modelled()
        .map_err(|_| "ncikit has no model of its scheme")?;
    let places = problem.places.iter().filter(|place| place.level == 0);
    places.map(|place| Theory::new(&place.setup)).collect()
}

/// A rise, and the deck's account of it.
struct Candidate {
    rise: Rise,
    predicted: Option<f64>,
    cause: Option<Cause>,
}

impl Candidate {
    /// Among so many shells and snapshots a small rise proves nothing, and a weak one is passed over.
    fn new(rise: Rise, theory: Option<(f64, Option<Other>)>) -> Option<Self> {
        let explaining = theory.filter(|(rate, _)| AGREEMENT.contains(&(rise.per_slice / rate)));
        let cause = explaining.map(|(_, other)| match other {
            None => Cause::Nci,
            Some(Other::VacuumLimit) => Cause::VacuumLimit,
            Some(Other::PlasmaLimit) => Cause::PlasmaLimit,
            Some(Other::Physical) => Cause::Physical,
        });
        let is_obvious = rise.gain >= OBVIOUS_GAIN;
        (is_obvious || (rise.is_exponential && rise.leads)).then(|| Self {
            cause: cause.filter(|_| rise.is_exponential && is_obvious),
            predicted: theory.map(|(rate, _)| rate),
            rise,
        })
    }

    fn rank(&self) -> (bool, bool, bool, f64) {
        let is_obvious = self.rise.gain >= OBVIOUS_GAIN;
        (
            self.cause.is_some(),
            is_obvious,
            self.rise.is_exponential,
            self.rise.height,
        )
    }
}

pub(super) fn diagnose(
    series: &Series,
    problem: Option<&Problem>,
    progress: Progress,
) -> Result<Diagnosis> {
    let mut notes = Vec::new();
    let levels = series
        .iterations
        .iter()
        .flat_map(|dump| &dump.meshes)
        .map(|mesh| mesh.level);
    let mut layout = Layout::new(series, levels.min().unwrap_or(0), &mut notes)?;
    let theories = problem.and_then(|problem| {
        let unused = |why| notes.insert(0, format!("The deck is not used, since {why}."));
        follow(&mut layout, problem).map_err(unused).ok()
    });
    let (shells, all) = (Shells::new(&layout), &series.iterations);
    let (mut skipped, mut used, mut predictions) = (Vec::new(), Vec::new(), HashMap::new());
    let mut best: Option<(Profile, Option<Candidate>)> = None;
    for (index, dump) in all.iter().enumerate().filter(|_| has_width(series)) {
        match Profile::read(series, dump, &mut layout, shells) {
            Ok(profile) if profile.levels.len() < FEWEST_BLOCKS => {}
            Ok(profile) => {
                used.push(dump.step);
                let candidates = Rise::all(&profile, shells).into_iter().filter_map(|rise| {
                    let theory = theories.as_ref().map(|theories| {
                        let fastest = || rise::fastest(theories, shells.k(rise.shell));
                        *predictions.entry(rise.shell).or_insert_with(fastest)
                    });
                    Candidate::new(rise, theory)
                });
                let own = candidates.reduce(|a, b| if b.rank() > a.rank() { b } else { a });
                let rank = |one: &Option<Candidate>| one.as_ref().map(Candidate::rank);
                if best
                    .as_ref()
                    .is_none_or(|(_, other)| rank(&own) >= rank(other))
                {
                    best = Some((profile, own));
                }
            }
            Err(error) => skipped.push(error),
        }
        progress(index as u64 + 1, all.len() as u64);
    }
    if skipped.len() == all.len() {
        return Err(super::unreadable(&skipped));
    }

    let (profile, found) = best.unzip();
    let found = found.flatten();
    let excess = theories
        .iter()
        .flatten()
        .find_map(|theory| crate::experiment::step_too_long(&theory.setup));
    let (nci, reason) = match (&profile, &found) {
        (None, _) if !has_width(series) => (Answer::Unclear, "With no axis across the boost, nothing sets the NCI's waves apart in the lab's frame.".into()),
        (None, _) => (Answer::Unclear, format!("No snapshot has the {} filled slices that it takes to tell.", FEWEST_BLOCKS * BLOCK)),
        (Some(_), None) => (Answer::No, "In no snapshot do waves that are short across the boost rise from the head to the tail, as the NCI's do. Any that are weaker than the laser's and the wake's own are not seen.".into()),
        (Some(profile), Some(found)) => judged(profile, shells, found),
    };
    notes.push("Each slice of a snapshot is from another step of the run. Dumps in the simulation's frame give the NCI's k along the boost and its growth in time.".into());
    let (nci, reason, cause) = match (excess, found.as_ref().and_then(|found| found.cause)) {
        (Some(excess), Some(Cause::Nci)) => (
            Answer::Unclear,
            format!(
                "{reason} But the snapshots cannot tell that from the waves of a step above the limit. {excess}"
            ),
            None,
        ),
        (excess, cause) => {
            notes.extend(excess);
            (nci, reason, cause)
        }
    };
    let rise = found.as_ref().map(|found| found.rise.clone());
    Ok(Diagnosis {
        nci,
        reason,
        cause,
        modes: Vec::new(),
        radiation: None,
        lab_frame: Some(LabFrame {
            snapshot: profile.as_ref().map(|profile| profile.snapshot),
            k_across: rise.as_ref().map(|rise| shells.k(rise.shell)),
            gain: rise.as_ref().map(|rise| rise.gain),
            rise_per_slice: rise.as_ref().map(|rise| rise.per_slice),
            predicted_per_step: found.and_then(|found| found.predicted),
            shown: profile.map(|profile| (profile, shells, rise)),
        }),
        axes: Vec::from_iter(layout.axes.iter().rev().map(|axis| axis.name.clone())),
        prediction: if theories.is_some() {
            Source::Deck
        } else {
            Source::Resonances
        },
        missing: Vec::from_iter(
            problem
                .is_none()
                .then(|| "the boost, the step and the scheme".into()),
        ),
        path: String::new(),
        dumps: used.len(),
        steps: used
            .first()
            .zip(used.last())
            .map(|(&first, &last)| [first, last]),
        level: layout.level,
        skipped: series
            .skipped
            .iter()
            .chain(&skipped)
            .map(ReadError::to_string)
            .collect(),
        notes,
        picture: Default::default(),
    })
}

/// Whether there is an axis across the boost.
fn has_width(series: &Series) -> bool {
    series.iterations[0].meshes[0].labels.len() > 1
}

fn judged(profile: &Profile, shells: Shells, found: &Candidate) -> (Answer, String) {
    let Candidate {
        rise,
        predicted,
        cause,
    } = found;
    let seen = format!(
        "In snapshot {}, the waves with |k|/k_g = {} across the boost rise by {} e-foldings towards the tail, at {} per slice.",
        profile.snapshot,
        significant(shells.k(rise.shell), 3),
        significant(rise.gain, 2),
        significant(rise.per_slice, 2),
    );
    let (answer, meaning) = match (cause, predicted.map(|rate| significant(rate, 3))) {
        (Some(cause), Some(rate)) => (
            if *cause == Cause::Nci { Answer::Yes } else { Answer::No },
            format!("A slice is one step, and at that k the deck predicts {rate} per step, from {}.", cause.describe()),
        ),
        _ if rise.gain < OBVIOUS_GAIN => (Answer::Unclear, "That is too little to tell the NCI from a wave that is driven.".into()),
        (_, Some(rate)) if rise.is_exponential => (Answer::Unclear, format!("The deck predicts {rate} per step at that k, which does not account for it.")),
        _ if rise.is_exponential => (Answer::Unclear, "That is how the NCI looks in the lab's frame, but only the deck can tell it from a step above the limit, or from a physical instability.".into()),
        _ => (Answer::Unclear, "The rise is not exponential, so it may be the NCI as it saturates, or the wake of something narrow.".into()),
    };
    (answer, format!("{seen} {meaning}"))
}
