//! Chooses the deposit for a block.

use super::flight::Motion;
use super::kernel::Stages;
use super::lanes::{Column, Lanes, Real, with_const};
use super::legs::Remainders;
use super::rows::Sums;
use super::{esirkepov, point, villasenor};
use crate::particles::reference::deposit::{self as scalar, Path};
use fearless_simd::Simd;
use ncikit_setup::Deposit;
use std::array::from_fn;

/// The moves of a block.
pub struct Batch<'a, T: Real> {
    /// The charge density of each particle. It is zero in the lanes after the first `count`.
    pub charge: &'a Column<T>,
    pub count: usize,
    pub motion: &'a Motion<T>,
    /// The fraction of the way through the new cell.
    pub to: &'a [Column<T>],
}

impl<T: Real> Batch<'_, T> {
    /// In cells, between the positions as they are stored.
    #[inline(always)]
    pub fn moved<S: Simd>(&self, simd: S, a: usize, p: usize) -> Lanes<T, S> {
        self.to[a].load(simd, p) - self.motion.from[a].load(simd, p)
            + self.motion.shift[a].load(simd, p)
    }
}

/// Evaluates an expression with a layout's dimension and shape as constants.
macro_rules! with_shape {
    ($layout:expr, $dims:ident, $order:ident, $body:expr) => {
        with_const!($order = $layout.order, [1, 2, 3, 4], {
            with_const!($dims = $layout.mesh.dims, [1, 2, 3], $body)
        })
    };
}

impl<S: Simd> Stages<S> {
    /// The current goes to the accumulators or, for Esirkepov's long moves, straight to the patches.
    pub fn deposit_current<T: Real>(
        &self,
        batch: &Batch<T>,
        (sums, left): (&mut Sums<T>, &mut [Remainders<T>; 2]),
        patches: &mut [T],
    ) {
        let (simd, setup, layout) = (self.simd, &self.setup, &self.layout);
        with_shape!(
            layout,
            D,
            L,
            match setup.deposit {
                Deposit::Direct => point::current::<T, S, D, L>(simd, (setup, layout), batch, sums),
                Deposit::Villasenor => villasenor::deposit::<T, S, D, L>(simd, batch, left, sums),
                Deposit::Esirkepov | Deposit::Vay if self.has_long_move(batch.motion) => {
                    self.long_esirkepov(batch, patches);
                }
                Deposit::Esirkepov | Deposit::Vay => {
                    esirkepov::deposit::<T, S, D, L>(simd, batch, sums);
                }
            }
        );
    }

    /// Deposits the charge at some fractions of some cells, in the place of Jx.
    pub fn deposit_charge<T: Real>(
        &self,
        places: (&[Column<T>; 3], &[Column<T>]),
        charge: &Column<T>,
        sums: &mut Sums<T>,
    ) {
        with_shape!(self.layout, D, L, {
            point::charge::<T, S, D, L>(self.simd, places, charge, sums)
        });
    }

    /// Whether a particle crosses more than one face of an axis, which a row cannot hold.
    fn has_long_move<T: Real>(&self, motion: &Motion<T>) -> bool {
        let long = |shift: &T| shift.to_f64().abs() > 1.0;
        (0..3).any(|a| self.layout.reach[a] > 1 && motion.shift[a].0.iter().any(long))
    }

    /// The reference's deposit, straight onto the patches.
    #[inline(never)]
    fn long_esirkepov<T: Real>(&self, batch: &Batch<T>, patches: &mut [T]) {
        let (patch, knot, motion) = (self.layout.patch, self.layout.knot_offset(), batch.motion);
        let [nx, ny, nz] = patch.size;
        for p in 0..batch.count {
            let (mut from, mut to) = ([0.0; 3], [0.0; 3]);
            for (a, t) in batch.to.iter().enumerate() {
                let cell = motion.cell[a].0[p].to_f64() + patch.before[a] as f64 - knot;
                from[a] = cell + motion.from[a].0[p].to_f64();
                to[a] = cell + motion.shift[a].0[p].to_f64() + t.0[p].to_f64();
            }
            let velocity = from_fn(|c| motion.velocity[c].0[p].to_f64());
            let add = |c: usize, point: [isize; 3], value: f64| {
                let [i, j, k] = point.map(|index| index as usize);
                patches[i + nx * (j + ny * (k + nz * c))] += batch.charge.0[p] * T::of(value);
            };
            scalar::esirkepov(&self.setup, &Path { from, to, velocity }, add);
        }
    }
}
