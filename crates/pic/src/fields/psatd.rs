//! One mode's step under PSATD: Maxwell's equations integrated exactly, with J held constant on
//! the grid or, by the comoving solver, turned as exp(i k·v t).
//!
//! This is the update of Lehe et al., Phys. Rev. E 94, 053305, with the options of WarpX's
//! `PsatdAlgorithmGalilean.cpp` and `PsatdAlgorithmComoving.cpp`. It is split along and across k,
//! which leaves no 0/0 at the light cone. With K = |\[k\]| and Ω = \[k\]·v_grid, each part of the
//! field turns as exp(iwt), with w = Ω or Ω ± K.

use super::mode::{Vector, curl, dot};
use ncikit_setup::{Psatd, sinc};
use num_complex::Complex64;
use std::array::from_fn;

const I: Complex64 = Complex64::I;

/// The factors on the three parts of a field, or of a current.
struct Factors {
    /// For w = Ω.
    still: Complex64,
    /// The half sum of those for Ω ± K. For the field it is WarpX's T·C, and for the current −X4.
    cos: Complex64,
    /// Their difference over 2iK: T·S, or X1.
    sin_over_k: Complex64,
}

impl Factors {
    fn new(norm: f64, advection: f64, factor: impl Fn(f64) -> Complex64) -> Self {
        let (above, below) = (factor(advection + norm), factor(advection - norm));
        Self {
            still: factor(advection),
            cos: (above + below) / 2.0,
            // At K = 0 it multiplies k.
            sin_over_k: if norm == 0.0 {
                Complex64::ZERO
            } else {
                (above - below) / (2.0 * I * norm)
            },
        }
    }
}

/// Takes the fields at the start of a step, and the step's sources, to later fields.
pub struct Propagator {
    field: Factors,
    current: Factors,
}

impl Propagator {
    /// To the end of the step. `comoving` is k·v_comoving.
    pub fn step(k: [f64; 3], advection: f64, comoving: f64, dt: f64) -> Self {
        let norm = k.iter().map(|k| k * k).sum::<f64>().sqrt();
        Self {
            field: Factors::new(norm, advection, |w| Complex64::cis(w * dt)),
            current: Factors::new(norm, advection, |w| {
                Complex64::cis(w * dt / 2.0) * dt * sinc((w - comoving) * dt / 2.0)
            }),
        }
    }

    /// To the mean from Δt/2 to 3Δt/2 (Shapoval et al., Phys. Rev. E 104, 055311).
    pub fn mean(k: [f64; 3], advection: f64, dt: f64) -> Self {
        let norm = k.iter().map(|k| k * k).sum::<f64>().sqrt();
        let field = |w: f64| Complex64::cis(w * dt) * sinc(w * dt / 2.0);
        let current = |w: f64| match w * dt {
            angle if angle.abs() < 1e-5 => dt * (1.0 + I * angle * (13.0 / 24.0)),
            _ => (field(w) - 1.0) / (I * w),
        };
        Self {
            field: Factors::new(norm, advection, field),
            current: Factors::new(norm, advection, current),
        }
    }

    /// The div J that the change in ρ over this step implies.
    fn implied(&self, [rho, rho_next]: [Complex64; 2]) -> Complex64 {
        (self.field.still * rho - rho_next) / self.current.still
    }

    /// The current with that divergence.
    pub fn corrected(&self, k: [f64; 3], j: Vector, charge: [Complex64; 2]) -> Vector {
        let k_squared: f64 = k.iter().map(|k| k * k).sum();
        if k_squared == 0.0 {
            return j;
        }
        let change = (-I * self.implied(charge) - dot(k, j)) / k_squared;
        from_fn(|c| j[c] + change * k[c])
    }

    /// The later (E, B), given ρ at the start and at the end of the step that `step` takes.
    pub fn advance(
        &self,
        step: &Self,
        options: &Psatd,
        k: [f64; 3],
        [e, b]: [Vector; 2],
        j: Vector,
        [rho, rho_next]: [Complex64; 2],
    ) -> [Vector; 2] {
        let Self { field, current } = self;
        let (curl_e, curl_b, curl_j) = (curl(k, e), curl(k, b), curl(k, j));
        let b = from_fn(|c| {
            field.cos * b[c] - field.sin_over_k * curl_e[c] + current.sin_over_k * curl_j[c]
        });
        let mut next =
            from_fn(|c| field.cos * e[c] + field.sin_over_k * curl_b[c] - current.cos * j[c]);

        // That is right across k. Along it, the options say what the divergence of E becomes.
        let k_squared: f64 = k.iter().map(|k| k * k).sum();
        if k_squared > 0.0 {
            let (div_e, div_j) = (I * dot(k, e), I * dot(k, j));
            let implied = || step.implied([rho, rho_next]);
            let div_next = if options.update_with_rho {
                let implied = implied();
                let excess = if options.current_correction {
                    Complex64::ZERO
                } else {
                    div_j - implied
                };
                field.still * rho - current.still * implied + field.cos * (div_e - rho)
                    - current.cos * excess
            } else {
                field.still * div_e
                    - current.still
                        * if options.current_correction {
                            implied()
                        } else {
                            div_j
                        }
            };
            let change = (-I * div_next - dot(k, next)) / k_squared;
            next = from_fn(|c| next[c] + change * k[c]);
        }
        [next, b]
    }
}
