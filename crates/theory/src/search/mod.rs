//! Finds the strongest modes, although their bands are far thinner than any grid.
//!
//! A lattice that resolves the filters and the plasma's own scales finds the broad growth. A thin
//! band needs two modes of one frequency, so the growth is also sampled wherever a beam mode meets
//! any other mode on the lattice's lines. Climbs from the best samples then reach the peaks.

mod bands;
mod box_modes;
mod cause;
mod climb;
mod collision;
mod glance;
mod grading;
mod kinetic;
mod light;
mod resonance;
mod zeros;

use crate::continuum::Continuum;
use crate::lattice::Lattice;
use crate::modes::BeamMode;
use crate::{Dispersion, Exact, Other, Peak, Peaks, Root};
pub(crate) use bands::crest;
pub use glance::Glance;
use grading::Grading;
pub use kinetic::KineticSearch;
use light::Light;
use ncikit_setup::{Drift, Order, Setup, Solver, Wavenumber};
use rayon::prelude::*;
use resonance::Family;
use std::array::from_fn;

/// The lattice in 1D, 2D and 3D.
#[rustfmt::skip]
const LATTICE: [Grading; 3] = [
    Grading { intervals: 1024, ratio: 1.05 },
    Grading { intervals: 56, ratio: 1.35 },
    Grading { intervals: 18, ratio: 2.0 },
];
/// Where there is a scout, the whole relation is solved on every so many of those nodes.
const THINNING: [usize; 3] = [12, 6, 4];
/// And on about this many points of each resonance that the scout lacks.
const POINTS_PER_WEAK_BEAM: [usize; 3] = [16, 12, 24];
/// Growth under this share of the strongest NCI's is not reported.
const NEGLIGIBLE: f64 = 0.01;
/// The samples of each cause that get a short climb, and those of them that get the long ones.
const STARTS: usize = 24;
const FINALISTS: usize = 6;

/// A growing root at one wavenumber, or the part of its growth that has one cause.
#[derive(Clone, Copy, Debug)]
struct Sample {
    k: Wavenumber,
    root: Root,
    cause: Option<Other>,
}

impl Sample {
    fn growth(&self) -> f64 {
        self.root.growth_per_step
    }

    /// By growth. Mirror images differ in its last digits only, which are not the same on every
    /// processor, so there the lower k₂ wins.
    fn compare(&self, other: &Self) -> std::cmp::Ordering {
        let digits = |sample: &Self| f64::from_bits(sample.growth().to_bits() >> 26 << 26);
        (digits(self).total_cmp(&digits(other))).then(other.k[1].total_cmp(&self.k[1]))
    }

    /// A number from 0 to 3 for each cause.
    fn kind(&self) -> u8 {
        self.cause.map_or(0, |other| other as u8 + 1)
    }
}

fn samples_of(peaks: &Peaks) -> impl Iterator<Item = Sample> {
    peaks.all().map(|(cause, peak)| Sample {
        k: peak.k,
        root: peak.root,
        cause,
    })
}

fn fastest_nci(samples: &[Sample]) -> f64 {
    let nci = samples.iter().filter(|sample| sample.cause.is_none());
    nci.map(Sample::growth).fold(0.0, f64::max)
}

fn sort_fastest_first(samples: &mut [Sample]) {
    samples.sort_by(|a, b| b.compare(a));
}

pub struct Search<'a> {
    setup: &'a Setup,
    relation: &'a dyn Dispersion,
    /// The same relation, if it is the exact one.
    exact: Option<&'a Exact>,
    /// Where the relation is costly, a cheap one with its strongest beam modes. It says where to look.
    scout: Option<&'a Exact>,
    light: Light<'a>,
    beams: Vec<BeamMode>,
    drifts: Vec<Drift>,
    /// Only where there are several drifts.
    continuum: Option<Continuum>,
    lattice: Lattice,
    /// Slower growth than this, per step, is not looked for.
    floor: f64,
}

impl<'a> Search<'a> {
    pub fn new(setup: &'a Setup, aliases: usize, relation: &'a dyn Dispersion) -> Self {
        let (light, drifts) = (Light::new(setup, aliases), setup.drifts());
        Self {
            setup,
            relation,
            exact: None,
            scout: None,
            beams: light.modes.beam_modes(),
            light,
            continuum: (drifts.len() > 1).then(|| Continuum::new(setup)),
            drifts,
            lattice: Lattice(Default::default()),
            floor: 0.0,
        }
    }

