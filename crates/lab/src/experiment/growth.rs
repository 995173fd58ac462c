//! Measures the growth of every mode of a small box, in the engine.
//!
//! Nothing here knows the theory: a run starts from a faint seed, and ends after the steps that it was
//! given or when the plasma stops being linear.

use ncikit_pic::{Component, Error, Simulation};
use ncikit_predict::Progress;
use ncikit_setup::{Setup, Species};

use super::Precision;
use super::seed::seeded;
use super::spectrum::{Analyser, BoxModes};

/// The part of the linear phase, at its end, over which growth is fitted.
const FITTED_PART: f64 = 0.4;
/// Samples in each half of a run that goes its full length, beside the denser ones at its start.
const EARLY_SAMPLES: f64 = 150.0;
const LATE_SAMPLES: f64 = 2500.0;
/// No fit gives more growth per step than this.
const FASTEST_RATE: f64 = 32.0;

/// The amplitude of each mode of a box over the linear phase of a run.
pub struct Growth {
    pub modes: BoxModes,
    /// The steps at which the modes were sampled.
    pub steps: Vec<u64>,
    /// For each sample, ln √(|E|² + |B|²) of each mode.
    log_amplitudes: Vec<Vec<f32>>,
}

impl Growth {
    /// The bytes that [`Growth::measure`] needs beside the engine's own.
    pub fn bytes(setup: &Setup, modes: BoxModes) -> f64 {
        let modes: f64 = modes.shape().iter().map(|&n| n as f64).product();
        let cells: f64 = setup.grid.cells.iter().map(|&n| n as f64).product();
        4.0 * modes * (2.0 * LATE_SAMPLES).min(setup.steps as f64)
            + (Analyser::BYTES_PER_CELL + 24.0) * cells
    }

    /// Seeds `setup`, whose box has these `modes`, and runs it for `setup.steps` at most.
    pub fn measure(
        setup: &Setup,
        modes: BoxModes,
        precision: Precision,
        progress: Progress,
    ) -> Result<Self, Error> {
        // The noise must stand above the rounding of a position, and leave room to grow.
        let (free_flight, linear_limit) = match precision {
            Precision::F64 => (1e-9, 1e-3),
            Precision::F32 => (3e-5, 3e-2),
        };
        let mut simulation = seeded(setup, precision, free_flight)?;
        let mut analyser = Analyser::new(modes);
        let mut growth = Self {
            modes,
            steps: Vec::new(),
            log_amplitudes: Vec::new(),
        };
        let (mut first_power, mut checked_power) = (0.0, 0.0);
        loop {
            for _ in 0..stride(simulation.steps(), setup.steps) {
                simulation.step()?;
            }
            let power =
                analyser.power(&Component::ALL.map(|component| simulation.field(component)));
            // A quiet start leaves its noise in the uniform mode.
            let total: f64 = power[1..].iter().sum();
            if first_power == 0.0 {
                first_power = total;
            }
            // Light can grow without bunching the plasma, when the step is too long for it.
            let mut is_over = total > 1e24 * first_power;
            if total > 2.0 * checked_power {
                checked_power = total;
                is_over |= density_ripple(&simulation) > linear_limit;
            }
            growth.steps.push(simulation.steps());
            growth.log_amplitudes.push(
                power
                    .iter()
                    .map(|p| 0.5 * p.max(f64::MIN_POSITIVE).ln() as f32)
                    .collect(),
            );
            progress(simulation.steps(), setup.steps);
            if is_over || simulation.steps() >= setup.steps {
                return Ok(growth);
            }
        }
    }

    /// The length of the run.
    pub fn last_step(&self) -> u64 {
        self.steps.last().copied().unwrap_or(0)
    }

    /// The step at which the fits start.
    pub fn fit_start(&self) -> u64 {
        ((1.0 - FITTED_PART) * self.last_step() as f64) as u64
    }

    /// A mode's (step, ln amplitude) at each sample.
    pub fn history(&self, mode: usize) -> impl Iterator<Item = (f64, f64)> + Clone {
        let samples = self.steps.iter().zip(&self.log_amplitudes);
        samples.map(move |(&step, amplitudes)| (step as f64, f64::from(amplitudes[mode])))
    }

    fn fitted_history(&self, mode: usize) -> impl Iterator<Item = (f64, f64)> + Clone {
        let start = self.fit_start() as f64;
        self.history(mode).filter(move |sample| sample.0 >= start)
    }

    /// A mode's growth per step, late in the run: the rate that leaves no trend in its power once it
    /// is divided out. For a pure exponential that is the slope of ln amplitude. Unlike that slope,
    /// it is not thrown by the deep dips of a beat.
    pub fn rate(&self, mode: usize) -> f64 {
        Self::fit(&self.fitted_history(mode).collect::<Vec<_>>())
    }

