//! The complex roots of a real cubic, in vector lanes.

use crate::lanes::Lanes;

pub(super) const HALF_ROOT_3: f64 = 0.866_025_403_784_438_6;

/// Positive where δ³ + bδ² + cδ + d has complex roots. It is (q/2)² + (p/3)³ of Cardano's formula,
/// written so that the terms in b⁶ cancel beforehand.
#[inline(always)]
pub(super) fn discriminant<L: Lanes>(b: L, c: L, d: L) -> L {
    let b_squared = b * b;
    (d * (d * 27.0 + b * (b_squared * 4.0 - c * 18.0)) + c * c * (c * 4.0 - b_squared))
        * (1.0 / 108.0)
}

/// The real and imaginary parts of the growing root of δ³ + bδ² + cδ + d.
#[inline(always)]
pub(super) fn complex_root<L: Lanes>(b: L, c: L, d: L, discriminant: L) -> (L, L) {
    let third = b * (1.0 / 3.0);
    let third_p = c * (1.0 / 3.0) - third * third;
    let half_q = third * (third * third - c * 0.5) + d * 0.5;
    let root = discriminant.abs().sqrt();
    let (u, inverse_u) = cube_root(half_q.abs() + root);
    let w = -third_p * inverse_u;
    // u − w = (u³ − w³)/(u² + uw + w²), which does not cancel far from the resonance.
    let rate = root * (2.0 * HALF_ROOT_3) / (u * u - third_p + w * w);
    ((u + w) * u.splat(0.5).copysign(half_q) - third, rate)
}

/// (x^⅓, x^−⅓) for x ≥ 0, by Newton's method from a guess that thirds the exponent's bits.
#[inline(always)]
pub(super) fn cube_root<L: Lanes>(x: L) -> (L, L) {
    let mut inverse = x.gather(|lane| {
        let high = (x.lane(lane).to_bits() >> 32) as u32 & 0x7fff_ffff;
        f64::from_bits(u64::from(0x553e_f0ff - high / 3) << 32)
    });
    for _ in 0..4 {
        let error = (x * inverse * (inverse * inverse) - 1.0) * (-1.0 / 3.0);
        inverse = inverse.mul_add(error, inverse);
    }
    (x * inverse * inverse, inverse)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cube_root_is_right_over_the_whole_range() {
        for exponent in -2500..2500 {
            let x = 1.3_f64.powi(exponent);
            assert!((cube_root(x).0 / x.cbrt() - 1.0).abs() < 1e-14, "{x}");
        }
        assert_eq!(cube_root(0.0).0, 0.0);
    }

    #[test]
    fn a_slow_pair_far_from_the_real_root_keeps_its_digits() {
        for (real, shift, rate) in [
            (-0.2, 0.1, 0.17),
            (3.0, 2e-9, 1e-8),
            (-3.0, -0.5, 1.0),
            (0.0, 0.0, 1.0),
        ] {
            let norm = shift * shift + rate * rate;
            let (b, c, d): (f64, f64, f64) =
                (-real - 2.0 * shift, norm + 2.0 * shift * real, -real * norm);
            let found = complex_root(b, c, d, discriminant(b, c, d));
            assert!(
                (found.0 - shift).abs() < 1e-14 && (found.1 / rate - 1.0).abs() < 1e-12,
                "{found:?}"
            );
        }
    }
}
