//! A look at a few hundred wavenumbers: a lower bound on the peaks, for a small part of their cost.

use super::{Grading, Sample, Search, best_of_each_cause, fastest_nci};
use crate::{Dispersion, Peaks};
use ncikit_setup::Wavenumber;

/// The samples from which a climb starts.
const STARTS: usize = 3;
/// The beam modes of each drift whose resonances are followed.
const BEAMS: usize = 3;
/// The lattice in 1D, 2D and 3D.
#[rustfmt::skip]
const LATTICE: [Grading; 3] = [
    Grading { intervals: 64, ratio: 2.0 },
    Grading { intervals: 12, ratio: 4.0 },
    Grading { intervals: 8, ratio: 6.0 },
];

/// The same for a close glance.
#[rustfmt::skip]
const CLOSE_LATTICE: [Grading; 3] = [
    Grading { intervals: 128, ratio: 1.5 },
    Grading { intervals: 16, ratio: 2.5 },
    Grading { intervals: 8, ratio: 4.0 },
];

/// Where a glance looks, and when it has seen enough.
#[derive(Clone, Copy, Debug)]
pub struct Glance<'a> {
    /// Wavenumbers to try as well, such as the peaks of a like set-up.
    pub hints: &'a [Wavenumber],
    /// Count only the modes that the set-up's periodic box holds.
    pub in_box: bool,
    /// Stop at the first NCI that grows by this much per step.
    pub enough: f64,
    /// Also look wherever any two modes meet. That takes a few times as long, and finds the thin bands
    /// and the islands that are left in a scheme which has been cured of its strong ones.
    pub is_close: bool,
}

impl Glance<'_> {
    /// Over all k, to the end.
    pub const ANYWHERE: Self = Self {
        hints: &[],
        in_box: false,
        enough: f64::INFINITY,
        is_close: false,
    };
}

impl Search<'_> {
    pub fn glance(mut self, glance: Glance) -> Peaks {
        let dims = self.setup.dims();
        self.lattice = self.graded([LATTICE[dims - 1]; 3]);
        if dims == 3 {
            self.lattice.0[2] = vec![0.0, 0.15, 0.3, 0.5];
        }
        let mut relation = self
            .scout
            .map_or(self.relation, |scout| scout as &dyn Dispersion);
        let allowed = |mut k: Vec<Wavenumber>| {
            if glance.in_box {
                k.iter_mut().for_each(|k| *k = self.mode_near(*k, [0; 3]));
                k.sort_by_key(|k| k.map(f64::to_bits));
                k.dedup();
            }
            k
        };
        let resonances = || self.strongest_resonances(BEAMS, &self.lattice);
        let stages: [&dyn Fn() -> Vec<Wavenumber>; 2] =
            [&|| [glance.hints, &resonances()].concat(), &|| {
                self.lattice.nodes()
            }];
        let mut samples = Vec::new();
        for stage in stages {
            samples.extend(self.sample(relation, &allowed(stage())));
            let is_enough = |s: &Sample| s.cause.is_none() && s.growth() >= glance.enough;
            if samples.iter().any(is_enough) {
                return self.report(best_of_each_cause(samples, 1));
            }
        }
        if glance.is_close {
            relation = self.relation;
            let lattice = self.graded([CLOSE_LATTICE[dims - 1]; 3]);
            for family in self.resonances(&lattice, fastest_nci(&samples) / 4.0) {
                let points = allowed(self.promising(family, fastest_nci(&samples)));
                samples.extend(self.sample(relation, &points));
                if fastest_nci(&samples) >= glance.enough {
                    return self.report(best_of_each_cause(samples, 1));
                }
            }
        }
        let mut best = super::distinct(&self.lattice, samples, STARTS);
        for start in best.clone() {
            if glance.in_box {
                let around = (0..27).map(|n| [n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1]);
                let around = around.map(|offset| self.mode_near(start.k, offset));
                best.extend(self.sample(relation, &allowed(around.collect())));
            } else if start.cause.is_none() {
                best.push(self.climb(relation, start, self.band(&start), 10 * dims));
            }
        }
        self.report(best)
    }
}
