//! What can be read from a run. A species is named by its index in the set-up.
//!
//! Sums are over the whole box, on every rank. An array is this rank's own, with guards along the
//! axes that are split, so on several ranks it is read through [`Simulation::block`] or
//! [`Simulation::collect`].

use crate::boxes::deposited_current;
use crate::fields::Transform;
use crate::particles::density_per_particle;
use crate::{Component, Particle, Region, Simulation, Split, Team};
use std::array::from_fn;
use std::ops::Range;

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
        &self.fields.values[component as usize]
    }

    pub fn team(&self) -> &Team {
        &self.domain.team
    }

    pub fn split(&self) -> Split {
        self.domain.split
    }

    /// This rank's cells of the whole box.
    pub fn block(&self) -> Region {
        self.domain.own
    }

    /// The rows along axis 0 of one of this run's arrays, within a region of this rank's block.
    pub fn rows<'a>(&self, array: &'a [f64], region: Region) -> impl Iterator<Item = &'a [f64]> {
        self.domain.rows(&region).map(move |row| &array[row])
    }

    /// A region of one of this run's arrays, on the leader. The other ranks get nothing.
    pub fn collect(&self, array: &[f64], region: Region) -> Vec<f64> {
        self.domain.collect(array, region)
    }

    /// Calls `visit` for this rank's share of an array's Fourier modes, with the waves in the box
    /// along each axis and the share of the mean square. A wave and its conjugate count as one, which
    /// has 0 ≤ k₁ ≤ ½, unless both have.
    pub fn visit_power(&self, array: &[f64], visit: &mut dyn FnMut([usize; 3], f64)) {
        let (mut transform, mut spectrum) = (Transform::new(&self.domain), Vec::new());
        transform.forward(array, &mut spectrum);
        let mesh = self.domain.whole;
        for (waves, amplitude) in transform.modes().zip(spectrum) {
            let pair = 1.0 + f64::from(!(2 * waves[0]).is_multiple_of(mesh.cells[0]));
            visit(waves, pair * (amplitude / mesh.len() as f64).norm_sqr());
        }
    }

    /// ½∫F² dV of each of [`Component::ALL`]. An axis that is not simulated has length 1.
    pub fn field_energy(&self) -> [f64; 6] {
        let squares = |row: &[f64]| {
            let (quads, rest) = row.as_chunks::<4>();
            let sums = quads.iter().fold([0.0; 4], |sums, quad| {
                from_fn(|i| sums[i] + quad[i] * quad[i])
            });
            sums.iter().sum::<f64>() + rest.iter().map(|f| f * f).sum::<f64>()
        };
        let domain = &self.domain;
        let mut energy = Component::ALL.map(|component| {
            let rows = domain.rows(&domain.own);
            let sum: f64 = rows.map(|row| squares(&self.field(component)[row])).sum();
            sum * domain.whole.cell_volume() / 2.0
        });
        domain.team.sum(&mut energy);
        energy
    }

    /// The charge density of all species and the background at the nodes, before any filter.
    pub fn charge_density(&self) -> Vec<f64> {
        self.deposited(0..self.setup.species.len(), self.sources.neutraliser.charge)
    }

    /// The current density of all species and the background, half a step before
    /// [`Simulation::time`], as it was deposited: before any centering, correction or filter.
    pub fn current_density(&self) -> [Vec<f64>; 3] {
        let mut current = self.sources.neutraliser.current.map(|background| {
            let mut current = self.domain.local.zeros();
            self.domain.blank(&mut current, background);
            current
        });
        let scheme = (&self.setup, self.options);
        deposited_current(scheme, &self.domain, &*self.sources.plasma, &mut current)
            .expect("these options have loaded a plasma");
        self.domain.sum_guards(&mut current);
        current
    }

    fn deposited(&self, species: Range<usize>, background: f64) -> Vec<f64> {
        let mut charge = self.domain.local.zeros();
        self.domain.blank(&mut charge, background);
        (self.sources.plasma).deposit_charge(species, 0.0, &mut charge);
        self.domain.sum_guards(std::slice::from_mut(&mut charge));
        charge
    }

    /// The charge density of one species at the nodes, before any filter.
    pub fn species_charge_density(&self, index: usize) -> Vec<f64> {
        let species = &self.setup.species[index];
        if species.rigid {
            return vec![species.charge * species.density; self.domain.local.len()];
        }
        self.deposited(index..index + 1, 0.0)
    }

    /// The particles of one species. Their number never changes, and a rigid species has none.
    pub fn particle_count(&self, index: usize) -> u64 {
        let per_cell =
            crate::particles::per_cell(&self.setup.species[index], self.domain.whole.dims);
        per_cell as u64 * self.domain.whole.len() as u64
    }

    /// Those of them that this rank has.
    pub fn own_particle_count(&self, index: usize) -> u64 {
        let mut count = 0;
        (self.sources.plasma).visit_stored(index, &mut |chunk| count += chunk.len() as u64);
        count
    }

    /// Hands this rank's part of a species to `visitor` in chunks of some thousands. It stops at the first error.
    pub fn visit_particles<E>(
        &self,
        index: usize,
        mut visitor: impl FnMut(&[Particle]) -> Result<(), E>,
    ) -> Result<(), E> {
        let species = &self.setup.species[index];
        let weight =
            density_per_particle(species, self.domain.whole.dims) * self.domain.whole.cell_volume();
        let (mut chunk, mut result) = (Vec::new(), Ok(()));
        self.sources.plasma.visit(index, &mut |markers| {
            if result.is_ok() {
                chunk.clear();
                chunk.extend(markers.iter().map(|marker| Particle {
                    position: from_fn(|a| marker.x[a] * self.domain.whole.cell[a]),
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
        self.sources.plasma.visit(index, &mut |markers| {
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
        self.domain.team.sum(sums.as_flattened_mut());
        self.domain
            .team
            .sum(std::slice::from_mut(&mut gamma_change));
        let particles = self.particle_count(index);
        let count = particles.max(1) as f64;
        let [du, dv, du_du, du_dv] = sums.map(|sum| sum.map(|sum| sum / count));
        let volume = self.domain.whole.cell_volume() * self.domain.whole.len() as f64;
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
