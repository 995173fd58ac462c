//! The fastest of the modes that a periodic box holds.

use super::{FINALISTS, Sample, Search, best_of_each_cause};
use crate::Peaks;
use crate::lattice::Lattice;
use ncikit_setup::Wavenumber;
use rayon::prelude::*;
use std::array::from_fn;

/// A box with no more modes than this has them all tried.
const EVERY_MODE: f64 = 70_000.0;
/// In a larger one, the resonances are followed on a lattice of about this many of its modes.
const FOLLOWED: f64 = 200_000.0;
/// Then every mode is tried this far round the best ones, in 1D, 2D and 3D.
const REACH: [i64; 3] = [256, 16, 4];

impl Search<'_> {
    /// `continuous` are the peaks over all k.
    pub fn box_peaks(&self, continuous: impl FnOnce() -> Peaks) -> Peaks {
        let highest = self.highest_modes();
        if highest.iter().map(|n| n + 1.0).product::<f64>() <= EVERY_MODE {
            return self.report(self.sample(&self.box_lattice(f64::INFINITY).nodes()));
        }
        let continuous = continuous();
        let peaks = || {
            continuous
                .nci
                .iter()
                .chain(continuous.other.iter().map(|(_, peak)| peak))
        };
        let mut samples = self.sample(&self.box_lattice(EVERY_MODE / 4.0).nodes());
        samples.extend(peaks().flat_map(|peak| self.sample(&self.modes_around(peak.k).nodes())));

        // A band thinner than the modes' spacing grows wherever it happens to pass near one.
        let reached = samples
            .iter()
            .filter(|sample| sample.cause.is_none())
            .map(Sample::growth)
            .fold(0.0, f64::max);
        let can_win = |alias: i64| {
            peaks()
                .any(|peak| peak.beam.alias == alias && peak.root.growth_per_step > reached * 1.002)
        };
        let beams: Vec<_> = self
            .beams
            .iter()
            .filter(|beam| can_win(beam.alias))
            .copied()
            .collect();
        if peaks().any(|peak| peak.root.growth_per_step > reached * 1.002) {
            let crossings = self
                .resonances
                .crossings(&self.box_lattice(FOLLOWED), &beams, true);
            let nearest: Vec<Wavenumber> = crossings
                .into_iter()
                .flatten()
                .map(|k| self.mode_near(k, [0; 3]))
                .collect();
            samples.extend(self.sample(&nearest));
        }

        let mut summits = self.distinct(samples, 2 * FINALISTS);
        let finalists = best_of_each_cause(summits.clone(), FINALISTS);
        summits.par_extend(finalists.into_par_iter().map(|start| self.walk(start)));
        self.report(summits)
    }

    /// Moves to the fastest mode nearby until there is none faster.
    fn walk(&self, mut best: Sample) -> Sample {
        for _ in 0..4 {
            let nearby = self.sample(&self.modes_around(best.k).nodes());
            let faster = nearby.into_iter().filter(|sample| {
                sample.cause == best.cause && sample.growth() > best.growth() * (1.0 + 1e-6)
            });
            match faster.max_by(|a, b| a.growth().total_cmp(&b.growth())) {
                Some(sample) => best = sample,
                None => break,
            }
        }
        best
    }

    fn cells(&self, axis: usize) -> f64 {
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
    pub(super) fn mode_near(&self, k: Wavenumber, offset: [i64; 3]) -> Wavenumber {
        let highest = self.highest_modes();
        from_fn(|axis| {
            ((k[axis] * self.cells(axis)).round() + offset[axis] as f64).clamp(0.0, highest[axis])
                / self.cells(axis)
        })
    }

    fn modes_around(&self, k: Wavenumber) -> Lattice {
        let reach = REACH[self.setup.dims() - 1];
        Lattice(from_fn(|axis| {
            let mut nodes: Vec<f64> = (-reach..=reach)
                .map(|offset| self.mode_near(k, [offset; 3])[axis])
                .collect();
            nodes.dedup();
            nodes
        }))
    }

    /// At most `budget` of the box's modes, evenly spread. The axes with few modes keep them all.
    fn box_lattice(&self, mut budget: f64) -> Lattice {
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
