//! The text of a deck, and places in it.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE};

use crate::{Error, FileKind, Files, Memory, Result, Splice, line_start};

/// The most text that a deck may hold, its includes counted each time that they are included.
pub const MAX_DECK_BYTES: usize = 10 << 20;

/// One file, a project's folder, or one override from the command line.
#[derive(Debug)]
pub struct Source {
    name: String,
    path: Option<PathBuf>,
    /// Where its includes are.
    files: Arc<dyn Files>,
    /// The file as it is stored. An edited copy keeps these bytes wherever nothing changes.
    stored: Vec<u8>,
    encoding: &'static Encoding,
    text: String,
    /// Where each line starts. Empty for an override, which has no line number.
    line_starts: Vec<usize>,
}

impl Source {
    /// Reads a file or a pipe, and never more of it than the size limit.
    pub fn read(files: &Arc<dyn Files>, path: &Path) -> Result<Arc<Self>> {
        let name = path.display().to_string();
        let cannot = |why: &dyn fmt::Display| {
            Error::new(format!("cannot read {name}: {why}")).about_file(&name)
        };
        let bytes = match files.kind(path).map_err(|e| cannot(&e))? {
            FileKind::Folder => return Err(cannot(&"it is a directory, not a deck")),
            FileKind::Device => return Err(cannot(&"it is a device, not a deck")),
            FileKind::Regular | FileKind::Pipe => files.read(path, MAX_DECK_BYTES + 1),
        };
        Self::new(files, &name, Some(path), bytes.map_err(|e| cannot(&e))?)
    }

    /// As [`Source::read`], but a folder is taken too. It has no text.
    pub fn open(files: &Arc<dyn Files>, path: &Path) -> Result<Arc<Self>> {
        match files.kind(path) {
            Ok(FileKind::Folder) => {
                Self::new(files, &path.display().to_string(), Some(path), Vec::new())
            }
            _ => Self::read(files, path),
        }
    }

    pub fn is_folder(&self) -> bool {
        let kind = self.path().and_then(|path| self.files.kind(path).ok());
        self.stored.is_empty() && kind == Some(FileKind::Folder)
    }

    /// A file that this one includes.
    pub fn include(&self, path: &Path) -> Result<Arc<Self>> {
        Self::read(&self.files, path)
    }

    /// A text that this source gave rise to, and that is in no file.
    pub fn derived(&self, name: &str, text: &str) -> Result<Arc<Self>> {
        Self::new(&self.files, name, None, text.into())
    }

    /// The bytes are UTF-8, unless a byte-order mark says UTF-16. Any other byte reads as U+FFFD.
    pub fn new(
        files: &Arc<dyn Files>,
        name: &str,
        path: Option<&Path>,
        stored: Vec<u8>,
    ) -> Result<Arc<Self>> {
        if stored.len() > MAX_DECK_BYTES {
            return Err(too_large(name));
        }
        let (text, encoding, _) = UTF_8.decode(&stored);
        if text.contains('\0') {
            return Err(Error::new(format!("{name} is a binary file, not a deck")).about_file(name));
        }
        // DOS editors end a file with this mark.
        let mut text = text.trim_end_matches('\u{1a}').to_owned();
        if !text.contains('\n') {
            // Lines that end in a bare carriage return.
            text = text.replace('\r', "\n");
        }
        let after_breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        Ok(Arc::new(Self {
            name: name.into(),
            path: path.map(Path::to_owned),
            files: Arc::clone(files),
            line_starts: std::iter::once(0).chain(after_breaks).collect(),
            stored,
            encoding,
            text,
        }))
    }

    pub(crate) fn command_line(text: String) -> Arc<Self> {
        Arc::new(Self {
            name: "command line".to_owned(),
            path: None,
            files: Arc::new(Memory::default()),
            stored: Vec::new(),
            encoding: UTF_8,
            text,
            line_starts: Vec::new(),
        })
    }

    /// The path as the user gave it, or "command line".
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn files(&self) -> &Arc<dyn Files> {
        &self.files
    }

