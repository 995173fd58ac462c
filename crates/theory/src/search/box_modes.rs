//! The fastest of the modes that a periodic box holds.

use super::{FINALISTS, Sample, Search, best_of_each_cause, fastest_nci};
use crate::lattice::Lattice;
use crate::{Peak, Peaks};
use ncikit_setup::Wavenumber;
use rayon::prelude::*;
use std::array::from_fn;

/// A box with no more modes than this has them all tried.
const EVERY_MODE: f64 = 70_000.0;
/// The same for a relation that is so costly that it has a scout.
const EVERY_COSTLY_MODE: f64 = 300.0;
/// A scout of more beam modes than this tries fewer. The cost goes as the square of their number.
const USUAL_BEAMS: f64 = 9.0;
/// A mode within this share of the peak over all k ends the search.
const NEAR_ENOUGH: f64 = 0.002;
/// In a larger one, the resonances are followed on a lattice of about this many of its modes.
const FOLLOWED: f64 = 200_000.0;
/// Then every mode is tried this far round the best ones, in 1D, 2D and 3D.
const REACH: [i64; 3] = [256, 16, 4];

impl Search<'_> {
    /// `continuous` are the peaks over all k.
    pub fn box_peaks(self, continuous: impl FnOnce() -> Peaks) -> Peaks {
        let mut search = self.fine();
        search.raise_floor(&search.box_lattice(EVERY_MODE / 200.0).nodes());
        let modes: f64 = search.highest_modes().iter().map(|n| n + 1.0).product();
        let affordable = search.scout.map_or(EVERY_MODE, |_| EVERY_COSTLY_MODE);
        if modes <= affordable {
            let all = search.box_lattice(f64::INFINITY).nodes();
            return search.report(search.sample(search.relation, &all));
        }
        let scouted = search.scout.map_or(0.0, |scout| {
            EVERY_MODE
                / (scout.beams().poles.len() as f64 / USUAL_BEAMS)
                    .powi(2)
                    .max(1.0)
        });
        search.large_box_peaks(&continuous(), modes <= scouted)
    }

    /// With `scouts_all`, the scout tries every mode.
    fn large_box_peaks(&self, continuous: &Peaks, scouts_all: bool) -> Peaks {
        let budget = match self.scout {
            _ if scouts_all => f64::INFINITY,
            Some(_) => EVERY_MODE / 16.0,
            None => EVERY_MODE / 4.0,
        };
        let mut samples = self.survey(&self.box_lattice(budget), 2 * FINALISTS);
        let reach = if scouts_all {
            1
        } else {
            REACH[self.setup.dims() - 1]
        };
        for (_, peak) in continuous.all() {
            if peak.root.growth_per_step > fastest_nci(&samples) || !continuous.nci.contains(peak) {
                samples.extend(self.fastest_around(peak.k, reach));
            }
        }

        // A band thinner than the modes' spacing grows wherever it happens to pass near one. Where the
        // modes fall far short of the peak, any band could lead, listed or not.
        let reached = fastest_nci(&samples);
        let (strong, weak) = self.strong_and_weak_beams();
        let could_lead = |&beam: &usize| {
            let leads = |peak: &Peak| {
                peak.beam.alias == self.beams[beam].alias
                    && peak.root.growth_per_step > reached * (1.0 + NEAR_ENOUGH)
            };
            continuous.nci.iter().any(leads) || continuous.growth(None) > 2.0 * reached
        };
        let unseen = strong.into_iter().filter(|_| !scouts_all).chain(weak);
        let beams: Vec<usize> = unseen.filter(could_lead).collect();
        for mut family in self.resonances_of(&beams, &self.box_lattice(FOLLOWED), reached) {
            family
                .points
                .iter_mut()
                .for_each(|k| *k = self.mode_near(*k, [0; 3]));
            let points = self.promising(family, 2.0 * fastest_nci(&samples));
            samples.extend(self.sample(self.relation, &points));
        }

        let mut summits = super::distinct(&self.lattice, samples, 2 * FINALISTS);
        let finalists = best_of_each_cause(
            summits.clone(),
            if self.scout.is_some() { 2 } else { FINALISTS },
        );
        summits.par_extend(
            finalists
                .into_par_iter()
                .map(|start| self.walk(start, reach)),
        );
        self.report(summits)
    }

    /// Of each cause, the fastest mode within `reach` modes of k.
    fn fastest_around(&self, k: Wavenumber, reach: i64) -> Vec<Sample> {
        let modes = self.modes_around(k, reach);
        match reach {
            1 => best_of_each_cause(self.sample(self.relation, &modes.nodes()), 1),
            _ => best_of_each_cause(self.survey(&modes, 3), 1),
        }
    }

    /// Moves to the fastest mode nearby until there is none faster.
    fn walk(&self, mut best: Sample, reach: i64) -> Sample {
        for _ in 0..4 {
            let is_faster = |sample: &Sample| {
                sample.cause == best.cause && sample.growth() > best.growth() * (1.0 + 1e-6)
            };
            match self
                .fastest_around(best.k, reach)
                .into_iter()
                .find(is_faster)
            {
                Some(sample) => best = sample,
                None => break,
            }
        }
        best
    }

    pub(super) fn cells(&self, axis: usize) -> f64 {
        self.setup
            .grid
            .cells
            .get(axis)
            .map_or(1.0, |&cells| cells as f64)
    }

    /// The highest mode number on each axis.
    fn highest_modes(&self) -> [f64; 3] {
        from_fn(|axis| (self.cells(axis) / 2.0).floor())
    }

    /// The mode nearest to k, moved by `offset` modes.
    pub(crate) fn mode_near(&self, k: Wavenumber, offset: [i64; 3]) -> Wavenumber {
        let highest = self.highest_modes();
        from_fn(|axis| {
            ((k[axis] * self.cells(axis)).round() + offset[axis] as f64).clamp(0.0, highest[axis])
                / self.cells(axis)
        })
    }

    fn modes_around(&self, k: Wavenumber, reach: i64) -> Lattice {
        Lattice(from_fn(|axis| {
            let mut nodes: Vec<f64> = (-reach..=reach)
                .map(|offset| self.mode_near(k, [offset; 3])[axis])
                .collect();
            nodes.dedup();
            nodes
        }))
    }

    /// At most `budget` of the box's modes, evenly spread. The axes with few modes keep them all.
    pub(super) fn box_lattice(&self, mut budget: f64) -> Lattice {
        let highest = self.highest_modes();
        let mut axes = [0, 1, 2];
        axes.sort_by(|&a, &b| highest[a].total_cmp(&highest[b]));
        let mut lattice = Lattice(Default::default());
        for (done, axis) in axes.into_iter().enumerate() {
            let count = (budget.powf(1.0 / (3 - done) as f64) + 1e-6)
                .floor()
                .min(highest[axis] + 1.0);
            budget /= count;
            let mode = |index: usize| {
                (index as f64 * highest[axis] / (count - 1.0).max(1.0)).round() / self.cells(axis)
            };
            lattice.0[axis] = (0..count as usize).map(mode).collect();
        }
        lattice
    }
}
