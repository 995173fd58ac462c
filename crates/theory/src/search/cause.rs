//! Says what drives a growing root: which beam mode, or which instability other than the NCI.

use super::Search;
use crate::{Beam, Other, Peak, Root};
use ncikit_setup::Wavenumber;
use std::f64::consts::TAU;

/// How far apart two frequencies are, given in turns per step; in radians.
fn apart(a: f64, b: f64) -> f64 {
    TAU * (a - b - (a - b).round()).abs()
}

impl Search<'_> {
    /// `None` for the numerical Cherenkov and alias instabilities.
    pub(super) fn cause(&self, k: Wavenumber, root: Root) -> Option<Other> {
        let (turns, growth) = (root.frequency_per_step / TAU, root.growth_per_step);
        if growth == 0.0 {
            return None;
        }
        // Past a step limit a wave meets its own mirror image, half a turn per step away from rest.
        let stiffness = self.resonances.stiffness;
        let is_flipping = |rest: f64| apart(turns, rest + 0.5) < growth + 2.0 * stiffness.min(0.1);
        let dt = self.setup.dt;
        if self.setup.solver.is_leapfrog() && is_flipping(0.0) {
            let Some([light, _]) = self.resonances.modes.light(k) else {
                return Some(Other::VacuumLimit);
            };
            if (light * TAU / 2.0).sin().powi(2) + stiffness > 1.0 {
                return Some(Other::PlasmaLimit);
            }
        }
        let beams = &self.beams;
        if beams.iter().all(|beam| beam.courant == 0.0)
            && self.setup.drifts().iter().all(|drift| drift.u == 0.0)
        {
            return Some(Other::PlasmaLimit);
        }
        let drifts = self.setup.drifts();
        let oscillation: f64 = drifts
            .iter()
            .map(|drift| drift.plasma_frequency_squared / drift.gamma().powi(3))
            .sum();
        if oscillation * dt * dt > 2.0
            && beams
                .iter()
                .any(|beam| beam.alias == 0 && is_flipping(beam.frequency(k[0])))
        {
            return Some(Other::PlasmaLimit);
        }
        self.is_physical(k, root).then_some(Other::Physical)
    }

    /// Growth that the main beams of several drifts give without any alias or light mode.
    fn is_physical(&self, k: Wavenumber, root: Root) -> bool {
        let Some(unaliased) = &self.unaliased else {
            return false;
        };
        let mut without = [Root::STABLE];
        crate::Dispersion::fastest(unaliased, &[k], &mut without);
        let [without] = without;
        let distance = apart(
            root.frequency_per_step / TAU,
            without.frequency_per_step / TAU,
        );
        let survives =
            without.growth_per_step > root.growth_per_step / 2.0 && distance < root.growth_per_step;
        // Filamentation at long waves lies near the light line too, but no beam is faster than light there.
        let light = self
            .resonances
            .modes
            .light(k)
            .map_or(0.0, |[upper, lower]| (upper - lower) / 2.0);
        let is_cherenkov =
            self.meets_light(k, root) && TAU * light > 4.0 * self.resonances.stiffness.sqrt();
        survives && !is_cherenkov
    }

    fn meets_light(&self, k: Wavenumber, root: Root) -> bool {
        let lights = [false, true]
            .into_iter()
            .flat_map(|shifted| self.resonances.light(k, shifted));
        lights
            .map(|light| apart(root.frequency_per_step / TAU, light))
            .any(|distance| distance < 3.0 * root.growth_per_step)
    }

    /// Names the strongest of the beam modes that lie about as near the root as any.
    pub(super) fn describe(&self, k: Wavenumber, root: Root) -> Peak {
        let turns = root.frequency_per_step / TAU;
        let distance = |beam: &crate::modes::BeamMode| apart(turns, beam.frequency(k[0]));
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
