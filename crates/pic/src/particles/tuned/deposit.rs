//! Adds a pass of a deposit to the tile's accumulators, one particle at a time.
//!
//! An accumulator row holds all three components at all the points along axis 0 that one particle
//! reaches, as [Jx | Jy | Jz]. Each starting point has a row of its own. So every update is a whole
//! aligned vector, which the next particle can read back at once, and no lanes ever collide.

use super::factors::Axis;
use super::lanes::{
    BLOCK, Column, Lanes, Octet, Real, load, prefetch_after, splat, store, to_octets, vectors,
};
use super::layout::Layout;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use std::cell::Cell;
use std::ops::Range;

/// A row's length for a shape, in whole octets.
pub const fn row_length(order: usize) -> usize {
    (3 * order + 5).next_multiple_of(8)
}

/// Where a component lies in a row.
const fn slots(order: usize, component: usize) -> Range<usize> {
    let ends = [0, order + 1, 2 * order + 3, 3 * order + 5];
    ends[component]..ends[component + 1]
}

/// Each particle's factors along axis 0, laid out as rows.
pub struct Rows<'a, T: Real> {
    /// [flow | mean | mean], then [flow | change | change], for the whole block in turn.
    pub values: &'a mut [T],
    /// Each particle's first accumulator row, biased.
    pub start: &'a mut Column<T>,
    /// Whether the second kind of row is needed.
    pub with_change: bool,
}

/// Multiplies the factors along axis 0 by the charge and by those of the axes that are not
/// simulated, and turns them into rows.
#[simd]
pub fn arrange<T: Real, S: Simd, const L: usize>(
    simd: S,
    layout: &Layout,
    charge: f64,
    cell: &[Column<T>; 3],
    axes: &[Axis<T>; 3],
    rows: &mut Rows<T>,
) {
    let (dims, width, length) = (layout.mesh.dims, Lanes::<T, S>::LEN, row_length(L));
    let with_change = rows.with_change && dims > 1;
    let values = &mut rows.values[..2 * BLOCK * length];
    let (zero, charge) = (splat::<T, S>(simd, 0.0), splat::<T, S>(simd, charge));
    let [nx, ny, _] = layout.rows();
    let behind = layout
        .patch
        .before
        .map(|before| before.saturating_sub(L / 2));
    let first = splat::<T, S>(simd, (behind[0] + nx * (behind[1] + ny * behind[2])) as f64);
    let strides = [0, nx, nx * ny].map(|stride| T::of(stride as f64));
    for p in vectors::<T, S>() {
        let mut start = first + cell[0].load(simd, p) + axes[0].start.load(simd, p);
        let mut scale = [charge; 3];
        for a in 1..3 {
            if a < dims {
                start += (cell[a].load(simd, p) + axes[a].start.load(simd, p)) * strides[a];
            } else {
                scale[a] *= axes[a].flow[0].load(simd, p);
            }
        }
        rows.start.store(p, start + T::INTEGER_BIAS);
        for (half, across) in [&axes[0].mean, &axes[0].change].into_iter().enumerate() {
            if half == 1 && !with_change {
                break;
            }
            let mut row = [zero; 24];
            for i in 0..L + 2 {
                if i <= L {
                    row[i] = axes[0].flow[i].load(simd, p) * charge;
                }
                row[L + 1 + i] = across[i].load(simd, p) * scale[1];
                row[2 * L + 3 + i] = across[i].load(simd, p) * scale[2];
            }
            for part in 0..length / 8 {
                let octets = to_octets(row.as_chunks::<8>().0[part]);
                let out = &mut values[(half * length + 8 * part) * BLOCK + 8 * p..][..8 * width];
                for i in 0..8 {
                    store(&mut out[i * width..], octets[i]);
                }
            }
        }
    }
}

