//! One simulation: its energy history, and its spectra at a few times.

use std::f64::consts::TAU;

use ncikit_lab::SpectraRecorder;
use ncikit_lab::experiment::{Precision, engine_error, require_memory};
use ncikit_lab::run::Spectra;
use ncikit_pic::Simulation;
use ncikit_predict::{Progress, Result};
use ncikit_setup::Setup;
use serde::{Deserialize, Serialize};

use super::map::{Map, slope};

/// The steps between samples of the energy: about 1/ωp with Table 1's step.
const STRIDE: u64 = 16;

/// Times are in 1/ωp, and energies are means per volume in n₀mₑc².
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub cells: Vec<usize>,
    pub per_cell: usize,
    /// The spread of γv that seeds the noise.
    pub spread: f64,
    pub time: Vec<f64>,
    /// Of E₁, E₂, E₃, B₁, B₂ and B₃, at each time.
    pub energy: Vec<[f64; 6]>,
    /// Before saturation, if that was asked for.
    pub early: Option<Snapshot>,
    pub last: Snapshot,
}

/// Each mode's share of the mean square, added to that of its mirror images.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    pub time: f64,
    pub e2: Map,
    pub e3: Map,
    /// Of δn/n.
    pub density: Map,
    /// E₂ over (k₁, ω/ω_g) in the steps before `time`, as a share of its largest value.
    pub e2_by_frequency: Map,
}

/// The components whose energies are added up.
pub(crate) type Components = &'static [usize];
pub(crate) const E2: Components = &[1];
pub(crate) const E2_B3: Components = &[1, 5];
pub(crate) const E3_B2: Components = &[2, 4];
pub(crate) const ALL: Components = &[0, 1, 2, 3, 4, 5];

impl Snapshot {
    fn new(time: f64, spectra: &Spectra) -> Self {
        let map = |power: &[f64]| Map::new(&spectra.k1, &spectra.k2, power.iter().copied());
        let by_frequency = &spectra.frequency;
        let turns: Vec<f64> = (by_frequency.frequency_per_step.iter())
            .map(|frequency| frequency / TAU)
            .collect();
        let rows =
            (0..turns.len()).flat_map(|j| by_frequency.power[j..].iter().step_by(turns.len()));
        Self {
            time,
            e2: map(&spectra.electric[1]),
            e3: map(&spectra.electric[2]),
            density: map(&spectra.density),
            e2_by_frequency: Map::new(&spectra.k1, &turns, rows.copied()),
        }
    }
}

impl Record {
    /// Runs `setup` to its end, with a snapshot on the way at the time `early`.
    pub fn of(setup: &Setup, early: Option<f64>, progress: Progress) -> Result<Self> {
        require_memory(setup, Precision::F64, SpectraRecorder::bytes(setup))?;
        let failed = |error| engine_error(error, setup);
        let mut simulation =
            Simulation::new(setup, Precision::F64.engine_options()).map_err(failed)?;
        let mut recorder = SpectraRecorder::new(setup);
        let grid = &setup.grid;
        let cells: usize = grid.cells.iter().product();
        let volume = cells as f64 * grid.cell.iter().product::<f64>();
        let early_step = early.map(|time| (time / setup.dt).ceil() as u64);
        let (mut time, mut energy, mut early) = (Vec::new(), Vec::new(), None);
        for step in 1..=setup.steps {
            simulation.step().map_err(failed)?;
            recorder.record(&simulation);
            if step.is_multiple_of(STRIDE) || step == setup.steps {
                time.push(simulation.time());
                energy.push(simulation.field_energy().map(|energy| energy / volume));
            }
            if early_step == Some(step) {
                early = Some(Snapshot::new(
                    simulation.time(),
                    &recorder.finish(&simulation),
                ));
            }
            progress(step, setup.steps);
        }
        Ok(Self {
            cells: grid.cells.clone(),
            per_cell: ncikit_pic::particle_count(setup) as usize / cells,
            spread: setup.species[0].spread()[1],
            time,
            energy,
            early,
            last: Snapshot::new(simulation.time(), &recorder.finish(&simulation)),
        })
    }

    /// The earliest snapshot.
    pub fn first(&self) -> &Snapshot {
        self.early.as_ref().unwrap_or(&self.last)
    }

    /// (time, energy).
    pub fn history(&self, of: Components) -> impl Iterator<Item = (f64, f64)> {
        let sum = move |energy: &[f64; 6]| of.iter().map(|&index| energy[index]).sum();
        self.time.iter().copied().zip(self.energy.iter().map(sum))
    }

    /// The energy at the last sample that is not after `time`.
    pub fn energy_at(&self, of: Components, time: f64) -> f64 {
        let before = self.history(of).take_while(|sample| sample.0 <= time);
        before.last().map_or(0.0, |sample| sample.1)
    }

    pub fn final_energy(&self, of: Components) -> f64 {
        self.energy_at(of, f64::INFINITY)
    }

    /// Γ/ωp of the amplitude, fitted between two times.
    pub fn rate(&self, of: Components, [from, to]: [f64; 2]) -> f64 {
        let within = self.history(of).filter(|at| (from..=to).contains(&at.0));
        slope(within.map(|(time, energy)| (time, energy.ln() / 2.0)))
    }
}
