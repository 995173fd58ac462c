//! Numbers, paragraphs and tables, as the jobs print them.

pub use ncikit_deck::{joined, significant};
use std::borrow::Cow;
use std::fmt;

/// Paragraphs are wrapped to this many columns.
const WIDTH: usize = 96;
/// The column at which the text of a labelled row starts.
const INDENT: usize = 12;

/// A number and its noun, which is singular after a plain 1.
pub fn counted(number: impl fmt::Display, [one, many]: [&str; 2]) -> String {
    let number = number.to_string();
    format!("{number} {}", if number == "1" { one } else { many })
}

/// So many e-foldings, to so many digits.
pub fn efoldings(efolds: f64, digits: usize) -> String {
    counted(significant(efolds, digits), ["e-folding", "e-foldings"])
}

/// A wavenumber or any other short vector, as `(0.4375, 0.25)`.
pub fn vector(components: &[f64]) -> String {
    let components = components.iter().map(|&x| significant(x, 4));
    format!("({})", joined(components, ", "))
}

/// The user's text without the control characters that would act on a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A deck's name and overrides, for a plot's title: without the folder, which ends before any override.
pub fn without_folder(title: &str) -> &str {
    let name = title.split('=').next().unwrap_or(title);
    let last = name.trim_end_matches(['/', '\\']).rfind(['/', '\\']);
    &title[last.map_or(0, |last| last + 1)..]
}

/// One word of a POSIX shell's command line.
pub fn shell_word(word: &str) -> String {
    let quoted = |part: &str| {
        shlex::try_quote(&printable(part)).map_or_else(|_| String::new(), Cow::into_owned)
    };
    // A command's arguments may hold `=` and `,`, at which shlex would put the whole word in quotes.
    let is_plain = |part: &str| part.is_empty() || quoted(part) == part;
    if !word.is_empty() && word.split(['=', ',']).all(is_plain) {
        return word.into();
    }
    quoted(word)
}

/// A label, and beside it a wrapped paragraph.
pub fn row(f: &mut fmt::Formatter<'_>, label: &str, text: &str) -> fmt::Result {
    let (first, rest) = (format!("{label:<INDENT$}"), " ".repeat(INDENT));
    wrapped(f, text, &first, &rest)
}

/// A paragraph for each text, with the label beside the first.
pub fn rows(f: &mut fmt::Formatter<'_>, label: &str, texts: &[String]) -> fmt::Result {
    let labels = std::iter::once(label).chain(std::iter::repeat(""));
    labels
        .zip(texts)
        .try_for_each(|(label, text)| row(f, label, text))
}

/// A command on a line of its own, never wrapped, so that it can be copied.
pub fn command_row(f: &mut fmt::Formatter<'_>, command: &str) -> fmt::Result {
    writeln!(f, "{:INDENT$}  {command}", "")
}

/// A wrapped paragraph from the left margin.
pub fn paragraph(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    wrapped(f, text, "", "")
}

fn wrapped(f: &mut fmt::Formatter<'_>, text: &str, first: &str, rest: &str) -> fmt::Result {
    let options = textwrap::Options::new(WIDTH)
        .initial_indent(first)
        .subsequent_indent(rest)
        .break_words(false)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    writeln!(f, "{}", textwrap::fill(&printable(text), options))
}

/// Rows of cells in left-aligned columns. A very long cell does not widen its column.
pub fn table(f: &mut fmt::Formatter<'_>, rows: &[Vec<String>]) -> fmt::Result {
    const WIDEST: usize = 48;
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width = |column: usize| {
        let lengths = rows
            .iter()
            .filter_map(|row| Some(row.get(column)?.chars().count()));
        lengths
            .filter(|&length| length <= WIDEST)
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..columns).map(width).collect();
    for row in rows {
        let cells = row.iter().zip(&widths);
        let cells = cells.map(|(cell, &width)| format!("  {:<width$}", printable(cell)));
        writeln!(f, "{}", cells.collect::<String>().trim_end())?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_significant_digits() {
        for (x, text) in [
            (0.15949, "0.159"),
            (0.99996, "1"),
            (1572.4, "1572"),
            (100.0, "100"),
            (-2.5e-4, "-2.5e-4"),
            (7.3707e-16, "7.37e-16"),
            (1e7, "1e7"),
            (-0.0, "0"),
        ] {
            assert_eq!(significant(x, 3), text);
        }
    }

    #[test]
    fn a_users_text_stays_text() {
        assert_eq!(shell_word("runs/a.toml"), "runs/a.toml");
        assert_eq!(shell_word("shape=1,2"), "shape=1,2");
        for word in ["it's $HOME", "a=1 2", "a=$(b),c", ""] {
            assert_ne!(shell_word(word), word);
            assert_eq!(shlex::split(&shell_word(word)).unwrap(), [word]);
        }
    }
}
