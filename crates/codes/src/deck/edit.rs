//! Overrides, written back into a deck's own text.

use std::path::Path;

use ncikit_deck::{Error, Options, Override, Problem, Result, Source, Span};

use super::Deck;
use super::project::is_same_run;

impl Deck {
    /// The value in force of one of the deck's keys, whether or not it bears on the answer.
    pub fn given(&self, overrides: &[Override], key: &str) -> Option<Span> {
        let (_, own) = Options::split(overrides);
        self.parsed.given(&self.source, &own, key)
    }

    /// The first number of one of the deck's keys, whether or not it bears on the answer.
    pub fn first_number(&self, overrides: &[Override], key: &str) -> Option<f64> {
        let (_, own) = Options::split(overrides);
        self.parsed.first_number(&self.source, &own, key)
    }

    /// The file that says by itself what this deck says with `overrides`, to be kept in `folder`.
    /// Comments, layout, line endings and encoding stay. The text is read back as a check.
    /// Options such as `--shape` have no place in it, and must be given again.
    /// A deck that is Python is run again for that check.
    pub fn edited(&self, overrides: &[Override], folder: &Path) -> Result<Vec<u8>> {
        let wanted = self.resolve(overrides)?;
        #[cfg(feature = "files")]
        if let Some(snapshot) = self.snapshot() {
            return self.edited_script(snapshot, overrides, &wanted);
        }
        let bytes = self.edited_bytes(overrides, &wanted, folder)?;
        let (options, _) = Options::split(overrides);
        let is_faithful = (self.with_bytes(bytes.clone(), folder))
            .and_then(|deck| deck.resolve(options.given()))
            .is_ok_and(|read| is_same_run(&read, &wanted));
        if !is_faithful {
            return Err(Error::new("the edits do not fit into this deck's layout")
                .in_file(self.name())
                .with_help("make them by hand, or give them as overrides"));
        }
        Ok(bytes)
    }

    /// What is read from that file, if it is kept beside the deck. `wanted` is the deck resolved with
    /// `overrides`. `None` if the deck is Python, which would have to run, or if its layout has no
    /// room for the edits.
    pub fn read_back(&self, overrides: &[Override], wanted: &Problem) -> Option<Result<Problem>> {
        if self.project().is_some() {
            return Some(self.rewritten(overrides).ok()?.1);
        }
        let folder = self.source.path().and_then(Path::parent);
        let folder = folder.filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        let bytes = self.edited_bytes(overrides, wanted, folder).ok()?;
        let (options, _) = Options::split(overrides);
        Some(
            self.with_bytes(bytes, folder)
                .ok()?
                .resolve(options.given()),
        )
    }

    fn with_bytes(&self, bytes: Vec<u8>, folder: &Path) -> Result<Self> {
        let path = folder.join("edited");
        Self::new(
            Source::new(self.source.files(), self.name(), Some(&path), bytes)?,
            Some(self.code()),
        )
    }

    fn edited_bytes(
        &self,
        overrides: &[Override],
        wanted: &Problem,
        folder: &Path,
    ) -> Result<Vec<u8>> {
        let (_, own) = Options::split(overrides);
        let splices = self.parsed.splices(&self.source, &own, wanted, folder)?;
        Ok(self.source.spliced(splices))
    }
}
