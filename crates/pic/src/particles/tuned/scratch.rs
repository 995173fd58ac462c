//! One thread's working memory.

use super::flight::Motion;
use super::lanes::{Column, Real};
use super::layout::Layout;
use super::legs::Remainders;
use super::rows::Sums;
use super::table::Table;
use super::{gather, smeared};

pub struct Scratch<T: Real> {
    pub table: Table<T>,
    pub sums: Sums<T>,
    /// The indices of the particles that have left the tile.
    pub holes: Vec<usize>,
    pub weights: gather::Weights<T>,
    pub smeared: smeared::Weights<T>,
    pub felt: gather::Felt<T>,
    pub motion: Motion<T>,
    pub charge: Charges<T>,
    pub remainders: [Remainders<T>; 2],
}

/// The charge in each lane of a block, which is kept until another is asked for.
#[derive(Default)]
pub struct Charges<T: Real> {
    lanes: Column<T>,
    held: (f64, usize),
}

impl<T: Real> Charges<T> {
    /// This charge in the first `count` lanes, and none in the others.
    #[inline]
    pub fn of(&mut self, charge: f64, count: usize) -> &Column<T> {
        if self.held != (charge, count) {
            (self.held, self.lanes) = ((charge, count), Column::default());
            self.lanes.0[..count].fill(T::of(charge));
        }
        &self.lanes
    }
}

impl<T: Real> Scratch<T> {
    pub fn new(layout: &Layout) -> Box<Self> {
        Box::new(Self {
            table: Table::new(layout),
            sums: Sums::new(layout),
            holes: Vec::new(),
            weights: gather::Weights::new(layout),
            smeared: Default::default(),
            felt: Default::default(),
            motion: Default::default(),
            charge: Default::default(),
            remainders: Default::default(),
        })
    }

    pub fn bytes(layout: &Layout) -> usize {
        let values = Table::<T>::lengths(layout).iter().sum::<usize>() + Sums::<T>::len(layout);
        size_of::<Self>() + values * size_of::<T>()
    }
}
