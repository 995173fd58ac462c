//! EPOCH's lines and blocks (`deck.F90`).

use std::path::Path;
use std::sync::Arc;

use crate::error::{Error, Result, clip};
use crate::source::{MAX_DECK_BYTES, Source, Span, is_in_reach, too_large};

const MAX_IMPORT_DEPTH: usize = 32;
const MAX_STATEMENTS: usize = 20_000;

#[derive(Clone, Debug)]
pub(super) struct Block {
    pub kind: String,
    /// Its name after `begin:`. `None` for one that an override adds.
    pub begin: Option<Span>,
    pub entries: Vec<Entry>,
    /// The word `end`.
    pub end: Option<Span>,
}

/// `key = value`, or `key:value`.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub key: Span,
    /// With its lines joined.
    pub text: Arc<str>,
    pub span: Span,
}

#[derive(Debug, Default)]
pub(super) struct Blocks {
    pub blocks: Vec<Block>,
    /// The deck, and then each file that it imports.
    pub sources: Vec<Arc<Source>>,
    /// The names that the deck's own file imports.
    pub imports: Vec<Span>,
    is_open: bool,
    bytes: usize,
    statements: usize,
}

impl Entry {
    pub fn fault(&self, message: impl Into<String>) -> Error {
        Error::new(message)
            .for_key(self.key.text())
            .at(self.span.clone())
    }
}

impl Blocks {
    pub fn parse(source: &Arc<Source>) -> Result<Self> {
        let mut blocks = Self::default();
        let folder = source.path().and_then(Path::parent);
        blocks.file(source, folder.unwrap_or(Path::new("")), 0)?;
        match blocks.blocks.last().filter(|_| blocks.is_open) {
            Some(open) => Err(Error::new("this block has no `end`").at(open.begin.clone())),
            None => Ok(blocks),
        }
    }

    fn file(&mut self, source: &Arc<Source>, folder: &Path, depth: usize) -> Result<()> {
        self.bytes += source.text().len();
        if self.bytes > MAX_DECK_BYTES {
            return Err(too_large(source.name()));
        }
        if self
            .sources
            .iter()
            .all(|known| known.name() != source.name())
        {
            self.sources.push(Arc::clone(source));
        }
        let mut at = 0;
        while let Some(entry) = statement(source, &mut at)? {
            self.statements += 1;
            if self.statements > MAX_STATEMENTS {
                return Err(entry.fault(format!("the limit is {MAX_STATEMENTS} statements")));
            }
            let open = self.blocks.last_mut().filter(|_| self.is_open);
            match (entry.key.text(), open) {
                ("import", _) => self.import(&entry, folder, depth)?,
                ("begin", None) => {
                    self.blocks.push(Block {
                        kind: if &*entry.text == "deo" {
                            "constant".into()
                        } else {
                            clip(&entry.text, 60)
                        },
                        begin: Some(entry.span),
                        entries: Vec::new(),
                        end: None,
                    });
                    self.is_open = true;
                }
                ("begin", Some(open)) => {
                    return Err(
                        entry.fault(format!("the block `{}` before it has no `end`", open.kind))
                    );
                }
                ("end", Some(open)) => (open.end, self.is_open) = (Some(entry.key), false),
                (_, Some(open)) => open.entries.push(entry),
                (_, None) => {
                    let error = entry
                        .fault("stands outside any block")
                        .at(entry.key.clone());
                    return Err(error.with_help("a block starts with `begin:NAME`, in lower case"));
                }
            }
        }
        Ok(())
    }

    /// EPOCH looks in the folder of the deck, even from an imported file.
    fn import(&mut self, entry: &Entry, folder: &Path, depth: usize) -> Result<()> {
        if depth == MAX_IMPORT_DEPTH {
            return Err(entry.fault(format!(
                "imports are nested past the limit of {MAX_IMPORT_DEPTH}"
            )));
        }
        let path = folder.join(entry.text.trim_start_matches('/'));
        if !(is_in_reach(&path) && path.is_file()) {
            return Err(entry.fault(format!("there is no file {}", path.display())));
        }
        self.imports
            .extend((depth == 0).then(|| entry.span.clone()));
        let source = Source::read(&path).map_err(|error| error.at(entry.span.clone()))?;
        self.file(&source, folder, depth + 1)
    }
}

/// The next statement from `at` on. A `\` joins the next line, and hides the rest of its own.
fn statement(source: &Arc<Source>, at: &mut usize) -> Result<Option<Entry>> {
    let text = source.text();
    let mut parts: Vec<(usize, &str)> = Vec::new();
    // Where a comment's `\` has continued the statement.
    let mut in_comment = None;
    for line in text[*at..].split_inclusive('\n') {
        let start = *at;
        *at += line.len();
        let code = &line[..line.find(['#', '\\']).unwrap_or(line.len())];
        if !code.trim().is_empty() {
            if let Some(mark) = in_comment.filter(|_| code.contains(['=', ':'])) {
                let error = Error::new(
                    "EPOCH joins the next line to this one, even for a `\\` in a comment",
                );
                return Err(error.at(Span::new(source, mark..mark + 1)));
            }
            parts.push((start + code.len() - code.trim_start().len(), code.trim()));
        }
        match line.find('\\') {
            _ if parts.is_empty() => {}
            Some(mark) => in_comment = (mark > code.len()).then_some(start + mark),
            None => break,
        }
    }
    let (Some(&(first, _)), Some(&(last, tail))) = (parts.first(), parts.last()) else {
        return Ok(None);
    };
    let end = last + tail.len();
    let split = |(index, (_, part)): (usize, &(usize, &str))| Some((index, part.find(['=', ':'])?));
    let Some((index, offset)) = parts.iter().enumerate().find_map(split) else {
        let error = Error::new("expected `key = value`").at(Span::new(source, first..end));
        return Err(
            error.with_help("a comment starts with `#`, and a line that goes on ends with `\\`")
        );
    };
    let (start, part) = parts[index];
    let key = if index == 0 {
        part[..offset].trim_end()
    } else {
        parts[0].1
    };
    let value = part[offset + 1..].trim_start();
    parts[index] = (start + part.len() - value.len(), value);
    let parts = &parts[index + usize::from(value.is_empty())..];
    let texts: Vec<&str> = parts.iter().map(|(_, part)| *part).collect();
    Ok(Some(Entry {
        key: Span::new(source, first..first + key.len()),
        text: texts.join(" ").into(),
        span: Span::new(source, parts.first().map_or(end, |(start, _)| *start)..end),
    }))
}
