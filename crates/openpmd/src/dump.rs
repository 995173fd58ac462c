//! One iteration of a run, as an openPMD file.

use std::io;
use std::path::Path;

use ncikit_setup::{Deposit, Field, Setup, Solver};

use crate::hdf5::{Dataset, Group, Object, PendingFile, Value};
use crate::part::Places;
use crate::particles::add_species;
use crate::units::{Unit, Units};

pub(crate) const COMPONENTS: [&str; 3] = ["x", "y", "z"];

/// A dump that is being described. [`Dump::lay_out`] then makes room for its arrays, and each
/// [`crate::Part`] fills some of that. It leaves nothing behind unless it is finished.
///
/// Arrays hold the whole box in C order, indexed \[x\]\[y\]\[z\], with x the drift. E, B, ρ and the
/// positions are at the whole step; J and the momenta are half a step earlier.
pub struct Dump<'a> {
    setup: &'a Setup,
    units: Units,
    step: u64,
    arrays: Vec<Dataset>,
    root: Group,
    iteration: Group,
    meshes: Group,
    particles: Option<Group>,
    file: PendingFile,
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
        Ok(Dump {
            setup,
            units,
            step,
            arrays: Vec::new(),
            root,
            iteration,
            meshes,
            particles: None,
            file,
        })
    }

    /// Where the box's corner is, so long after the dump's step. A Galilean grid carries it along.
    fn corner(&self, time_offset: f64) -> [f64; 3] {
        let time = self.step as f64 * self.setup.dt + time_offset;
        self.setup.grid.velocity.map(|velocity| velocity * time)
    }

    /// Adds the three components of E or B.
    pub fn add_field(&mut self, field: Field) -> io::Result<()> {
        let (name, unit) = match field {
            Field::Electric => ("E", self.units.electric_field()),
            Field::Magnetic => ("B", self.units.magnetic_field()),
        };
        let stagger = [0, 1, 2].map(|component| self.setup.grid.stagger(field, component));
        self.add_vector(name, unit, 0.0, stagger)
    }

    /// Adds the three components of J, where the particles deposit them: on the nodes of a hybrid
    /// grid, and on a Yee mesh under Vay's deposit.
    pub fn add_current_density(&mut self) -> io::Result<()> {
        let (setup, mut grid) = (self.setup, self.setup.grid.clone());
        grid.staggered &= setup.current_centering.is_none();
        grid.staggered |= setup.deposit == Deposit::Vay;
        let stagger = [0, 1, 2].map(|component| grid.stagger(Field::Electric, component));
        self.add_vector("J", self.units.current_density(), -0.5 * setup.dt, stagger)
    }

    fn add_vector(
        &mut self,
        name: &str,
        unit: Unit,
        time_offset: f64,
        stagger: [[bool; 3]; 3],
    ) -> io::Result<()> {
        let record = self.meshes.group(name)?;
        self.describe_mesh(&record, unit, time_offset)?;
        for (name, stagger) in COMPONENTS.into_iter().zip(stagger) {
            let dataset = record.floats(name, &self.setup.grid.cells)?;
            self.describe_component(&dataset, unit, stagger)?;
            self.arrays.push(dataset);
        }
        Ok(())
    }

    /// Adds ρ, which is on the nodes.
    pub fn add_charge_density(&mut self) -> io::Result<()> {
        let unit = self.units.charge_density();
        let dataset = self.meshes.floats("rho", &self.setup.grid.cells)?;
        self.describe_mesh(&dataset, unit, 0.0)?;
        self.describe_component(&dataset, unit, [false; 3])?;
        self.arrays.push(dataset);
        Ok(())
    }

    /// Adds the `count` particles of the set-up's species number `index`: an array for the position
    /// from the box's corner on each simulated axis, and then three for γv.
    pub fn add_species(&mut self, index: usize, count: usize) -> io::Result<()> {
        let corner = self.corner(0.0);
        let particles = match &mut self.particles {
            Some(particles) => particles,
            none => {
                self.root
                    .set_one("particlesPath", Value::Text("particles/"))?;
                none.insert(self.iteration.group("particles")?)
            }
        };
        let columns = add_species(particles, self.setup, index, count, corner, self.units)?;
        self.arrays.extend(columns);
        Ok(())
    }

    /// Writes all but the arrays' values. Finish the file once every part is.
    pub fn lay_out(mut self) -> io::Result<(PendingFile, Places)> {
        let places = Places {
            step: self.step,
            process: std::process::id(),
            starts: self.file.lay_out(self.arrays)?,
        };
        Ok((self.file, places))
    }

    fn describe_mesh(&self, record: &dyn Object, unit: Unit, time_offset: f64) -> io::Result<()> {
        let (grid, dims) = (&self.setup.grid, self.setup.dims());
        let corner = self.corner(time_offset);
        record.set(&[
            ("geometry", Value::Text("cartesian")),
            ("dataOrder", Value::Text("C")),
            ("axisLabels", Value::Letters(&b"xyz"[..dims])),
            ("gridSpacing", Value::Numbers(&grid.cell)),
            ("gridGlobalOffset", Value::Numbers(&corner[..dims])),
            ("gridUnitSI", Value::Number(self.units.length)),
            ("unitDimension", Value::Numbers(&unit.dimension)),
            ("timeOffset", Value::Number(time_offset)),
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
