//! The grammar of `par.c`, which is Athena's.
//!
//! Blocks of one name are one block, the last line of a key wins, and names keep their case. A value
//! is read by C's `atof` or `atoi`, which stop without a word at the first character that is not theirs.

use std::sync::Arc;

use ncikit_deck::keyed::{Entry, MAX_KEY_BYTES};
use ncikit_deck::{Error, Result, Source, Span, Value, invisible};

use super::KNOWN;
use crate::tristan::parse::Input;

/// Where the reading stops.
pub(super) fn end(text: &str) -> usize {
    let lines = text.split_inclusive('\n');
    let read = lines.take_while(|line| !line.trim_start().starts_with("<par_end>"));
    read.map(str::len).sum()
}

pub(super) fn parse(source: &Arc<Source>) -> Result<Input> {
    let (mut input, mut block, mut next) = (Input::default(), None, 0);
    let mut miscased = Vec::new();
    for line in source.text()[..end(source.text())].split_inclusive('\n') {
        next += line.len();
        let line = line.trim_ascii_start();
        let (start, content) = (
            next - line.len(),
            line.split('#').next().unwrap_or("").trim_ascii_end(),
        );
        let fault =
            |message| Error::new(message).at(Span::new(source, start..start + content.len()));
        if content.is_empty() {
            continue;
        }
        if invisible(content).is_some() {
            return Err(fault("Tristan would misread this line"));
        }
        let (name, value) = match content.strip_prefix('<') {
            Some(header) => (
                header
                    .split_once('>')
                    .ok_or_else(|| fault("expected `>`"))?
                    .0,
                None,
            ),
            None => {
                let (name, value) = content
                    .split_once('=')
                    .ok_or_else(|| fault("expected `key = value`"))?;
                (name, Some(value.trim_start()))
            }
        };
        if name.len() > MAX_KEY_BYTES {
            return Err(fault("this name is too long"));
        }
        let block = match value {
            None => *block.insert(name.trim()),
            Some(_) => block.ok_or_else(|| fault("expected a `<block>` before this"))?,
        };
        input.ends.insert(block.into(), next);
        if let Some(value) = value {
            let last = start + content.len();
            let entry = entry(value, Span::new(source, last - value.len()..last));
            let key = format!("{block}.{}", name.trim());
            let meant = KNOWN.iter().find(|known| known.eq_ignore_ascii_case(&key));
            match meant.filter(|meant| **meant != key) {
                Some(meant) => miscased.push((*meant, entry)),
                None => drop(input.table.insert(key, entry)),
            }
        }
    }
    for (meant, mut entry) in miscased {
        entry.flaw = Some(format!(
            "Tristan does not see this line: the block and the key must be spelt {meant}"
        ));
        input.table.entry(meant.into()).or_insert(entry);
    }
    if input.table.is_empty() {
        return Err(Error::new("there is no `key = value` under a `<block>`"));
    }
    Ok(input)
}

fn entry(text: &str, span: Span) -> Entry {
    let number = |text: &str| match text.parse() {
        Ok(whole) => Some(Value::Integer(whole)),
        Err(_) => text.parse().ok().map(Value::Number),
    };
    let word = text.split([' ', '\t']).next().unwrap_or("");
    let word = word.trim_end_matches([',', ';']);
    let rest = text[word.len()..].trim_start_matches([' ', '\t', ',', ';']);
    let is_cut = rest.starts_with(|c: char| c.is_ascii_digit() || "*/+-".contains(c));
    let flaw = (is_cut || number(word).is_none() && word.starts_with(|c: char| c.is_ascii_digit() || c == '.'))
        .then(|| "Tristan reads only the start of this. Write one number, with a decimal point and `e` for its exponent".into());
    Entry {
        value: number(word).unwrap_or_else(|| text.into()),
        span,
        flaw,
    }
}
