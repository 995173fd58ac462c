//! The push, with a particle in each lane.
//!
//! Each pusher is rearranged to give the change in γv without forming the new γv, so a change far
//! below the rounding of a large drift still reaches the stored offset. The gather gives ε = qEΔt/2m
//! and τ = qBΔt/2m.

use super::gather::Felt;
use super::lanes::{BLOCK, Column, LAG, Lanes, Real, align_frame, splat, vectors};
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use ncikit_setup::Pusher;

#[inline(always)]
pub fn dot<V: SimdFloat<S>, S: Simd>(a: [V; 3], b: [V; 3], plus: V) -> V {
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
pub fn add<V: SimdFloat<S>, S: Simd>(a: [V; 3], b: [V; 3]) -> [V; 3] {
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

#[inline(always)]
pub fn three<T: Real, S: Simd>(simd: S, [x, y, z]: [&Column<T>; 3], p: usize) -> [Lanes<T, S>; 3] {
    [x.load(simd, p), y.load(simd, p), z.load(simd, p)]
}

#[inline(always)]
pub fn in_lanes<T: Real, S: Simd>(simd: S, [x, y, z]: [f64; 3]) -> [Lanes<T, S>; 3] {
    [
        splat::<T, S>(simd, x),
        splat::<T, S>(simd, y),
        splat::<T, S>(simd, z),
    ]
}

/// Every pusher adds an explicit impulse to γv, giving u, and then solves w = u + (w/γ) × τ. Returns
/// that impulse, u and τ. Only Vay's pusher reads the old 1/γ.
#[inline(always)]
fn explicit<T: Real, S: Simd, const PUSHER: u8>(
    simd: S,
    (felt, p): (&Felt<T>, usize),
    (old, inverse_gamma): ([Lanes<T, S>; 3], Lanes<T, S>),
) -> [[Lanes<T, S>; 3]; 3] {
    let mut impulse = three(simd, [&felt[0], &felt[1], &felt[2]], p);
    let tau = three(simd, [&felt[3], &felt[4], &felt[5]], p);
    if PUSHER == Pusher::Vay as u8 {
        impulse = scale_add(inverse_gamma, cross(old, tau), add(impulse, impulse));
    }
    [impulse, add(old, impulse), tau]
}

/// Adds one step's impulse to the momenta. The last three columns are for its own use.
#[simd]
pub fn kick<T: Real, S: Simd, const PUSHER: u8>(
    simd: S,
    drift: [f64; 3],
    felt: &Felt<T>,
    du: &mut [Column<T>; 3],
    [gammas, scales, inverses]: &mut [Column<T>; 3],
) {
    align_frame();
    let (one, lanes) = (splat::<T, S>(simd, 1.0), Lanes::<T, S>::LEN);
    let (drift, is_vay) = (in_lanes::<T, S>(simd, drift), PUSHER == Pusher::Vay as u8);
    let halves = splat::<T, S>(simd, if is_vay { 1.0 } else { 2.0 });
    for vector in 0..BLOCK / lanes + LAG {
        if let p @ ..BLOCK = vector * lanes {
            let old = add(drift, three(simd, du.each_ref(), p));
            let inverse = one / dot(old, old, one).sqrt();
            let [_, u, tau] = explicit::<T, S, PUSHER>(simd, (felt, p), (old, inverse));
            let gamma_squared = if PUSHER == Pusher::Boris as u8 {
                dot(u, u, one)
            } else {
                implicit_gamma_squared::<T, S>(simd, u, tau)
            };
            if is_vay {
                inverses.store(p, inverse);
            }
            gammas.store(p, gamma_squared.sqrt());
            scales.store(p, one / dot(tau, tau, gamma_squared));
        }
        if vector >= LAG {
            let p = (vector - LAG) * lanes;
            let before = three(simd, du.each_ref(), p);
            let old = (add(drift, before), inverses.load(simd, p));
            let [impulse, u, tau] = explicit::<T, S, PUSHER>(simd, (felt, p), old);
            let turn = cross(scale_add(gammas.load(simd, p), u, cross(u, tau)), tau);
            let after = scale_add(
                halves,
                scale_add(scales.load(simd, p), turn, impulse),
                before,
            );
            for c in 0..3 {
                du[c].store(p, after[c]);
            }
        }
    }
}

/// Boris's impulse for B-TIS3, whose own By and Bz come last. They take the place of the
/// ordinary ones in the force on the motion along the drift.
#[simd]
pub fn kick_btis3<T: Real, S: Simd>(
    simd: S,
    drift: [f64; 3],
    felt: &Felt<T>,
    du: &mut [Column<T>; 3],
    _: &mut [Column<T>; 3],
) {
    let (zero, one) = (splat::<T, S>(simd, 0.0), splat::<T, S>(simd, 1.0));
    for p in vectors::<T, S>() {
        let [ex, ey, ez] = three(simd, [&felt[0], &felt[1], &felt[2]], p);
        let [x, y, z] = three(simd, [&felt[3], &felt[4], &felt[5]], p);
        let [_, y_across, z_across] = three(simd, [&felt[3], &felt[6], &felt[7]], p);
        let before = three(simd, du.each_ref(), p);
        let u = add(add(in_lanes::<T, S>(simd, drift), before), [ex, ey, ez]);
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
