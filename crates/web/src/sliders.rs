//! The sliders: where they stand for a deck, and how the deck says that they were moved.

use std::collections::BTreeMap;

use ncikit_deck::advice::{Editor, Edits, edit};
use ncikit_deck::{Change, Problem, significant};
use ncikit_predict::internal::{DeckMethods, ErrorMethods};
use ncikit_predict::{Deck, Error, Result};
use serde::{Deserialize, Serialize};

use crate::given::with;
use crate::session::Session;

/// In the order in which they act: a new boost changes the cell, and so the step.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Knob {
    Gamma,
    /// c·Δt over the cell along the drift.
    Step,
    Shape,
    /// Along the drift, or on all axes where the code has one count.
    Passes,
    PassesAcross,
}

/// Of the sliders that were moved.
pub type Positions = BTreeMap<Knob, f64>;

#[derive(Serialize)]
pub struct Slider {
    knob: Knob,
    label: String,
    value: f64,
    /// The values that it can take, rising.
    stops: Vec<f64>,
    /// The step's limit in vacuum.
    limit: Option<f64>,
}

const GAMMAS_IN_A_DECADE: [f64; 11] = [1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 10.0];
const PASSES: [f64; 15] = [
    0., 1., 2., 3., 4., 5., 6., 8., 10., 12., 16., 24., 32., 48., 64.,
];

impl Slider {
    pub fn all(problem: &Problem) -> Vec<Self> {
        let (setup, along) = (problem.setup(), problem.axes[0].name);
        let slider = |knob: Knob, label: &str, stops: &[f64]| Self {
            knob,
            label: label.into(),
            value: knob.of(problem),
            stops: stops.into(),
            limit: None,
        };
        let limit = (setup.solver.is_leapfrog()).then(|| setup.courant_step() / setup.grid.cell[0]);
        let longest = (1.05 * limit.unwrap_or(1.0)).max(1.05 * Knob::Step.of(problem));
        let label = format!("Step, cΔt/Δ{along}");
        let step = Self {
            limit,
            ..slider(Knob::Step, &label, &round_steps(longest))
        };
        let mut all = vec![step, slider(Knob::Shape, "Shape order", &[1., 2., 3., 4.])];
        if has_one_count(problem) {
            all.push(slider(Knob::Passes, "Filter passes", &PASSES));
        } else {
            let label = format!("Passes along {along}");
            all.push(slider(Knob::Passes, &label, &PASSES));
            all.push(slider(Knob::PassesAcross, "Passes across", &PASSES));
        }
        if setup.main_species().is_some() {
            let gammas =
                [1.0, 10.0, 100.0].map(|decade| GAMMAS_IN_A_DECADE.map(|one| one * decade));
            all.push(slider(Knob::Gamma, "Drift, γ", gammas.as_flattened()));
        }
        all
    }
}

fn has_one_count(problem: &Problem) -> bool {
    problem.code.dialect.has_one_filter() || problem.axes.len() == 1
}

/// Up to 200 round numbers, from a tenth of the `longest` to all of it.
fn round_steps(longest: f64) -> Vec<f64> {
    let parts = 10f64.powf(-(longest / 200.0).log10().floor());
    let fits = |stride: &f64| longest * parts / stride <= 200.0;
    let stride = [1.0, 2.0, 5.0].into_iter().find(fits).unwrap_or(10.0);
    let count = (longest * parts / stride).ceil() as u32;
    Vec::from_iter((count / 10..=count).map(|index| f64::from(index) * stride / parts))
}

impl Knob {
    fn of(self, problem: &Problem) -> f64 {
        let setup = problem.setup();
        match self {
            Self::Gamma => problem.gamma(),
            Self::Step => setup.dt / setup.grid.cell[0],
            Self::Shape => setup.shape as f64,
            Self::Passes => setup.filter.passes[0] as f64,
            Self::PassesAcross => setup.filter.passes[1] as f64,
        }
    }

    fn change(self, now: &Problem, value: f64) -> Change {
        let (mut passes, dims) = (now.setup().filter.passes, now.axes.len());
        let axes = match self {
            Self::Gamma => return Change::Boost(value),
            Self::Step => return Change::Step(now.dt * value / self.of(now)),
            Self::Shape => return Change::Shape(value as usize),
            Self::Passes if has_one_count(now) => 0..dims,
            Self::Passes => 0..1,
            Self::PassesAcross => 1..dims,
        };
        passes[axes].fill(value as usize);
        Change::Passes(passes)
    }

    /// The first of these that gives the value: the deck's own keys, an option for what is compiled in,
    /// and a name from the native file.
    fn edits(self, deck: &Deck, now: &Problem, value: f64) -> Result<(Edits, Problem)> {
        let change = self.change(now, value);
        let (name, text) = match change {
            Change::Boost(gamma) => ("gamma", gamma.to_string()),
            Change::Shape(shape) => ("shape", shape.to_string()),
            Change::Passes(passes) => ("passes", format!("{:?}", &passes[..now.axes.len()])),
            _ => ("dt_over_dx", value.to_string()),
        };
        let is_spelt = self != Self::Gamma || now.boost.gamma > 1.0;
        let spelt = is_spelt.then(|| spelt(deck, now, change)).flatten();
        let own_name = (!deck.takes_as_native(name)).then(|| name.to_owned());
        let keys = own_name
            .into_iter()
            .chain([format!("--{name}"), format!("native.{name}")]);
        let tries = spelt
            .into_iter()
            .chain(keys.map(|key| vec![edit(&key, &text)]));
        let mut fault = None;
        for edits in tries {
            match with(deck.clone(), &edits).problem() {
                Ok(new) if (self.of(&new) - value).abs() <= 1e-3 * value => {
                    return Ok((edits, new));
                }
                other => fault = other.err(),
            }
        }
        let value = significant(value, 4);
        Err(fault.unwrap_or_else(|| {
            Error::invalid(format_args!("this deck cannot have {name} = {value}"))
        }))
    }
}

/// A change in the deck's own keys, with all else that it needs. The simulated time stays.
fn spelt(deck: &Deck, now: &Problem, change: Change) -> Option<Edits> {
    let editor = Editor::new(deck, now, Vec::new());
    let mut edits = editor.dialect.spell(&editor, now, change)?;
    let new = editor.resolve(&mut edits)?;
    if matches!(change, Change::Step(_)) {
        edits.extend(editor.dialect.duration(&editor, &new, now.dt / new.dt)?);
    }
    edits.extend(editor.dialect.completion(&editor, &new));
    Some(edits)
}

pub fn edits(session: &Session, positions: &Positions) -> Result<Edits> {
    let (mut all, mut now) = (Edits::new(), session.problem()?.clone());
    for (knob, &value) in positions {
        let (edits, new) = knob.edits(&with(session.deck.clone(), &all), &now, value)?;
        all.retain(|(key, _)| edits.iter().all(|(new, _)| new != key));
        all.extend(edits);
        now = new;
    }
    Ok(all)
}

/// What [`edits`] would make of the run. Only for a new γ is the deck read again.
pub fn foreseen(session: &Session, positions: &Positions) -> Result<Problem> {
    let mut now = session.problem()?.clone();
    for (knob, &value) in positions {
        if now.apply(knob.change(&now, value)).is_none() {
            (_, now) = knob.edits(&session.deck, &now, value)?;
        }
    }
    now.setup().validate().map_err(Error::invalid)?;
    Ok(now)
}
