//! Tells a deck's code from its name or its content.

use std::cmp::Reverse;

use ncikit_deck::{Code, Error, Input, Result, Source, joined};

use crate::{ALL, script};

/// The code that `--code` calls so.
pub fn named(name: &str) -> Result<&'static Code> {
    let found = ALL.iter().find(|code| code.name.eq_ignore_ascii_case(name));
    found
        .copied()
        .ok_or_else(|| Error::new(format!("unknown code `{name}`: use {}", joined(ALL, ", "))))
}

/// The code of which this is a project, or a file of one.
pub(crate) fn project(source: &Source) -> Option<&'static Code> {
    ALL.iter()
        .copied()
        .find(|code| matches!(code.input, Input::Project { recognises, .. } if recognises(source)))
}

/// The codes that have landmarks in the text, the one with the most first.
pub(crate) fn candidates(source: &Source) -> Result<Vec<&'static Code>> {
    if script::is_script(source) {
        return Err(script::refusal(source));
    }
    let counts = ALL.iter().rev().filter_map(|&code| match code.input {
        Input::Text { landmarks, .. } => Some((landmarks(source.text()), code)),
        Input::Project { .. } | Input::Script { .. } => None,
    });
    let mut counts: Vec<_> = counts.filter(|(count, _)| *count > 0).collect();
    counts.sort_by_key(|(count, _)| Reverse(*count));
    if counts.is_empty() {
        let error = Error::new("this does not look like a deck of any code that ncikit reads");
        let help = format!("name the format with --code: {}", joined(ALL, ", "));
        return Err(error.in_file(source.name()).with_help(help));
    }
    Ok(counts.into_iter().map(|(_, code)| code).collect())
}
