//! A bunch's own NCI. The wave slips out of it, so it grows as beam break-up does (Chao, Richter and Yao,
//! Nucl. Instrum. Methods 178, 1).
//!
//! A wave that crosses the bunch in the time τ leaves the modulation at its end multiplied by
//! Σ (iη)ⁿ/(n!·(2n)!), with η = C·τ·t² and the C of [`crate::kinetic::Emitted::coupling`].

use super::optics::Optics;
use super::zone::Stretch;
use ncikit_setup::vector::Vector;
use std::f64::consts::{SQRT_2, TAU};

/// The series' exponent over η^⅓: 3^(3/2)/2^(5/3).
const EXPONENT: f64 = 1.636_685;

/// No force is amplified by more e-foldings than this.
const MOST: f64 = 30.0;

pub struct Breakup<'a> {
    pub optics: &'a Optics,
    /// ωp²Δt² at the bunch's peak.
    pub strength: f64,
    /// The bunch's charge over its peak density, along each axis.
    pub extents: Vector,
}

/// ln |the series|, given its saddle point's exponent: from its first terms, or its asymptote.
fn efolds(exponent: f64) -> f64 {
    let eta = (exponent / EXPONENT).powi(3);
    if exponent < 3.0 {
        (eta * eta * 5.0 / 24.0).ln_1p() / 2.0
    } else {
        exponent - (1.5 * TAU * 4f64.powf(2.0 / 3.0) * eta.cbrt()).ln() / 2.0
    }
}

/// ln I₀, within 1% of I₀.
fn ln_bessel(x: f64) -> f64 {
    let (square, ln_cosh) = (x * x, x + (-2.0 * x).exp().ln_1p() - 2f64.ln());
    ln_cosh - (square / 4.0).ln_1p() / 4.0 + (0.24273 * square).ln_1p() - (0.43023 * square).ln_1p()
}

/// What one wave gains.
#[derive(Clone, Copy)]
pub struct Gain {
    pub efolds: f64,
    /// The factor on the square of its force's mean over the run.
    pub power: f64,
}

impl Breakup<'_> {
    /// Per step, if the bunch were endless and cold.
    pub fn rate(&self, stretch: &Stretch) -> f64 {
        0.75f64.sqrt() * (self.strength * stretch.coupling).cbrt()
    }

    /// In three dimensions, the share of the peak's coupling that a wave of this k′Δt has. It meets the
    /// bunch's whole depth, and cannot be narrower than its own diffraction, 4/k⊥.
    fn overlap(&self, k: Vector) -> f64 {
        if self.optics.across == 1 {
            return 1.0;
        }
        let across = k[1].hypot(k[2]);
        let depth = (self.extents[1] * k[2]).hypot(self.extents[2] * k[1]) / across;
        depth / (SQRT_2 * depth).hypot(4.0 / across)
    }

    /// In a bunch of this `divergence`, at a share `along` of its length from the head.
    pub fn gain(&self, stretch: &Stretch, divergence: Vector, along: f64) -> Gain {
        let (optics, k) = (self.optics, stretch.wavenumber);
        let leaving = |axis: usize| stretch.velocity[axis] / self.extents[axis];
        // The best ray of an endless plasma is a wave for a third of its time.
        let slipping = leaving(0).hypot(3.0 / optics.steps) / along;
        let escaping = optics.transverse().map(leaving).fold(0.0, f64::hypot);
        let crossing = slipping.hypot(escaping / along).recip();
        let (coupling, time) = (
            self.strength * stretch.coupling * self.overlap(k),
            optics.steps - crossing,
        );
        let across = |scales: Vector| {
            (optics.transverse().map(|axis| k[axis] * scales[axis])).fold(0.0, f64::hypot)
        };
        let free = |time: f64| EXPONENT * (coupling * crossing * time * time).cbrt();
        // Particles that cross the wave's fronts damp it, so that its gain has a summit.
        let (mixing, betatron) = (
            across(divergence),
            across(optics.betatron) / across([1.0; 3]),
        );
        let summit = time.min(coupling * crossing * (2.0 * EXPONENT / (3.0 * mixing)).powi(3));
        let slowing = (1.0 + betatron * time / free(time).max(f64::MIN_POSITIVE)).sqrt();
        let own = efolds((free(summit) - mixing * summit) / slowing);
        let straight = Gain {
            efolds: own,
            power: (own.min(MOST).exp() / (1.0 + own / 1.5)).powi(2),
        };
        if betatron * time < 1.0 {
            return straight;
        }
        // A channel brings them back, and the waves to both sides drive the slow sideband of a betatron
        // harmonic. With x = C·a·t/k_β, times that harmonic's share 1/(1 + 2k⊥²σ²), a wave of the age a
        // grows as I₀(2√x). It decays as it escapes, and as the energy spread mixes the phases.
        let harmonic =
            coupling * optics.driving(k) / (betatron * (1.0 + 2.0 * across(optics.sizes).powi(2)));
        let detuning = betatron * optics.energy_spread / 2.0;
        let time = time.min(harmonic / slipping / detuning.powi(2));
        let age = slipping
            .recip()
            .min(harmonic * time / (2.0 * escaping).powi(2));
        let exponent =
            2.0 * (harmonic * age * time).sqrt() - 2.0 * escaping * age - detuning * time;
        // Where escape alone bounds the age, the growth is a plain exponential.
        let most = efolds(free(optics.steps - crossing));
        let plain = exponent.min(2.0 * escaping * age).min(most).max(1e-9);
        let (bessel, spread) = (
            ln_bessel(exponent.max(0.0)).min(most),
            1.0 + exponent * exponent / 4.0,
        );
        let slow = ((2.0 * bessel.min(MOST)).exp() / spread)
            .max((plain.min(MOST).exp_m1() / plain).powi(2));
        // The fast sideband is damped as much.
        let power = (slow + slow.recip()) / 2.0;
        Gain {
            efolds: own.max(bessel).max(plain - 1e-9),
            power: straight.power.max(power),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_complex::Complex64;

    #[test]
    fn the_closed_form_is_the_series() {
        for eta in [0.3, 3.0, 10.0, 100.0, 3000.0] {
            let terms = (1..60).scan(Complex64::ONE, |term, n| {
                *term *= Complex64::new(0.0, eta) / f64::from(n * 2 * n * (2 * n - 1));
                Some(*term)
            });
            let exact = (1.0 + terms.sum::<Complex64>()).norm().ln();
            let own = efolds(EXPONENT * f64::cbrt(eta));
            assert!((own - exact).abs() < 0.04, "{eta}: {own} for {exact}");
        }
    }
}
