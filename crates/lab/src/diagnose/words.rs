//! The reason for an answer, and the notes beside it.

use ncikit_predict::internal::is_slow;
use ncikit_predict::internal::text::{significant, vector};

use super::expectation::Expectation;
use super::finding::Finding;
use super::judge::{Evidence, Judgement};
use super::scales::{EXPLAINED_SHARE, LEAST_GAIN, OBVIOUS_GAIN};
use super::survey::Survey;
use super::{Answer, Cause, Source};

/// A measured rate under this share of the deck's gets a note.
const NOTABLY_SLOWER: f64 = 0.9;
/// Fewer e-foldings than this are not quoted.
const NEGLIGIBLE_GAIN: f64 = 0.05;

pub(super) struct Words<'a> {
    pub judgement: &'a Judgement<'a>,
    pub survey: &'a Survey,
    pub expectation: &'a Expectation,
    /// The layout's axes, as they are reported.
    pub order: &'a [usize],
}

impl Cause {
    /// A noun phrase.
    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::Nci => "the numerical Cherenkov instability",
            Self::VacuumLimit => "a time step above the Courant limit",
            Self::PlasmaLimit => "a time step above the limit as the plasma lowers it",
            Self::Physical => "a physical instability, such as two-stream or filamentation",
            Self::GridHeating => "the finite-grid instability of a slow plasma (grid heating)",
            Self::Radiation => {
                "numerical Cherenkov radiation, as from a bunch faster than the grid's light"
            }
            Self::PlasmaWave => "an electrostatic field, such as a plasma wave's",
            Self::Light => "a well-resolved electromagnetic field, such as a laser's",
            Self::Resolved => "a wave that is too long for the NCI",
        }
    }
}

