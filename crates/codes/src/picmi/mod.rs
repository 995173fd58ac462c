//! A PICMI script, read as the WarpX deck that it stands for.

mod advice;

use std::sync::Arc;

use ncikit_deck::{
    Code, Description, Ledger, Options, Override, Problem, Reader, Result, Scene, Source, Span,
    Syntax, Writer,
};
use ncikit_setup::Invalid;

use crate::script::snapshot::Snapshot;
use crate::warpx;

#[cfg(feature = "files")]
pub(crate) use advice::keyword;

pub static CODE: Code = Code {
    name: "picmi",
    title: "PICMI",
    input: ncikit_deck::Input::Script {
        parse: |script, snapshot| {
            Ok(Arc::new(Picmi::new(
                script,
                Snapshot::parse(script, snapshot)?,
            )?))
        },
    },
    syntax: Syntax::WORDS,
    dialect: &warpx::Warpx,
    lines: advice::lines,
    writer: Writer::STANDARD,
};

#[derive(Debug)]
struct Picmi {
    snapshot: Snapshot,
    text: Arc<Source>,
    inputs: Arc<dyn Reader>,
}

impl Picmi {
    pub fn new(script: &Source, snapshot: Snapshot) -> Result<Self> {
        let name = format!("{} (as WarpX input)", script.name());
        let text = script.derived(&name, snapshot.texts("@inputs").next().unwrap_or(""))?;
        Ok(Self {
            inputs: Arc::new(warpx::Inputs::parse(&text)?),
            snapshot,
            text,
        })
    }
}

impl Reader for Picmi {
    /// The run is WarpX's, and so are the keys of its overrides.
    fn describe(
        &self,
        _: &Arc<Source>,
        overrides: &[Override],
        options: &Options,
    ) -> Result<Description> {
        let mut description = self.inputs.describe(&self.text, overrides, options)?;
        description.ledger.put_first(self.snapshot.ledger());
        Ok(description)
    }

    fn key_at_fault(&self, invalid: &Invalid, scene: &Scene, species: Option<&str>) -> String {
        self.inputs.key_at_fault(invalid, scene, species)
    }

    fn cut_into_boxes(
        &self,
        _: &Arc<Source>,
        overrides: &[Override],
        problem: &mut Problem,
    ) -> Result<()> {
        self.inputs.cut_into_boxes(&self.text, overrides, problem)
    }

    fn review(&self, _: &Arc<Source>, overrides: &[Override], problem: &Problem) -> Result<Ledger> {
        self.inputs.review(&self.text, overrides, problem)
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
