//! The sizes of a tile and of the arrays that go with it. They follow from the set-up alone.
//!
//! A particle's "cell" is the interval between two knots of its spline: a cell of the grid for odd
//! orders, and one centred on a node for even orders. In cell c it reaches the nodes from
//! c − ⌊order/2⌋ onwards.

use crate::mesh::Mesh;
use crate::particles::longest_move;
use ncikit_setup::{Deposit, Gather, Setup};
use std::array::from_fn;

/// The largest tile in one, two and three dimensions. It is long along the drift, so that few
/// particles leave it, and small enough for its fields and currents to stay in cache.
const TILE: [[usize; 3]; 3] = [[64, 1, 1], [32, 16, 1], [16, 8, 8]];

/// How the points that lie half a cell past the nodes are gathered.
#[derive(Clone, Copy, PartialEq)]
pub enum HalfPoints {
    /// There are none: the grid is collocated, or the fields were moved to the nodes.
    None,
    /// One order lower, which needs no more points than the nodes do.
    Lowered,
    /// At the full order, which reaches one point further back in the cell's first half.
    Full,
}

/// A box of points around a tile.
#[derive(Clone, Copy)]
pub struct Window {
    /// The points that lie before the tile's first node.
    pub before: [usize; 3],
    pub size: [usize; 3],
}

impl Window {
    pub fn len(&self) -> usize {
        self.size.iter().product()
    }
}

#[derive(Clone, Copy)]
pub struct Layout {
    pub mesh: Mesh,
    pub order: usize,
    pub tiles: [usize; 3],
    /// The cells of the largest tile. The others are at most one smaller.
    pub tile: [usize; 3],
    /// The longest move in a step, in cells.
    pub longest_move: [f64; 3],
    /// The most cell faces that a particle can cross in a step.
    pub reach: [usize; 3],
    pub half_points: HalfPoints,

    /// The fields that a tile's particles can gather.
    pub fields: Window,
    /// The points along each axis of the table that is made from them.
    pub table_size: [usize; 3],
    /// The points that a tile's particles can deposit on.
    pub patch: Window,
}

impl Layout {
    pub fn new(setup: &Setup) -> Self {
        let (mesh, order) = (Mesh::new(setup), setup.shape);
        let longest_move = longest_move(setup);
        let reach = longest_move.map(|cells| cells.ceil() as usize);
        let largest = |a: usize| TILE[mesh.dims - 1][a].max(reach[a].saturating_mul(2));
        let tiles: [usize; 3] = from_fn(|a| mesh.cells[a].div_ceil(largest(a)));
        let tile: [usize; 3] = from_fn(|a| mesh.cells[a].div_ceil(tiles[a]));
        let half_points = match setup.gather {
            Gather::Uniform if setup.grid.staggered => HalfPoints::Full,
            Gather::Galerkin if setup.grid.staggered => HalfPoints::Lowered,
            _ => HalfPoints::None,
        };
        let wide = usize::from(half_points == HalfPoints::Full);
        // A deposit covers order + 2 points. They start this many cells behind or ahead of the
        // particle's first node.
        let starts = |a: usize| match setup.deposit {
            Deposit::Esirkepov | Deposit::Vay if reach.iter().all(|&reach| reach <= 1) => (1, 0),
            Deposit::Esirkepov | Deposit::Vay | Deposit::Villasenor => (reach[a], reach[a]),
            Deposit::Direct => {
                let half_way = reach[a].div_ceil(2);
                (half_way + usize::from(setup.grid.staggered), half_way)
            }
        };
        let window = |starts: &dyn Fn(usize) -> (usize, usize), width: usize| {
            let (mut before, mut size) = ([0; 3], [1; 3]);
            for a in 0..mesh.dims {
                let (behind, ahead) = starts(a);
                before[a] = order / 2 + behind;
                size[a] = behind + tile[a] + ahead + width - 1;
            }
            Window { before, size }
        };
        Self {
            mesh,
            order,
            tiles,
            tile,
            longest_move,
            reach,
            half_points,
            fields: window(&|_| (wide, 0), order + 1),
            table_size: from_fn(|a| {
                if a < mesh.dims {
                    (1 + wide) * tile[a] + order
                } else {
                    1
                }
            }),
            patch: window(&starts, order + 2),
        }
    }

    /// Whether the table holds the fields on the grid of half cells.
    pub fn is_subdivided(&self) -> bool {
        self.half_points == HalfPoints::Full
    }

    /// How far the spline's knots lie before the nodes.
    pub fn knot_offset(&self) -> f64 {
        if self.order.is_multiple_of(2) {
            0.5
        } else {
            0.0
        }
    }

    /// The rows of accumulators along each axis: one for each start of a deposit along axis 0, and
    /// one for each point along the others.
    pub fn rows(&self) -> [usize; 3] {
        let [nx, ny, nz] = self.patch.size;
        [nx - (self.order + 1), ny, nz]
    }
}
