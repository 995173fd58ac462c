//! A parsed deck of any code.

mod edit;
#[cfg(feature = "files")]
mod edit_script;
mod project;

use std::path::Path;
use std::sync::Arc;

use ncikit_deck::survey::survey;
use ncikit_deck::{
    Code, Error, Files, Input, Key, Measure, Memory, Options, Override, Problem, Reader, Result,
    Scene, Source,
};
use ncikit_setup::Invalid;

use crate::native::{self, vary};
use crate::{detect, script};

/// Marks an override as a name from the native file, whatever the deck's code.
const NATIVE_PREFIX: &str = "native.";

/// A deck, parsed with its includes. It is cheap to clone, and can be shared between threads.
#[derive(Clone, Debug)]
pub struct Deck {
    code: &'static Code,
    source: Arc<Source>,
    parsed: Arc<dyn Reader>,
    /// What a deck that is Python had set up.
    snapshot: Option<Arc<str>>,
    /// What ran it, unless it is live or restored.
    #[cfg(feature = "files")]
    python: Option<script::Python>,
}

impl Deck {
    /// Reads a file or a project's folder. Without `code`, the format is told from the content.
    pub fn read(
        files: impl Files + 'static,
        path: impl AsRef<Path>,
        code: Option<&'static Code>,
    ) -> Result<Self> {
        Self::new(Source::open(&shared(files), path.as_ref())?, code)
    }

    /// Parses text, which messages call `name`. Includes are found from the working directory.
    pub fn parse(
        files: impl Files + 'static,
        name: &str,
        text: &str,
        code: Option<&'static Code>,
    ) -> Result<Self> {
        Self::new(Source::new(&shared(files), name, None, text.into())?, code)
    }

    /// Table 1 of Xu et al. 2013: `examples/table1.toml`.
    pub fn table1() -> Self {
        Self::parse(
            Memory::default(),
            "Table 1",
            native::TABLE1,
            Some(&native::CODE),
        )
        .expect("the built-in deck parses")
    }

    pub(crate) fn new(source: Arc<Source>, code: Option<&'static Code>) -> Result<Self> {
        let project = code.or_else(|| detect::project(&source));
        if let Some(code) = project.filter(|code| matches!(code.input, Input::Project { .. })) {
            return Self::parsed_as(code, &source);
        }
        if source.is_folder() {
            let name = source.name();
            let message = format!("cannot read {name}: it is a directory, not a deck");
            let help = "give the deck's file, or the top folder of a project";
            return Err(Error::new(message).about_file(name).with_help(help));
        }
        if source.text().trim().is_empty() {
            return Err(Error::new("the deck is empty").in_file(source.name()));
        }
        if let Some(code) = code {
            return Self::parsed_as(code, &source);
        }
        // A user's names can look like another code's landmarks, so the grammar has the last word.
        let candidates = detect::candidates(&source)?;
        let read = |&code: &&'static Code| Self::parsed_as(code, &source)?.unless_of_another_code();
        read(&candidates[0]).or_else(|error| {
            let mut others = candidates[1..].iter();
            others.find_map(|code| read(code).ok()).ok_or(error)
        })
    }

    fn parsed_as(code: &'static Code, source: &Arc<Source>) -> Result<Self> {
        let (Input::Text { parse, .. } | Input::Project { parse, .. }) = code.input else {
            return Err(script::refusal(source));
        };
        let parsed = parse(source);
        Ok(Self {
            code,
            parsed: parsed.map_err(|error| error.in_file(source.name()))?,
            source: Arc::clone(source),
            snapshot: None,
            #[cfg(feature = "files")]
            python: None,
        })
    }

    fn unless_of_another_code(self) -> Result<Self> {
        let Some(error) = self.parsed.of_another_code() else {
            return Ok(self);
        };
        let (title, code) = (self.code.title, self.code);
        let help = format!("to read it as {title}'s all the same, add --code {code}");
        Err(error.in_file(self.name()).with_help(help))
    }

    /// As [`Deck::read`], but a deck that is Python is handed to `execute`, which gives its snapshot.
    pub fn run(
        files: impl Files + 'static,
        path: impl AsRef<Path>,
        code: Option<&'static Code>,
        execute: impl FnOnce(&Source) -> Result<String>,
    ) -> Result<Self> {
        let source = Source::open(&shared(files), path.as_ref())?;
        let is_python = code.map_or_else(
            || script::is_script(&source),
            |code| matches!(code.input, Input::Script { .. }),
        );
        if !is_python || source.text().trim().is_empty() {
            return Self::new(source, code);
        }
        let snapshot = execute(&source)?;
        let deck = Self::of_snapshot(source, &snapshot)?;
        match code.filter(|code| *code != deck.code) {
            Some(asked) => {
                let message = format!(
                    "this is a deck for {}, not for {}",
                    deck.code.title, asked.title
                );
                Err(Error::new(message).in_file(deck.name()))
            }
            None => Ok(deck),
        }
    }

    /// A simulation in the caller's own Python, from what `ncikit_live.snapshot` wrote of it.
    pub fn live(files: impl Files + 'static, name: &str, snapshot: &str) -> Result<Self> {
        Self::of_snapshot(
            Source::new(&shared(files), name, None, Vec::new())?,
            snapshot,
        )
    }

