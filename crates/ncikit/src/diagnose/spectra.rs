//! One dump's fields, as a power in each mode.

use std::f64::consts::PI;

use ncikit_openpmd::read::{Fault, Iteration, ReadError, Series};

use super::layout::{Array, Axis, Layout};
use crate::experiment::spectrum::Analyser;

/// An array as it is read, its reordered copy, the transform, and the spectra.
pub(super) const BYTES_PER_CELL: f64 = 24.0 + Analyser::BYTES_PER_CELL;
/// A field above this has overflowed, for all purposes: its square soon would.
const LARGEST_FIELD: f64 = 1e120;
/// The share of an open axis, at each end, over which the fields are brought down to zero.
const TAPER: f64 = 0.25;

pub(super) enum Unusable {
    Unreadable(ReadError),
    Overflowed,
}

/// The mean square of E and cB in each mode. `each` is shown the part of every array.
pub(super) fn power(
    series: &Series,
    dump: &Iteration,
    layout: &Layout,
    analyser: &mut Analyser,
    each: &mut dyn FnMut(&Array, &[f64]),
) -> Result<Vec<f64>, Unusable> {
    let mut total = vec![0.0; layout.modes().count()];
    for array in &layout.arrays {
        for mut plane in planes(series, dump, layout, array).map_err(Unusable::Unreadable)? {
            if !plane.iter().all(|value| value.abs() < LARGEST_FIELD) {
                return Err(Unusable::Overflowed);
            }
            let scale = match array.field {
                Some(('B', _)) => layout.light_speed,
                _ => 1.0,
            };
            taper(&mut plane, &layout.axes, scale);
            let power = analyser.power(&[&plane]);
            each(array, &power);
            (total.iter_mut().zip(power)).for_each(|(total, power)| *total += power);
        }
    }
    // The uniform part is no wave, and what is left of it is round-off.
    total[0] = 0.0;
    Ok(total)
}

/// The analysed part of an array, with the layout's first axis fastest: one for each azimuthal mode.
fn planes(
    series: &Series,
    dump: &Iteration,
    layout: &Layout,
    array: &Array,
) -> Result<Vec<Vec<f64>>, ReadError> {
    let is_on_grid = |labels: &[String], spacing: &[f64]| {
        layout.axes.iter().all(|axis| {
            labels.get(axis.in_file) == Some(&axis.name)
                && (spacing[axis.in_file] / axis.cell - 1.0).abs() < 1e-4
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
    let values = series.values(dump, component)?;

    let shape = &array.shape[usize::from(layout.azimuthal)..];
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
    Ok(values.chunks_exact(plane_size).map(reordered).collect())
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
            let weight = |i: usize| {
                let depth = (i.min(axis.cells - 1 - i) as f64 + 0.5) / axis.cells as f64;
                (PI / 2.0 * (depth / TAPER).min(1.0)).sin().powi(2)
            };
            let weights: Vec<f64> = (0..axis.cells).map(weight).collect();
            for (run, weight) in plane.chunks_mut(stride).zip(weights.iter().cycle()) {
                run.iter_mut().for_each(|value| *value *= weight);
            }
        }
        stride *= axis.cells;
    }
}

/// Calls `visit` with each axis, each point's index along it, its value, and that of the point
/// after it, round the end of the box.
fn each_pair(
    series: &Series,
    dump: &Iteration,
    layout: &Layout,
    visit: &mut dyn FnMut(usize, usize, f64, f64),
) {
    for array in &layout.arrays {
        let scale = if let Some(('B', _)) = array.field {
            layout.light_speed
        } else {
            1.0
        };
        for plane in planes(series, dump, layout, array).unwrap_or_default() {
            let mut stride = 1;
            for (axis, &Axis { cells, .. }) in layout.axes.iter().enumerate() {
                for (point, value) in plane.iter().enumerate() {
                    let i = point / stride % cells;
                    let next = point - i * stride + (i + 1) % cells * stride;
                    visit(axis, i, scale * value, scale * plane[next]);
                }
                stride *= cells;
            }
        }
    }
}

/// Where the boundaries are not stated: an axis counts as periodic if the fields join up across its
/// ends as well as they do inside, are about as strong there, and the box is no moving window.
pub(super) fn find_periodic_axes(series: &Series, dump: &Iteration, layout: &mut Layout) {
    const NEAR_AN_END: usize = 4;
    let mut jumps: Vec<Vec<f64>> = layout
        .axes
        .iter()
        .map(|axis| vec![0.0; axis.cells])
        .collect();
    each_pair(series, dump, layout, &mut |axis, i, value, next| {
        jumps[axis][i] += (next - value).powi(2);
    });
    for (axis, jumps) in layout.axes.iter_mut().zip(jumps) {
        let (inside, seam) = (&jumps[..axis.cells - 1], jumps[axis.cells - 1]);
        let mean = |jumps: &[f64]| jumps.iter().sum::<f64>() / jumps.len() as f64;
        let near = inside.len().min(NEAR_AN_END);
        let ends = [mean(&inside[..near]), mean(&inside[inside.len() - near..])];
        let is_even = ends
            .iter()
            .all(|end| (0.1..10.0).contains(&(end / mean(inside))));
        let joins = seam <= 4.0 * ends[0].max(ends[1]);
        axis.periodic = joins && is_even && axis.window.is_none();
    }
}

/// A refined level's arrays span the whole box, but only the patch is filled in.
pub(super) fn crop_to_patch(series: &Series, dump: &Iteration, layout: &mut Layout) {
    let mut filled = [(usize::MAX, 0); 3];
    each_pair(series, dump, layout, &mut |axis, i, value, _| {
        if value.abs() > 0.0 {
            filled[axis] = (filled[axis].0.min(i), filled[axis].1.max(i));
        }
    });
    for (axis, (first, last)) in layout.axes.iter_mut().zip(filled) {
        if first <= last && last - first + 1 < axis.cells {
            (axis.start, axis.cells, axis.periodic) = (first, last - first + 1, false);
        }
    }
}
