//! Overrides, written back into a deck's own text.

use std::ops::Range;
use std::path::Path;

use super::Deck;
use crate::error::{Error, Result};
use crate::options::Options;
use crate::overrides::Override;
use crate::source::{Encoding, Source, Span};

/// A stretch of the text, and what takes its place.
pub(crate) type Splice = (Range<usize>, String);

impl Deck {
    /// The value in force of one of the deck's keys, whether or not it bears on the answer.
    pub fn given(&self, overrides: &[Override], key: &str) -> Option<Span> {
        let (_, own) = Options::split(overrides);
        self.parsed.given(&self.source, &own, key)
    }

    /// The first number of one of the deck's keys, whether or not it bears on the answer.
    pub fn first_number(&self, overrides: &[Override], key: &str) -> Option<f64> {
        let (_, own) = Options::split(overrides);
        self.parsed.first_number(&self.source, &own, key)
    }

    /// The file that says by itself what this deck says with `overrides`, to be kept in `folder`.
    /// Comments, layout, line endings and encoding stay. The text is read back as a check.
    /// Options such as `--shape` have no place in it, and must be given again.
    pub fn edited(&self, overrides: &[Override], folder: &Path) -> Result<Vec<u8>> {
        let wanted = self.resolve(overrides)?;
        let (options, own) = Options::split(overrides);
        let mut splices = self.parsed.splices(&self.source, &own, &wanted, folder)?;
        splices.sort_by_key(|(range, _)| (range.start, range.end));
        let old = self.source.text();
        let newline = if old.contains("\r\n") { "\r\n" } else { "\n" };
        let (mut text, mut at) = (String::new(), 0);
        for (range, new) in splices {
            text += &old[at..range.start.max(at)];
            text += &new.replace('\n', newline);
            at = range.end.max(at);
        }
        text += &old[at..];

        let encoding = self.source.encoding();
        let path = Some(folder.join("edited"));
        let is_faithful = Source::checked(self.name().into(), path, text.clone(), encoding)
            .and_then(|source| Self::new(source, Some(self.code()))?.resolve(options.given()))
            .is_ok_and(|read| {
                let setups = read.places.iter().map(|place| &place.setup);
                setups.eq(wanted.places.iter().map(|place| &place.setup))
                    && (read.steps, read.axes) == (wanted.steps, wanted.axes)
            });
        if !is_faithful {
            return Err(Error::new("the edits do not fit into this deck's layout")
                .in_file(self.name())
                .with_help("make them by hand, or give them as overrides"));
        }
        Ok(encode(&text, encoding))
    }
}

fn encode(text: &str, encoding: Encoding) -> Vec<u8> {
    let marked = || format!("\u{feff}{text}");
    match encoding {
        Encoding::Utf8 => text.into(),
        Encoding::Utf8WithMark => marked().into(),
        Encoding::Utf16 => marked().encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Encoding::Latin1 => {
            let bytes: Option<_> = text.chars().map(|c| u8::try_from(c).ok()).collect();
            bytes.unwrap_or_else(|| text.into())
        }
    }
}

/// Adds whole lines at `at`, which is the start of a line or the end of the text.
pub(crate) fn insertion(text: &str, at: usize, lines: &str) -> Splice {
    let is_open = at > 0 && !text[..at].ends_with('\n');
    (
        at..at,
        format!("{}{lines}", if is_open { "\n" } else { "" }),
    )
}

/// The start of the line that holds `at`.
pub(crate) fn line_start(text: &str, at: usize) -> usize {
    text[..at].rfind('\n').map_or(0, |end| end + 1)
}
