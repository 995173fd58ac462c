//! The peaks of one plasma.

use ncikit_deck::{Place, Problem};
use ncikit_setup::Setup;
use ncikit_theory::{Approximation, Peaks, Relation};

use crate::drift_limit::require_few_drifts;
use crate::{ModelOptions, Result};

/// Growth is per step of the place's own level.
#[derive(Clone)]
pub(super) struct Solution {
    pub aliases: usize,
    pub continuous: Peaks,
    /// Over the box's own modes, if it is fully periodic.
    pub discrete: Option<Peaks>,
    /// The fastest NCI without heat or field: of the box's modes, and over continuous k.
    pub cold: Option<[f64; 2]>,
    /// Heat, the field or a drift off the axis change the peaks.
    pub is_kinetic: bool,
    pub approximations: Vec<(usize, Approximation)>,
    /// The wavenumbers at which a root may have been missed.
    pub unresolved: u64,
    /// The least growth that the search could tell from none.
    pub resolution: f64,
}

impl Solution {
    /// For a plasma that is watched for at least so many `steps` of its own level.
    pub fn new(problem: &Problem, place: &Place, steps: u64, model: &ModelOptions) -> Result<Self> {
        require_few_drifts(problem, place, model.model)?;
        let relation = model.relation(&Setup {
            steps: place.setup.steps.max(steps),
            ..place.setup.clone()
        })?;
        let peaks = |relation: &Relation| {
            let discrete = problem.is_periodic(place).then(|| relation.box_peaks());
            let continuous = relation.peaks_above(discrete.as_ref().unwrap_or(&Peaks::default()));
            (continuous, discrete)
        };
        let (continuous, discrete) = peaks(&relation);
        let cold = relation.cold_twin().map(|cold| {
            let (continuous, discrete) = peaks(cold);
            [discrete.as_ref().unwrap_or(&continuous), &continuous].map(|peaks| peaks.growth(None))
        });
        Ok(Self {
            aliases: relation.aliases(),
            continuous,
            discrete,
            cold,
            is_kinetic: relation.is_kinetic(),
            approximations: relation.approximations(),
            unresolved: relation.unresolved(),
            resolution: relation.resolution(),
        })
    }

    /// The peaks that the box has.
    pub fn modes(&self) -> &Peaks {
        self.discrete.as_ref().unwrap_or(&self.continuous)
    }
}
