//! Numbers, paragraphs and tables, as the jobs print them.

use std::borrow::Cow;
use std::fmt;

/// Paragraphs are wrapped to this many columns.
const WIDTH: usize = 96;
/// The column at which the text of a labelled row starts.
const INDENT: usize = 12;

/// `x` to so many significant digits, without trailing zeros. Whole numbers below a million keep
/// all of their digits.
pub(crate) fn significant(x: f64, digits: usize) -> String {
    if x == 0.0 || !x.is_finite() {
        return format!("{}", x + 0.0);
    }
    let trimmed = |text: &str| match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => text.to_owned(),
    };
    let scientific = format!("{x:.*e}", digits - 1);
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or_default();
    match exponent.parse::<i32>() {
        Ok(exponent @ -3..6) => {
            let decimals = (digits as i32 - 1 - exponent).max(0) as usize;
            trimmed(&format!("{x:.decimals$}"))
        }
        _ => format!("{}e{exponent}", trimmed(mantissa)),
    }
}

/// The items with a separator between them.
pub(crate) fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(separator)
}

/// A wavenumber or any other short vector, as `(0.4375, 0.25)`.
pub(crate) fn vector(components: &[f64]) -> String {
    let components = components.iter().map(|&x| significant(x, 4));
    format!("({})", joined(components, ", "))
}

/// The user's text without the control characters that would act on a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// One word of a POSIX shell's command line.
pub(crate) fn shell_word(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_-+=.,:/@%".contains(c);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.to_owned(),
        false => format!("'{}'", printable(word).replace('\'', r"'\''")),
    }
}

/// One cell of a CSV file (RFC 4180). Text that a spreadsheet would run as a formula gets a
/// leading apostrophe.
pub(crate) fn csv_cell(text: &str) -> Cow<'_, str> {
    let is_formula = text.starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    if !is_formula && !text.contains([',', '"', '\n', '\r']) {
        return text.into();
    }
    let guard = if is_formula { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\"")).into()
}

/// A label, and beside it a wrapped paragraph.
pub(crate) fn row(f: &mut fmt::Formatter<'_>, label: &str, text: &str) -> fmt::Result {
    let (first, rest) = (format!("{label:<INDENT$}"), " ".repeat(INDENT));
    wrapped(f, text, &first, &rest)
}

/// A paragraph for each text, with the label beside the first.
pub(crate) fn rows(f: &mut fmt::Formatter<'_>, label: &str, texts: &[String]) -> fmt::Result {
    let labels = std::iter::once(label).chain(std::iter::repeat(""));
    labels
        .zip(texts)
        .try_for_each(|(label, text)| row(f, label, text))
}

/// A command on a line of its own, never wrapped, so that it can be copied.
pub(crate) fn command_row(f: &mut fmt::Formatter<'_>, command: &str) -> fmt::Result {
    writeln!(f, "{:INDENT$}  {command}", "")
}

/// A wrapped paragraph from the left margin.
pub(crate) fn paragraph(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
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
pub(crate) fn table(f: &mut fmt::Formatter<'_>, rows: &[Vec<String>]) -> fmt::Result {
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
        assert_eq!(shell_word("it's $HOME"), r"'it'\''s $HOME'");
        assert_eq!(csv_cell("-1.5"), "-1.5");
        assert_eq!(csv_cell("[1, 1]"), "\"[1, 1]\"");
        assert_eq!(csv_cell("=A1&\"x\""), "\"'=A1&\"\"x\"\"\"");
    }
}
