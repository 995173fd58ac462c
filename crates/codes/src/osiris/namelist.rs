//! OSIRIS's sections, `name { … }`, and the Fortran namelist syntax inside them
//! (`os-input-file.f03`).

use std::ops::Range;
use std::sync::Arc;

use ncikit_deck::{Error, Result, Source, Span, clip};

use super::group::number;

/// OSIRIS holds a deck in this many characters, so no deck has more values and sections.
const MAX_ITEMS: usize = 262_144;

#[derive(Debug)]
pub(super) struct Section {
    pub name: Span,
    pub assignments: Vec<Assignment>,
    /// The offset of its `}`.
    pub close: usize,
}

/// `name(subscripts) = values`.
#[derive(Debug)]
pub(super) struct Assignment {
    /// In lower case.
    pub name: String,
    /// With the subscripts.
    pub key: Span,
    pub subscripts: Vec<Subscript>,
    /// `None` leaves an element as it was.
    pub values: Vec<Option<Value>>,
    /// From the first value to the last.
    pub span: Span,
    /// A comma follows the last value.
    pub is_closed: bool,
}

/// Counted from 1, with both ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Subscript {
    pub first: usize,
    pub last: Option<usize>,
    pub step: usize,
    pub is_range: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Value {
    /// Without quotes.
    pub text: Arc<str>,
    pub is_quoted: bool,
    pub span: Span,
}

struct Scanner<'a> {
    source: &'a Arc<Source>,
    at: usize,
    items: usize,
}

pub(super) fn sections(source: &Arc<Source>) -> Result<Vec<Section>> {
    let mut scanner = Scanner::new(source, 0);
    let mut sections = Vec::new();
    while scanner.peek().is_some() {
        sections.push(scanner.section()?);
    }
    Ok(sections)
}

/// An override, from the last part of its key on. Blanks separate values there, as commas do.
pub(super) fn assignment(text: &Span) -> Result<Assignment> {
    let mut scanner = Scanner::new(text.source(), text.range().start);
    let assignment = scanner.assignment()?;
    match scanner.peek() {
        None => Ok(assignment),
        Some(_) => Err(scanner.fault("expected the end of the value")),
    }
}

fn is_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

impl<'a> Scanner<'a> {
    fn new(source: &'a Arc<Source>, at: usize) -> Self {
        Self {
            source,
            at,
            items: 0,
        }
    }

