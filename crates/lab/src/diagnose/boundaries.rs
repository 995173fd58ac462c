//! Finds the ends of a box from the fields themselves, where nothing states them.

use ncikit_openpmd::read::{Iteration, Series};

use super::layout::{Axis, Layout};
use super::spectra::preview;

/// The cells at each end of an axis that stand for that end.
const NEAR_AN_END: usize = 4;
/// Noise and a few waves make the roughness vary along an axis, but by less than this factor.
const EVEN_WITHIN: f64 = 10.0;
/// The squared jump between unrelated ends is far more than this many times that between neighbours.
const JOINED_WITHIN: f64 = 4.0;

/// A point of a field, and the one after it along an axis, round the end of the box.
struct Pair {
    axis: usize,
    /// The first point's, along that axis.
    index: usize,
    value: f64,
    next: f64,
}

fn each_pair(series: &Series, dump: &Iteration, layout: &Layout, visit: &mut dyn FnMut(Pair)) {
    for array in &layout.arrays {
        let scale = layout.scale(array);
        for plane in preview(series, dump, layout, array) {
            let mut stride = 1;
            for (axis, &Axis { cells, .. }) in layout.axes.iter().enumerate() {
                for (point, value) in plane.iter().enumerate() {
                    let index = point / stride % cells;
                    let next = point - index * stride + (index + 1) % cells * stride;
                    visit(Pair {
                        axis,
                        index,
                        value: scale * value,
                        next: scale * plane[next],
                    });
                }
                stride *= cells;
            }
        }
    }
}

/// An axis counts as periodic if the fields join up across its ends as well as they do inside, are
/// about as rough there, and it is neither a radius nor that of a moving window.
pub(super) fn find_periodic_axes(series: &Series, dump: &Iteration, layout: &mut Layout) {
    let mut jumps = Vec::from_iter(layout.axes.iter().map(|axis| vec![0.0; axis.cells]));
    each_pair(series, dump, layout, &mut |pair| {
        jumps[pair.axis][pair.index] += (pair.next - pair.value).powi(2);
    });
    for (axis, jumps) in layout.axes.iter_mut().zip(jumps) {
        let (inside, seam) = (&jumps[..axis.cells - 1], jumps[axis.cells - 1]);
        let mean = |jumps: &[f64]| jumps.iter().sum::<f64>() / jumps.len() as f64;
        let near = inside.len().min(NEAR_AN_END);
        let ends = [mean(&inside[..near]), mean(&inside[inside.len() - near..])];
        let even = EVEN_WITHIN.recip()..EVEN_WITHIN;
        let is_even = ends.iter().all(|end| even.contains(&(end / mean(inside))));
        let joins = seam <= JOINED_WITHIN * ends[0].max(ends[1]);
        axis.periodic = joins && is_even && axis.window.is_none() && !axis.is_radius;
    }
}

/// A refined level's arrays span the whole box, but only the patch is filled in.
pub(super) fn crop_to_patch(series: &Series, dump: &Iteration, layout: &mut Layout) {
    let (mut first, mut last) = ([usize::MAX; 3], [0; 3]);
    each_pair(series, dump, layout, &mut |pair| {
        if pair.value.abs() > 0.0 {
            first[pair.axis] = first[pair.axis].min(pair.index);
            last[pair.axis] = last[pair.axis].max(pair.index);
        }
    });
    for ((axis, first), last) in layout.axes.iter_mut().zip(first).zip(last) {
        if first <= last && last - first + 1 < axis.cells {
            (axis.start, axis.cells, axis.periodic) = (first, last - first + 1, false);
        }
    }
}
