//! The Fourier transform of a real array on the mesh.
//!
//! Each axis is transformed while it is the fastest, and a transposition then makes it the
//! slowest. [`Transform::modes`] gives the resulting order. Several ranks first trade their points,
//! so that each has whole lines along that axis: a pencil.

use super::fraction;
use crate::domain::{Domain, Exchange, Partition, Region, Side, factorings};
use crate::mesh::{Mesh, points};
use crate::parallel::for_rows;
use ncikit_setup::{Setup, Wavenumber};
use num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftPlanner};
use std::array::from_fn;
use std::sync::Arc;

/// The transform along an axis after the first.
struct Stage {
    /// Forward and inverse.
    ffts: [Arc<dyn Fft<f64>>; 2],
    /// From the pencils along the axis before. `None` if they are the same.
    trade: Option<Exchange>,
    /// This rank's points along the axis before, once they are traded.
    row: usize,
}

/// Where this rank's lines along axis 0 are in their array, whose other rows are guards.
#[derive(Clone, Copy)]
struct Lines {
    /// Along axes 1 and 2.
    counts: [usize; 2],
    guards: [usize; 2],
}

impl Lines {
    fn row(self, line: usize) -> usize {
        let ([ny, _], [gy, gz]) = (self.counts, self.guards);
        line % ny + gy + (ny + 2 * gy) * (line / ny + gz)
    }

    /// The inverse of [`Lines::row`].
    fn line(self, row: usize) -> Option<usize> {
        let ([ny, nz], [gy, gz]) = (self.counts, self.guards);
        let j = (row % (ny + 2 * gy)).checked_sub(gy)?;
        let k = (row / (ny + 2 * gy)).checked_sub(gz)?;
        (j < ny && k < nz).then_some(j + ny * k)
    }
}

pub struct Transform {
    mesh: Mesh,
    to_complex: Arc<dyn RealToComplex<f64>>,
    to_real: Arc<dyn ComplexToReal<f64>>,
    /// From the blocks to the pencils along axis 0, and such a pencil. `None` if they are the same.
    trade: Option<(Exchange, Vec<f64>)>,
    lines: Lines,
    stages: Vec<Stage>,
    region: Region,
    scratch: Vec<Complex64>,
}

/// For each axis, the parts into which every axis is cut while that one is transformed.
fn pencils(size: [usize; 3], dims: usize, blocks: [usize; 3]) -> [[usize; 3]; 3] {
    /// The work of a trade, over that of transforming the same points along one axis.
    const TRADE: f64 = 1.0;
    let ranks = blocks.iter().product();
    let cuts = |[p, q]: [usize; 2]| [[1, p, q], [p, 1, q], [p, q, 1]];
    let work = |(before, parts): ([usize; 3], [usize; 3])| -> f64 {
        let largest: f64 = (0..3).map(|a| size[a].div_ceil(parts[a]) as f64).product();
        largest * (1.0 + TRADE * f64::from(parts != before))
    };
    let cost = |&[p, q]: &[usize; 2]| {
        let befores = [blocks].into_iter().chain(cuts([p, q]));
        // Of equal pencils, those with the fewest messages.
        befores.zip(cuts([p, q])).map(work).sum::<f64>() + (p + q) as f64
    };
    let best = factorings(ranks).min_by(|a, b| cost(a).total_cmp(&cost(b)));
    cuts(best.filter(|_| dims == 3).unwrap_or([ranks, 1]))
}

