//! Decks that are Python: PICMI, FBPIC and Smilei.

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use ncikit_deck::Source;

use super::{Deck, files};
use crate::cluster;
use crate::error::{Error, Result};
use crate::text::shell_word;

/// How [`Deck::run_python`] runs a script. Start from the default, and set what you need.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Python {
    /// The default is `$NCIKIT_PYTHON`, or else the `python3` or `python` on the `PATH`.
    pub interpreter: Option<OsString>,
    /// What the script finds in `sys.argv`, after its own name.
    pub arguments: Vec<String>,
    /// The seconds that the script may take to reach its first step. The default is 120.
    pub timeout: f64,
}

impl Default for Python {
    fn default() -> Self {
        Self {
            interpreter: None,
            arguments: Vec::new(),
            timeout: 120.0,
        }
    }
}

impl Deck {
    /// The Python modules that read a live simulation, for the Python package.
    #[doc(hidden)]
    pub const PYTHON_READERS: &[(&str, &str)] = ncikit_codes::PYTHON_READERS;

    /// As [`Deck::read`] or, with a `code`, [`Deck::read_as`]. But a deck that is Python is
    /// **executed**, in a child process that is stopped before its first step.
    pub fn run_python(path: impl AsRef<Path>, code: Option<&str>, python: &Python) -> Result<Self> {
        let timeout = Duration::try_from_secs_f64(python.timeout).ok();
        let timeout = timeout
            .filter(|timeout| !timeout.is_zero())
            .ok_or_else(|| {
                Error::invalid("the time allowed to Python must be a positive number of seconds")
            })?;
        let child = ncikit_codes::Python {
            interpreter: python.interpreter.clone(),
            arguments: python.arguments.clone(),
            timeout,
        };
        let code = code
            .map(ncikit_codes::named)
            .transpose()
            .map_err(Error::deck)?;
        let execute = |script: &Source| once_for_all_ranks(|| child.run(script, code));
        let parsed = ncikit_codes::Deck::run(files(), path, code, execute);
        let mut deck = Self::from_parsed(parsed.map(|deck| deck.run_by(child)))?;
        deck.words
            .extend(code.map(|code| format!(" --code {code}")));
        deck.words += " --run-python";
        for argument in &python.arguments {
            deck.words += &format!(" {}", shell_word(&format!("--python-arg={argument}")));
        }
        if python.timeout != Python::default().timeout {
            deck.words += &format!(" --python-timeout {}", python.timeout);
        }
        Ok(deck)
    }

    /// A live simulation, from what [`Deck::PYTHON_READERS`] wrote of it, for the Python package.
    #[doc(hidden)]
    pub fn live(name: &str, snapshot: &str) -> Result<Self> {
        let mut deck = Self::from_parsed(ncikit_codes::Deck::live(files(), name, snapshot))?;
        deck.words += " --run-python";
        Ok(deck)
    }

    /// The deck as it was read, for the Python package.
    #[doc(hidden)]
    pub fn without_overrides(mut self) -> Self {
        self.overrides.clear();
        self
    }

    /// For the Python package's pickles: the text of the deck and of each file that it includes,
    /// and what it had set up if it is Python.
    #[doc(hidden)]
    pub fn contents(&self) -> (Vec<String>, Option<&str>) {
        let sources = self.parsed.sources();
        let texts = sources.iter().map(|source| source.text().to_owned());
        (texts.collect(), self.parsed.snapshot())
    }

    /// A deck from its [`Deck::contents`]. Its includes are read again.
    #[doc(hidden)]
    pub fn restore(name: &str, code: &str, text: &str, snapshot: Option<&str>) -> Result<Self> {
        let code = ncikit_codes::named(code).map_err(Error::deck)?;
        let mut deck = Self::from_parsed(ncikit_codes::Deck::restore(
            files(),
            name,
            code,
            text,
            snapshot,
        ))?;
        deck.words.extend(snapshot.map(|_| " --run-python"));
        Ok(deck)
    }
}

/// The leader alone runs a script, so that its files are written once and its random numbers are
/// the same for every rank.
fn once_for_all_ranks(
    run: impl FnOnce() -> ncikit_deck::Result<String>,
) -> ncikit_deck::Result<String> {
    let own = cluster::team().leads().then(run);
    let snapshot = own.as_ref().and_then(|own| own.as_ref().ok());
    let leaders = cluster::all(&snapshot.cloned()).swap_remove(0);
    own.unwrap_or_else(|| {
        leaders.ok_or_else(|| ncikit_deck::Error::new("the first rank could not run the script"))
    })
}
