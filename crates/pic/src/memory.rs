//! What a run will need, worked out before anything is allocated.

use crate::fields::Fields;
use crate::{Error, Options, Split, particles};
use ncikit_setup::Setup;

/// The most bytes that a [`crate::Simulation`] of a valid set-up holds while its plasma stays
/// roughly uniform. It saturates at `u64::MAX`.
pub fn memory_needed(setup: &Setup, options: &Options) -> u64 {
    /// Stencils, and copies of the set-up.
    const SMALL_THINGS: f64 = 65_536.0;
    (SMALL_THINGS + Fields::bytes(setup) + particles::bytes(setup, options)) as u64
}

/// As [`memory_needed`], for the rank with the largest block.
pub fn memory_per_rank(setup: &Setup, options: &Options, ranks: usize) -> Result<u64, Error> {
    /// For the messages of one exchange, sent and received, and a transform's pencil.
    const BYTES_PER_POINT: f64 = 40.0;
    let Split { parts, guard } = Split::new(setup, ranks)?;
    let [mut block, mut guarded] = [setup.clone(), setup.clone()];
    for (a, &cells) in setup.grid.cells.iter().enumerate() {
        block.grid.cells[a] = cells.div_ceil(parts[a]);
        guarded.grid.cells[a] = block.grid.cells[a].saturating_add(2 * guard[a]);
    }
    let points: f64 = guarded.grid.cells.iter().map(|&n| n as f64).product();
    let more = Fields::bytes(&guarded) - Fields::bytes(&block)
        + f64::from(ranks > 1) * BYTES_PER_POINT * points;
    Ok(memory_needed(&block, options).saturating_add(more as u64))
}

/// The particles of all species. Rigid species have none. It saturates at `u64::MAX`.
pub fn particle_count(setup: &Setup) -> u64 {
    let cells: f64 = setup.grid.cells.iter().map(|&n| n as f64).product();
    (cells * particles::total_per_cell(setup)) as u64
}
