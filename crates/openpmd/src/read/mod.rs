//! Reads the openPMD series of any code, and AMReX's plotfiles, one array at a time.
//!
//! Opening a [`Series`] reads attributes only. All that it gives is in SI units, and lists that go
//! with an array are in the order of its axes in the file, slowest first.

mod adios;
mod describe;
mod files;
mod mesh;
mod node;
mod opener;
mod plotfile;
mod scalar_records;
mod species;
mod tree;
mod writer;

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

pub use adios::LIBRARY_VARIABLE as ADIOS_LIBRARY_VARIABLE;
use describe::{Family, describe};
use files::Format;
pub use mesh::{Component, FieldComponent, Mesh};
use ncikit_deck::AnnexReader;
pub use ncikit_deck::Writer;
use node::Node;
use opener::Opener;
pub use species::SpeciesSample;

/// Why a file, or a part of one, cannot be used.
#[derive(Clone, Debug, PartialEq)]
pub struct ReadError {
    pub path: PathBuf,
    pub fault: Fault,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    /// The series is in ADIOS2's format, whose library cannot be loaded. The patterns name it, and an
    /// HDF5 copy beside it.
    Adios {
        why: String,
        from: PathBuf,
        to: PathBuf,
    },
    Other(String),
}

impl ReadError {
    pub fn new(path: &Path, reason: impl ToString) -> Self {
        Self {
            path: path.to_owned(),
            fault: Fault::Other(reason.to_string()),
        }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reason = match &self.fault {
            Fault::Adios { why, .. } => {
                &format!("this is ADIOS2 output, and ADIOS2's library cannot be loaded ({why})")
            }
            Fault::Other(reason) => reason,
        };
        write!(f, "{}: {reason}", self.path.display())
    }
}

/// The description of one dump.
#[derive(Clone, Debug)]
pub struct Iteration {
    pub file: PathBuf,
    pub step: u64,
    pub time: Option<f64>,
    /// As stated. WarpX leaves it at 1 s.
    pub dt: Option<f64>,
    pub meshes: Vec<Mesh>,
    /// The file itself says that this is a snapshot in the lab's frame. openPMD files never do.
    pub is_lab_frame: bool,
    /// Its place in a variable-based series.
    frame: Option<usize>,
    /// Where the species are, if there are any.
    particles: Option<String>,
    slab_depth: Option<f64>,
}

impl Iteration {
    pub fn has_particles(&self) -> bool {
        self.particles.is_some()
    }
}

/// What a series says of the code that wrote it. All but `writer` is of the ED-PIC extension.
#[derive(Clone, Debug, Default)]
pub struct StatedScheme {
    pub writer: Writer,
    pub field_solver: Option<String>,
    pub current_smoothing: Option<String>,
    pub current_smoothing_parameters: Option<String>,
}

/// The dumps of one run.
pub struct Series {
    /// In order of their steps. Never empty.
    pub iterations: Vec<Iteration>,
    pub scheme: StatedScheme,
    /// The files and dumps that were left out.
    pub skipped: Vec<ReadError>,
    opener: Opener,
    /// The file and frame that were read last.
    open: RefCell<Option<(PathBuf, Option<usize>, Node)>>,
    arrays_read: Cell<usize>,
}

impl Series {
    /// Opens a folder, a file, or a pattern with `%T` for the step. It is an error only if no dump
    /// can be read.
    /// `writers` are the codes whose habits are known.
    pub fn open(
        path: &Path,
        writers: &[Writer],
        read_annex: AnnexReader,
    ) -> Result<Self, Vec<ReadError>> {
        let mut skipped = Vec::new();
        let mut families: BTreeMap<PathBuf, Family> = BTreeMap::new();
        let found = files::find(path).map_err(|error| vec![error])?;
        let adios = Default::default();
        let opener = Opener { adios, read_annex };
        if let Some(file) = found
            .iter()
            .find(|file| Format::of(file) == Some(Format::Adios))
        {
            let loaded = opener.adios.load();
            loaded.map_err(|why| vec![files::without_adios(path, file, why)])?;
        }
        for file in found {
            match node::guarded(|| describe(&opener, &file, writers, &mut skipped)) {
                Ok(Family { iterations, .. }) if iterations.is_empty() => {}
                Ok(Family { iterations, scheme }) => {
                    let name = if scheme.writer.numbers_diagnostics {
                        file
                    } else {
                        files::series_of(&file, iterations[0].step)
                    };
                    let family = families.entry(name).or_insert(Family {
                        iterations: Vec::new(),
                        scheme,
                    });
                    family.iterations.extend(iterations);
                }
                Err(reason) => skipped.push(ReadError::new(&file, reason)),
            }
        }
        let mut families: Vec<_> = families.into_iter().collect();
        families.sort_by_key(|(_, family)| {
            let Iteration {
                meshes,
                is_lab_frame,
                ..
            } = &family.iterations[0];
            let has_e_or_b = meshes.iter().any(Mesh::is_electromagnetic);
            std::cmp::Reverse((has_e_or_b, !is_lab_frame, family.iterations.len()))
        });
        let mut families = families.into_iter();
        let Some((
            _,
            Family {
                mut iterations,
                scheme,
            },
        )) = families.next()
        else {
            return Err(skipped);
        };
        let reason = "this is another series, which is read if it is named";
        skipped.extend(families.map(|(pattern, _)| ReadError::new(&pattern, reason)));
        iterations.sort_by_key(|iteration| iteration.step);
        iterations.dedup_by_key(|iteration| iteration.step);
        Ok(Self {
            iterations,
            scheme,
            skipped,
            opener,
            open: RefCell::new(None),
            arrays_read: Cell::new(0),
        })
    }

    /// A component's values in C order. Check [`Component::shape`] against the memory first.
    pub fn values(&self, dump: &Iteration, component: &Component) -> Result<Vec<f64>, ReadError> {
        self.arrays_read.update(|count| count + 1);
        self.within(dump, |root| component.read(root))
    }

    /// How often [`Series::values`] has been called.
    pub fn arrays_read(&self) -> usize {
        self.arrays_read.get()
    }

    /// A few thousand particles of each species, from all over its arrays.
    pub fn species(&self, dump: &Iteration) -> Result<Vec<SpeciesSample>, ReadError> {
        match &dump.particles {
            Some(path) => self.within(dump, |root| {
                species::sample_all(&root.child(path)?, dump.slab_depth)
            }),
            None => Ok(Vec::new()),
        }
    }

    fn within<T>(
        &self,
        dump: &Iteration,
        read: impl FnOnce(&Node) -> node::Result<T>,
    ) -> Result<T, ReadError> {
        let result = node::guarded(|| {
            let root = match self.open.take() {
                Some((file, frame, root)) if (&file, frame) == (&dump.file, dump.frame) => root,
                _ => self
                    .opener
                    .open(&dump.file, dump.frame)?
                    .ok_or("it has gone")?,
            };
            let result = read(&root);
            self.open
                .replace(Some((dump.file.clone(), dump.frame, root)));
            result
        });
        result.map_err(|why| ReadError::new(&dump.file, format!("step {}: {why}", dump.step)))
    }
}
