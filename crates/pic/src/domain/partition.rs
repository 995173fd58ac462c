//! Boxes of points, and the ways to give one to each rank.

use crate::mesh::points;
use std::array::from_fn;
use std::ops::Range;

/// A box of points within an array.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Region {
    pub origin: [usize; 3],
    pub size: [usize; 3],
}

impl Region {
    /// The first cell.
    pub const CELL: Self = Self {
        origin: [0; 3],
        size: [1; 3],
    };

    pub fn has(&self, point: [usize; 3]) -> bool {
        (0..3).all(|a| point[a].wrapping_sub(self.origin[a]) < self.size[a])
    }

    pub fn len(&self) -> usize {
        self.size.iter().product()
    }

    pub fn is_empty(&self) -> bool {
        self.size.contains(&0)
    }

    /// What it has in common with another.
    pub fn within(&self, other: &Self) -> Self {
        let origin = from_fn(|a| self.origin[a].max(other.origin[a]));
        let end = |region: &Self, a: usize| region.origin[a].saturating_add(region.size[a]);
        let size = from_fn(|a| end(self, a).min(end(other, a)).saturating_sub(origin[a]));
        Self { origin, size }
    }

    /// The same points, counted from `origin`, in an array that has `guard` more before that.
    pub(crate) fn from(&self, origin: [usize; 3], guard: [usize; 3]) -> Self {
        let origin = from_fn(|a| (self.origin[a] + guard[a]).saturating_sub(origin[a]));
        Self { origin, ..*self }
    }

    /// One of its [`Self::rows`].
    pub(crate) fn row(&self, shape: [usize; 3], index: usize) -> Range<usize> {
        let ([x, y, z], [width, height, _]) = (self.origin, self.size);
        let start = x + shape[0] * (y + index % height + shape[1] * (z + index / height));
        start..start + width
    }

    /// The number of its rows that lie before a row of an array of this shape.
    pub(crate) fn rows_before(&self, shape: [usize; 3], row: usize) -> usize {
        let ([_, y, z], [_, height, depth]) = (self.origin, self.size);
        match (row / shape[1]).checked_sub(z) {
            None => 0,
            Some(k) if k >= depth => height * depth,
            Some(k) => height * k + (row % shape[1]).saturating_sub(y).min(height),
        }
    }

    /// Its rows in an array of this shape, which has axis 0 fastest.
    pub(crate) fn rows(&self, shape: [usize; 3]) -> impl Iterator<Item = Range<usize>> + use<> {
        let ([x, y, z], [width, height, depth]) = (self.origin, self.size);
        points([width.min(1), height, depth]).map(move |[_, j, k]| {
            let start = x + shape[0] * (y + j + shape[1] * (z + k));
            start..start + width
        })
    }
}

/// Points along one axis. They may reach past the ends of the periodic box.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: isize,
    pub len: usize,
}

impl Span {
    /// One of `parts` even shares of `cells`. The longer ones come first.
    pub fn share(cells: usize, parts: usize, index: usize) -> Self {
        Self {
            start: (index * (cells / parts) + index.min(cells % parts)) as isize,
            len: cells / parts + usize::from(index < cells % parts),
        }
    }

    /// The share that has a cell, and the cell's index in it.
    pub fn owner(cells: usize, parts: usize, cell: usize) -> (usize, usize) {
        let (short, longer) = (cells / parts, cells % parts);
        match cell.checked_sub(longer * (short + 1)) {
            None => (cell / (short + 1), cell % (short + 1)),
            Some(rest) => (longer + rest / short, rest % short),
        }
    }

    pub fn end(self) -> isize {
        self.start + self.len as isize
    }
}

/// A box for each rank: one for each choice of a span on every axis.
#[derive(Clone, PartialEq, Eq)]
pub struct Partition {
    pub spans: [Vec<Span>; 3],
    /// From one span's rank to the next one's.
    strides: [usize; 3],
    /// The rank of the first spans.
    first: usize,
}

impl Partition {
    /// `share` gives each span, from its axis and its index.
    pub fn new(parts: [usize; 3], share: impl Fn(usize, usize) -> Span) -> Self {
        Self {
            spans: from_fn(|a| (0..parts[a]).map(|index| share(a, index)).collect()),
            strides: [1, parts[0], parts[0] * parts[1]],
            first: 0,
        }
    }

    pub fn even(cells: [usize; 3], parts: [usize; 3]) -> Self {
        Self::new(parts, |a, index| Span::share(cells[a], parts[a], index))
    }

    /// The ranks that lie in a line with `rank` along an axis. On the others, all have `size` points.
    pub fn line(&self, axis: usize, rank: usize, size: [usize; 3]) -> Self {
        let across = |len| vec![Span { start: 0, len }];
        let mut spans = size.map(across);
        spans[axis].clone_from(&self.spans[axis]);
        Self {
            spans,
            strides: self.strides,
            first: rank - self.index(rank, axis) * self.strides[axis],
        }
    }

    /// Which of an axis's spans a rank has.
    fn index(&self, rank: usize, axis: usize) -> usize {
        (rank - self.first) / self.strides[axis] % self.spans[axis].len()
    }

    /// The rank in a line with `rank` along an axis that has the same span there as `other`.
    pub fn level_with(&self, rank: usize, other: usize, axis: usize) -> usize {
        let [own, other] = [rank, other].map(|rank| self.index(rank, axis) * self.strides[axis]);
        rank - own + other
    }

    /// The rank that has a point.
    pub fn owner(&self, point: [usize; 3]) -> usize {
        let before = |a: usize| self.spans[a].partition_point(|s| s.end() <= point[a] as isize);
        self.rank(from_fn(before))
    }

    /// A region for the first of some ranks, and nothing for the others.
    pub fn for_leader(region: Region, ranks: usize) -> Self {
        let mut spans: [Vec<Span>; 3] = from_fn(|a| {
            let (start, len) = (region.origin[a] as isize, region.size[a]);
            vec![Span { start, len }]
        });
        spans[0].resize(ranks, Span::default());
        Self {
            spans,
            strides: [1, ranks, ranks],
            first: 0,
        }
    }

    pub fn widened(mut self, guard: [usize; 3]) -> Self {
        for (spans, guard) in self.spans.iter_mut().zip(guard) {
            for span in spans {
                (span.start, span.len) = (span.start - guard as isize, span.len + 2 * guard);
            }
        }
        self
    }

    /// With the first `dims` axes turned so that `axis` is the first.
    pub fn starting_at(mut self, axis: usize, dims: usize) -> Self {
        self.spans[..dims].rotate_left(axis);
        self.strides[..dims].rotate_left(axis);
        self
    }

    pub fn rank(&self, spans: [usize; 3]) -> usize {
        self.first + (0..3).map(|a| spans[a] * self.strides[a]).sum::<usize>()
    }

    pub fn spans_of(&self, rank: usize) -> [Span; 3] {
        from_fn(|a| self.spans[a][self.index(rank, a)])
    }

    /// A rank's box, which must lie within the array.
    pub fn region(&self, rank: usize) -> Region {
        let spans = self.spans_of(rank);
        Region {
            origin: spans.map(|span| span.start as usize),
            size: spans.map(|span| span.len),
        }
    }
}

/// Each way to write a number as a product of two.
pub fn factorings(number: usize) -> impl Iterator<Item = [usize; 2]> {
    let divisors = (1..=number).filter(move |&divisor| number.is_multiple_of(divisor));
    divisors.map(move |divisor| [divisor, number / divisor])
}
