//! The boxes that repeat along one axis, and the transforms between their waves and those of the grid.

use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// The boxes of one period.
#[derive(Clone, Debug, PartialEq)]
pub struct Period {
    pub axis: usize,
    /// The cells of each.
    pub widths: Vec<usize>,
    pub guards: usize,
    /// Those guards whose corrected current is kept.
    pub summed: usize,
    /// Whether a box takes the node at its upper end: inside the period, and at the period's end.
    pub takes_upper: [bool; 2],
}

/// Each is a dense matrix, row after row. Of a pair, the second is for a staggered component.
pub struct Transforms {
    /// The wavenumbers of the padded box. Nyquist has both signs, each with half the weight.
    pub k: Vec<f64>,
    /// From the harmonics, copied into the box and its guards.
    pub pad: [Vec<Complex64>; 2],
    /// From the same cell by cell, in the box alone.
    pub own_cells: Vec<Complex64>,
    /// To the harmonics, from the points that the box owns.
    pub keep: [Vec<Complex64>; 2],
    /// To the harmonics, from the points at which its current is summed.
    pub sum: [Vec<Complex64>; 2],
}

/// The waves that differ by one phase from each period to the next.
pub struct Bloch {
    pub axis: usize,
    /// The harmonics, between ±½.
    pub k: Vec<f64>,
    pub boxes: Vec<Transforms>,
}

impl Period {
    pub fn cells(&self) -> usize {
        self.widths.iter().sum()
    }

    /// With a `phase` in turns.
    pub fn bloch(&self, phase: f64) -> Bloch {
        let cells = self.cells() as f64;
        let harmonic = |n: usize| (phase + n as f64) / cells;
        let k: Vec<_> = (0..self.cells())
            .map(harmonic)
            .map(|k| k - k.round())
            .collect();
        let (guards, summed, mut start) = (self.guards as f64, self.summed as f64, 0.0);
        let transforms = |(index, &width): (usize, &usize)| {
            let size = width + 2 * self.guards;
            let half = (size / 2) as i64;
            let own: Vec<_> = (-half..=half).map(|m| m as f64 / size as f64).collect();
            let (low, high) = (start, start + width as f64);
            start = high;
            let inward = |points: [f64; 2]| {
                let weight = |k: f64| if k.abs() == 0.5 { 0.5 } else { 1.0 } / size as f64;
                dirichlet(&own, &k, points, weight)
            };
            let outward = |points: [f64; 2]| dirichlet(&k, &own, points, |_| 1.0 / cells);
            let takes_upper = |seam: usize| {
                f64::from(self.takes_upper[usize::from(seam.is_multiple_of(self.widths.len()))])
            };
            Transforms {
                pad: [0.0, 0.5].map(|half| inward([low - guards + half, high + guards + half])),
                own_cells: inward([low, high]),
                keep: [
                    outward([low + takes_upper(index), high + takes_upper(index + 1)]),
                    outward([low + 0.5, high + 0.5]),
                ],
                sum: [
                    outward([low - summed, high + summed + 1.0]),
                    outward([low - summed + 0.5, high + summed + 0.5]),
                ],
                k: own,
            }
        };
        Bloch {
            axis: self.axis,
            boxes: self.widths.iter().enumerate().map(transforms).collect(),
            k,
        }
    }
}

/// The sum of exp(2πi(from − to)x) over x = `first`, `first` + 1, … before `end`, times a row's weight.
fn dirichlet(
    to: &[f64],
    from: &[f64],
    [first, end]: [f64; 2],
    weight: impl Fn(f64) -> f64,
) -> Vec<Complex64> {
    let phases =
        |k: f64| [PI, TAU * (first - 0.5), TAU * (end - 0.5)].map(|x| Complex64::cis(k * x));
    let from: Vec<_> = from.iter().map(|&k| phases(k)).collect();
    let mut entries = Vec::with_capacity(to.len() * from.len());
    for &k in to {
        let (own, weight) = (phases(-k), weight(k));
        entries.extend(from.iter().map(|other| {
            let [half, low, high] = [0, 1, 2].map(|index| own[index] * other[index]);
            if half.im.abs() < 1e-9 {
                low * half * (weight * (end - first))
            } else {
                (low - high) * Complex64::new(0.0, weight / (2.0 * half.im))
            }
        }));
    }
    entries
}
