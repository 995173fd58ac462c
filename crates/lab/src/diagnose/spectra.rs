//! One dump's fields, as a level and a polarisation in each mode.
//!
//! A level is the natural logarithm of an amplitude, so levels count e-foldings.

use std::f64::consts::PI;

use ncikit_openpmd::read::{Fault, Iteration, ReadError, Series};
use ncikit_setup::Field;

use super::layout::{Array, Axis, Layout};
use crate::experiment::spectrum::Analyser;

/// An array as it is read, its reordered copy, the transform, and the spectra.
pub(super) const BYTES_PER_CELL: f64 = 24.0 + Analyser::BYTES_PER_CELL;
/// A field above this has overflowed, for all purposes: its square soon would.
pub(super) const LARGEST_FIELD: f64 = 1e120;
/// The share of an open axis, at each end, over which the fields are brought down to zero.
const TAPER: f64 = 0.25;
/// Two dumps' cells are the same to this fraction, which allows for single precision.
const SAME_CELL: f64 = 1e-4;

pub(super) enum Unusable {
    Unreadable(ReadError),
    Overflowed,
}

/// Each mode's share of the mean square of the fields.
pub(super) struct Power {
    /// Of E and cB together.
    pub total: Vec<f64>,
    pub magnetic: Vec<f64>,
    /// Of the part of E along k, where k lies on an axis and that component was written.
    longitudinal: Vec<Option<f64>>,
}

/// What is kept of a dump, for each mode.
pub(super) struct Spectrum {
    pub levels: Vec<f32>,
    /// cB's share of the power: ½ in light, 0 in an electrostatic wave, and NaN if it is unknown.
    pub magnetic: Vec<f32>,
}

pub(super) fn level(power: f64) -> f64 {
    0.5 * power.max(f64::MIN_POSITIVE).ln()
}

impl Power {
    pub fn read(
        series: &Series,
        dump: &Iteration,
        layout: &Layout,
        analyser: &mut Analyser,
    ) -> Result<Self, Unusable> {
        let count = layout.modes().count();
        let mut sum = Self {
            total: vec![0.0; count],
            magnetic: vec![0.0; count],
            longitudinal: vec![None; count],
        };
        for array in &layout.arrays {
            for mut plane in planes(series, dump, layout, array).map_err(Unusable::Unreadable)? {
                if !plane.iter().all(|value| value.abs() < LARGEST_FIELD) {
                    return Err(Unusable::Overflowed);
                }
                taper(&mut plane, &layout.axes, layout.scale(array));
                sum.add(array, &analyser.power(&[&plane]), layout);
            }
        }
        // The uniform part is no wave, and what is left of it is round-off.
        sum.total[0] = 0.0;
        Ok(sum)
    }

    fn add(&mut self, array: &Array, power: &[f64], layout: &Layout) {
        let add_to = |sums: &mut [f64]| sums.iter_mut().zip(power).for_each(|(sum, p)| *sum += p);
        add_to(&mut self.total);
        let Some(component) = &array.field else {
            return;
        };
        if component.field == Field::Magnetic {
            return add_to(&mut self.magnetic);
        }
        let (modes, mut axes) = (layout.modes(), layout.axes.iter());
        if let Some(along) = axes.position(|axis| axis.name == component.direction) {
            for n in 1..modes.shape()[along] {
                let mode = modes.index([0, 1, 2].map(|axis| if axis == along { n } else { 0 }));
                *self.longitudinal[mode].get_or_insert(0.0) += power[mode];
            }
        }
    }

    pub fn spectrum(&self, layout: &Layout) -> Spectrum {
        let has_e = layout.count(Field::Electric) >= 2;
        let has_all_of_b = layout.count(Field::Magnetic) == 3;
        let magnetic_share = |mode: usize| {
            let (total, magnetic) = (self.total[mode], self.magnetic[mode]);
            if has_e && (has_all_of_b || magnetic > 0.0) {
                return magnetic / total;
            }
            // A transverse E comes with as much B.
            let longitudinal = self.longitudinal[mode].filter(|_| has_e);
            longitudinal.map_or(f64::NAN, |along| 0.5 * (1.0 - along / total))
        };
        let modes = 0..self.total.len();
        Spectrum {
            levels: self.total.iter().map(|&p| level(p) as f32).collect(),
            magnetic: modes.map(|mode| magnetic_share(mode) as f32).collect(),
        }
    }
}

