//! Runs a deck's plasma in the PIC engine, in a periodic box.

mod checkpoint;
mod dump;
pub(crate) mod figures;
mod folder;
mod history;
mod noise;
mod notes;
mod plan;
mod report;
pub(crate) mod spectra;
mod steps;
#[cfg(test)]
mod tests;

use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ncikit_predict::internal::ErrorMethods;
use ncikit_predict::internal::cluster::agree;
use ncikit_predict::{Deck, Error, Progress, Result};
use serde::Serialize;
use spectra::SpectraRecorder;

use plan::Plan;
use steps::carry_out;

pub use crate::experiment::Precision;
pub use checkpoint::Checkpoint;
pub use history::{Sample, SpeciesSample};

pub use spectra::{FrequencySpectrum, Spectra};

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// In place of the deck's own length.
    pub steps: Option<u64>,
    /// In place of the deck's own box: cells per axis, the drift first. The cell's size stays.
    pub cells: Option<Vec<usize>>,
    pub precision: Precision,
    /// Raises each species' spread of γv to at least this. Its distribution keeps its kind.
    pub noise: f64,
    /// The steps between samples of the energies. By default there are up to 200 samples in a run
    /// with a `folder`, and up to 10 in one without.
    pub history_every: Option<NonZeroU64>,
    /// Work out [`Run::spectra`] even without a `folder`.
    pub spectra: bool,
    /// Where to write dumps, tables and plots. Without it nothing is written.
    pub folder: Option<PathBuf>,
    /// Remove an earlier run's files from the `folder`, in place of refusing to start.
    pub overwrite: bool,
    /// Dump step 0 and every so many steps. The last step is always dumped.
    pub dump_every: Option<NonZeroU64>,
    /// Write a checkpoint at step 0, every so many steps and at the end. The last two are kept.
    pub checkpoint_every: Option<NonZeroU64>,
    /// Leave the particles out of the dumps.
    pub fields_only: bool,
    /// Put the current density J in the dumps, beside E, B and ρ.
    pub dump_current: bool,
    /// Once this is set, the run ends after the step that it is in, and writes a checkpoint and
    /// its results.
    pub stop: Arc<AtomicBool>,
    /// Told of that checkpoint before the results are written, which a batch system may not wait for.
    pub(crate) on_stop: Option<fn(&Path)>,
}

/// What a run did.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Run {
    /// The deck's name and overrides.
    pub deck: String,
    /// The steps taken, those before a checkpoint included.
    pub steps: u64,
    pub particles: u64,
    /// Wall-clock time of the steps themselves, without loading, diagnostics or output.
    pub seconds: f64,
    /// Wall-clock time of everything.
    pub total_seconds: f64,
    /// [`Options::stop`] ended the run early.
    pub interrupted: bool,
    /// The step from which it went on.
    pub resumed_from: Option<u64>,
    /// The latest checkpoint.
    pub checkpoint: Option<String>,
    /// How the ranks shared the box. `None` for one process alone.
    pub ranks: Option<Ranks>,
    pub precision: Precision,
    pub cells: Vec<usize>,
    /// The deck's units, of [`Sample::time`]: `si` or `normalized`.
    pub units: String,
    /// The names of the species that have particles.
    pub species: Vec<String>,
    /// From step 0 to the last step.
    pub history: Vec<Sample>,
    /// At the last step.
    #[serde(skip)]
    pub spectra: Option<Spectra>,
    /// The openPMD files that were written.
    pub dumps: Vec<String>,
    /// The tables and plots that were written.
    pub files: Vec<String>,
    pub notes: Vec<String>,
}

/// How several ranks shared a run.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Ranks {
    pub count: usize,
    /// The blocks of the box along each axis.
    pub blocks: Vec<usize>,
    /// The guard cells at each end of a block, on each axis.
    pub guards: Vec<usize>,
    /// What the busiest rank sent in a step, on average, without diagnostics or output.
    pub messages_per_step: f64,
    pub bytes_per_step: f64,
}

/// Runs the deck's plasma, with its own species, temperatures and particles per cell. A deck that
/// is not one uniform periodic plasma runs as its equivalent of that kind, and the notes say so.
pub fn run(deck: &Deck, options: &Options, progress: Progress) -> Result<Run> {
    carry_out(&agree(Plan::new(deck, options))?, None, options, progress)
}

/// Goes on from a checkpoint, in its folder unless the options name another. With the same number
/// of ranks and the same instruction set, the run ends bit for bit as an unbroken one does.
///
/// The box, the noise and the precision are the checkpoint's. So are the run's length and what it
/// writes, where the options leave them unset.
pub fn resume(checkpoint: &Checkpoint, options: &Options, progress: Progress) -> Result<Run> {
    let mut plan = checkpoint.plan()?;
    plan.setup.steps = options.steps.unwrap_or(plan.setup.steps);
    if plan.setup.steps < checkpoint.step() {
        return Err(Error::invalid(format_args!(
            "--steps {} counts from the run's start, and its checkpoint is at step {}",
            plan.setup.steps,
            checkpoint.step()
        )));
    }
    plan.history_every = options.history_every.unwrap_or(plan.history_every);
    plan.dump_every = options.dump_every.or(plan.dump_every);
    plan.checkpoint_every = options.checkpoint_every.or(plan.checkpoint_every);
    plan.fields_only |= options.fields_only;
    plan.dump_current |= options.dump_current;
    carry_out(&plan, Some(checkpoint), options, progress)
}
