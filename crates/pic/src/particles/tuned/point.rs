//! The deposits at one point of the path, with a particle in each lane: the direct current, and
//! the charge.

use super::flight::split;
use super::lanes::{BLOCK, Column, Lanes, Real, prefetch_next, splat, spline, vectors};
use super::layout::Layout;
use super::passes::Batch;
use super::rows::{Row, Rows, Sums, rest, row_length, slots};
use super::transpose::side;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use ncikit_setup::Setup;

/// The current at the middle of the step.
#[simd]
pub fn current<T: Real, S: Simd, const D: usize, const L: usize>(
    simd: S,
    (setup, layout): (&Setup, &Layout),
    batch: &Batch<T>,
    sums: &mut Sums<T>,
) {
    let (mut rows, motion) = (Rows::<T, S, D, L>::new(simd, sums), batch.motion);
    let (zero, half) = (splat::<T, S>(simd, 0.0), splat::<T, S>(simd, 0.5));
    let points = L + 1 + usize::from(setup.grid.staggered);
    let dt_over_dx = layout.mesh.cell.map(|cell| T::of(setup.dt / cell));
    let limit = layout.reach.map(|reach| reach.div_ceil(2) as f64);
    for p in vectors::<T, S>().take_while(|&p| p < batch.count) {
        prefetch_next::<T, S, D>(batch.to, BLOCK + p);
        // Each axis's weights on the nodes, and those of its own component with that one's rate.
        let (mut cells, mut nodes, mut own) = ([zero; 3], [[zero; 6]; 3], [[zero; 6]; 3]);
        for a in 0..3 {
            let rate = motion.velocity[a].load(simd, p) * batch.charge.load(simd, p);
            if a >= D {
                own[a][0] = rate;
                continue;
            }
            let from = motion.from[a].load(simd, p);
            let middle = batch.moved(simd, a, p).mul_add(half, from);
            let (shift, t) = split(middle, splat::<T, S>(simd, limit[a]));
            cells[a] = motion.cell[a].load(simd, p) + shift;
            nodes[a] = spline::<T, S>(simd, L, t);
            own[a] = nodes[a];
            if setup.grid.staggered {
                let early = t.simd_lt(half);
                cells[a] = early.select(cells[a] - T::of(1.0), cells[a]);
                for j in (0..L + 2).rev() {
                    let before = if j > 0 { nodes[a][j - 1] } else { zero };
                    nodes[a][j] = early.select(before, nodes[a][j]);
                }
                own[a] = spline::<T, S>(simd, L, early.select(t + half, t - half));
            }
            for j in 0..L + 1 {
                own[a][j] *= rate * dt_over_dx[a];
            }
        }
        rows.aim(p, cells);
        let places = rows.places(p);
        for k in 0..if D > 2 { points } else { 1 } {
            for j in 0..if D > 1 { points } else { 1 } {
                let one = splat::<T, S>(simd, 1.0);
                let y = if D > 1 { nodes[1][j] } else { one };
                let z = if D > 2 { nodes[2][k] } else { one };
                let across = [y * z, own[1][j] * z, y * own[2][k]];
                let mut row: Row<T, S> = [zero; row_length(4)];
                for c in 0..3 {
                    for (i, slot) in slots(L, c).enumerate() {
                        row[slot] = if c == 0 { own[0][i] } else { nodes[0][i] } * across[c];
                    }
                }
                rows.add(&places, [j, k], &mut row, rest(L, 0));
            }
        }
    }
}

/// The charge at the fractions `t` of these cells, in the place of Jx.
#[simd]
pub fn charge<T: Real, S: Simd, const D: usize, const L: usize>(
    simd: S,
    (cell, t): (&[Column<T>; 3], &[Column<T>]),
    charge: &Column<T>,
    sums: &mut Sums<T>,
) {
    let mut rows = Rows::<T, S, D, L>::new(simd, sums);
    let zero: Lanes<T, S> = splat::<T, S>(simd, 0.0);
    for p in vectors::<T, S>() {
        let (mut cells, mut nodes) = ([zero; 3], [[splat::<T, S>(simd, 1.0); 6]; 3]);
        for a in 0..D {
            cells[a] = cell[a].load(simd, p);
            nodes[a] = spline::<T, S>(simd, L, t[a].load(simd, p));
        }
        rows.aim(p, cells);
        let places = rows.places(p);
        for k in 0..if D > 2 { L + 1 } else { 1 } {
            for j in 0..if D > 1 { L + 1 } else { 1 } {
                let across = nodes[1][j] * (nodes[2][k] * charge.load(simd, p));
                let mut row: Row<T, S> = [zero; row_length(4)];
                for i in slots(L, 0) {
                    row[i] = nodes[0][i] * across;
                }
                rows.add(
                    &places,
                    [j, k],
                    &mut row,
                    0..slots(L, 0).end.next_multiple_of(side(Lanes::<T, S>::LEN)),
                );
            }
        }
    }
}
