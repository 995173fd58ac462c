//! The record of one reading of a deck.

use std::collections::{BTreeSet, HashSet};
use std::fmt::Display;

use ncikit_setup::{Pusher, Setup};

use crate::{Arrival, Code, Error, Problem, Setting, Span, Unmodelled};

/// One of a deck's keys, and the text of its value if the deck gives it.
#[derive(Clone, Debug, Default)]
pub struct Key {
    pub name: String,
    pub span: Option<Span>,
}

impl Key {
    pub fn new(name: impl Into<String>, span: Option<Span>) -> Self {
        Self {
            name: name.into(),
            span,
        }
    }

    pub fn fault(&self, message: impl Into<String>) -> Error {
        Error::new(message)
            .for_key(&self.name)
            .at(self.span.clone())
    }
}

/// What a reader notes down as it goes. The lists are those of [`Problem`].
#[derive(Default)]
pub struct Ledger {
    /// Every key that was looked for, found or not.
    pub asked: BTreeSet<String>,
    /// As [`Problem::unread_bunches`].
    pub unread_bunches: Vec<String>,
    pub slow_bunches: Vec<String>,
    pub arrivals: Vec<Arrival>,
    pub settings: Vec<Setting>,
    /// The keys of the settings.
    listed: HashSet<String>,
    pub notes: Vec<String>,
    pub doubts: Vec<String>,
    pub unmodelled: Vec<Unmodelled>,
    pub refusals: Vec<Error>,
}

impl Ledger {
    /// Lists a key that bears on the answer, once. `given` is `None` for a default.
    pub fn setting(&mut self, key: &str, value: impl Display, given: Option<Span>) {
        if self.listed.insert(key.into()) {
            self.settings.push(Setting {
                key: key.into(),
                value: value.to_string(),
                given,
            });
        }
    }

    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// A note that is also a reason to doubt the verdict.
    pub fn doubt(&mut self, note: impl Into<String>) {
        let note = note.into();
        self.note(&*note);
        if !self.doubts.contains(&note) {
            self.doubts.push(note);
        }
    }

    /// A set-up has one pusher. Warns if a species has another, where the field tells them apart.
    pub fn doubt_pushers(&mut self, setup: &Setup, used: &[Pusher]) {
        if setup.background.b != [0.0; 3] && used.iter().any(|&pusher| pusher != setup.pusher) {
            self.doubt(format!(
                "The species have different pushers, which matters in a background field. All are taken to have {}.",
                setup.pusher.name()
            ));
        }
    }

    /// Warns of an applied or initial field, named by its key, that is not known to be uniform.
    pub fn doubt_field(&mut self, key: &str) {
        self.doubt(format!("The field of {key} is not known to be uniform and steady, and is taken as none. --sigma and --field-angle give a uniform one."));
    }

    pub fn unmodelled(&mut self, key: &str, scheme: impl Into<String>, span: Option<Span>) {
        self.unmodelled.push(Unmodelled {
            key: key.into(),
            scheme: scheme.into(),
            span,
        });
    }

    /// What the deck's own code would stop at, though the meaning is clear.
    pub fn refusal(&mut self, code: &Code, error: Error) {
        let key = error.key().map_or(String::new(), |key| format!("{key} "));
        self.note(format!(
            "{} would refuse this deck: {key}{}.",
            code.title,
            error.message()
        ));
        self.refusals.push(error);
    }

    /// Puts the notes and the unmodelled schemes of an earlier stage of the reading before its own.
    pub fn put_first(&mut self, earlier: Self) {
        self.notes.splice(0..0, earlier.notes);
        self.unmodelled.splice(0..0, earlier.unmodelled);
        self.doubts.extend(earlier.doubts);
        self.unread_bunches.extend(earlier.unread_bunches);
    }

    /// Adds to a problem whatever it does not have yet.
    pub fn enter_in(mut self, problem: &mut Problem) {
        problem.unread_bunches.append(&mut self.unread_bunches);
        problem.slow_bunches.append(&mut self.slow_bunches);
        self.settings
            .retain(|setting| problem.setting(&setting.key).is_none());
        self.notes.retain(|note| !problem.notes.contains(note));
        problem.arrivals.extend(self.arrivals);
        problem.settings.extend(self.settings);
        problem.notes.extend(self.notes);
        problem.doubts.extend(self.doubts);
        problem.unmodelled.extend(self.unmodelled);
        problem.refusals.extend(self.refusals);
    }
}
