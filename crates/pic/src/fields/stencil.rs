//! Weighted sums of shifted arrays on the periodic mesh: curls, filters and interpolations.

use crate::mesh::Mesh;
use crate::parallel::for_rows;
use ncikit_setup::{Derivative, Filter, Pass, Setup, centering_weights};
use std::array::from_fn;

struct Term {
    source: usize,
    /// Wrapped into the box.
    offset: [usize; 3],
    weight: f64,
}

/// out(p) = Σ weight · source(p + offset).
pub struct Stencil {
    mesh: Mesh,
    terms: Vec<Term>,
}

impl Stencil {
    pub fn new(mesh: Mesh) -> Self {
        let terms = Vec::new();
        Self { mesh, terms }
    }

    pub fn push(&mut self, source: usize, offset: [isize; 3], weight: f64) {
        self.terms.push(Term {
            source,
            offset: from_fn(|axis| self.mesh.wrap(axis, offset[axis])),
            weight,
        });
    }

    /// Adds `scale` times the derivative of a source along an axis, at points that lie `lead` half
    /// cells past the source's.
    pub fn push_derivative(
        &mut self,
        source: usize,
        (derivative, axis): (&Derivative, usize),
        lead: isize,
        scale: f64,
    ) {
        let Derivative::Taps(taps) = derivative else {
            unreachable!("only a spectral solver has exact derivatives");
        };
        for tap in taps {
            let rows = rows_across(tap.across);
            let weight = scale * tap.weight / (self.mesh.cell[axis] * rows.len() as f64);
            for mut offset in rows {
                for side in [1, -1] {
                    offset[axis] = (lead + side * tap.along as isize) / 2;
                    self.push(source, offset, side as f64 * weight);
                }
            }
        }
    }

    fn along(mesh: Mesh, axis: usize, taps: impl IntoIterator<Item = (isize, f64)>) -> Self {
        let mut stencil = Self::new(mesh);
        for (shift, weight) in taps {
            stencil.push(0, from_fn(|a| if a == axis { shift } else { 0 }), weight);
        }
        stencil
    }

    /// From the points half a cell past the nodes, to the nodes.
    pub fn centering(mesh: Mesh, axis: usize, order: usize) -> Self {
        let pairs = centering_weights(order).into_iter().zip(1..);
        let taps = pairs.flat_map(|(weight, l)| [(l - 1, weight / 2.0), (-l, weight / 2.0)]);
        Self::along(mesh, axis, taps)
    }

    /// From the nodes to the points half a cell past them.
    fn staggering(mesh: Mesh, axis: usize, order: usize) -> Self {
        let pairs = centering_weights(order).into_iter().zip(1..);
        Self::along(
            mesh,
            axis,
            pairs.flat_map(|(weight, l)| [(l, weight / 2.0), (1 - l, weight / 2.0)]),
        )
    }

    /// On a hybrid grid, per axis: takes that component of J from the nodes to the Yee mesh.
    pub fn current_centering(setup: &Setup, mesh: Mesh) -> Vec<Self> {
        let orders = setup.current_centering.iter();
        let orders = orders.flat_map(|orders| orders.iter().take(mesh.dims));
        (orders.enumerate())
            .map(|(axis, &order)| Self::staggering(mesh, axis, order))
            .collect()
    }

    /// 1 + Σ pⱼ·sin^(2j)(kΔ/2) along the drift, where sin² is the convolution with (−1, 2, −1)/4.
    pub fn polynomial(mesh: Mesh, p: [f64; 4]) -> Self {
        let mut taps = [0.0; 11];
        for coefficient in p.into_iter().rev().chain([1.0]) {
            taps = from_fn(|i| {
                if i % 10 == 0 {
                    0.0
                } else {
                    (2.0 * taps[i] - taps[i - 1] - taps[i + 1]) / 4.0
                }
            });
            taps[5] += coefficient;
        }
        Self::along(mesh, 0, (-4..=4).zip(taps[1..].iter().copied()))
    }

    /// A filter's convolutions, each with its number of repeats.
    pub fn passes(mesh: Mesh, filter: &Filter) -> Vec<(Self, usize)> {
        let convolution = |pass: Pass| {
            let mut stencil = Self::along(mesh, 0, [(0, pass.centre())]);
            for &axis in &pass.axes {
                for &(distance, weight) in &pass.sides {
                    for shift in [-(distance as isize), distance as isize] {
                        stencil.push(0, from_fn(|a| if a == axis { shift } else { 0 }), weight);
                    }
                }
            }
            (stencil, pass.repeats)
        };
        filter
            .stages(mesh.dims)
            .into_iter()
            .map(convolution)
            .collect()
    }

    /// Replaces an array by the stencil's sum over it.
    pub fn replace(&self, values: &mut Vec<f64>, scratch: &mut Vec<f64>) {
        scratch.fill(0.0);
        self.add(scratch, &[values]);
        std::mem::swap(values, scratch);
    }

    /// Adds the stencil's sum to `out`.
    pub fn add(&self, out: &mut [f64], sources: &[&[f64]]) {
        let [nx, ny, nz] = self.mesh.cells;
        let wrap = |index: usize, n: usize| if index < n { index } else { index - n };
        for_rows(out, nx, &|first, rows| {
            for (row, out) in (first..).zip(rows.chunks_exact_mut(nx)) {
                let (j, k) = (row % ny, row / ny);
                for term in &self.terms {
                    let [di, dj, dk] = term.offset;
                    let start = nx * (wrap(j + dj, ny) + ny * wrap(k + dk, nz));
                    let (wrapped, ahead) = sources[term.source][start..][..nx].split_at(di);
                    let (head, tail) = out.split_at_mut(nx - di);
                    add_scaled(head, term.weight, ahead);
                    add_scaled(tail, term.weight, wrapped);
                }
            }
        });
    }
}

fn add_scaled(out: &mut [f64], weight: f64, source: &[f64]) {
    for (out, source) in out.iter_mut().zip(source) {
        *out += weight * source;
    }
}

/// The distinct offsets (±across₀, ±across₁, ±across₂).
fn rows_across(across: [usize; 3]) -> Vec<[isize; 3]> {
    let signed = |signs: usize| {
        from_fn(|axis| across[axis] as isize * if signs >> axis & 1 == 0 { 1 } else { -1 })
    };
    let mut rows: Vec<[isize; 3]> = (0..8).map(signed).collect();
    rows.sort_unstable();
    rows.dedup();
    rows
}