    /// How far the rate moves if either end of the fitted stretch is left out. It is next to nothing
    /// for one growing wave, and large where two at the same k beat slowly or have yet to part.
    pub fn uncertainty(&self, mode: usize) -> f64 {
        let samples: Vec<(f64, f64)> = self.fitted_history(mode).collect();
        let (rate, third) = (Self::fit(&samples), samples.len() / 3);
        let parts = [&samples[third..], &samples[..samples.len() - third]];
        parts
            .map(|part| (Self::fit(part) - rate).abs())
            .into_iter()
            .fold(0.0, f64::max)
    }

    fn fit(samples: &[(f64, f64)]) -> f64 {
        let mean_step = samples.iter().map(|sample| sample.0).sum::<f64>() / samples.len() as f64;
        let trend = |rate: f64| {
            let levels = || {
                samples
                    .iter()
                    .map(|(step, log)| (step - mean_step, log - rate * (step - mean_step)))
            };
            let highest = levels()
                .map(|sample| sample.1)
                .fold(f64::NEG_INFINITY, f64::max);
            levels()
                .map(|(time, level)| time * (2.0 * (level - highest)).exp())
                .sum::<f64>()
        };
        // The trend changes sign once, so bisect.
        let (mut rate, mut reach) = (0.0, FASTEST_RATE);
        for _ in 0..50 {
            reach /= 2.0;
            match trend(rate) {
                0.0 => break,
                trend => rate += reach.copysign(trend),
            }
        }
        rate
    }

    /// The logarithm of a mode's greatest amplitude while it is fitted.
    pub fn late_level(&self, mode: usize) -> f64 {
        self.fitted_history(mode)
            .map(|sample| sample.1)
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// The e-foldings by which a mode passes, while it is fitted, all that it reached before. A
    /// slow beat can have a steep slope, but it sets no new record.
    pub fn late_gain(&self, mode: usize) -> f64 {
        let start = self.fit_start() as f64;
        let earlier = self.history(mode).filter(|sample| sample.0 <= start);
        self.late_level(mode)
            - earlier
                .map(|sample| sample.1)
                .fold(f64::NEG_INFINITY, f64::max)
    }
}

/// The steps until the next sample. They are few at first, in case growth is fast, and few where
/// the fit is planned, to average over beats. They are irregular, so as not to keep time with one.
fn stride(step: u64, last_step: u64) -> u64 {
    let is_late = step as f64 > (0.9 - FITTED_PART) * last_step as f64;
    let samples = if is_late { LATE_SAMPLES } else { EARLY_SAMPLES };
    let mean = (step as f64 / 64.0).min(last_step as f64 / 2.0 / samples);
    let jitter = 0.5 + ((step % 100_003).pow(2) as f64 * 0.618_033_988_75).fract();
    ((mean * jitter).round() as u64)
        .min(last_step.saturating_sub(step))
        .max(1)
}

/// The greatest root-mean-square δn/n of any species.
fn density_ripple(simulation: &Simulation) -> f64 {
    let ripple = |(index, species): (usize, &Species)| {
        let (charge, mean) = (
            simulation.species_charge_density(index),
            species.charge * species.density,
        );
        (charge
            .iter()
            .map(|charge| (charge / mean - 1.0).powi(2))
            .sum::<f64>()
            / charge.len() as f64)
            .sqrt()
    };
    simulation
        .setup()
        .species
        .iter()
        .enumerate()
        .map(ripple)
        .fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sampled(amplitude: impl Fn(f64) -> f64) -> Growth {
        let mut steps = vec![1];
        while let Some(&step @ ..3000) = steps.last() {
            steps.push(step + stride(step, 3000));
        }
        let log_amplitudes = steps
            .iter()
            .map(|&step| vec![amplitude(step as f64).abs().ln() as f32])
            .collect();
        Growth {
            modes: BoxModes::new(&[1]),
            steps,
            log_amplitudes,
        }
    }

    #[test]
    fn the_fit_sees_through_a_transient_and_a_deep_beat() {
        let growth = sampled(|n| 50.0 + (0.005 * n).exp() * (1.5 + (1.256 * n).cos()));
        assert!(
            (growth.rate(0) / 0.005 - 1.0).abs() < 0.01,
            "{}",
            growth.rate(0)
        );
    }

    #[test]
    fn a_slow_beat_has_a_slope_but_no_gain() {
        let growth = sampled(|n| (n * std::f64::consts::PI / 1790.0).sin());
        assert!(growth.rate(0) * 1200.0 > 0.5 && growth.late_gain(0).abs() < 0.01);
    }
}