    pub fn exact(
        setup: &'a Setup,
        aliases: usize,
        exact: &'a Exact,
        scout: Option<&'a Exact>,
    ) -> Self {
        Self {
            exact: Some(exact),
            scout,
            ..Self::new(setup, aliases, exact)
        }
    }

    /// With the lattice of a whole search.
    fn fine(mut self) -> Self {
        self.lattice = self.graded([LATTICE[self.setup.dims() - 1]; 3]);
        self
    }

    /// Stops looking for growth that is negligible beside the NCI at these wavenumbers. Slow roots
    /// are the costly ones, since they lie in crowds.
    fn raise_floor(&mut self, k: &[Wavenumber]) {
        let relation = self
            .scout
            .map_or(self.relation, |scout| scout as &dyn Dispersion);
        self.floor = self
            .floor
            .max(NEGLIGIBLE * fastest_nci(&self.sample(relation, k)));
    }

    /// The peaks over continuous k.
    pub fn peaks(self) -> Peaks {
        let mut search = self.fine();
        let coarse = search.lattice.thinned(3);
        let mut glimpse = search.strongest_resonances(2, &coarse);
        glimpse.extend(coarse.thinned(2).nodes());
        search.raise_floor(&glimpse);
        // What is broad enough for a scout to find needs no fine lattice.
        let stride = if search.scout.is_some() { 2 } else { 1 };
        let mut starts = search.survey(&search.lattice.thinned(stride), 8);
        let growth = fastest_nci(&starts);
        search.floor = search.floor.max(NEGLIGIBLE * growth);
        for family in search.resonances(&search.lattice, growth / 4.0) {
            starts.extend(search.best_on_resonance(family, fastest_nci(&starts)));
        }
        search.report(search.summits(starts))
    }

    /// The `peaks`, and those that a climb from the `starts` reaches.
    pub fn raised(self, peaks: &Peaks, starts: &Peaks) -> Peaks {
        let search = self.fine();
        let summits = search.summits(samples_of(starts).collect());
        search.report(samples_of(peaks).chain(summits).collect())
    }

    /// Of each cause, the fastest `most` local maxima among a lattice's nodes.
    fn survey(&self, lattice: &Lattice, most: usize) -> Vec<Sample> {
        let best = |relation, lattice: &Lattice| {
            distinct(&self.lattice, self.sample(relation, &lattice.nodes()), most)
        };
        let Some(scout) = self.scout else {
            return best(self.relation, lattice);
        };
        let scouted: Vec<_> = best(scout, lattice).iter().map(|sample| sample.k).collect();
        let thinned = lattice.thinned(THINNING[self.setup.dims() - 1]);
        [
            self.sample(self.relation, &scouted),
            best(self.relation, &thinned),
        ]
        .concat()
    }

    /// The fastest local maxima on a resonance, if they come near `growth` per step. Where solving is
    /// costly it takes an even selection of the points, since the growth along a resonance is smooth.
    fn best_on_resonance(&self, family: Family, growth: f64) -> Vec<Sample> {
        let strong = self.strong_and_weak_beams().0;
        let is_strong = family.beam.is_none_or(|beam| strong.contains(&beam));
        let points = self.promising(family, growth);
        let Some(scout) = self.scout else {
            return distinct(&self.lattice, self.sample(self.relation, &points), 8);
        };
        let chosen: Vec<_> = if is_strong {
            let scouted = distinct(&self.lattice, self.sample(scout, &points), 4);
            scouted.iter().map(|sample| sample.k).collect()
        } else {
            let stride = points
                .len()
                .div_ceil(POINTS_PER_WEAK_BEAM[self.setup.dims() - 1]);
            points.into_iter().step_by(stride.max(1)).collect()
        };
        distinct(&self.lattice, self.sample(self.relation, &chosen), 4)
    }

