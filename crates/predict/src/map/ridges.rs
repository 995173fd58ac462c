//! Where to look for the bands that slip between a map's points.

use std::f64::consts::TAU;

use ncikit_setup::{Drift, Setup, Vacuum, Wavenumber};

/// The bands of higher aliases are too weak to show.
const HIGHEST_ALIAS: usize = 4;
/// The plasma raises ω² by up to ωp²/γ, less what the shapes and filters take away.
const PLASMA_SHARES: [f64; 3] = [0.0, 0.5, 1.0];

/// Finds where light is in resonance with a beam mode.
pub(super) struct Ridges<'a> {
    setup: &'a Setup,
    vacuum: Vacuum,
    drifts: Vec<Drift>,
    aliases: i64,
}

/// A point of the map, with the phases that light gains there in one step, in turns.
#[derive(Clone, Copy)]
pub(super) struct Node {
    k: Wavenumber,
    /// For each of the plasma's shares. NaN where the step is too long.
    light: [f64; 3],
    /// What a Galilean grid takes from light's phase.
    advection: f64,
}

impl<'a> Ridges<'a> {
    pub fn new(setup: &'a Setup, aliases: usize) -> Self {
        Self {
            setup,
            vacuum: setup.vacuum(),
            drifts: setup.in_grid().drifts(),
            aliases: aliases.min(HIGHEST_ALIAS) as i64,
        }
    }

    pub fn node(&self, k: Wavenumber) -> Node {
        let (dt, velocity) = (self.setup.dt, self.setup.grid.velocity);
        let cutoff: f64 = self
            .drifts
            .iter()
            .map(|drift| drift.plasma_frequency_squared / drift.gamma())
            .sum();
        let in_vacuum = self.vacuum.wavenumber_squared(k);
        let light = PLASMA_SHARES.map(|share| {
            let phase = (in_vacuum + share * cutoff).sqrt() * dt;
            if self.setup.solver.is_leapfrog() {
                2.0 * (phase / 2.0).asin() / TAU
            } else {
                phase / TAU
            }
        });
        let advection = self.vacuum.advection(k).into_iter().zip(velocity);
        let advection = advection.map(|(k, velocity)| k * velocity * dt / TAU).sum();
        Node {
            k,
            light,
            advection,
        }
    }

    /// Adds the resonances on the line between two neighbouring points.
    pub fn between(&self, from: &Node, to: &Node, found: &mut Vec<Wavenumber>) {
        let grid = &self.setup.grid;
        for drift in &self.drifts {
            let cells_per_step =
                (drift.velocity() - grid.velocity[0]) * self.setup.dt / grid.cell[0];
            for alias in -self.aliases..=self.aliases {
                let beam =
                    |node: &Node| (node.k[0] + alias as f64) * cells_per_step + node.advection;
                for share in 0..PLASMA_SHARES.len() {
                    for sign in [-1.0, 1.0] {
                        // They resonate where their phases differ by a whole number of turns.
                        let [a, b] = [from, to].map(|node| sign * node.light[share] - beam(node));
                        let fraction = (((a + b) / 2.0).round() - a) / (b - a);
                        if (0.0..1.0).contains(&fraction) {
                            found.push(std::array::from_fn(|axis| {
                                from.k[axis] + fraction * (to.k[axis] - from.k[axis])
                            }));
                        }
                    }
                }
            }
        }
    }
}
