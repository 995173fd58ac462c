//! The result, as data and as text.

use std::fmt;

use ncikit_predict::internal::text::{joined, paragraph, row, rows, significant, table, vector};
use serde::Serialize;

use super::cone::Cone;
use super::expectation::Expectation;
use super::figure::Picture;
use super::finding::Finding;
use super::judge::{Evidence, Judgement};
use super::lab_frame::LabFrame;
use super::layout::Layout;
use super::survey::Survey;
use super::words::Words;

/// Whether the output shows the NCI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Answer {
    Yes,
    No,
    Unclear,
}

/// What the fields show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cause {
    /// The numerical Cherenkov instability, or an alias instability of a relativistic drift.
    Nci,
    /// The step is above the solver's limit in vacuum.
    VacuumLimit,
    /// The step is above the limit as the plasma lowers it.
    PlasmaLimit,
    /// Two-stream, filamentation or the like.
    Physical,
    /// The finite-grid instability of a slow plasma.
    GridHeating,
    /// Waves on a resonance that are driven, not unstable.
    Radiation,
    /// An electrostatic field that does not grow.
    PlasmaWave,
    /// A resolved electromagnetic field.
    Light,
    /// A resolved wave, whose polarisation the dumps do not give.
    Resolved,
}

/// What the prediction rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Source {
    Deck,
    /// The scheme and the particles in the output. Its rates are estimates.
    Metadata,
    /// Only the places at which light resonates with a drift are known, and no rates.
    Resonances,
}

/// What a run's output shows.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Diagnosis {
    pub nci: Answer,
    pub reason: String,
    /// `None` if nothing stands out, or if it is not known what does.
    pub cause: Option<Cause>,
    /// The modes that grow or, in a pattern, have grown. The one that decides comes first.
    pub modes: Vec<Mode>,
    /// Present if the deck has a bunch that radiates.
    pub radiation: Option<Cone>,
    /// Present if the output is back-transformed. It has no `modes` then, and `steps` count snapshots.
    pub lab_frame: Option<LabFrame>,
    /// The output's names for the components of k, the drift first.
    pub axes: Vec<String>,
    pub prediction: Source,
    /// What the metadata does not give, and a deck would.
    pub missing: Vec<String>,
    pub path: String,
    /// The number of dumps that were analysed, and the first and last of their steps.
    pub dumps: usize,
    pub steps: Option<[u64; 2]>,
    /// The refinement level that the answer is for.
    pub level: usize,
    /// Each file or dump that was left out, and why.
    pub skipped: Vec<String>,
    pub notes: Vec<String>,
    #[serde(skip)]
    pub(super) picture: Picture,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Mode {
    /// As fractions of k_g, from 0 to 0.5.
    pub k: Vec<f64>,
    /// Γ·Δt of the amplitude. `None` if the dumps do not show the mode growing.
    pub measured_per_step: Option<f64>,
    /// How far the rate moves if a third of the fit is left off. It takes three dumps.
    pub uncertainty_per_step: Option<f64>,
    pub predicted_per_step: Option<f64>,
    /// The first and last step of the fit.
    pub fitted_steps: Option<[u64; 2]>,
}

impl Cause {
    /// Whether this is an instability, but not the NCI.
    pub(super) fn is_other_instability(self) -> bool {
        use Cause::{GridHeating, Physical, PlasmaLimit, VacuumLimit};
        matches!(self, VacuumLimit | PlasmaLimit | Physical | GridHeating)
    }
}

impl Diagnosis {
    pub(super) fn new(
        judgement: Judgement,
        survey: &Survey,
        expectation: &Expectation,
        layout: &Layout,
        picture: Picture,
    ) -> Self {
        let order = &picture.order;
        let span = |first: usize, last: usize| [first, last].map(|dump| survey.steps[dump] as u64);
        let mode = |finding: &Finding| Mode {
            k: order.iter().map(|&axis| finding.seen.k[axis]).collect(),
            measured_per_step: finding.seen.rate,
            uncertainty_per_step: finding.fit.as_ref().and_then(|fit| fit.uncertainty),
            predicted_per_step: finding.predicted,
            fitted_steps: finding
                .fit
                .as_ref()
                .map(|fit| span(*fit.dumps.start(), *fit.dumps.end())),
        };
        let words = Words {
            judgement: &judgement,
            survey,
            expectation,
            order,
        };
        let has_grown = judgement.evidence != Evidence::Absence;
        Self {
            nci: judgement.answer,
            reason: words.reason(),
            cause: judgement
                .cause
                .filter(|&cause| cause != Cause::Nci || judgement.answer == Answer::Yes),
            modes: judgement
                .findings
                .iter()
                .filter(|_| has_grown)
                .map(mode)
                .collect(),
            axes: order
                .iter()
                .map(|&axis| layout.axes[axis].name.clone())
                .collect(),
            radiation: None,
            lab_frame: None,
            prediction: expectation.source,
            missing: expectation.missing.clone(),
            path: String::new(),
            dumps: survey.steps.len(),
            steps: survey.steps.len().checked_sub(1).map(|last| span(0, last)),
            level: layout.level,
            skipped: Vec::new(),
            notes: words.notes(),
            picture,
        }
    }

