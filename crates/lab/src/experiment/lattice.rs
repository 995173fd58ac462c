//! How many particles a cold plasma needs, and what a measurement costs.
//!
//! The theory is for a continuous plasma. A lattice of n particles per cell cannot tell alias ν from
//! ν ± n, which moves a growth rate by about 1/n² with linear shapes and by less with smoother ones.

use ncikit_setup::{Deposit, Filter, Gather, Pass, Setup, Solver};

use super::beams::is_warm;

/// From the most particles to the fewest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lattice {
    /// To settle a disagreement.
    Finest,
    Fine,
    Medium,
    Coarse,
}

impl Lattice {
    /// Particles per cell along an axis on which they stand still. The numbers are even, because a
    /// particle in the middle of a cell would sit on a kink of the staggered splines.
    fn across(self, shape: usize) -> usize {
        let by_lattice = match shape {
            1 => [12, 8, 6, 4],
            2 => [10, 6, 4, 2],
            _ => [8, 4, 4, 2],
        };
        by_lattice[self as usize]
    }

    /// The fewest particles per cell along the drift. A resonance picks out one alias by its
    /// frequency, so it needs few. Growth off resonance feels all the aliases that the lattice merges.
    fn fewest_along(self, setup: &Setup, resonant: bool) -> usize {
        let by_lattice = match (setup.dims(), smoothness(setup), resonant) {
            (1, ..) => [64, 32, 16, 8],
            (_, 1, false) => [19, 11, 7, 5],
            _ => [7, 3, 3, 2],
        };
        by_lattice[self as usize]
    }

    /// Particles per cell along the drift. Ones that cross `cells_per_step` visit new places in the
    /// cell at each step, so the `fewest` will do, unless the lattice soon falls onto itself again.
    fn along(self, shape: usize, fewest: usize, cells_per_step: f64) -> usize {
        let places_visited = |count: usize| {
            let repeats = |steps: &usize| {
                let sites = (steps * count) as f64 * cells_per_step;
                (sites - sites.round()).abs() < 0.08
            };
            count * (1..8).find(repeats).unwrap_or(8)
        };
        let across = self.across(shape);
        (fewest..=across)
            .find(|&count| places_visited(count) > across)
            .unwrap_or(fewest.max(across + 1))
    }

    /// `setup` in a box of `cells`, with this many particles, for modes that are `resonant` or not.
    pub fn fill(self, setup: &Setup, cells: &[usize], resonant: bool) -> Setup {
        let fewest = self.fewest_along(setup, resonant);
        let shape = smoothness(setup);
        let mut setup = setup.clone();
        setup.grid.cells = cells.to_vec();
        for species in &mut setup.species {
            let cells_per_step =
                (species.velocity()[0] - setup.grid.velocity[0]) * setup.dt / setup.grid.cell[0];
            species.per_cell = [
                self.along(shape, fewest, cells_per_step),
                self.across(shape),
                self.across(shape),
            ];
            species.per_cell[cells.len()..].fill(1);
        }
        setup
    }
}

/// The shape that needs as many particles. The WT gather takes a spline of one order less.
fn smoothness(setup: &Setup) -> usize {
    (setup.shape - usize::from(setup.gather == Gather::Wt)).max(1)
}

/// `setup` with its cold particles along the drift tripled for as long as the run takes less than `work`.
/// Fast growth has broad resonances, which a lattice disturbs most, but it also makes runs cheap.
pub fn topped_up(mut setup: Setup, work: f64) -> Setup {
    const PLENTY: usize = 50;
    let is_sparse = |setup: &Setup| {
        let mut cold = setup.species.iter().filter(|species| !is_warm(species));
        cold.any(|species| species.per_cell[0] < PLENTY)
    };
    while is_sparse(&setup) && 3.0 * work_per_step(&setup) * (setup.steps as f64) < work {
        let cold = setup.species.iter_mut().filter(|species| !is_warm(species));
        cold.for_each(|species| species.per_cell[0] *= 3);
    }
    setup
}

/// Roughly what a step costs, in pushes of one linear particle in 2D. It counts operations and
/// never reads a clock, so that a plan is the same on every machine.
pub fn work_per_step(setup: &Setup) -> f64 {
    const OVERHEAD: f64 = 1000.0;
    let cells: f64 = setup.grid.cells.iter().map(|&n| n as f64).product();
    let points = (setup.shape as f64 + 1.0).powi(setup.dims() as i32);
    let segments = if setup.deposit == Deposit::Villasenor {
        1.4
    } else {
        1.0
    };
    let gather = if setup.gather == Gather::Wt { 1.5 } else { 1.0 };
    // Each further deposit of J and ρ costs about as much as a plain step.
    let deposits = match &setup.solver {
        Solver::Psatd(psatd) => psatd
            .jrhom
            .map_or(1 + usize::from(setup.cleaning), |jrhom| {
                let each = jrhom.current.samples().len().max(2) - 1;
                1 + each * jrhom.subintervals * (1 + usize::from(psatd.averaging))
            }),
        _ => 1,
    } as f64;
    let per_particle = deposits * segments * gather * (0.5 + points / 8.0);
    let per_cell = if setup.solver.is_spectral() || setup.matches_current() {
        10.0 * deposits
    } else {
        2.0
    };
    let particles = ncikit_pic::particle_count(setup) as f64;
    // Boxes that prepare their own current sort their particles, and take more transforms.
    let (sorting, transforms) = if ncikit_pic::prepare_current(setup) {
        (2.0, 1.5)
    } else {
        (1.0, 1.0)
    };
    OVERHEAD
        + particles * per_particle * sorting
        + transformed_points(setup) * per_cell * transforms
        + filtering_work(setup, cells)
}

/// The cells, with the guards of each box.
fn transformed_points(setup: &Setup) -> f64 {
    let along = |(axis, &cells): (usize, &usize)| {
        let guards = setup.local_transform().map_or(0.0, |local| {
            2.0 * local.guards[axis] as f64 * cells.div_ceil(local.cells[axis]) as f64
        });
        cells as f64 + guards
    };
    setup.grid.cells.iter().enumerate().map(along).product()
}

/// A finite-difference solver takes its filters one pass at a time, each with an exchange of guards:
/// three components of J, and six of the gathered fields. A spectral one multiplies each mode once.
fn filtering_work(setup: &Setup, cells: f64) -> f64 {
    const PER_PASS: f64 = 40.0;
    const PER_CELL_AND_TAP: f64 = 0.035;
    if setup.solver.is_spectral() {
        return 0.0;
    }
    let of = |filter: &Filter| -> f64 {
        let each = |pass: Pass| {
            let taps = (1 + 2 * pass.axes.len() * pass.sides.len()) as f64;
            pass.repeats as f64 * (PER_PASS + PER_CELL_AND_TAP * taps * cells)
        };
        filter.stages(setup.dims()).into_iter().map(each).sum()
    };
    of(&setup.filter) + 2.0 * of(&setup.field_filter)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lattice_that_repeats_gets_more_particles() {
        let along = |cells_per_step| Lattice::Fine.along(1, 3, cells_per_step);
        assert_eq!(
            [along(0.636), along(0.5), along(1.0), along(0.0)],
            [3, 5, 9, 9]
        );
    }
}
