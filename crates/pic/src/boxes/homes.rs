//! Which cell's box keeps a particle.

use crate::mesh::Mesh;
use crate::particles::{Marker, Stored};
use ncikit_setup::Setup;
use std::array::from_fn;

#[derive(Clone, Copy)]
pub struct Homes {
    pub whole: Mesh,
    /// How far [`Stored::cell`] starts before the grid's cell of that index.
    knot: [f64; 3],
    /// From that cell to the home, and the fraction of it from which the home is the next cell.
    shift: [(isize, f64); 3],
}

impl Homes {
    /// The cells by which the boxes trail a Galilean grid when they share out the particles. WarpX
    /// moves them before it advances its clock (`ShiftGalileanBoundary`), so by one step too little.
    pub fn lag(setup: &Setup) -> [f64; 3] {
        let is_warpx = setup
            .local_transform()
            .is_some_and(|local| !local.sums_all_guards);
        let lags = is_warpx && super::prepare_current(setup);
        let (velocity, inverse_cell) = (setup.grid.velocity, setup.grid.inverse_cell());
        from_fn(|a| f64::from(lags) * velocity[a] * setup.dt * inverse_cell[a])
    }

    pub fn new(setup: &Setup) -> Self {
        let (whole, lag) = (Mesh::new(setup), Self::lag(setup));
        let knot: [f64; 3] =
            from_fn(|a| 0.5 * f64::from(setup.shape.is_multiple_of(2) && a < whole.dims));
        let shift = from_fn(|a| {
            let cells = (lag[a] - knot[a]).floor();
            (cells as isize, 1.0 + cells - (lag[a] - knot[a]))
        });
        Self { whole, knot, shift }
    }

    /// From a particle's own cell to its home.
    pub fn offset(&self, particle: &Stored) -> [isize; 3] {
        from_fn(|a| self.shift[a].0 + isize::from(particle.fraction[a] >= self.shift[a].1))
    }

    /// The image in the grid of a cell that is usually in it.
    pub fn wrap(&self, cell: [isize; 3]) -> [usize; 3] {
        from_fn(|a| match cell[a] as usize {
            inside if inside < self.whole.cells[a] => inside,
            _ => self.whole.wrap(a, cell[a]),
        })
    }

    pub fn of(&self, particle: &Stored) -> [usize; 3] {
        let offset = self.offset(particle);
        self.wrap(from_fn(|a| {
            (particle.cell[a] as isize).wrapping_add(offset[a])
        }))
    }

    /// The same particle, moved by whole cells to a home.
    pub fn place(&self, particle: Stored, home: [usize; 3]) -> Stored {
        let offset = self.offset(&particle);
        let cell = self.wrap(from_fn(|a| home[a] as isize - offset[a]));
        Stored { cell, ..particle }
    }

    pub fn marker(&self, particle: &Stored) -> Marker {
        let x = |a: usize| particle.cell[a] as f64 - self.knot[a] + particle.fraction[a];
        Marker {
            x: from_fn(|a| self.whole.wrap_position(a, x(a))),
            du: particle.du,
        }
    }

    pub fn stored(&self, marker: Marker) -> Stored {
        let x: [f64; 3] = from_fn(|a| marker.x[a] + self.knot[a]);
        Stored {
            cell: self.wrap(x.map(|x| x as isize)),
            fraction: x.map(f64::fract),
            du: marker.du,
        }
    }
}
