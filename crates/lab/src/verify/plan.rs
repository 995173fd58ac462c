//! Chooses the particles and the length of the run that will test a prediction.

use ncikit_setup::{Setup, Wavenumber};
use ncikit_theory::clear_of_nyquist;

use super::control::{Cold, Control};
use super::judge::{RESOLVED_EFOLDS, STRONG, TOLERANCE};
use crate::experiment::beams::{self, Beams, is_warm};
use crate::experiment::lattice::{Lattice, topped_up, work_per_step};
use crate::experiment::small_box::Prediction;
use crate::experiment::spectrum::BoxModes;

/// The work that a run may take at `effort = 1`, in the units of [`work_per_step`].
pub(super) const BUDGET: f64 = 6e8;
/// A run this cheap is over before anyone waits for it, so it may as well hold more modes.
pub(super) const TRIFLE: f64 = 6e7;
/// The strongest mode grows by this much: enough to outgrow all else at its k, and little enough
/// that its harmonics stay under the weaker modes.
pub(super) const EFOLDS: f64 = 16.0;
pub(super) const FEWEST_STEPS: u64 = 40;
/// A run that should show no growth is at least this long.
const FEWEST_QUIET_STEPS: f64 = 3000.0;
/// The share by which the search for the peak may fall short of it.
const PEAK_ACCURACY: f64 = 0.02;

/// What is to be tested.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    /// The plasma as the theory sees it.
    pub setup: &'a Setup,
    pub predict: &'a Prediction<'a>,
    /// The axes on which the prediction is even in k.
    pub is_even: [bool; 3],
    pub beams: &'a Beams,
    /// For a plasma that keeps its heat or its field.
    pub cold: Option<Cold<'a>>,
    /// The peaks of growth over continuous k, per step. The first that can be measured is.
    pub peaks: &'a [(Wavenumber, f64)],
    /// The growth per step that no mode passes, according to the check.
    pub ceiling: f64,
    /// The strongest NCI is where a light mode meets a beam mode.
    pub resonant: bool,
    /// The deck's own box is periodic, so that its own modes are what the user will meet.
    pub periodic: bool,
    /// The steps for which the deck's plasma is exposed.
    pub exposure: f64,
    /// The user's choices, which override ours.
    pub cells: Option<&'a [usize]>,
    pub modes: &'a [Wavenumber],
    pub steps: Option<u64>,
    pub effort: f64,
}

/// The run to make.
#[derive(Clone)]
pub(super) struct Plan {
    pub setup: Setup,
    pub modes: BoxModes,
    /// For a run in which nothing should grow measurably.
    pub control: Option<Control>,
    /// The modes that the box was chosen for.
    pub targets: Vec<usize>,
    /// The growth per step of each mode of the box.
    pub predicted: Vec<f64>,
    /// The modes that are predicted to pass the ceiling, so that the check has missed them.
    pub above_peak: Vec<usize>,
    /// The share by which a measured rate may differ from the predicted one.
    pub tolerance: f64,
}

