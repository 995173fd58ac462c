//! A verification, in words.

use std::fmt;

use ncikit_deck::Problem;
use ncikit_predict::check::Verdict;
use ncikit_predict::internal::text::{joined, paragraph, row, rows, significant, table};
use ncikit_predict::internal::{Assessment, ModelMethods, hidden_by_the_plane};

use super::judge::TOLERANCE;
use super::{Mode, Verification};

impl Verification {
    /// A mode's k as fractions, such as `7/16, 2/8`.
    pub(super) fn name(&self, mode: &Mode) -> String {
        let fractions = mode.k.iter().zip(&self.cells);
        joined(
            fractions.map(|(k, &cells)| format!("{}/{cells}", (k * cells as f64).round())),
            ", ",
        )
    }

    pub(super) fn headline(&self) -> String {
        let differences = self
            .modes
            .iter()
            .filter(|mode| mode.resolved)
            .map(|mode| mode.difference().abs());
        let bound = significant(self.bound(), 2);
        match differences.reduce(f64::max) {
            _ if self.inconclusive && self.is_above_cylinders_limit => "INCONCLUSIVE: the step is above the cylinder's limit, which the engine's plane cannot show".into(),
            _ if self.inconclusive && self.lacks_control => "INCONCLUSIVE: this run cannot tell the plasma from a cold one without a field, which is unstable".into(),
            _ if self.inconclusive && self.has_seams && let Some(effort) = self.effort_for_peak => format!(
                "INCONCLUSIVE: no run of whole boxes that resolves the predicted growth fits the budget. It takes --effort {}", significant(effort, 2)),
            _ if self.inconclusive && let Some(effort) = self.effort_for_peak => format!(
                "INCONCLUSIVE: no box that holds the predicted peak fits the budget. It takes --effort {}", significant(effort, 2)),
            _ if self.inconclusive && self.beam_growth_per_step > self.fastest() => format!(
                "INCONCLUSIVE: too few particles for so slow a growth, which this run only bounds by {bound} per step"
            ),
            _ if self.inconclusive => format!(
                "INCONCLUSIVE: too short a run, which only bounds growth by {bound} per step"
            ),
            _ if !self.agrees => "the engine DISAGREES with the prediction".into(),
            Some(worst) => format!(
                "the engine agrees with the prediction, within {}%",
                significant((100.0 * worst).max(0.01), 2)
            ),
            None if self.chosen => {
                format!("the engine agrees: no chosen mode grows faster than {bound} per step")
            }
            None => format!("the engine agrees: nothing grows faster than {bound} per step"),
        }
    }

    /// The greatest predicted growth per step among the listed modes.
    fn fastest(&self) -> f64 {
        let predicted = self.modes.iter().map(|mode| mode.predicted_per_step);
        predicted.fold(0.0, f64::max)
    }

    /// A sentence, if the run has shown that heat or field stop the cold plasma's growth.
    fn stopped_growth(&self) -> Option<String> {
        let is_bound = self.agrees && !self.modes.iter().any(|mode| mode.resolved);
        let cold = self
            .modes
            .iter()
            .filter_map(|mode| Some((mode, mode.cold_per_step?)));
        let (mode, cold) = cold.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let bound = mode.measured_per_step.max(self.resolution_per_step);
        (is_bound && cold > bound).then(|| {
            format!(
                "Cold and without a field, the mode {} would grow by {} per step. Here it grows by {} at most.",
                self.name(mode),
                significant(cold, 3),
                significant(bound, 2)
            )
        })
    }

    fn has_faster_other_growth(&self) -> bool {
        self.fastest() > 1.1 * self.peak_per_step
            && !self.is_of_boxes
            && !self.modes.iter().any(|mode| mode.is_above_peak)
    }

    /// The growth per step that no listed mode passes, in a run that agrees and resolves none. A
    /// harmonic of stronger modes may pass the resolution.
    fn bound(&self) -> f64 {
        let measured = self.modes.iter().map(|mode| mode.measured_per_step);
        measured.fold(self.fastest() + self.resolution_per_step, f64::max)
    }
}

impl Mode {
    /// As a share of the predicted rate.
    fn difference(&self) -> f64 {
        self.measured_per_step / self.predicted_per_step - 1.0
    }

