//! Finds the stretch over which a mode grows, and tests whether it does so exponentially.
//!
//! A stable mode can rise too. Driven at resonance, or leaving the node of a beat, its amplitude
//! rises linearly at most, from any time. If the drive itself rises linearly, as a cold beam's
//! bunching does, it rises as the square of the time since the run began. If all the noise around
//! it rises, it does so by one power of time faster. Growth is called exponential where it is
//! significantly faster than all of these.

use std::ops::RangeInclusive;

use super::lines::Lines;
use super::noise::FALSE_ALARM;
use super::scales::LEAST_GAIN;

/// The highest power of time at which a stable mode rises.
pub(super) const STABLE_POWER: f64 = 2.0;
/// A line through fewer dumps has too few residuals to say how straight it is.
const FEWEST_FOR_SHAPE: usize = 4;
/// The ends of a stretch are sought among so many of the dumps. This only bounds the work.
const MOST_ENDS: usize = 96;
/// In e-foldings, the scatter that is added when stretches are compared: a little for any, so that
/// length counts among straight ones, and more for few dumps, which may lie on a line by chance.
const ADDED_SCATTER: f64 = 0.02;
const ADDED_SCATTER_OF_TWO_DUMPS: f64 = 0.15;
/// A mode has saturated if it goes on at less than this share of its rate.
const SATURATED_SHARE: f64 = 0.6;
/// In e-foldings. Saturation slows a mode by the square of its amplitude, so by 5% this far below.
const NEAR_SATURATION: f64 = 1.5;

/// A straight line through a stretch of (step, ln amplitude).
#[derive(Clone, Debug)]
pub(super) struct Fit {
    /// The indices of the dumps.
    pub dumps: RangeInclusive<usize>,
    /// Per step.
    pub rate: f64,
    /// The line's level at step 0.
    pub intercept: f64,
    /// The last dump of the growth, and its e-foldings above the noise. The line leaves off some of
    /// either end.
    pub end: usize,
    pub gain: f64,
    /// How far the rate moves if a third is left off either end. Two dumps give no measure of it.
    pub uncertainty: Option<f64>,
    /// No stable mode rises so. Otherwise only a predicted rate can show that this one is unstable.
    pub is_exponential: bool,
}

impl Fit {
    /// The uncertainty as a fraction of the rate.
    pub fn wavering(&self) -> Option<f64> {
        self.uncertainty.map(|shift| shift / self.rate)
    }

    /// Whether the rate holds, to this fraction, over several dumps.
    pub fn is_steady(&self, fraction: f64) -> bool {
        self.wavering().is_some_and(|wavering| wavering < fraction)
    }
}

/// One mode's levels in a series of dumps.
pub(super) struct History<'a> {
    steps: &'a [f64],
    levels: &'a [f64],
    /// The level of the mode's neighbours.
    noise: &'a [f64],
    /// The highest level so far, of the mode or of its neighbours.
    records: Vec<f64>,
    /// The highest that it has been above its neighbours. Some schemes damp all the early noise.
    record_excesses: Vec<f64>,
    lines: Lines,
}

/// Dumps over which a mode rises to a new height, in its own level or above its neighbours.
#[derive(Clone, Copy)]
struct Stretch {
    first: usize,
    last: usize,
    gain: f64,
    /// The gain over the scatter.
    merit: f64,
}

fn running_maxima(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let maxima = values.scan(f64::NEG_INFINITY, |record, value| {
        *record = value.max(*record);
        Some(*record)
    });
    maxima.collect()
}

impl<'a> History<'a> {
    /// There is at least one dump.
    pub fn new(steps: &'a [f64], levels: &'a [f64], noise: &'a [f64]) -> Self {
        let floors = levels.iter().zip(noise).map(|(own, &noise)| own.max(noise));
        let excesses = levels.iter().zip(noise).map(|(own, noise)| own - noise);
        Self {
            steps,
            levels,
            records: running_maxima(floors),
            record_excesses: running_maxima(excesses),
            noise,
            lines: Lines::new(steps.iter().map(|step| step - steps[0]), levels),
        }
    }

