//! Smoothing filters: convolutions on the grid, and responses applied in Fourier space.

use crate::{Grid, Wavenumber};
use std::f64::consts::PI;

/// A linear smoothing of a grid quantity. The default leaves it alone.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filter {
    /// Passes of (1, 2, 1)/4, per axis.
    pub passes: [usize; 3],
    /// One more pass on each smoothed axis, which restores the long waves.
    pub compensator: Compensator,
    /// Passes that average over all axes at once, as EPOCH's do: 1 − Σ sin²(kΔ/2)/dims.
    pub cross: usize,
    /// All of the above is done once for each of these spacings of its points. None means 1.
    pub strides: Vec<usize>,
    /// A further symmetric kernel on each axis: its centre, and then one side. Empty for none.
    pub kernel: [Vec<f64>; 3],
    pub taper: Option<Taper>,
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

/// OSIRIS's `filter_current`: 1 up to `limit`, and then a cos² ramp that reaches zero `width` later,
/// both in units of Nyquist on `axis`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Taper {
    pub axis: usize,
    pub limit: f64,
    pub width: f64,
}

/// A symmetric convolution, applied `repeats` times.
#[derive(Clone, Debug, PartialEq)]
pub struct Pass {
    /// The axes along which it has neighbours. With several, it is a cross.
    pub axes: Vec<usize>,
    /// Each distance in cells, and the weight of every neighbour at that distance.
    pub sides: Vec<(usize, f64)>,
    /// The sum of all the weights.
    pub gain: f64,
    pub repeats: usize,
}

impl Pass {
    /// The weight of the point itself.
    pub fn centre(&self) -> f64 {
        let sides: f64 = self.sides.iter().map(|side| side.1).sum();
        self.gain - 2.0 * self.axes.len() as f64 * sides
    }

    fn response(&self, k: Wavenumber) -> f64 {
        let loss = |&axis: &usize| -> f64 {
            let each = |&(distance, weight): &(usize, f64)| {
                4.0 * weight * (PI * k[axis] * distance as f64).sin().powi(2)
            };
            self.sides.iter().map(each).sum()
        };
        (self.gain - self.axes.iter().map(loss).sum::<f64>()).powi(self.repeats as i32)
    }
}

impl Filter {
    pub fn is_identity(&self) -> bool {
        self.stages(3).is_empty() && !self.is_spectral()
    }

    /// Whether a part of the filter can be applied in Fourier space only.
    pub fn is_spectral(&self) -> bool {
        self.gaussian.is_some() || self.cutoff.is_some() || self.taper.is_some()
    }

    /// Adds a symmetric kernel on one axis, given as its centre and then one side.
    pub fn convolve(&mut self, axis: usize, kernel: &[f64]) {
        let own = match std::mem::take(&mut self.kernel[axis]) {
            own if own.is_empty() => vec![1.0],
            own => own,
        };
        let reach = own.len() as isize - 1;
        let other = |at: isize| kernel.get(at.unsigned_abs()).copied().unwrap_or(0.0);
        self.kernel[axis] = (0..reach + kernel.len() as isize)
            .map(|at| {
                (-reach..=reach)
                    .map(|j| own[j.unsigned_abs()] * other(at - j))
                    .sum()
            })
            .collect();
    }

    /// The convolutions that make up the rest, on a grid of `dims` axes.
    pub fn stages(&self, dims: usize) -> Vec<Pass> {
        let mut stages = Vec::new();
        let mut three_point = |axes: &[usize], side: f64, repeats: usize| {
            let strides = if self.strides.is_empty() {
                &[1][..]
            } else {
                &self.strides
            };
            stages.extend(strides.iter().map(|&stride| Pass {
                axes: axes.to_vec(),
                sides: vec![(stride, side)],
                gain: 1.0,
                repeats,
            }));
        };
        for axis in (0..dims).filter(|&axis| self.passes[axis] > 0) {
            three_point(&[axis], 0.25, self.passes[axis]);
            match self.compensator {
                Compensator::None => {}
                Compensator::Matched => three_point(&[axis], self.passes[axis] as f64 / -4.0, 1),
                Compensator::Weight(weight) => three_point(&[axis], weight / -4.0, 1),
            }
        }
        if self.cross > 0 {
            three_point(&[0, 1, 2][..dims], 0.25 / dims as f64, self.cross);
        }
        for axis in 0..dims {
            if let [centre, sides @ ..] = &self.kernel[axis][..] {
                stages.push(Pass {
                    axes: vec![axis],
                    sides: (1..).zip(sides.iter().copied()).collect(),
                    gain: centre + 2.0 * sides.iter().sum::<f64>(),
                    repeats: 1,
                });
            }
        }
        stages
    }

    /// The cells along an axis over which the convolutions spread a point, to each side.
    pub fn reach(&self, dims: usize, axis: usize) -> usize {
        let stages = self.stages(dims).into_iter();
        let along = stages.filter(|pass| pass.axes.contains(&axis));
        along
            .map(|pass| pass.repeats * pass.sides.last().map_or(0, |side| side.0))
            .sum()
    }

    /// The response of the Gaussian, the cutoff and the taper.
    pub fn spectral_response(&self, grid: &Grid, k: Wavenumber) -> f64 {
        if !self.is_spectral() {
            return 1.0;
        }
        let taper = self.taper.map_or(1.0, |Taper { axis, limit, width }| {
            match 2.0 * k[axis].abs() - limit {
                ..=0.0 => 1.0,
                past if past < width => (PI / 2.0 * past / width).cos().powi(2),
                _ => 0.0,
            }
        });
        let over_nyquist = grid
            .cell
            .iter()
            .zip(k)
            .map(|(cell, k)| 2.0 * k * grid.cell[0] / cell);
        let squared: f64 = over_nyquist.map(|k| k * k).sum();
        if self.cutoff.is_some_and(|cutoff| squared > cutoff * cutoff) {
            return 0.0;
        }
        taper
            * self
                .gaussian
                .map_or(1.0, |width| (-squared / (width * width)).exp())
    }

    /// The factor by which the whole filter multiplies a wave's amplitude.
    pub fn response(&self, grid: &Grid, k: Wavenumber) -> f64 {
        let stages = self.stages(grid.dims());
        let convolved: f64 = stages.iter().map(|pass| pass.response(k)).product();
        convolved * self.spectral_response(grid, k)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stride_moves_the_zero_and_a_kernel_can_say_the_same() {
        let grid = Grid::new(&[0.1], &[8]);
        let strided = Filter {
            passes: [1, 0, 0],
            strides: vec![1, 2],
            ..Filter::default()
        };
        let mut spelled_out = Filter::default();
        spelled_out.convolve(0, &[0.5, 0.25]);
        assert!(spelled_out.response(&grid, [0.25, 0.0, 0.0]) > 0.49);
        spelled_out.convolve(0, &[0.5, 0.0, 0.25]);
        for k in [0.1, 0.25, 0.37].map(|k| [k, 0.0, 0.0]) {
            assert!((strided.response(&grid, k) - spelled_out.response(&grid, k)).abs() < 1e-15);
        }
        assert!(strided.response(&grid, [0.25, 0.0, 0.0]).abs() < 1e-15);
        assert_eq!((strided.reach(1, 0), spelled_out.reach(1, 0)), (3, 3));
    }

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
