//! The same plasma without a grid: the growth that is physical.
//!
//! It is the kinetic relation on a grid so fine that its errors do not show, without aliases.

use super::{Effort, Kinetic, Population, Wanted};
use crate::Root;
use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Deposit, Grid, Psatd, Pusher, Setup, Solver, Wavenumber};
use std::f64::consts::TAU;

/// The cells and steps of that grid in one of the set-up's.
const FINER: f64 = 256.0;

pub struct Continuum {
    /// The plasma has no energy to feed a physical instability. A root that grows here is then a
    /// quadrature's error, and so is its like on the grid.
    pub is_in_equilibrium: bool,
    relation: Kinetic,
    /// k_g·v_grid·Δt on each axis.
    advection: Vector,
}

impl Continuum {
    pub fn new(setup: &Setup, kinetic: &Kinetic) -> Self {
        let populations = &kinetic.populations;
        let is_in_equilibrium = populations
            .iter()
            .all(|own| own.is_thermal() && own.momenta.drift == populations[0].momenta.drift);
        let cell: Vec<f64> = setup.grid.cell.iter().map(|cell| cell / FINER).collect();
        let fine = Setup {
            grid: Grid {
                staggered: false,
                ..Grid::new(&cell, &setup.grid.cells)
            },
            dt: setup.dt / FINER,
            solver: Solver::Psatd(Psatd {
                current_correction: true,
                ..Psatd::default()
            }),
            deposit: Deposit::Direct,
            pusher: Pusher::Vay,
            species: setup.species.clone(),
            background: setup.background,
            ..Setup::default()
        };
        let resolution = kinetic.resolution / FINER;
        let populations = Population::all(&fine, resolution);
        let inverse_cell = setup.grid.inverse_cell();
        Self {
            is_in_equilibrium,
            relation: Kinetic::resolved_to(
                resolution / 2.0,
                &fine,
                0,
                populations,
                kinetic.instruction_set,
            ),
            advection: std::array::from_fn(|axis| {
                TAU * setup.dt * inverse_cell[axis] * setup.grid.velocity[axis]
            }),
        }
    }

    /// The roots that grow by more than `floor` per step, fastest first, as the set-up's grid sees them.
    /// Every density is taken times `density`.
    pub fn roots(&self, k: Wavenumber, density: f64, floor: f64, effort: Effort) -> Vec<Root> {
        let solution = self.relation.solve_thinned(
            vector::scale(k, FINER.recip()),
            density,
            floor / FINER,
            Wanted::All,
            effort,
        );
        let seen = |root: &Root| Root {
            growth_per_step: root.growth_per_step * FINER,
            frequency_per_step: root.frequency_per_step * FINER - vector::dot(k, self.advection),
        };
        solution.roots.iter().map(seen).collect()
    }
}
