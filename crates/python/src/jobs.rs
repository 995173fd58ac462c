//! One function for each job: a deck and a dictionary of options in, an answer out.

use std::path::PathBuf;
use std::sync::Arc;

use ncikit::Progress;
use ncikit::run::{Checkpoint, Run};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::answer::{Answer, Found, floats};
use crate::deck::Deck;
use crate::options::Options;
use crate::worker::raised;

#[pyfunction]
pub fn show(py: Python, deck: &Deck, given: Options) -> PyResult<Answer> {
    let deck = deck.0.clone();
    given
        .worker()?
        .run(py, move |_| Ok(Answer::plain(&ncikit::show::show(&deck)?)))
}

fn check_options(given: &Options) -> PyResult<ncikit::check::Options> {
    let mut options = ncikit::check::Options::default();
    options.model = given.model()?;
    options.exposure = given.take("exposure")?;
    Ok(options)
}

#[pyfunction]
pub fn check(py: Python, deck: &Deck, given: Options) -> PyResult<Answer> {
    let (deck, options) = (deck.0.clone(), check_options(&given)?);
    given.worker()?.run(py, move |_| {
        let check = ncikit::check::check(&deck, &options)?;
        Ok(Answer::plain(&check).keeping(Found::Check(Box::new(check))))
    })
}

#[pyfunction]
pub fn growth(py: Python, deck: &Deck, k: Vec<f64>, given: Options) -> PyResult<Answer> {
    let (deck, model) = (deck.0.clone(), given.model()?);
    given.worker()?.run(py, move |_| {
        Ok(Answer::plain(&ncikit::growth::growth(&deck, &k, &model)?))
    })
}

/// `k` holds float64 wavenumbers of `dims` components. Gives the first one's answer and, for each,
/// the growth per step, the growth rate and the frequency.
#[pyfunction]
pub fn growths<'py>(
    py: Python<'py>,
    deck: &Deck,
    k: &[u8],
    dims: usize,
    given: Options,
) -> PyResult<(Answer, Bound<'py, PyByteArray>)> {
    /// So many are solved between two looks for Ctrl-C.
    const BATCH: usize = 1 << 14;
    let (deck, model) = (deck.0.clone(), given.model()?);
    let k: Vec<f64> = k
        .as_chunks()
        .0
        .iter()
        .map(|&b| f64::from_ne_bytes(b))
        .collect();
    let (answer, values) = given.worker()?.run(py, move |progress| {
        let modes: Vec<&[f64]> = k.chunks(dims.max(1)).collect();
        let first = ncikit::growth::growth(&deck, modes.first().unwrap_or(&&[][..]), &model)?;
        let mut values = Vec::with_capacity(3 * modes.len());
        for batch in modes.chunks(BATCH) {
            for one in ncikit::growth::growths(&deck, batch, &model)? {
                values.extend([one.growth_per_step, one.growth_rate, one.frequency_per_step]);
            }
            progress(values.len() as u64 / 3, modes.len() as u64);
        }
        Ok((Answer::plain(&first), values))
    })?;
    Ok((answer, floats(py, &values)?))
}

#[pyfunction]
pub fn growth_map(py: Python, deck: &Deck, given: Options) -> PyResult<Answer> {
    let (deck, mut options) = (deck.0.clone(), ncikit::map::Options::default());
    options.model = given.model()?;
    options.points = given.take("points")?;
    given.worker()?.run(py, move |progress| {
        let map = ncikit::map::map(&deck, &options, progress)?;
        Ok(Answer::plain(&map.summary).keeping(Found::Map(map, deck, options)))
    })
}

#[pyfunction]
pub fn scan(py: Python, deck: &Deck, vary: Vec<String>, given: Options) -> PyResult<Answer> {
    let (deck, options) = (deck.0.clone(), check_options(&given)?);
    let varied: ncikit::Result<Vec<_>> = vary.iter().map(|text| text.parse()).collect();
    let varied = varied.map_err(raised)?;
    given.worker()?.run(py, move |progress| {
        let scan = ncikit::scan::scan(&deck, &varied, &options, progress)?;
        Ok(Answer::plain(&scan).keeping(Found::Scan(scan)))
    })
}

#[pyfunction]
pub fn modes(py: Python, deck: &Deck, given: Options) -> PyResult<Answer> {
    let (deck, mut options) = (deck.0.clone(), ncikit::modes::Options::default());
    options.model = given.model()?;
    options.k3 = given.take("k3")?;
    options.points = given.take("points")?;
    given.worker()?.run(py, move |_| {
        let modes = ncikit::modes::modes(&deck, &options)?;
        Ok(Answer::plain(&modes).keeping(Found::Modes(modes)))
    })
}

#[pyfunction]
pub fn light(py: Python, deck: &Deck, given: Options) -> PyResult<Answer> {
    let (deck, mut options) = (deck.0.clone(), ncikit::light::Options::default());
    options.wavelength = given.take("wavelength")?;
    given.set(&mut options.angles, "angles")?;
    given.set(&mut options.azimuth, "azimuth")?;
    given.worker()?.run(py, move |_| {
        let light = ncikit::light::light(&deck, &options)?;
        Ok(Answer::plain(&light).keeping(Found::Light(light)))
    })
}

