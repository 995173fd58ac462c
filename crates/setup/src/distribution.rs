//! How a species' momenta are spread round its drift.
//!
//! Each distribution is a map from three independent numbers, of simple laws, to a momentum and a
//! weight. The theory integrates over those numbers, and the engine draws them.

use crate::vector::{self, Vector};
use std::array::from_fn;
use std::sync::Arc;

/// Momenta are γv, and temperatures are in units of mc².
#[derive(Clone, Debug, PartialEq)]
pub enum Distribution {
    /// Each component is normal round the drift's, with this standard deviation, as the simulation
    /// sees it.
    Gaussian {
        spread: Vector,
    },
    /// The same in the frame of the drift. With `spread` = √θ it is a non-relativistic Maxwellian.
    RestGaussian {
        spread: Vector,
    },
    /// Maxwell-Jüttner, exp(−γ/θ), in the frame of the drift.
    Juttner {
        theta: f64,
    },
    /// Each component is even within this much of the drift's, as the simulation sees it.
    Waterbag {
        half_width: Vector,
    },
    Table(Arc<Table>),
}

/// A distribution that is given at the nodes of an even grid in γv, and is linear between them.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// The first and the last node on each axis, from the drift's γv.
    pub low: Vector,
    pub high: Vector,
    /// The nodes on each axis.
    pub counts: [usize; 3],
    /// With the first axis running fastest. Their scale does not matter.
    pub values: Vec<f64>,
    /// An axis with one node is normal round it instead, with this standard deviation.
    pub spread: Vector,
}

/// The law of one of a distribution's three numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    /// Standard normal.
    Normal,
    /// Even from −1 to 1. The weight is linear on each of so many equal pieces.
    Uniform { pieces: usize },
}

/// One momentum of a distribution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    pub u: Vector,
    /// Its share of the particles, up to a constant factor, beside that of the laws.
    pub weight: f64,
}

impl Distribution {
    pub const COLD: Self = Self::Gaussian { spread: [0.0; 3] };

    /// Normal, with one standard deviation on every axis.
    pub fn isotropic(spread: f64) -> Self {
        Self::Gaussian {
            spread: [spread; 3],
        }
    }

    /// Its name in the native file.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Gaussian { .. } => "gaussian",
            Self::RestGaussian { .. } => "rest-gaussian",
            Self::Juttner { .. } => "juttner",
            Self::Waterbag { .. } => "waterbag",
            Self::Table(_) => "table",
        }
    }

    /// The standard deviation of each component of γv, as the simulation sees it. It is exact for a
    /// Gaussian and a waterbag, and else from a coarse quadrature.
    pub fn spread(&self, drift: Vector) -> Vector {
        const NODES: usize = 16;
        match self {
            Self::Gaussian { spread } => return *spread,
            Self::Waterbag { half_width } => {
                return vector::scale(*half_width, 3.0_f64.sqrt().recip());
            }
            _ => {}
        }
        let [xs, ys, zs] = self.laws().map(|law| {
            let count = match law {
                Law::Normal => NODES,
                Law::Uniform { pieces } => NODES.next_multiple_of(pieces),
            };
            let node = |index: usize| match (law, (2 * index + 1) as f64 / count as f64 - 1.0) {
                (Law::Normal, even) => (6.0 * even, (-18.0 * even * even).exp()),
                (_, even) => (even, 1.0),
            };
            (0..count).map(node).collect::<Vec<_>>()
        });
        let (mut total, mut sum, mut square) = (0.0, [0.0; 3], [0.0; 3]);
        for (z, y) in zs.iter().flat_map(|z| ys.iter().map(move |y| (z, y))) {
            for x in &xs {
                let sample = self.sample(drift, [x.0, y.0, z.0]);
                let (offset, weight) = (
                    vector::sub(sample.u, drift),
                    sample.weight * x.1 * y.1 * z.1,
                );
                total += weight;
                sum = vector::add(sum, vector::scale(offset, weight));
                square = vector::add(square, offset.map(|offset| weight * offset * offset));
            }
        }
        from_fn(|axis| {
            (square[axis] / total - (sum[axis] / total).powi(2))
                .max(0.0)
                .sqrt()
        })
    }

    pub fn laws(&self) -> [Law; 3] {
        match self {
            Self::Gaussian { .. } | Self::RestGaussian { .. } | Self::Juttner { .. } => {
                [Law::Normal; 3]
            }
            Self::Waterbag { .. } => [Law::Uniform { pieces: 1 }; 3],
            Self::Table(table) => table.counts.map(|count| match count {
                1 => Law::Normal,
                _ => Law::Uniform { pieces: count - 1 },
            }),
        }
    }

    /// The momentum at a `point` of the laws, for a species that drifts with the γv `drift`.
    pub fn sample(&self, drift: Vector, point: Vector) -> Sample {
        let scaled = |widths: Vector| -> Vector { from_fn(|axis| widths[axis] * point[axis]) };
        match self {
            Self::Gaussian { spread: widths } | Self::Waterbag { half_width: widths } => Sample {
                u: vector::add(drift, scaled(*widths)),
                weight: 1.0,
            },
            Self::RestGaussian { spread } => boosted(scaled(*spread), 1.0, drift),
            Self::Juttner { theta } => {
                // With γ = 1 + θ·|point|²/2 the exponential is the normal law, and the weight is
                // the Jacobian.
                let kinetic = theta * vector::dot(point, point) / 2.0;
                let stretch = (1.0 + kinetic / 2.0).sqrt();
                let u = vector::scale(point, theta.sqrt() * stretch);
                boosted(u, (1.0 + kinetic) * stretch, drift)
            }
            Self::Table(table) => table.sample(drift, point),
        }
    }

    /// Whether reversing a component of the momentum, in which there is no drift, changes nothing.
    pub fn is_even(&self, axis: usize) -> bool {
        match self {
            Self::Table(table) => table.is_even(axis),
            _ => true,
        }
    }
}