    fn remark(&self, beam_growth: f64) -> String {
        let difference = format!(
            "{:+.1}% ± {:.1}%",
            // Adding zero turns −0 into +0.
            (1000.0 * self.difference()).round() / 10.0 + 0.0,
            100.0 * self.uncertainty_per_step / self.predicted_per_step
        );
        match (self.resolved, self.agrees) {
            _ if self.is_above_peak => "faster than the predicted peak".into(),
            (true, true) => difference,
            (true, false) => difference + ", too far",
            (false, true)
                if self.measured_per_step
                    > (1.0 + TOLERANCE) * self.predicted_per_step + self.uncertainty_per_step =>
            {
                if beam_growth > self.predicted_per_step {
                    "may be the beams' own".into()
                } else {
                    "may be a harmonic of stronger modes".into()
                }
            }
            (false, true) => "within the bound".into(),
            (false, false) => "grows too fast".into(),
        }
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        paragraph(f, &format!("{}: {}.", self.deck, self.headline()))?;
        writeln!(f)?;
        let mut heading = [
            "k/k_g",
            "predicted per step",
            "measured per step",
            "difference",
        ]
        .map(String::from)
        .to_vec();
        heading.extend(self.is_kinetic.then(|| "cold, no field".into()));
        let mut lines = vec![heading];
        lines.extend(self.modes.iter().map(|mode| {
            let mut line = vec![
                self.name(mode),
                significant(mode.predicted_per_step, 4),
                significant(mode.measured_per_step, 4),
                mode.remark(self.beam_growth_per_step),
            ];
            line.extend(mode.cold_per_step.map(|cold| significant(cold, 4)));
            line
        }));
        table(f, &lines)?;
        writeln!(f)?;
        let nci = if self.peak_per_step > 0.0 {
            let what = if self.is_of_boxes {
                "growth at the seams"
            } else {
                "NCI"
            };
            format!(
                "{what} peaks at {} per step",
                significant(self.peak_per_step, 4)
            )
        } else {
            "there is no NCI".into()
        };
        let verdict = if self.has_faster_other_growth() {
            format!(
                "{}, with faster growth of another kind than NCI",
                self.verdict
            )
        } else {
            self.verdict.to_string()
        };
        row(
            f,
            "Theory",
            &format!("{verdict}; {nci} ({} model)", self.model),
        )?;
        rows(f, "Plasma", self.place.as_slice())?;
        let run = format!(
            "{} cells, {} particles, {}; {} steps, fitted from step {}; {} s",
            joined(&self.cells, " × "),
            self.particles,
            self.precision,
            self.steps,
            self.fitted_from_step,
            significant(self.seconds, 2)
        );
        row(f, "Run", &run)?;
        rows(f, "Notes", &self.notes)
    }
}

/// What the run leaves out, and what it could not show.
pub(super) fn notes(
    verification: &Verification,
    problem: &Problem,
    worst: &Assessment,
) -> Vec<String> {
    let mut notes = Vec::from_iter(hidden_by_the_plane(&worst.place.setup));
    let (peak, fastest) = (verification.peak_per_step, verification.fastest());
    if !verification.modes.iter().any(|mode| mode.resolved) {
        if fastest > 0.0 {
            notes.push(format!(
                "The predicted growth, {} per step, is too slow to measure in this run, which only bounds it. A larger --effort or --steps looks longer.",
                significant(fastest, 3)
            ));
        }
        if verification.beam_growth_per_step > 0.0 {
            notes.push(format!(
                "The warm plasma is a set of beams, which may grow by {} per step of their own. A larger --effort gives more beams, and slows that.",
                significant(verification.beam_growth_per_step, 2)
            ));
        }
        let allowed = verification.bound() * worst.exposure.steps;
        if verification.agrees || verification.inconclusive {
            notes.push(format!(
                "That bound allows {} e-foldings in the deck's exposure of {} steps, on {}.",
                significant(allowed, 2),
                significant(worst.exposure.steps, 3),
                if verification.chosen {
                    "the chosen modes"
                } else {
                    "this box's modes"
                }
            ));
        }
    } else if verification.verdict == Verdict::Stable && peak > 0.0 {
        notes.push(format!(
            "The deck is stable because its own modes gain only {} e-foldings in its exposure of {} steps.",
            significant(worst.efolds(), 2),
            significant(worst.exposure.steps, 3)
        ));
    }
    if verification.has_faster_other_growth() {
        notes.push("The fastest of these modes is not NCI. `ncikit check` names its kind.".into());
    } else if verification.is_of_boxes && fastest > 1.1 * peak {
        notes.push("This grid has other boxes in a row than the deck, and so a faster mode of its own. --cells with the deck's cells tests the deck's rate.".into());
    } else if fastest < 0.7 * peak {
        notes.push(format!(
            "The predicted peak, {} per step, is not among the modes that are listed.",
            significant(peak, 3)
        ));
    }
    notes.extend(verification.stopped_growth());
    notes.extend(problem.notes.iter().cloned());
    notes.extend(verification.model.caveats(problem));
    notes
}
