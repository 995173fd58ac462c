//! A complex frequency per step, with the sine and cosine of its half.

use num_complex::Complex64;
use std::f64::consts::TAU;

#[derive(Clone, Copy)]
pub struct Frequency {
    pub omega: Complex64,
    pub sine: Complex64,
    pub cosine: Complex64,
}

impl Frequency {
    pub fn new(omega: Complex64) -> Self {
        let ((sine, cosine), rise) = ((omega.re / 2.0).sin_cos(), (omega.im / 2.0).exp_m1());
        let sinh = rise * (rise + 2.0) / (2.0 * (rise + 1.0));
        let cosh = rise + 1.0 - sinh;
        Self {
            omega,
            sine: Complex64::new(sine * cosh, cosine * sinh),
            cosine: Complex64::new(cosine * cosh, -sine * sinh),
        }
    }

    /// The sine and cosine of (ω − θ)/2, given those of θ/2.
    #[inline]
    pub fn half_angle_from(&self, (sine, cosine): (f64, f64)) -> (Complex64, Complex64) {
        (
            self.sine * cosine - self.cosine * sine,
            self.cosine * cosine + self.sine * sine,
        )
    }
}

/// 1/(1 − exp(iΩ)), from sin(Ω/2) and cos(Ω/2).
#[inline]
pub fn geometric((sine, cosine): (Complex64, Complex64)) -> Complex64 {
    let cotangent = cosine * sine.conj() * (0.5 / sine.norm_sqr());
    Complex64::new(0.5 - cotangent.im, cotangent.re)
}

/// Within ±π.
#[inline]
pub fn wrapped(angle: f64) -> f64 {
    // Rounding by a cast needs no library call.
    angle - TAU * ((angle / TAU + 0.5_f64.copysign(angle)) as i64) as f64
}
