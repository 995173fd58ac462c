//! Which aliases of which populations count at one wavenumber.

use super::{Determinant, STRONG_ALIAS};
use crate::kinetic::aliases::Alias;
use crate::kinetic::{Accuracy, Effort, Population, wrapped};
use ncikit_setup::Wavenumber;

/// An alias with less than this share of the strongest one's response counts only where it can
/// resonate: in a survey, and otherwise.
const WEAK_ALIAS: [f64; 2] = [8e-3, 2e-4];
/// As `WEAK_ALIAS`, of the share that the axes without a drift leave, for one that can meet light.
const WEAK_ACROSS: [f64; 2] = [0.05, 0.005];
/// One that a plasma wave meets counts if it could add this share of the floor to the wave's growth.
/// The aliases on its two sides nearly cancel.
const WEAK_RESONANCE: [f64; 2] = [0.1, 0.02];

impl Determinant<'_> {
    /// Adds a part for each that does.
    pub(super) fn select(&mut self, k: Wavenumber, effort: Effort) {
        let (kinetic, density, floor) = (self.kinetic, self.density, self.precision.floor);
        let filtered = kinetic.shapes.filtered(k).abs() * density;
        let depth = usize::from(effort != Effort::Survey);
        // No alias grows faster than the cube root of its drive.
        let total: f64 = kinetic
            .populations
            .iter()
            .map(|own| own.strength / own.gamma)
            .sum();
        let aliases = kinetic.shapes.aliases(k, |alias| {
            alias.weight > WEAK_ALIAS[depth]
                || 1e3 * total * filtered * alias.weight > floor.powi(3)
        });
        let modes = self.strong_modes(&aliases, total * filtered);
        for population in &kinetic.populations {
            let strength = population.strength / population.gamma * filtered;
            // Whatever else there is, a tenuous or filtered plasma changes no root by much more than this.
            let share = (population.strength / population.gamma / total)
                .min(1e3 * strength / (floor * floor));
            for &alias in aliases.iter().filter(|alias| strength * alias.weight > 0.0) {
                let (own, width) = (
                    strength * alias.weight,
                    population.momenta.doppler_width(alias.wavenumber),
                );
                let is_felt = alias.weight * share > WEAK_ALIAS[depth];
                let meets_plasma_wave =
                    strength < 16.0 * width * width && own > WEAK_RESONANCE[depth] * floor * width;
                // A beam mode that is cold enough splits by itself, by up to √own.
                let splits = own.sqrt() > (2.0 * floor).max(width);
                let is_needed = is_felt || meets_plasma_wave || splits && effort != Effort::Survey;
                if !is_needed && alias.weight_across < WEAK_ACROSS[depth] {
                    continue;
                }
                let growth = population.resonant_growth(own, alias.wavenumber);
                // A weak root off resonance is as far from it as its growth is below the resonance's, squared.
                let reach = 3.0 * growth * (growth / floor).clamp(1.0, 3.0)
                    + 4.0 * width
                    + 1.5 * population.angle();
                let centre = kinetic.beam_frequency(population, alias.wavenumber);
                let is_met = modes
                    .iter()
                    .any(|&(mode, margin)| wrapped(mode - centre).abs() < reach + margin);
                if is_needed || splits || is_met && growth > floor / 2.0 {
                    let is_strong = alias.weight * share > STRONG_ALIAS;
                    let accuracy = if effort == Effort::Sure && is_strong {
                        Accuracy::Draft
                    } else {
                        Accuracy::Sketch
                    };
                    let part = self.part(population, (alias, is_met), accuracy);
                    self.parts.push(part);
                }
            }
        }
    }

    /// The frequencies of the fields' own modes and of the main beam modes, each with how far a plasma of
    /// this ωp²Δt²/γ may move it. A warm alias drives nothing unless it meets one of them.
    fn strong_modes(&self, aliases: &[Alias], strength: f64) -> Vec<(f64, f64)> {
        let (populations, [rest, upper, lower]) =
            (&self.kinetic.populations, self.response.free_modes());
        let (oscillation, angle) = (
            strength.sqrt(),
            populations
                .iter()
                .map(Population::angle)
                .fold(0.0, f64::max),
        );
        let shift = oscillation.min(strength / (upper - rest).sin().abs());
        let mut modes = vec![
            (rest, shift),
            (upper, shift + angle.min(oscillation)),
            (lower, shift + angle.min(oscillation)),
        ];
        for alias in aliases.iter().filter(|alias| alias.weight > 0.2) {
            let own = |own: &Population| {
                let margin = oscillation
                    + own.angle()
                    + 2.0 * own.momenta.doppler_width(alias.wavenumber).min(oscillation);
                (self.kinetic.beam_frequency(own, alias.wavenumber), margin)
            };
            modes.extend(populations.iter().map(own));
        }
        modes
    }
}
