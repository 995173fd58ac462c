//! A distribution that a deck gives as a formula of the momentum.

use std::array::from_fn;
use std::sync::Arc;

use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Distribution, Table, lorentz_factor};

use super::{Addition, Form, TOLERANCE, Thermal, stretch, stretched};
use crate::Population;
use crate::formula::Profile;

/// The nodes of a table, along the one component on which its formula depends.
const NODES: usize = 65;

/// What rejection sampling draws from a formula.
pub struct Tabulated {
    mean: Vector,
    spread: Vector,
    /// From the mean. `None` if the formula depends on several components, or is too sharp for the
    /// table's nodes: a Gaussian of the same spread then stands in.
    table: Option<Table>,
}

impl Tabulated {
    /// A momentum is drawn evenly from the `ranges`, and kept with the `chance`. Both take it in
    /// multiples of 1/`unit` of γv. A component whose range is empty has the standard deviation
    /// `normal`. `None` if nothing is ever kept.
    pub fn new(chance: &Profile, ranges: [[f64; 2]; 3], unit: f64, normal: Vector) -> Option<Self> {
        let is_wide = ranges.map(|[low, high]| low != high);
        let varies: [bool; 3] = from_fn(|axis| is_wide[axis] && chance.depends_on(axis));
        let varying = varies.iter().filter(|varies| **varies).count();
        let [low, high] = [f64::min, f64::max].map(|end| ranges.map(|[a, b]| end(a, b) / unit));
        let size = vector::sub(high, low);
        let mut scratch = Vec::new();
        // Each point of a lattice with the first axis running fastest, as its γv and its chance.
        let mut lattice = |counts: [usize; 3], share: &dyn Fn(usize, usize) -> f64| {
            let point = |index: usize| {
                let u: Vector = from_fn(|axis| {
                    let at = index / counts[..axis].iter().product::<usize>() % counts[axis];
                    low[axis] + size[axis] * share(at, counts[axis])
                });
                (
                    u,
                    chance
                        .at(vector::scale(u, unit), &mut scratch)
                        .clamp(0.0, 1.0),
                )
            };
            Vec::from_iter((0..counts.iter().product()).map(point))
        };

        let each = (1e6 / chance.cost() as f64).powf(1.0 / varying.max(1) as f64);
        let counts = varies.map(|varies| {
            if varies {
                (each as usize).clamp(2, 1024)
            } else {
                1
            }
        });
        let cells = lattice(counts, &|at, count| (at as f64 + 0.5) / count as f64);
        let total: f64 = cells.iter().map(|(_, chance)| chance).sum();
        if total.is_nan() || total == 0.0 {
            return None;
        }
        let average = |of: &dyn Fn(Vector) -> f64| {
            cells.iter().map(|&(u, chance)| chance * of(u)).sum::<f64>() / total
        };
        let mean: Vector = from_fn(|axis| match average(&|u| u[axis]) {
            rounding if rounding.abs() < 1e-9 * size[axis] => 0.0,
            mean => mean,
        });
        let spread: Vector = from_fn(|axis| match (is_wide[axis], varies[axis]) {
            (false, _) => normal[axis].abs(),
            (true, false) => size[axis] / 12f64.sqrt(),
            (true, true) => average(&|u| (u[axis] - mean[axis]).powi(2)).sqrt(),
        });

        let table = (varying <= 1).then(|| {
            let counts = from_fn(|axis| {
                if varies[axis] {
                    NODES
                } else {
                    1 + usize::from(is_wide[axis])
                }
            });
            let nodes = lattice(counts, &|at, count| at as f64 / (count - 1).max(1) as f64);
            let from_mean = |ends: Vector| {
                from_fn(|axis| {
                    if is_wide[axis] {
                        ends[axis] - mean[axis]
                    } else {
                        0.0
                    }
                })
            };
            Table {
                low: from_mean(low),
                high: from_mean(high),
                counts,
                values: nodes.into_iter().map(|(_, chance)| chance).collect(),
                spread: from_fn(|axis| if is_wide[axis] { 0.0 } else { spread[axis] }),
            }
        });
        let is_faithful = |table: &Table| {
            let found = Distribution::Table(Arc::new(table.clone())).spread([0.0; 3]);
            table.values.iter().all(|value| value.is_finite())
                && table.values.iter().any(|&value| value > 0.0)
                && (0..3).all(|axis| {
                    !varies[axis] || (found[axis] / spread[axis] - 1.0).abs() < TOLERANCE
                })
        };
        Some(Self {
            mean,
            spread,
            table: table.filter(is_faithful),
        })
    }

    /// The warning for the formula at `key`, if a Gaussian stands in for it.
    pub fn doubt(&self, key: &str) -> Option<String> {
        self.table.is_none().then(|| format!("{key} depends on several components of the momentum, or is too sharp for a table of {NODES} nodes. It is taken as a Gaussian of the same mean and spread."))
    }

    /// Gives these momenta to a population, whose own `u` is the drift that the code adds to them.
    pub fn give_to(self, population: &mut Population, addition: Addition) {
        let is_at_rest = population.u.iter().all(|u| u.constant() == Some(0.0));
        let addition = if is_at_rest { Addition::Sum } else { addition };
        let sum = |a: &Profile, b: &Profile| a.combined(|a, b| a + b, b);
        let mut factors = [1.0; 3];
        if addition != Addition::Sum && self.mean != [0.0; 3] {
            // As `vector::boost`. What the mean contributes to the stretch is there already.
            let [x, y, z] = &population.u;
            let gamma = [x, y, z]
                .into_iter()
                .fold(Profile::uniform(1.0), |all, u| all.combined(f64::hypot, u));
            let dot = sum(
                &sum(&x.times(self.mean[0]), &y.times(self.mean[1])),
                &z.times(self.mean[2]),
            );
            let share = dot.combined(|dot, gamma| dot / (1.0 + gamma), &gamma);
            let share = sum(&share, &Profile::uniform(lorentz_factor(self.mean)));
            population.u = [x, y, z].map(|u| u.combined(|u, share| u * share, &share));
            factors = stretch(self.mean).map(f64::recip);
        }
        population.u = from_fn(|axis| sum(&population.u[axis], &Profile::uniform(self.mean[axis])));
        population.widths = from_fn(|axis| Profile::uniform(self.spread[axis] * factors[axis]));
        let form = match self.table {
            Some(table) if table.counts != [1; 3] => {
                Form::Table(Arc::new(stretched(&table, factors)))
            }
            _ => Form::Gaussian,
        };
        population.thermal = Thermal { form, addition };
    }
}
