//! Whether a run's openPMD output shows the numerical Cherenkov instability.
//!
//! Each dump's fields are Fourier transformed. The modes that lead the growth are followed from
//! dump to dump and fitted, and their places and rates are held against the prediction.
//!
//! ```no_run
//! use ncikit::diagnose::{Answer, Options, diagnose};
//!
//! let mut options = Options::default();
//! options.deck = Some(ncikit::Deck::read("inputs")?);
//! let diagnosis = diagnose("diags/diag1", &options, &|_, _| {})?;
//! if diagnosis.nci == Answer::Yes {
//!     println!("{}", diagnosis.reason);
//! }
//! # Ok::<(), ncikit::Error>(())
//! ```

mod cause;
mod expectation;
mod figure;
mod fit;
mod judge;
mod layout;
mod metadata;
mod pattern;
mod report;
mod sample;
mod spectra;
mod survey;
mod words;

use std::collections::BTreeSet;
use std::path::Path;

use ncikit_decks::Problem;
use ncikit_openpmd::read::{Fault, ReadError, Series};

use crate::text::{joined, printable, shell_word};
use crate::{Deck, Error, ErrorKind, Progress, Result};
use expectation::Expectation;
use layout::Layout;
use metadata::Plasma;
pub use report::{Answer, Cause, Diagnosis, Mode, Source};
use survey::Survey;

/// Start from the default, and set what you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The deck of the run. Without it, the prediction rests on the output's metadata.
    pub deck: Option<Deck>,
}

/// Judges the dumps at `path`: a folder, one HDF5 file, or a pattern with `%T` for the step.
///
/// Files that cannot be read are listed in [`Diagnosis::skipped`]. It is an error if none can.
pub fn diagnose(
    path: impl AsRef<Path>,
    options: &Options,
    progress: Progress,
) -> Result<Diagnosis> {
    let problem = options.deck.as_ref().map(Deck::resolve).transpose()?;
    let series = Series::open(path.as_ref()).map_err(|faults| unreadable(&faults))?;
    let on_level = |level| on_level(path.as_ref(), &series, level, problem.as_ref(), progress);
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
    let plasma = Plasma::read(series, &layout);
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
    let expectation = match problem {
        Some(problem) => Expectation::of_deck(problem, &layout, &mut notes),
        None => Expectation::of_metadata(&series.scheme, &plasma, &layout, &mut notes),
    };
    let survey = Survey::take(series, &layout, progress)?;
    let judgement = judge::judge(&survey, &expectation, &layout);
    let is_explained =
        judgement.evidence == judge::Evidence::Growth && judgement.findings[0].is_explained;
    if problem.is_some() && judgement.answer == Answer::No && !is_explained {
        // A wrong deck must not talk away growth that the output shows by itself.
        let mut alone = on_level(path, series, level, None, &|_, _| {})?;
        let is_growing = alone
            .modes
            .iter()
            .any(|mode| mode.measured_per_step.is_some());
        if alone.nci == Answer::Yes && is_growing {
            (alone.nci, alone.cause) = (Answer::Unclear, None);
            alone.missing.clear();
            alone.reason.insert_str(
                0,
                "The deck and the output disagree, so check that this is the run's own deck. It predicts no such growth, but taken alone the output shows NCI. ",
            );
            return Ok(alone);
        }
    }
    let picture = figure::Picture::new(series, &layout, &survey, &expectation, &judgement);
    let skipped = series.skipped.iter().chain(&survey.skipped);
    let mut diagnosis = Diagnosis::new(judgement, &survey, &expectation, &layout, picture);
    diagnosis.path = path.to_string_lossy().into_owned();
    diagnosis.skipped = skipped.map(ReadError::to_string).collect();
    diagnosis.notes.splice(0..0, notes);
    Ok(diagnosis)
}

/// The error for a series of which nothing can be read.
fn unreadable(faults: &[ReadError]) -> Error {
    const LISTED: usize = 5;
    let word = |path: &Path| shell_word(&path.to_string_lossy());
    let lines = faults.iter().take(LISTED).map(|error| {
        let line = printable(&error.to_string());
        match &error.fault {
            Fault::Adios { from, to } => format!(
                "{line}. Convert it with openPMD-api's tool, and run this again:\n  \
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
