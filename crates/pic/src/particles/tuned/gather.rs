//! The gather. Weights are worked out with a particle in each lane. They are then applied one
//! particle at a time with a field component in each lane, which needs no indexed loads and costs
//! the same whatever the particles' order.

use super::lanes::{BLOCK, Column, Lanes, Octet, Real, load, splat, spline, store, vectors};
use super::layout::{HalfPoints, Layout};
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

#[derive(Default)]
pub struct Weights<T: Real> {
    /// For each axis and point: the weight of the node, and of the point half a cell past it.
    axes: [[[Column<T>; 2]; 6]; 3],
    /// Each particle's first point in the table, biased.
    start: Column<T>,
}

/// The weights for shape `L`.
#[simd]
pub fn weigh<T: Real, S: Simd, const L: usize>(
    simd: S,
    layout: &Layout,
    t: &[Column<T>],
    cell: &[Column<T>; 3],
    weights: &mut Weights<T>,
) {
    let half_points = layout.half_points;
    let (zero, half) = (splat::<T, S>(simd, 0.0), splat::<T, S>(simd, 0.5));
    for (t, out) in t.iter().zip(&mut weights.axes) {
        for p in vectors::<T, S>() {
            let t = t.load(simd, p);
            let nodes = spline::<T, S>(simd, L, t);
            if half_points == HalfPoints::Full {
                let late = t.simd_ge(half);
                let halves = spline::<T, S>(simd, L, late.select(t - half, t + half));
                out[0][1].store(p, late.select(zero, halves[0]));
                for j in 1..L + 2 {
                    out[j][0].store(p, nodes[j - 1]);
                    out[j][1].store(p, late.select(halves[j - 1], halves[j]));
                }
            } else {
                let halves = spline::<T, S>(simd, L - 1, t);
                for j in 0..L + 1 {
                    out[j][0].store(p, nodes[j]);
                    out[j][1].store(p, halves[j]);
                }
            }
        }
    }
    let [nx, ny, _] = layout.table.size;
    let (nx, ny) = (
        splat::<T, S>(simd, nx as f64),
        splat::<T, S>(simd, ny as f64),
    );
    for p in vectors::<T, S>() {
        let row: Lanes<T, S> = cell[2].load(simd, p).mul_add(ny, cell[1].load(simd, p));
        weights
            .start
            .store(p, row.mul_add(nx, cell[0].load(simd, p)) + T::INTEGER_BIAS);
    }
}

/// E and B at each particle, from `N` points on each of `D` axes. `staggered` has, for each axis,
/// a bit for each component that is gathered from the half points.
#[simd]
pub fn interpolate<T: Real, S: Simd, const D: usize, const N: usize>(
    simd: S,
    layout: &Layout,
    staggered: [u64; 3],
    table: &[T],
    weights: &Weights<T>,
    felt: &mut [T],
) {
    let table = table.as_chunks::<8>().0;
    let felt = &mut felt.as_chunks_mut::<8>().0[..BLOCK];
    let [nx, ny, _] = layout.table.size;
    let (rows, planes) = (if D > 1 { N } else { 1 }, if D > 2 { N } else { 1 });
    let mut masks = [<Octet<T, S> as SimdBase<S>>::Mask::splat(simd, false); D];
    for a in 0..D {
        masks[a] = SimdMask::from_bitmask(simd, staggered[a]);
    }
    let zero = Octet::<T, S>::splat(simd, T::default());
    for p in 0..BLOCK {
        let mut w = [[zero; N]; 3];
        for a in 0..D {
            for j in 0..N {
                let [node, half] = &weights.axes[a][j];
                let node = Octet::<T, S>::splat(simd, node.0[p]);
                w[a][j] = masks[a].select(Octet::<T, S>::splat(simd, half.0[p]), node);
            }
        }
        let start = weights.start.0[p].low_bits();
        let mut volume = zero;
        for k in 0..planes {
            let mut plane = zero;
            for j in 0..rows {
                let points = &table[start + nx * (j + ny * k)..][..N];
                let mut row = w[0][0] * load::<Octet<T, S>, S>(simd, &points[0]);
                for i in 1..N {
                    row = w[0][i].mul_add(load::<Octet<T, S>, S>(simd, &points[i]), row);
                }
                plane = if D > 1 {
                    accumulate(j, w[1][j], row, plane)
                } else {
                    row
                };
            }
            volume = if D > 2 {
                accumulate(k, w[2][k], plane, volume)
            } else {
                plane
            };
        }
        store(&mut felt[p], volume);
    }
}

/// The sum after its term number `term`.
#[inline(always)]
fn accumulate<V: SimdFloat<S>, S: Simd>(term: usize, weight: V, value: V, sum: V) -> V {
    if term == 0 {
        weight * value
    } else {
        weight.mul_add(value, sum)
    }
}
