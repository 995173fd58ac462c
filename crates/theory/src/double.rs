//! One lane of double-double numbers, for roots that lie too close for double precision.

use crate::lanes::Lanes;
use std::ops::{Add, Div, Mul, Neg, Sub};
use twofloat::TwoFloat;

/// About 31 digits. Sines and constants still have 16, which moves the set-up by round-off but
/// keeps the cancellations in its determinant exact.
#[derive(Clone, Copy, Default)]
pub struct Double(TwoFloat);

#[rustfmt::skip]
impl Lanes for Double {
    type Mask = bool;
    const COUNT: usize = 1;
    const EPSILON: f64 = 1e-31;
    fn splat(self, value: f64) -> Self { Self(value.into()) }
    fn gather(self, mut value: impl FnMut(usize) -> f64) -> Self { Self(value(0).into()) }
    fn lane(self, _: usize) -> f64 { self.0.hi() }
    #[inline(never)] fn mul_add(self, factor: Self, term: Self) -> Self { self * factor + term }
    #[inline(never)] fn sqrt(self) -> Self { Self(self.0.sqrt()) }
    fn abs(self) -> Self { self.copysign(Self::default()) }
    fn round(self) -> Self { Self(self.0.hi().round_ties_even().into()) }
    fn copysign(self, sign: Self) -> Self { if self.0.hi().is_sign_negative() == sign.0.hi().is_sign_negative() { self } else { -self } }
    fn min(self, other: Self) -> Self { if self.lt(other) { self } else { other } }
    fn max(self, other: Self) -> Self { if other.lt(self) { self } else { other } }
    fn lt(self, other: Self) -> bool { (self.0.hi(), self.0.lo()) < (other.0.hi(), other.0.lo()) }
    fn select(mask: bool, yes: Self, no: Self) -> Self { if mask { yes } else { no } }
    fn any(mask: bool) -> bool { mask }
    #[inline(never)] fn outlined<R>(self, work: impl FnOnce() -> R) -> R { work() }
}

// Out of line, since the kernels inline everything and this path is rare.
macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Double {
            type Output = Self;
            #[inline(never)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl $operator<f64> for Double {
            type Output = Self;
            #[inline(never)]
            fn $method(self, other: f64) -> Self {
                Self(self.0.$method(other))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul);

impl Div for Double {
    type Output = Self;
    /// Long division in two digits.
    #[inline(never)]
    fn div(self, other: Self) -> Self {
        let first = self.0.hi() / other.0.hi();
        Self(TwoFloat::new_add(
            first,
            (self.0 - other.0 * first).hi() / other.0.hi(),
        ))
    }
}

impl Neg for Double {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_keeps_thirty_digits() {
        let three = Double::default() + 3.0;
        assert!((three.recip() * 3.0 - 1.0).lane(0).abs() < 1e-30);
        assert!((three.sqrt() * three.sqrt() - 3.0).lane(0).abs() < 1e-30);
        assert!(three.lt(three + 1e-25));
    }
}
