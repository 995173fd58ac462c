//! The push and the move, with a particle in each lane.
//!
//! Each pusher is rearranged to give the change in γv without forming the new γv, so a change far
//! below the rounding of a large drift still reaches the stored offset. ε = qEΔt/2m, τ = qBΔt/2m.

use super::lanes::{BLOCK, Column, Lanes, Real, from_octets, load, splat, vectors};
use super::layout::Layout;
use super::store::Block;
use crate::particles::Runaway;
use fearless_simd::prelude::*;
use fearless_simd::{i8x64, u8x64};
use fearless_simd_macros::simd;
use ncikit_setup::{Pusher, Setup};

/// Where a block's particles are and where they go, in cells.
#[derive(Default)]
pub struct Motion<T: Real> {
    /// At the start of the step. Zero on axes that are not simulated.
    pub cell: [Column<T>; 3],
    /// In the frame of the simulation.
    pub velocity: [Column<T>; 3],
    /// The move relative to the grid.
    pub moved: [Column<T>; 3],
    /// The cell faces crossed, signed.
    pub shift: [Column<T>; 3],
    /// The fraction of the way through the new cell.
    pub t: [Column<T>; 3],
}

#[inline(always)]
fn dot<V: SimdFloat<S>, S: Simd>(a: [V; 3], b: [V; 3], plus: V) -> V {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2].mul_add(b[2], plus)))
}

#[inline(always)]
fn cross<V: SimdFloat<S>, S: Simd>(a: [V; 3], b: [V; 3]) -> [V; 3] {
    [
        a[1].mul_sub(b[2], a[2] * b[1]),
        a[2].mul_sub(b[0], a[0] * b[2]),
        a[0].mul_sub(b[1], a[1] * b[0]),
    ]
}

/// scale·a + b.
#[inline(always)]
fn scale_add<V: SimdFloat<S>, S: Simd>(scale: V, a: [V; 3], b: [V; 3]) -> [V; 3] {
    [
        scale.mul_add(a[0], b[0]),
        scale.mul_add(a[1], b[1]),
        scale.mul_add(a[2], b[2]),
    ]
}

