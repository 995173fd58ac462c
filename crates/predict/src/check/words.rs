//! A check's answer in sentences, for the terminal and the report alike.

use std::fmt;

use ncikit_setup::Drift;

use super::{Basis, Beam, Cause, Check, Level, Other, OtherKind, Verdict, caveats, look_alikes};
use crate::Model;
use crate::kinetic::{debye_length_in_cells, is_finite_grid};
use crate::model::describe_growth;
use crate::radiation::Emitter;
use crate::text::{joined, paragraph, row, rows, significant, vector};

/// Physical growth by less than this is left out of the headline.
const UNSEEN_EFOLDS: f64 = 0.1;

impl Check {
    /// The verdict with its size, and whatever else must not be missed.
    pub(super) fn headline(&self) -> String {
        let (limits, physical): (Vec<_>, Vec<_>) = self
            .other
            .iter()
            .partition(|other| other.kind.is_step_limit());
        let phrase = |other: &&Other| {
            let efolds = significant(other.efolds, 3);
            format!("{} ({efolds} e-foldings)", other.kind.phrase())
        };
        let verdict = self.verdict.name().to_uppercase();
        let mut besides = Vec::new();
        let headline = if let Some(efolds) = self.unresolved_efolds {
            format!(
                "UNRESOLVED: {}, but in {} steps growth too slow to be seen could reach {} e-foldings.",
                self.nci_phrase(),
                significant(self.exposure.steps, 3),
                significant(efolds, 2),
            )
        } else if limits.is_empty() {
            format!("{verdict}: {}.", self.nci_phrase())
        } else {
            besides
                .extend((Verdict::of(self.efolds) != Verdict::Stable).then(|| self.nci_phrase()));
            format!(
                "{verdict}: {}.",
                joined(limits.iter().map(phrase), ", and ")
            )
        };
        let crossing = self.full_crossing.iter();
        besides.extend(
            crossing
                .filter(|crossing| crossing.verdict != self.verdict)
                .map(|crossing| {
                    format!(
                        "the full crossing of the plasma is {}",
                        crossing.verdict.name().to_uppercase()
                    )
                }),
        );
        let shows = |other: &&&Other| other.efolds >= UNSEEN_EFOLDS;
        besides.extend(physical.iter().filter(shows).map(phrase));
        let headline = headline + self.doubt().as_deref().unwrap_or("");
        let headline = match self.harm_matters() {
            Some(steps) => format!("{headline} {}", self.harm.headline(steps)),
            None => headline,
        };
        let headline = match self.verdict {
            _ if besides.is_empty() => headline,
            Verdict::Stable => format!("{headline} But {}.", besides.join(", and ")),
            _ => format!("{headline} Also, {}.", besides.join(", and ")),
        };
        joined([headline].into_iter().chain(self.bunch_headline()), " ")
    }

