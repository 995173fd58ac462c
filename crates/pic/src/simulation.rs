//! The time step, and the ways to disturb a run.

use crate::fields::{Fields, Sources, needs_charge};
use crate::mesh::{Mesh, points};
use crate::parallel::for_rows;
use crate::particles::{self, Marker, Plasma, Runaway};
use crate::{Component, Error, Kick, Options, memory_needed};
use ncikit_setup::Setup;
use std::array::from_fn;
use std::cell::Cell;

/// A periodic box of plasma, from zero fields and a regular lattice of particles.
///
/// A uniform, rigid background cancels the plasma's initial mean charge and mean current, so the
/// box starts in the equilibrium that the linear theory assumes. Rigid species are uniform too,
/// and have no particles.
pub struct Simulation {
    pub(crate) setup: Setup,
    pub(crate) mesh: Mesh,
    pub(crate) fields: Fields,
    pub(crate) plasma: Box<dyn Plasma>,
    sources: Sources,
    background_current: [f64; 3],
    steps: u64,
    /// What ended the run, if anything has.
    failure: Option<Error>,
}

impl Simulation {
    /// Loads the plasma. Hold [`memory_needed`] against the machine's memory first.
    pub fn new(setup: &Setup, options: Options) -> Result<Self, Error> {
        setup.validate()?;
        refuse_missing_schemes(setup)?;
        particles::check_step(setup)?;
        if memory_needed(setup, &options) > 1 << 47 {
            return Err(Error::TooLarge);
        }
        let mesh = Mesh::new(setup);
        let mut simulation = Self {
            setup: setup.clone(),
            mesh,
            plasma: particles::load(&as_particles_see_it(setup), options)?,
            fields: Fields::new(setup),
            sources: Sources {
                current: from_fn(|_| mesh.zeros()),
                charge: needs_charge(setup).then(|| mesh.zeros()),
            },
            background_current: [0.0; 3],
            steps: 0,
            failure: None,
        };
        for (index, species) in setup.species.iter().enumerate() {
            if !species.rigid {
                let velocity = simulation.moments(index).mean_velocity;
                for c in 0..3 {
                    simulation.background_current[c] -=
                        species.charge * species.density * velocity[c];
                }
            }
        }
        simulation.restate_charge();
        Ok(simulation)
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
        for (current, background) in self.sources.current.iter_mut().zip(self.background_current) {
            for_rows(current, 1, &|_, values| values.fill(background));
        }
        self.plasma
            .advance(self.fields.gathered(), &mut self.sources.current)
            .map_err(|Runaway| Error::MomentumNotFinite { step })?;
        self.deposit_charge();
        self.fields.advance(&mut self.sources);
        if !self.fields.are_finite() {
            return Err(Error::FieldsNotFinite { step });
        }
        self.steps = step;
        Ok(())
    }

    /// The solvers that read ρ ignore its mean, so the background is left out.
    fn deposit_charge(&mut self) {
        if let Some(charge) = &mut self.sources.charge {
            charge.fill(0.0);
            self.plasma
                .deposit_charge(0..self.setup.species.len(), charge);
        }
    }

    /// Tells the solver the charge that the next step starts from.
    fn restate_charge(&mut self) {
        self.deposit_charge();
        if let Some(charge) = &self.sources.charge {
            self.fields.set_charge(charge);
        }
    }

    /// Adds `change(position)` to a component, at each of its own points.
    pub fn perturb_field(
        &mut self,
        component: Component,
        change: impl Fn([f64; 3]) -> f64,
    ) -> Result<(), Error> {
        let stagger = component.stagger(&self.setup.grid);
        let position =
            |point: [usize; 3]| from_fn(|a| (point[a] as f64 + stagger[a]) * self.mesh.cell[a]);
        let change: Vec<f64> = points(self.mesh.cells).map(position).map(change).collect();
        if !change.iter().all(|value| value.is_finite()) {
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
        let (mesh, inverse_cell) = (self.mesh, self.setup.grid.inverse_cell());
        let finite = Cell::new(true);
        self.plasma.map(species, &|marker| {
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
        self.restate_charge();
        finite
            .get()
            .then_some(())
            .ok_or(Error::PerturbationNotFinite)
    }
}

fn refuse_missing_schemes(setup: &Setup) -> Result<(), ncikit_setup::Invalid> {
    use ncikit_setup::{Gather, Solver};
    let is_tapered = setup.filter.is_spectral() || setup.field_filter.is_spectral();
    let missing = [
        ("scheme.friedman", setup.friedman.is_some()),
        ("scheme.cleaning", setup.cleaning),
        ("scheme.match_current", setup.matches_current()),
        (
            "scheme.gather",
            matches!(setup.gather, Gather::Wt | Gather::Btis3),
        ),
        (
            "scheme.jrhom",
            matches!(&setup.solver, Solver::Psatd(psatd) if psatd.jrhom.is_some()),
        ),
        ("filter.taper", is_tapered && !setup.solver.is_spectral()),
    ];
    missing
        .into_iter()
        .find(|case| case.1)
        .map_or(Ok(()), |(key, _)| {
            Err(ncikit_setup::Invalid {
                key: key.into(),
                species: None,
                reason: "is not in the engine".into(),
            })
        })
}

/// On a hybrid grid the particles both gather and deposit at the nodes.
fn as_particles_see_it(setup: &Setup) -> Setup {
    let mut seen = setup.clone();
    seen.grid.staggered &= seen.current_centering.take().is_none();
    seen
}
