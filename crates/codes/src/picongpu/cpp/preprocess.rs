//! Conditions, macros and includes.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use ncikit_deck::formula::MAX_DEPTH;
use ncikit_deck::{Result, Source, Span, clip};

use super::names::Program;
use super::tokens::{Cursor, Token, span_of, whole_text};

/// The most tokens that are read, with macros expanded.
const MAX_TOKENS: usize = 1_000_000;
const MAX_INCLUDE_DEPTH: usize = 32;

struct Macro<'a> {
    parameters: Option<Vec<&'a str>>,
    body: Vec<Token<'a>>,
}

/// One `#if`, up to its `#endif`.
struct Branch<'a> {
    opener: Token<'a>,
    is_active: bool,
    /// No later branch can be taken.
    is_settled: bool,
}

/// Finds the file that another includes by this name, if the project has it.
type Finder<'a> = &'a dyn Fn(&Source, &str) -> Option<&'a Arc<Source>>;

pub struct Preprocessor<'a> {
    find: Finder<'a>,
    macros: HashMap<&'a str, Rc<Macro<'a>>>,
    /// The macros that no header can change.
    pinned: HashSet<&'a str>,
    /// Each header is read once, as `#pragma once` has it.
    seen: HashSet<&'a str>,
    spent: usize,
    pub tokens: Vec<Token<'a>>,
}

fn lines<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t [Token<'a>]> {
    tokens.chunk_by(|_, next| !next.starts_line)
}

/// The file that a line includes.
fn include<'a>(line: &[Token<'a>]) -> Option<&'a str> {
    let [hash, word, rest @ ..] = line else {
        return None;
    };
    let (first, last) = (rest.first()?, rest.last()?);
    let name = &first.source.text()[first.start..last.end];
    (hash.text == "#" && word.text == "include").then(|| name.trim_matches(['"', '<', '>']))
}

/// The files that a header includes, under any condition.
pub fn included(source: &Arc<Source>) -> Result<Vec<&str>> {
    Ok(lines(&whole_text(source)?).filter_map(include).collect())
}

/// Whether a header's directives define or test a macro.
pub fn mentions(source: &Arc<Source>, name: &str) -> bool {
    let in_directive = |line: &[Token]| match line {
        [hash, word, first, ..] if hash.text == "#" && word.text == "define" => first.text == name,
        [hash, word, rest @ ..] if hash.text == "#" && word.text.contains("if") => {
            rest.iter().any(|token| token.text == name)
        }
        _ => false,
    };
    source.text().contains(name)
        && whole_text(source).is_ok_and(|tokens| lines(&tokens).any(in_directive))
}

impl<'a> Preprocessor<'a> {
    pub fn new(find: Finder<'a>) -> Self {
        Self {
            find,
            macros: HashMap::new(),
            pinned: HashSet::new(),
            seen: HashSet::new(),
            spent: 0,
            tokens: Vec::new(),
        }
    }

    /// As the compiler's `-D`.
    pub fn define(&mut self, name: &'a str, body: Vec<Token<'a>>, is_pinned: bool) {
        let parameters = None;
        (self.macros).insert(name, Rc::new(Macro { parameters, body }));
        self.pinned.extend(is_pinned.then_some(name));
    }

    /// The text that a macro stands for.
    pub fn definition(&self, name: &str) -> Option<Span> {
        span_of(&self.macros.get(name)?.body)
    }

    pub fn read(&mut self, source: &'a Arc<Source>, depth: usize) -> Result<()> {
        if !self.seen.insert(source.name()) {
            return Ok(());
        }
        let (mut branches, mut pending) = (Vec::<Branch>::new(), Vec::new());
        for line in lines(&whole_text(source)?) {
            let is_active = branches.last().is_none_or(|branch| branch.is_active);
            if line[0].text != "#" {
                pending.extend(line.iter().filter(|_| is_active));
                continue;
            }
            self.emit(&std::mem::take(&mut pending))?;
            let [_, word, rest @ ..] = line else { continue };
            let unopened = || word.fault("there is no `#if` before this");
            match word.text {
                "if" | "ifdef" | "ifndef" => {
                    let holds = is_active && self.holds(word, rest)?;
                    branches.push(Branch {
                        opener: *word,
                        is_active: holds,
                        is_settled: holds || !is_active,
                    });
                }
                "elif" | "else" => {
                    let branch = branches.last_mut().ok_or_else(unopened)?;
                    branch.is_active =
                        !branch.is_settled && (word.text == "else" || self.holds(word, rest)?);
                    branch.is_settled |= branch.is_active;
                }
                "endif" => _ = branches.pop().ok_or_else(unopened)?,
                _ if !is_active => {}
                "define" | "undef" => self.redefine(word, rest)?,
                "error" => return Err(word.fault("the compiler would stop here")),
                _ => match include(line).and_then(|name| (self.find)(source, name)) {
                    Some(_) if depth == MAX_INCLUDE_DEPTH => {
                        let message = format!("includes pass the limit of {depth} deep");
                        return Err(word.fault(message));
                    }
                    Some(other) => self.read(other, depth + 1)?,
                    None => {}
                },
            }
        }
        match branches.last() {
            Some(branch) => Err(branch.opener.fault("this has no `#endif`")),
            None => self.emit(&pending),
        }
    }

