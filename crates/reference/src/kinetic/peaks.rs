//! The kinetic peak search against sampling at random, on seeded random cases.

use super::random;
use crate::random::{log_uniform, resonant_wavenumber, wavenumber};
use crate::trials::generator;
use ncikit_setup::{Setup, Wavenumber};
use ncikit_theory::{Options, Relation, Root, clear_of_nyquist};

/// The wavenumbers that are drawn, half of them on a cold resonance.
const SAMPLES: usize = 600;
/// The rounds in which the best is shaken, each with so many tries.
const ROUNDS: usize = 8;
const TRIES: usize = 12;

/// One set-up's fastest growth of any kind, found both ways.
#[derive(Debug)]
pub struct KineticPeakTrial {
    pub setup: Setup,
    /// The growth per step that no mode passes, according to the search.
    pub searched: f64,
    pub sampled: (Wavenumber, f64),
}

impl KineticPeakTrial {
    pub fn run(seed: u64) -> Self {
        let mut rng = generator(seed);
        let mut setup = random::setup(&mut rng);
        setup.species[0].density *= log_uniform(&mut rng, 0.01, 1.0);
        let relation = Relation::new(&setup, Options::default()).expect("they are modelled");
        let fastest = |k: Vec<Wavenumber>| {
            let clear = |k: Wavenumber| clear_of_nyquist(&setup, k.map(|k| k.abs().min(0.5)));
            let k: Vec<_> = k
                .into_iter()
                .flat_map(|k| relation.images(clear(k)))
                .collect();
            let mut roots = vec![Root::STABLE; k.len()];
            relation.growth_many(&k, &mut roots);
            let found = k
                .into_iter()
                .zip(roots.iter().map(|root| root.growth_per_step));
            found
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .expect("there are samples")
        };
        let draw = |index: usize| {
            let resonant = index
                .is_multiple_of(2)
                .then(|| resonant_wavenumber(&mut rng, &setup));
            (resonant.flatten()).unwrap_or_else(|| wavenumber(&mut rng, setup.dims()))
        };
        let mut sampled = fastest((0..SAMPLES).map(draw).collect());
        for round in 0..ROUNDS {
            let reach = 0.04 / 1.8_f64.powi(round as i32);
            let mut shaken = |_| {
                let mut k = sampled.0;
                for k in &mut k[..setup.dims()] {
                    *k += reach * (rng.f64() - 0.5);
                }
                k
            };
            let tries = (0..TRIES).map(&mut shaken).chain([sampled.0]).collect();
            sampled = fastest(tries);
        }
        Self {
            searched: relation.peaks().ceiling(),
            sampled,
            setup,
        }
    }

    /// Whether sampling finds growth that would show in a run of 10⁵ steps.
    pub fn grows(&self) -> bool {
        self.sampled.1 > 1e-5
    }

    /// Not more than 5% below.
    pub fn agrees(&self) -> bool {
        !self.grows() || self.searched >= 0.95 * self.sampled.1
    }
}
