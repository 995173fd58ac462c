//! Each deposit, as a sequence of passes over a block.

use super::deposit::{self, Rows};
use super::factors::{self, Own};
use super::kernel::Stages;
use super::lanes::{BLOCK, Column, Real, with_const};
use super::push::Motion;
use super::scratch::Scratch;
use super::segments;
use crate::particles::reference::deposit::{self as scalar, Path};
use fearless_simd::Simd;
use ncikit_setup::Deposit;
use std::array::from_fn;

/// The particles that a pass is for.
#[derive(Clone, Copy)]
struct Batch<'a, T> {
    /// The charge density of each.
    charge: f64,
    t: &'a [Column<T>],
    count: usize,
}

impl<S: Simd> Stages<S> {
    /// Deposits the moves that the scratch holds.
    pub fn deposit_current<T: Real>(
        &self,
        species: usize,
        (t, count): (&[Column<T>], usize),
        scratch: &mut Scratch<T>,
        patches: &mut [T],
    ) {
        let batch = Batch {
            charge: self.charges[species],
            t,
            count,
        };
        match self.setup.deposit {
            Deposit::Direct => self.direct(batch, scratch),
            Deposit::Villasenor => self.villasenor(batch, scratch),
            Deposit::Esirkepov | Deposit::Vay if self.has_long_move(&scratch.motion) => {
                self.long_esirkepov(batch, &scratch.motion, patches);
            }
            Deposit::Esirkepov | Deposit::Vay => self.esirkepov(batch, scratch),
        }
    }

    /// Deposits the charge, in the place of Jx.
    pub fn deposit_at_rest<T: Real>(
        &self,
        species: usize,
        t: &[Column<T>],
        count: usize,
        scratch: &mut Scratch<T>,
    ) {
        scratch.point[..t.len()].copy_from_slice(t);
        for (a, axis) in scratch.factors.iter_mut().enumerate() {
            axis.start = Column::default();
            axis.flow[0] = Column([T::from(a == 0); BLOCK]);
        }
        let charge = self.charges[species];
        self.add_at_point(Own::Nodes, Batch { charge, t, count }, scratch);
    }

    /// Adds the pass that the factors describe. Their `change` is read only if `PATH`.
    fn add_pass<T: Real, const PATH: bool>(&self, batch: Batch<T>, scratch: &mut Scratch<T>) {
        let (simd, layout) = (self.simd, &self.layout);
        let (factors, cell, sums) = (&scratch.factors, &scratch.motion.cell, &mut scratch.sums);
        let mut rows = Rows {
            values: &mut scratch.octets,
            start: &mut scratch.first_row,
            with_change: PATH,
        };
        let block = (batch.t, batch.count);
        with_const!(L = layout.order, [1, 2, 3, 4], {
            deposit::arrange::<T, S, L>(simd, layout, batch.charge, cell, factors, &mut rows);
            let accumulate = match layout.mesh.dims {
                1 => deposit::accumulate::<T, S, 1, L, false>,
                2 => deposit::accumulate::<T, S, 2, L, PATH>,
                _ => deposit::accumulate::<T, S, 3, L, PATH>,
            };
            accumulate(simd, layout, block, factors, &rows, sums)
        });
    }

    /// Adds a pass at the point that the scratch holds.
    fn add_at_point<T: Real>(&self, own: Own, batch: Batch<T>, scratch: &mut Scratch<T>) {
        for a in 0..self.layout.mesh.dims {
            let (t, axis) = (&scratch.point[a], &mut scratch.factors[a]);
            with_const!(L = self.layout.order, [1, 2, 3, 4], {
                factors::at_point::<T, S, L>(self.simd, own, t, axis)
            });
        }
        self.add_pass::<T, false>(batch, scratch);
    }

    /// Sets the flow along the axes that are not simulated, for a pass that covers the whole step.
    fn flow_out_of_plane<T: Real>(&self, scratch: &mut Scratch<T>) {
        for a in self.layout.mesh.dims..3 {
            scratch.factors[a].flow[0] = scratch.motion.velocity[a];
        }
    }

    fn direct<T: Real>(&self, batch: Batch<T>, scratch: &mut Scratch<T>) {
        let (simd, setup, layout) = (self.simd, &self.setup, &self.layout);
        for (a, from) in batch.t.iter().enumerate() {
            let axis = (a, setup.dt / layout.mesh.cell[a], layout.reach[a]);
            let (t, factors) = (&mut scratch.point[a], &mut scratch.factors[a]);
            factors::midpoint(simd, axis, from, &scratch.motion, t, factors);
        }
        self.flow_out_of_plane(scratch);
        let own = if setup.grid.staggered {
            Own::HalfPoints
        } else {
            Own::Nodes
        };
        self.add_at_point(own, batch, scratch);
    }

    fn esirkepov<T: Real>(&self, batch: Batch<T>, scratch: &mut Scratch<T>) {
        for (a, from) in batch.t.iter().enumerate() {
            let path = [from, &scratch.motion.shift[a], &scratch.motion.t[a]];
            with_const!(L = self.layout.order, [1, 2, 3, 4], {
                factors::esirkepov::<T, S, L>(self.simd, path, &mut scratch.factors[a])
            });
        }
        self.flow_out_of_plane(scratch);
        self.add_pass::<T, true>(batch, scratch);
    }

    fn villasenor<T: Real>(&self, batch: Batch<T>, scratch: &mut Scratch<T>) {
        let (simd, dims) = (self.simd, batch.t.len());
        scratch.segment.begin(batch.t);
        let mut more = true;
        while more {
            more = segments::advance(simd, batch.t, &scratch.motion, &mut scratch.segment);
            for &node in &self.quadrature {
                let (path, point) = ((&scratch.motion, &scratch.segment), &mut scratch.point);
                segments::sample(simd, dims, node, path, point, &mut scratch.factors);
                self.add_at_point(Own::Lowered, batch, scratch);
            }
        }
    }

    /// Whether a particle crosses more than one face of an axis, which a single pass cannot hold.
    fn has_long_move<T: Real>(&self, motion: &Motion<T>) -> bool {
        let long = |shift: &T| shift.to_f64().abs() > 1.0;
        (0..3).any(|a| self.layout.reach[a] > 1 && motion.shift[a].0.iter().any(long))
    }

    /// The reference's deposit, straight onto the patches.
    fn long_esirkepov<T: Real>(&self, batch: Batch<T>, motion: &Motion<T>, patches: &mut [T]) {
        let (patch, knot) = (self.layout.patch, self.layout.knot_offset());
        let [nx, ny, nz] = patch.size;
        for p in 0..batch.count {
            let (mut from, mut to) = ([0.0; 3], [0.0; 3]);
            for (a, t) in batch.t.iter().enumerate() {
                let cell = motion.cell[a].0[p].to_f64() + patch.before[a] as f64 - knot;
                from[a] = cell + t.0[p].to_f64();
                to[a] = cell + motion.shift[a].0[p].to_f64() + motion.t[a].0[p].to_f64();
            }
            let velocity = from_fn(|c| motion.velocity[c].0[p].to_f64());
            let add = |c: usize, point: [isize; 3], value: f64| {
                let [i, j, k] = point.map(|index| index as usize);
                patches[i + nx * (j + ny * (k + nz * c))] += T::of(batch.charge * value);
            };
            scalar::esirkepov(&self.setup, &Path { from, to, velocity }, add);
        }
    }
}