impl Words<'_> {
    fn place(&self, finding: &Finding) -> String {
        let k: Vec<f64> = self
            .order
            .iter()
            .map(|&axis| finding.seen.k[axis])
            .collect();
        format!("k/k_g = {}", vector(&k))
    }

    pub fn reason(&self) -> String {
        let (judgement, steps) = (self.judgement, &self.survey.steps);
        let preface = match steps.len() {
            _ if judgement.contradicts_deck => {
                "The deck and the output disagree, so check that this is the run's own deck. It \
                 predicts no such growth, but taken alone the output shows NCI. "
            }
            1 => "With a single dump of the waves, this is judged by the pattern alone. ",
            _ => "",
        };
        let reason = match (judgement.evidence, judgement.findings.first()) {
            (Evidence::Growth, Some(finding)) => self.growth(finding),
            (Evidence::Pattern, Some(finding)) => self.pattern(finding),
            (Evidence::Missed, _) => format!(
                "No band of the NCI stands out, but theory gives it {} e-foldings by step {}, the \
                 first dump. It may have saturated and blurred by then; earlier dumps would tell.",
                significant(
                    self.expectation.efolds(self.expectation.peak(), steps[0]),
                    2
                ),
                steps[0],
            ),
            (Evidence::Coarsened, _) => {
                "The output is coarser than the deck's grid, so it lacks the \
                short waves in which the NCI grows. Write the fields at full resolution."
                    .into()
            }
            (Evidence::Nothing, _) => match (self.survey.overflow, judgement.cause) {
                (Some(step), Some(_)) => {
                    format!(
                        "The fields have overflowed by step {step}.{}",
                        self.excess()
                    )
                }
                (Some(step), None) => format!(
                    "The fields have overflowed by step {step}, and no earlier dump shows a wave."
                ),
                (None, _) => "The fields are zero or uniform in every dump.".into(),
            },
            (_, strongest) => self.absence(strongest),
        };
        format!("{preface}{reason}")
    }

    fn growth(&self, finding: &Finding) -> String {
        let (rate, steps) = (finding.seen.rate.unwrap_or(0.0), &self.survey.steps);
        let dumps = finding.fit.as_ref().map_or(0..=0, |fit| fit.dumps.clone());
        let (from, to) = (steps[*dumps.start()], steps[*dumps.end()]);
        let seen = format!(
            "The mode at {} grows by {} per step, fitted over {} e-foldings from step {from} to {to}.",
            self.place(finding),
            significant(rate, 3),
            significant(rate * (to - from), 2),
        );
        let theory = finding
            .predicted
            .filter(|&predicted| predicted >= EXPLAINED_SHARE * rate);
        let meaning = match (finding.cause, theory) {
            (Some(cause), Some(predicted)) => format!(
                "There {} predicts {} per step, from {}.",
                self.theory(),
                significant(predicted, 3),
                cause.describe()
            ),
            (Some(Cause::Nci), None) if self.expectation.is_one_stream => {
                "The plasma is a single relativistic stream, which has no physical instability."
                    .into()
            }
            (Some(Cause::Nci), None) => format!("It {}.", self.on_band()),
            (Some(cause), None) => {
                format!(
                    "Its place and polarisation are those of {}.",
                    cause.describe()
                )
            }
            (None, _) if self.expectation.source == Source::Deck => format!(
                "The deck predicts only {} per step there, so the run has something that the \
                 theory lacks.",
                significant(finding.predicted.unwrap_or(0.0), 2)
            ),
            (None, _) => "Its place does not tell the NCI from other causes.".into(),
        };
        format!("{seen} {meaning}{}", self.excess())
    }

    fn theory(&self) -> &'static str {
        match self.expectation.source {
            Source::Deck => "the deck",
            _ => "the scheme in the metadata",
        }
    }

    fn on_band(&self) -> String {
        let drift = match self.expectation.drifts {
            Some(_) => "the plasma's drift",
            None => "a relativistic drift",
        };
        format!("lies on a band where {drift} makes the grid's light resonate")
    }

    fn pattern(&self, finding: &Finding) -> String {
        let contrast = f64::from(finding.track.samples[finding.dump].contrast).exp();
        let seen = format!(
            "At step {} the mode at {} has {} times the amplitude of the background.",
            finding.seen.step,
            self.place(finding),
            significant(contrast, 2)
        );
        let efolds = finding
            .predicted
            .map(|rate| self.expectation.efolds(rate, finding.seen.step));
        let meaning = match (finding.cause, efolds.filter(|&efolds| efolds >= LEAST_GAIN)) {
            _ if self.judgement.answer == Answer::Unclear => {
                "It is as short as the NCI's waves, but no band is clear. A series of earlier \
                 dumps would tell."
                    .into()
            }
            (Some(Cause::Radiation), _) => format!(
                "It {}, but it is driven there, as by a bunch, and does not grow exponentially.",
                self.on_band()
            ),
            (Some(cause), Some(efolds)) => format!(
                "There {} predicts {} e-foldings by then, from {}.",
                self.theory(),
                significant(efolds, 2),
                cause.describe()
            ),
            (Some(Cause::Nci), None) => format!("It {}.", self.on_band()),
            (cause, _) => format!(
                "Its place is that of {}.",
                cause.map_or("", Cause::describe)
            ),
        };
        let unseen = if self.judgement.answer == Answer::Yes && self.survey.steps.len() > 1 {
            " The dumps do not catch it growing: it has saturated, or leaves the box as fast as it \
             grows."
        } else {
            ""
        };
        format!("{seen} {meaning}{unseen}{}", self.excess())
    }

    fn absence(&self, strongest: Option<&Finding>) -> String {
        let seen = match &self.survey.steps[..] {
            [first, .., last] => format!(
                "From step {first} to {last}, no mode grows as the NCI does, and none of its bands \
                 stands out."
            ),
            _ => "No band of the NCI stands out.".into(),
        };
        match strongest.and_then(|finding| Some((finding, finding.cause?))) {
            Some((finding, cause)) if cause != Cause::Nci => format!(
                "{seen} The strongest mode, at {}, looks like {}.",
                self.place(finding),
                cause.describe()
            ),
            _ => seen,
        }
    }

    /// How far the step is above the limit, where that is the cause.
    fn excess(&self) -> String {
        let light = self.expectation.light.first();
        let light = light.filter(|_| self.judgement.cause == Some(Cause::VacuumLimit));
        let sentence = light.and_then(crate::experiment::step_too_long);
        sentence.map_or(String::new(), |sentence| format!(" {sentence}"))
    }

    pub fn notes(&self) -> Vec<String> {
        let (judgement, expectation, steps) =
            (self.judgement, self.expectation, &self.survey.steps);
        let mut notes = Vec::new();
        if let Some((other, cause)) = judgement.beside.as_ref().and_then(|f| Some((f, f.cause?))) {
            notes.push(format!(
                "The mode at {} grows too, by {} per step, from {}.",
                self.place(other),
                significant(other.seen.rate.unwrap_or(0.0), 3),
                cause.describe()
            ));
        }
        if let Some(step) = self.survey.overflow.filter(|_| !steps.is_empty()) {
            notes.push(format!(
                "The fields have overflowed by step {step}; such dumps are left out."
            ));
        }
        let light = expectation
            .light
            .first()
            .filter(|_| expectation.source == Source::Deck);
        if judgement.cause != Some(Cause::VacuumLimit) {
            notes.extend(light.and_then(crate::experiment::step_too_long));
        }
        let first = judgement.findings.first();
        if let Some(fit) = first.and_then(|finding| finding.fit.as_ref()) {
            let ratio = first
                .and_then(|finding| finding.predicted)
                .map(|rate| fit.rate / rate);
            if fit.uncertainty.is_none() {
                let note = "The rate rests on two dumps. If noise hides the mode in the first, or \
                            it has saturated in the second, the true rate is higher.";
                notes.push(note.into());
            } else if ratio.is_some_and(|ratio| ratio < NOTABLY_SLOWER)
                && expectation.source == Source::Deck
            {
                let why = if expectation.is_exact {
                    "The theory is for the plasma as it starts, and for a mode alone. The heat that it \
                     gains, the noise and saturation lower the measured rate."
                } else {
                    "The prediction is the most that the plasma allows. A wave that leaves the box, \
                     or the densest plasma, grows less."
                };
                notes.push(why.into());
            }
        }
        if let (Evidence::Absence, Source::Deck, Some(&last)) =
            (judgement.evidence, expectation.source, steps.last())
        {
            let efolds = expectation.efolds(expectation.peak(), last);
            let remark = match efolds {
                OBVIOUS_GAIN.. if expectation.theories.iter().all(|own| is_slow(&own.setup)) => {
                    " of the finite-grid instability. That saturates near the noise and goes on \
                     heating, so the fields can hide it: look at the particles' temperature"
                }
                OBVIOUS_GAIN.. => {
                    ", which the output does not bear out: the plasma may have heated, or nothing seeds it"
                }
                _ => ", too few to show; `ncikit check` judges the whole run",
            };
            notes.push(match efolds {
                ..NEGLIGIBLE_GAIN => {
                    format!("The deck predicts no NCI to speak of by step {last}.")
                }
                _ => format!(
                    "The deck predicts at most {} e-foldings by step {last}{remark}.",
                    significant(efolds, 2)
                ),
            });
        }
        notes
    }
}
