//! The push of the B-TIS3 gather. ε = qEΔt/2m and τ = qBΔt/2m.

use ncikit_setup::vector::{Vector, add, lorentz_factor};
use std::array::from_fn;

/// Boris's push in which the force across the drift on the motion along it takes another
/// `across` = (τ_y, τ_z) (Smilei, `PusherBorisBTIS3.cpp`).
pub fn push_btis3(u: Vector, epsilon: Vector, tau: Vector, across: [f64; 2]) -> Vector {
    let minus = add(u, epsilon);
    let [x, y, z] = tau.map(|tau| tau / lorentz_factor(minus));
    let [y_across, z_across] = across.map(|tau| tau / lorentz_factor(minus));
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
