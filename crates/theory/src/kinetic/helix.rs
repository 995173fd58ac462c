//! The orbits of a warm plasma in a background field.
//!
//! In the frame that moves with V = E × B/B² there is no E, and a particle keeps its γv along B, a,
//! and across it, b. Its gyrophase ψ turns evenly in that frame's time. In the simulation's time
//! φ = ψ + e·sin ψ does, where e = V·b/γ′. Times and lengths are in units of Δt.

use super::fields::FIELDS;
use super::momenta::{Momenta, Node};
use super::stream::force;
use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Distribution, Sample};
use std::array::from_fn;
use std::f64::consts::TAU;

/// A gyrophase has no meaning on a helix with no radius.
const LEAST_RADIUS: f64 = 1e-5;

/// The frame without E, and the field there.
#[derive(Clone, Copy)]
pub struct DriftFrame {
    /// Along V, across both, and along B.
    axes: [Vector; 3],
    speed: f64,
    pub gamma: f64,
    /// qB′Δt/m.
    turn: f64,
}

/// One orbit: a and b.
#[derive(Clone, Copy)]
pub struct Helix {
    pub along: f64,
    pub across: f64,
}

/// A distribution as its helices have it: a function of a normal number for a, and of the length of
/// a normal vector in a plane for b.
#[derive(Clone)]
pub struct Gyration {
    pub frame: DriftFrame,
    drift: Vector,
    distribution: Distribution,
    /// In the space of the laws: the direction in which a grows, and two across it.
    axes: [Vector; 3],
}

/// One phase of one helix, and the step that starts there.
pub struct Phase {
    /// From the guiding centre; and its slopes in a and b.
    pub offset: [Vector; 3],
    /// The step's mean velocity; and its slopes in a and b.
    pub velocity: [Vector; 3],
    /// For a unit of each field: the change in a, b and φ, and in the offset.
    pub kicks: [(Vector, Vector); FIELDS],
}

impl DriftFrame {
    /// `drift` is V, and `b` is qBΔt/m, which is not zero.
    pub fn new(drift: Vector, b: Vector) -> Self {
        let (speed, [along, any, _]) = (vector::norm(drift), vector::frame(b));
        let first = if speed > 0.0 {
            vector::scale(drift, speed.recip())
        } else {
            any
        };
        let gamma = ((1.0 - speed) * (1.0 + speed)).sqrt().recip();
        Self {
            axes: [first, vector::cross(along, first), along],
            speed,
            gamma,
            turn: vector::norm(b) / gamma,
        }
    }

    /// With the field changed so that this `helix` turns by `angle` per step, as it does in a pusher.
    pub fn tuned(self, helix: Helix, angle: f64) -> Self {
        Self {
            turn: self.turn * angle / self.angle(helix).abs(),
            ..self
        }
    }

    /// A momentum as this frame sees it, on its axes.
    pub fn seen(&self, u: Vector) -> Vector {
        let [x, y, z] = self.axes.map(|axis| vector::dot(axis, u));
        // x − V·γ, without the cancellation.
        let (gamma, rest) = (vector::lorentz_factor(u), 1.0 + y * y + z * z);
        let behind = if x > 0.0 {
            (x * x / self.gamma.powi(2) - self.speed.powi(2) * rest) / (x + self.speed * gamma)
        } else {
            x - self.speed * gamma
        };
        [self.gamma * behind, y, z]
    }

    fn on_grid_axes(&self, parts: Vector) -> Vector {
        from_fn(|axis| (0..3).map(|own| parts[own] * self.axes[own][axis]).sum())
    }

    /// The momentum at the gyrophase ψ, as the simulation sees it.
    pub fn momentum(&self, helix: Helix, gyrophase: f64) -> Vector {
        let (sine, cosine) = gyrophase.sin_cos();
        let along_drift = self.gamma * (helix.across * cosine + self.speed * helix.gamma());
        self.on_grid_axes([along_drift, helix.across * sine, helix.along])
    }

