//! The fields around a tile, laid out for the gather: an octet of components for each point.
//!
//! At full order a component on the half points has its knots half a cell from those of a component
//! on the nodes. Both are splines of the same order on the grid of half cells, so the table holds
//! their coefficients there (Lane and Riesenfeld's subdivision). All six components then share one
//! set of weights, and the result is exactly that of gathering each from its own points.

use super::lanes::{Aligned, Octet, Real, load, store, with_const};
use super::layout::Layout;
use crate::mesh::points;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use std::array::from_fn;

pub struct Table<T> {
    values: Aligned<T>,
    spare: Aligned<T>,
}

impl<T: Real> Table<T> {
    /// The values in the table, and in the array that subdivision alternates with.
    pub fn lengths(layout: &Layout) -> [usize; 2] {
        let (last, fine) = (layout.mesh.dims - 1, layout.table_size);
        let whole = 8 * fine.iter().product::<usize>();
        let before_last_axis = whole / fine[last] * layout.fields.size[last];
        [
            whole.max(8 * layout.fields.len()),
            if layout.is_subdivided() {
                before_last_axis
            } else {
                0
            },
        ]
    }

    pub fn new(layout: &Layout) -> Self {
        let [values, spare] = Self::lengths(layout).map(Aligned::zeros);
        Self { values, spare }
    }

    pub fn octets(&self) -> &[[T; 8]] {
        self.values.as_chunks().0
    }

    /// Takes the fields around the tile at `origin`, plus a uniform background. `staggered` has, for
    /// each axis, a bit for each component that is gathered from the half points.
    pub fn fill<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        staggered: [u64; 3],
        origin: [usize; 3],
        (fields, background): (&[Vec<f64>], [f64; 8]),
    ) {
        let passes = if layout.is_subdivided() {
            layout.mesh.dims
        } else {
            0
        };
        let (mut from, mut to) = (&mut *self.values, &mut *self.spare);
        if passes % 2 == 1 {
            std::mem::swap(&mut from, &mut to);
        }
        match fields.len() {
            6 => copy::<T, 6>(layout, origin, fields, background, from),
            _ => copy::<T, 8>(layout, origin, fields, background, from),
        }
        let mut size = layout.fields.size;
        for axis in 0..passes {
            let fine = layout.table_size[axis];
            let shape = [
                size[..axis].iter().product(),
                size[axis],
                size[axis + 1..].iter().product(),
            ];
            let taps = subdivision(layout.order, staggered[axis]);
            with_const!(TAPS = layout.order / 2 + 2, [2, 3, 4], {
                subdivide::<T, S, TAPS>(simd, &taps, shape, fine, from, to)
            });
            size[axis] = fine;
            std::mem::swap(&mut from, &mut to);
        }
    }
}

fn copy<T: Real, const ARRAYS: usize>(
    layout: &Layout,
    origin: [usize; 3],
    fields: &[Vec<f64>],
    background: [f64; 8],
    out: &mut [T],
) {
    let (mesh, window) = (&layout.mesh, &layout.fields);
    let first: [isize; 3] = from_fn(|a| origin[a] as isize - window.before[a] as isize);
    let rows = out.as_chunks_mut::<8>().0.chunks_exact_mut(window.size[0]);
    let start = mesh.wrap(0, first[0]);
    for (mut row, [_, j, k]) in rows.zip(points([1, window.size[1], window.size[2]])) {
        let offset = mesh.index([0, first[1] + j as isize, first[2] + k as isize]);
        let mut start = start;
        while !row.is_empty() {
            let run = row.len().min(mesh.cells[0] - start);
            let (head, tail) = row.split_at_mut(run);
            let sources: [&[f64]; ARRAYS] = from_fn(|c| &fields[c][offset + start..][..run]);
            for i in 0..run {
                for c in 0..ARRAYS {
                    head[i][c] = T::of(sources[c][i] + background[c]);
                }
            }
            (start, row) = (0, tail);
        }
    }
}

/// For even and odd fine points n, each component's weights on the coarse points from ⌈n/2⌉ on.
/// They come from B(x) = Σ C(order + 1, r)/2^order · B(2x − r).
fn subdivision<T: Real>(order: usize, staggered: u64) -> [[[T; 8]; 4]; 2] {
    let mut mask = [2.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    for _ in 0..=order {
        mask = from_fn(|r| (mask[r] + if r > 0 { mask[r - 1] } else { 0.0 }) / 2.0);
    }
    let weight = |odd: usize, tap: usize, component: usize| {
        let r = (order + 2).checked_sub(odd + 2 * tap + (staggered >> component & 1) as usize);
        T::of(r.map_or(0.0, |r| mask[r]))
    };
    from_fn(|odd| from_fn(|tap| from_fn(|component| weight(odd, tap, component))))
}

/// Subdivides the middle axis of an array of octets into `fine` points.
#[simd]
fn subdivide<T: Real, S: Simd, const TAPS: usize>(
    simd: S,
    taps: &[[[T; 8]; 4]; 2],
    [inner, coarse, outer]: [usize; 3],
    fine: usize,
    from: &[T],
    to: &mut [T],
) {
    let from = from.as_chunks::<8>().0.chunks_exact(inner * coarse);
    let to = to.as_chunks_mut::<8>().0.chunks_exact_mut(inner * fine);
    for (from, to) in from.zip(to).take(outer) {
        for (n, out) in to.chunks_exact_mut(inner).enumerate() {
            let mut weights: [Octet<T, S>; TAPS] = [load(simd, &taps[0][0]); TAPS];
            let mut sources = [from; TAPS];
            for tap in 0..TAPS {
                weights[tap] = load(simd, &taps[n % 2][tap]);
                // A tap past the end has no weight.
                sources[tap] = &from[inner * (n.div_ceil(2) + tap).min(coarse - 1)..][..out.len()];
            }
            for i in 0..out.len() {
                let mut sum = weights[0] * load::<Octet<T, S>, S>(simd, &sources[0][i]);
                for tap in 1..TAPS {
                    sum = weights[tap].mul_add(load::<Octet<T, S>, S>(simd, &sources[tap][i]), sum);
                }
                store(&mut out[i], sum);
            }
        }
    }
}
