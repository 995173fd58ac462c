//! What each axis contributes to a deposit, with a particle in each lane.
//!
//! Every deposit is a sum of passes of one form, on `order + 2` points along each axis:
//!
//! ```text
//! Jx(i, j, k) = flow_x(i) · [mean_y(j)·mean_z(k) + change_y(j)·change_z(k)]   and cyclically.
//! ```
//!
//! For Esirkepov's deposit `mean` is the mean of a node's old and new weight, `change` is their
//! difference over √12, and `flow` is the weight that passes on to the next node. For a deposit at
//! a point, `change` is left out. Along an axis that is not simulated there is one point, with mean 1.

use super::lanes::{Column, Real, splat, spline, vectors};
use super::push::{Motion, split};
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

#[derive(Default)]
pub struct Axis<T: Real> {
    /// The first of the points, in cells from the first node that the particle reached before it
    /// moved.
    pub start: Column<T>,
    pub mean: [Column<T>; 6],
    pub change: [Column<T>; 6],
    /// In cells per step. On an axis that is not simulated, the first holds the velocity.
    pub flow: [Column<T>; 5],
}

/// Esirkepov's factors for a move from the fraction `from` of one cell to the fraction `to` of the
/// cell `shift` further on, which is at most one away.
#[simd]
pub fn esirkepov<T: Real, S: Simd, const L: usize>(
    simd: S,
    [from, shift, to]: [&Column<T>; 3],
    axis: &mut Axis<T>,
) {
    let zero = splat::<T, S>(simd, 0.0);
    for p in vectors::<T, S>() {
        let old = spline::<T, S>(simd, L, from.load(simd, p));
        let new = spline::<T, S>(simd, L, to.load(simd, p));
        let shift = shift.load(simd, p);
        let (back, forth) = (shift.simd_lt(zero), shift.simd_gt(zero));
        axis.start.store(p, shift.min(zero));
        let mut flow = zero;
        for j in 0..L + 2 {
            let old = back.select(if j > 0 { old[j - 1] } else { zero }, old[j]);
            let new = forth.select(if j > 0 { new[j - 1] } else { zero }, new[j]);
            let change = new - old;
            axis.mean[j].store(p, change.mul_add(splat::<T, S>(simd, 0.5), old));
            axis.change[j].store(p, change * T::of(0.288_675_134_594_812_9));
            if j <= L {
                flow -= change;
                axis.flow[j].store(p, flow);
            }
        }
    }
}

/// Where a deposit at a point puts the current along its own axis.
#[derive(Clone, Copy, PartialEq)]
pub enum Own {
    Nodes,
    HalfPoints,
    /// On the half points and one order lower, as charge conservation needs.
    Lowered,
}

/// The factors of a deposit at the fraction `t` of the cell `axis.start` cells on. The rate of flow
/// is in `axis.flow[0]`.
#[simd]
pub fn at_point<T: Real, S: Simd, const L: usize>(
    simd: S,
    own: Own,
    t: &Column<T>,
    axis: &mut Axis<T>,
) {
    let (zero, half) = (splat::<T, S>(simd, 0.0), splat::<T, S>(simd, 0.5));
    for p in vectors::<T, S>() {
        let (t, rate) = (t.load(simd, p), axis.flow[0].load(simd, p));
        let mut mean = spline::<T, S>(simd, L, t);
        let flow = match own {
            Own::Nodes => mean,
            Own::Lowered => spline::<T, S>(simd, L - 1, t),
            Own::HalfPoints => {
                let early = t.simd_lt(half);
                let start = axis.start.load(simd, p);
                axis.start.store(p, early.select(start - T::of(1.0), start));
                for j in (0..L + 2).rev() {
                    mean[j] = early.select(if j > 0 { mean[j - 1] } else { zero }, mean[j]);
                }
                spline::<T, S>(simd, L, early.select(t + half, t - half))
            }
        };
        for j in 0..L + 2 {
            axis.mean[j].store(p, mean[j]);
            if j <= L {
                axis.flow[j].store(p, flow[j] * rate);
            }
        }
    }
}

/// Readies [`at_point`] for the middle of the step along axis `a`.
#[simd]
pub fn midpoint<T: Real, S: Simd>(
    simd: S,
    (a, dt_over_dx, reach): (usize, f64, usize),
    from: &Column<T>,
    motion: &Motion<T>,
    t: &mut Column<T>,
    axis: &mut Axis<T>,
) {
    let (half, limit) = (
        splat::<T, S>(simd, 0.5),
        splat::<T, S>(simd, reach.div_ceil(2) as f64),
    );
    for p in vectors::<T, S>() {
        let middle = motion.moved[a]
            .load(simd, p)
            .mul_add(half, from.load(simd, p));
        let (cells, fraction) = split(middle, limit);
        axis.start.store(p, cells);
        t.store(p, fraction);
        axis.flow[0].store(p, motion.velocity[a].load(simd, p) * T::of(dt_over_dx));
    }
}
