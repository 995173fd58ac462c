//! The largest stable step, as the plasma lowers it.

use ncikit_decks::Problem;
use ncikit_setup::Setup;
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
    // Only the exact relation has the plasma's part in the limit.
    let exact = match model.model {
        Model::Exact => *model,
        _ => ModelOptions::default(),
    };
    let mut largest = Some(f64::INFINITY);
    for place in &problem.places {
        let step = largest_stable_step(&place.setup, &exact)?;
        let step = step.map(|step| step * place.substeps as f64 * problem.units.time());
        largest = largest.zip(step).map(|(a, b)| a.min(b));
    }
    for other in other.iter_mut().filter(|other| other.kind.is_step_limit()) {
        other.largest_stable_step = largest.map(|step| rounded_down(step, 5));
    }
    Ok(())
}

/// Shortens the step until the peak search finds no growth from its length, at any k.
///
/// Past its limit, an oscillator of frequency Ω has cosh(ΓΔt/2) = ΩΔt/2, so the growth itself says
/// by how much to shorten. A drift makes that inexact, hence the loop and its growing margin.
fn largest_stable_step(setup: &Setup, model: &ModelOptions) -> Result<Option<f64>> {
    let mut trial = setup.clone();
    trial.dt = setup.dt.min(setup.vacuum_limit().unwrap_or(f64::INFINITY));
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

/// A positive number cut to so many significant digits, so that what is printed is itself stable.
pub(super) fn rounded_down(x: f64, digits: i32) -> f64 {
    let exponent = x.log10().floor() as i32 + 1 - digits;
    let whole = (x / 10f64.powi(exponent) * (1.0 + 1e-14)).floor();
    format!("{whole}e{exponent}").parse().unwrap_or(x)
}
