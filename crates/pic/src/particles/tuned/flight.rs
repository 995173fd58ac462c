//! The move, with a particle in each lane.

use super::lanes::{BLOCK, Column, LAG, Lanes, Real, align_frame, splat, vectors};
use super::layout::Layout;
use super::push::{add, dot, in_lanes, three};
use crate::particles::Runaway;
use fearless_simd::prelude::*;
use fearless_simd::{i8x64, u8x64};
use fearless_simd_macros::simd;
use ncikit_setup::{Deposit, Setup};
use std::array::from_fn;

/// Where a block's particles are and where they go, in cells.
#[derive(Default)]
pub struct Motion<T: Real> {
    /// At the start of the step. Zero on axes that are not simulated.
    pub cell: [Column<T>; 3],
    /// The fraction of the way through that cell.
    pub from: [Column<T>; 3],
    /// In the frame of the simulation. Along a simulated axis, only the direct deposit has it.
    pub velocity: [Column<T>; 3],
    /// The cell faces crossed, signed.
    pub shift: [Column<T>; 3],
    /// For each axis, whether any face is crossed.
    pub crosses: [bool; 3],
    inverse_gamma: Column<T>,
}

/// Splits a position into whole cells, at most `limit` either way, and the fraction left over.
#[inline(always)]
pub fn split<V: SimdFloat<S>, S: Simd>(x: V, limit: V) -> (V, V) {
    let cells = x.floor().min(limit);
    (cells, x - cells)
}

/// A move that lasts some steps. It cannot leave the tile's arrays.
#[derive(Clone, Copy)]
pub struct Flight {
    /// For each axis: the cells moved at the speed of light, and at rest.
    rate: [f64; 3],
    offset: [f64; 3],
    /// The most faces crossed.
    reach: [f64; 3],
    keeps_velocity: bool,
}

impl Flight {
    pub fn new(setup: &Setup, layout: &Layout, steps: f64) -> Self {
        let rate: [f64; 3] = layout.mesh.cell.map(|cell| steps * setup.dt / cell);
        Self {
            rate,
            offset: from_fn(|a| -setup.grid.velocity[a] * rate[a]),
            reach: layout
                .reach
                .map(|reach| (steps.abs() * reach as f64).ceil()),
            keeps_velocity: setup.deposit == Deposit::Direct,
        }
    }
}

/// Moves the fractions `t` in `D` dimensions, and notes the move. After an error they mean nothing.
#[simd]
pub fn fly<T: Real, S: Simd, const D: usize>(
    simd: S,
    (drift, flight): ([f64; 3], &Flight),
    du: &[Column<T>; 3],
    t: &mut [Column<T>],
    motion: &mut Motion<T>,
) -> Result<(), Runaway> {
    align_frame();
    let (t, lanes, one) = (&mut t[..D], Lanes::<T, S>::LEN, splat::<T, S>(simd, 1.0));
    let (drift, reach) = (
        in_lanes::<T, S>(simd, drift),
        in_lanes::<T, S>(simd, flight.reach),
    );
    let (rate, offset) = (
        in_lanes::<T, S>(simd, flight.rate),
        in_lanes::<T, S>(simd, flight.offset),
    );
    let (mut sum, mut crossed) = (one, [splat::<T, S>(simd, 0.0).to_bits(); 3]);
    for vector in 0..BLOCK / lanes + LAG {
        if let p @ ..BLOCK = vector * lanes {
            let u = add(drift, three(simd, du.each_ref(), p));
            let gamma_squared = dot(u, u, one);
            sum += gamma_squared;
            motion
                .inverse_gamma
                .store(p, gamma_squared.sqrt() * (one / gamma_squared));
        }
        if vector >= LAG {
            let p = (vector - LAG) * lanes;
            let u = add(drift, three(simd, du.each_ref(), p));
            let inverse_gamma = motion.inverse_gamma.load(simd, p);
            for a in 0..3 {
                let velocity = u[a] * inverse_gamma;
                if a >= D || flight.keeps_velocity {
                    motion.velocity[a].store(p, velocity);
                }
                if a < D {
                    // Rounding can take a speed just past c.
                    let moved = velocity
                        .mul_add(rate[a], offset[a])
                        .min(reach[a])
                        .max(-reach[a]);
                    let from = t[a].load(simd, p);
                    let (shift, to) = split(from + moved, reach[a]);
                    motion.from[a].store(p, from);
                    motion.shift[a].store(p, shift);
                    t[a].store(p, to);
                    crossed[a] |= shift.to_bits();
                }
            }
        }
    }
    for a in 0..D {
        motion.crosses[a] = !Lanes::<T, S>::from_bits(crossed[a])
            .simd_eq(T::default())
            .all_true();
    }
    if sum.is_finite().all_true() {
        Ok(())
    } else {
        Err(Runaway)
    }
}

/// Makes the end of the move the start of the next.
#[simd]
pub fn arrive<T: Real, S: Simd>(simd: S, dims: usize, motion: &mut Motion<T>) {
    for (cell, shift) in motion.cell.iter_mut().zip(&motion.shift).take(dims) {
        for p in vectors::<T, S>() {
            cell.store(p, cell.load(simd, p) + shift.load(simd, p));
        }
    }
}

/// Reads a block's cells as numbers that the lanes can work with.
#[simd]
pub fn read_cells<T: Real, S: Simd>(_: S, cells: &[[i8; BLOCK]], motion: &mut Motion<T>) {
    for (&cells, out) in cells.iter().zip(&mut motion.cell) {
        for p in 0..BLOCK {
            out.0[p] = T::from(cells[p]);
        }
    }
}

/// Puts the particles in their new cells. Returns a bit for each lane that has left a tile of this
/// size.
#[simd]
pub fn change_cells<T: Real, S: Simd>(
    simd: S,
    size: [usize; 3],
    motion: &Motion<T>,
    cells: &mut [[i8; BLOCK]],
) -> u64 {
    let mut left = 0;
    for (a, cells) in (0..3).zip(cells).filter(|(a, _)| motion.crosses[*a]) {
        let mut next = *cells;
        for p in 0..BLOCK {
            next[p] =
                next[p].wrapping_add((motion.shift[a].0[p] + T::INTEGER_BIAS).low_bits() as i8);
        }
        *cells = next;
        // As unsigned numbers, the negative cells are the largest.
        let next: u8x64<S> = i8x64::from_slice(simd, &next).bitcast();
        left |= next.simd_ge(size[a] as u8).to_bitmask();
    }
    left
}
