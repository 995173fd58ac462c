//! The force that one Fourier component of a rigid, moving charge exerts on particles that move with it.
//!
//! Times and lengths are in units of Δt, and the charge density is 1. The charge moves along axis 0.

use super::aliases::Shapes;
use super::fields::{FIELDS, FieldResponse, Gathered, SOURCES, Solver, driven};
use super::frequency::{Frequency, wrapped};
use super::stream::{Coupling, Layout, Motion, force};
use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Deposit, Setup, Wavenumber};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::PI;

/// A residue is taken this far from its pole, over the frequency of light.
const ABOVE_POLE: f64 = 1e-8;
/// An alias that is within this of a static field's frequency is moved half as far off the real axis.
/// Only a deposit that loses charge has a pole there.
const NEAR_STATIC: f64 = 0.1;
/// The step in k/k_g for the group velocity.
const NUDGE: f64 = 1e-6;

pub type Force = [Complex64; 3];

/// Which part of the force is meant.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    /// The mean over a particle's place in the cell.
    Mean,
    /// What goes as the cosine, or the sine, of so many turns across a cell along the motion.
    Cosine(i64),
    Sine(i64),
}

pub struct Emission {
    part: Part,
    solver: Solver,
    shapes: Shapes,
    deposit: Deposit,
    grid_velocity: Vector,
    motion: Motion,
    gamma: f64,
    is_staggered: bool,
    /// Light decays, so that its poles lie under the real axis.
    is_damped: bool,
}

/// One component. Forces leave out what the continuum has too.
#[derive(Clone, Copy)]
pub struct Emitted {
    /// k′Δt.
    pub wavenumber: Vector,
    /// The charge's frequency less that of the nearer light wave.
    pub detuning: Complex64,
    /// After a long time.
    pub steady: Force,
    /// At the start, if the charge has its own field then.
    pub initial: Force,
    /// The residue of the force along the motion, at that wave.
    pub drag: f64,
    /// C/ωp²Δt² in (ω − θ)²·(ω − ω_light) = C, the relation of a cold stream near this resonance.
    pub coupling: f64,
    /// The wave's group velocity along axis 0, less the charge's velocity.
    pub slip: f64,
}

impl Emission {
    /// For the signed γv `u`.
    pub fn new(setup: &Setup, u: f64, part: Part) -> Self {
        Self {
            part,
            solver: Solver::new(setup),
            shapes: Shapes::new(setup, 0, &[]),
            deposit: setup.deposit,
            grid_velocity: setup.grid.velocity,
            motion: Motion::new([u, 0.0, 0.0]),
            gamma: u.hypot(1.0),
            is_staggered: setup.grid.staggered,
            is_damped: setup.friedman.is_some(),
        }
    }

