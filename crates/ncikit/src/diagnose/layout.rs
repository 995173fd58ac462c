//! Which arrays of a series are analysed, and how their axes lie against the drift and the deck.

use ncikit_decks::{Code, Problem, Units};
use ncikit_openpmd::SPEED_OF_LIGHT;
use ncikit_openpmd::read::{Iteration, Mesh, Series};

use super::spectra;
use crate::experiment::spectrum::BoxModes;
use crate::text::{joined, significant};
use crate::{Error, Result, memory};

/// The fields of one refinement level.
pub(super) struct Layout {
    pub level: usize,
    /// The drift first, once that is known.
    pub axes: Vec<Axis>,
    pub arrays: Vec<Array>,
    pub azimuthal: bool,
    /// cΔt in metres, for the step that the iterations count.
    pub step: Option<f64>,
    /// In the units of the file, which some codes leave normalised.
    pub light_speed: f64,
    /// The output is ncikit's own: periodic, with the drift along x.
    pub is_ours: bool,
    /// The cells are a multiple of the deck's, so the shortest waves are lost.
    pub is_coarsened: bool,
}

#[derive(Clone)]
pub(super) struct Axis {
    pub name: String,
    /// Its place among the file's axes.
    pub in_file: usize,
    /// In metres.
    pub cell: f64,
    /// The part that is analysed.
    pub start: usize,
    pub cells: usize,
    /// Otherwise the fields are tapered at both ends.
    pub periodic: bool,
    /// The velocity of the box over c, if it moves by whole cells.
    pub window: Option<f64>,
    /// Likewise, if it moves smoothly.
    pub galilean: Option<f64>,
}

/// One component of a field.
#[derive(PartialEq)]
pub(super) struct Array {
    pub record: String,
    pub component: String,
    pub shape: Vec<u64>,
    /// `E` or `B`, with the name of the direction. `None` for any other field.
    pub field: Option<(char, String)>,
}

impl Layout {
    pub fn new(series: &Series, level: usize, notes: &mut Vec<String>) -> Result<Self> {
        // The middle dump stands for the series, since a stray one tends to sort to either end.
        let dumps: Vec<(&Iteration, Vec<&Mesh>)> = (series.iterations.iter())
            .map(|dump| (dump, fields(dump, level)))
            .filter(|(_, meshes)| !meshes.is_empty())
            .collect();
        let (dump, meshes) = &dumps[(dumps.len() - 1) / 2];
        let mesh = meshes[0];
        let arrays: Vec<Array> = meshes.iter().flat_map(|mesh| arrays(mesh)).collect();
        let size = |array: &Array| array.shape.iter().map(|&n| n as f64).product::<f64>();
        let largest = arrays.iter().map(size).fold(0.0, f64::max);
        let what = format!("a dump of {} cells", joined(&arrays[0].shape, " × "));
        memory::reserve::<u8>(spectra::BYTES_PER_CELL * largest, &what)
            .map_err(|error| Error::new(error.kind(), Error::io(&dump.file, &error)))?;
        if arrays[0].field.is_none() {
            let name = &mesh.name;
            notes.push(format!(
                "The dumps hold neither E nor B, so `{name}` is analysed."
            ));
        }
        if mesh.azimuthal {
            let note = "The output is cylindrical. Its (z, r) planes are treated as Cartesian, \
                        so this is an estimate.";
            notes.push(note.into());
        }

        let is_ours = series.scheme.software.as_deref() == Some("ncikit");
        let (light_speed, step) = step_length(series, &mesh.spacing);
        let boxes: Vec<_> = dumps
            .iter()
            .map(|(dump, meshes)| (dump.step, meshes[0]))
            .collect();
        let axis = |in_file: usize| {
            let extent = |array: &Array| array.shape[in_file + usize::from(mesh.azimuthal)];
            let (window, galilean) = motion(&boxes, mesh, in_file, step);
            Axis {
                name: mesh.labels[in_file].clone(),
                in_file,
                cell: mesh.spacing[in_file],
                start: 0,
                cells: arrays.iter().map(extent).min().unwrap_or(1) as usize,
                periodic: is_ours || is_declared_periodic(series, mesh, in_file) == Some(true),
                window,
                galilean,
            }
        };
        let mut axes: Vec<Axis> = (0..mesh.labels.len()).map(axis).collect();
        axes.sort_by(|a, b| a.name.cmp(&b.name));
        let mut layout = Self {
            level,
            axes,
            arrays,
            azimuthal: mesh.azimuthal,
            step,
            light_speed,
            is_ours,
            is_coarsened: false,
        };
        if level > 0 {
            spectra::crop_to_patch(series, dumps[dumps.len() - 1].0, &mut layout);
        } else if !is_ours && is_declared_periodic(series, mesh, 0).is_none() {
            spectra::find_periodic_axes(series, dumps[dumps.len() / 2].0, &mut layout);
        }
        Ok(layout)
    }

