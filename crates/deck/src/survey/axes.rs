//! Our order of axes, which has the drift first, and what lies off it.

use ncikit_setup::{AxisOrder, Setup, Species, main_species};

/// The order that puts first the `simulated` axis nearest the main drift, or else `longitudinal`.
pub fn drift_first(species: &[Species], simulated: &[usize], longitudinal: usize) -> AxisOrder {
    let u = main_species(species).map_or([0.0; 3], |species| species.u.map(f64::abs));
    let first = simulated.iter().fold(
        longitudinal,
        |best, &a| if u[a] > u[best] { a } else { best },
    );
    let mut order = [0, 1, 2];
    order.sort_by_key(|axis| (*axis != first, !simulated.contains(axis)));
    order
}

/// What [`Unmodelled::scheme`](crate::Unmodelled::scheme) calls it where [`grid_moves_across`].
pub const GRID_ACROSS: &str = "a Galilean grid that moves across the drift";

/// Whether the grid moves off the first axis, other than by following the main drift.
pub fn grid_moves_across(setup: &Setup) -> bool {
    let v = setup.grid.velocity;
    let drifting = main_species(&setup.species).filter(|species| species.momentum() > 0.0);
    v[1].hypot(v[2]) > 1e-9
        && drifting.is_some_and(|species| {
            let u = species.u.map(|u| u / species.momentum());
            (0..3).any(|a| (v[a] * u[(a + 1) % 3] - v[(a + 1) % 3] * u[a]).abs() > 1e-6)
        })
}
