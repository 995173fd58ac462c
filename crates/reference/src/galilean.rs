//! One step of PSATD with one current per step: plain, Galilean or comoving. Lengths and times are
//! in units of Δt.

use crate::field_update::{Source, Vector, curl, divergence};
use crate::wide::{Wide, cis, imaginary, sinc, wide};
use ncikit_setup::Psatd;
use std::array::from_fn;

pub struct Galilean {
    pub k: [f64; 3],
    /// v_grid·\[k\].
    pub advection: f64,
    /// −k·v_comoving: the frequency that the current is taken to have during a step.
    pub comoving: f64,
    pub psatd: Psatd,
}

impl Galilean {
    /// The mean of E and B from half a step to one and a half, by Gauss-Legendre quadrature.
    pub fn mean(&self, e: Vector, b: Vector, sources: &[Source]) -> [Wide; 6] {
        const PANELS: usize = 12;
        let mut mean = [wide(0.0); 6];
        for panel in 0..PANELS {
            for (node, weight) in [(-(0.6_f64.sqrt()), 5.0), (0.0, 8.0), (0.6_f64.sqrt(), 5.0)] {
                let (e, b) = self.evolve(
                    0.5 + (panel as f64 + 0.5 + node / 2.0) / PANELS as f64,
                    e,
                    b,
                    sources,
                );
                mean = from_fn(|i| {
                    mean[i] + [e, b][i / 3][i % 3] * wide(weight / (18 * PANELS) as f64)
                });
            }
        }
        mean
    }

    /// The fields after a time t. Lehe et al., Phys. Rev. E 94, 053305, in the notation of WarpX's
    /// `PsatdAlgorithmGalilean.cpp`.
    pub fn evolve(&self, t: f64, e: Vector, b: Vector, sources: &[Source]) -> (Vector, Vector) {
        let (k, omega, comoving) = (self.k, self.advection, self.comoving);
        let psatd = &self.psatd;
        let square: f64 = k.iter().map(|k| k * k).sum();
        let size = square.sqrt();
        // The integral of exp(iλ(t − s)) times the current's own exp(−i·comoving·(s − ½)).
        let integral = |lambda: f64| {
            cis(lambda * t / 2.0 + comoving * (1.0 - t) / 2.0)
                * wide(t * sinc((lambda + comoving) * t / 2.0))
        };
        let shift = cis(omega * t);
        let mut j = sources[1].current;
        if size < 1e-14 {
            return (
                from_fn(|i| shift * e[i] - integral(omega) * j[i]),
                b.map(|b| shift * b),
            );
        }
        let (c, s) = (wide((size * t).cos()), wide(t * sinc(size * t)));
        let x1 = (integral(omega + size) - integral(omega - size)) * imaginary(-0.5 / size);
        let x4 = (integral(omega + size) + integral(omega - size)) * wide(-0.5);

        // The div J that continuity asks for over the whole step.
        let mut before = sources[0].charge;
        let mut implied = (cis(omega / 2.0) * before - cis(-omega / 2.0) * sources[2].charge)
            * wide(1.0 / sinc((omega + comoving) / 2.0));
        // The longitudinal vector with a given divergence.
        let longitudinal =
            |divergence: Wide, i: usize| imaginary(-k[i]) * wide(1.0 / square) * divergence;
        if psatd.current_correction {
            let excess = divergence(k, j) - implied;
            j = from_fn(|i| j[i] - longitudinal(excess, i));
        }
        if !psatd.update_with_rho {
            (before, implied) = (divergence(k, e), divergence(k, j));
        }
        // K²·(X₂ρ′ − T·X₃ρ), arranged so that it has no 0/0 on a fixed grid.
        let charge = shift * before - integral(omega) * implied - shift * c * before - x4 * implied;
        (
            from_fn(|i| {
                shift * (c * e[i] + s * curl(k, b)[i]) + x4 * j[i] + longitudinal(charge, i)
            }),
            from_fn(|i| shift * (c * b[i] - s * curl(k, e)[i]) + x1 * curl(k, j)[i]),
        )
    }
}
