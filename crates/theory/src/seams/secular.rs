//! The growing modes of a step that is block diagonal but for a change of low rank.
//!
//! With a block Mₙ for each harmonic, and the change UV, the modes z = exp(−iω) are the zeros of
//! det(1 − Σ Vₙ (z − Mₙ)⁻¹ Uₙ). Its poles are the modes of a single transform.

use super::network::{BATCH, Batch, Factors};
use super::small::{Matrix, Schur, eliminate, identity, solve};
use crate::kinetic::Zeros;
use crate::lanes::{InstructionSet, Kernel, Lanes};
use num_complex::Complex64;

/// A mode is the boxes' only if it is this much faster than any of a single transform.
const FASTER: f64 = 1.05;
/// A pole that changes the determinant by less than this, seen from the lowest growth that is
/// sought, has no zero beside it up there.
const FAINT: f64 = 0.1;

/// One harmonic, in the basis in which its step is triangular.
struct Block {
    schur: Schur,
    /// Uₙ, for each field. The change leaves the particles alone.
    drives: Matrix,
    /// Vₙ: for each batch of the rank, an entry for each of the state's.
    readings: Vec<Vec<Batch>>,
}

pub struct Secular {
    blocks: Vec<Block>,
    rank: usize,
    lanes: InstructionSet,
}

impl Secular {
    /// Each block's state starts with so many `fields`. `None` if a block has no Schur form.
    pub fn new(
        steps: Vec<Matrix>,
        fields: usize,
        factors: &Factors,
        lanes: InstructionSet,
    ) -> Option<Self> {
        let count = steps.len();
        let block = |(harmonic, step): (usize, Matrix)| {
            let schur = Schur::new(step)?;
            let entry = |component: usize| component * count + harmonic;
            let drive = |field| factors.range.iter().map(|u| u[entry(field)]).collect();
            let reading = |rows: &Vec<Batch>| {
                let mut sums = vec![Batch::default(); schur.basis.len()];
                for (component, basis) in schur.basis.iter().enumerate() {
                    let row = rows[entry(component)].conj();
                    (sums.iter_mut().zip(basis)).for_each(|(sum, &z)| sum.add(0.0, z, &row));
                }
                sums
            };
            Some(Block {
                drives: (0..fields).map(drive).collect(),
                readings: factors.rows.iter().map(reading).collect(),
                schur,
            })
        };
        Some(Self {
            blocks: (steps.into_iter().enumerate().map(block)).collect::<Option<_>>()?,
            rank: factors.range.len(),
            lanes,
        })
    }

    /// The columns of Σ Vₙ (z − Mₙ)⁻¹ Uₙ over some blocks, batch after batch.
    fn response(&self, blocks: &[Block], omega: Complex64) -> Vec<Batch> {
        self.lanes.run(Response {
            blocks,
            rank: self.rank,
            z: (-Complex64::I * omega).exp(),
        })
    }

    fn matrix(&self, omega: Complex64) -> Matrix {
        let (sums, mut matrix) = (self.response(&self.blocks, omega), identity(self.rank));
        for (row, entries) in matrix.iter_mut().enumerate() {
            for (entry, sum) in entries.iter_mut().zip(&sums[row / BATCH * self.rank..]) {
                *entry -= sum.get(row % BATCH);
            }
        }
        matrix
    }

