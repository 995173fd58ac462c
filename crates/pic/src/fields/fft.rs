//! The Fourier transform of a real array on the mesh.
//!
//! Each axis is transformed while it is the fastest, and a transposition then makes it the
//! slowest. [`Transform::modes`] gives the resulting order.

use crate::mesh::{Mesh, points};
use crate::parallel::for_rows;
use num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

pub struct Transform {
    mesh: Mesh,
    /// The number of modes along each axis: axis 0 keeps those from 0 to Nyquist.
    size: [usize; 3],
    to_complex: Arc<dyn RealToComplex<f64>>,
    to_real: Arc<dyn ComplexToReal<f64>>,
    /// Forward and inverse, for the axes after the first.
    across: Vec<[Arc<dyn Fft<f64>>; 2]>,
    scratch: Vec<Complex64>,
}

impl Transform {
    pub fn new(mesh: Mesh) -> Self {
        let [nx, ny, nz] = mesh.cells;
        let (mut real, mut complex) = (RealFftPlanner::new(), FftPlanner::new());
        let size = [nx / 2 + 1, ny, nz];
        let both = |&n: &usize| [complex.plan_fft_forward(n), complex.plan_fft_inverse(n)];
        Self {
            mesh,
            size,
            to_complex: real.plan_fft_forward(nx),
            to_real: real.plan_fft_inverse(nx),
            across: mesh.cells[1..mesh.dims].iter().map(both).collect(),
            scratch: vec![Complex64::ZERO; size.iter().product()],
        }
    }

    pub fn zeros(&self) -> Vec<Complex64> {
        vec![Complex64::ZERO; self.scratch.len()]
    }

    /// The index along each axis of every mode, in the order of a spectrum.
    pub fn modes(&self) -> impl Iterator<Item = [usize; 3]> + use<> {
        let dims = self.mesh.dims;
        let mut size = self.size;
        size[..dims].rotate_right(1);
        points(size).map(move |mut mode| {
            mode[..dims].rotate_left(1);
            mode
        })
    }

    /// Σ f(x) exp(−ik·x), with x counted from the array's first point.
    pub fn forward(&mut self, values: &[f64], spectrum: &mut Vec<Complex64>) {
        let (nx, kept) = (self.mesh.cells[0], self.size[0]);
        for_rows(spectrum, kept, &|first, rows| {
            let (mut input, mut scratch) = (vec![0.0; nx], self.to_complex.make_scratch_vec());
            for (row, output) in (first..).zip(rows.chunks_exact_mut(kept)) {
                input.copy_from_slice(&values[row * nx..][..nx]);
                self.to_complex
                    .process_with_scratch(&mut input, output, &mut scratch)
                    .expect("the lengths are the plan's");
            }
        });
        for axis in 1..self.mesh.dims {
            transpose(spectrum, self.size[axis - 1], &mut self.scratch);
            let fft = &self.across[axis - 1][0];
            for_rows(spectrum, fft.len(), &|_, rows| fft.process(rows));
        }
    }

    /// The inverse of [`Transform::forward`]. It overwrites the spectrum.
    pub fn inverse(&mut self, spectrum: &mut Vec<Complex64>, values: &mut [f64]) {
        for axis in (1..self.mesh.dims).rev() {
            let fft = &self.across[axis - 1][1];
            for_rows(spectrum, fft.len(), &|_, rows| fft.process(rows));
            let row = spectrum.len() / self.size[axis - 1];
            transpose(spectrum, row, &mut self.scratch);
        }
        let (nx, kept) = (self.mesh.cells[0], self.size[0]);
        let scale = 1.0 / self.mesh.len() as f64;
        for_rows(values, nx, &|first, rows| {
            let (mut input, mut scratch) = (Vec::new(), self.to_real.make_scratch_vec());
            for (row, output) in (first..).zip(rows.chunks_exact_mut(nx)) {
                input.clear();
                input.extend(spectrum[row * kept..][..kept].iter().map(|z| z * scale));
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
    }
}

/// Transposes a matrix whose rows have this length.
fn transpose(matrix: &mut Vec<Complex64>, row: usize, scratch: &mut Vec<Complex64>) {
    /// Rows read together, so that each cache line written is filled at once.
    const BAND: usize = 8;
    let column = matrix.len() / row;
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
