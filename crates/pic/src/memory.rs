//! What a run will need, worked out before anything is allocated.

use crate::boxes::{Pen, Window};
use crate::fields::{Fields, Local};
use crate::sources::Particles;
use crate::{Error, Options, Region, Split, particles};
use ncikit_setup::Setup;

/// The most bytes that a [`crate::Simulation`] of a valid set-up holds while its plasma stays
/// roughly uniform. It saturates at `u64::MAX`.
pub fn memory_needed(setup: &Setup, options: &Options) -> u64 {
    /// Stencils, and copies of the set-up.
    const SMALL_THINGS: f64 = 65_536.0;
    let boxes = setup
        .local_transform()
        .map_or(0.0, |_| Local::bytes_of_boxes(setup));
    (SMALL_THINGS + Fields::bytes(setup) + boxes + Particles::bytes(setup, options)) as u64
}

/// As [`memory_needed`], for the rank with the largest block.
pub fn memory_per_rank(setup: &Setup, options: &Options, ranks: usize) -> Result<u64, Error> {
    /// For the messages of one exchange, sent and received, and a transform's pencil.
    const BYTES_PER_POINT: f64 = 40.0;
    let split = Split::new(setup, ranks)?;
    let (origin, size) = ([0; 3], split.largest(setup));
    let [block, guarded] = [[0; 3], split.guard]
        .map(|guard| Window::around(Region { origin, size }, guard).setup(setup));
    let points: f64 = guarded.grid.cells.iter().map(|&n| n as f64).product();
    let guards = Fields::bytes(&guarded) - Fields::bytes(&block);
    // Local transforms trade the wide guards of nearly all their arrays at once.
    let wide = f64::from(setup.local_transform().is_some()) * 2.0 * guards;
    let more = guards + wide + f64::from(ranks > 1) * BYTES_PER_POINT * points;
    Ok(memory_needed(&block, options).saturating_add(more as u64))
}

/// The bytes that [`crate::Simulation::current_density`] takes beside those, for a while.
pub fn memory_for_current(setup: &Setup, options: &Options, ranks: usize) -> Result<f64, Error> {
    let split = Split::new(setup, ranks)?;
    let (origin, size) = ([0; 3], split.largest(setup));
    let [own, guarded] =
        [Pen::margin(setup), split.guard].map(|pad| Window::around(Region { origin, size }, pad));
    let copies = particles::bytes(&Pen::setup(setup, &own), options);
    Ok(3.0 * copies + 8.0 * (9.0 * own.points() + 3.0 * guarded.points()))
}

/// The particles of all species. Rigid species have none. It saturates at `u64::MAX`.
pub fn particle_count(setup: &Setup) -> u64 {
    let cells: f64 = setup.grid.cells.iter().map(|&n| n as f64).product();
    (cells * particles::total_per_cell(setup)) as u64
}
