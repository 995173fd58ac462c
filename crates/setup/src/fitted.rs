//! OSIRIS's customised solvers: long differences along one axis, fitted to a chosen \[k\]
//! (`os-emf-solver-fei.f03`). The other axes keep Yee's.
//!
//! With u = kΔ/2, the symbol is \[k\]Δ/2 = Σ c_l·sin((2l − 1)u). The c_l minimise its squared error
//! over 0 ≤ u ≤ π/2, among those that are exact to the given order at u = 0.

use crate::least_squares::least_squares;
use crate::{Grid, Stencil, centering_weights};
use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fitted {
    pub target: Target,
    pub axis: usize,
    /// Even.
    pub order: usize,
    /// The number of c_l: more than half of the order.
    pub coefficients: usize,
    /// (w, n): the error at k, a fraction of k_g, is weighted by 2^(−(k/w)ⁿ). Not for the bump.
    pub weight: Option<(f64, usize)>,
}

/// What \[k\] is fitted to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    /// The standard difference, plus `height`·sin² between `low` and `high`, all as fractions of
    /// k_g. Li et al., Comput. Phys. Commun. 214, 6.
    Bump { low: f64, high: f64, height: f64 },
    /// The leapfrog's own \[k\]_t = sin(kΔt/2)/(Δt/2). Xu et al., J. Comput. Phys. 413, 109451.
    Xu,
    /// \[k\]_t over cos(kΔt/2) in Faraday's law, and times it in Ampère's. Li et al., Comput. Phys.
    /// Commun. 258, 107580.
    Dual,
}

/// Three Gauss-Legendre nodes on each of 128 panels.
const NODES: usize = 384;

impl Target {
    /// The solver's name in the native file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bump { .. } => "bump",
            Self::Xu => "xu",
            Self::Dual => "dual",
        }
    }
}

impl Fitted {
    /// The most c_l: the quadrature resolves no more.
    pub const MAX_COEFFICIENTS: usize = 64;

    pub(crate) fn depends_on_step(self) -> bool {
        !matches!(self.target, Target::Bump { .. })
    }

    pub fn stencil(self, grid: &Grid, dt: f64) -> Stencil {
        let nu = dt / grid.cell[self.axis];
        let in_time = |u: f64| (nu * u).sin() / nu;
        let (faraday, ampere) = match self.target {
            Target::Bump { low, high, height } => {
                let standard = self.standard();
                let fit = self.fit(|u| {
                    let inside = ((u / PI - low) / (high - low)).clamp(0.0, 1.0);
                    symbol(&standard, u) + PI * height * (PI * inside).sin().powi(2)
                });
                (fit.clone(), fit)
            }
            Target::Xu => {
                let fit = self.fit(in_time);
                (fit.clone(), fit)
            }
            Target::Dual => (
                self.fit(|u| in_time(u) / (nu * u).cos().abs()),
                self.fit(|u| in_time(u) * (nu * u).cos().abs()),
            ),
        };
        let mut stencil = Stencil::default();
        (stencil.faraday[self.axis], stencil.ampere[self.axis]) = (faraday, ampere);
        stencil
    }

    /// The c_l of the centred difference of this order.
    fn standard(self) -> Vec<f64> {
        let weights = centering_weights(self.order).into_iter();
        (weights.zip((1..).step_by(2)))
            .map(|(weight, along)| weight / f64::from(along))
            .collect()
    }