    /// The change in φ per step.
    pub fn angle(&self, helix: Helix) -> f64 {
        -self.turn / (self.gamma * helix.gamma())
    }

    /// The guiding centre's velocity.
    pub fn mean_velocity(&self, helix: Helix) -> Vector {
        self.on_grid_axes([self.speed, 0.0, helix.along / (self.gamma * helix.gamma())])
    }

    /// e.
    pub fn eccentricity(&self, helix: Helix) -> f64 {
        self.speed * helix.across / helix.gamma()
    }

    /// ψ at the phase φ, by Newton's method on Kepler's equation.
    fn gyrophase(&self, helix: Helix, phase: f64) -> f64 {
        let eccentricity = self.eccentricity(helix);
        let mut gyrophase = phase - 0.85 * eccentricity * phase.sin().signum();
        for _ in 0..30 {
            let (sine, cosine) = gyrophase.sin_cos();
            let step = (gyrophase + eccentricity * sine - phase) / (1.0 + eccentricity * cosine);
            gyrophase -= step;
            if step.abs() < 1e-14 {
                break;
            }
        }
        gyrophase
    }

    /// From the guiding centre, at the gyrophase ψ.
    pub fn offset(&self, helix: Helix, gyrophase: f64) -> Vector {
        let (sine, cosine) = gyrophase.sin_cos();
        let parts = [
            -sine / self.gamma,
            cosine,
            sine * self.speed * helix.along / helix.gamma(),
        ];
        self.on_grid_axes(vector::scale(parts, helix.across / self.turn))
    }

    /// The offset at the phase φ, and the mean velocity of the step that starts there.
    fn step(&self, helix: Helix, phase: f64) -> [Vector; 2] {
        let angle = self.angle(helix);
        let [start, middle, end] =
            [0.0, 0.5, 1.0].map(|share| self.gyrophase(helix, phase + share * angle));
        let offset = self.offset(helix, start);
        // The chord of a small arc has no digits left, and is the velocity at its middle.
        if angle.abs() < 1e-4 {
            return [offset, vector::velocity_of(self.momentum(helix, middle))];
        }
        [
            offset,
            vector::add(
                self.mean_velocity(helix),
                vector::sub(self.offset(helix, end), offset),
            ),
        ]
    }

    /// So many phases, evenly spaced in φ.
    pub fn phases(&self, helix: Helix, count: usize) -> Vec<Phase> {
        (0..count)
            .map(|index| self.phase(helix, TAU * index as f64 / count as f64))
            .collect()
    }

    fn phase(&self, helix: Helix, phase: f64) -> Phase {
        let [offset, velocity] = self.step(helix, phase);
        let [by_along, by_across] = helix.neighbours().map(|(lower, upper, distance)| {
            let (lower, upper) = (self.step(lower, phase), self.step(upper, phase));
            [0, 1]
                .map(|part| vector::scale(vector::sub(upper[part], lower[part]), distance.recip()))
        });
        let gyrophase = self.gyrophase(helix, phase);
        let (now, (sine, cosine)) = (
            vector::velocity_of(self.momentum(helix, gyrophase)),
            gyrophase.sin_cos(),
        );
        let by_phase = vector::scale(
            vector::sub(now, self.mean_velocity(helix)),
            self.angle(helix).recip(),
        );
        let kick = |field: usize| {
            let force = force(now, field);
            let [x, y, along] = self.axes.map(|axis| vector::dot(axis, force));
            let x = self.gamma * (x - self.speed * vector::dot(now, force));
            let (across, turn) = (
                cosine * x + sine * y,
                (cosine * y - sine * x) / helix.across,
            );
            let energy = (helix.along * along + helix.across * across) / helix.gamma().powi(2);
            let eccentricity = self.eccentricity(helix);
            let phase = turn * (1.0 + eccentricity * cosine)
                + eccentricity * (across / helix.across - energy) * sine;
            let shift = from_fn(|axis| {
                by_along[0][axis] * along + by_across[0][axis] * across + by_phase[axis] * phase
            });
            ([along, across, phase], shift)
        };
        Phase {
            offset: [offset, by_along[0], by_across[0]],
            velocity: [velocity, by_along[1], by_across[1]],
            kicks: from_fn(kick),
        }
    }
}

