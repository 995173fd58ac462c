//! The strongest modes of a warm or magnetised plasma, whose relation is costly.
//!
//! A survey's sketch is solved at the cold plasma's peaks, along each resonance and on a coarse
//! lattice. The best samples are climbed. Only what the refined relation confirms is reported, or
//! raises the floor under which nothing is looked for.

mod box_modes;
mod cause;
mod resonance;

use super::{
    Glance, Grading, Sample, Search, best_of_each_cause, clear_of_nyquist, distinct, fastest_nci,
};
use crate::kinetic::{Continuum, Effort, Kinetic, Wanted};
use crate::lattice::Lattice;
use crate::simplex::{Cost, Vertex, climb};
use crate::{Other, Peaks, Root};
use ncikit_setup::{Setup, Wavenumber};
use rayon::prelude::*;
use std::array::from_fn;

/// The lattice in 1D, 2D and 3D, of a whole search and of a glance.
#[rustfmt::skip]
const LATTICE: [[Grading; 3]; 2] = [
    [Grading { intervals: 48, ratio: 1.4 }, Grading { intervals: 12, ratio: 3.0 }, Grading { intervals: 6, ratio: 4.0 }],
    [Grading { intervals: 16, ratio: 3.0 }, Grading { intervals: 5, ratio: 6.0 }, Grading { intervals: 3, ratio: 8.0 }],
];
/// Growth under this share of the strongest NCI's is not looked for.
const NEGLIGIBLE: f64 = 0.3;
/// The samples that are climbed, and the most that are tried for that.
const CLIMBS: usize = 5;
const TRIED: usize = 24;
/// Where the sketch's growth is within this share of the relation's, so is the place of its summit.
const SKETCH_AGREES: f64 = 0.05;

pub struct KineticSearch<'a> {
    setup: &'a Setup,
    kinetic: &'a Kinetic,
    /// Of the same plasma, cold and unmagnetised.
    cold: Search<'a>,

    continuum: &'a Continuum,
    /// With both signs on the axes that need them.
    lattice: Lattice,
    /// Slower growth than this, per step, is not looked for.
    floor: f64,
    /// What the survey has seen.
    seen: Vec<Sample>,
    /// The places that the refined relation has been solved at, and what grows there.
    tried: Vec<Wavenumber>,
    confirmed: Vec<Sample>,
}

impl<'a> KineticSearch<'a> {
    pub fn new(
        setup: &'a Setup,
        kinetic: &'a Kinetic,
        cold: Search<'a>,
        continuum: &'a Continuum,
    ) -> Self {
        Self {
            setup,
            kinetic,
            cold,
            continuum,
            lattice: Lattice(Default::default()),
            floor: kinetic.resolution,
            seen: Vec::new(),
            tried: Vec::new(),
            confirmed: Vec::new(),
        }
    }

    fn lay_lattice(&mut self, gradings: [Grading; 3]) {
        let mut lattice = self.cold.graded([gradings[self.setup.dims() - 1]; 3]);
        let skin = self.setup.proper_frequency() / std::f64::consts::TAU;
        for (axis, nodes) in lattice.0.iter_mut().enumerate().take(self.setup.dims()) {
            // Far below the plasma's own scale, and next to Nyquist, only the cold search's bands lie.
            let least = (0.2 * skin * self.setup.grid.cell[axis]).min(0.02);
            let last = nodes[nodes.len() - 2];
            nodes.retain(|&k| k == 0.0 || k >= least && k != last);
        }
        self.lattice = lattice.with_negatives(self.kinetic.symmetry.is_signed);
    }

