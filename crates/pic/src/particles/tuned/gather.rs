//! The gather. Weights are worked out with a particle in each lane. They are then applied one
//! particle at a time with a field component in each lane, which needs no indexed loads.

use super::flight::split;
use super::lanes::{
    Aligned, BLOCK, Column, Lanes, MOST_LANES, Octet, Real, align_frame, load, prefetch_next,
    splat, spline, store, vectors,
};
use super::layout::{HalfPoints, Layout};
use super::starts::Starts;
use super::transpose::{side, to_lanes};
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

pub struct Weights<T: Real> {
    /// For each axis and point. Those of axis 0 are scaled.
    full: [[Column<T>; 5]; 3],
    /// One order lower, for the half points of the Galerkin gather.
    lowered: [[Column<T>; 5]; 3],
    /// Each particle's first value in the table.
    starts: Starts,
    /// The fields at each particle, before they are put into columns.
    octets: Aligned<T>,
}

impl<T: Real> Weights<T> {
    pub fn new(layout: &Layout) -> Self {
        let [nx, ny, _] = layout.table_size;
        let last = |a: usize| (layout.table_size[a] - 1 - layout.order) * [1, nx, nx * ny][a];
        Self {
            full: Default::default(),
            lowered: Default::default(),
            octets: Aligned::zeros(8 * BLOCK),
            starts: Starts::up_to(8 * (0..layout.mesh.dims).map(last).sum::<usize>()),
        }
    }
}

/// The weights for shape `L` in `D` dimensions, times a scale.
#[simd]
pub fn weigh<T: Real, S: Simd, const D: usize, const L: usize>(
    simd: S,
    (layout, scale): (&Layout, f64),
    t: &[Column<T>],
    cell: &[Column<T>; 3],
    weights: &mut Weights<T>,
) {
    let (t, half_points, [nx, ny, _]) = (&t[..D], layout.half_points, layout.table_size);
    let (one, scale) = (splat::<T, S>(simd, 1.0), splat::<T, S>(simd, scale));
    let strides = [1, nx, nx * ny].map(|stride| T::of(stride as f64));
    let fine = splat::<T, S>(simd, if layout.is_subdivided() { 2.0 } else { 1.0 });
    let mut starts = weights.starts.indices();
    for p in vectors::<T, S>() {
        let mut start = one * T::INTEGER_BIAS;
        for a in 0..D {
            let (late, t) = split(t[a].load(simd, p) * fine, fine - one);
            start = cell[a]
                .load(simd, p)
                .mul_add(fine, late)
                .mul_add(strides[a], start);
            let full = spline::<T, S>(simd, L, t);
            for j in 0..L + 1 {
                weights.full[a][j].store(p, if a == 0 { full[j] * scale } else { full[j] });
            }
            if half_points == HalfPoints::Lowered {
                let lowered = spline::<T, S>(simd, L - 1, t);
                for j in 0..L {
                    weights.lowered[a][j].store(
                        p,
                        if a == 0 {
                            lowered[j] * scale
                        } else {
                            lowered[j]
                        },
                    );
                }
            }
        }
        starts.set::<T, S>(simd, p, start, 8);
    }
}

/// The gathered arrays at each particle of a block. B-TIS3 has two more than E and B.
pub type Felt<T> = [Column<T>; 8];

/// Puts the octets of a vector of particles, which start at `p`, into the columns. The last two
/// columns are written only if `all`.
#[inline(always)]
pub fn spread<T: Real, S: Simd>(
    simd: S,
    octets: &[[T; 8]],
    (p, all): (usize, bool),
    felt: &mut Felt<T>,
) {
    let (lanes, side) = (Lanes::<T, S>::LEN, side(Lanes::<T, S>::LEN));
    for piece in 0..8 / side {
        let mut values = [splat::<T, S>(simd, 0.0); 8];
        for i in 0..side {
            values[i] = load(
                simd,
                &octets.as_flattened()[i * lanes.max(8) + piece * side..],
            );
        }
        to_lanes(simd, &mut values[..side]);
        for i in 0..side {
            if piece * side + i < 6 || all {
                felt[piece * side + i].store(p, values[i]);
            }
        }
    }
}

/// The fields at each particle, for shape `L` in `D` dimensions. `lowered` has, for each axis, a bit
/// for each component that takes the lowered weights, and is read only if `GALERKIN`.
///
/// Meanwhile the first half of the next block is brought into cache. The deposit brings the rest.
#[simd]
pub fn interpolate<T: Real, S: Simd, const D: usize, const L: usize, const GALERKIN: bool>(
    simd: S,
    layout: &Layout,
    lowered: [u64; 3],
    table: &[[T; 8]],
    (t, weights): (&[Column<T>], &mut Weights<T>),
    (felt, all): (&mut Felt<T>, bool),
) {
    align_frame();
    let [nx, ny, _] = layout.table_size;
    let (n_y, n_z) = (if D > 1 { L + 1 } else { 1 }, if D > 2 { L + 1 } else { 1 });
    // Shifted views of one length, so that one check of a particle's start covers them all.
    let starts = weights.starts.indices();
    let (table, len) = (table.as_flattened(), starts.span(8 * (L + 1)));
    let mut views = [[table; 5]; 5];
    for k in 0..n_z {
        for j in 0..n_y {
            views[k][j] = &table[8 * nx * (j + ny * k)..][..len];
        }
    }
    let mut masks = [<Octet<T, S> as SimdBase<S>>::Mask::splat(simd, false); D];
    for a in 0..D {
        masks[a] = SimdMask::from_bitmask(simd, lowered[a]);
    }
    let zero = Octet::<T, S>::splat(simd, T::default());
    let octets = &mut weights.octets.as_chunks_mut::<8>().0[..BLOCK];
    // With few points, a vector's octets stay in registers. With more, waiting for them would stall.
    let (is_brief, mut held) = ((L + 1) * n_y * n_z <= 4, [[T::default(); 8]; MOST_LANES]);
    for first in vectors::<T, S>() {
        prefetch_next::<T, S, D>(t, first);
        let places = starts.get::<T, S>(first);
        for lane in 0..Lanes::<T, S>::LEN {
            let (p, mut w) = (first + lane, [[zero; 5]; 3]);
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
            let mut along_x = [zero; 5];
            for k in 0..n_z {
                for j in 0..n_y {
                    let points = places.of(lane, 8 * (L + 1), &views[k][j][..len]);
                    let weight = if D > 2 { w[1][j] * w[2][k] } else { w[1][j] };
                    for i in 0..L + 1 {
                        along_x[i] = match load(simd, &points[8 * i..]) {
                            point if D == 1 => point,
                            point => accumulate(j + k, weight, point, along_x[i]),
                        };
                    }
                }
            }
            // Two chains are shorter than one.
            let mut sums = [zero; 2];
            for i in 0..L + 1 {
                let chain = if L > 2 { i % 2 } else { 0 };
                sums[chain] = accumulate(i - chain, w[0][i], along_x[i], sums[chain]);
            }
            let sum = if L > 2 { sums[0] + sums[1] } else { sums[0] };
            store(
                if is_brief {
                    &mut held[lane]
                } else {
                    &mut octets[p]
                },
                sum,
            );
        }
        if is_brief {
            spread::<T, S>(simd, &held, (first, all), felt);
        }
    }
    if !is_brief {
        for first in vectors::<T, S>() {
            spread::<T, S>(
                simd,
                &octets[first..][..Lanes::<T, S>::LEN],
                (first, all),
                felt,
            );
        }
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
