//! The particles of one species in one tile, as blocks with one array per component.

use super::lanes::{BLOCK, Column, Real};

/// One particle on its own.
#[derive(Clone, Copy, Default)]
pub struct Record<T> {
    /// The fraction of the way through its cell, from 0 to 1 inclusive.
    pub t: [T; 3],
    /// γv less the species' drift, so that rounding is relative to the perturbation.
    pub du: [T; 3],
    /// Counted from the tile's first.
    pub cell: [i8; 3],
}

/// The columns of one block. `t` and `cell` have one for each simulated axis.
pub struct Block<'a, T> {
    pub du: &'a mut [Column<T>; 3],
    pub t: &'a mut [Column<T>],
    pub cell: &'a mut [[i8; BLOCK]],
    /// The particles that it holds. The lanes after them repeat the first.
    pub count: usize,
}

pub struct Store<T> {
    dims: usize,
    len: usize,
    /// For each block, three columns of `du` and then those of `t`.
    columns: Vec<Column<T>>,
    cells: Vec<[i8; BLOCK]>,
}

impl<T: Real> Store<T> {
    /// The blocks to allocate for some particles, with room for their number to fluctuate.
    pub fn blocks_for(particles: f64) -> f64 {
        (particles * (1.0 + 1.0 / 32.0) / BLOCK as f64).ceil()
    }

    pub fn bytes_per_block(dims: usize) -> usize {
        (dims + 3) * size_of::<Column<T>>() + dims * BLOCK
    }

    pub fn new(dims: usize, expected: usize) -> Self {
        let blocks = Self::blocks_for(expected as f64) as usize;
        Self {
            dims,
            len: 0,
            columns: Vec::with_capacity(blocks * (dims + 3)),
            cells: Vec::with_capacity(blocks * dims),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn blocks(&self) -> usize {
        self.len.div_ceil(BLOCK)
    }

    /// Removes the particles, and keeps their room.
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Sets the number of particles. Any new ones are yet to be written.
    pub fn resize(&mut self, len: usize) {
        self.len = len;
        let (blocks, roomy) = (self.blocks(), Self::blocks_for(len as f64) as usize);
        fit(
            &mut self.columns,
            self.dims + 3,
            blocks,
            roomy,
            Column::default(),
        );
        fit(&mut self.cells, self.dims, blocks, roomy, [0; BLOCK]);
    }

    pub fn push(&mut self, record: &Record<T>) {
        if self.len == self.cells.len() / self.dims * BLOCK {
            let (blocks, dims) = (self.blocks() + 1, self.dims);
            let roomy = blocks + blocks / 32;
            // Growing by doubling would waste memory, and fitting exactly would take quadratic time.
            grow(
                &mut self.columns,
                dims + 3,
                blocks,
                roomy,
                Column::default(),
            );
            grow(&mut self.cells, dims, blocks, roomy, [0; BLOCK]);
        }
        self.len += 1;
        self.set(self.len - 1, record);
    }

    #[inline]
    pub fn get(&self, index: usize) -> Record<T> {
        let (t, cell) = self.positions(index / BLOCK);
        let du = &self.columns[index / BLOCK * (self.dims + 3)..][..3];
        let (lane, mut record) = (index % BLOCK, Record::default());
        for a in 0..3 {
            record.du[a] = du[a].0[lane];
            if a < self.dims {
                (record.t[a], record.cell[a]) = (t[a].0[lane], cell[a][lane]);
            }
        }
        record
    }

    #[inline]
    pub fn set(&mut self, index: usize, record: &Record<T>) {
        let (block, lane) = (self.block(index / BLOCK), index % BLOCK);
        for a in 0..3 {
            block.du[a].0[lane] = record.du[a];
            if a < block.t.len() {
                (block.t[a].0[lane], block.cell[a][lane]) = (record.t[a], record.cell[a]);
            }
        }
    }

    /// Fills the last block with copies of its first particle, so that every lane can be pushed.
    pub fn pad(&mut self) {
        if !self.len.is_multiple_of(BLOCK) {
            let first = self.get(self.len - self.len % BLOCK);
            (self.len..self.blocks() * BLOCK).for_each(|index| self.set(index, &first));
        }
    }

    #[inline]
    pub fn block(&mut self, index: usize) -> Block<'_, T> {
        let columns = &mut self.columns[index * (self.dims + 3)..][..self.dims + 3];
        let (du, t) = columns
            .split_first_chunk_mut()
            .expect("a block has three momenta");
        let cell = &mut self.cells[index * self.dims..][..self.dims];
        let count = BLOCK.min(self.len - index * BLOCK);
        Block { du, t, cell, count }
    }

    /// A block's momenta.
    pub fn momenta(&self, index: usize) -> &[Column<T>; 3] {
        let columns = self.columns[index * (self.dims + 3)..].first_chunk();
        columns.expect("a block has three momenta")
    }

    /// A block's `t` and `cell`.
    #[inline]
    pub fn positions(&self, index: usize) -> (&[Column<T>], &[[i8; BLOCK]]) {
        (
            &self.columns[index * (self.dims + 3) + 3..][..self.dims],
            &self.cells[index * self.dims..][..self.dims],
        )
    }

    /// Removes the particles at ascending indices, and fills their places from the end, in order.
    /// In a steady flow the end holds the last arrivals, which come from the rows of the neighbour
    /// that match the rows being left. So the order by rows survives.
    pub fn remove(&mut self, holes: &[usize]) {
        let len = self.len - holes.len();
        let (inside, mut beyond) = holes.split_at(holes.partition_point(|&hole| hole < len));
        let mut source = len;
        for &hole in inside {
            while beyond.first() == Some(&source) {
                (source, beyond) = (source + 1, &beyond[1..]);
            }
            self.set(hole, &self.get(source));
            source += 1;
        }
        self.len = len;
    }
}

/// Resizes to `blocks` of `per_block` items, with a capacity near `roomy` blocks.
fn fit<I: Clone>(items: &mut Vec<I>, per_block: usize, blocks: usize, roomy: usize, blank: I) {
    items.truncate(blocks * per_block);
    if items.capacity() > (roomy + roomy / 8 + 2) * per_block {
        items.shrink_to(roomy * per_block);
    }
    grow(items, per_block, blocks, roomy, blank);
}

/// As [`fit`], but it frees nothing.
fn grow<I: Clone>(items: &mut Vec<I>, per_block: usize, blocks: usize, roomy: usize, blank: I) {
    if items.capacity() < blocks * per_block {
        items.reserve_exact(roomy * per_block - items.len());
    }
    items.resize(blocks * per_block, blank);
}