    /// The fastest sample of each cause at each wavenumber, on this thread.
    fn sample_serially(&self, relation: &dyn Dispersion, k: &[Wavenumber]) -> Vec<Sample> {
        let k: Vec<_> = k.iter().map(|&k| clear_of_nyquist(self.setup, k)).collect();
        let mut roots = vec![Root::STABLE; k.len()];
        relation.fastest_above(self.floor, &k, &mut roots);
        let (mut samples, mut hidden) = (Vec::new(), Vec::new());
        for (k, root) in k
            .into_iter()
            .zip(roots)
            .filter(|(_, root)| *root != Root::STABLE)
        {
            match self.sorted_by_cause(k, vec![root])[..] {
                [sample] if sample.cause.is_none() => samples.push(sample),
                _ => hidden.push(k),
            }
        }
        // The NCI may lie under the other growth.
        for (k, roots) in hidden.iter().zip(relation.growing(self.floor, &hidden)) {
            samples.extend(best_of_each_cause(self.sorted_by_cause(*k, roots), 1));
        }
        samples
    }

    /// The fastest sample of this cause at each wavenumber, whether it grows or not.
    fn sample_cause(
        &self,
        relation: &dyn Dispersion,
        k: &[Wavenumber],
        cause: Option<Other>,
    ) -> Vec<Sample> {
        let samples = self.sample_serially(relation, k);
        let at = |&k: &Wavenumber| {
            let k = clear_of_nyquist(self.setup, k);
            let found = samples
                .iter()
                .find(|sample| sample.k == k && sample.cause == cause);
            let root = found.map_or(Root::STABLE, |sample| sample.root);
            Sample { k, root, cause }
        };
        k.iter().map(at).collect()
    }

    /// The samples that grow.
    fn sample(&self, relation: &dyn Dispersion, k: &[Wavenumber]) -> Vec<Sample> {
        k.par_chunks(128)
            .flat_map_iter(|k| self.sample_serially(relation, k))
            .collect()
    }

    fn report(&self, samples: Vec<Sample>) -> Peaks {
        listed(distinct(&self.lattice, samples, 2 * FINALISTS), |sample| {
            self.describe(sample.k, sample.root)
        })
    }
}

/// The `samples`, which are distinct and fastest first, as peaks.
fn listed(samples: Vec<Sample>, describe: impl Fn(&Sample) -> Peak) -> Peaks {
    let mut peaks = Peaks::default();
    for sample in samples {
        match sample.cause {
            None => peaks.nci.push(describe(&sample)),
            Some(other) if peaks.other.iter().all(|(listed, _)| *listed != other) => {
                peaks.other.push((other, describe(&sample)))
            }
            Some(_) => {}
        }
    }
    // Above the vacuum limit, the plasma only widens the same region.
    if peaks.growth(Some(Other::VacuumLimit)) > 0.0 {
        peaks
            .other
            .retain(|(other, _)| *other != Other::PlasmaLimit);
    }
    peaks
}

/// Collocated PSATD of finite order has \[k\] = 0 at Nyquist. Where it takes E from ρ/\[k\], or divides J so, the growth
/// has no bound on the way there, but no box has a mode that near. So such a k is moved to Nyquist.
pub fn clear_of_nyquist(setup: &Setup, k: Wavenumber) -> Wavenumber {
    let Solver::Psatd(psatd) = &setup.solver else {
        return k;
    };
    let divides = !setup.grid.staggered
        && (psatd.current_correction || psatd.update_with_rho || setup.matches_current());
    let is_too_near = |axis: usize, cells: usize| {
        let last_mode = ((cells - 1) / 2) as f64 / cells as f64;
        psatd.order[axis] != Order::Infinite && k[axis] > last_mode.max(0.49) + 1e-12
    };
    from_fn(|axis| match setup.grid.cells.get(axis) {
        Some(&cells) if divides && is_too_near(axis, cells) => 0.5,
        _ => k[axis],
    })
}

/// The fastest `most` samples of the NCI, and a third as many of each other cause; fastest first.
fn best_of_each_cause(mut samples: Vec<Sample>, most: usize) -> Vec<Sample> {
    sort_fastest_first(&mut samples);
    let mut kept: Vec<Sample> = Vec::new();
    for sample in samples {
        let room = if sample.cause.is_none() {
            most
        } else {
            most.div_ceil(3)
        };
        if kept
            .iter()
            .filter(|other| other.cause == sample.cause)
            .count()
            < room
        {
            kept.push(sample);
        }
    }
    kept
}

/// Of each cause, the fastest `most` samples that have no faster one in the next lattice cells.
fn distinct(lattice: &Lattice, mut samples: Vec<Sample>, most: usize) -> Vec<Sample> {
    sort_fastest_first(&mut samples);
    best_of_each_cause(
        lattice.summits(&samples, |sample| sample.k, Sample::kind),
        most,
    )
}
