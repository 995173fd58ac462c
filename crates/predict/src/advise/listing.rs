//! Options as text: a table, what is dangerous, the lines of each, and what they share.

use std::fmt;

use ncikit_deck::Problem;
use ncikit_deck::advice::Line;

use super::effects::speed;
use super::judge::Growth;
use super::{Cure, Lab};
use crate::check::Level;
use crate::check::look_alikes::unresolved_plasma;
use crate::text::{joined, row, rows, significant, table};

/// The deck as it is, which heads the table.
#[derive(Clone, Debug)]
pub(crate) struct Present {
    pub efolds: f64,
    level: Level,
    pub lab: Option<Lab>,
    /// What is wrong with it besides the NCI.
    warning: Option<String>,
}

impl Present {
    pub fn of(base: &Problem, growth: &Growth) -> Self {
        Self {
            efolds: growth.most_efolds(),
            level: growth.harm.level,
            lab: Lab::of(base),
            warning: unresolved_plasma(base),
        }
    }
}

/// The `cures` are numbered from 1. It starts with a blank line, and prints nothing if there is none.
pub(crate) fn print(f: &mut fmt::Formatter<'_>, now: &Present, cures: &[&Cure]) -> fmt::Result {
    if cures.is_empty() {
        return Ok(());
    }
    writeln!(f)?;
    table(f, &overview(now, cures))?;

    let told = |group: &Group| group.told(cures.len());
    let mut warnings = Vec::from_iter(groups(cures, |cure| &cure.warnings).iter().map(told));
    warnings.extend((now.warning.iter()).map(|text| format!("The deck as it is: {text}")));
    section(f, "Warning", &warnings)?;

    let effects = groups(cures, |cure| &cure.side_effects[cure.warnings.len()..]);
    for (number, cure) in (1..).zip(cures) {
        writeln!(f)?;
        row(f, &format!("Option {number}"), &cure.summary)?;
        rows(f, "  REBUILD", cure.rebuild.as_slice())?;
        lines(f, &cure.lines)?;
        if let Some(own) = effects.iter().find(|group| group.numbers == [number]) {
            row(f, "", &own.sentences.join(" "))?;
        }
    }
    let shared = effects.iter().filter(|group| group.numbers.len() > 1);
    section(f, "Shared", &Vec::from_iter(shared.map(told)))?;
    section(f, "In the lab", now.lab.and_then(legend).as_slice())
}

/// Lines of a deck, each with its comment.
pub(crate) fn lines(f: &mut fmt::Formatter<'_>, lines: &[Line]) -> fmt::Result {
    let indented = |line: &Line| vec![" ".repeat(10), line.text.clone(), line.comment.clone()];
    table(f, &Vec::from_iter(lines.iter().map(indented)))
}

/// Rows after a blank line, if there are any.
pub(crate) fn section(f: &mut fmt::Formatter<'_>, label: &str, texts: &[String]) -> fmt::Result {
    if !texts.is_empty() {
        writeln!(f)?;
    }
    rows(f, label, texts)
}

fn overview(now: &Present, cures: &[&Cure]) -> Vec<Vec<String>> {
    let line = |name: &str, efolds, level: Level, cost, lab, change: String| {
        let figures = [
            significant(efolds, 3),
            level.to_string(),
            significant(cost, 2),
        ];
        let lab = lab_cells(now.lab, lab).into_iter().map(|(_, cell)| cell);
        Vec::from_iter(
            [name.into()]
                .into_iter()
                .chain(figures)
                .chain(lab)
                .chain([change]),
        )
    };
    let lab = lab_cells(now.lab, None).into_iter().map(|(name, _)| name);
    let names = ["Option", "E-foldings", "Harm", "Cost"].into_iter();
    let mut lines = vec![
        Vec::from_iter(names.chain(lab).chain(["Change"]).map(String::from)),
        line("now", now.efolds, now.level, 1.0, now.lab, String::new()),
    ];
    let is_reached = cures.iter().any(|cure| cure.reaches_goal);
    for (number, cure) in (1..).zip(cures) {
        let change = match &cure.label {
            label if cure.rebuild.is_some() => format!("REBUILD: {label}"),
            label => label.clone(),
        };
        let change = if is_reached && !cure.reaches_goal {
            format!("{change} (misses the goal)")
        } else {
            change
        };
        let efolds = cure.efolds.max(cure.efolds_full_crossing.unwrap_or(0.0));
        let number = format!("{number}");
        lines.push(line(
            &number,
            efolds,
            cure.harm.level,
            cure.cost,
            cure.lab,
            change,
        ));
    }
    lines
}

/// The name and the cell of each column that the deck as it is `now` calls for.
pub(crate) fn lab_cells(now: Option<Lab>, lab: Option<Lab>) -> Vec<(&'static str, String)> {
    let error = |ratio: Option<f64>| ratio.map(|ratio| percent(ratio - 1.0));
    let dephasing = lab
        .filter(Lab::dephases)
        .map(|lab| error(lab.dephasing).unwrap_or("never".into()));
    let columns = [
        (
            now.is_some_and(|now| now.dephases()),
            "Dephasing",
            dephasing,
        ),
        (
            now.is_some_and(|now| now.wake.is_some()),
            "Wake",
            error(lab.and_then(|lab| lab.wake)),
        ),
    ];
    let shown = columns.into_iter().filter(|column| column.0);
    shown
        .map(|(_, name, cell)| (name, cell.unwrap_or("?".into())))
        .collect()
}

fn percent(share: f64) -> String {
    match 100.0 * share {
        percent if percent.abs() < 0.05 => "0%".into(),
        percent if percent.abs() < 9.95 => format!("{percent:+.1}%"),
        percent => format!("{percent:+.0}%"),
    }
}

/// What those columns mean.
pub(crate) fn legend(lab: Lab) -> Option<String> {
    lab.wake?;
    Some(match lab.true_laser_lag.filter(|_| lab.dephases()) {
        Some(lag) => format!(
            "The plasma's own group velocity for the laser is {}. Dephasing and Wake are the grid's errors in the dephasing length and in the wake's field, for a weak plane wave.",
            speed(lag, lag)
        ),
        None => "Wake is the grid's error in the wake's field.".into(),
    })
}

/// The sentences that are true of just these options.
struct Group<'a> {
    numbers: Vec<usize>,
    sentences: Vec<&'a str>,
}

impl Group<'_> {
    fn told(&self, count: usize) -> String {
        let whose = match self.numbers[..] {
            [number] => format!("Option {number}"),
            _ if self.numbers.len() == count => "All options".into(),
            _ => format!("Options {}", joined(&self.numbers, ", ")),
        };
        format!("{whose}: {}", self.sentences.join(" "))
    }
}

fn groups<'a>(cures: &[&'a Cure], of: impl Fn(&'a Cure) -> &'a [String]) -> Vec<Group<'a>> {
    let mut groups: Vec<Group> = Vec::new();
    for sentence in cures.iter().flat_map(|cure| of(cure)) {
        let holders = (1..)
            .zip(cures)
            .filter(|(_, cure)| of(cure).contains(sentence));
        let numbers: Vec<usize> = holders.map(|(number, _)| number).collect();
        match groups.iter_mut().find(|group| group.numbers == numbers) {
            Some(group) if group.sentences.contains(&sentence.as_str()) => {}
            Some(group) => group.sentences.push(sentence),
            None => groups.push(Group {
                numbers,
                sentences: vec![sentence],
            }),
        }
    }
    groups
}
