//! A continuum of beam modes, as a function of ω that holds right down to the real axis.
//!
//! A stream whose phase turns by θ per step answers a wave with A·S + B·∂S/∂θ, where
//! S = Σₙ exp(in(ω − θ)) over the steps since the kick. Summed over a finite set of streams, that has
//! a pole for each, and false beam-beam modes between them. But in time the true sum dies away, by
//! phase mixing, long before the streams' own spacing brings them back into step. So the sum over n
//! is cut at a time T between the two. What is left is known from its values at even frequencies,
//! π/T apart, and has no poles. Far from the band, a few moments of θ do instead.
//!
//! Frequencies are per step.

use super::matrices::combine;
use crate::lanes::InstructionSet;
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// The moments that are kept, and the rms widths from the centre beyond which they are accurate to 1e-7.
const MOMENTS: usize = 8;
const FAR: f64 = 16.0;
/// Streams with less than this share of the heaviest one's weight may lie far apart.
const LIGHT_STREAM: f64 = 1e-3;
/// If more than this share of the response is left at T, the cut is tapered. That keeps its ripples
/// near the distribution's edges.
const SHARP_CUT: f64 = 2e-3;
/// The taper is an error function round this share of T. In frequency it is a Gaussian of this width,
/// and reaches this far, in bins.
const TAPER_MIDDLE: f64 = 0.7;
const TAPER_WIDTH: f64 = 3.2;
const TAPER_REACH: f64 = 13.0;
/// No band has more bins than about this.
const MOST_BINS: f64 = 400.0;

/// A quadrature over the streams. It is made of fibres: lines through the distribution, along which
/// θ varies most. Each has θ at many fine nodes, and the residues, which are smooth, at a few.
pub struct Lines {
    /// The fine nodes of a fibre.
    pub fine: usize,
    /// θ, and the share of the particles, at each fine node of each fibre.
    pub frequencies: Vec<f64>,
    pub weights: Vec<f64>,
    /// For each fine node, the share of each node that has residues. `None` if all have them.
    pub interpolation: Option<Vec<f64>>,
    /// A and then B at each such node of each fibre, as rows of the same width.
    pub residues: Vec<f64>,
    /// For each direction across the fibres, how far apart neighbours are in their list, and how many
    /// there are in that direction.
    pub neighbours: [(usize, usize); 2],
    /// The distribution has edges or kinks, so that its response dies away only as a power of time.
    pub has_edges: bool,
}

pub struct Band {
    pub centre: f64,
    /// The rms spread of θ.
    pub width: f64,
    /// The coefficients of S and its derivatives at the centre, over their factorials.
    moments: Vec<f64>,
    bins: Option<Bins>,
}

struct Bins {
    /// T.
    steps: f64,
    /// The moments serve beyond this distance from the centre.
    reach: f64,
    /// (sin, cos) of half of each bin's distance from the centre, and (−1) to the power of its number.
    phases: Vec<(f64, f64, f64)>,
    residues: Vec<f64>,
    /// The share of the response that was left at T.
    remainder: f64,
}

/// Buffers for [`Band::add_response`].
#[derive(Default)]
pub struct Coefficients([Vec<f64>; 2]);

impl Lines {
    /// One stream.
    pub fn single(frequency: f64, residues: Vec<f64>) -> Self {
        Self {
            fine: 1,
            frequencies: vec![frequency],
            weights: vec![1.0],
            interpolation: None,
            residues,
            neighbours: [(1, 1); 2],
            has_edges: false,
        }
    }

    fn coarse(&self) -> usize {
        (self.interpolation.as_ref()).map_or(self.fine, |shares| shares.len() / self.fine)
    }

    /// The widest gap in θ that the streams leave. Gaps between fibres count only where the fibres'
    /// own spread does not fill them.
    fn widest_gap(&self) -> f64 {
        let least = LIGHT_STREAM * self.weights.iter().copied().fold(0.0, f64::max);
        let gap = |stride: usize, count: usize| {
            let has_next = |&node: &usize| node / stride % count + 1 < count;
            let pairs = (0..self.weights.len())
                .filter(has_next)
                .map(|node| [node, node + stride]);
            let heavy = pairs.filter(|pair| pair.iter().all(|&node| self.weights[node] > least));
            heavy
                .map(|[a, b]| (self.frequencies[a] - self.frequencies[b]).abs())
                .fold(0.0, f64::max)
        };
        let along = gap(1, self.fine);
        let across = self
            .neighbours
            .map(|(stride, count)| gap(stride * self.fine, count));
        let across = across[0].max(across[1]);
        let is_filled = !self.has_edges && across < 2.0 * along;
        if is_filled { along } else { along.max(across) }
    }

