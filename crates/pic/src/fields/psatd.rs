//! One mode's step under PSATD: Maxwell's equations integrated exactly, with J held constant on
//! the grid.
//!
//! This is the update of Lehe et al., Phys. Rev. E 94, 053305, with the options of WarpX's
//! `PsatdAlgorithmGalilean.cpp`. It is split along and across k, which leaves no 0/0 at the light
//! cone. With K = |\[k\]| and Ω = \[k\]·v_grid, I(w) = ∫₀^Δt exp(iwt) dt.

use super::spectral::{Vector, curl, dot};
use ncikit_setup::Psatd;
use num_complex::Complex64;
use std::array::from_fn;

const I: Complex64 = Complex64::I;

pub struct Propagator {
    /// T = exp(iΩΔt).
    shift: Complex64,
    /// cos KΔt.
    cos: f64,
    /// sin(KΔt)/K.
    sin_over_k: f64,
    /// I(Ω).
    integral: Complex64,
    /// ∫ exp(iΩt) cos Kt dt, which is WarpX's −X4.
    cos_integral: Complex64,
    /// ∫ exp(iΩt) sin(Kt)/K dt, which is WarpX's X1.
    sin_integral: Complex64,
}

impl Propagator {
    pub fn new(k: [f64; 3], advection: f64, dt: f64) -> Self {
        let norm = k.iter().map(|k| k * k).sum::<f64>().sqrt();
        let sinc = |x: f64| if x == 0.0 { 1.0 } else { x.sin() / x };
        let integral = |w: f64| Complex64::cis(w * dt / 2.0) * dt * sinc(w * dt / 2.0);
        let (above, below) = (integral(advection + norm), integral(advection - norm));
        Self {
            shift: Complex64::cis(advection * dt),
            cos: (norm * dt).cos(),
            sin_over_k: dt * sinc(norm * dt),
            integral: integral(advection),
            cos_integral: (above + below) / 2.0,
            // At K = 0 it multiplies k.
            sin_integral: if norm == 0.0 {
                Complex64::ZERO
            } else {
                (above - below) / (2.0 * I * norm)
            },
        }
    }

    /// Advances (E, B), given ρ at the start and at the end of the step.
    pub fn advance(
        &self,
        options: &Psatd,
        k: [f64; 3],
        [e, b]: [Vector; 2],
        j: Vector,
        [rho, rho_next]: [Complex64; 2],
    ) -> [Vector; 2] {
        let (diagonal, coupling) = (self.shift * self.cos, self.shift * self.sin_over_k);
        let (curl_e, curl_b, curl_j) = (curl(k, e), curl(k, b), curl(k, j));
        let b = from_fn(|c| diagonal * b[c] - coupling * curl_e[c] + self.sin_integral * curl_j[c]);
        let mut next =
            from_fn(|c| diagonal * e[c] + coupling * curl_b[c] - self.cos_integral * j[c]);

        // That is right across k. Along it, the options say what the divergence of E becomes.
        let k_squared: f64 = k.iter().map(|k| k * k).sum();
        if k_squared > 0.0 {
            let (div_e, div_j) = (I * dot(k, e), I * dot(k, j));
            let div_next = match (options.update_with_rho, options.current_correction) {
                (false, false) => self.shift * div_e - self.integral * div_j,
                (false, true) => rho_next + self.shift * (div_e - rho),
                (true, true) => rho_next + diagonal * (div_e - rho),
                (true, false) => {
                    let discontinuity = div_j + (rho_next - self.shift * rho) / self.integral;
                    rho_next + diagonal * (div_e - rho) - self.cos_integral * discontinuity
                }
            };
            let change = (-I * div_next - dot(k, next)) / k_squared;
            next = from_fn(|c| next[c] + change * k[c]);
        }
        [next, b]
    }
}
