//! A deck that is being edited: what it says, which of its keys must stay, and how it reads with edits.

use std::cell::RefCell;
use std::collections::HashMap;

use super::Dialect;
use crate::{Override, Problem, Result, Span, joined, significant};

/// One of the deck's own keys, and a value in its own syntax.
pub type Edit = (String, String);

/// In the order in which they are shown.
pub type Edits = Vec<Edit>;

pub fn edit(key: &str, value: impl ToString) -> Edit {
    (key.to_owned(), value.to_string())
}

/// An edit as the user would type it.
#[derive(Clone, Debug)]
pub struct Line {
    pub text: String,
    /// On what it replaces.
    pub comment: String,
}

/// A deck with its overrides.
pub trait Rereader {
    /// The deck read again, with further overrides.
    fn resolve_with(&self, edits: &[Override]) -> Result<Problem>;

    /// See [`Reader::given`](crate::Reader::given).
    fn given(&self, key: &str) -> Option<Span>;

    /// See [`Reader::first_number`](crate::Reader::first_number).
    fn first_number(&self, key: &str) -> Option<f64>;
}

pub struct Editor<'a> {
    deck: &'a dyn Rereader,
    /// The deck as it is.
    pub base: &'a Problem,
    pub dialect: &'static dyn Dialect,
    /// The keys that no edit may change.
    pub keep: Vec<String>,
    looked_up: RefCell<HashMap<String, Entry>>,
}

#[derive(Clone)]
struct Entry {
    given: Option<Span>,
    number: Option<f64>,
}

impl<'a> Editor<'a> {
    pub fn new(deck: &'a dyn Rereader, base: &'a Problem, keep: Vec<String>) -> Self {
        Self {
            deck,
            base,
            dialect: base.code.dialect,
            keep,
            looked_up: RefCell::default(),
        }
    }

    /// Where the deck, or one of its overrides, gives the key.
    pub fn given(&self, key: &str) -> Option<Span> {
        self.entry(key).given
    }

    /// The key's value in the deck as it is, or the first of its values.
    pub fn number(&self, key: &str) -> Option<f64> {
        self.entry(key).number
    }

    /// Whether the key is a number other than 0, or `true`.
    pub fn is_on(&self, key: &str) -> bool {
        let Entry { given, number } = self.entry(key);
        let word = given.map(|given| given.text().trim_matches('"').to_lowercase());
        number.is_some_and(|n| n != 0.0) || matches!(word.as_deref(), Some("true" | "t"))
    }

    fn entry(&self, key: &str) -> Entry {
        let read = || {
            let listed = self.base.setting(key);
            let given = listed.and_then(|setting| setting.given.clone());
            let number = listed.and_then(|setting| setting.value.parse().ok());
            Entry {
                given: given.or_else(|| self.deck.given(key)),
                number: number.or_else(|| self.deck.first_number(key)),
            }
        };
        let mut looked_up = self.looked_up.borrow_mut();
        looked_up.entry(key.into()).or_insert_with(read).clone()
    }

    /// The text of the key's value, on one line.
    pub fn text(&self, key: &str) -> Option<String> {
        self.given(key)
            .map(|given| joined(given.text().split_whitespace(), " "))
    }

    /// Values on our axes, in the deck's order and syntax.
    pub fn per_axis(&self, value: impl Fn(usize) -> String) -> String {
        self.dialect
            .list(self.base, &self.base.in_deck_order(value))
    }

    /// Takes the step of `now` to `dt`, by the key to which it is proportional.
    pub fn scaled_step(&self, now: &Problem, dt: f64) -> Option<Edits> {
        let key = self.step_key()?;
        Some(vec![edit(
            key,
            significant(self.number(key)? * (dt / now.dt), 5),
        )])
    }

    /// The key that sets the step.
    pub fn step_key(&self) -> Option<&'static str> {
        let keys = self.dialect.step_keys();
        let given = keys.iter().find(|key| self.given(key).is_some());
        given.or(keys.last()).copied()
    }

    pub fn is_step_pinned(&self) -> bool {
        self.step_key().is_none_or(|key| self.keeps(&[key]))
    }

    pub fn keeps(&self, keys: &[&str]) -> bool {
        self.keep.iter().any(|key| keys.contains(&key.as_str()))
    }

    /// Whether the edits leave the kept keys alone.
    pub fn permits(&self, mut edits: Edits) -> bool {
        self.keep.is_empty() || self.tidy(&mut edits)
    }

    /// Drops the edits that a later one replaces or that change nothing. False if one of the rest
    /// changes a kept key.
    fn tidy(&self, edits: &mut Edits) -> bool {
        for (key, value) in std::mem::take(edits) {
            match edits.iter_mut().find(|old| old.0 == key) {
                Some(old) => old.1 = value,
                None => edits.push((key, value)),
            }
        }
        edits.retain(|(key, value)| {
            let is_fixed = self.keeps(&[key]) || self.given(key).is_some();
            let is_unchanged = match self.base.setting(key) {
                Some(old) => old.value == *value,
                None => self.number(key).unwrap_or(0.0).to_string() == *value,
            };
            !(is_fixed && is_unchanged)
        });
        !edits.iter().any(|(key, _)| self.keeps(&[key]))
    }

    /// Reads the deck with the edits, less those that change nothing. `None` if one changes a kept
    /// key, or if the reader refuses them.
    pub fn resolve(&self, edits: &mut Edits) -> Option<Problem> {
        if !self.tidy(edits) {
            return None;
        }
        let overrides = edits.iter().map(|(key, value)| Override::new(key, value));
        self.deck.resolve_with(&overrides.collect::<Vec<_>>()).ok()
    }
}

/// Each edit as a line of the deck, with the value and the line that it replaces.
pub fn lines_with_origins(editor: &Editor, edits: &Edits) -> Vec<Line> {
    let line = |(key, value): &Edit| {
        let old = editor.text(key).zip(editor.given(key));
        Line {
            text: editor.dialect.line(key, value),
            comment: old.map_or("# new".into(), |(text, place)| {
                // The folder would be the same on every line.
                let place = place.to_string();
                let file = place.rsplit(['/', '\\']).next().unwrap_or_default();
                format!("# was {text} ({file})")
            }),
        }
    };
    edits.iter().map(line).collect()
}
