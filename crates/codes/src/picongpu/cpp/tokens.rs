//! The words of C++, and a cursor over them.

use std::ops::Range;
use std::sync::Arc;

use ncikit_deck::formula::run;
use ncikit_deck::{Error, Result, Source, Span, clip};

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub source: &'a Arc<Source>,
    /// Where it stands, or else the macro that it came from.
    pub start: usize,
    pub end: usize,
    pub starts_line: bool,
}

/// `>>` is missing, since it mostly closes two lists.
const PAIRS: [&str; 15] = [
    "::", "<=", ">=", "==", "!=", "&&", "||", "+=", "-=", "*=", "/=", "++", "--", "->", "<<",
];

impl Token<'_> {
    pub fn span(&self) -> Span {
        Span::new(self.source, self.start..self.end)
    }

    pub fn is_name(&self) -> bool {
        (self.text).starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
    }

    pub fn fault(&self, message: impl Into<String>) -> Error {
        Error::new(message).at(self.span())
    }
}

pub fn span_of(tokens: &[Token]) -> Option<Span> {
    let (first, last) = (tokens.first()?, tokens.last()?);
    let is_one_file = Arc::ptr_eq(first.source, last.source);
    let end = if is_one_file { last.end } else { first.end };
    Some(Span::new(first.source, first.start..end))
}

pub fn whole_text(source: &Arc<Source>) -> Result<Vec<Token<'_>>> {
    lex(source, 0..source.text().len())
}

/// The tokens in a stretch of a source, without its comments.
pub fn lex(source: &Arc<Source>, range: Range<usize>) -> Result<Vec<Token<'_>>> {
    let (mut tokens, mut at, mut starts_line) = (Vec::new(), range.start, true);
    while at < range.end {
        let rest = &source.text()[at..range.end];
        if let Some(length) = blank(rest) {
            starts_line |= rest.starts_with('\n');
            at += length;
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let open = || Error::new("this comment never ends").at(Span::new(source, at..at + 2));
            at += comment.find("*/").ok_or_else(open)? + 4;
        } else {
            let (start, end) = (at, at + length(rest));
            tokens.push(Token {
                text: &rest[..end - start],
                source,
                start,
                end,
                starts_line,
            });
            (at, starts_line) = (end, false);
        }
    }
    Ok(tokens)
}

/// The length of a blank, a continued line, or a comment to the end of the line.
fn blank(rest: &str) -> Option<usize> {
    match rest.as_bytes() {
        [b'/', b'/', ..] => {
            let mut ends = rest.match_indices('\n').map(|(at, _)| at);
            let end = ends.find(|&at| !rest[..at].trim_end_matches('\r').ends_with('\\'));
            Some(end.unwrap_or(rest.len()))
        }
        [b'\\', after @ ..] => {
            let blanks = run(after, 0, |b| b" \t\r".contains(b));
            (after.get(blanks) == Some(&b'\n')).then_some(blanks + 2)
        }
        [first, ..] if first.is_ascii_whitespace() => Some(1),
        _ => None,
    }
}

fn length(rest: &str) -> usize {
    let bytes = rest.as_bytes();
    match bytes {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let goes_on = |pair: &&[u8]| match pair[1] {
                b'+' | b'-' => pair[0].eq_ignore_ascii_case(&b'e'),
                next => next.is_ascii_alphanumeric() || b"._'".contains(&next),
            };
            1 + bytes.windows(2).take_while(goes_on).count()
        }
        [first, ..] if first.is_ascii_alphabetic() || *first == b'_' => {
            run(bytes, 0, |b| b.is_ascii_alphanumeric() || *b == b'_')
        }
        [quote @ (b'"' | b'\''), ..] => {
            let mut at = 1;
            while at < bytes.len() && bytes[at] != *quote && bytes[at] != b'\n' {
                at += if bytes[at] == b'\\' { 2 } else { 1 };
            }
            let is_closed = bytes.get(at) == Some(quote);
            rest.ceil_char_boundary(at + usize::from(is_closed))
        }
        _ if PAIRS.iter().any(|pair| rest.starts_with(pair)) => 2,
        _ => rest.ceil_char_boundary(1),
    }
}

/// The tokens that are still to be read.
#[derive(Clone, Copy)]
pub struct Cursor<'t, 'a> {
    pub rest: &'t [Token<'a>],
    last: Option<&'t Token<'a>>,
}

impl<'t, 'a> Cursor<'t, 'a> {
    pub fn new(rest: &'t [Token<'a>]) -> Self {
        let last = rest.last();
        Self { rest, last }
    }

    /// The next token's text, or "" at the end.
    pub fn peek(&self) -> &'a str {
        self.rest.first().map_or("", |token| token.text)
    }

    pub fn is_at_name(&self) -> bool {
        self.rest.first().is_some_and(Token::is_name)
    }

    pub fn advance(&mut self, count: usize) -> &'t [Token<'a>] {
        let (taken, rest) = self.rest.split_at(count.min(self.rest.len()));
        self.rest = rest;
        taken
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.peek() == text;
        self.advance(is_there.into());
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) {
            return Ok(());
        }
        Err(self.expected(&format!("`{text}`")))
    }

    pub fn name(&mut self) -> Result<&'t Token<'a>> {
        if !self.is_at_name() {
            return Err(self.expected("a name"));
        }
        Ok(&self.advance(1)[0])
    }

    pub fn expected(&self, what: &str) -> Error {
        let message = match self.peek() {
            "" => format!("expected {what} after this"),
            found => format!("expected {what}, found `{}`", clip(found, 40)),
        };
        Error::new(message).at(self.rest.first().or(self.last).map(Token::span))
    }

    /// What stands between the bracket that comes next and its partner.
    pub fn group(&mut self) -> Result<&'t [Token<'a>]> {
        if !["(", "[", "{", "<"].contains(&self.peek()) {
            return Err(self.expected("a bracket"));
        }
        let mut open = Vec::new();
        for (at, token) in self.rest.iter().enumerate() {
            match token.text {
                "(" => open.push(")"),
                "[" => open.push("]"),
                "{" => open.push("}"),
                // Inside other brackets it compares.
                "<" if open.last().is_none_or(|close| *close == ">") => open.push(">"),
                text if open.last() == Some(&text) => drop(open.pop()),
                ")" | "]" | "}" => break,
                _ => {}
            }
            if open.is_empty() {
                return Ok(&self.advance(at + 1)[1..at]);
            }
        }
        Err(self.rest[0].fault("this bracket is never closed"))
    }

    /// Up to the first of `ends` outside all brackets, or else to the end. `in_type` says that `<`
    /// is a bracket too.
    pub fn until(&mut self, ends: &[&str], in_type: bool) -> Result<&'t [Token<'a>]> {
        let start = self.rest;
        while !self.rest.is_empty() && !ends.contains(&self.peek()) {
            match self.peek() {
                "(" | "[" | "{" => _ = self.group()?,
                "<" if in_type => _ = self.group()?,
                ")" | "]" | "}" => return Err(self.expected(&format!("`{}`", ends[0]))),
                _ => _ = self.advance(1),
            }
        }
        Ok(&start[..start.len() - self.rest.len()])
    }

    /// All that is left, split at its commas.
    pub fn items(mut self, in_type: bool) -> Result<Vec<&'t [Token<'a>]>> {
        let mut items = Vec::new();
        while !self.rest.is_empty() {
            items.push(self.until(&[","], in_type)?);
            self.eat(",");
        }
        Ok(items)
    }
}
