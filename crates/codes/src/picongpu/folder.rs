//! The files of a project, and the stock headers that stand in for those that it lacks.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use ncikit_deck::{Error, FileKind, Files, MAX_DECK_BYTES, Result, Source, too_large};

use super::cpp::included;

pub(super) const PARAM: &str = "include/picongpu/param";
const JOB_FOLDERS: [&str; 2] = ["etc/picongpu", "etc"];
const MAX_FILES: usize = 10_000;

/// What stands in for a header.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stock {
    /// It has nothing that bears on the answer.
    Empty,
    /// Its values that do.
    Values(&'static str),
    /// A text that PIConGPU can compile, and so can be added to a project.
    Whole(&'static str),
}

/// In the order in which they are included. Up to release 0.7, `grid` held the step and the cells, and
/// `laser` the laser.
#[rustfmt::skip]
const HEADERS: [(&str, Stock); 21] = [
    ("precision", Stock::Values(include_str!("stock/precision.param"))),
    ("dimension", Stock::Whole(include_str!("stock/dimension.param"))),
    ("memory", Stock::Values(include_str!("stock/memory.param"))),
    ("physicalConstants", Stock::Empty),
    ("speciesConstants", Stock::Empty),
    ("simulation", Stock::Whole(include_str!("stock/simulation.param"))),
    ("grid", Stock::Empty),
    ("fieldSolver", Stock::Whole(include_str!("stock/fieldSolver.param"))),
    ("fieldAbsorber", Stock::Values(include_str!("stock/fieldAbsorber.param"))),
    ("ionizer", Stock::Empty),
    ("density", Stock::Values(include_str!("stock/density.param"))),
    ("particle", Stock::Values(include_str!("stock/particle.param"))),
    ("particleFilters", Stock::Empty),
    ("species", Stock::Whole(include_str!("stock/species.param"))),
    ("speciesDefinition", Stock::Values(include_str!("stock/speciesDefinition.param"))),
    ("speciesInitialization", Stock::Empty),
    ("laser", Stock::Empty),
    ("incidentField", Stock::Empty),
    ("fieldBackground", Stock::Empty),
    ("collision", Stock::Empty),
    ("iterationStart", Stock::Empty),
];

#[derive(Debug)]
pub(super) struct Header {
    pub source: Arc<Source>,
    /// Present for a stock one: the place in the project that it could be added at, if it can.
    pub stock: Option<Option<PathBuf>>,
}

#[derive(Debug)]
pub(super) struct Folder {
    pub root: PathBuf,
    /// The folder, or the file in it that the user named.
    pub given: Arc<Source>,
    pub library: Arc<Source>,
    pub headers: Vec<Header>,
    /// The project's headers, with those that they include, by their paths from the root.
    texts: BTreeMap<PathBuf, Arc<Source>>,
    pub jobs: BTreeMap<PathBuf, Arc<Source>>,
    pub cmake_flags: Option<Arc<Source>>,
    bytes: usize,
}

fn is_project(files: &dyn Files, root: &Path) -> bool {
    let has = |part: &&str| files.kind(&root.join(part)).ok() == Some(FileKind::Folder);
    [PARAM, JOB_FOLDERS[0]].iter().any(has)
}

pub(super) fn recognises(source: &Source) -> bool {
    match source.path() {
        Some(path) if source.is_folder() => is_project(&**source.files(), path),
        _ => {
            let mut lines = source.text().lines().map(str::trim_start);
            lines.any(|line| {
                line.starts_with("TBG_programParams=") || line.starts_with("namespace picongpu")
            })
        }
    }
}

fn parent(path: &Path) -> PathBuf {
    match path.components().next_back() {
        Some(Component::Normal(_)) => path.parent().unwrap_or(path).into(),
        _ => path.join(".."),
    }
}

/// The path without `.` and `..`. `None` if it leaves the folder that it starts from.
fn inside(path: &Path) -> Option<PathBuf> {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::Normal(name) => plain.push(name),
            Component::CurDir => {}
            Component::ParentDir if plain.pop() => {}
            _ => return None,
        }
    }
    Some(plain)
}

impl Folder {
    pub fn open(given: &Arc<Source>) -> Result<Self> {
        let above = std::iter::successors(given.path().map(PathBuf::from), |at| Some(parent(at)));
        let depth = if given.is_folder() { 1 } else { 5 };
        let root = (above.take(depth)).find(|root| is_project(&**given.files(), root));
        let root = root.ok_or_else(|| {
            Error::new("PIConGPU's input is a whole project, and there is none here").with_help(
                format!("give the folder that holds {PARAM} and etc/picongpu"),
            )
        })?;
        let mut folder = Self {
            root,
            given: Arc::clone(given),
            library: given.derived("PIConGPU", include_str!("stock/library.param"))?,
            headers: Vec::new(),
            texts: BTreeMap::new(),
            jobs: BTreeMap::new(),
            cmake_flags: None,
            bytes: 0,
        };
        folder.read_headers()?;
        folder.cmake_flags = folder.read("cmakeFlags".as_ref())?;
        for place in JOB_FOLDERS.map(Path::new) {
            let names = given.files().list(&folder.root.join(place));
            for path in names.into_iter().flatten().map(|name| place.join(name)) {
                if path.extension().is_some_and(|end| end == "cfg") && !is_hidden(&path) {
                    let job = folder.read(&path)?;
                    folder.jobs.extend(job.map(|job| (path, job)));
                }
            }
        }
        Ok(folder)
    }

