//! Quadrature rules in one variable. Their weights add up to 1.

use std::sync::OnceLock;

#[derive(Clone, Debug)]
pub struct Rule {
    pub nodes: Vec<f64>,
    pub weights: Vec<f64>,
}

/// The weight function of a Gauss rule.
#[derive(Clone, Copy)]
enum Family {
    /// exp(−x²/2).
    Hermite,
    /// exp(−x), for x > 0.
    Laguerre,
    /// 1, for |x| < 1.
    Legendre,
}

/// The most nodes of a Gauss rule.
pub const MOST_NODES: usize = 96;

impl Rule {
    /// Gauss's rule for the standard normal law.
    pub fn normal(count: usize) -> &'static Self {
        Family::Hermite.rule(count)
    }

    /// Gauss's rule for half the square of a normal vector in a plane.
    pub fn exponential(count: usize) -> &'static Self {
        Family::Laguerre.rule(count)
    }

    /// Gauss's rule on each of so many equal `pieces` of −1 < x < 1.
    pub fn uniform(count: usize, pieces: usize) -> Self {
        let rule = Family::Legendre.rule(count);
        let piece = |piece: usize| {
            rule.nodes
                .iter()
                .map(move |x| (x + (2 * piece + 1) as f64) / pieces as f64 - 1.0)
        };
        Self {
            nodes: (0..pieces).flat_map(piece).collect(),
            weights: (0..pieces)
                .flat_map(|_| rule.weights.iter().map(|weight| weight / pieces as f64))
                .collect(),
        }
    }

    /// Evenly spaced nodes for the standard normal law, out to `reach`. For an integrand that
    /// oscillates they are as good as Gauss's, and leave no wide gaps.
    pub fn normal_and_even(count: usize, reach: f64) -> Self {
        let node = |index: usize| reach * ((2 * index + 1) as f64 / count as f64 - 1.0);
        let nodes: Vec<f64> = (0..count).map(node).collect();
        let total: f64 = nodes.iter().map(|x| (-x * x / 2.0).exp()).sum();
        Self {
            weights: nodes.iter().map(|x| (-x * x / 2.0).exp() / total).collect(),
            nodes,
        }
    }

    /// For an integrand that is even: the nodes from 0 up.
    pub fn halved(&self) -> Self {
        let count = self.nodes.len();
        let share = |index: usize| if 2 * index + 1 == count { 1.0 } else { 2.0 };
        Self {
            nodes: self.nodes[count / 2..].to_vec(),
            weights: (count / 2..count)
                .map(|index| share(index) * self.weights[index])
                .collect(),
        }
    }

    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.nodes.iter().copied().zip(self.weights.iter().copied())
    }

    /// For each of `others`, the value of each node's Lagrange polynomial there.
    pub fn interpolation(&self, others: &[f64]) -> Vec<f64> {
        let polynomial = |node: f64, x: f64| -> f64 {
            let rest = self.nodes.iter().filter(|&&other| other != node);
            rest.map(|other| (x - other) / (node - other)).product()
        };
        others
            .iter()
            .flat_map(|&x| self.nodes.iter().map(move |&node| polynomial(node, x)))
            .collect()
    }
}

impl Family {
    fn rule(self, count: usize) -> &'static Rule {
        static RULES: [[OnceLock<Rule>; MOST_NODES]; 3] =
            [const { [const { OnceLock::new() }; MOST_NODES] }; 3];
        RULES[self as usize][count - 1].get_or_init(|| self.gauss(count))
    }

    /// (aₙ, bₙ) in the recurrence x·pₙ = bₙ₊₁pₙ₊₁ + aₙpₙ + bₙpₙ₋₁ of the orthonormal polynomials.
    fn recurrence(self, n: usize) -> (f64, f64) {
        let n = n as f64;
        match self {
            Self::Hermite => (0.0, n.sqrt()),
            Self::Laguerre => (2.0 * n + 1.0, n),
            Self::Legendre => (0.0, n / (4.0 * n * n - 1.0).abs().sqrt()),
        }
    }

    /// p₀(x) to p_count(x).
    fn polynomials(self, count: usize, x: f64) -> Vec<f64> {
        let mut values = vec![1.0];
        for n in 0..count {
            let ((a, b), before) = (self.recurrence(n), if n > 0 { values[n - 1] } else { 0.0 });
            values.push(((x - a) * values[n] - b * before) / self.recurrence(n + 1).1);
        }
        values
    }

    /// The nodes are the zeros of p_count. The signs of the polynomials count those above any x, so
    /// each is found by bisection.
    fn gauss(self, count: usize) -> Rule {
        let above = |x: f64| {
            let values = self.polynomials(count, x);
            values
                .windows(2)
                .filter(|pair| (pair[0] < 0.0) != (pair[1] < 0.0))
                .count()
        };
        let node = |index: usize| {
            let (mut x, mut reach) = (0.0, 8.0 * count as f64);
            for _ in 0..70 {
                reach /= 2.0;
                x += if above(x) >= count - index {
                    reach
                } else {
                    -reach
                };
            }
            x
        };
        let mut nodes: Vec<f64> = (0..count).map(node).collect();
        if !matches!(self, Self::Laguerre) {
            nodes = (0..count)
                .map(|index| (nodes[index] - nodes[count - 1 - index]) / 2.0)
                .collect();
        }
        let weight = |&x: &f64| {
            self.polynomials(count - 1, x)
                .iter()
                .map(|p| p * p)
                .sum::<f64>()
                .recip()
        };
        Rule {
            weights: nodes.iter().map(weight).collect(),
            nodes,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rule_has_its_laws_sixth_moment() {
        for (rule, expected) in [
            (Rule::normal(4), 15.0),
            (&Rule::normal(7).halved(), 15.0),
            (Rule::exponential(30), 720.0),
            (&Rule::uniform(4, 3), 1.0 / 7.0),
            (&Rule::normal_and_even(40, 8.0), 15.0),
        ] {
            let moment: f64 = rule.points().map(|(x, weight)| weight * x.powi(6)).sum();
            assert!((moment / expected - 1.0).abs() < 1e-10, "{rule:?}");
        }
    }
}
