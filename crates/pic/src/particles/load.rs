//! The initial particles: a regular lattice, with Gaussian momenta.
//!
//! Each particle's random numbers follow from the seed, its species, its cell's index in the whole
//! box and its place in that cell. So any part of the box can be loaded alone, in any order.

use super::{Marker, per_cell};
use crate::mesh::{Mesh, points};
use ncikit_setup::Setup;
use std::array::from_fn;
use std::f64::consts::TAU;

/// The particles of a species in the box of `size` cells that starts `lead` (under 1) before the
/// node `origin`. They come row by row, and successive ones are in successive cells of the row.
pub fn lattice(
    setup: &Setup,
    index: usize,
    origin: [usize; 3],
    size: [usize; 3],
    lead: f64,
) -> impl Iterator<Item = Marker> {
    let (mesh, species) = (Mesh::new(setup), &setup.species[index]);
    let mut sites: [usize; 3] = from_fn(|a| {
        if a < mesh.dims {
            species.per_cell[a]
        } else {
            1
        }
    });
    if per_cell(species, mesh.dims) == 0.0 {
        sites = [0; 3];
    }
    let spread = species.spread();
    let stream = mix(mix(setup.seed) ^ index as u64);
    let place = move |cell: [usize; 3], site: [usize; 3], number: usize| {
        let within = |a: usize| (site[a] as f64 + 0.5) / sites[a] as f64;
        let cell: [usize; 3] = from_fn(|a| match origin[a] + cell[a] {
            cell if within(a) + lead < 1.0 => cell,
            0 => mesh.cells[a] - 1,
            cell => cell - 1,
        });
        let global = cell[0] + mesh.cells[0] * (cell[1] + mesh.cells[1] * cell[2]);
        let normal = normals(mix(mix(stream ^ global as u64) ^ number as u64));
        let x = |a: usize| cell[a] as f64 + within(a);
        Marker {
            x: from_fn(|a| if a < mesh.dims { x(a) } else { 0.0 }),
            du: from_fn(|a| spread[a] * normal[a]),
        }
    };
    points([1, size[1], size[2]]).flat_map(move |[_, j, k]| {
        let row = move |(number, site)| (0..size[0]).map(move |i| place([i, j, k], site, number));
        points(sites).enumerate().flat_map(row)
    })
}

/// One step of SplitMix64 (Steele, Lea and Flood, OOPSLA 2014).
fn mix(state: u64) -> u64 {
    let z = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// Three standard normal numbers, by Box and Muller's method.
fn normals(key: u64) -> [f64; 3] {
    let uniform = |draw: u64| ((mix(key ^ draw) >> 11) + 1) as f64 / (1_u64 << 53) as f64;
    let radius = |draw| (-2.0 * uniform(draw).ln()).sqrt();
    let (sin, cos) = (TAU * uniform(0)).sin_cos();
    let first = radius(1);
    [
        first * cos,
        first * sin,
        radius(2) * (TAU * uniform(3)).cos(),
    ]
}
