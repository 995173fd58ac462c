//! The tile's accumulators, to which every deposit adds a vector of particles at a time.
//!
//! A row holds all three components at the `order + 2` points along axis 0 that one particle reaches,
//! as [Jx | Jy | Jz]. Each starting point has a row of its own. So every update is a whole aligned
//! vector, which the next particle can read back at once, and no lanes ever collide.

use super::lanes::{Aligned, Lanes, Octet, Real, load, store, with_const};
use super::layout::Layout;
use super::starts::{Indices, Places, Starts};
use super::transpose::{particle, side, to_particles};
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use std::ops::Range;

/// A row's length for a shape, in whole octets.
pub const fn row_length(order: usize) -> usize {
    (3 * order + 5).next_multiple_of(8)
}

/// Where a component lies in a row.
pub const fn slots(order: usize, component: usize) -> Range<usize> {
    let ends = [0, order + 1, 2 * order + 3, 3 * order + 5];
    ends[component]..ends[component + 1]
}

/// From a component to the end of the row.
pub const fn rest(order: usize, component: usize) -> Range<usize> {
    slots(order, component).start..row_length(order)
}

/// One row of each particle, with a particle in each lane.
pub type Row<T, S> = [Lanes<T, S>; row_length(4)];

/// The accumulators. They are zero between tiles.
pub struct Sums<T> {
    values: Aligned<T>,
    starts: Starts,
    /// The values from one row to the next along each axis.
    strides: [usize; 3],
    /// The same in rows, and the row of the tile's first cell, biased.
    row_strides: [T; 3],
    origin: T,
}

/// [`Sums`] in use, for shape `L` in `D` dimensions.
pub struct Rows<'a, T: Real, S: Simd, const D: usize, const L: usize> {
    simd: S,
    values: &'a mut [T],
    indices: Indices<'a>,
    strides: [usize; 3],
    row_strides: [T; 3],
    origin: T,
}

impl<'a, T: Real, S: Simd, const D: usize, const L: usize> Rows<'a, T, S, D, L> {
    #[inline(always)]
    pub fn new(simd: S, sums: &'a mut Sums<T>) -> Self {
        Self {
            simd,
            values: &mut sums.values,
            indices: sums.starts.indices(),
            strides: sums.strides,
            row_strides: sums.row_strides,
            origin: sums.origin,
        }
    }

    /// The points of the vector at `p` start at the first node that is reached from these cells.
    #[inline(always)]
    pub fn aim(&mut self, p: usize, cells: [Lanes<T, S>; 3]) {
        let mut start = cells[0] + self.origin;
        for a in 1..D {
            start = cells[a].mul_add(self.row_strides[a], start);
        }
        self.indices.set::<T, S>(self.simd, p, start, row_length(L));
    }

    /// Where the vector at `p` was aimed.
    #[inline(always)]
    pub fn places(&self, p: usize) -> Places {
        self.indices.get::<T, S>(p)
    }

    /// Adds a row at the points `j` and `k` across axis 0, or those of its vectors that end in `part`.
    #[inline(always)]
    pub fn add(
        &mut self,
        places: &Places,
        [j, k]: [usize; 2],
        row: &mut Row<T, S>,
        part: Range<usize>,
    ) {
        let (simd, lanes) = (self.simd, Lanes::<T, S>::LEN);
        let (side, offset) = (side(lanes), j * self.strides[1] + k * self.strides[2]);
        let sums = &mut self.values[offset..];
        for piece in part.start / side..(part.end / side).min(slots(L, 2).end.div_ceil(side)) {
            let values = &mut row[piece * side..][..side];
            to_particles(simd, values);
            for lane in 0..lanes {
                let sum = &mut places.of_mut(lane, row_length(L), sums)[piece * side..][..side];
                if lanes == side {
                    store(sum, load::<Lanes<T, S>, S>(simd, sum) + values[lane]);
                } else {
                    let half = particle(values, lane);
                    store(
                        sum,
                        load::<Octet<T, S>, S>(simd, sum) + load::<Octet<T, S>, S>(simd, half),
                    );
                }
            }
        }
    }
}

impl<T: Real> Sums<T> {
    pub fn len(layout: &Layout) -> usize {
        layout.rows().iter().product::<usize>() * row_length(layout.order)
    }

    pub fn new(layout: &Layout) -> Self {
        let ([nx, ny, _], order) = (layout.rows(), layout.order);
        let (strides, axes) = ([1, nx, nx * ny], 0..layout.mesh.dims);
        let behind = |a: usize| (layout.patch.before[a] - order / 2) * strides[a];
        let covered: usize = axes.clone().skip(1).map(|a| (order + 1) * strides[a]).sum();
        Self {
            values: Aligned::zeros(Self::len(layout)),
            starts: Starts::up_to(Self::len(layout) - (covered + 1) * row_length(order)),
            strides: strides.map(|rows| rows * row_length(order)),
            row_strides: strides.map(|rows| T::of(rows as f64)),
            origin: T::of(axes.map(behind).sum::<usize>() as f64) + T::INTEGER_BIAS,
        }
    }

    /// Adds the accumulators to a patch of each of the first components, each times its scale, and
    /// clears them.
    pub fn fold<S: Simd>(&mut self, simd: S, layout: &Layout, scales: [f64; 3], patches: &mut [T]) {
        with_const!(L = layout.order, [1, 2, 3, 4], {
            fold::<T, S, L>(simd, layout, scales, &mut self.values, patches)
        });
    }
}

#[simd]
fn fold<T: Real, S: Simd, const L: usize>(
    _: S,
    layout: &Layout,
    scales: [f64; 3],
    sums: &mut [T],
    patches: &mut [T],
) {
    let (length, width) = (row_length(L), layout.patch.size[0]);
    for (line, rows) in sums.chunks_exact_mut(layout.rows()[0] * length).enumerate() {
        let mut patches = patches.chunks_exact_mut(layout.patch.len());
        for c in 0..3 {
            let Some(patch) = patches.next() else { break };
            let (scale, out) = (T::of(scales[c]), &mut patch[line * width..][..width]);
            // What the rows so far have put on the next points.
            let (mut pending, slots) = ([T::default(); 6], slots(L, c));
            for (out, row) in out.iter_mut().zip(rows.chunks_exact(length)) {
                *out += (pending[0] + row[slots.start]) * scale;
                for i in 1..slots.len() {
                    pending[i - 1] = pending[i] + row[slots.start + i];
                }
            }
            for (out, pending) in out[width - L - 1..].iter_mut().zip(pending) {
                *out += pending * scale;
            }
        }
        rows.fill(T::default());
    }
}
