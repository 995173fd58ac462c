//! The advice, as text.

use std::fmt;

use ncikit_deck::Problem;
use ncikit_deck::advice::Line;

use super::Advice;
use super::judge::{Goal, Growth};
use crate::check::Level;
use crate::radiation::Emitter;
use crate::text::{paragraph, row, rows, significant, table};

/// `are_accepted` says that the deck's code refuses none of the options.
pub(super) fn notes(
    base: &Problem,
    growth: &Growth,
    needs_change: bool,
    are_accepted: bool,
) -> Vec<String> {
    let notes = [
        needs_change.then(|| {
            "Each option keeps the simulated time, or with a new boost the length in the lab. Its cost is the run's time over the present one's, estimated from timings of WarpX on one CPU core.".to_owned()
        }),
        base.crossing.as_ref().map(|full| {
            format!(
                "The run stops before it has crossed its plasma, so the goal must also hold for the full crossing of {} steps.",
                full.steps
            )
        }),
        crate::radiation::words::unknown(base),
        crate::check::look_alikes::unresolved_plasma(base).filter(|_| !needs_change),
        (growth.physical > 0.0).then(|| {
            format!(
                "Physical growth, of {} e-foldings, is not counted: no scheme should remove it.",
                significant(growth.physical, 3)
            )
        }),
        (needs_change && are_accepted && !base.refusals.is_empty()).then(|| {
            "Its code would refuse the deck as it is, and only options that it accepts are offered.".into()
        }),
    ];
    let own = growth.stand_ins.iter().chain(&base.notes).cloned();
    notes.into_iter().flatten().chain(own).collect()
}

/// What becomes of each bunch that is harmed, before an option or after it.
pub(super) fn for_bunches(before: &[Emitter], after: &[Emitter], unit: &str) -> Vec<String> {
    let is_harmed = |one: &Emitter| one.answer.level != Level::None;
    let pairs = before
        .iter()
        .zip(after)
        .filter(|(old, new)| is_harmed(old) || is_harmed(new));
    let sentence = |(old, new): (&Emitter, &Emitter)| {
        format!(
            "The emittance of the bunch {} grows by {} in place of {}, and it loses {} of its energy in place of {}.",
            new.answer.species,
            new.emittance_change(unit),
            old.emittance_change(unit),
            new.lost(),
            old.lost()
        )
    };
    pairs.map(sentence).collect()
}

fn efolds(run: f64, crossing: Option<f64>) -> String {
    let crossing = crossing.filter(|&full| full > run * 1.01);
    let crossing = crossing.map(|full| format!(" ({} in the full crossing)", significant(full, 3)));
    format!(
        "{} e-foldings{}",
        significant(run, 3),
        crossing.unwrap_or_default()
    )
}

fn harm_phrase(level: Level) -> &'static str {
    if level == Level::Ruins {
        "ruinous"
    } else {
        level.name()
    }
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let goal = significant(self.goal, 6);
        let mut now = format!(
            "{} grows by {}",
            if self.growth.is_finite_grid {
                "The finite-grid instability"
            } else {
                "NCI"
            },
            efolds(self.efolds, self.growth.crossing)
        );
        if self.growth.step_limit > 0.0 {
            let efolds = significant(self.growth.step_limit, 3);
            now += &format!(", and the step is above its limit, which gives {efolds}");
        } else if self.growth.is_above_limit {
            now += ", and the step is above its limit in the plasma of the full crossing";
        }
        let harm = format!("and the harm is {}", harm_phrase(self.harm.level));
        let bunch =
            Emitter::worst(&self.growth.bunches).filter(|one| one.answer.level != Level::None);
        if let Some(bunch) = bunch {
            let (name, damage) = (&bunch.answer.species, bunch.damage(self.length_unit));
            now = match () {
                () if self.efolds > 0.0 || self.growth.is_above_limit => {
                    format!("{now}. The bunch {name} radiates, and {damage}")
                }
                () => format!("The bunch {name} radiates, and {damage}"),
            };
        }
        let outcome = match (self.needs_change, self.reached, self.options.is_empty()) {
            _ if matches!(self.growth.goal, Goal::GainAlone(_)) => format!(
                "Nothing that was tried spares it too. Each option brings the NCI under {goal}; the cheapest is first."
            ),
            (_, reached, is_empty) if bunch.is_some() && !self.harmless => {
                match (reached, is_empty) {
                    (true, _) => format!(
                        "Each option spares it, and keeps the NCI under {goal}; the cheapest is first."
                    ),
                    (_, false) => "Nothing that was tried spares it. These come nearest.".into(),
                    _ => "Nothing that was tried spares it, or does better.".into(),
                }
            }
            (needs_change, reached, is_empty) if self.harmless => {
                now = format!("{now}, {harm}");
                match (needs_change, reached, is_empty) {
                    (false, ..) => "So the deck needs no change.",
                    (_, true, _) => "Each option makes the run harmless; the cheapest is first.",
                    (.., false) => {
                        "Nothing that was tried makes the run harmless. These come nearest."
                    }
                    (.., true) => "Nothing that was tried makes the run harmless, or does better.",
                }
                .into()
            }
            (false, ..) => format!("That is under {goal}, so the deck needs no change."),
            (_, true, _) if self.growth.is_above_limit => format!(
                "Each option has a stable step and stays under {goal}; the cheapest is first."
            ),
            (_, true, _) => format!("Each option brings that under {goal}; the cheapest is first."),
            (.., false) => format!("Nothing that was tried gets under {goal}. These come nearest."),
            (.., true) => format!("Nothing that was tried gets under {goal}, or does better."),
        };
        paragraph(f, &format!("{now}. {outcome}"))?;
        for (index, cure) in self.options.iter().enumerate() {
            writeln!(f)?;
            let harm = match cure.harm.level {
                level if self.harmless && level != Level::None => {
                    format!(", whose harm is {}", harm_phrase(level))
                }
                _ => String::new(),
            };
            let result = format!(
                "{} at {} per step{harm}, for {} times the cost: {}.",
                efolds(cure.efolds, cure.efolds_full_crossing),
                significant(cure.growth_per_step, 3),
                significant(cure.cost, 2),
                cure.summary
            );
            row(f, &format!("Option {}", index + 1), &result)?;
            let indented =
                |line: &Line| vec![" ".repeat(10), line.text.clone(), line.comment.clone()];
            table(f, &cure.lines.iter().map(indented).collect::<Vec<_>>())?;
            if !cure.side_effects.is_empty() {
                row(f, "", &cure.side_effects.join(" "))?;
            }
        }
        if !self.notes.is_empty() {
            writeln!(f)?;
        }
        rows(f, "Notes", &self.notes)
    }
}
