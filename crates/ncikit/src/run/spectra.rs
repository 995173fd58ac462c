//! The spectra at the end of a run.

use std::io::{self, Write};

use ncikit_pic::{Component, Simulation};
use ncikit_setup::Setup;
use serde::Serialize;

use super::history::mobile_species;
use crate::experiment::spectrum::{Analyser, BoxModes, LineRecorder};

/// Power over (k₁, k₂) at one time: each mode's share of the mean square, with its mirror images
/// and, in 3D, summed over k₃. Each list has k₁ fastest.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Spectra {
    /// From 0 to ½.
    pub k1: Vec<f64>,
    /// From 0 to ½. In 1D, only 0.
    pub k2: Vec<f64>,
    /// Of Ex, Ey and Ez.
    pub electric: [Vec<f64>; 3],
    /// Of δn/n of the first species that has particles. Zero in a vacuum.
    pub density: Vec<f64>,
    /// The k, on every axis, of the wave with the most electric energy. `None` if there is no wave.
    pub strongest: Option<Vec<f64>>,
    pub frequency: FrequencySpectrum,
}

/// Power over (ω, k₁) during the last 512 steps or fewer, for waves exp(ik₁x − iωt) of any
/// transverse k, as the grid sees them.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FrequencySpectrum {
    /// `Ey`, or in 1D `Ex`.
    pub component: String,
    /// ωΔt, from −π to π.
    pub frequency_per_step: Vec<f64>,
    /// One row of frequencies for each of [`Spectra::k1`]. The greatest value is 1.
    pub power: Vec<f64>,
}

/// Follows a run, to give its [`Spectra`] wherever it ends.
pub(crate) struct SpectraRecorder {
    modes: BoxModes,
    component: Component,
    lines: LineRecorder,
}

impl SpectraRecorder {
    /// The most that the spectra or a dump need, beside the engine.
    pub fn bytes(setup: &Setup) -> f64 {
        let cells: f64 = setup.grid.cells.iter().map(|&n| n as f64).product();
        (Analyser::BYTES_PER_CELL + 40.0) * cells + LineRecorder::bytes(setup.grid.cells[0])
    }

    pub fn new(setup: &Setup) -> Self {
        let modes = BoxModes::new(&setup.grid.cells);
        let component = if setup.dims() == 1 {
            Component::Ex
        } else {
            Component::Ey
        };
        Self {
            modes,
            component,
            lines: LineRecorder::new(modes),
        }
    }

    /// Call it at every step.
    pub fn record(&mut self, simulation: &Simulation) {
        self.lines.record(simulation.field(self.component));
    }

    pub fn finish(&self, simulation: &Simulation) -> Spectra {
        let [width, height, _] = self.modes.shape();
        let mut analyser = Analyser::new(self.modes);
        let projected = |power: &Vec<f64>| {
            let sum = |mode: usize| power[mode..].iter().step_by(width * height).sum();
            (0..width * height).map(sum).collect::<Vec<f64>>()
        };
        let electric = [Component::Ex, Component::Ey, Component::Ez]
            .map(|component| analyser.power(&[simulation.field(component)]));
        let total = |mode: &usize| electric.iter().map(|power| power[*mode]).sum::<f64>();
        let strongest = (1..self.modes.count())
            .filter(|mode| total(mode) > 0.0)
            .max_by(|a, b| total(a).total_cmp(&total(b)));

        let ripple = mobile_species(simulation).next().map(|index| {
            let species = &simulation.setup().species[index];
            let mut density = simulation.species_charge_density(index);
            let mean = species.charge * species.density;
            density.iter_mut().for_each(|value| {
                *value = if mean == 0.0 {
                    0.0
                } else {
                    *value / mean - 1.0
                }
            });
            density
        });
        let axis = |count: usize, cells: usize| {
            (0..count)
                .map(|waves| waves as f64 / cells as f64)
                .collect()
        };
        let (frequency_per_step, power) = self.lines.spectrum();
        Spectra {
            k1: axis(width, self.modes.cells[0]),
            k2: axis(height, self.modes.cells[1]),
            electric: electric.each_ref().map(projected),
            density: projected(&analyser.power(ripple.as_deref().as_slice())),
            strongest: strongest
                .map(|mode| self.modes.wavenumber(mode)[..simulation.setup().dims()].to_vec()),
            frequency: FrequencySpectrum {
                component: self.component.name().into(),
                frequency_per_step,
                power,
            },
        }
    }
}

impl Spectra {
    pub(crate) fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "k1,k2,power_Ex,power_Ey,power_Ez,power_density")?;
        for (mode, density) in self.density.iter().enumerate() {
            let (k1, k2) = (self.k1[mode % self.k1.len()], self.k2[mode / self.k1.len()]);
            let [x, y, z] = self.electric.each_ref().map(|power| power[mode]);
            writeln!(out, "{k1},{k2},{x:.6e},{y:.6e},{z:.6e},{density:.6e}")?;
        }
        Ok(())
    }

    pub(crate) fn write_frequency_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let FrequencySpectrum {
            component,
            frequency_per_step,
            power,
        } = &self.frequency;
        writeln!(out, "k1,frequency_per_step,power_{component}")?;
        for (k1, row) in self.k1.iter().zip(power.chunks(frequency_per_step.len())) {
            for (frequency, power) in frequency_per_step.iter().zip(row) {
                writeln!(out, "{k1},{frequency:.6},{power:.3e}")?;
            }
        }
        Ok(())
    }
}
