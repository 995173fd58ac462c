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
    /// −k·v_comoving: the frequency that the current is taken to have during a step.
    comoving: f64,
    psatd: Option<Psatd>,
}

impl FieldUpdate {
    pub fn new(setup: &Setup, k: Wavenumber) -> Self {
        let vacuum = setup.vacuum();
        let comoving = if let Solver::Psatd(psatd) = &setup.solver {
            psatd.comoving[0]
        } else {
            0.0
        };
        Self {
            comoving: -comoving * std::f64::consts::TAU * k[0] * setup.dt / setup.grid.cell[0],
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
            return self.evolve(psatd, 1.0, e, b, sources);
        }
        let half_faraday =
            |b: Vector, e: Vector| from_fn(|i| b[i] - wide(0.5) * curl(self.faraday, e)[i]);
        let b = half_faraday(b, e);
        let e = from_fn(|i| e[i] + curl(self.ampere, b)[i] - sources.current[i]);
        (e, half_faraday(b, e))
    }

    pub fn averages(&self) -> bool {
        self.psatd.as_ref().is_some_and(|psatd| psatd.averaging)
    }

    /// The mean of E and B from half a step to one and a half, by Gauss-Legendre quadrature.
    pub fn mean(&self, e: Vector, b: Vector, sources: &Sources) -> [Wide; 6] {
        const PANELS: usize = 12;
        let psatd = self.psatd.as_ref().expect("only PSATD averages");
        let mut mean = [wide(0.0); 6];
        for panel in 0..PANELS {
            for (node, weight) in [(-(0.6_f64.sqrt()), 5.0), (0.0, 8.0), (0.6_f64.sqrt(), 5.0)] {
                let (e, b) = self.evolve(
                    psatd,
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
    fn evolve(
        &self,
        psatd: &Psatd,
        t: f64,
        e: Vector,
        b: Vector,
        sources: &Sources,
    ) -> (Vector, Vector) {
        let (k, omega, comoving) = (self.ampere, self.advection, self.comoving);
        let square: f64 = k.iter().map(|k| k * k).sum();
        let size = square.sqrt();
        // The integral of exp(iλ(t − s)) times the current's own exp(−i·comoving·(s − ½)).
        let integral = |lambda: f64| {
            cis(lambda * t / 2.0 + comoving * (1.0 - t) / 2.0)
                * wide(t * sinc((lambda + comoving) * t / 2.0))
        };
        let shift = cis(omega * t);
        let mut j = sources.current;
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
        let mut before = sources.charge_before;
        let mut implied = (cis(omega / 2.0) * before - cis(-omega / 2.0) * sources.charge_after)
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