    /// Σ over the streams of A·value + B·slope, for each of `count` functions of θ − `centre`.
    /// `functions` gives all their values and slopes at one offset.
    fn projected(
        &self,
        (centre, count): (f64, usize),
        instruction_set: InstructionSet,
        mut functions: impl FnMut(f64, &mut [[f64; 2]]),
    ) -> Vec<f64> {
        let (coarse, count) = (self.coarse(), count.next_multiple_of(2));
        let rows = 2 * coarse * self.weights.len() / self.fine;
        let width = self.residues.len() / rows;
        let mut sums = vec![0.0; count * width];
        let mut at_node = vec![[0.0; 2]; count];
        // One fibre at a time, for each function and each row of residues.
        let mut shares = vec![0.0; count * 2 * coarse];
        let fibres = self
            .frequencies
            .chunks(self.fine)
            .zip(self.weights.chunks(self.fine));
        for ((frequencies, weights), residues) in
            fibres.zip(self.residues.chunks(2 * coarse * width))
        {
            shares.fill(0.0);
            for (node, &weight) in weights
                .iter()
                .enumerate()
                .filter(|(_, weight)| **weight > 0.0)
            {
                functions(frequencies[node] - centre, &mut at_node);
                let (first, spread) = match &self.interpolation {
                    Some(all) => (0, &all[node * coarse..][..coarse]),
                    None => (node, &[1.0][..]),
                };
                for (shares, [value, slope]) in shares.chunks_exact_mut(2 * coarse).zip(&at_node) {
                    for (pair, share) in shares[2 * first..].chunks_exact_mut(2).zip(spread) {
                        pair[0] += value * weight * share;
                        pair[1] += slope * weight * share;
                    }
                }
            }
            if weights.iter().any(|&weight| weight > 0.0) {
                combine(instruction_set, &shares, residues, width, &mut sums);
            }
        }
        sums
    }
}

impl Band {
    /// For growth of `floor` per step or more.
    pub fn new(lines: &Lines, floor: f64, instruction_set: InstructionSet) -> Self {
        let streams = || {
            lines
                .frequencies
                .iter()
                .zip(&lines.weights)
                .filter(|stream| *stream.1 > 0.0)
        };
        let total: f64 = lines.weights.iter().sum();
        let first = lines.frequencies[0];
        let centre = first
            + streams()
                .map(|(theta, weight)| (theta - first) * weight)
                .sum::<f64>()
                / total;
        let variance = streams()
            .map(|(theta, weight)| (theta - centre).powi(2) * weight)
            .sum::<f64>()
            / total;
        let width = variance.sqrt();
        let offsets = || streams().map(|(theta, _)| theta - centre);
        let range = [offsets().fold(0.0, f64::min), offsets().fold(0.0, f64::max)];
        let reach = (FAR * width).max(2.0 * range[1].max(-range[0]));
        let bins =
            (reach > floor / 2.0).then(|| Bins::new(lines, centre, range, reach, instruction_set));
        let count = match &bins {
            Some(bins) if bins.reach > PI => 0,
            _ if reach < 1e-3 * floor => 2,
            _ => MOMENTS,
        };
        let powers = |offset: f64, out: &mut [[f64; 2]]| {
            let (mut power, mut lower) = (1.0, 0.0);
            for (exponent, out) in out.iter_mut().enumerate() {
                *out = [power, exponent as f64 * lower];
                (power, lower) = (power * offset, power);
            }
        };
        Self {
            centre,
            width,
            moments: match count {
                0 => Vec::new(),
                _ => lines.projected((centre, count), instruction_set, powers),
            },
            bins,
        }
    }

    /// Takes in a band at the same frequency, if neither is wide enough to have bins.
    pub fn absorb(&mut self, other: &Self) -> bool {
        let is_same = self.bins.is_none()
            && other.bins.is_none()
            && self.moments.len() == other.moments.len()
            && (self.centre - other.centre).abs() <= 1e-14 * self.centre.abs();
        if is_same {
            self.moments
                .iter_mut()
                .zip(&other.moments)
                .for_each(|(own, other)| *own += other);
        }
        is_same
    }

