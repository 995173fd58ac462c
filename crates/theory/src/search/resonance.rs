//! The points at which the resonance curves and surfaces cross a lattice's edges.

use crate::filters::Filters;
use crate::lattice::Lattice;
use crate::modes::{BeamMode, Modes};
use ncikit_setup::{Setup, Vacuum, Wavenumber};
use rayon::prelude::*;
use std::f64::consts::PI;

/// The light modes and beam modes, in turns per step.
pub struct Resonances<'a> {
    setup: &'a Setup,
    pub modes: Modes,
    pub vacuum: Vacuum,
    filters: Filters,
    /// Σ ωp²Δt²/4γ: what the plasma adds to sin²(ωΔt/2) of a long light wave.
    pub stiffness: f64,
}

impl<'a> Resonances<'a> {
    pub fn new(setup: &'a Setup, aliases: usize) -> Self {
        let frequency_squared: f64 = setup
            .drifts()
            .iter()
            .map(|drift| drift.plasma_frequency_squared / drift.gamma())
            .sum();
        Self {
            setup,
            modes: Modes::new(setup, aliases),
            vacuum: setup.vacuum(),
            filters: Filters::new(setup),
            stiffness: frequency_squared * setup.dt * setup.dt / 4.0,
        }
    }

    /// What the two filters leave of ωp².
    pub fn filtered(&self, k: Wavenumber) -> f64 {
        self.filters
            .response(k, |axis, m| (PI * k[axis] * m as f64).sin())
    }

    /// The two light modes, with the plasma's shift to first order or without it.
    pub fn light(&self, k: Wavenumber, shifted: bool) -> [f64; 2] {
        let Some([upper, lower]) = self.modes.light(k) else {
            return [f64::NAN; 2];
        };
        if !shifted {
            return [upper, lower];
        }
        let sinc: f64 = k
            .iter()
            .filter(|&&k| k > 0.0)
            .map(|k| (PI * k).sin() / (PI * k))
            .product();
        let shift = self.stiffness * self.filtered(k) * sinc.powi(2 * self.setup.shape as i32 + 2);
        let (middle, angle) = ((upper + lower) / 2.0, PI * (upper - lower) / 2.0);
        let angle = if self.setup.solver.is_leapfrog() {
            (angle.sin().powi(2) + shift).sqrt().min(1.0).asin()
        } else {
            (angle * angle + shift).sqrt()
        };
        [middle + angle / PI, middle - angle / PI]
    }

    /// For each beam mode, where it meets either light mode. Then, under PSATD, where the two light
    /// modes meet each other, a whole turn per step apart.
    pub fn crossings(
        &self,
        lattice: &Lattice,
        beams: &[BeamMode],
        shifted: bool,
    ) -> Vec<Vec<Wavenumber>> {
        let (nodes, edges) = (lattice.nodes(), lattice.edges());
        let light: Vec<_> = nodes.par_iter().map(|&k| self.light(k, shifted)).collect();
        // Two modes meet where `gap`, given k₁ and the light modes, is a whole number.
        let meetings = |gap: &dyn Fn(f64, [f64; 2]) -> f64| -> Vec<Wavenumber> {
            let gaps: Vec<f64> = nodes
                .iter()
                .zip(&light)
                .map(|(k, &light)| gap(k[0], light))
                .collect();
            let turns: Vec<i64> = gaps.iter().map(|gap| gap.floor() as i64).collect();
            let crossed = edges
                .iter()
                .filter(|&&[a, b]| turns[a] != turns[b] && (gaps[a] + gaps[b]).is_finite());
            let place = |edge: &[usize; 2]| {
                let level = ((gaps[edge[0]] + gaps[edge[1]]) / 2.0).round();
                zero_between(edge.map(|node| (nodes[node], gaps[node] - level)), |k| {
                    gap(k[0], self.light(k, shifted)) - level
                })
            };
            crossed.map(place).collect()
        };
        let of_beam = |beam: &BeamMode| {
            [0, 1]
                .map(|branch| meetings(&|k1, light| beam.frequency(k1) - light[branch]))
                .concat()
        };
        let mut families: Vec<_> = beams.par_iter().map(of_beam).collect();
        if !self.setup.solver.is_leapfrog() {
            families.push(meetings(&|_, [upper, lower]| upper - lower));
        }
        families
    }
}

/// Where `gap` vanishes between two points at which its signs differ: the Illinois rule.
fn zero_between(
    [mut older, mut newer]: [(Wavenumber, f64); 2],
    gap: impl Fn(Wavenumber) -> f64,
) -> Wavenumber {
    // Well inside the thinnest band whose growth counts.
    const CLOSE: f64 = 1e-8;
    for _ in 0..20 {
        if newer.1.abs() < CLOSE {
            break;
        }
        let share = (newer.1 / (newer.1 - older.1)).clamp(0.0, 1.0);
        let k = std::array::from_fn(|axis| newer.0[axis] + share * (older.0[axis] - newer.0[axis]));
        let next = (k, gap(k));
        if !next.1.is_finite() {
            break;
        }
        older = if next.1 * newer.1 < 0.0 {
            newer
        } else {
            (older.0, older.1 / 2.0)
        };
        newer = next;
    }
    newer.0
}
