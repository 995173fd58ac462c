//! The input of every job: a deck and its overrides.

#[cfg(feature = "files")]
mod python;

use ncikit_deck::advice::Rereader;
use ncikit_deck::{Files, Override, Problem, Span};

#[cfg(feature = "files")]
pub use python::Python;

use crate::error::{Error, Result};
use crate::text::{printable, shell_word};

/// A parsed input deck of any code that ncikit reads. It is cheap to clone.
///
/// Opening a deck checks its grammar. Its values, and the overrides, are checked by the job.
#[derive(Clone, Debug)]
pub struct Deck {
    parsed: ncikit_codes::Deck,
    overrides: Vec<Override>,
    /// What names this deck on a command line, without its overrides.
    words: String,
}

impl Deck {
    /// What the command line calls [`Deck::table1`].
    pub const TABLE1: &str = "table1";

    /// What [`Deck::with_option`] takes: each option's name, the name of its value, and its help.
    pub const OPTIONS: &[[&str; 3]] = ncikit_deck::OPTIONS;

    /// Reads a file, and tells its format from the content.
    #[cfg(feature = "files")]
    pub fn read(path: impl AsRef<std::path::Path>) -> Result<Self> {
        Self::from_parsed(ncikit_codes::Deck::read(files(), path, None))
    }

    /// Reads a file in the format of `code`, as `--code` names it: `native`, `warpx` and so on.
    #[cfg(feature = "files")]
    pub fn read_as(path: impl AsRef<std::path::Path>, code: &str) -> Result<Self> {
        let code = ncikit_codes::named(code).map_err(Error::deck)?;
        let mut deck = Self::from_parsed(ncikit_codes::Deck::read(files(), path, Some(code)))?;
        deck.words += &format!(" --code {code}");
        Ok(deck)
    }

    /// Parses text, which messages call `name`. Includes are found from the working directory.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::from_parsed(ncikit_codes::Deck::parse(files(), name, text, None))
    }

    /// Table 1 of Xu et al., Comput. Phys. Commun. 184, 2503 (2013).
    pub fn table1() -> Self {
        Self {
            parsed: ncikit_codes::Deck::table1(),
            overrides: Vec::new(),
            words: Self::TABLE1.into(),
        }
    }

    pub(crate) fn from_parsed(parsed: ncikit_deck::Result<ncikit_codes::Deck>) -> Result<Self> {
        let parsed = parsed.map_err(Error::deck)?;
        let dot = if parsed.name().starts_with('-') {
            "./"
        } else {
            ""
        };
        Ok(Self {
            words: shell_word(&format!("{dot}{}", parsed.name())),
            overrides: Vec::new(),
            parsed,
        })
    }

    /// Overrides one of the deck's own keys, with a value in the deck's own syntax.
    pub fn with(mut self, key: &str, value: &str) -> Self {
        self.overrides.push(Override::new(key, value));
        self
    }

    /// Says what the deck cannot, as `--shape 2` or `--gamma 15` do on the command line:
    /// `with_option("shape", "2")`. A job refuses an option that the deck has no use for. Any deck
    /// takes `temperature`, `sigma` and `field-angle`, in place of its own.
    pub fn with_option(self, name: &str, value: &str) -> Self {
        let name = name.trim_start_matches('-').replace('_', "-");
        self.with(&format!("--{name}"), value)
    }

    /// Adds a command line's `key=value` words. A word without `=` continues the value before it.
    pub fn with_overrides(mut self, words: &[impl AsRef<str>]) -> Result<Self> {
        self.overrides
            .extend(Override::parse_all(words).map_err(Error::deck)?);
        Ok(self)
    }

    /// The path as it was given, or the name given to the text.
    pub fn name(&self) -> &str {
        self.parsed.name()
    }

    /// The deck's format, as `--code` names it.
    pub fn code(&self) -> &'static str {
        self.parsed.code().name
    }

    /// Whether a key is a name from the native file, such as `dt_over_dx`, and none of this deck's
    /// own. As an override it is then spelt `native.dt_over_dx`.
    pub fn takes_as_native(&self, key: &str) -> bool {
        self.parsed.takes_as_native(key)
    }

    /// The name and the overrides, as a heading.
    pub(crate) fn title(&self) -> String {
        let overrides = self.overrides.iter().map(|given| format!(" {given}"));
        printable(&format!("{}{}", self.name(), overrides.collect::<String>()))
    }

    /// For the Python package: how an override of this deck, or else a native one, spells its value. It is
    /// a list's opening, closing and separator, and then true and false.
    #[doc(hidden)]
    pub fn syntax(&self, is_native: bool) -> [&'static str; 5] {
        let code = if is_native {
            &ncikit_codes::NATIVE
        } else {
            self.parsed.code()
        };
        let ncikit_deck::Syntax {
            brackets: [open, close],
            separator,
            yes,
            no,
        } = code.syntax;
        [open, close, separator, yes, no]
    }

    /// For the Python package: the override that sets the number of steps.
    #[doc(hidden)]
    pub fn steps_key(&self) -> &'static str {
        self.parsed.code().dialect.steps_key()
    }

    /// `ncikit COMMAND DECK key=value …`, quoted for a POSIX shell.
    pub(crate) fn command(&self, command: &str) -> String {
        let (options, own): (Vec<_>, Vec<_>) = self.overrides.iter().partition(|o| o.is_option());
        let overrides = options
            .into_iter()
            .chain(own)
            .map(|given| format!(" {}", shell_word(&given.to_string())));
        format!(
            "ncikit {command} {}{}",
            self.words,
            overrides.collect::<String>()
        )
    }

    /// The deck as it was parsed, and its overrides.
    pub(crate) fn parts(&self) -> (&ncikit_codes::Deck, &[Override]) {
        (&self.parsed, &self.overrides)
    }

    /// The deck resolved, whether or not its scheme has a model.
    pub(crate) fn resolve(&self) -> Result<Problem> {
        self.parsed.resolve(&self.overrides).map_err(Error::deck)
    }

    /// The deck resolved, for a job that computes: a scheme without a model is refused.
    pub(crate) fn problem(&self) -> Result<Problem> {
        let problem = self.resolve()?;
        problem.require_modelled().map_err(Error::deck)?;
        Ok(problem)
    }

    /// One point of a scan, where `base` is [`Deck::resolve`]'s.
    pub(crate) fn vary(&self, base: &Problem, varied: &[Override]) -> ncikit_deck::Result<Problem> {
        let problem = self.parsed.vary(base, &self.overrides, varied)?;
        problem.require_modelled()?;
        Ok(problem)
    }
}

impl Rereader for Deck {
    fn resolve_with(&self, edits: &[Override]) -> ncikit_deck::Result<Problem> {
        self.parsed.resolve(&[&self.overrides, edits].concat())
    }

    fn given(&self, key: &str) -> Option<Span> {
        self.parsed.given(&self.overrides, key)
    }

    fn first_number(&self, key: &str) -> Option<f64> {
        self.parsed.first_number(&self.overrides, key)
    }
}

/// Where decks and their includes are read from.
fn files() -> impl Files {
    #[cfg(feature = "files")]
    return ncikit_codes::Disk;
    #[cfg(not(feature = "files"))]
    ncikit_deck::Memory::default()
}
