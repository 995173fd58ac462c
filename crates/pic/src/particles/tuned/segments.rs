//! Splits the particles' paths at the cell faces, for Villasenor and Buneman's deposit.

use super::factors::Axis;
use super::lanes::{Column, Lanes, Real, splat, vectors};
use super::push::Motion;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

/// The piece of each particle's path that lies within one cell.
#[derive(Default)]
pub struct Segment<T: Real> {
    /// The share of the step that it takes, and the share that has passed at its end.
    duration: Column<T>,
    end: Column<T>,
    /// Its cell, counted from the one in which the step began, and the next segment's.
    cell: [Column<T>; 3],
    next_cell: [Column<T>; 3],
    /// Its ends, as fractions of its cell.
    from: [Column<T>; 3],
    to: [Column<T>; 3],
}

impl<T: Real> Segment<T> {
    /// Places an empty segment at the start of the step.
    pub fn begin(&mut self, t: &[Column<T>]) {
        self.end = Column::default();
        for (a, t) in t.iter().enumerate() {
            (self.cell[a], self.next_cell[a]) = Default::default();
            self.to[a] = *t;
        }
    }
}

/// Goes on to the next segment, and returns whether any particle has one more after it. Those that
/// have arrived get an empty segment.
#[simd]
pub fn advance<T: Real, S: Simd>(
    simd: S,
    t: &[Column<T>],
    motion: &Motion<T>,
    segment: &mut Segment<T>,
) -> bool {
    let (zero, one) = (splat::<T, S>(simd, 0.0), splat::<T, S>(simd, 1.0));
    let (dims, mut more) = (t.len().min(3), false);
    for p in vectors::<T, S>() {
        // The time at which the next face on each axis is crossed, or 2 if none is left.
        let mut crossing: [Lanes<T, S>; 3] = [one + one; 3];
        for a in 0..dims {
            let (cell, last) = (
                segment.next_cell[a].load(simd, p),
                motion.shift[a].load(simd, p),
            );
            let face = last.simd_gt(cell).select(cell + one, cell);
            let (t, moved) = (t[a].load(simd, p), motion.moved[a].load(simd, p));
            let time = moved
                .simd_eq(zero)
                .select(zero, (face - t) / moved)
                .min(one);
            crossing[a] = last.simd_eq(cell).select(crossing[a], time);
        }
        let first = crossing[0].min(crossing[1]).min(crossing[2]);
        let (arrives, end) = (first.simd_gt(one), first.min(one));
        more |= !arrives.all_true();
        segment.duration.store(p, end - segment.end.load(simd, p));
        segment.end.store(p, end);
        for a in 0..dims {
            let cell = segment.next_cell[a].load(simd, p);
            let entered = cell - segment.cell[a].load(simd, p);
            segment.from[a].store(p, segment.to[a].load(simd, p) - entered);
            let on_path = motion.moved[a]
                .load(simd, p)
                .mul_add(end, t[a].load(simd, p))
                - cell;
            segment.to[a].store(p, arrives.select(motion.t[a].load(simd, p), on_path));
            segment.cell[a].store(p, cell);
            let onward = cell + one.copysign(motion.shift[a].load(simd, p));
            segment.next_cell[a].store(p, crossing[a].simd_le(end).select(onward, cell));
        }
    }
    more
}

/// Readies [`super::factors::at_point`] for one node of a quadrature rule on the segment, on every axis.
#[simd]
pub fn sample<T: Real, S: Simd>(
    simd: S,
    dims: usize,
    (node, weight): (f64, f64),
    (motion, segment): (&Motion<T>, &Segment<T>),
    t: &mut [Column<T>; 3],
    axes: &mut [Axis<T>; 3],
) {
    let (node, weight) = (splat::<T, S>(simd, node), splat::<T, S>(simd, weight));
    for (a, axis) in axes.iter_mut().enumerate() {
        for p in vectors::<T, S>() {
            let flow = if a < dims {
                let from = segment.from[a].load(simd, p);
                let length = segment.to[a].load(simd, p) - from;
                t[a].store(p, length.mul_add(node, from));
                axis.start.store(p, segment.cell[a].load(simd, p));
                length
            } else {
                motion.velocity[a].load(simd, p) * segment.duration.load(simd, p)
            };
            axis.flow[0].store(p, flow * weight);
        }
    }
}