impl Transform {
    pub fn new(domain: &Domain) -> Self {
        let (mesh, team) = (domain.whole, &domain.team);
        let ([nx, ny, nz], dims) = (mesh.cells, mesh.dims);
        let (mut real, mut complex) = (RealFftPlanner::new(), FftPlanner::new());
        // Axis 0 keeps the modes from 0 to Nyquist.
        let size = [nx / 2 + 1, ny, nz];
        let parts = pencils(size, dims, domain.split.parts);
        let pencil = |axis: usize, fastest: usize| {
            Partition::even(size, parts[axis]).starting_at(fastest, dims)
        };
        let stage = |axis: usize| {
            let mut cells = size;
            cells[..dims].rotate_left(axis - 1);
            let (from, to) = (pencil(axis - 1, axis - 1), pencil(axis, axis - 1));
            let n = size[axis];
            Stage {
                ffts: [complex.plan_fft_forward(n), complex.plan_fft_inverse(n)],
                trade: (parts[axis] != parts[axis - 1])
                    .then(|| Exchange::new(team, cells, (&from, [0; 3]), (&to, [0; 3]), false)),
                row: to.region(team.rank()).size[0],
            }
        };
        let lines = Partition::even(mesh.cells, parts[0]);
        let blocks = (&domain.blocks, domain.split.guard);
        let is_traded = lines != domain.blocks;
        let across = |[_, y, z]: [usize; 3]| [y, z];
        Self {
            mesh,
            to_complex: real.plan_fft_forward(nx),
            to_real: real.plan_fft_inverse(nx),
            trade: is_traded.then(|| {
                let trade = Exchange::new(team, mesh.cells, blocks, (&lines, [0; 3]), false);
                let pencil = vec![0.0; trade.wanted.len()];
                (trade, pencil)
            }),
            lines: Lines {
                counts: across(lines.region(team.rank()).size),
                guards: across(if is_traded { [0; 3] } else { blocks.1 }),
            },
            stages: (1..dims).map(stage).collect(),
            region: pencil(dims - 1, dims - 1).region(team.rank()),
            scratch: Vec::new(),
        }
    }

    /// The bytes of a transform on one rank, and of `per_mode` more for each mode.
    pub fn bytes(setup: &Setup, per_mode: usize) -> f64 {
        let [nx, ny, nz] = Mesh::new(setup).cells;
        let modes = (nx / 2 + 1) as f64 * ny as f64 * nz as f64;
        // Symbols, and the plans' twiddle factors and scratch: a prime length pads fourfold.
        let per_line_point = 400.0;
        modes * (per_mode + size_of::<Complex64>()) as f64
            + per_line_point * (nx as f64 + ny as f64 + nz as f64)
    }

    pub fn zeros(&self) -> Vec<Complex64> {
        vec![Complex64::ZERO; self.region.len()]
    }

    /// This rank's modes. The box's last axis comes first here, and then the others in their order.
    pub fn region(&self) -> Region {
        self.region
    }

    /// The index along each axis of this rank's modes, in the order of a spectrum.
    pub fn modes(&self) -> impl Iterator<Item = [usize; 3]> + use<> {
        let (dims, Region { origin, size }) = (self.mesh.dims, self.region);
        points(size).map(move |point| {
            let mut mode: [usize; 3] = from_fn(|a| origin[a] + point[a]);
            mode[..dims].rotate_left(1);
            mode
        })
    }

    pub fn wavenumber(&self, mode: [usize; 3]) -> Wavenumber {
        from_fn(|axis| fraction(mode[axis], self.mesh.cells[axis]))
    }

    /// Σ f(x) exp(−ik·x), with x counted from the box's first point. It reads no guards.
    pub fn forward(&mut self, values: &[f64], spectrum: &mut Vec<Complex64>) {
        let mut values = values;
        if let Some((Exchange { owned, wanted }, pencil)) = &mut self.trade {
            wanted.fill(pencil, owned, values);
            values = pencil;
        }
        let (nx, kept) = (self.mesh.cells[0], self.mesh.cells[0] / 2 + 1);
        resize(spectrum, self.lines.counts.iter().product::<usize>() * kept);
        for_rows(spectrum, kept, &|first, rows| {
            let (mut input, mut scratch) = (vec![0.0; nx], self.to_complex.make_scratch_vec());
            for (line, output) in (first..).zip(rows.chunks_exact_mut(kept)) {
                input.copy_from_slice(&values[self.lines.row(line) * nx..][..nx]);
                self.to_complex
                    .process_with_scratch(&mut input, output, &mut scratch)
                    .expect("the lengths are the plan's");
            }
        });
        for Stage { ffts, trade, row } in &self.stages {
            if let Some(Exchange { owned, wanted }) = trade {
                retrade(spectrum, [owned, wanted], &mut self.scratch);
            }
            if !spectrum.is_empty() {
                transpose(spectrum, *row, &mut self.scratch);
                for_rows(spectrum, ffts[0].len(), &|_, rows| ffts[0].process(rows));
            }
        }
    }

