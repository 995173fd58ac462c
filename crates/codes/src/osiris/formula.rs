//! OSIRIS's function parser (`os-fparser.f90`).

use ncikit_deck::formula::{Graph, Id, Language, Node, Operator, Parser, left, run};
use ncikit_deck::{Error, Result, clip};

use super::group::{Group, number};
use super::namelist::Value;

type Unary = fn(f64) -> f64;
type Binary = fn(f64, f64) -> f64;

#[rustfmt::skip]
const UNARY: &[(&str, Unary)] = &[
    ("abs", f64::abs), ("sqrt", f64::sqrt), ("exp", f64::exp), ("log", f64::ln), ("log10", f64::log10),
    ("sin", f64::sin), ("cos", f64::cos), ("tan", f64::tan),
    ("asin", f64::asin), ("acos", f64::acos), ("atan", f64::atan),
    ("sinh", f64::sinh), ("cosh", f64::cosh), ("tanh", f64::tanh),
    ("int", f64::trunc), ("nint", f64::round), ("ceiling", f64::ceil), ("floor", f64::floor),
    ("neg", |x| -x), ("not", |x| f64::from(x == 0.0)),
    ("rect", |x| f64::from(x.abs() <= 0.5)), ("step", |x| f64::from(x >= 0.0)),
];

#[rustfmt::skip]
const BINARY: &[(&str, Binary)] = &[
    ("atan2", f64::atan2), ("pow", f64::powf), ("min", f64::min), ("max", f64::max),
    ("modulo", |a, b| a - (a / b).floor() * b),
];

pub(super) const COORDINATES: [&str; 3] = ["x1", "x2", "x3"];

struct Functions {
    variables: &'static [&'static str],
}

/// The formula in `value`, of these `variables`.
pub(super) fn read(
    group: &Group,
    key: &str,
    value: &Value,
    variables: &'static [&'static str],
    graph: &mut Graph,
) -> Result<Id> {
    let text: String = value.text.split_whitespace().collect();
    let root = Parser::formula(&Functions { variables }, graph, &text);
    let root = root.map_err(|error| error.for_key(&group.key(key)).at(value.span.clone()))?;
    let is_doubled = |pair: &[u8]| b"|&=<>+-*/^".contains(&pair[0]) && b"+-".contains(&pair[1]);
    if text.as_bytes().windows(2).any(is_doubled) {
        group.refuse(key, "needs brackets round a sign that follows an operator");
    }
    Ok(root)
}

impl Language for Functions {
    const OPERATORS: &[Operator] = &[
        left("||", 0, |a, b| f64::from(a != 0.0 || b != 0.0)),
        left("&&", 1, |a, b| f64::from(a != 0.0 && b != 0.0)),
        left("==", 2, |a, b| f64::from(a == b)),
        left("!=", 2, |a, b| f64::from(a != b)),
        left("<=", 3, |a, b| f64::from(a <= b)),
        left(">=", 3, |a, b| f64::from(a >= b)),
        left("<", 3, |a, b| f64::from(a < b)),
        left(">", 3, |a, b| f64::from(a > b)),
        left("+", 4, |a, b| a + b),
        left("-", 4, |a, b| a - b),
        left("*", 5, |a, b| a * b),
        left("/", 5, |a, b| a / b),
        // OSIRIS cuts the exponent to a whole number.
        left("^", 6, |a, b| a.powi(b as i32)),
    ];
    const SIGN: u8 = 6;

    fn token_length(rest: &[u8], _: bool) -> Option<usize> {
        match rest {
            [b'|', b'|', ..] | [b'&', b'&', ..] | [b'=' | b'!' | b'<' | b'>', b'=', ..] => Some(2),
            [b'a'..=b'z' | b'A'..=b'Z', ..] => Some(run(rest, 0, u8::is_ascii_alphanumeric)),
            [b'0'..=b'9' | b'.', ..] => {
                let end = run(rest, 0, |b| b.is_ascii_digit() || *b == b'.');
                Some(match rest[end..] {
                    [b'e' | b'E' | b'd' | b'D', b'0'..=b'9' | b'+' | b'-', ..] => {
                        run(rest, end + 2, u8::is_ascii_digit)
                    }
                    _ => end,
                })
            }
            _ => None,
        }
    }

    fn operand(&self, token: &str, parser: &mut Parser<Self>) -> Result<Id> {
        let coordinates = self.variables;
        let node = if let Some(x) = number(token) {
            Node::Number(x)
        } else if let Some(axis) = coordinates.iter().position(|name| *name == token) {
            Node::Variable(axis)
        } else if let Some((_, f)) = UNARY.iter().find(|(name, _)| *name == token) {
            Node::Unary(*f, parser.exactly::<1>(token)?[0])
        } else if let Some((_, f)) = BINARY.iter().find(|(name, _)| *name == token) {
            Node::Binary(*f, parser.exactly(token)?)
        } else if token == "if" {
            Node::Select(parser.exactly(token)?)
        } else if token == "min3" || token == "max3" {
            let f = if token == "min3" { f64::min } else { f64::max };
            let [a, b, c] = parser.exactly(token)?;
            Node::Binary(f, [parser.graph.binary(f, a, b), c])
        } else {
            let names = UNARY.iter().map(|f| f.0).chain(BINARY.iter().map(|f| f.0));
            let error = Error::new(format!(
                "`{}` is no number, coordinate or function",
                clip(token, 40)
            ));
            return Err(error.suggesting(token, names.chain(coordinates.iter().copied())));
        };
        Ok(parser.graph.add(node))
    }
}
