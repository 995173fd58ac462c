//! The time step, and the ways to disturb a run.

use crate::domain::Domain;
use crate::fields::Fields;
use crate::mesh::points;
use crate::neutraliser::Neutraliser;
use crate::particles::{self, Marker};
use crate::sources::{Particles, Sources};
use crate::{Component, Error, Kick, Options, Team, memory_per_rank};
use ncikit_setup::Setup;
use std::array::from_fn;
use std::cell::Cell;
use std::sync::Arc;

/// A periodic box of plasma, from zero fields and evenly placed particles.
///
/// A uniform, rigid background cancels the plasma's initial mean charge and mean current, so the
/// box starts in the equilibrium that the linear theory assumes. Across a background B it only
/// drifts with the plasma. Rigid species are uniform too, and have no particles.
pub struct Simulation {
    pub(crate) setup: Setup,
    pub(crate) options: Options,
    pub(crate) domain: Arc<Domain>,
    pub(crate) fields: Fields,
    pub(crate) sources: Sources,
    pub(crate) steps: u64,
    /// What ended the run, if anything has.
    failure: Option<Error>,
}

impl Simulation {
    /// Loads the plasma. Hold [`crate::memory_needed`] against the machine's memory first.
    pub fn new(setup: &Setup, options: Options) -> Result<Self, Error> {
        Self::shared(setup, options, Team::default())
    }

    /// Loads this rank's block of the plasma. Any error is the same on all ranks.
    pub fn shared(setup: &Setup, options: Options, team: Team) -> Result<Self, Error> {
        Self::check(setup)?;
        if memory_per_rank(setup, &options, team.count())? > 1 << 47 {
            return Err(Error::TooLarge);
        }
        let domain = Arc::new(Domain::new(setup, team)?);
        let plasma = Particles::load(setup, &domain, options)?;
        let mut simulation = Self {
            setup: setup.clone(),
            options,
            fields: Fields::new(setup, &domain),
            sources: Sources::new(setup, &domain, plasma),
            domain,
            steps: 0,
            failure: None,
        };
        let moments = Vec::from_iter((0..setup.species.len()).map(|s| simulation.moments(s)));
        simulation.sources.neutraliser = Neutraliser::new(setup, &moments);
        simulation
            .fields
            .solver
            .take_charge(&mut simulation.sources);
        Ok(simulation)
    }

    /// Refuses a set-up that the engine cannot run, however much memory there is.
    pub fn check(setup: &Setup) -> Result<(), Error> {
        setup.validate()?;
        particles::check(setup)
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The steps taken so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The time of the positions, the charge, E and B. The momenta are half a step earlier.
    pub fn time(&self) -> f64 {
        self.steps as f64 * self.setup.dt
    }

    /// Advances by Δt. After an error the state means nothing, and each later call repeats it.
    pub fn step(&mut self) -> Result<(), Error> {
        if self.failure.is_none() {
            self.failure = self.advance().err();
        }
        self.failure.clone().map_or(Ok(()), Err)
    }

    fn advance(&mut self) -> Result<(), Error> {
        let step = self.steps + 1;
        // A rank whose particles have run away still takes part in the step's exchanges.
        let runaway = self.sources.push(self.fields.gathered()).is_err();
        self.fields.advance(&mut self.sources);
        match self.domain.team.any([runaway, !self.fields.are_finite()]) {
            [true, _] => return Err(Error::MomentumNotFinite { step }),
            [_, true] => return Err(Error::FieldsNotFinite { step }),
            _ => self.steps = step,
        }
        Ok(())
    }

    /// Adds `change(position)` to a component, at each of its own points.
    pub fn perturb_field(
        &mut self,
        component: Component,
        change: impl Fn([f64; 3]) -> f64,
    ) -> Result<(), Error> {
        let stagger = component.stagger(&self.setup.grid);
        let (domain, mesh) = (&self.domain, self.domain.local);
        let position =
            |point: [usize; 3]| from_fn(|a| (point[a] as f64 + stagger[a]) * mesh.cell[a]);
        let points = points(mesh.cells).map(|point| domain.in_whole(point));
        let change: Vec<f64> = points.map(position).map(change).collect();
        if domain
            .team
            .any([!change.iter().all(|value| value.is_finite())])
            == [true]
        {
            return Err(Error::PerturbationNotFinite);
        }
        self.fields.add(component, &change);
        Ok(())
    }

    /// Moves and kicks each particle of a species by `kick(position)`. The fields stay as they
    /// are, so a displacement that changes ρ needs its own E for Gauss's law to hold. A particle
    /// whose kick is not finite is left alone, and that is an error.
    pub fn perturb_particles(
        &mut self,
        species: usize,
        kick: impl Fn([f64; 3]) -> Kick,
    ) -> Result<(), Error> {
        let (mesh, inverse_cell) = (self.domain.whole, self.setup.grid.inverse_cell());
        let finite = Cell::new(true);
        self.sources.plasma.map(species, &|marker| {
            let kick = kick(from_fn(|a| marker.x[a] * mesh.cell[a]));
            let moved = |a: usize| marker.x[a] + kick.displacement[a] * inverse_cell[a];
            let kicked = Marker {
                x: from_fn(|a| mesh.wrap_position(a, moved(a))),
                du: from_fn(|c| marker.du[c] + kick.momentum[c]),
            };
            if kicked.x.iter().chain(&kicked.du).all(|x| x.is_finite()) {
                return kicked;
            }
            finite.set(false);
            marker
        });
        self.fields.solver.take_charge(&mut self.sources);
        match self.domain.team.any([!finite.get()]) {
            [true] => Err(Error::PerturbationNotFinite),
            [false] => Ok(()),
        }
    }
}
