//! Holds the short waves of the last dump against the cone that a deck's bunch should radiate.

use ncikit_deck::{Problem, Units};
use ncikit_predict::Result;
use ncikit_predict::internal::Emitter;
use ncikit_predict::internal::text::{significant, vector};
use ncikit_setup::{Wavenumber, si};
use ncikit_theory::radiation::{Effort, Ray};
use serde::Serialize;

use super::layout::Layout;
use super::scales::{GRID_SCALE, LEAST_GAIN, LONG};
use super::spectra::taper_at;
use super::survey::Survey;

/// In k/k_g: a wave this near to one that the bunch outruns is on its cone.
const ON_CONE: f64 = 0.04;
/// The cone accounts for the short waves if it holds this share of their energy, and if their field is
/// within this factor of the predicted one.
const LEAST_SHARE: f64 = 0.5;
const FACTOR: f64 = 5.0;
/// The points at which a ray is followed through the box.
const POINTS: usize = 64;

/// The oblique waves of under seven cells, in the last dump. Fields are rms, of E and cB together, and
/// weighted as the analysis tapers the box.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Cone {
    pub species: String,
    /// The strongest of them.
    pub k: Vec<f64>,
    /// The share of their energy that lies where the bunch outruns the light.
    pub share_on_cone: f64,
    /// The field there, in V/m. `None` unless the deck is in SI units and its box Cartesian.
    pub measured_field: Option<f64>,
    pub predicted_field: Option<f64>,
    /// The bunch's own NCI has gained enough to show.
    #[serde(skip)]
    has_grown: bool,
}

fn is_short(k: Wavenumber) -> bool {
    k[0] >= GRID_SCALE && k[1].hypot(k[2]) >= LONG / 2.0
}

impl Cone {
    /// Of the deck's bunch that radiates most short waves, if it has one.
    pub(super) fn of(problem: &Problem, survey: &Survey, layout: &Layout) -> Result<Option<Self>> {
        let Some(&step) = survey
            .steps
            .last()
            .filter(|_| layout.level == 0 && problem.unmodelled.is_empty())
        else {
            return Ok(None);
        };
        let all = Emitter::all(problem, Some(step as u64), Effort::Full);
        let all: Vec<_> = all
            .iter()
            .filter(|one| one.axis == 0)
            .map(|one| (one, mean_square(one, layout)))
            .collect();
        let Some(&(bunch, _)) = all
            .iter()
            .filter(|one| one.1 > 0.0)
            .max_by(|a, b| a.1.total_cmp(&b.1))
        else {
            return Ok(None);
        };
        let is_on_cone = |k: Wavenumber| {
            let is_near = |ray: &Ray| {
                (ray.k[0] - k[0]).hypot(ray.k[1].hypot(ray.k[2]) - k[1].hypot(k[2])) < ON_CONE
            };
            bunch
                .radiated
                .cone
                .iter()
                .any(|ray| (ray.k[0] - k[0]).abs() < ON_CONE && is_near(ray))
        };
        let (modes, levels) = (
            layout.modes(),
            survey.spectra.get(survey.steps.len() - 1)?.levels,
        );
        let short = (0..levels.len()).map(|mode| {
            (
                modes.wavenumber(mode),
                (2.0 * f64::from(levels[mode])).exp(),
            )
        });
        let short: Vec<_> = short.filter(|&(k, _)| is_short(k)).collect();
        let Some(&(k, strongest)) = short.iter().max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return Ok(None);
        };
        let total: f64 = short.iter().map(|mode| mode.1).sum();
        let notable = short
            .iter()
            .filter(|mode| mode.1 > 1e-6 * strongest && is_on_cone(mode.0));
        let on_cone: f64 = notable.map(|mode| mode.1).sum();
        let is_comparable = problem.units != Units::Normalized && !layout.is_cylindrical();
        let volts = si::ELECTRON_MASS * si::SPEED_OF_LIGHT.powi(2)
            / (si::ELEMENTARY_CHARGE * problem.units.length());
        let predicted: f64 = all.iter().map(|one| one.1).sum();
        Ok(Some(Self {
            species: bunch.answer.species.clone(),
            k: k[..layout.axes.len()].to_vec(),
            has_grown: bunch.answer.efolds >= LEAST_GAIN,
            share_on_cone: on_cone / total,
            measured_field: is_comparable.then(|| on_cone.sqrt()),
            predicted_field: is_comparable.then(|| predicted.sqrt() * volts),
        }))
    }

    /// Whether the bunch's radiation is all that the short waves are. A plasma's NCI has the same place,
    /// so against the signs of that, the field must agree too.
    pub(super) fn explains(&self, looks_like_nci: bool) -> bool {
        let ratio = self
            .measured_field
            .zip(self.predicted_field)
            .map(|(own, predicted)| own / predicted);
        let agrees = ratio.map_or(!looks_like_nci, |ratio| ratio < FACTOR);
        self.share_on_cone >= LEAST_SHARE && agrees && !self.has_grown
    }

    pub(super) fn sentence(&self) -> String {
        let fields = self
            .measured_field
            .zip(self.predicted_field)
            .map(|(own, predicted)| {
                format!(
                    " Their rms field there is {} V/m, and the deck predicts {}.",
                    significant(own, 2),
                    significant(predicted, 2)
                )
            });
        format!(
            "The short waves are strongest at k/k_g = {}, and {:.0}% of their energy lies on the cone of the bunch {}.{}",
            vector(&self.k),
            100.0 * self.share_on_cone,
            self.species,
            fields.unwrap_or_default()
        )
    }
}

/// E² + B² of a bunch's short waves, over the tapered box. Each wave trails the bunch along its ray, until
/// it has left at the back. The sides are taken to send it back.
fn mean_square(bunch: &Emitter, layout: &Layout) -> f64 {
    let (grid, time) = (&bunch.setup.grid, bunch.answer.steps * bunch.setup.dt);
    let lengths: Vec<f64> = grid
        .cell
        .iter()
        .zip(&grid.cells)
        .map(|(cell, &cells)| cell * cells as f64)
        .collect();
    let tapered = |axis: usize, seat: f64| {
        if layout.axes[axis].periodic {
            1.0
        } else {
            taper_at(seat).powi(2)
        }
    };
    let energy = |ray: &Ray| {
        let (seat, pace) = (bunch.seat.unwrap_or(0.5), ray.velocity[0] / lengths[0]);
        let room = if layout.axes[0].periodic {
            f64::INFINITY
        } else {
            f64::from(pace > 0.0) - seat
        };
        let stay = time.min((room / pace).abs());
        let weight = |index: usize| {
            let age = stay * (index as f64 + 0.5) / POINTS as f64;
            tapered(0, seat + pace * age)
                * tapered(1, (0.5 + ray.velocity[1] * age / lengths[1]).fract())
        };
        ray.power / bunch.setup.dt * stay * (0..POINTS).map(weight).sum::<f64>() / POINTS as f64
    };
    let energy: f64 = bunch
        .radiated
        .cone
        .iter()
        .filter(|ray| is_short(ray.k))
        .map(energy)
        .sum();
    2.0 * energy * bunch.body.number * bunch.body.mass / lengths.iter().product::<f64>()
}
