//! The aliases of one wavenumber, and the shapes with which each gathers and deposits.
//!
//! A warm or oblique stream has another frequency for each alias across the drift too, so those sums
//! have no closed form. The nearest aliases are kept, and a few stand in for all the rest.

use super::fields::{FIELDS, SOURCES};
use super::population::Population;
use crate::exact::{CosineSeries, Substeps};
use crate::filters::Filters;
use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Derivative, Field, Setup, Wavenumber, Weighting, sinc};
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

/// The fewest and the most true aliases on each side of k′ = 0, on an axis without a drift.
const ACROSS: [f64; 2] = [2.0, 12.0];

/// The scheme's weightings.
pub struct Shapes {
    sources: [[Weighting; 3]; SOURCES],
    fields: [[Weighting; 3]; FIELDS],
    /// The largest |ν| on each axis with a drift. `None` on the others.
    drifting: [Option<i64>; 3],
    /// On those, the true aliases on each side.
    across: [i64; 3],
    /// The divergence to which the current is matched, if it is.
    matched: Option<[Derivative; 3]>,
    corrector: [Option<[f64; 4]>; FIELDS],
    filters: Filters,
    /// k_gΔt.
    scale: Vector,
    dims: usize,
    conserves_charge: bool,
    /// It does so from one whole step to the next, on the grid of the fields.
    has_continuity: bool,
}

#[derive(Clone, Copy)]
pub struct Alias {
    /// k′Δt.
    pub wavenumber: Vector,
    pub nu: [i64; 3],
    pub sources: [f64; SOURCES],
    pub fields: [f64; FIELDS],
    /// Roughly its share of the plasma's response, and the part of that which the axes without a
    /// drift decide.
    pub weight: f64,
    pub weight_across: f64,
}

impl Alias {
    /// Whether it is the strongest, or rivals that one as it does near Nyquist.
    pub fn is_main(&self) -> bool {
        self.weight > 0.5
    }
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

impl OnAxis {
    fn new(k: f64, nu: i64) -> Self {
        Self {
            wavenumber: k + nu as f64,
            nu,
            count: 1.0,
        }
    }
}

impl Shapes {
    /// With |ν| ≤ `aliases` on each axis along which something drifts. On the others, enough are kept
    /// for thermal particles to meet a plasma wave, which is the finite-grid instability.
    pub fn new(setup: &Setup, aliases: usize, populations: &[Population]) -> Self {
        let component = |field: usize| ([Field::Electric, Field::Magnetic][field / 3], field % 3);
        let at_nodes = Weighting {
            order: setup.shape,
            staggered: false,
            centering: None,
            smear: None,
        };
        let drifts = |axis: usize| {
            populations.iter().any(|own| own.momenta.drift[axis] != 0.0)
                || setup.grid.velocity[axis] != 0.0
        };
        let scale = setup
            .grid
            .inverse_cell()
            .map(|inverse| TAU * setup.dt * inverse);
        let resonant = |axis: usize| {
            let wavenumber = vector::scale(vector::along(axis), scale[axis]);
            let needed = populations
                .iter()
                .map(|own| 0.7 * own.oscillation() / own.momenta.doppler_width(wavenumber));
            // Far beyond that, the shape leaves nothing of the aliases that resonate.
            needed
                .filter(|&needed| needed < 4.0 * ACROSS[1])
                .fold(ACROSS[0], f64::max)
                .min(ACROSS[1])
                .ceil() as i64
        };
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
            across: from_fn(resonant),
            matched: setup.matches_current().then(|| setup.curls().ampere),
            corrector: from_fn(|field| {
                setup.corrector_polynomial(component(field).0, component(field).1)
            }),
            filters: Filters::new(setup),
            scale,
            dims: setup.dims(),
            conserves_charge: setup.deposit.conserves_charge(),
            has_continuity: setup.deposit.conserves_charge()
                && !setup.grid.is_galilean()
                && setup.current_centering.is_none()
                && Substeps::new(setup).is_none()
                && (0..setup.dims()).all(|axis| setup.current_weighting(axis)[axis].staggered),
        }
    }

