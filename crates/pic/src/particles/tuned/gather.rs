//! The gather. Weights are worked out with a particle in each lane. They are then applied one
//! particle at a time with a field component in each lane, which needs no indexed loads.

use super::lanes::{
    BLOCK, Column, Octet, Real, load, prefetch_after, splat, spline, store, vectors,
};
use super::layout::{HalfPoints, Layout};
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

#[derive(Default)]
pub struct Weights<T: Real> {
    /// For each axis and point.
    full: [[Column<T>; 5]; 3],
    /// One order lower, for the half points of the Galerkin gather.
    lowered: [[Column<T>; 5]; 3],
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
    let [nx, ny, _] = layout.table_size;
    let one = splat::<T, S>(simd, 1.0);
    for (a, t) in (0..3).zip(t) {
        let stride = splat::<T, S>(simd, [1, nx, nx * ny][a] as f64);
        for p in vectors::<T, S>() {
            let (mut cell, mut t) = (cell[a].load(simd, p), t.load(simd, p));
            if half_points == HalfPoints::Full {
                (cell, t) = (cell + cell, t + t);
                let late = t.simd_ge(one);
                (cell, t) = (late.select(cell + one, cell), late.select(t - one, t));
            }
            let so_far = match a {
                0 => one * T::INTEGER_BIAS,
                _ => weights.start.load(simd, p),
            };
            weights.start.store(p, cell.mul_add(stride, so_far));
            let full = spline::<T, S>(simd, L, t);
            for j in 0..L + 1 {
                weights.full[a][j].store(p, full[j]);
            }
            if half_points == HalfPoints::Lowered {
                let lowered = spline::<T, S>(simd, L - 1, t);
                for j in 0..L {
                    weights.lowered[a][j].store(p, lowered[j]);
                }
            }
        }
    }
}

/// E and B at each particle, for shape `L` in `D` dimensions. `lowered` has, for each axis, a bit
/// for each component that takes the lowered weights, and is read only if `GALERKIN`.
///
/// Meanwhile the first half of the next block, which follows `t` in memory, is brought into cache.
#[simd]
pub fn interpolate<T: Real, S: Simd, const D: usize, const L: usize, const GALERKIN: bool>(
    simd: S,
    layout: &Layout,
    lowered: [u64; 3],
    table: &[[T; 8]],
    (t, weights): (&[Column<T>], &Weights<T>),
    felt: &mut [T],
) {
    let felt = &mut felt.as_chunks_mut::<8>().0[..BLOCK];
    let [nx, ny, _] = layout.table_size;
    let (n_y, n_z) = (if D > 1 { L + 1 } else { 1 }, if D > 2 { L + 1 } else { 1 });
    // Shifted views of one length, so that one check of a particle's start covers them all.
    let len = table.len() - nx * (n_y - 1 + ny * (n_z - 1));
    let mut views = [[table; 5]; 5];
    for k in 0..n_z {
        for j in 0..n_y {
            views[k][j] = &table[nx * (j + ny * k)..][..len];
        }
    }
    let mut masks = [<Octet<T, S> as SimdBase<S>>::Mask::splat(simd, false); D];
    for a in 0..D {
        masks[a] = SimdMask::from_bitmask(simd, lowered[a]);
    }
    let zero = Octet::<T, S>::splat(simd, T::default());
    for p in 0..BLOCK {
        prefetch_after(t, p * (D + 3) * size_of::<T>() / 2);
        let mut w = [[zero; 5]; 3];
        for a in 0..D {
            for j in 0..L + 1 {
                w[a][j] = Octet::<T, S>::splat(simd, weights.full[a][j].0[p]);
                if GALERKIN {
                    let lowered = if j < L {
                        weights.lowered[a][j].0[p]
                    } else {
                        T::default()
                    };
                    w[a][j] = masks[a].select(Octet::<T, S>::splat(simd, lowered), w[a][j]);
                }
            }
        }
        let start = weights.start.0[p].low_bits();
        let mut volume = zero;
        for k in 0..n_z {
            let mut plane = zero;
            for j in 0..n_y {
                let points = &views[k][j][..len][start..start + L + 1];
                let mut row = zero;
                for i in 0..L + 1 {
                    row = accumulate(i, w[0][i], load(simd, &points[i]), row);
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
