//! What the user has given the page: files, which of them is the deck, and overrides.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ncikit_deck::advice::Edits;
use ncikit_deck::{FileKind, Files, Memory};
use ncikit_predict::internal::{DeckMethods, ErrorMethods};
use ncikit_predict::{Deck, Error, Result};
use serde::{Deserialize, Serialize};

/// A file as it is stored, with one character for each byte.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct FileBytes(String);

impl From<Vec<u8>> for FileBytes {
    fn from(bytes: Vec<u8>) -> Self {
        Self(bytes.into_iter().map(char::from).collect())
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Given {
    pub files: BTreeMap<String, FileBytes>,
    /// The deck's file, or its folder.
    pub path: String,
    /// As `--code`.
    pub code: Option<String>,
    /// Options such as `--shape` among them.
    pub overrides: Edits,
}

impl Given {
    pub fn open(&self) -> Result<Deck> {
        let code = self.code.as_deref().map(ncikit_codes::named);
        let code = code.transpose().map_err(Error::deck)?;
        let parsed = ncikit_codes::Deck::read(memory(&self.files), &self.path, code);
        Ok(with(Deck::from_parsed(parsed)?, &self.overrides))
    }

    /// Whether the command would have to run it.
    pub fn is_script(&self) -> bool {
        let mut is_script = false;
        let _ = ncikit_codes::Deck::run(memory(&self.files), &self.path, None, |_| {
            is_script = true;
            Ok(String::new())
        });
        is_script
    }
}

pub fn with(deck: Deck, edits: &Edits) -> Deck {
    (edits.iter()).fold(deck, |deck, (key, value)| deck.with(key, value))
}

fn memory(files: &BTreeMap<String, FileBytes>) -> Memory {
    let add = |memory: Memory, (path, bytes): (&String, &FileBytes)| {
        memory.with(path, Vec::from_iter(bytes.0.chars().map(|byte| byte as u8)))
    };
    files.iter().fold(Memory::default(), add)
}

/// Each of a folder's files is tried as a deck, and none may cost a copy of them all.
#[derive(Clone, Debug)]
struct Shared(Arc<Memory>);

impl Files for Shared {
    fn read(&self, path: &Path, most: usize) -> io::Result<Vec<u8>> {
        self.0.read(path, most)
    }

    fn kind(&self, path: &Path) -> io::Result<FileKind> {
        self.0.kind(path)
    }

    fn list(&self, folder: &Path) -> io::Result<BTreeSet<PathBuf>> {
        self.0.list(folder)
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        self.0.canonical(path)
    }
}

/// The files and folders that open as decks. Those that are a part of another come last.
pub fn decks_among(files: &BTreeMap<String, FileBytes>) -> Vec<String> {
    let memory = Shared(Arc::new(memory(files)));
    let paths = files.keys().flat_map(|path| Path::new(path).ancestors());
    let (mut decks, mut included) = (Vec::<&Path>::new(), BTreeSet::new());
    for path in BTreeSet::from_iter(paths.filter(|path| !path.as_os_str().is_empty())) {
        if decks.iter().any(|project| path.starts_with(project)) {
            continue;
        }
        if let Ok(deck) = ncikit_codes::Deck::read(memory.clone(), path, None) {
            let sources = deck.sources().into_iter().skip(1);
            included.extend(sources.filter_map(|source| Some(source.path()?.to_owned())));
            decks.push(path);
        }
    }
    decks.sort_by_key(|&path| included.contains(path));
    Vec::from_iter(decks.iter().map(|path| path.display().to_string()))
}
