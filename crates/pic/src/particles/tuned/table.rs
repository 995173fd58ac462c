//! The fields around a tile, laid out for the gather: an octet of components for each point.
//!
//! At full order a component on the half points has its knots half a cell from those of a component
//! on the nodes. Both are splines of the same order on the grid of half cells, so the table holds
//! their coefficients there (Lane and Riesenfeld's subdivision). All six components then share one
//! set of weights, and the result is exactly that of gathering each from its own points.

use super::lanes::{
    Aligned, Lanes, MOST_LANES, Octet, Real, load, prefetch_after, splat, store, with_const,
};
use super::layout::Layout;
use super::transpose::{side, to_particles};
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use std::array::from_fn;

pub struct Table<T> {
    values: Aligned<T>,
    spare: Aligned<T>,
}

impl<T: Real> Table<T> {
    /// The values in the table, and in the array that subdivision alternates with.
    pub fn lengths(layout: &Layout) -> [usize; 2] {
        let (last, fine) = (layout.mesh.dims - 1, layout.table_size);
        let whole = 8 * fine.iter().product::<usize>();
        let before_last_axis = whole / fine[last] * layout.fields.size[last];
        [
            whole.max(8 * layout.fields.len()),
            if layout.is_subdivided() {
                before_last_axis
            } else {
                0
            },
        ]
    }

    pub fn new(layout: &Layout) -> Self {
        let [values, spare] = Self::lengths(layout).map(Aligned::zeros);
        Self { values, spare }
    }

    pub fn octets(&self) -> &[[T; 8]] {
        self.values.as_chunks().0
    }

    /// Takes the fields around the tile at `origin`, plus a uniform background. `staggered` has, for
    /// each axis, a bit for each component that is gathered from the half points.
    pub fn fill<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        staggered: [u64; 3],
        origin: [usize; 3],
        (fields, background): (&[Vec<f64>], [f64; 8]),
    ) {
        let passes = if layout.is_subdivided() {
            layout.mesh.dims
        } else {
            0
        };
        let (mut from, mut to) = (&mut *self.values, &mut *self.spare);
        if passes % 2 == 1 {
            std::mem::swap(&mut from, &mut to);
        }
        copy(simd, layout, origin, (fields, background), from);
        let mut size = layout.fields.size;
        for axis in 0..passes {
            let fine = layout.table_size[axis];
            let shape = [
                size[..axis].iter().product(),
                size[axis],
                size[axis + 1..].iter().product(),
            ];
            let taps = subdivision(layout.order, staggered[axis]);
            with_const!(TAPS = layout.order / 2 + 2, [2, 3, 4], {
                subdivide::<T, S, TAPS>(simd, &taps, shape, fine, from, to)
            });
            size[axis] = fine;
            std::mem::swap(&mut from, &mut to);
        }
    }
}

/// Copies the window of fields, a vector of points at a time.
#[simd]
fn copy<T: Real, S: Simd>(
    simd: S,
    layout: &Layout,
    origin: [usize; 3],
    (fields, background): (&[Vec<f64>], [f64; 8]),
    out: &mut [T],
) {
    let (mesh, window) = (&layout.mesh, &layout.fields);
    let (lanes, side) = (Lanes::<T, S>::LEN, side(Lanes::<T, S>::LEN));
    let wrapped = |a: usize| {
        let first = mesh.wrap(a, origin[a] as isize - window.before[a] as isize);
        (first..mesh.cells[a])
            .chain((0..mesh.cells[a]).cycle())
            .take(window.size[a])
    };
    let ([nx, ny, _], start) = (mesh.cells, wrapped(0).next().unwrap_or(0));
    let mut rows = out.as_chunks_mut::<8>().0.chunks_exact_mut(window.size[0]);
    let lines = wrapped(2).flat_map(|k| wrapped(1).map(move |j| nx * (j + ny * k)));
    for (line, mut row) in lines.zip(&mut rows) {
        let mut start = start;
        while !row.is_empty() {
            let run = row.len().min(nx - start);
            let (head, tail) = row.split_at_mut(run);
            let mut sources = [&fields[0][..run]; 8];
            for (source, field) in sources.iter_mut().zip(fields) {
                *source = &field[line + start..][..run];
                prefetch_after(source, 2 * nx * size_of::<f64>());
            }
            if run < lanes {
                for (i, point) in head.iter_mut().enumerate() {
                    *point = from_fn(|c| T::of(sources[c][i] + background[c]));
                }
            }
            // The last vector overlaps the one before it.
            for first in (0..run.next_multiple_of(lanes))
                .step_by(lanes)
                .filter(|_| run >= lanes)
            {
                let first = first.min(run - lanes);
                let mut vectors = [splat::<T, S>(simd, 0.0); 8];
                for c in 0..8 {
                    let (source, mut values) =
                        (&sources[c][first..][..lanes], [T::default(); MOST_LANES]);
                    for lane in 0..lanes {
                        values[lane] = T::of(source[lane] + background[c]);
                    }
                    vectors[c] = load(simd, &values);
                }
                let out = head[first..][..lanes].as_flattened_mut();
                for piece in 0..8 / side {
                    to_particles(simd, &mut vectors[piece * side..][..side]);
                    for i in 0..side {
                        store(
                            &mut out[i * lanes.max(8) + piece * side..],
                            vectors[piece * side + i],
                        );
                    }
                }
            }
            (start, row) = (0, tail);
        }
    }
}