    /// Roughly the share by which the cut in time may have changed the response at `omega`.
    pub fn error(&self, omega: Complex64) -> f64 {
        match &self.bins {
            Some(bins) if wrapped(omega - self.centre).norm() < bins.reach => {
                bins.remainder * (-omega.im * bins.steps / 2.0).exp()
            }
            _ => 0.0,
        }
    }

    /// Adds the residues times the real parts of their factors at `omega` to the first half of
    /// `sums`, and times the imaginary parts to the second.
    pub fn add_response(
        &self,
        omega: Complex64,
        instruction_set: InstructionSet,
        Coefficients([real, imaginary]): &mut Coefficients,
        sums: &mut [f64],
    ) {
        let (doppler, width) = (wrapped(omega - self.centre), sums.len() / 2);
        let (sine, cosine) = half_sine_and_cosine(doppler);
        real.clear();
        imaginary.clear();
        let mut add = |factor: Complex64| {
            real.push(factor.re);
            imaginary.push(factor.im);
        };
        // 1/(1 − exp(iΩ)), from sin(Ω/2) and cos(Ω/2).
        let geometric =
            |sine: Complex64, cosine: Complex64| 0.5 + Complex64::new(0.0, 0.5) * cosine / sine;
        let residues = match &self.bins {
            Some(bins) if bins.reach > PI || doppler.norm_sqr() < bins.reach * bins.reach => {
                let last = (Complex64::I * doppler * bins.steps).exp();
                for &(bin_sine, bin_cosine, sign) in &bins.phases {
                    let (sine, cosine) = (
                        sine * bin_cosine - cosine * bin_sine,
                        cosine * bin_cosine + sine * bin_sine,
                    );
                    add((1.0 - last * sign) * geometric(sine, cosine));
                }
                &bins.residues
            }
            _ => {
                // The Taylor series in θ, from ∂S/∂θ = i·S·(1 − S).
                let mut series = [geometric(sine, cosine); MOMENTS];
                add(series[0]);
                for order in 1..self.moments.len() / width {
                    let square: Complex64 =
                        (0..order).map(|j| series[j] * series[order - 1 - j]).sum();
                    series[order] = Complex64::I * (series[order - 1] - square) / order as f64;
                    add(series[order]);
                }
                &self.moments
            }
        };
        real.append(imaginary);
        combine(instruction_set, real, residues, width, sums);
    }
}

impl Bins {
    /// `range` holds the streams' offsets from `centre`.
    fn new(
        lines: &Lines,
        centre: f64,
        range: [f64; 2],
        reach: f64,
        instruction_set: InstructionSet,
    ) -> Self {
        let gap = lines.widest_gap().max((range[1] - range[0]) / MOST_BINS);
        let steps = (PI / gap).floor().max(2.0);
        let streams = lines.frequencies.iter().zip(&lines.weights);
        let left: Complex64 = streams
            .map(|(theta, weight)| Complex64::cis((theta - centre) * steps) * weight)
            .sum();
        let mut remainder = left.norm() / lines.weights.iter().sum::<f64>();
        let is_tapered = remainder > SHARP_CUT || lines.has_edges;
        let (middle, margin) = if is_tapered {
            (TAPER_MIDDLE, TAPER_REACH)
        } else {
            (1.0, 1.0)
        };
        if is_tapered {
            remainder = remainder.max(1.0 / (steps * reach / FAR)).min(1.0);
        }

        let spacing = PI / steps;
        let (first, last) = (
            (range[0] / spacing - margin).floor(),
            (range[1] / spacing + margin).ceil(),
        );
        let count = ((last - first) as usize + 1).next_multiple_of(2);
        let numbers = || (0..count).map(|index| first + index as f64);
        let turns: Vec<_> = numbers()
            .map(|number| (PI * middle * number).sin_cos())
            .collect();
        // The interpolating function, sin(π·middle·x)/πx, and its slope in θ.
        let kernel = |offset: f64, out: &mut [[f64; 2]]| {
            let place = offset / spacing;
            let (sine, cosine) = (PI * middle * place).sin_cos();
            for ((out, number), (bin_sine, bin_cosine)) in out.iter_mut().zip(numbers()).zip(&turns)
            {
                let x = place - number;
                if is_tapered && x.abs() > TAPER_REACH {
                    *out = [0.0; 2];
                    continue;
                }
                let [mut value, mut slope] = if x.abs() < 1e-4 {
                    let bend = (PI * middle).powi(2) * x / 3.0;
                    [middle * (1.0 - bend * x / 2.0), -middle * bend]
                } else {
                    let per_x = x.recip();
                    let value = (sine * bin_cosine - cosine * bin_sine) * per_x * (1.0 / PI);
                    [
                        value,
                        (middle * (cosine * bin_cosine + sine * bin_sine) - value) * per_x,
                    ]
                };
                if is_tapered {
                    let rate = x / (TAPER_WIDTH * TAPER_WIDTH);
                    let taper = (-x * rate / 2.0).exp();
                    [value, slope] = [value * taper, (slope - value * rate) * taper];
                }
                *out = [value, slope / spacing];
            }
        };
        let phase = |number: f64| {
            let (sine, cosine) = (number * spacing / 2.0).sin_cos();
            (sine, cosine, 1.0 - 2.0 * number.rem_euclid(2.0))
        };
        Self {
            steps,
            reach: reach.max(last.max(-first) * spacing),
            phases: numbers().map(phase).collect(),
            residues: lines.projected((centre, count), instruction_set, kernel),
            remainder,
        }
    }
}

