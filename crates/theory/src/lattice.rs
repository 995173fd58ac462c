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

    /// Each pair of neighbouring nodes, as indices into [`Lattice::nodes`].
    pub fn edges(&self) -> Vec<[usize; 2]> {
        let counts = [0, 1, 2].map(|axis| self.0[axis].len());
        let strides = [1, counts[0], counts[0] * counts[1]];
        let along = |axis: usize| {
            let has_next =
                move |node: &usize| node / strides[axis] % counts[axis] + 1 < counts[axis];
            (0..counts.iter().product())
                .filter(has_next)
                .map(move |node| [node, node + strides[axis]])
        };
        (0..3).flat_map(along).collect()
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
