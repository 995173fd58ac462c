//! The reference kernel: one particle at a time, in `f64`, straight from the definitions.

pub mod deposit;
mod push;

use super::load::Loader;
use super::{
    Marker, Plasma, Runaway, Stored, density_per_particle, knot_offset, per_cell, total_per_cell,
};
use crate::fields::Component;
use crate::mesh::Mesh;
use deposit::{Path, for_each_weight};
use ncikit_setup::{Deposit, Gather, Setup, Weighting, vector};
use std::array::from_fn;
use std::ops::Range;

pub struct Reference {
    setup: Setup,
    mesh: Mesh,
    species: Vec<Vec<Marker>>,
}

impl Reference {
    pub fn new(setup: &Setup, loaders: &[Loader]) -> Self {
        let mesh = Mesh::new(setup);
        let load = |index: usize| {
            let count = per_cell(&setup.species[index], mesh.dims) as usize * mesh.len();
            let mut markers = Vec::with_capacity(count);
            markers.extend(loaders[index].fill([0; 3], mesh.cells, 0.0));
            markers
        };
        Self {
            setup: setup.clone(),
            mesh,
            species: (0..setup.species.len()).map(load).collect(),
        }
    }

    pub fn bytes(setup: &Setup) -> f64 {
        let cells: f64 = setup.grid.cells.iter().map(|&n| n as f64).product();
        cells * total_per_cell(setup) * size_of::<Marker>() as f64
    }
}

/// E and B at a position, and the By and Bz of B-TIS3.
fn gather(setup: &Setup, mesh: &Mesh, fields: &[Vec<f64>], x: [f64; 3]) -> [f64; 8] {
    let background = [setup.background.e, setup.background.b];
    from_fn(|index| {
        let component = Component::ALL[if index < 6 { index } else { index - 2 }];
        let mut weighting = setup.gather_weighting(component.field(), component.axis());
        // The force along the drift takes the ordinary B.
        weighting[0].staggered |= setup.gather == Gather::Btis3 && (4..6).contains(&index);
        let mut sum = 0.0;
        if let Some(values) = fields.get(index) {
            for_each_weight(mesh.dims, weighting, x, |point, weight| {
                sum += weight * values[mesh.index(point)];
            });
        }
        sum + background.as_flattened()[component as usize]
    })
}

/// A particle's straight path, for a step that starts `start` steps from now.
fn path(setup: &Setup, species: usize, marker: &Marker, start: f64) -> Path {
    let u = from_fn(|c| setup.species[species].u[c] + marker.du[c]);
    let (velocity, inverse_cell) = (
        u.map(|c| c / vector::lorentz_factor(u)),
        setup.grid.inverse_cell(),
    );
    let moved = |a: usize| (velocity[a] - setup.grid.velocity[a]) * setup.dt * inverse_cell[a];
    Path {
        from: from_fn(|a| marker.x[a] + start * moved(a)),
        to: from_fn(|a| marker.x[a] + (start + 1.0) * moved(a)),
        velocity,
    }
}

impl Plasma for Reference {
    fn advance(
        &mut self,
        fields: &[Vec<f64>],
        current: Option<&mut [Vec<f64>; 3]>,
    ) -> Result<(), Runaway> {
        let (setup, mesh) = (&self.setup, &self.mesh);
        for (index, species) in setup.species.iter().enumerate() {
            let half_impulse = species.charge / species.mass * setup.dt / 2.0;
            for marker in &mut self.species[index] {
                let felt = gather(setup, mesh, fields, marker.x).map(|f| f * half_impulse);
                let [ex, ey, ez, bx, by, bz, across @ ..] = felt;
                let (epsilon, tau) = ([ex, ey, ez], [bx, by, bz]);
                let u = from_fn(|c| species.u[c] + marker.du[c]);
                let u = match setup.gather {
                    Gather::Btis3 => push::push_btis3(u, epsilon, tau, across),
                    _ => setup.pusher.push(u, epsilon, tau),
                };
                if !vector::lorentz_factor(u).is_finite() {
                    self.species.iter_mut().for_each(Vec::clear);
                    return Err(Runaway);
                }
                marker.du = from_fn(|c| u[c] - species.u[c]);
                let to = path(setup, index, marker, 0.0).to;
                marker.x = from_fn(|a| mesh.wrap_position(a, to[a]));
            }
        }
        if let Some(current) = current {
            self.deposit_current(-0.5, current);
        }
        Ok(())
    }

    fn deposit_current(&mut self, time: f64, current: &mut [Vec<f64>; 3]) {
        let (setup, mesh) = (&self.setup, &self.mesh);
        for (index, species) in setup.species.iter().enumerate() {
            let charge = species.charge * density_per_particle(species, mesh.dims);
            for marker in &self.species[index] {
                let path = path(setup, index, marker, time - 0.5);
                let add = |c: usize, point, value| current[c][mesh.index(point)] += charge * value;
                match setup.deposit {
                    Deposit::Direct => deposit::direct(setup, &path, add),
                    Deposit::Esirkepov | Deposit::Vay => deposit::esirkepov(setup, &path, add),
                    Deposit::Villasenor => deposit::villasenor(setup, &path, add),
                }
            }
        }
    }

    fn deposit_charge(&self, species: Range<usize>, time: f64, charge: &mut [f64]) {
        let nodal = Weighting {
            order: self.setup.shape,
            staggered: false,
            centering: None,
            smear: None,
        };
        for index in species {
            let species = &self.setup.species[index];
            let each = species.charge * density_per_particle(species, self.mesh.dims);
            for marker in &self.species[index] {
                let x = path(&self.setup, index, marker, time).from;
                for_each_weight(self.mesh.dims, [nodal; 3], x, |point, weight| {
                    charge[self.mesh.index(point)] += each * weight;
                });
            }
        }
    }

    fn visit(&self, species: usize, visitor: &mut dyn FnMut(&[Marker])) {
        self.species[species].chunks(super::CHUNK).for_each(visitor);
    }

    fn visit_stored(&self, species: usize, visitor: &mut dyn FnMut(&[Stored])) {
        let stored = |marker: &Marker| marker.stored(&self.mesh, knot_offset(self.setup.shape));
        self.visit(species, &mut |chunk| {
            visitor(&chunk.iter().map(stored).collect::<Vec<_>>())
        });
    }

    fn clear(&mut self) {
        self.species.iter_mut().for_each(Vec::clear);
    }

    fn insert(&mut self, species: usize, particles: &[Stored]) {
        let marker = |stored: &Stored| stored.marker(&self.mesh, knot_offset(self.setup.shape));
        self.species[species].extend(particles.iter().map(marker));
    }

    fn map(&mut self, species: usize, change: &dyn Fn(Marker) -> Marker) {
        for marker in &mut self.species[species] {
            *marker = change(*marker);
        }
    }
}
