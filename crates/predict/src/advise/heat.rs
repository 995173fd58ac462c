//! A small temperature, which cures the finite-grid instability of a slow plasma.
//!
//! It changes the physics. So it is never offered against a resonance with light, which a scheme can cure.

use ncikit_deck::{Change, Problem};
use ncikit_setup::{mobile, si};

use super::Options;
use super::gate::{self, Drafted};
use super::judge::{Growth, Look, Rough};
use super::planner::Planner;
use super::search::{Trial, perturb};
use crate::kinetic::{debye_length_in_cells, is_slow};
use crate::text::significant;

/// The kT/mc² that are tried, from 0.005 eV to 5 keV, and how many there are in a decade.
const DECADES: [i32; 2] = [-8, -2];
const PER_DECADE: i32 = 6;
/// The most of them that are judged in full.
const JUDGED: usize = 4;

/// The least temperature that reaches the goal.
pub(super) struct Heating {
    /// kT over the electron's mc².
    theta: f64,
    /// The deck with it. `None` if ncikit cannot write it in the deck's own keys.
    pub trial: Option<Trial>,
}

/// Bohm and Gross: ω² = ωp²(1 + 3θ) at the skin depth's scale.
fn frequency_shift(theta: f64) -> f64 {
    (1.0 + 3.0 * theta).sqrt() - 1.0
}

pub(super) fn least(planner: &Planner, present: &Growth, options: &Options) -> Option<Heating> {
    let base = planner.base;
    let is_slow = base.all_places().all(|place| is_slow(&place.setup));
    if !is_slow || present.is_resonant || present.is_above_limit {
        return None;
    }
    let heated = |theta: f64| {
        let mut problem = base.clone();
        problem.apply(Change::Temperature(theta));
        problem
    };
    let look = Look::Glance {
        hints: &present.wavenumbers,
        enough: options.efolds,
    };
    let looks_cured = |&theta: &f64| {
        Rough::of(&heated(theta), look).is_some_and(|rough| rough.worst() < options.efolds)
    };
    let ladder = (DECADES[0] * PER_DECADE..=DECADES[1] * PER_DECADE)
        .map(|rung| 10f64.powf(f64::from(rung) / f64::from(PER_DECADE)));
    let ladder: Vec<f64> = ladder
        .filter(|&theta| frequency_shift(theta) <= options.loss)
        .collect();
    // Growth first rises with the temperature, and then falls for good.
    let first = ladder.partition_point(|theta| !looks_cured(theta));
    ladder[first..].iter().take(JUDGED).find_map(|&theta| {
        let drafted = Drafted {
            shape: base.setup().shape,
            cells: base.axes.iter().map(|axis| axis.cells).collect(),
            is_boosted: false,
        };
        let candidate = (planner.changed(Change::Temperature(theta)))
            .filter(|candidate| gate::admits(planner, candidate, &drafted));
        let growth = match &candidate {
            Some(candidate) => Growth::of(&candidate.problem),
            None => Growth::of(&heated(theta)),
        };
        let growth = growth
            .ok()
            .filter(|growth| growth.worst() < options.efolds)?;
        let mut trial = candidate.map(|candidate| Trial {
            candidate,
            drafted,
            growth,
            cost: 1.0,
            perturbed: None,
        });
        trial.iter_mut().for_each(perturb);
        Some(Heating { theta, trial })
    })
}

impl Heating {
    /// Such as "kT = 51 eV".
    pub fn temperature(&self) -> String {
        let rest_energy = si::ELECTRON_MASS * si::SPEED_OF_LIGHT.powi(2) / si::ELEMENTARY_CHARGE;
        format!(
            "kT = {} eV ({} of the electron's mc²)",
            significant(self.theta * rest_energy, 2),
            significant(self.theta, 2)
        )
    }

    /// What it does to the physics of the deck `base`.
    pub fn effect(&self, base: &Problem) -> String {
        let mut new = base.clone();
        new.apply(Change::Temperature(self.theta));
        let [before, after] = [base, &new].map(|problem| debye_length_in_cells(problem.setup()));
        let drifts =
            mobile(&base.setup().species).map(|species| (species.gamma() - 1.0) * species.mass);
        let least_energy = drifts.filter(|&energy| energy > 0.0).reduce(f64::min);
        let drift = least_energy.map_or(String::new(), |energy| {
            let share = significant(100.0 * 1.5 * self.theta / energy, 2);
            format!(" The thermal energy is {share}% of the drift's.")
        });
        format!(
            "This changes the physics. The Debye length goes from {} to {} cells, and Landau damping ends the plasma waves under about 20 Debye lengths. At the skin depth's scale their frequency rises by {}%.{drift} The particles' noise rises too.",
            significant(before, 2),
            significant(after, 2),
            significant(100.0 * frequency_shift(self.theta), 2),
        )
    }
}