    fn of_snapshot(source: Arc<Source>, snapshot: &str) -> Result<Self> {
        let code = script::code_of(&source, snapshot)?;
        let Input::Script { parse } = code.input else {
            return Err(Error::new(format!("{} has no scripts", code.title)).in_file(source.name()));
        };
        Ok(Self {
            code,
            parsed: parse(&source, snapshot)?,
            source,
            snapshot: Some(snapshot.into()),
            #[cfg(feature = "files")]
            python: None,
        })
    }

    /// A deck as it was once read, from its [`Deck::sources`] and its [`Deck::snapshot`].
    pub fn restore(
        files: impl Files + 'static,
        name: &str,
        code: &'static Code,
        text: &str,
        snapshot: Option<&str>,
    ) -> Result<Self> {
        let source = Source::new(&shared(files), name, Some(name.as_ref()), text.into())?;
        match snapshot {
            Some(snapshot) => Self::of_snapshot(source, snapshot),
            None => Self::new(source, Some(code)),
        }
    }

    pub fn snapshot(&self) -> Option<&str> {
        self.snapshot.as_deref()
    }

    pub fn code(&self) -> &'static Code {
        self.code
    }

    /// The path as it was given, or the name given to the text.
    pub fn name(&self) -> &str {
        self.source.name()
    }

    /// The deck's own text, and then each file that it includes.
    pub fn sources(&self) -> Vec<Arc<Source>> {
        self.parsed.sources(&self.source)
    }

    /// Applies overrides in the deck's own keys, later ones winning, and then the code's defaults.
    /// An override whose key starts with `--` is one of the [`OPTIONS`](ncikit_deck::OPTIONS).
    /// One that starts with `native.` is a native name, which acts last, as in [`Deck::vary`].
    pub fn resolve(&self, overrides: &[Override]) -> Result<Problem> {
        let (options, mut own) = Options::split(overrides);
        let mut generic = Vec::new();
        own.retain(|given| {
            let name = given.key().strip_prefix(NATIVE_PREFIX);
            let name = name.filter(|name| native::is_key(name));
            generic.extend(name.map(|name| Override::new(name, given.value())));
            name.is_none()
        });
        self.surveyed(&own, &options)
            .and_then(|problem| options.settle(self.code, problem))
            .and_then(|problem| vary::apply(problem, &generic))
            .map_err(|error| error.in_file(self.name()))
    }

    fn surveyed(&self, overrides: &[Override], options: &Options) -> Result<Problem> {
        let (reader, source) = (&self.parsed, &self.source);
        let blame = |invalid: &Invalid, scene: &Scene, species: Option<&str>| {
            let name = reader.key_at_fault(invalid, scene, species);
            let span = reader.given(source, overrides, &name);
            // In SI the densest plasma sets our units, so it may be what takes another value out of range.
            let is_scaled = scene.measure != Measure::Normalized && species.is_none();
            let context = if is_scaled { " for this plasma" } else { "" };
            Key { name, span }.fault(format!("is out of range{context}: {invalid}"))
        };
        let mut problem = survey(reader.describe(source, overrides, options)?, &blame)?;
        reader.cut_into_boxes(source, overrides, &mut problem)?;
        reader
            .review(source, overrides, &problem)?
            .enter_in(&mut problem);
        Ok(problem)
    }

    /// The options that the deck's reader asks for, as far as it gets with these overrides. Then
    /// those that any deck takes.
    pub fn questions(&self, overrides: &[Override]) -> [Vec<ncikit_deck::Question>; 2] {
        let (options, mut own) = Options::split(overrides);
        own.retain(|given| !Self::is_native_override(given));
        let problem = self.surveyed(&own, &options);
        let own = options.questions();
        // A fault is for `resolve` to report.
        let _ = problem.and_then(|problem| options.settle(self.code, problem));
        let general = options.questions().split_off(own.len());
        [own, general]
    }

    /// Whether an override is a native name, which has no place in another code's file.
    pub fn is_native_override(given: &Override) -> bool {
        given.key().starts_with(NATIVE_PREFIX)
    }

    /// Whether a key is a name from the native file, and none of this deck's own.
    pub fn takes_as_native(&self, key: &str) -> bool {
        native::is_key(key) && !self.parsed.defines(key)
    }

    /// One point of a scan. `base` is `resolve(fixed)`.
    ///
    /// `varied` takes the deck's own keys and, whatever the code, the native names (`dt_over_dx`,
    /// `cell`, `gamma`, `solver`, …). On another code's deck those are in the deck's units and our
    /// order of axes, and act on the resolved problem, so the code itself may not offer the result.
    /// The box's size and the simulated time stay. `density` scales all species alike, to give
    /// the first one that density. An unknown name gives [`ncikit_deck::ErrorKind::UnknownKey`].
    pub fn vary(&self, base: &Problem, fixed: &[Override], varied: &[Override]) -> Result<Problem> {
        let is_generic = |given: &Override| self.takes_as_native(given.key());
        let (generic, own): (Vec<_>, Vec<_>) = varied.iter().cloned().partition(is_generic);
        let with_suggestion = |error: Error| match (error.kind(), error.key().map(str::to_owned)) {
            (ncikit_deck::ErrorKind::UnknownKey, Some(key)) if !key.contains('.') => {
                error.suggesting(&key, native::bare_names())
            }
            _ => error,
        };
        let problem = if own.is_empty() {
            base.clone()
        } else {
            self.resolve(&[fixed, &own].concat())
                .map_err(with_suggestion)?
        };
        vary::apply(problem, &generic)
    }
}

fn shared(files: impl Files + 'static) -> Arc<dyn Files> {
    Arc::new(files)
}
