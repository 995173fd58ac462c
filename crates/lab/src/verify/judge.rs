//! Holds a measurement against a prediction.

use super::plan::Plan;
use crate::experiment::growth::Growth;

/// A mode must be predicted to grow by this much during the run for its rate to be measurable.
pub(super) const RESOLVED_EFOLDS: f64 = 7.0;
/// Modes with this share of the fastest one's growth are listed.
pub(super) const STRONG: f64 = 0.6;
/// The share by which a measured rate may differ from the predicted one.
pub(super) const TOLERANCE: f64 = 0.05;
/// A fit is clean if it is uncertain by less than this share of the rate. A second wave that
/// fades slowly biases a fit by some five times its uncertainty.
const CLEAN: f64 = 0.003;
/// A fit's uncertainty excuses no more than this share of the predicted rate.
const MOST_UNCERTAIN: f64 = 0.1;
/// The e-foldings that a stable mode may gain while it is fitted. Noise in a cold plasma rises as
/// a power of time, and t² gains 1.0.
const QUIET_GAIN: f64 = 1.5;
/// A mode this many e-foldings under the strongest may be a mere harmonic of others.
const HARMONICS: f64 = 4.0;
/// A strong filter can leave nothing in a small box but the uniform mode and its round-off, which wanders.
/// So the strongest wave counts as having at least this share of that mode's amplitude.
const FILTERED_AWAY: f64 = 1e-6;
const MOST_LISTED: usize = 6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Judged {
    pub mode: usize,
    pub predicted: f64,
    pub measured: f64,
    pub uncertainty: f64,
    /// The run was long enough to measure the predicted rate, and not only to bound it.
    pub resolved: bool,
    pub agrees: bool,
    /// It disagrees with the check's peak, whatever it does with its own prediction.
    pub is_above_peak: bool,
}

/// The least growth per step that the run could tell from none.
pub(super) fn resolution(growth: &Growth) -> f64 {
    QUIET_GAIN / (growth.last_step() - growth.fit_start()).max(1) as f64
}

/// Judges the plan's targets, the modes that should grow fastest, and any mode that grew more than it
/// should have, or more than the check's peak. The particles alone may grow by `beam_growth` per step.
pub(super) fn judge(
    growth: &Growth,
    plan: &Plan,
    beam_growth: f64,
    only_targets: bool,
) -> Vec<Judged> {
    let (predicted, targets) = (&plan.predicted, &plan.targets);
    let window = (growth.last_step() - growth.fit_start()) as f64;
    // The uniform mode is no wave: it holds the round-off of the background's current.
    let waves: Vec<usize> = plan.modes.distinct_waves().collect();
    let levels: Vec<f64> = (0..predicted.len())
        .map(|mode| growth.late_level(mode))
        .collect();
    let loudest = levels[1..]
        .iter()
        .copied()
        .fold(levels[0] + FILTERED_AWAY.ln(), f64::max);
    let is_resolved = |predicted: f64| {
        predicted * growth.last_step() as f64 >= RESOLVED_EFOLDS && predicted > beam_growth
    };
    let outgrew = |mode: usize, rate: f64| {
        let allowed = (1.0 + plan.tolerance) * (rate * window);
        grew_too_fast(growth, mode, allowed, loudest)
    };
    let is_unexplained = |mode: usize| outgrew(mode, predicted[mode].max(beam_growth));
    let judged = |mode: usize| {
        let (predicted, gain) = (predicted[mode], growth.late_gain(mode));
        let resolved = is_resolved(predicted);
        // A fit to noise follows its slow beats, and the records that it sets do not.
        let measured = if resolved || gain > QUIET_GAIN {
            growth.rate(mode)
        } else {
            gain / window
        };
        let uncertainty = if resolved {
            growth.uncertainty(mode)
        } else {
            resolution(growth)
        };
        let agrees = if resolved {
            (measured - predicted).abs()
                <= plan.tolerance * predicted + uncertainty.min(MOST_UNCERTAIN * predicted)
        } else {
            !is_unexplained(mode)
        };
        let is_above_peak = plan.above_peak.contains(&mode);
        Judged {
            mode,
            predicted,
            measured,
            uncertainty,
            resolved,
            agrees: agrees && !is_above_peak,
            is_above_peak,
        }
    };

    let mut by_prediction = waves.clone();
    by_prediction.sort_by(|&a, &b| {
        predicted[b]
            .total_cmp(&predicted[a])
            .then(levels[b].total_cmp(&levels[a]))
    });
    let fastest = by_prediction.first().map_or(0.0, |&mode| predicted[mode]);
    let any_resolved = is_resolved(fastest);
    let mut targets = targets.clone();
    targets.extend(
        plan.control
            .map(|control| control.mode)
            .filter(|mode| !plan.targets.contains(mode)),
    );
    let mut listed = targets.clone();
    if !only_targets {
        listed.extend(
            by_prediction
                .iter()
                .filter(|mode| !targets.contains(mode))
                .take(MOST_LISTED.saturating_sub(targets.len())),
        );
        listed.sort_by(|&a, &b| predicted[b].total_cmp(&predicted[a]));
    }
    if any_resolved && !only_targets {
        // Beside the fastest, a mode is left out if it is too weak or too unsteady to add anything.
        let first = listed[0];
        listed.retain(|&mode| {
            let judged = judged(mode);
            let is_strong = judged.predicted >= STRONG * fastest || targets.contains(&mode);
            let is_telling = judged.uncertainty < CLEAN * judged.predicted || !judged.agrees;
            mode == first || (judged.resolved && is_strong && is_telling)
        });
    }

    let is_wrong = |mode: usize| plan.above_peak.contains(&mode) || is_unexplained(mode);
    // A bound on growth must cover what the beams may have caused, too.
    let raises_bound =
        |mode: usize| !any_resolved && !only_targets && outgrew(mode, predicted[mode]);
    let mut surprises = waves;
    surprises.retain(|&mode| !listed.contains(&mode) && (is_wrong(mode) || raises_bound(mode)));
    surprises.sort_by(|&a, &b| {
        is_wrong(b)
            .cmp(&is_wrong(a))
            .then(levels[b].total_cmp(&levels[a]))
    });
    let surprises = surprises.into_iter().take(MOST_LISTED).map(|mode| Judged {
        agrees: !is_wrong(mode),
        ..judged(mode)
    });
    listed.into_iter().map(judged).chain(surprises).collect()
}

/// Whether a mode gained clearly more than the `allowed` e-foldings, by its own growth.
fn grew_too_fast(growth: &Growth, mode: usize, allowed: f64, loudest: f64) -> bool {
    growth.late_gain(mode) > allowed + QUIET_GAIN && growth.late_level(mode) > loudest - HARMONICS
}
