//! The WT gather (Lu et al., J. Comput. Phys. 413, 109388).
//!
//! Its weights on the nodes are no spline, so the table cannot be subdivided. Each axis has two sets
//! of weights on `order + 2` points, which start one before the particle's first node. The shape and
//! the dimension are not compiled in.

use super::gather::{Felt, spread};
use super::lanes::{
    BLOCK, Column, Lanes, MOST_LANES, Octet, Real, load, splat, spline, store, vectors,
};
use super::layout::Layout;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

/// For each axis: the weights on the nodes, and those on the half points.
pub type Weights<T> = [[[Column<T>; 6]; 2]; 3];

/// The weights along one axis, where the spline on the nodes is smeared over `width` ≤ 1 cells.
#[simd]
pub fn weigh<T: Real, S: Simd>(
    simd: S,
    (order, width): (usize, f64),
    t: &Column<T>,
    [nodes, half_points]: &mut [[Column<T>; 6]; 2],
) {
    const GAUSS_NODES: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];
    let [zero, half, one] = [
        splat::<T, S>(simd, 0.0),
        splat::<T, S>(simd, 0.5),
        splat::<T, S>(simd, 1.0),
    ];
    for p in vectors::<T, S>() {
        let t = t.load(simd, p);
        let early = t.simd_lt(half);
        let full = spline::<T, S>(simd, order, early.select(t + half, t - half));
        // The lower spline has one knot within the smear, at t = ½. On each side of it the weights
        // are cubics at most, for which two-point quadrature is exact.
        let before = ((half - t) * T::of(1.0 / width) + half).max(zero).min(one);
        let first = t - T::of(width / 2.0);
        let sides = [
            (first + half, before),
            (first + before * T::of(width) - half, one - before),
        ];
        let mut smeared = [zero; 6];
        for side in 0..2 {
            let (start, share) = sides[side];
            for node in GAUSS_NODES {
                let lower = spline::<T, S>(simd, order - 1, start + share * T::of(node * width));
                for j in 0..order {
                    smeared[1 + side + j] += lower[j] * share * half;
                }
            }
        }
        for j in 0..order + 2 {
            nodes[j].store(p, smeared[j]);
            half_points[j].store(
                p,
                early.select(full[j], if j > 0 { full[j - 1] } else { zero }),
            );
        }
    }
}

/// E and B at each particle. `staggered` has, for each axis, a bit for each component that is
/// gathered from the half points.
#[simd]
pub fn interpolate<T: Real, S: Simd>(
    simd: S,
    (layout, staggered, scale): (&Layout, [u64; 3], f64),
    table: &[[T; 8]],
    (cell, weights): (&[Column<T>; 3], &Weights<T>),
    felt: &mut Felt<T>,
) {
    let [nx, ny, _] = layout.table_size;
    let (dims, width) = (layout.mesh.dims, layout.order + 2);
    let (n_y, n_z) = (
        if dims > 1 { width } else { 1 },
        if dims > 2 { width } else { 1 },
    );
    let zero = Octet::<T, S>::splat(simd, T::default());
    let mut w = [[Octet::<T, S>::splat(simd, T::of(1.0)); 6]; 3];
    let (mut octets, lanes) = ([[T::default(); 8]; MOST_LANES], Lanes::<T, S>::LEN);
    for p in 0..BLOCK {
        let mut start = 0;
        for a in 0..dims {
            start += (cell[a].0[p] + T::INTEGER_BIAS).low_bits() * [1, nx, nx * ny][a];
            let mask = <Octet<T, S> as SimdBase<S>>::Mask::from_bitmask(simd, staggered[a]);
            for j in 0..width {
                w[a][j] = mask.select(
                    Octet::<T, S>::splat(simd, weights[a][1][j].0[p]),
                    Octet::<T, S>::splat(simd, weights[a][0][j].0[p]),
                );
            }
        }
        let mut sum = zero;
        for k in 0..n_z {
            for j in 0..n_y {
                let points = &table[start + nx * (j + ny * k)..][..width];
                let mut row = zero;
                for (weight, point) in w[0].iter().zip(points) {
                    row = weight.mul_add(load::<Octet<T, S>, S>(simd, point), row);
                }
                sum = (w[1][j] * w[2][k]).mul_add(row, sum);
            }
        }
        store(&mut octets[p % lanes], sum * T::of(scale));
        if p % lanes == lanes - 1 {
            spread::<T, S>(simd, &octets, (p + 1 - lanes, false), felt);
        }
    }
}
