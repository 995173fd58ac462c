//! The boosts, as text.

use std::fmt;

use ncikit_deck::Problem;

use super::{Boosts, Point};
use crate::advise::listing::{self, lab_cells, legend, section};
use crate::check::Level;
use crate::text::{command_row, efoldings, joined, paragraph, row, significant, table};

pub(super) fn warnings(base: &Problem, best: Option<&Point>) -> Vec<String> {
    let is_higher = best.is_some_and(|best| best.gamma > base.boost.gamma);
    let higher = is_higher.then(|| {
        "That is above the deck's own boost. ncikit does not model what else limits a boost: the laser's width where it is launched, backward waves, a slow bunch, and the statistics of injection. Compare one run with the present frame.".into()
    });
    let is_bare = base.boost.gamma == 1.0 && is_higher;
    let ions = is_bare.then(|| "In a boosted frame the ions carry a current, so the deck must list them, and its diagnostics must be back-transformed.".into());
    let own = best.and_then(|best| best.warning.clone());
    [higher, ions, own]
        .into_iter()
        .flatten()
        .chain(base.doubts.clone())
        .collect()
}

pub(super) fn notes(base: &Problem, wake_gamma: Option<f64>, refused: &[f64]) -> Vec<String> {
    let refused = joined(refused.iter().map(|&gamma| significant(gamma, 6)), ", ");
    let notes = [
        Some("Each boost keeps the deck's scheme, and its cells and length in the lab. Its cost is the run's time over the present one's, estimated from timings of WarpX on one CPU core and from the particles that are in the box.".into()),
        wake_gamma.map(|gamma| format!("The wake moves at γ = {}. Past that, a boost saves little.", significant(gamma, 3))),
        base.crossing.as_ref().map(|_| "The run stops before it has crossed its plasma. The gain and the harm are those of the full crossing, and the cost is that of the run.".into()),
        (!refused.is_empty()).then(|| format!("{} would not run the deck at a boost of {refused}.", base.code.title)),
    ];
    let own = base.notes.iter().filter(|note| !base.doubts.contains(note));
    notes.into_iter().flatten().chain(own.cloned()).collect()
}

impl Point {
    fn name(&self) -> String {
        significant(self.gamma, 6)
    }

    fn outcome(&self) -> String {
        let harm = match self.harm.level {
            _ if self.is_above_limit => "its step is above a limit",
            Level::None => "it does no harm",
            Level::Visible => "the harm is visible",
            Level::Ruins => "it ruins the run",
            Level::Unknown => "the harm is unknown",
        };
        format!("the NCI gains {}, and {harm}", efoldings(self.efolds, 3))
    }
}