    /// Of the stretches with `least_gain` e-foldings, fits that with the most for its scatter. Both
    /// the noise and saturation bend the curve, so that leaves them out.
    pub fn fit(&self, least_gain: f64) -> Option<Fit> {
        let ends = self.ends();
        let pairs = (0..ends.len()).flat_map(|a| (a + 1..ends.len()).map(move |b| (a, b)));
        let stretches = pairs.filter_map(|(a, b)| self.stretch(ends[a], ends[b]));
        let stretches = Vec::from_iter(stretches.filter(|stretch| stretch.gain >= least_gain));
        let best = |qualifies: &dyn Fn(&Stretch) -> bool| {
            let qualified = stretches.iter().copied().filter(qualifies);
            qualified.max_by(|a, b| a.merit.total_cmp(&b.merit))
        };
        let straightest = best(&|stretch| {
            stretch.last - stretch.first + 1 >= FEWEST_FOR_SHAPE || self.outruns_any_power(stretch)
        })?;
        let exponential = if self.keeps_its_rate(&straightest) {
            Some(straightest)
        } else {
            best(&|stretch| self.outruns_any_power(stretch))
        };
        Some(self.line(exponential.unwrap_or(straightest), exponential.is_some()))
    }

    fn stretch(&self, first: usize, last: usize) -> Option<Stretch> {
        let line = self.lines.through(first, last);
        let fitted = line.slope * (self.steps[last] - self.steps[first]);
        // Among many modes some start far below the rest by chance, and their return is no gain.
        let gain = fitted.min(self.levels[last] - self.levels[first].max(self.noise[first]));
        let added = ADDED_SCATTER + ADDED_SCATTER_OF_TWO_DUMPS / (last - first) as f64;
        let is_new_height = self.levels[last] > self.records[first]
            || self.levels[last] - self.noise[last] > self.record_excesses[first];
        is_new_height.then_some(Stretch {
            first,
            last,
            gain,
            merit: gain / (line.scatter + added),
        })
    }

    /// The e-foldings by which the time itself grows between two dumps.
    fn gain_of_time(&self, first: usize, last: usize) -> f64 {
        (self.steps[last] / self.steps[first].max(1.0)).ln()
    }

    /// The test for a large gain, which two dumps can pass.
    fn outruns_any_power(
        &self,
        &Stretch {
            first, last, gain, ..
        }: &Stretch,
    ) -> bool {
        let past_record = gain.min(self.levels[last] - self.records[first]);
        past_record - STABLE_POWER * self.gain_of_time(first, last) >= LEAST_GAIN
    }

    /// The test for a modest gain: Student's, that the second half of the stretch rises faster than
    /// a stable mode can. With ν degrees of freedom, t is passed with a chance under ½(1 + t²/ν)^(−ν/2).
    fn keeps_its_rate(&self, stretch: &Stretch) -> bool {
        let &Stretch { first, last, .. } = stretch;
        if last - first + 1 < FEWEST_FOR_SHAPE || !self.stays_after(stretch) {
            return false;
        }
        let (steps, middle) = (self.steps, (first + last) / 2);
        let linear_gain = ((steps[last] - steps[first]) / (steps[middle] - steps[first])).ln();
        let of_time = self.gain_of_time(middle, last);
        // Neighbours that rise faster than a stable mode can are unstable themselves.
        let of_noise = (self.noise[last] - self.noise[middle]).min(STABLE_POWER * of_time);
        let stable_gain = linear_gain
            .max(STABLE_POWER * of_time)
            .max(of_noise + of_time);
        let late = self.lines.through(middle, last);
        let excess = late.slope - stable_gain / (steps[last] - steps[middle]);
        let t = excess * late.leverage / self.lines.through(first, last).scatter;
        let freedom = (last - first - 1) as f64;
        t > 0.0 && 0.5 * (1.0 + t * t / freedom).powf(-freedom / 2.0) < FALSE_ALARM
    }

    /// Whether the mode then stays near its level, as a saturated one does. One that goes on to gain
    /// much more was only bending, and one that gives back half of its gain was beating.
    fn stays_after(&self, stretch: &Stretch) -> bool {
        let later = &self.levels[stretch.last..];
        let highest = running_maxima(later.iter().copied());
        later.iter().zip(highest).all(|(level, highest)| {
            highest - later[0] < LEAST_GAIN && highest - level < stretch.gain / 2.0
        })
    }

