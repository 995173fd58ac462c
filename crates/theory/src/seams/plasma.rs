//! The cold plasma as oscillators: what drives each, and what it deposits. Lengths and times are in
//! units of Δt.
//!
//! An oscillator is the displacement ξ and the velocity δv that one force gives one drift. Across the
//! drift the particles stand in their cells, so both have the form of the gather's spline. Along a
//! drift that crosses the grid they are plane waves, one for each alias.

use super::fields::{CHARGE, Source};
use super::small::Matrix;
use crate::kinetic::Rule;
use ncikit_setup::{Deposit, Field, Setup, Weighting, centering_weights, sinc};
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// A drift that crosses fewer cells in a step stands on the grid. A velocity typed with five digits does.
pub const STANDS: f64 = 2e-5;

pub struct Oscillator {
    /// Of its force.
    pub axis: usize,
    /// The fields that drive it, each with its factor in E + v × B.
    pub drivers: Vec<(Field, usize, f64)>,
    /// ωp over the root of the inertia, γ or γ³. The force and the sources each take this factor.
    pub strength: f64,
    gather: [Weighting; 3],
    velocity: f64,
    /// The cells that it crosses in a step.
    slip: f64,
    /// 0 for k itself, and 1, 2, … for the next nearest aliases. `None` for all, which stand together.
    alias: Option<usize>,
}

/// One part of a source: a spline on each axis, or on one its slope.
#[derive(Clone, Copy)]
pub struct Term {
    pub source: Source,
    /// Whether it comes from the particles' bunching, and not from their own velocity.
    is_bunching: bool,
}

/// The places in a cell, each with its weight.
pub type Places = Vec<(f64, f64)>;

/// Those whose force is along one of the `axes`.
pub fn oscillators(setup: &Setup, axes: &[usize]) -> Vec<Oscillator> {
    let mut all = Vec::new();
    for drift in setup.drifts() {
        let (grid, mut velocity) = (setup.grid.velocity[0], drift.velocity());
        let mut slip = (velocity - grid) * setup.dt / setup.grid.cell[0];
        // A linear spline's aliases fall off most slowly.
        let mut aliases: Vec<_> = (0..if setup.shape == 1 { 4 } else { 2 })
            .map(Some)
            .collect();
        if slip.abs() < STANDS {
            (velocity, slip, aliases) = (grid, 0.0, vec![None]);
        }
        for (&axis, &alias) in axes
            .iter()
            .flat_map(|a| aliases.iter().map(move |n| (a, n)))
        {
            let magnetic = [None, Some((2, -velocity)), Some((1, velocity))][axis];
            let magnetic = magnetic.map(|(component, v)| (Field::Magnetic, component, v));
            let inertia = drift.gamma().powi(if axis == 0 { 3 } else { 1 });
            let mut own: Vec<Oscillator> = Vec::new();
            for driver in [(Field::Electric, axis, 1.0)].into_iter().chain(magnetic) {
                let gather = setup.gather_weighting(driver.0, driver.1);
                match own.iter_mut().find(|other| other.gather == gather) {
                    Some(other) => other.drivers.push(driver),
                    None => own.push(Oscillator {
                        axis,
                        drivers: vec![driver],
                        strength: (drift.plasma_frequency_squared / inertia).sqrt() * setup.dt,
                        gather,
                        velocity,
                        slip,
                        alias,
                    }),
                }
            }
            all.extend(own);
        }
    }
    all
}

fn centering(weighting: Weighting, k: f64) -> f64 {
    weighting.centering.map_or(1.0, |order| {
        let terms = centering_weights(order).into_iter().zip((1..).step_by(2));
        (terms.map(|(weight, m)| weight * (PI * k * f64::from(m)).cos())).sum()
    })
}

/// The transform of a spline at the alias `nu` of k.
fn symbol(weighting: Weighting, k: f64, nu: f64) -> f64 {
    let (angle, is_odd) = (PI * (k + nu), weighting.staggered && nu % 2.0 != 0.0);
    let shape = sinc(angle).powi(weighting.order as i32 + 1);
    let smear = sinc(angle * weighting.smear.unwrap_or(0.0));
    shape * smear * centering(weighting, k) * if is_odd { -1.0 } else { 1.0 }
}