    /// At k′/k_g, which along axis 0 may lie outside the first zone.
    pub fn at(&self, unfolded: Wavenumber) -> Emitted {
        let nu = unfolded[0].round();
        let k = [unfolded[0] - nu, unfolded[1], unfolded[2]];
        let (response, alias) = (self.solver.at(k), self.shapes.alias(k, [nu as i64, 0, 0]));
        let layout = Layout {
            entries: Vec::new(),
            channels: 0,
            width: 0,
        };
        let coupling = Coupling {
            alias: &alias,
            is_met: false,
            strength: 1.0,
            deposit: self.deposit,
            grid_velocity: self.grid_velocity,
            layout: &layout,
            response: &response,
        };
        let velocity = self.motion.velocity;
        let (theta, sources) = (
            coupling.frequency(velocity),
            coupling.deposited(velocity).sources,
        );
        let (channels, gathered) = (response.channels(theta), &mut Vec::with_capacity(SOURCES));
        let mut fields = |omega: Complex64| -> Gathered {
            response.at(&Frequency::new(omega), gathered);
            // Nothing moves across axis 0.
            let part = |source: usize, field| {
                driven(&channels, gathered, source, field) * sources[source] * alias.sources[source]
            };
            from_fn(|field| part(0, field) + part(3, field))
        };
        let beside = |turns: i64, weights: [Complex64; 2]| -> Gathered {
            let [above, below] =
                [turns, -turns].map(|turns| self.shapes.alias(k, [nu as i64 + turns, 0, 0]));
            from_fn(|field| weights[0] * above.fields[field] + weights[1] * below.fields[field])
        };
        let shapes = match self.part {
            Part::Mean => alias.fields.map(Complex64::from),
            Part::Cosine(turns) => beside(turns, [Complex64::ONE; 2]),
            Part::Sine(turns) => beside(turns, [-Complex64::I, Complex64::I]),
        };
        let felt = |fields: Gathered| -> Force {
            let part = |field: usize, axis: usize| {
                fields[field] * (shapes[field] * force(velocity, field)[axis])
            };
            from_fn(|axis| (0..FIELDS).map(|field| part(field, axis)).sum())
        };

        let [rest, upper, lower] = response.free_modes();
        let offset = wrapped(theta - rest);
        let is_upper = offset > 0.0;
        let pole = self.pole(&response, if is_upper { upper } else { lower });
        let aside =
            f64::from(nu != 0.0) * NEAR_STATIC / 2.0 * (-(offset / NEAR_STATIC).powi(2)).exp();
        let omega = Complex64::new(rest + offset, aside);
        let above = Complex64::I * (ABOVE_POLE * (upper - rest));
        let wave = fields(pole + above).map(|field| field * above);
        let (residue, detuning) = (felt(wave), omega - pole);

        let physical = self
            .physical(alias.wavenumber)
            .map(|force| force * f64::from(self.part == Part::Mean));
        let mut steady = felt(fields(omega));
        for axis in 0..3 {
            steady[axis] -= physical[axis] * alias.sources[3] * alias.fields[axis];
        }
        let free = self.share_in_own_field(&response, k, wave) * alias.sources[3] - detuning.inv();
        let bunching = |part: fn(Complex64) -> f64| {
            vector::dot(
                alias.wavenumber,
                self.motion.acceleration(residue.map(part)),
            )
        };
        let nudged = self.solver.at([k[0] + NUDGE, k[1], k[2]]).free_modes();
        let rise = if is_upper {
            nudged[1] - upper
        } else {
            nudged[2] - lower
        };
        let group = wrapped(rise) / self.shapes.wavenumber([NUDGE, 0.0, 0.0], [0; 3])[0];
        Emitted {
            wavenumber: alias.wavenumber,
            detuning,
            steady,
            initial: from_fn(|axis| steady[axis] + residue[axis] * free),
            drag: residue[0].norm(),
            coupling: bunching(|z| z.re).hypot(bunching(|z| z.im)),
            slip: group + self.grid_velocity[0] - velocity[0],
        }
    }

    /// The complex frequency of the light wave near a real one. It is a double zero of the determinant.
    fn pole(&self, response: &FieldResponse, undamped: f64) -> Complex64 {
        let mut omega = Complex64::from(undamped);
        let value = |omega| response.at(&Frequency::new(omega), &mut Vec::new());
        for _ in 0..if self.is_damped { 6 } else { 0 } {
            let nudge = 1e-5 * undamped;
            let step = 4.0 * nudge * value(omega) / (value(omega + nudge) - value(omega - nudge));
            omega -= if step.is_finite() {
                step
            } else {
                Complex64::ZERO
            };
        }
        omega
    }

    /// The force in the continuum, −ik/(γ²k⊥² + k∥²).
    fn physical(&self, k: Vector) -> Force {
        let square = self.gamma.powi(2) * (k[1] * k[1] + k[2] * k[2]) + k[0] * k[0];
        k.map(|k| Complex64::new(0.0, -k / square))
    }

    /// The multiple of a `wave` that the charge's own field holds. That field is the one which WarpX and
    /// Smilei start from: a potential on the nodes, from Poisson's equation in the charge's frame, and its
    /// nearest differences.
    fn share_in_own_field(
        &self,
        response: &FieldResponse,
        k: Wavenumber,
        wave: Gathered,
    ) -> Complex64 {
        let [sine, cosine] = [f64::sin, f64::cos].map(|f| k.map(|k| f(PI * k)));
        let difference = self.shapes.wavenumber(sine.map(|sine| sine / PI), [0; 3]);
        let contracted = [self.gamma.powi(-2), 1.0, 1.0];
        let laplacian: f64 = (0..3)
            .map(|axis| contracted[axis] * difference[axis].powi(2))
            .sum();
        let electric: Vector = from_fn(|axis| {
            let centred = if self.is_staggered { 1.0 } else { cosine[axis] };
            contracted[axis] * difference[axis] * centred / laplacian
        });
        let averaged = if self.is_staggered { cosine[0] } else { 1.0 };
        let magnetic = vector::scale(vector::cross(self.motion.velocity, electric), averaged);
        let share = |own: Vector, wave: &[Complex64]| {
            let overlap: Complex64 = (0..3).map(|axis| own[axis] * wave[axis].conj()).sum();
            overlap / wave.iter().map(Complex64::norm_sqr).sum::<f64>()
        };
        // Two waves of opposite sense hold E and B between them.
        let both = share(response.transverse(electric), &wave[..3]) + share(magnetic, &wave[3..]);
        if both.is_finite() {
            -Complex64::I * both / 2.0
        } else {
            Complex64::ZERO
        }
    }
}
