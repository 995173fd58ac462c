//! Where two modes of the main beams' own relation come together, such as a plasma wave and light.
//!
//! Neither need lie near a beam mode. They may also repel each other all along the curve on which
//! they would cross, but for one point where their coupling vanishes. A tiny island grows there.

use super::Search;
use super::zeros::dips;
use crate::complex::Complex;
use crate::lattice::Lattice;
use crate::relation::fold;
use crate::simplex::{Cost, Vertex, climb};
use crate::{Exact, Root};
use ncikit_setup::Wavenumber;
use rayon::prelude::*;
use std::f64::consts::TAU;

/// For each pair of modes, the places on its curve from which an island is sought, and the steps.
const STARTS: usize = 4;
const STEPS: usize = 60;

/// The relation of the main beams alone, in the plane k₃ = 0.
struct MainModes {
    relation: Exact,
    /// Of the first drift, from whose main beam mode the frequencies are counted.
    courant: f64,
    /// Modes closer than this, per step, are not told apart.
    blur: f64,
}

impl MainModes {
    /// At each k, the squared distances between neighbours in frequency. That of a pair which has
    /// left the real axis to both sides is negative, and smoothly so.
    fn gaps(&self, k: &[Wavenumber]) -> Vec<Vec<f64>> {
        let gaps = |(k, roots): (&Wavenumber, Vec<Root>)| {
            let seen_by_beam = |root: Root| {
                let turns = root.frequency_per_step / TAU - k[0] * self.courant;
                Complex::new(TAU * (turns - turns.round()), root.growth_per_step)
            };
            let mut roots: Vec<_> = roots.into_iter().map(seen_by_beam).collect();
            roots.sort_by(|a, b| a.re.total_cmp(&b.re));
            roots.push(roots[0] + TAU);
            let gap = |pair: &[Complex<f64>]| {
                let [a, b] = [pair[0], pair[1]];
                (b.re - a.re).powi(2)
                    + 4.0 * a.im * b.im
                    + (a.im + b.im).powi(2)
                    + self.blur.powi(2)
            };
            roots.windows(2).map(gap).collect()
        };
        k.iter()
            .zip(self.relation.in_plane_roots(k))
            .map(gaps)
            .collect()
    }

    /// As a height to be climbed.
    fn nearness(&self, pair: usize, k: &[Wavenumber]) -> Vec<Vertex<3, ()>> {
        let folded: Vec<_> = k.iter().map(|k| k.map(fold)).collect();
        let vertex = |(&at, gaps): (&Wavenumber, Vec<f64>)| Vertex {
            at,
            height: -gaps[pair],
            found: (),
        };
        k.iter().zip(self.gaps(&folded)).map(vertex).collect()
    }

    /// The places at which one pair of neighbours has left the real axis, or nearly.
    fn meetings(
        &self,
        pair: usize,
        plane: &Lattice,
        at_nodes: &[Vec<f64>],
        precision: f64,
    ) -> Vec<Wavenumber> {
        let values: Vec<_> = at_nodes
            .iter()
            .map(|gaps| Complex::real(gaps[pair]))
            .collect();
        let function = |k: &[Wavenumber]| {
            self.gaps(k)
                .into_iter()
                .map(|gaps| Complex::real(gaps[pair]))
                .collect()
        };
        let mut curve = self.nearness(pair, &dips(plane, &values, &function, precision));
        curve.sort_by(|a, b| b.height.total_cmp(&a.height));
        let has_met = |point: &&Vertex<3, ()>| -point.height < 2.0 * self.blur.powi(2);
        let starts = plane.summits(&curve, |point| point.at, |_| 0).into_iter();
        // At k⊥ = 0 light and the plasma waves cross by symmetry, and never couple.
        let starts = starts.filter(|point| !has_met(&point) && plane.cell(point.at)[1] > 1);
        let descend = |start: Vertex<3, ()>| {
            let size = plane.spacing(start.at).map(|cell| cell / 4.0);
            climb(start, size, (STEPS, Cost::AsOne), |k| {
                self.nearness(pair, k)
            })
        };
        let islands: Vec<_> = starts.take(STARTS).map(descend).collect();
        curve
            .iter()
            .chain(&islands)
            .filter(has_met)
            .map(|point| point.at.map(fold))
            .collect()
    }
}

impl Search<'_> {
    /// Bands of less than `growth` per step may be missed.
    pub(super) fn collisions(&self, lattice: &Lattice, growth: f64) -> Vec<Wavenumber> {
        let (Some(exact), Some(beam)) = (self.exact, self.beams.first()) else {
            return Vec::new();
        };
        let main = MainModes {
            relation: exact.main_beams_only(self.setup),
            courant: beam.courant,
            blur: growth.max(self.relation.resolution()),
        };
        let plane = Lattice([lattice.0[0].clone(), lattice.0[1].clone(), vec![0.0]]);
        let nodes = plane.nodes();
        let at_nodes: Vec<_> = nodes
            .par_chunks(256)
            .flat_map_iter(|k| main.gaps(k))
            .collect();
        let meetings = |pair| main.meetings(pair, &plane, &at_nodes, self.precision(growth));
        (0..at_nodes[0].len())
            .into_par_iter()
            .flat_map_iter(meetings)
            .collect()
    }
}