/// Adds the first `count` particles, for shape `L` in `D` dimensions, with the terms in `change` if
/// `PATH`. Meanwhile the rest of the next block, which follows `t` in memory, is brought into cache.
#[simd]
pub fn accumulate<T: Real, S: Simd, const D: usize, const L: usize, const PATH: bool>(
    simd: S,
    layout: &Layout,
    (t, count): (&[Column<T>], usize),
    axes: &[Axis<T>; 3],
    rows: &Rows<T>,
    sums: &mut [T],
) {
    let length = row_length(L);
    let values = &rows.values[..2 * BLOCK * length];
    let [nx, ny, nz] = layout.rows();
    let sums = Cell::from_mut(sums.as_chunks_mut::<8>().0).as_slice_of_cells();
    let lanes_of = |component: usize, part: usize| {
        let slots = slots(L, component);
        ((1_u64 << slots.end) - (1 << slots.start)) >> (8 * part)
    };
    let [_, y, z] = axes;
    let (n_y, n_z) = (if D > 1 { L + 2 } else { 1 }, if D > 2 { L + 2 } else { 1 });
    let zero = Octet::<T, S>::splat(simd, T::default());
    for part in 0..length / 8 {
        let in_y = <Octet<T, S> as SimdBase<S>>::Mask::from_bitmask(simd, lanes_of(1, part));
        let in_z = <Octet<T, S> as SimdBase<S>>::Mask::from_bitmask(simd, lanes_of(2, part));
        let sums = &sums[part * nx * ny * nz..][..nx * ny * nz];
        // Shifted views of one length, so that one check of a particle's start covers them all.
        let len = sums.len() - nx * (n_y - 1 + ny * (n_z - 1));
        let mut views = [[sums; 6]; 6];
        for j in 0..n_y {
            for k in 0..n_z {
                views[j][k] = &sums[nx * (j + ny * k)..][..len];
            }
        }
        for p in 0..count.min(BLOCK) {
            prefetch_after(t, (BLOCK + p) * (D + 3) * size_of::<T>() / 2);
            let mean: Octet<T, S> = load(simd, &values[8 * (part * BLOCK + p)..]);
            let change: Octet<T, S> =
                load(simd, &values[length * BLOCK + 8 * (part * BLOCK + p)..]);
            let change_z = in_z.select(change, zero);
            let change_xy = in_z.select(zero, change);
            let start = rows.start.0[p].low_bits();
            let mut along_z = [[zero; 2]; 6];
            if D > 2 {
                for k in 0..L + 2 {
                    let flow = if k <= L {
                        Octet::<T, S>::splat(simd, z.flow[k].0[p])
                    } else {
                        zero
                    };
                    along_z[k] = [
                        in_z.select(flow, Octet::<T, S>::splat(simd, z.mean[k].0[p])),
                        Octet::<T, S>::splat(simd, z.change[k].0[p]),
                    ];
                }
            }
            for j in 0..n_y {
                let flow = if j <= L {
                    Octet::<T, S>::splat(simd, y.flow[j].0[p])
                } else {
                    zero
                };
                let mean_y = in_y.select(flow, Octet::<T, S>::splat(simd, y.mean[j].0[p]));
                let change_y = Octet::<T, S>::splat(simd, y.change[j].0[p]);
                let first = match D {
                    1 => mean,
                    _ if PATH => change_z.mul_add(change_y, mean * mean_y),
                    _ => mean * mean_y,
                };
                let second = change_xy * in_y.select(flow, change_y);
                for k in 0..n_z {
                    let row = &views[j][k][..len][start];
                    let mut values = row.get();
                    let sum: Octet<T, S> = load(simd, &values);
                    let sum = match D {
                        3 if PATH => {
                            second.mul_add(along_z[k][1], first.mul_add(along_z[k][0], sum))
                        }
                        3 => first.mul_add(along_z[k][0], sum),
                        _ => first + sum,
                    };
                    store(&mut values, sum);
                    row.set(values);
                }
            }
        }
    }
}

/// Adds the accumulators to a patch of each of the first components, each times its scale, and
/// clears them.
pub fn fold<T: Real>(layout: &Layout, scales: [f64; 3], sums: &mut [T], patches: &mut [T]) {
    let ([nx, ny, nz], width) = (layout.rows(), layout.patch.size[0]);
    let octets = sums.as_chunks::<8>().0;
    for (component, patch) in patches.chunks_exact_mut(layout.patch.len()).enumerate() {
        let scale = T::of(scales[component]);
        for (i, slot) in slots(layout.order, component).enumerate() {
            let rows = octets[slot / 8 * nx * ny * nz..].chunks_exact(nx);
            for (out, row) in patch.chunks_exact_mut(width).zip(rows) {
                for (out, octet) in out[i..].iter_mut().zip(row) {
                    *out += octet[slot % 8] * scale;
                }
            }
        }
    }
    sums.fill(T::default());
}
