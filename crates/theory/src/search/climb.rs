//! From the best samples up to the local maxima of the growth.

use super::{FINALISTS, STARTS, Sample, Search, best_of_each_cause};
use crate::Dispersion;
use crate::relation::fold;
use crate::simplex::{Cost, Vertex, climb};
use ncikit_setup::Wavenumber;
use rayon::prelude::*;
use std::f64::consts::FRAC_PI_2;

/// Where a scout's growth is within this share of the relation's, so is the place of its summit.
const SCOUT_AGREES: f64 = 0.03;

impl Search<'_> {
    /// Short climbs from the best `starts`, and long ones from the best of those.
    pub(super) fn summits(&self, starts: Vec<Sample>) -> Vec<Sample> {
        let starts = best_of_each_cause(starts, STARTS);
        let Some(scout) = self.scout else {
            return self.summits_of(self.relation, starts, FINALISTS);
        };
        let (mut known, mut unknown) = (Vec::new(), Vec::new());
        for &start in &starts {
            let seen = self.sample_cause(scout, &[start.k], start.cause)[0];
            if seen.growth() > start.growth() / 2.0 {
                known.push(seen);
            } else {
                unknown.push(start);
            }
        }
        let known = super::distinct(&self.lattice, known, STARTS / 2);
        let scouted = super::distinct(
            &self.lattice,
            self.summits_of(scout, known, FINALISTS / 2),
            FINALISTS,
        );
        let mut summits = starts;
        for summit in scouted {
            let own = self.sample_cause(self.relation, &[summit.k], summit.cause)[0];
            let is_level = (own.growth() / summit.growth() - 1.0).abs() < SCOUT_AGREES;
            if is_level { &mut summits } else { &mut unknown }.push(own);
        }
        // What the scout did not see rightly is climbed in the relation itself, if it could lead.
        let could_lead = |sample: &Sample| {
            let is_far_ahead = |other: &Sample| {
                other.cause == sample.cause && other.growth() > 1.5 * sample.growth()
            };
            sample.growth() > 0.0 && !summits.iter().any(is_far_ahead)
        };
        unknown.retain(could_lead);
        let climb = |&start: &Sample| {
            let summit = self.climb(
                self.relation,
                start,
                self.band(&start),
                20 * self.setup.dims(),
            );
            self.onto_boundary(self.relation, summit)
        };
        summits.par_extend(
            super::distinct(&self.lattice, unknown, 2)
                .par_iter()
                .map(climb),
        );
        summits
    }

    fn summits_of(
        &self,
        relation: &dyn Dispersion,
        starts: Vec<Sample>,
        finalists: usize,
    ) -> Vec<Sample> {
        let steps = 20 * self.setup.dims();
        let climbed = starts
            .par_iter()
            .map(|start| self.climb(relation, *start, self.band(start), steps));
        let mut summits = super::distinct(&self.lattice, climbed.collect(), STARTS);
        let finalists = best_of_each_cause(summits.clone(), finalists).into_par_iter();
        summits.par_extend(
            finalists.map(|start| self.round_the_drift(relation, self.long_climb(relation, start))),
        );
        summits
    }

    /// The size of a simplex that fits in the sample's band, which is about as wide in ωΔt as its
    /// growth per step.
    pub(super) fn band(&self, sample: &Sample) -> [f64; 3] {
        let width = sample.growth()
            / 4.0
            / (2.0 * self.setup.dt / self.setup.grid.smallest_cell()).min(1.0);
        (self.lattice.spacing(sample.k)).map(|cell| (cell / 2.0).min(width))
    }

    /// Climbs until a fresh simplex gains no more.
    fn long_climb(&self, relation: &dyn Dispersion, mut sample: Sample) -> Sample {
        for round in 0..8 {
            let before = sample.growth();
            let size = match round {
                1 => self.lattice.spacing(sample.k).map(|cell| cell / 2.0),
                _ => self.band(&sample),
            };
            sample = self.climb(relation, sample, size, 40 * self.setup.dims());
            if round > 1 && sample.growth() < before * (1.0 + 1e-4) {
                break;
            }
        }
        self.onto_boundary(relation, sample)
    }

    /// In 3D a band is nearly a ring round the drift, along which a simplex makes no headway. So the
    /// summit's ring, and one inside it, are sampled, and a higher point starts a new climb.
    fn round_the_drift(&self, relation: &dyn Dispersion, summit: Sample) -> Sample {
        const ANGLES: u32 = 6;
        const RADII: [f64; 2] = [1.0, 0.75];
        const GAIN: f64 = 1.002;
        let ([_, dy, dz], [along, ky, kz]) = (&self.setup.grid.cell[..], summit.k) else {
            return summit;
        };
        let radius = (ky / dy).hypot(kz / dz);
        let ring = (0..=ANGLES).flat_map(|step| {
            let (sin, cos) = (FRAC_PI_2 * f64::from(step) / f64::from(ANGLES)).sin_cos();
            RADII.map(|share| {
                [along, share * radius * cos * dy, share * radius * sin * dz].map(fold)
            })
        });
        let samples = self
            .sample_cause(relation, &ring.collect::<Vec<_>>(), summit.cause)
            .into_iter();
        let best = samples.max_by(Sample::compare);
        let higher = best.filter(|best| best.growth() > GAIN * summit.growth());
        higher.map_or(summit, |start| self.long_climb(relation, start))
    }

    /// A climb only creeps up on k = 0 or Nyquist, where many peaks lie.
    fn onto_boundary(&self, relation: &dyn Dispersion, mut sample: Sample) -> Sample {
        for axis in 0..self.setup.dims() {
            let mut k = sample.k;
            k[axis] = (2.0 * k[axis]).round() / 2.0;
            if (k[axis] - sample.k[axis]).abs() < 1e-3 {
                let moved = self.sample_cause(relation, &[k], sample.cause)[0];
                if moved.growth() > sample.growth() * (1.0 - 1e-7) {
                    sample = moved;
                }
            }
        }
        sample
    }

    /// Counts only growth with the cause of `start`. The simplex may leave 0 ≤ k ≤ ½, since growth
    /// is even about both ends.
    pub(super) fn climb(
        &self,
        relation: &dyn Dispersion,
        start: Sample,
        size: [f64; 3],
        steps: usize,
    ) -> Sample {
        let vertex = |at: Wavenumber, found: Sample| Vertex {
            at,
            height: found.growth(),
            found,
        };
        let evaluate = |points: &[Wavenumber]| {
            let folded: Vec<_> = points.iter().map(|k| k.map(fold)).collect();
            let samples = self.sample_cause(relation, &folded, start.cause);
            points
                .iter()
                .zip(samples)
                .map(|(&at, sample)| vertex(at, sample))
                .collect()
        };
        climb(vertex(start.k, start), size, (steps, Cost::AsOne), evaluate).found
    }
}
