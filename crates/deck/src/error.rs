//! What is wrong with a deck, and where.

use std::fmt;

use crate::source::Span;

pub type Result<T> = std::result::Result<T, Error>;

/// A fault in a deck or an override. It prints complete, with the line at fault:
///
/// ```text
/// inputs:12: warpx.cfl: unknown constant `cfl0`
///    12 | warpx.cfl = cfl0
///       |             ^^^^
/// help: did you mean `cfl_0`?
/// ```
#[derive(Clone, Debug)]
pub struct Error(Box<Parts>);

#[derive(Clone, Debug)]
struct Parts {
    kind: ErrorKind,
    message: String,
    key: Option<String>,
    file: Option<String>,
    /// The message holds the file's name.
    names_file: bool,
    span: Option<Span>,
    /// Lines that follow the message.
    listing: Vec<String>,
    help: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The deck, or a value in it, is wrong. In a scan this spoils one point only.
    Invalid,
    /// An override that nothing reads.
    UnknownKey,
    /// A word that is none of those that its key takes.
    UnknownChoice,
    /// The deck is sound, but asks for a scheme that has no model.
    Unmodelled,
}

impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Parts {
            kind: ErrorKind::Invalid,
            message: message.into(),
            key: None,
            file: None,
            names_file: false,
            span: None,
            listing: Vec::new(),
            help: None,
        }))
    }

    /// A word that is none of the `choices`. `found` is how to show it, if the line does not.
    pub fn unknown_choice(choices: &[&str], found: Option<&str>) -> Self {
        let found = found.map_or(String::new(), |found| format!(", not {found}"));
        Self::new(format!("must be one of {}{found}", choices.join(", ")))
            .of_kind(ErrorKind::UnknownChoice)
    }

    pub fn at(mut self, span: impl Into<Option<Span>>) -> Self {
        self.0.span = span.into();
        self
    }

    /// Names the file, for a fault that has no line, such as a missing key.
    pub fn in_file(mut self, name: &str) -> Self {
        self.0.file.get_or_insert_with(|| name.to_owned());
        self
    }

    /// As [`Self::in_file`], for a message that holds the file's name already.
    pub fn about_file(mut self, name: &str) -> Self {
        self.0.names_file = true;
        self.in_file(name)
    }

    pub fn for_key(mut self, key: &str) -> Self {
        self.0.key = Some(key.to_owned());
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Lines to show under the message, whole.
    pub fn listing(mut self, lines: impl IntoIterator<Item = String>) -> Self {
        self.0.listing.extend(lines);
        self
    }

    pub fn of_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// Offers the known word that `word` most likely misspells, if there is one.
    pub fn suggesting<S: AsRef<str>>(self, word: &str, known: impl IntoIterator<Item = S>) -> Self {
        match nearest(word, known) {
            Some(near) => self.with_help(format!("did you mean `{}`?", near.as_ref())),
            None => self,
        }
    }

    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The fault alone, without place, key or help.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn key(&self) -> Option<&str> {
        self.0.key.as_deref()
    }

    pub fn span(&self) -> Option<&Span> {
        self.0.span.as_ref()
    }

    /// The file at fault. `None` for an override.
    pub fn file(&self) -> Option<&str> {
        match self.span() {
            Some(span) => (!span.is_override()).then(|| span.file()),
            None => self.0.file.as_deref(),
        }
    }

    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0.span, &self.0.file) {
            (Some(span), _) => write!(f, "{span}: ")?,
            (None, Some(file)) if !self.0.names_file => write!(f, "{file}: ")?,
            (None, _) => {}
        }
        if let Some(key) = self.key() {
            write!(f, "{}: ", clip(key, 100))?;
        }
        f.write_str(&clip(self.message(), 600))?;
        if let Some(span) = self.span() {
            let [before, inside, after] = span.in_line();
            let before = match before.char_indices().rev().nth(60) {
                Some((at, _)) => format!("…{}", clip(&before[at..], 61)),
                None => clip(before, 61),
            };
            let (inside, after) = (clip(inside, 80), clip(after, 40));
            let number = span.line().map_or(String::new(), |line| line.to_string());
            let indent = " ".repeat(before.chars().count());
            let marks = "^".repeat(inside.chars().count().max(1));
            write!(f, "\n{number:>5} | {before}{inside}{after}")?;
            write!(f, "\n{:>1$} | {indent}{marks}", "", number.len().max(5))?;
            let line = span.in_line().concat();
            if let Some(name) = line.split('#').next().and_then(invisible) {
                write!(f, "\nnote: this line holds {name}")?;
            }
        }
        for line in &self.0.listing {
            let is_unfit = |c: char| c.is_control() && c != '\t';
            write!(f, "\n  {}", line.replace(is_unfit, " "))?;
        }
        match self.help() {
            Some(help) => write!(f, "\nhelp: {}", clip(help, 600)),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

/// Names the first character that looks like a blank, or like nothing, and that no code takes for one.
pub fn invisible(text: &str) -> Option<String> {
    text.chars().find_map(|c| {
        let name = match c {
            ' ' | '\t' | '\r' | '\n' => return None,
            '\u{a0}' | '\u{202f}' => "a no-break space",
            char::REPLACEMENT_CHARACTER => {
                return Some(
                    "a byte that is not UTF-8: retype it, or save the file as UTF-8".into(),
                );
            }
            '\u{1b}' => "a terminal's escape code",
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => "a character without width",
            _ if c.is_control() || c.is_whitespace() => "an unusual blank or control character",
            _ => return None,
        };
        Some(format!("{name} (U+{:04X})", u32::from(c)))
    })
}

/// The user's text made fit for one line of a terminal: no control characters, and `most` characters.
pub fn clip(text: &str, most: usize) -> String {
    let mut rest = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let mut clipped: String = rest.by_ref().take(most).collect();
    if rest.next().is_some() {
        clipped.push('…');
    }
    clipped
}

/// The known word nearest to `word`, if near enough to be what was meant. A word in the wrong
/// section, or without one, is matched by its last part.
pub fn nearest<S: AsRef<str>>(word: &str, known: impl IntoIterator<Item = S>) -> Option<S> {
    let word = clip(word, 100).to_lowercase();
    let last = |key: &str| key.rsplit('.').next().unwrap_or(key).to_owned();
    let tail = last(&word);
    let rank = |candidate: &S| {
        let candidate = clip(candidate.as_ref(), 100).to_lowercase();
        let other = last(&candidate);
        let in_tail = strsim::osa_distance(&tail, &other);
        let whole = strsim::osa_distance(&word, &candidate);
        let abridged = (tail.len() >= 4 && other.contains(&tail))
            || candidate.starts_with(&format!("{word}_"));
        let near = in_tail <= (tail.len().max(other.len()) + 1) / 3;
        (near || abridged).then(|| (whole.min(in_tail + 2), whole))
    };
    let ranked = known
        .into_iter()
        .filter_map(|candidate| Some((rank(&candidate)?, candidate)));
    ranked
        .min_by_key(|(rank, _)| *rank)
        .map(|(_, candidate)| candidate)
}
