//! A rectangular set of wavenumbers.

use ncikit_setup::Wavenumber;

/// The wavenumbers that take one value from each axis's list, which is in rising order.
pub struct Lattice(pub [Vec<f64>; 3]);

impl Lattice {
    /// With the first axis running fastest.
    pub fn nodes(&self) -> Vec<Wavenumber> {
        let [x, y, z] = &self.0;
        let mut nodes = Vec::with_capacity(x.len() * y.len() * z.len());
        for &z in z {
            for &y in y {
                nodes.extend(x.iter().map(|&x| [x, y, z]));
            }
        }
        nodes
    }

    pub fn counts(&self) -> [usize; 3] {
        self.0.each_ref().map(Vec::len)
    }

    /// How far apart neighbours on each axis are in [`Lattice::nodes`].
    pub fn strides(&self) -> [usize; 3] {
        let [x, y, _] = self.counts();
        [1, x, x * y]
    }

    /// Each node's index on each axis, in the order of [`Lattice::nodes`].
    pub fn indices(&self) -> impl Iterator<Item = [usize; 3]> {
        let [x, y, z] = self.counts();
        (0..z).flat_map(move |c| (0..y).flat_map(move |b| (0..x).map(move |a| [a, b, c])))
    }

    pub fn node(&self, index: [usize; 3]) -> Wavenumber {
        [0, 1, 2].map(|axis| self.0[axis][index[axis]])
    }

    /// An even lattice that reaches to the node's neighbours.
    pub fn around(&self, index: [usize; 3], intervals: usize) -> Self {
        Self([0, 1, 2].map(|axis| {
            let nodes = &self.0[axis];
            let low = nodes[index[axis].saturating_sub(1)];
            let high = nodes[(index[axis] + 1).min(nodes.len() - 1)];
            let even = (0..=intervals).map(|i| low + (high - low) * i as f64 / intervals as f64);
            even.take(if high > low { intervals + 1 } else { 1 })
                .collect()
        }))
    }

    /// With the negatives of the values between 0 and ½ as well, on these axes.
    pub fn with_negatives(mut self, axes: [bool; 3]) -> Self {
        for (nodes, _) in self.0.iter_mut().zip(axes).filter(|axis| axis.1) {
            let inner = nodes.iter().rev().filter(|&&k| 0.0 < k && k < 0.5);
            let negatives: Vec<f64> = inner.map(|k| -k).collect();
            nodes.splice(0..0, negatives);
        }
        self
    }

    /// Every `stride`-th value of each axis, and the last.
    pub fn thinned(&self, stride: usize) -> Self {
        Self(self.0.each_ref().map(|nodes| {
            let mut kept: Vec<f64> = nodes
                .iter()
                .step_by(stride)
                .chain(nodes.last())
                .copied()
                .collect();
            kept.dedup();
            kept
        }))
    }

    /// Of `points` in order of merit, those with no better one of their `kind` (0 to 7) in the cells
    /// next to theirs.
    pub fn summits<T: Copy>(
        &self,
        points: &[T],
        place: impl Fn(&T) -> Wavenumber,
        kind: impl Fn(&T) -> u8,
    ) -> Vec<T> {
        let (counts, strides) = (self.counts(), self.strides());
        let index = |[x, y, z]: [usize; 3]| x + y * strides[1] + z * strides[2];
        // One bit for each kind that has a better point in the cell.
        let mut seen = vec![0_u8; counts.iter().product()];
        let is_summit = |point: &&T| {
            let (cell, bit) = (self.cell(place(point)), 1 << kind(point));
            let around =
                |axis: usize| cell[axis].saturating_sub(1)..counts[axis].min(cell[axis] + 2);
            let is_beaten = around(2)
                .any(|z| around(1).any(|y| around(0).any(|x| seen[index([x, y, z])] & bit != 0)));
            seen[index(cell)] |= bit;
            !is_beaten
        };
        points.iter().filter(is_summit).copied().collect()
    }

    /// On each axis, the index of the last value that is not above k.
    pub fn cell(&self, k: Wavenumber) -> [usize; 3] {
        [0, 1, 2].map(|axis| {
            self.0[axis]
                .partition_point(|&node| node <= k[axis])
                .saturating_sub(1)
        })
    }

    /// The size of the cell that holds k; zero on an axis with one value.
    pub fn spacing(&self, k: Wavenumber) -> [f64; 3] {
        let cell = self.cell(k);
        [0, 1, 2].map(|axis| {
            let nodes = &self.0[axis];
            let next = (cell[axis] + 1).min(nodes.len() - 1);
            nodes[next] - nodes[next.saturating_sub(1)]
        })
    }
}
