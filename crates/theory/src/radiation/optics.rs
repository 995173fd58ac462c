//! A bunch's mean size and divergence over a run, in units of Δt.

use ncikit_setup::vector::Vector;
use ncikit_setup::{Body, Setup};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::PI;

/// The moments of half a betatron period at which the size is taken.
const MOMENTS: usize = 32;
/// The most e-foldings by which a lens of the bunch's own widens it.
const WIDENING: f64 = 1.5;
/// No bunch is narrower than this share of a cell.
pub const THINNEST: f64 = 0.125;

/// The bunch moves along axis 0. The transverse axes are those of space, so a cylinder has two.
pub struct Optics {
    pub steps: f64,
    pub gamma: f64,
    /// The last transverse axis.
    pub across: usize,
    pub cell: Vector,
    /// The harmonic mean of the rms size, by which the fields go.
    pub sizes: Vector,
    /// The root of its mean square, by which a kick adds to the emittance.
    pub levers: Vector,
    /// The rms spread of the velocity.
    pub divergence: Vector,
    /// The rms spread of γv at the start.
    pub thermal: Vector,
    /// k_β.
    pub betatron: Vector,
    /// Of γ, over γ.
    pub energy_spread: f64,
    /// A cylinder's azimuthal modes.
    pub modes: Option<usize>,
}

impl Optics {
    /// `lens` is what the spurious force adds to k_β², on average over the bunch.
    pub fn new(setup: &Setup, body: &Body, steps: f64, lens: Vector) -> Self {
        let (gamma, dt, across) = (body.gamma(), setup.dt, setup.spanned_dims() - 1);
        let cell: Vector = from_fn(|axis| setup.grid.cell[axis.min(setup.dims() - 1)] / dt);
        let is_free = |axis: usize| f64::from((1..=across).contains(&axis) && !body.is_rigid);
        let betatron: Vector =
            from_fn(|axis| is_free(axis) * (body.focusing[axis].max(0.0) / gamma).sqrt() * dt);
        let moments = |axis: usize| {
            let (size, angle) = (
                body.sizes[axis] / dt,
                is_free(axis) * body.spread[axis] / gamma,
            );
            // A force that widens the bunch weakens as it does.
            let square = (betatron[axis].powi(2) + lens[axis]).max(-(WIDENING / steps).powi(2));
            let (k, span) = (
                Complex64::from(square).sqrt(),
                steps.min(PI / square.max(0.0).sqrt()),
            );
            (0..MOMENTS).map(move |i| {
                let time = span * (i as f64 + 0.5) / MOMENTS as f64;
                let cosine = (k * time).cos().re;
                let drift = if square == 0.0 {
                    time
                } else {
                    ((k * time).sin() / k).re
                };
                let own = (size * cosine).hypot(angle * drift);
                [
                    own.max(THINNEST * cell[axis]),
                    (angle * cosine).hypot(size * square * drift),
                ]
            })
        };
        let mean = |axis: usize, which: usize, power: f64| {
            let total: f64 = moments(axis).map(|both| both[which].powf(power)).sum();
            (total / MOMENTS as f64).powf(power.recip())
        };
        Self {
            steps,
            gamma,
            across,
            cell,
            sizes: from_fn(|axis| mean(axis, 0, -1.0)),
            levers: from_fn(|axis| mean(axis, 0, 2.0)),
            divergence: from_fn(|axis| mean(axis, 1, 2.0)),
            thermal: from_fn(|axis| f64::from(axis <= across) * body.spread[axis]),
            betatron,
            modes: setup
                .grid
                .geometry
                .cylinder()
                .map(|cylinder| cylinder.modes),
            energy_spread: body.spread[0] / gamma,
        }
    }

    pub fn transverse(&self) -> std::ops::RangeInclusive<usize> {
        1..=self.across
    }

    /// The square of the time for which a force that is fixed to the bunch adds up. In a channel it only
    /// mismatches each slice, as sin(k_β·t)/k_β. In vacuum the phase advances too, by under π/2.
    pub fn lasting(&self, axis: usize) -> f64 {
        if axis == 0 {
            return self.steps.powi(2);
        }
        let drifted = (self.divergence[axis] * self.steps / self.sizes[axis]).atan();
        let turned = 2.0 * (self.betatron[axis] * self.steps).powi(2);
        self.steps.powi(2) / (1.0 + turned.max(drifted * drifted / 2.0))
    }

    /// The share of a wave that can drive the betatron motion. A cylinder of one mode has no dipole, so
    /// there it must act on the second harmonic, which goes as b²/8 with b = k⊥²σ².
    pub fn driving(&self, k: Vector) -> f64 {
        let b = (k[1] * self.sizes[1]).powi(2) + (k[2] * self.sizes[2]).powi(2);
        if self.modes == Some(1) {
            b * b / (8.0 + b * b)
        } else {
            1.0
        }
    }

    /// The variance of the position that a variance of γv brings, as it builds up over the run.
    pub fn swelling(&self, axis: usize, kicks: f64) -> f64 {
        let turns = self.betatron[axis] * self.steps;
        kicks * (self.steps / self.gamma).powi(2) / (12.0 + 4.0 * turns * turns)
    }
}