/// With the real part within ±π.
pub fn wrapped(omega: Complex64) -> Complex64 {
    Complex64::new(omega.re - TAU * (omega.re / TAU).round(), omega.im)
}

/// Of half the angle.
pub fn half_sine_and_cosine(angle: Complex64) -> (Complex64, Complex64) {
    let ((sine, cosine), rise) = ((angle.re / 2.0).sin_cos(), (angle.im / 2.0).exp_m1());
    let sinh = rise * (rise + 2.0) / (2.0 * (rise + 1.0));
    let cosh = rise + 1.0 - sinh;
    (
        Complex64::new(sine * cosh, cosine * sinh),
        Complex64::new(cosine * cosh, -sine * sinh),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kinetic::matrices::ROW_UNIT;
    use crate::kinetic::rules::Rule;

    /// The band's response at `omega`, for streams with A = 1 and B = `double`.
    fn response(
        rule: &Rule,
        width: f64,
        has_edges: bool,
        double: f64,
        omega: Complex64,
    ) -> Complex64 {
        let mut residues = vec![0.0; 2 * ROW_UNIT];
        (residues[0], residues[ROW_UNIT]) = (1.0, double);
        let lines = Lines {
            fine: rule.nodes.len(),
            frequencies: rule.nodes.iter().map(|x| 0.3 + width * x).collect(),
            weights: rule.weights.clone(),
            interpolation: Some(vec![1.0; rule.nodes.len()]),
            has_edges,
            ..Lines::single(0.0, residues)
        };
        let mut sums = [0.0; 2 * ROW_UNIT];
        let band = Band::new(&lines, 1e-7, Default::default());
        band.add_response(
            omega,
            Default::default(),
            &mut Default::default(),
            &mut sums,
        );
        Complex64::new(sums[0], sums[ROW_UNIT])
    }

    /// The same by the sum over time, given the streams' characteristic function.
    fn summed(decay: impl Fn(f64) -> f64, double: f64, omega: Complex64) -> Complex64 {
        let term = |n: f64| {
            (Complex64::I * (omega - 0.3) * n).exp() * decay(n) * (1.0 - Complex64::I * double * n)
        };
        (0..200_000).map(|n| term(f64::from(n))).sum()
    }

    #[test]
    fn a_normal_band_is_right_on_the_real_axis_near_and_far() {
        let (rule, width) = (Rule::normal_and_even(24, 6.2), 0.01);
        for offset in [0.0, 0.7, -2.5, 5.0, 15.0, -17.0, 200.0] {
            let omega = Complex64::new(0.3 + offset * width, 1e-9);
            let expected = summed(|n| (-(width * n).powi(2) / 2.0).exp(), width, omega);
            let found = response(&rule, width, false, width, omega);
            assert!(
                (found / expected - 1.0).norm() < 2e-6,
                "{offset}: {found} {expected}"
            );
        }
    }

    #[test]
    fn a_flat_band_is_right_but_for_its_edges() {
        let (rule, width) = (Rule::uniform(64, 1), 0.01);
        for offset in [0.0, 0.3, -2.0, 30.0] {
            let omega = Complex64::new(0.3 + offset * width, 2e-4);
            let expected = summed(|n| ncikit_setup::sinc(width * n), width, omega);
            let found = response(&rule, width, true, width, omega);
            assert!(
                (found / expected - 1.0).norm() < 2e-3,
                "{offset}: {found} {expected}"
            );
        }
    }
}
