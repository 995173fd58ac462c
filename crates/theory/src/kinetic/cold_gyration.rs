//! A cold stream that passes straight through a background field, and gyrates when it is kicked.
//!
//! The deck's own pusher is linearised about that path: δu′ = A·δu + G·f for the gathered fields f.
//! A has the eigenvalue 1, along B, and exp(±iw), where w is the angle of gyration per step.

use super::fields::FIELDS;
use super::lines::Lines;
use super::stream::{Coupling, Motion};
use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Background, Pusher};
use num_complex::Complex64;
use std::array::from_fn;

type Matrix = [[Complex64; 3]; 3];

/// The pusher of one species in the background field.
#[derive(Clone, Copy)]
pub struct Push {
    pub pusher: Pusher,
    /// qEΔt/2m and qBΔt/2m.
    pub epsilon: Vector,
    pub tau: Vector,
}

pub struct ColdGyration {
    /// The momentum that the pusher leaves as it is.
    pub u: Vector,
    /// w.
    pub angle: f64,
    /// For a unit of each field, the part of δv that stays, and the part that turns as exp(+iwn).
    steady: [Vector; FIELDS],
    turning: [[Complex64; 3]; FIELDS],
}

impl Push {
    pub fn new(pusher: Pusher, background: &Background, charge_to_mass: f64, dt: f64) -> Self {
        let [epsilon, tau] = [background.e, background.b]
            .map(|field| vector::scale(field, charge_to_mass * dt / 2.0));
        Self {
            pusher,
            epsilon,
            tau,
        }
    }

    /// What one step adds to `u`.
    fn change(&self, u: Vector) -> Vector {
        vector::sub(self.pusher.push(u, self.epsilon, self.tau), u)
    }

    /// A − 1 at `u`, and w. The latter is NaN if the path is not stable.
    fn linearised(&self, u: Vector) -> (Matrix, f64) {
        let size = 1e-3 * vector::lorentz_factor(u).sqrt();
        let columns: [Vector; 3] = from_fn(|axis| {
            slope(size, |step| {
                self.change(vector::add(u, vector::scale(vector::along(axis), step)))
            })
        });
        let minor =
            |a: usize, b: usize| columns[a][a] * columns[b][b] - columns[a][b] * columns[b][a];
        // The two eigenvalues that are not zero multiply to |exp(iw) − 1|².
        let chord = (minor(0, 1) + minor(1, 2) + minor(0, 2)).sqrt();
        (
            from_fn(|row| from_fn(|column| columns[column][row].into())),
            2.0 * (chord / 2.0).asin(),
        )
    }
}

/// The derivative at zero, by central differences of fourth order.
fn slope(size: f64, function: impl Fn(f64) -> Vector) -> Vector {
    let difference =
        |step: f64| vector::scale(vector::sub(function(step), function(-step)), 0.5 / step);
    let (near, far) = (difference(size), difference(2.0 * size));
    from_fn(|axis| (4.0 * near[axis] - far[axis]) / 3.0)
}

/// The part of `vector` that lies along A's eigenvector of exp(iw).
fn turning_part(change: &Matrix, angle: f64, vector: Vector) -> [Complex64; 3] {
    let times = |vector: [Complex64; 3]| {
        change.map(|row| {
            (0..3)
                .map(|axis| row[axis] * vector[axis])
                .sum::<Complex64>()
        })
    };
    let chord = Complex64::new(-2.0 * (angle / 2.0).sin().powi(2), angle.sin());
    let once = times(vector.map(Complex64::from));
    let twice = times(once);
    from_fn(|axis| (twice[axis] - chord.conj() * once[axis]) / (chord * (chord - chord.conj())))
}