/// For each k, what a spline or its slope reads from that wave of the grid at each of some places.
fn splined(weighting: Weighting, is_slope: bool, places: &[f64], k: &[f64]) -> Matrix {
    let mut lower = weighting;
    lower.order = weighting.order.saturating_sub(1);
    let weight = |x: f64| match is_slope.then_some(lower) {
        Some(lower) => lower.at(x + 0.5) - lower.at(x - 0.5),
        None => weighting.at(x),
    };
    let reach = (weighting.order as f64 + 1.0 + weighting.smear.unwrap_or(0.0)) / 2.0;
    let lowest = places.iter().fold(f64::INFINITY, |low, &x| low.min(x));
    let first = (lowest - reach).floor() + 0.5 * f64::from(weighting.staggered);
    let count = (2.0 * reach) as usize + 3;
    let weights = |x: &f64| (0..count).map(|i| weight(x - first - i as f64)).collect();
    let weights: Vec<Vec<f64>> = places.iter().map(weights).collect();
    let wave = |&k: &f64| {
        let start = Complex64::cis(TAU * k * first) * centering(weighting, k);
        let step = Complex64::cis(TAU * k);
        let phases: Vec<_> = std::iter::successors(Some(start), |z| Some(z * step))
            .take(count)
            .collect();
        let read = |weights: &Vec<f64>| weights.iter().zip(&phases).map(|(w, z)| w * z).sum();
        weights.iter().map(read).collect()
    };
    k.iter().map(wave).collect()
}

impl Oscillator {
    /// ν₁, if the drift crosses the grid along this axis.
    fn nu(&self, axis: usize, k: f64) -> Option<f64> {
        let rank = self.alias.filter(|_| axis == 0)?;
        let side = if (rank % 2 == 1) == (k >= 0.0) {
            -1.0
        } else {
            1.0
        };
        Some(side * rank.div_ceil(2) as f64)
    }

    /// θ = k₁′(v − v_grid)Δt.
    pub fn turn(&self, k1: f64) -> f64 {
        TAU * (k1 + self.nu(0, k1).unwrap_or(0.0)) * self.slip
    }

    /// Its parts of a source.
    pub fn terms(&self, setup: &Setup, source: Source) -> impl Iterator<Item = Term> + use<> {
        let has_own = source.component == self.axis;
        let has_bunching = self.axis < setup.dims() && [0, CHARGE].contains(&source.component);
        let kinds = [has_own.then_some(false), has_bunching.then_some(true)];
        (kinds.into_iter().flatten()).map(move |is_bunching| Term {
            source,
            is_bunching,
        })
    }

    /// The factors of ξ and of the new δv in a term, as `docs/reference/theory.md` gives them.
    pub fn factors(&self, deposit: Deposit, term: Term, k1: f64) -> [Complex64; 2] {
        let a = self.turn(k1) / 2.0;
        let (i, v) = (Complex64::I, self.velocity);
        let [place, speed]: [Complex64; 2] = match (deposit, term.is_bunching) {
            _ if term.source.component == CHARGE => [1.0.into(), 0.0.into()],
            (Deposit::Direct, true) => [v.into(), 0.0.into()],
            (Deposit::Direct, false) => [0.0.into(), 1.0.into()],
            (_, true) if self.axis == 0 => [0.0.into(); 2],
            (_, false) if self.axis == 0 => [-2.0 * i * a.sin(), a.cos().into()],
            (Deposit::Villasenor, true) if a.abs() > 1e-6 => [
                (v * sinc(a)).into(),
                i * v * (a.cos() - sinc(a)) / (2.0 * a),
            ],
            (_, true) => [(v * sinc(a)).into(), 0.0.into()],
            (Deposit::Villasenor, false) => [0.0.into(), sinc(a).into()],
            (_, false) => [0.0.into(), a.cos().into()],
        };
        [place, speed + place * term.source.time]
    }