    /// The inverse of [`Transform::forward`]. It overwrites the spectrum, and writes no guards.
    pub fn inverse(&mut self, spectrum: &mut Vec<Complex64>, values: &mut [f64]) {
        for Stage { ffts, trade, row } in self.stages.iter().rev() {
            if !spectrum.is_empty() {
                for_rows(spectrum, ffts[1].len(), &|_, rows| ffts[1].process(rows));
                let column = spectrum.len() / row;
                transpose(spectrum, column, &mut self.scratch);
            }
            if let Some(Exchange { owned, wanted }) = trade {
                retrade(spectrum, [wanted, owned], &mut self.scratch);
            }
        }
        let (nx, kept) = (self.mesh.cells[0], self.mesh.cells[0] / 2 + 1);
        let scale = 1.0 / self.mesh.len() as f64;
        let array = (self.trade.as_mut()).map_or(&mut *values, |(_, pencil)| pencil);
        for_rows(array, nx, &|first, rows| {
            let (mut input, mut scratch) = (Vec::new(), self.to_real.make_scratch_vec());
            for (row, output) in (first..).zip(rows.chunks_exact_mut(nx)) {
                let Some(line) = self.lines.line(row) else {
                    continue;
                };
                input.clear();
                input.extend(spectrum[line * kept..][..kept].iter().map(|z| z * scale));
                // These are real but for round-off, and the plan insists on it.
                input[0].im = 0.0;
                if nx % 2 == 0 {
                    input[kept - 1].im = 0.0;
                }
                self.to_real
                    .process_with_scratch(&mut input, output, &mut scratch)
                    .expect("the lengths are the plan's");
            }
        });
        if let Some((Exchange { owned, wanted }, pencil)) = &self.trade {
            owned.fill(values, wanted, pencil);
        }
        resize(spectrum, self.region.len());
    }
}

/// Unlike [`Vec::resize`], it never doubles the capacity.
fn resize(values: &mut Vec<Complex64>, len: usize) {
    values.reserve_exact(len.saturating_sub(values.len()));
    values.resize(len, Complex64::ZERO);
}

/// Replaces the pencil of one side of a trade by that of the other.
fn retrade(pencil: &mut Vec<Complex64>, [from, to]: [&Side; 2], scratch: &mut Vec<Complex64>) {
    resize(scratch, to.len());
    to.fill(scratch, from, pencil);
    std::mem::swap(pencil, scratch);
}

/// Transposes a matrix whose rows have this length.
fn transpose(matrix: &mut Vec<Complex64>, row: usize, scratch: &mut Vec<Complex64>) {
    /// Rows read together, so that each cache line written is filled at once.
    const BAND: usize = 8;
    let column = matrix.len() / row;
    resize(scratch, matrix.len());
    for_rows(scratch, column, &|first, columns| {
        for (band, rows) in matrix.chunks(BAND * row).enumerate() {
            for (i, out) in (first..).zip(columns.chunks_exact_mut(column)) {
                for (out, row) in out[BAND * band..].iter_mut().zip(rows.chunks(row)) {
                    *out = row[i];
                }
            }
        }
    });
    std::mem::swap(matrix, scratch);
}
