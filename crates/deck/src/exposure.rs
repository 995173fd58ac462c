//! For how long a plasma is free to grow, and for how long it stays in the box.

use ncikit_setup::{Setup, Species};

use crate::arrival::Arrival;
use crate::problem::{Place, Problem};

impl Problem {
    /// How many of its own steps the place's drifting plasma spends in the box (on a refined level,
    /// in the patch). `None` if it never leaves: the box is periodic along the drift, or both ends send
    /// it back, or the box keeps pace with it.
    pub fn transit_steps(&self, place: &Place) -> Option<f64> {
        let axis = &self.axes[0];
        if axis.keeps_plasma() {
            return None;
        }
        let Setup { grid, dt, .. } = &place.setup;
        let length = grid.cell[0] * grid.cells[0] as f64;
        let stay = |velocity: f64| {
            let without_window = length / (velocity - grid.velocity[0]).abs();
            let Some(window) = self.window else {
                let returns = axis.reflecting[usize::from(velocity > 0.0)] && place.level == 0;
                return without_window * if returns { 2.0 } else { 1.0 };
            };
            let after = self
                .steps
                .map(|steps| steps as f64 * self.dt / self.units.time() - window.stop);
            let rest = window
                .start
                .max(after.unwrap_or(if window.stop.is_finite() {
                    f64::INFINITY
                } else {
                    0.0
                }));
            let with_window = length / (velocity - window.velocity).abs();
            with_window.max(without_window.min(with_window + rest))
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

    /// The same for the species that drives most, among those whose velocity is nearest to this.
    pub(crate) fn arrival_of_drift(&self, setup: &Setup, velocity: f64) -> Arrival {
        const SAME_VELOCITY: f64 = 1e-6;
        let rank = |species: &&Species| {
            let distance = ((species.velocity()[0] - velocity) / SAME_VELOCITY).abs();
            (-distance.round(), species.drive())
        };
        let nearest = driving(setup).reduce(|a, b| if rank(&b) > rank(&a) { b } else { a });
        let arrival = nearest.and_then(|species| self.arrival(species));
        arrival.cloned().unwrap_or_default()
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

    /// The steps of a `run` for which a plasma that grows by `growth_per_step` is free. A stage in which
    /// only some of it is counts by its own growth rate, which `growth_of` gives, over that of the whole.
    pub fn free_steps(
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
}

/// The mobile species that drift along the first axis, or all of them if none does.
fn driving(setup: &Setup) -> impl Iterator<Item = &Species> {
    let mobile = ncikit_setup::mobile(&setup.species);
    let any_drifts = mobile.clone().any(|species| species.u[0] != 0.0);
    mobile.filter(move |species| species.u[0] != 0.0 || !any_drifts)
}