#[inline(always)]
fn add<V: SimdFloat<S>, S: Simd>(a: [V; 3], b: [V; 3]) -> [V; 3] {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

/// γ² of the solution of w = u + (w/γ) × τ.
#[inline(always)]
fn implicit_gamma_squared<T: Real, S: Simd>(
    simd: S,
    u: [Lanes<T, S>; 3],
    tau: [Lanes<T, S>; 3],
) -> Lanes<T, S> {
    let zero = splat::<T, S>(simd, 0.0);
    let (tau_squared, along) = (dot(tau, tau, zero), dot(u, tau, zero));
    let half_sigma = (dot(u, u, splat::<T, S>(simd, 1.0)) - tau_squared) * T::of(0.5);
    half_sigma
        + half_sigma
            .mul_add(half_sigma, along.mul_add(along, tau_squared))
            .sqrt()
}

/// `plus` + (w/γ) × τ, where w solves w = u + (w/γ) × τ.
#[inline(always)]
fn add_turn<T: Real, S: Simd>(
    simd: S,
    u: [Lanes<T, S>; 3],
    tau: [Lanes<T, S>; 3],
    gamma_squared: Lanes<T, S>,
    plus: [Lanes<T, S>; 3],
) -> [Lanes<T, S>; 3] {
    let scale = splat::<T, S>(simd, 1.0) / dot(tau, tau, gamma_squared);
    let leading = scale_add(gamma_squared.sqrt(), u, cross(u, tau));
    scale_add(scale, cross(leading, tau), plus)
}

/// Adds one step's impulse to the momenta, from an octet of fields for each particle.
#[simd]
pub fn kick<T: Real, S: Simd>(
    simd: S,
    setup: &Setup,
    species: usize,
    felt: &[T],
    du: &mut [Column<T>; 3],
) {
    let (species, pusher) = (&setup.species[species], setup.pusher);
    let felt = &felt[..8 * BLOCK];
    let (one, two) = (splat::<T, S>(simd, 1.0), splat::<T, S>(simd, 2.0));
    let scale = splat::<T, S>(simd, species.charge / species.mass * setup.dt / 2.0);
    let drift = drift::<T, S>(simd, species.u);
    for p in vectors::<T, S>() {
        let mut octets = [one; 8];
        for i in 0..8 {
            octets[i] = load(simd, &felt[8 * p + i * Lanes::<T, S>::LEN..]);
        }
        let [ex, ey, ez, bx, by, bz, ..] = from_octets(octets);
        let epsilon = [ex * scale, ey * scale, ez * scale];
        let tau = [bx * scale, by * scale, bz * scale];
        let before = [
            du[0].load(simd, p),
            du[1].load(simd, p),
            du[2].load(simd, p),
        ];
        let u = add(drift, before);
        let after = if pusher == Pusher::Vay {
            let inverse_gamma = one / dot(u, u, one).sqrt();
            let explicit = scale_add(inverse_gamma, cross(u, tau), add(epsilon, epsilon));
            let primed = add(u, explicit);
            let gamma_squared = implicit_gamma_squared::<T, S>(simd, primed, tau);
            add(
                before,
                add_turn::<T, S>(simd, primed, tau, gamma_squared, explicit),
            )
        } else {
            let minus = add(u, epsilon);
            let gamma_squared = match pusher {
                Pusher::Boris => dot(minus, minus, one),
                _ => implicit_gamma_squared::<T, S>(simd, minus, tau),
            };
            scale_add(
                two,
                add_turn::<T, S>(simd, minus, tau, gamma_squared, epsilon),
                before,
            )
        };
        for c in 0..3 {
            du[c].store(p, after[c]);
        }
    }
}

/// Boris's [`kick`] for B-TIS3, whose own By and Bz end each octet. They take the place of the
/// ordinary ones in the force on the motion along the drift.
#[simd]
pub fn kick_btis3<T: Real, S: Simd>(
    simd: S,
    setup: &Setup,
    species: usize,
    felt: &[T],
    du: &mut [Column<T>; 3],
) {
    let (species, felt) = (&setup.species[species], &felt[..8 * BLOCK]);
    let (zero, one) = (splat::<T, S>(simd, 0.0), splat::<T, S>(simd, 1.0));
    let scale = splat::<T, S>(simd, species.charge / species.mass * setup.dt / 2.0);
    let drift = drift::<T, S>(simd, species.u);
    for p in vectors::<T, S>() {
        let mut octets = [one; 8];
        for i in 0..8 {
            let octet: Lanes<T, S> = load(simd, &felt[8 * p + i * Lanes::<T, S>::LEN..]);
            octets[i] = octet * scale;
        }
        let [ex, ey, ez, x, y, z, y_across, z_across] = from_octets(octets);
        let before = [
            du[0].load(simd, p),
            du[1].load(simd, p),
            du[2].load(simd, p),
        ];
        let u = add(add(drift, before), [ex, ey, ez]);
        let gamma = dot(u, u, one).sqrt();
        // Half of the turn, d, solves γd − d × τ = u × τ. These are its rows, for Cramer's rule.
        let [a, b, c] = [[gamma, -z, y], [z_across, gamma, -x], [-y_across, x, gamma]];
        let first = cross(b, c);
        let mut turn = scale_add(u[1] * z - u[2] * y, first, [zero; 3]);
        turn = scale_add(u[2] * x - u[0] * z_across, cross(c, a), turn);
        turn = scale_add(u[0] * y_across - u[1] * x, cross(a, b), turn);
        let half = scale_add(one / dot(a, first, zero), turn, [ex, ey, ez]);
        for c in 0..3 {
            du[c].store(p, before[c] + half[c] + half[c]);
        }
    }
}

#[inline(always)]
fn drift<T: Real, S: Simd>(simd: S, u: [f64; 3]) -> [Lanes<T, S>; 3] {
    [
        splat::<T, S>(simd, u[0]),
        splat::<T, S>(simd, u[1]),
        splat::<T, S>(simd, u[2]),
    ]
}

/// Splits a position into whole cells, at most `limit` either way, and the fraction left over.
#[inline(always)]
pub fn split<V: SimdFloat<S>, S: Simd>(x: V, limit: V) -> (V, V) {
    let cells = x.floor().min(limit);
    (cells, x - cells)
}

/// Works out the velocities and the moves. Nothing after this can leave the tile's arrays.
#[simd]
pub fn plan_move<T: Real, S: Simd>(
    simd: S,
    setup: &Setup,
    layout: &Layout,
    species: usize,
    (du, t): (&[Column<T>; 3], &[Column<T>]),
    motion: &mut Motion<T>,
) -> Result<(), Runaway> {
    let drift = drift::<T, S>(simd, setup.species[species].u);
    let one = splat::<T, S>(simd, 1.0);
    let mut sum = one;
    for p in vectors::<T, S>() {
        let u = add(
            drift,
            [
                du[0].load(simd, p),
                du[1].load(simd, p),
                du[2].load(simd, p),
            ],
        );
        let gamma = dot(u, u, one).sqrt();
        sum += gamma;
        let inverse_gamma = one / gamma;
        for c in 0..3 {
            motion.velocity[c].store(p, u[c] * inverse_gamma);
        }
    }
    if !sum.is_finite().all_true() {
        return Err(Runaway);
    }
    for (a, t) in (0..3).zip(t) {
        let grid_velocity = splat::<T, S>(simd, setup.grid.velocity[a]);
        let dt_over_dx = splat::<T, S>(simd, setup.dt / layout.mesh.cell[a]);
        let reach = splat::<T, S>(simd, layout.reach[a] as f64);
        for p in vectors::<T, S>() {
            // Rounding can take a speed just past c.
            let moved = (motion.velocity[a].load(simd, p) - grid_velocity) * dt_over_dx;
            let moved = moved.min(reach).max(-reach);
            let (shift, t) = split(t.load(simd, p) + moved, reach);
            motion.moved[a].store(p, moved);
            motion.shift[a].store(p, shift);
            motion.t[a].store(p, t);
        }
    }
    Ok(())
}

/// Takes the cells, and a copy of the fractions `t`, some steps along the moves that were planned.
#[simd]
pub fn slide<T: Real, S: Simd>(
    simd: S,
    layout: &Layout,
    steps: f64,
    t: &mut [Column<T>],
    motion: &mut Motion<T>,
) {
    for (a, t) in (0..3).zip(t) {
        let limit = splat::<T, S>(simd, (3 * layout.reach[a]).div_ceil(2) as f64);
        for p in vectors::<T, S>() {
            let moved = motion.moved[a].load(simd, p) * T::of(steps);
            let (cells, fraction) = split(t.load(simd, p) + moved, limit);
            t.store(p, fraction);
            let cell = motion.cell[a].load(simd, p);
            motion.cell[a].store(p, cell + cells);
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

/// Moves the particles. Returns a bit for each one that has left a tile of this size.
#[simd]
pub fn commit_move<T: Real, S: Simd>(
    simd: S,
    size: [usize; 3],
    motion: &Motion<T>,
    block: &mut Block<T>,
) -> u64 {
    let mut left = 0;
    for (a, (t, cells)) in (0..3).zip(block.t.iter_mut().zip(&mut *block.cell)) {
        for p in vectors::<T, S>() {
            t.store(p, motion.t[a].load(simd, p));
        }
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
    left & (u64::MAX >> (BLOCK - block.count))
}
