//! Takes a block of particles through the stages of a step.
//!
//! Each stage is compiled for the parameters that it gains from, and for no others: the weights
//! for the shape, the sums for shape and dimension, and the push for neither.

use super::gather;
use super::lanes::{BLOCK, Column, Real, prefetch_after, with_const};
use super::layout::{HalfPoints, Layout};
use super::push;
use super::scratch::Scratch;
use super::smeared;
use super::store::{Block, Store};
use crate::fields::Component;
use crate::particles::reference::deposit::path_quadrature;
use crate::particles::{Runaway, density_per_particle};
use fearless_simd::Simd;
use ncikit_setup::{Gather, Setup};
use std::array::from_fn;

/// [`Stages`] with its instruction set hidden, so that the code around it is compiled once.
pub trait Kernel<T: Real>: Send + Sync {
    /// Readies the scratch for the blocks of the tile at `origin`.
    fn load_fields(&self, origin: [usize; 3], fields: &[Vec<f64>], scratch: &mut Scratch<T>);

    /// Gathers, pushes, deposits and moves. The current goes to the accumulators or, for long
    /// moves, straight to the patches. Without patches there is no deposit. Returns a bit for each
    /// particle that has left the tile.
    fn advance(
        &self,
        species: usize,
        tile_size: [usize; 3],
        block: Block<T>,
        scratch: &mut Scratch<T>,
        patches: Option<&mut [T]>,
    ) -> Result<u64, Runaway>;

    /// Deposits a store's particles as they are `time` steps along their paths. With patches that is
    /// the current of a step centred there, and without them the charge, in the place of Jx.
    fn deposit(
        &self,
        particles: (usize, &Store<T>),
        time: f64,
        scratch: &mut Scratch<T>,
        patches: Option<&mut [T]>,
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
    pub fn new(simd: S, setup: &Setup, layout: Layout) -> Self {
        let bit = |component: Component, axis: usize| {
            let weighting = setup.gather_weighting(component.field(), component.axis());
            u64::from(weighting[axis].staggered) << component as usize
        };
        let charge = |species| density_per_particle(species, setup.dims()) * species.charge;
        let mut staggered = from_fn(|axis| Component::ALL.map(|c| bit(c, axis)).iter().sum());
        if setup.gather == Gather::Btis3 {
            // Its own By and Bz come last. The ordinary ones stay on the half points.
            staggered = staggered.map(|bits: u64| bits | (bits & 0b11_0000) << 2);
            staggered[0] |= 0b11_0000;
        }
        Self {
            simd,
            setup: setup.clone(),
            layout,
            staggered,
            charges: setup.species.iter().map(charge).collect(),
            quadrature: path_quadrature(setup),
        }
    }

    fn gather<T: Real>(&self, t: &[Column<T>], scratch: &mut Scratch<T>) {
        let (simd, layout, table) = (self.simd, &self.layout, scratch.table.octets());
        if layout.half_points == HalfPoints::Smeared {
            for ((t, weights), cell) in t.iter().zip(&mut scratch.smeared).zip(layout.mesh.cell) {
                smeared::weigh(simd, (layout.order, 2.0 * self.setup.dt / cell), t, weights);
            }
            let (points, felt) = (
                (&scratch.motion.cell, &scratch.smeared),
                &mut scratch.octets,
            );
            return smeared::interpolate(simd, (layout, self.staggered), table, points, felt);
        }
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
    fn load_fields(&self, origin: [usize; 3], fields: &[Vec<f64>], scratch: &mut Scratch<T>) {
        let (e, b) = (self.setup.background.e, self.setup.background.b);
        let fields = (fields, [e[0], e[1], e[2], b[0], b[1], b[2], b[1], b[2]]);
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
        patches: Option<&mut [T]>,
    ) -> Result<u64, Runaway> {
        let (simd, setup) = (self.simd, &self.setup);
        push::read_cells(simd, block.cell, &mut scratch.motion);
        (0..block.cell.len()).for_each(|a| prefetch_after(block.cell, a * BLOCK));
        self.gather(block.t, scratch);
        match setup.gather {
            Gather::Btis3 => push::kick_btis3(simd, setup, species, &scratch.octets, block.du),
            _ => push::kick(simd, setup, species, &scratch.octets, block.du),
        }
        let particles = (&*block.du, &*block.t);
        push::plan_move(
            simd,
            setup,
            &self.layout,
            species,
            particles,
            &mut scratch.motion,
        )?;
        if let Some(patches) = patches {
            self.deposit_current(species, (block.t, block.count), scratch, patches);
        }
        Ok(push::commit_move(
            simd,
            tile_size,
            &scratch.motion,
            &mut block,
        ))
    }

    fn deposit(
        &self,
        (species, store): (usize, &Store<T>),
        time: f64,
        scratch: &mut Scratch<T>,
        mut patches: Option<&mut [T]>,
    ) {
        let (simd, setup, layout) = (self.simd, &self.setup, &self.layout);
        let start = if patches.is_some() { time - 0.5 } else { time };
        let mut slid = [Column::default(); 3];
        for block in 0..store.blocks() {
            let ((mut t, cells), du) = (store.positions(block), store.momenta(block));
            let count = BLOCK.min(store.len() - block * BLOCK);
            let plan = |t: &[Column<T>], scratch: &mut Scratch<T>| {
                push::plan_move(simd, setup, layout, species, (du, t), &mut scratch.motion).is_ok()
            };
            push::read_cells(simd, cells, &mut scratch.motion);
            // The push reports a momentum that is not finite.
            if start != 0.0 && plan(t, scratch) {
                let slid = &mut slid[..t.len()];
                slid.copy_from_slice(t);
                push::slide(simd, layout, start, slid, &mut scratch.motion);
                t = slid;
            }
            match &mut patches {
                None => self.deposit_at_rest(species, t, count, scratch),
                Some(patches) if plan(t, scratch) => {
                    self.deposit_current(species, (t, count), scratch, patches);
                }
                Some(_) => {}
            }
        }
    }
}
