//! What a name refers to: through namespaces, aliases, bases and a template's parameters.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

use ncikit_deck::formula::MAX_DEPTH;
use ncikit_deck::{Error, Key, Result, Span, clip};

use super::declare::{Kind, Symbol};
use super::tokens::{Cursor, Token, span_of};
use super::value::Algebra;

/// Where some tokens stand.
#[derive(Default)]
pub struct Scope<'a> {
    path: &'a [&'a str],
    bindings: Vec<(&'a str, Text<'a>)>,
    this: Option<Type<'a>>,
}

/// A type or a formula, as it is written.
#[derive(Clone)]
pub struct Text<'a> {
    pub tokens: &'a [Token<'a>],
    pub(super) scope: Rc<Scope<'a>>,
}

/// A type, with its aliases followed.
#[derive(Clone)]
pub struct Type<'a> {
    /// Without its namespaces.
    pub name: &'a str,
    pub arguments: Vec<Text<'a>>,
    /// `None` for one of PIConGPU's own.
    pub declared: Option<&'a Symbol<'a>>,
    /// The last alias on the way to it, or else itself.
    pub key: Key,
}

/// A symbol, as seen from one place.
#[derive(Clone)]
pub struct Found<'a> {
    pub symbol: &'a Symbol<'a>,
    pub text: Text<'a>,
}

/// One part of a name such as `a::b<c>::d`.
pub(super) struct Part<'a> {
    pub name: &'a Token<'a>,
    pub arguments: Vec<Text<'a>>,
}

/// All that the headers declare.
pub struct Program<'a> {
    symbols: HashMap<&'a str, Vec<&'a Symbol<'a>>>,
    pub algebra: Algebra,
    depth: Cell<usize>,
}

impl Found<'_> {
    pub fn key(&self) -> Key {
        Key::new(self.symbol.key(), self.symbol.span())
    }
}

impl Text<'_> {
    pub fn span(&self) -> Option<Span> {
        span_of(self.tokens)
    }
}

impl<'a> Type<'a> {
    pub fn argument(&self, index: usize) -> Result<&Text<'a>> {
        let message = || format!("{} needs at least {} arguments", self.name, index + 1);
        (self.arguments.get(index)).ok_or_else(|| self.key.fault(message()))
    }
}

impl<'a> Scope<'a> {
    pub(super) fn bound(&self, name: &str) -> Option<&Text<'a>> {
        let mut bindings = self.bindings.iter();
        bindings.find(|(own, _)| *own == name).map(|pair| &pair.1)
    }
}

