//! A particle's weights along a leg of its path, in powers of s, which runs from −½ to ½.
//!
//! Within a cell they are polynomials. Beyond the face at x = 1, a spline of order n gains (x − 1)ⁿ/n!
//! times a binomial coefficient. So their moments have a closed form on a leg that crosses it too.

use super::lanes::{Lanes, Real, splat, spline};
use super::legs::Leg;
use fearless_simd::prelude::*;

/// The coefficients of a product of two quartics.
pub const MOST_TERMS: usize = 9;

/// For each power of s, a value at each point along an axis.
pub type Series<V, const TERMS: usize> = [[V; 6]; TERMS];

/// The weights on the nodes along one axis, and the flow from each node to the next.
#[derive(Clone, Copy)]
pub struct Weights<V, const TERMS: usize> {
    pub nodes: Series<V, TERMS>,
    pub flow: Series<V, TERMS>,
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
pub(super) use for_powers;

/// The first Taylor coefficients about the middle of the leg. A spline's derivative is the difference
/// of two of the order below.
#[inline(always)]
pub fn expand<T: Real, S: Simd, const L: usize>(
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
pub fn moments<T: Real, S: Simd, const D: usize, const L: usize>(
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
