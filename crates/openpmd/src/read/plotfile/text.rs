//! The text of AMReX's headers, line by line.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use crate::read::node::Result;

/// The header of a million boxes is about this long.
const MOST_BYTES: u64 = 1 << 30;

/// A header's text. `name` is its path in the plotfile.
pub(super) fn read(folder: &Path, name: &str) -> Result<String> {
    let mut bytes = Vec::new();
    let read = open(folder, name)?.take(MOST_BYTES).read_to_end(&mut bytes);
    read.map_err(|cause| format!("{name}: {cause}"))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

pub(super) fn open(folder: &Path, name: &str) -> Result<File> {
    let path = folder.join(name);
    // Opening a pipe would wait for ever.
    if !path.is_file() {
        return Err(format!("{name} is missing"));
    }
    File::open(path).map_err(|cause| format!("{name}: {cause}"))
}

/// The numbers in a text, whatever brackets and commas part them.
pub(super) fn numbers<T: FromStr>(text: &str) -> Option<Vec<T>> {
    let words = text.split(|c: char| c.is_whitespace() || "(),".contains(c));
    let words = words.filter(|word| !word.is_empty());
    words.map(|word| word.parse().ok()).collect()
}

pub(super) struct Lines<'a> {
    name: &'a str,
    lines: std::str::SplitInclusive<'a, char>,
    number: usize,
}

impl<'a> Lines<'a> {
    pub fn new(name: &'a str, text: &'a str) -> Self {
        Self {
            name,
            lines: text.split_inclusive('\n'),
            number: 0,
        }
    }

    pub fn fault(&self, reason: &str) -> String {
        format!("{}:{}: {reason}", self.name, self.number)
    }

    pub fn damaged(&self) -> String {
        self.fault("this line is damaged")
    }

    pub fn line(&mut self) -> Result<&'a str> {
        self.number += 1;
        let line = self.lines.next().filter(|line| line.ends_with('\n'));
        line.map(str::trim)
            .ok_or_else(|| self.fault("the file is truncated"))
    }

    /// A line of at least so many numbers.
    pub fn numbers<T: FromStr>(&mut self, least: usize) -> Result<Vec<T>> {
        let found = numbers(self.line()?).filter(|found| found.len() >= least);
        found.ok_or_else(|| self.damaged())
    }

    pub fn number<T: FromStr>(&mut self) -> Result<T> {
        Ok(self.numbers(1)?.swap_remove(0))
    }

    /// A count, and so many lines.
    pub fn names(&mut self) -> Result<Vec<&'a str>> {
        (0..self.number::<usize>()?).map(|_| self.line()).collect()
    }
}
