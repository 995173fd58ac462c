//! Finds the stretch over which a mode grows exponentially: above the noise, before saturation.

use std::ops::RangeInclusive;

/// Less than this many e-foldings is not told from the ups and downs of noise.
const LEAST_GAIN: f64 = 2.0;
/// Noise, and a wave that is driven at resonance, grow as a power of time no higher than about this.
const SECULAR_POWER: f64 = 1.5;
/// The ends of a stretch are sought among so many of the dumps.
const MOST_ENDS: usize = 96;

/// A straight line through a stretch of (step, ln amplitude).
#[derive(Clone, Debug)]
pub(super) struct Fit {
    /// The indices of the dumps.
    pub dumps: RangeInclusive<usize>,
    /// Per step.
    pub rate: f64,
    /// The line's level at step 0.
    pub intercept: f64,
    /// The last dump of the exponential growth, and the e-foldings by which it passes all that went
    /// before. The line leaves off some of either end.
    pub end: usize,
    pub gain: f64,
    /// How far the rate moves if a third is left off either end. Two dumps give no measure of it.
    pub uncertainty: Option<f64>,
}

impl Fit {
    /// Whether the rate holds, to this fraction, over several dumps.
    pub fn is_steady(&self, fraction: f64) -> bool {
        self.uncertainty
            .is_some_and(|shift| shift < fraction * self.rate)
    }
}

/// Least squares over any stretch, from running sums of 1, x, y, x², xy and y².
pub(super) struct Lines(Vec<[f64; 6]>);

pub(super) struct Line {
    pub slope: f64,
    intercept: f64,
    scatter: f64,
}

impl Lines {
    pub fn new(x: impl Iterator<Item = f64>, y: &[f64]) -> Self {
        let mut sums = vec![[0.0; 6]];
        for (x, &y) in x.zip(y) {
            let (last, terms) = (sums[sums.len() - 1], [1.0, x, y, x * x, x * y, y * y]);
            sums.push(std::array::from_fn(|term| last[term] + terms[term]));
        }
        Self(sums)
    }

    pub fn through(&self, first: usize, last: usize) -> Line {
        let [n, x, y, xx, xy, yy] = std::array::from_fn(|i| self.0[last + 1][i] - self.0[first][i]);
        let (xx, xy, yy) = (xx - x * x / n, xy - x * y / n, yy - y * y / n);
        let slope = xy / xx;
        Line {
            slope,
            intercept: (y - slope * x) / n,
            scatter: ((yy - slope * xy).max(0.0) / (n - 2.0).max(1.0)).sqrt(),
        }
    }
}

/// The stretch with the most e-foldings for its scatter. Both the noise floor and saturation bend
/// the curve, so it leaves them out. `floor` is the level that each dump sets for later ones to pass.
pub(super) fn exponential(steps: &[f64], levels: &[f64], floor: &[f64]) -> Option<Fit> {
    let origin = *steps.first()?;
    let in_time = Lines::new(steps.iter().map(|step| step - origin), levels);
    let in_log_time = Lines::new(steps.iter().map(|step| step.max(1.0).ln()), levels);
    let records = Vec::from_iter(floor.iter().scan(f64::NEG_INFINITY, |record, &level| {
        *record = level.max(*record);
        Some(*record)
    }));
    let ends = ends(&records[..levels.len()]);

    let mut best: Option<(f64, usize, usize, f64)> = None;
    for (index, &first) in ends.iter().enumerate() {
        for &last in &ends[index + 1..] {
            let (line, intervals) = (in_time.through(first, last), (last - first) as f64);
            let gain =
                (line.slope * (steps[last] - steps[first])).min(levels[last] - records[first]);
            let secular = SECULAR_POWER * (steps[last] / steps[first].max(1.0)).ln();
            let is_exponential = gain - secular >= LEAST_GAIN
                || (intervals >= 5.0
                    && 2.0 * line.scatter < in_log_time.through(first, last).scatter);
            // A few points lie on a line by chance, so they are credited with some scatter.
            let merit = gain / (line.scatter + 0.02 + 0.15 / intervals);
            if gain >= LEAST_GAIN && is_exponential && best.is_none_or(|best| merit > best.0) {
                best = Some((merit, first, last, gain));
            }
        }
    }
    let (_, first, end, gain) = best?;
    let (first, last) = trimmed(steps, levels, first, end);
    let (line, third) = (in_time.through(first, last), (last - first + 1) / 3);
    let shift = |first, last| (in_time.through(first, last).slope - line.slope).abs();
    Some(Fit {
        dumps: first..=last,
        rate: line.slope,
        intercept: line.intercept - line.slope * origin,
        end,
        gain,
        uncertainty: (third > 0)
            .then(|| shift(first + third, last).max(shift(first, last - third))),
    })
}

/// The noise and saturation still tilt the ends of a stretch that looks straight. So, as far as it
/// can spare them, it loses what lies within an e-folding and a half of saturation, and then its
/// first third.
fn trimmed(steps: &[f64], levels: &[f64], mut first: usize, mut last: usize) -> (usize, usize) {
    let is_enough =
        |first: usize, last: usize| last >= first + 3 && levels[last] - levels[first] >= 3.0;
    let slope = |from: usize, to: usize| (levels[to] - levels[from]) / (steps[to] - steps[from]);
    let end = levels.len() - 1;
    if last < end && slope(last, end) < 0.6 * slope(first, last) {
        let ceiling = levels[last..].iter().copied().fold(f64::MIN, f64::max) - 1.5;
        while levels[last] > ceiling && is_enough(first, last - 1) {
            last -= 1;
        }
    }
    let goal = first + (last - first) / 3;
    while first < goal && is_enough(first + 1, last) {
        first += 1;
    }
    (first, last)
}

/// Dumps that are evenly spread in time, and others evenly spread in level, for a brief rise.
fn ends(records: &[f64]) -> Vec<usize> {
    let last = records.len() - 1;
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

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(every: usize, amplitude: impl Fn(f64) -> f64) -> Option<Fit> {
        let steps: Vec<f64> = (every..=2000).step_by(every).map(|n| n as f64).collect();
        let levels: Vec<f64> = steps.iter().map(|&n| amplitude(n).abs().ln()).collect();
        exponential(&steps, &levels, &levels)
    }

    #[test]
    fn the_rate_is_that_between_the_noise_and_saturation() {
        let amplitude = |n: f64| {
            let linear = (0.012 * n).exp();
            20.0 * (1.5 + (0.7 * n).cos()) + linear / (1.0 + (linear / 1e7).powi(2)).sqrt()
        };
        for every in [1, 20, 150, 400] {
            let rate = fitted(every, amplitude).unwrap().rate;
            assert!((rate / 0.012 - 1.0).abs() < 0.03, "every {every}: {rate}");
        }
    }

    #[test]
    fn a_beat_and_a_driven_wave_are_not_exponential() {
        for every in [1, 20, 400] {
            assert!(fitted(every, |n| (0.0312 * n).cos() + 1e-6).is_none());
            assert!(fitted(every, |n| n).is_none());
            assert!(
                fitted(every, |n| n * (1.3 + (0.3 * n).cos())).is_none_or(|fit| fit.gain < 3.0)
            );
        }
    }
}
