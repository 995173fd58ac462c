//! The arguments that several commands share.

use std::path::{Path, PathBuf};

use ncikit::{Deck, Output};

use crate::Result;

#[derive(clap::Args)]
pub struct DeckArguments {
    /// A WarpX input deck, a native TOML file, or `table1` for the built-in example
    deck: PathBuf,
    /// Overrides, in the deck's own keys and syntax
    #[arg(value_name = "KEY=VALUE", allow_negative_numbers = true)]
    overrides: Vec<String>,
    /// The deck's format, native or warpx [default: told from the content]
    #[arg(long, display_order = 90)]
    code: Option<String>,
}

impl DeckArguments {
    pub fn open(&self) -> Result<Deck> {
        let deck = match &self.code {
            _ if self.deck == Path::new(Deck::TABLE1) && !self.deck.is_file() => Deck::table1(),
            Some(code) => Deck::read_as(&self.deck, code)?,
            None => Deck::read(&self.deck)?,
        };
        Ok(deck.with_overrides(&self.overrides)?)
    }
}

#[derive(clap::Args)]
pub struct OutputArguments {
    /// Replace output files that exist already
    #[arg(long, display_order = 91)]
    pub force: bool,
}

impl OutputArguments {
    /// Checks, before any work is done, that a file in one of `formats` can be written at `path`.
    pub fn claim(&self, path: &Option<PathBuf>, formats: &[&str]) -> Result<Option<Output>> {
        let Some(path) = path else { return Ok(None) };
        let output = Output::new(path, self.force)?;
        output.format(formats)?;
        Ok(Some(output))
    }
}