/// For even and odd fine points n, each component's weights on the coarse points from ⌈n/2⌉ on.
/// They come from B(x) = Σ C(order + 1, r)/2^order · B(2x − r).
fn subdivision<T: Real>(order: usize, staggered: u64) -> [[[T; 8]; 4]; 2] {
    let mut mask = [2.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    for _ in 0..=order {
        mask = from_fn(|r| (mask[r] + if r > 0 { mask[r - 1] } else { 0.0 }) / 2.0);
    }
    let weight = |odd: usize, tap: usize, component: usize| {
        let r = (order + 2).checked_sub(odd + 2 * tap + (staggered >> component & 1) as usize);
        T::of(r.map_or(0.0, |r| mask[r]))
    };
    from_fn(|odd| from_fn(|tap| from_fn(|component| weight(odd, tap, component))))
}

/// Subdivides the middle axis of an array of octets into `fine` points.
#[simd]
fn subdivide<T: Real, S: Simd, const TAPS: usize>(
    simd: S,
    taps: &[[[T; 8]; 4]; 2],
    [inner, coarse, outer]: [usize; 3],
    fine: usize,
    from: &[T],
    to: &mut [T],
) {
    let from = from.as_chunks::<8>().0.chunks_exact(inner * coarse);
    let to = to.as_chunks_mut::<8>().0.chunks_exact_mut(inner * fine);
    let mut weights = [[load::<Octet<T, S>, S>(simd, &taps[0][0]); TAPS]; 2];
    for odd in 0..2 {
        for tap in 0..TAPS {
            weights[odd][tap] = load(simd, &taps[odd][tap]);
        }
    }
    // A tap past the end has no weight.
    let source = |n: usize, tap: usize| (n.div_ceil(2) + tap).min(coarse - 1);
    for (from, to) in from.zip(to).take(outer) {
        // Fine points 2m − 1 and 2m have the same sources. Along axis 0 they lie side by side.
        let mut done = 1;
        if inner == 1 {
            for (out, points) in to[1..]
                .as_chunks_mut::<2>()
                .0
                .iter_mut()
                .zip(from[1..].windows(TAPS))
            {
                store(
                    &mut out[0],
                    blend::<T, S, TAPS>(simd, &weights[1], from_fn(|tap| &points[tap])),
                );
                store(
                    &mut out[1],
                    blend::<T, S, TAPS>(simd, &weights[0], from_fn(|tap| &points[tap])),
                );
                done += 2;
            }
        }
        for n in [0].into_iter().chain(done..fine) {
            let (out, weights) = (&mut to[n * inner..][..inner], weights[n % 2]);
            let sources: [_; TAPS] = from_fn(|tap| &from[inner * source(n, tap)..][..inner]);
            for i in 0..inner {
                store(
                    &mut out[i],
                    blend::<T, S, TAPS>(simd, &weights, from_fn(|tap| &sources[tap][..inner][i])),
                );
            }
        }
    }
}

#[inline(always)]
fn blend<T: Real, S: Simd, const TAPS: usize>(
    simd: S,
    weights: &[Octet<T, S>; TAPS],
    points: [&[T; 8]; TAPS],
) -> Octet<T, S> {
    let mut sum = weights[0] * load::<Octet<T, S>, S>(simd, points[0]);
    for tap in 1..TAPS {
        sum = weights[tap].mul_add(load::<Octet<T, S>, S>(simd, points[tap]), sum);
    }
    sum
}