    fn line(&self, stretch: Stretch, is_exponential: bool) -> Fit {
        let dumps = self.trimmed(stretch);
        let (first, last) = (*dumps.start(), *dumps.end());
        let (line, third) = (self.lines.through(first, last), (last - first + 1) / 3);
        let shift = |first, last| (self.lines.through(first, last).slope - line.slope).abs();
        Fit {
            dumps,
            rate: line.slope,
            intercept: line.intercept - line.slope * self.steps[0],
            end: stretch.last,
            gain: stretch.gain,
            uncertainty: (third > 0)
                .then(|| shift(first + third, last).max(shift(first, last - third))),
            is_exponential,
        }
    }

    /// The noise and saturation still tilt the ends of a stretch that looks straight. So, while half
    /// of its gain is left, it loses what lies near saturation, and then its first third.
    fn trimmed(&self, stretch: Stretch) -> RangeInclusive<usize> {
        let (steps, levels, end) = (self.steps, self.levels, self.levels.len() - 1);
        let (mut first, mut last) = (stretch.first, stretch.last);
        let kept = LEAST_GAIN.max(stretch.gain / 2.0);
        let is_enough = |first: usize, last: usize| {
            last + 1 >= first + FEWEST_FOR_SHAPE && levels[last] - levels[first] >= kept
        };
        let slope =
            |from: usize, to: usize| (levels[to] - levels[from]) / (steps[to] - steps[from]);
        if last < end && slope(last, end) < SATURATED_SHARE * slope(first, last) {
            let saturation = levels[last..].iter().copied().fold(f64::MIN, f64::max);
            while levels[last] > saturation - NEAR_SATURATION && is_enough(first, last - 1) {
                last -= 1;
            }
        }
        let goal = first + (last - first) / 3;
        while first < goal && is_enough(first + 1, last) {
            first += 1;
        }
        first..=last
    }

    /// Dumps that are evenly spread in time, and others evenly spread in level, for a brief rise.
    fn ends(&self) -> Vec<usize> {
        let (records, last) = (&self.records, self.records.len() - 1);
        let in_time = (0..=MOST_ENDS).map(|n| n * last / MOST_ENDS);
        let in_level = (0..MOST_ENDS).map(|n| {
            let level = records[0] + (records[last] - records[0]) * n as f64 / MOST_ENDS as f64;
            records.partition_point(|&record| record < level).min(last)
        });
        let mut ends: Vec<usize> = in_time.chain(in_level).collect();
        ends.sort_unstable();
        ends.dedup();
        ends
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The rate, if the growth is found to be exponential. The neighbours are far weaker.
    fn rate(every: usize, amplitude: impl Fn(f64) -> f64) -> Option<f64> {
        let steps: Vec<f64> = (every..=2000).step_by(every).map(|n| n as f64).collect();
        let levels: Vec<f64> = steps.iter().map(|&n| amplitude(n).abs().ln()).collect();
        let fit = History::new(&steps, &levels, &vec![-30.0; steps.len()]).fit(LEAST_GAIN)?;
        fit.is_exponential.then_some(fit.rate)
    }

    #[test]
    fn the_rate_is_that_between_the_noise_and_saturation() {
        let amplitude = |n: f64| {
            let linear = (0.012 * n).exp();
            20.0 * (1.5 + (0.7 * n).cos()) + linear / (1.0 + (linear / 1e7).powi(2)).sqrt()
        };
        for every in [1, 20, 150, 400] {
            let rate = rate(every, amplitude).unwrap();
            assert!((rate / 0.012 - 1.0).abs() < 0.03, "every {every}: {rate}");
        }
    }

    #[test]
    fn a_modest_gain_is_found_behind_a_transient_nearly_as_high() {
        let amplitude = |n: f64| (0.002 * n).exp().hypot(40.0 * (-(n / 300.0).powi(2)).exp());
        for every in [1, 20, 125] {
            let rate = rate(every, amplitude).unwrap();
            assert!((rate / 0.002 - 1.0).abs() < 0.03, "every {every}: {rate}");
        }
    }

    #[test]
    fn a_beat_and_a_driven_wave_are_not_exponential() {
        let stable: [fn(f64) -> f64; 5] = [
            |n| (0.0312 * n).cos() + 1e-6,
            |n| n,
            |n| n * n,
            |n| n * (1.3 + (0.3 * n).cos()),
            |n| (n - 900.0).hypot(10.0),
        ];
        for (index, amplitude) in stable.into_iter().enumerate() {
            for every in [1, 20, 125, 400] {
                assert_eq!(rate(every, amplitude), None, "{index}, every {every}");
            }
        }
    }
}
