//! Takes a block of particles through the stages of a step.
//!
//! Each stage is compiled for the parameters that it gains from, and for no others: the weights
//! for the shape, the sums for shape and dimension, and the push for neither.

use super::deposit::{self, Rows, row_length};
use super::factors::{self, Own, Segment};
use super::gather;
use super::lanes::{Aligned, BLOCK, Column, Real, prefetch_after, with_const};
use super::layout::{HalfPoints, Layout};
use super::push::{self, Motion};
use super::store::Block;
use super::table::Table;
use crate::fields::{Component, Components};
use crate::particles::reference::deposit::{self as scalar, Path, path_quadrature};
use crate::particles::{Runaway, density_per_particle};
use fearless_simd::Simd;
use ncikit_setup::{Deposit, Setup};
use std::array::from_fn;

/// One thread's working memory.
pub struct Scratch<T: Real> {
    table: Table<T>,
    /// The tile's accumulator rows. They are zero between tiles.
    pub sums: Aligned<T>,
    /// The indices of the particles that have left the tile.
    pub holes: Vec<usize>,
    weights: gather::Weights<T>,
    /// E and B at each particle.
    felt: Aligned<T>,
    motion: Motion<T>,
    segment: Segment<T>,
    /// The fraction of a cell at which a pass deposits.
    point: [Column<T>; 3],
    factors: [factors::Axis<T>; 3],
    rows: Aligned<T>,
    first_row: Column<T>,
}

impl<T: Real> Scratch<T> {
    fn sums_len(layout: &Layout) -> usize {
        layout.rows().iter().product::<usize>() * row_length(layout.order)
    }

    pub fn new(layout: &Layout) -> Box<Self> {
        Box::new(Self {
            table: Table::new(layout),
            sums: Aligned::zeros(Self::sums_len(layout)),
            holes: Vec::new(),
            weights: Default::default(),
            felt: Aligned::zeros(8 * BLOCK),
            motion: Default::default(),
            segment: Default::default(),
            point: Default::default(),
            factors: Default::default(),
            rows: Aligned::zeros(2 * BLOCK * row_length(layout.order)),
            first_row: Default::default(),
        })
    }

