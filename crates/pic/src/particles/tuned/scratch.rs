//! One thread's working memory.

use super::deposit::row_length;
use super::lanes::{Aligned, BLOCK, Column, Real};
use super::layout::Layout;
use super::push::Motion;
use super::segments::Segment;
use super::table::Table;
use super::{factors, gather, smeared};

pub struct Scratch<T: Real> {
    pub table: Table<T>,
    /// The tile's accumulator rows. They are zero between tiles.
    pub sums: Aligned<T>,
    /// The indices of the particles that have left the tile.
    pub holes: Vec<usize>,
    pub weights: gather::Weights<T>,
    pub smeared: smeared::Weights<T>,
    /// E and B at each particle, and later its rows for the deposit. Sharing spares the cache.
    pub octets: Aligned<T>,
    pub motion: Motion<T>,
    pub segment: Segment<T>,
    /// The fraction of a cell at which a pass deposits.
    pub point: [Column<T>; 3],
    pub factors: [factors::Axis<T>; 3],
    pub first_row: Column<T>,
}

impl<T: Real> Scratch<T> {
    /// The values in `sums` and in `octets`.
    fn lengths(layout: &Layout) -> [usize; 2] {
        [layout.rows().iter().product(), 2 * BLOCK].map(|rows| rows * row_length(layout.order))
    }

    pub fn new(layout: &Layout) -> Box<Self> {
        let [sums, octets] = Self::lengths(layout).map(Aligned::zeros);
        Box::new(Self {
            table: Table::new(layout),
            sums,
            holes: Vec::new(),
            weights: Default::default(),
            smeared: Default::default(),
            octets,
            motion: Default::default(),
            segment: Default::default(),
            point: Default::default(),
            factors: Default::default(),
            first_row: Default::default(),
        })
    }

    pub fn bytes(layout: &Layout) -> usize {
        let lengths = [Table::<T>::lengths(layout), Self::lengths(layout)];
        size_of::<Self>() + lengths.as_flattened().iter().sum::<usize>() * size_of::<T>()
    }
}
