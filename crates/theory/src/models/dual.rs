//! A complex function's value with its derivative, for Newton's method.

use crate::complex::Complex;
use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Debug)]
pub(super) struct Dual {
    pub value: Complex<f64>,
    pub slope: Complex<f64>,
}

impl Dual {
    pub const ZERO: Self = Self::constant(0.0);

    pub fn recip(self) -> Self {
        let value = self.value.recip();
        Self {
            value,
            slope: -(self.slope * value * value),
        }
    }

    pub const fn constant(value: f64) -> Self {
        Self {
            value: Complex { re: value, im: 0.0 },
            slope: Complex { re: 0.0, im: 0.0 },
        }
    }
}

impl Add for Dual {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            slope: self.slope + other.slope,
        }
    }
}

impl Sub for Dual {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self {
            value: self.value - other.value,
            slope: self.slope - other.slope,
        }
    }
}

impl Mul for Dual {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self {
            value: self.value * other.value,
            slope: self.value.mul_add(other.slope, self.slope * other.value),
        }
    }
}

impl Mul<f64> for Dual {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self {
            value: self.value * factor,
            slope: self.slope * factor,
        }
    }
}
