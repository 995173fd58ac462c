//! The files that a folder, a name or a pattern stands for.

use std::path::{Path, PathBuf};

use super::{Fault, ReadError, plotfile};

/// How far below a folder its series may lie, as `diags/diag1` does below a WarpX run.
const DEPTH: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Hdf5,
    Adios,
    Plotfile,
}

impl Format {
    pub fn of(path: &Path) -> Option<Self> {
        if ends_in(path, &["bp", "bp4", "bp5"]) || path.join("md.idx").is_file() {
            Some(Self::Adios)
        } else if plotfile::is_plotfile(path) {
            Some(Self::Plotfile)
        } else {
            ends_in(path, &["h5", "hdf5", "hdf", "he5"]).then_some(Self::Hdf5)
        }
    }
}

/// At least one file, sorted by name. ADIOS2's and AMReX's are folders.
pub(super) fn find(path: &Path) -> Result<Vec<PathBuf>, ReadError> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut found = match path.metadata() {
        Ok(kind) if kind.is_dir() && Format::of(path).is_none() => in_folder(path)?,
        Ok(_) => vec![path.components().collect()],
        Err(cause) => match split_pattern(&name) {
            Some(pattern) => Some(matching(path, pattern)?)
                .filter(|found| !found.is_empty())
                .ok_or_else(|| ReadError::new(path, "no file matches this pattern"))?,
            // `diags/diag1` stands for the plotfiles that start so.
            None => (matching(path, (&name, "")).ok())
                .filter(|found| !found.is_empty())
                .ok_or_else(|| ReadError::new(path, cause))?,
        },
    };
    // Opening a pipe would wait for ever.
    found.retain(|file| file.is_file() || (file.is_dir() && Format::of(file).is_some()));
    // ADIOS2 files beside HDF5 ones have been converted.
    if found
        .iter()
        .any(|file| Format::of(file) == Some(Format::Hdf5))
    {
        found.retain(|file| Format::of(file) != Some(Format::Adios));
    }
    if found.is_empty() {
        return Err(ReadError::new(path, "this is not an ordinary file"));
    }
    Ok(found)
}

/// The files beside `path` that have a step between these two parts of their name.
fn matching(path: &Path, (before, after): (&str, &str)) -> Result<Vec<PathBuf>, ReadError> {
    let mut found = entries(&path.with_file_name(""))?;
    found.retain(|file| {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let step = name
            .strip_prefix(before)
            .and_then(|rest| rest.strip_suffix(after));
        step.is_some_and(|step| step.parse::<u64>().is_ok())
    });
    Ok(found)
}

/// For the series at `path`, of which `file` is one, if ADIOS2's library cannot be loaded.
pub(super) fn without_adios(path: &Path, file: &Path, why: String) -> ReadError {
    let from = if file == path {
        file.to_owned()
    } else {
        pattern(file)
    };
    let to = from.with_extension("h5");
    ReadError {
        path: path.to_owned(),
        fault: Fault::Adios { why, from, to },
    }
}

/// The file's name with `%T` for the digits that end its stem, if any do.
fn pattern(file: &Path) -> PathBuf {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    let before = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    match file.extension().filter(|_| before.len() < stem.len()) {
        Some(ending) => file.with_file_name(format!("{before}%T.{}", ending.to_string_lossy())),
        None => file.to_owned(),
    }
}

/// The pattern of the series that a dump belongs to. A plotfile's prefix often ends in a digit itself.
pub(super) fn series_of(file: &Path, step: u64) -> PathBuf {
    if Format::of(file) != Some(Format::Plotfile) {
        return pattern(file);
    }
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let mut padded = (1..=plotfile::DIGITS)
        .rev()
        .map(|width| format!("{step:0width$}"));
    let prefix = padded.find_map(|step| name.strip_suffix(&step));
    prefix.map_or(file.to_owned(), |prefix| {
        file.with_file_name(format!("{prefix}%T"))
    })
}

/// What stands before and after `%T`, or a padded form such as `%06T`.
fn split_pattern(name: &str) -> Option<(&str, &str)> {
    let (before, rest) = name.rsplit_once('%')?;
    let rest = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    Some((before, rest.strip_prefix('T')?))
}

fn ends_in(path: &Path, endings: &[&str]) -> bool {
    let ending = path.extension().unwrap_or_default();
    endings
        .iter()
        .any(|known| ending.eq_ignore_ascii_case(known))
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>, ReadError> {
    let listing = Path::new(".").join(folder).read_dir();
    let listing = listing.map_err(|cause| ReadError::new(folder, cause))?;
    let mut paths: Vec<PathBuf> = (listing.flatten())
        .map(|entry| folder.join(entry.file_name()))
        .collect();
    paths.sort();
    Ok(paths)
}

/// The dumps in a folder or, if it has none, in the one folder below it that has some.
fn in_folder(folder: &Path) -> Result<Vec<PathBuf>, ReadError> {
    let is_dump = |path: &PathBuf| Format::of(path).is_some();
    let mut listings = vec![entries(folder)?];
    for _ in 0..=DEPTH {
        let holders: Vec<&Vec<PathBuf>> = (listings.iter())
            .filter(|paths| paths.iter().any(is_dump))
            .collect();
        match holders[..] {
            [] => {}
            [paths] => return Ok(paths.iter().filter(|path| is_dump(path)).cloned().collect()),
            _ => {
                let parents = holders.iter().take(8).filter_map(|paths| paths[0].parent());
                let names: Vec<String> = parents.map(|path| path.display().to_string()).collect();
                let reason = format!("several folders hold dumps; name one: {}", names.join(", "));
                return Err(ReadError::new(folder, reason));
            }
        }
        let below = listings.iter().flatten().filter(|path| path.is_dir());
        listings = below.filter_map(|path| entries(path).ok()).collect();
    }
    let reason = "this folder holds no .h5 file, no ADIOS2 file and no AMReX plotfile";
    Err(ReadError::new(folder, reason))
}
