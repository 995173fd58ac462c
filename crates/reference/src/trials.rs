//! The root finder against the eigenvalues, and the peak search against brute force, on seeded
//! random cases.

use crate::{brute_force, cured, largest_growth, largest_growth_precisely, one_step_map, random};
use fastrand::Rng;
use ncikit_setup::{Setup, Wavenumber};
use ncikit_theory::{Dispersion, Exact, InstructionSet, Model, Options, Relation, Root};

pub const ALIASES: usize = 4;

/// Within 1e-4 of the value plus 1e-6 per step, which is the eigenvalues' usual round-off.
pub fn agrees(growth: f64, reference: f64) -> bool {
    (growth - reference).abs() <= 1e-4 * reference + 1e-6
}

/// Neighbouring seeds start far apart.
pub fn generator(seed: u64) -> Rng {
    Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

/// One set-up and wavenumber, solved both ways.
#[derive(Debug)]
pub struct RootTrial {
    pub setup: Setup,
    pub k: Wavenumber,
    /// By each instruction set.
    pub fast: Vec<f64>,
    pub reference: f64,
    /// The eigenvalues had to be taken in higher precision.
    pub settled_precisely: bool,
    /// The widest instruction set needed higher precision.
    pub fell_back: bool,
    /// For some instruction set, even that did not count every root.
    pub unresolved: bool,
}

impl RootTrial {
    /// Odd seeds lie on a resonance.
    pub fn run(seed: u64) -> Self {
        let mut rng = generator(seed);
        let (setup, k) = loop {
            let setup = random::setup(&mut rng);
            let k = match seed % 2 {
                0 => Some(random::wavenumber(&mut rng, setup.dims())),
                _ => random::resonant_wavenumber(&mut rng, &setup),
            };
            if let Some(k) = k {
                break (setup, k);
            }
        };
        Self::at(setup, k)
    }

    pub fn at(setup: Setup, k: Wavenumber) -> Self {
        let map = one_step_map(&setup, ALIASES, k);
        let reference = largest_growth(&map);
        let mut trial = Self {
            setup,
            k,
            fast: Vec::new(),
            reference,
            settled_precisely: false,
            fell_back: false,
            unresolved: false,
        };
        for (_, instruction_set) in InstructionSet::available() {
            let exact = Exact::new(&trial.setup, ALIASES, instruction_set);
            let mut root = [Root::STABLE];
            exact.fastest(&[k], &mut root);
            trial.fast.push(root[0].growth_per_step);
            trial.fell_back = exact.fallbacks() > 0;
            trial.unresolved |= exact.failures() > 0;
        }
        if !trial.agrees() {
            trial.reference = largest_growth_precisely(&map);
            trial.settled_precisely = true;
        }
        trial
    }

    pub fn agrees(&self) -> bool {
        self.fast
            .iter()
            .all(|&growth| agrees(growth, self.reference))
    }
}

/// One set-up's fastest growth of any kind, found both ways.
#[derive(Debug)]
pub struct PeakTrial {
    pub setup: Setup,
    /// The growth per step that no mode passes, according to the search.
    pub searched: f64,
    pub brute_force: (Wavenumber, f64),
}

impl PeakTrial {
    /// Odd seeds are cured set-ups.
    pub fn run(seed: u64) -> Self {
        let setup = [random::setup, cured::setup][seed as usize % 2];
        Self::of(setup(&mut generator(seed)))
    }

    pub fn of(setup: Setup) -> Self {
        let options = Options {
            model: Model::Cold,
            aliases: Some(ALIASES),
            ..Options::default()
        };
        let relation = Relation::new(&setup, options).expect("the random set-ups are modelled");
        let mut trial = Self {
            searched: relation.peaks().ceiling(),
            brute_force: brute_force::peak(&setup, &relation),
            setup,
        };
        // Brute force also collects the root finder's largest error, which is a share of the slowest
        // rates. So the slow reference has the last word on the growth at its point.
        if !trial.agrees() {
            let map = one_step_map(&trial.setup, ALIASES, trial.brute_force.0);
            trial.brute_force.1 = largest_growth_precisely(&map);
        }
        trial
    }

    /// Whether brute force finds growth that is clear of the roots' resolution.
    pub fn grows(&self) -> bool {
        self.brute_force.1 > 2.0 * Root::RESOLUTION
    }

    /// Not more than 2% below.
    pub fn agrees(&self) -> bool {
        !self.grows() || self.searched >= 0.98 * self.brute_force.1
    }
}