    /// The particles of a cell: the `sites` of a lattice, or Gauss's rule between the splines' knots.
    /// They are taken from `start` to one cell past it.
    pub fn places(&self, axis: usize, sites: Option<usize>, start: f64) -> Places {
        let inside = |x: f64| start + (x - start).rem_euclid(1.0);
        let moves = self.nu(axis, 0.0).is_some();
        if let Some(sites) = sites.filter(|_| !moves) {
            let site = |index| {
                (
                    inside((index as f64 + 0.5) / sites as f64),
                    1.0 / sites as f64,
                )
            };
            return (0..sites).map(site).collect();
        }
        let shifts =
            [0.0, 0.5, 1.0].map(|time| (-self.slip * time * f64::from(moves)).rem_euclid(0.5));
        let mut knots: Vec<f64> = shifts
            .iter()
            .flat_map(|&x| [x, x + 0.5].map(inside))
            .chain([start, start + 1.0])
            .collect();
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        let rule = Rule::uniform(5, 1);
        let piece = |ends: &[f64]| {
            let (low, width) = (ends[0], ends[1] - ends[0]);
            (rule.points()).map(move |(x, weight)| (low + width * (x + 1.0) / 2.0, weight * width))
        };
        knots.windows(2).flat_map(piece).collect()
    }

    /// For each k on an axis, its form at the `places` times their weights.
    pub fn forms(&self, axis: usize, places: &Places, k: &[f64]) -> Matrix {
        let x: Vec<f64> = places.iter().map(|place| place.0).collect();
        let mut forms = splined(self.gather[axis], false, &x, k);
        for (form, &k) in forms.iter_mut().zip(k) {
            let alias = (self.nu(axis, k)).map(|nu| (k + nu, symbol(self.gather[axis], k, nu)));
            for (entry, (x, weight)) in form.iter_mut().zip(places) {
                *entry =
                    alias.map_or(*entry, |(k, size)| Complex64::cis(TAU * k * x) * size) * weight;
            }
        }
        forms
    }

    /// A term's spline on an axis, and the cells in a unit of length if it takes the slope there.
    fn deposit(&self, setup: &Setup, term: Term, axis: usize) -> (Weighting, Option<f64>) {
        let weighting = match term.source.component {
            CHARGE => Weighting {
                order: setup.shape,
                staggered: false,
                centering: None,
                smear: None,
            },
            component => setup.current_weighting(component)[axis],
        };
        let is_slope = term.is_bunching && axis == self.axis;
        (
            weighting,
            is_slope.then(|| setup.dt / setup.grid.cell[axis]),
        )
    }

    /// For each k on an axis, what a particle at each of the `places` deposits into that wave.
    pub fn deposits(
        &self,
        setup: &Setup,
        term: Term,
        axis: usize,
        places: &Places,
        k: &[f64],
    ) -> Matrix {
        let (weighting, slope) = self.deposit(setup, term, axis);
        let shift = self.slip * term.source.time * f64::from(axis == 0);
        let x: Vec<f64> = places.iter().map(|place| place.0 + shift).collect();
        let mut deposits = splined(weighting, slope.is_some(), &x, k);
        (deposits.iter_mut().flatten())
            .for_each(|entry| *entry = entry.conj() * slope.unwrap_or(1.0));
        deposits
    }

    /// For each k on an axis, that axis's factor in a term when all the particles deposit.
    pub fn overlaps(
        &self,
        setup: &Setup,
        term: Term,
        axis: usize,
        places: &Places,
        k: &[f64],
    ) -> Vec<Complex64> {
        if self.nu(axis, 0.0).is_none() {
            let deposits = self.deposits(setup, term, axis, places, k);
            let pairs = self.forms(axis, places, k).into_iter().zip(deposits);
            return (pairs.map(|(a, b)| a.iter().zip(b).map(|(a, b)| a * b).sum())).collect();
        }
        let (weighting, slope) = self.deposit(setup, term, axis);
        let overlap = |&k: &f64| {
            let nu = self.nu(axis, k).unwrap_or(0.0);
            let slope = slope.map_or(Complex64::ONE, |cells| {
                -Complex64::I * TAU * (k + nu) * cells
            });
            let shapes = symbol(self.gather[axis], k, nu) * symbol(weighting, k, nu);
            slope * shapes * Complex64::cis(-self.turn(k) * term.source.time)
        };
        k.iter().map(overlap).collect()
    }
}
