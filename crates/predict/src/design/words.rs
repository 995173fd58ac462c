//! The designs, as text.

use std::fmt;

use ncikit_deck::Problem;

use super::findings::Miss;
use super::physics::CELLS_PER_WAVELENGTH;
use super::rules::Unfit;
use super::{Design, Physics, Point, Scheme};
use crate::advise::judge::Growth;
use crate::advise::kind::Kind;
use crate::advise::planner::Planner;
use crate::advise::search::Trial;
use crate::advise::{self, Cure, RuledOut, heading, listing};
use crate::check::Level;
use crate::text::{efoldings, joined, paragraph, significant, table};

/// A design with this share of a bound is held back by it.
const AT_BOUND: f64 = 0.9;
const FLAGS: [&str; 4] = ["--group-velocity", "--anisotropy", "--loss", "--width"];

pub(super) fn notes(base: &Problem, growth: &Growth, is_pinned: bool) -> Vec<String> {
    let light = match base.laser_wavelength {
        Some(_) => {
            "The group velocity's error is the laser's in its plasma, over c and in the lab.".into()
        }
        None => format!(
            "The deck has no laser, so the group velocity's error is the largest of any wave of {CELLS_PER_WAVELENGTH} cells or more along the drift, over c."
        ),
    };
    let pinned = is_pinned
        .then(|| "The kept keys, or what the code refuses, leave nothing to optimise.".into());
    let own = advise::words::notes(base, growth, true, false);
    pinned.into_iter().chain([light]).chain(own).collect()
}

/// The flags of the bounds of which a scheme has at least this `share`.
fn flags(physics: &Physics, bounds: &Physics, share: f64) -> Option<String> {
    let shares = FLAGS.into_iter().zip(physics.shares_of(bounds));
    let flags = shares.filter_map(|(flag, own)| (own >= share).then_some(flag));
    Some(joined(flags, " and ")).filter(|flags| !flags.is_empty())
}

/// An option of `advise`, by its main changes.
pub(super) fn recipe(planner: &Planner, trial: &Trial) -> String {
    let own = trial.account.as_ref().map(|(heading, _)| heading.clone());
    let label = own.unwrap_or_else(|| heading::brief(planner, &trial.candidate));
    let efolds = efoldings(trial.growth.most_efolds(), 3);
    format!(
        "The option of `advise` that has {efolds} for {} ({label})",
        times_the_cost(trial.cost)
    )
}

pub(super) fn left_out(what: String, why: &Unfit, bounds: &Physics) -> RuledOut {
    let why = reason("it", why, bounds);
    RuledOut { what, why }
}

/// For one that competes as `shorter`.
pub(super) fn shortened(what: String, shorter: &Trial) -> RuledOut {
    let why = format!(
        "its step is too near its limit, and with a margin it has {} for {}",
        efoldings(shorter.growth.most_efolds(), 3),
        times_the_cost(shorter.cost)
    );
    RuledOut { what, why }
}

pub(super) fn ruled_out(miss: &Miss, bounds: &Physics) -> RuledOut {
    RuledOut {
        // A design of a deeper kind may have these as well.
        what: match miss.kind {
            Kind::Cells | Kind::Tuning => format!("{} alone", miss.kind.name()),
            kind => kind.name().into(),
        },
        why: reason("the nearest", &miss.why, bounds),
    }
}

fn reason(subject: &str, why: &Unfit, bounds: &Physics) -> String {
    let fault = match why {
        Unfit::Refused(words) => return words.clone(),
        Unfit::NoStencil => {
            return "the deck's boundaries, its build, the kept keys or --width leave no coefficients free".into();
        }
        Unfit::Cost(cost) => {
            return format!(
                "the cheapest that was found within the bounds costs {}",
                significant(*cost, 3)
            );
        }
        Unfit::Bounds(physics) => {
            let flags = flags(physics, bounds, 1.0).unwrap_or_default();
            &format!("is past the bound of {flags}")
        }
        Unfit::Noise => "lets more noise through its filter than the deck does, or raises a wave",
        Unfit::Margin => "has a step that is too near its limit, and cannot be given a shorter one",
        Unfit::Gauss => "breaks Gauss's law",
        Unfit::KeptStep => "needs another step than the one that is kept",
        Unfit::Unsound => "is no scheme that is sound in this code with this deck",
        Unfit::Misread => "is another run than was meant, once the edited deck is read",
        Unfit::Unmodelled => "has no model in this plasma",
    };
    format!("{subject} {fault}")
}

