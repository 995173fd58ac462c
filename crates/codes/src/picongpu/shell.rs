//! The variables of a job file, as bash and then `tbg` expand them. Nothing is executed.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use ncikit_deck::formula::{MAX_DEPTH, run};
use ncikit_deck::{Error, Result, Source, Span, invisible};

use super::cpp::{Program, whole_text};

const MAX_PIECES: usize = 200_000;

#[derive(Clone)]
enum Piece {
    Blank,
    /// It holds no blank.
    Text(String, Span),
    /// `!NAME`, which `tbg` replaces once the whole file has run.
    Late(Span),
    /// What only running the file would tell.
    Unknown(Span),
}

/// One word of a value.
#[derive(Clone)]
pub(super) struct Word {
    /// `None` if only running the file would tell.
    pub text: Option<String>,
    pub span: Span,
}

pub(super) struct Variable {
    pieces: Vec<Piece>,
    /// Its last value as it is written, with the quotes.
    pub span: Span,
}

#[derive(Default)]
pub(super) struct Shell {
    pub variables: BTreeMap<String, Variable>,
    spent: usize,
}

fn name_length(text: &str) -> usize {
    let is_name = text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
    usize::from(is_name)
        * run(text.as_bytes(), 0, |b| {
            b.is_ascii_alphanumeric() || *b == b'_'
        })
}

impl Shell {
    /// `given` are values that take the place of the file's, as with `tbg -o`.
    pub fn read(source: &Arc<Source>, given: &BTreeMap<&str, Span>) -> Result<Self> {
        let (mut shell, text, mut at) = (Self::default(), source.text(), 0);
        // How many conditions, loops and functions are open.
        let mut depth = 0_usize;
        while at < text.len() {
            let rest = &text[at..];
            let name = &rest[..name_length(rest)];
            if rest.starts_with('#') {
                at += rest.find('\n').unwrap_or(rest.len());
            } else if rest.starts_with(|c: char| c.is_ascii_whitespace() || c == ';') {
                at += 1;
            } else if let Some(sign) = ["=", "+="]
                .into_iter()
                .find(|sign| !name.is_empty() && rest[name.len()..].starts_with(sign))
            {
                let start = at + name.len() + sign.len();
                let (mut pieces, end) = shell.value(source, start..text.len(), false)?;
                let span = Span::new(source, start..end);
                if let Some(value) = given.get(name) {
                    pieces = shell.value(value.source(), value.range(), true)?.0;
                } else if depth > 0 {
                    pieces = vec![Piece::Unknown(Span::new(source, at..end))];
                } else if sign == "+=" {
                    pieces.splice(0..0, shell.copy(name, &span)?);
                }
                (shell.variables).insert(name.into(), Variable { pieces, span });
                at = end;
            } else {
                let end = shell.value(source, at..text.len(), false)?.1;
                if name.starts_with("TBG_") && text[end..].trim_start_matches(' ').starts_with('=')
                {
                    let error = Error::new("bash takes no blank before the `=`").for_key(name);
                    return Err(error.at(Span::new(source, at..end)));
                }
                let opens_line = text[..at].trim_end_matches([' ', '\t']).chars().next_back();
                match &text[at..end] {
                    _ if opens_line.is_some_and(|c| !"\n;)".contains(c)) => {}
                    "if" | "case" | "for" | "while" | "until" | "{" => depth += 1,
                    "fi" | "esac" | "done" | "}" => depth = depth.saturating_sub(1),
                    _ => {}
                }
                at = text.ceil_char_boundary(end.max(at + 1));
            }
        }
        Ok(shell)
    }

    fn spend(&mut self, pieces: usize, at: &Span) -> Result<()> {
        self.spent += pieces;
        if self.spent <= MAX_PIECES {
            return Ok(());
        }
        let message = format!("the job file passes the limit of {MAX_PIECES} words");
        Err(Error::new(message).at(at.clone()))
    }

    fn copy(&mut self, name: &str, at: &Span) -> Result<Vec<Piece>> {
        let unknown = || vec![Piece::Unknown(at.clone())];
        let pieces = (self.variables.get(name)).map_or_else(unknown, |known| known.pieces.clone());
        self.spend(pieces.len(), at).map(|()| pieces)
    }

