//! Growth as the logarithm of a map's largest eigenvalue, by the shifted QR iteration.
//!
//! It is written out because it must also run in double-double precision, where faer 0.24 panics.

use crate::wide::Wide;
use num_complex::{Complex, Complex64};
use num_traits::Num;
use std::ops::Neg;
use twofloat::TwoFloat;

/// In double precision. Nearly double roots limit it to between 1e-8 and 1e-5. NaN if the
/// iteration does not converge.
pub fn largest_growth(map: &[Vec<Wide>]) -> f64 {
    largest(
        map.iter()
            .map(|row| row.iter().map(|&z| rounded(z)).collect())
            .collect(),
    )
}

/// In double-double precision, for merged roots.
pub fn largest_growth_precisely(map: &[Vec<Wide>]) -> f64 {
    largest(map.to_vec())
}

trait Real: Copy + Num + Neg<Output = Self> + From<f64> + Into<f64> {
    const EPSILON: f64;

    /// 1/√x: the double-precision value and one Newton step, which needs no division.
    fn inverse_root(self) -> Self {
        let rough = Self::from(self.into().sqrt().recip());
        rough + rough * (Self::one() - self * rough * rough) * Self::from(0.5)
    }
}

impl Real for f64 {
    const EPSILON: f64 = f64::EPSILON;
}

impl Real for TwoFloat {
    const EPSILON: f64 = 1e-30;
}

/// To double precision.
pub fn rounded<T: Into<f64>>(z: Complex<T>) -> Complex64 {
    Complex::new(z.re.into(), z.im.into())
}

fn widened<T: Real>(z: Complex64) -> Complex<T> {
    Complex::new(z.re.into(), z.im.into())
}

fn largest<T: Real>(mut a: Vec<Vec<Complex<T>>>) -> f64 {
    let size = a.len();
    balance(&mut a);
    // To Hessenberg form.
    for column in 0..size {
        for row in (column + 2..size).rev() {
            let pair = (a[row - 1][column], a[row][column]);
            rotate(&mut a, row - 1, pair, column..size, 0..size);
        }
    }
    let (mut end, mut tries, mut largest) = (size, 0, 0.0_f64);
    while end > 0 {
        let magnitude = |i: usize, j: usize| rounded(a[i][j]).l1_norm();
        let splits = |&i: &usize| magnitude(i, i - 1) <= T::EPSILON * (1.0 + magnitude(i, i));
        let start = (1..end).rev().find(splits).unwrap_or(0);
        if start + 1 == end {
            largest = largest.max(rounded(a[start][start]).norm().ln());
            (end, tries) = (start, 0);
            continue;
        }
        tries += 1;
        if tries > 1000 {
            return f64::NAN;
        }
        // Wilkinson's shift, as an offset from the last entry, and now and then a jolt.
        let last = a[end - 1][end - 1];
        let (half, product) = (
            rounded(a[end - 2][end - 2] - last) / 2.0,
            rounded(a[end - 1][end - 2] * a[end - 2][end - 1]),
        );
        let root = (half * half + product).sqrt();
        let far = if (half + root).norm() > (half - root).norm() {
            half + root
        } else {
            half - root
        };
        let offset = if tries % 16 == 0 || far == Complex64::ZERO {
            rounded(a[end - 1][end - 2]) * 0.75
        } else {
            -product / far
        };
        let mut pair = (
            a[start][start] - last - widened::<T>(offset),
            a[start + 1][start],
        );
        for row in start..end - 1 {
            rotate(
                &mut a,
                row,
                pair,
                row.saturating_sub(1).max(start)..end,
                start..end.min(row + 3),
            );
            if row + 2 < end {
                pair = (a[row + 1][row], a[row + 2][row]);
            }
        }
    }
    largest
}

/// Rescales each oscillator of a one-step map, by a power of two, to drive the fields as much as
/// they drive it. Without it, the weak aliases' round-off is that of the
/// strong ones.
fn balance<T: Real>(a: &mut [Vec<Complex<T>>]) {
    let size = a.len();
    for i in (6..size.saturating_sub(1)).step_by(2) {
        let others = || {
            (0..size)
                .filter(|other| other / 2 != i / 2)
                .flat_map(|other| [(other, i), (other, i + 1)])
        };
        let drives: f64 = others()
            .map(|(other, own)| rounded(a[other][own]).l1_norm())
            .sum();
        let scale = drives.max(1e-40).log2().div_euclid(2.0).exp2();
        for (other, own) in others() {
            a[own][other] = a[own][other].scale(scale.into());
            a[other][own] = a[other][own].scale(scale.recip().into());
        }
    }
}

/// The similarity by the rotation in the plane (i, i + 1) that takes (x, y) to (|(x, y)|, 0),
/// applied to the columns and rows that can hold anything.
fn rotate<T: Real>(
    a: &mut [Vec<Complex<T>>],
    i: usize,
    (x, y): (Complex<T>, Complex<T>),
    columns: std::ops::Range<usize>,
    rows: std::ops::Range<usize>,
) {
    if rounded(y).l1_norm() < 1e-100 {
        return;
    }
    let scale = (x.norm_sqr() + y.norm_sqr()).inverse_root();
    let (c, s) = (x.scale(scale), y.scale(scale));
    let (above, below) = a.split_at_mut(i + 1);
    for (p, q) in above[i][columns.clone()]
        .iter_mut()
        .zip(&mut below[0][columns])
    {
        (*p, *q) = (c.conj() * *p + s.conj() * *q, c * *q - s * *p);
    }
    for row in &mut a[rows] {
        let (p, q) = (row[i], row[i + 1]);
        (row[i], row[i + 1]) = (p * c + q * s, q * c.conj() - p * s.conj());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn double_double_resolves_a_quadruple_root_that_double_blurs() {
        // The companion matrix of (z − 1)⁴.
        let rows = [
            [4.0, -6.0, 4.0, -1.0],
            [1.0, 0.0, 0.0, 0.0],
            [0.0, 1.0, 0.0, 0.0],
            [0.0, 0.0, 1.0, 0.0],
        ];
        let map = rows.map(|row| row.map(crate::wide::wide).to_vec());
        assert!((1e-5..1e-3).contains(&largest_growth(&map)));
        assert!(largest_growth_precisely(&map) < 1e-7);
    }
}
