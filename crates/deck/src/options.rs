//! What a deck cannot say: a shape chosen at compile time, a drift set in a user file.
//!
//! An option travels with the overrides, as one whose key starts with `--`.

use std::cell::RefCell;
use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::code::Code;
use crate::error::{Error, ErrorKind, Result};
use crate::overrides::Override;
use crate::problem::{Problem, Setting};

/// Each option's name, the name of its value, and its help.
#[rustfmt::skip]
pub const OPTIONS: &[[&str; 3]] = &[
    ["shape", "ORDER", "The order of the particles' shape, from 1 (linear) to 4"],
    ["gamma", "GAMMA", "The Lorentz factor of the drift"],
    ["density", "N", "The density of the drifting plasma, in the deck's units"],
    ["temperature", "THETA", "Each species' kT over its own mc², in the frame of its drift. It replaces the deck's"],
    ["sigma", "SIGMA", "A uniform field, with its motional E, by B²/Σγnm in the simulation's frame. It replaces the deck's"],
    ["field-angle", "DEGREES", "The angle between that field and the drift [default: the deck's, or 90]"],
    ["loading", "KIND", "Where the particles start: regular, random, or paired (at random, with both charges together). It replaces the deck's"],
    ["floats", "KIND", "The precision that the code was built with: single or double"],
    ["bunch", "NAME=VALUE,…", "A bunch that the deck does not list, in the lab and the deck's units: gamma, rms length and width, and charge; optionally particles, emittance and spread"],
    ["flow", "KIND", "How the plasma flows: periodic, counter (two opposed streams), wall or through"],
    ["generator", "NAME", "The stock problem generator or user file that the code was built with"],
    ["dims", "N", "The number of dimensions that the code was built for"],
    ["deposit", "NAME", "The current deposit that the code was built with"],
    ["pusher", "NAME", "The pusher that the code was built with"],
    ["solver", "NAME", "The field solver that the code was built with"],
    ["cfg", "FILE", "The job file to read, where a project has several"],
    ["preset", "N", "The set of a project's cmakeFlags that it is built with [default: 0]"],
];

/// A range of whole numbers may have no end.
const MOST_CHOICES: usize = 64;

/// The options given, for a reader to ask for by name, without the dashes. Each one that is read
/// or assumed becomes a setting of the problem.
#[derive(Default)]
pub struct Options {
    given: Vec<Override>,
    settings: RefCell<Vec<Setting>>,
    notes: RefCell<Vec<String>>,
    questions: RefCell<Vec<Question>>,
}

/// An option that a reader has asked for, so that a form can ask the user.
#[derive(Clone, Debug, Default)]
pub struct Question {
    pub name: String,
    /// Empty if it takes a number or any text.
    pub choices: Vec<String>,
    /// What stands in for it, if the reader says so.
    pub assumed: Option<String>,
}

impl Options {
    /// Parts the options from the overrides of the deck's own keys.
    pub fn split(overrides: &[Override]) -> (Self, Vec<Override>) {
        let (given, own) = overrides.iter().cloned().partition(Override::is_option);
        let options = Self {
            given,
            ..Self::default()
        };
        (options, own)
    }

    pub fn given(&self) -> &[Override] {
        &self.given
    }

    /// What has been asked for so far, in that order.
    pub fn questions(&self) -> Vec<Question> {
        self.questions.borrow().clone()
    }

    fn ask(&self, name: &str, describe: impl FnOnce(&mut Question)) {
        let mut questions = self.questions.borrow_mut();
        match questions.iter_mut().find(|asked| asked.name == name) {
            Some(asked) => describe(asked),
            None => describe(questions.push_mut(Question {
                name: name.into(),
                ..Question::default()
            })),
        }
    }

    /// Says which values an option can have, as [`Options::choice`] does by itself.
    pub fn offer(&self, name: &str, choices: impl IntoIterator<Item = impl Display>) {
        let choices = choices.into_iter().map(|choice| choice.to_string());
        self.ask(name, |question| question.choices = choices.collect());
    }

    fn find(&self, name: &str) -> Option<&Override> {
        self.given.iter().rfind(|given| given.key()[2..] == *name)
    }