/// The bounds guard two scales only, and a design may filter all that is finer.
pub(super) fn resolution(base: &Problem, new: &Problem) -> Option<String> {
    let halved = |problem: &Problem, axis: usize| {
        let setup = problem.setup();
        let response = |cells: usize| {
            let k = std::array::from_fn(|other| f64::from(other == axis) / cells as f64);
            setup.filter.response(&setup.grid, k)
        };
        (2..1000).rfind(|&cells| response(cells) < 0.5)
    };
    let coarser = new.axes.iter().enumerate().filter_map(|(index, axis)| {
        let cells = halved(new, index).filter(|&cells| Some(cells) > halved(base, index))?;
        Some(format!("{cells} cells along {}", axis.name))
    });
    let coarser = joined(coarser, " and ");
    (!coarser.is_empty()).then(|| {
        format!("The filter removes most of any current whose wavelength is up to {coarser}.")
    })
}

fn times_the_cost(cost: f64) -> String {
    match significant(cost, 3).as_str() {
        "1" => "the deck's own cost".into(),
        factor => format!("{factor} times the cost"),
    }
}

impl Design {
    fn outcome(&self, efolds: f64, level: Level) -> String {
        let efolds = efoldings(efolds, 3);
        if self.harmless {
            format!("{efolds} (harm: {level})")
        } else {
            efolds
        }
    }

    fn headline(&self) -> String {
        let mut now = self.outcome(self.present.efolds, self.harm.level);
        if self.is_above_limit {
            now += " of NCI, but its STEP IS ABOVE THE LIMIT, so it will blow up";
        } else if let Some(flags) = flags(&self.physics, &self.bounds, 1.0 + f64::EPSILON) {
            now += &format!(", and is past the bound of {flags}");
        }
        let under = format!("stays under {}", efoldings(self.goal, 6));
        let goal = match () {
            () if self.harmless => "makes the run harmless".into(),
            () if !self.has_bunches => under,
            () => format!("{under} and spares the bunches"),
        };
        let Some(Scheme { cure, .. }) = self.options.first() else {
            let why = match (self.cost, self.least_cost) {
                (Some(cost), Some(least)) => format!(
                    "No design within the bounds comes down to {}. The cheapest that was found costs {}.",
                    times_the_cost(cost),
                    significant(least, 3)
                ),
                (Some(cost), None) => format!(
                    "No design within the bounds does better for {}.",
                    times_the_cost(cost)
                ),
                _ if self.reached => {
                    format!("It {goal}, and no design within the bounds is cheaper.")
                }
                _ => format!("No design within the bounds {goal}, or does better."),
            };
            let dearer = self
                .cost
                .and_then(|cost| self.curve.iter().find(|one| one.cost > cost));
            let next = dearer
                .filter(|one| one.efolds < self.present.efolds)
                .map(|one| {
                    let outcome = self.outcome(one.efolds, one.harm.level);
                    format!(
                        " For {} there is one with {outcome}.",
                        times_the_cost(one.cost)
                    )
                });
            return format!("The deck grows by {now}. {why}{}", next.unwrap_or_default());
        };
        let efolds = cure.efolds.max(cure.efolds_full_crossing.unwrap_or(0.0));
        let then = format!(
            "{}, for {}",
            self.outcome(efolds, cure.harm.level),
            times_the_cost(cure.cost)
        );
        let answer = match self.cost {
            Some(cost) => format!(
                "The best design within {} grows by {then}.",
                times_the_cost(cost)
            ),
            None if self.reached && self.is_clean => {
                return format!(
                    "The deck needs no cure: it has {now}. The cheapest design that {goal} has {then}."
                );
            }
            None if self.reached => format!("The cheapest design that {goal} grows by {then}."),
            None => format!(
                "No design within the bounds {goal} with errors of 1%. The nearest grows by {then}."
            ),
        };
        format!("{answer} The deck as it is has {now}.")
    }

