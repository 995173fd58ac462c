//! The kinetic relation's roots against the slow reference's, on seeded random cases.

use super::{Relation, Sampling, random};
use crate::trials::generator;
use ncikit_setup::{Background, Distribution, Setup, Wavenumber, vector};
use ncikit_theory::kinetic::{Effort, Kinetic, Wanted};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::TAU;

const ALIASES: usize = 1;
/// The share by which a root's growth may differ.
const TOLERANCE: f64 = 0.02;
/// The sum over time is cut where the slowest root that counts has gained so many e-foldings.
const EFOLDS: f64 = 11.0;
/// A set-up is drawn again if the reference cannot afford to see growth this slow, per step.
const HIGHEST_FLOOR: f64 = 0.025;

/// One set-up and wavenumber, solved both ways.
#[derive(Debug)]
pub struct KineticTrial {
    pub setup: Setup,
    pub k: Wavenumber,
    /// The growth per step above which the reference holds.
    pub floor: f64,
    /// Each root of the fast relation above that, and the reference's beside it.
    pub roots: Vec<[Complex64; 2]>,
    /// How many the reference has.
    pub count: i64,
    pub unresolved: bool,
}

impl KineticTrial {
    /// At the fastest of a few wavenumbers, most of which lie on a cold resonance.
    pub fn run(seed: u64) -> Self {
        let mut rng = generator(seed);
        let setup = loop {
            let setup = random::setup(&mut rng);
            if sampling(&setup).0 < HIGHEST_FLOOR {
                break setup;
            }
        };
        let fast = Kinetic::new(&setup, ALIASES, Default::default());
        let mut candidate = |_| {
            let k = crate::random::resonant_wavenumber(&mut rng, &setup);
            let k = k.unwrap_or_else(|| crate::random::wavenumber(&mut rng, setup.dims()));
            let k = k.map(|k| k.min(0.49));
            let k = [k[0], k[1].copysign(rng.f64() - 0.5), k[2]];
            (
                k,
                fast.solve(k, 1e-3, Wanted::Fastest, Effort::Survey)
                    .roots
                    .first()
                    .map_or(0.0, |root| root.growth_per_step),
            )
        };
        let k = (0..16)
            .map(&mut candidate)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .expect("there are some")
            .0;
        Self::at(setup, k)
    }

    /// Where the two disagree, the reference takes more particles and follows them for longer.
    pub fn at(setup: Setup, k: Wavenumber) -> Self {
        let (floor, sampling) = sampling(&setup);
        let first = Self::sampled(setup, k, floor, sampling);
        if first.agrees() {
            return first;
        }
        let finer = Sampling {
            particles: (sampling.particles).map(|count| if count > 1 { 2 * count + 1 } else { 1 }),
            steps: 2 * sampling.steps,
            ..sampling
        };
        Self::sampled(first.setup, k, floor, finer)
    }

    fn sampled(setup: Setup, k: Wavenumber, mut floor: f64, sampling: Sampling) -> Self {
        let fast = Kinetic::new(&setup, ALIASES, Default::default());
        let found = fast
            .solve(k, floor / 2.0, Wanted::All, Effort::Refined)
            .roots;
        // A root on the line itself could be counted either way.
        while found
            .iter()
            .any(|root| (root.growth_per_step / floor - 1.0).abs() < 2.0 * TOLERANCE)
        {
            floor *= 1.1;
        }
        let reference = Relation::new(&setup, k, sampling);
        let above = found.iter().filter(|root| root.growth_per_step > floor);
        let above = above.map(|root| Complex64::new(root.frequency_per_step, root.growth_per_step));
        Self {
            roots: above
                .map(|root| [root, reference.root_near(root)])
                .collect(),
            count: reference.count_above(floor),
            unresolved: fast.failures() > 0,
            setup,
            k,
            floor,
        }
    }

    /// The largest distance between a root and the reference's, over its growth.
    pub fn difference(&self) -> f64 {
        let differences = self
            .roots
            .iter()
            .map(|[fast, slow]| (fast - slow).norm() / slow.im.abs());
        differences.max_by(f64::total_cmp).unwrap_or(0.0)
    }

    pub fn agrees(&self) -> bool {
        self.count == self.roots.len() as i64 && self.difference() < TOLERANCE && !self.unresolved
    }
}

/// The slowest growth that a few hundred million operations can resolve, and how.
fn sampling(setup: &Setup) -> (f64, Sampling) {
    let species = &setup.species[0];
    let is_magnetised = setup.background != Background::default();
    let aliases: [i64; 3] = from_fn(|axis| {
        if species.u[axis] != 0.0 {
            ALIASES as i64
        } else {
            1 + i64::from(setup.shape < 3)
        }
    });
    let alias_count: f64 = aliases[..setup.dims()]
        .iter()
        .map(|&most| (2 * most + 1) as f64)
        .product();
    // How far θ moves per unit of each of the distribution's numbers, for the nearer aliases.
    let momentum = |point| species.distribution.sample(species.u, point).u;
    let Background { e, b } = setup.background;
    let field = (vector::dot(b, b) - vector::dot(e, e)).max(0.0).sqrt();
    let slopes: [f64; 3] = from_fn(|axis| {
        let ends =
            [0.3, 1.0].map(|x| momentum(from_fn(|other| if other == axis { x } else { 0.7 })));
        let [low, high] = ends.map(vector::velocity_of);
        let change = vector::sub(high, low);
        let doppler =
            (0..3).map(|a| (change[a] * TAU * setup.dt * setup.grid.inverse_cell()[a]).abs());
        // The heavier particles turn more slowly, which tells most in the higher harmonics.
        let [slow, fast] = ends.map(|u| field * setup.dt / vector::lorentz_factor(u));
        (doppler.sum::<f64>() + 2.0 * (slow - fast).abs()) / 0.7
    });
    let mut floor = 1e-3;
    loop {
        let particles = from_fn(|axis| match species.distribution.laws()[axis] {
            _ if species.distribution == Distribution::COLD => 1,
            ncikit_setup::Law::Normal => 5 + (10.0 * slopes[axis] / floor) as usize,
            ncikit_setup::Law::Uniform { pieces } => {
                pieces * (16 / pieces + (6.0 * slopes[axis] / floor) as usize)
            }
        });
        // A cold stream's response rises with time, and never fades.
        let fades = species.distribution != Distribution::COLD;
        let steps = (if fades { EFOLDS } else { 2.0 * EFOLDS } / floor) as usize;
        let work = particles.iter().product::<usize>() as f64 * steps as f64 * alias_count;
        if work * if is_magnetised { 20.0 } else { 1.0 } < 1.2e7 && floor > 2e-3 {
            return (
                floor,
                Sampling {
                    aliases,
                    particles,
                    steps,
                },
            );
        }
        floor *= 1.2;
    }
}
