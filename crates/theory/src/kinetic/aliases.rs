//! The aliases of one wavenumber, and the shapes with which each gathers and deposits.
//!
//! A warm or oblique stream has another frequency for each alias across the drift too, so those sums
//! have no closed form. The nearest aliases are kept, and a few stand in for all the rest.

use super::fields::{FIELDS, SOURCES};
use crate::exact::CosineSeries;
use crate::filters::Filters;
use ncikit_setup::vector::Vector;
use ncikit_setup::{Derivative, Field, Setup, Wavenumber, Weighting, sinc};
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

/// The true aliases on each side of k′ = 0, on an axis without a drift.
const ACROSS: i64 = 2;

/// The scheme's weightings.
pub struct Shapes {
    sources: [[Weighting; 3]; SOURCES],
    fields: [[Weighting; 3]; FIELDS],
    /// The largest |ν| on each axis with a drift. `None` on the others.
    drifting: [Option<i64>; 3],
    /// The divergence to which the current is matched, if it is.
    matched: Option<[Derivative; 3]>,
    corrector: [Option<[f64; 4]>; FIELDS],
    filters: Filters,
    /// k_gΔt.
    scale: Vector,
    dims: usize,
    conserves_charge: bool,
}

#[derive(Clone, Copy)]
pub struct Alias {
    /// k′Δt.
    pub wavenumber: Vector,
    /// ν along axis 0.
    pub along: i64,
    /// Whether ν = 0 on every axis.
    pub is_main: bool,
    pub sources: [f64; SOURCES],
    pub fields: [f64; FIELDS],
    /// Roughly its share of the plasma's response, and the part of that which the axes across
    /// axis 0 decide.
    pub weight: f64,
    pub weight_across: f64,
}

/// An alias on one axis, or several that one stands in for.
struct OnAxis {
    /// k′, as a fraction of k_g.
    wavenumber: f64,
    /// The first ν.
    nu: i64,
    /// How many it counts as.
    count: f64,
}

impl Shapes {
    /// With |ν| ≤ `aliases` on axis 0 and on each other axis along which something drifts.
    pub fn new(setup: &Setup, aliases: usize) -> Self {
        let component = |field: usize| ([Field::Electric, Field::Magnetic][field / 3], field % 3);
        let at_nodes = Weighting {
            order: setup.shape,
            staggered: false,
            centering: None,
            smear: None,
        };
        let drifts =
            |axis: usize| axis == 0 || setup.species.iter().any(|species| species.u[axis] != 0.0);
        Self {
            sources: from_fn(|source| {
                if source < 3 {
                    setup.current_weighting(source)
                } else {
                    [at_nodes; 3]
                }
            }),
            fields: from_fn(|field| setup.gather_weighting(component(field).0, component(field).1)),
            drifting: from_fn(|axis| (drifts(axis) || aliases == 0).then_some(aliases as i64)),
            matched: setup.matches_current().then(|| setup.curls().ampere),
            corrector: from_fn(|field| {
                setup.corrector_polynomial(component(field).0, component(field).1)
            }),
            filters: Filters::new(setup),
            scale: setup
                .grid
                .inverse_cell()
                .map(|inverse| TAU * setup.dt * inverse),
            dims: setup.dims(),
            conserves_charge: setup.deposit.conserves_charge(),
        }
    }

    /// Every alias of k, whose components lie within ±½.
    pub fn aliases(&self, k: Wavenumber) -> Vec<Alias> {
        let mut all = vec![self.common(k)];
        for axis in 0..self.dims {
            let factors: Vec<Alias> = self
                .on_axis(axis, k[axis])
                .iter()
                .map(|on| self.factor(axis, k[axis], on))
                .collect();
            let heaviest = factors
                .iter()
                .map(|factor| factor.weight)
                .fold(0.0, f64::max);
            let product = |so_far: &Alias, factor: &Alias| Alias {
                wavenumber: from_fn(|axis| so_far.wavenumber[axis] + factor.wavenumber[axis]),
                along: so_far.along + factor.along,
                is_main: so_far.is_main && factor.is_main,
                sources: from_fn(|source| so_far.sources[source] * factor.sources[source]),
                fields: from_fn(|field| so_far.fields[field] * factor.fields[field]),
                weight: so_far.weight * factor.weight / heaviest,
                weight_across: so_far.weight_across
                    * if axis > 0 {
                        factor.weight / heaviest
                    } else {
                        1.0
                    },
            };
            all = all
                .iter()
                .flat_map(|so_far| factors.iter().map(|factor| product(so_far, factor)))
                .collect();
        }
        all
    }

