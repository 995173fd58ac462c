//! A job's keyword arguments.

use std::fmt::Display;
use std::str::FromStr;

use ncikit::ModelOptions;
use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::worker::{InvalidInput, Worker};

#[derive(FromPyObject)]
pub struct Options<'py>(Bound<'py, PyDict>);

impl<'py> Options<'py> {
    /// Takes an argument out. `None` if it is absent, or is `None`.
    pub fn take<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let value = self.0.call_method1("pop", (name, None::<bool>))?;
        if value.is_none() {
            return Ok(None);
        }
        let fault = |cause: PyErr| {
            let cause = cause.value(self.0.py());
            InvalidInput::new_err(format!("{name} cannot be {value:?}: {cause}"))
        };
        let taken = value.extract::<T>().map_err(|cause| fault(cause.into()))?;
        Ok(Some(taken))
    }

    /// Sets `target` to the argument, if that is given.
    pub fn set<T: FromPyObjectOwned<'py>>(&self, target: &mut T, name: &str) -> PyResult<()> {
        if let Some(value) = self.take(name)? {
            *target = value;
        }
        Ok(())
    }

    /// As `set`, for a word such as `"f32"`.
    pub fn parse<T: FromStr<Err: Display>>(&self, target: &mut T, name: &str) -> PyResult<()> {
        if let Some(word) = self.take::<String>(name)? {
            let parsed = word.parse();
            *target = parsed.map_err(|cause| InvalidInput::new_err(format!("{name}: {cause}")))?;
        }
        Ok(())
    }

    pub fn model(&self) -> PyResult<ModelOptions> {
        let count_or_all = |name| match self.0.get_item(name)? {
            Some(value) if value.eq("all")? => {
                self.0.del_item(name).map(|()| Some(ModelOptions::ALL))
            }
            _ => self.take(name),
        };
        let mut options = ModelOptions::default();
        self.parse(&mut options.model, "model")?;
        options.aliases = self.take("aliases")?;
        options.time_aliases = count_or_all("time_aliases")?;
        options.transverse_aliases = count_or_all("transverse_aliases")?;
        Ok(options)
    }

    /// Takes the last arguments, and refuses any that nothing has taken.
    pub fn worker(self) -> PyResult<Worker> {
        let worker = Worker {
            threads: self.take("threads")?,
            progress: self.take("progress")?,
            stop: None,
        };
        match self.0.keys().iter().next() {
            None => Ok(worker),
            Some(name) => Err(PyTypeError::new_err(format!(
                "unexpected keyword argument '{name}'. To change the deck, use Setup.replace"
            ))),
        }
    }
}
