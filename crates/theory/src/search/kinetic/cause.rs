//! Says what drives a root of the kinetic relation.

use super::{KineticSearch, Sample};
use crate::kinetic::{Effort, Population, wrapped};
use crate::search::cause::{DISCRETISATION, physical_part};
use crate::{Beam, Other, Peak, Root};
use ncikit_setup::{Wavenumber, sinc};
use std::f64::consts::{PI, TAU};

impl KineticSearch<'_> {
    /// Each of the growing `roots` of one wavenumber, which are fastest first, with its cause. A root
    /// that is partly physical is split in two, whose rates add up to its own.
    pub(super) fn sorted_by_cause(
        &self,
        k: Wavenumber,
        roots: &[Root],
        effort: Effort,
    ) -> Vec<Sample> {
        let mut samples = Vec::new();
        let slowest = roots.last().map_or(0.0, |root| root.growth_per_step);
        // At each density, the continuum's modes that no root has claimed yet.
        let mut modes: Vec<(f64, Option<Vec<Root>>)> = self
            .felt_densities(k)
            .into_iter()
            .map(|density| (density, None))
            .collect();
        for &root in roots {
            let growth = root.growth_per_step;
            let mut add = |cause, growth_per_step: f64| {
                let root = Root {
                    growth_per_step,
                    ..root
                };
                samples.extend(
                    (growth_per_step > self.kinetic.resolution).then_some(Sample {
                        k,
                        root,
                        cause,
                    }),
                );
            };
            if let Some(limit) = self.step_limit(k, root) {
                add(Some(limit), growth);
                continue;
            }
            let mut fastest = 0.0_f64;
            for (density, modes) in &mut modes {
                if fastest >= growth || !self.needs_continuum(effort) {
                    break;
                }
                let continuum = self.continuum;
                let modes = modes
                    .get_or_insert_with(|| continuum.roots(k, *density, 0.4 * slowest, effort));
                if let Some(rank) = modes
                    .iter()
                    .position(|mode| self.is_same_mode(k, root, *mode))
                {
                    fastest = fastest.max(DISCRETISATION * modes.remove(rank).growth_per_step);
                }
            }
            let physical = physical_part(growth, fastest);
            add(None, growth - physical);
            if !self.continuum.is_in_equilibrium {
                add(Some(Other::Physical), physical);
            }
        }
        samples
    }

    /// In equilibrium the continuum only shows up false roots. Those come from the tails of a hot plasma's
    /// cyclotron harmonics, and from what is left of its currents in a static field.
    fn needs_continuum(&self, effort: Effort) -> bool {
        let is_rough = |own: &Population| {
            own.momenta.heat > if effort == Effort::Survey { 0.15 } else { 0.05 }
        };
        !self.continuum.is_in_equilibrium || self.kinetic.populations.iter().any(is_rough)
    }

    /// What most of a root's growth is, if not the NCI.
    pub fn cause(&self, k: Wavenumber, root: Root) -> Option<Other> {
        let parts = self
            .sorted_by_cause(k, &[root], Effort::Refined)
            .into_iter();
        parts
            .max_by(|a, b| a.growth().total_cmp(&b.growth()))?
            .cause
    }

    fn step_limit(&self, k: Wavenumber, root: Root) -> Option<Other> {
        let (k, mut cold) = (k.map(f64::abs), [Root::STABLE]);
        if self.cold.is_at_rest() {
            self.cold.relation.fastest(&[k], &mut cold);
        }
        let is_cold_too = cold[0].growth_per_step > root.growth_per_step / 3.0;
        self.cold
            .step_limit(k, root)
            .or(is_cold_too.then_some(Other::PlasmaLimit))
    }

    /// Shapes and filters thin the plasma that a wave feels, which moves a physical band in k. These
    /// factors run from what the filters leave down to what the shapes leave of that.
    fn felt_densities(&self, k: Wavenumber) -> Vec<f64> {
        let filtered = self.kinetic.shapes.filtered(k).abs().min(1.0);
        let shaped = k
            .iter()
            .map(|k| sinc(PI * k))
            .product::<f64>()
            .powi(2 * self.setup.shape as i32 + 2);
        let mut densities = vec![DISCRETISATION, shaped];
        densities.extend((shaped < 0.7).then(|| shaped.sqrt()));
        densities
            .into_iter()
            .map(|density| density * filtered)
            .collect()
    }

    /// Whether a `root` lies as near to the continuum's `mode` as a grid's errors can take it.
    fn is_same_mode(&self, k: Wavenumber, root: Root, mode: Root) -> bool {
        let wavenumber = self.kinetic.shapes.wavenumber(k, [0; 3]);
        let beams = self
            .kinetic
            .populations
            .iter()
            .map(|own| self.kinetic.beam_frequency(own, wavenumber));
        let from_beam = beams
            .map(|beam| (mode.frequency_per_step - beam).abs())
            .fold(f64::INFINITY, f64::min);
        wrapped(root.frequency_per_step - mode.frequency_per_step).abs()
            < 2.0 * root.growth_per_step + 0.3 * from_beam
    }

    /// Names the strongest of the beam modes that lie about as near the root as any.
    pub(super) fn describe(&self, k: Wavenumber, root: Root) -> Peak {
        let (shapes, growth) = (&self.kinetic.shapes, root.growth_per_step);
        let mut beams = Vec::new();
        for nu in shapes.along_drifts() {
            let alias = shapes.alias(k, nu);
            for own in &self.kinetic.populations {
                let frequency = self.kinetic.beam_frequency(own, alias.wavenumber);
                let reach = 2.0 * own.momenta.doppler_width(alias.wavenumber) + own.angle();
                let distance =
                    (wrapped(root.frequency_per_step - frequency).abs() - reach).max(0.0);
                let time_alias = ((frequency - root.frequency_per_step) / TAU).round() as i64;
                beams.push((
                    distance,
                    own.strength * alias.weight,
                    Beam {
                        time_alias,
                        alias: nu[0],
                    },
                ));
            }
        }
        let nearest = beams
            .iter()
            .map(|beam| beam.0)
            .fold(f64::INFINITY, f64::min);
        let near = beams.iter().filter(|beam| beam.0 <= nearest + growth);
        let carrier = near.max_by(|a, b| a.1.total_cmp(&b.1));
        // The plasma's shift of light is known to first order only.
        let meets = |light: f64| {
            wrapped(root.frequency_per_step - light).abs()
                < 3.0 * growth + self.cold.light.stiffness
        };
        Peak {
            k,
            root,
            beam: carrier.map_or(Beam::default(), |beam| beam.2),
            resonant: nearest < 3.0 * growth && self.light(k).into_iter().any(meets),
        }
    }
}
