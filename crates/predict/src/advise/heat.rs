//! A small temperature, which cures the finite-grid instability of a slow plasma.
//!
//! It changes the physics. So it is never offered against a resonance with light, which a scheme can cure.

use ncikit_deck::{Change, Problem};
use ncikit_setup::{mobile, si};

use super::Options;
use super::judge::{Growth, Look, Rough};
use super::offer::Offer;
use super::planner::Planner;
use crate::kinetic::{debye_length_in_cells, is_slow};
use crate::text::significant;

/// The kT/mc² that are tried, from 0.005 eV to 5 keV, and how many there are in a decade.
const DECADES: [i32; 2] = [-8, -2];
const PER_DECADE: i32 = 6;
/// The most of them that are judged in full.
const JUDGED: usize = 4;

/// A temperature, as kT over the electron's mc².
struct Heating {
    theta: f64,
}

/// Bohm and Gross: ω² = ωp²(1 + 3θ) at the skin depth's scale.
fn frequency_shift(theta: f64) -> f64 {
    (1.0 + 3.0 * theta).sqrt() - 1.0
}

/// The least temperature that reaches the goal.
pub(super) fn least(planner: &Planner, present: &Growth, options: &Options) -> Option<Offer> {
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
        stops: true,
    };
    let looks_cured = |&theta: &f64| {
        Rough::of(&heated(theta), look, present.goal)
            .is_some_and(|rough| rough.worst() < present.goal.limit())
    };
    let ladder = (DECADES[0] * PER_DECADE..=DECADES[1] * PER_DECADE)
        .map(|rung| 10f64.powf(f64::from(rung) / f64::from(PER_DECADE)));
    let ladder: Vec<f64> = ladder
        .filter(|&theta| frequency_shift(theta) <= options.loss)
        .collect();
    // Growth first rises with the temperature, and then falls for good.
    let first = ladder.partition_point(|theta| !looks_cured(theta));
    ladder[first..].iter().take(JUDGED).find_map(|&theta| {
        let heating = Heating { theta };
        let heading = format!("a temperature of {}", heating.temperature());
        let account = (heading, vec![heating.effect(base)]);
        Offer::of(
            planner,
            (None, Change::Temperature(theta)),
            present.goal,
            account,
        )
    })
}

impl Heating {
    /// Such as "kT = 51 eV".
    fn temperature(&self) -> String {
        let rest_energy = si::ELECTRON_MASS * si::SPEED_OF_LIGHT.powi(2) / si::ELEMENTARY_CHARGE;
        format!(
            "kT = {} eV ({} of the electron's mc²)",
            significant(self.theta * rest_energy, 2),
            significant(self.theta, 2)
        )
    }

    /// What it does to the physics of the deck `base`.
    fn effect(&self, base: &Problem) -> String {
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
