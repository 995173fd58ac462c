//! Energy and heating against time.

use std::fmt::Write;

use ncikit_pic::{Component, Simulation};
use serde::Serialize;

use crate::text::csv_cell;

/// The state of a run at one step. Energies are means per volume, in units of n₀mₑc², where n₀ is
/// the unit of density.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sample {
    pub step: u64,
    /// In the deck's units.
    pub time: f64,
    /// ½F² of Ex, Ey, Ez, Bx, By and Bz, with x the drift.
    pub field_energy: [f64; 6],
    /// In the order of [`Run::species`](super::Run::species).
    pub species: Vec<SpeciesSample>,
}

/// One species, half a step before its [`Sample`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SpeciesSample {
    pub kinetic_energy: f64,
    /// m·Σ cov(γvᵢ, vᵢ)/3 in the simulation's frame, in units of mₑc².
    pub temperature: f64,
    /// The mean of γv along the drift.
    pub drift: f64,
    /// The standard deviation of each component of γv.
    pub spread: [f64; 3],
}

/// The indices of the species that have particles.
pub(crate) fn mobile_species(simulation: &Simulation) -> impl Iterator<Item = usize> {
    (0..simulation.setup().species.len()).filter(|&index| simulation.particle_count(index) > 0)
}

impl Sample {
    /// `time_unit` is the set-up's unit of time in the deck's units.
    pub(crate) fn of(simulation: &Simulation, time_unit: f64) -> Self {
        let grid = &simulation.setup().grid;
        let volume: f64 = grid
            .cell
            .iter()
            .zip(&grid.cells)
            .map(|(cell, &cells)| cell * cells as f64)
            .product();
        let species = mobile_species(simulation).map(|index| {
            let moments = simulation.moments(index);
            SpeciesSample {
                kinetic_energy: moments.kinetic_energy / volume,
                temperature: moments.temperature,
                drift: moments.mean_momentum[0],
                spread: moments.spread,
            }
        });
        Self {
            step: simulation.steps(),
            time: simulation.time() * time_unit,
            field_energy: simulation.field_energy().map(|energy| energy / volume),
            species: species.collect(),
        }
    }

    pub fn total_field_energy(&self) -> f64 {
        self.field_energy.iter().sum()
    }

    pub fn total_kinetic_energy(&self) -> f64 {
        self.species
            .iter()
            .fold(0.0, |sum, species| sum + species.kinetic_energy)
    }

    /// The first line of a CSV table of samples.
    pub(crate) fn csv_header(species: &[String]) -> String {
        let mut line = String::from("step,time");
        for component in Component::ALL {
            let _ = write!(line, ",energy_{}", component.name());
        }
        for name in species {
            for quantity in [
                "kinetic_energy",
                "temperature",
                "drift",
                "spread_x",
                "spread_y",
                "spread_z",
            ] {
                let _ = write!(line, ",{}", csv_cell(&format!("{quantity}_{name}")));
            }
        }
        line + "\n"
    }

    /// The columns of the table after the step.
    pub(super) fn values(&self) -> impl Iterator<Item = f64> {
        let species = self.species.iter().flat_map(|s| {
            [s.kinetic_energy, s.temperature, s.drift]
                .into_iter()
                .chain(s.spread)
        });
        [self.time]
            .into_iter()
            .chain(self.field_energy)
            .chain(species)
    }

    pub(crate) fn csv_row(&self) -> String {
        self.values().fold(self.step.to_string(), |line, value| {
            format!("{line},{value:e}")
        }) + "\n"
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_species_name_stays_in_its_column() {
        let header = Sample::csv_header(&["=a,\"b\"".into()]);
        assert!(
            header.contains(",\"temperature_=a,\"\"b\"\"\","),
            "{header}"
        );
    }
}
