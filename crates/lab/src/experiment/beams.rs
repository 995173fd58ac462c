//! How many particles a warm plasma needs.
//!
//! A quiet start makes each warm species as many cold beams as a cell has particles. They stand for
//! the distribution only in modes that outgrow the instabilities of single beams (Dawson, Phys. Rev.
//! 118, 381).

use std::f64::consts::TAU;

use ncikit_setup::{Distribution, Setup, Species};

use super::lattice::{Lattice, work_per_step};

/// Heat that turns no wave's phase by this much in a run changes no measurable rate by 0.5%.
const UNFELT_PHASE: f64 = 0.8;
/// From this phase on, a species takes its lattice's whole number of beams.
const FELT_PHASE: f64 = 16.0;
const FEWEST: f64 = 32.0;
/// More would be a waste, unless slow growth needs them.
const PLENTY: f64 = 8192.0;
/// A mode should outgrow the beams by this factor.
const LEAD: f64 = 1.3;

/// What heat does to each species of one set-up.
pub struct Beams(Vec<Heat>);

struct Heat {
    /// The spread of k·vΔt at k_g.
    doppler_width: f64,
    /// The growth per step of a single beam's instability, times the cube root of their number.
    instability: f64,
}

impl Heat {
    fn new(setup: &Setup, species: &Species, cold_growth: f64) -> Self {
        let contraction = species.velocity().map(|v| (1.0 - v * v).sqrt());
        // A field turns the spread on one axis onto the others, in the frame of the drift.
        let at_rest = species.spread().into_iter().zip(contraction);
        let speed = at_rest.fold(0.0_f64, |most, (spread, share)| most.max(spread * share));
        let crossings = setup.grid.cell.iter().zip(contraction);
        let crossing = crossings.fold(0.0_f64, |most, (cell, share)| most.max(share / cell));
        let doppler_width = TAU * crossing * speed.min(1.0) * setup.dt / species.gamma();
        // A beam with a share s of a plasma grows at 0.69·s^⅓·ωp on its Langmuir wave, and at s^⅓
        // of the cold rate on a light wave. Neither can be much faster than the beams dephase.
        let langmuir = species.plasma_frequency_squared().sqrt() / species.gamma().powf(1.5);
        let resonant = cold_growth.max(0.69 * langmuir * setup.dt);
        Self {
            doppler_width,
            instability: resonant.min(1.5 * doppler_width),
        }
    }
}

pub fn is_warm(species: &Species) -> bool {
    species.distribution != Distribution::COLD
}

impl Beams {
    /// For a set-up that would grow by `cold_growth` per step without its heat.
    pub fn new(setup: &Setup, cold_growth: f64) -> Self {
        let heat = |species| Heat::new(setup, species, cold_growth);
        Self(setup.species.iter().map(heat).collect())
    }

    /// Gives each species its beams, or makes it cold if `setup.steps` are too few to show its heat.
    pub fn fill(&self, mut setup: Setup, lattice: Lattice) -> Setup {
        let whole = [2048.0, 512.0, 256.0, 128.0][lattice as usize];
        for (species, heat) in setup.species.iter_mut().zip(&self.0) {
            let phase = heat.doppler_width * setup.steps as f64;
            // A table need not be centred on its drift.
            if phase < UNFELT_PHASE && !matches!(species.distribution, Distribution::Table(_)) {
                species.distribution = Distribution::COLD;
            }
            raise(species, FEWEST.max(whole * (phase / FELT_PHASE).min(1.0)));
        }
        setup
    }

    /// `setup` with enough beams for a mode of this `growth` per step to outgrow them.
    pub fn outgrown_by(&self, growth: f64, mut setup: Setup) -> Setup {
        for (species, heat) in setup.species.iter_mut().zip(&self.0) {
            raise(species, (LEAD * heat.instability / growth).powi(3));
        }
        setup
    }

    /// The growth per step that the beams of a filled `setup` may have of their own.
    pub fn growth(&self, setup: &Setup) -> f64 {
        let warm = setup
            .species
            .iter()
            .zip(&self.0)
            .filter(|(species, _)| is_warm(species));
        warm.map(|(species, heat)| heat.instability / count(species).cbrt())
            .fold(0.0, f64::max)
    }
}

fn count(species: &Species) -> f64 {
    species.per_cell.iter().map(|&n| n as f64).product()
}

/// Gives a warm species at least so many `beams`. A quiet start heeds only their number.
fn raise(species: &mut Species, beams: f64) {
    if is_warm(species) {
        species.per_cell = [beams.max(count(species)).ceil() as usize, 1, 1];
    }
}

/// `setup` with its beams multiplied by `factor`.
pub fn multiplied(mut setup: Setup, factor: f64) -> Setup {
    for species in &mut setup.species {
        raise(species, factor * count(species));
    }
    setup
}

/// `setup` with more beams, for as long as the run takes less than `work`.
pub fn topped_up(setup: Setup, work: f64) -> Setup {
    let most = setup
        .species
        .iter()
        .filter(|species| is_warm(species))
        .map(count)
        .fold(1.0, f64::max);
    let room = work / (work_per_step(&setup) * setup.steps as f64);
    multiplied(setup, room.min(PLENTY / most))
}
