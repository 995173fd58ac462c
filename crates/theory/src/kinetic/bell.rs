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
/// A wider band dies away within a hundred steps, and is summed over those.
const WIDE: f64 = 0.07;

#[derive(Clone, Copy)]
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

    /// The steps after a kick within which the response has died away, if they are few.
    pub fn memory(&self) -> Option<usize> {
        (self.width > WIDE).then(|| (6.8 / self.width) as usize + 2)
    }

    /// Each moment's factor so many `steps` after a kick, without the centre's phase. That of xʲ is
    /// (−in)ʲ/j! times the normal law's decay, and as much of the inverse of that as the terms allow.
    pub fn after(&self, steps: usize) -> [Complex64; MOST_TERMS] {
        let (time, mut factors) = (steps as f64, [Complex64::ZERO; MOST_TERMS]);
        let decay = (self.width * time).powi(2) / 2.0;
        let mut own = Complex64::from((-decay).exp());
        for (power, factor) in factors.iter_mut().enumerate().take(self.terms) {
            *factor = own
                * [1.0, 1.0 + decay, 1.0 + decay * (1.0 + decay / 2.0)]
                    [(self.terms - 1 - power) / 2];
            own = Complex64::new(own.im, -own.re) * (time / (power + 1) as f64);
        }
        factors
    }

    /// Gives each moment's factor at the `doppler` frequency Ω to `add`.
    pub fn factors(&self, doppler: Complex64, mut add: impl FnMut(Complex64)) {
        if let Some(memory) = self.memory() {
            let (delay, mut sums) = (
                (Complex64::I * doppler).exp(),
                [Complex64::ZERO; MOST_TERMS],
            );
            for factors in (0..memory).rev().map(|steps| self.after(steps)) {
                sums.iter_mut()
                    .zip(factors)
                    .for_each(|(sum, own)| *sum = *sum * delay + own);
            }
            return sums.into_iter().take(self.terms).for_each(add);
        }
        let (means, mut scale) = (self.integrated(doppler), 1.0);
        // Heⱼ/j! = Σₘ (−½)ᵐ·xʲ⁻²ᵐ/m!(j − 2m)!.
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

    /// The mean of Heⱼ(x)/(1 − exp(i(Ω − σx))), from
    /// 1/(1 − exp(iΩ)) = i/Ω + ½ − iΩ/12 − iΩ³/720 − iΩ⁵/30240 − …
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
