//! The two matrix operations in which the kinetic relation spends its time.

use crate::lanes::{InstructionSet, Kernel, Lanes};
use num_complex::Complex64;

/// Rows are padded to a multiple of this many numbers, which is the widest vector.
pub const ROW_UNIT: usize = 8;

/// Adds `factors` × `rows` to `sums`. The last two have rows of this `width`, and the first and the
/// last an even number of rows.
pub fn combine(
    instruction_set: InstructionSet,
    factors: &[f64],
    rows: &[f64],
    width: usize,
    sums: &mut [f64],
) {
    instruction_set.run(Combine {
        factors,
        rows,
        width,
        sums,
    });
}

struct Combine<'a> {
    factors: &'a [f64],
    rows: &'a [f64],
    width: usize,
    sums: &'a mut [f64],
}

impl Kernel for Combine<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        const MOST_VECTORS: usize = ROW_UNIT;
        let (width, count) = (self.width, self.rows.len() / self.width);
        let vectors = ROW_UNIT / L::COUNT;
        // Two sums at once, so that each row is loaded half as often.
        for (sums, factors) in self
            .sums
            .chunks_exact_mut(2 * width)
            .zip(self.factors.chunks_exact(2 * count))
        {
            let (first, second) = factors.split_at(count);
            for start in (0..width).step_by(ROW_UNIT) {
                let mut totals = [[zero; MOST_VECTORS]; 2];
                for ((row, &a), &b) in self.rows.chunks_exact(width).zip(first).zip(second) {
                    let row = &row[start..start + ROW_UNIT];
                    for vector in 0..vectors {
                        let part = zero.load(&row[vector * L::COUNT..][..L::COUNT]);
                        totals[0][vector] = part.mul_add(zero.splat(a), totals[0][vector]);
                        totals[1][vector] = part.mul_add(zero.splat(b), totals[1][vector]);
                    }
                }
                for (sums, totals) in sums.chunks_exact_mut(width).zip(&totals) {
                    for vector in 0..vectors {
                        let sums = &mut sums[start + vector * L::COUNT..][..L::COUNT];
                        (zero.load(sums) + totals[vector]).store(sums);
                    }
                }
            }
        }
    }
}

pub fn identity<const N: usize>() -> [[Complex64; N]; N] {
    std::array::from_fn(|row| std::array::from_fn(|column| f64::from(row == column).into()))
}

/// By Gaussian elimination with row exchanges. Near a beam mode the entries are large and nearly of
/// rank one, and an expansion in minors would lose them all.
pub fn determinant<const N: usize>(mut matrix: [[Complex64; N]; N]) -> Complex64 {
    let mut value = Complex64::ONE;
    for step in 0..N {
        let size = |row: &usize| matrix[*row][step].l1_norm();
        let best = (step..N)
            .max_by(|a, b| size(a).total_cmp(&size(b)))
            .unwrap_or(step);
        matrix.swap(step, best);
        let pivot = matrix[step];
        value *= if best == step {
            pivot[step]
        } else {
            -pivot[step]
        };
        let inverse = pivot[step].inv();
        for row in matrix[step + 1..]
            .iter_mut()
            .filter(|row| row[step] != Complex64::ZERO)
        {
            let share = row[step] * inverse;
            for column in step + 1..N {
                row[column] -= share * pivot[column];
            }
        }
    }
    value
}

/// Replaces each of the `vectors` by the inverse of `matrix` times it, by Gauss and Jordan's method.
pub fn divide<const N: usize>(mut matrix: [[Complex64; N]; N], vectors: &mut [[Complex64; N]]) {
    for step in 0..N {
        let size = |row: &usize| matrix[*row][step].l1_norm();
        let best = (step..N).max_by(|a, b| size(a).total_cmp(&size(b)));
        let best = best.unwrap_or(step);
        matrix.swap(step, best);
        let inverse = matrix[step][step].inv();
        let pivot = matrix[step].map(|entry| entry * inverse);
        let mut shares = matrix.map(|row| row[step]);
        shares[step] -= 1.0;
        for (row, share) in matrix.iter_mut().zip(shares) {
            (row.iter_mut().zip(pivot)).for_each(|(entry, pivot)| *entry -= share * pivot);
        }
        for vector in vectors.iter_mut() {
            vector.swap(step, best);
            let pivot = vector[step] * inverse;
            (vector.iter_mut().zip(shares)).for_each(|(entry, share)| *entry -= share * pivot);
        }
    }
}
