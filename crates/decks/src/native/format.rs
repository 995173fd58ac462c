//! The native file's entry in the table of codes.

use std::path::Path;
use std::sync::Arc;

use super::Entries;
use crate::code::lines_that_start_with;
use crate::deck::edit::Splice;
use crate::error::Result;
use crate::options::Options;
use crate::overrides::Override;
use crate::problem::Problem;
use crate::reader::{Format, Reader};
use crate::source::Source;

const SECTIONS: &[&str] = &[
    "grid",
    "time",
    "scheme",
    "filter",
    "field_filter",
    "species",
];

pub(crate) const FORMAT: Format = Format {
    name: "native",
    title: "native",
    landmarks: |text| lines_that_start_with(text, SECTIONS),
    parse: |source| Ok(Arc::new(Entries::parse(source)?)),
    step_keys: &["time.dt", "time.dt_over_dx", "time.courant"],
};

impl Reader for Entries {
    fn resolve(&self, _: &Arc<Source>, overrides: &[Override], _: &Options) -> Result<Problem> {
        super::resolve(self, overrides)
    }

    fn defines(&self, _key: &str) -> bool {
        true
    }

    fn splices(
        &self,
        source: &Arc<Source>,
        overrides: &[Override],
        wanted: &Problem,
        _folder: &Path,
    ) -> Result<Vec<Splice>> {
        Self::splices(self, source, overrides, wanted)
    }
}
