//! What to do next.

use std::fmt;

use ncikit_deck::advice::{Edit, Editor};
use ncikit_deck::{Change, Problem, rounded_down};
use ncikit_setup::Deposit;

use super::{Basis, Check, Level, Suggestion, Verdict};
use crate::text::{command_row, row, significant};
use crate::{Deck, Model};

pub(super) fn suggestions(check: &Check, deck: &Deck, problem: &Problem) -> Vec<Suggestion> {
    let mut next = Vec::new();
    let editor = Editor::new(deck, problem, Vec::new());
    let spelt = |change| {
        as_arguments(
            editor
                .dialect
                .spell(&editor, problem, change)
                .unwrap_or_default(),
        )
    };
    // No step is suggested that `advise` would not offer.
    let cap = editor
        .dialect
        .step_cap(&editor, problem)
        .map_or(f64::INFINITY, |cap| cap * problem.units.time());
    let exposure = match check.exposure.basis {
        Basis::Given => format!(" --exposure {}", check.exposure.steps),
        _ => String::new(),
    };
    let mut suggest = |why: &str, command: &str, arguments: &str| {
        let command = format!("{} {arguments}", deck.command(command));
        next.push(Suggestion {
            why: why.into(),
            command: format!("{}{exposure}", command.trim_end()),
        });
    };
    let step = check
        .other
        .iter()
        .find_map(|other| other.largest_stable_step);
    let step =
        as_arguments(step.and_then(|step| editor.dialect.step_at_most(problem, step.min(cap))));
    if !step.is_empty() {
        suggest("Shorten the step:", "check", &step);
    }
    // The rest is about the NCI, whatever the step does.
    let in_crossing = check.full_crossing.as_ref().map_or(0.0, |full| full.efolds);
    if Verdict::of(check.efolds.max(in_crossing)) == Verdict::Stable {
        let later = check.full_crossing.iter().flat_map(|full| &full.radiation);
        if check
            .radiation
            .iter()
            .chain(later)
            .any(|one| one.level != Level::None)
        {
            suggest(
                "Find the cheapest edits that spare the bunch:",
                "advise",
                "",
            );
        }
        if check.model != Model::Exact {
            suggest(
                "This model can miss growth, so confirm with the exact one:",
                "check",
                "",
            );
        }
        next.extend(verification(check, deck));
        return next;
    }
    if !matches!(check.exposure.basis, Basis::Given | Basis::StandIn) {
        suggest("Find the cheapest edits that cure it:", "advise", "");
    }
    if check.boxes.is_some() {
        let why = "See what one transform of the whole grid gives:";
        let prefix = if *problem.code == ncikit_codes::NATIVE {
            ""
        } else {
            "native."
        };
        suggest(why, "check", &format!("{prefix}box_cells=none"));
        return next;
    }
    // A shortened deck is tuned for the run that it stands for.
    let length = match &check.full_crossing {
        Some(crossing) if Verdict::of(crossing.efolds) > Verdict::of(check.efolds) => {
            spelt(Change::Steps(crossing.steps))
        }
        _ => String::new(),
    };
    let setup = &check.worst.setup;
    if let Some(limit) = check.setup.vacuum_limit {
        let longest = rounded_down(check.setup.dt_over_dx * limit.min(cap) / check.setup.dt, 2);
        let range = format!(
            "{length}--vary dt_over_dx={}:{longest}:41",
            significant(0.4 * longest, 1)
        );
        suggest(
            "Look for a time step at which the growth dips:",
            "scan",
            &range,
        );
    } else if !setup.cleaning
        && setup
            .solver
            .psatd()
            .is_none_or(|psatd| psatd.jrhom.is_none())
    {
        // No charge-conserving deposit works on a moving grid.
        let direct = match setup.deposit {
            Deposit::Direct => String::new(),
            _ => spelt(Change::Deposit(Deposit::Direct)),
        };
        let why = "See what a Galilean grid gives, from at rest to moving with the plasma:";
        suggest(
            why,
            "scan",
            &format!("{step}{length}{direct}--vary galilean=0:1:11"),
        );
    }
    let (what, shapes) = if editor.dialect.has_other_shapes() {
        (
            "smoother particles and more filter passes give",
            "--vary shape=1,2,3,4 ",
        )
    } else {
        ("more filter passes give", "")
    };
    let passes = match setup.filter.passes[0] {
        0..8 => "0,1,2,4,8".into(),
        own => format!("{own},{},{}", 2 * own, 4 * own),
    };
    suggest(
        &format!("See what {what}:"),
        "scan",
        &format!("{step}{length}{shapes}--vary passes={passes}"),
    );
    next.extend(verification(check, deck));
    next
}

/// Whether the deck's path, as the shell's `word`, is too long to stand in each command.
pub(super) fn is_abridged(next: &[Suggestion], word: &str) -> bool {
    const LONGEST: usize = 24;
    next.len() > 1 && word.chars().count() > LONGEST && !word.starts_with('-')
}

/// A long path is given once, as a variable of the shell.
pub(super) fn print(f: &mut fmt::Formatter<'_>, next: &[Suggestion], word: &str) -> fmt::Result {
    let (mut label, is_abridged) = ("Next", is_abridged(next, word));
    if !next.is_empty() {
        writeln!(f)?;
    }
    if is_abridged {
        row(f, std::mem::take(&mut label), "Name the deck:")?;
        command_row(f, &format!("deck={word}"))?;
    }
    for Suggestion { why, command } in next {
        row(f, std::mem::take(&mut label), why)?;
        let short = command.replacen(&format!(" {word}"), " \"$deck\"", usize::from(is_abridged));
        command_row(f, &short)?;
    }
    Ok(())
}

/// `verify` tests the exact model unless told otherwise, and takes no exposure.
fn verification(check: &Check, deck: &Deck) -> Option<Suggestion> {
    // It takes enough particles for a continuous plasma, and `run` keeps the deck's.
    if check.without_lattice_per_step.is_some() {
        return Some(Suggestion {
            why: "See it grow, with the deck's own particles:".into(),
            command: deck.command("run"),
        });
    }
    let is_plasma = check.model == Model::Exact && !check.worst.is_bunch;
    (is_plasma && (check.setup.gamma > 1.0 || check.growth_per_step > 0.0)).then(|| Suggestion {
        why: "Test this answer in a small PIC run:".into(),
        command: deck.command("verify"),
    })
}

/// Each with a blank after it.
fn as_arguments(edits: impl IntoIterator<Item = Edit>) -> String {
    edits
        .into_iter()
        .map(|(key, value)| format!("{key}={value} "))
        .collect()
}
