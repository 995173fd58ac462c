//! How a wave builds up from the start of a run, on average over that run.
//!
//! A wave of the detuning δ goes from its initial value to its steady one as 1 − exp(iδt). The mean of
//! exp(iδt) is φ(z) = (eᶻ − 1)/z with z = iδT. Padé's (1, 2) form of eᶻ keeps its area and its tail without
//! the fringes, and can be integrated across a resonance in closed form.

use num_complex::Complex64;
use std::f64::consts::SQRT_2;

const POLES: [Complex64; 2] = [Complex64::new(2.0, SQRT_2), Complex64::new(2.0, -SQRT_2)];

/// For a stretch of unit length along which δ and the factors are linear: what each end's factor counts.
pub struct Weights {
    /// Of δ times the steady force, in ∫(1 − φ)/δ.
    pub steady: [Complex64; 2],
    /// Of the initial force, in ∫φ.
    pub initial: [Complex64; 2],
}

pub fn weights(detunings: [Complex64; 2], steps: f64) -> Weights {
    let [first, last] = detunings.map(|detuning| Complex64::I * detuning * steps);
    let mut weights = Weights {
        steady: [Complex64::ZERO; 2],
        initial: [Complex64::ZERO; 2],
    };
    for pole in POLES {
        let (start, rise) = (first - pole, (last - first) / (first - pole));
        // ∫dt/(1 + rise·t), and the same times t.
        let [whole, later] = if rise.norm_sqr() < 1e-6 {
            [
                1.0 - rise * (0.5 - rise / 3.0),
                0.5 - rise * (1.0 / 3.0 - rise / 4.0),
            ]
        } else {
            let whole = (1.0 + rise).ln() / rise;
            [whole, (1.0 - whole) / rise]
        };
        let scale = (start * (pole - pole.conj())).inv();
        for (end, share) in [whole - later, later].into_iter().enumerate() {
            weights.steady[end] += Complex64::I * steps * (pole - 3.0) * share * scale;
            weights.initial[end] += (6.0 - pole) * share * scale;
        }
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::PI;

    #[test]
    fn a_resonance_has_the_area_of_a_pole_once_it_has_had_time_to_form() {
        let area = |steps: f64| {
            let Weights { steady, .. } = weights([(-1.0).into(), 1.0.into()], steps);
            -(steady[0] + steady[1]).im
        };
        assert!((2.0 * area(1e5) / PI - 1.0).abs() < 1e-3);
        // Before that, (1 − φ)/δ = −iT/2.
        assert!((area(1e-3) / 0.5e-3 - 1.0).abs() < 1e-3);
    }
}