    /// The peaks over continuous k. `hints` are wavenumbers at which a like plasma grows, and `expected`
    /// is the growth per step there.
    pub fn peaks(mut self, hints: &[Wavenumber], expected: f64) -> Peaks {
        self.lay_lattice(LATTICE[0]);
        self.survey_from(expected, |search| {
            search.look_at(search.images(hints));
            for points in
                search.resonances(&search.lattice, resonance::POINTS[search.setup.dims() - 1])
            {
                search.look_at(search.promising(points));
            }
            search.look_at(search.lattice.nodes());
            search.look_at(search.towards_nyquist());
        });
        // The growth that is not NCI may be far slower.
        for &k in hints.iter().filter(|_| !self.continuum.is_in_equilibrium) {
            let samples = self.solve(k, self.floor / 30.0, Effort::Survey);
            self.seen
                .extend(samples.into_iter().filter(|sample| sample.cause.is_some()));
        }
        self.climb_the_best(CLIMBS);
        self.report()
    }

    /// Slow roots are the costly ones. So a `survey` first looks only for what is near the `expected`
    /// growth per step, and again for all the rest if there is none.
    fn survey_from(&mut self, expected: f64, survey: impl Fn(&mut Self)) {
        let least = self.floor;
        self.floor = least.max(0.05 * expected);
        let is_high = self.floor > 3.0 * least;
        let first = self.floor;
        survey(self);
        if is_high && fastest_nci(&self.confirmed) < 1.5 * first {
            self.floor = least.max(NEGLIGIBLE * fastest_nci(&self.confirmed));
            self.tried.clear();
            survey(self);
        }
    }

    /// The `peaks`, and those that a climb from the `starts` reaches.
    pub fn raised(mut self, peaks: &Peaks, starts: &Peaks) -> Peaks {
        self.lay_lattice(LATTICE[0]);
        self.seen.extend(super::samples_of(starts));
        self.climb_the_best(2);
        self.confirmed
            .extend(super::samples_of(peaks).chain(super::samples_of(starts)));
        self.report()
    }

    /// A lower bound on the peaks.
    pub fn glance(mut self, glance: Glance) -> Peaks {
        self.lay_lattice(LATTICE[1]);
        if glance.enough.is_finite() {
            self.floor = self.floor.max(NEGLIGIBLE * glance.enough);
        }
        let resonances =
            || self.resonances(&self.lattice, resonance::POINTS[self.setup.dims() - 1] / 2);
        let mut stages = vec![self.images(glance.hints)];
        stages.extend(
            resonances()
                .into_iter()
                .take(3)
                .map(|points| self.promising(points)),
        );
        stages.extend([self.lattice.nodes(), self.towards_nyquist()]);
        for mut points in stages {
            if glance.in_box {
                points
                    .iter_mut()
                    .for_each(|k| *k = self.mode_near(*k, [0; 3]));
            }
            self.look_at(points);
            if fastest_nci(&self.confirmed) >= glance.enough {
                return self.report();
            }
        }
        if glance.in_box {
            self.walk_from_the_best(1)
        } else {
            self.climb_the_best(1)
        }
        self.report()
    }

    fn is_crowded(&self) -> bool {
        self.kinetic.populations.len() > crate::MAX_DRIFTS
    }

    /// Each wavenumber with every sign that matters.
    fn images(&self, hints: &[Wavenumber]) -> Vec<Wavenumber> {
        let all = hints.iter().flat_map(|&k| self.kinetic.symmetry.images(k));
        all.collect()
    }

    /// Folded, and clear of where the growth has no bound.
    fn proper(&self, k: Wavenumber) -> Wavenumber {
        let k = self.kinetic.symmetry.folded(k);
        let clear = clear_of_nyquist(self.setup, k.map(f64::abs));
        from_fn(|axis| if clear[axis] == 0.5 { 0.5 } else { k[axis] })
    }

