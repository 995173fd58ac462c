//! The band of a distribution that is round in its own frame, however hot it is.
//!
//! All the particles with one rapidity y along k′ have one frequency, θ = |k′|·tanh y, so each such slice
//! is summed first. With U the drift's γv, M² = 1 + U⊥² and M·sinh(y − y₀) = sinh η, a slice is a
//! round distribution in a plane that drifts with U⊥/cosh η, and a particle's γ in the plasma's frame
//! is cosh η times its γ in that plane's. The slices are even in η. Their sum has a pole for each,
//! which the residue at the resonant η takes away (Matta and Reichel, Math. Comp. 25, 339).

use super::Accuracy;
use super::frequency::{Frequency, geometric};
use super::lines::Lines;
use super::rules::Rule;
use super::straight::quadrature_error;
use super::stream::Coupling;
use ncikit_setup::Distribution;
use ncikit_setup::vector::{self, Vector};
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// From this spread of γv on, a round distribution's kicks are taken on its weights.
pub const BY_WEIGHTS: f64 = 0.003;
/// The slices reach to where the distribution has fallen by so many e-foldings.
const DEPTH: f64 = 21.0;
/// Their spacing, in thermal spreads.
const SPACING: f64 = 0.55;

/// A distribution that depends on γ in its own frame alone.
#[derive(Clone, Copy)]
pub enum Round {
    /// exp(−γ/θ).
    Juttner { theta: f64 },
    /// exp(−u²/2s²).
    Gaussian { spread: f64 },
}

/// How θ depends on a slice's number.
#[derive(Clone, Copy)]
pub struct Slicing {
    /// |k′|Δt, and k′·v_grid·Δt.
    wavenumber: f64,
    advection: f64,
    /// y₀ and M.
    rapidity: f64,
    mass: f64,
    /// In η.
    spacing: f64,
}

pub struct Slices {
    slicing: Slicing,
    /// Of each slice: θ, (sin, cos) of half of it, and (−1) to the power of its number.
    nodes: Vec<(f64, (f64, f64), f64)>,
    /// A and B of each slice, times its share of the particles.
    residues: Vec<f64>,
}

impl Round {
    pub fn of(distribution: &Distribution, drift: Vector) -> Option<Self> {
        let gaussian =
            |[spread, y, z]: Vector| (spread == y && y == z).then_some(Self::Gaussian { spread });
        match *distribution {
            Distribution::Juttner { theta } => Some(Self::Juttner { theta }),
            Distribution::RestGaussian { spread } => gaussian(spread),
            Distribution::Gaussian { spread } if drift == [0.0; 3] => gaussian(spread),
            _ => None,
        }
    }

    /// −d ln f/dγ, which is 1/kT.
    pub fn coldness(self, gamma: f64) -> f64 {
        match self {
            Self::Juttner { theta } => theta.recip(),
            Self::Gaussian { spread } => gamma / (spread * spread),
        }
    }

    /// The spacing of the slices in η, and the last η. A hot plasma's are bounded by how far from the
    /// real axis its law is smooth.
    fn rapidities(self) -> (f64, f64) {
        let (spread, widest, last) = match self {
            Self::Juttner { theta } => (
                theta.sqrt(),
                0.36,
                (DEPTH * theta * (2.0 + DEPTH * theta)).sqrt(),
            ),
            Self::Gaussian { spread } => (spread, 0.2, (2.0 * DEPTH).sqrt() * spread),
        };
        (
            (SPACING * spread).recip().hypot(1.0 / widest).recip(),
            last.asinh(),
        )
    }

    /// In the slice of this sinh η, the γv in its plane at which the law has fallen by `depth` further
    /// e-foldings; and the particles per unit of that depth, of the angle and of d²u/γ's measure.
    fn ring(self, momentum: f64, depth: f64) -> (f64, f64) {
        let gamma = momentum.hypot(1.0);
        match self {
            Self::Juttner { theta } => {
                let kinetic = depth * theta / gamma;
                (
                    (kinetic * (2.0 + kinetic)).sqrt(),
                    (-momentum * momentum / (1.0 + gamma) / theta).exp() / gamma,
                )
            }
            Self::Gaussian { spread } => {
                let across = (2.0 * depth).sqrt() * spread / gamma;
                (
                    across,
                    (-(momentum / spread).powi(2) / 2.0).exp()
                        / (gamma * gamma * across.hypot(1.0)),
                )
            }
        }
    }

