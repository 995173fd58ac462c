//! A look at a few hundred wavenumbers: a lower bound on the peaks, for a small part of their cost.

use super::{Sample, Search, best_of_each_cause, graded};
use crate::Peaks;
use crate::lattice::Lattice;
use ncikit_setup::Wavenumber;

/// The samples from which a climb starts.
const STARTS: usize = 3;

/// Where a glance looks, and when it has seen enough.
#[derive(Clone, Copy, Debug)]
pub struct Glance<'a> {
    /// Wavenumbers to try as well, such as the peaks of a like set-up.
    pub hints: &'a [Wavenumber],
    /// Count only the modes that the set-up's periodic box holds.
    pub in_box: bool,
    /// Stop at the first NCI that grows by this much per step.
    pub enough: f64,
}

impl Search<'_> {
    pub fn glance(mut self, glance: Glance) -> Peaks {
        self.lattice = Lattice(match self.setup.dims() {
            1 => [graded(64, 2.0), vec![0.0], vec![0.0]],
            2 => [graded(12, 5.0), graded(12, 5.0), vec![0.0]],
            _ => [graded(8, 8.0), graded(8, 8.0), vec![0.0, 0.15, 0.3, 0.5]],
        });
        let allowed = |mut k: Vec<Wavenumber>| {
            if glance.in_box {
                k.iter_mut().for_each(|k| *k = self.mode_near(*k, [0; 3]));
                k.sort_by_key(|k| k.map(f64::to_bits));
                k.dedup();
            }
            k
        };
        let beams = &self.beams[..self.beams.len().min(3)];
        let resonances = || {
            self.resonances
                .crossings(&self.lattice, beams, true)
                .concat()
        };
        let stages: [&dyn Fn() -> Vec<Wavenumber>; 2] =
            [&|| [glance.hints, &resonances()].concat(), &|| {
                self.lattice.nodes()
            }];
        let mut samples = Vec::new();
        for stage in stages {
            samples.extend(self.sample(&allowed(stage())));
            let is_enough = |s: &Sample| s.cause.is_none() && s.growth() >= glance.enough;
            if samples.iter().any(is_enough) {
                return self.report(best_of_each_cause(samples, 1));
            }
        }
        let mut best = self.distinct(samples, STARTS);
        for start in best.clone() {
            let band = self.lattice.spacing(start.k);
            let band = band.map(|cell| (cell / 2.0).min(start.growth() / 4.0));
            if glance.in_box {
                let around = (0..27).map(|n| [n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1]);
                let around = around.map(|offset| self.mode_near(start.k, offset));
                best.extend(self.sample(&allowed(around.collect())));
            } else if start.cause.is_none() {
                best.push(self.climb(start, band, 10 * self.setup.dims()));
            }
        }
        self.report(best)
    }
}
