//! Labels: plain text, or text with italics, subscripts and superscripts.

use std::fmt::Write;
use std::ops::Add;

use skrifa::instance::{LocationRef, Size};
use skrifa::{FontRef, MetadataProvider};

/// Size of a subscript or superscript, as a fraction of the text's.
const SCRIPT_SIZE: f64 = 0.72;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    Upright,
    Italic,
    Subscript,
    Superscript,
}

impl Style {
    /// Font size, and shift of the baseline downwards, in units of the text's size.
    fn size_and_shift(self) -> (f64, f64) {
        match self {
            Style::Upright | Style::Italic => (1.0, 0.0),
            Style::Subscript => (SCRIPT_SIZE, 0.22),
            Style::Superscript => (SCRIPT_SIZE, -0.38),
        }
    }
}

/// One line of text. A string converts to it verbatim, [`math`] reads markup, and `+` joins the two.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Text(Vec<(char, Style)>);

/// Reads markup. Between dollar signs, letters are italic, and `_` and `^` lower and raise the next
/// character or the next `{group}`: `"growth rate $Γ/ω_p$"`, `"$k_{g1}$"`, `"$10^{−3}$"`.
///
/// Never pass it a user's text. Join that on instead: `math("$Γ$ of ") + name`.
pub fn math(markup: &str) -> Text {
    let mut text = Vec::new();
    let mut in_formula = false;
    let mut chars = markup.chars();
    while let Some(c) = chars.next() {
        match c {
            '$' => in_formula = !in_formula,
            '_' | '^' if in_formula => {
                let style = if c == '_' {
                    Style::Subscript
                } else {
                    Style::Superscript
                };
                match chars.next() {
                    Some('{') => {
                        text.extend(chars.by_ref().take_while(|&c| c != '}').map(|c| (c, style)))
                    }
                    single => text.extend(single.map(|c| (c, style))),
                }
            }
            // Capital Greek letters are upright by convention.
            _ if in_formula && (c.is_ascii_alphabetic() || c.is_lowercase()) => {
                text.push((c, Style::Italic))
            }
            _ => text.push((c, Style::Upright)),
        }
    }
    Text(text)
}

/// Makes text safe as the content or a quoted attribute of an XML or HTML element. Characters that
/// XML forbids become U+FFFD.
pub fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            '\'' => safe.push_str("&#39;"),
            '\t' | '\n' | '\r' => safe.push(c),
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => safe.push('\u{fffd}'),
            _ => safe.push(c),
        }
    }
    safe
}

impl Text {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The width of each character at font size `size`.
    fn advances(&self, size: f64) -> Vec<f64> {
        let font = FontRef::new(dejavu::sans::regular()).expect("the embedded font is valid");
        let glyphs = font.charmap();
        let metrics = font.glyph_metrics(Size::new(size as f32), LocationRef::default());
        let advance = |c| {
            glyphs
                .map(c)
                .and_then(|glyph| metrics.advance_width(glyph))
                .map_or(size, f64::from)
        };
        self.0
            .iter()
            .map(|&(c, style)| advance(c) * style.size_and_shift().0)
            .collect()
    }

    pub(crate) fn width(&self, size: f64) -> f64 {
        self.advances(size).iter().sum()
    }

    /// Breaks the text into lines of at most `width`, at spaces where there are any.
    pub(crate) fn wrapped(&self, size: f64, width: f64) -> Vec<Text> {
        let advances = self.advances(size);
        let mut lines = Vec::new();
        let mut rest = 0;
        while rest < self.0.len() {
            let mut used = 0.0;
            let fits = |advance: &&f64| {
                used += **advance;
                used <= width
            };
            let end = rest + advances[rest..].iter().take_while(fits).count().max(1);
            let space = (rest + 1..=end)
                .rev()
                .find(|&i| self.0.get(i).is_none_or(|c| c.0 == ' '));
            lines.push(Text(self.0[rest..space.unwrap_or(end)].to_vec()));
            rest = space.map_or(end, |space| space + 1);
        }
        lines
    }

    /// The content of an SVG `text` element. Scripts use `dy`, as Firefox has no `baseline-shift`.
    pub(crate) fn spans(&self, size: f64) -> String {
        let mut svg = String::new();
        let mut baseline = 0.0;
        for run in self.0.chunk_by(|a, b| a.1 == b.1) {
            let style = run[0].1;
            let (scale, shift) = style.size_and_shift();
            svg.push_str("<tspan");
            if shift != baseline {
                let _ = write!(svg, r#" dy="{:.2}""#, (shift - baseline) * size);
                baseline = shift;
            }
            match style {
                Style::Upright => {}
                Style::Italic => svg.push_str(r#" font-style="italic""#),
                _ => _ = write!(svg, r#" font-size="{:.1}""#, scale * size),
            }
            let content: String = run.iter().map(|c| c.0).collect();
            let _ = write!(svg, ">{}</tspan>", escape(&content));
        }
        svg
    }
}

impl From<&str> for Text {
    fn from(plain: &str) -> Self {
        Text(plain.chars().map(|c| (c, Style::Upright)).collect())
    }
}

impl From<String> for Text {
    fn from(plain: String) -> Self {
        plain.as_str().into()
    }
}

impl From<&String> for Text {
    fn from(plain: &String) -> Self {
        plain.as_str().into()
    }
}

impl<T: Into<Text>> Add<T> for Text {
    type Output = Text;

    fn add(mut self, more: T) -> Text {
        self.0.extend(more.into().0);
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_math_reads_markup() {
        assert_eq!(
            Text::from("$a_b$ <i>").spans(10.0),
            "<tspan>$a_b$ &lt;i&gt;</tspan>"
        );
        assert_eq!(
            math("$k_{g1}$!").spans(10.0),
            r#"<tspan font-style="italic">k</tspan><tspan dy="2.20" font-size="7.2">g1</tspan><tspan dy="-2.20">!</tspan>"#
        );
    }

    #[test]
    fn wrapping_breaks_at_spaces_and_splits_only_long_words() {
        let width = Text::from("00 00").width(10.0) + 0.1;
        let lines = Text::from("00 11 22 3333333").wrapped(10.0, width);
        assert_eq!(lines, ["00 11", "22", "3333", "333"].map(Text::from));
    }
}
