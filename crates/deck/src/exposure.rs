//! For how long a plasma grows.
//!
//! It grows from when it is set free until the run ends or it leaves the box. A window near the
//! speed of light leaves every wave behind, so the growth ends with one transit. In a slower box
//! that fresh plasma keeps entering, the waves run against the plasma, or come back from the ends,
//! and seed the next transit: the box oscillates, as a backward-wave tube does.

use ncikit_setup::{Setup, Species};

use crate::arrival::{Arrival, Supply};
use crate::problem::{Place, Problem};

/// A window at least this fast, in units of c, outruns the growing waves.
const OUTRUNNING: f64 = 0.9;

/// In the place's own steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Exposure {
    /// The steps at the place's growth rate that give its e-foldings.
    pub steps: f64,
    pub basis: ExposureBasis,
    /// The same, if neither plasma nor waves left the box.
    pub if_nothing_leaves: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExposureBasis {
    WholeRun,
    /// The run, less the time for which drifting plasma is frozen or not yet injected.
    LateStart,
    /// The time that the plasma spends in the box.
    Transit,
    /// One transit and a share of the rest, in a slow box that is fed with plasma.
    Feedback,
    /// The deck sets no end, and the plasma never leaves.
    StandIn,
}

impl Problem {
    /// The exposure of a place that grows by `growth_per_step`, in a `run` of so many of its own
    /// steps. `growth_of` gives that rate for another set-up. It is asked only where the drifting
    /// species are set free at different times, for each earlier stage.
    pub fn exposure(
        &self,
        place: &Place,
        run: Option<f64>,
        growth_per_step: f64,
        growth_of: impl FnMut(&Setup) -> f64,
    ) -> Exposure {
        let transit = self.transit_steps(place);
        let Some(run) = run else {
            let stand_in = place.setup.steps as f64;
            return Exposure {
                steps: transit.unwrap_or(stand_in),
                basis: transit.map_or(ExposureBasis::StandIn, |_| ExposureBasis::Transit),
                if_nothing_leaves: stand_in,
            };
        };
        let free = self.free_steps(&place.setup, run, growth_per_step, growth_of);
        let (steps, basis) = match transit.filter(|&transit| transit < free) {
            None if free == run => (run, ExposureBasis::WholeRun),
            None => (free, ExposureBasis::LateStart),
            Some(transit) => match self.fed_steps(&place.setup, run) {
                0.0 => (transit, ExposureBasis::Transit),
                fed => {
                    let rest = fed.min(free - transit);
                    let share = feedback_share(growth_per_step * transit);
                    (transit + share * rest, ExposureBasis::Feedback)
                }
            },
        };
        Exposure {
            steps,
            basis,
            if_nothing_leaves: free,
        }
    }

    /// How many of its own steps the place's drifting plasma spends in the box (on a refined level,
    /// in the patch). `None` if it never leaves: the box is periodic along the drift, or reflects,
    /// or keeps pace with the plasma.
    pub fn transit_steps(&self, place: &Place) -> Option<f64> {
        if self.axes[0].periodic || self.axes[0].reflecting {
            return None;
        }
        let Setup { grid, dt, .. } = &place.setup;
        let length = grid.cell[0] * grid.cells[0] as f64;
        let stay = |velocity: f64| {
            let without_window = length / (velocity - grid.velocity[0]).abs();
            self.window.map_or(without_window, |window| {
                let with_window = length / (velocity - window.velocity).abs();
                with_window.max(without_window.min(with_window + window.rest))
            })
        };
        let longest = driving(&place.setup)
            .map(|species| stay(species.velocity()[0]))
            .reduce(f64::max)?;
        longest.is_finite().then(|| longest / dt)
    }

    /// What the deck says of a species of the set-ups, if it says anything.
    pub fn arrival(&self, species: &Species) -> Option<&Arrival> {
        (self.arrivals.iter()).find(|arrival| arrival.species == species.name)
    }

    /// The step by which all of the set-up's drifting plasma is free.
    pub fn last_start(&self, setup: &Setup) -> f64 {
        let starts = driving(setup).map(|species| self.start(species, setup));
        starts.fold(0.0, f64::max)
    }

    /// The species' first step. A code pushes for whole steps.
    fn start(&self, species: &Species, setup: &Setup) -> f64 {
        let time = self.arrival(species).map_or(0.0, |arrival| arrival.start);
        (time / setup.dt * (1.0 - 1e-12)).ceil().max(0.0)
    }

    /// The steps of the run for which the plasma is free. A stage in which only some of it is
    /// counts by its own growth rate, over that of the whole.
    fn free_steps(
        &self,
        setup: &Setup,
        run: f64,
        growth_per_step: f64,
        mut growth_of: impl FnMut(&Setup) -> f64,
    ) -> f64 {
        let starts = driving(setup).map(|species| self.start(species, setup).min(run));
        let mut starts: Vec<f64> = starts.collect();
        starts.sort_by(f64::total_cmp);
        starts.dedup();
        let mut steps = run - starts.last().unwrap_or(&0.0);
        for (&from, &until) in starts.iter().zip(starts.iter().skip(1)) {
            let mut weight = 1.0;
            if growth_per_step > 0.0 {
                let mut stage = setup.clone();
                for species in &mut stage.species {
                    species.rigid |= self.start(species, setup) > from;
                }
                weight = growth_of(&stage) / growth_per_step;
            }
            steps += weight * (until - from);
        }
        steps
    }

    /// The steps for which fresh plasma enters a box that its waves can stay in.
    fn fed_steps(&self, setup: &Setup, run: f64) -> f64 {
        if (self.window).is_some_and(|window| window.velocity.abs() >= OUTRUNNING) {
            return 0.0;
        }
        let fed = |species| match self.arrival(species).map(|a| a.supply).unwrap_or_default() {
            Supply::Initial => 0.0,
            Supply::WithWindow => self.window.map_or(0.0, |_| run),
            Supply::Through { from, until } => (until / setup.dt).min(run) - from / setup.dt,
        };
        driving(setup).map(fed).fold(0.0, f64::max)
    }
}

/// The mobile species that drift along the first axis, or all of them if none does.
fn driving(setup: &Setup) -> impl Iterator<Item = &Species> {
    let mobile = ncikit_setup::mobile(&setup.species);
    let any_drifts = mobile.clone().any(|species| species.u[0] != 0.0);
    mobile.filter(move |species| species.u[0] != 0.0 || !any_drifts)
}

/// The share of its rate at which growth goes on after a first transit of so many e-foldings.
///
/// A transit of N e-foldings amplifies a weak wave by about N³, so the share starts as N² and tends
/// to 1. The 7 is fitted to WarpX (`benchmarks/open_box.py`).
fn feedback_share(transit_efolds: f64) -> f64 {
    let squared = transit_efolds.powi(2);
    squared / (squared + 7.0)
}
