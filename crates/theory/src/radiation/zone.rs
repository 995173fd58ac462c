//! The integral over k: rows of fixed k′ along the motion, and on each row rays in k⊥.
//!
//! Along a ray the detuning is nearly linear in k⊥², and meets at most one resonance.

use super::Effort;
use super::onset;
use super::optics::Optics;
use crate::kinetic::{Emission, Emitted, Force, Part};
use ncikit_setup::vector::Vector;
use ncikit_setup::{Field, Setup, Weighting};
use num_complex::Complex64;
use rayon::prelude::*;
use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, TAU};

/// The least wavenumber, times the bunch's size.
const LONGEST: f64 = 0.02;
/// A row is cut in three, up to so many times, if it may be wrong by this share of the whole.
const SPLITS: usize = 3;
const ROUGH: f64 = 0.01;

pub struct Row {
    /// k′/k_g, and the share of k_g that it stands for.
    pub k: f64,
    pub width: f64,
    pub nodes: Vec<Node>,
    pub stretches: Vec<Stretch>,
}

/// Sums over a row's nodes or stretches are ∫dk⊥/2π on each transverse axis, with k in units of 1/Δt.
pub struct Node {
    /// k′Δt on the axes of space.
    pub wavenumber: Vector,
    /// The mean force over the run, times the node's weight.
    pub force: Force,
    /// On each transverse axis: the next alias's shape over the main one's, in the deposit times that in the
    /// gather of the force along the motion.
    pub echo: Vector,
    /// On each: the part of that for its own force which depends on the particle's place in the cell.
    pub ripple: Vector,
}

/// The part of a ray between two nodes.
pub struct Stretch {
    /// k′/k_g and k′Δt, at the resonance if it has one.
    pub k: Vector,
    pub wavenumber: Vector,
    pub detunings: [Complex64; 2],
    pub weight: f64,
    /// The mean force along the motion on a point charge, with the weight and the transverse aliases.
    pub pull: f64,
    /// |δ × the steady force|², with the transverse aliases.
    pub strengths: Vector,
    /// The wave's group velocity, less the bunch's.
    pub velocity: Vector,
    /// As in [`Emitted`], with the transverse aliases.
    pub drag: f64,
    pub coupling: f64,
}

impl Stretch {
    pub fn is_resonant(&self) -> bool {
        self.detunings[0].re * self.detunings[1].re < 0.0
    }
}

/// From `low` up to `high`: in even ratios, until the steps are as long as `widest`.
fn graded(low: f64, high: f64, ratio: f64, widest: f64) -> Vec<f64> {
    let step = |x: &f64| Some(x - widest.min(x * (1.0 - ratio.recip()))).filter(|&x| x > low);
    let mut points: Vec<f64> = std::iter::successors(Some(high), step).collect();
    points.reverse();
    points
}

/// The alias k − 1 over k itself, in a weighting.
fn next_alias(weighting: Weighting, k: f64) -> f64 {
    (k / (1.0 - k)).powi(weighting.order as i32 + 1) * if weighting.staggered { -1.0 } else { 1.0 }
}

struct Zone<'a> {
    emission: Emission,
    optics: &'a Optics,
    /// For each ray: its direction in k/k_g on the axes of space, and its radii.
    rays: Vec<(Vector, Vec<f64>)>,
    is_round: bool,
    /// On each axis of space: of J along the motion, of E along it, and of E along that axis.
    weightings: [[Weighting; 3]; 3],
}

