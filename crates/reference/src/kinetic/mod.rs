//! The relation for any distribution, from the field solver's one-step map and the particles' paths.
//!
//! With the solver u′ = M·u + N·s and the plasma s = χ(z)·u, the modes are the zeros of
//! det(z − M − N·χ). The sum over time in χ is cut, so it holds only well above the real axis.

pub mod peaks;
pub mod random;
mod response;
pub mod trial;

use crate::field_update::{FieldUpdate, Source};
use crate::rounded;
use crate::wide::wide;
use ncikit_setup::{Setup, Wavenumber};
use num_complex::Complex64;
pub use response::Sampling;
use rustfft::FftPlanner;
use std::f64::consts::TAU;

/// The relation at one wavenumber.
pub struct Relation {
    /// For each step since a kick, what it adds to the solver's next state per unit of its present one.
    /// The first is M as well.
    memory: Vec<Vec<Vec<Complex64>>>,
}

impl Relation {
    pub fn new(setup: &Setup, k: Wavenumber, sampling: Sampling) -> Self {
        let solver = FieldUpdate::new(setup, k);
        let (size, (subintervals, span)) = (solver.size(), solver.subintervals());
        let unit = |column: usize| -> Vec<_> {
            (0..size)
                .map(|row| wide(f64::from(row == column)))
                .collect()
        };
        let none = vec![Source::default(); 2 * span + 1];
        let step = |state: &[_], sources: &[Source]| -> Vec<Complex64> {
            solver
                .advance(state, sources)
                .into_iter()
                .map(rounded)
                .collect()
        };
        let driven = |time: usize, source: usize| {
            let mut sources = none.clone();
            *sources[time]
                .current
                .get_mut(source)
                .unwrap_or(&mut wide(0.0)) = wide(1.0);
            sources[time].charge = wide(f64::from(source == 3));
            step(&unit(size), &sources)
        };
        let is_used = |&time: &usize| {
            (0..4).any(|source| driven(time, source).iter().any(|z| z.norm() > 0.0))
        };
        let used: Vec<usize> = (0..none.len()).filter(is_used).collect();
        let driven: Vec<[Vec<Complex64>; 4]> = used
            .iter()
            .map(|&time| [0, 1, 2, 3].map(|source| driven(time, source)))
            .collect();
        let gathered: Vec<[Complex64; 6]> = (0..size)
            .map(|column| solver.gathered(&unit(column)).map(rounded))
            .collect();
        let times: Vec<f64> = used
            .iter()
            .map(|&time| time as f64 / (2 * subintervals) as f64)
            .collect();

        let as_matrix = |response: Vec<[[Complex64; 6]; 4]>| -> Vec<Vec<Complex64>> {
            let column = |fields: &[Complex64; 6]| {
                let mut column = vec![Complex64::ZERO; size];
                for (sources, driven) in response.iter().zip(&driven) {
                    for (by_field, driven) in sources.iter().zip(driven) {
                        let source: Complex64 =
                            by_field.iter().zip(fields).map(|(a, b)| a * b).sum();
                        column
                            .iter_mut()
                            .zip(driven)
                            .for_each(|(entry, driven)| *entry += source * driven);
                    }
                }
                column
            };
            gathered.iter().map(column).collect()
        };
        let mut memory: Vec<_> = response::response(setup, k, &times, sampling)
            .into_iter()
            .map(as_matrix)
            .collect();
        for (index, column) in memory[0].iter_mut().enumerate() {
            column
                .iter_mut()
                .zip(step(&unit(index), &none))
                .for_each(|(entry, own)| *entry += own);
        }
        Self { memory }
    }

    /// det(1 − (M + N·χ)/z) at z = exp(−iω).
    pub fn determinant(&self, omega: Complex64) -> Complex64 {
        let (delay, size) = ((Complex64::I * omega).exp(), self.memory[0].len());
        let mut matrix = vec![vec![Complex64::ZERO; size]; size];
        for step in self.memory.iter().rev() {
            for (entry, own) in matrix.iter_mut().flatten().zip(step.iter().flatten()) {
                *entry = (*entry - own) * delay;
            }
        }
        determinant_plus_one(matrix)
    }

    /// The same at so many even frequencies round the zone, which have this `growth`.
    fn along_line(&self, growth: f64, count: usize) -> Vec<Complex64> {
        let (size, transform) = (
            self.memory[0].len(),
            FftPlanner::new().plan_fft_inverse(count),
        );
        let entry = |column: usize, row: usize| {
            let mut series = vec![Complex64::ZERO; count];
            for (step, delay) in self.memory.iter().zip(1..) {
                series[delay % count] -= step[column][row] * (-growth * delay as f64).exp();
            }
            transform.process(&mut series);
            series
        };
        let entries: Vec<Vec<_>> = (0..size)
            .map(|column| (0..size).map(|row| entry(column, row)).collect())
            .collect();
        let matrix = |index: usize| {
            entries
                .iter()
                .map(|column| column.iter().map(|series| series[index]).collect())
                .collect()
        };
        (0..count)
            .map(|index| determinant_plus_one(matrix(index)))
            .collect()
    }

    /// The roots that grow by more than `growth` per step, by the winding along an evenly sampled line.
    /// An interval over which the phase turns far is halved.
    pub fn count_above(&self, growth: f64) -> i64 {
        let count = ((3.0 * TAU / growth) as usize).next_power_of_two();
        let at = |place: f64| (place, self.determinant(Complex64::new(place, growth)));
        let line = self.along_line(growth, count);
        let samples: Vec<_> = (0..=count)
            .map(|index| (TAU * index as f64 / count as f64, line[index % count]))
            .collect();
        let mut intervals: Vec<_> = samples.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        let mut winding = 0.0;
        while let Some([start, end]) = intervals.pop() {
            let turn = (end.1 / start.1).arg();
            if turn.abs() > 1.0 && end.0 - start.0 > 1e-4 * growth {
                let middle = at((start.0 + end.0) / 2.0);
                intervals.extend([[start, middle], [middle, end]]);
            } else {
                winding += turn;
            }
        }
        (winding / TAU).round() as i64
    }

    /// The root that the secant rule reaches from `start`.
    pub fn root_near(&self, start: Complex64) -> Complex64 {
        let at = |omega: Complex64| (omega, self.determinant(omega));
        let (mut older, mut newer) = (at(start + Complex64::new(0.0, 0.01 * start.im)), at(start));
        for _ in 0..20 {
            let step = newer.1 * (newer.0 - older.0) / (newer.1 - older.1);
            if step.norm() < 1e-7 * start.im {
                break;
            }
            (older, newer) = (newer, at(newer.0 - step));
        }
        newer.0
    }
}

/// det(1 + `matrix`), by Gaussian elimination.
fn determinant_plus_one(mut matrix: Vec<Vec<Complex64>>) -> Complex64 {
    let (size, mut value) = (matrix.len(), Complex64::ONE);
    (0..size).for_each(|index| matrix[index][index] += 1.0);
    for step in 0..size {
        let magnitude = |row: &usize| matrix[*row][step].norm_sqr();
        let best = (step..size)
            .max_by(|a, b| magnitude(a).total_cmp(&magnitude(b)))
            .unwrap_or(step);
        matrix.swap(step, best);
        let (done, rest) = matrix.split_at_mut(step + 1);
        let pivot = &done[step];
        value *= if best == step {
            pivot[step]
        } else {
            -pivot[step]
        };
        for row in rest {
            let share = row[step] / pivot[step];
            row.iter_mut()
                .zip(pivot)
                .for_each(|(entry, pivot)| *entry -= share * pivot);
        }
    }
    value
}
