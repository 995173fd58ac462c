//! Whether a run's output shows the numerical Cherenkov instability.
//!
//! A `Layout` says which arrays are read. The `Survey` transforms each dump, and follows the modes
//! that lead or stand above their neighbours. The `Judge` fits and tests them, and holds their
//! places and rates against the `Expectation` from the deck or the metadata. Back-transformed
//! snapshots are no series in time, and `lab_frame` judges them.

mod archive;
mod boundaries;
mod cause;
mod clock;
mod cone;
mod election;
mod expectation;
mod figure;
mod finding;
mod fit;
mod growth;
mod held;
mod judge;
mod lab_frame;
mod layout;
mod lines;
mod metadata;
mod noise;
mod pattern;
mod report;
mod resonance;
mod sample;
mod scales;
mod solver;
mod spectra;
mod survey;
#[cfg(test)]
mod tests;
mod words;

use std::collections::BTreeSet;
use std::path::Path;

use ncikit_deck::Problem;
use ncikit_openpmd::read::{ADIOS_LIBRARY_VARIABLE, Fault, ReadError, Series};
use ncikit_predict::internal::text::{joined, printable, shell_word};
use ncikit_predict::internal::{DeckMethods, ErrorMethods};
use ncikit_predict::{Deck, Error, ErrorKind, Progress, Result};

pub use cone::Cone;
use expectation::Expectation;
use judge::{Evidence, Judgement, judge};
pub use lab_frame::LabFrame;
use layout::Layout;
use metadata::StatedPlasma;
pub use report::{Answer, Cause, Diagnosis, Mode, Source};
use survey::Survey;

/// Start from the default, and set what you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The deck of the run. Without it, the prediction rests on the output's metadata.
    pub deck: Option<Deck>,
}

/// Judges the dumps at `path`: a folder, one dump, or a pattern with `%T` for the step. They are
/// openPMD in HDF5 or ADIOS2, or AMReX plotfiles.
///
/// Files that cannot be read are listed in [`Diagnosis::skipped`]. It is an error if none can.
pub fn diagnose(
    path: impl AsRef<Path>,
    options: &Options,
    progress: Progress,
) -> Result<Diagnosis> {
    let problem = options.deck.as_ref().map(Deck::resolve).transpose()?;
    let path = path.as_ref();
    of_series(path, &open(path)?, problem.as_ref(), progress)
}

fn open(path: &Path) -> Result<Series> {
    let series = Series::open(path, &ncikit_codes::writers(), ncikit_codes::PLOTFILE_ANNEX);
    series.map_err(|faults| unreadable(&faults))
}

fn of_series(
    path: &Path,
    series: &Series,
    problem: Option<&Problem>,
    progress: Progress,
) -> Result<Diagnosis> {
    if lab_frame::is_lab_frame(series, problem) {
        return Ok(Diagnosis {
            path: path.to_string_lossy().into_owned(),
            ..lab_frame::diagnose(series, problem, progress)?
        });
    }
    let on_level = |level| on_level(path, series, level, problem, progress);
    let meshes = series.iterations.iter().flat_map(|dump| &dump.meshes);
    let mut levels = BTreeSet::from_iter(meshes.map(|mesh| mesh.level)).into_iter();

    let mut diagnosis = on_level(levels.next().unwrap_or(0))?;
    let mut notes = Vec::new();
    for level in levels {
        match on_level(level) {
            Ok(mut other) => {
                if diagnosis.nci != Answer::Yes && other.nci == Answer::Yes {
                    std::mem::swap(&mut diagnosis, &mut other);
                }
                let Diagnosis { level, nci, .. } = other;
                notes.push(format!("On refinement level {level} the answer is {nci}."));
            }
            Err(error) => notes.push(format!("Refinement level {level} is left out: {error}.")),
        }
    }
    diagnosis.notes.extend(notes);
    Ok(diagnosis)
}

fn on_level(
    path: &Path,
    series: &Series,
    level: usize,
    problem: Option<&Problem>,
    progress: Progress,
) -> Result<Diagnosis> {
    let mut notes = Vec::new();
    let mut layout = Layout::new(series, level, &mut notes)?;
    let mut plasma = StatedPlasma::read(series, &layout);
    layout.put_first(plasma.drift_axis(&layout));
    let problem = problem.filter(|problem| match layout.follow(problem) {
        Ok(()) => true,
        Err(difference) => {
            let note =
                format!("The deck is not used, since it is not this output's: {difference}.");
            notes.insert(0, note);
            false
        }
    });
    if problem.is_none() {
        layout.find_boundaries(series);
    }
    let survey = Survey::take(series, &layout, progress)?;
    let mut expectation = match problem {
        Some(problem) => Expectation::of_deck(problem, &layout, &mut notes),
        None => Expectation::of_metadata(&series.scheme, &plasma, &layout, &mut notes),
    };
    let mut judgement = judge(&survey, &expectation, &layout);
    let is_explained = judgement.evidence == Evidence::Growth && judgement.findings[0].is_explained;
    if problem.is_some() && judgement.answer == Answer::No && !is_explained {
        // A wrong deck must not talk away growth that the output shows by itself.
        if plasma.drift_axis(&layout).is_some_and(|axis| axis != 0) {
            // The particles do not drift along the deck's axis, so every axis is to be tried.
            plasma = StatedPlasma::default();
        }
        let mut alone = Expectation::of_metadata(&series.scheme, &plasma, &layout, &mut Vec::new());
        let second = judge(&survey, &alone, &layout);
        if second.answer == Answer::Yes && second.evidence == Evidence::Growth {
            alone.missing.clear();
            expectation = alone;
            judgement = Judgement {
                answer: Answer::Unclear,
                contradicts_deck: true,
                ..second
            };
        }
    }
    let picture = figure::Picture::new(&layout, &survey, &expectation, &judgement)?;
    let skipped = series.skipped.iter().chain(&survey.skipped);
    let mut diagnosis = Diagnosis::new(judgement, &survey, &expectation, &layout, picture);
    diagnosis.path = path.to_string_lossy().into_owned();
    diagnosis.skipped = skipped.map(ReadError::to_string).collect();
    diagnosis.notes.splice(0..0, notes);
    if let Some(problem) = problem {
        diagnosis.weigh(Cone::of(problem, &survey, &layout)?);
    }
    Ok(diagnosis)
}

/// The error for a series of which nothing can be read.
fn unreadable(faults: &[ReadError]) -> Error {
    const LISTED: usize = 5;
    let word = |path: &Path| shell_word(&path.to_string_lossy());
    let lines = faults.iter().take(LISTED).map(|error| {
        let line = printable(&error.to_string());
        match &error.fault {
            Fault::Adios { from, to, .. } => format!(
                "{line}. Set {ADIOS_LIBRARY_VARIABLE} to the path of libadios2_c.so, which comes with \
                 conda-forge's adios2 and with WarpX's environment. Or convert the series with \
                 openPMD-api's tool:\n  \
                 openpmd-pipe --infile {} --outfile {}",
                word(from),
                word(to)
            ),
            Fault::Other(_) => line,
        }
    });
    let rest = (faults.len() > LISTED).then(|| format!("and {} more", faults.len() - LISTED));
    let kind = match faults.first().map(|error| &error.fault) {
        Some(Fault::Adios { .. }) => ErrorKind::Unsupported,
        _ => ErrorKind::Invalid,
    };
    Error::new(kind, joined(lines.chain(rest), "\n"))
}
