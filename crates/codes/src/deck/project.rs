//! A deck that is a folder: its job files, and overrides written back into its files.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ncikit_deck::{
    Error, FileKind, Files, Memory, Options, Override, Problem, Project, Result, Source,
};

use super::Deck;

/// Files by their paths from the project's root, with their contents.
type Changed = Vec<(PathBuf, Vec<u8>)>;

impl Deck {
    /// Present if the deck is a folder.
    pub fn project(&self) -> Option<&dyn Project> {
        self.parsed.project()
    }

    /// As [`Deck::edited`], for a folder: the files that change or are added, by their paths from its
    /// root. The project is read back with them as a check.
    pub fn edited_files(&self, overrides: &[Override]) -> Result<Changed> {
        let wanted = self.resolve(overrides)?;
        let (changed, read) = self.rewritten(overrides)?;
        if !read.is_ok_and(|read| is_same_run(&read, &wanted)) {
            return Err(Error::new("the edits do not fit into this project's files")
                .in_file(self.name())
                .with_help("make them by hand, or give them as overrides"));
        }
        Ok(changed)
    }

    /// The changed files, and what is read from the project with them.
    pub(super) fn rewritten(&self, overrides: &[Override]) -> Result<(Changed, Result<Problem>)> {
        let not_one = || Error::new("this deck is no folder").in_file(self.name());
        let project = self.project().ok_or_else(not_one)?;
        let (options, own) = Options::split(overrides);
        let changed = project.rewritten(&own, &options)?;
        let add = |memory: Memory, (path, bytes): &(PathBuf, Vec<u8>)| {
            memory.with(project.root().join(path), bytes.clone())
        };
        let files: Arc<dyn Files> = Arc::new(Overlay {
            above: changed.iter().fold(Memory::default(), add),
            below: Arc::clone(self.source.files()),
        });
        let read = Source::open(&files, self.source.path().unwrap_or(project.root()))
            .and_then(|source| Self::new(source, Some(self.code)))
            .and_then(|deck| deck.resolve(options.given()));
        Ok((changed, read))
    }
}

/// Whether a deck that was read back says what was wanted of it.
pub(super) fn is_same_run(read: &Problem, wanted: &Problem) -> bool {
    let setups = read.places.iter().map(|place| &place.setup);
    setups.eq(wanted.places.iter().map(|place| &place.setup))
        && (read.steps, &read.axes) == (wanted.steps, &wanted.axes)
}

/// Edited files, over those that are stored.
#[derive(Debug)]
struct Overlay {
    above: Memory,
    below: Arc<dyn Files>,
}

impl Files for Overlay {
    fn read(&self, path: &Path, most: usize) -> io::Result<Vec<u8>> {
        (self.above.read(path, most)).or_else(|_| self.below.read(path, most))
    }

    fn kind(&self, path: &Path) -> io::Result<FileKind> {
        self.above.kind(path).or_else(|_| self.below.kind(path))
    }

    fn list(&self, folder: &Path) -> io::Result<BTreeSet<PathBuf>> {
        match (self.above.list(folder), self.below.list(folder)) {
            (Ok(above), Ok(below)) => Ok(&above | &below),
            (above, below) => above.or(below),
        }
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        self.below.canonical(path)
    }
}
