//! Runs a deck's plasma in the PIC engine, in a periodic box.
//!
//! ```
//! use ncikit::{Deck, run};
//!
//! let mut options = run::Options::default();
//! options.cells = Some(vec![16, 8]);
//! options.steps = Some(10);
//! let run = run::run(&Deck::table1(), &options, &|_, _| {})?;
//! assert_eq!((run.steps, run.particles), (10, 16 * 8 * 4));
//! # Ok::<(), ncikit::Error>(())
//! ```

pub(crate) mod figures;
mod folder;
mod history;
mod notes;
mod report;
mod spectra;

use std::num::NonZeroU64;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use ncikit_decks::Problem;
use ncikit_pic::Simulation;
use ncikit_setup::Setup;
use serde::Serialize;

use crate::experiment::{check_cells, engine_error, require_memory};
use crate::{Deck, Error, Progress, Result, memory};
use folder::Folder;

pub use crate::experiment::Precision;
pub use history::{Sample, SpeciesSample};
pub(crate) use spectra::SpectraRecorder;
pub use spectra::{FrequencySpectrum, Spectra};

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// In place of the deck's own length.
    pub steps: Option<u64>,
    /// In place of the deck's own box: cells per axis, the drift first. The cell's size stays.
    pub cells: Option<Vec<usize>>,
    pub precision: Precision,
    /// Raises each species' spread of γv to at least this.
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
    /// Leave the particles out of the dumps.
    pub fields_only: bool,
    /// Once this is set, the run ends after the step that it is in, and writes its results.
    pub stop: Arc<AtomicBool>,
}

/// What a run did.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Run {
    /// The deck's name and overrides.
    pub deck: String,
    /// The steps taken.
    pub steps: u64,
    pub particles: u64,
    /// Wall-clock time of the steps themselves, without loading, diagnostics or output.
    pub seconds: f64,
    /// Wall-clock time of everything.
    pub total_seconds: f64,
    /// [`Options::stop`] ended the run early.
    pub interrupted: bool,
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

/// Runs the deck's plasma, with its own species, temperatures and particles per cell. A deck that
/// is not one uniform periodic plasma runs as its equivalent of that kind, and the notes say so.
pub fn run(deck: &Deck, options: &Options, progress: Progress) -> Result<Run> {
    let start = Instant::now();
    let problem = deck.problem()?;
    let setup = setup_to_run(&problem, options)?;
    let wants_spectra = options.spectra || options.folder.is_some();
    let history_every = options.history_every.map_or_else(
        || default_history_every(setup.steps, options),
        NonZeroU64::get,
    );
    let samples = (setup.steps / history_every) as f64 + 2.0;
    let history_bytes = 2.0
        * samples
        * (size_of::<Sample>() + setup.species.len() * size_of::<SpeciesSample>()) as f64;
    let history = format!("a history with --history-every {history_every}");
    memory::require(history_bytes, &history)?;
    require_memory(
        &setup,
        options.precision,
        history_bytes
            + if wants_spectra {
                SpectraRecorder::bytes(&setup)
            } else {
                0.0
            },
    )?;

    let folder = options
        .folder
        .as_deref()
        .map(|path| Folder::claim(path, &problem, options));
    let mut folder = folder.transpose()?;
    let failed = |error| engine_error(error, &setup);
    let mut simulation =
        Simulation::new(&setup, options.precision.engine_options()).map_err(failed)?;
    folder.iter().try_for_each(Folder::clear)?;
    let mut recorder = wants_spectra.then(|| SpectraRecorder::new(&setup));
    let mut run = Run {
        deck: deck.title(),
        steps: 0,
        particles: ncikit_pic::particle_count(&setup),
        seconds: 0.0,
        total_seconds: 0.0,
        interrupted: false,
        precision: options.precision,
        cells: setup.grid.cells.clone(),
        units: problem.units.name().into(),
        species: history::mobile_species(&simulation)
            .map(|index| setup.species[index].name.clone())
            .collect(),
        history: Vec::new(),
        spectra: None,
        dumps: Vec::new(),
        files: Vec::new(),
        notes: notes::before(&problem, &setup, options),
    };
    loop {
        run.steps = simulation.steps();
        run.interrupted = run.steps < setup.steps && options.stop.load(Ordering::Relaxed);
        let is_last = run.steps == setup.steps || run.interrupted;
        if is_last || run.steps.is_multiple_of(history_every) {
            run.history
                .push(Sample::of(&simulation, problem.units.time()));
        }
        if let Some(recorder) = &mut recorder {
            recorder.record(&simulation);
        }
        if let Some(folder) = &mut folder {
            folder.keep_up(&mut run, &simulation, is_last)?;
        }
        if is_last {
            break;
        }
        let step_start = Instant::now();
        if let Err(error) = simulation.step() {
            // The history shows how it came to this. A failure to write it is the lesser news.
            let _ = folder.map(|folder| folder.write_results(&mut run));
            return Err(failed(error));
        }
        run.seconds += step_start.elapsed().as_secs_f64();
        progress(simulation.steps(), setup.steps);
    }
    run.notes.extend(notes::energy_gain(&run.history, &setup));
    run.spectra = recorder.map(|recorder| recorder.finish(&simulation));
    folder
        .map(|folder| folder.write_results(&mut run))
        .transpose()?;
    run.total_seconds = start.elapsed().as_secs_f64();
    Ok(run)
}

/// A sample takes a pass over the particles, so samples stay many steps apart.
fn default_history_every(steps: u64, options: &Options) -> u64 {
    match options.folder {
        Some(_) => steps.div_ceil(200).max(steps.div_ceil(20).clamp(1, 10)),
        None => steps.div_ceil(10).max(100),
    }
}

fn setup_to_run(problem: &Problem, options: &Options) -> Result<Setup> {
    if options.dump_every.is_some() && options.folder.is_none() {
        return Err(Error::invalid(
            "--dump-every needs a folder for the dumps: add -o DIR",
        ));
    }
    if !(0.0..=1e3).contains(&options.noise) {
        return Err(Error::invalid(
            "--noise must be a spread of γv from 0 to 1000",
        ));
    }
    let mut setup = problem.setup().clone();
    setup.steps = options.steps.unwrap_or(setup.steps);
    if let Some(cells) = &options.cells {
        check_cells(cells, &setup)?;
        setup.grid.cells.clone_from(cells);
    }
    for species in &mut setup.species {
        species.spread = species.spread.map(|spread| spread.max(options.noise));
    }
    Ok(setup)
}
