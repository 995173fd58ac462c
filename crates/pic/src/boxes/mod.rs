//! The boxes of local transforms: where they lie, and how values pass between them and the grid.
//!
//! The set-up alone fixes the boxes. A rank's block is made of whole ones.

mod background;
mod homes;
mod pen;
mod plasma;

use crate::domain::{Domain, Region, Span};
use crate::mesh::{Mesh, points};
use crate::parallel::for_each;
pub use homes::Homes;
use ncikit_setup::{Deposit, LocalTransform, Setup};
pub use pen::{Pen, deposited_current};
pub use plasma::BoxedPlasma;
use std::array::from_fn;

/// Whether each box has to make the solver's current from that of its own particles alone, before
/// the boxes are summed (WarpX, `PushPSATD`).
pub fn prepare_current(setup: &Setup) -> bool {
    let corrects = setup.solver.psatd().is_some_and(|p| p.current_correction);
    setup.local_transform().is_some() && (corrects || setup.deposit == Deposit::Vay)
}

/// The pieces of one axis that no rank may cut: its boxes, or without any its cells.
#[derive(Clone, Copy)]
pub struct Cut([(usize, usize); 2]);

impl Cut {
    pub fn all(setup: &Setup) -> [Self; 3] {
        let cells = Mesh::new(setup).cells;
        from_fn(|a| match setup.local_transform() {
            Some(local) => Self(local.cut(a, cells[a])),
            None => Self([(1, 0), (1, cells[a])]),
        })
    }

    pub fn count(self) -> usize {
        self.0[0].1 + self.0[1].1
    }

    /// The first cell of a piece.
    fn start(self, index: usize) -> usize {
        let [(wide, wider), (narrow, _)] = self.0;
        wide * index.min(wider) + narrow * index.saturating_sub(wider)
    }

    /// The piece that has a cell.
    fn piece(self, cell: usize) -> usize {
        let [(wide, wider), (narrow, _)] = self.0;
        (cell.checked_sub(wide * wider)).map_or(cell / wide, |rest| wider + rest / narrow)
    }

    /// The cells of one of `parts` even shares of the pieces. The first is the longest.
    pub fn share(self, parts: usize, index: usize) -> Span {
        let pieces = Span::share(self.count(), parts, index);
        let first = pieces.start as usize;
        Span {
            start: self.start(first) as isize,
            len: self.start(first + pieces.len) - self.start(first),
        }
    }
}

/// One rank's boxes.
pub struct Boxes {
    pub local: LocalTransform,
    cuts: [Cut; 3],
    /// Of those in the whole grid, counted in boxes.
    own: Region,
}

impl Boxes {
    /// For a set-up with local transforms, and a `block` of whole boxes.
    pub fn new(setup: &Setup, block: Region) -> Self {
        let mut local = setup.local_transform().expect("the set-up has boxes");
        local.guards[setup.dims()..].fill(0);
        let cuts = Cut::all(setup);
        let origin: [usize; 3] = from_fn(|a| cuts[a].piece(block.origin[a]));
        let size =
            from_fn(|a| cuts[a].piece(block.origin[a] + (block.size[a] - 1)) + 1 - origin[a]);
        let own = Region { origin, size };
        Self { local, cuts, own }
    }

    /// The cells of each, with axis 0 fastest.
    pub fn regions(&self) -> impl Iterator<Item = Region> {
        points(self.own.size).map(|point| {
            let edge = |a: usize, next| self.cuts[a].start(self.own.origin[a] + point[a] + next);
            Region {
                origin: from_fn(|a| edge(a, 0)),
                size: from_fn(|a| edge(a, 1) - edge(a, 0)),
            }
        })
    }

    /// The place among [`Self::regions`] of the one that has a cell of the block.
    pub fn index(&self, cell: [usize; 3]) -> usize {
        let [i, j, k] = from_fn(|a| self.cuts[a].piece(cell[a]) - self.own.origin[a]);
        i + self.own.size[0] * (j + self.own.size[1] * k)
    }

    /// The points that a box's transform takes.
    pub fn window(&self, region: Region) -> Window {
        Window::around(region, self.local.guards)
    }

