//! Which arrays of a series are analysed, and how their axes lie against the drift and the deck.

use ncikit_deck::{Problem, Units};
use ncikit_openpmd::SPEED_OF_LIGHT;
use ncikit_openpmd::read::{FieldComponent, Iteration, Mesh, Series, Writer};
use ncikit_predict::internal::text::{joined, significant};
use ncikit_predict::internal::{ErrorMethods, memory};
use ncikit_predict::{Error, Result};
use ncikit_setup::Field;

use super::clock::{Clock, Motion};
use super::held::{Held, Name};
use super::{boundaries, spectra};
use crate::experiment::spectrum::BoxModes;

/// A deck's cell or step is the output's to this fraction, which allows for rounded constants.
pub(super) const SAME_SIZE: f64 = 2e-3;

/// The fields of one refinement level.
pub(super) struct Layout {
    pub level: usize,
    /// The drift first, once that is known.
    pub axes: Vec<Axis>,
    pub arrays: Vec<Array>,
    /// In a cylinder, how many the run has at least.
    pub azimuthal_modes: Option<usize>,
    /// B is of the time of E, and not of half a step later.
    pub b_is_time_centred: bool,
    /// cΔt in metres, for the step that the iterations count.
    pub step: Option<f64>,
    /// In the units of the file, which some codes leave normalised.
    light_speed: f64,
    pub writer: Writer,
    /// The file says which axes are periodic.
    has_stated_boundaries: bool,
    /// The cells are a multiple of the deck's, so the shortest waves are lost.
    pub is_coarsened: bool,
    pub held: Held,
}

#[derive(Clone)]
pub(super) struct Axis {
    pub name: String,
    /// Its place among the file's axes.
    pub in_file: usize,
    pub is_radius: bool,
    /// In metres.
    pub cell: f64,
    pub origin: f64,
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
    /// `None` for any field but E and B.
    pub field: Option<FieldComponent>,
}

impl Array {
    pub fn name_in(&self, dump: &Iteration) -> Name {
        (dump.step, format!("{}/{}", self.record, self.component))
    }

    fn is_of(&self, field: Field) -> bool {
        self.field.as_ref().is_some_and(|of| of.field == field)
    }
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
        let is_cylindrical = mesh.azimuthal_modes.is_some();
        if is_cylindrical {
            let note = "The output is cylindrical. Its radius is transformed as a Cartesian axis, \
                        so k along it and the NCI's predicted rates are estimates.";
            notes.push(note.into());
        }
        if mesh.is_one_angle {
            let note = "The plotfiles hold the sum of the azimuthal modes at θ = 0 alone. \
                        `<diag>.dump_rz_modes = 1` writes each mode.";
            notes.push(note.into());
        }

        let Clock { light_speed, step } = Clock::read(series, &mesh.spacing);
        let axis = |in_file: usize| {
            let extent = |array: &Array| array.shape[in_file + usize::from(is_cylindrical)];
            let Motion { window, galilean } = Motion::read(series, mesh, in_file, step);
            let is_radius = is_cylindrical && mesh.labels[in_file] == "r";
            Axis {
                name: mesh.labels[in_file].clone(),
                in_file,
                is_radius,
                cell: mesh.spacing[in_file],
                origin: mesh.offset[in_file],
                start: 0,
                cells: arrays.iter().map(extent).min().unwrap_or(1) as usize,
                periodic: !is_radius && mesh.periodic.as_ref().is_some_and(|axes| axes[in_file]),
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
            azimuthal_modes: meshes.iter().filter_map(|mesh| mesh.azimuthal_modes).max(),
            b_is_time_centred: meshes.iter().all(|mesh| mesh.is_time_centred),
            step,
            light_speed,
            writer: series.scheme.writer,
            has_stated_boundaries: mesh.periodic.is_some(),
            is_coarsened: false,
            held: Held::default(),
        };
        if level > 0 {
            let (last, _) = dumps[dumps.len() - 1];
            boundaries::crop_to_patch(series, last, &mut layout);
        }
        Ok(layout)
    }

    /// For when no deck gives the boundaries. Unless the file does, the middle dump's fields decide.
    pub fn find_boundaries(&mut self, series: &Series) {
        if self.level == 0 && !self.has_stated_boundaries {
            let middle = &series.iterations[series.iterations.len() / 2];
            boundaries::find_periodic_axes(series, middle, self);
        }
    }

    /// How many components of E, or of B, there are.
    pub fn count(&self, field: Field) -> usize {
        self.arrays
            .iter()
            .filter(|array| array.is_of(field))
            .count()
    }

    /// The factor that gives an array the units of E.
    pub fn scale(&self, array: &Array) -> f64 {
        if array.is_of(Field::Magnetic) {
            self.light_speed
        } else {
            1.0
        }
    }

    /// The output is ncikit's own: periodic, with the drift along x.
    pub fn is_ours(&self) -> bool {
        self.writer == ncikit_codes::NATIVE.writer
    }

    pub fn is_cylindrical(&self) -> bool {
        self.azimuthal_modes.is_some()
    }

    /// The index of the code's own long axis.
    pub fn long_axis(&self) -> usize {
        let is_long = |axis: &Axis| axis.name == self.writer.long_axis;
        self.axes.iter().position(is_long).unwrap_or(0)
    }

    pub fn is_periodic(&self) -> bool {
        self.axes.iter().all(|axis| axis.periodic)
    }

    pub fn modes(&self) -> BoxModes {
        BoxModes::new(&Vec::from_iter(self.axes.iter().map(|axis| axis.cells)))
    }

    /// Starts the axes with the drift's or, if that is not known, with the code's own long axis.
    pub fn put_first(&mut self, drift: Option<usize>) {
        let first = drift.unwrap_or(self.long_axis());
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
        let by_name = by_name.filter(|_| !self.is_ours() && *problem.code != ncikit_codes::NATIVE);
        let mut axes = by_name.unwrap_or_else(|| self.axes.clone());

        // Normalised units have no size in metres, so only the shape of the cell can be compared.
        let metres = match problem.units {
            Units::Si { length, .. } if self.light_speed == SPEED_OF_LIGHT => length,
            _ => axes[0].cell / grid.cell[0],
        };
        let differs = |a: f64, b: f64| (a / b - 1.0).abs() > SAME_SIZE;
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
        for (axis, theirs) in axes
            .iter_mut()
            .zip(&problem.axes)
            .filter(|_| !self.is_ours())
        {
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

/// A dump's E and B on a level or, without them, the one record that shows waves best.
fn fields(dump: &Iteration, level: usize) -> Vec<&Mesh> {
    let on_level = || dump.meshes.iter().filter(|mesh| mesh.level == level);
    let mut meshes = Vec::from_iter(on_level().filter(|mesh| mesh.is_electromagnetic()));
    let Some(&first) = meshes.first() else {
        let rank = |mesh: &&Mesh| !["j", "rho"].contains(&mesh.name.to_lowercase().as_str());
        return Vec::from_iter(on_level().min_by_key(rank));
    };
    meshes.retain(|mesh| {
        mesh.labels == first.labels
            && mesh.azimuthal_modes.is_some() == first.azimuthal_modes.is_some()
    });
    meshes
}

fn arrays(mesh: &Mesh) -> impl Iterator<Item = Array> {
    mesh.components.iter().map(|component| Array {
        record: mesh.name.clone(),
        component: component.name.clone(),
        shape: component.shape.clone(),
        field: mesh.field_of(component),
    })
}
