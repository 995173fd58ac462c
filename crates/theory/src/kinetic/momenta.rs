//! A distribution, with the moments of it that say how finely to integrate.

use super::helix::Gyration;
use super::rules::Rule;
use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Distribution, Law, Sample};
use std::array::from_fn;

#[derive(Clone)]
pub struct Momenta {
    pub drift: Vector,
    pub distribution: Distribution,
    /// Where the distribution turns in a magnetic field: it is then taken as its mean over a turn.
    averaged: Option<Gyration>,
    pub laws: [Law; 3],
    pub mean_velocity: Vector,
    /// Of the velocity's components.
    covariance: [Vector; 3],
    /// For each law, the velocity's linear part in it, per standard deviation.
    pub gradient: [Vector; 3],
    /// The same of the momentum.
    momentum_gradient: [Vector; 3],
    /// The largest rms of a component of γv, in the frame of the mean momentum.
    pub heat: f64,
}

impl Momenta {
    pub fn new(drift: Vector, distribution: &Distribution) -> Self {
        Self::measured(drift, distribution, None)
    }

    /// The mean of this distribution over the turns of a `gyration`.
    pub fn averaged(&self, gyration: Gyration) -> Self {
        Self::measured(self.drift, &self.distribution, Some(gyration))
    }

    pub fn is_averaged(&self) -> bool {
        self.averaged.is_some()
    }

    fn measured(drift: Vector, distribution: &Distribution, averaged: Option<Gyration>) -> Self {
        let mut momenta = Self {
            drift,
            distribution: distribution.clone(),
            laws: if averaged.is_some() {
                [Law::Normal; 3]
            } else {
                distribution.laws()
            },
            averaged,
            mean_velocity: [0.0; 3],
            covariance: [[0.0; 3]; 3],
            gradient: [[0.0; 3]; 3],
            momentum_gradient: [[0.0; 3]; 3],
            heat: 0.0,
        };
        let nodes = momenta.nodes();
        // Differences from one node keep the digits of a tiny spread.
        let mean = |of: &dyn Fn(&Node) -> Vector| -> Vector {
            let first = of(&nodes[0]);
            let offset = |axis: usize| {
                nodes
                    .iter()
                    .map(|node| node.weight * (of(node)[axis] - first[axis]))
                    .sum::<f64>()
            };
            from_fn(|axis| first[axis] + offset(axis))
        };
        let covariance = |a: &dyn Fn(&Node) -> Vector,
                          b: &dyn Fn(&Node) -> Vector|
         -> [Vector; 3] {
            let (mean_a, mean_b) = (mean(a), mean(b));
            from_fn(|i| {
                mean(&|node| vector::scale(vector::sub(b(node), mean_b), a(node)[i] - mean_a[i]))
            })
        };
        let (point, velocity) = (
            |node: &Node| node.point,
            |node: &Node| vector::velocity_of(node.u),
        );
        let own = covariance(&point, &point);
        let per_deviation = |rows: [Vector; 3]| {
            from_fn(|law| vector::scale(rows[law], own[law][law].sqrt().recip()))
        };
        let frame = vector::scale(mean(&|node| node.u), -1.0);
        let at_rest = |node: &Node| vector::boost(node.u, frame);
        let spread = covariance(&at_rest, &at_rest);
        momenta.heat = (0..3)
            .map(|axis| spread[axis][axis].sqrt())
            .fold(0.0, f64::max);
        momenta.mean_velocity = mean(&velocity);
        momenta.covariance = covariance(&velocity, &velocity);
        momenta.gradient = per_deviation(covariance(&point, &velocity));
        momenta.momentum_gradient = per_deviation(covariance(&point, &|node| node.u));
        momenta
    }

    /// A coarse quadrature, whose weights add up to 1.
    pub fn nodes(&self) -> Vec<Node> {
        let rules = self.laws.map(|law| match law {
            Law::Normal => Rule::normal(6).clone(),
            Law::Uniform { pieces } => Rule::uniform((6 / pieces).max(1), pieces),
        });
        let mut nodes = Vec::new();
        for (z, z_weight) in rules[2].points() {
            for (y, y_weight) in rules[1].points() {
                for (x, x_weight) in rules[0].points() {
                    let Sample { u, weight } = self.sample([x, y, z]);
                    nodes.push(Node {
                        point: [x, y, z],
                        u,
                        weight: weight * x_weight * y_weight * z_weight,
                    });
                }
            }
        }
        let total: f64 = nodes.iter().map(|node| node.weight).sum();
        nodes.iter_mut().for_each(|node| node.weight /= total);
        nodes
    }

    pub fn sample(&self, point: Vector) -> Sample {
        match &self.averaged {
            Some(gyration) => gyration.sample(point),
            None => self.distribution.sample(self.drift, point),
        }
    }

    /// The linear part of k′·v in each law, per standard deviation.
    pub fn slopes(&self, wavenumber: Vector) -> Vector {
        // What round-off leaves of an odd moment would turn the fibres out of their plane.
        let width = self.doppler_width(wavenumber);
        let slopes = self
            .gradient
            .map(|gradient| vector::dot(gradient, wavenumber));
        slopes.map(|slope| {
            if slope.abs() > 1e-7 * width {
                slope
            } else {
                0.0
            }
        })
    }

    /// The rms spread of k′·v.
    pub fn doppler_width(&self, wavenumber: Vector) -> f64 {
        let image = self.covariance.map(|row| vector::dot(row, wavenumber));
        vector::dot(image, wavenumber).max(0.0).sqrt()
    }

    /// The share of that spread which is not linear in the laws.
    pub fn curvature(&self, wavenumber: Vector) -> f64 {
        let (width, linear) = (
            self.doppler_width(wavenumber),
            vector::norm(self.slopes(wavenumber)),
        );
        (width * width - linear * linear).max(0.0).sqrt() / width.max(f64::MIN_POSITIVE)
    }

    /// The Gaussian with the same mean and spread on each axis. `None` if its laws are normal already.
    pub fn normal_twin(&self) -> Option<Self> {
        if self.laws == [Law::Normal; 3] {
            return None;
        }
        let nodes = self.nodes();
        let mean = |of: &dyn Fn(&Node) -> f64| {
            nodes.iter().map(|node| node.weight * of(node)).sum::<f64>()
        };
        let drift: Vector = from_fn(|axis| {
            if self.distribution.is_even(axis) {
                self.drift[axis]
            } else {
                mean(&|node| node.u[axis])
            }
        });
        let spread = from_fn(|axis| mean(&|node| (node.u[axis] - drift[axis]).powi(2)).sqrt());
        Some(Self::new(drift, &Distribution::Gaussian { spread }))
    }

    /// Whether the momentum changes along this direction of the laws' space.
    pub fn varies_along(&self, direction: Vector) -> bool {
        let change: Vector = from_fn(|axis| {
            (0..3)
                .map(|law| direction[law] * self.momentum_gradient[law][axis])
                .sum()
        });
        vector::norm(change) > 1e-13 * vector::lorentz_factor(self.drift)
    }
}

#[derive(Clone, Copy)]
pub struct Node {
    pub point: Vector,
    pub u: Vector,
    pub weight: f64,
}