    /// The highest zero above `floor` and above the poles, and whether there is one that was not found.
    pub fn highest(&self, floor: f64) -> (Option<Complex64>, bool) {
        let poles = |block: &Block| -> Vec<Complex64> {
            let rows = block.schur.triangle.iter().enumerate();
            rows.map(|(i, row)| Complex64::I * row[i].ln()).collect()
        };
        let poles: Vec<_> = self.blocks.iter().map(poles).collect();
        let without = (poles.iter().flatten()).fold(0.0, |most, pole| pole.im.max(most));
        let floor = floor.max(FASTER * without + floor / 2.0);
        let mut places = Vec::new();
        for (block, poles) in self.blocks.chunks(1).zip(&poles) {
            let is_seen = |pole: &&Complex64| {
                let sums = self.response(block, Complex64::new(pole.re, floor));
                sums.iter().map(Batch::norm_sqr).sum::<f64>() > FAINT * FAINT
            };
            let seen = poles.iter().filter(|pole| pole.im > -1.0).filter(is_seen);
            places.extend(seen.map(|pole| pole.re));
        }
        places.sort_by(f64::total_cmp);
        // Two zeros over a double pole can look like none from between them, but not from beside them.
        let features = |height: f64| -> Vec<(f64, f64)> {
            let twins = places
                .windows(2)
                .filter(|pair| pair[1] - pair[0] < height / 2.0);
            let all = places
                .iter()
                .copied()
                .chain(twins.map(|pair| pair[1] + height));
            all.map(|place| (place, 0.0)).collect()
        };
        // The search takes no pole to be above its real axis.
        let lift = Complex64::I * without;
        let mut determinant = |omega| eliminate(&mut self.matrix(omega + lift));
        let mut above = |height: f64| Zeros::new(&mut determinant, &features(height)).count(height);
        let mut height = floor - without;
        let mut count = above(height);
        if count <= 0 {
            return (None, false);
        }
        // Each zero that is found costs a line, so the search starts above most of them.
        let mut stride: f64 = 4.0;
        while count > 2 && stride > 1.1 && height < 1.0 {
            match above(stride * height) {
                ..=0 => stride = stride.sqrt(),
                fewer => (height, count) = (stride * height, fewer),
            }
        }
        let features = features(height);
        let mut zeros = Zeros::new(&mut determinant, &features);
        zeros.search(height, false);
        let omega = zeros.found.iter().max_by(|a, b| a.im.total_cmp(&b.im));
        (omega.map(|omega| omega + lift), omega.is_none())
    }

    /// The state of each harmonic in the mode of a zero, by one step of inverse iteration.
    pub fn mode(&self, omega: Complex64) -> Matrix {
        let omega = omega + Complex64::I * (1e-5 * omega.im);
        let start: Vec<_> = (0..self.rank).map(|i| Complex64::cis(i as f64)).collect();
        let strengths = solve(self.matrix(omega), &start);
        let dot = |row: &Vec<Complex64>, x: &[Complex64]| -> Complex64 {
            row.iter().zip(x).map(|(a, b)| a * b).sum()
        };
        let state = |block: &Block| {
            let Schur { basis, triangle } = &block.schur;
            let mut x = vec![Complex64::ZERO; basis.len()];
            for (drive, row) in block.drives.iter().zip(basis) {
                let drive = dot(drive, &strengths);
                (x.iter_mut().zip(row)).for_each(|(x, entry)| *x += entry.conj() * drive);
            }
            for i in (0..x.len()).rev() {
                let known: Complex64 = (i + 1..x.len()).map(|j| triangle[i][j] * x[j]).sum();
                x[i] = (x[i] + known) / ((-Complex64::I * omega).exp() - triangle[i][i]);
            }
            basis.iter().map(|row| dot(row, &x)).collect()
        };
        self.blocks.iter().map(state).collect()
    }
}

struct Response<'a> {
    blocks: &'a [Block],
    rank: usize,
    z: Complex64,
}

impl Kernel for Response<'_> {
    type Output = Vec<Batch>;

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) -> Vec<Batch> {
        let mut sums = vec![Batch::default(); self.rank.div_ceil(BATCH) * self.rank];
        let mut solved = Vec::new();
        for block in self.blocks {
            let Schur { basis, triangle } = &block.schur;
            for (reading, sums) in block.readings.iter().zip(sums.chunks_mut(self.rank.max(1))) {
                solved.clear();
                for (j, entry) in reading.iter().enumerate() {
                    let (mut sum, mut scaled) = (*entry, Batch::default());
                    for (row, known) in triangle.iter().zip(&solved) {
                        sum.add(zero, row[j], known);
                    }
                    scaled.add(zero, (self.z - triangle[j][j]).inv(), &sum);
                    solved.push(scaled);
                }
                for (drive, row) in block.drives.iter().zip(basis) {
                    let mut field = Batch::default();
                    for (entry, known) in row.iter().zip(&solved) {
                        field.add(zero, entry.conj(), known);
                    }
                    for (sum, &strength) in sums.iter_mut().zip(drive) {
                        sum.add(zero, strength, &field);
                    }
                }
            }
        }
        sums
    }
}
