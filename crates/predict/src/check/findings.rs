//! The parts of a check's answer.

use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use crate::harm::Harm;
use crate::radiation::Radiation;
use crate::{Error, Result};

/// Verdicts are ordered from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// Under 1 e-folding.
    Stable,
    /// From 1 to 5 e-foldings.
    Marginal,
    /// Above 5 e-foldings.
    Unstable,
}

impl Verdict {
    pub(crate) const MARGINAL_EFOLDS: f64 = 1.0;
    pub(crate) const UNSTABLE_EFOLDS: f64 = 5.0;

    /// The verdict on so many e-foldings of the amplitude.
    pub fn of(efolds: f64) -> Self {
        if efolds < Self::MARGINAL_EFOLDS {
            Self::Stable
        } else if efolds <= Self::UNSTABLE_EFOLDS {
            Self::Marginal
        } else {
            Self::Unstable
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Stable => "stable",
            Self::Marginal => "marginal",
            Self::Unstable => "unstable",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Verdict {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let all = [Self::Stable, Self::Marginal, Self::Unstable];
        let found = all.into_iter().find(|verdict| verdict.name() == name);
        found.ok_or_else(|| Error::invalid("a verdict is stable, marginal or unstable"))
    }
}

/// What a verdict is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cause {
    /// The numerical Cherenkov and alias instabilities.
    Nci,
    /// A step above a limit, in vacuum or as the plasma lowers it.
    Step,
    /// The local transforms of PSATD: see [`Check::boxes`](super::Check::boxes).
    Boxes,
}

/// The beam mode ω + μ·ω_g = (k₁ + ν₁·k_g)·v, where ω_g = 2π/Δt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Beam {
    /// The alias in time, μ.
    pub mu: i64,
    /// The alias along the drift, ν₁.
    pub nu: i64,
}

/// A maximum of the NCI growth rate. Without growth its rates are zero, and it has no `k` or `beam`.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Peak {
    pub growth_per_step: f64,
    pub growth_rate: f64,
    pub k: Option<Vec<f64>>,
    pub beam: Option<Beam>,
    /// Whether a light mode meets the beam mode here, as against growth off resonance.
    pub resonant: bool,
}

/// The steps at the fastest mode's rate that give the e-foldings.
#[derive(Clone, Copy, Debug, Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Exposure {
    pub steps: f64,
    pub basis: Basis,
    /// Whether the e-foldings are an estimate, because the box is not periodic along the drift.
    pub estimate: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Basis {
    WholeRun,
    /// The waves gain until they, or the plasma that feeds them, leave the box.
    Transit,
    /// The option `exposure`.
    Given,
    /// The deck sets no end, and neither has the growth.
    StandIn,
    /// The box oscillates: its waves run against the plasma, or come back from the ends.
    Feedback,
    /// The run, less the time for which drifting plasma is frozen or not yet injected.
    LateStart,
}

/// Growth that is not NCI.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Other {
    pub kind: OtherKind,
    pub growth_per_step: f64,
    /// Over the whole run for a step that is too long, and otherwise over the exposure.
    pub efolds: f64,
    pub k: Vec<f64>,
    /// For a step that is too long: the largest that is not, with the plasma, in the deck's units.
    pub largest_stable_step: Option<f64>,
    /// `None` if the deck has one plasma on one level.
    pub place: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OtherKind {
    /// The step is above the solver's limit in vacuum.
    VacuumLimit,
    /// The step is above the limit as the plasma lowers it.
    PlasmaLimit,
    /// Two-stream or filamentation.
    Physical,
}

impl OtherKind {
    pub(crate) fn is_step_limit(self) -> bool {
        self != Self::Physical
    }
}

/// The answer for the run lengthened until the box has passed all of its plasma.
#[derive(Clone, Debug, Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Crossing {
    pub steps: u64,
    pub verdict: Verdict,
    /// As [`Check::cause`](super::Check::cause).
    #[serde(default)]
    pub cause: Option<Cause>,
    pub growth_per_step: f64,
    pub efolds: f64,
    pub efolds_whole_run: f64,
    pub exposure: Exposure,
    pub place: Option<String>,
    /// `None` only in an answer that an earlier release stored.
    #[serde(default)]
    pub harm: Option<Harm>,
    #[serde(default)]
    pub radiation: Vec<Radiation>,
}

/// A next step, with the command that takes it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Suggestion {
    pub why: String,
    pub command: String,
}

#[cfg(test)]
mod tests {
    use super::Verdict::{self, *};

    #[test]
    fn marginal_runs_from_one_efolding_to_five_with_both_ends() {
        let verdicts = [0.0, 0.999, 1.0, 5.0, 5.001, f64::NAN].map(Verdict::of);
        assert_eq!(
            verdicts,
            [Stable, Stable, Marginal, Marginal, Unstable, Unstable]
        );
    }
}
