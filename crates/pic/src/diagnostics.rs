//! What can be read from a run. A species is named by its index in the set-up.

use crate::particles::density_per_particle;
use crate::{Component, Particle, Simulation};
use std::array::from_fn;

/// Sums over the particles of one species, half a step before [`Simulation::time`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moments {
    pub particles: u64,
    /// Σ w·m·(γ − 1), in the units of [`Simulation::field_energy`].
    pub kinetic_energy: f64,
    /// The mean of γv.
    pub mean_momentum: [f64; 3],
    pub mean_velocity: [f64; 3],
    /// The standard deviation of each component of γv.
    pub spread: [f64; 3],
    /// m·Σ cov(γvᵢ, vᵢ)/3 in the frame of the simulation, in units of the unit mass's mc². That
    /// is T for a thermal plasma at rest, however hot. A drift lowers it by about γ.
    pub temperature: f64,
}

impl Simulation {
    /// A component at [`Simulation::time`], at the points that [`Component::stagger`] gives. It
    /// leaves out the uniform background field.
    pub fn field(&self, component: Component) -> &[f64] {
        &self.fields.values()[component as usize]
    }

    /// ½∫F² dV of each of [`Component::ALL`]. An axis that is not simulated has length 1.
    pub fn field_energy(&self) -> [f64; 6] {
        let energy = |component| {
            let (quads, rest) = self.field(component).as_chunks::<4>();
            let sums = quads.iter().fold([0.0; 4], |sums, quad| {
                from_fn(|i| sums[i] + quad[i] * quad[i])
            });
            let sum = sums.iter().sum::<f64>() + rest.iter().map(|f| f * f).sum::<f64>();
            sum * self.mesh.cell_volume() / 2.0
        };
        Component::ALL.map(energy)
    }

    /// The charge density of all species and the background at the nodes, before any filter.
    pub fn charge_density(&self) -> Vec<f64> {
        let species = &self.setup.species;
        let mobile = species.iter().filter(|species| !species.rigid);
        let mean: f64 = mobile.map(|species| species.charge * species.density).sum();
        let mut charge = vec![-mean; self.mesh.len()];
        self.plasma.deposit_charge(0..species.len(), &mut charge);
        charge
    }

    /// The charge density of one species at the nodes, before any filter.
    pub fn species_charge_density(&self, index: usize) -> Vec<f64> {
        let species = &self.setup.species[index];
        if species.rigid {
            return vec![species.charge * species.density; self.mesh.len()];
        }
        let mut charge = self.mesh.zeros();
        self.plasma.deposit_charge(index..index + 1, &mut charge);
        charge
    }

    /// The particles of one species. Their number never changes, and a rigid species has none.
    pub fn particle_count(&self, index: usize) -> u64 {
        let per_cell = crate::particles::per_cell(&self.setup.species[index], self.mesh.dims);
        per_cell as u64 * self.mesh.len() as u64
    }

    /// Hands a species to `visitor` in chunks of some thousands. It stops at the first error.
    pub fn visit_particles<E>(
        &self,
        index: usize,
        mut visitor: impl FnMut(&[Particle]) -> Result<(), E>,
    ) -> Result<(), E> {
        let species = &self.setup.species[index];
        let weight = density_per_particle(species, self.mesh.dims) * self.mesh.cell_volume();
        let (mut chunk, mut result) = (Vec::new(), Ok(()));
        self.plasma.visit(index, &mut |markers| {
            if result.is_ok() {
                chunk.clear();
                chunk.extend(markers.iter().map(|marker| Particle {
                    position: from_fn(|a| marker.x[a] * self.mesh.cell[a]),
                    momentum: from_fn(|c| species.u[c] + marker.du[c]),
                    weight,
                }));
                result = visitor(&chunk);
            }
        });
        result
    }

    /// One pass over a species, on one thread. It costs about as much as a step of that species.
    pub fn moments(&self, index: usize) -> Moments {
        let species = &self.setup.species[index];
        let (u0, gamma0, v0) = (species.u, species.gamma(), species.velocity());
        // Sums of departures from the drift, which would drown in sums of the momenta themselves.
        let mut sums = [[0.0; 3]; 4];
        let mut gamma_change = 0.0;
        self.plasma.visit(index, &mut |markers| {
            for marker in markers {
                let du = marker.du;
                let square_change: f64 = (0..3).map(|c| du[c] * (2.0 * u0[c] + du[c])).sum();
                let gamma = (gamma0 * gamma0 + square_change).max(1.0).sqrt();
                let d_gamma = square_change / (gamma + gamma0);
                let inverse_gamma = 1.0 / gamma;
                gamma_change += d_gamma;
                for c in 0..3 {
                    let dv = (du[c] - v0[c] * d_gamma) * inverse_gamma;
                    let terms = [du[c], dv, du[c] * du[c], du[c] * dv];
                    (0..4).for_each(|term| sums[term][c] += terms[term]);
                }
            }
        });
        let particles = self.particle_count(index);
        let count = particles.max(1) as f64;
        let [du, dv, du_du, du_dv] = sums.map(|sum| sum.map(|sum| sum / count));
        let volume = self.mesh.cell_volume() * self.mesh.len() as f64;
        let drift_energy = species.momentum().powi(2) / (gamma0 + 1.0);
        let pressure: f64 = (0..3).map(|c| du_dv[c] - du[c] * dv[c]).sum();
        Moments {
            particles,
            kinetic_energy: species.mass
                * species.density
                * volume
                * (drift_energy + gamma_change / count),
            mean_momentum: from_fn(|c| u0[c] + du[c]),
            mean_velocity: from_fn(|c| v0[c] + dv[c]),
            spread: from_fn(|c| (du_du[c] - du[c] * du[c]).max(0.0).sqrt()),
            temperature: species.mass * pressure.max(0.0) / 3.0,
        }
    }
}
