//! One step of each field solver, for one Fourier mode, as the codes write it. Lengths and times
//! are in units of Δt.

use crate::wide::{Wide, cis, imaginary, sinc, wide};
use ncikit_setup::{Psatd, Setup, Solver, Wavenumber};
use std::array::from_fn;

pub type Vector = [Wide; 3];

/// What the plasma deposits during a step.
#[derive(Default)]
pub struct Sources {
    /// At the half step.
    pub current: Vector,
    pub charge_before: Wide,
    pub charge_after: Wide,
}

/// i k × v.
fn curl(k: [f64; 3], v: Vector) -> Vector {
    from_fn(|i| {
        imaginary(k[(i + 1) % 3]) * v[(i + 2) % 3] - imaginary(k[(i + 2) % 3]) * v[(i + 1) % 3]
    })
}

/// i k·v.
fn divergence(k: [f64; 3], v: Vector) -> Wide {
    (0..3).map(|i| imaginary(k[i]) * v[i]).sum()
}

/// The solver at one wavenumber.
pub struct FieldUpdate {
    faraday: [f64; 3],
    ampere: [f64; 3],
    /// v_grid·\[k\].
    advection: f64,
    psatd: Option<Psatd>,
}

impl FieldUpdate {
    pub fn new(setup: &Setup, k: Wavenumber) -> Self {
        let vacuum = setup.vacuum();
        Self {
            faraday: vacuum.faraday(k).map(|k| k * setup.dt),
            ampere: vacuum.ampere(k).map(|k| k * setup.dt),
            advection: vacuum.advection(k)[0] * setup.grid.velocity[0] * setup.dt,
            psatd: if let Solver::Psatd(psatd) = &setup.solver {
                Some(psatd.clone())
            } else {
                None
            },
        }
    }

    /// E and B one step on, both at whole steps.
    pub fn advance(&self, e: Vector, b: Vector, sources: &Sources) -> (Vector, Vector) {
        if let Some(psatd) = &self.psatd {
            return self.advance_psatd(psatd, e, b, sources);
        }
        let half_faraday =
            |b: Vector, e: Vector| from_fn(|i| b[i] - wide(0.5) * curl(self.faraday, e)[i]);
        let b = half_faraday(b, e);
        let e = from_fn(|i| e[i] + curl(self.ampere, b)[i] - sources.current[i]);
        (e, half_faraday(b, e))
    }

    /// Lehe et al., Phys. Rev. E 94, 053305, in the notation of WarpX's `PsatdAlgorithmGalilean.cpp`.
    fn advance_psatd(
        &self,
        psatd: &Psatd,
        e: Vector,
        b: Vector,
        sources: &Sources,
    ) -> (Vector, Vector) {
        let (k, omega) = (self.ampere, self.advection);
        let square: f64 = k.iter().map(|k| k * k).sum();
        let size = square.sqrt();
        // The mean of exp(iλs) over the step.
        let mean = |lambda: f64| cis(lambda / 2.0) * wide(sinc(lambda / 2.0));
        let shift = cis(omega);
        let mut j = sources.current;
        if size < 1e-14 {
            return (
                from_fn(|i| shift * e[i] - mean(omega) * j[i]),
                b.map(|b| shift * b),
            );
        }
        let (c, s) = (wide(size.cos()), wide(sinc(size)));
        let x1 = (mean(omega + size) - mean(omega - size)) * imaginary(-0.5 / size);
        let x4 = (mean(omega + size) + mean(omega - size)) * wide(-0.5);

        // The div J that continuity asks for: ρ′ = shift·ρ − mean(Ω)·div J.
        let implied = |before: Wide, after: Wide| {
            (shift * before - after) * cis(-omega / 2.0) * wide(1.0 / sinc(omega / 2.0))
        };
        // The longitudinal vector with a given divergence.
        let longitudinal =
            |divergence: Wide, i: usize| imaginary(-k[i]) * wide(1.0 / square) * divergence;
        let (mut before, mut after) = (sources.charge_before, sources.charge_after);
        if psatd.current_correction {
            let excess = divergence(k, j) - implied(before, after);
            j = from_fn(|i| j[i] - longitudinal(excess, i));
        }
        if !psatd.update_with_rho {
            before = divergence(k, e);
            after = shift * before - mean(omega) * divergence(k, j);
        }
        // K²·(X₂ρ′ − T·X₃ρ), arranged so that it has no 0/0 on a fixed grid.
        let charge = after - shift * c * before - x4 * implied(before, after);
        (
            from_fn(|i| {
                shift * (c * e[i] + s * curl(k, b)[i]) + x4 * j[i] + longitudinal(charge, i)
            }),
            from_fn(|i| shift * (c * b[i] - s * curl(k, e)[i]) + x1 * curl(k, j)[i]),
        )
    }
}
