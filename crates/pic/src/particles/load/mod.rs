//! The initial particles, which all have one weight.
//!
//! Each particle follows from the seed, its species, its cell's index in the whole box and its place
//! in that cell. So any part of the box can be loaded alone, in any order.

mod momenta;
mod quantiles;
mod quiet;

use super::{Marker, per_cell};
use crate::Start;
use crate::mesh::{Mesh, points};
use momenta::Momenta;
use ncikit_setup::{Distribution, Setup};
use std::array::from_fn;
use std::f64::consts::TAU;

/// The cells along axis 0 that are loaded together. Their fields stay in the nearest cache, and a
/// particle does not wait for the current that the one before it has deposited.
const RUN: usize = 8;

/// Loads one species.
pub struct Loader {
    mesh: Mesh,
    stream: u64,
    cell: Cell,
}

/// What a cell holds.
enum Cell {
    /// A regular lattice, with so many sites along each axis, and random momenta.
    Lattice { sites: [usize; 3], draw: Draw },
    /// These particles, placed as in the first cell.
    Pattern(Vec<Marker>),
}

enum Draw {
    /// Normal, with these standard deviations.
    Gaussian([f64; 3]),
    Other(Momenta),
}

impl Loader {
    /// One for each species.
    pub fn all(setup: &Setup, start: Start) -> Vec<Self> {
        let indices = 0..setup.species.len();
        indices.map(|i| Self::new(setup, i, start)).collect()
    }

    fn new(setup: &Setup, index: usize, start: Start) -> Self {
        let (mesh, species) = (Mesh::new(setup), &setup.species[index]);
        let stream = mix(mix(setup.seed) ^ index as u64);
        let count = per_cell(species, mesh.dims) as usize;
        let lattice = |draw| Cell::Lattice {
            sites: from_fn(|a| {
                if a < mesh.dims {
                    species.per_cell[a]
                } else {
                    1
                }
            }),
            draw,
        };
        let cell = match &species.distribution {
            _ if count == 0 => Cell::Pattern(Vec::new()),
            warm if start == Start::Quiet && *warm != Distribution::COLD => {
                let momenta = Momenta::new(species);
                Cell::Pattern(quiet::pattern(&momenta, count, mesh.dims, stream))
            }
            Distribution::Gaussian { spread } => lattice(Draw::Gaussian(*spread)),
            _ => lattice(Draw::Other(Momenta::new(species))),
        };
        Self { mesh, stream, cell }
    }

    /// The particles in the box of `size` cells that starts `lead` (under 1) before the node
    /// `origin`. They come row by row, and successive ones are in successive cells of a [`RUN`].
    pub fn fill(
        &self,
        origin: [usize; 3],
        size: [usize; 3],
        lead: f64,
    ) -> impl Iterator<Item = Marker> {
        let mesh = self.mesh;
        let place = move |cell: [usize; 3], within: [f64; 3], number: usize| {
            let cell: [usize; 3] = from_fn(|a| match origin[a] + cell[a] {
                cell if within[a] + lead < 1.0 => cell,
                0 => mesh.cells[a] - 1,
                cell => cell - 1,
            });
            let global = cell[0] + mesh.cells[0] * (cell[1] + mesh.cells[1] * cell[2]);
            let key = mix(mix(self.stream ^ global as u64) ^ number as u64);
            let x = |a: usize| cell[a] as f64 + within[a];
            Marker {
                x: from_fn(|a| if a < mesh.dims { x(a) } else { 0.0 }),
                du: self.cell.momentum(number, key),
            }
        };
        points([size[0].div_ceil(RUN), size[1], size[2]]).flat_map(move |[part, j, k]| {
            (0..self.cell.count()).flat_map(move |number| {
                let (within, end) = (self.cell.position(number), size[0].min((part + 1) * RUN));
                (part * RUN..end).map(move |i| place([i, j, k], within, number))
            })
        })
    }
}

impl Cell {
    fn count(&self) -> usize {
        match self {
            Self::Lattice { sites, .. } => sites.iter().product(),
            Self::Pattern(markers) => markers.len(),
        }
    }

    /// As a fraction of the cell.
    fn position(&self, number: usize) -> [f64; 3] {
        match self {
            Self::Lattice { sites, .. } => {
                let [width, height, _] = sites;
                let site = [
                    number % width,
                    number / width % height,
                    number / width / height,
                ];
                from_fn(|a| (site[a] as f64 + 0.5) / sites[a] as f64)
            }
            Self::Pattern(markers) => markers[number].x,
        }
    }

    /// γv less the drift. Any random numbers follow from `key`.
    fn momentum(&self, number: usize, key: u64) -> [f64; 3] {
        match self {
            Self::Lattice { draw, .. } => match draw {
                Draw::Gaussian(spread) => {
                    let normal = normals(key);
                    from_fn(|a| spread[a] * normal[a])
                }
                Draw::Other(momenta) => momenta.at(from_fn(|draw| uniform(key, draw as u64))),
            },
            Self::Pattern(markers) => markers[number].du,
        }
    }
}

/// One step of SplitMix64 (Steele, Lea and Flood, OOPSLA 2014).
fn mix(state: u64) -> u64 {
    let z = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// Above 0, and up to 1.
fn uniform(key: u64, draw: u64) -> f64 {
    ((mix(key ^ draw) >> 11) + 1) as f64 / (1_u64 << 53) as f64
}

/// Three standard normal numbers, by Box and Muller's method.
fn normals(key: u64) -> [f64; 3] {
    let radius = |draw| (-2.0 * uniform(key, draw).ln()).sqrt();
    let (sin, cos) = (TAU * uniform(key, 0)).sin_cos();
    let first = radius(1);
    [
        first * cos,
        first * sin,
        radius(2) * (TAU * uniform(key, 3)).cos(),
    ]
}