    /// The aliases of k, whose components lie within ±½, that `matter`. None of an alias's products
    /// with a further axis may matter if it does not itself.
    pub fn aliases(&self, k: Wavenumber, matter: impl Fn(&Alias) -> bool) -> Vec<Alias> {
        let mut all = vec![self.common(k)];
        for axis in 0..self.dims {
            let on_axis = self.on_axis(axis, k[axis]).into_iter();
            let factors: Vec<Alias> = on_axis.map(|on| self.factor(axis, k[axis], &on)).collect();
            let heaviest = factors
                .iter()
                .map(|factor| factor.weight)
                .fold(0.0, f64::max);
            let pairs = all
                .iter()
                .flat_map(|so_far| factors.iter().map(move |factor| (so_far, factor)));
            let products =
                pairs.map(|(so_far, factor)| self.product(so_far, factor, axis, heaviest));
            all = products.filter(&matter).collect();
        }
        all
    }

    /// The one alias `nu` of k. Its weight is against a point particle's.
    pub fn alias(&self, k: Wavenumber, nu: [i64; 3]) -> Alias {
        (0..self.dims).fold(self.common(k), |so_far, axis| {
            let factor = self.factor(axis, k[axis], &OnAxis::new(k[axis], nu[axis]));
            self.product(&so_far, &factor, axis, 1.0)
        })
    }

    /// The aliases that have frequencies of their own: each ν on the axes with a drift.
    pub fn along_drifts(&self) -> Vec<[i64; 3]> {
        let [x, y, z] = from_fn(|axis| {
            self.drifting[axis]
                .filter(|_| axis < self.dims)
                .map_or(0..=0, |most| -most..=most)
        });
        let planes = z.flat_map(|z| y.clone().map(move |y| (y, z)));
        planes
            .flat_map(|(y, z)| x.clone().map(move |x| [x, y, z]))
            .collect()
    }

    /// The d with which d·J = 2·sin(ω/2)·exp(−iω/2)·ρ, if the deposit conserves charge.
    pub fn divergence(&self, k: Wavenumber) -> Option<Vector> {
        let main = self.has_continuity.then(|| self.alias(k, [0; 3]))?;
        let own: Vector =
            from_fn(|axis| main.wavenumber[axis] * main.sources[3] / main.sources[axis]);
        let size = vector::norm(own);
        (size > 0.0 && size < 1e3 * vector::norm(main.wavenumber)).then_some(own)
    }

    /// k′Δt.
    pub fn wavenumber(&self, k: Wavenumber, nu: [i64; 3]) -> Vector {
        from_fn(|axis| (k[axis] + nu[axis] as f64) * self.scale[axis])
    }

    fn product(&self, so_far: &Alias, factor: &Alias, axis: usize, heaviest: f64) -> Alias {
        let weight = factor.weight / heaviest;
        Alias {
            wavenumber: vector::add(so_far.wavenumber, factor.wavenumber),
            nu: from_fn(|axis| so_far.nu[axis] + factor.nu[axis]),
            sources: from_fn(|source| so_far.sources[source] * factor.sources[source]),
            fields: from_fn(|field| so_far.fields[field] * factor.fields[field]),
            weight: so_far.weight * weight,
            weight_across: so_far.weight_across
                * if self.drifting[axis].is_none() {
                    weight
                } else {
                    1.0
                },
        }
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
            nu: [0; 3],
            sources: from_fn(|source| filtered * matched(source) * centred(&self.sources[source])),
            fields: from_fn(|field| {
                self.corrector[field].map_or(1.0, corrected) * centred(&self.fields[field])
            }),
            weight: 1.0,
            weight_across: 1.0,
        }
    }

    fn on_axis(&self, axis: usize, k: f64) -> Vec<OnAxis> {
        let own = |nu: i64| OnAxis::new(k, nu);
        if let Some(most) = self.drifting[axis] {
            return (-most..=most).map(own).collect();
        }
        let first = -self.across[axis] + i64::from(k < 0.0);
        let kept = first..first + 2 * self.across[axis];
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
            nu: from_fn(|other| if other == axis { on.nu } else { 0 }),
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
