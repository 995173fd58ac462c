//! Complex numbers whose parts are vector lanes.

use crate::lanes::Lanes;
use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Complex<L> {
    pub re: L,
    pub im: L,
}

impl<L: Lanes> Complex<L> {
    #[inline(always)]
    pub fn new(re: L, im: L) -> Self {
        Self { re, im }
    }

    #[inline(always)]
    pub fn real(re: L) -> Self {
        Self::new(re, re.splat(0.0))
    }

    /// exp(iπx).
    #[inline(always)]
    pub fn exp_i_pi(x: L) -> Self {
        let (im, re) = x.sin_cos_pi();
        Self { re, im }
    }

    #[inline(always)]
    pub fn lane(self, index: usize) -> Complex<f64> {
        Complex::new(self.re.lane(index), self.im.lane(index))
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Self::new(self.re, -self.im)
    }

    #[inline(always)]
    pub fn times_i(self) -> Self {
        Self::new(-self.im, self.re)
    }

    #[inline(always)]
    pub fn norm_sqr(self) -> L {
        self.re.mul_add(self.re, self.im * self.im)
    }

    /// |re| + |im|: within √2 of the modulus, and it cannot overflow or underflow.
    #[inline(always)]
    pub fn size(self) -> L {
        self.re.abs() + self.im.abs()
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        self.conj() * self.norm_sqr().recip()
    }

    /// `self · factor + term`.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        Self::new(
            self.re
                .mul_add(factor.re, (-self.im).mul_add(factor.im, term.re)),
            self.re
                .mul_add(factor.im, self.im.mul_add(factor.re, term.im)),
        )
    }

    /// `self · factor + term`, for a real factor.
    #[inline(always)]
    pub fn scale_add(self, factor: L, term: Self) -> Self {
        Self::new(
            self.re.mul_add(factor, term.re),
            self.im.mul_add(factor, term.im),
        )
    }

    /// The root with a real part ≥ 0.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let larger = ((self.norm_sqr().sqrt() + self.re.abs()) * 0.5).sqrt();
        let smaller = self.im * 0.5 / larger.max(larger.splat(f64::MIN_POSITIVE));
        let left = self.re.lt(larger.splat(0.0));
        Self::select(
            left,
            Self::new(smaller.abs(), larger.copysign(self.im)),
            Self::new(larger, smaller),
        )
    }

    #[inline(always)]
    pub fn select(mask: L::Mask, yes: Self, no: Self) -> Self {
        Self::new(
            L::select(mask, yes.re, no.re),
            L::select(mask, yes.im, no.im),
        )
    }
}

macro_rules! operator {
    ($operator:ident $method:ident $other:ty, |$a:ident, $b:ident| $value:expr) => {
        impl<L: Lanes> $operator<$other> for Complex<L> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: $other) -> Self {
                let $a = self;
                $value
            }
        }
    };
}

operator!(Add add Self, |a, b| Self::new(a.re + b.re, a.im + b.im));
operator!(Sub sub Self, |a, b| Self::new(a.re - b.re, a.im - b.im));
operator!(Mul mul Self, |a, b| Self::new(a.re.mul_add(b.re, -(a.im * b.im)), a.re.mul_add(b.im, a.im * b.re)));
operator!(Div div Self, |a, b| a.mul(b.recip()));
operator!(Add add L, |a, b| Self::new(a.re + b, a.im));
operator!(Sub sub L, |a, b| Self::new(a.re - b, a.im));
operator!(Mul mul L, |a, b| Self::new(a.re * b, a.im * b));

impl<L: Lanes> Neg for Complex<L> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.re, -self.im)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_square_root_squares_back_in_every_quadrant() {
        for (re, im) in [
            (3.0, 4.0),
            (-3.0, 4.0),
            (-3.0, -4.0),
            (3.0, -4.0),
            (-2.0, 0.0),
            (0.0, 0.0),
        ] {
            let root = Complex::new(re, im).sqrt();
            assert!(
                root.re >= 0.0 && (root * root - Complex::new(re, im)).size() < 1e-14,
                "{re} {im}"
            );
        }
    }
}
