//! A bunch's own NCI. The wave slips out of it, so it grows as beam break-up does (Chao, Richter and Yao,
//! Nucl. Instrum. Methods 178, 1).
//!
//! A wave that crosses the bunch in the time τ leaves the modulation at its end multiplied by
//! Σ (iη)ⁿ/(n!·(2n)!), with η = C·τ·t² and the C of [`crate::kinetic::Emitted::coupling`].

use super::optics::Optics;
use super::zone::Stretch;
use ncikit_setup::vector::Vector;
use std::f64::consts::TAU;

/// The series' exponent over η^⅓: 3^(3/2)/2^(5/3).
const EXPONENT: f64 = 1.636_685;

pub struct Breakup<'a> {
    pub optics: &'a Optics,
    /// ωp²Δt² at the bunch's peak.
    pub strength: f64,
    /// The bunch's charge over its peak density, along each axis.
    pub extents: Vector,
}

/// ln |the series|, given its saddle point's exponent: from its first terms, or its asymptote.
pub fn efolds(exponent: f64) -> f64 {
    let eta = (exponent / EXPONENT).powi(3);
    if exponent < 3.0 {
        (eta * eta * 5.0 / 24.0).ln_1p() / 2.0
    } else {
        exponent - (1.5 * TAU * 4f64.powf(2.0 / 3.0) * eta.cbrt()).ln() / 2.0
    }
}

impl Breakup<'_> {
    /// Per step, if the bunch were endless and cold.
    pub fn rate(&self, stretch: &Stretch) -> f64 {
        0.75f64.sqrt() * (self.strength * stretch.coupling).cbrt()
    }

    /// The saddle point's exponent, in a bunch of this `divergence`.
    pub fn exponent(&self, stretch: &Stretch, divergence: Vector) -> f64 {
        let (optics, k) = (self.optics, stretch.wavenumber);
        let leaving = (0..=optics.across).map(|axis| stretch.velocity[axis] / self.extents[axis]);
        // The best ray of an endless plasma is a wave for a third of its time.
        let crossing = leaving.fold(3.0 / optics.steps, f64::hypot).recip();
        let (wake, time) = (
            self.strength * stretch.coupling * crossing,
            optics.steps - crossing,
        );
        let across = |scales: Vector| {
            (optics.transverse().map(|axis| k[axis] * scales[axis])).fold(0.0, f64::hypot)
        };
        let free = |time: f64| EXPONENT * (wake * time * time).cbrt();
        // Particles that cross the wave's fronts damp it, so that its gain has a summit.
        let mixing = across(divergence);
        let summit = time.min(wake * (2.0 * EXPONENT / (3.0 * mixing)).powi(3));
        let mixed = free(summit) - mixing * summit;
        let betatron = across(optics.betatron) / across([1.0; 3]);
        if betatron == 0.0 {
            return mixed;
        }
        // A channel brings them back, and the first betatron harmonic resonates until the energy spread
        // has mixed its phases.
        let harmonic = wake / betatron * (1.0 + across(optics.sizes).powi(2)).powf(-1.5);
        let detuning = betatron * optics.energy_spread / 2.0;
        let summit = time.min(harmonic / (2.0 * detuning).powi(2));
        let resonant = (harmonic * summit).sqrt() - detuning * summit;
        let slowed = mixed / (1.0 + betatron * time / free(time)).sqrt();
        slowed.max(resonant.min(free(time)))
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