    fn bunch_headline(&self) -> Vec<String> {
        let (worst, unit) = (Emitter::worst(&self.worst.bunches), self.worst.length_unit);
        let worst = worst.filter(|_| self.cause != Some(Cause::Step));
        let later = self.full_crossing.iter().flat_map(|full| &full.radiation);
        let later = later.fold(Level::None, |level, one| level.worse(one.level));
        let is_worse = |bunch: &&Emitter| later.worse(bunch.answer.level) != bunch.answer.level;
        let later = worst.filter(is_worse).map(|_| match later {
            Level::Ruins => "Over the full crossing it RUINS it.".to_owned(),
            _ => "Over the full crossing the harm is visible.".to_owned(),
        });
        let own = worst.map(|bunch| bunch.headline(unit));
        [own, later, self.worst.unknown_bunch.clone()]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The steps that the harm is for, unless no NCI grows or the step is the greater fault.
    fn harm_matters(&self) -> Option<f64> {
        let steps = match (self.exposure.basis, self.setup.steps) {
            (Basis::Given, _) | (_, None) => self.exposure.steps,
            (_, Some(steps)) => steps as f64,
        };
        (self.cause == Some(Cause::Nci) && self.efolds > 0.0 && !self.worst.is_bunch)
            .then_some(steps)
    }

    fn lattice(&self) -> Option<String> {
        let (without, setup) = (self.without_lattice_per_step?, &self.worst.setup);
        let sites = joined(&setup.main_species()?.per_cell[..setup.dims()], " × ");
        let fluid = match without {
            0.0 => "does not grow".into(),
            _ => format!("grows by {} per step", significant(without, 3)),
        };
        Some(format!(
            "The answer is for the lattice of {sites} particles per cell, which couples the aliases. A continuous plasma {fluid}, and more particles come nearer to that."
        ))
    }

    /// What the model cannot know, if that could change the verdict.
    fn doubt(&self) -> Option<String> {
        let share = self.worst.uncertainty.min(1.0);
        let [least, most] = [1.0 - share, 1.0 + share].map(|factor| factor * self.efolds);
        match self.cause {
            Some(Cause::Step) => None,
            _ if let Some(doubt) = &self.worst.doubt_of_boxes => Some(format!(" {doubt}")),
            _ if self.worst.is_unsteady => Some(
                " That holds only at the start, since the drift is not steady in the background field."
                    .into(),
            ),
            _ if self.worst.has_wall_mode => Some(
                " It may be more at the conducting end, where a plasma that the step barely resolves has a wave that ncikit cannot predict."
                    .into(),
            ),
            _ => (Verdict::of(least) != Verdict::of(most) && share > caveats::NOTABLE).then(|| {
                let (least, most) = (significant(least, 2), significant(most, 2));
                format!(" It could be from {least} to {most}.")
            }),
        }
    }

    fn is_finite_grid(&self) -> bool {
        matches!(self.model, Model::Exact | Model::Cold)
            && is_finite_grid(&self.worst.setup, self.worst.resonant)
    }

    fn is_warm(&self) -> bool {
        self.model == Model::Exact && self.worst.departures.heat
    }

    fn effect(&self) -> Option<String> {
        let cold = self.cold_per_step?;
        let effect = self.worst.departures.effect(self.growth_per_step, cold)?;
        let efolds = cold * self.exposure.steps;
        let verdict = Verdict::of(efolds);
        Some(if verdict == Verdict::of(self.efolds) || cold == 0.0 {
            effect
        } else {
            let efolds = significant(efolds, 3);
            format!("{effect} That would be {verdict}, with {efolds} e-foldings.")
        })
    }

    fn nci_phrase(&self) -> String {
        if self.growth_per_step == 0.0 {
            return "no NCI mode grows".into();
        }
        let what = if self.boxes.is_some() {
            "the error at the seams between boxes"
        } else if self.is_finite_grid() {
            "the finite-grid instability"
        } else {
            "NCI"
        };
        let efolds = significant(self.efolds, 3);
        match (self.exposure.basis, self.setup.steps) {
            (Basis::Transit, _) if self.worst.is_bunch => {
                let efolds = if self.efolds < 0.01 {
                    "under 0.01"
                } else {
                    &efolds
                };
                format!("{what} grows by {efolds} e-foldings as it slips through the bunch")
            }
            (Basis::Transit, _) => {
                let grid = self.boxes.as_ref().map_or("box", |_| "grid");
                format!("{what} grows by {efolds} e-foldings before it leaves the {grid}")
            }
            (Basis::Feedback | Basis::WholeRun, Some(steps)) => {
                format!(
                    "{what} grows by {efolds} e-foldings in {} steps",
                    significant(steps as f64, 3)
                )
            }
            _ => format!(
                "{what} grows by {efolds} e-foldings in {} steps",
                significant(self.exposure.steps, 3)
            ),
        }
    }

    /// The body of the answer: each label with its paragraphs, of which there may be none.
    pub(super) fn explanation(&self) -> Vec<(&'static str, Vec<String>)> {
        let exposure = caveats::exposure(self);
        let bunches = self.worst.bunches.iter();
        let bunches: Vec<_> = bunches
            .map(|one| one.paragraph(self.worst.length_unit))
            .collect();
        let warnings = self.warnings.iter().filter(|&one| {
            !bunches.contains(one)
                && (self.cause == Some(Cause::Step)
                    || self.worst.doubt_of_boxes.as_ref() != Some(one))
        });
        let is_said = |note: &String| {
            *note == exposure
                || self.warnings.contains(note)
                || bunches.contains(note)
                || self.worst.unknown_bunch.as_ref() == Some(note)
        };
        let notes = self
            .notes
            .iter()
            .filter(|note| !is_said(note))
            .cloned()
            .collect();
        let place = self.place.iter().filter(|_| self.peak.k.is_some());
        let others = |is_limit: bool| {
            let kind = self
                .other
                .iter()
                .filter(|other| other.kind.is_step_limit() == is_limit);
            kind.map(|other| self.describe(other)).collect::<Vec<_>>()
        };
        let (why, nci) = match self.cause {
            Some(Cause::Step) => (others(true), vec![self.reason()]),
            _ => (vec![self.reason()], Vec::new()),
        };
        vec![
            ("Warning", warnings.cloned().collect()),
            ("Why", why),
            ("NCI", nci),
            (
                "Harm",
                self.harm_matters()
                    .map_or(Vec::new(), |steps| self.harm.details(steps)),
            ),
            ("Bunch", bunches),
            (
                "Plasma",
                self.effect().into_iter().chain(self.lattice()).collect(),
            ),
            (
                "Where",
                place
                    .map(|place| format!("The worst case is {place}."))
                    .collect(),
            ),
            ("Peak", self.peak_between_modes().into_iter().collect()),
            ("Exposure", vec![exposure]),
            ("Crossing", self.crossing().into_iter().collect()),
            ("Not NCI", others(false)),
            (
                "Laser",
                self.laser.iter().map(ToString::to_string).collect(),
            ),
            ("Notes", notes),
        ]
    }

    /// The theory behind the answer, in a phrase.
    pub(super) fn theory(&self) -> String {
        let plasma = match self.model {
            Model::Exact => self.worst.departures.adjectives(),
            _ => "cold, unmagnetised".into(),
        };
        format!(
            "{} model of a {plasma} plasma, with aliases |ν₁| ≤ {}",
            self.model, self.aliases
        )
    }

    fn reason(&self) -> String {
        if let (Some(own), Some(safe_steps)) = (&self.boxes, self.safe_steps) {
            let (cause, pace) = (own.cause(&self.worst.setup), self.pace(safe_steps));
            return format!("{cause} {pace} {}", own.comparison());
        }
        let (Some(k), Some(beam), Some(safe_steps)) = (&self.k, self.beam, self.safe_steps) else {
            let drifts = self.worst.setup.in_grid().drifts();
            let is_at_rest = |drifts: &[Drift]| drifts.iter().all(|drift| drift.u == 0.0);
            return match () {
                () if drifts.is_empty() => "The run meets no plasma that responds to the fields.",
                () if self.peak.k.is_some() => {
                    "None of this periodic box's own modes falls in an unstable band."
                }
                () if is_at_rest(&self.worst.setup.drifts()) && self.is_warm() => {
                    "Nothing drifts, so there is no NCI, and the search over all k found no finite-grid instability."
                }
                () if is_at_rest(&self.worst.setup.drifts()) => {
                    "Nothing drifts, and NCI needs a plasma that moves through the grid."
                }
                () if is_at_rest(&drifts) => {
                    "The drift is along an axis that is not simulated, and NCI needs a plasma that moves through the grid."
                }
                () => "The search over all k found no NCI root.",
            }
            .into();
        };
        let cause = if self.worst.resonant {
            format!("Light on the grid resonates with {beam}")
        } else if self.is_finite_grid() {
            let debye = if self.is_warm() {
                let cells = significant(debye_length_in_cells(&self.worst.setup), 2);
                format!("The Debye length is {cells} cells")
            } else {
                "The plasma is slow and cold".into()
            };
            format!("{debye}, and its waves feed on the particles' aliases")
        } else {
            format!("The fastest mode lies nearest to {beam}, which meets no light mode there,")
        };
        let wavelength = 1.0 / k[0].abs();
        let wavelength = if wavelength.is_finite() {
            format!(
                ", a wave {} cells long in {}",
                significant(wavelength, 2),
                self.setup.axes[0]
            )
        } else {
            String::new()
        };
        format!(
            "{cause} at k/k_g = {}{wavelength}. {}",
            vector(k),
            self.pace(safe_steps),
        )
    }

    fn pace(&self, safe_steps: u64) -> String {
        format!(
            "It grows by {}, and reaches 5 e-foldings after {} steps.",
            describe_growth(self.growth_per_step, self.growth_rate),
            significant(safe_steps as f64, 3),
        )
    }

    /// A periodic box may step over the peak. That is luck, and goes with the box's size.
    fn peak_between_modes(&self) -> Option<String> {
        let k = self.peak.k.as_ref().filter(|_| self.worst.is_periodic)?;
        if self.peak.growth_per_step < 1.02 * self.growth_per_step {
            return None;
        }
        let growth = describe_growth(self.peak.growth_per_step, self.peak.growth_rate);
        let verdict = Verdict::of(self.peak.growth_per_step * self.exposure.steps);
        let luck = if verdict > self.verdict {
            format!(" A box of another size could be {verdict}.")
        } else {
            String::new()
        };
        Some(format!(
            "Between the box's modes, growth reaches {growth} at {}.{luck}",
            vector(k)
        ))
    }

    fn crossing(&self) -> Option<String> {
        let crossing = self.full_crossing.as_ref()?;
        let place = crossing
            .place
            .as_ref()
            .filter(|&place| Some(place) != self.place.as_ref());
        if crossing.cause == Some(Cause::Step) && self.cause != crossing.cause {
            return Some(format!(
                "The run stops before it has crossed its plasma, which takes {} steps. The denser plasma that is still to come lowers the step's limit below the step.",
                crossing.steps
            ));
        }
        let harm = (crossing.harm.as_ref())
            .filter(|harm| {
                harm.without_bunches != self.harm.without_bunches
                    && crossing.cause == Some(Cause::Nci)
            })
            .map(|harm| format!(" {}", harm.headline(crossing.steps as f64)));
        Some(format!(
            "The run stops before it has crossed its plasma, which takes {} steps. The full crossing is {}, with {} e-foldings{}{}.{}",
            crossing.steps,
            crossing.verdict,
            significant(crossing.efolds, 3),
            match crossing.cause {
                Some(Cause::Step) => " of NCI",
                Some(Cause::Boxes) => " from the seams between boxes",
                _ => "",
            },
            place.map_or(String::new(), |place| format!(" at {place}")),
            harm.unwrap_or_default(),
        ))
    }

    fn describe(&self, other: &Other) -> String {
        let seconds = |time: f64| self.setup.quantity(time, 7, "s");
        let step = seconds(self.setup.dt);
        let cause = match (other.kind, self.setup.vacuum_limit) {
            (OtherKind::VacuumLimit, Some(limit)) => {
                format!(
                    "The step, {step}, is above the vacuum (Courant) limit, {}.{}",
                    seconds(limit),
                    look_alikes::lehe_transverse_limit(&self.worst.setup).unwrap_or_default(),
                )
            }
            (OtherKind::Physical, _) => {
                "The plasma has a physical instability, such as two-stream or filamentation.".into()
            }
            _ => format!("The step, {step}, is fine in vacuum, but the plasma lowers the limit."),
        };
        let largest = other
            .largest_stable_step
            .map(|step| format!(" The largest stable step is {}.", seconds(step)));
        format!(
            "{cause} The mode at k/k_g = {} grows by {} per step{}.{}",
            vector(&other.k),
            significant(other.growth_per_step, 3),
            other
                .place
                .as_ref()
                .map_or(String::new(), |place| format!(", at {place}")),
            largest.unwrap_or_default(),
        )
    }
}

impl OtherKind {
    fn phrase(self) -> &'static str {
        match self {
            Self::VacuumLimit => "the step is above the vacuum limit",
            Self::PlasmaLimit => "the step is above the limit as the plasma lowers it",
            Self::Physical => "a physical instability grows",
        }
    }
}

impl fmt::Display for Beam {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = if (self.mu, self.nu) == (0, 0) {
            "main beam mode"
        } else {
            "beam's alias"
        };
        write!(f, "the {name} (μ, ν₁) = ({}, {})", self.mu, self.nu)
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        paragraph(f, &self.headline())?;
        writeln!(f)?;
        for (label, paragraphs) in self.explanation() {
            rows(f, label, &paragraphs)?;
        }
        let setup = &self.setup;
        let deck = format!(
            "{}: {}, γ = {}, cΔt/Δ{} = {}, {}",
            setup.deck,
            setup.geometry_label(),
            significant(setup.gamma, 4),
            setup.axes[0],
            significant(setup.dt_over_dx, 4),
            setup.scheme,
        );
        let is_named_below = super::advice::is_abridged(&self.next, &self.deck_word);
        row(
            f,
            "Deck",
            if is_named_below {
                crate::text::without_folder(&deck)
            } else {
                &deck
            },
        )?;
        row(f, "Theory", &self.theory())?;
        super::advice::print(f, &self.next, &self.deck_word)?;
        Ok(())
    }
}
