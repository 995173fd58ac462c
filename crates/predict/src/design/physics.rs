//! What a scheme does to the physics, which the user bounds.

use std::f64::consts::TAU;

use ncikit_deck::Problem;
use ncikit_setup::{Derivative, Setup, Tap};
use ncikit_theory::light::Light;
use serde::Serialize;

use super::Options;
use crate::advise::effects;
use crate::advise::lab::Pace;

/// Without a laser, light is judged at a wavelength of so many cells.
pub(super) const CELLS_PER_WAVELENGTH: f64 = 10.0;
/// Without a laser, the error in light's speed that is allowed unless the deck's own is more. Yee's
/// solver has nearly this at a short step.
const SPEED_ERROR: f64 = 0.05;
/// The same for the anisotropy. Yee's is 0.008 on square cells, and 0.016 on very oblong ones.
const ANISOTROPY: f64 = 0.02;
/// A filter may not raise any wave by more than this factor.
const MOST_GAIN: f64 = 1.01;
/// The wavenumbers on each axis at which a filter is looked at.
const FILTER_POINTS: usize = 48;

/// The errors of a scheme, or the most that they may be.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Physics {
    /// The error in the laser's group velocity in its plasma, over c and in the lab frame. Without a
    /// laser: the largest of any wave of 10 cells or more along the drift, in the simulation's frame.
    pub group_velocity: f64,
    /// The spread of light's phase velocity over all directions, over c, at a wavelength of 10 of the
    /// largest cells.
    pub anisotropy: f64,
    /// The most that is filtered from the laser's or the skin depth's scale, as a share of what the
    /// deck leaves of it. Friedman's damping of the laser over the run counts too.
    pub loss: f64,
    /// The cells that a derivative reaches to each side. Yee's is 1. `None` for a spectral solver of
    /// infinite order, and for no bound.
    pub width: Option<usize>,
}

impl Physics {
    /// Of `new`, which is the deck `base` with edits.
    pub(super) fn of(base: &Problem, new: &Problem) -> Self {
        Self {
            group_velocity: group_velocity_error(new),
            anisotropy: anisotropy(new.setup()),
            loss: effects::further_loss(base, new)
                .max(-(damping(base) - damping(new)).exp_m1())
                .max(0.0),
            width: width(new.setup()),
        }
    }

    /// What the user gave, and else what leaves the physics about as the deck has it, or as the run
    /// that is `advised` does. A laser's pace is always held to that of the deck's own scheme, at its own step
    /// or at the `longest` that keeps a margin.
    pub(super) fn bounds(
        (base, longest): (&Problem, f64),
        advised: Option<&Problem>,
        options: &Options,
    ) -> Self {
        let mut with_margin = base.clone();
        with_margin.apply(ncikit_deck::Change::Step(
            base.dt.min(longest * base.units.time()),
        ));
        let most = |runs: &[&Problem], error: fn(&Problem) -> f64, least: f64| {
            let errors = runs.iter().map(|run| error(run));
            errors.filter(|own| own.is_finite()).fold(least, f64::max)
        };
        let both = [base, advised.unwrap_or(base)];
        let speed = match base.laser_wavelength {
            Some(_) => {
                let slowing = Pace::of(base).map_or(0.0, |pace| pace.true_lag);
                most(&[base, &with_margin], group_velocity_error, 0.0) + options.goal.loss * slowing
            }
            None => most(&both, group_velocity_error, SPEED_ERROR),
        };
        let spread = most(&both, |run| anisotropy(run.setup()), ANISOTROPY);
        Self {
            group_velocity: options.group_velocity.unwrap_or(speed),
            anisotropy: options.anisotropy.unwrap_or(spread),
            loss: options.goal.loss,
            width: options.width,
        }
    }

    /// Each of the four over its bound.
    pub(super) fn shares_of(&self, bounds: &Self) -> [f64; 4] {
        /// Errors under this are round-off.
        const NONE: f64 = 1e-9;
        let share = |own: f64, most: f64| (own - NONE).clamp(0.0, 1e3) / most.max(NONE);
        [
            share(self.group_velocity, bounds.group_velocity),
            share(self.anisotropy, bounds.anisotropy),
            share(self.loss, bounds.loss),
            (bounds.width).map_or(0.0, |most| {
                self.width.map_or(1e3, |own| own as f64 / most as f64)
            }),
        ]
    }

    /// Zero within the bounds, and growing with the distance from them.
    pub(super) fn excess(&self, bounds: &Self) -> f64 {
        let shares = self.shares_of(bounds).into_iter();
        shares.map(|share| share.max(1.0).ln()).sum()
    }
}

/// The wavenumber at which light's speed along the drift is bounded.
pub(super) fn judged_wavenumber(problem: &Problem) -> f64 {
    let cell = problem.setup().grid.cell[0];
    let wavelength = problem.laser_wavelength;
    TAU / wavelength.map_or(CELLS_PER_WAVELENGTH * cell, |own| own.max(2.0 * cell))
}

