//! Smoothing filters: three-point passes on any grid, and radial ones for spectral solvers.

use crate::{Grid, Wavenumber};
use std::f64::consts::PI;

/// A linear smoothing of a grid quantity. The default leaves it alone.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filter {
    /// Passes of (1, 2, 1)/4, per axis.
    pub passes: [usize; 3],
    /// One more pass on each smoothed axis, which restores the long waves.
    pub compensator: Compensator,
    /// The width a of exp(−|k|²/a²), in units of Nyquist along the drift.
    pub gaussian: Option<f64>,
    /// The largest |k| that is kept, in units of Nyquist along the drift.
    pub cutoff: Option<f64>,
}

/// The pass whose response is 1 + weight·sin²(kΔ/2).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Compensator {
    #[default]
    None,
    /// The weight is the axis's number of passes, which cancels their k² term.
    Matched,
    /// Xu et al. 2013 use 5, after four passes.
    Weight(f64),
}

/// The convolution with (side, 1 − 2·side, side) along one axis, applied `repeats` times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pass {
    pub side: f64,
    pub repeats: usize,
}

impl Filter {
    pub fn is_identity(&self) -> bool {
        self.passes == [0; 3] && !self.is_radial()
    }

    /// Whether a part of the filter can be applied in Fourier space only.
    pub fn is_radial(&self) -> bool {
        self.gaussian.is_some() || self.cutoff.is_some()
    }

    /// The three-point passes along an axis.
    pub fn three_point_passes(&self, axis: usize) -> impl Iterator<Item = Pass> + use<> {
        let repeats = self.passes[axis];
        let weight = match self.compensator {
            Compensator::None => None,
            Compensator::Matched => Some(repeats as f64),
            Compensator::Weight(weight) => Some(weight),
        };
        let compensation = weight.map(|weight| Pass {
            side: -weight / 4.0,
            repeats: 1,
        });
        [
            Some(Pass {
                side: 0.25,
                repeats,
            }),
            compensation,
        ]
        .into_iter()
        .flatten()
        .filter(move |_| repeats > 0)
    }

    /// The response of the Gaussian and the cutoff.
    pub fn radial_response(&self, grid: &Grid, k: Wavenumber) -> f64 {
        if !self.is_radial() {
            return 1.0;
        }
        let over_nyquist = grid
            .cell
            .iter()
            .zip(k)
            .map(|(cell, k)| 2.0 * k * grid.cell[0] / cell);
        let squared: f64 = over_nyquist.map(|k| k * k).sum();
        if self.cutoff.is_some_and(|cutoff| squared > cutoff * cutoff) {
            return 0.0;
        }
        self.gaussian
            .map_or(1.0, |width| (-squared / (width * width)).exp())
    }

    /// The factor by which the whole filter multiplies a wave's amplitude.
    pub fn response(&self, grid: &Grid, k: Wavenumber) -> f64 {
        let along = |axis: usize| {
            self.three_point_passes(axis).map(move |pass| {
                (1.0 - 4.0 * pass.side * (PI * k[axis]).sin().powi(2)).powi(pass.repeats as i32)
            })
        };
        (0..grid.dims()).flat_map(along).product::<f64>() * self.radial_response(grid, k)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_matched_compensator_cancels_the_quadratic_loss() {
        let grid = Grid::new(&[0.1], &[8]);
        let loss_order = |compensator| {
            let filter = Filter {
                passes: [4, 0, 0],
                compensator,
                ..Filter::default()
            };
            let loss = |k| 1.0 - filter.response(&grid, [k, 0.0, 0.0]);
            (loss(0.01) / loss(0.005)).log2()
        };
        assert!((loss_order(Compensator::Matched) - 4.0).abs() < 0.01);
        assert!((loss_order(Compensator::None) - 2.0).abs() < 0.01);
    }

    #[test]
    fn the_cutoff_is_a_circle_in_true_wavenumber() {
        let grid = Grid::new(&[0.1, 0.2], &[8, 8]);
        let filter = Filter {
            cutoff: Some(0.4),
            ..Filter::default()
        };
        let kept = |k1, k2| filter.response(&grid, [k1, k2, 0.0]) == 1.0;
        assert!(kept(0.19, 0.0) && !kept(0.21, 0.0));
        assert!(kept(0.0, 0.39) && !kept(0.0, 0.41));
    }
}
