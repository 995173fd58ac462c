//! One iteration of a run, as an openPMD file.

use std::io;
use std::path::Path;

use ncikit_setup::{Field, Setup, Solver};

use crate::hdf5::{Dataset, Group, Object, PendingFile, Value};
use crate::particles::ParticleWriter;
use crate::units::{Unit, Units};

pub(crate) const COMPONENTS: [&str; 3] = ["x", "y", "z"];

/// A dump that is being written. It gets its name from [`Dump::finish`], and leaves nothing behind
/// if it is dropped before that.
///
/// Arrays hold the whole box in C order, indexed \[x\]\[y\]\[z\], with x the drift. E, B, ρ and the
/// positions are at the whole step; the momenta are half a step earlier.
pub struct Dump<'a> {
    setup: &'a Setup,
    units: Units,
    /// Where the box's corner is. A Galilean grid carries it along.
    corner: [f64; 3],
    root: Group,
    iteration: Group,
    meshes: Group,
    particles: Option<Group>,
    file: PendingFile,
}

/// One array of a [`Dump`], to be filled before the dump is finished.
pub struct MeshWriter(Dataset);

impl MeshWriter {
    /// Writes whole planes across x, from index `first` on.
    pub fn write_planes(&self, first: usize, values: &[f64]) -> io::Result<()> {
        self.0.write_rows(first, values)
    }
}

impl<'a> Dump<'a> {
    /// The name of the dump of `step`.
    pub fn file_name(step: u64) -> String {
        format!("data_{step:08}.h5")
    }

    /// Whether a file of this name is a dump, or what a kill left of one.
    pub fn is_file_name(name: &str) -> bool {
        let parts = name
            .strip_prefix("data_")
            .and_then(|rest| rest.split_once(".h5"));
        parts.is_some_and(|(step, rest)| {
            step.parse::<u64>().is_ok() && (rest.is_empty() || rest.ends_with(".partial"))
        })
    }

    /// Starts the dump of `step` in `folder`.
    pub fn create(folder: &Path, setup: &'a Setup, step: u64, units: Units) -> io::Result<Self> {
        let (file, root) = PendingFile::create(&folder.join(Self::file_name(step)))?;
        // There is no date, so that a run that is repeated gives the very same bytes.
        root.set(&[
            ("openPMD", Value::Text("1.1.0")),
            ("openPMDextension", Value::Flag(0)),
            ("basePath", Value::Text("/data/%T/")),
            ("meshesPath", Value::Text("fields/")),
            ("iterationEncoding", Value::Text("fileBased")),
            ("iterationFormat", Value::Text("data_%08T.h5")),
            ("software", Value::Text("ncikit")),
            ("softwareVersion", Value::Text(env!("CARGO_PKG_VERSION"))),
        ])?;
        let time = step as f64 * setup.dt;
        let iteration = root.group("data")?.group(&step.to_string())?;
        iteration.set(&[
            ("time", Value::Number(time)),
            ("dt", Value::Number(setup.dt)),
            ("timeUnitSI", Value::Number(units.time())),
        ])?;
        let meshes = iteration.group("fields")?;
        meshes.set_one("fieldSolver", Value::Text(solver_name(setup)))?;
        let corner = setup.grid.velocity.map(|velocity| velocity * time);
        Ok(Dump {
            setup,
            units,
            corner,
            root,
            iteration,
            meshes,
            particles: None,
            file,
        })
    }

    /// Writes E or B, asking for one component at a time.
    pub fn field(
        &self,
        field: Field,
        component: &mut dyn FnMut(usize) -> Vec<f64>,
    ) -> io::Result<()> {
        let mut arrays = self.start_field(field)?.into_iter().enumerate();
        arrays.try_for_each(|(index, array)| array.write_planes(0, &component(index)))
    }

    /// Starts the three components of E or B, for a caller that never holds a whole one.
    pub fn start_field(&self, field: Field) -> io::Result<Vec<MeshWriter>> {
        let (name, unit) = match field {
            Field::Electric => ("E", self.units.electric_field()),
            Field::Magnetic => ("B", self.units.magnetic_field()),
        };
        let record = self.meshes.group(name)?;
        self.describe_mesh(&record, unit)?;
        let start = |(index, name)| {
            let dataset = record.floats(name, &self.setup.grid.cells)?;
            self.describe_component(&dataset, unit, self.setup.grid.stagger(field, index))?;
            Ok(MeshWriter(dataset))
        };
        COMPONENTS.into_iter().enumerate().map(start).collect()
    }

    /// Writes the charge density, which is on the nodes.
    pub fn charge_density(&self, values: &[f64]) -> io::Result<()> {
        self.start_charge_density()?.write_planes(0, values)
    }

    /// As [`Dump::start_field`], for the charge density.
    pub fn start_charge_density(&self) -> io::Result<MeshWriter> {
        let unit = self.units.charge_density();
        let dataset = self.meshes.floats("rho", &self.setup.grid.cells)?;
        self.describe_mesh(&dataset, unit)?;
        self.describe_component(&dataset, unit, [false; 3])?;
        Ok(MeshWriter(dataset))
    }

    /// Starts the `count` particles of the set-up's species number `index`.
    pub fn species(&mut self, index: usize, count: usize) -> io::Result<ParticleWriter> {
        let particles = match &mut self.particles {
            Some(particles) => particles,
            none => {
                self.root
                    .set_one("particlesPath", Value::Text("particles/"))?;
                none.insert(self.iteration.group("particles")?)
            }
        };
        ParticleWriter::create(particles, self.setup, index, count, self.corner, self.units)
    }

    /// Syncs the file and gives it its name.
    pub fn finish(self) -> io::Result<()> {
        self.file.finish()
    }

    fn describe_mesh(&self, record: &dyn Object, unit: Unit) -> io::Result<()> {
        let (grid, dims) = (&self.setup.grid, self.setup.dims());
        record.set(&[
            ("geometry", Value::Text("cartesian")),
            ("dataOrder", Value::Text("C")),
            ("axisLabels", Value::Letters(&b"xyz"[..dims])),
            ("gridSpacing", Value::Numbers(&grid.cell)),
            ("gridGlobalOffset", Value::Numbers(&self.corner[..dims])),
            ("gridUnitSI", Value::Number(self.units.length)),
            ("unitDimension", Value::Numbers(&unit.dimension)),
            ("timeOffset", Value::Number(0.0)),
        ])
    }

    fn describe_component(
        &self,
        dataset: &dyn Object,
        unit: Unit,
        stagger: [bool; 3],
    ) -> io::Result<()> {
        let position = stagger.map(|staggered| if staggered { 0.5 } else { 0.0 });
        dataset.set(&[
            ("position", Value::Numbers(&position[..self.setup.dims()])),
            ("unitSI", Value::Number(unit.si)),
        ])
    }
}

/// The solver, as openPMD's ED-PIC extension names it.
fn solver_name(setup: &Setup) -> &'static str {
    match setup.solver {
        Solver::Yee if setup.grid.staggered => "Yee",
        Solver::Ckc { .. } => "CK",
        Solver::Pstd => "PSTD",
        Solver::Psatd(_) => "PSATD",
        _ => "other",
    }
}
