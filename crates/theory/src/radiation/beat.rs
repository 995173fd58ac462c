//! The force that depends on a particle's place in its cell, along the motion.
//!
//! E and B are gathered with different weights, so they cancel only on average over the cell. A particle
//! usually passes through that average in a few steps. At cΔt = Δ, or a half or a third of it, it keeps its
//! place, and the force beats slowly.

use super::Effort;
use super::breakup::Breakup;
use super::grains::Grains;
use super::smooth::Smooth;
use super::zone;
use crate::kinetic::{Part, wrapped};
use ncikit_setup::vector::Vector;
use ncikit_setup::{Body, Outline, Setup};
use std::array::from_fn;
use std::f64::consts::TAU;

/// The most turns across a cell, and the fastest beat that counts, in radians a step.
const TURNS: i64 = 3;
const FASTEST: f64 = 0.2;

/// In the units of [`Smooth`], and kicks times the steps.
#[derive(Default)]
pub struct Beat {
    pub squares: Vector,
    /// From the smooth density, and from the noise.
    pub kicks: [Vector; 2],
}

impl Beat {
    pub fn new(setup: &Setup, body: &Body, outline: &Outline, breakup: &Breakup) -> Self {
        let (optics, particles) = (breakup.optics, body.particles.max(1.0));
        let angles = optics
            .transverse()
            .map(|axis| optics.divergence[axis].powi(2));
        let velocity = body.u[0] / optics.gamma * (1.0 - angles.sum::<f64>() / 2.0);
        let advance = TAU * (velocity - setup.grid.velocity[0]) / optics.cell[0];
        let mut beats = (1..=TURNS).map(|turns| (turns, wrapped(advance * turns as f64)));
        let Some((turns, frequency)) = beats.find(|(_, frequency)| frequency.abs() < FASTEST)
        else {
            return Self::default();
        };
        // A lens acts on the emittance at twice the betatron frequency.
        let lasting: Vector = from_fn(|axis| {
            let sideband = |sign: f64| {
                let detuning = frequency + sign * 2.0 * optics.betatron[axis];
                (optics.steps.powi(-2) + detuning * detuning / 2.0).recip()
            };
            (sideband(1.0) + sideband(-1.0)) / 2.0
        });
        let rigid = Breakup {
            strength: 0.0,
            ..*breakup
        };
        let mut beat = Self::default();
        for part in [Part::Cosine(turns), Part::Sine(turns)] {
            let rows = zone::rows(
                setup,
                (body.u[0], part),
                optics,
                outline.length(),
                Effort::Rough,
            );
            let smooth = Smooth::new(&rows, outline, optics).squares;
            let noise = Grains::new(&rows, &rigid, (particles, body.is_ordered), outline)
                .noise(0.0, [0.0; 3]);
            for axis in 0..3 {
                let smooth = smooth[axis] * (1.0 - particles.recip()).powi(2);
                beat.squares[axis] += (smooth + noise.squares[axis]) / 2.0;
                beat.kicks[0][axis] += smooth * lasting[axis] / 2.0;
                beat.kicks[1][axis] +=
                    noise.kicks[axis].min(noise.squares[axis] * lasting[axis]) / 2.0;
            }
        }
        beat
    }
}
