//! The zeros above a line Im ω = h, of a function that is periodic in ω, analytic up there, and tends to
//! a constant far above.
//!
//! Their number is the winding of the function's phase along the line. The line is sampled until the
//! function's logarithm changes little between neighbours, so that no turn is missed. Each zero is
//! then found by Muller's method from where the phase turns fastest, and divided out.

use super::frequency::{Frequency, wrapped};
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// The most that the logarithm may change between neighbouring samples, by itself and at the slope of
/// the intervals to either side. The second catches two zeros that lie midway between samples.
const SMOOTH: f64 = 1.3;
const SMOOTH_BESIDE: f64 = 2.6;
/// The most for the product of those two, where the modulus falls on one side and rises on the other.
const DIP: f64 = 1.0;
/// A change above this may be half a turn the other way.
const SHARP: f64 = 2.0;
/// A zero must be higher by this factor to beat one that has been found. Symmetry makes twins.
const RIVAL: f64 = 1.0005;
const EVEN_SAMPLES: usize = 12;
const MOST_SAMPLES: usize = 20_000;
/// No root grows by more than this per step.
const HIGHEST: f64 = 16.0;

/// The search for the zeros of one function.
pub struct Zeros<'a> {
    function: &'a mut dyn FnMut(Complex64) -> Complex64,
    /// The real frequencies near which the function may change quickly, each with its width.
    features: &'a [(f64, f64)],
    pub found: Vec<Complex64>,
    /// A zero may have been missed.
    pub is_unresolved: bool,
}

/// The samples of one line.
struct Line {
    height: f64,
    /// Re ω, in order over one period with both ends, and the function there.
    samples: Vec<(f64, Complex64)>,
    /// The zeros above it that were not yet found when it was drawn.
    count: i64,
}

impl<'a> Zeros<'a> {
    pub fn new(
        function: &'a mut dyn FnMut(Complex64) -> Complex64,
        features: &'a [(f64, f64)],
    ) -> Self {
        Self {
            function,
            features,
            found: Vec::new(),
            is_unresolved: false,
        }
    }

    /// The number of zeros above a `height` that have not been found.
    pub fn count(&mut self, height: f64) -> i64 {
        self.line(height).count
    }

    /// Finds the highest zero above `floor`, or with `wants_all` every one.
    pub fn search(&mut self, floor: f64, wants_all: bool) {
        const MOST_ROUNDS: usize = 60;
        let (mut low, mut ceiling) = (self.line(floor), HIGHEST);
        let mut starts = low.starts();
        for _ in 0..MOST_ROUNDS {
            if low.count <= 0 {
                self.is_unresolved |= low.count < 0;
                return;
            }
            let least = if wants_all { floor } else { low.height };
            let is_new = |zero: &Complex64| zero.im > least;
            if let Some(zero) = starts
                .iter()
                .find_map(|&start| self.muller(start, least).filter(is_new))
            {
                self.found.push(Complex64::new(wrapped(zero.re), zero.im));
                if low.count == 1 && (!wants_all || low.height == floor) {
                    return;
                }
                let highest = self.found.iter().map(|zero| zero.im).fold(floor, f64::max);
                (low, ceiling) = (
                    self.line(if wants_all { floor } else { RIVAL * highest }),
                    HIGHEST,
                );
                starts = low.starts();
                continue;
            }
            if ceiling < 1.01 * low.height {
                break;
            }
            // The starts are better from a line that passes closer.
            let middle = self.line((low.height * ceiling).sqrt());
            starts = middle.starts();
            if middle.count > 0 {
                low = middle;
            } else {
                ceiling = middle.height;
            }
        }
        self.is_unresolved = true;
    }

    /// The function without the zeros that have been found.
    fn value(&mut self, omega: Complex64) -> Complex64 {
        let factor = |&zero: &Complex64| {
            let Frequency { sine, cosine, .. } = Frequency::new(omega - zero);
            sine * (cosine + Complex64::I * sine)
        };
        let known: Complex64 = self.found.iter().map(factor).product();
        (self.function)(omega) / known
    }