    /// The fastest growth of each cause at one wavenumber.
    fn solve(&self, k: Wavenumber, floor: f64, effort: Effort) -> Vec<Sample> {
        let k = self.proper(k);
        // Many streams have a slow root for each pair of them.
        let mut floor = floor;
        if self.is_crowded() {
            let roots = self.kinetic.solve(k, floor, Wanted::Fastest, effort).roots;
            let Some(fastest) = roots.first() else {
                return Vec::new();
            };
            floor = floor.max(fastest.growth_per_step / 2.0);
        }
        let sorted = |wanted| {
            let solution = self.kinetic.solve(k, floor, wanted, effort);
            let samples = best_of_each_cause(self.sorted_by_cause(k, &solution.roots, effort), 1);
            let is_whole = |root: &Root| samples.iter().any(|sample| sample.root == *root);
            (solution.roots.iter().all(is_whole), samples)
        };
        // The NCI may lie under physical growth, or under a false root.
        let fastest = self
            .continuum
            .is_in_equilibrium
            .then(|| sorted(Wanted::Fastest));
        fastest
            .filter(|found| found.0)
            .unwrap_or_else(|| sorted(Wanted::All))
            .1
    }

    /// The roots at k that are no quadrature's error, fastest first.
    pub fn true_roots(
        &self,
        k: Wavenumber,
        floor: f64,
        wanted: Wanted,
        effort: Effort,
    ) -> Vec<Root> {
        let solve = |wanted| self.kinetic.solve(k, floor, wanted, effort).roots;
        let kept = |roots: &[Root]| -> Vec<Root> {
            self.sorted_by_cause(k, roots, effort)
                .iter()
                .map(|sample| sample.root)
                .collect()
        };
        let roots = solve(wanted);
        if !self.continuum.is_in_equilibrium || kept(&roots) == roots {
            return roots;
        }
        let mut roots = kept(&solve(Wanted::All));
        roots.sort_by(|a, b| b.growth_per_step.total_cmp(&a.growth_per_step));
        roots
    }

    /// Surveys these wavenumbers, and raises the floor if the refined relation confirms a new leader.
    fn look_at(&mut self, mut k: Vec<Wavenumber>) {
        k.iter_mut().for_each(|k| *k = self.proper(*k));
        k.sort_by_key(|k| k.map(f64::to_bits));
        k.dedup();
        let solve = |&k: &Wavenumber| self.solve(k, self.floor, Effort::Survey);
        let found: Vec<Sample> = k.par_iter().flat_map_iter(solve).collect();
        let leader = best_of_each_cause(found.clone(), 1)
            .into_iter()
            .find(|sample| sample.cause.is_none());
        if let Some(leader) =
            leader.filter(|leader| leader.growth() > 1.5 * fastest_nci(&self.confirmed))
        {
            self.confirm(leader);
        }
        self.seen.extend(found);
    }

    /// The refined growth of a sample's cause at its wavenumber.
    fn confirm(&mut self, sample: Sample) -> Sample {
        if !self.tried.contains(&sample.k) || sample.cause.is_some() {
            self.tried.push(sample.k);
            let floor = self
                .floor
                .min(sample.growth() / 2.0)
                .max(sample.growth() / 20.0);
            self.confirmed
                .extend(self.solve(sample.k, floor, Effort::Refined));
            self.floor = self.floor.max(NEGLIGIBLE * fastest_nci(&self.confirmed));
        }
        of_cause(
            self.confirmed
                .iter()
                .copied()
                .filter(|own| own.k == sample.k),
            sample,
        )
    }

    /// The best that has been confirmed of a cause.
    fn leading(&self, cause: Option<Other>) -> f64 {
        let own = self.confirmed.iter().filter(|sample| sample.cause == cause);
        own.map(Sample::growth).fold(0.0, f64::max)
    }