impl Boosts {
    fn fastest<'a>(points: impl Iterator<Item = &'a Point>) -> Option<&'a Point> {
        points.min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// The answer in one sentence.
    pub(super) fn headline(&self) -> String {
        let clean = match self.goal {
            Some(goal) => format!("stays under {}", efoldings(goal, 6)),
            None => "is still clean".into(),
        };
        match &self.best {
            Some(best)
                if self
                    .points
                    .iter()
                    .any(|one| one.clean && one.cost < best.cost) =>
            {
                format!(
                    "The deck's own boost of {} is within 10% of the fastest that {clean}.",
                    best.name()
                )
            }
            Some(best) if best.gamma == self.gamma => {
                format!(
                    "The deck's own boost of {} is the fastest that {clean}.",
                    best.name()
                )
            }
            Some(best) => format!(
                "Boost {} is the fastest that {clean}, at {} times the present cost.",
                best.name(),
                significant(best.cost, 2)
            ),
            None if self.goal.is_some() => format!("No boost that was tried {clean}."),
            None => "No boost that was tried is known to be clean.".into(),
        }
    }

    fn answer(&self) -> String {
        let mut sentences = vec![self.headline()];
        sentences.extend(
            self.best
                .iter()
                .map(|best| format!("There {}.", best.outcome())),
        );
        sentences.extend(self.unknown().filter(|_| self.goal.is_none()));
        let own = self
            .points
            .iter()
            .find(|one| one.gamma == self.gamma && !one.clean);
        sentences
            .extend(own.map(|own| format!("At the deck's own {}, {}.", own.name(), own.outcome())));
        sentences.join(" ")
    }

    /// Of the boosts above the answer, up to the first that is known to do harm.
    fn unknown(&self) -> Option<String> {
        let from = self.best.as_ref().map_or(0.0, |best| best.gamma);
        let above = self.points.iter().filter(|one| one.gamma > from);
        let unknown = Vec::from_iter(
            above.take_while(|one| one.harm.level == Level::Unknown && !one.is_above_limit),
        );
        let (first, last) = (unknown.first()?, unknown.last()?);
        let is_calculated = (last.harm.wake.as_ref()).is_some_and(|wake| wake.wake_is_calculated);
        let field = if is_calculated {
            "the wake's field"
        } else {
            "the wave-breaking field"
        };
        let most = unknown.iter().map(|one| one.efolds).fold(0.0, f64::max);
        let (boosts, gain) = match unknown.len() {
            1 => (format!("boost {}", last.name()), ""),
            _ => (
                format!("boosts {} to {}", first.name(), last.name()),
                "up to ",
            ),
        };
        let is_further = |one: &&Point| {
            one.gamma > last.gamma && one.harm.level == Level::Unknown && !one.is_above_limit
        };
        let further = joined(self.points.iter().filter(is_further).map(Point::name), ", ");
        let further = if further.is_empty() {
            further
        } else {
            format!(", as it is at {further}")
        };
        Some(format!(
            "At {boosts} the NCI gains {gain}{}, and the harm is UNKNOWN{further}: this cold lattice has next to no noise. The table has the seed, as a share of {field}, that would ruin each run, and --temperature gives the harm from a known one.",
            efoldings(most, 3)
        ))
    }

    fn table(&self) -> Vec<Vec<String>> {
        let own = self.points.iter().find(|one| one.gamma == self.gamma);
        let now = own.and_then(|own| own.lab);
        let names = ["Boost", "Steps", "Cost", "E-foldings", "Harm"].into_iter();
        let names = names.chain(lab_cells(now, None).into_iter().map(|(name, _)| name));
        let line = |point: &Point| {
            let harm = if point.is_above_limit {
                "long step".into()
            } else {
                point.harm.level.to_string()
            };
            let seed = point
                .harm
                .tolerable_seed
                .filter(|_| point.harm.level == Level::Unknown);
            let harm = match seed {
                Some(seed) => format!("{harm} (seed {})", significant(seed, 2)),
                None => harm,
            };
            let mut line = vec![point.name(), point.steps.to_string()];
            line.extend([
                significant(point.cost, 2),
                significant(point.efolds, 3),
                harm,
            ]);
            line.extend(lab_cells(now, point.lab).into_iter().map(|(_, cell)| cell));
            let is_best = self
                .best
                .as_ref()
                .is_some_and(|best| best.gamma == point.gamma);
            let marks = [
                (is_best, "← the answer"),
                (point.gamma == self.gamma, "← now"),
            ];
            line.push(joined(
                marks.iter().filter(|mark| mark.0).map(|mark| mark.1),
                " ",
            ));
            line
        };
        let names = names.map(String::from).collect();
        [names]
            .into_iter()
            .chain(self.points.iter().map(line))
            .collect()
    }
}

impl fmt::Display for Boosts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        paragraph(f, &self.answer())?;
        writeln!(f)?;
        table(f, &self.table())?;
        section(f, "Warning", &self.warnings)?;
        if let Some(best) = self.best.as_ref().filter(|best| !best.edits.is_empty()) {
            section(f, "Edit", &[format!("For boost {}:", best.name())])?;
            listing::lines(f, &best.lines)?;
        }
        let lab = self.points.iter().find_map(|one| legend(one.lab?));
        section(f, "In the lab", lab.as_slice())?;
        section(f, "Notes", &self.notes)?;
        if Self::fastest(self.points.iter()).is_some_and(|fastest| !fastest.clean) {
            writeln!(f)?;
            row(f, "Next", "Another scheme may be clean at a faster boost:")?;
            let goal = self
                .goal
                .map_or("--harmless".into(), |goal| format!("--efolds {goal}"));
            command_row(f, &format!("{} {goal}", self.advise))?;
        }
        Ok(())
    }
}
