//! Output files: whole or absent, and never written over another unasked.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::{Error, Result};
use crate::text::joined;

const IN_THE_WAY: &str =
    "this file exists already; choose another name, or replace it with --force";

/// A file that is to be written. Make it before the job, so that a bad name costs no work.
///
/// The file is written under a temporary name and then renamed, so it is never seen half done.
#[derive(Clone, Debug)]
pub struct Output {
    path: PathBuf,
    overwrite: bool,
}

impl Output {
    /// Checks that `path` can be written and, unless `overwrite` is set, that nothing is there.
    pub fn new(path: impl Into<PathBuf>, overwrite: bool) -> Result<Self> {
        let output = Self {
            path: path.into(),
            overwrite,
        };
        let path = output.path();
        if path.is_dir() {
            return Err(Error::io(path, "this is a folder, not a file"));
        }
        if path.exists() && !path.is_file() {
            return Err(Error::io(path, "this is not an ordinary file"));
        }
        if !overwrite && path.symlink_metadata().is_ok() {
            return Err(Error::io(path, IN_THE_WAY));
        }
        if !output.folder().is_dir() {
            return Err(Error::io(path, "its folder does not exist"));
        }
        output
            .temporary()
            .map_err(|cause| Error::io(path, cause.kind()))?;
        Ok(output)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Which of `formats`, such as `["png", "svg"]`, the name ends in. Case does not matter.
    pub fn format<'a>(&self, formats: &[&'a str]) -> Result<&'a str> {
        let extension = self.path.extension().unwrap_or_default();
        let found = formats
            .iter()
            .find(|format| extension.eq_ignore_ascii_case(format));
        found.copied().ok_or_else(|| {
            let endings = joined(formats.iter().map(|format| format!(".{format}")), " or ");
            Error::io(&self.path, format_args!("the name must end in {endings}"))
        })
    }

    /// Writes the file with what `contents` puts out.
    pub fn write(&self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        self.write_at(|temporary| {
            let mut file = BufWriter::new(File::create(temporary)?);
            contents(&mut file)?;
            file.into_inner()?.sync_all()
        })
    }

    /// As [`Output::write`], for a writer that wants a path.
    pub(crate) fn write_at(&self, write: impl FnOnce(&Path) -> io::Result<()>) -> Result<()> {
        let written = self.temporary().and_then(|temporary| {
            write(&temporary)?;
            match self.overwrite {
                true => Ok(temporary.persist(&self.path)?),
                false => Ok(temporary.persist_noclobber(&self.path)?),
            }
        });
        written.map_err(|cause| match cause.kind() {
            io::ErrorKind::AlreadyExists => Error::io(&self.path, IN_THE_WAY),
            _ => Error::io(&self.path, cause),
        })
    }

    pub(crate) fn folder(&self) -> &Path {
        let parent = self.path.parent();
        parent
            .filter(|parent| *parent != Path::new(""))
            .unwrap_or(Path::new("."))
    }

    /// An empty file beside the output, with the permissions of any new file.
    fn temporary(&self) -> io::Result<TempPath> {
        let mut builder = tempfile::Builder::new();
        let builder = builder.prefix(".ncikit-").suffix(".partial");
        let file = builder.make_in(self.folder(), |path| File::create_new(path))?;
        Ok(file.into_temp_path())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_keeps_the_old_file_and_leaves_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("map.csv");
        std::fs::write(&path, "old").unwrap();
        let failed = Output::new(&path, true).unwrap().write(|file| {
            file.write_all(b"half")?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(failed.is_err());
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }

    #[test]
    fn a_file_that_appears_during_the_job_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("map.csv");
        let output = Output::new(&path, false).unwrap();
        std::fs::write(&path, "theirs").unwrap();
        let error = output.write(|file| file.write_all(b"ours")).unwrap_err();
        assert!(error.to_string().contains("--force"));
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "theirs");
    }
}