    pub fn bytes(layout: &Layout) -> usize {
        let per_particle = 8 + 2 * row_length(layout.order);
        let values = Table::<T>::lengths(layout).iter().sum::<usize>()
            + Self::sums_len(layout)
            + BLOCK * per_particle;
        size_of::<Self>() + values * size_of::<T>()
    }
}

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
    simd: S,
    setup: Setup,
    layout: Layout,
    /// For each axis, a bit for each component that is gathered from the half points.
    staggered: [u64; 3],
    /// The charge density of one particle of each species.
    charges: Vec<f64>,
    quadrature: Vec<(f64, f64)>,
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
        let (weights, felt) = (&mut scratch.weights, &mut scratch.felt);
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

    /// Adds the pass that the factors describe.
    fn add_pass<T: Real>(&self, species: usize, count: usize, scratch: &mut Scratch<T>) {
        let (simd, layout, charge) = (self.simd, &self.layout, self.charges[species]);
        let Scratch {
            factors,
            sums,
            motion,
            ..
        } = scratch;
        let mut rows = Rows {
            values: &mut scratch.rows,
            start: &mut scratch.first_row,
        };
        with_const!(L = layout.order, [1, 2, 3, 4], {
            deposit::arrange::<T, S, L>(simd, layout, charge, &motion.cell, factors, &mut rows);
            with_const!(D = layout.mesh.dims, [1, 2, 3], {
                deposit::accumulate::<T, S, D, L>(simd, layout, count, factors, &rows, sums)
            })
        });
    }

    /// Adds a pass at the point that the scratch holds.
    fn add_at_point<T: Real>(
        &self,
        own: Own,
        species: usize,
        count: usize,
        scratch: &mut Scratch<T>,
    ) {
        for a in 0..self.layout.mesh.dims {
            let (t, axis) = (&scratch.point[a], &mut scratch.factors[a]);
            with_const!(L = self.layout.order, [1, 2, 3, 4], {
                factors::at_point::<T, S, L>(self.simd, own, t, axis)
            });
        }
        self.add_pass(species, count, scratch);
    }

    /// Sets the flow along the axes that are not simulated, for a pass that covers the whole step.
    fn flow_out_of_plane<T: Real>(&self, scratch: &mut Scratch<T>) {
        for a in self.layout.mesh.dims..3 {
            scratch.factors[a].flow[0] = scratch.motion.velocity[a];
        }
    }

    fn direct<T: Real>(&self, species: usize, block: &Block<T>, scratch: &mut Scratch<T>) {
        for (a, from) in block.t.iter().enumerate() {
            let axis = (
                a,
                self.setup.dt / self.layout.mesh.cell[a],
                self.layout.reach[a],
            );
            let (t, factors) = (&mut scratch.point[a], &mut scratch.factors[a]);
            factors::midpoint(self.simd, axis, from, &scratch.motion, t, factors);
        }
        self.flow_out_of_plane(scratch);
        let own = if self.setup.grid.staggered {
            Own::HalfPoints
        } else {
            Own::Nodes
        };
        self.add_at_point(own, species, block.count, scratch);
    }

    fn esirkepov<T: Real>(&self, species: usize, block: &Block<T>, scratch: &mut Scratch<T>) {
        for (a, from) in block.t.iter().enumerate() {
            let path = [from, &scratch.motion.shift[a], &scratch.motion.t[a]];
            with_const!(L = self.layout.order, [1, 2, 3, 4], {
                factors::esirkepov::<T, S, L>(self.simd, path, &mut scratch.factors[a])
            });
        }
        self.flow_out_of_plane(scratch);
        self.add_pass(species, block.count, scratch);
    }

    fn villasenor<T: Real>(&self, species: usize, block: &Block<T>, scratch: &mut Scratch<T>) {
        let (simd, dims) = (self.simd, self.layout.mesh.dims);
        scratch.segment.begin(block.t);
        let mut more = true;
        while more {
            more = factors::next_segment(
                simd,
                &self.layout,
                block.t,
                &scratch.motion,
                &mut scratch.segment,
            );
            for &sample in &self.quadrature {
                let Scratch {
                    motion,
                    segment,
                    point,
                    factors,
                    ..
                } = scratch;
                factors::sample_segment(simd, dims, sample, (motion, segment), point, factors);
                self.add_at_point(Own::Lowered, species, block.count, scratch);
            }
        }
    }

    /// Whether a particle crosses more than one face of an axis, which a single pass cannot hold.
    fn has_long_move<T: Real>(&self, motion: &Motion<T>) -> bool {
        let long = |a: usize| {
            motion.shift[a]
                .0
                .iter()
                .any(|shift| shift.to_f64().abs() > 1.0)
        };
        (0..self.layout.mesh.dims).any(|a| self.layout.reach[a] > 1 && long(a))
    }

    fn long_esirkepov<T: Real>(
        &self,
        species: usize,
        block: &Block<T>,
        motion: &Motion<T>,
        patches: &mut [T],
    ) {
        let (patch, knot) = (self.layout.patch, self.layout.knot_offset());
        for p in 0..block.count {
            let (mut from, mut to) = ([0.0; 3], [0.0; 3]);
            for (a, t) in block.t.iter().enumerate() {
                let cell = motion.cell[a].0[p].to_f64() + patch.before[a] as f64 - knot;
                from[a] = cell + t.0[p].to_f64();
                to[a] = cell + motion.shift[a].0[p].to_f64() + motion.t[a].0[p].to_f64();
            }
            let velocity = from_fn(|c| motion.velocity[c].0[p].to_f64());
            scalar::esirkepov(
                &self.setup,
                &Path { from, to, velocity },
                |c, point, value| {
                    let [i, j, k] = point.map(|index| index as usize);
                    let index = i + patch.size[0] * (j + patch.size[1] * (k + patch.size[2] * c));
                    patches[index] += T::of(self.charges[species] * value);
                },
            );
        }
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
        push::kick(simd, setup, species, &scratch.felt, block.du);
        push::plan_move(
            simd,
            setup,
            &self.layout,
            species,
            &block,
            &mut scratch.motion,
        )?;
        match setup.deposit {
            Deposit::Direct => self.direct(species, &block, scratch),
            Deposit::Villasenor => self.villasenor(species, &block, scratch),
            Deposit::Esirkepov if self.has_long_move(&scratch.motion) => {
                self.long_esirkepov(species, &block, &scratch.motion, patches);
            }
            Deposit::Esirkepov => self.esirkepov(species, &block, scratch),
        }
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
        scratch.point[..t.len()].copy_from_slice(t);
        for (a, axis) in scratch.factors.iter_mut().enumerate() {
            axis.start = Column::default();
            axis.flow[0] = Column([T::from(a == 0); BLOCK]);
        }
        self.add_at_point(Own::Nodes, species, count, scratch);
    }
}