    /// The decoded text, without a byte-order mark. Spans index into this.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn is_utf16(&self) -> bool {
        self.encoding != UTF_8
    }

    pub fn has_byte_order_mark(&self) -> bool {
        Encoding::for_bom(&self.stored).is_some()
    }

    /// The file with the splices in it. Every other byte stays, whatever its encoding, and the new
    /// lines end as the old ones do.
    pub fn spliced(&self, mut splices: Vec<Splice>) -> Vec<u8> {
        splices.sort_by_key(|(range, _)| (range.start, range.end));
        let newline = if self.text.contains("\r\n") {
            "\r\n"
        } else if self.text.contains('\n') && !self.stored.contains(&b'\n') {
            "\r"
        } else {
            "\n"
        };
        let (mut bytes, mut at) = (Vec::new(), 0);
        for (range, new) in splices {
            let [start, end] = [range.start, range.end].map(|at| self.stored_offset(at));
            bytes.extend(&self.stored[at..start.max(at)]);
            bytes.extend(self.encoded(&new.replace('\n', newline)));
            at = end.max(at);
        }
        bytes.extend(&self.stored[at..]);
        bytes
    }

    /// Where an offset into the text lies in the stored bytes.
    fn stored_offset(&self, in_text: usize) -> usize {
        let mark = Encoding::for_bom(&self.stored).map_or(0, |(_, length)| length);
        if self.is_utf16() {
            return self
                .stored
                .len()
                .min(mark + 2 * self.text[..in_text].encode_utf16().count());
        }
        let (mut left, mut at) = (in_text, mark);
        for chunk in self.stored[mark..].utf8_chunks() {
            if left <= chunk.valid().len() {
                break;
            }
            // The bytes that are not UTF-8 became one replacement character.
            left =
                left.saturating_sub(chunk.valid().len() + char::REPLACEMENT_CHARACTER.len_utf8());
            at += chunk.valid().len() + chunk.invalid().len();
        }
        at + left
    }

    fn encoded(&self, text: &str) -> Vec<u8> {
        if !self.is_utf16() {
            return text.into();
        }
        let bytes = if self.encoding == UTF_16BE {
            u16::to_be_bytes
        } else {
            u16::to_le_bytes
        };
        text.encode_utf16().flat_map(bytes).collect()
    }
}

pub fn too_large(name: &str) -> Error {
    Error::new(format!(
        "{name} takes the deck past the limit of 10 MB, includes counted"
    ))
    .about_file(name)
}

/// A stretch of a [`Source`]. Prints as `file:line`.
#[derive(Clone)]
pub struct Span {
    source: Arc<Source>,
    range: Range<usize>,
}

impl Span {
    pub fn new(source: &Arc<Source>, range: Range<usize>) -> Self {
        let start = source.text.floor_char_boundary(range.start);
        let end = source.text.ceil_char_boundary(range.end.max(start));
        Self {
            source: Arc::clone(source),
            range: start..end,
        }
    }

    pub fn source(&self) -> &Arc<Source> {
        &self.source
    }

    /// Byte offsets into the source's text.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.range()]
    }

    pub fn file(&self) -> &str {
        &self.source.name
    }

    /// Counted from 1. `None` on the command line.
    pub fn line(&self) -> Option<usize> {
        let starts = &self.source.line_starts;
        (!starts.is_empty()).then(|| starts.partition_point(|&at| at <= self.range.start))
    }

    pub fn is_override(&self) -> bool {
        self.source.line_starts.is_empty()
    }

    /// The line on which the span starts, as the text before, in and after the span.
    pub fn in_line(&self) -> [&str; 3] {
        let (text, Range { start, end }) = (self.source.text(), self.range());
        let first = line_start(text, start);
        let last = text[start..]
            .find(['\r', '\n'])
            .map_or(text.len(), |at| start + at);
        let end = end.min(last);
        [&text[first..start], &text[start..end], &text[end..last]]
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line() {
            Some(line) => write!(f, "{}:{line}", self.file()),
            None => f.write_str(self.file()),
        }
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} {:?}", self.range)
    }
}
