//! Output files: whole or absent, and never written over another unasked.

use std::fs::{self, File};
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
/// A file that is replaced keeps its permissions, and a link to it stays a link.
#[derive(Clone, Debug)]
pub struct Output {
    path: PathBuf,
    /// The file that `path` names, once its links are followed.
    target: PathBuf,
    overwrite: bool,
}

impl Output {
    /// Checks that `path` can be written and, unless `overwrite` is set, that nothing is there.
    pub fn new(path: impl Into<PathBuf>, overwrite: bool) -> Result<Self> {
        let path = path.into();
        let output = Self {
            target: followed(&path).map_err(|cause| Error::io(&path, cause))?,
            path,
            overwrite,
        };
        let path = output.path();
        if path.is_dir() {
            return Err(Error::io(
                path,
                "this is a folder, which is never written over; choose a new name",
            ));
        }
        if path.exists() && !path.is_file() {
            return Err(Error::io(path, "this is not an ordinary file"));
        }
        if !overwrite && path.symlink_metadata().is_ok() {
            return Err(Error::io(path, IN_THE_WAY));
        }
        if !folder_of(&output.target).is_dir() {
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
            if !self.overwrite {
                write(&temporary)?;
                return Ok(temporary.persist_noclobber(&self.target)?);
            }
            let old = self.target.metadata().ok();
            #[cfg(unix)]
            if let Some(old) = &old {
                take_owners_and_readers(&temporary, old)?;
            }
            write(&temporary)?;
            if let Some(old) = old {
                fs::set_permissions(&temporary, old.permissions())?;
            }
            Ok(temporary.persist(&self.target)?)
        });
        written.map_err(|cause| match cause.kind() {
            io::ErrorKind::AlreadyExists => Error::io(&self.path, IN_THE_WAY),
            _ => Error::io(&self.path, cause),
        })
    }

    /// Makes a new folder, with the files `copied` from the folder `from`, and the `changed` ones in
    /// their place. Nothing is ever replaced by it.
    pub(crate) fn write_folder(
        &self,
        from: &Path,
        copied: &[PathBuf],
        changed: &[(PathBuf, Vec<u8>)],
    ) -> Result<()> {
        if self.path.symlink_metadata().is_ok() {
            return Err(Error::io(
                &self.path,
                "this exists already, and a project is written to a new folder",
            ));
        }
        let failed = |cause: io::Error| Error::io(&self.path, cause);
        let temporary = partial().tempdir_in(self.folder()).map_err(failed)?;
        let new = temporary.path().join("project");
        let place = |path: &Path| {
            let path = new.join(path);
            fs::create_dir_all(folder_of(&path)).map_err(failed)?;
            Ok::<_, Error>(path)
        };
        for (path, bytes) in changed {
            let target = place(path)?;
            fs::write(&target, bytes).map_err(failed)?;
            if let Ok(old) = from.join(path).metadata() {
                fs::set_permissions(&target, old.permissions()).map_err(failed)?;
            }
        }
        for path in copied {
            let (source, target) = (from.join(path), place(path)?);
            if !target.exists() {
                fs::copy(&source, target).map_err(|cause| Error::io(&source, cause))?;
            }
        }
        fs::rename(new, &self.path).map_err(failed)
    }

    pub(crate) fn folder(&self) -> &Path {
        folder_of(&self.path)
    }

    /// An empty file beside the output, with the permissions of any new file.
    fn temporary(&self) -> io::Result<TempPath> {
        let file = partial().make_in(folder_of(&self.target), |path| File::create_new(path))?;
        Ok(file.into_temp_path())
    }
}

/// Names what is not yet written whole.
fn partial() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".ncikit-").suffix(".partial");
    builder
}

fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|parent| *parent != Path::new(""));
    parent.unwrap_or(Path::new("."))
}

/// The end of a chain of links, whether or not a file is there.
fn followed(path: &Path) -> io::Result<PathBuf> {
    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match path.read_link() {
            Ok(next) => path = folder_of(&path).join(next),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its links form a loop"))
}

/// Lets no one read the new text who could not read the old, even while it is being written.
#[cfg(unix)]
fn take_owners_and_readers(path: &Path, old: &fs::Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    const OWNER_READS_AND_WRITES: u32 = 0o600;
    // Only root may give a file away, and others only to a group of their own.
    let _ = chown(path, Some(old.uid()), Some(old.gid()))
        .or_else(|_| chown(path, None, Some(old.gid())));
    fs::set_permissions(
        path,
        PermissionsExt::from_mode(old.mode() | OWNER_READS_AND_WRITES),
    )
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

    #[cfg(unix)]
    #[test]
    fn a_forced_write_follows_links_and_keeps_the_mode() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let [file, inner, outer] =
            ["decks/deck", "decks/latest", "link"].map(|name| folder.path().join(name));
        fs::create_dir(folder.path().join("decks")).unwrap();
        symlink("deck", &inner).unwrap();
        symlink("decks/latest", &outer).unwrap();
        assert!(Output::new(&outer, false).is_err());
        let write = |text: &str| {
            let output = Output::new(&outer, true).unwrap();
            output
                .write(|file| file.write_all(text.as_bytes()))
                .unwrap();
            assert_eq!(fs::read_to_string(&file).unwrap(), text);
            assert!(outer.is_symlink() && inner.is_symlink());
        };
        write("made through links to nothing");
        for mode in [0o600, 0o444, 0o775] {
            fs::set_permissions(&file, PermissionsExt::from_mode(mode)).unwrap();
            write(&mode.to_string());
            assert_eq!(file.metadata().unwrap().permissions().mode() & 0o7777, mode);
        }
        fs::remove_file(&file).unwrap();
        symlink("latest", &file).unwrap();
        assert!(
            Output::new(&outer, true)
                .unwrap_err()
                .to_string()
                .contains("loop")
        );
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