    /// How many components of `E`, or of `B`, there are.
    pub fn count(&self, field: char) -> usize {
        let fields = self.arrays.iter().filter_map(|array| array.field.as_ref());
        fields.filter(|(name, _)| *name == field).count()
    }

    pub fn is_periodic(&self) -> bool {
        self.axes.iter().all(|axis| axis.periodic)
    }

    pub fn modes(&self) -> BoxModes {
        BoxModes::new(&Vec::from_iter(self.axes.iter().map(|axis| axis.cells)))
    }

    /// Starts the axes with the drift's or, if that is not known, with the code's own long axis.
    pub fn put_first(&mut self, drift: Option<usize>) {
        let z = self.axes.iter().position(|axis| axis.name == "z");
        let first = drift.or(z.filter(|_| !self.is_ours)).unwrap_or(0);
        self.axes[..=first].rotate_right(1);
    }

    /// Takes the deck's order of axes and its boundaries, or says how the deck differs.
    pub fn follow(&mut self, problem: &Problem) -> std::result::Result<(), String> {
        let place = problem
            .places
            .iter()
            .find(|place| place.level == self.level);
        let place = place.ok_or_else(|| format!("it has no level {}", self.level))?;
        let (grid, dims) = (&place.setup.grid, self.axes.len());
        if grid.dims() != dims {
            return Err(format!(
                "it has {} axes, and the output {dims}",
                grid.dims()
            ));
        }
        let named = |name: &str| self.axes.iter().find(|axis| axis.name == name).cloned();
        let by_name: Option<Vec<Axis>> = problem.axes.iter().map(|axis| named(axis.name)).collect();
        let by_name = by_name.filter(|_| !self.is_ours && problem.code != Code::Native);
        let mut axes = by_name.unwrap_or_else(|| self.axes.clone());

        // Normalised units have no size in metres, so only the shape of the cell can be compared.
        let metres = match problem.units {
            Units::Si { length, .. } if self.light_speed == SPEED_OF_LIGHT => length,
            _ => axes[0].cell / grid.cell[0],
        };
        let differs = |a: f64, b: f64| (a / b - 1.0).abs() > 2e-3;
        for (axis, cell) in axes.iter().zip(&grid.cell) {
            if differs(axis.cell, cell * metres) {
                let ratio = axis.cell / (cell * metres);
                self.is_coarsened = !differs(ratio, ratio.round());
                let (name, ratio) = (&axis.name, significant(ratio, 4));
                return Err(format!(
                    "the output's cells along {name} are {ratio} times the deck's"
                ));
            }
        }
        let step = place.setup.dt * place.substeps as f64 * metres;
        if let Some(ours) = self.step.filter(|&ours| differs(ours, step)) {
            let ratio = significant(ours / step, 4);
            return Err(format!(
                "the output's time step is {ratio} times the deck's"
            ));
        }
        for (axis, theirs) in axes.iter_mut().zip(&problem.axes).filter(|_| !self.is_ours) {
            // Some codes write the last node too, which repeats the first.
            let is_whole = axis.cells == theirs.cells || axis.cells == theirs.cells + 1;
            axis.periodic = theirs.periodic && is_whole && self.level == 0;
            if axis.periodic {
                axis.cells = theirs.cells;
            }
        }
        (self.axes, self.step) = (axes, Some(step));
        Ok(())
    }
}

/// `E` or `B` and the direction, from a record `E` with a component `x`, or from a record `Ex`.
fn field_of(record: &str, component: &str) -> Option<(char, String)> {
    let name = format!("{record}{component}").to_lowercase();
    let (field, direction) = name.split_at_checked(1)?;
    let is_direction = ["x", "y", "z", "r", "t", "1", "2", "3"].contains(&direction);
    let field = ['E', 'B']
        .into_iter()
        .find(|f| field.starts_with(f.to_ascii_lowercase()))?;
    is_direction.then(|| (field, direction.to_owned()))
}

