//! Says what drives a growing root: which beam mode, or which instability other than the NCI.

use super::Search;
use crate::modes::BeamMode;
use crate::{Beam, Dispersion, Exact, Other, Peak, Root};
use ncikit_setup::{Deposit, Grid, Psatd, Setup, Solver, Wavenumber};
use std::f64::consts::TAU;

/// How far apart two frequencies are, given in turns per step; in radians.
fn apart(a: f64, b: f64) -> f64 {
    TAU * (a - b - (a - b).round()).abs()
}

const REFINEMENT: f64 = 64.0;

/// The relations that tell physical growth from numerical, both without aliases along the drift.
pub(super) struct Controls {
    unaliased: Exact,
    /// With cells and step [`REFINEMENT`] times smaller, and light at its true speed.
    refined: Exact,
}

impl Controls {
    pub fn new(setup: &Setup) -> Self {
        let cell: Vec<f64> = setup
            .grid
            .cell
            .iter()
            .map(|cell| cell / REFINEMENT)
            .collect();
        let refined = Setup {
            grid: Grid {
                staggered: false,
                ..Grid::new(&cell, &setup.grid.cells)
            },
            dt: setup.dt / REFINEMENT,
            solver: Solver::Psatd(Psatd {
                current_correction: true,
                ..Psatd::default()
            }),
            deposit: Deposit::Direct,
            shape: 3,
            species: setup.species.clone(),
            ..Setup::table1()
        };
        let [unaliased, refined] =
            [setup, &refined].map(|setup| Exact::new(setup, 0, Default::default()));
        Self { unaliased, refined }
    }
}

impl Search<'_> {
    /// `None` for the numerical Cherenkov and alias instabilities.
    pub(crate) fn cause(&self, k: Wavenumber, root: Root) -> Option<Other> {
        let (turns, growth) = (root.frequency_per_step / TAU, root.growth_per_step);
        if growth == 0.0 {
            return None;
        }
        // Past a step limit a wave meets its own mirror image, half a turn per step away from rest.
        let stiffness = self.resonances.stiffness;
        let is_flipping = |rest: f64| apart(turns, rest + 0.5) < growth + 2.0 * stiffness.min(0.1);
        let dt = self.setup.dt;
        if self.setup.solver.is_leapfrog() && is_flipping(0.0) {
            let vacuum = &self.resonances.vacuum;
            let square = vacuum.wavenumber_squared(k) * dt * dt / 4.0 * vacuum.stiffening();
            if square > 1.0 + 2.0 * Setup::AT_LIMIT {
                return Some(Other::VacuumLimit);
            }
            // The most by which the plasma can lift sin²(ωΔt/2) past 1 bounds the growth.
            let excess = square + stiffness * self.resonances.filtered(k).abs() - 1.0;
            if growth * growth < 8.0 * excess {
                return Some(Other::PlasmaLimit);
            }
        }
        let (beams, drifts) = (&self.beams, &self.drifts);
        if beams.iter().all(|beam| beam.courant == 0.0) && drifts.iter().all(|drift| drift.u == 0.0)
        {
            return Some(Other::PlasmaLimit);
        }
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

    /// Growth that the main beams of several drifts give without any alias, and that either owes
    /// nothing to a light mode or is there on a far finer grid too.
    fn is_physical(&self, k: Wavenumber, root: Root) -> bool {
        let Some(Controls { unaliased, refined }) = &self.controls else {
            return false;
        };
        let fastest = |relation: &Exact, k: Wavenumber| {
            let mut root = [Root::STABLE];
            relation.fastest(&[k], &mut root);
            root[0]
        };
        let (without, half) = (fastest(unaliased, k), root.growth_per_step / 2.0);
        let distance = apart(
            root.frequency_per_step / TAU,
            without.frequency_per_step / TAU,
        );
        let survives = without.growth_per_step > half && distance < root.growth_per_step;
        survives
            && (!self.meets_light(k, root)
                || fastest(refined, k.map(|k| k / REFINEMENT)).growth_per_step * REFINEMENT > half)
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
