//! What heat, a background field and a drift off the axis do to a result, in words.

use ncikit_setup::{Background, Setup, Species, mobile, vector};
use ncikit_theory::{Approximation, SLOW};

use crate::text::significant;

/// A spread of γv under this only seeds a run's noise.
const SEED: f64 = 1e-5;
/// A drift that leans from the first axis by less than this, in radians, is along it.
const ALONG: f64 = 1e-4;
/// A change in growth under this share is within the search's own error.
const UNCHANGED: f64 = 0.01;

/// How a plasma differs from cold streams along the first axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Departures {
    pub heat: bool,
    field: bool,
    pub oblique: bool,
}

impl Departures {
    pub fn of(setup: &Setup) -> Self {
        let is_warm = |species: &Species| species.spread().iter().any(|&spread| spread > SEED);
        let leans = |Species { u, .. }: &Species| u[1].hypot(u[2]) > ALONG * u[0].abs();
        Self {
            heat: mobile(&setup.species).any(is_warm),
            field: setup.background != Background::default(),
            oblique: mobile(&setup.species).any(leans),
        }
    }

    /// As the relation took them, with these `approximations`.
    pub fn solved(setup: &Setup, approximations: &[(usize, Approximation)]) -> Self {
        let own = Self::of(setup);
        let is_unsteady = |one: &(usize, Approximation)| one.1 == Approximation::Unsteady;
        Self {
            field: own.field && !approximations.iter().any(is_unsteady),
            ..own
        }
    }

    pub fn heat_and_field(self) -> Option<&'static str> {
        match (self.heat, self.field) {
            (true, true) => Some("the heat and the background field"),
            (true, false) => Some("the heat"),
            (false, true) => Some("the background field"),
            (false, false) => None,
        }
    }

    /// Such as "warm, unmagnetised".
    pub fn adjectives(self) -> String {
        let heat = if self.heat { "warm" } else { "cold" };
        let field = if self.field { "" } else { "un" };
        format!("{heat}, {field}magnetised")
    }

    /// What they do to the `growth` per step, which is `cold` without them. `None` if there are
    /// none, or if nothing grows either way.
    pub fn effect(self, growth: f64, cold: f64) -> Option<String> {
        let names = [
            (self.heat, "heat", "cold"),
            (self.field, "the field", "without the field"),
            (self.oblique, "the drift's angle", "drifting along the axis"),
        ];
        let (agents, controls): (Vec<_>, Vec<_>) = (names.into_iter())
            .filter_map(|(is_there, agent, control)| is_there.then_some((agent, control)))
            .unzip();
        let (agents, control) = (agents.join(" and "), controls.join(" and "));
        let s = if controls.len() == 1 { "s" } else { "" };
        let (ratio, without) = (growth / cold, significant(cold, 4));
        let change = significant(100.0 * (ratio - 1.0).abs(), 2);
        let effect = match ratio {
            _ if controls.is_empty() || growth.max(cold) == 0.0 => return None,
            _ if cold == 0.0 => format!("cause{s} this growth: {control}, there is none"),
            0.0 => format!("stop{s} the growth: {control}, it is {without} per step"),
            _ if (ratio - 1.0).abs() < UNCHANGED => format!("change{s} the growth by under 1%"),
            _ => {
                let how = match ratio {
                    ..0.5 => format!(
                        "make{s} the growth {} times slower",
                        significant(1.0 / ratio, 2)
                    ),
                    ..1.0 => format!("lower{s} the growth by {change}%"),
                    ..2.0 => format!("raise{s} the growth by {change}%"),
                    _ => format!("make{s} the growth {} times faster", significant(ratio, 2)),
                };
                format!("{how}: {control}, it is {without} per step")
            }
        };
        let (first, rest) = agents.split_at(1);
        Some(format!("{}{rest} {effect}.", first.to_uppercase()))
    }
}

/// A sentence for each species, by its index, that the relation could not take as it is.
pub(crate) fn stand_ins(setup: &Setup, approximations: &[(usize, Approximation)]) -> Vec<String> {
    let sentence = |&(index, approximation): &(usize, Approximation)| {
        let name = &setup.species[index].name;
        match approximation {
            Approximation::Unsteady => format!(
                "The background field pushes or turns the drift of {name} within the run, so there is no steady plasma to solve for. It is taken as it starts, without the field. A plasma that carries its B has E = −v × B."
            ),
            Approximation::Pusher => format!(
                "In so strong a field this pusher does not keep the drift of {name}, which will swing. It is taken as steady. The pushers of Vay and of Higuera and Cary keep it."
            ),
            Approximation::Averaged => format!(
                "The distribution of {name} changes as it turns round B, and is taken as its mean over a turn."
            ),
            Approximation::Gaussian => format!(
                "The distribution of {name} does not keep its shape as it turns round B, and is taken as the Gaussian of the same spread."
            ),
        }
    };
    approximations.iter().map(sentence).collect()
}

/// Whether a mode is the finite-grid instability: a slow plasma's waves meet the aliases of its
/// own particles, and no light.
pub(crate) fn is_finite_grid(setup: &Setup, is_resonant: bool) -> bool {
    !is_resonant && is_slow(setup)
}

/// Whether every species that responds to the fields is slower than c/2.
pub fn is_slow(setup: &Setup) -> bool {
    mobile(&setup.species).all(|species| vector::norm(species.velocity()) < SLOW)
}

/// λD over the longest cell, for a slow plasma. Its species add up as 1/λD² = Σ ωp²/v_th², but
/// only the lightest count, since the others are too slow to shield a wave.
pub(crate) fn debye_length_in_cells(setup: &Setup) -> f64 {
    let lightest =
        mobile(&setup.species).fold(f64::INFINITY, |mass, species| mass.min(species.mass));
    let light = mobile(&setup.species).filter(|species| species.mass < 2.0 * lightest);
    let shielding = light.map(|species| {
        let spread = species.spread();
        3.0 * species.plasma_frequency_squared() / vector::dot(spread, spread)
    });
    let cell = setup.grid.cell.iter().copied().fold(0.0, f64::max);
    shielding.sum::<f64>().sqrt().recip() / cell
}