fn goal(given: &Options) -> PyResult<ncikit::advise::Options> {
    let mut options = ncikit::advise::Options::default();
    given.set(&mut options.efolds, "efolds")?;
    given.set(&mut options.keep, "keep")?;
    given.set(&mut options.harmless, "harmless")?;
    given.set(&mut options.loss, "loss")?;
    Ok(options)
}

#[pyfunction]
pub fn design(py: Python, deck: &Deck, given: Options) -> PyResult<Answer> {
    let (deck, mut options) = (deck.0.clone(), ncikit::design::Options::default());
    options.goal = goal(&given)?;
    options.cost = given.take("cost")?;
    options.group_velocity = given.take("group_velocity")?;
    options.anisotropy = given.take("anisotropy")?;
    options.width = given.take("width")?;
    given.set(&mut options.effort, "effort")?;
    given.worker()?.run(py, move |progress| {
        let design = ncikit::design::design(&deck, &options, progress)?;
        Ok(Answer::plain(&design).keeping(Found::Design(Box::new(design))))
    })
}

#[pyfunction]
pub fn advise(py: Python, deck: &Deck, given: Options) -> PyResult<Answer> {
    let (deck, options) = (deck.0.clone(), goal(&given)?);
    given.worker()?.run(py, move |progress| {
        let advice = ncikit::advise::advise(&deck, &options, progress)?;
        Ok(Answer::plain(&advice).keeping(Found::Advice(Box::new(advice))))
    })
}

#[pyfunction]
pub fn boost(py: Python, deck: &Deck, given: Options) -> PyResult<Answer> {
    let (deck, mut options) = (deck.0.clone(), ncikit::boost::Options::default());
    options.efolds = given.take("efolds")?;
    given.set(&mut options.boosts, "boosts")?;
    given.worker()?.run(py, move |progress| {
        let boosts = ncikit::boost::boost(&deck, &options, progress)?;
        Ok(Answer::plain(&boosts).keeping(Found::Boosts(Box::new(boosts))))
    })
}

/// Takes the arguments that a new run and a resumed one share, and carries out either.
fn carry_out(
    py: Python,
    mut options: ncikit::run::Options,
    given: Options,
    job: impl FnOnce(&ncikit::run::Options, Progress) -> ncikit::Result<Run> + Send + 'static,
) -> PyResult<Answer> {
    options.steps = given.take("steps")?;
    options.folder = given.take("output")?;
    options.dump_every = given.take("dump_every")?;
    options.checkpoint_every = given.take("checkpoint_every")?;
    options.history_every = given.take("history_every")?;
    given.set(&mut options.fields_only, "fields_only")?;
    given.set(&mut options.dump_current, "dump_current")?;
    given.set(&mut options.overwrite, "overwrite")?;
    let mut worker = given.worker()?;
    worker.stop = Some(Arc::clone(&options.stop));
    worker.run(py, move |progress| {
        let run = job(&options, progress)?;
        Ok(Answer::plain(&run).keeping(Found::Run(run)))
    })
}

#[pyfunction]
pub fn run(py: Python, deck: &Deck, given: Options) -> PyResult<Answer> {
    let (deck, mut options) = (deck.0.clone(), ncikit::run::Options::default());
    options.cells = given.take("cells")?;
    given.parse(&mut options.precision, "precision")?;
    given.set(&mut options.noise, "noise")?;
    given.set(&mut options.spectra, "spectra")?;
    carry_out(py, options, given, move |options, progress| {
        ncikit::run::run(&deck, options, progress)
    })
}

#[pyfunction]
pub fn resume(py: Python, folder: PathBuf, given: Options) -> PyResult<Answer> {
    carry_out(py, Default::default(), given, move |options, progress| {
        ncikit::run::resume(&Checkpoint::find(folder)?, options, progress)
    })
}

#[pyfunction]
pub fn verify(py: Python, deck: &Deck, given: Options) -> PyResult<Answer> {
    let (deck, mut options) = (deck.0.clone(), ncikit::verify::Options::default());
    options.model = given.model()?;
    options.cells = given.take("cells")?;
    options.steps = given.take("steps")?;
    given.set(&mut options.modes, "k")?;
    given.set(&mut options.effort, "effort")?;
    given.parse(&mut options.precision, "precision")?;
    given.worker()?.run(py, move |progress| {
        let verification = ncikit::verify::verify(&deck, &options, progress)?;
        Ok(Answer::plain(&verification).keeping(Found::Verification(verification)))
    })
}

#[pyfunction]
pub fn diagnose(
    py: Python,
    path: PathBuf,
    deck: Option<&Deck>,
    given: Options,
) -> PyResult<Answer> {
    let mut options = ncikit::diagnose::Options::default();
    options.deck = deck.map(|deck| deck.0.clone());
    given.worker()?.run(py, move |progress| {
        let diagnosis = ncikit::diagnose::diagnose(path, &options, progress)?;
        Ok(Answer::plain(&diagnosis).keeping(Found::Diagnosis(Box::new(diagnosis))))
    })
}
