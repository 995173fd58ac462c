//! WarpX's entry in the table of codes.

use std::path::Path;
use std::sync::Arc;

use ncikit_deck::advice::lines_with_origins;
use ncikit_deck::{
    Code, Description, Error, Ledger, Options, Override, Periodicity, Problem, Reader, Result,
    Scene, Source, Span, Splice, Syntax, Writer, lines_that_start_with,
};
use ncikit_setup::Invalid;

use super::{Inputs, scene};

const PREFIXES: &[&str] = &[
    "FILE",
    "max_step",
    "stop_time",
    "amr",
    "geometry",
    "warpx",
    "algo",
    "psatd",
    "boundary",
    "particles",
    "my_constants",
];

pub static CODE: Code = Code {
    name: "warpx",
    title: "WarpX",
    input: ncikit_deck::Input::Text {
        landmarks: |text| lines_that_start_with(text, PREFIXES),
        parse: |source| Ok(Arc::new(Inputs::parse(source)?)),
    },
    syntax: Syntax::WORDS,
    dialect: &super::advice::Warpx,
    lines: lines_with_origins,
    // WarpX 26.10 writes `reflecting` for a periodic axis too.
    writer: Writer {
        software: "WarpX",
        periodicity: Periodicity::Unknown,
        back_transforms: true,
        ..Writer::STANDARD
    },
};

impl Reader for Inputs {
    fn describe(
        &self,
        source: &Arc<Source>,
        overrides: &[Override],
        _: &Options,
    ) -> Result<Description> {
        self.with_keys(source, overrides, |keys, old| {
            old.doubts
                .iter()
                .for_each(|doubt| keys.ledger.borrow_mut().doubt(doubt));
            old.notes
                .iter()
                .for_each(|note| keys.ledger.borrow_mut().note(note));
            let scene = scene::read(keys)?;
            Ok(Description {
                code: &CODE,
                scene,
                ledger: keys.ledger.take(),
            })
        })
    }

    fn key_at_fault(&self, invalid: &Invalid, scene: &Scene, species: Option<&str>) -> String {
        match (invalid.key.as_str(), species) {
            (key, Some(species)) => key.replacen("species", species, 1),
            ("time.dt", _) if scene.step_follows_limit => "warpx.cfl".into(),
            ("time.dt", _) => "warpx.const_dt".into(),
            ("filter.passes", _) => "warpx.filter_npass_each_dir".into(),
            ("background.e", _) => "particles.E_external_particle".into(),
            ("background.b", _) => "particles.B_external_particle".into(),
            _ => "geometry.prob_hi".into(),
        }
    }

    fn cut_into_boxes(
        &self,
        source: &Arc<Source>,
        overrides: &[Override],
        problem: &mut Problem,
    ) -> Result<()> {
        self.with_keys(source, overrides, |keys, _| {
            super::boxes::cut(keys, problem)
        })
    }

    fn review(
        &self,
        source: &Arc<Source>,
        overrides: &[Override],
        problem: &Problem,
    ) -> Result<Ledger> {
        self.with_keys(source, overrides, |keys, _| {
            scene::review(keys, problem)?;
            Ok(keys.ledger.take())
        })
    }

    fn sources(&self, _: &Arc<Source>) -> Vec<Arc<Source>> {
        Self::sources(self)
    }

    fn of_another_code(&self) -> Option<Error> {
        let refusals = self.tables().into_iter().map(super::relatives::refusal);
        refusals.collect::<Option<Vec<_>>>()?.pop()
    }

    fn defines(&self, key: &str) -> bool {
        Self::defines(self, key)
    }

    fn given(&self, source: &Arc<Source>, overrides: &[Override], key: &str) -> Option<Span> {
        Self::given(self, source, overrides, key)
    }

    fn first_number(&self, source: &Arc<Source>, overrides: &[Override], key: &str) -> Option<f64> {
        Self::first_number(self, source, overrides, key)
    }

    fn splices(
        &self,
        source: &Arc<Source>,
        overrides: &[Override],
        _wanted: &Problem,
        folder: &Path,
    ) -> Result<Vec<Splice>> {
        Self::splices(self, source, overrides, folder)
    }
}