    /// The option's text, if it was given.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.ask(name, |_| {});
        let given = self.find(name)?;
        self.list(Setting {
            key: given.key().into(),
            value: given.value().into(),
            given: Some(given.value_span()),
        });
        Some(given.value())
    }

    fn list(&self, setting: Setting) {
        let mut settings = self.settings.borrow_mut();
        if settings.iter().all(|listed| listed.key != setting.key) {
            settings.push(setting);
        }
    }

    fn parsed<T>(
        &self,
        name: &str,
        parse: impl Fn(&str) -> Option<T>,
        expected: impl Display,
    ) -> Result<Option<T>> {
        let read =
            |text| parse(text).ok_or_else(|| self.fault(name, format!("must be {expected}")));
        self.text(name).map(read).transpose()
    }

    /// A whole number, such as `--shape` or `--dims`, among those that the code can be built with.
    pub fn whole(&self, name: &str, offered: RangeInclusive<usize>) -> Result<Option<usize>> {
        self.offer(name, offered.clone().take(MOST_CHOICES));
        let expected = match (offered.start(), offered.end()) {
            (first, last) if first == last => format!("{first}: the code offers no other"),
            (first, last) => format!("a whole number from {first} to {last}"),
        };
        let parse = |text: &str| text.parse().ok().filter(|n| offered.contains(n));
        self.parsed(name, parse, expected)
    }

    pub fn gamma(&self) -> Result<Option<f64>> {
        self.within("gamma", 1.0..=1e12, "a number from 1 to 1e12")
    }

    pub fn density(&self) -> Result<Option<f64>> {
        let parse = |text: &str| text.parse().ok().filter(|n| *n > 0.0 && f64::is_finite(*n));
        self.parsed("density", parse, "a positive number")
    }

    pub fn temperature(&self) -> Result<Option<f64>> {
        self.within("temperature", 0.0..=1e12, "a number from 0 to 1e12")
    }

    pub fn sigma(&self) -> Result<Option<f64>> {
        self.within("sigma", 0.0..=1e12, "a number from 0 to 1e12")
    }

    pub fn field_angle(&self) -> Result<Option<f64>> {
        self.within("field-angle", 0.0..=180.0, "from 0 to 180 degrees")
    }

    fn within(
        &self,
        name: &str,
        range: RangeInclusive<f64>,
        expected: &str,
    ) -> Result<Option<f64>> {
        self.parsed(
            name,
            |text| text.parse().ok().filter(|x| range.contains(x)),
            expected,
        )
    }

    /// One of the named choices, in any case.
    pub fn choice<T: Clone>(&self, name: &str, offered: &[(&str, T)]) -> Result<Option<T>> {
        let names: Vec<_> = offered.iter().map(|(name, _)| *name).collect();
        self.offer(name, &names);
        let parse = |text: &str| {
            let index = names.iter().position(|n| n.eq_ignore_ascii_case(text))?;
            Some(offered[index].1.clone())
        };
        let chosen = self.parsed(name, parse, format!("one of {}", names.join(", ")));
        chosen.map_err(|error| error.of_kind(ErrorKind::UnknownChoice))
    }

    /// States the default that stands in for an option. `why` is a sentence without its stop, such
    /// as "EPOCH is taken to be built with its default shape, quadratic".
    pub fn assume(&self, name: &str, value: impl Display, why: impl Display) {
        self.ask(name, |question| question.assumed = Some(value.to_string()));
        let note = format!("{why} (--{name} {value}).");
        self.notes.borrow_mut().push(note);
        self.list(Setting {
            key: format!("--{name}"),
            value: value.to_string(),
            given: None,
        });
    }

    pub fn fault(&self, name: &str, message: impl Into<String>) -> Error {
        Error::new(message)
            .for_key(&format!("--{name}"))
            .at(self.find(name).map(Override::value_span))
    }

    /// Applies the options that any deck takes, adds what was read and assumed to the problem, and
    /// refuses an option that nothing read.
    pub fn settle(&self, code: &'static Code, mut problem: Problem) -> Result<Problem> {
        crate::what_if::apply(self, &mut problem)?;
        crate::trapped::apply(self, &mut problem)?;
        let settings = self.settings.take();
        let is_read = |given: &&Override| {
            let mut listed = settings.iter();
            listed.any(|setting| setting.key == given.key() && setting.given.is_some())
        };
        if let Some(unread) = self.given.iter().find(|given| !is_read(given)) {
            let name = &unread.key()[2..];
            let known = OPTIONS.iter().map(|[name, ..]| *name);
            let error = if known.clone().any(|known| known == name) {
                Error::new(format!("this {} deck has no use for it", code.title))
            .with_help("the option is for what a deck cannot say. To change what it does say, override the deck's own key: KEY=VALUE")
            } else {
                Error::new("there is no such option").suggesting(name, known)
            };
            return Err(error
                .of_kind(ErrorKind::UnknownKey)
                .for_key(unread.key())
                .at(unread.key_span()));
        }
        problem.settings.extend(settings);
        problem.notes.splice(0..0, self.notes.take());
        Ok(problem)
    }
}