    /// A cone that accounts for the short waves is the answer, unless the step or a plasma is unstable.
    pub(super) fn weigh(&mut self, cone: Option<Cone>) {
        let Some(cone) = cone else { return };
        if cone.explains(self.nci == Answer::Yes)
            && !self.cause.is_some_and(Cause::is_other_instability)
        {
            (self.nci, self.cause, self.reason) =
                (Answer::No, Some(Cause::Radiation), cone.sentence());
            self.modes.clear();
        } else {
            self.notes.push(cone.sentence());
        }
        self.radiation = Some(cone);
    }

    fn headline(&self) -> String {
        let limit = match (&self.lab_frame, self.nci) {
            (None, _) => "",
            (Some(_), Answer::No) if self.cause.is_none() => {
                " But they are back-transformed, and can hide weak waves that the simulation's frame would show."
            }
            (Some(_), _) => {
                " These snapshots are back-transformed, so k along the boost and the growth in time cannot be known."
            }
        };
        format!("{}.{limit}", self.verdict())
    }

    pub(super) fn verdict(&self) -> String {
        let is_seen = !self.modes.is_empty() || self.steps.is_none() || self.lab_frame.is_some();
        match (self.nci, self.cause) {
            (Answer::Yes, _) => format!("YES: this is {}", Cause::Nci.describe()),
            (Answer::No, Some(Cause::Radiation)) if self.radiation.is_some() => {
                "NO: this is not NCI, but the numerical Cherenkov radiation of a bunch".into()
            }
            (Answer::No, Some(cause)) if is_seen => {
                format!("NO: this is not NCI, but {}", cause.describe())
            }
            (Answer::No, _) => "NO: the fields show no NCI".into(),
            (Answer::Unclear, _) => "UNCLEAR: the output does not tell whether this is NCI".into(),
        }
    }

    fn mode_table(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cell = |rate: Option<f64>, digits| rate.map_or("-".into(), |r| significant(r, digits));
        let k = format!("k/k_g ({})", joined(&self.axes, ", "));
        let heading = [&k, "measured per step", "±", "predicted", "fitted steps"];
        let lines = self.modes.iter().map(|mode| {
            vec![
                vector(&mode.k),
                cell(mode.measured_per_step, 4),
                cell(mode.uncertainty_per_step, 1),
                cell(mode.predicted_per_step, 4),
                mode.fitted_steps
                    .map_or("-".into(), |steps| joined(steps, " to ")),
            ]
        });
        let heading = heading.map(str::to_owned).to_vec();
        table(f, &Vec::from_iter([heading].into_iter().chain(lines)))?;
        writeln!(f)
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Yes => "yes",
            Self::No => "no",
            Self::Unclear => "unclear",
        })
    }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_SKIPPED: usize = 8;
        paragraph(f, &self.headline())?;
        writeln!(f)?;
        paragraph(f, &self.reason)?;
        writeln!(f)?;
        if !self.modes.is_empty() {
            self.mode_table(f)?;
        }
        let dumps = match (self.dumps, self.steps) {
            (1, Some([one, _])) if self.lab_frame.is_some() => format!("snapshot {one}"),
            (dumps, Some([first, last])) if self.lab_frame.is_some() => {
                format!("{dumps} snapshots, {first} to {last}")
            }
            (1, Some([step, _])) => format!("the dump of step {step}"),
            (dumps, Some([first, last])) => format!("{dumps} dumps, steps {first} to {last}"),
            (_, None) => "no dump with waves".into(),
        };
        let level = match self.level {
            0 => String::new(),
            level => format!(", refinement level {level}"),
        };
        row(f, "Read", &format!("{}: {dumps}{level}", self.path))?;
        let mut skipped: Vec<String> = self.skipped.iter().take(MOST_SKIPPED).cloned().collect();
        if self.skipped.len() > MOST_SKIPPED {
            skipped.push(format!("and {} more", self.skipped.len() - MOST_SKIPPED));
        }
        rows(f, "Skipped", &skipped)?;
        if !self.missing.is_empty() {
            let missing = joined(&self.missing, "; ");
            let text = format!("The metadata does not give {missing}. --deck DECK supplies them.");
            row(f, "Missing", &text)?;
        }
        rows(f, "Notes", &self.notes)?;
        if self.nci == Answer::Yes {
            row(f, "Next", "`ncikit advise DECK` finds the cheapest cure.")?;
        }
        Ok(())
    }
}
