//! Villasenor and Buneman's deposit (Comput. Phys. Commun. 69, 306) for any shape: the exact mean of
//! the current along the path, with a particle in each lane.
//!
//! Let s run from −½ to ½ along a leg. The weights across axis 0 are then polynomials in s, and
//!
//! ```text
//! Jx(i, j, k) = Σₘ [the coefficient of sᵐ in Y_j(s)·Z_k(s)] · ∫ sᵐ flow_i(s) ds,
//! ```
//!
//! and likewise for the others. Along axis 0 a spline of order n is its polynomial in the lower cell,
//! plus (x − 1)ⁿ/n! times a binomial coefficient where x > 1. So its moments have a closed form, and a
//! path need not be cut where it crosses a face of that axis.

use super::lanes::{BLOCK, Lanes, Real, prefetch_next, splat, spline, vectors};
use super::legs::{Leg, Legs};
use super::passes::Batch;
use super::rows::{Row, Rows, Sums, rest, row_length, slots};
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

/// The coefficients of a product of two quartics.
const MOST_TERMS: usize = 9;

/// For each power of s, a value at each point along an axis.
type Series<V, const TERMS: usize> = [[V; 6]; TERMS];

/// The weights on the nodes along one axis, and the flow from each node to the next.
#[derive(Clone, Copy)]
struct Weights<V, const TERMS: usize> {
    nodes: Series<V, TERMS>,
    flow: Series<V, TERMS>,
}

/// Runs a body for each power of s below a number, with the power as a constant.
macro_rules! for_powers {
    ($m:ident < $most:expr, $terms:expr, $body:block) => {
        for_powers!($m, $most, $terms, $body, [0, 1, 2, 3, 4, 5, 6, 7, 8])
    };
    ($m:ident, $most:expr, $terms:expr, $body:block, [$($power:literal),*]) => {
        $(if const { $power < $most } && ($power < 2 || $power < $terms) {
            let $m: usize = const { if $power < $most { $power } else { 0 } };
            $body
        })*
    };
}

/// The first Taylor coefficients about the middle of the leg. A spline's derivative is the difference
/// of two of the order below.
#[inline(always)]
fn expand<T: Real, S: Simd, const L: usize>(
    simd: S,
    (leg, a): (&Leg<Lanes<T, S>>, usize),
    terms: usize,
    out: &mut Weights<Lanes<T, S>, 5>,
) {
    let length = leg.length[a];
    let middle = length.mul_add(splat::<T, S>(simd, 0.5), leg.from[a]);
    out.nodes[0][..L + 1].copy_from_slice(&spline::<T, S>(simd, L, middle)[..L + 1]);
    let mut scale = length;
    for_powers!(m < L, terms, {
        let mut flow = spline::<T, S>(simd, L - 1 - m, middle);
        for j in 0..L - m {
            flow[j] *= scale;
        }
        for points in L - m..L {
            flow = difference(flow, points);
        }
        let (share, change) = (T::of(1.0 / (m + 1) as f64), difference(flow, L));
        out.flow[m][..L].copy_from_slice(&flow[..L]);
        for j in 0..L + 1 {
            out.nodes[m + 1][j] = change[j] * share;
        }
        scale *= length * share;
    });
}

/// What flows into each point less what flows out, from the flows past the first `points`.
#[inline(always)]
fn difference<V: SimdFloat<S>, S: Simd>(flow: [V; 6], points: usize) -> [V; 6] {
    let mut change = flow;
    (change[0], change[points]) = (-flow[0], flow[points - 1]);
    for j in 1..points {
        change[j] = flow[j - 1] - flow[j];
    }
    change
}

/// The factor of (x − 1)ⁿ that the spline of order n gains at point `i` beyond the face.
const fn jump(n: usize, i: usize) -> f64 {
    const FACTORIAL: [f64; 6] = [1.0, 1.0, 2.0, 6.0, 24.0, 120.0];
    let sign = if (n + 1 - i).is_multiple_of(2) {
        1.0
    } else {
        -1.0
    };
    sign * (n + 1) as f64 / (FACTORIAL[i] * FACTORIAL[n + 1 - i])
}

