//! The reference kernel: one particle at a time, in `f64`, straight from the definitions.

pub mod deposit;
mod push;

use super::{Marker, Plasma, Runaway, density_per_particle, load, per_cell, total_per_cell};
use crate::fields::{Component, Components};
use crate::mesh::Mesh;
use deposit::{Path, for_each_weight};
use ncikit_setup::{Deposit, Setup, Weighting};
use std::array::from_fn;
use std::ops::Range;

pub struct Reference {
    setup: Setup,
    mesh: Mesh,
    species: Vec<Vec<Marker>>,
}

impl Reference {
    pub fn new(setup: &Setup) -> Self {
        let mesh = Mesh::new(setup);
        let load = |index| {
            let count = per_cell(&setup.species[index], mesh.dims) as usize * mesh.len();
            let mut markers = Vec::with_capacity(count);
            markers.extend(load::lattice(setup, index, [0; 3], mesh.cells, 0.0));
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

/// E and B at a position.
fn gather(setup: &Setup, mesh: &Mesh, fields: &Components, x: [f64; 3]) -> [[f64; 3]; 2] {
    let [ex, ey, ez, bx, by, bz] = Component::ALL.map(|component| {
        let weighting = setup.gather_weighting(component.field(), component.axis());
        let mut sum = 0.0;
        for_each_weight(mesh.dims, weighting, x, |point, weight| {
            sum += weight * fields[component as usize][mesh.index(point)];
        });
        sum
    });
    let (e, b) = ([ex, ey, ez], [bx, by, bz]);
    [
        from_fn(|c| e[c] + setup.background.e[c]),
        from_fn(|c| b[c] + setup.background.b[c]),
    ]
}

impl Plasma for Reference {
    fn advance(&mut self, fields: &Components, current: &mut [Vec<f64>; 3]) -> Result<(), Runaway> {
        let (setup, mesh) = (&self.setup, &self.mesh);
        let inverse_cell = setup.grid.inverse_cell();
        for (species, markers) in setup.species.iter().zip(&mut self.species) {
            let charge = species.charge * density_per_particle(species, mesh.dims);
            let half_impulse = species.charge / species.mass * setup.dt / 2.0;
            for marker in markers {
                let [e, b] = gather(setup, mesh, fields, marker.x);
                let u = push::push(
                    setup.pusher,
                    from_fn(|c| species.u[c] + marker.du[c]),
                    e.map(|e| e * half_impulse),
                    b.map(|b| b * half_impulse),
                );
                let gamma = push::gamma(u);
                if !gamma.is_finite() {
                    return Err(Runaway);
                }
                let velocity = u.map(|u| u / gamma);
                let moved = |a: usize| (velocity[a] - setup.grid.velocity[a]) * setup.dt;
                let path = Path {
                    from: marker.x,
                    to: from_fn(|a| marker.x[a] + moved(a) * inverse_cell[a]),
                    velocity,
                };
                let add = |c: usize, point, value| current[c][mesh.index(point)] += charge * value;
                match setup.deposit {
                    Deposit::Direct => deposit::direct(setup, &path, add),
                    Deposit::Esirkepov | Deposit::Vay => deposit::esirkepov(setup, &path, add),
                    Deposit::Villasenor => deposit::villasenor(setup, &path, add),
                }
                marker.x = from_fn(|a| mesh.wrap_position(a, path.to[a]));
                marker.du = from_fn(|c| u[c] - species.u[c]);
            }
        }
        Ok(())
    }

    fn deposit_charge(&self, species: Range<usize>, charge: &mut [f64]) {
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
                for_each_weight(self.mesh.dims, [nodal; 3], marker.x, |point, weight| {
                    charge[self.mesh.index(point)] += each * weight;
                });
            }
        }
    }

    fn visit(&self, species: usize, visitor: &mut dyn FnMut(&[Marker])) {
        self.species[species].chunks(super::CHUNK).for_each(visitor);
    }

    fn map(&mut self, species: usize, change: &dyn Fn(Marker) -> Marker) {
        for marker in &mut self.species[species] {
            *marker = change(*marker);
        }
    }
}
