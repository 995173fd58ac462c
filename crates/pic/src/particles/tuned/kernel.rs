//! Takes a block of particles through the stages of a step.
//!
//! Each stage is compiled for the parameters that it gains from, and for no others: the weights
//! for the shape, the sums for shape and dimension, and the push for neither.

use super::gather;
use super::lanes::{BLOCK, Column, Real, prefetch_after, with_const};
use super::layout::{HalfPoints, Layout};
use super::push;
use super::scratch::Scratch;
use super::store::Block;
use crate::fields::{Component, Components};
use crate::particles::reference::deposit::path_quadrature;
use crate::particles::{Runaway, density_per_particle};
use fearless_simd::Simd;
use ncikit_setup::Setup;
use std::array::from_fn;

/// [`Stages`] with its instruction set hidden, so that the code around it is compiled once.
pub trait Kernel<T: Real>: Send + Sync {
    /// Readies the scratch for the blocks of the tile at `origin`.
    fn load_fields(&self, origin: [usize; 3], fields: &Components, scratch: &mut Scratch<T>);

    /// Gathers, pushes, deposits and moves. The current goes to the accumulators or, for long
    /// moves, straight to the patches. Returns a bit for each particle that has left the tile.
    fn advance(
        &self,
        species: usize,
        tile_size: [usize; 3],
        block: Block<T>,
        scratch: &mut Scratch<T>,
        patches: &mut [T],
    ) -> Result<u64, Runaway>;

    /// Adds the charge of the first `count` particles to the accumulators, in the place of Jx.
    fn deposit_charge(
        &self,
        species: usize,
        positions: (&[Column<T>], &[[i8; BLOCK]]),
        count: usize,
        scratch: &mut Scratch<T>,
    );
}

pub struct Stages<S> {
    pub simd: S,
    pub setup: Setup,
    pub layout: Layout,
    /// For each axis, a bit for each component that is gathered from the half points.
    staggered: [u64; 3],
    /// The charge density of one particle of each species.
    pub charges: Vec<f64>,
    pub quadrature: Vec<(f64, f64)>,
}

impl<S: Simd> Stages<S> {
    pub fn new(simd: S, setup: &Setup) -> Self {
        let bit = |component: Component, axis: usize| {
            let weighting = setup.gather_weighting(component.field(), component.axis());
            u64::from(weighting[axis].staggered) << component as usize
        };
        let charge = |species| density_per_particle(species, setup.dims()) * species.charge;
        Self {
            simd,
            setup: setup.clone(),
            layout: Layout::new(setup),
            staggered: from_fn(|axis| Component::ALL.map(|c| bit(c, axis)).iter().sum()),
            charges: setup.species.iter().map(charge).collect(),
            quadrature: path_quadrature(setup),
        }
    }

    fn gather<T: Real>(&self, t: &[Column<T>], scratch: &mut Scratch<T>) {
        let (simd, layout, table) = (self.simd, &self.layout, scratch.table.octets());
        let (weights, felt) = (&mut scratch.weights, &mut scratch.octets);
        with_const!(L = layout.order, [1, 2, 3, 4], {
            gather::weigh::<T, S, L>(simd, layout, t, &scratch.motion.cell, weights);
            with_const!(D = layout.mesh.dims, [1, 2, 3], {
                let interpolate = match layout.half_points {
                    HalfPoints::Lowered => gather::interpolate::<T, S, D, L, true>,
                    _ => gather::interpolate::<T, S, D, L, false>,
                };
                interpolate(simd, layout, self.staggered, table, (t, weights), felt)
            })
        });
    }
}

impl<T: Real, S: Simd> Kernel<T> for Stages<S> {
    fn load_fields(&self, origin: [usize; 3], fields: &Components, scratch: &mut Scratch<T>) {
        let (e, b) = (self.setup.background.e, self.setup.background.b);
        let fields = (fields, [e[0], e[1], e[2], b[0], b[1], b[2]]);
        scratch
            .table
            .fill(self.simd, &self.layout, self.staggered, origin, fields);
    }

    fn advance(
        &self,
        species: usize,
        tile_size: [usize; 3],
        mut block: Block<T>,
        scratch: &mut Scratch<T>,
        patches: &mut [T],
    ) -> Result<u64, Runaway> {
        let (simd, setup) = (self.simd, &self.setup);
        push::read_cells(simd, block.cell, &mut scratch.motion);
        (0..block.cell.len()).for_each(|a| prefetch_after(block.cell, a * BLOCK));
        self.gather(block.t, scratch);
        push::kick(simd, setup, species, &scratch.octets, block.du);
        push::plan_move(
            simd,
            setup,
            &self.layout,
            species,
            &block,
            &mut scratch.motion,
        )?;
        self.deposit_current(species, &block, scratch, patches);
        Ok(push::commit_move(
            simd,
            tile_size,
            &scratch.motion,
            &mut block,
        ))
    }

    fn deposit_charge(
        &self,
        species: usize,
        (t, cells): (&[Column<T>], &[[i8; BLOCK]]),
        count: usize,
        scratch: &mut Scratch<T>,
    ) {
        push::read_cells(self.simd, cells, &mut scratch.motion);
        self.deposit_at_rest(species, t, count, scratch);
    }
}