/// ∫ sⁿ ds over the leg, for even n.
const EVEN_MOMENTS: [f64; 7] = [
    1.0,
    1.0 / 12.0,
    1.0 / 80.0,
    1.0 / 448.0,
    1.0 / 2304.0,
    1.0 / 11264.0,
    1.0 / 53248.0,
];

/// The first `terms` moments of the weights along axis 0, times the charge.
#[inline(always)]
fn moments<T: Real, S: Simd, const D: usize, const L: usize>(
    simd: S,
    (leg, charge): (&Leg<Lanes<T, S>>, Lanes<T, S>),
    terms: usize,
    out: &mut Weights<Lanes<T, S>, MOST_TERMS>,
) {
    let (zero, one) = (splat::<T, S>(simd, 0.0), splat::<T, S>(simd, 1.0));
    let (mut x, length) = (
        Weights {
            nodes: [[zero; 6]; 5],
            flow: [[zero; 6]; 5],
        },
        leg.length[0],
    );
    expand::<T, S, L>(simd, (leg, 0), L, &mut x);
    // The leg reaches `depth` beyond the face, for a `share` of its length that ends at s = `end`.
    let depth = (leg.from[0] - one + length.max(zero)).max(zero);
    let share = (depth / length.abs().max(splat::<T, S>(simd, 1e-30))).min(one);
    let sign = one.copysign(length);
    let end = sign * T::of(0.5);
    let crossing = end - sign * share;
    let mut power = depth * charge;
    for _ in 1..L {
        power *= depth;
    }
    let scales = [power * sign, power * share];
    // K(n, m) = ∫₀¹ vⁿ s(v)ᵐ dv over that part, for n = L − 1 and L. By parts,
    // (n + 1 + m) K(n, m) = endᵐ + m · crossing · K(n, m − 1).
    let (mut beyond, mut end_power) = ([zero; 2], one);
    for_powers!(m < (D - 1) * L + 1, terms, {
        for (n, sum) in [L - 1, L].into_iter().zip(&mut beyond) {
            let parts = (crossing * T::of(m as f64)).mul_add(*sum, end_power);
            *sum = if m == 0 { one } else { parts } * T::of(1.0 / (n + 1 + m) as f64);
        }
        moment::<T, S>(
            (L - 1, m),
            (&x.flow, charge),
            beyond[0] * scales[0],
            &mut out.flow[m],
        );
        moment::<T, S>(
            (L, m),
            (&x.nodes, charge),
            beyond[1] * scales[1],
            &mut out.nodes[m],
        );
        end_power *= end;
    });
}

/// Moment `m` of a spline of order `n`, from its series and from the moment of (x − 1)ⁿ beyond the face.
#[inline(always)]
fn moment<T: Real, S: Simd>(
    (n, m): (usize, usize),
    (series, charge): (&Series<Lanes<T, S>, 5>, Lanes<T, S>),
    beyond: Lanes<T, S>,
    out: &mut [Lanes<T, S>; 6],
) {
    for i in 0..n + 2 {
        let mut sum = beyond * T::of(jump(n, i));
        for r in 0..n + 1 {
            if (r + m).is_multiple_of(2) && i <= n {
                sum = series[r][i].mul_add(charge * T::of(EVEN_MOMENTS[(r + m) / 2]), sum);
            }
        }
        out[i] = sum;
    }
}

/// The powers of s that round-off does not hide. Term m is at most (the move across)ᵐ/m!.
#[inline(always)]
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

#[simd]
pub fn deposit<T: Real, S: Simd, const D: usize, const L: usize>(
    simd: S,
    batch: &Batch<T>,
    sums: &mut Sums<T>,
) {
    let mut rows = Rows::<T, S, D, L>::new(simd, sums);
    let batch = &Batch {
        to: &batch.to[..D],
        ..*batch
    };
    let (zero, terms) = (splat::<T, S>(simd, 0.0), terms::<T, S, D, L>(simd, batch));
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
        let (mut legs, mut more) = (Legs::<T, S, D>::new(simd, batch, p), true);
        while more {
            let leg;
            (leg, more) = legs.advance();
            moments::<T, S, D, L>(simd, (&leg, batch.charge.load(simd, p)), terms, &mut x);
            for a in 1..3 {
                if a >= D {
                    across[a - 1].flow[0][0] =
                        batch.motion.velocity[a].load(simd, p) * leg.duration;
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
