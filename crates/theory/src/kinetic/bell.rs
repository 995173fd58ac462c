//! A band that is nearly normal, from its first few moments.
//!
//! With x = (θ − centre)/σ, the residues' density is taken as the normal law times a sum of Hermite
//! polynomials Heⱼ(x). Each has a response that follows from the plasma dispersion function.

use errorfunctions::ComplexErrorFunctions;
use num_complex::Complex64;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

/// The most moments that are used.
pub const MOST_TERMS: usize = 6;
/// The rms widths from the centre beyond which the moments' own series does as well.
pub const REACH: f64 = 9.0;
/// A wider band dies away within a few dozen steps, and is summed over those.
const WIDE: f64 = 0.2;

pub struct Bell {
    /// σ.
    pub width: f64,
    /// An even number of moments.
    pub terms: usize,
    /// Roughly the share of the response that the terms miss inside the band.
    pub error: f64,
}

impl Bell {
    pub fn error(&self, doppler: Complex64) -> f64 {
        let scaled = doppler / self.width;
        self.error / (1.0 + (scaled.norm() / 2.5).powi(5)) / (1.0 + scaled.im).powi(3)
    }

    /// Gives each moment's factor at the `doppler` frequency Ω to `add`.
    pub fn factors(&self, doppler: Complex64, mut add: impl FnMut(Complex64)) {
        let means = if self.width > WIDE {
            self.summed(doppler)
        } else {
            self.integrated(doppler)
        };
        // Heⱼ/j! = Σₘ (−½)ᵐ·xʲ⁻²ᵐ/m!(j − 2m)!.
        let mut scale = 1.0;
        for power in 0..self.terms {
            let higher = means[power..self.terms].iter().step_by(2);
            add(higher
                .zip([1.0, -0.5, 0.125])
                .map(|(mean, share)| mean * share)
                .sum::<Complex64>()
                * scale);
            scale /= self.width * (power + 1) as f64;
        }
    }

    /// The mean of Heⱼ(x)/(1 − exp(i(Ω − σx))), as Σₙ (−iσn)ʲ·exp(iΩn − σ²n²/2).
    fn summed(&self, doppler: Complex64) -> [Complex64; MOST_TERMS] {
        let mut means = [Complex64::ZERO; MOST_TERMS];
        let narrowing = (-self.width * self.width).exp();
        let (mut term, mut ratio) = (
            Complex64::ONE,
            (Complex64::I * doppler).exp() * narrowing.sqrt(),
        );
        for step in 0..(8.0 / self.width) as usize + 2 {
            let (mut own, slope) = (term, self.width * step as f64);
            for mean in &mut means {
                *mean += own;
                own = Complex64::new(own.im * slope, -own.re * slope);
            }
            (term, ratio) = (term * ratio, ratio * narrowing);
        }
        means
    }

    /// The same, from 1/(1 − exp(iΩ)) = i/Ω + ½ − iΩ/12 − iΩ³/720 − iΩ⁵/30240 − …
    fn integrated(&self, doppler: Complex64) -> [Complex64; MOST_TERMS] {
        let (scaled, width) = (doppler / self.width, self.width);
        let mut means = [Complex64::ZERO; MOST_TERMS];
        // ∫ Heⱼ(x)/(ζ − x) over the normal law, by the polynomials' own recurrence.
        let (mut lower, mut own) = (
            Complex64::ONE,
            -Complex64::I * FRAC_PI_2.sqrt() * (scaled * FRAC_1_SQRT_2).w(),
        );
        for (order, mean) in means.iter_mut().enumerate() {
            *mean = Complex64::I * own / width;
            (lower, own) = (own, scaled * own - lower * order.max(1) as f64);
        }
        let (square, spread) = (doppler * doppler, width * width);
        let even = 1.0 / 12.0 + (square + 3.0 * spread) / 720.0 + square * square / 30240.0;
        means[0] += 0.5 - Complex64::I * doppler * even;
        means[1] += Complex64::I
            * width
            * (1.0 / 12.0 + (square + spread) / 240.0 + square * square / 6048.0);
        means[2] -= Complex64::I * doppler * spread / 120.0;
        means
    }
}