/// A sample of the rest frame, as it is seen at one time in the frame where that has the γv `drift`.
/// There, those that move along the drift are the more numerous (Zenitani, Phys. Plasmas 22, 042116).
fn boosted(u: Vector, weight: f64, drift: Vector) -> Sample {
    let share = vector::dot(u, drift) / (vector::lorentz_factor(u) * vector::lorentz_factor(drift));
    Sample {
        u: vector::boost(u, drift),
        weight: weight * (1.0 + share),
    }
}

impl Table {
    fn is_even(&self, axis: usize) -> bool {
        let (count, stride) = (
            self.counts[axis],
            self.counts[..axis].iter().product::<usize>(),
        );
        let has_image = |(index, value): (usize, &f64)| {
            let node = index / stride % count;
            self.values[index - node * stride + (count - 1 - node) * stride] == *value
        };
        let last = if count == 1 { self.low } else { self.high };
        self.low[axis] == -last[axis] && self.values.iter().enumerate().all(has_image)
    }

    fn sample(&self, drift: Vector, point: Vector) -> Sample {
        let mut u = drift;
        // On each axis, the node before the point and the share of the one after it.
        let mut places = [(0, 0.0); 3];
        for axis in 0..3 {
            let last = self.counts[axis] - 1;
            if last == 0 {
                u[axis] += self.low[axis] + self.spread[axis] * point[axis];
                continue;
            }
            let share = (point[axis] + 1.0) / 2.0;
            u[axis] += self.low[axis] + share * (self.high[axis] - self.low[axis]);
            let node = ((share * last as f64) as usize).min(last - 1);
            places[axis] = (node, share * last as f64 - node as f64);
        }
        let corner = |corner: usize| {
            let (mut index, mut share) = (0, 1.0);
            for axis in (0..3).rev() {
                let (is_after, (node, after)) = (corner >> axis & 1 == 1, places[axis]);
                index = index * self.counts[axis]
                    + (node + usize::from(is_after)).min(self.counts[axis] - 1);
                share *= if is_after { after } else { 1.0 - after };
            }
            share * self.values[index]
        };
        Sample {
            u,
            weight: (0..8).map(corner).sum(),
        }
    }
}
