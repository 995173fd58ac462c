//! The grammar of `src/io/read_input.F90`, and where an override goes in the text.
//!
//! Tristan looks for the first `<block>` of a name, and in it for the first line whose first word
//! is the key. Words end as Fortran's list-directed input ends them: at a blank, a comma or a slash,
//! but not at `=`. What it does not find, or cannot convert, silently takes its default.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use ncikit_deck::keyed::{Entry, MAX_KEY_BYTES, Table};
use ncikit_deck::{Error, Result, Source, Span, Splice, Value, insertion, invisible};

/// A parsed deck. Its keys read `block.key`.
#[derive(Debug, Default)]
pub(super) struct Input {
    pub table: Table,
    /// The keys whose line is there, but hidden from Tristan.
    hidden: BTreeMap<String, Entry>,
    /// The second line of each key that has two with different values.
    pub repeats: BTreeMap<String, Span>,
    /// Where the line after each block's header, or after its last key, starts.
    pub ends: BTreeMap<String, usize>,
}

/// The block that a line is in.
struct Block {
    name: String,
    /// Why Tristan does not see it.
    flaw: Option<&'static str>,
}

fn first_word(text: &str) -> &str {
    let mut words = text.split([' ', '\t', '\r', '\n', ',', '/', ';']);
    words.next().unwrap_or("")
}

impl Input {
    pub fn parse(source: &Arc<Source>) -> Result<Self> {
        let (mut input, mut block, mut end) = (Self::default(), None, 0);
        for line in source.text().split_inclusive('\n') {
            end += line.len();
            let line = line.trim_start_matches([' ', '\t']);
            let start = end - line.len();
            let content = line.split('#').next().unwrap_or("").trim_end();
            let word = first_word(line);
            let is_named = word.starts_with(|c: char| c == '<' || c.is_alphabetic());
            if is_named && first_word(content).split('=').next().unwrap_or("").len() > MAX_KEY_BYTES
            {
                let error = Error::new(format!("a name may be {MAX_KEY_BYTES} bytes long"));
                return Err(error.at(Span::new(source, start..start + word.len())));
            }
            if content.contains(['<', '=']) && invisible(content).is_some() {
                let error = Error::new("Tristan would misread this line");
                return Err(error.at(Span::new(source, start..start + content.len())));
            }
            if let Some(rest) = content.strip_prefix('<') {
                block = Some(input.open(word, rest, end));
            } else if let Some(block) = block.as_ref().filter(|_| !word.is_empty()) {
                input.add(block, source, start..start + content.len(), end);
            }
        }
        if input.table.is_empty() && input.hidden.is_empty() {
            let error = Error::new("there is no `key = value` under a `<block>`");
            return Err(error.in_file(source.name()));
        }
        for (key, entry) in std::mem::take(&mut input.hidden) {
            input.table.entry(key).or_insert(entry);
        }
        Ok(input)
    }

    /// `word` is the header as Tristan reads it, and `rest` is what follows its `<`.
    fn open(&mut self, word: &str, rest: &str, end: usize) -> Block {
        let name = first_word(rest.trim_start())
            .split('>')
            .next()
            .unwrap_or("");
        let name = name[..name.floor_char_boundary(MAX_KEY_BYTES)].to_lowercase();
        let flaw = if word != format!("<{name}>") {
            Some(
                "its block's header must be in lower case, with no blank inside it and one before a comment",
            )
        } else if self.ends.contains_key(&name) {
            Some("it reads only the first block of a name")
        } else {
            self.ends.insert(name.clone(), end);
            None
        };
        Block { name, flaw }
    }

    /// `content` is the line without its indent and comment, and `end` is where the next starts.
    fn add(&mut self, block: &Block, source: &Arc<Source>, content: Range<usize>, end: usize) {
        let line = &source.text()[content.clone()];
        let word = first_word(line);
        let name = word
            .split(['=', ':'])
            .next()
            .unwrap_or("")
            .trim_matches(['"', '\'']);
        let name = name.trim();
        if !name.starts_with(char::is_alphabetic) || name.len() > MAX_KEY_BYTES {
            return;
        }
        let after = line
            .split_once('=')
            .map_or(&line[word.len()..], |parts| parts.1);
        let after = after.trim_start_matches([' ', '\t']);
        let text = first_word(after);
        let start = content.end - after.len();
        let is_cut = after[text.len()..].strip_prefix([',', '/']);
        let is_cut = is_cut.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        let lower = name.to_lowercase();
        let is_miscased = lower != name && block.name != "problem" && !name.starts_with("tile");
        let hidden = match () {
            () if block.flaw.is_some() => block.flaw,
            () if !line.contains('=') => Some("it has no `=`"),
            () if word.trim_matches(['"', '\'']) != name => {
                Some("the key needs a blank after it, before the `=`")
            }
            () if is_miscased => Some("the key must be in lower case"),
            () => None,
        };
        let mut entry = Entry {
            value: number(text).unwrap_or_else(|| text.into()),
            span: Span::new(source, start..start + text.len()),
            flaw: is_cut.then(|| format!("Tristan stops reading at the comma or slash, and takes `{text}`: write one number, with a decimal point")),
        };
        let key = format!("{}.{}", block.name, if is_miscased { &lower } else { name });
        if block.flaw.is_none() {
            self.ends.insert(block.name.clone(), end);
        }
        if let Some(why) = hidden {
            entry.flaw = Some(format!("Tristan does not see this line: {why}"));
            self.hidden.entry(key).or_insert(entry);
        } else if let Some(first) = self.table.get(&key) {
            if first.value != entry.value {
                self.repeats.entry(key).or_insert(entry.span);
            }
        } else {
            self.table.insert(key, entry);
        }
    }

    /// A value is replaced where it stands. A new key goes at the end of its block, and a new block
    /// at the end of the text. A line that Tristan does not see is left, and the key is written anew.
    pub fn edits(&self, text: &str, overrides: &Table) -> Vec<Splice> {
        let mut splices = Vec::new();
        let mut new_lines: BTreeMap<&str, String> = BTreeMap::new();
        for (key, entry) in overrides {
            let (block, name) = key.split_once('.').unwrap_or(("", key));
            match self.table.get(key).filter(|old| old.flaw.is_none()) {
                Some(old) => splices.push((old.span.range(), entry.value.to_string())),
                None => {
                    *new_lines.entry(block).or_default() += &format!("  {name} = {}\n", entry.value)
                }
            }
        }
        let mut new_blocks = String::new();
        for (block, lines) in new_lines {
            match self.ends.get(block) {
                Some(&end) => splices.push(insertion(text, end, &lines)),
                None => new_blocks += &format!("\n<{block}>\n\n{lines}"),
            }
        }
        if !new_blocks.is_empty() {
            splices.push(insertion(text, text.len(), &new_blocks));
        }
        splices
    }
}

/// A Fortran real: `.45`, `5e7`, `1.d-3`, or `1.5+3` without the letter.
pub(super) fn number(text: &str) -> Option<Value> {
    if let Ok(whole) = text.parse() {
        return Some(Value::Integer(whole));
    }
    let mut text = text.to_lowercase().replace(['d', 'q'], "e");
    if let Some(sign @ 1..) = text.rfind(['+', '-']).filter(|_| !text.contains('e')) {
        text.insert(sign, 'e');
    }
    text.parse().ok().map(Value::Number)
}
