//! A band of any shape, as a function of ω that holds right down to the real axis.
//!
//! Summed over a finite set of streams, the response has a pole for each, and false beam-beam modes
//! between them. But in time the true sum dies away, by phase mixing, long before the streams' own
//! spacing brings them back into step. So the sum over time is cut at a time T between the two. What
//! is left is known from its values at even frequencies, π/T apart, and has no poles.

use super::frequency::{Frequency, geometric};
use super::lines::{LIGHT_STREAM, Lines};
use crate::lanes::InstructionSet;
use num_complex::Complex64;
use std::cell::OnceCell;
use std::f64::consts::PI;

/// If more than this share of the response is left at T, the cut is tapered. That keeps its ripples
/// near the distribution's edges.
const SHARP_CUT: f64 = 2e-3;
/// The taper is an error function round this share of T. In frequency it is a Gaussian of this width,
/// and reaches this far, in bins.
const TAPER_MIDDLE: f64 = 0.66;
const TAPER_WIDTH: f64 = 4.0;
const TAPER_REACH: f64 = 18.0;
/// No band has more bins than about this: for each fine node of a fibre, and in all.
const BINS_PER_NODE: f64 = 32.0;
const MOST_BINS: [f64; 2] = [400.0, 3000.0];

pub struct Bins {
    lines: Lines,
    centre: f64,
    /// T.
    steps: f64,
    is_tapered: bool,
    /// The first bin's distance from the centre, in bins.
    first: f64,
    count: usize,
    /// The share of the response that was left at T.
    remainder: f64,
    /// Filled when ω first comes near.
    filled: OnceCell<Filled>,
}

struct Filled {
    /// (sin, cos) of half of each bin's distance from the centre, and (−1) to the power of its number.
    phases: Vec<(f64, f64, f64)>,
    residues: Vec<f64>,
}

impl Bins {
    /// The streams have the rms `width`, and lie within `range` of `centre`.
    pub fn new(lines: Lines, centre: f64, width: f64, range: [f64; 2]) -> Self {
        let most = (BINS_PER_NODE * (lines.fine as f64 - 12.0)).clamp(MOST_BINS[0], MOST_BINS[1]);
        let gap = lines.widest_gap().max((range[1] - range[0]) / most);
        let steps = (PI / gap).floor().max(2.0);
        let at_cut =
            |(theta, weight): (f64, f64)| Complex64::cis((theta - centre) * steps) * weight;
        let left: Complex64 = lines.streams().map(at_cut).sum();
        let mut remainder = left.norm() / lines.weights.iter().sum::<f64>();
        let is_tapered = remainder > SHARP_CUT || lines.has_edges;
        if is_tapered {
            remainder = remainder.max(1.0 / (steps * width)).min(1.0);
        }
        let (spacing, margin) = (PI / steps, if is_tapered { TAPER_REACH } else { 1.0 });
        let first = (range[0] / spacing - margin).floor();
        let last = (range[1] / spacing + margin).ceil();
        Self {
            lines,
            centre,
            steps,
            is_tapered,
            first,
            count: ((last - first) as usize + 1).next_multiple_of(2),
            remainder,
            filled: OnceCell::new(),
        }
    }

    /// How far the bins reach from the centre.
    pub fn reach(&self) -> f64 {
        (self.first + self.count as f64).max(-self.first) * PI / self.steps
    }

    /// Roughly the share by which the cut in time may have changed the response to this growth per step.
    pub fn error(&self, growth: f64) -> f64 {
        self.remainder * (-growth * self.steps / 2.0).exp()
    }

    /// The same, with the light streams of the tail. Those may lie too far apart to fade by T.
    pub fn ripple(&self, growth: f64) -> f64 {
        self.remainder.max(LIGHT_STREAM) * (-growth * self.steps / 2.0).exp()
    }

    /// Gives each bin's factor at the `doppler` frequency to `add`, and returns the bins' residues.
    pub fn factors(
        &self,
        doppler: &Frequency,
        instruction_set: InstructionSet,
        mut add: impl FnMut(Complex64),
    ) -> &[f64] {
        let filled = self.filled.get_or_init(|| self.fill(instruction_set));
        let last = (Complex64::I * doppler.omega * self.steps).exp();
        for &(sine, cosine, sign) in &filled.phases {
            add((1.0 - last * sign) * geometric(doppler.half_angle_from((sine, cosine))));
        }
        &filled.residues
    }

    fn fill(&self, instruction_set: InstructionSet) -> Filled {
        let (spacing, is_tapered) = (PI / self.steps, self.is_tapered);
        let middle = if is_tapered { TAPER_MIDDLE } else { 1.0 };
        let numbers = || (0..self.count).map(|index| self.first + index as f64);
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
        Filled {
            phases: numbers().map(phase).collect(),
            residues: self
                .lines
                .projected((self.centre, self.count), instruction_set, kernel),
        }
    }
}
