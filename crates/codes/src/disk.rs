//! The machine's own files.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use ncikit_deck::{FileKind, Files};

#[derive(Clone, Copy, Debug)]
pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path, most: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        File::open(path)?
            .take(most as u64)
            .read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn kind(&self, path: &Path) -> io::Result<FileKind> {
        let kind = path.metadata()?.file_type();
        #[cfg(unix)]
        {
            use std::os::unix::fs::FileTypeExt;
            if kind.is_char_device() || kind.is_block_device() {
                return Ok(FileKind::Device);
            }
        }
        Ok(match kind {
            _ if kind.is_dir() => FileKind::Folder,
            _ if kind.is_file() => FileKind::Regular,
            _ => FileKind::Pipe,
        })
    }

    fn list(&self, folder: &Path) -> io::Result<BTreeSet<PathBuf>> {
        let entries = folder.read_dir()?;
        entries.map(|entry| Ok(entry?.file_name().into())).collect()
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }
}
