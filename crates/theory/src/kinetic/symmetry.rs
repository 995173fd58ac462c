//! Which changes of sign in k leave the growth as it is.

use super::population::Population;
use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Gather, Setup, Wavenumber};
use std::array::from_fn;

pub struct Symmetry {
    /// The signs that k may be given, with 1 on the axes that are not simulated.
    group: Vec<Vector>,
    /// The axes on which both signs of k must be searched.
    pub is_signed: [bool; 3],
    /// Each population, and the field, is its own image in the simulated plane.
    pub is_mirrored: bool,
}

fn times(signs: Vector, vector: Vector) -> Vector {
    from_fn(|axis| signs[axis] * vector[axis])
}

/// Every choice of signs, the identity first.
fn mirrors() -> impl Iterator<Item = Vector> {
    (0..8).map(|bits: usize| from_fn(|axis| if bits >> axis & 1 == 0 { 1.0 } else { -1.0 }))
}

impl Symmetry {
    pub fn new(setup: &Setup, populations: &[Population]) -> Self {
        let comoving = setup
            .solver
            .psatd()
            .map_or([0.0; 3], |psatd| psatd.comoving);
        let has_field = populations.iter().any(|own| own.charge_to_mass != 0.0);
        // A mirror, with or without a change in the sign of every charge.
        let holds = |signs: Vector, charge: f64, is_own_image: bool| {
            let (e, b) = (setup.background.e, setup.background.b);
            let handedness = signs[0] * signs[1] * signs[2];
            let keeps_field = times(signs, e) == vector::scale(e, charge)
                && times(signs, b) == vector::scale(b, charge * handedness);
            let has_image = |own: &Population| {
                let is_image = |other: &Population| {
                    (!is_own_image || other.index == own.index)
                        && other.momenta.drift == times(signs, own.momenta.drift)
                        && other.momenta.distribution == own.momenta.distribution
                        && (other.strength, other.charge_to_mass)
                            == (own.strength, charge * own.charge_to_mass)
                };
                let is_even =
                    |axis: usize| signs[axis] > 0.0 || own.momenta.distribution.is_even(axis);
                (0..3).all(is_even) && populations.iter().any(is_image)
            };
            let keeps_scheme = [setup.grid.velocity, comoving]
                .iter()
                .all(|&own| times(signs, own) == own)
                && (signs[0] > 0.0 || setup.gather != Gather::Btis3);
            keeps_scheme && (keeps_field || !has_field) && populations.iter().all(has_image)
        };
        let mirrors =
            mirrors().filter(|&signs| holds(signs, 1.0, false) || holds(signs, -1.0, false));
        // The fields are real, so −k grows as k does.
        let both = mirrors.flat_map(|signs| [signs, vector::scale(signs, -1.0)]);
        let group: Vec<Vector> = both
            .map(|signs| {
                from_fn(|axis| {
                    if axis < setup.dims() {
                        signs[axis]
                    } else {
                        1.0
                    }
                })
            })
            .collect();
        let mut is_signed = [false; 3];
        for axis in 0..setup.dims() {
            let frees = |signs: &Vector| {
                signs[axis] < 0.0
                    && (0..axis).all(|earlier| is_signed[earlier] || signs[earlier] > 0.0)
            };
            is_signed[axis] = !group.iter().any(frees);
        }
        Self {
            group,
            is_signed,
            is_mirrored: setup.dims() < 3 && holds([1.0, 1.0, -1.0], 1.0, true),
        }
    }

    /// Whether the sign of each component alone makes no difference.
    pub fn is_even(&self, dims: usize) -> [bool; 3] {
        from_fn(|axis| {
            axis >= dims
                || self
                    .group
                    .contains(&from_fn(|other| if other == axis { -1.0 } else { 1.0 }))
        })
    }

    /// `k` with each choice of signs, less those that must grow like an earlier one.
    pub fn images(&self, k: Wavenumber) -> Vec<Wavenumber> {
        let mut images: Vec<Wavenumber> = Vec::new();
        for image in mirrors().map(|signs| self.folded(times(signs, k))) {
            if !images.contains(&image) {
                images.push(image);
            }
        }
        images
    }

    /// The wavenumber with the same growth that lies within ±½, and is negative on signed axes only.
    pub fn folded(&self, k: Wavenumber) -> Wavenumber {
        let k = k.map(|k| if k.abs() > 0.5 { k - k.round() } else { k });
        let mut images = self.group.iter().map(|&signs| times(signs, k));
        let image = images.find(|k| (0..3).all(|axis| self.is_signed[axis] || k[axis] >= 0.0));
        image
            .unwrap_or(k)
            .map(|k| if k == -0.5 { 0.5 } else { k + 0.0 })
    }
}
