//! The sizes of a tile and of the arrays that go with it. They follow from the set-up and
//! the size of the rank's block alone.
//!
//! A particle's "cell" is the interval between two knots of its spline: a cell of the grid for odd
//! orders, and one centred on a node for even orders. In cell c it reaches the nodes from
//! c − ⌊order/2⌋ onwards.

use crate::fields::is_subcycled;
use crate::mesh::Mesh;
use crate::particles::{knot_offset, longest_move};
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
    /// Likewise, beside the smeared weights on the nodes of the WT gather.
    Smeared,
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
    /// That of the rank's arrays.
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
    /// For one rank alone.
    pub fn whole(setup: &Setup) -> Self {
        let mesh = Mesh::new(setup);
        Self::new(setup, mesh, mesh.cells)
    }

    /// For a block of `cells`, within arrays on `mesh`.
    pub fn new(setup: &Setup, mesh: Mesh, cells: [usize; 3]) -> Self {
        let order = setup.shape;
        let longest_move = longest_move(setup);
        let reach = longest_move.map(|cells| cells.ceil() as usize);
        let largest = |a: usize| TILE[mesh.dims - 1][a].max(reach[a].saturating_mul(2));
        let tiles: [usize; 3] = from_fn(|a| cells[a].div_ceil(largest(a)));
        let tile: [usize; 3] = from_fn(|a| cells[a].div_ceil(tiles[a]));
        let half_points = match setup.gather {
            Gather::Uniform | Gather::Btis3 if setup.grid.staggered => HalfPoints::Full,
            Gather::Wt => HalfPoints::Smeared,
            Gather::Galerkin if setup.grid.staggered => HalfPoints::Lowered,
            _ => HalfPoints::None,
        };
        let wide = usize::from(matches!(
            half_points,
            HalfPoints::Full | HalfPoints::Smeared
        ));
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
        // A subcycled solver's deposits start up to one and a half steps away along the path.
        let along_path = |a: usize| {
            let further = usize::from(is_subcycled(setup)) * (3 * reach[a]).div_ceil(2);
            (starts(a).0 + further, starts(a).1 + further)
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
            table_size: from_fn(|a| match half_points {
                _ if a >= mesh.dims => 1,
                HalfPoints::Full => 2 * tile[a] + order,
                _ => tile[a] + order + wide,
            }),
            patch: window(&along_path, order + 2),
        }
    }

    /// Whether the table holds the fields on the grid of half cells.
    pub fn is_subdivided(&self) -> bool {
        self.half_points == HalfPoints::Full
    }

    /// How far the spline's knots lie before the nodes.
    pub fn knot_offset(&self) -> f64 {
        knot_offset(self.order)
    }

    /// The rows of accumulators along each axis: one for each start of a deposit along axis 0, and
    /// one for each point along the others.
    pub fn rows(&self) -> [usize; 3] {
        let [nx, ny, nz] = self.patch.size;
        [nx - (self.order + 1), ny, nz]
    }
}

/// The most cells by which a gather, a deposit or a move passes the edge of a tile.
pub fn reach(setup: &Setup) -> [usize; 3] {
    let layout = Layout::whole(setup);
    from_fn(|a| {
        let beyond = |window: Window| {
            let before = window.before[a];
            before.max(window.size[a] - before - layout.tile[a])
        };
        (layout.reach[a].max(beyond(layout.fields))).max(beyond(layout.patch))
    })
}