fn group_velocity_error(problem: &Problem) -> f64 {
    if problem.laser_wavelength.is_some() {
        return Pace::of(problem).map_or(f64::INFINITY, |pace| pace.error().abs());
    }
    let (light, shortest) = (Light::new(problem.setup()), judged_wavenumber(problem));
    let error = |share: f64| {
        let wave = light.wave(share * shortest, light.direction(0.0, 0.0));
        wave.errors.map_or(f64::INFINITY, |own| own.group.abs())
    };
    [1.0, 0.7, 0.01].map(error).into_iter().fold(0.0, f64::max)
}

/// The e-foldings that the Friedman filter takes from the laser over the run.
fn damping(problem: &Problem) -> f64 {
    let setup = problem.setup();
    let Some(wavelength) = problem
        .laser_wavelength
        .filter(|_| setup.friedman.is_some())
    else {
        return 0.0;
    };
    let light = Light::new(setup);
    let wave = light.wave(judged_wavenumber(problem), light.direction(0.0, 0.0));
    wave.damping * setup.steps as f64 * setup.dt / wavelength
}

/// ω/(ck) − 1 at an angle from the drift, at the wavelength at which the anisotropy is bounded.
pub(super) fn phase_error(light: &Light, setup: &Setup, angle: f64, azimuth: f64) -> f64 {
    let largest = setup.grid.cell.iter().copied().fold(0.0, f64::max);
    let wavenumber = TAU / (CELLS_PER_WAVELENGTH * largest);
    let wave = light.wave(wavenumber, light.direction(angle, azimuth));
    wave.errors.map_or(f64::INFINITY, |own| own.phase)
}

fn anisotropy(setup: &Setup) -> f64 {
    let azimuths: &[f64] = match setup.dims() {
        1 => return 0.0,
        2 => &[0.0],
        _ => &[0.0, 45.0, 90.0],
    };
    let (light, mut low, mut high) = (Light::new(setup), f64::MAX, f64::MIN);
    for &azimuth in azimuths {
        for step in 0..=6 {
            let error = phase_error(&light, setup, 15.0 * f64::from(step), azimuth);
            (low, high) = (low.min(error), high.max(error));
        }
    }
    high - low
}

fn width(setup: &Setup) -> Option<usize> {
    let curls = setup.curls();
    let reach = |derivative: &Derivative| match derivative {
        Derivative::Taps(taps) => Some(
            taps.iter()
                .map(|tap| tap.along.div_ceil(2))
                .fold(0, usize::max),
        ),
        Derivative::Exact => None,
    };
    let mut all = curls.faraday.iter().chain(&curls.ampere);
    all.try_fold(0, |most, derivative| Some(reach(derivative)?.max(most)))
}

/// Whether Gauss's law holds to round-off: the divergence in Ampère's law must be the deposit's. Weights of
/// zero, with which a deck may pad a stencil, and one factor on the whole curl make no difference.
pub(super) fn keeps_gauss_law(setup: &Setup) -> bool {
    let is_corrected = (setup.solver.psatd()).is_some_and(|psatd| psatd.current_correction);
    let over_yees = |derivative: &Derivative| {
        let Derivative::Taps(taps) = derivative else {
            return None;
        };
        let mut taps = taps.iter().filter(|tap| tap.weight != 0.0);
        let only = taps.next().filter(|_| taps.next().is_none())?;
        (*only == Tap::on_axis(1, only.weight)).then_some(only.weight)
    };
    let is_matched = || {
        let ampere = &setup.curls().ampere[..setup.dims()];
        let factor = over_yees(&ampere[0]);
        factor.is_some() && ampere.iter().all(|own| over_yees(own) == factor)
    };
    setup.conserves_charge() && (is_corrected || setup.matches_current() || is_matched())
}

/// What the current's filter does along the axes.
pub(super) struct Smoothness {
    /// The share of white noise's power that it lets through.
    noise: f64,
    /// The largest factor on any wave.
    gain: f64,
}

impl Smoothness {
    pub fn of(setup: &Setup) -> Self {
        let (mut noise, mut gain) = (1.0, 1.0_f64);
        for axis in 0..setup.dims() {
            let mut power = 0.0;
            for point in 0..FILTER_POINTS {
                let mut k = [0.0; 3];
                k[axis] = 0.5 * (point as f64 + 0.5) / FILTER_POINTS as f64;
                let response = setup.filter.response(&setup.grid, k);
                (power, gain) = (power + response * response, gain.max(response));
            }
            noise *= power / FILTER_POINTS as f64;
        }
        Self { noise, gain }
    }

    /// Zero unless it lets more noise through than the deck's `own`, or raises a wave.
    pub fn excess(&self, own: &Self) -> f64 {
        let shares = [
            self.noise / own.noise / (1.0 + 1e-6),
            self.gain / own.gain.max(MOST_GAIN),
        ];
        shares.into_iter().map(|share| share.max(1.0).ln()).sum()
    }
}