impl<'a> Program<'a> {
    pub fn new(all: &'a [Symbol<'a>]) -> Self {
        let mut symbols: HashMap<_, Vec<_>> = HashMap::new();
        for symbol in all {
            symbols.entry(&*symbol.name).or_default().push(symbol);
        }
        Self {
            symbols,
            algebra: Algebra::default(),
            depth: Cell::new(0),
        }
    }

    /// Does `work` one level deeper, within the limits.
    pub(super) fn nested<T>(&self, at: &[Token], work: impl FnOnce() -> Result<T>) -> Result<T> {
        let place = || span_of(&at[..at.len().min(1)]);
        (self.algebra.spend(1)).map_err(|error| error.at(place()))?;
        let depth = self.depth.get();
        if depth == MAX_DEPTH {
            let message = format!("this refers to itself, or is nested past the limit of {depth}");
            return Err(Error::new(message).at(place()));
        }
        self.depth.set(depth + 1);
        let result = work();
        self.depth.set(depth);
        result
    }

    /// A symbol outside all structs, by the end of its full name, such as `SI::DELTA_T_SI`.
    pub fn global(&self, name: &str) -> Option<Found<'a>> {
        let parts: Vec<_> = name.split("::").collect();
        let (name, qualifiers) = parts.split_last()?;
        let symbol = self.visible(name, qualifiers, &[])?;
        Some(found(symbol, &[], None))
    }

    /// The symbol that is nearest to `from`, and of two the later.
    fn visible(&self, name: &str, qualifiers: &[&str], from: &[&str]) -> Option<&'a Symbol<'a>> {
        let all = self.symbols.get(name)?;
        let fits = |symbol: &&Symbol| {
            symbol.path.ends_with(qualifiers)
                && (!symbol.is_member || from.starts_with(&symbol.path))
        };
        let nearness = |symbol: &&Symbol| {
            let reached = &symbol.path[..symbol.path.len() - qualifiers.len()];
            let shared = reached.iter().zip(from).take_while(|(a, b)| a == b).count();
            (from.starts_with(reached), shared)
        };
        all.iter().copied().filter(fits).max_by_key(nearness)
    }

    /// A struct's own member, or else that of the first base that has it.
    pub fn member(&self, of: &Type<'a>, name: &str) -> Result<Option<Found<'a>>> {
        let Some(owner) = of.declared else {
            return Ok(None);
        };
        let all = self.symbols.get(name).map_or(&[][..], |all| all);
        self.algebra.spend(all.len())?;
        let own = all.iter().rfind(|symbol| {
            symbol.is_member && symbol.path.split_last() == Some((&&*owner.name, &owner.path))
        });
        if let Some(symbol) = own {
            return Ok(Some(found(symbol, &[], Some(of))));
        }
        let scope = found(owner, &of.arguments, None).text.scope;
        for tokens in Cursor::new(owner.tokens).items(true)? {
            let scope = Rc::clone(&scope);
            let base = self.type_of(&Text { tokens, scope })?;
            if let Some(member) = self.nested(tokens, || self.member(&base, name))? {
                return Ok(Some(member));
            }
        }
        Ok(None)
    }

    pub fn require(&self, of: &Type<'a>, name: &str) -> Result<Found<'a>> {
        let message = || format!("ncikit finds no `{name}` in {}", clip(of.name, 60));
        (self.member(of, name)?).ok_or_else(|| of.key.fault(message()))
    }

    /// Reads a name with its qualifiers. `is_value` says of a word that a `<` after it compares.
    pub(super) fn parts(
        &self,
        cursor: &mut Cursor<'a, 'a>,
        scope: &Rc<Scope<'a>>,
        is_value: &dyn Fn(&[Part<'a>]) -> bool,
    ) -> Result<Vec<Part<'a>>> {
        let mut parts = Vec::new();
        cursor.eat("::");
        loop {
            let (name, arguments) = (cursor.name()?, Vec::new());
            parts.push(Part { name, arguments });
            if parts.len() > MAX_DEPTH {
                return Err(name.fault(format!("a name may have {MAX_DEPTH} parts")));
            }
            if cursor.peek() == "<" && !is_value(&parts) {
                let items = Cursor::new(cursor.group()?).items(true)?;
                self.algebra.spend(items.len())?;
                let text = |tokens| Text {
                    tokens,
                    scope: Rc::clone(scope),
                };
                let arguments = items.into_iter().map(text).collect();
                parts.pop();
                parts.push(Part { name, arguments });
            }
            if !cursor.eat("::") {
                return Ok(parts);
            }
            cursor.eat("template");
        }
    }

    pub(super) fn find(&self, parts: &[Part<'a>], scope: &Scope<'a>) -> Result<Option<Found<'a>>> {
        let Some((last, before)) = parts.split_last() else {
            return Ok(None);
        };
        let owner = match before {
            [] => scope.this.clone(),
            _ => Some(self.named_type(before, scope)?),
        };
        if let Some(owner) = owner
            && let Some(member) = self.member(&owner, last.name.text)?
        {
            return Ok(Some(member));
        }
        (self.algebra).spend(self.symbols.get(last.name.text).map_or(0, Vec::len))?;
        let qualifiers: Vec<_> = before.iter().map(|part| part.name.text).collect();
        let symbol = self.visible(last.name.text, &qualifiers, scope.path);
        Ok(symbol.map(|symbol| found(symbol, &last.arguments, None)))
    }

    pub fn type_of(&self, text: &Text<'a>) -> Result<Type<'a>> {
        self.algebra.spend(text.tokens.len())?;
        let mut cursor = Cursor::new(text.tokens);
        while ["typename", "const", "public", "private"].contains(&cursor.peek()) {
            cursor.advance(1);
        }
        let parts = self.parts(&mut cursor, &text.scope, &|_| false)?;
        if !cursor.rest.is_empty() {
            return Err(cursor.expected("`,` or the end of the type"));
        }
        self.named_type(&parts, &text.scope)
    }

    /// The type that an alias or a struct is.
    pub fn declared_type(&self, found: &Found<'a>) -> Result<Type<'a>> {
        let (symbol, key) = (found.symbol, found.key());
        if !matches!(symbol.kind, Kind::Alias) {
            let bindings = found.text.scope.bindings.iter();
            return Ok(Type {
                name: &symbol.name,
                arguments: bindings.map(|(_, text)| text.clone()).collect(),
                declared: Some(symbol),
                key,
            });
        }
        let mut aliased = self.type_of(&found.text)?;
        if aliased.key.name == aliased.name {
            aliased.key = key;
        }
        Ok(aliased)
    }

    pub(super) fn named_type(&self, parts: &[Part<'a>], scope: &Scope<'a>) -> Result<Type<'a>> {
        let (before, last) = (&parts[..parts.len() - 1], &parts[parts.len() - 1]);
        let name = last.name.text;
        self.nested(std::slice::from_ref(last.name), || {
            if let Some(text) = scope.bound(name).filter(|_| before.is_empty()) {
                return self.type_of(text);
            }
            if name == "type" && !before.is_empty() {
                return self.named_type(before, scope);
            }
            let key = Key::new(name, Some(last.name.span()));
            let Some(found) = self.find(parts, scope)? else {
                return Ok(Type {
                    name,
                    arguments: last.arguments.clone(),
                    declared: None,
                    key,
                });
            };
            let mut declared = self.declared_type(&found)?;
            if declared.key.name == name && !matches!(found.symbol.kind, Kind::Alias) {
                declared.key = key;
            }
            Ok(declared)
        })
    }

    /// The types in a list, with those of the lists in it. Any other type is a list of itself.
    pub fn listed(&self, list: Type<'a>) -> Result<Vec<Type<'a>>> {
        if !["MakeSeq_t", "MakeSeq", "mp_list", "vector", "vector0"].contains(&list.name) {
            return Ok(vec![list]);
        }
        let mut types = Vec::new();
        for text in &list.arguments {
            types.extend(self.nested(text.tokens, || self.listed(self.type_of(text)?))?);
        }
        Ok(types)
    }
}

/// `arguments` are for the symbol's own template, and `this` is the struct that it is a member of.
fn found<'a>(symbol: &'a Symbol<'a>, arguments: &[Text<'a>], this: Option<&Type<'a>>) -> Found<'a> {
    let own = (symbol, arguments);
    let owner = this.and_then(|this| Some((this.declared?, &this.arguments[..])));
    let bindings = std::iter::once(own)
        .chain(owner)
        .flat_map(|(symbol, given)| (symbol.parameters.iter().copied()).zip(given.iter().cloned()));
    let scope = Rc::new(Scope {
        path: &symbol.path,
        bindings: bindings.collect(),
        this: this.cloned(),
    });
    let tokens = symbol.tokens;
    let text = Text { tokens, scope };
    Found { symbol, text }
}
