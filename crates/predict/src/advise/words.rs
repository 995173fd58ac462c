//! The advice, as text.

use std::fmt;

use ncikit_deck::Problem;

use super::judge::{Goal, Growth};
use super::{Advice, listing, ruled_out};
use crate::check::Level;
use crate::radiation::Emitter;
use crate::text::{paragraph, significant};

/// `are_accepted` says that the deck's code refuses none of the options.
pub(crate) fn notes(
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
        let mut now = format!(
            "{} grows by {}",
            if self.growth.boxes.is_some() {
                "The error at the seams between boxes"
            } else if self.growth.is_finite_grid {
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
        if self.harmless
            || (self.needs_change && bunch.is_none() && self.harm.level != Level::Unknown)
        {
            now = format!("{now}, {harm}");
        }
        let sentences = [format!("{now}."), self.outcome(bunch.is_some())];
        paragraph(f, &[&sentences[..], &self.others()].concat().join(" "))?;
        listing::print(f, &self.present, &Vec::from_iter(self.all()))?;
        listing::section(f, "Ruled out", &ruled_out::sentences(&self.ruled_out))?;
        listing::section(f, "Notes", &self.notes)
    }
}

impl Advice {
    /// What the options achieve.
    fn outcome(&self, has_bunch: bool) -> String {
        let goal = significant(self.goal, 6);
        let (subject, ending) = match self.options.len() {
            1 => ("Option 1".into(), "."),
            count if count == self.all().count() => {
                ("Each option".into(), "; the cheapest is first.")
            }
            2 => (
                "Either of options 1 and 2".into(),
                "; the cheaper is first.",
            ),
            count => (
                format!("Each of options 1 to {count}"),
                "; the cheapest is first.",
            ),
        };
        let (achieved, missed) = match () {
            () if self.harmless => (
                "makes the run harmless".into(),
                "makes the run harmless".into(),
            ),
            () if has_bunch => (
                format!("spares it, and keeps the NCI under {goal}"),
                "spares it".into(),
            ),
            () if self.growth.is_above_limit => (
                format!("has a stable step and stays under {goal}"),
                format!("gets under {goal}"),
            ),
            () => (
                format!("brings the gain under {goal}"),
                format!("gets under {goal}"),
            ),
        };
        let tried = match self.with_rebuild {
            Some(_) => "Without a rebuild, nothing that was tried",
            None => "Nothing that was tried",
        };
        match (self.needs_change, self.reached, self.options.is_empty()) {
            _ if matches!(self.growth.goal, Goal::GainAlone(_)) => {
                format!(
                    "Nothing that was tried spares it too. {subject} brings the NCI under {goal}{ending}"
                )
            }
            (false, ..) if self.harmless => "So the deck needs no change.".into(),
            (false, ..) => format!("That is under {goal}, so the deck needs no change."),
            (_, true, _) => format!("{subject} {achieved}{ending}"),
            (.., false) => format!("{tried} {missed}. Option 1 comes nearest."),
            (.., true) => format!("{tried} {missed}, or does better."),
        }
    }

    /// A sentence for the free edit, and one for the rebuild.
    fn others(&self) -> Vec<String> {
        let free = self.free_edit.iter().map(|cure| {
            let left = significant(cure.efolds.max(cure.efolds_full_crossing.unwrap_or(0.0)), 3);
            let lines = match cure.edits.len() {
                1 => "one line".into(),
                count => format!("{count} lines"),
            };
            format!("is {lines}, costs next to nothing, and leaves {left} e-foldings")
        });
        let rebuilt = self.with_rebuild.iter().map(|cure| {
            let outcome = if cure.reaches_goal {
                "reaches the goal"
            } else {
                "comes nearer"
            };
            format!("{outcome}, but the code must be rebuilt")
        });
        let numbered = (self.options.len() + 1..).zip(free.chain(rebuilt));
        numbered
            .map(|(number, text)| format!("Option {number} {text}."))
            .collect()
    }
}
