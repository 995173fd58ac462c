//! A PICMI script, read as the WarpX deck that it stands for.

use std::sync::Arc;

use super::snapshot::Snapshot;
use crate::error::Result;
use crate::options::Options;
use crate::overrides::Override;
use crate::problem::Problem;
use crate::reader::{Format, Reader};
use crate::source::{Source, Span};
use crate::warpx;

pub(crate) const FORMAT: Format = Format {
    name: "picmi",
    title: "PICMI",
    landmarks: |_| 0,
    parse: |source| Err(super::refusal(source)),
    step_keys: warpx::FORMAT.step_keys,
};

#[derive(Debug)]
pub(super) struct Picmi {
    snapshot: Snapshot,
    text: Arc<Source>,
    inputs: Arc<dyn Reader>,
}

impl Picmi {
    pub fn new(script: &Source, snapshot: Snapshot) -> Result<Self> {
        let name = format!("{} (as WarpX input)", script.name());
        let text = Source::from_text(&name, snapshot.texts("@inputs").next().unwrap_or(""))?;
        Ok(Self {
            inputs: (warpx::FORMAT.parse)(&text)?,
            snapshot,
            text,
        })
    }
}

impl Reader for Picmi {
    /// The problem is WarpX's, and so are the keys of its overrides.
    fn resolve(
        &self,
        _: &Arc<Source>,
        overrides: &[Override],
        options: &Options,
    ) -> Result<Problem> {
        let mut problem = self.inputs.resolve(&self.text, overrides, options)?;
        let record = self.snapshot.record();
        problem.notes.splice(0..0, record.notes);
        problem.doubts.extend(record.doubts);
        problem.unmodelled.splice(0..0, record.unmodelled);
        Ok(problem)
    }

    fn defines(&self, key: &str) -> bool {
        self.inputs.defines(key)
    }

    fn given(&self, _: &Arc<Source>, overrides: &[Override], key: &str) -> Option<Span> {
        self.inputs.given(&self.text, overrides, key)
    }

    fn first_number(&self, _: &Arc<Source>, overrides: &[Override], key: &str) -> Option<f64> {
        self.inputs.first_number(&self.text, overrides, key)
    }
}