/// A dump's E and B on a level or, without them, the one record that shows waves best.
fn fields(dump: &Iteration, level: usize) -> Vec<&Mesh> {
    let on_level = || dump.meshes.iter().filter(|mesh| mesh.level == level);
    let is_field = |mesh: &&Mesh| field_of(&mesh.name, &mesh.components[0].name).is_some();
    let mut meshes: Vec<&Mesh> = on_level().filter(is_field).collect();
    let Some(&first) = meshes.first() else {
        let rank = |mesh: &&Mesh| !["j", "rho"].contains(&mesh.name.to_lowercase().as_str());
        return Vec::from_iter(on_level().min_by_key(rank));
    };
    meshes.retain(|mesh| (&mesh.labels, mesh.azimuthal) == (&first.labels, first.azimuthal));
    meshes
}

fn arrays(mesh: &Mesh) -> impl Iterator<Item = Array> {
    mesh.components.iter().map(|component| Array {
        record: mesh.name.clone(),
        component: component.name.clone(),
        shape: component.shape.clone(),
        field: field_of(&mesh.name, &component.name),
    })
}

/// The speed of light in the file's units, and cΔt if the times give one that a solver could take.
fn step_length(series: &Series, spacing: &[f64]) -> (f64, Option<f64>) {
    let (first, last) = (
        &series.iterations[0],
        &series.iterations[series.iterations.len() - 1],
    );
    let elapsed = last.time.zip(first.time).map(|(last, first)| last - first);
    let between = elapsed.map(|elapsed| elapsed / (last.step - first.step) as f64);
    // A stated step of exactly 1 s is openPMD-api's default.
    let stated = last.dt.filter(|&dt| dt != 1.0);
    let from_zero = last.time.map(|time| time / last.step as f64);
    let largest = spacing.iter().copied().fold(0.0, f64::max);
    let smallest = spacing.iter().copied().fold(largest, f64::min);
    let mut steps = [between, stated, from_zero].into_iter().flatten();
    let dt = steps.find(|dt| *dt > 0.0 && dt.is_finite()).unwrap_or(0.0);
    let is_credible = |speed: &f64| (1e-3 * smallest..4.0 * largest).contains(&(speed * dt));
    let speed = [SPEED_OF_LIGHT, 1.0].into_iter().find(is_credible);
    (
        speed.unwrap_or(SPEED_OF_LIGHT),
        speed.map(|speed| speed * dt),
    )
}

/// The velocity of the box along an axis: as a window's, or as a Galilean grid's.
fn motion(
    boxes: &[(u64, &Mesh)],
    mesh: &Mesh,
    axis: usize,
    step: Option<f64>,
) -> (Option<f64>, Option<f64>) {
    let alike = boxes
        .iter()
        .filter(|(_, other)| other.labels == mesh.labels);
    let places: Vec<(u64, f64)> = alike
        .map(|(step, mesh)| (*step, mesh.offset[axis]))
        .collect();
    let (first, last) = (places[0], places[places.len() - 1]);
    let velocity = step.map(|step| (last.1 - first.1) / ((last.0 - first.0) as f64 * step));
    let velocity = velocity.filter(|velocity| (0.01..2.0).contains(&velocity.abs()));
    let by_whole_cells = places.iter().all(|(_, offset)| {
        let cells = (offset - first.1) / mesh.spacing[axis];
        (cells - cells.round()).abs() < 1e-3
    });
    match by_whole_cells {
        true => (velocity, None),
        false => (None, velocity),
    }
}

fn is_declared_periodic(series: &Series, mesh: &Mesh, axis: usize) -> Option<bool> {
    let (scheme, dims) = (&series.scheme, mesh.labels.len());
    let index = if mesh.is_fortran {
        dims - 1 - axis
    } else {
        axis
    };
    // WarpX 26.10 writes `reflecting` for a periodic axis too.
    let is_trusted =
        scheme.software.as_deref() != Some("WarpX") && scheme.field_boundary.len() >= 2 * dims;
    is_trusted.then(|| scheme.field_boundary[2 * index] == "periodic")
}
