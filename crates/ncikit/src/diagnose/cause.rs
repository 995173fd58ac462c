//! Tells what drives a mode, from its place in k, its polarisation and its rate.

use std::f64::consts::TAU;

use ncikit_setup::{Setup, Solver, Wavenumber};
use ncikit_theory::Other;

use super::expectation::{Expectation, Prediction};
use super::layout::Layout;
use super::sample::Character;
use super::{Cause, Source};

/// A drift slower than this outruns no light on any usual grid.
const RELATIVISTIC: f64 = 0.5;
/// Waves that a user means to simulate have more than about seven cells to a wavelength.
pub(super) const GRID_SCALE: f64 = 0.14;
/// Under this share of magnetic energy a wave is electrostatic.
const ELECTROSTATIC: f32 = 0.1;
/// The least half-width of a band, in ωΔt. It covers the plasma's shift of the light's frequency.
const BAND_WIDTH: f64 = 0.06;

/// What was seen of a mode.
#[derive(Clone, Copy)]
pub(super) struct Seen {
    pub k: Wavenumber,
    pub magnetic: Option<f32>,
    /// Per iteration, if it grew exponentially.
    pub rate: Option<f64>,
    pub step: f64,
    pub dump: Character,
}

pub(super) struct Causes<'a> {
    pub expectation: &'a Expectation,
    pub layout: &'a Layout,
}

