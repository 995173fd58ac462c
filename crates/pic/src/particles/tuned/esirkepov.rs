//! Esirkepov's deposit (Comput. Phys. Commun. 135, 144), with a particle in each lane:
//!
//! ```text
//! Jx(i, j, k) = flow_x(i) · [mean_y(j)·mean_z(k) + change_y(j)·change_z(k)/12]   and cyclically.
//! ```
//!
//! `mean` is the mean of a node's old and new weight, `change` is their difference, and `flow` is the
//! weight that passes on to the next node. An axis that is not simulated has one point, with mean 1,
//! and the velocity for its flow.

use super::lanes::{BLOCK, Lanes, Real, align_frame, prefetch_next, splat, spline, vectors};
use super::passes::Batch;
use super::rows::{Row, Rows, Sums, rest, row_length, slots};
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

struct Factors<V> {
    /// One more than the shape reaches, if any particle crosses a face.
    points: usize,
    mean: [V; 6],
    change: [V; 6],
    flow: [V; 6],
}

/// For moves that cross at most one face of axis `a`.
#[inline(always)]
fn factors<T: Real, S: Simd, const L: usize, const WIDE: bool>(
    simd: S,
    batch: &Batch<T>,
    a: usize,
    p: usize,
) -> Factors<Lanes<T, S>> {
    let (motion, zero) = (batch.motion, splat::<T, S>(simd, 0.0));
    let mut old = spline::<T, S>(simd, L, motion.from[a].load(simd, p));
    let mut new = spline::<T, S>(simd, L, batch.to[a].load(simd, p));
    let shift = motion.shift[a].load(simd, p);
    let crosses = a == 0 || (WIDE && !shift.simd_eq(zero).all_true());
    if crosses {
        let (back, forth) = (shift.simd_lt(zero), shift.simd_gt(zero));
        for j in (0..L + 2).rev() {
            old[j] = back.select(if j > 0 { old[j - 1] } else { zero }, old[j]);
            new[j] = forth.select(if j > 0 { new[j - 1] } else { zero }, new[j]);
        }
    }
    let (mut mean, mut change, mut flow) = ([zero; 6], [zero; 6], [zero; 6]);
    for j in 0..L + 2 {
        change[j] = new[j] - old[j];
        mean[j] = change[j].mul_add(splat::<T, S>(simd, 0.5), old[j]);
        if j <= L {
            flow[j] = if j > 0 {
                flow[j - 1] - change[j]
            } else {
                old[0] - new[0]
            };
        }
    }
    let points = L + 1 + usize::from(crosses);
    Factors {
        points,
        mean,
        change,
        flow,
    }
}

pub fn deposit<T: Real, S: Simd, const D: usize, const L: usize>(
    simd: S,
    batch: &Batch<T>,
    sums: &mut Sums<T>,
) {
    let wide = aim::<T, S, D, L>(simd, batch, sums);
    let all = u64::MAX >> (u64::BITS as usize - batch.count.div_ceil(Lanes::<T, S>::LEN));
    add::<T, S, D, L, false>(simd, batch, all & !wide, sums);
    if D > 1 && wide != 0 {
        add::<T, S, D, L, true>(simd, batch, all & wide, sums);
    }
}

/// Finds the rows. Returns a bit for each vector in which a particle crosses a face of axis 1 or 2.
#[simd]
fn aim<T: Real, S: Simd, const D: usize, const L: usize>(
    simd: S,
    batch: &Batch<T>,
    sums: &mut Sums<T>,
) -> u64 {
    let (mut rows, motion) = (Rows::<T, S, D, L>::new(simd, sums), batch.motion);
    let (zero, mut wide) = (splat::<T, S>(simd, 0.0), 0);
    let crosses = motion.crosses[1] || motion.crosses[2];
    for (vector, p) in vectors::<T, S>().enumerate() {
        let mut cells = [zero; 3];
        for a in 0..D {
            let shift = motion.shift[a].load(simd, p);
            cells[a] = motion.cell[a].load(simd, p);
            if a == 0 || crosses {
                cells[a] += shift.min(zero);
                wide |= u64::from(a > 0 && !shift.simd_eq(zero).all_true()) << vector;
            }
        }
        rows.aim(p, cells);
    }
    wide
}

/// Adds the vectors whose bits are set. Unless they are `WIDE`, they need a row less on each axis.
#[simd]
fn add<T: Real, S: Simd, const D: usize, const L: usize, const WIDE: bool>(
    simd: S,
    batch: &Batch<T>,
    mut chosen: u64,
    sums: &mut Sums<T>,
) {
    align_frame();
    let (mut rows, batch) = (
        Rows::<T, S, D, L>::new(simd, sums),
        &Batch {
            to: &batch.to[..D],
            ..*batch
        },
    );
    let (zero, twelfth) = (splat::<T, S>(simd, 0.0), splat::<T, S>(simd, 1.0 / 12.0));
    while chosen != 0 {
        let p = chosen.trailing_zeros() as usize * Lanes::<T, S>::LEN % BLOCK;
        chosen &= chosen - 1;
        prefetch_next::<T, S, D>(batch.to, BLOCK + p);
        let charge = batch.charge.load(simd, p);
        let x = factors::<T, S, L, WIDE>(simd, batch, 0, p);
        // An axis that is not simulated is given the factors of axis 0, which are not read.
        let y = factors::<T, S, L, WIDE>(simd, batch, usize::from(D > 1), p);
        let z = factors::<T, S, L, WIDE>(simd, batch, 2 * usize::from(D > 2), p);
        let [v_y, v_z] = [
            batch.motion.velocity[1].load(simd, p) * charge,
            batch.motion.velocity[2].load(simd, p) * charge,
        ];
        let places = rows.places(p);
        for k in 0..if D > 2 { z.points } else { 1 } {
            let (mean_z, change_z) = (z.mean[k] * charge, z.change[k] * charge * twelfth);
            let flow_z = if D > 2 { z.flow[k] * charge } else { v_z };
            for j in 0..if D > 1 { y.points } else { 1 } {
                let mut row: Row<T, S> = [zero; row_length(4)];
                let across = match D {
                    1 => charge,
                    2 => y.mean[j] * charge,
                    _ => y.mean[j].mul_add(mean_z, y.change[j] * change_z),
                };
                for (i, slot) in slots(L, 0).enumerate() {
                    row[slot] = x.flow[i] * across;
                }
                for (i, slot) in slots(L, 1).enumerate() {
                    let (mean, change) = (x.mean[i], x.change[i]);
                    row[slot] = match D {
                        1 => mean * v_y,
                        2 => mean * (y.flow[j] * charge),
                        _ => mean.mul_add(y.flow[j] * mean_z, change * (y.flow[j] * change_z)),
                    };
                }
                for (i, slot) in slots(L, 2).enumerate() {
                    let change = x.change[i] * (y.change[j] * (flow_z * twelfth));
                    row[slot] = match D {
                        1 => x.mean[i] * v_z,
                        _ => x.mean[i].mul_add(y.mean[j] * flow_z, change),
                    };
                }
                rows.add(&places, [j, k], &mut row, rest(L, 0));
            }
        }
    }
}