    fn climb_the_best(&mut self, most: usize) {
        let (dims, mut climbs) = (self.setup.dims(), [0; 4]);
        for start in distinct(&self.lattice, self.seen.clone(), TRIED) {
            let (leading, count) = (
                self.leading(start.cause),
                &mut climbs[usize::from(start.kind())],
            );
            let room = if start.cause.is_none() {
                most
            } else {
                most.div_ceil(3)
            };
            if *count >= room || start.growth() < NEGLIGIBLE * leading {
                continue;
            }
            // Where nothing has been confirmed to be as fast, the sketch's root may be false.
            if start.growth() > 1.5 * leading && self.confirm(start).growth() == 0.0 {
                continue;
            }
            *count += 1;
            let mut summit = self.climb(start, Effort::Survey, 12 * dims);
            if summit.growth() > 0.9 * leading {
                summit = self.onto_boundary(self.climb(summit, Effort::Survey, 12 * dims));
            }
            if summit.growth() < 0.5 * leading {
                continue;
            }
            let own = self.confirm(summit);
            let is_level = (own.growth() / summit.growth() - 1.0).abs() < SKETCH_AGREES;
            let own = if own.growth() > 0.0 {
                own
            } else {
                self.confirm(start)
            };
            if !is_level && own.growth() > 0.8 * self.leading(start.cause) {
                let summit = self.climb(own, Effort::Refined, 6 * dims);
                self.confirmed.push(summit);
            }
        }
    }

    /// Counts only growth with the cause of `start`.
    fn climb(&self, start: Sample, effort: Effort, steps: usize) -> Sample {
        // A band is as wide as its growth or its Doppler width, whichever is more.
        let wavenumber = self.kinetic.shapes.wavenumber(start.k, [0; 3]);
        let widths = self
            .kinetic
            .populations
            .iter()
            .map(|own| own.momenta.doppler_width(wavenumber));
        let width = widths.fold(f64::INFINITY, f64::min).hypot(start.growth());
        let turn = (2.0 * self.setup.dt / self.setup.grid.smallest_cell()).min(1.0);
        let size = self
            .lattice
            .spacing(start.k)
            .map(|cell| (cell / 3.0).min(width / 4.0 / turn));
        let to_nyquist = start.k.map(|k| 0.5 - k.abs());
        let size = from_fn(|axis| match to_nyquist[axis] {
            0.0 => size[axis],
            distance => size[axis].min(distance / 2.0),
        });
        let vertex = |at: Wavenumber, found: Sample| Vertex {
            at,
            height: found.growth(),
            found,
        };
        let at = |&at: &Wavenumber| {
            vertex(
                at,
                of_cause(self.solve(at, 0.5 * start.growth(), effort), start),
            )
        };
        climb(
            vertex(start.k, start),
            size,
            (steps, Cost::Each),
            |points| points.iter().map(at).collect(),
        )
        .found
    }

    /// A climb only creeps up on k = 0 or Nyquist, where many peaks lie.
    fn onto_boundary(&self, sample: Sample) -> Sample {
        let snapped = |k: f64| {
            Some((2.0 * k).round() / 2.0)
                .filter(|end| (end - k).abs() < 3e-3)
                .unwrap_or(k)
        };
        let moved = of_cause(
            self.solve(sample.k.map(snapped), 0.5 * sample.growth(), Effort::Survey),
            sample,
        );
        if moved.growth() > sample.growth() * (1.0 - 1e-4) {
            moved
        } else {
            sample
        }
    }

    fn report(&self) -> Peaks {
        let samples = distinct(&self.lattice, self.confirmed.clone(), 2 * CLIMBS);
        let mut peaks = super::listed(samples, |sample| self.describe(sample.k, sample.root));
        if let Some(peak) = peaks
            .nci
            .first()
            .filter(|_| self.kinetic.may_be_uncertain())
        {
            let floor = peak.root.growth_per_step / 2.0;
            peaks.uncertainty = self
                .kinetic
                .solve(peak.k, floor, Wanted::Fastest, Effort::Refined)
                .uncertainty;
        }
        peaks
    }
}

/// The sample with the cause of `like`, or `like` without its growth.
fn of_cause(samples: impl IntoIterator<Item = Sample>, like: Sample) -> Sample {
    let own = samples
        .into_iter()
        .filter(|sample| sample.cause == like.cause);
    own.max_by(|a, b| a.growth().total_cmp(&b.growth()))
        .unwrap_or(Sample {
            root: Root::STABLE,
            ..like
        })
}
