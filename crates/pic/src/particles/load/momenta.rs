//! A species' distribution as a map from evenly spread numbers to momenta of equal weight.
//!
//! [`Distribution::sample`] gives each point of its laws a weight. Here the points are placed as
//! densely as that weight asks. Nothing is rejected, so well-spaced numbers give well-spaced momenta.

use super::quantiles::Quantiles;
use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Distribution, Species, Table};
use std::f64::consts::TAU;

/// No normal number, nor the length of three, is taken beyond this.
const REACH: f64 = 10.0;

pub struct Momenta {
    drift: Vector,
    distribution: Distribution,
    points: Points,
}

enum Points {
    /// Three normal laws, whose weight at rest depends on the point's length alone.
    Radial(Quantiles),
    Even,
    Tabulated(Box<Marginals>),
}

/// A table's rows along axis 0, their integrals along axis 1, and those along axis 2.
struct Marginals {
    counts: [usize; 3],
    axes: [Quantiles; 3],
    normal: Quantiles,
}

impl Momenta {
    pub fn new(species: &Species) -> Self {
        let distribution = species.distribution.clone();
        let points = match &distribution {
            Distribution::Gaussian { .. }
            | Distribution::RestGaussian { .. }
            | Distribution::Juttner { .. } => Points::Radial(Quantiles::of(|share| {
                let length = REACH * share;
                let weight = distribution.sample([0.0; 3], [length, 0.0, 0.0]).weight;
                weight * length * length * (-length * length / 2.0).exp()
            })),
            Distribution::Waterbag { .. } => Points::Even,
            Distribution::Table(table) => Points::Tabulated(Box::new(Marginals::new(table))),
        };
        Self {
            drift: species.u,
            distribution,
            points,
        }
    }

    /// γv less the drift, at four numbers from 0 to 1. The last matters least.
    pub fn at(&self, [first, second, third, flip]: [f64; 4]) -> Vector {
        let sample = |point| self.distribution.sample(self.drift, point);
        let u = match &self.points {
            Points::Radial(lengths) => {
                let (cosine, (y, z)) = (2.0 * second - 1.0, (TAU * third).sin_cos());
                let sine = (1.0 - cosine * cosine).sqrt();
                let point = vector::scale([cosine, sine * y, sine * z], REACH * lengths.at(first));
                // A boost moves weight from the momenta against the drift to their opposites, and so
                // many of them are reversed: the flipping method of Zenitani, Phys. Plasmas 22, 042116.
                let [own, opposite] = [point, vector::scale(point, -1.0)].map(sample);
                let is_reversed =
                    flip * (own.weight + opposite.weight) < opposite.weight - own.weight;
                if is_reversed { opposite.u } else { own.u }
            }
            Points::Even => sample([first, second, third].map(|share| 2.0 * share - 1.0)).u,
            Points::Tabulated(marginals) => sample(marginals.point([first, second, third])).u,
        };
        vector::sub(u, self.drift)
    }
}

impl Marginals {
    fn new(table: &Table) -> Self {
        // Squares of the values are taken, so their scale must not be extreme.
        let greatest = table.values.iter().copied().fold(0.0, f64::max);
        let mut densities: Vec<f64> = table.values.iter().map(|value| value / greatest).collect();
        let axes = table.counts.map(|nodes| {
            let quantiles = Quantiles::new(&densities, nodes);
            densities = quantiles.totals();
            quantiles
        });
        Self {
            counts: table.counts,
            axes,
            normal: Quantiles::of(|share| (-(REACH * (2.0 * share - 1.0)).powi(2) / 2.0).exp()),
        }
    }

    /// Places the point on the last axis first, and on each other axis given where it is on those.
    fn point(&self, shares: Vector) -> Vector {
        let (mut point, mut rows) = ([0.0; 3], vec![(0, 1.0)]);
        for axis in (0..3).rev() {
            let nodes = self.counts[axis];
            if nodes == 1 {
                point[axis] = REACH * (2.0 * self.normal.at(shares[axis]) - 1.0);
                continue;
            }
            let (node, beyond) = self.axes[axis].of_mixture(&rows, shares[axis]);
            point[axis] = 2.0 * (node as f64 + beyond) / (nodes - 1) as f64 - 1.0;
            let sides = |&(row, weight): &(usize, f64)| {
                let before = row * nodes + node;
                [
                    (before, weight * (1.0 - beyond)),
                    (before + 1, weight * beyond),
                ]
            };
            rows = rows.iter().flat_map(sides).collect();
        }
        point
    }
}