    /// `None` if there is no such file.
    fn read(&mut self, path: &Path) -> Result<Option<Arc<Source>>> {
        let path = self.root.join(path);
        match self.given.files().kind(&path) {
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => return Ok(None),
            Ok(FileKind::Pipe) => {
                return Err(Error::new("this is a pipe").in_file(&path.display().to_string()));
            }
            _ => {}
        }
        let source = self.given.include(&path)?;
        self.bytes += source.text().len();
        if self.bytes > MAX_DECK_BYTES {
            return Err(too_large(source.name()));
        }
        Ok(Some(source))
    }

    fn read_headers(&mut self) -> Result<()> {
        let place = |name| Path::new(PARAM).join(format!("{name}.param"));
        let mut pending = Vec::from_iter(HEADERS.map(|(name, _)| place(name)));
        while let Some(path) = pending.pop() {
            if !self.texts.contains_key(&path)
                && let Some(source) = self.read(&path)?
            {
                let names = included(&source)?.into_iter();
                pending.extend(names.flat_map(|name| candidates(&path, name)));
                self.texts.insert(path, source);
            }
        }
        if ["simulation", "grid"]
            .iter()
            .all(|name| self.texts.contains_key(&place(name)))
        {
            let error =
                Error::new("this project also has a simulation.param, and both set the step");
            let help = "PIConGPU reads grid.param up to release 0.7, and simulation.param after it: remove the other";
            return Err(error
                .in_file(self.texts[&place("grid")].name())
                .with_help(help));
        }
        for (name, stock) in HEADERS {
            let (source, stock) = match (self.texts.get(&place(name)), stock) {
                (Some(own), _) => (Arc::clone(own), None),
                (None, Stock::Empty) => continue,
                (None, Stock::Values(text) | Stock::Whole(text)) => {
                    let source = (self.given).derived(&format!("the stock {name}.param"), text)?;
                    let is_whole = stock == Stock::Whole(text);
                    (source, Some(is_whole.then(|| place(name))))
                }
            };
            self.headers.push(Header { source, stock });
        }
        Ok(())
    }

    /// A sentence for each file that is not read, and whose name is nearly that of a missing header.
    pub fn misnamed(&self) -> Vec<String> {
        let is_read = |file: &str| self.texts.contains_key(&Path::new(PARAM).join(file));
        let files = self.given.files().list(&self.root.join(PARAM));
        let doubt = |file: PathBuf| {
            let file = file.to_str().filter(|file| !is_read(file))?;
            let stem = file.strip_suffix(".param")?.to_lowercase();
            let (meant, _) = HEADERS.into_iter().find(|(name, _)| {
                strsim::levenshtein(&stem, &name.to_lowercase()) <= 2
                    && !is_read(&format!("{name}.param"))
            })?;
            Some(format!(
                "PIConGPU does not read {file}, and takes its own {meant}.param in place of it. Rename it if it is meant to count."
            ))
        };
        files.into_iter().flatten().filter_map(doubt).collect()
    }

    /// The file that one header includes by a name.
    pub fn included_by(&self, header: &Source, name: &str) -> Option<&Arc<Source>> {
        let path = header.path()?.strip_prefix(&self.root).ok()?;
        candidates(path, name).find_map(|path| self.texts.get(&path))
    }

    pub fn own_headers(&self) -> impl Iterator<Item = &Arc<Source>> {
        self.texts.values()
    }

    /// Each of the project's files that is read.
    pub fn own(&self) -> impl Iterator<Item = &Arc<Source>> {
        (self.own_headers().chain(self.jobs.values())).chain(&self.cmake_flags)
    }

    /// Whether a text is PIConGPU's, and not the project's or an override.
    pub fn is_stock(&self, source: &Arc<Source>) -> bool {
        let stock = self.headers.iter().filter(|header| header.stock.is_some());
        let mut stock = stock.map(|header| &header.source).chain([&self.library]);
        stock.any(|stock| Arc::ptr_eq(stock, source))
    }

    /// What `pic-create` takes from a project, but for the program, which must be built anew.
    pub fn copied(&self) -> Result<Vec<PathBuf>> {
        let files = self.given.files();
        let mut pending = Vec::from_iter(
            ["cmakeFlags", "include", "etc", "bin", "lib", "validation"].map(PathBuf::from),
        );
        let (mut copied, mut seen) = (Vec::new(), 0);
        while let Some(path) = pending.pop() {
            let whole = self.root.join(&path);
            let fault = |why: String| Error::new(why).in_file(&whole.display().to_string());
            seen += 1;
            if seen > MAX_FILES {
                return Err(fault(format!("a copy may have {MAX_FILES} files")));
            }
            match files.kind(&whole) {
                _ if is_hidden(&path) || path == Path::new("bin/picongpu") => {}
                Ok(FileKind::Regular) => copied.push(path),
                Ok(FileKind::Folder) => {
                    let names = files.list(&whole).map_err(|why| fault(why.to_string()))?;
                    pending.extend(names.into_iter().map(|name| path.join(name)));
                }
                _ => {}
            }
        }
        Ok(copied)
    }
}

fn is_hidden(path: &Path) -> bool {
    (path.file_name()).is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// Where the compiler looks in the project for what a header includes.
fn candidates(header: &Path, name: &str) -> impl Iterator<Item = PathBuf> {
    let places = [header.with_file_name(name), Path::new("include").join(name)];
    places.into_iter().filter_map(|path| inside(&path))
}