    fn emit(&mut self, tokens: &[Token<'a>]) -> Result<()> {
        let is_foreign = |token: &&Token| !token.text.starts_with(|c: char| c.is_ascii_graphic());
        if let Some(token) = tokens.iter().find(is_foreign) {
            return Err(token.fault("the compiler would not take this character"));
        }
        let expanded = self.expanded(tokens)?;
        self.tokens.extend(expanded);
        Ok(())
    }

    fn redefine(&mut self, word: &Token<'a>, rest: &[Token<'a>]) -> Result<()> {
        let name = rest.first().ok_or_else(|| word.fault("needs a name"))?;
        if self.pinned.contains(name.text) {
            return Ok(());
        }
        self.macros.remove(name.text);
        if word.text == "define" {
            let mut cursor = Cursor::new(&rest[1..]);
            let takes_arguments = cursor.peek() == "(" && rest[1].start == name.end;
            let list = takes_arguments.then(|| cursor.group()).transpose()?;
            let parameters = list.map(|list| list.iter().step_by(2).map(|p| p.text).collect());
            let body = cursor.rest.to_vec();
            (self.macros).insert(name.text, Rc::new(Macro { parameters, body }));
        }
        Ok(())
    }

    fn holds(&mut self, word: &Token<'a>, rest: &[Token<'a>]) -> Result<bool> {
        let first = rest
            .first()
            .ok_or_else(|| word.fault("needs a condition"))?;
        if word.text.ends_with("def") {
            return Ok(self.macros.contains_key(first.text) == (word.text == "ifdef"));
        }
        let flag = |token: &Token<'a>, is_on| Token {
            text: if is_on { "1" } else { "0" },
            ..*token
        };
        let (mut cursor, mut tokens) = (Cursor::new(rest), Vec::new());
        while let [token] = cursor.advance(1) {
            tokens.push(match token.text {
                "defined" if cursor.peek() == "(" => {
                    let name = Cursor::new(cursor.group()?).name()?;
                    flag(token, self.macros.contains_key(name.text))
                }
                "defined" => flag(token, self.macros.contains_key(cursor.name()?.text)),
                _ => *token,
            });
        }
        let mut tokens = self.expanded(&tokens)?;
        for token in tokens.iter_mut().filter(|token| token.is_name()) {
            *token = flag(token, token.text == "true");
        }
        let value = Program::plain_number(&tokens);
        Ok(value.map_err(|error| word.fault(error.message()))? != 0.0)
    }

    pub fn expanded(&mut self, tokens: &[Token<'a>]) -> Result<Vec<Token<'a>>> {
        self.expand(tokens, &mut Vec::new(), 0)
    }

    /// `open` are the macros that these tokens come from, which are not expanded again.
    fn expand(
        &mut self,
        tokens: &[Token<'a>],
        open: &mut Vec<&'a str>,
        depth: usize,
    ) -> Result<Vec<Token<'a>>> {
        let (mut cursor, mut expanded) = (Cursor::new(tokens), Vec::new());
        while let [token] = cursor.advance(1) {
            self.spend(1, token, depth)?;
            let found = self.macros.get(token.text).filter(|found| {
                !open.contains(&token.text) && (found.parameters.is_none() || cursor.peek() == "(")
            });
            let Some(found) = found.cloned() else {
                expanded.push(*token);
                continue;
            };
            let mut arguments = Vec::new();
            if found.parameters.is_some() {
                for argument in Cursor::new(cursor.group()?).items(false)? {
                    arguments.push(self.expand(argument, open, depth + 1)?);
                }
            }
            let last = &tokens[tokens.len() - cursor.rest.len() - 1];
            let mut body = Vec::new();
            for own in &found.body {
                let mut parameters = found.parameters.iter().flatten().zip(&arguments);
                let argument = parameters.find(|(name, _)| **name == own.text);
                let put = argument.map_or(std::slice::from_ref(own), |(_, tokens)| tokens);
                self.spend(put.len() + arguments.len(), token, depth)?;
                body.extend(put.iter().map(|put| Token {
                    text: put.text,
                    end: last.end,
                    ..*token
                }));
            }
            open.push(token.text);
            expanded.extend(self.expand(&body, open, depth + 1)?);
            open.pop();
        }
        Ok(expanded)
    }

    fn spend(&mut self, count: usize, token: &Token, depth: usize) -> Result<()> {
        self.spent += count;
        let limit = match () {
            () if self.spent > MAX_TOKENS => format!("{MAX_TOKENS} words"),
            () if depth > MAX_DEPTH => format!("{MAX_DEPTH} macros deep"),
            () => return Ok(()),
        };
        let name = clip(token.text, 40);
        Err(token.fault(format!("at `{name}` the headers pass the limit of {limit}")))
    }
}
