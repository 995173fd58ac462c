//! Villasenor and Buneman's deposit (Comput. Phys. Commun. 69, 306) for any shape: the exact mean of
//! the current along the path, with a particle in each lane.
//!
//! Let s run from −½ to ½ along a leg. The weights across axis 0 are then polynomials in s, and
//!
//! ```text
//! Jx(i, j, k) = Σₘ [the coefficient of sᵐ in Y_j(s)·Z_k(s)] · ∫ sᵐ flow_i(s) ds,
//! ```
//!
//! and likewise for the others. So a path need not be cut where it crosses a face of axis 0.

use super::lanes::{BLOCK, Real, prefetch_next, splat, vectors};
use super::legs::{Remainders, first_leg};
use super::passes::Batch;
use super::rows::{Row, Rows, Sums, rest, row_length, slots};
use super::series::{MOST_TERMS, Series, Weights, expand, for_powers, moments};
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

/// The powers of s that round-off does not hide. Term m is at most (the move across)ᵐ/m!.
#[simd]
fn terms<T: Real, S: Simd, const D: usize, const L: usize>(simd: S, batch: &Batch<T>) -> usize {
    let all = (D - 1) * L + 1;
    if all <= 2 {
        return all;
    }
    let mut longest = splat::<T, S>(simd, 0.0);
    for p in vectors::<T, S>() {
        let y = batch.moved(simd, 1, p).abs();
        longest = longest.max(if D > 2 {
            y + batch.moved(simd, 2, p).abs()
        } else {
            y
        });
    }
    let across = longest.reduce_max().to_f64();
    let (mut terms, mut size) = (2, across * across / 2.0);
    while terms < all && size > T::ROUND_OFF {
        terms += 1;
        size *= across / terms as f64;
    }
    terms
}

/// The coefficient of sᵐ in the product of two series of these degrees, at one point of each.
#[inline(always)]
fn product<V: SimdFloat<S>, S: Simd>(
    m: usize,
    (y, j, degree_y): (&Series<V, 5>, usize, usize),
    (z, k, degree_z): (&Series<V, 5>, usize, usize),
) -> V {
    let first = m.saturating_sub(degree_z);
    let mut sum = y[first][j] * z[m - first][k];
    for r in first + 1..m.min(degree_y) + 1 {
        sum = y[r][j].mul_add(z[m - r][k], sum);
    }
    sum
}

/// Deposits the first legs, and then those of what is left, until nothing is.
pub fn deposit<T: Real, S: Simd, const D: usize, const L: usize>(
    simd: S,
    batch: &Batch<T>,
    [left, next]: &mut [Remainders<T>; 2],
    sums: &mut Sums<T>,
) {
    let (terms, mut left, mut next) = (terms::<T, S, D, L>(simd, batch), left, next);
    add_legs::<T, S, D, L>(simd, (batch, terms), left, sums);
    while left.count > 0 {
        add_legs::<T, S, D, L>(simd, (&left.batch(D), terms), next, sums);
        (left, next) = (next, left);
    }
}

#[simd]
fn add_legs<T: Real, S: Simd, const D: usize, const L: usize>(
    simd: S,
    (batch, terms): (&Batch<T>, usize),
    left: &mut Remainders<T>,
    sums: &mut Sums<T>,
) {
    let (mut rows, zero) = (
        Rows::<T, S, D, L>::new(simd, sums),
        splat::<T, S>(simd, 0.0),
    );
    let batch = &Batch {
        to: &batch.to[..D],
        ..*batch
    };
    left.count = 0;
    let mut x = Weights {
        nodes: [[zero; 6]; MOST_TERMS],
        flow: [[zero; 6]; MOST_TERMS],
    };
    let mut across = [Weights {
        nodes: [[splat::<T, S>(simd, 1.0); 6]; 5],
        flow: [[zero; 6]; 5],
    }; 2];
    // The degrees of the weights on the nodes along axes 1 and 2. Those of the flows are one less.
    let [n_y, n_z] = [L * usize::from(D > 1), L * usize::from(D > 2)];
    let [f_y, f_z] = [n_y.saturating_sub(1), n_z.saturating_sub(1)];
    for p in vectors::<T, S>().take_while(|&p| p < batch.count) {
        prefetch_next::<T, S, D>(batch.to, BLOCK + p);
        let leg = first_leg::<T, S, D>(simd, (batch, p), left);
        moments::<T, S, D, L>(simd, (&leg, batch.charge.load(simd, p)), terms, &mut x);
        for a in 1..3 {
            if a >= D {
                across[a - 1].flow[0][0] = batch.motion.velocity[a].load(simd, p) * leg.duration;
                continue;
            }
            expand::<T, S, L>(simd, (&leg, a), terms, &mut across[a - 1]);
        }
        let [y, z] = &across;
        rows.aim(p, leg.cell);
        let places = rows.places(p);
        for k in 0..n_z + 1 {
            for j in 0..n_y + 1 {
                let mut row: Row<T, S> = [zero; row_length(4)];
                let (nodes_y, nodes_z) = ((&y.nodes, j, n_y), (&z.nodes, k, n_z));
                let (flow_y, flow_z) = ((&y.flow, j, f_y), (&z.flow, k, f_z));
                add_terms(&mut row[slots(L, 0)], &x.flow, terms, nodes_y, nodes_z);
                rows.add(&places, [j, k], &mut row, slots(L, 0));
                // Nothing flows past the last point.
                if j <= f_y {
                    add_terms(&mut row[slots(L, 1)], &x.nodes, terms, flow_y, nodes_z);
                }
                rows.add(&places, [j, k], &mut row, slots(L, 1));
                if k <= f_z {
                    add_terms(&mut row[slots(L, 2)], &x.nodes, terms, nodes_y, flow_z);
                }
                rows.add(&places, [j, k], &mut row, rest(L, 2));
            }
        }
    }
}

/// One component of a row.
#[inline(always)]
fn add_terms<V: SimdFloat<S>, S: Simd>(
    values: &mut [V],
    moments: &Series<V, MOST_TERMS>,
    terms: usize,
    y: (&Series<V, 5>, usize, usize),
    z: (&Series<V, 5>, usize, usize),
) {
    for_powers!(m < MOST_TERMS, terms, {
        if m <= y.2 + z.2 {
            let across = product(m, y, z);
            for i in 0..values.len() {
                values[i] = match m {
                    0 => moments[m][i] * across,
                    _ => moments[m][i].mul_add(across, values[i]),
                };
            }
        }
    });
}
