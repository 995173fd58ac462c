//! The growth of one mode.

use std::fmt;

use ncikit_deck::Problem;
use ncikit_theory::Relation;
use rayon::prelude::*;
use serde::Serialize;

use crate::boxes::{self, BoxMode};
use crate::drift_limit::require_few_drifts;
use crate::kinetic::Departures;
use crate::model::{describe_growth, growth_rate};
use crate::text::{joined, paragraph, row, rows, significant, vector};
use crate::{Deck, Error, Model, ModelOptions, Result};

/// The largest root of any kind at one wavenumber, in the deck's densest plasma.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Growth {
    /// As fractions of k_g, the drift first.
    pub k: Vec<f64>,
    /// Γ·Δt of the amplitude.
    pub growth_per_step: f64,
    /// Γ/ωp.
    pub growth_rate: f64,
    /// Re ω·Δt, between −π and π. It is 0 where nothing grows.
    pub frequency_per_step: f64,
    /// Γ·Δt without heat or field, and with each drift along the first axis. `None` if the plasma
    /// is like that, or the model is not the exact one.
    pub cold_per_step: Option<f64>,
    /// Present if local transforms make it grow faster. They couple k to its harmonics, and the answer is
    /// then for the fastest mode of them all.
    pub boxes: Option<BoxMode>,
    pub model: Model,
    /// The largest |ν₁| that was kept.
    pub aliases: usize,
    /// A sentence for each approximation.
    pub notes: Vec<String>,
    #[serde(skip)]
    effect: Option<String>,
    #[serde(skip)]
    why: Option<String>,
}

/// Solves the dispersion relation at `k`, which has a fraction of k_g for each simulated axis.
pub fn growth(deck: &Deck, k: &[f64], options: &ModelOptions) -> Result<Growth> {
    let mut found = growths(deck, &[k], options)?;
    Ok(found.remove(0))
}

/// [`growth`] at each of several wavenumbers. The deck is read once.
pub fn growths(deck: &Deck, modes: &[&[f64]], options: &ModelOptions) -> Result<Vec<Growth>> {
    let problem = deck.problem()?;
    require_few_drifts(&problem, &problem.places[0], options.model)?;
    modes.iter().try_for_each(|k| validate(k, &problem))?;
    let relation = options.relation(problem.setup())?;
    let solve = |k: &&[f64]| solve(k, &problem, &relation, options);
    Ok(modes.par_iter().map(solve).collect())
}

fn validate(k: &[f64], problem: &Problem) -> Result<()> {
    /// Past this, too few digits of k's place in its zone are left.
    const LARGEST: f64 = 1e6;
    let setup = problem.setup();
    if k.len() != setup.dims() {
        let axes = joined(problem.axes.iter().map(|axis| axis.name), ", ");
        return Err(Error::invalid(format_args!(
            "k needs one component for each axis of this {}D deck ({axes}), but has {}",
            setup.dims(),
            k.len(),
        )));
    }
    if !k.iter().all(|k| k.abs() <= LARGEST) {
        return Err(Error::invalid(format_args!(
            "k = {} is out of range: it is a fraction of 2π/Δx, so Nyquist is 0.5",
            vector(k)
        )));
    }
    Ok(())
}

fn solve(k: &[f64], problem: &Problem, relation: &Relation, options: &ModelOptions) -> Growth {
    let setup = problem.setup();
    let wavenumber = std::array::from_fn(|axis| k.get(axis).copied().unwrap_or(0.0));
    let (place, whole) = (&problem.places[0], relation.growth(wavenumber));
    let steps = setup.steps as f64;
    let floor = boxes::floor(steps).max(whole.growth_per_step);
    let at_seams = boxes::seams(problem, place, steps).and_then(|own| own.at(wavenumber, floor));
    let root = at_seams.map_or(whole, |mode| mode.root);
    let boxes = at_seams.map(|mode| BoxMode::new(problem, place, &mode, whole.growth_per_step));
    let cold_per_step = (relation.cold_twin().filter(|_| boxes.is_none()))
        .map(|cold| cold.growth(wavenumber).growth_per_step);
    let mut notes = options.notes(problem, relation);
    notes.extend(boxes::doubt(setup, boxes.as_ref(), false));
    if k.iter().any(|k| k.abs() > 0.5) {
        notes.push(
            "This k is past Nyquist, 0.5, so on the grid it is an alias of a longer wave.".into(),
        );
    }
    Growth {
        k: k.to_vec(),
        growth_per_step: root.growth_per_step,
        growth_rate: growth_rate(setup, root.growth_per_step),
        frequency_per_step: root.frequency_per_step,
        cold_per_step,
        effect: cold_per_step.and_then(|cold| {
            Departures::solved(setup, &relation.approximations()).effect(root.growth_per_step, cold)
        }),
        why: (boxes.as_ref()).map(|own| format!("{} {}", own.cause(setup), own.comparison())),
        boxes,
        model: options.model,
        aliases: relation.aliases(),
        notes,
    }
}

impl fmt::Display for Growth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let k = vector(&self.k);
        if self.growth_per_step > 0.0 {
            let growth = describe_growth(self.growth_per_step, self.growth_rate);
            let steps = significant(1.0 / self.growth_per_step, 3);
            paragraph(f, &format!("The mode at k/k_g = {k} grows by {growth}."))?;
            row(f, "E-folding", &format!("every {steps} steps"))?;
            row(
                f,
                "Frequency",
                &format!("ωΔt = {}", significant(self.frequency_per_step, 6)),
            )?;
        } else {
            paragraph(f, &format!("No mode grows at k/k_g = {k}."))?;
        }
        rows(f, "Boxes", self.why.as_slice())?;
        rows(f, "Plasma", self.effect.as_slice())?;
        row(
            f,
            "Model",
            &format!("{}, with aliases |ν₁| ≤ {}", self.model, self.aliases),
        )?;
        rows(f, "Notes", &self.notes)
    }
}
