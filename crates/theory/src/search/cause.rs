//! Says what drives a growing root: which beam mode, or which instability other than the NCI.

use super::{Sample, Search};
use crate::complex::Complex;
use crate::continuum::Wave;
use crate::modes::BeamMode;
use crate::{Beam, Other, Peak, Root};
use ncikit_setup::{Setup, Wavenumber};
use std::f64::consts::TAU;

/// A grid's ordinary errors shift a physical mode's rate, and the density that it feels, by up to
/// this factor. That is no instability of its own.
pub(super) const DISCRETISATION: f64 = 1.1;

/// All of a root's `growth` where the `continuum` is as fast, none where it has half the rate or less,
/// and a straight line between.
pub(super) fn physical_part(growth: f64, continuum: f64) -> f64 {
    (2.0 * continuum - growth).clamp(0.0, growth)
}

/// How far apart two frequencies are, given in turns per step; in radians.
pub(super) fn apart(a: f64, b: f64) -> f64 {
    TAU * (a - b - (a - b).round()).abs()
}

impl Search<'_> {
    /// Each of the growing `roots` of one wavenumber, fastest first, with its cause. A root that is
    /// partly physical is split in two, whose rates add up to its own.
    pub(super) fn sorted_by_cause(&self, k: Wavenumber, mut roots: Vec<Root>) -> Vec<Sample> {
        roots.sort_by(|a, b| b.growth_per_step.total_cmp(&a.growth_per_step));
        let mut samples = Vec::new();
        // Each physical mode accounts for one root only.
        let mut physical_modes = 0;
        for root in roots {
            let mut add = |cause, growth_per_step: f64| {
                let root = Root {
                    growth_per_step,
                    ..root
                };
                samples.extend((growth_per_step > 0.0).then_some(Sample { k, root, cause }));
            };
            let at_rest = self.is_at_rest().then_some(Other::PlasmaLimit);
            if let Some(limit) = self.step_limit(k, root).or(at_rest) {
                add(Some(limit), root.growth_per_step);
                continue;
            }
            let physical = self.physical_growth(k, root, physical_modes);
            physical_modes += usize::from(physical > 0.0);
            add(None, root.growth_per_step - physical);
            add(Some(Other::Physical), physical);
        }
        samples
    }

    /// What most of a root's growth is, if not the NCI.
    pub(crate) fn cause(&self, k: Wavenumber, root: Root) -> Option<Other> {
        let parts = self.sorted_by_cause(k, vec![root]).into_iter();
        parts
            .max_by(|a, b| a.growth().total_cmp(&b.growth()))?
            .cause
    }

    /// A cold plasma at rest can only grow from a step that is too long.
    pub(super) fn is_at_rest(&self) -> bool {
        self.beams.iter().all(|beam| beam.courant == 0.0)
            && self.drifts.iter().all(|drift| drift.u == 0.0)
    }

    /// Past a step limit a wave meets its own mirror image, half a turn per step away from rest.
    pub(super) fn step_limit(&self, k: Wavenumber, root: Root) -> Option<Other> {
        let (turns, growth) = (root.frequency_per_step / TAU, root.growth_per_step);
        let stiffness = self.light.stiffness;
        let is_flipping = |rest: f64| apart(turns, rest + 0.5) < growth + 2.0 * stiffness.min(0.1);
        let dt = self.setup.dt;
        if self.setup.solver.is_leapfrog() && is_flipping(0.0) {
            let vacuum = &self.light.vacuum;
            let square = vacuum.wavenumber_squared(k) * dt * dt / 4.0 * vacuum.stiffening();
            if square > 1.0 + 2.0 * Setup::AT_LIMIT {
                return Some(Other::VacuumLimit);
            }
            // The most by which the plasma can lift sin²(ωΔt/2) past 1 bounds the growth.
            let excess = square + stiffness * self.light.filtered(k).abs() - 1.0;
            if growth * growth < 8.0 * excess {
                return Some(Other::PlasmaLimit);
            }
        }
        let (beams, drifts) = (&self.beams, &self.drifts);
        let oscillation: f64 = drifts
            .iter()
            .map(|drift| drift.plasma_frequency_squared / drift.gamma().powi(3))
            .sum();
        let is_too_fast = oscillation * dt * dt > 2.0
            && beams
                .iter()
                .any(|beam| beam.alias == 0 && is_flipping(beam.frequency(k[0])));
        is_too_fast.then_some(Other::PlasmaLimit)
    }

    /// The part of a root's growth that the continuum's mode of this `rank` accounts for.
    fn physical_growth(&self, k: Wavenumber, root: Root, rank: usize) -> f64 {
        let Some(continuum) = &self.continuum else {
            return 0.0;
        };
        let (wave, growth) = (continuum.at(k), root.growth_per_step);
        let Some(omega) = self.among_main_beams(&wave, root) else {
            return 0.0;
        };
        // Shapes and filters thin the plasma that a wave feels, which moves a physical band in k.
        // What the filters take away cannot drive the root, whatever the continuum does with it.
        let most = DISCRETISATION * self.light.filtered(k).abs().min(1.0);
        let felt = wave.densities_for(omega).map(|density| density.re);
        let felt = felt
            .into_iter()
            .filter(|density| (0.0..most).contains(density));
        let mut fastest = 0.0_f64;
        for density in [most].into_iter().chain(felt) {
            let rate = wave.growth(density).get(rank).copied().unwrap_or(0.0);
            fastest = fastest.max(DISCRETISATION * rate);
            if fastest >= growth {
                break;
            }
        }
        physical_part(growth, fastest)
    }

    /// The root's ωΔt as a fixed observer sees it, if it lies where a physical one can.
    fn among_main_beams(&self, wave: &Wave, root: Root) -> Option<Complex<f64>> {
        let [slowest, fastest] = wave.doppler_range();
        let middle = (slowest + fastest) / 2.0;
        let seen = root.frequency_per_step + wave.along * self.light.modes.grid_velocity();
        let offset = seen - middle - TAU * ((seen - middle) / TAU).round();
        (offset.abs() < (fastest - slowest) / 2.0 + 2.0 * root.growth_per_step)
            .then_some(Complex::new(middle + offset, root.growth_per_step))
    }

    pub(super) fn meets_light(&self, k: Wavenumber, root: Root) -> bool {
        let bare = self.light.modes.light(k).into_iter().flatten();
        bare.chain(self.light.in_plasma(k))
            .map(|light| apart(root.frequency_per_step / TAU, light))
            .any(|distance| distance < 3.0 * root.growth_per_step)
    }

    /// Names the strongest of the beam modes that lie about as near the root as any.
    pub(super) fn describe(&self, k: Wavenumber, root: Root) -> Peak {
        let turns = root.frequency_per_step / TAU;
        let distance = |beam: &BeamMode| apart(turns, beam.frequency(k[0]));
        let nearest = self
            .beams
            .iter()
            .map(distance)
            .fold(f64::INFINITY, f64::min);
        let carrier = self
            .beams
            .iter()
            .find(|beam| distance(beam) <= nearest + root.growth_per_step);
        let beam = carrier.map_or(Beam::default(), |beam| Beam {
            time_alias: (beam.frequency(k[0]) - turns).round() as i64,
            alias: beam.alias,
        });
        Peak {
            k,
            root,
            beam,
            resonant: self.meets_light(k, root) && nearest < 3.0 * root.growth_per_step,
        }
    }
}
