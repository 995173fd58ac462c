//! The streams of one alias, as a quadrature.

use super::matrices::combine;
use crate::lanes::InstructionSet;

/// Streams with less than this share of the heaviest one's weight may lie far apart.
pub const LIGHT_STREAM: f64 = 1e-3;

/// A quadrature over the streams. It is made of fibres: lines through the distribution, along which
/// θ varies most. Each has θ at many fine nodes, and the residues, which are smooth, at a few.
pub struct Lines {
    /// The fine nodes of a fibre.
    pub fine: usize,
    /// θ, and the share of the particles, at each fine node of each fibre.
    pub frequencies: Vec<f64>,
    pub weights: Vec<f64>,
    /// For each fine node, the share of each node that has residues. `None` if all have them.
    pub interpolation: Option<Vec<f64>>,
    /// A and then B at each such node of each fibre, as rows of the same width.
    pub residues: Vec<f64>,
    /// For each direction across the fibres, how far apart neighbours are in their list, and how many
    /// there are in that direction.
    pub neighbours: [(usize, usize); 2],
    /// The distribution has edges or kinks, so that its response dies away only as a power of time.
    pub has_edges: bool,
    /// The share of θ's spread that is not linear in a normal number.
    pub curvature: f64,
    /// Roughly the quadrature's relative error in a smooth integrand.
    pub error: f64,
}

impl Lines {
    /// One stream.
    pub fn single(frequency: f64, residues: Vec<f64>) -> Self {
        Self {
            fine: 1,
            frequencies: vec![frequency],
            weights: vec![1.0],
            interpolation: None,
            residues,
            neighbours: [(1, 1); 2],
            has_edges: false,
            curvature: 0.0,
            error: 0.0,
        }
    }

    /// Each θ that has particles, and their share.
    pub fn streams(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        let all = self
            .frequencies
            .iter()
            .copied()
            .zip(self.weights.iter().copied());
        all.filter(|stream| stream.1 > 0.0)
    }

    pub fn normalise(&mut self) {
        let total: f64 = self.weights.iter().sum();
        self.weights.iter_mut().for_each(|weight| *weight /= total);
    }

    fn coarse(&self) -> usize {
        (self.interpolation.as_ref()).map_or(self.fine, |shares| shares.len() / self.fine)
    }

    /// The widest gap in θ that the streams leave. Gaps between fibres count only where the fibres'
    /// own spread does not fill them.
    pub fn widest_gap(&self) -> f64 {
        let least = LIGHT_STREAM * self.weights.iter().copied().fold(0.0, f64::max);
        let gap = |stride: usize, count: usize| {
            let has_next = |&node: &usize| node / stride % count + 1 < count;
            let pairs = (0..self.weights.len())
                .filter(has_next)
                .map(|node| [node, node + stride]);
            let heavy = pairs.filter(|pair| pair.iter().all(|&node| self.weights[node] > least));
            heavy
                .map(|[a, b]| (self.frequencies[a] - self.frequencies[b]).abs())
                .fold(0.0, f64::max)
        };
        let along = gap(1, self.fine);
        let across = self
            .neighbours
            .map(|(stride, count)| gap(stride * self.fine, count));
        let across = across[0].max(across[1]);
        let is_filled = !self.has_edges && across < 2.0 * along;
        if is_filled { along } else { along.max(across) }
    }

    /// Σ over the streams of A·value + B·slope, for each of `count` functions of θ − `centre`.
    /// `functions` gives all their values and slopes at one offset.
    pub fn projected(
        &self,
        (centre, count): (f64, usize),
        instruction_set: InstructionSet,
        mut functions: impl FnMut(f64, &mut [[f64; 2]]),
    ) -> Vec<f64> {
        let (coarse, count) = (self.coarse(), count.next_multiple_of(2));
        let rows = 2 * coarse * self.weights.len() / self.fine;
        let width = self.residues.len() / rows;
        let mut sums = vec![0.0; count * width];
        let mut at_node = vec![[0.0; 2]; count];
        // One fibre at a time, for each function and each row of residues.
        let mut shares = vec![0.0; count * 2 * coarse];
        let fibres = self
            .frequencies
            .chunks(self.fine)
            .zip(self.weights.chunks(self.fine));
        for ((frequencies, weights), residues) in
            fibres.zip(self.residues.chunks(2 * coarse * width))
        {
            shares.fill(0.0);
            for (node, &weight) in weights
                .iter()
                .enumerate()
                .filter(|(_, weight)| **weight > 0.0)
            {
                functions(frequencies[node] - centre, &mut at_node);
                let (first, spread) = match &self.interpolation {
                    Some(all) => (0, &all[node * coarse..][..coarse]),
                    None => (node, &[1.0][..]),
                };
                for (shares, [value, slope]) in shares.chunks_exact_mut(2 * coarse).zip(&at_node) {
                    for (pair, share) in shares[2 * first..].chunks_exact_mut(2).zip(spread) {
                        pair[0] += value * weight * share;
                        pair[1] += slope * weight * share;
                    }
                }
            }
            if weights.iter().any(|&weight| weight > 0.0) {
                combine(instruction_set, &shares, residues, width, &mut sums);
            }
        }
        sums
    }
}
