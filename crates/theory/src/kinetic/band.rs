//! A continuum of beam modes, as a function of ω.
//!
//! A stream whose phase turns by θ per step answers a wave with A·S + B·∂S/∂θ, where
//! S = Σₙ exp(in(ω − θ)) over the steps since the kick. Far from the band, a few moments of θ give
//! the sum over the streams. Near it, a [`Bell`], [`Slices`] or [`Bins`] do.

use super::bell::{self, Bell};
use super::bins::Bins;
use super::frequency::{Frequency, geometric, wrapped};
use super::lines::Lines;
use super::matrices::combine;
use super::slices::{Slices, Slicing};
use crate::lanes::InstructionSet;
use num_complex::Complex64;
use std::f64::consts::PI;

/// The moments that are kept, and the rms widths from the centre beyond which they are accurate to 1e-7.
const MOMENTS: usize = 8;
const FAR: f64 = 16.0;
/// The moments of several bands together serve beyond this many times their distance from the centre.
const FAR_FROM_SEVERAL: f64 = 5.0;

/// How a band is taken where ω is near it.
#[derive(Clone, Copy)]
pub enum Shape {
    /// With so many moments.
    Bell(usize),
    Bins,
    Slices(Slicing),
}

pub struct Band {
    pub centre: f64,
    /// The rms spread of θ.
    pub width: f64,
    /// The moments serve beyond this distance from the centre.
    pub reach: f64,
    /// (sin, cos) of half the centre.
    half_turn: (f64, f64),
    /// Σ of A·xⁿ + B·nxⁿ⁻¹ over the streams, where x = θ − centre; each a row of residues.
    moments: Vec<f64>,
    /// `None` if no frequency that counts comes that near.
    near: Option<Near>,
    quadrature_error: f64,
}

enum Near {
    Bell(Bell),
    Bins(Box<Bins>),
    Slices(Slices),
}

/// Buffers for [`Band::add_response`].
#[derive(Default)]
pub struct Coefficients(pub [Vec<f64>; 2]);

impl Band {
    /// For growth of `floor` per step or more.
    pub fn new(lines: Lines, shape: Shape, floor: f64, instruction_set: InstructionSet) -> Self {
        let (total, first) = (lines.weights.iter().sum::<f64>(), lines.frequencies[0]);
        let mean = |of: &dyn Fn(f64) -> f64| {
            lines
                .streams()
                .map(|(theta, weight)| of(theta) * weight)
                .sum::<f64>()
                / total
        };
        let centre = first + mean(&|theta| theta - first);
        let width = mean(&|theta| (theta - centre).powi(2)).sqrt();
        let offsets = || lines.streams().map(|(theta, _)| theta - centre);
        let range = [offsets().fold(0.0, f64::min), offsets().fold(0.0, f64::max)];
        let mut reach = match shape {
            Shape::Bell(_) => bell::REACH * width,
            Shape::Bins | Shape::Slices(_) => (FAR * width).max(2.0 * range[1].max(-range[0])),
        };
        let count = match shape {
            Shape::Bins | Shape::Slices(_) if reach > PI => 0,
            _ if reach < 1e-3 * floor => 2,
            _ if reach < 0.1 * floor => 4,
            _ => MOMENTS,
        };
        let powers = |offset: f64, out: &mut [[f64; 2]]| {
            let (mut power, mut lower) = (1.0, 0.0);
            for (exponent, out) in out.iter_mut().enumerate() {
                *out = [power, exponent as f64 * lower];
                (power, lower) = (power * offset, power);
            }
        };
        let moments = match count {
            0 => Vec::new(),
            _ => lines.projected((centre, count), instruction_set, powers),
        };
        let quadrature_error = lines.error;
        let near = (reach > floor / 2.0 || count == 0).then(|| match shape {
            Shape::Bell(terms) => Near::Bell(Bell {
                width,
                terms,
                error: (10.0 * lines.curvature.powi(2) + 0.1_f64.powi(terms as i32 / 2)).min(0.5),
            }),
            Shape::Slices(slicing) => Near::Slices(Slices::new(lines, slicing)),
            Shape::Bins => {
                let bins = Bins::new(lines, centre, width, range);
                reach = reach.max(bins.reach());
                Near::Bins(Box::new(bins))
            }
        });
        Self {
            centre,
            width,
            reach,
            half_turn: (centre / 2.0).sin_cos(),
            moments,
            near,
            quadrature_error,
        }
    }

