//! The three momentum updates, as published. ε = qEΔt/2m and τ = qBΔt/2m.

use ncikit_setup::Pusher;
use std::array::from_fn;

type Vector = [f64; 3];

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    from_fn(|c| a[(c + 1) % 3] * b[(c + 2) % 3] - a[(c + 2) % 3] * b[(c + 1) % 3])
}

fn add(a: Vector, b: Vector) -> Vector {
    from_fn(|c| a[c] + b[c])
}

pub fn gamma(u: Vector) -> f64 {
    (1.0 + dot(u, u)).sqrt()
}

/// γ of the solution of w = u + (w/γ) × τ.
fn implicit_gamma(u: Vector, tau: Vector) -> f64 {
    let sigma = 1.0 + dot(u, u) - dot(tau, tau);
    let root = (sigma * sigma + 4.0 * (dot(tau, tau) + dot(u, tau).powi(2))).sqrt();
    ((sigma + root) / 2.0).sqrt()
}

/// The solution of w = u + w × t.
fn implicit_turn(u: Vector, t: Vector) -> Vector {
    let (along, across) = (dot(u, t), cross(u, t));
    from_fn(|c| (u[c] + along * t[c] + across[c]) / (1.0 + dot(t, t)))
}

pub fn push(pusher: Pusher, u: Vector, epsilon: Vector, tau: Vector) -> Vector {
    let minus = add(u, epsilon);
    // The turn about B between two half kicks, at this γ.
    let turn_at = |gamma: f64| {
        let t = tau.map(|tau| tau / gamma);
        let mean = implicit_turn(minus, t);
        add(add(mean, cross(mean, t)), epsilon)
    };
    match pusher {
        Pusher::Boris => turn_at(gamma(minus)),
        // Higuera and Cary, Phys. Plasmas 24, 052104.
        Pusher::HigueraCary => turn_at(implicit_gamma(minus, tau)),
        // Vay, Phys. Plasmas 15, 056701.
        Pusher::Vay => {
            let velocity = u.map(|component| component / gamma(u));
            let primed = add(add(minus, epsilon), cross(velocity, tau));
            let gamma = implicit_gamma(primed, tau);
            implicit_turn(primed, tau.map(|tau| tau / gamma))
        }
    }
}

/// Boris's push in which the force across the drift on the motion along it takes another
/// `across` = (τ_y, τ_z) (Smilei, `PusherBorisBTIS3.cpp`).
pub fn push_btis3(u: Vector, epsilon: Vector, tau: Vector, across: [f64; 2]) -> Vector {
    let minus = add(u, epsilon);
    let [x, y, z] = tau.map(|tau| tau / gamma(minus));
    let [y_across, z_across] = across.map(|tau| tau / gamma(minus));
    // The mean momentum w solves w = minus + w × t. Given w_x, two of those equations fix the rest.
    let rest = |w_x: f64, [_, u_y, u_z]: Vector| {
        let (a, b) = (u_y - w_x * z_across, u_z + w_x * y_across);
        [
            w_x,
            (a + x * b) / (1.0 + x * x),
            (b - x * a) / (1.0 + x * x),
        ]
    };
    let turn = |w: Vector| w[1] * z - w[2] * y;
    let w_x = (minus[0] + turn(rest(0.0, minus))) / (1.0 - turn(rest(1.0, [0.0; 3])));
    let mean = rest(w_x, minus);
    from_fn(|c| 2.0 * mean[c] - minus[c] + epsilon[c])
}