/// `length` is the bunch's, over cΔt.
pub fn rows(
    setup: &Setup,
    (u, part): (f64, Part),
    optics: &Optics,
    length: f64,
    effort: Effort,
) -> Vec<Row> {
    let (ratios, widest, angles) = match effort {
        Effort::Rough => ([1.4, 1.5], 1.0 / 16.0, 2),
        Effort::Full => ([1.15, 1.2], 1.0 / 48.0, 6),
    };
    let is_round = setup.grid.geometry.is_cylindrical();
    let least =
        |axis: usize, size: f64| LONGEST / TAU * (optics.cell[axis] / size).clamp(1e-6, 1.0);
    let innermost = (optics
        .transverse()
        .map(|axis| least(axis, optics.sizes[axis])))
    .fold(least(1, length / 5.0), f64::min);
    let angles = if optics.across == 2 { angles } else { 1 };
    let ray = |index: usize| {
        let angle =
            f64::from(optics.across == 2) * FRAC_PI_2 * (index as f64 + 0.5) / angles as f64;
        let (sine, cosine) = angle.sin_cos();
        // Light stands still at the zone's edge, and may have a double pole there.
        let edge = 0.4999 / if is_round { 1.0 } else { sine.max(cosine) };
        (
            [0.0, cosine, sine],
            graded(innermost, edge, ratios[1], 2.0 * widest),
        )
    };
    let weightings = |axis: usize| {
        let axis = axis.min(setup.dims() - 1);
        let gathered = |component| setup.gather_weighting(Field::Electric, component)[axis];
        [
            setup.current_weighting(0)[axis],
            gathered(0),
            gathered(axis),
        ]
    };
    let zone = Zone {
        emission: Emission::new(setup, u, part),
        optics,
        rays: (0..angles).map(ray).collect(),
        is_round,
        weightings: from_fn(weightings),
    };
    // A linear particle leaves more to the far aliases.
    let reach = if setup.shape == 1 { 2.5 } else { 1.5 };
    let edges = graded(least(0, length), reach, ratios[0], widest);
    let row = |ends: &[f64]| zone.row((ends[0] + ends[1]) / 2.0, ends[1] - ends[0]);
    let mut rows: Vec<Row> = edges.par_windows(2).map(row).collect();
    for _ in 0..SPLITS {
        let rough = rough_rows(&rows);
        let thirds = |(own, is_rough): (Row, bool)| {
            if !is_rough {
                return vec![own];
            }
            let width = own.width / 3.0;
            let [below, above] = [-width, width].map(|offset| zone.row(own.k + offset, width));
            vec![below, Row { width, ..own }, above]
        };
        rows = rows
            .into_par_iter()
            .zip(rough)
            .flat_map_iter(thirds)
            .collect();
    }
    rows
}

/// Where light's frequency hardly depends on k⊥, a whole plane resonates within a narrow range of k′. These
/// are the rows whose pull on a point charge departs from their neighbours' by enough to show that.
fn rough_rows(rows: &[Row]) -> Vec<bool> {
    let pulls: Vec<f64> = rows
        .iter()
        .map(|row| row.stretches.iter().map(|own| own.pull).sum())
        .collect();
    let total: f64 = rows
        .iter()
        .zip(&pulls)
        .map(|(row, pull)| row.width * pull.abs())
        .sum();
    let is_rough = |index: usize| {
        let [below, above] = [index.saturating_sub(1), (index + 1).min(rows.len() - 1)];
        (pulls[index] - (pulls[below] + pulls[above]) / 2.0).abs() * rows[index].width
            > ROUGH * total
    };
    (0..rows.len()).map(is_rough).collect()
}

