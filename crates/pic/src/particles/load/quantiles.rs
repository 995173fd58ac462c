//! Inverts the cumulative distribution of a density that is linear between evenly spaced nodes.

/// Rows of such densities, all with one number of nodes.
pub struct Quantiles {
    nodes: usize,
    /// At each node: the density, and its integral so far in units of the nodes' spacing.
    values: Vec<[f64; 2]>,
}

impl Quantiles {
    /// `densities` holds the rows end to end.
    pub fn new(densities: &[f64], nodes: usize) -> Self {
        let mut values = Vec::with_capacity(densities.len());
        for row in densities.chunks(nodes) {
            let mut sum = 0.0;
            values.push([row[0], sum]);
            for pair in row.windows(2) {
                sum += (pair[0] + pair[1]) / 2.0;
                values.push([pair[1], sum]);
            }
        }
        Self { nodes, values }
    }

    /// One row, for a smooth `density` from 0 to 1.
    pub fn of(density: impl Fn(f64) -> f64) -> Self {
        const PIECES: usize = 4096;
        let densities = (0..=PIECES).map(|node| density(node as f64 / PIECES as f64));
        Self::new(&densities.collect::<Vec<_>>(), PIECES + 1)
    }

    /// Each row's integral. That of a single node is its value.
    pub fn totals(&self) -> Vec<f64> {
        let rows = self.values.chunks(self.nodes);
        let total = |row: &[[f64; 2]]| row[self.nodes - 1][usize::from(self.nodes > 1)];
        rows.map(total).collect()
    }

    /// For one row: the place, from 0 to 1, that has this `share` of the whole before it.
    pub fn at(&self, share: f64) -> f64 {
        let (node, beyond) = self.of_mixture(&[(0, 1.0)], share);
        (node as f64 + beyond) / (self.nodes - 1) as f64
    }

    /// The same for a weighted sum of `rows`: the node before the place, and how far beyond it that is.
    pub fn of_mixture(&self, rows: &[(usize, f64)], share: f64) -> (usize, f64) {
        let mixed = |node: usize, part: usize| -> f64 {
            let term =
                |&(row, weight): &(usize, f64)| weight * self.values[row * self.nodes + node][part];
            rows.iter().map(term).sum()
        };
        let (mut before, mut after) = (0, self.nodes - 1);
        let wanted = share * mixed(after, 1);
        while after - before > 1 {
            let middle = (before + after) / 2;
            if mixed(middle, 1) < wanted {
                before = middle;
            } else {
                after = middle;
            }
        }
        // The root of first·t + slope·t²/2 = rest, in the form that holds for a flat density too.
        let (first, rest) = (mixed(before, 0), wanted - mixed(before, 1));
        let slope = mixed(after, 0) - first;
        let sum = first + (first * first + 2.0 * slope * rest).max(0.0).sqrt();
        (
            before,
            if sum > 0.0 {
                (2.0 * rest / sum).min(1.0)
            } else {
                0.0
            },
        )
    }
}
