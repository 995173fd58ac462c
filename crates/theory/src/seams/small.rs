//! Small dense matrices, as lists of rows.

use num_complex::Complex64;

pub type Matrix = Vec<Vec<Complex64>>;

pub fn zeros(rows: usize, columns: usize) -> Matrix {
    vec![vec![Complex64::ZERO; columns]; rows]
}

pub fn identity(size: usize) -> Matrix {
    let mut matrix = zeros(size, size);
    (0..size).for_each(|index| matrix[index][index] = Complex64::ONE);
    matrix
}

/// Adds `factor` times `row` to `sum`.
pub fn add(sum: &mut [Complex64], factor: Complex64, row: &[Complex64]) {
    if factor != Complex64::ZERO {
        (sum.iter_mut().zip(row)).for_each(|(sum, entry)| *sum += factor * entry);
    }
}

pub fn product(left: &[Vec<Complex64>], right: &[Vec<Complex64>]) -> Matrix {
    let mut result = zeros(left.len(), right.first().map_or(0, Vec::len));
    for (sum, factors) in result.iter_mut().zip(left) {
        (factors.iter().zip(right)).for_each(|(&factor, row)| add(sum, factor, row));
    }
    result
}

/// Makes the leading square of `rows` triangular, by Gaussian elimination, and gives its determinant.
pub fn eliminate(rows: &mut [Vec<Complex64>]) -> Complex64 {
    let mut determinant = Complex64::ONE;
    for step in 0..rows.len() {
        let size = |row: &usize| rows[*row][step].l1_norm();
        let best = (step..rows.len()).max_by(|a, b| size(a).total_cmp(&size(b)));
        let best = best.unwrap_or(step);
        rows.swap(step, best);
        let (done, rest) = rows.split_at_mut(step + 1);
        let pivot = &done[step][step..];
        determinant *= if best == step { pivot[0] } else { -pivot[0] };
        let inverse = -pivot[0].inv();
        for row in rest {
            let share = row[step] * inverse;
            add(&mut row[step..], share, pivot);
        }
    }
    determinant
}

/// The x with `matrix`·x = `right`.
pub fn solve(mut matrix: Matrix, right: &[Complex64]) -> Vec<Complex64> {
    let size = matrix.len();
    (matrix.iter_mut().zip(right)).for_each(|(row, &entry)| row.push(entry));
    eliminate(&mut matrix);
    let mut x = vec![Complex64::ZERO; size];
    for index in (0..size).rev() {
        let row = &matrix[index];
        let known: Complex64 = (index + 1..size).map(|other| row[other] * x[other]).sum();
        x[index] = (row[size] - known) / row[index];
    }
    x
}

/// A matrix as `basis`·`triangle`·`basis`ᴴ, with a unitary basis. Unlike eigenvectors, that stays
/// accurate at the double roots of a beam.
pub struct Schur {
    pub basis: Matrix,
    pub triangle: Matrix,
}

impl Schur {
    /// By the QR iteration with Wilkinson's shift. It is explicit, since a beam's crowded roots blur an
    /// implicit one. `None` if it does not converge.
    pub fn new(matrix: Matrix) -> Option<Self> {
        const MOST_TRIES: usize = 400;
        let size = matrix.len();
        let mut own = Self {
            basis: identity(size),
            triangle: matrix,
        };
        for column in 0..size {
            for row in (column + 2..size).rev() {
                let rotation = own.clear(row, column);
                own.follow(row, rotation);
            }
        }
        let (mut end, mut tries) = (size, 0);
        while end > 1 {
            let a = &own.triangle;
            let least = f64::EPSILON * (1 + tries * tries / 100) as f64;
            let splits = |&i: &usize| a[i][i - 1].l1_norm() <= least * (1.0 + a[i][i].l1_norm());
            let start = (1..end).rev().find(splits).unwrap_or(0);
            if start + 1 == end {
                (end, tries) = (start, 0);
                continue;
            }
            tries += 1;
            if tries > MOST_TRIES {
                return None;
            }
            let (last, below) = (a[end - 1][end - 1], a[end - 1][end - 2]);
            let half = (a[end - 2][end - 2] - last) / 2.0;
            let coupling = below * a[end - 2][end - 1];
            let root = (half * half + coupling).sqrt();
            let far = half + root * (half.conj() * root).re.signum();
            let is_stuck = tries % 12 == 0 || far == Complex64::ZERO;
            let shift = last + if is_stuck { below } else { -coupling / far };
            (start..end).for_each(|i| own.triangle[i][i] -= shift);
            let rotations: Vec<_> = (start + 1..end).map(|i| own.clear(i, i - 1)).collect();
            (start + 1..end)
                .zip(rotations)
                .for_each(|(i, rotation)| own.follow(i, rotation));
            (start..end).for_each(|i| own.triangle[i][i] += shift);
        }
        Some(own)
    }

    /// Rotates a row with the one above it, so that its entry in a `column` vanishes.
    fn clear(&mut self, row: usize, column: usize) -> [Complex64; 2] {
        let (above, below) = self.triangle.split_at_mut(row);
        let (above, below) = (&mut above[row - 1], &mut below[0]);
        let (x, y) = (above[column], below[column]);
        if y.l1_norm() < 1e-100 {
            return [Complex64::ONE, Complex64::ZERO];
        }
        let scale = (x.norm_sqr() + y.norm_sqr()).sqrt().recip();
        let (c, s) = (x * scale, y * scale);
        for (p, q) in above[column..].iter_mut().zip(&mut below[column..]) {
            (*p, *q) = (c.conj() * *p + s.conj() * *q, c * *q - s * *p);
        }
        below[column] = Complex64::ZERO;
        [c, s]
    }

    /// The same rotation of the columns, which makes it a similarity.
    fn follow(&mut self, i: usize, [c, s]: [Complex64; 2]) {
        for row in self.triangle.iter_mut().chain(&mut self.basis) {
            let (p, q) = (row[i - 1], row[i]);
            (row[i - 1], row[i]) = (p * c + q * s, q * c.conj() - p * s.conj());
        }
    }
}