impl Causes<'_> {
    /// The cause that theory gives the mode, if it predicts as much growth as was seen.
    pub fn by_theory(&self, seen: Seen, predicted: Prediction) -> Option<Cause> {
        let expectation = self.expectation;
        let is_enough = match seen.rate {
            Some(rate) => predicted.rate >= 0.5 * rate,
            None => expectation.efolds(predicted.rate, seen.step) >= 2.0,
        };
        let mut drifts = expectation.drifts.iter().flatten();
        let is_of_slow_drift = self.is_slow(seen)
            || (drifts.any(|v| v.abs() < RELATIVISTIC)
                && self.layout.axes.len() > 1
                && self
                    .magnetic(seen)
                    .is_some_and(|share| share < ELECTROSTATIC));
        match predicted.other {
            _ if !is_enough => None,
            Some(Other::VacuumLimit) => Some(Cause::VacuumLimit),
            Some(Other::PlasmaLimit) => Some(Cause::PlasmaLimit),
            Some(Other::Physical) => Some(Cause::Physical),
            None if is_of_slow_drift => Some(Cause::GridHeating),
            // A laser lies at the foot of the main band, where the growth is slight.
            None => (predicted.rate > 0.3 * expectation.peak()).then_some(Cause::Nci),
        }
    }

    pub fn is_relativistic(&self) -> Option<bool> {
        let drifts = self.expectation.drifts.as_ref();
        drifts.map(|drifts| drifts.iter().any(|v| v.abs() >= RELATIVISTIC))
    }

    /// Whether no plasma drifts fast: by the deck, the particles, or failing those the fields.
    pub fn is_slow(&self, seen: Seen) -> bool {
        self.is_relativistic()
            .map_or(seen.dump.is_electrostatic, |is_fast| !is_fast)
    }

    /// A leapfrog solver writes B as the mean of two half steps, which weakens light's by
    /// cos(ωΔt/2). That is undone, where enough is left.
    fn magnetic(&self, seen: Seen) -> Option<f32> {
        let kept = 1.0 - self.half_step_sine(seen.k).unwrap_or(0.0).powi(2) as f32;
        let share = seen.magnetic.filter(|_| kept > 0.1)?;
        Some(share / (share + kept * (1.0 - share)))
    }

    /// sin(ωΔt/2) of a leapfrog solver's light, which is above 1 past the limit.
    fn half_step_sine(&self, k: Wavenumber) -> Option<f64> {
        let light = self
            .expectation
            .light
            .first()
            .filter(|light| light.solver.is_leapfrog())?;
        Some(light.vacuum().wavenumber_squared(k).max(0.0).sqrt() * light.dt / 2.0)
    }

    /// The cause that the mode's place and polarisation point to, if they point to one.
    pub fn by_shape(&self, seen: Seen) -> Option<Cause> {
        let (expectation, k) = (self.expectation, &seen.k[..self.layout.axes.len()]);
        let longest = k.iter().copied().fold(0.5, f64::min);
        let shortest = k.iter().copied().fold(0.0, f64::max);
        if let Some(limit) = self.step_limit(seen.k, longest) {
            return Some(limit);
        }
        let (magnetic, is_slow) = (self.magnetic(seen), self.is_slow(seen));
        // In vacuum only the step can be unstable, so whatever else rises is driven.
        let is_vacuum = expectation.drifts.as_ref().is_some_and(Vec::is_empty);
        let seen = Seen {
            rate: seen.rate.filter(|_| !is_vacuum),
            ..seen
        };
        if magnetic.is_some_and(|share| share < ELECTROSTATIC) {
            let is_resolved = k.iter().any(|&k| k > 0.0 && k < GRID_SCALE);
            return match seen.rate {
                None => Some(Cause::PlasmaWave),
                // Only a step that is too long for the plasma makes a wave grow so fast.
                Some(rate) if rate > 0.5 => Some(Cause::PlasmaLimit),
                Some(_) if is_resolved => Some(Cause::Physical),
                // In 1D the NCI of a fast drift is electrostatic too.
                Some(_) if k.len() == 1 && !is_slow => None,
                Some(_) => Some(Cause::GridHeating),
            };
        }
        let is_magnetic = magnetic.is_some_and(|share| share > 0.8);
        let is_filament = match expectation.axis_is_known {
            true => k[0] < 0.03 && k[0] < shortest,
            // In 3D the NCI's band crosses the planes in which filaments would lie.
            false => {
                is_magnetic
                    && (0..k.len())
                        .any(|axis| k[axis] < 0.03 && (k.len() < 3 || seen.dump.is_flat[axis]))
            }
        };
        if is_filament {
            return match seen.rate.is_some() || (is_magnetic && shortest > 0.06 && !is_vacuum) {
                true => Some(Cause::Physical),
                false => Some(Cause::Resolved),
            };
        }
        let is_short_and_oblique = shortest >= GRID_SCALE && longest > 0.0;
        match self.band(seen).map(|axis| k[axis]) {
            _ if is_slow && is_short_and_oblique && seen.rate.is_some() => Some(Cause::GridHeating),
            Some(GRID_SCALE..) if is_slow => Some(Cause::Radiation),
            // The deck's theory has had its say.
            Some(GRID_SCALE..) => (expectation.source != Source::Deck).then_some(Cause::Nci),
            Some(_) if seen.rate.is_some() && !is_slow => None,
            _ if is_short_and_oblique => None,
            _ if is_magnetic && seen.rate.is_some() => Some(Cause::Physical),
            _ if magnetic.is_some() && !is_magnetic => Some(Cause::Light),
            _ => (shortest < GRID_SCALE).then_some(Cause::Resolved),
        }
    }

    /// A step limit shows first in the wave of the highest frequency, with two cells to a wavelength.
    fn step_limit(&self, k: Wavenumber, longest: f64) -> Option<Cause> {
        let is_corner = longest > 0.42;
        match self.half_step_sine(k)? {
            1.000001.. if is_corner || self.expectation.solver_is_known => Some(Cause::VacuumLimit),
            // Other solvers have that frequency all along an edge, where the NCI lies too.
            0.97.. if is_corner && self.expectation.light[0].solver == Solver::Yee => {
                Some(Cause::PlasmaLimit)
            }
            _ => None,
        }
    }

    /// The axis of a drift that would be in resonance with this oblique light wave, if there is one.
    pub fn band(&self, seen: Seen) -> Option<usize> {
        let (expectation, axes) = (self.expectation, &self.layout.axes);
        // Exponential growth is evidence enough to allow for a drift as slow as γ = 2.
        let unknown = [[if seen.rate.is_some() { 0.87 } else { 0.97 }, 1.0]];
        let fast = expectation
            .drifts
            .iter()
            .flatten()
            .filter(|v| v.abs() >= RELATIVISTIC);
        let known: Vec<[f64; 2]> = fast.map(|v| [v.abs(); 2]).collect();
        let is_oblique = |drift: usize| {
            let least = if expectation.axis_is_known {
                0.0
            } else {
                0.15 * seen.k[drift]
            };
            (0..axes.len()).any(|other| {
                let leak = if axes[other].periodic { 0.5 } else { 1.5 } / axes[other].cells as f64;
                other != drift && seen.k[other] > leak.max(least)
            })
        };
        let candidates = 0..if expectation.axis_is_known {
            1
        } else {
            axes.len()
        };
        let candidates = candidates.filter(|&axis| seen.k[axis] >= 0.06 && is_oblique(axis));
        let at_light_speed = [[0.97, 1.0]];
        let tries: Vec<&[[f64; 2]]> = match known.is_empty() {
            true => vec![&at_light_speed, &unknown],
            false => vec![&known],
        };
        tries.into_iter().find_map(|speeds| {
            candidates.clone().find(|&axis| {
                let mut cases = (expectation.light.iter())
                    .flat_map(|light| speeds.iter().map(move |speeds| (light, *speeds)));
                cases.any(|(light, speeds)| self.resonates(light, seen, axis, speeds))
            })
        })
    }

    /// Whether light and a beam mode ω = (k + ν₁k_g)·v, with |ν₁| ≤ 1, gain the same phase in a step,
    /// but for whole turns, anywhere within the mode's width and this range of speeds.
    fn resonates(&self, light: &Setup, seen: Seen, axis: usize, speeds: [f64; 2]) -> bool {
        let (vacuum, axes) = (light.vacuum(), &self.layout.axes);
        let width = BAND_WIDTH.max(2.0 * seen.rate.unwrap_or(0.0).min(0.1)) / TAU;
        let corner = |corner: usize| -> Wavenumber {
            std::array::from_fn(
                |index| match axes.get(index).filter(|axis| !axis.periodic) {
                    Some(axis) => {
                        seen.k[index] + ((corner >> index & 1) as f64 - 0.5) / axis.cells as f64
                    }
                    None => seen.k[index],
                },
            )
        };
        let meets = |alias: f64, sign: f64| {
            let gaps = (0..8).map(corner).flat_map(|k| {
                let turns = vacuum
                    .frequency(k)
                    .map_or(f64::NAN, |frequency| frequency * light.dt / TAU);
                let beam = (k[axis] + alias) * light.dt / light.grid.cell[axis];
                speeds.map(|speed| sign * turns - beam * speed)
            });
            let widen = |(low, high): (f64, f64), gap: f64| (low.min(gap), high.max(gap));
            let (low, high) = gaps.fold((f64::INFINITY, f64::NEG_INFINITY), widen);
            (low - width).ceil() <= high + width
        };
        [0.0, -1.0, 1.0]
            .into_iter()
            .any(|alias| meets(alias, 1.0) || meets(alias, -1.0))
    }
}