    /// Some `bands`, whose rows have this `width`, as they are seen from afar. `None` if no frequency is that far.
    pub fn of_several(bands: &[&Self], centre: f64, width: usize) -> Option<Self> {
        let reach = |band: &&Self| band.reach + FAR_FROM_SEVERAL * (band.centre - centre).abs();
        let reach = bands.iter().map(reach).fold(0.0, f64::max);
        if reach > PI {
            return None;
        }
        let count = if bands.iter().all(|band| band.centre == centre) {
            bands.iter().map(|band| band.moments.len()).max()?
        } else {
            MOMENTS * width
        };
        let mut moments = vec![0.0; count];
        for band in bands {
            let offset = band.centre - centre;
            for (lower, row) in band.moments.chunks_exact(width).enumerate() {
                // The binomial theorem.
                let mut share = 1.0;
                for (sums, higher) in moments.chunks_exact_mut(width).zip(0..).skip(lower) {
                    sums.iter_mut()
                        .zip(row)
                        .for_each(|(sum, own)| *sum += share * own);
                    share *=
                        offset * f64::from(higher + 1) / (f64::from(higher + 1) - lower as f64);
                    if share == 0.0 {
                        break;
                    }
                }
            }
        }
        Some(Self {
            centre,
            width: 0.0,
            reach,
            half_turn: (centre / 2.0).sin_cos(),
            moments,
            near: None,
            quadrature_error: 0.0,
        })
    }

    /// Its bell and its moments, if it is taken as one.
    pub fn bell(&self) -> Option<(Bell, &[f64])> {
        match self.near {
            Some(Near::Bell(bell)) => Some((bell, &self.moments)),
            _ => None,
        }
    }

    /// Whether both are the same bell, as those of opposite charges are.
    pub fn is_twin_of(&self, other: &Self) -> bool {
        let size = |band: &Self| {
            band.bell()
                .map(|(bell, moments)| (bell.terms, moments.len()))
        };
        let apart = (self.centre - other.centre).abs() + (self.width - other.width).abs();
        apart < 1e-7 * self.width && size(self).is_some() && size(self) == size(other)
    }

    /// The sum of some `twins`.
    pub fn of_twins(twins: &[&Self]) -> Self {
        let mut moments = twins[0].moments.clone();
        for twin in &twins[1..] {
            moments
                .iter_mut()
                .zip(&twin.moments)
                .for_each(|(sum, own)| *sum += own);
        }
        Self {
            moments,
            near: twins[0].bell().map(|(bell, _)| Near::Bell(bell)),
            ..*twins[0]
        }
    }

    /// Whether the moments serve at every frequency that counts.
    pub fn is_narrow(&self) -> bool {
        self.near.is_none()
    }

    /// ω less the centre, within ±π.
    fn doppler(&self, omega: Complex64) -> Complex64 {
        Complex64::new(wrapped(omega.re - self.centre), omega.im)
    }

    pub fn is_near(&self, omega: Complex64) -> bool {
        self.reach > PI || self.doppler(omega).norm_sqr() < self.reach * self.reach
    }

    /// Roughly the share by which the response at `omega` may be wrong.
    pub fn error(&self, omega: Complex64) -> f64 {
        let near = self.near.as_ref().filter(|_| self.is_near(omega));
        self.quadrature_error
            + match near {
                Some(Near::Bell(bell)) => bell.error(self.doppler(omega)),
                Some(Near::Bins(bins)) => bins.error(omega.im),
                Some(Near::Slices(_)) | None => 0.0,
            }
    }

    /// The part of that which is a ripple, and so has any phase.
    pub fn ripple(&self, omega: Complex64) -> f64 {
        match self.near.as_ref().filter(|_| self.is_near(omega)) {
            Some(Near::Bins(bins)) => bins.ripple(omega.im),
            _ => 0.0,
        }
    }

