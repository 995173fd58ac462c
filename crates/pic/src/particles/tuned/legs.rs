//! Cuts the particles' paths into legs for Villasenor and Buneman's deposit. A leg crosses no face
//! of the other axes, and at most one of axis 0. So a drifting particle's path is mostly one leg.

use super::lanes::{Lanes, Real, splat};
use super::passes::Batch;
use fearless_simd::prelude::*;

/// One leg of each particle in a vector. Those that have arrived get an empty one.
#[derive(Clone, Copy)]
pub struct Leg<V> {
    /// The cell that it lies in or, along axis 0, the lower of the two.
    pub cell: [V; 3],
    /// Its start, from that of the cell, and its signed length.
    pub from: [V; 3],
    pub length: [V; 3],
    /// The share of the step that it takes.
    pub duration: V,
}

pub struct Legs<T: Real, S: Simd, const D: usize> {
    simd: S,
    /// The whole path. It may cross any number of faces.
    whole: Leg<Lanes<T, S>>,
    /// The faces to cross at which it is cut, and its end, from the start of the last cell.
    shift: [Lanes<T, S>; 3],
    end: [Lanes<T, S>; 3],
    is_cut: bool,
    /// The share of the step that has passed, the faces crossed, and the place reached in the cell.
    time: Lanes<T, S>,
    crossed: [Lanes<T, S>; 3],
    reached: [Lanes<T, S>; 3],
}

impl<T: Real, S: Simd, const D: usize> Legs<T, S, D> {
    #[inline(always)]
    pub fn new(simd: S, batch: &Batch<T>, p: usize) -> Self {
        let (zero, one) = (splat::<T, S>(simd, 0.0), splat::<T, S>(simd, 1.0));
        let [mut cell, mut from, mut length, mut shift, mut end] = [[zero; 3]; 5];
        for a in 0..D {
            cell[a] = batch.motion.cell[a].load(simd, p);
            from[a] = batch.motion.from[a].load(simd, p);
            length[a] = batch.moved(simd, a, p);
            shift[a] = batch.motion.shift[a].load(simd, p);
            end[a] = batch.to[a].load(simd, p);
        }
        let is_long = shift[0].abs().simd_gt(one).any_true();
        if !is_long {
            let lower = shift[0].min(zero);
            (cell[0], from[0]) = (cell[0] + lower, from[0] - lower);
            (end[0], shift[0]) = (end[0] + (shift[0] - lower), zero);
        }
        Self {
            simd,
            whole: Leg {
                cell,
                from,
                length,
                duration: one,
            },
            shift,
            end,
            is_cut: is_long || !(shift[1].simd_eq(zero) & shift[2].simd_eq(zero)).all_true(),
            time: zero,
            crossed: [zero; 3],
            reached: from,
        }
    }

    /// The next leg, and whether any particle has one more after it.
    #[inline(always)]
    pub fn advance(&mut self) -> (Leg<Lanes<T, S>>, bool) {
        let (whole, mut leg) = (self.whole, self.whole);
        if !self.is_cut {
            return (whole, false);
        }
        let (zero, one) = (splat::<T, S>(self.simd, 0.0), splat::<T, S>(self.simd, 1.0));
        // The time at which the next face on each axis is crossed, or 2 if none is left.
        let mut crossing = [one + one; 3];
        for a in 0..D {
            let (crossed, last) = (self.crossed[a], self.shift[a]);
            let face = last.simd_gt(crossed).select(crossed + one, crossed);
            let time = (face - whole.from[a]) / whole.length[a];
            let time = whole.length[a].simd_eq(zero).select(zero, time).min(one);
            crossing[a] = last.simd_eq(crossed).select(crossing[a], time);
        }
        let first = crossing[0].min(crossing[1]).min(crossing[2]);
        let (arrives, time) = (first.simd_gt(one), first.min(one));
        (leg.duration, self.time) = (time - self.time, time);
        for a in 0..D {
            let on_path = whole.length[a].mul_add(time, whole.from[a]) - self.crossed[a];
            let to = arrives.select(self.end[a], on_path);
            (leg.from[a], leg.length[a]) = (self.reached[a], to - self.reached[a]);
            leg.cell[a] += self.crossed[a];
            let onward = crossing[a]
                .simd_le(time)
                .select(one.copysign(self.shift[a]), zero);
            (self.crossed[a], self.reached[a]) = (self.crossed[a] + onward, to - onward);
        }
        // A leg may lie wholly in the upper of a path's two cells along axis 0.
        let least = leg.from[0].min(leg.from[0] + leg.length[0]);
        let upper = (least.simd_gt(one) & self.shift[0].simd_eq(zero)).select(one, zero);
        (leg.cell[0], leg.from[0]) = (leg.cell[0] + upper, leg.from[0] - upper);
        (leg, !arrives.all_true())
    }
}
