//! What a run will need, worked out before anything is allocated.

use crate::fields::Fields;
use crate::{Options, particles};
use ncikit_setup::Setup;

/// The most bytes that a [`crate::Simulation`] of a valid set-up holds while its plasma stays
/// roughly uniform. It saturates at `u64::MAX`.
pub fn memory_needed(setup: &Setup, options: &Options) -> u64 {
    /// Stencils, and copies of the set-up.
    const SMALL_THINGS: f64 = 65_536.0;
    (SMALL_THINGS + Fields::bytes(setup) + particles::bytes(setup, options)) as u64
}

/// The particles of all species. Rigid species have none. It saturates at `u64::MAX`.
pub fn particle_count(setup: &Setup) -> u64 {
    let cells: f64 = setup.grid.cells.iter().map(|&n| n as f64).product();
    (cells * particles::total_per_cell(setup)) as u64
}