/// The analysed part of an array, with the layout's first axis fastest: one for each azimuthal mode.
pub(super) fn planes(
    series: &Series,
    dump: &Iteration,
    layout: &Layout,
    array: &Array,
) -> Result<Vec<Vec<f64>>, ReadError> {
    let held = layout.held.take(&array.name_in(dump));
    let values = held.map_or_else(|| read(series, dump, layout, array), Ok)?;
    Ok(reordered(&values, layout, array))
}

/// As [`planes`], for a look before the survey.
pub(super) fn preview(
    series: &Series,
    dump: &Iteration,
    layout: &Layout,
    array: &Array,
) -> Vec<Vec<f64>> {
    let Ok(values) = read(series, dump, layout, array) else {
        return Vec::new();
    };
    layout.held.keep(array.name_in(dump), &values);
    reordered(&values, layout, array)
}

fn read(
    series: &Series,
    dump: &Iteration,
    layout: &Layout,
    array: &Array,
) -> Result<Vec<f64>, ReadError> {
    let is_on_grid = |labels: &[String], spacing: &[f64]| {
        layout.axes.iter().all(|axis| {
            labels.get(axis.in_file) == Some(&axis.name)
                && (spacing[axis.in_file] / axis.cell - 1.0).abs() < SAME_CELL
        })
    };
    let component = (dump.meshes.iter())
        .filter(|mesh| mesh.name == array.record && mesh.level == layout.level)
        .filter(|mesh| is_on_grid(&mesh.labels, &mesh.spacing))
        .flat_map(|mesh| &mesh.components)
        .find(|component| component.name == array.component && component.shape == array.shape);
    let component = component.ok_or_else(|| ReadError {
        path: dump.file.clone(),
        fault: Fault::Other(format!(
            "step {}: it has no {}{} on the grid of the other dumps",
            dump.step, array.record, array.component
        )),
    })?;
    series.values(dump, component)
}

fn reordered(values: &[f64], layout: &Layout, array: &Array) -> Vec<Vec<f64>> {
    let shape = &array.shape[usize::from(layout.is_cylindrical())..];
    let [along, across, deep] = [0, 1, 2].map(|axis| match layout.axes.get(axis) {
        Some(axis) => {
            let stride = shape[axis.in_file + 1..].iter().product::<u64>() as usize;
            Vec::from_iter((axis.start..axis.start + axis.cells).map(|i| i * stride))
        }
        None => vec![0],
    });
    let reordered = |values: &[f64]| {
        let mut plane = Vec::with_capacity(along.len() * across.len() * deep.len());
        for row in deep.iter().flat_map(|l| across.iter().map(move |j| j + l)) {
            plane.extend(along.iter().map(|i| values[row + i]));
        }
        plane
    };
    let plane_size = shape.iter().product::<u64>() as usize;
    values.chunks_exact(plane_size).map(reordered).collect()
}

/// Tukey's window, at a share of an open axis from its low end.
pub(super) fn taper_at(seat: f64) -> f64 {
    (PI / 2.0 * (seat.min(1.0 - seat) / TAPER).clamp(0.0, 1.0))
        .sin()
        .powi(2)
}

/// Takes out the mean, scales, and applies a Tukey window along each open axis, so that the jump
/// between its ends does not spread over the spectrum.
fn taper(plane: &mut [f64], axes: &[Axis], scale: f64) {
    let first = plane[0];
    let mean = first + plane.iter().map(|value| value - first).sum::<f64>() / plane.len() as f64;
    plane
        .iter_mut()
        .for_each(|value| *value = (*value - mean) * scale);
    let mut stride = 1;
    for axis in axes {
        if !axis.periodic {
            let weight = |i: usize| taper_at((i as f64 + 0.5) / axis.cells as f64);
            let weights: Vec<f64> = (0..axis.cells).map(weight).collect();
            for (run, weight) in plane.chunks_mut(stride).zip(weights.iter().cycle()) {
                run.iter_mut().for_each(|value| *value *= weight);
            }
        }
        stride *= axis.cells;
    }
}
