//! The three momentum updates, as published. ε = qEΔt/2m and τ = qBΔt/2m.

use crate::vector::{Vector, add, cross, dot, lorentz_factor, scale, velocity_of};

/// The momentum update. They differ only at second order in the fields, so the theory tells them
/// apart only where there is a background field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pusher {
    Boris,
    /// Phys. Plasmas 15, 056701.
    Vay,
    /// Phys. Plasmas 24, 052104.
    HigueraCary,
}

impl Pusher {
    /// The pusher's name in the native file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Boris => "boris",
            Self::Vay => "vay",
            Self::HigueraCary => "higuera-cary",
        }
    }

    /// γv one step later.
    pub fn push(self, u: Vector, epsilon: Vector, tau: Vector) -> Vector {
        let minus = add(u, epsilon);
        // The turn about B between two half kicks, at this γ.
        let turn_at = |gamma: f64| {
            let t = scale(tau, gamma.recip());
            let mean = implicit_turn(minus, t);
            add(add(mean, cross(mean, t)), epsilon)
        };
        match self {
            Self::Boris => turn_at(lorentz_factor(minus)),
            Self::HigueraCary => turn_at(implicit_gamma(minus, tau)),
            Self::Vay => {
                let primed = add(add(minus, epsilon), cross(velocity_of(u), tau));
                implicit_turn(primed, scale(tau, implicit_gamma(primed, tau).recip()))
            }
        }
    }
}

/// γ of the solution of w = u + (w/γ) × τ.
fn implicit_gamma(u: Vector, tau: Vector) -> f64 {
    let sigma = 1.0 + dot(u, u) - dot(tau, tau);
    let root = (sigma * sigma + 4.0 * (dot(tau, tau) + dot(u, tau).powi(2))).sqrt();
    ((sigma + root) / 2.0).sqrt()
}

/// The solution of w = u + w × t.
fn implicit_turn(u: Vector, t: Vector) -> Vector {
    let sum = add(add(u, scale(t, dot(u, t))), cross(u, t));
    scale(sum, (1.0 + dot(t, t)).recip())
}
