//! A parsed deck of any code.

pub(crate) mod edit;

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::overrides::Override;
use crate::problem::Problem;
use crate::source::Source;
use crate::{native, vary, warpx};

/// The code whose format a deck is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    /// ncikit's own TOML file.
    Native,
    Warpx,
}

impl Code {
    pub const ALL: [Self; 2] = [Self::Native, Self::Warpx];

    /// As `--code` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Native => "native",
            Self::Warpx => "warpx",
        }
    }

    /// The top-level keys and sections that mark this code's decks.
    fn landmarks(self) -> &'static [&'static str] {
        match self {
            Self::Native => &[
                "grid",
                "time",
                "scheme",
                "filter",
                "field_filter",
                "species",
            ],
            Self::Warpx => &[
                "FILE",
                "max_step",
                "stop_time",
                "amr",
                "geometry",
                "warpx",
                "algo",
                "psatd",
                "boundary",
                "particles",
                "my_constants",
            ],
        }
    }

    /// The code with the most landmarks at the start of a line.
    fn detect(source: &Source) -> Result<Self> {
        let lines = || {
            source
                .text()
                .lines()
                .map(str::trim)
                .filter(|l| !l.starts_with('#'))
        };
        if lines().any(|line| line.starts_with("import ") || line.starts_with("from pywarpx")) {
            return Err(
                Error::new("this is a Python script, and ncikit does not execute decks")
                    .in_file(source.name())
                    .with_help("a PICMI script writes a WarpX deck with `sim.write_input_file()`"),
            );
        }
        let count = |code: Self| {
            let heads = lines().filter_map(|line| {
                line.trim_start_matches(['[', ' ', '"'])
                    .split(['.', ']', '=', ' ', '\t'])
                    .next()
            });
            heads.filter(|head| code.landmarks().contains(head)).count()
        };
        match Self::ALL
            .map(|code| (count(code), code))
            .into_iter()
            .max_by_key(|c| c.0)
        {
            Some((1.., code)) => Ok(code),
            _ => Err(
                Error::new("this does not look like a deck of any code that ncikit reads")
                    .in_file(source.name())
                    .with_help(format!("name the format with --code: {}", Self::names())),
            ),
        }
    }

    fn names() -> String {
        Self::ALL.map(Self::name).join(", ")
    }
}

impl FromStr for Code {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL
            .into_iter()
            .find(|code| code.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::new(format!("unknown code `{name}`: use {}", Self::names())))
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A deck, parsed with its includes. It is cheap to clone, and can be shared between threads.
#[derive(Clone, Debug)]
pub struct Deck {
    source: Arc<Source>,
    parsed: Arc<Parsed>,
}

#[derive(Debug)]
enum Parsed {
    Native(native::Entries),
    Warpx(warpx::Inputs),
}

impl Deck {
    /// Reads a file. Without `code`, the format is told from the content.
    pub fn read(path: impl AsRef<Path>, code: Option<Code>) -> Result<Self> {
        Self::new(Source::read(path.as_ref())?, code)
    }

    /// Parses text, which messages call `name`. Includes are found from the working directory.
    pub fn parse(name: &str, text: &str, code: Option<Code>) -> Result<Self> {
        Self::new(Source::from_text(name, text)?, code)
    }

    /// Table 1 of Xu et al. 2013: `examples/table1.toml`.
    pub fn table1() -> Self {
        Self::parse(
            "Table 1",
            include_str!("native/table1.toml"),
            Some(Code::Native),
        )
        .expect("the built-in deck parses")
    }

    fn new(source: Arc<Source>, code: Option<Code>) -> Result<Self> {
        if source.text().trim().is_empty() {
            return Err(Error::new("the deck is empty").in_file(source.name()));
        }
        let parsed = match code.map_or_else(|| Code::detect(&source), Ok)? {
            Code::Native => Parsed::Native(native::Entries::parse(&source)?),
            Code::Warpx => Parsed::Warpx(warpx::Inputs::parse(&source)?),
        };
        Ok(Self {
            source,
            parsed: Arc::new(parsed),
        })
    }

    pub fn code(&self) -> Code {
        match *self.parsed {
            Parsed::Native(_) => Code::Native,
            Parsed::Warpx(_) => Code::Warpx,
        }
    }

    /// The path as it was given, or the name given to the text.
    pub fn name(&self) -> &str {
        self.source.name()
    }

    /// The deck's own text, and then each file that it includes.
    pub fn sources(&self) -> Vec<Arc<Source>> {
        match &*self.parsed {
            Parsed::Native(_) => vec![Arc::clone(&self.source)],
            Parsed::Warpx(inputs) => inputs.sources(),
        }
    }

    /// Applies overrides in the deck's own keys, later ones winning, and then the code's defaults.
    pub fn resolve(&self, overrides: &[Override]) -> Result<Problem> {
        match &*self.parsed {
            Parsed::Native(entries) => native::resolve(entries, overrides),
            Parsed::Warpx(inputs) => inputs.resolve(&self.source, overrides),
        }
        .map_err(|error| error.in_file(self.name()))
    }

    /// One point of a scan. `base` is `resolve(fixed)`.
    ///
    /// `varied` takes the deck's own keys and, whatever the code, the native names (`dt_over_dx`,
    /// `cell`, `gamma`, `solver`, …). On another code's deck those are in the deck's units and our
    /// order of axes, and act on the resolved problem, so the code itself may not offer the result.
    /// The box's size and the simulated time stay. `density` scales all species alike, to give
    /// the first one that density. An unknown name gives [`crate::ErrorKind::UnknownKey`].
    pub fn vary(&self, base: &Problem, fixed: &[Override], varied: &[Override]) -> Result<Problem> {
        let is_generic = |given: &Override| match &*self.parsed {
            Parsed::Native(_) => false,
            Parsed::Warpx(inputs) => native::is_key(given.key()) && !inputs.defines(given.key()),
        };
        let (generic, own): (Vec<_>, Vec<_>) = varied.iter().cloned().partition(is_generic);
        let problem = match own.is_empty() {
            true => base.clone(),
            false => self.resolve(&[fixed, &own].concat()).map_err(|error| {
                match (error.kind(), error.key().map(str::to_owned)) {
                    (crate::ErrorKind::UnknownKey, Some(key)) if !key.contains('.') => {
                        error.suggesting(&key, native::bare_names())
                    }
                    _ => error,
                }
            })?,
        };
        if generic.is_empty() {
            Ok(problem)
        } else {
            vary::apply(problem, &generic)
        }
    }
}
