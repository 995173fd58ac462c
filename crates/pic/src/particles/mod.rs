//! The particles: what the two kernels have in common.

mod load;
mod reference;
mod tuned;

use crate::domain::Domain;
use crate::fields::is_subcycled;
use crate::mesh::Mesh;
use crate::{Error, Kernel, Options, Precision, SimdLevel};
use ncikit_setup::{Gather, Pusher, Setup, Species};
use reference::Reference;
use std::array::from_fn;
use std::ops::Range;
use std::sync::Arc;
use tuned::Tuned;

/// The most particles that are handed over at once.
const CHUNK: usize = 4096;

/// The most cells that a particle may be able to cross in a step. Guards are this wide. A
/// subcycled solver deposits further along the path, and is allowed half of it.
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

/// A particle exactly as it is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stored {
    /// The interval between two knots of its spline: a cell of the box for odd shapes, and for even
    /// ones the cell that starts half a cell earlier.
    pub cell: [usize; 3],
    /// Of the way through that, from 0 to 1 inclusive.
    pub fraction: [f64; 3],
    /// γv less the species' drift.
    pub du: [f64; 3],
}

impl Marker {
    /// For a spline whose knots lie `knot` cells before the nodes.
    fn stored(self, mesh: &Mesh, knot: f64) -> Stored {
        let x: [f64; 3] = from_fn(|a| if a < mesh.dims { self.x[a] + knot } else { 0.0 });
        Stored {
            cell: from_fn(|a| mesh.wrap(a, x[a] as isize)),
            fraction: x.map(|x| x - (x as isize) as f64),
            du: self.du,
        }
    }
}

impl Stored {
    /// As it goes in a message, after its species.
    pub(crate) fn to_words(self, species: usize) -> [f64; 10] {
        let ([i, j, k], [x, y, z], [u, v, w]) =
            (self.cell.map(|cell| cell as f64), self.fraction, self.du);
        [species as f64, i, j, k, x, y, z, u, v, w]
    }

    pub(crate) fn from_words(&[species, i, j, k, x, y, z, du @ ..]: &[f64; 10]) -> (usize, Self) {
        let (cell, fraction) = ([i, j, k].map(|cell| cell as usize), [x, y, z]);
        (species as usize, Self { cell, fraction, du })
    }

    fn marker(self, mesh: &Mesh, knot: f64) -> Marker {
        let x = |a: usize| mesh.wrap_position(a, self.cell[a] as f64 - knot + self.fraction[a]);
        Marker {
            x: from_fn(|a| if a < mesh.dims { x(a) } else { 0.0 }),
            du: self.du,
        }
    }
}

/// How far the knots of a spline lie before the nodes.
fn knot_offset(order: usize) -> f64 {
    if order.is_multiple_of(2) { 0.5 } else { 0.0 }
}

/// A momentum stopped being finite.
pub struct Runaway;

/// One rank's particles of all species, in the keeping of one kernel.
///
/// A `time` is in steps from now, between −1 and 1, along each particle's straight path.
pub trait Plasma: Send + Sync {
    /// Gathers, pushes and moves every particle by one step, and adds its current if that is wanted.
    fn advance(
        &mut self,
        fields: &[Vec<f64>],
        current: Option<&mut [Vec<f64>; 3]>,
    ) -> Result<(), Runaway>;
    /// Adds the current of a whole step that is centred on `time`. For subcycled solvers only.
    fn deposit_current(&mut self, time: f64, current: &mut [Vec<f64>; 3]);
    /// Adds the charge density of these species at the nodes. Only for a subcycled solver may `time`
    /// be other than 0.
    fn deposit_charge(&self, species: Range<usize>, time: f64, charge: &mut [f64]);
    /// As [`Plasma::visit`]. Inserted in this order, the particles are kept as they are now.
    fn visit_stored(&self, species: usize, visitor: &mut dyn FnMut(&[Stored]));
    fn clear(&mut self);
    /// Adds particles that lie in this rank's block.
    fn insert(&mut self, species: usize, particles: &[Stored]);
    /// Hands over a species in chunks, in an order that the number of threads does not change.
    fn visit(&self, species: usize, visitor: &mut dyn FnMut(&[Marker]));
    /// Replaces each particle of a species by its image.
    fn map(&mut self, species: usize, change: &dyn Fn(Marker) -> Marker);
}

pub fn load(
    setup: &Setup,
    domain: &Arc<Domain>,
    options: Options,
) -> Result<Box<dyn Plasma>, Error> {
    let (setup, level) = (
        &as_seen(setup),
        options.simd.unwrap_or_else(SimdLevel::widest),
    );
    let loaders = &load::Loader::all(setup, options.start);
    Ok(match (options.kernel, options.precision) {
        (Kernel::Reference, _) if domain.team.count() > 1 => {
            return Err(Error::Unsupported(
                "the reference kernel runs on one rank only",
            ));
        }
        (Kernel::Reference, _) => Box::new(Reference::new(setup, loaders)),
        (Kernel::Tuned, Precision::F32) => {
            Box::new(Tuned::<f32>::new(setup, loaders, domain, level)?)
        }
        (Kernel::Tuned, Precision::F64) => {
            Box::new(Tuned::<f64>::new(setup, loaders, domain, level)?)
        }
    })
}

/// On a hybrid grid the particles both gather and deposit at the nodes.
fn as_seen(setup: &Setup) -> Setup {
    let mut seen = setup.clone();
    seen.grid.staggered &= seen.current_centering.take().is_none();
    seen
}

/// The most cells by which a particle's gather, deposit or move passes the edge of its tile.
pub fn reach(setup: &Setup) -> [usize; 3] {
    tuned::reach(&as_seen(setup))
}

/// The bytes that the particles need. None are loaded if the step is refused.
pub fn bytes(setup: &Setup, options: &Options) -> f64 {
    match (options.kernel, options.precision) {
        _ if check(setup).is_err() => 0.0,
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
    from_fn(|a| (1.0 + setup.grid.velocity[a].abs()) * setup.dt * inverse_cell[a])
}

/// Refuses what neither kernel can do.
pub fn check(setup: &Setup) -> Result<(), Error> {
    if setup.gather == Gather::Btis3 && setup.pusher != Pusher::Boris {
        return Err(Error::Unsupported(
            "the btis3 gather needs the boris pusher, as in Smilei",
        ));
    }
    let limit = MAX_REACH >> u8::from(is_subcycled(setup));
    let longest = longest_move(setup);
    match (0..Mesh::new(setup).dims).find(|&axis| longest[axis] > limit as f64) {
        Some(axis) => Err(Error::StepTooLong {
            axis,
            cells: longest[axis],
            limit,
        }),
        None => Ok(()),
    }
}