    /// One line for each slice. `heat` is the spread of γv in the plasma's frame, and `is_mirrored`
    /// says that the integrand is even in the third component of the momentum.
    pub fn lines(
        self,
        (drift, heat): (Vector, f64),
        coupling: &Coupling,
        is_mirrored: bool,
        accuracy: Accuracy,
    ) -> (Lines, Slicing) {
        let axes = vector::frame(coupling.alias.wavenumber);
        let [along, y, z] = axes.map(|axis| vector::dot(axis, drift));
        let (mass, (spacing, last)) = (y.hypot(z).hypot(1.0), self.rapidities());
        let slicing = Slicing {
            wavenumber: vector::norm(coupling.alias.wavenumber),
            advection: -coupling.frequency([0.0; 3]),
            rapidity: (along / mass).asinh(),
            mass,
            spacing,
        };
        // The deposit's own phases vary across a slice too.
        let roughness =
            heat.min(1.0) * (1.0 + slicing.wavenumber / vector::lorentz_factor(drift) / 2.0);
        let level = accuracy as usize;
        let radii = Rule::exponential(
            1 + usize::from(heat > 0.01) + (3.0 * roughness).min(3.0) as usize + level,
        );
        let count = 4
            + 2 * (4.0 * roughness + 0.7).min(6.0) as usize
            + 2 * level * (1 + (2.0 * roughness).min(2.0) as usize);
        let angles = (0..count / (1 + usize::from(is_mirrored)))
            .map(|index| (TAU * (index as f64 + 0.5) / count as f64).sin_cos());
        let angles: Vec<_> = angles.collect();
        let mut lines = Lines {
            fine: 0,
            frequencies: Vec::new(),
            weights: Vec::new(),
            error: quadrature_error(heat, accuracy),
            ..Lines::single(0.0, Vec::new())
        };
        let (most, mut rows) = ((last / spacing / 2.0).ceil() as i32 * 2, Vec::new());
        for number in -most..=most {
            let momentum = (f64::from(number) * spacing).sinh();
            let (gamma, rapidity) = (
                momentum.hypot(1.0),
                slicing.rapidity + (momentum / mass).asinh(),
            );
            let (frame, (sinh, cosh)) = (
                [0.0, y / gamma, z / gamma],
                (rapidity.sinh(), rapidity.cosh()),
            );
            let (start, mut total) = (lines.residues.len(), 0.0);
            lines
                .residues
                .resize(start + 2 * coupling.layout.width, 0.0);
            // Far out in the tail, a slice's mean is enough.
            let radii = if 4 * number.abs() > 3 * most {
                Rule::exponential(1)
            } else {
                radii
            };
            for (depth, radial_weight) in radii.points() {
                let (across, density) = self.ring(momentum, depth);
                for &(sine, cosine) in &angles {
                    let mut u = vector::boost([0.0, across * cosine, across * sine], frame);
                    let inertia = vector::lorentz_factor(u);
                    u[0] = inertia * sinh;
                    rows.clear();
                    let u: Vector = std::array::from_fn(|axis| {
                        (0..3).map(|own| u[own] * axes[own][axis]).sum()
                    });
                    if heat > BY_WEIGHTS {
                        let own = gamma * across.hypot(1.0);
                        let slope =
                            vector::scale(vector::velocity_of(u), vector::lorentz_factor(drift));
                        let fall = vector::scale(vector::sub(slope, drift), self.coldness(own));
                        coupling.add_weighted(u, fall, &mut rows);
                    } else {
                        coupling.add_straight(u, &mut rows);
                    }
                    let weight = radial_weight * density * inertia * inertia;
                    lines.residues[start..]
                        .iter_mut()
                        .zip(&rows)
                        .for_each(|(sum, own)| *sum += weight * own);
                    total += weight;
                }
            }
            lines.residues[start..]
                .iter_mut()
                .for_each(|sum| *sum /= total);
            lines
                .frequencies
                .push(slicing.wavenumber * sinh / cosh - slicing.advection);
            // d³u = γ·dy·d²u⊥, and dy/dη is 1 over the plane's own γ.
            lines
                .weights
                .push(total * cosh / vector::lorentz_factor(frame));
        }
        lines.fine = lines.weights.len();
        lines.normalise();
        (lines, slicing)
    }
}

