//! What a job found: its JSON and its text, and what else can be asked of it.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;

use ncikit::{
    Output, advise, boost, check, design, diagnose, light, map, modes, run, scan, verify,
};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use serde::Serialize;

use crate::worker::{InvalidInput, Worker, raised};

pub enum Found {
    Plain,
    Check(Box<check::Check>),
    /// With what it takes to draw it.
    Map(map::Map, ncikit::Deck, map::Options),
    Scan(scan::Scan),
    Modes(modes::Modes),
    Light(light::Light),
    Advice(Box<advise::Advice>),
    Design(Box<design::Design>),
    Boosts(Box<boost::Boosts>),
    Run(run::Run),
    Verification(verify::Verification),
    Diagnosis(Box<diagnose::Diagnosis>),
}

#[pyclass(frozen, module = "ncikit._core")]
pub struct Answer {
    #[pyo3(get)]
    json: String,
    #[pyo3(get)]
    text: String,
    found: Arc<Found>,
}

impl Answer {
    pub fn plain(result: &(impl Display + Serialize)) -> Self {
        Self {
            json: to_json(result),
            text: result.to_string(),
            found: Arc::new(Found::Plain),
        }
    }

    pub fn keeping(self, found: Found) -> Self {
        let found = Arc::new(found);
        Self { found, ..self }
    }

    /// Runs `job` on what was found, without the GIL. It gives `None` if that is of another kind.
    fn ask<T: Send + 'static>(
        &self,
        py: Python,
        what: &str,
        job: impl FnOnce(&Found, ncikit::Progress) -> Option<ncikit::Result<T>> + Send + 'static,
    ) -> PyResult<T> {
        let found = Arc::clone(&self.found);
        let outcome = Worker::default().run(py, move |progress| job(&found, progress).transpose());
        outcome?.ok_or_else(|| InvalidInput::new_err(format!("this result has no {what}")))
    }
}

fn to_json(result: &impl Serialize) -> String {
    serde_json::to_string(result).expect("every result has strings for keys")
}

#[pymethods]
impl Answer {
    /// `flags` choose among a result's figures: `log` and `resonances`, or `spectra`.
    fn figure(&self, py: Python, flags: Vec<String>) -> PyResult<Figure> {
        let draw = move |found: &Found, progress: ncikit::Progress| {
            let has = |flag: &str| flags.iter().any(|given| given == flag);
            Some(match found {
                Found::Check(check) => check.figure(),
                Found::Map(_, deck, options) => {
                    let mut options = *options;
                    (options.log, options.resonances) = (has("log"), has("resonances"));
                    map::picture(deck, &options, progress).map(|picture| picture.figure)
                }
                Found::Scan(scan) => Ok(scan.figure()),
                Found::Modes(modes) => Ok(modes.figure()),
                Found::Light(light) => Ok(light.figure()),
                Found::Design(design) => design.figure(),
                Found::Boosts(boosts) => Ok(boosts.figure()),
                Found::Run(run) if has("spectra") => Ok(run.spectra_figure()?),
                Found::Run(run) => Ok(run.history_figure()),
                Found::Verification(verification) => Ok(verification.figure()),
                Found::Diagnosis(diagnosis) => Ok(diagnosis.figure()),
                Found::Plain | Found::Advice(_) => return None,
            })
        };
        self.ask(py, "such figure", draw).map(Figure)
    }

    /// Writes a check's page, a map's array, or a table. A picture's name does not come here, and
    /// its endings are listed for the message's sake.
    fn save(&self, py: Python, path: PathBuf, overwrite: bool) -> PyResult<()> {
        let output = Output::new(path, overwrite).map_err(raised)?;
        self.ask(py, "file of its own", move |found, _| {
            let table = |write: &dyn Fn(&mut dyn std::io::Write) -> std::io::Result<()>| {
                (output.format(&["png", "svg", "csv"])).and_then(|_| output.write(write))
            };
            Some(match found {
                Found::Check(check) => (output.format(&["png", "svg", "html", "htm"]))
                    .and_then(|_| check.report())
                    .and_then(|page| output.write(|file| file.write_all(page.as_bytes()))),
                Found::Map(map, ..) => map.save(&output),
                Found::Scan(scan) => table(&|file| scan.write_csv(file)),
                Found::Modes(modes) => table(&|file| modes.write_csv(file)),
                Found::Boosts(boosts) => table(&|file| boosts.write_csv(file)),
                Found::Light(light) => table(&|file| light.write_csv(file)),
                _ => return None,
            })
        })
    }

    /// Writes the deck with one of the advice's options in it, or with none if it has none.
    fn write_deck(
        &self,
        py: Python,
        option: usize,
        path: PathBuf,
        overwrite: bool,
    ) -> PyResult<()> {
        let output = Output::new(path, overwrite).map_err(raised)?;
        self.ask(py, "such option", move |found, _| match found {
            Found::Advice(advice) if option < advice.all().count().max(1) => {
                Some(advice.write(advice.all().nth(option), &output))
            }
            Found::Design(design) if option < design.options.len().max(1) => {
                let cure = design.options.get(option).map(|scheme| &scheme.cure);
                Some(design.write(cure, &output))
            }
            _ => None,
        })
    }

    /// A map's values as float64, in C order.
    fn values<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        match &*self.found {
            Found::Map(map, ..) => floats(py, &map.growth_per_step),
            _ => floats(py, &[]),
        }
    }

    /// The number of values of each setting that a scan varied.
    fn counts(&self) -> Vec<usize> {
        match &*self.found {
            Found::Scan(scan) => scan.varied.iter().map(scan::Vary::count).collect(),
            _ => Vec::new(),
        }
    }

    /// A run's spectra, as JSON.
    fn spectra(&self) -> String {
        match &*self.found {
            Found::Run(run) => to_json(&run.spectra),
            _ => to_json(&()),
        }
    }
}

/// A buffer that NumPy takes over without a copy.
pub fn floats<'py>(py: Python<'py>, values: &[f64]) -> PyResult<Bound<'py, PyByteArray>> {
    PyByteArray::new_with(py, size_of_val(values), |bytes| {
        let (slots, _) = bytes.as_chunks_mut();
        for (slot, value) in slots.iter_mut().zip(values) {
            *slot = value.to_ne_bytes();
        }
        Ok(())
    })
}

#[pyclass(frozen, module = "ncikit._core")]
pub struct Figure(ncikit::Figure);

#[pymethods]
impl Figure {
    fn svg(&self, py: Python) -> String {
        py.detach(|| self.0.svg())
    }

    fn png(&self, py: Python) -> PyResult<Vec<u8>> {
        py.detach(|| self.0.png()).map_err(raised)
    }

    fn save(&self, py: Python, path: PathBuf, overwrite: bool) -> PyResult<()> {
        let saved = py.detach(|| self.0.save(&Output::new(path, overwrite)?));
        saved.map_err(raised)
    }
}