    /// Adds the residues times the real parts of their factors at this `frequency` to the first half
    /// of `sums`, and times the imaginary parts to the second.
    pub fn add_response(
        &self,
        frequency: &Frequency,
        instruction_set: InstructionSet,
        Coefficients([real, imaginary]): &mut Coefficients,
        sums: &mut [f64],
    ) {
        let ((sine, cosine), width) = (frequency.half_angle_from(self.half_turn), sums.len() / 2);
        let doppler = Frequency {
            omega: self.doppler(frequency.omega),
            sine,
            cosine,
        };
        real.clear();
        imaginary.clear();
        let mut add = |factor: Complex64| {
            real.push(factor.re);
            imaginary.push(factor.im);
        };
        let residues = match self.near.as_ref().filter(|_| self.is_near(frequency.omega)) {
            Some(Near::Bins(bins)) => bins.factors(&doppler, instruction_set, add),
            Some(Near::Slices(slices)) => slices.factors(frequency, add),
            Some(Near::Bell(bell)) => {
                bell.factors(doppler.omega, add);
                &self.moments[..bell.terms * width]
            }
            None => {
                let is_remote = doppler.omega.norm_sqr() > (30.0 * self.reach).powi(2);
                let count = (self.moments.len() / width).min(if is_remote { 5 } else { MOMENTS });
                // The Taylor series in θ, from ∂S/∂θ = i·S·(1 − S).
                let mut series = [geometric((sine, cosine)); MOMENTS];
                add(series[0]);
                for order in 1..count {
                    let square: Complex64 =
                        (0..order).map(|j| series[j] * series[order - 1 - j]).sum();
                    let rise = (series[order - 1] - square) * (order as f64).recip();
                    series[order] = Complex64::new(-rise.im, rise.re);
                    add(series[order]);
                }
                &self.moments[..count * width]
            }
        };
        real.append(imaginary);
        combine(instruction_set, real, residues, width, sums);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kinetic::matrices::ROW_UNIT;
    use crate::kinetic::rules::Rule;

    const CENTRE: f64 = 0.3;

    /// Streams with A = 1 and B = `width`.
    fn band(rule: &Rule, width: f64, has_edges: bool, shape: Shape) -> Band {
        let mut residues = vec![0.0; 2 * ROW_UNIT];
        (residues[0], residues[ROW_UNIT]) = (1.0, width);
        let lines = Lines {
            fine: rule.nodes.len(),
            frequencies: rule.nodes.iter().map(|x| CENTRE + width * x).collect(),
            weights: rule.weights.clone(),
            interpolation: Some(vec![1.0; rule.nodes.len()]),
            has_edges,
            ..Lines::single(0.0, residues)
        };
        Band::new(lines, shape, 1e-7, Default::default())
    }

    fn response(band: &Band, omega: Complex64) -> Complex64 {
        let mut sums = [0.0; 2 * ROW_UNIT];
        band.add_response(
            &Frequency::new(omega),
            Default::default(),
            &mut Default::default(),
            &mut sums,
        );
        Complex64::new(sums[0], sums[ROW_UNIT])
    }

    /// The same by the sum over time, given the characteristic function of the streams' law.
    fn summed(decay: impl Fn(f64) -> f64, width: f64, omega: Complex64) -> Complex64 {
        let term = |n: f64| {
            (Complex64::I * (omega - CENTRE) * n).exp()
                * decay(width * n)
                * (1.0 - Complex64::I * width * n)
        };
        (0..200_000).map(|n| term(f64::from(n))).sum()
    }

    #[test]
    fn a_normal_band_is_right_on_the_real_axis_near_and_far() {
        for (rule, shape, width, tolerance) in [
            (&Rule::normal_and_even(24, 6.2), Shape::Bins, 0.01, 2e-6),
            (Rule::normal(5), Shape::Bell(6), 0.01, 1e-5),
            (Rule::normal(5), Shape::Bell(6), 0.19, 1e-4),
            (Rule::normal(5), Shape::Bell(6), 0.5, 1e-9),
        ] {
            let band = band(rule, width, false, shape);
            for offset in [0.0, 0.7, -2.5, 5.0, 15.0, -17.0, 200.0] {
                let omega = Complex64::new(CENTRE + offset * width, 1e-9);
                let (found, expected) = (
                    response(&band, omega),
                    summed(|x| (-x * x / 2.0).exp(), width, omega),
                );
                assert!(
                    (found / expected - 1.0).norm() < tolerance,
                    "{width} {offset}: {found} {expected}"
                );
            }
        }
    }

    #[test]
    fn a_flat_band_is_right_but_for_its_edges() {
        let band = band(&Rule::uniform(64, 1), 0.01, true, Shape::Bins);
        for offset in [0.0, 0.3, -2.0, 30.0] {
            let omega = Complex64::new(CENTRE + offset * 0.01, 2e-4);
            let (found, expected) = (
                response(&band, omega),
                summed(ncikit_setup::sinc, 0.01, omega),
            );
            assert!(
                (found / expected - 1.0).norm() < 2e-3,
                "{offset}: {found} {expected}"
            );
        }
    }

    #[test]
    fn from_afar_a_band_is_the_same_about_another_centre() {
        let band = band(Rule::normal(5), 1e-3, false, Shape::Bell(6));
        let moved = Band::of_several(&[&band], CENTRE + 0.01, ROW_UNIT).unwrap();
        let ratio = |offset: f64| {
            let omega = Complex64::new(moved.centre + offset * moved.reach, 1e-4);
            response(&moved, omega) / response(&band, omega)
        };
        assert!((ratio(1.0) - 1.0).norm() < 1e-5 && (ratio(0.2) - 1.0).norm() > 1e-2);
    }
}
