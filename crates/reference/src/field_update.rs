//! One step of each field solver, for one Fourier mode, as the codes write it. Lengths and times
//! are in units of Δt.

use crate::galilean::Galilean;
use crate::leapfrog::Leapfrog;
use crate::substeps::Substeps;
use crate::wide::{Wide, imaginary};
use ncikit_setup::{Gather, JRhom, Setup, Solver, Wavenumber};
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

pub type Vector = [Wide; 3];

/// What the plasma deposits at one time.
#[derive(Clone, Copy, Default)]
pub struct Source {
    pub current: Vector,
    pub charge: Wide,
}

/// i k × v.
pub fn curl(k: [f64; 3], v: Vector) -> Vector {
    from_fn(|i| {
        imaginary(k[(i + 1) % 3]) * v[(i + 2) % 3] - imaginary(k[(i + 2) % 3]) * v[(i + 1) % 3]
    })
}

/// i k·v.
pub fn divergence(k: [f64; 3], v: Vector) -> Wide {
    (0..3).map(|i| imaginary(k[i]) * v[i]).sum()
}

/// The solver at one wavenumber. Its state starts with E and B, and with time averaging ends in
/// their means.
pub enum FieldUpdate {
    Leapfrog(Leapfrog),
    Galilean(Galilean),
    Substeps(Substeps),
}

impl FieldUpdate {
    pub fn new(setup: &Setup, k: Wavenumber) -> Self {
        let vacuum = setup.vacuum();
        let ampere = vacuum.ampere(k).map(|k| k * setup.dt);
        let Solver::Psatd(psatd) = setup.solver.clone() else {
            return Self::Leapfrog(Leapfrog {
                faraday: vacuum.faraday(k).map(|k| k * setup.dt),
                ampere,
                cleaning: setup.cleaning,
                friedman: setup.friedman,
                btis3: (setup.gather == Gather::Btis3).then_some(PI * k[0]),
            });
        };
        let cleaning = setup.cleaning && !psatd.current_correction;
        match psatd.jrhom.or(cleaning.then_some(JRhom::STANDARD)) {
            Some(jrhom) => Self::Substeps(Substeps {
                jrhom,
                cleaning,
                psatd,
                k: ampere,
            }),
            None => Self::Galilean(Galilean {
                k: ampere,
                comoving: -psatd.comoving[0] * TAU * k[0] * setup.dt / setup.grid.cell[0],
                advection: vacuum.advection(k)[0] * setup.grid.velocity[0] * setup.dt,
                psatd,
            }),
        }
    }

    fn averages(&self) -> bool {
        match self {
            Self::Leapfrog(_) => false,
            Self::Galilean(Galilean { psatd, .. }) | Self::Substeps(Substeps { psatd, .. }) => {
                psatd.averaging
            }
        }
    }

    pub fn size(&self) -> usize {
        let means = 6 * usize::from(self.averages());
        match self {
            Self::Leapfrog(leapfrog) => leapfrog.size(),
            Self::Galilean(_) => 6 + means,
            Self::Substeps(_) => 7 + means,
        }
    }

    /// The subintervals in a step, and those over which sources are needed. They are given at the
    /// ends and the middle of each.
    pub fn subintervals(&self) -> (usize, usize) {
        match self {
            Self::Substeps(substeps) => (substeps.jrhom.subintervals, substeps.span()),
            _ => (1, 1),
        }
    }

    /// The E and B that the particles feel.
    pub fn gathered(&self, state: &[Wide]) -> [Wide; 6] {
        match self {
            Self::Leapfrog(leapfrog) => leapfrog.gathered(state),
            _ if self.averages() => from_fn(|i| state[self.size() - 6 + i]),
            _ => from_fn(|i| state[i]),
        }
    }

    pub fn advance(&self, state: &[Wide], sources: &[Source]) -> Vec<Wide> {
        let mut next = match self {
            Self::Leapfrog(leapfrog) => leapfrog.advance(state, sources),
            Self::Galilean(galilean) => {
                let (e, b) = (from_fn(|i| state[i]), from_fn(|i| state[3 + i]));
                let mean = self.averages().then(|| galilean.mean(e, b, sources));
                let (e, b) = galilean.evolve(1.0, e, b, sources);
                [&e[..], &b, &mean.unwrap_or_default()].concat()
            }
            Self::Substeps(substeps) => {
                let (fields, mean) = substeps.advance(from_fn(|i| state[i]), sources);
                [fields, mean].concat()
            }
        };
        next.truncate(self.size());
        next
    }
}