    /// What the named schemes achieve within the same bounds.
    fn rivals(&self) -> Vec<String> {
        let best = self.options.first().map(|best| &best.cure);
        let rivals = [
            ("published stencil", &self.published),
            ("recipe of `advise`", &self.recipe),
        ];
        let told = |(name, rival): (&str, &Option<Point>)| {
            let rival = rival.as_ref()?;
            let is_it = |best: &Cure| {
                (best.cost, best.growth_per_step) == (rival.cost, rival.growth_per_step)
            };
            if best.is_some_and(is_it) {
                return Some("Option 1 is a known scheme: no tuning beat it.".into());
            }
            let is_fragile = |efolds: &f64| {
                *efolds > self.goal && (rival.efolds < self.goal || *efolds > 1.3 * rival.efolds)
            };
            let fragile = rival.efolds_with_errors.filter(is_fragile);
            let fragile =
                fragile.map(|efolds| format!(" ({} with errors of 1%)", significant(efolds, 3)));
            Some(format!(
                "The best {name} has {}{}, for {}.",
                self.outcome(rival.efolds, rival.harm.level),
                fragile.unwrap_or_default(),
                times_the_cost(rival.cost)
            ))
        };
        let mut told = Vec::from_iter(rivals.into_iter().filter_map(told));
        told.dedup();
        told
    }

    fn bounds_table(&self) -> Vec<Vec<String>> {
        let cells = |own: &Physics| {
            let errors = [own.group_velocity, own.anisotropy, own.loss];
            let [speed, anisotropy, loss] = errors.map(|error| {
                if error < 1e-9 {
                    "0".into()
                } else {
                    significant(error, 2)
                }
            });
            [
                speed,
                anisotropy,
                loss,
                own.width.map_or("∞".into(), |cells| cells.to_string()),
            ]
        };
        let line =
            |name: String, cells: [String; 4]| Vec::from_iter([name].into_iter().chain(cells));
        let mut lines = vec![
            line("Physics".into(), FLAGS.map(String::from)),
            line("bound".into(), cells(&self.bounds)),
            line("now".into(), cells(&self.physics)),
        ];
        let numbered = (1..).zip(&self.options);
        lines.extend(numbered.map(|(number, one)| line(format!("{number}"), cells(&one.physics))));
        lines
    }

    /// The bounds that the first option has run up against.
    fn held_by(&self) -> Option<String> {
        let flags = flags(&self.options.first()?.physics, &self.bounds, AT_BOUND)?;
        Some(format!(
            "Option 1 is at the bound of {flags}, so a wider one may do better."
        ))
    }

    fn curve_table(&self) -> Vec<Vec<String>> {
        let line = |name: &str, cell: &dyn Fn(&Point) -> String| {
            Vec::from_iter([name.into()].into_iter().chain(self.curve.iter().map(cell)))
        };
        let mut lines = vec![
            line("Cost", &|point| significant(point.cost, 3)),
            line("E-foldings", &|point| significant(point.efolds, 2)),
        ];
        if self
            .curve
            .iter()
            .any(|point| point.efolds_with_errors.is_some())
        {
            lines.push(line("with 1% errors", &|point| {
                (point.efolds_with_errors).map_or("–".into(), |efolds| significant(efolds, 2))
            }));
        }
        if self
            .curve
            .iter()
            .any(|point| point.efolds_with_errors.is_none())
        {
            lines.push(line("Harm", &|point| point.harm.level.to_string()));
        }
        lines
    }
}

impl fmt::Display for Design {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        paragraph(
            f,
            &joined([self.headline()].into_iter().chain(self.rivals()), " "),
        )?;
        let cures = Vec::from_iter(self.options.iter().map(|one| &one.cure));
        listing::print(f, &self.present, &cures)?;
        writeln!(f)?;
        table(f, &self.bounds_table())?;
        if let Some(sentence) = self.held_by() {
            paragraph(f, &sentence)?;
        }
        if !self.curve.is_empty() {
            writeln!(f)?;
            table(f, &self.curve_table())?;
        }
        listing::section(
            f,
            "Ruled out",
            &advise::ruled_out::sentences(&self.ruled_out),
        )?;
        listing::section(f, "Notes", &self.notes)
    }
}
