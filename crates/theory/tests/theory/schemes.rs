//! Seeded leapfrog set-ups, and short ways to ask the paper's models.

use ncikit_setup::{Compensator, Deposit, Gather, Grid, Setup, Solver, Species, Wavenumber};
use ncikit_theory::modes::Modes;
use ncikit_theory::{Model, Options, Relation};
use std::array::from_fn;

pub fn model(model: Model) -> Options {
    Options {
        model,
        ..Options::default()
    }
}

/// The paper's tensor with every time alias and every transverse one.
pub fn whole_sums(aliases: usize) -> Options {
    let all = Some(Options::ALL);
    Options {
        aliases: Some(aliases),
        time_aliases: all,
        transverse_aliases: all,
        ..model(Model::Paper)
    }
}

/// Γ/ωp at a wavenumber, for ωp = 1.
pub fn growth(setup: &Setup, options: Options, k: Wavenumber) -> f64 {
    Relation::new(setup, options)
        .unwrap()
        .growth(k)
        .growth_per_step
        / setup.dt
}

/// The NCI's peak Γ/ωp, for ωp = 1.
pub fn peak(setup: &Setup, options: Options) -> f64 {
    let peaks = Relation::new(setup, options).unwrap().peaks();
    peaks
        .nci
        .first()
        .map_or(0.0, |peak| peak.root.growth_per_step / setup.dt)
}

pub struct Seeded(fastrand::Rng);

impl Seeded {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn unit(&mut self) -> f64 {
        self.0.f64()
    }

    pub fn log(&mut self, low: f64, high: f64) -> f64 {
        low * (high / low).powf(self.unit())
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.0.usize(..choices.len())].clone()
    }

    pub fn wavenumber(&mut self, setup: &Setup) -> Wavenumber {
        from_fn(|axis| {
            let any = 0.5 * self.unit();
            if axis < setup.dims() {
                self.pick(&[0.0, 0.5, any, any, any, any, any, any])
            } else {
                0.0
            }
        })
    }

    pub fn resonant_wavenumber(&mut self, setup: &Setup) -> Wavenumber {
        let anywhere = self.wavenumber(setup);
        let resonances = Modes::new(setup, 1).resonances(anywhere[2], 6).unwrap();
        let points: Vec<_> = resonances
            .iter()
            .flat_map(|resonance| &resonance.points)
            .collect();
        if points.is_empty() {
            anywhere
        } else {
            self.pick(&points).0
        }
    }
}

/// Any scheme that the paper's models take, within its Courant limit.
pub fn leapfrog(random: &mut Seeded) -> Setup {
    let dims = random.pick(&[1, 2, 2, 3]);
    let oblong = random.pick(&[1.0, 3.0, 30.0]);
    let cell: Vec<f64> = (0..dims)
        .map(|axis| {
            if axis == 0 {
                0.1
            } else {
                0.1 * random.log(1.0 / oblong, oblong)
            }
        })
        .collect();
    let cells: Vec<usize> = (0..dims)
        .map(|_| random.log(4.0, if dims == 3 { 60.0 } else { 300.0 }) as usize)
        .collect();
    let tuned = Solver::Ckc {
        theta: Some([0.7, 0.06, 0.015]),
    };
    let mut setup = Setup {
        grid: Grid::new(&cell, &cells),
        solver: random.pick(&[
            Solver::Yee,
            Solver::Ckc { theta: None },
            tuned,
            Solver::FOURTH_ORDER,
            Solver::Pstd,
        ]),
        gather: random.pick(&[
            Gather::Uniform,
            Gather::Galerkin,
            Gather::CENTERED,
            Gather::Centered { order: [6; 3] },
        ]),
        deposit: random.pick(&[Deposit::Direct, Deposit::Esirkepov]),
        shape: random.pick(&[1, 1, 2, 3, 4]),
        ..Setup::table1()
    };
    if matches!(setup.solver, Solver::Yee | Solver::Pstd) && random.unit() < 0.4 {
        (setup.grid.staggered, setup.deposit) = (false, Deposit::Direct);
    }
    let spectral = setup.solver.is_spectral();
    for filter in [&mut setup.filter, &mut setup.field_filter] {
        if random.unit() < 0.25 {
            filter.passes[..dims].fill_with(|| random.pick(&[0, 1, 4]));
            filter.compensator = random.pick(&[
                Compensator::None,
                Compensator::Matched,
                Compensator::Weight(5.0),
            ]);
            filter.gaussian = random.pick(&[None, Some(0.9)]).filter(|_| spectral);
            filter.cutoff = random.pick(&[None, Some(0.9)]).filter(|_| spectral);
        }
    }
    let (limit, any) = (setup.courant_step(), 0.2 + 0.8 * random.unit());
    setup.dt = random.pick(&[any * limit, any * limit, 0.999 * limit, limit.min(0.05)]);
    let gamma = random.log(1.01, 1e5);
    let mut electrons =
        Species::electrons(gamma, gamma * (random.log(1e-4, 2.0) / setup.dt).powi(2));
    electrons.u[0] *= random.pick(&[1.0, -1.0]);
    setup.species = vec![electrons];
    setup.validate().unwrap();
    setup
}
