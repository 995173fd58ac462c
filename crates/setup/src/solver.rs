//! The field solvers, and the derivatives that each one takes.

use crate::{Derivative, Grid, Tap};
use std::array::from_fn;

/// A Maxwell solver. All but [`Solver::Psatd`] advance E and B by leapfrog.
#[derive(Clone, Debug, PartialEq)]
pub enum Solver {
    /// Second-order differences; centred on the nodes where the grid is collocated.
    Yee,
    /// Cole-Kärkkäinen-Cowan: Faraday's differences are widened across their axis.
    Ckc {
        /// (θ₁, θ₂, θ₃) of Xu et al. 2013, appendix A. Without them, Cowan's weights for the
        /// cell's shape, which for a cube are the paper's (7/12, 1/12, 1/48).
        theta: Option<[f64; 3]>,
    },
    /// Greenwood et al., J. Comput. Phys. 201, 665, with K₂ = 0. K₁ = −1/8 is fourth order.
    Greenwood { k1: f64 },
    /// Spectral leapfrog: exact derivatives in space.
    Pstd,
    /// Pseudo-spectral analytical time domain: exact in time for a current that is constant
    /// over the step.
    Psatd(Psatd),
}

/// The options of the PSATD solver. Its Galilean velocity is [`Grid::velocity`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Psatd {
    pub order: [Order; 3],
    /// Replace the longitudinal current by the one that the change in ρ implies.
    pub current_correction: bool,
    /// Drive E with the deposited ρ, as against the ρ that Gauss's law and J imply.
    pub update_with_rho: bool,
    /// Particles gather the fields' mean over a step (Shapoval et al., Phys. Rev. E 104, 055311).
    pub averaging: bool,
    /// WarpX's `v_comoving`, on a fixed grid: during a step, J is taken to turn as exp(i k·v t).
    pub comoving: [f64; 3],
}

/// The order of a spectral solver's derivative on one axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    #[default]
    Infinite,
    /// The symbol of the centred difference of this even order.
    Finite(usize),
}

impl Order {
    fn derivative(self, staggered: bool) -> Derivative {
        match self {
            Self::Infinite => Derivative::Exact,
            Self::Finite(order) => Derivative::centered(order, staggered),
        }
    }
}

/// A solver's derivatives, per axis.
#[derive(Clone, Debug, PartialEq)]
pub struct Curls {
    /// In the curl of E: the paper's \[k\]_E.
    pub faraday: [Derivative; 3],
    /// In the curl of B, and in the divergences of E and J: the paper's \[k\]_B.
    pub ampere: [Derivative; 3],
    /// In the term v_grid·∇ of a Galilean grid. It is collocated even on a Yee mesh (WarpX,
    /// `PsatdAlgorithmGalilean.cpp`).
    pub advection: [Derivative; 3],
}

impl Solver {
    /// The fourth-order solver of Xu et al. 2013.
    pub const FOURTH_ORDER: Self = Self::Greenwood { k1: -0.125 };

    /// The solver's name in the native file.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Yee => "yee",
            Self::Ckc { .. } => "ckc",
            Self::Greenwood { .. } => "greenwood",
            Self::Pstd => "pstd",
            Self::Psatd(_) => "psatd",
        }
    }

    pub fn is_spectral(&self) -> bool {
        matches!(self, Self::Pstd | Self::Psatd(_))
    }

    pub fn is_leapfrog(&self) -> bool {
        !matches!(self, Self::Psatd(_))
    }

    pub fn curls(&self, grid: &Grid) -> Curls {
        let none = || Derivative::Taps(Vec::new());
        let per_axis = |derivative: &dyn Fn(usize) -> Derivative| {
            from_fn(|axis| {
                if axis < grid.dims() {
                    derivative(axis)
                } else {
                    none()
                }
            })
        };
        let ampere = per_axis(&|axis| match self {
            Self::Yee | Self::Ckc { .. } => Derivative::centered(2, grid.staggered),
            Self::Greenwood { k1 } => {
                Derivative::Taps(vec![Tap::on_axis(1, 1.0 - k1), Tap::on_axis(3, k1 / 3.0)])
            }
            Self::Pstd => Derivative::Exact,
            Self::Psatd(psatd) => psatd.order[axis].derivative(grid.staggered),
        });
        let faraday = match self {
            Self::Ckc { theta } => per_axis(&|axis| widened(axis, grid, *theta)),
            _ => ampere.clone(),
        };
        let advection = match self {
            Self::Psatd(psatd) => per_axis(&|axis| psatd.order[axis].derivative(false)),
            _ => from_fn(|_| none()),
        };
        Curls {
            faraday,
            ampere,
            advection,
        }
    }
}

/// Yee's difference, averaged with its four edge and four corner neighbours across the axis.
fn widened(axis: usize, grid: &Grid, theta: Option<[f64; 3]>) -> Derivative {
    let (p, q) = ((axis + 1) % 3, (axis + 2) % 3);
    let (edge_p, edge_q, corner) = match theta {
        Some([_, edge, corner]) => (edge, edge, corner),
        None => {
            // Cowan et al., Phys. Rev. ST Accel. Beams 16, 041303; WarpX, `CartesianCKCAlgorithm.H`.
            let r = grid
                .inverse_cell()
                .map(|inverse| (grid.smallest_cell() * inverse).powi(2));
            let pairs = r[0] * r[1] + r[1] * r[2] + r[2] * r[0];
            let share = if pairs > 0.0 {
                r[p] * r[q] / pairs
            } else {
                0.0
            };
            let edge = (1.0 - r[axis] * share) / 8.0;
            (
                r[p] * edge,
                r[q] * edge,
                r[p] * r[q] * (1.0 / 16.0 - share / 8.0),
            )
        }
    };
    let centre = 1.0 - 2.0 * (edge_p + edge_q) - 4.0 * corner;
    let rows = [
        (0, 0, centre),
        (1, 0, 2.0 * edge_p),
        (0, 1, 2.0 * edge_q),
        (1, 1, 4.0 * corner),
    ];
    let mut taps: Vec<Tap> = Vec::new();
    for (on_p, on_q, weight) in rows {
        // Rows on an axis that is not simulated are all the same row.
        let mut across = [0; 3];
        across[p] = on_p * usize::from(p < grid.dims());
        across[q] = on_q * usize::from(q < grid.dims());
        match taps.iter_mut().find(|tap| tap.across == across) {
            Some(tap) => tap.weight += weight,
            None => taps.push(Tap {
                along: 1,
                across,
                weight,
            }),
        }
    }
    Derivative::Taps(taps)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cowans_weights_are_the_papers_on_a_cube_and_not_on_an_oblong_cell() {
        let paper = Solver::Ckc {
            theta: Some([7.0 / 12.0, 1.0 / 12.0, 1.0 / 48.0]),
        };
        let difference = |cell: &[f64]| {
            let grid = Grid::new(cell, &vec![8; cell.len()]);
            let symbol =
                |solver: &Solver| solver.curls(&grid).faraday[0].symbol(0, [0.3, 0.2, 0.4]);
            (symbol(&paper) - symbol(&Solver::Ckc { theta: None })).abs()
        };
        assert!(difference(&[0.1, 0.1]) < 1e-15);
        assert!(difference(&[0.1, 0.1, 0.1]) < 1e-15);
        assert!(difference(&[0.1, 0.2, 0.1]) > 0.01);
    }
}