    /// Whatever keeps the order is the standard difference plus sin^(order + 1) u times a cosine
    /// series in 2u, so the fit needs no constraint.
    fn fit(self, target: impl Fn(f64) -> f64) -> Vec<f64> {
        let (mut result, free) = (self.standard(), self.coefficients - self.order / 2);
        let quadrature: [(f64, f64); NODES] = from_fn(|node| {
            let side = (node % 3) as f64 - 1.0;
            let place = (node / 3) as f64 + 0.5 + side * 0.15_f64.sqrt();
            let u = FRAC_PI_2 * place / (NODES / 3) as f64;
            let emphasis = self
                .weight
                .map_or(1.0, |(w, n)| (-(u / PI / w).powf(n as f64)).exp2());
            (u, ((8.0 - 3.0 * side.abs()) * emphasis).sqrt())
        });
        let column = |j: usize| {
            quadrature.map(|(u, weight)| {
                weight * u.sin().powi(self.order as i32 + 1) * (2.0 * j as f64 * u).cos()
            })
        };
        let remainder = quadrature.map(|(u, weight)| weight * (target(u) - symbol(&result, u)));
        let shares = least_squares((0..free).map(column).collect(), remainder);

        // sin²u = (1 − cos 2u)/2.
        let mut power = vec![0.0; self.coefficients];
        power[0] = 1.0;
        for _ in 0..self.order / 2 {
            let turned = times_cosine(&power, 1);
            power = (power.iter().zip(turned))
                .map(|(plain, turned)| (plain - turned) / 2.0)
                .collect();
        }
        result.resize(self.coefficients, 0.0);
        for (j, share) in shares.into_iter().enumerate() {
            for (sum, term) in result.iter_mut().zip(times_cosine(&power, j)) {
                *sum += share * term;
            }
        }
        result
    }
}

/// Σ c_l·sin((2l − 1)u).
fn symbol(coefficients: &[f64], u: f64) -> f64 {
    let terms = coefficients.iter().zip((1..).step_by(2));
    terms.map(|(c, m)| c * (f64::from(m) * u).sin()).sum()
}

/// The c_l of a symbol times cos 2ju, which must fit in the same length.
fn times_cosine(coefficients: &[f64], j: usize) -> Vec<f64> {
    let at = |l: isize| match usize::try_from(l) {
        Ok(l) => coefficients.get(l).copied().unwrap_or(0.0),
        Err(_) => -coefficients.get((-l - 1) as usize).unwrap_or(&0.0),
    };
    (0..coefficients.len() as isize)
        .map(|l| (at(l - j as isize) + at(l + j as isize)) / 2.0)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Setup, Solver};

    fn fitted(target: Target) -> Fitted {
        Fitted {
            target,
            axis: 0,
            order: 2,
            coefficients: 16,
            weight: Some((0.3, 10)),
        }
    }

    #[test]
    fn xus_and_the_dual_solver_move_light_at_c_along_their_axis() {
        let error = |solver| {
            let setup = Setup {
                solver,
                dt: 0.04,
                ..Setup::table1()
            };
            setup.vacuum().frequency([0.25, 0.0, 0.0]).unwrap() * 0.1 / FRAC_PI_2 - 1.0
        };
        assert!(error(Solver::Fitted(fitted(Target::Xu))).abs() < 1e-6);
        assert!(error(Solver::Fitted(fitted(Target::Dual))).abs() < 1e-6);
        assert!(error(Solver::HighOrder { order: [32, 2, 2] }) > 0.01);
    }

    #[test]
    fn the_bump_stands_where_it_was_put_and_long_waves_keep_their_order() {
        let solver = Fitted {
            order: 8,
            coefficients: 32,
            weight: None,
            ..fitted(Target::Bump {
                low: 0.1,
                high: 0.35,
                height: 0.01,
            })
        };
        let stencil = solver.stencil(&Grid::new(&[1.0], &[8]), 0.3);
        let excess =
            |k: f64| (symbol(&stencil.ampere[0], PI * k) - symbol(&solver.standard(), PI * k)) / PI;
        assert!((excess(0.225) - 0.01).abs() < 5e-5);
        assert!(excess(0.45).abs() < 5e-5);
        // The coefficient of u^power in the symbol, over the size of its terms.
        let moment = |power: i32| {
            let terms = || {
                (1..)
                    .step_by(2)
                    .zip(&stencil.ampere[0])
                    .map(|(m, c)| c * f64::from(m).powi(power))
            };
            terms().sum::<f64>().abs() / terms().map(f64::abs).sum::<f64>()
        };
        assert!([3, 5, 7].into_iter().all(|power| moment(power) < 1e-9));
        assert!(moment(9) > 1e-6);
    }
}
