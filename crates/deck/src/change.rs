//! The one vocabulary of edits, for advice, suggestions and scans.

use ncikit_setup::{Deposit, Distribution, LocalTransform, Order, Solver, Species};

use crate::advice::Remedy;
use crate::{Place, Problem, steps_to_reach};

/// One change to a run, in no code's terms. Lists over axes have the drift first. A code's
/// [`Dialect`](crate::advice::Dialect) spells it, and [`Problem::apply`] foresees its result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    /// Another scheme, with all that it needs.
    Remedy(Remedy),
    Deposit(Deposit),
    /// The coarsest level's step, in the deck's units. The simulated time stays.
    Step(f64),
    /// The run's length on the coarsest level.
    Steps(u64),
    /// The order of the particles' shape.
    Shape(usize),
    /// The (1, 2, 1)/4 passes over the current.
    Passes([usize; 3]),
    /// The number of cells in the same box, on the coarsest level.
    Cells([usize; 3]),
    /// The velocity of a Galilean grid along the drift, over c.
    GridVelocity(f64),
    /// The Lorentz factor of the simulation's frame. The window travels as far in the lab.
    Boost(f64),
    /// The least kT of each mobile species, over the electron's mc². For a slow plasma.
    Temperature(f64),
    /// So many times the particles per cell of each species, along each axis.
    Particles([usize; 3]),
    /// So many times the macro-particles of each bunch.
    BunchParticles(usize),
    /// The order of PSATD, and the boxes and guard cells of its local transforms.
    Boxes {
        order: [Order; 3],
        local: LocalTransform,
    },
}

/// The spread of γv that [`Change::Temperature`] gives a species. `None` if it stays as it is.
pub fn heated(species: &Species, theta: f64) -> Option<[f64; 3]> {
    let (own, least) = (species.spread(), (theta / species.mass).sqrt());
    let is_colder = own.iter().any(|&spread| spread < least);
    (is_colder && species.plasma_frequency_squared() > 0.0).then(|| own.map(|own| own.max(least)))
}

impl Problem {
    /// Makes the problem what the change should make it, without reading the deck again. Its settings and
    /// notes stay as they were. `None` for a remedy or a boost, which only the code's reader can work out.
    pub fn apply(&mut self, change: Change) -> Option<()> {
        match change {
            Change::Remedy(_) | Change::Boost(_) => return None,
            Change::Step(dt) => self.set_step(dt),
            Change::Steps(steps) => self.set_steps(steps),
            Change::Cells(cells) => {
                for index in 0..self.axes.len() {
                    self.scale_cell(index, self.axes[index].cells as f64 / cells[index] as f64);
                }
            }
            Change::Deposit(deposit) => self
                .all_places_mut()
                .for_each(|place| place.setup.deposit = deposit),
            Change::Shape(shape) => self
                .all_places_mut()
                .for_each(|place| place.setup.shape = shape),
            Change::GridVelocity(velocity) => self
                .all_places_mut()
                .for_each(|place| place.setup.grid.velocity[0] = velocity),
            Change::Temperature(theta) => {
                let places = self.all_places_mut();
                for species in places.flat_map(|place| &mut place.setup.species) {
                    if let Some(spread) = heated(species, theta) {
                        species.distribution = Distribution::Gaussian { spread };
                    }
                }
            }
            Change::Particles(factors) => {
                let places = self.all_places_mut();
                for species in places.flat_map(|place| &mut place.setup.species) {
                    species.per_cell = [0, 1, 2].map(|axis| species.per_cell[axis] * factors[axis]);
                }
            }
            Change::BunchParticles(factor) => {
                (self.bunches.iter_mut()).for_each(|bunch| bunch.body.particles *= factor as f64);
            }
            Change::Boxes { order, local } => {
                for place in self.all_places_mut() {
                    if let Solver::Psatd(psatd) = &mut place.setup.solver {
                        (psatd.order, psatd.local) = (order, Some(local));
                    }
                }
            }
            Change::Passes(passes) => {
                let dialect = self.code.dialect;
                for Place { setup, .. } in self.all_places_mut() {
                    setup.filter = dialect.filtered(&setup.filter, passes);
                }
            }
        }
        Some(())
    }

    /// Makes the cells along one of our axes `factor` times as long, in the same box.
    pub fn scale_cell(&mut self, index: usize, factor: f64) {
        let recount = |cells: usize| (cells as f64 / factor).round().max(1.0) as usize;
        let axis = &mut self.axes[index];
        (axis.cell, axis.cells) = (axis.cell * factor, recount(axis.cells));
        for Place { setup, .. } in self.all_places_mut() {
            setup.grid.cell[index] *= factor;
            setup.grid.cells[index] = recount(setup.grid.cells[index]);
        }
    }

    fn set_step(&mut self, dt: f64) {
        let (old, normalised) = (self.dt, dt / self.units.time());
        let same_time = |steps: u64| steps_to_reach(steps as f64 * old, dt);
        self.dt = dt;
        for place in self.all_places_mut() {
            place.setup.dt = normalised / place.substeps as f64;
            place.setup.steps = same_time(place.setup.steps);
        }
        if let Some(crossing) = &mut self.crossing {
            crossing.steps = same_time(crossing.steps);
        }
        if let Some(steps) = self.steps {
            self.set_steps(same_time(steps));
        }
    }

    fn set_steps(&mut self, steps: u64) {
        self.steps = Some(steps);
        for place in &mut self.places {
            place.setup.steps = steps.saturating_mul(place.substeps);
        }
    }
}
