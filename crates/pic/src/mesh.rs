//! The periodic box, padded to three axes, and its index arithmetic.

use ncikit_setup::Setup;
use std::array::from_fn;

#[derive(Clone, Copy, Debug)]
pub struct Mesh {
    pub dims: usize,
    /// 1 on an axis that is not simulated.
    pub cells: [usize; 3],
    /// 1 on an axis that is not simulated.
    pub cell: [f64; 3],
}

impl Mesh {
    pub fn new(setup: &Setup) -> Self {
        let grid = &setup.grid;
        Self {
            dims: grid.dims(),
            cells: from_fn(|axis| grid.cells.get(axis).copied().unwrap_or(1)),
            cell: from_fn(|axis| grid.cell.get(axis).copied().unwrap_or(1.0)),
        }
    }

    pub fn len(&self) -> usize {
        self.cells.iter().product()
    }

    pub fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.len()]
    }

    /// An array that only some schemes need. Otherwise it is empty.
    pub fn zeros_if(&self, needed: bool) -> Vec<f64> {
        vec![0.0; if needed { self.len() } else { 0 }]
    }

    pub fn cell_volume(&self) -> f64 {
        self.cell.iter().product()
    }

    /// The periodic image of an index along one axis.
    pub fn wrap(&self, axis: usize, index: isize) -> usize {
        index.rem_euclid(self.cells[axis] as isize) as usize
    }

    /// Where a point, or its periodic image, is in an array.
    pub fn index(&self, point: [isize; 3]) -> usize {
        let [i, j, k] = from_fn(|axis| self.wrap(axis, point[axis]));
        i + self.cells[0] * (j + self.cells[1] * k)
    }

    /// The periodic image of a position, in cells.
    pub fn wrap_position(&self, axis: usize, x: f64) -> f64 {
        let length = self.cells[axis] as f64;
        if (0.0..length).contains(&x) {
            return x;
        }
        let wrapped = x.rem_euclid(length);
        // A tiny negative x rounds up to the length itself.
        if wrapped == length { 0.0 } else { wrapped }
    }
}

/// Every point of a box of this size, axis 0 fastest.
pub fn points(size: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    let rows = (0..size[2]).flat_map(move |k| (0..size[1]).map(move |j| (j, k)));
    rows.flat_map(move |(j, k)| (0..size[0]).map(move |i| [i, j, k]))
}
