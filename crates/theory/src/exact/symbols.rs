//! The Fourier symbols of a scheme's stencils, shapes and filters, for many wavenumbers at once.

use crate::complex::Complex;
use crate::lanes::Lanes;
use ncikit_setup::{Derivative, Weighting, centering_weights, smeared_spline};
use std::f64::consts::{PI, TAU};

/// exp(i·m·kΔ/2) on each axis, for every m that the scheme's series use.
pub struct Harmonics<L> {
    /// As fractions of k_g.
    pub k: [L; 3],
    table: [Vec<Complex<L>>; 3],
}

impl<L: Lanes> Harmonics<L> {
    #[inline(always)]
    pub fn new(zero: L, highest: usize) -> Self {
        let column = vec![Complex::real(zero + 1.0); highest.max(2) + 1];
        Self {
            k: [zero; 3],
            table: [column.clone(), column.clone(), column],
        }
    }

    #[inline(always)]
    pub fn set(&mut self, axis: usize, k: L) {
        self.k[axis] = k;
        let (first, column) = (Complex::exp_i_pi(k), &mut self.table[axis]);
        column[1] = first;
        for m in 2..column.len() {
            column[m] = column[m / 2] * column[m - m / 2];
        }
    }

    /// sin(kΔ/2).
    #[inline(always)]
    pub fn sine(&self, axis: usize) -> L {
        self.table[axis][1].im
    }

    /// \[k\]·Δ, as [`Derivative::symbol`].
    #[inline(always)]
    pub fn derivative(&self, derivative: &Derivative, axis: usize) -> L {
        let Derivative::Taps(taps) = derivative else {
            return self.k[axis] * TAU;
        };
        let mut sum = self.k[0].splat(0.0);
        for tap in taps {
            let mut term = self.table[axis][tap.along].im * (2.0 * tap.weight);
            for other in 0..3 {
                if tap.across[other] > 0 {
                    term = term * self.table[other][2 * tap.across[other]].re;
                }
            }
            sum = sum + term;
        }
        sum
    }

    /// exp(i·m·kΔ/2).
    #[inline(always)]
    pub fn harmonic(&self, axis: usize, m: usize) -> Complex<L> {
        self.table[axis][m]
    }

    #[inline(always)]
    pub fn series(&self, series: &CosineSeries, axis: usize) -> L {
        let mut sum = self.k[0].splat(0.0);
        for &(m, weight) in &series.0 {
            sum = self.table[axis][m].re.mul_add(sum.splat(weight), sum);
        }
        sum
    }
}

/// The highest harmonic in a derivative's symbol.
pub fn highest_harmonic(derivative: &Derivative) -> usize {
    let Derivative::Taps(taps) = derivative else {
        return 0;
    };
    taps.iter()
        .flat_map(|tap| tap.across.map(|across| tap.along.max(2 * across)))
        .max()
        .unwrap_or(0)
}

/// Σ weight·cos(m·kΔ/2), as pairs (m, weight).
#[derive(Clone, Debug)]
pub struct CosineSeries(Vec<(usize, f64)>);

impl CosineSeries {
    /// Σ_ν sinc(k′Δ/2)^power over all aliases, with signs (−1)^ν if `alternating`. By Poisson's
    /// formula it is the transform of a spline's samples, taken midway between nodes if alternating.
    /// `smear` is that of [`Weighting`], and one cell at most.
    pub fn alias_sum(power: usize, alternating: bool, smear: Option<f64>) -> Self {
        let samples = (usize::from(alternating)..power + usize::from(smear.is_some())).step_by(2);
        Self(
            samples
                .map(|m| {
                    (
                        m,
                        smeared_spline(power - 1, smear, m as f64 / 2.0)
                            * if m == 0 { 1.0 } else { 2.0 },
                    )
                })
                .collect(),
        )
    }

    /// What stands for [`Self::alias_sum`] where so many `sites`, evenly spaced in each cell, gather
    /// with one weighting and deposit with the other. It tends to that sum as they become many.
    pub fn lattice_sum(deposit: Weighting, gather: Weighting, sites: usize) -> Self {
        let reach = (deposit.order + gather.order + 4) as i64;
        let node = f64::from(deposit.staggered) / 2.0;
        let overlap = |half_cells: usize| {
            let all = (-reach * sites as i64..reach * sites as i64).map(|site| {
                let x = (site as f64 + 0.5) / sites as f64 - node;
                deposit.at(x) * gather.at(x - half_cells as f64 / 2.0)
            });
            all.sum::<f64>() / sites as f64 * if half_cells == 0 { 1.0 } else { 2.0 }
        };
        let offsets =
            (usize::from(deposit.staggered ^ gather.staggered)..reach as usize).step_by(2);
        let terms = offsets.map(|m| (m, overlap(m)));
        Self(terms.filter(|term| term.1 != 0.0).collect())
    }

    /// What interpolating to the nodes leaves of a component: 1 if it is not centred.
    pub fn centering(weighting: Weighting) -> Self {
        Self(weighting.centering.map_or(vec![(0, 1.0)], |order| {
            (1..).step_by(2).zip(centering_weights(order)).collect()
        }))
    }

    /// The series at one wavenumber, a fraction of k_g.
    pub fn at(&self, k: f64) -> f64 {
        self.0
            .iter()
            .map(|&(m, weight)| weight * (m as f64 * k).sin_cos_pi().1)
            .sum()
    }

    pub fn highest_harmonic(&self) -> usize {
        self.0.last().map_or(0, |&(m, _)| m)
    }
}

/// sin x / x, given sin x.
#[inline(always)]
pub fn sinc<L: Lanes>(sine: L, x: L) -> L {
    L::select(x.abs().lt(x.splat(1e-100)), x.splat(1.0), sine / x)
}

#[inline(always)]
pub fn sinc_of<L: Lanes>(x: L) -> L {
    sinc((x * (1.0 / PI)).sin_cos_pi().0, x)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lattices_sum_tends_to_that_of_a_continuous_plasma() {
        let weighting = |order, staggered| Weighting {
            order,
            staggered,
            centering: None,
            smear: None,
        };
        for (order, staggered) in [(1, false), (1, true), (2, false), (3, true)] {
            let (deposit, gather) = (weighting(1, false), weighting(order, staggered));
            let continuous = CosineSeries::alias_sum(order + 3, staggered, None).at(0.37);
            let error = |sites| {
                (CosineSeries::lattice_sum(deposit, gather, sites).at(0.37) - continuous).abs()
            };
            assert!(error(1) > 1e-3 && error(100) < 1e-4, "order {order}");
        }
    }

    #[test]
    fn the_closed_alias_sums_equal_the_sums_themselves() {
        let k = 0.37;
        let mut harmonics = Harmonics::new(0.0, 10);
        harmonics.set(0, k);
        for power in 3..=10 {
            for sign in [1.0_f64, -1.0] {
                let term = |nu: i32| {
                    sign.powi(nu)
                        * ((PI * (k + f64::from(nu))).sin() / (PI * (k + f64::from(nu))))
                            .powi(power)
                };
                let summed: f64 = (-3000..=3000).map(term).sum();
                let closed = harmonics.series(
                    &CosineSeries::alias_sum(power as usize, sign < 0.0, None),
                    0,
                );
                assert!((summed - closed).abs() < 1e-8, "power {power}, sign {sign}");
            }
        }
    }
}