impl Request<'_> {
    /// A run of so many `steps`.
    fn filled(&self, lattice: Lattice, modes: BoxModes, steps: f64) -> Setup {
        let mut setup = lattice.fill(self.setup, &modes.cells[..self.setup.dims()], self.resonant);
        setup.steps = steps.ceil() as u64;
        self.beams.fill(setup, lattice)
    }

    pub fn work(&self, lattice: Lattice, modes: BoxModes, steps: f64) -> f64 {
        steps * work_per_step(&self.filled(lattice, modes, steps))
    }

    /// The least work in which a box shows `growth` per step.
    pub fn work_to_resolve(&self, modes: BoxModes, growth: f64) -> f64 {
        let steps = 1.2 * RESOLVED_EFOLDS / growth;
        let setup = self.filled(Lattice::Coarse, modes, EFOLDS / growth);
        steps * work_per_step(&self.beams.outgrown_by(growth, setup))
    }

    pub fn can_resolve(&self, modes: BoxModes, growth: f64) -> bool {
        self.work_to_resolve(modes, growth) <= BUDGET * self.effort
    }

    /// Four times the exposure, because growth is ruled out only down to about 4 e-foldings in a run.
    pub fn quiet_steps(&self) -> f64 {
        (4.0 * self.exposure).max(FEWEST_QUIET_STEPS)
    }

    /// The `effort` that the shortest run of a box would take.
    pub fn least_effort(&self, cells: &[usize]) -> f64 {
        self.work(Lattice::Coarse, BoxModes::new(cells), FEWEST_STEPS as f64) / BUDGET
    }

    /// The whole `effort` that measures the strongest peak, if a box whose fastest mode grows by
    /// `fastest` per step is not on it.
    pub fn effort_for_peak(&self, fastest: f64) -> Option<f64> {
        let &(k, peak) = self
            .peaks
            .first()
            .filter(|(_, peak)| fastest < STRONG * peak)?;
        let found = self.on_band((k, peak), self.predict, &|_| true);
        let work = self.work_to_resolve(found.modes, found.growth);
        Some((work / BUDGET).ceil()).filter(|effort| effort.is_finite() && *effort > self.effort)
    }

    pub fn fewest_particles(&self, cells: &[usize]) -> Setup {
        self.filled(Lattice::Coarse, BoxModes::new(cells), FEWEST_STEPS as f64)
    }

    pub fn plan(&self) -> Plan {
        let (modes, targets) = self.choose_box();
        let targets: Vec<usize> = targets.into_iter().map(|k| modes.nearest(k)).collect();
        let rates = (self.predict)(&modes.wavenumbers());
        let fastest = rates.iter().copied().fold(0.0, f64::max);
        // The slowest target should be resolved too, unless the box saturates first.
        let slowest = targets
            .iter()
            .map(|&mode| rates[mode])
            .fold(fastest, f64::min);
        let growing_steps = (EFOLDS / fastest)
            .max(1.2 * RESOLVED_EFOLDS / slowest.max(fastest / 3.0))
            .max(FEWEST_STEPS as f64);

        let budget = BUDGET * self.effort;
        let can_resolve = fastest > 0.0 && self.can_resolve(modes, fastest);
        let control = self.control(modes).filter(|_| !can_resolve);
        let (wanted, lattices) = match control {
            // In a longer run the beams' own growth would hide the result.
            Some(control) => (EFOLDS / control.cold_growth, &[][..]),
            None if can_resolve || (fastest > 0.0 && self.cells.is_some()) => (
                growing_steps,
                &[(Lattice::Fine, 0.25), (Lattice::Medium, 0.5)][..],
            ),
            None => (self.quiet_steps().min(growing_steps), &[][..]),
        };
        let wanted = self
            .steps
            .map_or(wanted.max(FEWEST_STEPS as f64), |steps| steps as f64);
        let fits = |&&(lattice, share): &&(Lattice, f64)| {
            self.work(lattice, modes, wanted) <= share * budget
        };
        let lattice = lattices
            .iter()
            .find(fits)
            .map_or(Lattice::Coarse, |choice| choice.0);
        let mut setup = self.filled(lattice, modes, wanted);
        if can_resolve {
            setup = self.beams.outgrown_by(fastest, setup);
        }
        let affordable = (budget / work_per_step(&setup)).max(FEWEST_STEPS as f64);
        setup.steps = self.steps.unwrap_or(wanted.min(affordable).ceil() as u64);
        // The less that grows, the more the beams' own growth shows.
        let for_beams = if can_resolve {
            TRIFLE * self.effort
        } else {
            0.5 * budget
        };
        let passes_ceiling = |(mode, k): (usize, Wavenumber)| {
            let k = k.map(f64::abs);
            let is_searched = clear_of_nyquist(self.setup, k) == k;
            (is_searched && rates[mode] > self.ceiling * (1.0 + PEAK_ACCURACY)).then_some(mode)
        };
        let above_peak = modes
            .wavenumbers()
            .into_iter()
            .enumerate()
            .filter_map(passes_ceiling)
            .collect();
        Plan {
            above_peak,
            tolerance: TOLERANCE,
            setup: beams::topped_up(topped_up(setup, TRIFLE * self.effort), for_beams),
            modes,
            control,
            targets,
            predicted: rates,
        }
    }

    /// The same run with more particles: as many as twice the budget allows, and else the fewest
    /// that are more, because a false alarm costs more than a wait. They also bring other noise,
    /// which matters where the first run's happened to seed a mode's fastest wave weakly.
    pub fn refined(&self, run: &Setup) -> Option<Setup> {
        if run.species.iter().any(is_warm) {
            let finer = Lattice::Fine.fill(run, &run.grid.cells, false);
            let mut setup = beams::multiplied(run.clone(), 4.0);
            let pairs = setup.species.iter_mut().zip(finer.species);
            for (species, finer) in pairs.filter(|(species, _)| !is_warm(species)) {
                species.per_cell = species.per_cell.max(finer.per_cell);
            }
            setup.seed = setup.seed.wrapping_add(1);
            return Some(setup);
        }
        let lattices = [Lattice::Finest, Lattice::Fine, Lattice::Medium].into_iter();
        let finer: Vec<Setup> = (lattices.map(|lattice| {
            topped_up(
                lattice.fill(run, &run.grid.cells, false),
                4.0 * TRIFLE * self.effort,
            )
        }))
        .filter(|finer| work_per_step(finer) > 1.6 * work_per_step(run))
        .collect();
        let fits =
            |finer: &&Setup| work_per_step(finer) * run.steps as f64 <= 2.0 * BUDGET * self.effort;
        let mut doubled = run.clone();
        for species in &mut doubled.species {
            species.per_cell[0] = 2 * species.per_cell[0] + 1;
        }
        let chosen = finer.iter().find(fits).or(finer.last());
        chosen.or(Some(&doubled).filter(fits)).cloned()
    }
}