impl Slices {
    /// `lines` are those of [`Round::lines`], whose first has an even number.
    pub fn new(mut lines: Lines, slicing: Slicing) -> Self {
        let width = lines.residues.len() / lines.fine;
        for (rows, weight) in lines.residues.chunks_exact_mut(width).zip(&lines.weights) {
            rows.iter_mut().for_each(|residue| *residue *= weight);
        }
        let node = |(index, &theta): (usize, &f64)| {
            (
                theta,
                (theta / 2.0).sin_cos(),
                if index % 2 == 0 { 1.0 } else { -1.0 },
            )
        };
        Self {
            slicing,
            nodes: lines.frequencies.iter().enumerate().map(node).collect(),
            residues: lines.residues,
        }
    }

    /// Gives each row's factor at this `frequency` to `add`, and returns the rows.
    pub fn factors(&self, frequency: &Frequency, mut add: impl FnMut(Complex64)) -> &[f64] {
        let (lowest, highest) = (self.nodes[0].0, self.nodes[self.nodes.len() - 1].0);
        let (omega, margin) = (frequency.omega, 0.5 * (highest - lowest));
        // Each of ω's time aliases that lies near the band has a resonant slice.
        let [first, last] = [lowest - margin, highest + margin].map(|end| (end - omega.re) / TAU);
        let aliases =
            (first.ceil() as i64..=last.floor() as i64).map(|turns| omega + TAU * turns as f64);
        let resonances: Vec<_> = aliases
            .filter_map(|omega| self.slicing.resonance(omega))
            .collect();
        for &(theta, half_turn, sign) in &self.nodes {
            let mut value = geometric(frequency.half_angle_from(half_turn));
            let mut slope = Complex64::I * value * (1.0 - value);
            for &[omega, phase, rate] in &resonances {
                let per_distance = (omega - theta).inv();
                let pole = Complex64::new(0.0, sign) * phase * per_distance;
                value -= pole;
                slope += pole * (rate - per_distance);
            }
            add(value);
            add(slope);
        }
        &self.residues
    }
}

impl Slicing {
    /// ω, exp(iπη/spacing) at the η that resonates with it, and the slope of that one's logarithm in ω.
    /// `None` if that η is so far from the real axis that the sum needs no correction.
    fn resonance(&self, omega: Complex64) -> Option<[Complex64; 3]> {
        let seen = omega + self.advection;
        let (ahead, behind) = (self.wavenumber - seen, self.wavenumber + seen);
        // exp(y − y₀), where tanh y = ω/|k′|.
        let rising = (behind / ahead).sqrt() * (-self.rapidity).exp();
        let (sinh, cosh) = (
            (rising - rising.inv()) * 0.5 * self.mass,
            (rising + rising.inv()) * 0.5 * self.mass,
        );
        let side = 1.0_f64.copysign(sinh.re);
        let gamma = (1.0 + sinh * sinh).sqrt();
        let exponent = Complex64::new(0.0, PI / self.spacing) * side * (gamma + side * sinh).ln();
        let slope = cosh / gamma * self.wavenumber / (ahead * behind);
        (exponent.re > -13.0).then(|| {
            [
                omega,
                exponent.exp(),
                Complex64::new(0.0, PI / self.spacing) * slope,
            ]
        })
    }
}
