//! The fastest of the modes that a periodic box holds.

use super::{CLIMBS, KineticSearch, LATTICE, NEGLIGIBLE, TRIED, of_cause};
use crate::Peaks;
use crate::kinetic::Effort;
use crate::lattice::Lattice;
use crate::search::{best_of_each_cause, distinct, fastest_nci};
use ncikit_setup::Wavenumber;
use std::array::from_fn;

/// A box with no more modes than this has them all tried, if none is near the peak.
const EVERY_MODE: usize = 1200;
/// In a larger one, the resonances are followed on about this many of its modes, and so many points
/// of each are tried.
const FOLLOWED: f64 = 20_000.0;
const POINTS: usize = 120;
/// A mode within this share of the peak over all k ends the search.
const NEAR_ENOUGH: f64 = 0.01;
/// A sketched mode within this share of the best one could lead.
const RIVAL: f64 = 0.15;

impl KineticSearch<'_> {
    /// `continuous` are the peaks over all k.
    pub fn box_peaks(mut self, continuous: &Peaks) -> Peaks {
        self.lay_lattice(LATTICE[0]);
        let peak = continuous.growth(None);
        for (cause, own) in continuous.all() {
            // Growth that is not NCI may be far slower.
            let floor = if cause.is_some() {
                self.floor.min(own.root.growth_per_step / 10.0)
            } else {
                self.floor.max(0.03 * peak)
            };
            let found = self
                .modes_around(own.k)
                .into_iter()
                .flat_map(|k| self.solve(k, floor, Effort::Survey));
            let found = best_of_each_cause(found.collect(), 2);
            self.seen.extend(found);
        }
        self.walk_from_the_best(CLIMBS);
        if fastest_nci(&self.confirmed) >= peak * (1.0 - NEAR_ENOUGH) {
            return self.report();
        }
        // A band thinner than the modes' spacing grows wherever it happens to pass near one.
        self.floor = self.floor.max((1.0 - RIVAL) * fastest_nci(&self.confirmed));
        let few = self.box_lattice(EVERY_MODE as f64);
        let has_all = few.counts() == self.box_lattice(EVERY_MODE as f64 * 2.0).counts();
        self.survey_from(peak, |search| {
            if has_all {
                return search.look_at(few.nodes());
            }
            for points in search.resonances(&search.box_lattice(FOLLOWED), POINTS) {
                let points = search.promising(points).into_iter();
                search.look_at(points.map(|k| search.mode_near(k, [0; 3])).collect());
            }
            let nodes = search
                .lattice
                .nodes()
                .into_iter()
                .chain(search.towards_nyquist());
            search.look_at(nodes.map(|k| search.mode_near(k, [0; 3])).collect());
        });
        self.walk_from_the_best(CLIMBS);
        self.report()
    }

    /// From each of the best samples, moves to the fastest mode nearby until there is none faster.
    pub(super) fn walk_from_the_best(&mut self, most: usize) {
        const MOST_STEPS: usize = 4;
        for mut best in distinct(&self.lattice, self.seen.clone(), most) {
            for _ in 0..MOST_STEPS {
                if best.growth() < NEGLIGIBLE * self.leading(best.cause) {
                    break;
                }
                let near = self
                    .modes_around(best.k)
                    .into_iter()
                    .filter(|&k| k != best.k);
                let near: Vec<_> = near
                    .flat_map(|k| self.solve(k, (1.0 - RIVAL) * best.growth(), Effort::Survey))
                    .collect();
                self.seen.extend(&near);
                let next = of_cause(near, best);
                if next.growth() <= best.growth() {
                    break;
                }
                best = next;
            }
        }
        // The sketch is off by about as much at neighbouring modes, so the best of each band is enough.
        let mut rivals = best_of_each_cause(self.seen.clone(), 2);
        rivals.extend(distinct(&self.lattice, self.seen.clone(), TRIED));
        for rival in rivals {
            if rival.growth() > (1.0 - RIVAL) * self.leading(rival.cause) {
                self.confirm(rival);
            }
        }
    }

    /// The mode nearest to k, moved by `offset` modes.
    pub(super) fn mode_near(&self, k: Wavenumber, offset: [i64; 3]) -> Wavenumber {
        let number = |axis: usize| {
            let (cells, number) = (
                self.cold.cells(axis),
                (k[axis] * self.cold.cells(axis)).round() + offset[axis] as f64,
            );
            (number - cells * (number / cells).round()) / cells
        };
        self.proper(from_fn(number))
    }

    fn modes_around(&self, k: Wavenumber) -> Vec<Wavenumber> {
        let offsets = (0..27).map(|n| [n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1]);
        let mut modes: Vec<_> = offsets.map(|offset| self.mode_near(k, offset)).collect();
        modes.sort_by_key(|k| k.map(f64::to_bits));
        modes.dedup();
        modes
    }

    /// At most `budget` of the box's modes, evenly spread.
    fn box_lattice(&self, budget: f64) -> Lattice {
        let is_signed = self.kinetic.symmetry.is_signed;
        let copies = is_signed
            .iter()
            .map(|&is_signed| if is_signed { 2.0 } else { 1.0 })
            .product::<f64>();
        self.cold
            .box_lattice(budget / copies)
            .with_negatives(is_signed)
    }
}
