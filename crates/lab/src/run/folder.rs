//! The folder into which a run writes: openPMD dumps, checkpoints, tables and plots.
//!
//! It gets no JSON or TOML file: openPMD-viewer would take one for a dump.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use ncikit_openpmd::Dump;
use ncikit_pic::Simulation;
use ncikit_predict::internal::ErrorMethods;
use ncikit_predict::internal::cluster::{agree, by_leader, team};
use ncikit_predict::{Error, Figure, Output, Result};

use super::checkpoint::{self, Checkpoint, State};
use super::plan::Plan;
use super::{Run, Sample, dump};

const HISTORY_TABLE: &str = "history.csv";
const HISTORY_PLOT: &str = "history.png";
const SPECTRA_TABLE: &str = "spectra.csv";
const FREQUENCY_TABLE: &str = "frequency.csv";
const SPECTRA_PLOT: &str = "spectra.png";
/// The history is saved this often, so that it can be watched and outlasts a kill.
const SAVE_INTERVAL: Duration = Duration::from_secs(10);

/// Every rank has one, and makes the same calls. The leader writes all but the parts of dumps and
/// checkpoints.
pub(super) struct Folder {
    path: PathBuf,
    /// On the leader: the files of an earlier run that are to go.
    earlier: Vec<PathBuf>,
    /// The step of the latest sound checkpoint in it.
    checkpoint: Option<u64>,
    saved: Instant,
    /// On the leader: keeps a second run out for as long as this one lives.
    _lock: Option<fs::File>,
}

impl Folder {
    /// Makes the folder if need be, and checks that the run can write there and replaces nothing unasked.
    pub fn claim(path: &Path, overwrite: bool) -> Result<Self> {
        let earlier = by_leader(|| match Self::earlier_run(path)? {
            earlier if earlier.is_empty() || overwrite => Ok(earlier),
            _ => Err(Error::io(
                path,
                "this folder holds an earlier run; choose another, replace that run with --force, or \
                 go on with it by --resume",
            )),
        })?;
        Ok(Self {
            _lock: by_leader(|| Self::lock(path))?.flatten(),
            path: path.into(),
            earlier: earlier.unwrap_or_default(),
            checkpoint: None,
            saved: Instant::now(),
        })
    }

    /// The folder of a checkpoint, to go on in. Only what a kill left unfinished is to go.
    pub fn reopen(checkpoint: &Checkpoint, run: &mut Run) -> Result<Self> {
        let mut folder = Self::claim(checkpoint.folder(), true)?;
        folder.checkpoint = Some(checkpoint.step());
        // Past eight digits, a longer name is a later step.
        let order = |name: String| (name.len(), name);
        let first_to_redo = order(Dump::file_name(checkpoint.step()));
        let names = folder
            .earlier
            .iter()
            .filter_map(|file| file.file_name()?.to_str());
        let mut dumps: Vec<_> = (names.filter(|name| name.ends_with(".h5")))
            .map(|name| order(name.into()))
            .filter(|name| *name < first_to_redo)
            .collect();
        dumps.sort();
        let paths = dumps.into_iter().map(|(_, name)| folder.path.join(name));
        run.dumps = paths.map(|path| path.display().to_string()).collect();
        (folder.earlier).retain(|file| file.extension().is_some_and(|ending| ending == "partial"));
        Ok(folder)
    }

    /// `None` where the file system has no locks.
    fn lock(path: &Path) -> Result<Option<fs::File>> {
        let folder = fs::File::open(path).ok();
        match folder.as_ref().map(fs::File::try_lock) {
            Some(Err(fs::TryLockError::WouldBlock)) => Err(Error::io(
                path,
                "another run is still writing to this folder",
            )),
            _ => Ok(folder),
        }
    }

