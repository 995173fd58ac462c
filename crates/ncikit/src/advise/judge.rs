//! The growth in an edited deck, by the same assessment as `check`.

use ncikit_decks::Problem;

use crate::Result;
use crate::check::{Assessment, Basis, Options, full_crossing};

#[derive(Clone, Copy, Debug)]
pub(super) struct Growth {
    pub per_step: f64,
    pub efolds: f64,
    /// The e-foldings of the full crossing, if the run stops short of it.
    pub crossing: Option<f64>,
    /// The e-foldings from a step that is too long.
    pub step_limit: f64,
    /// The e-foldings of two-stream or filamentation growth.
    pub physical: f64,
    /// The e-foldings of the fastest NCI over continuous k.
    pub continuous: f64,
    /// The e-foldings if no wave left the box.
    pub whole_run: f64,
    /// Something grows, and nothing says for how long.
    pub is_endless: bool,
    /// A root may have been missed.
    pub is_unresolved: bool,
}

impl Growth {
    pub fn of(problem: &Problem) -> Result<Self> {
        let options = Options::default();
        let run = Assessment::of_run(problem, &options)?;
        let worst = Assessment::worst(&run);
        let other = Assessment::other(&run);
        let other = |is_limit: bool| {
            let kind = other.iter().filter(|o| o.kind.is_step_limit() == is_limit);
            kind.map(|other| other.efolds).fold(0.0, f64::max)
        };
        let per_step = worst.mode().growth_per_step;
        Ok(Self {
            per_step,
            efolds: worst.efolds(),
            crossing: full_crossing(problem, &options, &run)?.map(|full| full.efolds),
            step_limit: other(true),
            physical: other(false),
            continuous: worst.peak().growth_per_step * worst.exposure.steps,
            whole_run: per_step * problem.steps.unwrap_or(0) as f64,
            is_endless: worst.exposure.basis == Basis::StandIn && per_step > 0.0,
            is_unresolved: run.iter().any(|place| place.unresolved > 0),
        })
    }

    /// The NCI's e-foldings in the run or in the full crossing, whichever has more.
    pub fn nci(&self) -> f64 {
        self.efolds.max(self.crossing.unwrap_or(0.0))
    }

    /// What must stay under the goal: all growth that is not physical.
    pub fn worst(&self) -> f64 {
        self.nci().max(self.step_limit)
    }
}

/// The most e-foldings of NCI with γv, the density and the step each 1% off. Four of the eight
/// corners are taken, so that each pair of errors meets with every pair of signs.
pub(super) fn perturbed(problem: &Problem) -> f64 {
    const CORNERS: [[f64; 3]; 4] = [
        [1.01, 1.01, 1.01],
        [1.01, 0.99, 0.99],
        [0.99, 1.01, 0.99],
        [0.99, 0.99, 1.01],
    ];
    let at = |[momentum, density, step]: [f64; 3]| {
        let mut problem = problem.clone();
        let beyond = problem
            .crossing
            .iter_mut()
            .flat_map(|full| &mut full.places);
        for place in problem.places.iter_mut().chain(beyond) {
            let setup = &mut place.setup;
            let limit = setup.vacuum_limit().unwrap_or(f64::INFINITY);
            setup.dt = (setup.dt * step).min(limit);
            for species in &mut setup.species {
                species.u = species.u.map(|u| u * momentum);
                species.density *= density;
            }
        }
        Growth::of(&problem).map_or(f64::INFINITY, |growth| growth.nci())
    };
    CORNERS.map(at).into_iter().fold(0.0, f64::max)
}
