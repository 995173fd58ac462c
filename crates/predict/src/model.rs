//! Which dispersion relation a job solves.

use std::fmt;
use std::str::FromStr;

use ncikit_deck::Problem;
use ncikit_setup::Setup;
use ncikit_theory::Relation;
use serde::Serialize;

use crate::error::{Error, ErrorKind, Result};
use crate::kinetic::{self, Departures};
use crate::off_axis::off_axis_note;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Model {
    /// The linearised PIC step, as a code really takes it, with each species' distribution and the
    /// background field.
    #[default]
    Exact,
    /// The tensor ε as printed in Xu et al. 2013, with the paper's cut sums.
    Paper,
    /// The paper's cubic, which holds near a resonance.
    Cubic,
    /// The paper's closed form, which holds on a resonance.
    Closed,
    /// As `Exact`, for the same plasma without its heat and its background field.
    Cold,
}

/// The model and the length of its sums. Start from the default, and set what you need.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModelOptions {
    pub model: Model,
    /// Keeps the aliases |ν₁| ≤ N along the drift. The default is as many as the result needs.
    pub aliases: Option<usize>,
    /// For [`Model::Paper`]: keeps the time aliases |μ| ≤ N. The default is the paper's 1. The cubic
    /// and the closed form take it too, and by default keep every μ.
    pub time_aliases: Option<usize>,
    /// For [`Model::Paper`]: keeps the aliases |ν⊥| ≤ N across the drift. The default is the
    /// paper's 0.
    pub transverse_aliases: Option<usize>,
}

impl Model {
    pub const ALL: &[Self] = &[
        Self::Exact,
        Self::Cold,
        Self::Paper,
        Self::Cubic,
        Self::Closed,
    ];

    /// As `--model` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Cold => "cold",
            Self::Paper => "paper",
            Self::Cubic => "cubic",
            Self::Closed => "closed",
        }
    }

    /// The sentences that go beside a result of an approximate model.
    pub(crate) fn caveats(self, problem: &Problem) -> Vec<String> {
        let what = match self {
            Self::Exact => return Vec::new(),
            Self::Cold => "that of a cold plasma with no background field",
            Self::Paper => {
                "the paper's tensor, which approximates the deposit and cuts the alias sums"
            }
            Self::Cubic => "the paper's cubic, an approximation that holds near a resonance only",
            Self::Closed => {
                "the paper's closed form, an approximation that holds on a resonance only"
            }
        };
        let mut setups = problem.places.iter().map(|place| &place.setup);
        let off_axis = setups.find_map(|setup| off_axis_note(setup, problem.axes[0].name));
        let left_out = Departures::of(problem.setup()).heat_and_field();
        let left_out = left_out.filter(|_| self != Self::Cold);
        let left_out = left_out.map(|what| format!(" It leaves out {what}."));
        let model = format!("The model is {what}.{}", left_out.unwrap_or_default());
        [model].into_iter().chain(off_axis).collect()
    }
}

impl FromStr for Model {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.iter().find(|model| model.name() == name);
        found.copied().ok_or_else(|| {
            let names = crate::text::joined(Self::ALL, ", ");
            Error::invalid(format_args!("unknown model `{name}`: use {names}"))
        })
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl ModelOptions {
    /// As `time_aliases` or `transverse_aliases`: the whole sum, in closed form.
    pub const ALL: usize = ncikit_theory::Options::ALL;

    pub(crate) fn relation(&self, setup: &Setup) -> Result<Relation> {
        let options = ncikit_theory::Options {
            model: match self.model {
                Model::Exact => ncikit_theory::Model::Exact,
                Model::Cold => ncikit_theory::Model::Cold,
                Model::Paper => ncikit_theory::Model::Paper,
                Model::Cubic => ncikit_theory::Model::Cubic,
                Model::Closed => ncikit_theory::Model::Closed,
            },
            aliases: self.aliases,
            time_aliases: self.time_aliases,
            transverse_aliases: self.transverse_aliases,
            ..Default::default()
        };
        Relation::new(setup, options).map_err(|cause| Error::new(ErrorKind::Unsupported, cause))
    }

    /// The approximations behind a result for the deck's first plasma alone.
    pub(crate) fn notes(&self, problem: &Problem, relation: &Relation) -> Vec<String> {
        let label = &problem.places[0].label;
        let place = (!label.is_empty()).then(|| format!("This is for {label}."));
        let too_long = crate::check::limit::hidden_by_the_plane(problem.setup());
        let stand_ins = kinetic::stand_ins(problem.setup(), &relation.approximations());
        let notes = too_long
            .into_iter()
            .chain(stand_ins)
            .chain(place)
            .chain(problem.notes.iter().cloned());
        notes
            .chain(self.model.caveats(problem))
            .chain(unresolved(relation.unresolved()))
            .collect()
    }
}

/// The warning that goes beside a result if the root finder could not account for every root.
pub fn unresolved(wavenumbers: u64) -> Option<String> {
    (wavenumbers > 0).then(|| {
        format!("At {wavenumbers} wavenumbers not every root was found, so the growth may be higher than this.")
    })
}

/// Γ/ωp from Γ·Δt. It is infinite for growth in vacuum.
pub fn growth_rate(setup: &Setup, growth_per_step: f64) -> f64 {
    if growth_per_step == 0.0 {
        0.0
    } else {
        growth_per_step / (setup.dt * setup.plasma_frequency())
    }
}

/// "0.0101 per step (0.159 ωp)".
pub fn describe_growth(growth_per_step: f64, growth_rate: f64) -> String {
    let per_step = format!("{} per step", crate::text::significant(growth_per_step, 4));
    if growth_rate.is_finite() {
        format!(
            "{per_step} ({} ωp)",
            crate::text::significant(growth_rate, 4)
        )
    } else {
        per_step
    }
}