    fn earlier_run(path: &Path) -> Result<Vec<PathBuf>> {
        if path.exists() && !path.is_dir() {
            return Err(Error::io(path, "this is a file, and a run writes a folder"));
        }
        let entries = fs::create_dir_all(path)
            .and_then(|()| path.read_dir()?.collect::<io::Result<Vec<_>>>());
        let is_ours = |name: &str| {
            Dump::is_file_name(name)
                || checkpoint::is_name(name)
                || (name.starts_with(".ncikit-") && name.ends_with(".partial"))
                || [
                    HISTORY_TABLE,
                    HISTORY_PLOT,
                    SPECTRA_TABLE,
                    FREQUENCY_TABLE,
                    SPECTRA_PLOT,
                ]
                .contains(&name)
        };
        let earlier: Vec<PathBuf> = (entries.map_err(|cause| Error::io(path, cause))?.iter())
            .filter(|entry| entry.file_name().to_str().is_some_and(is_ours))
            .map(fs::DirEntry::path)
            .collect();
        Output::new(path.join(HISTORY_TABLE), true)?;
        Ok(earlier)
    }

    /// Removes the earlier run, whose dumps would otherwise pass for part of this one's series.
    pub fn clear(&self) -> Result<()> {
        let remove = |file: &PathBuf| match file.is_dir() {
            true => checkpoint::remove(file),
            false if file.symlink_metadata().is_ok() => fs::remove_file(file),
            false => Ok(()),
        };
        let mut earlier = self.earlier.iter();
        agree(earlier.try_for_each(|file| remove(file).map_err(|cause| Error::io(file, cause))))
    }

    /// Writes a checkpoint of this step, unless it has one.
    pub fn checkpoint(&mut self, plan: &Plan, run: &Run, state: Option<State>) -> Result<()> {
        if self.checkpoint != Some(run.steps) {
            checkpoint::write(&self.path, (plan, run), state, self.checkpoint)?;
            self.checkpoint = Some(run.steps);
        }
        Ok(())
    }

    pub fn latest_checkpoint(&self) -> Option<PathBuf> {
        Some(self.path.join(checkpoint::name(self.checkpoint?)))
    }

    /// Writes what is due at this step.
    pub fn keep_up(
        &mut self,
        plan: &Plan,
        run: &mut Run,
        simulation: &Simulation,
        is_last: bool,
    ) -> Result<()> {
        if is_last || plan.dump_every.is_some_and(|every| run.steps % every == 0) {
            let file = self.path.join(Dump::file_name(run.steps));
            dump::write(&self.path, plan, simulation).inspect_err(|_| {
                // The failed dump has been removed, which may leave room for this.
                let _ = by_leader(|| self.save_history(run));
            })?;
            run.dumps.push(file.display().to_string());
        }
        if team().any([self.saved.elapsed() > SAVE_INTERVAL]) == [true] {
            by_leader(|| self.save_history(run))?;
            self.saved = Instant::now();
        }
        Ok(())
    }

    /// Writes the tables and the plots.
    pub fn finish(self, run: &mut Run) -> Result<()> {
        let latest = self.latest_checkpoint();
        run.checkpoint = latest.map(|path| path.display().to_string());
        by_leader(|| self.write_results(run)).map(drop)
    }

    fn write_results(&self, run: &mut Run) -> Result<()> {
        let mut files = vec![
            self.save_history(run)?,
            self.plot(HISTORY_PLOT, &run.history_figure())?,
        ];
        if let Some((spectra, figure)) = run.spectra.as_ref().zip(run.spectra_figure()) {
            files.push(self.table(SPECTRA_TABLE, &|out| spectra.write_csv(out))?);
            files.push(self.table(FREQUENCY_TABLE, &|out| spectra.write_frequency_csv(out))?);
            files.push(self.plot(SPECTRA_PLOT, &figure)?);
        }
        run.files = files
            .iter()
            .map(|file| file.path().display().to_string())
            .collect();
        Ok(())
    }

    fn table(
        &self,
        name: &str,
        contents: &dyn Fn(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Output> {
        let output = Output::new(self.path.join(name), true)?;
        output.write(contents).map(|()| output)
    }

    fn plot(&self, name: &str, figure: &Figure) -> Result<Output> {
        let output = Output::new(self.path.join(name), true)?;
        figure.save(&output).map(|()| output)
    }

    fn save_history(&self, run: &Run) -> Result<Output> {
        self.table(HISTORY_TABLE, &|out| {
            Sample::write_csv(out, &run.species, &run.history)
        })
    }
}
