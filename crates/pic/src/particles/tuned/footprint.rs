//! The memory that the tuned kernel needs. The counts are floats, so that none can overflow.

use super::Tile;
use super::lanes::Real;
use super::layout::Layout;
use super::scratch::Scratch;
use super::store::{Record, Store};
use crate::particles::per_cell;
use ncikit_setup::Setup;

pub fn bytes<T: Real>(setup: &Setup) -> f64 {
    let layout = Layout::whole(setup);
    let dims = layout.mesh.dims;
    let tiles: f64 = layout.tiles.iter().map(|&n| n as f64).product();
    let cells = layout.tile.iter().product::<usize>() as f64;
    // A particle at the speed of light leaves most often, and an outbox grows by doubling.
    let crossings = (0..dims).map(|a| (layout.longest_move[a] / layout.tile[a] as f64).powi(2));
    let outbox_share = 2.0 * crossings.sum::<f64>().sqrt().min(1.0);
    let routes = 3_usize.pow(dims as u32);
    let empty_outbox = routes * (size_of::<Vec<T>>() + 4 * size_of::<Record<T>>());
    let species = setup.species.iter().map(|species| {
        let particles = cells * per_cell(species, dims);
        Store::<T>::blocks_for(particles) * Store::<T>::bytes_per_block(dims) as f64
            + particles * outbox_share * size_of::<Record<T>>() as f64
            + (size_of::<Store<T>>() + empty_outbox) as f64
    });
    // The fourth patch is for the charge.
    let patches = 4 * layout.patch.len() * size_of::<T>() + size_of::<Tile<T>>();
    // The tiling's exits, and its covers on the axes after the first.
    let [nx, ny, nz] = layout.mesh.cells.map(|n| n as f64);
    let tables = 32.0 * nx + 128.0 * (ny + nz);
    let threads = tiles.min(rayon::current_num_threads() as f64);
    tiles * (species.sum::<f64>() + patches as f64)
        + threads * Scratch::<T>::bytes(&layout) as f64
        + tables
}
