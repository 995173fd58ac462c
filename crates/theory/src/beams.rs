//! The beam modes ω = (k₁ + ν·k_g)·v: one for each drift and alias, grouped where they coincide.

use ncikit_setup::{Drift, Setup};

/// Beam modes closer than this, in turns per step, are one pole.
const MERGED: f64 = 1e-11;

/// One alias of one drift.
#[derive(Clone, Copy, Debug)]
pub struct Alias {
    /// The index of its drift.
    pub drift: usize,
    /// ν₁.
    pub nu: i64,
}

/// A set-up's drifts and the aliases that are kept.
#[derive(Clone, Debug)]
pub struct Beams {
    pub drifts: Vec<Drift>,
    /// Per drift, the cells that it crosses in a step: (v − v_grid)·Δt/Δx₁.
    pub courant: Vec<f64>,
    /// The grid's velocity along the drift.
    pub grid_velocity: f64,
    /// The aliases that share a pole. Poles and their aliases are both listed strongest first.
    pub poles: Vec<Vec<Alias>>,
}

impl Beams {
    /// Keeps |ν₁| ≤ `aliases`.
    pub fn new(setup: &Setup, aliases: usize) -> Self {
        // A grid that follows a drift off the axis is turned onto the axis with it.
        let [along, y, z] = setup.grid.velocity;
        let follows = setup
            .species
            .iter()
            .any(|species| species.u[1] != 0.0 || species.u[2] != 0.0);
        let grid_velocity = if follows {
            along.hypot(y).hypot(z).copysign(along)
        } else {
            along
        };
        let drifts = setup.drifts();
        let courant = drifts
            .iter()
            .map(|drift| (drift.velocity() - grid_velocity) * setup.dt / setup.grid.cell[0]);
        let mut beams = Self {
            courant: courant.collect(),
            drifts,
            grid_velocity,
            poles: Vec::new(),
        };
        // For 0 ≤ k ≤ ½ the aliases weaken in the order 0, −1, 1, −2, …
        for nu in (0..=aliases as i64).flat_map(|n| [-n, n]).skip(1) {
            for drift in 0..beams.drifts.len() {
                let coincides = |pole: &&mut Vec<Alias>| {
                    let turns = (nu - pole[0].nu) as f64 * beams.courant[drift];
                    pole[0].drift == drift && (turns - turns.round()).abs() < MERGED
                };
                match beams.poles.iter_mut().find(coincides) {
                    Some(pole) => pole.push(Alias { drift, nu }),
                    None => beams.poles.push(vec![Alias { drift, nu }]),
                }
            }
        }
        beams
    }

    /// The alias's ωΔt/2π at the wavenumber k₁, not reduced to one turn.
    pub fn turns(&self, alias: Alias, k1: f64) -> f64 {
        (k1 + alias.nu as f64) * self.courant[alias.drift]
    }

    /// The number of aliases that the result needs: at least four, and enough to go once round
    /// the frequencies, so that each one left out has a stronger one beside it.
    pub fn aliases_needed(setup: &Setup) -> usize {
        const LEAST: usize = 4;
        const MOST: usize = 10;
        let round_trip = |courant: &f64| (1.0 / courant.abs()).ceil().min(MOST as f64) as usize;
        Self::new(setup, 0)
            .courant
            .iter()
            .map(round_trip)
            .fold(LEAST, usize::max)
    }
}
