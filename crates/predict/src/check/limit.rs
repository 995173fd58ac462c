//! The largest stable step, as the plasma lowers it.

use ncikit_deck::{Place, Problem, rounded_down};
use ncikit_setup::{Setup, Species};
use ncikit_theory as theory;

use super::Other;
use crate::{Model, ModelOptions, Result};

/// Fills in `largest_stable_step` where the step is too long.
pub(super) fn add_largest_stable_step(
    other: &mut [Other],
    problem: &Problem,
    model: &ModelOptions,
) -> Result<()> {
    if !other.iter().any(|other| other.kind.is_step_limit()) {
        return Ok(());
    }
    let mut largest = Some(f64::INFINITY);
    for place in &problem.places {
        let step = largest_stable_step(&place.setup, &exact(model))?;
        let step = step.map(|step| step * place.substeps as f64 * problem.units.time());
        largest = largest.zip(step).map(|(a, b)| a.min(b));
    }
    for other in other.iter_mut().filter(|other| other.kind.is_step_limit()) {
        other.largest_stable_step = largest.map(|step| rounded_down(step, 5));
    }
    Ok(())
}

/// The paper's models lack the plasma's part in the limit.
fn exact(model: &ModelOptions) -> ModelOptions {
    match model.model {
        Model::Exact | Model::Cold => *model,
        _ => ModelOptions {
            model: Model::Cold,
            ..ModelOptions::default()
        },
    }
}

/// In a cylinder, the plasma lowers the limit of the wave at the axis, which the Cartesian estimate
/// does not have. Gives that wave if it grows.
pub(super) fn wave_at_the_axis(
    problem: &Problem,
    place: &Place,
    model: &ModelOptions,
) -> Result<Option<theory::Peak>> {
    let Some(setup) = box_at_the_axis(problem, place) else {
        return Ok(None);
    };
    let found = exact(model).relation(&setup)?.box_peaks().other.into_iter();
    let limits = found.filter(|(kind, _)| !matches!(kind, theory::Other::Physical));
    let growth = |peak: &theory::Peak| peak.root.growth_per_step;
    Ok(limits
        .map(|(_, peak)| peak)
        .max_by(|a, b| growth(a).total_cmp(&growth(b))))
}

/// A periodic box whose shortest waves stand for those at a cylinder's axis. Between two ends the
/// shortest wave falls short of Nyquist, as it does in a periodic box of an odd number of cells.
fn box_at_the_axis(problem: &Problem, place: &Place) -> Option<Setup> {
    let radius = place.setup.grid.geometry.cylinder()?.radial_axis;
    let mut setup = plane_at_the_axis(&place.setup)?;
    let has_ends = !problem.axes[1 - radius].periodic || place.level > 0;
    setup.grid.cells[radius] = 2;
    setup.grid.cells[1 - radius] |= usize::from(has_ends);
    Some(setup)
}

/// The plane that has the same limit as a cylinder, with its plasma.
///
/// The wave at the axis lives in about one radial cell, and a particle's shape leaves more of that
/// than of a plane's shortest wave. That adds to its ω², which a still narrower cell stands for.
pub(super) fn plane_at_the_axis(setup: &Setup) -> Option<Setup> {
    /// By the spline's order, what the gather and the deposit together leave of a field in one cell,
    /// ∫S², and of the wave at Nyquist, Σ_ν Ŝ².
    const OF_ONE_CELL: [f64; 4] = [1.0, 2.0 / 3.0, 11.0 / 20.0, 151.0 / 315.0];
    const AT_NYQUIST: [f64; 5] = [1.0, 1.0 / 3.0, 2.0 / 15.0, 17.0 / 315.0, 62.0 / 2835.0];
    let radius = setup.grid.geometry.cylinder()?.radial_axis;
    let mut plane = setup.near_the_axis()?;
    let mut along_axis = [0.0; 3];
    along_axis[1 - radius] = 0.5;
    // The wave's field is E_r, whose current has a spline of one order less along r.
    let across = OF_ONE_CELL[setup.shape - 1] - AT_NYQUIST[setup.shape - 1];
    let along = AT_NYQUIST[setup.shape] * setup.filter.response(&setup.grid, along_axis).max(0.0);
    let inertial = |species: &Species| species.plasma_frequency_squared() / species.gamma();
    let added = across * along * setup.species.iter().map(inertial).sum::<f64>();
    let cell = &mut plane.grid.cell[radius];
    *cell = (cell.powi(-2) + added / 4.0).sqrt().recip();
    Some(plane)
}

/// Shortens the step until the peak search finds no growth from its length, at any k.
///
/// Past its limit, an oscillator of frequency Ω has cosh(ΓΔt/2) = ΩΔt/2, so the growth itself says
/// by how much to shorten. A drift makes that inexact, hence the loop and its growing margin.
fn largest_stable_step(setup: &Setup, model: &ModelOptions) -> Result<Option<f64>> {
    let mut trial = plane_at_the_axis(setup).unwrap_or_else(|| setup.clone());
    trial.dt = setup.dt.min(trial.vacuum_limit().unwrap_or(f64::INFINITY));
    let mut margin = 1e-6;
    while margin < 0.5 && trial.validate().is_ok() {
        let other = model.relation(&trial)?.peaks().other;
        let limits = other
            .iter()
            .filter(|(kind, _)| !matches!(kind, theory::Other::Physical));
        let Some(growth) = limits
            .map(|(_, peak)| peak.root.growth_per_step)
            .reduce(f64::max)
        else {
            return Ok(Some(trial.dt));
        };
        trial.dt *= (1.0 - margin) / (growth / 2.0).cosh();
        margin *= 3.0;
    }
    Ok(None)
}

/// For a result that is that of a plane, which lacks the wave that a cylinder's step is too long for.
pub fn hidden_by_the_plane(setup: &Setup) -> Option<String> {
    let limit = setup
        .vacuum_limit()
        .filter(|_| setup.grid.geometry.is_cylindrical() && setup.exceeds_vacuum_limit())?;
    Some(format!(
        "The step is {} times the cylinder's limit, so the run blows up at the axis. This result is for a plane, which lacks that wave: see `ncikit check`.",
        crate::text::significant(setup.dt / limit, 4)
    ))
}
