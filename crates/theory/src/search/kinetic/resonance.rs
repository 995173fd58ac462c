//! The points at which light meets a beam mode, or one of its cyclotron sidebands.

use super::KineticSearch;
use crate::SLOW;
use crate::complex::Complex;
use crate::kinetic::Population;
use crate::lattice::Lattice;
use crate::search::zeros::zeros;
use ncikit_setup::{Wavenumber, vector};
use std::f64::consts::PI;

/// The most points of one resonance that are solved, in 1D, 2D and 3D.
pub const POINTS: [usize; 3] = [8, 20, 60];

/// The resonances that are followed where there are many populations.
const FOLLOWED_IN_A_CROWD: usize = 12;

/// A wavenumber, and the most growth per step that its resonance can give there.
pub type Point = (Wavenumber, f64);

impl KineticSearch<'_> {
    /// The upper and the lower light mode, per step, with the plasma's shift to first order.
    pub(super) fn light(&self, k: Wavenumber) -> [f64; 2] {
        let [upper, lower] = self.cold.light.in_plasma(k.map(f64::abs));
        let shift = vector::dot(
            self.setup.grid.velocity,
            self.cold.light.vacuum.advection(k),
        ) * self.setup.dt;
        [1.0, -1.0].map(|side| side * PI * (upper - lower) - shift)
    }

    /// For each resonance, the strongest first, at `most` so many points on the lattice's lines.
    pub(super) fn resonances(&self, lattice: &Lattice, most: usize) -> Vec<Vec<Point>> {
        let (shapes, nodes) = (&self.kinetic.shapes, lattice.nodes());
        let light: Vec<_> = nodes.iter().map(|&k| self.light(k)).collect();
        let mut families = Vec::new();
        for (population, sideband) in self.beam_modes() {
            for nu in shapes.along_drifts() {
                let bound = |k: Wavenumber| {
                    let alias = shapes.alias(k, nu);
                    let strength = population.strength / population.gamma
                        * alias.weight
                        * shapes.filtered(k).abs();
                    (k, population.resonant_growth(strength, alias.wavenumber))
                };
                let detuning = |k: Wavenumber, light: f64| {
                    let beam = self
                        .kinetic
                        .beam_frequency(population, shapes.wavenumber(k, nu));
                    Complex::real(((light - beam - sideband) / 2.0).sin())
                };
                let branch = |branch: usize| {
                    let values: Vec<_> = nodes
                        .iter()
                        .zip(&light)
                        .map(|(&k, light)| detuning(k, light[branch]))
                        .collect();
                    let function = |k: &[Wavenumber]| {
                        k.iter()
                            .map(|&k| detuning(k, self.light(k)[branch]))
                            .collect()
                    };
                    zeros(lattice, &values, &function, self.cold.precision(self.floor))
                };
                let mut points: Vec<Point> = (0..2)
                    .flat_map(branch)
                    .map(bound)
                    .filter(|point| point.1 > self.floor)
                    .collect();
                let strongest = points.iter().map(|point| point.1).fold(0.0, f64::max);
                points.retain(|point| point.1 > 0.1 * strongest);
                // A golden stride picks evenly, whatever the pattern in which the lines were crossed.
                let count = points.len();
                let place = |index: usize| (index as f64 * 0.618_033_988_75).fract();
                let mut order: Vec<usize> = (0..count).collect();
                order.sort_by(|&a, &b| {
                    (place(a) / points[a].1).total_cmp(&(place(b) / points[b].1))
                });
                families.push((
                    strongest,
                    order
                        .into_iter()
                        .take(most)
                        .map(|index| points[index])
                        .collect::<Vec<_>>(),
                ));
            }
        }
        families.retain(|family| !family.1.is_empty());
        families.sort_by(|a, b| b.0.total_cmp(&a.0));
        if self.is_crowded() {
            families.truncate(FOLLOWED_IN_A_CROWD);
        }
        families.into_iter().map(|family| family.1).collect()
    }

    /// Next to Nyquist, a filter or a centred gather slows the plasma wave until even a cool plasma's
    /// particles meet it. That band is about as wide as its distance from there, so these points close
    /// in on it, along each axis and the diagonal.
    pub(super) fn towards_nyquist(&self) -> Vec<Wavenumber> {
        let is_slow = |own: &Population| vector::norm(own.momenta.mean_velocity) < SLOW;
        if !self.kinetic.populations.iter().any(is_slow) {
            return Vec::new();
        }
        let dims = self.setup.dims();
        let diagonal = std::array::from_fn(|axis| f64::from(axis < dims));
        let ends = (0..dims).map(vector::along).chain([diagonal]);
        let points = ends.flat_map(|end| {
            (0..14).map(move |rung| vector::scale(end, 0.5 - 0.12 * 0.6_f64.powi(rung)))
        });
        self.images(&points.collect::<Vec<_>>())
    }

    /// Those of a resonance's points that could still lead.
    pub(super) fn promising(&self, points: Vec<Point>) -> Vec<Wavenumber> {
        let strong = points
            .into_iter()
            .filter(|point| point.1 > 2.0 * self.floor);
        strong.map(|point| point.0).collect()
    }

    /// Each moving population with each shift of its beam mode, per step, that stands apart from the rest.
    fn beam_modes(&self) -> Vec<(&Population, f64)> {
        let nyquist = self.kinetic.shapes.wavenumber([0.5; 3], [0; 3]);
        let mut modes: Vec<(&Population, f64)> = Vec::new();
        let mut populations: Vec<&Population> = self.kinetic.populations.iter().collect();
        populations.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        for own in populations
            .into_iter()
            .filter(|own| own.momenta.drift != [0.0; 3] || self.setup.grid.is_galilean())
        {
            let width = own.momenta.doppler_width(nyquist).max(self.floor);
            for shift in [0.0, own.angle(), -own.angle()] {
                let is_known = |&(other, others): &(&Population, f64)| {
                    let lag = vector::norm(vector::sub(
                        own.momenta.mean_velocity,
                        other.momenta.mean_velocity,
                    ));
                    let narrower = 3.0 * width < other.momenta.doppler_width(nyquist);
                    lag * vector::norm(nyquist) + (shift - others).abs() < width / 2.0 && !narrower
                };
                if !modes.iter().any(is_known) {
                    modes.push((own, shift));
                }
            }
        }
        modes
    }
}
