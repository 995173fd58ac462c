//! A project's headers as the compiler sees them, under the overrides.

use std::cell::RefCell;
use std::fmt::Display;
use std::sync::Arc;

use ncikit_deck::{
    Error, ErrorKind, Key, Ledger, Options, Override, Result, Source, Span, has_word, shown,
};

use super::cpp::{
    Found, Preprocessor, Program, Symbol, Token, Type, declarations, lex, mentions, span_of,
};
use super::folder::Folder;
use super::preset;

/// Each value that is read from it is listed as a setting.
pub(super) struct Build<'a> {
    folder: &'a Folder,
    pub program: Program<'a>,
    pub preprocessor: &'a Preprocessor<'a>,
    /// The text of each declaration that an override replaces.
    pub replaced: Vec<(Span, &'a Override)>,
    pub ledger: RefCell<Ledger>,
}

impl Folder {
    pub fn has_macro(&self, name: &str) -> bool {
        let stock = self.headers.iter().map(|header| &header.source);
        let is_used = |source: &Arc<Source>| {
            mentions(source, name) || name.starts_with("PARAM_") && has_word(source.text(), &[name])
        };
        self.own_headers().chain(stock).any(is_used)
    }
}

fn tokens_in(span: &Span) -> Result<Vec<Token<'_>>> {
    lex(span.source(), span.range())
}

/// An override names a macro, a constant or an alias.
pub(super) fn compile<T>(
    folder: &Folder,
    overrides: &[Override],
    options: &Options,
    work: impl FnOnce(&Build) -> Result<T>,
) -> Result<T> {
    let preset = preset::definitions(folder, options)?;
    let values: Vec<Span> = overrides.iter().map(Override::value_span).collect();
    let (macros, others): (Vec<_>, Vec<_>) =
        (overrides.iter().zip(&values)).partition(|(given, _)| folder.has_macro(given.key()));

    let find = |header: &Source, name: &str| folder.included_by(header, name);
    let mut preprocessor = Preprocessor::new(&find);
    for definition in &preset {
        let mut body = tokens_in(&definition.value)?;
        if body.is_empty() {
            body = tokens_in(&definition.name)?;
            body.iter_mut().for_each(|token| token.text = "1");
        }
        preprocessor.define(definition.name.text(), body, false);
    }
    for (given, value) in &macros {
        preprocessor.define(given.key(), tokens_in(value)?, true);
    }
    preprocessor.read(&folder.library, 0)?;
    for header in &folder.headers {
        preprocessor.read(&header.source, 0)?;
    }
    let mut new = Vec::new();
    for (given, value) in others {
        let mut tokens = preprocessor.expanded(&tokens_in(value)?)?;
        tokens.pop_if(|last| last.text == ";");
        new.push((given, tokens));
    }

    let mut symbols = declarations(&preprocessor.tokens)?;
    let replaced = replace(folder, &mut symbols, &new)?;
    let build = Build {
        folder,
        program: Program::new(&symbols),
        preprocessor: &preprocessor,
        replaced,
        ledger: RefCell::default(),
    };
    for (given, value) in macros {
        build.list(&Key::new(given.key(), Some(value.clone())), given.value());
    }
    work(&build)
}

/// Gives each symbol the last override that names it, and lists what those replace.
fn replace<'a>(
    folder: &Folder,
    symbols: &mut [Symbol<'a>],
    overrides: &'a [(&'a Override, Vec<Token<'a>>)],
) -> Result<Vec<(Span, &'a Override)>> {
    let is_open = |symbol: &Symbol| {
        let first = symbol.tokens.first();
        first.is_some_and(|token| token.source.name() != folder.library.name())
    };
    for (given, tokens) in overrides {
        let open = || symbols.iter().filter(|symbol| is_open(symbol));
        if !open().any(|symbol| symbol.answers_to(given.key())) {
            let flags = super::job::KEYS.iter().map(|key| key.to_string());
            return Err(
                Error::new("the project has no such constant, alias or macro")
                    .of_kind(ErrorKind::UnknownKey)
                    .for_key(given.key())
                    .at(given.key_span())
                    .suggesting(
                        given.key(),
                        open().map(|one| one.key().replace("::", ".")).chain(flags),
                    ),
            );
        }
        if tokens.is_empty() {
            return Err(Key::new(given.key(), Some(given.value_span())).fault("needs a value"));
        }
    }
    let mut replaced = Vec::new();
    for symbol in symbols.iter_mut().filter(|symbol| is_open(symbol)) {
        let mut naming = overrides.iter();
        if let Some((given, tokens)) = naming.rfind(|(given, _)| symbol.answers_to(given.key())) {
            replaced.extend(span_of(symbol.tokens).map(|span| (span, *given)));
            symbol.tokens = tokens;
        }
    }
    Ok(replaced)
}

