//! Spatial derivatives as lists of taps, with their Fourier symbols.

use crate::Wavenumber;
use std::f64::consts::{PI, TAU};

/// One term of a derivative: `weight · [f(x + along·Δ/2) − f(x − along·Δ/2)] / Δ`, averaged over
/// the rows that lie ±`across` cells away on the other axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tap {
    /// In half cells: odd on a staggered grid and even on a collocated one.
    pub along: usize,
    /// In whole cells, per axis. Zero on the derivative's own axis.
    pub across: [usize; 3],
    pub weight: f64,
}

impl Tap {
    /// A tap on the derivative's own row.
    pub fn on_axis(along: usize, weight: f64) -> Self {
        Self {
            along,
            across: [0; 3],
            weight,
        }
    }
}

/// The derivative along one axis.
#[derive(Clone, Debug, PartialEq)]
pub enum Derivative {
    /// A finite difference. It has no taps on an axis that is not simulated.
    Taps(Vec<Tap>),
    /// i k itself, which only a spectral solver can apply.
    Exact,
}

impl Derivative {
    /// The centred difference of an even order (Fornberg, SIAM J. Numer. Anal. 27, 904).
    pub fn centered(order: usize, staggered: bool) -> Self {
        let m = order / 2;
        if staggered {
            let weights = centering_weights(order).into_iter().zip((1..).step_by(2));
            return Self::Taps(
                weights
                    .map(|(w, along)| Tap::on_axis(along, w / along as f64))
                    .collect(),
            );
        }
        // a_l = 2 (−1)^(l+1) m!² / [(m − l)! (m + l)!], by its recurrence.
        let mut a = -2.0;
        let taps = (1..=m).map(|l| {
            a *= -((m + 1 - l) as f64) / (m + l) as f64;
            Tap::on_axis(2 * l, a / (2 * l) as f64)
        });
        Self::Taps(taps.collect())
    }

    /// \[k\]·Δ, where the derivative turns exp(ik·x) into i\[k\]·exp(ik·x).
    pub fn symbol(&self, axis: usize, k: Wavenumber) -> f64 {
        let Self::Taps(taps) = self else {
            return TAU * k[axis];
        };
        let term = |tap: &Tap| {
            let rows = (0..3).filter(|&other| tap.across[other] > 0);
            let mean: f64 = rows
                .map(|other| (TAU * k[other] * tap.across[other] as f64).cos())
                .product();
            // Exactly zero at Nyquist on a collocated grid, where solvers that divide by it must know.
            let half_turns = k[axis] * tap.along as f64;
            let sine = if half_turns.fract() == 0.0 {
                0.0
            } else {
                (PI * half_turns).sin()
            };
            2.0 * tap.weight * sine * mean
        };
        taps.iter().map(term).sum()
    }
}

/// The weights w_l that interpolate, at an even order, to the point midway between samples:
/// f(0) = Σ w_l [f(l − ½) + f(½ − l)]/2 for l = 1, 2, …. The symbol is Σ w_l cos((2l − 1)kΔ/2).
pub fn centering_weights(order: usize) -> Vec<f64> {
    let m = order / 2;
    let product: f64 = (1..=m).map(|j| (m + j) as f64 / (4 * j) as f64).product();
    let mut weight = 4.0 * m as f64 * product * product;
    (1..=m)
        .map(|l| {
            if l > 1 {
                weight *=
                    -(((2 * l - 3) * (m + 1 - l)) as f64) / ((2 * l - 1) * (m - 1 + l)) as f64;
            }
            weight
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_centred_difference_converges_at_its_order() {
        for staggered in [true, false] {
            for order in [2, 4, 6] {
                let derivative = Derivative::centered(order, staggered);
                let error = |k: f64| 1.0 - derivative.symbol(0, [k, 0.0, 0.0]) / (TAU * k);
                let measured = (error(0.04) / error(0.02)).log2();
                assert!(
                    (measured - order as f64).abs() < 0.05,
                    "{order}: {measured}"
                );
            }
        }
    }

    #[test]
    fn only_a_collocated_difference_is_blind_at_nyquist() {
        let at_nyquist = |staggered| Derivative::centered(16, staggered).symbol(0, [0.5, 0.0, 0.0]);
        assert_eq!(at_nyquist(false), 0.0);
        assert!(at_nyquist(true) > 2.0);
    }

    #[test]
    fn centering_weights_are_the_textbook_ones() {
        assert_eq!(centering_weights(2), [1.0]);
        assert_eq!(centering_weights(4), [9.0 / 8.0, -1.0 / 8.0]);
        assert!((centering_weights(128).iter().sum::<f64>() - 1.0).abs() < 1e-13);
    }
}