    /// What the two filters leave of ωp².
    pub fn filtered(&self, k: Wavenumber) -> f64 {
        self.filters
            .response(k, |axis, m| (PI * k[axis] * m as f64).sin())
    }

    /// The factors that all the aliases share.
    fn common(&self, k: Wavenumber) -> Alias {
        let centred = |weightings: &[Weighting; 3]| -> f64 {
            (0..self.dims)
                .map(|axis| CosineSeries::centering(weightings[axis]).at(k[axis]))
                .product()
        };
        let matched = |source: usize| match &self.matched {
            Some(ampere) if source < self.dims => {
                Setup::current_matching(&ampere[source], source, k[source])
            }
            _ => 1.0,
        };
        let square = (PI * k[0]).sin().powi(2);
        let corrected =
            |[a, b, c, d]: [f64; 4]| (((square * d + c) * square + b) * square + a) * square + 1.0;
        let filtered = self.filtered(k);
        Alias {
            wavenumber: [0.0; 3],
            along: 0,
            is_main: true,
            sources: from_fn(|source| filtered * matched(source) * centred(&self.sources[source])),
            fields: from_fn(|field| {
                self.corrector[field].map_or(1.0, corrected) * centred(&self.fields[field])
            }),
            weight: 1.0,
            weight_across: 1.0,
        }
    }

    fn on_axis(&self, axis: usize, k: f64) -> Vec<OnAxis> {
        let own = |nu: i64| OnAxis {
            wavenumber: k + nu as f64,
            nu,
            count: 1.0,
        };
        if let Some(most) = self.drifting[axis] {
            return (-most..=most).map(own).collect();
        }
        let first = -ACROSS + i64::from(k < 0.0);
        let kept = first..first + 2 * ACROSS;
        // Each stands for every second alias from its own outwards, and has their Σ1/k′² and Σ1/k′³.
        let stand_in = |nu: i64| {
            let (side, x) = ((k + nu as f64).signum(), (k + nu as f64).abs());
            let [squares, cubes] = [2, 3].map(|power| every_second(x, power));
            OnAxis {
                wavenumber: side * squares / cubes,
                nu,
                count: squares.powi(3) / (cubes * cubes),
            }
        };
        let rest = [kept.start - 2, kept.start - 1, kept.end, kept.end + 1];
        kept.map(own).chain(rest.map(stand_in)).collect()
    }

    fn factor(&self, axis: usize, k: f64, on: &OnAxis) -> Alias {
        let (parity, angle) = (if on.nu % 2 == 0 { 1.0 } else { -1.0 }, PI * on.wavenumber);
        let falling = if angle == 0.0 {
            1.0
        } else {
            parity * (PI * k).sin() / angle
        };
        let shape = |weighting: Weighting| {
            let sign = if weighting.staggered { parity } else { 1.0 };
            sign * falling.powi(weighting.order as i32 + 1)
                * sinc(angle * weighting.smear.unwrap_or(0.0))
        };
        let sources = self
            .sources
            .map(|weightings| on.count * shape(weightings[axis]));
        let fields = self.fields.map(|weightings| shape(weightings[axis]));
        let largest = |values: &[f64]| values.iter().fold(0.0, |most, value| value.abs().max(most));
        // A displacement brings a factor k′. A current that conserves charge has it in its shape.
        let bunching = if self.conserves_charge {
            1.0
        } else {
            angle.abs().max(1.0)
        };
        Alias {
            wavenumber: from_fn(|other| {
                if other == axis {
                    on.wavenumber * self.scale[axis]
                } else {
                    0.0
                }
            }),
            along: if axis == 0 { on.nu } else { 0 },
            is_main: on.nu == 0,
            weight: largest(&sources) * largest(&fields) * bunching,
            weight_across: 1.0,
            sources,
            fields,
        }
    }
}

/// Σ (x + 2n)^−`power` over n ≥ 0: three terms, and the Euler-Maclaurin formula for the rest.
fn every_second(x: f64, power: i32) -> f64 {
    let (far, p) = (x + 6.0, f64::from(power));
    let rest = far.powi(-power) * (far / (2.0 * (p - 1.0)) + 0.5 + p / (6.0 * far));
    (0..3)
        .map(|n| (x + f64::from(2 * n)).powi(-power))
        .sum::<f64>()
        + rest
}
