//! Set-ups and measurements that the tests share.

use ncikit_pic::{Component, Kernel, Options, Precision, Simulation, Start};
use ncikit_setup::{Deposit, Distribution, Grid, Order, Psatd, Setup, Solver, Species};
use num_complex::Complex64;
use std::f64::consts::TAU;

pub const REFERENCE: Options = Options {
    precision: Precision::F64,
    kernel: Kernel::Reference,
    simd: None,
    start: Start::Random,
};

pub const SINGLE: Options = Options {
    precision: Precision::F32,
    kernel: Kernel::Tuned,
    simd: None,
    start: Start::Random,
};

/// Runs a test on this many threads. The tests themselves already run side by side.
pub fn on_threads<R: Send>(threads: usize, test: impl FnOnce() -> R + Send) -> R {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.unwrap().install(test)
}

/// Yee's scheme at 0.9 of its limit, with cold electrons at rest.
pub fn plasma(cell: &[f64], cells: &[usize]) -> Setup {
    let mut setup = Setup::table1();
    setup.grid = Grid::new(cell, cells);
    setup.dt = 0.9 / cell.iter().map(|cell| cell.powi(-2)).sum::<f64>().sqrt();
    setup.species = vec![electrons(cell.len(), 1.0, 0.0)];
    setup
}

/// Two particles per cell on each axis.
pub fn electrons(dims: usize, gamma: f64, spread: f64) -> Species {
    Species {
        per_cell: std::array::from_fn(|axis| if axis < dims { 2 } else { 1 }),
        distribution: Distribution::isotropic(spread),
        ..Species::electrons(gamma, 1.0)
    }
}

/// Two hot species that cross the cells and the tiles in every direction, on oblong cells.
pub fn hot_plasma(cells: &[usize]) -> Setup {
    let dims = cells.len();
    let mut setup = plasma(&[0.2, 0.25, 0.3][..dims], cells);
    let ions = Species {
        u: [-1.0, 0.5, -0.3],
        charge: 2.0,
        mass: 3.0,
        density: 0.3,
        per_cell: [1; 3],
        ..electrons(dims, 1.0, 0.7)
    };
    setup.species = vec![electrons(dims, 1.5, 1.0), ions];
    setup.species[0].per_cell[1..].fill(1);
    setup
}

pub fn psatd(order: Order, current_correction: bool, update_with_rho: bool) -> Solver {
    Solver::Psatd(Psatd {
        order: [order; 3],
        current_correction,
        update_with_rho,
        ..Psatd::default()
    })
}

pub fn collocate(setup: &mut Setup) {
    setup.grid.staggered = false;
    setup.deposit = Deposit::Direct;
}

pub fn run(setup: &Setup, options: Options, steps: u64) -> Simulation {
    let mut simulation = Simulation::new(setup, options).unwrap();
    (0..steps).for_each(|_| simulation.step().unwrap());
    simulation
}

pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values
        .into_iter()
        .map(f64::abs)
        .max_by(f64::total_cmp)
        .unwrap()
}

/// Picks one Fourier mode out of arrays on the grid.
pub struct Probe(Vec<Complex64>);

impl Probe {
    /// `mode` counts whole waves in the box along each axis.
    pub fn new(grid: &Grid, mode: &[usize]) -> Self {
        let points: usize = grid.cells.iter().product();
        let phase = |mut index: usize| {
            let mut turns = 0.0;
            for (&cells, &waves) in grid.cells.iter().zip(mode) {
                turns += (index % cells * waves) as f64 / cells as f64;
                index /= cells;
            }
            Complex64::from_polar(1.0 / points as f64, -TAU * turns)
        };
        Self((0..points).map(phase).collect())
    }

    pub fn amplitude(&self, values: &[f64]) -> Complex64 {
        self.0.iter().zip(values).map(|(z, value)| z * value).sum()
    }

    /// The size of the mode's electric field.
    pub fn electric(&self, simulation: &Simulation) -> f64 {
        let power = |&c: &Component| self.amplitude(simulation.field(c)).norm_sqr();
        Component::ALL[..3].iter().map(power).sum::<f64>().sqrt()
    }
}

/// The least-squares slope of log(amplitude) per sample.
pub fn growth(amplitudes: &[f64]) -> f64 {
    let middle = (amplitudes.len() - 1) as f64 / 2.0;
    let times = (0..amplitudes.len()).map(|i| i as f64 - middle);
    let moment: f64 = times.clone().zip(amplitudes).map(|(t, a)| t * a.ln()).sum();
    moment / times.map(|t| t * t).sum::<f64>()
}

/// Seeds some modes of E, and fits each one's growth per step over the last third of a run.
pub fn seeded_growth(
    setup: &Setup,
    options: Options,
    modes: &[&[usize]],
    seed: f64,
    steps: usize,
) -> Vec<f64> {
    let grid = &setup.grid;
    let mut simulation = run(setup, options, 0);
    for (phase, &component) in Component::ALL[..3].iter().enumerate() {
        let waves = |x: [f64; 3]| {
            let turns = |mode: &[usize], a: usize| {
                mode[a] as f64 * x[a] / (grid.cell[a] * grid.cells[a] as f64)
            };
            let wave = |mode: &&[usize]| {
                (TAU * (0..mode.len()).map(|a| turns(mode, a)).sum::<f64>() + phase as f64).cos()
            };
            seed * modes.iter().map(wave).sum::<f64>()
        };
        simulation.perturb_field(component, waves).unwrap();
    }
    let probes: Vec<_> = modes.iter().map(|mode| Probe::new(grid, mode)).collect();
    let mut histories = vec![Vec::new(); modes.len()];
    for step in 0..steps {
        simulation.step().unwrap();
        if 3 * step >= 2 * steps {
            for (history, probe) in histories.iter_mut().zip(&probes) {
                history.push(probe.electric(&simulation));
            }
        }
    }
    histories.iter().map(|history| growth(history)).collect()
}
