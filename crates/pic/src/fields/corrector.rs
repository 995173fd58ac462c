//! The first of a box's two transforms, under current correction or Vay's deposit.

use super::local::parts;
use super::spectral::Spectral;
use super::stencil::Stencil;
use crate::domain::Domain;
use ncikit_setup::{Setup, Solver};

/// What a box makes of its own particles' current: centred, matched, corrected and filtered.
pub struct Corrector {
    solver: Spectral,
    staggering: Vec<Stencil>,
    scratch: Vec<f64>,
}

impl Corrector {
    fn scheme(padded: &Setup) -> Setup {
        let mut setup = padded.clone();
        (setup.filter, setup.cleaning) = (parts(&padded.filter).0, false);
        if let Solver::Psatd(psatd) = &mut setup.solver {
            psatd.averaging = false;
        }
        setup
    }

    /// For the set-up of a box with its guard cells.
    pub fn new(padded: &Setup) -> Self {
        let domain = Domain::alone(padded);
        Self {
            solver: Spectral::new(&Self::scheme(padded), &domain),
            staggering: Stencil::current_centering(padded, domain.local),
            scratch: domain.local.zeros_if(padded.current_centering.is_some()),
        }
    }

    pub fn bytes(padded: &Setup) -> f64 {
        let points: f64 = padded.grid.cells.iter().map(|&n| n as f64).product();
        Spectral::bytes(&Self::scheme(padded)) + 8.0 * points
    }

    /// Replaces J, which is followed by ρ at the start and at the end of the step.
    pub fn apply(&mut self, [current @ .., before, after]: &mut [Vec<f64>; 5]) {
        for (stencil, current) in self.staggering.iter().zip(&mut *current) {
            stencil.replace(current, &mut self.scratch);
        }
        self.solver.correct(current, [before, after]);
    }
}