impl<'a> Build<'a> {
    pub fn note(&self, note: impl Into<String>) {
        self.ledger.borrow_mut().note(note);
    }

    pub fn doubt(&self, note: impl Into<String>) {
        self.ledger.borrow_mut().doubt(note);
    }

    pub fn unmodelled(&self, key: &Key, scheme: impl Into<String>) {
        let mut ledger = self.ledger.borrow_mut();
        if ledger.unmodelled.iter().all(|old| old.key != key.name) {
            ledger.unmodelled(&key.name, scheme, key.span.clone());
        }
    }

    pub fn refuse(&self, key: &Key, message: impl Into<String>) {
        (self.ledger.borrow_mut()).refusal(&super::CODE, key.fault(message));
    }

    pub fn is_stock(&self, span: &Span) -> bool {
        self.folder.is_stock(span.source())
    }

    pub fn list(&self, key: &Key, value: impl Display) {
        let given = (key.span.clone()).filter(|span| !self.is_stock(span));
        self.ledger.borrow_mut().setting(&key.name, value, given);
    }

    /// A symbol that every project has.
    pub fn require(&self, name: &str) -> Result<Found<'a>> {
        let missing = || Error::new("the project's headers do not declare this").for_key(name);
        self.program.global(name).ok_or_else(missing)
    }

    /// A constant that passes `test`. `expected` completes "must be".
    pub fn number(&self, found: &Found<'a>, expected: &str, test: fn(f64) -> bool) -> Result<f64> {
        let key = found.key();
        let named = |error: Error| error.for_key(&key.name);
        let value = self.program.constant(found).map_err(named)?.known();
        let value = value.filter(|&x| x.is_finite() && test(x));
        let value = value.ok_or_else(|| key.fault(format!("must be {expected}")))?;
        self.list(&key, shown(value));
        Ok(value)
    }

    pub fn positive(&self, found: &Found<'a>) -> Result<f64> {
        self.number(found, "a positive number", |x| x > 0.0)
    }

    /// A constant that is not listed as a setting.
    pub fn quiet(&self, found: &Found<'a>) -> Result<f64> {
        let value = self.program.constant(found)?.known();
        value.ok_or_else(|| found.key().fault("must be one number"))
    }

    /// Lists the alias that chooses a type.
    pub fn chosen(&self, chosen: Type<'a>) -> Type<'a> {
        let texts = chosen.arguments.iter().flat_map(|text| {
            let words = text.tokens.iter().map(|token| token.text);
            [",".into(), words.collect::<String>()]
        });
        let value = match texts.skip(1).collect::<String>() {
            none if none.is_empty() || none.len() > 20 => chosen.name.into(),
            arguments => format!("{}<{arguments}>", chosen.name),
        };
        self.list(&chosen.key, value);
        chosen
    }

    pub fn alias(&self, name: &str) -> Result<Type<'a>> {
        Ok(self.chosen(self.program.declared_type(&self.require(name)?)?))
    }

    /// The types in a list that a project need not have.
    pub fn list_of(&self, name: &str) -> Result<Vec<Type<'a>>> {
        match self.program.global(name) {
            Some(found) => self.program.listed(self.program.declared_type(&found)?),
            None => Ok(Vec::new()),
        }
    }
}
