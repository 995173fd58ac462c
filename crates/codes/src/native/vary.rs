//! The native names, applied to the problem of another code's deck.

use ncikit_deck::{Change, Error, Override, Problem, Result, Setting, Value, steps_to_reach};

use super::{Entries, build, split};

pub(crate) fn apply(mut problem: Problem, overrides: &[Override]) -> Result<Problem> {
    if overrides.is_empty() {
        return Ok(problem);
    }
    let courant = problem.dt / problem.units.time() / courant_step(&problem);
    let (mut step, mut length) = (None, None);
    let mut unitless = Vec::new();
    for given in overrides {
        match split(given.key()) {
            Some((_, _, key @ ("dt" | "dt_over_dx" | "courant"))) => step = Some((key, given)),
            Some((_, _, key @ ("steps" | "duration"))) => length = Some((key, given)),
            Some((_, _, key @ ("cell" | "cells"))) => resize(&mut problem, key, given)?,
            Some((_, which, "density")) => set_density(&mut problem, which.as_deref(), given)?,
            _ => unitless.push(given),
        }
        problem.settings.push(Setting {
            key: given.key().to_owned(),
            value: given.value().to_owned(),
            given: Some(given.value_span()),
        });
    }
    for place in problem.all_places_mut() {
        let mut entries = Entries::from_setup(&place.setup, 1e-12);
        unitless.iter().try_for_each(|given| entries.apply(given))?;
        place.setup = build(&entries)?.setup;
        unitless.retain(|given| !matches!(split(given.key()), Some(("background", ..))));
    }
    // `galilean` and `sigma` go by the plasma, which differs from place to place. The grid and the
    // field are one, and follow the first.
    let (velocity, background) = (problem.setup().grid.velocity, problem.setup().background);
    for place in problem.all_places_mut() {
        (place.setup.grid.velocity, place.setup.background) = (velocity, background);
    }

    let time = problem.units.time();
    let dt = match step {
        Some(("dt", given)) => positive(given)?,
        Some(("courant", given)) => positive(given)? * courant_step(&problem) * time,
        Some((_, given)) => positive(given)? * problem.setup().grid.cell[0] * time,
        None if problem.step_follows_limit => courant * courant_step(&problem) * time,
        None => problem.dt,
    };
    problem.apply(Change::Step(dt));
    if let Some((key, given)) = length {
        let value = positive(given)?;
        let steps = if key == "duration" {
            steps_to_reach(value, dt)
        } else {
            value.ceil() as u64
        };
        problem.apply(Change::Steps(steps));
    }
    for place in problem.all_places() {
        let valid = place.setup.validate();
        valid.map_err(|invalid| Error::new(invalid.reason).for_key(&invalid.key))?;
    }
    Ok(problem)
}

/// The coarsest level's step when the level that limits it is at `courant = 1`.
fn courant_step(problem: &Problem) -> f64 {
    let steps = problem
        .places
        .iter()
        .map(|p| p.setup.courant_step() * p.substeps as f64);
    steps.fold(f64::INFINITY, f64::min)
}

fn fault(given: &Override, message: impl Into<String>) -> Error {
    Error::new(message)
        .for_key(given.key())
        .at(given.value_span())
}

fn positive(given: &Override) -> Result<f64> {
    let value = Value::from_command_line(given.value()).positive();
    value.ok_or_else(|| fault(given, "must be a positive number"))
}

/// Sets `cell` or `cells`, and keeps the box's size.
fn resize(problem: &mut Problem, key: &str, given: &Override) -> Result<()> {
    let dims = problem.axes.len();
    let value = Value::from_command_line(given.value());
    let values: Option<Vec<f64>> = value.items(dims).into_iter().map(Value::positive).collect();
    let values = values
        .filter(|values| values.len() == dims)
        .ok_or_else(|| fault(given, format!("must be one positive number, or {dims}")))?;
    for (index, value) in values.into_iter().enumerate() {
        let axis = &problem.axes[index];
        let factor = if key == "cell" {
            value / axis.cell
        } else {
            axis.cells as f64 / value
        };
        problem.scale_cell(index, factor);
    }
    Ok(())
}

/// Scales the species `which`, or all, so that the first of them has the density given.
fn set_density(problem: &mut Problem, which: Option<&str>, given: &Override) -> Result<()> {
    let mut species = problem.setup().species.iter().enumerate();
    let (_, first) = species
        .find(|(index, s)| which.is_none_or(|which| which == s.name || which.parse() == Ok(*index)))
        .ok_or_else(|| fault(given, "the deck has no such plasma"))?;
    let factor = positive(given)? / problem.units.density() / first.density;
    let only = which.map(|_| first.name.clone());
    for species in problem
        .all_places_mut()
        .flat_map(|place| &mut place.setup.species)
    {
        if only.as_ref().is_none_or(|name| *name == species.name) {
            species.density *= factor;
        }
    }
    Ok(())
}
