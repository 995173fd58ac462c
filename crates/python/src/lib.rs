//! `ncikit._core`, the compiled part of the Python package. The package's own interface, with its
//! names, defaults and types, is in `python/ncikit`.

#![cfg(feature = "extension")]

mod answer;
mod deck;
mod jobs;
mod options;
mod worker;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    use std::ffi::OsString;
    use std::process::ExitCode;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::answer::{Answer, Figure};
    #[pymodule_export]
    use crate::deck::Deck;
    #[pymodule_export]
    use crate::jobs::{
        advise, boost, check, design, diagnose, growth, growth_map, growths, light, modes, resume,
        run, scan, show, verify,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The name and the text of each module that reads a live simulation.
    #[pyfunction]
    fn readers() -> Vec<(&'static str, &'static str)> {
        ncikit::Deck::PYTHON_READERS.to_vec()
    }

    /// Runs the command line, and returns its exit status.
    #[pyfunction]
    fn main(py: Python, words: Vec<OsString>) -> u8 {
        let status = py.detach(|| ncikit::cli::main(words));
        (0..=u8::MAX)
            .find(|&number| ExitCode::from(number) == status)
            .unwrap_or(2)
    }
}