impl ColdGyration {
    /// About the steady path nearest to the momentum `u`. `None` if this pusher has none, as Boris's
    /// has not when qEΔt/2mc is near 1.
    pub fn new(push: Push, mut u: Vector) -> Option<Self> {
        let start = u;
        for _ in 0..12 {
            let (change, angle) = push.linearised(u);
            let chord = Complex64::cis(angle) - 1.0;
            let turning = turning_part(&change, angle, push.change(u));
            u = from_fn(|axis| u[axis] - 2.0 * (turning[axis] / chord).re);
        }
        let (change, angle) = push.linearised(u);
        let is_steady = vector::norm(push.change(u))
            < 1e-6 * vector::norm(push.tau) / vector::lorentz_factor(u).powi(2)
                + 1e-14 * vector::lorentz_factor(u);
        if !(is_steady
            && angle > 0.0
            && vector::norm(vector::sub(u, start)) < vector::lorentz_factor(start))
        {
            return None;
        }
        let kick = |field: usize| {
            slope(1e-3, |step| {
                let [mut epsilon, mut tau] = [push.epsilon, push.tau];
                let changed = if field < 3 { &mut epsilon } else { &mut tau };
                changed[field % 3] += step / 2.0;
                Push {
                    epsilon,
                    tau,
                    ..push
                }
                .change(u)
            })
        };
        let kicks: [Vector; FIELDS] = from_fn(kick);
        let turning = kicks.map(|kick| turning_part(&change, angle, kick));
        let accelerated = |turning: [Complex64; 3]| {
            let [real, imaginary] = [turning.map(|z| z.re), turning.map(|z| z.im)]
                .map(|part| Motion::new(u).acceleration(part));
            from_fn(|axis| Complex64::new(real[axis], imaginary[axis]))
        };
        Some(Self {
            u,
            angle,
            steady: from_fn(|field| {
                Motion::new(u).acceleration(from_fn(|axis| {
                    kicks[field][axis] - 2.0 * turning[field][axis].re
                }))
            }),
            turning: turning.map(accelerated),
        })
    }

    /// The beam mode, and one to each side of it.
    pub fn lines(&self, coupling: &Coupling) -> [Lines; 3] {
        let velocity = vector::velocity_of(self.u);
        let (deposited, centre) = (coupling.deposited(velocity), coupling.frequency(velocity));
        let along = |weights: [Complex64; 3], kick: [Complex64; 3]| {
            (0..3)
                .map(|axis| weights[axis] * kick[axis])
                .sum::<Complex64>()
        };
        let wavenumber = coupling.alias.wavenumber.map(Complex64::from);
        // A velocity that turns as λⁿ leaves the displacement (λⁿ − 1)/(λ − 1).
        let chord = Complex64::new(-2.0 * (self.angle / 2.0).sin().powi(2), self.angle.sin());
        let shifts = self.turning.map(|kick| along(wavenumber, kick) / chord);
        let line = |frequency: f64, residues: &dyn Fn(usize, usize) -> [Complex64; 3]| {
            let mut rows = Vec::new();
            coupling.add_sideband(centre, &mut rows, residues);
            Lines::single(frequency, rows)
        };
        let side = |sense: f64| {
            let turned = |z: Complex64| Complex64::new(z.re, sense * z.im);
            line(centre - sense * self.angle, &|source, field| {
                let bunching = Complex64::I * deposited.sources[source] * turned(shifts[field]);
                [
                    along(deposited.slopes[source], self.turning[field].map(turned)) - bunching,
                    Complex64::ZERO,
                    deposited.sources[source] * turned(shifts[field] * chord),
                ]
            })
        };
        let middle = line(centre, &|source, field| {
            let (kick, own) = (
                self.steady[field].map(Complex64::from),
                deposited.sources[source],
            );
            let bunching = Complex64::I * own * 2.0 * shifts[field].re;
            let detuned = own * along(wavenumber, kick);
            [
                along(deposited.slopes[source], kick) + bunching,
                detuned,
                detuned,
            ]
        });
        [middle, side(1.0), side(-1.0)]
    }
}