    fn line(&mut self, height: f64) -> Line {
        let mut places: Vec<f64> = (0..EVEN_SAMPLES)
            .map(|index| TAU * (index as f64 + 0.31) / EVEN_SAMPLES as f64 - PI)
            .collect();
        for &(centre, width) in self.features {
            let offsets: &[f64] = if width > height {
                &[-3.0, -1.2, 0.1, 1.2, 3.0]
            } else {
                &[0.0]
            };
            places.extend(
                offsets
                    .iter()
                    .map(|offset| wrapped(centre + offset * width + 0.1 * height)),
            );
        }
        places.sort_by(f64::total_cmp);
        // A broad feature needs no sample where there is one already.
        let narrowest = |place: f64| {
            let scale =
                |&(centre, width): &(f64, f64)| width.max(wrapped(place - centre).abs() / 4.0);
            self.features
                .iter()
                .map(scale)
                .fold(0.5, f64::min)
                .max(height)
        };
        places.dedup_by(|next, last| *next - *last < 0.5 * narrowest(*next));
        let mut samples: Vec<_> = places
            .into_iter()
            .map(|place| (place, self.value(Complex64::new(place, height))))
            .collect();
        samples.push((samples[0].0 + TAU, samples[0].1));
        let mut changes: Vec<Complex64> = samples
            .windows(2)
            .map(|pair| (pair[1].1 / pair[0].1).ln())
            .collect();
        loop {
            let count = changes.len();
            let length = |index: usize| samples[index + 1].0 - samples[index].0;
            let sizes: Vec<f64> = changes
                .iter()
                .map(|change| change.norm_sqr().sqrt())
                .collect();
            let is_rough = |index: usize| {
                let beside = [(index + count - 1) % count, (index + 1) % count];
                let [before, after] =
                    beside.map(|other| changes[other] * (length(index) / length(other)));
                let is_dip = before.re < 0.0 && -before.re * after.re > DIP;
                let is_smooth = sizes[index] < SMOOTH
                    && before.norm_sqr().max(after.norm_sqr()) < SMOOTH_BESIDE.powi(2)
                    && !is_dip;
                // Only a zero next to the line turns the phase quickly over less than its height.
                let shortest = match sizes[index] {
                    ..SMOOTH => height / 2.0,
                    ..SHARP => height / 8.0,
                    _ => height / 500.0,
                };
                !is_smooth && length(index) > shortest
            };
            let rough: Vec<bool> = (0..count).map(is_rough).collect();
            if !rough.contains(&true) || count > MOST_SAMPLES {
                self.is_unresolved |= count > MOST_SAMPLES;
                let winding: f64 = changes.iter().map(|change| change.im).sum();
                return Line {
                    height,
                    samples,
                    count: (winding / TAU).round() as i64,
                };
            }
            let (mut finer, mut finer_changes) = (vec![samples[0]], Vec::new());
            for (index, pair) in samples.windows(2).enumerate() {
                if rough[index] {
                    let place = (pair[0].0 + pair[1].0) / 2.0;
                    let value = self.value(Complex64::new(place, height));
                    finer.push((place, value));
                    finer_changes.extend([value / pair[0].1, pair[1].1 / value].map(Complex64::ln));
                } else {
                    finer_changes.push(changes[index]);
                }
                finer.push(pair[1]);
            }
            (samples, changes) = (finer, finer_changes);
        }
    }

    /// The zero that Muller's method reaches from `start`, unless it sinks well under `floor`.
    pub fn muller(&mut self, start: Complex64, floor: f64) -> Option<Complex64> {
        const MOST_STEPS: usize = 30;
        const ACCURACY: f64 = 1e-6;
        const ROUGH_ACCURACY: f64 = 2e-3;
        let offsets = [
            Complex64::new(-0.2, 0.3),
            Complex64::new(0.2, 0.2),
            Complex64::ZERO,
        ];
        let mut points = offsets
            .map(|offset| start + offset * start.im)
            .map(|omega| (omega, self.value(omega)));
        // Round-off, or the seam between two ways of summing a band, can keep the steps from shrinking.
        let mut nearest = (ROUGH_ACCURACY, None);
        for _ in 0..MOST_STEPS {
            let [(a, at_a), (b, at_b), (c, at_c)] = points;
            let slopes = [
                (at_b - at_a) / (b - a) / at_c,
                (at_c - at_b) / (c - b) / at_c,
            ];
            let bend = (slopes[1] - slopes[0]) / (c - a);
            let slope = slopes[1] + bend * (c - b);
            let root = (slope * slope - 4.0 * bend).sqrt();
            let mut step = -2.0
                / if (slope.conj() * root).re > 0.0 {
                    slope + root
                } else {
                    slope - root
                };
            // The function says little of places much further away than the real axis.
            step *= (2.0 * c.im / step.norm())
                .min(1.0)
                .min(0.75 * c.im / (-step.im).max(0.0));
            let next = c + step;
            if !(next.im > floor / 2.0 && next.im < HIGHEST) {
                return None;
            }
            if step.norm() < ACCURACY * next.im {
                return Some(next);
            }
            if step.norm() < nearest.0 * next.im {
                nearest = (step.norm() / next.im, Some(next));
            }
            points = [points[1], points[2], (next, self.value(next))];
        }
        nearest.1
    }
}

impl Line {
    /// A few guesses at a zero. One at the distance d above the line turns the phase by 1/d under it,
    /// and leaves a dip in the modulus, whereas a pole under the line leaves a peak.
    fn starts(&self) -> Vec<Complex64> {
        const STARTS: usize = 4;
        let slope =
            |pair: &[(f64, Complex64)]| (pair[1].1 / pair[0].1).arg() / (pair[1].0 - pair[0].0);
        let slopes: Vec<f64> = self.samples.windows(2).map(slope).collect();
        let count = slopes.len();
        let size = |index: usize| self.samples[index % count].1.norm_sqr();
        let is_dip = |&index: &usize| {
            size(index) < size(index + count - 1) && size(index) <= size(index + 1)
        };
        let depth = |index: usize| size(index) / (size(index + count - 2) * size(index + 2)).sqrt();
        let rate = |index: usize| slopes[index].max(slopes[(index + count - 1) % count]);
        let is_crest = |&index: &usize| {
            slopes[index] > slopes[(index + count - 1) % count].max(slopes[(index + 1) % count])
        };
        let mut dips: Vec<usize> = (0..count)
            .filter(is_dip)
            .filter(|&index| rate(index) > 0.0)
            .collect();
        dips.sort_by(|&a, &b| depth(a).total_cmp(&depth(b)));
        let mut crests: Vec<usize> = (0..count)
            .filter(is_crest)
            .filter(|&index| slopes[index] > 0.0)
            .collect();
        crests.sort_by(|&a, &b| slopes[b].total_cmp(&slopes[a]));
        let start = |index: usize| {
            Complex64::new(
                self.samples[index].0,
                self.height + rate(index).recip().min(10.0 * self.height),
            )
        };
        dips.into_iter()
            .take(STARTS)
            .chain(crests.into_iter().take(STARTS / 2))
            .map(start)
            .collect()
    }
}
