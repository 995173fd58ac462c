//! What the shape, the filters and time averaging leave of a wave along one axis.

use std::f64::consts::TAU;

use ncikit_deck::Problem;
use ncikit_setup::{Field, Setup, Solver, sinc};

/// With a moving window the plasma wave travels with the window, so that along the drift the boost
/// stretches it by γ(1 + β).
pub(super) fn stretch(problem: &Problem) -> f64 {
    let gamma = problem.gamma();
    (problem.window).map_or(1.0, |_| gamma + (gamma * gamma - 1.0).sqrt())
}

/// A wave along one axis, in the units of the set-ups.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub axis: usize,
    pub wavenumber: f64,
    /// That of a laser is lower in the plasma than where it is launched.
    pub at_particles: f64,
    /// Of its E.
    pub component: usize,
}

impl Scale {
    pub fn along(axis: usize, wavenumber: f64) -> Self {
        Self {
            axis,
            wavenumber,
            at_particles: wavenumber,
            component: 1,
        }
    }

    /// As a fraction of k_g.
    fn on_grid(self, setup: &Setup, wavenumber: f64) -> [f64; 3] {
        let mut k = [0.0; 3];
        k[self.axis] = (wavenumber * setup.grid.cell[self.axis] / TAU).min(0.45);
        k
    }

    /// In the deposit, and again in the gather.
    pub fn through_shape(self, setup: &Setup) -> f64 {
        let phase = self.on_grid(setup, self.at_particles)[self.axis] * TAU / 2.0;
        sinc(phase).powi(2 * setup.shape as i32 + 2)
    }

    pub fn through_current_filter(self, setup: &Setup) -> f64 {
        let k = self.on_grid(setup, self.wavenumber);
        setup.filter.response(&setup.grid, k).max(f64::MIN_POSITIVE)
    }

    /// The current's filter, the corrector and time averaging.
    pub fn through_filters(self, setup: &Setup) -> f64 {
        (self.through_current_filter(setup) * self.before_gather(setup)).max(f64::MIN_POSITIVE)
    }

    /// What a particle feels of it.
    pub fn gathered(self, setup: &Setup) -> f64 {
        let k = self.on_grid(setup, self.at_particles);
        let filter = setup.field_filter.response(&setup.grid, k);
        filter * self.before_gather(setup) * self.through_shape(setup).sqrt()
    }

    fn before_gather(self, setup: &Setup) -> f64 {
        let along = self.on_grid(setup, self.at_particles)[0];
        let corrector = setup.corrector_response(Field::Electric, self.component, along);
        let phase = self.wavenumber * (1.0 + setup.grid.velocity[self.axis].abs()) * setup.dt / 2.0;
        let averaging = match &setup.solver {
            Solver::Psatd(psatd) if psatd.averaging && psatd.jrhom.is_some() => sinc(2.0 * phase),
            Solver::Psatd(psatd) if psatd.averaging => sinc(phase),
            _ => 1.0,
        };
        corrector.min(1.0) * averaging.abs()
    }
}