impl Helix {
    /// γ′.
    pub fn gamma(self) -> f64 {
        (1.0 + self.along * self.along + self.across * self.across).sqrt()
    }

    /// For differences in a and in b: the helices to either side, and how far apart they are.
    pub fn neighbours(self) -> [(Self, Self, f64); 2] {
        [[1e-5 * self.gamma(), 0.0], [0.0, 1e-3 * self.across]].map(|[along, across]| {
            let [lower, upper] = [-1.0, 1.0].map(|side| Self {
                along: self.along + side * along,
                across: self.across + side * across,
            });
            (lower, upper, 2.0 * (along + across))
        })
    }
}

impl Gyration {
    /// The laws of `momenta` are normal.
    pub fn new(frame: DriftFrame, momenta: &Momenta) -> Self {
        let nodes = momenta.nodes();
        let along = |node: &Node| frame.seen(node.u)[2];
        let mean: f64 = nodes.iter().map(|node| node.weight * along(node)).sum();
        let slope: Vector = from_fn(|law| {
            nodes
                .iter()
                .map(|node| node.weight * (along(node) - mean) * node.point[law])
                .sum()
        });
        Self {
            axes: vector::frame(if vector::norm(slope) > 1e-14 {
                slope
            } else {
                frame.axes[2]
            }),
            frame,
            drift: momenta.drift,
            distribution: momenta.distribution.clone(),
        }
    }

    /// The helix at a normal number and the length of a normal vector in a plane, and its weight.
    pub fn helix(&self, along: f64, radius: f64) -> (Helix, f64) {
        let (mut mean, mut square, mut total) = (0.0, 0.0, 0.0);
        for (axis, side) in [(1, -radius), (1, radius), (2, -radius), (2, radius)] {
            let point = vector::add(
                vector::scale(self.axes[0], along),
                vector::scale(self.axes[axis], side),
            );
            let Sample { u, weight } = self.distribution.sample(self.drift, point);
            let [x, y, z] = self.frame.seen(u);
            (mean, square, total) = (
                mean + weight * z,
                square + weight * (x * x + y * y),
                total + weight,
            );
        }
        let helix = Helix {
            along: mean / total,
            across: (square / total).sqrt().max(LEAST_RADIUS),
        };
        (helix, total / 4.0)
    }

    /// As [`Distribution::sample`], of three normal numbers.
    pub fn sample(&self, [along, x, y]: Vector) -> Sample {
        let ((helix, weight), gyrophase) = (self.helix(along, x.hypot(y)), y.atan2(x));
        Sample {
            u: self.frame.momentum(helix, gyrophase),
            weight: weight * (1.0 + self.frame.eccentricity(helix) * gyrophase.cos()),
        }
    }

    /// The share of the momentum's square across B that a turn does not leave as it is.
    pub fn unevenness(frame: &DriftFrame, momenta: &Momenta) -> f64 {
        let (mut sums, mut total) = ([0.0; 4], 0.0);
        for node in momenta.nodes() {
            let [x, y, z] = frame.seen(node.u);
            // Counted at one time in the frame, not in the simulation.
            let weight = node.weight / (1.0 + frame.speed * x / vector::lorentz_factor([x, y, z]));
            for (sum, term) in sums.iter_mut().zip([x, y, x * x - y * y, 2.0 * x * y]) {
                *sum += weight * term;
            }
            total += weight * (x * x + y * y);
        }
        (sums[0].powi(2) + sums[1].powi(2) + sums[2].hypot(sums[3])) / total.max(f64::MIN_POSITIVE)
    }
}
