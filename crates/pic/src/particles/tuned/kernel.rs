//! Takes a block of particles through the stages of a step.
//!
//! Each stage is compiled for the parameters that it gains from, and for no others: the gather and
//! the deposit for shape and dimension, the push for the pusher, and the move for the dimension.

use super::flight::{self, Flight, Motion};
use super::gather;
use super::lanes::{BLOCK, Column, Real, prefetch_after, with_const};
use super::layout::{HalfPoints, Layout};
use super::passes::Batch;
use super::push;
use super::scratch::Scratch;
use super::smeared;
use super::store::{Block, Store};
use crate::fields::Component;
use crate::particles::{Runaway, density_per_particle};
use fearless_simd::Simd;
use ncikit_setup::{Gather, Pusher, Setup};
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

    /// Moves the accumulators to a patch of each of the first components, each times its scale.
    fn fold(&self, scales: [f64; 3], scratch: &mut Scratch<T>, patches: &mut [T]);
}

pub struct Stages<S> {
    pub simd: S,
    pub setup: Setup,
    pub layout: Layout,
    /// For each axis, a bit for each component that is gathered from the half points.
    staggered: [u64; 3],
    /// The charge density of one particle of each species.
    charges: Vec<f64>,
    step: Flight,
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
            step: Flight::new(setup, &layout, 1.0),
            charges: setup.species.iter().map(charge).collect(),
        }
    }

    fn fly<T: Real>(
        &self,
        flight: ([f64; 3], &Flight),
        du: &[Column<T>; 3],
        t: &mut [Column<T>],
        motion: &mut Motion<T>,
    ) -> Result<(), Runaway> {
        with_const!(D = self.layout.mesh.dims, [1, 2, 3], {
            flight::fly::<T, S, D>(self.simd, flight, du, t, motion)
        })
    }

    /// The fields at the particles, times qΔt/2m.
    fn gather<T: Real>(&self, species: usize, t: &[Column<T>], scratch: &mut Scratch<T>) {
        let species = &self.setup.species[species];
        let scale = species.charge / species.mass * self.setup.dt / 2.0;
        let (simd, layout, table) = (self.simd, &self.layout, scratch.table.octets());
        if layout.half_points == HalfPoints::Smeared {
            for ((t, weights), cell) in t.iter().zip(&mut scratch.smeared).zip(layout.mesh.cell) {
                smeared::weigh(simd, (layout.order, 2.0 * self.setup.dt / cell), t, weights);
            }
            let (points, felt) = ((&scratch.motion.cell, &scratch.smeared), &mut scratch.felt);
            return smeared::interpolate(
                simd,
                (layout, self.staggered, scale),
                table,
                points,
                felt,
            );
        }
        let (weights, felt) = (&mut scratch.weights, &mut scratch.felt);
        with_const!(L = layout.order, [1, 2, 3, 4], {
            with_const!(D = layout.mesh.dims, [1, 2, 3], {
                gather::weigh::<T, S, D, L>(
                    simd,
                    (layout, scale),
                    t,
                    &scratch.motion.cell,
                    weights,
                );
                let interpolate = match layout.half_points {
                    HalfPoints::Lowered => gather::interpolate::<T, S, D, L, true>,
                    _ => gather::interpolate::<T, S, D, L, false>,
                };
                interpolate(
                    simd,
                    layout,
                    self.staggered,
                    table,
                    (t, weights),
                    (felt, self.setup.gather == Gather::Btis3),
                )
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

    fn fold(&self, scales: [f64; 3], scratch: &mut Scratch<T>, patches: &mut [T]) {
        scratch.sums.fold(self.simd, &self.layout, scales, patches);
    }

    fn advance(
        &self,
        species: usize,
        tile_size: [usize; 3],
        block: Block<T>,
        scratch: &mut Scratch<T>,
        patches: Option<&mut [T]>,
    ) -> Result<u64, Runaway> {
        let (simd, setup) = (self.simd, &self.setup);
        flight::read_cells(simd, block.cell, &mut scratch.motion);
        (0..block.cell.len()).for_each(|a| prefetch_after(block.cell, a * BLOCK));
        self.gather(species, block.t, scratch);
        let (felt, motion, drift) = (&scratch.felt, &mut scratch.motion, setup.species[species].u);
        let kick = match setup.pusher {
            _ if setup.gather == Gather::Btis3 => push::kick_btis3::<T, S>,
            Pusher::Boris => push::kick::<T, S, { Pusher::Boris as u8 }>,
            Pusher::Vay => push::kick::<T, S, { Pusher::Vay as u8 }>,
            Pusher::HigueraCary => push::kick::<T, S, { Pusher::HigueraCary as u8 }>,
        };
        // The last move's columns are free.
        kick(simd, drift, felt, block.du, &mut motion.from);
        self.fly((drift, &self.step), block.du, block.t, motion)?;
        if let Some(patches) = patches {
            let batch = Batch {
                charge: scratch.charge.of(self.charges[species], block.count),
                count: block.count,
                motion: &scratch.motion,
                to: block.t,
            };
            self.deposit_current(
                &batch,
                (&mut scratch.sums, &mut scratch.remainders),
                patches,
            );
        }
        let left = flight::change_cells(simd, tile_size, &scratch.motion, block.cell);
        Ok(left & (u64::MAX >> (BLOCK - block.count)))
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
        let (motion, mut moved) = (&mut scratch.motion, [Column::default(); 3]);
        let (to_start, step) = (Flight::new(setup, layout, start), self.step);
        let drift = setup.species[species].u;
        for block in 0..store.blocks() {
            let ((t, cells), du) = (store.positions(block), store.momenta(block));
            let count = BLOCK.min(store.len() - block * BLOCK);
            let charge = scratch.charge.of(self.charges[species], count);
            flight::read_cells(simd, cells, motion);
            if patches.is_none() && start == 0.0 {
                self.deposit_charge((&motion.cell, t), charge, &mut scratch.sums);
                continue;
            }
            let to = &mut moved[..t.len()];
            to.copy_from_slice(t);
            // The push reports a momentum that is not finite.
            if self.fly((drift, &to_start), du, to, motion).is_err() {
                continue;
            }
            flight::arrive(simd, to.len(), motion);
            if let Some(patches) = &mut patches {
                let _ = self.fly((drift, &step), du, to, motion);
                let batch = Batch {
                    charge,
                    count,
                    motion,
                    to,
                };
                self.deposit_current(
                    &batch,
                    (&mut scratch.sums, &mut scratch.remainders),
                    patches,
                );
            } else {
                self.deposit_charge((&motion.cell, to), charge, &mut scratch.sums);
            }
        }
    }
}