impl Zone<'_> {
    /// A cylinder's rays are all the one along its radius, turned.
    fn emitted(&self, k: f64, direction: Vector, radius: f64) -> Emitted {
        if !self.is_round {
            return self
                .emission
                .at([k, direction[1] * radius, direction[2] * radius]);
        }
        let mut own = self.emission.at([k, radius, 0.0]);
        let turned =
            |[along, radial, _]: Force| [along, radial * direction[1], radial * direction[2]];
        (own.steady, own.initial) = (turned(own.steady), turned(own.initial));
        own.wavenumber = turned(own.wavenumber.map(Complex64::from)).map(|k| k.re);
        own
    }

    fn row(&self, k: f64, width: f64) -> Row {
        let mut row = Row {
            k,
            width,
            nodes: Vec::new(),
            stretches: Vec::new(),
        };
        for (direction, radii) in &self.rays {
            self.follow(&mut row, *direction, radii);
        }
        row
    }

    /// Between two `radii` whose `detunings` have opposite signs, by false position in k⊥².
    fn at_resonance(
        &self,
        k: f64,
        direction: Vector,
        radii: [f64; 2],
        detunings: [Complex64; 2],
    ) -> Emitted {
        let mut ends = [0, 1].map(|end| (radii[end].powi(2), detunings[end].re));
        let mut closer = || {
            let [(low, below), (high, above)] = ends;
            let square = low + (high - low) * below / (below - above);
            let own = self.emitted(k, direction, square.sqrt());
            ends[usize::from(own.detuning.re * below <= 0.0)] = (square, own.detuning.re);
            own
        };
        closer();
        closer();
        closer()
    }

    /// On each transverse axis, the k/k_g whose aliases count.
    fn folded(&self, direction: Vector, radius: f64) -> Vector {
        if self.is_round {
            [0.0, radius, 0.0]
        } else {
            direction.map(|along| along * radius)
        }
    }

    fn follow(&self, row: &mut Row, direction: Vector, radii: &[f64]) {
        let Optics { cell, steps, .. } = *self.optics;
        // dk⊥/2π on each axis, over d(radius²), with all the mirror images.
        let measure = |radius: f64| match self.optics.across {
            1 => (radius * cell[1]).recip(),
            _ => 2.0 * FRAC_PI_2 / (self.rays.len() as f64 * cell[1] * cell[2]),
        };
        let all: Vec<Emitted> = radii
            .iter()
            .map(|&r| self.emitted(row.k, direction, r))
            .collect();
        let first = row.nodes.len();
        row.nodes
            .extend(all.iter().zip(radii).map(|(own, &radius)| {
                let k = self.folded(direction, radius);
                let ratio = |axis: usize, which: usize, sign: f64| {
                    next_alias(self.weightings[axis][which], sign * k[axis])
                };
                let odd = |axis: usize, which: usize| {
                    (ratio(axis, which, 1.0) - ratio(axis, which, -1.0)) / 2.0
                };
                Node {
                    wavenumber: own.wavenumber,
                    force: [Complex64::ZERO; 3],
                    echo: from_fn(|axis| ratio(axis, 0, 1.0) * ratio(axis, 1, 1.0)),
                    ripple: from_fn(|axis| {
                        f64::from(!self.is_round) * (odd(axis, 2) - odd(axis, 0))
                    }),
                }
            }));
        for (index, (ends, radii)) in all.windows(2).zip(radii.windows(2)).enumerate() {
            let detunings = [ends[0].detuning, ends[1].detuning];
            let (weights, span) = (
                onset::weights(detunings, steps),
                radii[1].powi(2) - radii[0].powi(2),
            );
            let mut pull = 0.0;
            for end in 0..2 {
                let (own, node) = (&ends[end], &mut row.nodes[first + index + end]);
                let force: Force = from_fn(|axis| {
                    let steady = weights.steady[end] * own.detuning * own.steady[axis];
                    (steady + weights.initial[end] * own.initial[axis]) * span * measure(radii[end])
                });
                if force.iter().all(|force| force.is_finite()) {
                    node.force = from_fn(|axis| node.force[axis] + force[axis]);
                    pull += force[0].re * (1.0 + node.echo[1]) * (1.0 + node.echo[2]);
                }
            }
            let share = detunings[0].re / (detunings[0].re - detunings[1].re);
            let share = if (0.0..=1.0).contains(&share) {
                share
            } else {
                0.5
            };
            let between = |value: &dyn Fn(&Emitted) -> f64| {
                value(&ends[0]) * (1.0 - share) + value(&ends[1]) * share
            };
            let radius = (radii[0].powi(2) + share * span).sqrt();
            let k = self.folded(direction, radius);
            let ratio =
                |axis: usize, which: usize| next_alias(self.weightings[axis][which], k[axis]);
            let aliased = |factor: &dyn Fn(usize) -> f64| factor(1) * factor(2);
            let strength = |force: usize| {
                let gathered = |axis: usize| 1 + usize::from(axis == force);
                let squares = |axis| {
                    (1.0 + ratio(axis, 0).powi(2)) * (1.0 + ratio(axis, gathered(axis)).powi(2))
                };
                between(&|own| (own.steady[force] * own.detuning).norm_sqr()) * aliased(&squares)
            };
            let wavenumber: Vector = from_fn(|axis| between(&|own| own.wavenumber[axis]));
            let across = wavenumber[1].hypot(wavenumber[2]);
            // Light is taken to travel along its k⊥.
            let outwards =
                (detunings[1].re - detunings[0].re).abs() / span * 2.0 * (radius / across).powi(2);
            let opposed = |axis: usize| {
                1.0 + ratio(axis, 0) * ratio(axis, 2) * (1.0 - k[axis].max(1e-9).recip())
            };
            // At a magic step it passes through zero on the resonance itself.
            let coupling = match detunings[0].re * detunings[1].re {
                ..0.0 => {
                    self.at_resonance(row.k, direction, [radii[0], radii[1]], detunings)
                        .coupling
                }
                _ => 0.0,
            };
            let stretch = Stretch {
                k: [row.k, k[1], k[2]],
                wavenumber,
                detunings,
                weight: span * measure(radius),
                pull,
                strengths: from_fn(strength),
                velocity: [
                    between(&|own| own.slip),
                    outwards * wavenumber[1],
                    outwards * wavenumber[2],
                ],
                drag: between(&|own| own.drag)
                    * aliased(&|axis| 1.0 + ratio(axis, 0) * ratio(axis, 1)),
                coupling: coupling * aliased(&opposed).abs(),
            };
            let is_sound = (stretch.strengths.iter().sum::<f64>() + stretch.coupling).is_finite();
            row.stretches.extend(is_sound.then_some(stretch));
        }
    }
}
