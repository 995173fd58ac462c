//! The growth on any rectangle of k-space, with the thin bands between its points.

use ncikit_plot::spaced;
use ncikit_setup::{Setup, Wavenumber};
use ncikit_theory::Relation;
use serde::{Deserialize, Serialize};

use super::ridges::{Node, Ridges};
use super::{is_uneven, sample};
use crate::check::Check;
use crate::kinetic::Departures;
use crate::{Model, ModelOptions, Result};

/// A rectangle in a plane of k-space.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Window {
    /// The axes across and up the page.
    pub axes: [usize; 2],
    /// A point of the plane.
    pub through: Wavenumber,
    pub ranges: [[f64; 2]; 2],
    /// Both ends included. In 1D the second axis has one.
    pub points: [usize; 2],
}

impl Window {
    /// Leaves in `growth` the most per step that is found in each pixel, one column after another.
    pub(super) fn fill(
        &self,
        setup: &Setup,
        relation: &Relation,
        growth: &mut Vec<f64>,
        column_done: &mut dyn FnMut(),
    ) {
        let (axes, [columns, rows]) = (self.axes, self.points);
        let [across, up] = [0, 1].map(|side| {
            let [low, high] = self.ranges[side];
            spaced(low, high, self.points[side].max(2))
        });
        // Where each point is costly, only the strong aliases are followed.
        let followed = if relation.is_kinetic() { 2 } else { usize::MAX };
        let ridges = Ridges::new(setup, relation.aliases().min(followed));
        growth.resize(columns * rows, 0.0);
        let mut previous: Vec<Node> = Vec::new();
        let all = across.iter().flat_map(|&across| {
            let mut wavenumbers = vec![self.through; rows];
            for (wavenumber, &up) in wavenumbers.iter_mut().zip(&up) {
                (wavenumber[axes[0]], wavenumber[axes[1]]) = (across, up);
            }
            let column: Vec<Node> = wavenumbers.iter().map(|&k| ridges.node(k)).collect();
            let neighbours = column.iter().zip(&column[1..]);
            for (from, to) in neighbours.chain(previous.iter().zip(&column)) {
                ridges.between(from, to, &mut wavenumbers);
            }
            previous = column;
            column_done();
            wavenumbers
        });
        let peak = Some(self.through).filter(|k| self.holds(k));
        let mut images = all.chain(peak).flat_map(|k| relation.images(k));
        sample(relation, &mut images, &mut |k, found| {
            let [i, j] = [0, 1].map(|side| {
                let ([low, high], last) = (self.ranges[side], self.points[side] - 1);
                let share = (k[axes[side]].abs() - low) / (high - low);
                ((share * last as f64).round() as usize).min(last)
            });
            growth[i * rows + j] = found.max(growth[i * rows + j]);
        });
    }

    fn holds(&self, k: &Wavenumber) -> bool {
        let mut sides = self.axes.iter().zip(self.ranges);
        sides.all(|(&axis, [low, high])| (low..=high).contains(&k[axis]))
    }
}

/// One plasma's growth over k, for a map that is zoomed.
#[derive(Serialize)]
pub struct Surface {
    #[serde(skip)]
    setup: Setup,
    #[serde(skip)]
    relation: Relation,
    /// ωp·Δt: the growth per step at which Γ = ωp. It is 0 in vacuum.
    unit: f64,
    /// Of the peak's k, the size of each component.
    peak: Option<Vec<f64>>,
    /// Heat or a field make each point take far longer.
    is_costly: bool,
    /// Each pixel shows the fastest choice of the signs of k.
    is_folded: bool,
    /// What the plasma has and the map leaves out.
    omits: Option<&'static str>,
}

impl Surface {
    /// What a check's figure shows.
    pub fn of_check(check: &Check) -> Result<Self> {
        let (setup, peak) = check.pictured();
        Ok(Self {
            peak: peak.map(|k| k.iter().map(|k| k.abs()).collect()),
            ..Self::new(setup, check.model)?
        })
    }

    /// Of the cold plasma, which needs no search and so can be drawn at once.
    pub fn sketch(setup: &Setup) -> Result<Self> {
        Ok(Self {
            omits: Departures::of(setup).heat_and_field(),
            ..Self::new(setup.clone(), Model::Cold)?
        })
    }

    fn new(setup: Setup, model: Model) -> Result<Self> {
        let options = ModelOptions {
            model,
            ..ModelOptions::default()
        };
        let relation = options.relation(&setup)?;
        Ok(Self {
            unit: setup.plasma_frequency() * setup.dt,
            peak: None,
            is_costly: relation.is_kinetic(),
            is_folded: is_uneven(&relation),
            omits: None,
            setup,
            relation,
        })
    }

    /// As [`Window::fill`].
    pub fn growth(&self, window: &Window) -> Vec<f64> {
        let mut growth = Vec::new();
        window.fill(&self.setup, &self.relation, &mut growth, &mut || {});
        growth
    }
}
