//! WarpX input decks.
//!
//! `lexer` and `table` turn text into definitions. `keys` and `symbols` give those their types and
//! values, and `release` an old deck's defaults. `geometry`, `scheme`, `timing`, `species` and `surroundings` read them as WarpX does.
//! `scene` puts them together, and `advice` has the cures.

mod advice;
mod background;
mod beams;
mod boundaries;
mod boxes;
mod edit;
mod elements;
mod format;
mod formula;
mod functions;
mod geometry;
mod keys;
mod lexer;
mod momentum;
pub(crate) mod plotfile;

mod refusals;
mod relatives;
mod release;
mod scene;
mod scheme;
mod species;
mod spectral;
mod surroundings;

mod symbols;
mod table;
mod timing;
mod unread;

use std::sync::Arc;

use ncikit_deck::{Error, Override, Result, Source};

pub(crate) use advice::Warpx;
pub use format::CODE;
use keys::Keys;

use release::Translation;
use table::{Table, TableReader};

/// A parsed deck.
#[derive(Debug)]
pub(crate) enum Inputs {
    Plain(Table),
    /// A deck with `#if (AMREX_SPACEDIM …)`, as the executables of 1, 2 and 3 dimensions read it.
    Conditional(Box<[Result<Table>; 3]>),
}

impl Inputs {
    pub fn parse(source: &Arc<Source>) -> Result<Self> {
        let mut reader = TableReader::new(3);
        let in_3d = reader.read_deck(source);
        if !reader.conditional {
            return in_3d.map(Self::Plain);
        }
        let [in_1d, in_2d] = [1, 2].map(|dims| TableReader::new(dims).read_deck(source));
        Ok(Self::Conditional(Box::new([in_1d, in_2d, in_3d])))
    }

    fn tables(&self) -> Vec<&Table> {
        match self {
            Self::Plain(table) => vec![table],
            Self::Conditional(tables) => tables.iter().flatten().collect(),
        }
    }

    pub fn defines(&self, key: &str) -> bool {
        self.tables()
            .iter()
            .any(|table| table.keys.contains_key(key))
    }

    pub fn sources(&self) -> Vec<Arc<Source>> {
        let mut names = std::collections::HashSet::new();
        let all = self.tables().into_iter().flat_map(|table| &table.sources);
        all.filter(|source| names.insert(source.name()))
            .cloned()
            .collect()
    }

    /// Lets `read` look at the keys in force, with the defaults of the deck's own release.
    fn with_keys<T>(
        &self,
        source: &Arc<Source>,
        overrides: &[Override],
        read: impl for<'a> FnOnce(&'a Keys<'a>, &Translation) -> Result<T>,
    ) -> Result<T> {
        let overrides = TableReader::new(3).read_overrides(source, overrides)?;
        let table = self.table(&overrides)?;
        let old = Translation::of(table, &overrides);
        read(&Keys::new(table, &overrides).translated(&old), &old)
    }

    /// The reading of the one executable that would accept the deck's `geometry.dims`.
    fn table(&self, overrides: &Table) -> Result<&Table> {
        let tables = match self {
            Self::Plain(table) => return Ok(table),
            Self::Conditional(tables) => tables,
        };
        let fits = |&(index, table): &(usize, &Table)| {
            let read = geometry::dimensions(&Keys::new(table, overrides));
            read.is_ok_and(|(_, directions)| directions.len() == index + 1)
        };
        let parsed = tables
            .iter()
            .enumerate()
            .filter_map(|(i, table)| Some((i, table.as_ref().ok()?)));
        let fault = |message| Error::new(message).for_key("geometry.dims");
        match parsed.filter(fits).collect::<Vec<_>>()[..] {
            [(_, table)] => Ok(table),
            [] => Err(tables
                .iter()
                .find_map(|table| table.as_ref().err().cloned())
                .unwrap_or_else(|| {
                    fault("is missing, or differs from the AMREX_SPACEDIM that it stands under")
                })),
            _ => Err(fault("depends on which WarpX executable reads the deck")
                .with_help("choose with an override, such as geometry.dims=2")),
        }
    }
}