    fn rest(&self) -> &'a str {
        &self.source.text()[self.at..]
    }

    fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.source, range)
    }

    fn fault(&self, message: &str) -> Error {
        Error::new(message).at(self.span(self.at..self.at + 1))
    }

    fn count(&mut self, items: usize) -> Result<()> {
        self.items = self.items.saturating_add(items);
        if self.items <= MAX_ITEMS {
            Ok(())
        } else {
            Err(self.fault(&format!(
                "the deck passes OSIRIS's limit of {MAX_ITEMS} values"
            )))
        }
    }

    /// The next character after blanks and comments.
    fn peek(&mut self) -> Option<char> {
        loop {
            self.take_while(char::is_whitespace);
            match self.rest().chars().next() {
                Some('!') => self.take_while(|c| c != '\n'),
                next => return next,
            };
        }
    }

    fn eat(&mut self, c: char) -> bool {
        let is_next = self.peek() == Some(c);
        self.at += usize::from(is_next);
        is_next
    }

    /// gfortran takes a semicolon for a comma.
    fn eat_separator(&mut self) -> bool {
        self.eat(',') || self.eat(';')
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !test(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn section(&mut self) -> Result<Section> {
        self.count(1)?;
        let start = self.at;
        self.take_while(is_name);
        let name = self.span(start..self.at);
        if name.text().is_empty() || !self.eat('{') {
            let error = Error::new("expected a section: its name, and then `{`");
            let at = self.span(start..name.range().end.max(start + 1));
            return Err(error.at(at).with_help("a comment starts with `!`"));
        }
        let mut assignments = Vec::new();
        loop {
            while self.eat_separator() {}
            match self.peek() {
                Some('}') => break,
                Some(_) if self.starts_key() => assignments.push(self.assignment()?),
                Some(_) if !self.starts_section() => {
                    return Err(self.fault("expected `key = value`"));
                }
                _ => return Err(Error::new("this section has no closing `}`").at(name)),
            }
        }
        self.at += 1;
        Ok(Section {
            name,
            assignments,
            close: self.at - 1,
        })
    }

    /// The character after the name that comes next, if one does.
    fn after_name(&mut self) -> Option<char> {
        self.peek().filter(char::is_ascii_alphabetic)?;
        let start = self.at;
        self.take_while(is_name);
        let next = self.peek();
        self.at = start;
        next
    }

    fn starts_key(&mut self) -> bool {
        matches!(self.after_name(), Some('=' | '('))
    }

    fn starts_section(&mut self) -> bool {
        self.after_name() == Some('{')
    }

    fn assignment(&mut self) -> Result<Assignment> {
        self.count(1)?;
        let start = self.at;
        let name = self.take_while(is_name).to_ascii_lowercase();
        let mut end = self.at;
        // The real parts of the quasi-3D fields start at the mode 0.
        let is_by_mode = name.ends_with("0_re") || name.ends_with("_re_mfunc");
        let mut subscripts = Vec::new();
        if self.eat('(') {
            while subscripts.is_empty() || (subscripts.len() < 7 && self.eat(',')) {
                subscripts.push(self.subscript(subscripts.is_empty() && is_by_mode)?);
            }
            if !self.eat(')') {
                return Err(self
                    .fault("expected `)` after the subscripts")
                    .for_key(&name));
            }
            end = self.at;
        }
        if !self.eat('=') {
            return Err(self.fault("expected `=`").for_key(&name));
        }
        let key = self.span(start..end);
        self.peek();
        let (first, mut last) = (self.at, self.at);
        let (mut values, mut is_closed) = (Vec::new(), true);
        while !matches!(self.peek(), None | Some('}'))
            && !self.starts_key()
            && !self.starts_section()
        {
            if self.eat_separator() {
                self.count(1)?;
                values.extend(is_closed.then_some(None));
                is_closed = true;
                continue;
            }
            if !is_closed && !key.is_override() {
                let error = self.fault("expected a comma between values").for_key(&name);
                return Err(error
                    .with_help("OSIRIS removes blanks and line ends, so it would join the two"));
            }
            let (repeats, value) = self.value().map_err(|error| error.for_key(&name))?;
            self.count(repeats)?;
            values.extend(std::iter::repeat_n(value, repeats));
            (last, is_closed) = (self.at, false);
        }
        values.truncate(
            values
                .iter()
                .rposition(Option::is_some)
                .map_or(0, |at| at + 1),
        );
        Ok(Assignment {
            name,
            key,
            subscripts,
            values,
            span: self.span(first..last),
            is_closed,
        })
    }

    fn subscript(&mut self, starts_at_0: bool) -> Result<Subscript> {
        let mut parts = Vec::new();
        while parts.is_empty() || (parts.len() < 3 && self.eat(':')) {
            self.peek();
            parts.push(match self.take_while(|c| c.is_ascii_digit()) {
                "" => None,
                digits => {
                    let shift = usize::from(starts_at_0 && parts.len() < 2);
                    Some(
                        digits
                            .parse::<usize>()
                            .map_or(0, |n| n.saturating_add(shift)),
                    )
                }
            });
        }
        if parts == [None] || parts.contains(&Some(0)) {
            return Err(self.fault("expected a subscript of 1 or more, or a range such as 1:2"));
        }
        Ok(Subscript {
            first: parts[0].unwrap_or(1),
            last: *parts.get(1).unwrap_or(&parts[0]),
            step: parts.get(2).copied().flatten().unwrap_or(1),
            is_range: parts.len() > 1,
        })
    }

    /// A value, and how often it stands, as in `3*0.5`.
    fn value(&mut self) -> Result<(usize, Option<Value>)> {
        let (start, mut repeats) = (self.at, 1);
        match self.take_while(|c| c.is_ascii_digit()).parse() {
            Ok(count @ 1..) if self.eat('*') => repeats = count,
            _ => self.at = start,
        }
        let quote = self.peek().filter(|c| "\"'".contains(*c));
        let start = self.at;
        let text = match quote {
            Some(quote) => self.quoted(quote)?,
            None => self.bare(),
        };
        if self.at == start {
            return match self.peek() {
                Some(',' | ';') => Ok((repeats, None)),
                found => Err(self.fault(&format!(
                    "expected a value, found `{}`",
                    clip(&found.unwrap_or(' ').to_string(), 1)
                ))),
            };
        }
        let value = Value {
            text: text.into(),
            is_quoted: quote.is_some(),
            span: self.span(start..self.at),
        };
        Ok((repeats, Some(value)))
    }

    /// A value without quotes. OSIRIS removes the blanks, so some may stand in a number: after its
    /// sign, or around the letter of its exponent.
    fn bare(&mut self) -> String {
        let is_part = |c: char| !c.is_whitespace() && !",;{}!=\"'".contains(c);
        let (mut text, mut end) = (self.take_while(is_part).to_owned(), self.at);
        let mut joined = text.clone();
        // A sign, the digits, the letter, its sign and the exponent.
        for _ in 1..5 {
            self.take_while(|c| c == ' ' || c == '\t');
            if joined.is_empty() || self.starts_key_on_this_line() {
                break;
            }
            let next = self.take_while(is_part);
            if next.is_empty() || (number(&joined).is_some() && number(next).is_some()) {
                break;
            }
            joined += next;
            if number(&joined).is_some() {
                (text, end) = (joined.clone(), self.at);
            }
        }
        self.at = end;
        text
    }

    fn starts_key_on_this_line(&mut self) -> bool {
        self.rest().starts_with(|c: char| c.is_ascii_alphabetic()) && self.starts_key()
    }

    /// A string may run over several lines, and a doubled quote stands for one.
    fn quoted(&mut self, quote: char) -> Result<String> {
        let (unclosed, mut text) = (self.fault("this quote is never closed"), String::new());
        loop {
            self.at += 1;
            text.extend(self.take_while(|c| c != quote).split(['\r', '\n']));
            if self.rest().is_empty() {
                return Err(unclosed);
            }
            self.at += 1;
            if !self.rest().starts_with(quote) {
                return Ok(text.trim_end().into());
            }
            text.push(quote);
        }
    }
}
