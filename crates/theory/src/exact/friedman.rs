//! The Friedman filter F, which multiplies K² and the B that goes with an E. The notation is that
//! of `fields`.
//!
//! With p = C + iS and m = C − iS, a delay by one step is p/m, and F = N/(m·D) for a cubic N and a
//! quadratic D in p and m. A transverse mode's column is multiplied by D, which brings two roots more.

use super::fields::Form;
use crate::complex::Complex;
use crate::lanes::Lanes;
use ncikit_setup::Friedman;

#[derive(Clone, Copy)]
pub struct Memory {
    numerator: [f64; 4],
    pub feedback: f64,
}

impl Memory {
    pub fn new(friedman: Friedman) -> Self {
        Self {
            numerator: friedman.numerator(),
            feedback: friedman.feedback(),
        }
    }

    /// D, and F·D·(S² + C²).
    #[inline(always)]
    pub fn at<L: Lanes>(&self, Form { sine, cosine }: Form<Complex<L>>) -> [Complex<L>; 2] {
        let turned = sine.times_i();
        let (p, m, like) = (cosine + turned, cosine - turned, sine.re);
        let [a, b, c, d] = self.numerator;
        let recent = p.scale_add(like.splat(b), m * like.splat(a));
        let older = p.scale_add(like.splat(d), m * like.splat(c));
        [
            m * p.scale_add(like.splat(-self.feedback), m),
            p * recent.mul_add(m * m, older * p * p),
        ]
    }
}