    /// Each size of box in a set-up, with the number of such boxes.
    pub fn sizes(setup: &Setup) -> impl Iterator<Item = (Region, f64)> + use<> {
        let cuts = Cut::all(setup);
        let sizes = points([2; 3]).map(move |choice| {
            let pieces: [_; 3] = from_fn(|a| cuts[a].0[choice[a]]);
            let (origin, size) = ([0; 3], pieces.map(|piece| piece.0));
            let count: f64 = pieces.iter().map(|piece| piece.1 as f64).product();
            (Region { origin, size }, count)
        });
        sizes.filter(|size| size.1 > 0.0)
    }
}

/// A box of points, placed in the whole grid. It may reach past the ends.
#[derive(Clone, Copy, Debug, Default)]
pub struct Window {
    pub start: [isize; 3],
    pub size: [usize; 3],
}

impl Window {
    pub fn around(region: Region, pad: [usize; 3]) -> Self {
        Self {
            start: from_fn(|a| region.origin[a] as isize - pad[a] as isize),
            size: from_fn(|a| region.size[a].saturating_add(2 * pad[a])),
        }
    }

    /// That of a rank's arrays.
    pub fn of(domain: &Domain) -> Self {
        Self::around(domain.own, domain.split.guard)
    }

    pub fn len(&self) -> usize {
        self.size.iter().product()
    }

    /// As [`Self::len`], for a window that may be too large to count.
    pub fn points(&self) -> f64 {
        self.size.iter().map(|&n| n as f64).product()
    }

    /// The same scheme, in a periodic box of these points.
    pub fn setup(&self, setup: &Setup) -> Setup {
        let mut own = setup.clone();
        own.grid.cells = self.size[..setup.dims()].to_vec();
        own
    }

    /// Calls `visit` with each run of this window's points: where it starts in this window's array
    /// and in that of `other`, which counts as periodic, and its length.
    fn for_runs(&self, other: &Self, mut visit: impl FnMut(usize, usize, usize)) {
        let wrap = |a: usize, index: usize| {
            let index = self.start[a] + index as isize - other.start[a];
            index.rem_euclid(other.size[a] as isize) as usize
        };
        let ([width, height, depth], first) = (self.size, wrap(0, 0));
        for (row, [_, j, k]) in points([1, height, depth]).enumerate() {
            let start = other.size[0] * (wrap(1, j) + other.size[1] * wrap(2, k));
            let (mut done, mut at) = (0, first);
            while done < width {
                let len = (width - done).min(other.size[0] - at);
                visit(row * width + done, start + at, len);
                (done, at) = (done + len, 0);
            }
        }
    }

    /// Replaces `values` by this window's part of an array on `other`.
    pub fn copy(&self, values: &mut Vec<f64>, other: &Self, array: &[f64]) {
        values.clear();
        values.reserve_exact(self.len());
        self.for_runs(other, |_, from, len| {
            values.extend_from_slice(&array[from..][..len]);
        });
    }

    /// Adds this window's values to an array on `other`.
    pub fn add(&self, values: &[f64], other: &Self, array: &mut [f64]) {
        self.for_runs(other, |from, to, len| {
            let pairs = array[to..][..len].iter_mut().zip(&values[from..]);
            pairs.for_each(|(sum, value)| *sum += value);
        });
    }
}

/// What a box adds to one of a rank's arrays.
#[derive(Clone, Default)]
pub struct Patch {
    pub window: Window,
    pub values: Vec<f64>,
}

/// Adds each box's patches to as many arrays, in an order that no thread changes.
pub fn add_patches(domain: &Domain, boxes: &[&[Patch]], arrays: &mut [&mut [f64]]) {
    let block = Window::of(domain);
    for_each(arrays, &|index, array| {
        for Patch { window, values } in boxes.iter().map(|patches| &patches[index]) {
            window.add(values, &block, array);
        }
    });
}

/// What a thread needs for each size of box, made when it first meets one.
pub struct BySize<T>(Vec<([usize; 3], T)>);

impl<T> Default for BySize<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> BySize<T> {
    pub fn get(&mut self, size: [usize; 3], make: impl FnOnce() -> T) -> &mut T {
        let index = self.0.iter().position(|known| known.0 == size);
        let index = index.unwrap_or_else(|| {
            self.0.push((size, make()));
            self.0.len() - 1
        });
        &mut self.0[index].1
    }
}
