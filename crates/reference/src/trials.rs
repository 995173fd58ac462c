//! The fast root finder against the eigenvalues, on seeded random cases.

use crate::{largest_growth, largest_growth_precisely, one_step_map, random};
use fastrand::Rng;
use ncikit_setup::{Setup, Wavenumber};
use ncikit_theory::{Dispersion, Exact, InstructionSet, Root};

pub const ALIASES: usize = 4;

/// Within 1e-4 of the value plus 1e-6 per step, which is the eigenvalues' usual round-off.
pub fn agrees(growth: f64, reference: f64) -> bool {
    (growth - reference).abs() <= 1e-4 * reference + 1e-6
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
    /// The widest instruction set needed the exhaustive search.
    pub fell_back: bool,
    /// For some instruction set, even that did not count every root.
    pub unresolved: bool,
}

impl RootTrial {
    /// Odd seeds lie on a resonance.
    pub fn run(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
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