    /// One word of bash, and where it ends. `is_whole` says that blanks do not end it.
    fn value(
        &mut self,
        source: &Arc<Source>,
        range: Range<usize>,
        is_whole: bool,
    ) -> Result<(Vec<Piece>, usize)> {
        let (mut pieces, mut quote, mut at) = (Vec::new(), None::<(u8, usize)>, range.start);
        while at < range.end {
            let rest = &source.text()[at..range.end];
            let span = |length| Span::new(source, at..at + length);
            let up_to = |end: &str| {
                rest[1..]
                    .find(end)
                    .map_or(rest.len(), |n| n + 1 + end.len())
            };
            let literal = |length| Piece::Text(span(length).text().into(), span(length));
            let expands = quote.is_none_or(|(mark, _)| mark == b'"');
            let (piece, length) = match rest.as_bytes() {
                [b'\\', b'\n', ..] => (None, 2),
                [b'\\', b'\r', b'\n', ..] => (None, 3),
                [b'\\', b'"', ..] if expands => (None, 2),
                [mark @ (b'"' | b'\''), ..] if quote.is_none_or(|open| open.0 == *mark) => {
                    quote = quote.xor(Some((*mark, at)));
                    (None, 1)
                }
                [first, ..] if first.is_ascii_whitespace() || *first == b';' => {
                    if quote.is_none() && !is_whole {
                        break;
                    }
                    (Some(Piece::Blank), 1)
                }
                [b'$', b'(', b'(', ..] if expands => {
                    let length = bracketed(rest);
                    (Some(self.arithmetic(span(length))?), length)
                }
                [b'$', b'(', ..] if expands => {
                    (Some(Piece::Unknown(span(bracketed(rest)))), bracketed(rest))
                }
                [b'`', ..] if expands => (Some(Piece::Unknown(span(up_to("`")))), up_to("`")),
                [b'$', next, ..] if expands => {
                    let length = if *next == b'{' {
                        up_to("}")
                    } else {
                        1 + name_length(&rest[1..])
                    };
                    let name = rest[1..length].trim_matches(['{', '}']);
                    pieces.extend(self.copy(name, &span(length))?);
                    (None, length)
                }
                [b'!', next, ..] if next.is_ascii_alphabetic() => {
                    let length = 1 + name_length(&rest[1..]);
                    (Some(Piece::Late(span(length))), length)
                }
                [b'=', ..] => (Some(literal(1)), 1),
                _ => {
                    let is_plain = |b: &u8| !b.is_ascii_whitespace() && !b"\\\"';$`!=".contains(b);
                    let length = run(rest.as_bytes(), 1, is_plain);
                    (Some(literal(length)), length)
                }
            };
            self.spend(1, &span(length))?;
            pieces.extend(piece);
            at += length;
        }
        match quote {
            Some((_, at)) => {
                Err(Error::new("this quote is never closed").at(Span::new(source, at..at + 1)))
            }
            None => Ok((pieces, at)),
        }
    }

    /// `$(( … ))`, which is C's arithmetic of whole numbers.
    fn arithmetic(&mut self, span: Span) -> Result<Piece> {
        let text = span.text().replace(['$', '{', '}'], "");
        let formula = span.source().derived(span.file(), &text)?;
        let Ok(mut tokens) = whole_text(&formula) else {
            return Ok(Piece::Unknown(span));
        };
        let mut values = Vec::new();
        for token in tokens.iter().filter(|token| token.is_name()) {
            match &self.copy(token.text, &span)?[..] {
                [Piece::Text(number, _)] => values.push(number.clone()),
                _ => return Ok(Piece::Unknown(span)),
            }
        }
        self.spend(tokens.len(), &span)?;
        let names = tokens.iter_mut().filter(|token| token.is_name());
        (names.zip(&values)).for_each(|(token, value)| token.text = value);
        Ok(match Program::plain_number(&tokens) {
            Ok(number) if !text.contains('!') => Piece::Text(number.to_string(), span),
            _ => Piece::Unknown(span),
        })
    }

    /// The words of a variable. `--flag=value` is two.
    pub fn words(&mut self, name: &str, at: &Span) -> Result<Vec<Word>> {
        let mut pending: Vec<_> = self
            .copy(name, at)?
            .into_iter()
            .rev()
            .map(|p| (p, 0))
            .collect();
        let (mut words, mut is_open) = (Vec::<Word>::new(), false);
        while let Some((piece, depth)) = pending.pop() {
            let last = words.last_mut().filter(|_| is_open);
            let is_flag = |word: &Word| word.text.as_ref().is_some_and(|t| t.starts_with("--"));
            let (text, span) = match piece {
                Piece::Late(span) if depth == MAX_DEPTH => {
                    return Err(Error::new("this variable refers to itself").at(span));
                }
                Piece::Late(span) => {
                    let pieces = self.copy(&span.text()[1..], &span)?.into_iter().rev();
                    pending.extend(pieces.map(|piece| (piece, depth + 1)));
                    continue;
                }
                Piece::Text(text, span) if invisible(&text).is_some() => {
                    return Err(Error::new("the job would misread this word").at(span));
                }
                Piece::Text(text, span) if text != "=" || !last.as_deref().is_some_and(is_flag) => {
                    (Some(text), span)
                }
                Piece::Unknown(span) => (None, span),
                Piece::Blank | Piece::Text(..) => {
                    is_open = false;
                    continue;
                }
            };
            match last {
                Some(word) => word.text = word.text.take().zip(text).map(|(a, b)| a + &b),
                None => words.push(Word { text, span }),
            }
            is_open = true;
        }
        Ok(words)
    }
}

/// The length of `$( … )`, with the brackets in it.
fn bracketed(text: &str) -> usize {
    let mut depth = 0;
    let end = text.bytes().skip(1).position(|byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    });
    end.map_or(text.len(), |end| end + 2)
}
