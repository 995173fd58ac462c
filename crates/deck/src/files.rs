//! Where decks and their includes come from.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::io;
use std::path::{Component, Path, PathBuf};

/// The readers reach files through this alone.
pub trait Files: Debug + Send + Sync {
    /// The first `most` bytes.
    fn read(&self, path: &Path, most: usize) -> io::Result<Vec<u8>>;

    fn kind(&self, path: &Path) -> io::Result<FileKind>;

    /// The names in a folder.
    fn list(&self, folder: &Path) -> io::Result<BTreeSet<PathBuf>>;

    /// The one path that every other to this file or folder leads to.
    fn canonical(&self, path: &Path) -> Option<PathBuf>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Regular,
    Pipe,
    Folder,
    Device,
}

/// Files that are held in memory. A folder is there if a file is in it.
#[derive(Clone, Debug, Default)]
pub struct Memory(BTreeMap<PathBuf, Vec<u8>>);

impl Memory {
    pub fn with(mut self, path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> Self {
        self.0.insert(rooted(path.as_ref()), bytes.into());
        self
    }

    fn bytes(&self, path: &Path) -> io::Result<&[u8]> {
        Ok(self.0.get(&rooted(path)).ok_or(io::ErrorKind::NotFound)?)
    }
}

impl Files for Memory {
    fn read(&self, path: &Path, most: usize) -> io::Result<Vec<u8>> {
        Ok(self.bytes(path)?.iter().copied().take(most).collect())
    }

    fn kind(&self, path: &Path) -> io::Result<FileKind> {
        match self.bytes(path) {
            Ok(_) => Ok(FileKind::Regular),
            Err(_) => self.list(path).map(|_| FileKind::Folder),
        }
    }

    fn list(&self, folder: &Path) -> io::Result<BTreeSet<PathBuf>> {
        let folder = rooted(folder);
        let inside = self.0.range(folder.clone()..);
        let inside = inside.map_while(|(path, _)| path.strip_prefix(&folder).ok());
        let names: BTreeSet<_> = inside
            .filter_map(|rest| rest.iter().next().map(PathBuf::from))
            .collect();
        if names.is_empty() {
            return Err(io::ErrorKind::NotFound.into());
        }
        Ok(names)
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        Some(rooted(path))
    }
}

/// The path from the root, which is also the working directory, without `.` and `..`.
fn rooted(path: &Path) -> PathBuf {
    let mut whole = PathBuf::from("/");
    for part in path.components() {
        match part {
            Component::Normal(name) => whole.push(name),
            Component::ParentDir => drop(whole.pop()),
            Component::CurDir | Component::RootDir | Component::Prefix(_) => {}
        }
    }
    whole
}
