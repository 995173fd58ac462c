//! The benchmark's set-ups, and the timing of whole steps.

use ncikit_pic::{Error, Options, Simulation, particle_count};
use ncikit_setup::{Grid, Setup, Species};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::array::from_fn;
use std::fmt;
use std::time::Instant;

#[derive(Clone, Copy)]
pub struct Case {
    pub dims: usize,
    pub shape: usize,
}

impl Case {
    pub const ALL: [Self; 4] = [
        Self { dims: 2, shape: 1 },
        Self { dims: 2, shape: 3 },
        Self { dims: 3, shape: 1 },
        Self { dims: 3, shape: 3 },
    ];

    pub fn names(self) -> [&'static str; 2] {
        [
            ["2d", "3d"][self.dims - 2],
            ["linear", "cubic"][self.shape / 2],
        ]
    }

    /// Table 1 of Xu et al. 2013 as a pair plasma, or its like on 64³ cells.
    pub fn setup(self) -> Setup {
        let mut setup = Setup::table1();
        if self.dims == 3 {
            setup.grid = Grid::new(&[0.1; 3], &[64; 3]);
            setup.dt = setup.courant_step() * 0.9;
        }
        let electrons = Species {
            per_cell: if self.dims == 2 { [4, 4, 1] } else { [2; 3] },
            ..Species::electrons(50.0, 0.5)
        };
        let positrons = Species {
            name: "positrons".into(),
            charge: 1.0,
            ..electrons.clone()
        };
        (setup.shape, setup.species) = (self.shape, vec![electrons, positrons]);
        setup
    }

    /// The same in eight tiles.
    pub fn small_setup(self) -> Setup {
        let mut setup = self.setup();
        setup.grid.cells = if self.dims == 2 {
            vec![128, 32]
        } else {
            vec![32, 16, 16]
        };
        setup
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {:6}", self.names()[0], self.names()[1])
    }
}

/// A simulation on threads of its own.
pub struct Runner {
    pub simulation: Simulation,
    pool: ThreadPool,
}

impl Runner {
    /// Takes the first step too, which touches the working memory.
    pub fn new(
        setup: &Setup,
        options: Options,
        threads: usize,
    ) -> Result<Self, Box<dyn std::error::Error>> {
        let pool = ThreadPoolBuilder::new().num_threads(threads).build()?;
        let simulation = pool.install(|| Simulation::new(setup, options))?;
        let mut runner = Self { simulation, pool };
        runner.run_until(setup.dt)?;
        Ok(runner)
    }

    pub fn run_until(&mut self, time: f64) -> Result<(), Error> {
        self.pool.install(|| {
            while self.simulation.time() < time {
                self.simulation.step()?;
            }
            Ok(())
        })
    }

    pub fn seconds_per_particle(&mut self) -> f64 {
        let seconds = self.pool.install(|| {
            let start = Instant::now();
            self.simulation
                .step()
                .expect("the benchmark's runs stay finite");
            start.elapsed().as_secs_f64()
        });
        seconds / particle_count(self.simulation.setup()) as f64
    }
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    (values[values.len() / 2] + values[(values.len() - 1) / 2]) / 2.0
}

/// Each run's particle-steps per second over the base's. They take single steps in turn, so that a
/// drift in the machine's speed cancels.
pub fn relative_rates<const N: usize>(
    base: &mut Runner,
    mut others: [Runner; N],
    rounds: usize,
) -> [f64; N] {
    let round = |_| {
        let base = base.seconds_per_particle();
        others
            .each_mut()
            .map(|other| base / other.seconds_per_particle())
    };
    let rates: Vec<[f64; N]> = (0..rounds).map(round).collect();
    from_fn(|index| median(rates.iter().map(|round| round[index])))
}
