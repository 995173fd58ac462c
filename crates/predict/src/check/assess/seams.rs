//! Brings the growth at the seams of local transforms into the assessments of a run.

use ncikit_theory::SeamMode;

use super::Assessment;
use crate::boxes::{self, BoxMode};
use crate::check::{Basis, Exposure, Peak};
use crate::model::growth_rate;

/// Particles count as a lattice if they keep their order while a mode gains so many e-foldings.
const ORDERED_EFOLDS: f64 = 5.0;

/// A search at the seams: the least growth that it sought, and what it found.
#[derive(Clone, Copy)]
pub(crate) struct Sought(f64, Option<SeamMode>);

impl Assessment<'_> {
    /// Adds one for the fastest mode at the seams, if that gains more than the plasmas do. The first
    /// place of each level is its densest, and stands for the others.
    pub(super) fn add_seams(all: &mut Vec<Self>) {
        let efolds = Self::worst(all).efolds();
        let mut levels = Vec::new();
        for index in 0..all.len() {
            if levels.contains(&all[index].place.level) {
                continue;
            }
            levels.push(all[index].place.level);
            let own = all[index]
                .seek_seams(efolds)
                .map(|mode| all[index].at_seams(mode));
            all.extend(own.filter(|own| own.efolds() >= efolds));
        }
    }

    /// The most steps of the coarsest level for which anything may grow.
    fn longest(&self) -> f64 {
        match self.exposure.basis {
            Basis::Given => self.exposure.steps,
            _ => self.run_steps.max(self.exposure.steps),
        }
    }

    /// The fastest mode, if it could gain more than so many `efolds`.
    fn seek_seams(&mut self, efolds: f64) -> Option<SeamMode> {
        let (problem, place) = (self.problem, self.place);
        let steps = self.longest() * place.substeps as f64;
        let rival = if steps > 0.0 {
            efolds / steps
        } else {
            self.solution.modes().growth(None)
        };
        let floor = boxes::floor(steps).max(rival);
        if let Some(Sought(sought, mode)) = self.solution.seams
            && (sought <= floor || mode.is_some())
        {
            return mode;
        }
        let mut unresolved = 0;
        let mut search = |ordered: f64| {
            let seams = boxes::seams(problem, place, ordered)?;
            let mode = seams.fastest(floor);
            unresolved += seams.unresolved();
            mode
        };
        let stay = self.stay * place.substeps as f64;
        let mut mode = search(stay);
        // A fast mode is over before the lattice melts.
        if let Some(fluid) = mode.filter(|mode| mode.light.is_none()) {
            let ordered = stay.min(ORDERED_EFOLDS / fluid.root.growth_per_step);
            let sites = |steps| ncikit_theory::standing_sites(&place.setup, steps);
            if sites(ordered) != sites(stay) {
                mode = search(ordered).or(mode);
            }
        }
        self.solution.unresolved += unresolved;
        self.solution.seams = Some(Sought(floor, mode));
        mode
    }

    fn at_seams(&self, mode: SeamMode) -> Self {
        let (problem, place) = (self.problem, self.place);
        let (whole, stay) = match mode.light {
            Some([velocity, ..]) => {
                let transit = boxes::transit_steps(problem, place, velocity);
                (
                    self.longest(),
                    transit.map(|steps| steps / place.substeps as f64),
                )
            }
            None => (self.free_steps.max(self.stay), Some(self.stay)),
        };
        let (steps, basis) = match stay.filter(|&stay| stay < whole) {
            _ if self.exposure.basis == Basis::Given => (self.exposure.steps, Basis::Given),
            Some(stay) => (stay, Basis::Transit),
            None if problem.steps.is_none() => (whole, Basis::StandIn),
            None if whole < self.run_steps => (whole, Basis::LateStart),
            None => (whole, Basis::WholeRun),
        };
        let one_transform = self.solution.modes().growth(None);
        Self {
            of_boxes: Some(BoxMode::new(problem, place, &mode, one_transform)),
            exposure: Exposure {
                steps,
                basis,
                ..self.exposure
            },
            free_steps: if mode.light.is_some() {
                self.run_steps
            } else {
                self.free_steps
            },
            gain: None,
            ..self.clone()
        }
    }

    /// The mode at the seams, if this stands for one.
    pub(super) fn peak_of_boxes(&self) -> Option<Peak> {
        let own = self.of_boxes.as_ref()?;
        Some(Peak {
            growth_per_step: own.growth_per_step,
            growth_rate: growth_rate(
                &self.place.setup,
                own.growth_per_step / self.place.substeps as f64,
            ),
            k: Some(own.k.clone()),
            beam: None,
            resonant: false,
        })
    }

    /// As [`boxes::doubt`].
    pub(crate) fn doubt_of_boxes(&self) -> Option<String> {
        boxes::doubt(
            &self.place.setup,
            self.of_boxes.as_ref(),
            self.solution.is_kinetic,
        )
    }
}
