//! The peaks of one plasma.

use std::sync::{Arc, OnceLock};

use ncikit_deck::{Place, Problem};
use ncikit_setup::{Loading, Setup, Species};
use ncikit_theory::{Approximation, Band, Glance, Lines, Peaks, Relation};

use super::assess::seams::Sought;
use crate::drift_limit::require_few_drifts;
use crate::{ModelOptions, Result};

/// A lattice that grows this many times as fast as a continuous plasma takes its place.
const LATTICE_MATTERS: f64 = 1.25;
/// It must gain so many e-foldings to matter, and stay in order for so many.
const LATTICE_EFOLDS: [f64; 2] = [0.5, 5.0];

/// Growth is per step of the place's own level.
#[derive(Clone)]
pub(crate) struct Solution {
    pub aliases: usize,
    pub continuous: Peaks,
    /// Over the box's own modes, if it is fully periodic.
    pub discrete: Option<Peaks>,
    /// The fastest NCI without heat or field: of the box's modes, and over continuous k.
    pub cold: Option<[f64; 2]>,
    /// Present if the peaks are those of the particles' lattice: the fastest mode without it.
    pub without_lattice: Option<f64>,
    /// Heat, the field or a drift off the axis change the peaks.
    pub is_kinetic: bool,
    pub approximations: Vec<(usize, Approximation)>,
    /// The wavenumbers at which a root may have been missed.
    pub unresolved: u64,
    /// The least growth that the search could tell from none.
    pub resolution: f64,
    /// Present once the seams of its boxes have been searched.
    pub seams: Option<Sought>,
    /// For the bands. It has the particles' lattice, if they are on one.
    relation: Arc<Relation>,
    search: BandSearch,
    bands: Arc<OnceLock<Vec<Band>>>,
}

/// How the bands are found.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum BandSearch {
    /// Each peak stands for one.
    Peaks,
    Rough,
    Full,
}

impl Solution {
    /// For a continuous plasma that is watched for at least so many `steps` of its own level.
    pub fn new(problem: &Problem, place: &Place, steps: u64, model: &ModelOptions) -> Result<Self> {
        require_few_drifts(problem, place, model.model)?;
        let relation = model.relation(&Setup {
            steps: place.setup.steps.max(steps),
            ..place.setup.clone()
        })?;
        Ok(Self::of(Arc::new(relation), problem.is_periodic(place)))
    }

    /// The same for the deck's own particles, if they stay on a lattice for long enough to matter.
    pub fn on_lattice(self, problem: &Problem, place: &Place, steps: u64) -> Self {
        let (setup, growth) = (&place.setup, self.modes().growth(None));
        let steps = setup.steps.max(steps) as f64;
        let is_regular = |main: &Species| {
            let mut all = setup.species.iter().zip(problem.loadings(setup));
            main.drive() > 0.0 && all.any(|(one, own)| one == main && own == Loading::Regular)
        };
        let is_round = setup.grid.geometry.is_cylindrical();
        let counts = !self.is_kinetic && !is_round && setup.main_species().is_some_and(is_regular);
        let stay = problem.transit_steps(place).unwrap_or(steps).min(steps);
        let ordered = stay.min(LATTICE_EFOLDS[1] / growth);
        let Some(relation) = counts.then(|| self.relation.on_lattice(ordered)).flatten() else {
            return self;
        };
        let (relation, is_periodic) = (Arc::new(relation), self.discrete.is_some());
        let enough = (LATTICE_MATTERS * growth).max(LATTICE_EFOLDS[0] / steps);
        let hints: Vec<_> = self.modes().nci.iter().map(|peak| peak.k).collect();
        let glance = relation.glance(Glance {
            hints: &hints,
            in_box: is_periodic,
            enough,
            is_close: false,
        });
        let own = (glance.growth(None) >= enough).then(|| Self::of(relation.clone(), is_periodic));
        // Where physical growth is mixed in, two searches may part it differently.
        let is_faster = |own: &Self| {
            own.modes().nci.first().is_some_and(|top| {
                let [lattice, fluid] =
                    [&relation, &self.relation].map(|one| one.growth(top.k).growth_per_step);
                top.root.growth_per_step >= enough && lattice > LATTICE_MATTERS * fluid
            })
        };
        match own.filter(is_faster) {
            Some(own) => Self {
                without_lattice: Some(growth),
                ..own
            },
            None => Self { relation, ..self },
        }
    }

    fn of(relation: Arc<Relation>, is_periodic: bool) -> Self {
        let peaks = |relation: &Relation| {
            let discrete = is_periodic.then(|| relation.box_peaks());
            let continuous = relation.peaks_above(discrete.as_ref().unwrap_or(&Peaks::default()));
            (continuous, discrete)
        };
        let (continuous, discrete) = peaks(&relation);
        let cold = relation.cold_twin().map(|cold| {
            let (continuous, discrete) = peaks(cold);
            [discrete.as_ref().unwrap_or(&continuous), &continuous].map(|peaks| peaks.growth(None))
        });
        Self {
            discrete,
            cold,
            is_kinetic: relation.is_kinetic(),
            approximations: relation.approximations(),
            unresolved: relation.unresolved(),
            ..Self::rough(relation, continuous, BandSearch::Full)
        }
    }

    /// From `peaks` that have been found some quicker way.
    pub fn rough(relation: Arc<Relation>, peaks: Peaks, search: BandSearch) -> Self {
        Self {
            aliases: relation.aliases(),
            continuous: peaks,
            discrete: None,
            cold: None,
            without_lattice: None,
            is_kinetic: false,
            approximations: Vec::new(),
            unresolved: 0,
            seams: None,
            resolution: relation.resolution(),
            relation,
            search,
            bands: Arc::default(),
        }
    }

    /// The peaks that the box has.
    pub fn modes(&self) -> &Peaks {
        self.discrete.as_ref().unwrap_or(&self.continuous)
    }

    pub fn is_rough(&self) -> bool {
        self.search != BandSearch::Full
    }

    /// The bands that the place's box has.
    pub fn bands(&self, problem: &Problem, place: &Place) -> Vec<Band> {
        if let Some(bands) = self.bands.get() {
            return bands.clone();
        }
        let (relation, Some(top)) = (&self.relation, self.modes().nci.first()) else {
            return Vec::new();
        };
        if self.search == BandSearch::Peaks {
            return vec![relation.band_of_peak(top)];
        }
        let is_periodic = |axis: usize| problem.axes.get(axis).is_some_and(|axis| axis.periodic);
        let lines = Lines {
            periodic: [0, 1, 2].map(|axis| place.level == 0 && is_periodic(axis)),
            is_rough: self.is_rough(),
        };
        let mut bands = relation.bands(&self.continuous, lines);
        if self.is_kinetic {
            // A warm plasma's bands are sketches, and its peaks are not.
            let roots = bands.iter_mut().map(|band| &mut band.root.growth_per_step);
            roots.for_each(|growth| *growth = growth.min(top.root.growth_per_step));
        }
        let is_near =
            |band: &Band| band.root.growth_per_step * LATTICE_MATTERS > top.root.growth_per_step;
        // A box that is periodic only across the drift may lack the peak's k⊥.
        if !bands.iter().any(is_near) {
            match self.discrete {
                Some(_) => bands.push(relation.band_of_mode(top)),
                None if lines.periodic[1..] == [false; 2] => bands.push(relation.band_of_peak(top)),
                None => {}
            }
        }
        self.bands.get_or_init(|| bands).clone()
    }
}
