//! The particles: what the two kernels have in common.

mod load;
mod reference;
mod tuned;

use crate::fields::Components;
use crate::mesh::Mesh;
use crate::{Error, Kernel, Options, Precision, SimdLevel};
use ncikit_setup::{Setup, Species};
use reference::Reference;
use std::ops::Range;
use tuned::Tuned;

/// The most particles that are handed over at once.
const CHUNK: usize = 4096;

/// The most cells that a particle may be able to cross in a step. Guards are this wide.
const MAX_REACH: usize = 32;

/// One macro-particle. Its position is zero on axes that are not simulated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Particle {
    /// From the grid's first node, within the box.
    pub position: [f64; 3],
    /// γv, half a step earlier than the position.
    pub momentum: [f64; 3],
    /// Density × cell volume / particles per cell. An axis that is not simulated has length 1.
    pub weight: f64,
}

/// A change to one particle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Kick {
    pub displacement: [f64; 3],
    /// Added to γv.
    pub momentum: [f64; 3],
}

/// A particle as the kernels hand it over.
#[derive(Clone, Copy, Debug)]
pub struct Marker {
    /// In cells, within the box.
    pub x: [f64; 3],
    /// γv less the species' drift.
    pub du: [f64; 3],
}

/// A momentum stopped being finite.
pub struct Runaway;

/// The particles of all species, in the keeping of one kernel.
pub trait Plasma: Send + Sync {
    /// Gathers, pushes and moves every particle by one step, and adds its current.
    fn advance(&mut self, fields: &Components, current: &mut [Vec<f64>; 3]) -> Result<(), Runaway>;
    /// Adds the charge density of these species at the nodes.
    fn deposit_charge(&self, species: Range<usize>, charge: &mut [f64]);
    /// Hands over a species in chunks, in an order that the number of threads does not change.
    fn visit(&self, species: usize, visitor: &mut dyn FnMut(&[Marker]));
    /// Replaces each particle of a species by its image.
    fn map(&mut self, species: usize, change: &dyn Fn(Marker) -> Marker);
}

pub fn load(setup: &Setup, options: Options) -> Result<Box<dyn Plasma>, Error> {
    let level = options.simd.unwrap_or_else(SimdLevel::widest);
    Ok(match (options.kernel, options.precision) {
        (Kernel::Reference, _) => Box::new(Reference::new(setup)),
        (Kernel::Tuned, Precision::F32) => Box::new(Tuned::<f32>::new(setup, level)?),
        (Kernel::Tuned, Precision::F64) => Box::new(Tuned::<f64>::new(setup, level)?),
    })
}

/// The bytes that the particles need. None are loaded if the step is refused.
pub fn bytes(setup: &Setup, options: &Options) -> f64 {
    match (options.kernel, options.precision) {
        _ if check_step(setup).is_err() => 0.0,
        (Kernel::Reference, _) => Reference::bytes(setup),
        (Kernel::Tuned, Precision::F32) => tuned::bytes::<f32>(setup),
        (Kernel::Tuned, Precision::F64) => tuned::bytes::<f64>(setup),
    }
}

/// A species' particles per cell. One that is rigid, or has no density, needs none.
pub fn per_cell(species: &Species, dims: usize) -> f64 {
    if species.rigid || species.density == 0.0 {
        return 0.0;
    }
    species.per_cell[..dims].iter().map(|&n| n as f64).product()
}

/// The particles of all species in a cell.
pub fn total_per_cell(setup: &Setup) -> f64 {
    let counts = setup.species.iter().map(|s| per_cell(s, setup.dims()));
    counts.sum()
}

/// The density that one particle gives to one cell.
pub fn density_per_particle(species: &Species, dims: usize) -> f64 {
    species.density / per_cell(species, dims).max(1.0)
}

/// The cells that light crosses in a step along each axis, relative to the grid.
fn longest_move(setup: &Setup) -> [f64; 3] {
    let inverse_cell = setup.grid.inverse_cell();
    std::array::from_fn(|a| (1.0 + setup.grid.velocity[a].abs()) * setup.dt * inverse_cell[a])
}

pub fn check_step(setup: &Setup) -> Result<(), Error> {
    let longest = longest_move(setup);
    match (0..Mesh::new(setup).dims).find(|&axis| longest[axis] > MAX_REACH as f64) {
        Some(axis) => Err(Error::StepTooLong {
            axis,
            cells: longest[axis],
            limit: MAX_REACH,
        }),
        None => Ok(()),
    }
}
