//! Cuts the particles' paths into legs for Villasenor and Buneman's deposit. A leg crosses no face
//! of the other axes, and at most one of axis 0. So a drifting particle's path is mostly one leg.

use super::flight::Motion;
use super::lanes::{Column, Lanes, Real, splat};
use super::passes::Batch;
use fearless_simd::prelude::*;

/// One leg of each particle in a vector.
pub struct Leg<V> {
    /// The cell that it lies in or, along axis 0, the lower of the two.
    pub cell: [V; 3],
    /// Its start, from that of the cell, and its signed length.
    pub from: [V; 3],
    pub length: [V; 3],
    /// The share of the path's time that it takes.
    pub duration: V,
}

/// What is left of some paths after a leg, packed so that they fill their vectors. A velocity is
/// scaled by the time that is left.
#[derive(Default)]
pub struct Remainders<T: Real> {
    pub count: usize,
    charge: Column<T>,
    motion: Motion<T>,
    to: [Column<T>; 3],
}

impl<T: Real> Remainders<T> {
    pub fn batch(&mut self, dims: usize) -> Batch<'_, T> {
        self.charge.0[self.count..].fill(T::default());
        Batch {
            charge: &self.charge,
            count: self.count,
            motion: &self.motion,
            to: &self.to[..dims],
        }
    }
}

/// The first legs of the vector at `p`. The paths that go on are added to the remainders.
#[inline(always)]
pub fn first_leg<T: Real, S: Simd, const D: usize>(
    simd: S,
    (batch, p): (&Batch<T>, usize),
    left: &mut Remainders<T>,
) -> Leg<Lanes<T, S>> {
    let (zero, one) = (splat::<T, S>(simd, 0.0), splat::<T, S>(simd, 1.0));
    let [mut cell, mut from, mut length, mut shift, mut end] = [[zero; 3]; 5];
    for a in 0..D {
        cell[a] = batch.motion.cell[a].load(simd, p);
        from[a] = batch.motion.from[a].load(simd, p);
        length[a] = batch.moved(simd, a, p);
        shift[a] = batch.motion.shift[a].load(simd, p);
        end[a] = batch.to[a].load(simd, p);
    }
    // The faces at which a path is cut, and the one of axis 0 at which it is not.
    let (mut cuts, mut passed) = (shift, zero);
    let is_long = shift[0].abs().simd_gt(one).any_true();
    if !is_long {
        let lower = shift[0].min(zero);
        (cuts[0], passed) = (zero, shift[0].abs());
        (cell[0], from[0], shift[0]) = (cell[0] + lower, from[0] - lower, shift[0] - lower);
    }
    if !is_long && (cuts[1].simd_eq(zero) & cuts[2].simd_eq(zero)).all_true() {
        return Leg {
            cell,
            from,
            length,
            duration: one,
        };
    }

    // The time at which the first such face of each axis is crossed, or 2 if none is.
    let mut crossing = [one + one; 3];
    for a in 0..D {
        let time = (cuts[a].simd_gt(zero).select(one, zero) - from[a]) / length[a];
        let time = length[a]
            .simd_eq(zero)
            .select(zero, time)
            .min(one)
            .max(zero);
        crossing[a] = cuts[a].simd_eq(zero).select(crossing[a], time);
    }
    let first = crossing[0].min(crossing[1]).min(crossing[2]);
    let (arrives, duration) = (first.simd_gt(one), first.min(one));
    let [mut reached, mut onward] = [[zero; 3]; 2];
    for a in 0..D {
        reached[a] = arrives.select(end[a] + shift[a], length[a].mul_add(duration, from[a]));
        length[a] = arrives.select(length[a], reached[a] - from[a]);
        onward[a] = crossing[a]
            .simd_le(duration)
            .select(one.copysign(cuts[a]), zero);
    }
    onward[0] += reached[0].simd_gt(one).select(passed, zero);

    let mut going =
        !arrives.to_bitmask() & (u64::MAX >> (64 - Lanes::<T, S>::LEN.min(batch.count - p)));
    while going != 0 {
        let (lane, next) = (going.trailing_zeros() as usize, left.count);
        (going, left.count) = (going & (going - 1), next + 1);
        left.charge.0[next] = batch.charge.0[p + lane];
        for a in 0..D {
            left.motion.cell[a].0[next] = (cell[a] + onward[a]).as_slice()[lane];
            left.motion.from[a].0[next] = (reached[a] - onward[a]).as_slice()[lane];
            left.motion.shift[a].0[next] = (shift[a] - onward[a]).as_slice()[lane];
            left.to[a].0[next] = batch.to[a].0[p + lane];
        }
        for a in D..3 {
            let velocity = batch.motion.velocity[a].load(simd, p) * (one - duration);
            left.motion.velocity[a].0[next] = velocity.as_slice()[lane];
        }
    }

    // A leg may lie wholly in the upper of a path's two cells along axis 0.
    let upper = from[0].min(reached[0]).simd_gt(one).select(passed, zero);
    (cell[0], from[0]) = (cell[0] + upper, from[0] - upper);
    Leg {
        cell,
        from,
        length,
        duration,
    }
}
