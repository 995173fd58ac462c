//! What is known of one PIC code, and the helpers by which it recognises its decks.

use std::fmt;
use std::sync::Arc;

use crate::advice::{Dialect, Editor, Edits, Line};
use crate::{Reader, Result, Source, Writer};

/// One code. Its folder defines this once, and the list of codes refers to it.
pub struct Code {
    /// As `--code` takes it.
    pub name: &'static str,
    /// As prose spells it.
    pub title: &'static str,
    pub input: Input,
    pub syntax: Syntax,
    /// Its cures, and how its deck spells them.
    pub dialect: &'static dyn Dialect,
    /// Edits as the user would type them.
    pub lines: fn(&Editor, &Edits) -> Vec<Line>,
    /// Of its openPMD output.
    pub writer: Writer,
}

type Parsed = Result<Arc<dyn Reader>>;

/// What a code's deck is.
pub enum Input {
    Text {
        /// How many lines of a text mark it as this code's. The code with the most is tried first.
        landmarks: fn(&str) -> usize,
        /// Checks the grammar. Includes are read with [`Source::include`], which keeps to the limits.
        parse: fn(&Arc<Source>) -> Parsed,
    },
    /// A folder of files.
    Project {
        /// Whether a folder is one, or a file is a part of one.
        recognises: fn(&Source) -> bool,
        /// Takes the folder, or a file in it.
        parse: fn(&Arc<Source>) -> Parsed,
    },
    /// A Python script, which says nothing until it has run.
    Script {
        /// Reads the script's snapshot: what it had set up when it was about to step.
        parse: fn(&Arc<Source>, &str) -> Parsed,
    },
}

/// How an override spells a list and a switch.
#[derive(Clone, Copy, Debug)]
pub struct Syntax {
    /// What stands before and after a list's items.
    pub brackets: [&'static str; 2],
    pub separator: &'static str,
    pub yes: &'static str,
    pub no: &'static str,
}

impl Syntax {
    /// Overrides of Python's literals take this too.
    pub const TOML: Self = Self {
        brackets: ["[", "]"],
        separator: ", ",
        yes: "true",
        no: "false",
    };
    /// Words with blanks between them, and 1 or 0.
    pub const WORDS: Self = Self {
        brackets: ["", ""],
        separator: " ",
        yes: "1",
        no: "0",
    };

    pub fn list(&self, items: &[String]) -> String {
        let [open, close] = self.brackets;
        format!("{open}{}{close}", items.join(self.separator))
    }
}

impl PartialEq for Code {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

/// Whether a text holds one of `words`, in any case. Landmarks such as `[grid]` or `<time>` stand in
/// many other files, so a code also asks for a word that its decks cannot do without.
pub fn has_word(text: &str, words: &[&str]) -> bool {
    let mut found = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    found.any(|found| words.iter().any(|word| word.eq_ignore_ascii_case(found)))
}

/// The lines of a text, trimmed, but for those that start with `#`.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.lines().map(str::trim);
    lines.filter(|line| !line.starts_with('#'))
}

/// How many lines start with one of `words`, as a key, a key's first part or a `[section]`.
pub fn lines_that_start_with(text: &str, words: &[&str]) -> usize {
    let heads = lines(text).filter_map(|line| {
        line.trim_start_matches(['[', ' ', '"'])
            .split(['.', ']', '=', ' ', '\t'])
            .next()
    });
    heads.filter(|head| words.contains(head)).count()
}
