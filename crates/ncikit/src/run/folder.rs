//! The folder into which a run writes: openPMD dumps, tables and plots.
//!
//! It gets no JSON or TOML file: openPMD-viewer would take one for a dump.

use std::convert::Infallible;
use std::fs;
use std::io::{self, Write};
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use ncikit_decks::Problem;
use ncikit_openpmd::{Dump, Units};
use ncikit_pic::{Component, Simulation};
use ncikit_setup::Field;

use super::history::mobile_species;
use super::{Options, Run, Sample};
use crate::experiment::spectrum::BoxModes;
use crate::{Error, Figure, Output, Result};

const HISTORY_TABLE: &str = "history.csv";
const HISTORY_PLOT: &str = "history.png";
const SPECTRA_TABLE: &str = "spectra.csv";
const FREQUENCY_TABLE: &str = "frequency.csv";
const SPECTRA_PLOT: &str = "spectra.png";
/// The history is saved this often, so that it can be watched and outlasts a kill.
const SAVE_INTERVAL: Duration = Duration::from_secs(10);

pub(super) struct Folder {
    path: PathBuf,
    /// The files of an earlier run, which the user has agreed to lose.
    earlier: Vec<PathBuf>,
    units: Units,
    dump_every: Option<NonZeroU64>,
    fields_only: bool,
    saved: Instant,
}

impl Folder {
    /// Makes the folder if need be, and checks that the run can write there and replaces nothing unasked.
    pub fn claim(path: &Path, problem: &Problem, options: &Options) -> Result<Self> {
        if path.exists() && !path.is_dir() {
            return Err(Error::io(path, "this is a file, and a run writes a folder"));
        }
        let entries = fs::create_dir_all(path)
            .and_then(|()| path.read_dir()?.collect::<io::Result<Vec<_>>>());
        let is_ours = |name: &str| {
            Dump::is_file_name(name)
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
        if !earlier.is_empty() && !options.overwrite {
            return Err(Error::io(
                path,
                "this folder holds an earlier run; choose another, or replace that run with --force",
            ));
        }
        Output::new(path.join(HISTORY_TABLE), true)?;
        Ok(Self {
            path: path.into(),
            earlier,
            units: Units {
                length: problem.units.length(),
            },
            dump_every: options.dump_every,
            fields_only: options.fields_only,
            saved: Instant::now(),
        })
    }

    /// Removes the earlier run, whose dumps would otherwise pass for part of this one's series.
    pub fn clear(&self) -> Result<()> {
        self.earlier
            .iter()
            .try_for_each(|file| fs::remove_file(file).map_err(|cause| Error::io(file, cause)))
    }

    /// Writes what is due at this step.
    pub fn keep_up(&mut self, run: &mut Run, simulation: &Simulation, is_last: bool) -> Result<()> {
        if is_last || self.dump_every.is_some_and(|every| run.steps % every == 0) {
            let file = self.path.join(Dump::file_name(run.steps));
            if let Err(cause) = self.dump(simulation) {
                // The failed dump has been removed, which may leave room for this.
                let _ = self.save_history(run);
                return Err(Error::io(&file, cause));
            }
            run.dumps.push(file.display().to_string());
        }
        if self.saved.elapsed() > SAVE_INTERVAL {
            self.save_history(run)?;
            self.saved = Instant::now();
        }
        Ok(())
    }

    /// Writes the tables and the plots.
    pub fn write_results(self, run: &mut Run) -> Result<()> {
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
            out.write_all(Sample::csv_header(&run.species).as_bytes())?;
            run.history
                .iter()
                .try_for_each(|sample| out.write_all(sample.csv_row().as_bytes()))
        })
    }

    fn dump(&self, simulation: &Simulation) -> io::Result<()> {
        let setup = simulation.setup();
        let in_c_order =
            |values: &[f64]| transposed(values, BoxModes::new(&setup.grid.cells).cells);
        let mut dump = Dump::create(&self.path, setup, simulation.steps(), self.units)?;
        for (field, components) in [Field::Electric, Field::Magnetic]
            .into_iter()
            .zip(Component::ALL.chunks(3))
        {
            dump.field(field, &mut |axis| {
                in_c_order(simulation.field(components[axis]))
            })?;
        }
        dump.charge_density(&in_c_order(&simulation.charge_density()))?;
        for index in mobile_species(simulation).filter(|_| !self.fields_only) {
            let mut writer = dump.species(index, simulation.particle_count(index) as usize)?;
            let Ok(()) = simulation.visit_particles(index, |particles| {
                particles
                    .iter()
                    .for_each(|particle| writer.push(particle.position, particle.momentum));
                Ok::<(), Infallible>(())
            });
            writer.finish()?;
        }
        dump.finish()
    }
}

/// From the engine's order, with axis 0 fastest, to axis 0 slowest.
fn transposed(values: &[f64], [width, height, depth]: [usize; 3]) -> Vec<f64> {
    let mut result = Vec::with_capacity(values.len());
    for i in 0..width {
        for j in 0..height {
            result.extend((0..depth).map(|l| values[i + width * (j + height * l)]));
        }
    }
    result
}
