//! The types and the functions that the headers take from C++ and from PMacc.

use ncikit_deck::{Error, Result, clip};

use super::expression::{Binary, Frame};
use super::names::Part;
use super::tokens::Token;
use super::value::Value;

type Unary = fn(f64) -> f64;

#[rustfmt::skip]
const UNARY: [(&str, Unary); 23] = [
    ("abs", f64::abs), ("fabs", f64::abs), ("sqrt", f64::sqrt), ("cbrt", f64::cbrt),
    ("rsqrt", |x| x.sqrt().recip()), ("exp", f64::exp), ("log", f64::ln), ("log10", f64::log10),
    ("sin", f64::sin), ("cos", f64::cos), ("tan", f64::tan), ("asin", f64::asin),
    ("acos", f64::acos), ("atan", f64::atan), ("sinh", f64::sinh), ("cosh", f64::cosh),
    ("tanh", f64::tanh), ("floor", f64::floor), ("ceil", f64::ceil), ("round", f64::round),
    ("trunc", f64::trunc), ("erf", libm::erf), ("erfc", libm::erfc),
];

#[rustfmt::skip]
const BINARY: [(&str, Binary); 6] = [
    ("pow", f64::powf), ("cPow", f64::powf), ("min", f64::min), ("max", f64::max),
    ("atan2", f64::atan2), ("fmod", |a, b| a % b),
];

/// Whether a type's numbers are whole. `None` for any word that is no type of numbers.
pub(super) fn holds_whole(word: &str) -> Option<bool> {
    let starts = |starts: &[&str]| starts.iter().any(|start| word.starts_with(start));
    let is_whole = starts(&["int", "uint", "Int", "UInt"])
        || ["size_t", "unsigned", "long", "DataSpace"].contains(&word);
    (is_whole || starts(&["float", "double"])).then_some(is_whole)
}

impl<'a> Frame<'_, 'a> {
    /// A cast, a vector, or a function of `math`.
    pub fn built_in(&self, parts: &[Part<'a>], given: Value) -> Result<Value> {
        let (algebra, last) = (&self.program.algebra, &parts[parts.len() - 1]);
        let name = last.name.text;
        if let Some((_, f)) = UNARY.iter().find(|known| known.0 == name) {
            return Ok(given.each(&|x| Value::Real(algebra.unary(*f, x))));
        }
        let binary = BINARY.iter().find(|known| known.0 == name);
        if let (Some(&(_, f)), [a, b]) = (binary, given.items()) {
            algebra.spend(a.size().saturating_mul(b.size()))?;
            let is_whole = given.is_whole() && ["min", "max"].contains(&name);
            let kind = if is_whole { Value::Whole } else { Value::Real };
            return Ok(a.pairs(b, &|a, b| kind(algebra.binary(f, a, b))));
        }
        let owner = parts.len().checked_sub(2).map(|at| parts[at].name.text);
        match (owner, name, &last.arguments[..]) {
            (_, "static_cast" | "precisionCast", [to]) => Ok(self.converted(given, to.tokens)),
            (_, "l2norm" | "l2norm2", _) => {
                let squared = self.folded("+", &self.operate("*", &given, &given)?)?;
                let f = if name == "l2norm" { f64::sqrt } else { |x| x };
                Ok(squared.each(&|x| Value::Real(algebra.unary(f, x))))
            }
            (Some("numeric_limits"), "min", _) => Ok(Value::real(f32::MIN_POSITIVE.into())),
            (Some(_), "create", _) => Ok(Value::List(vec![given; 3])),
            _ if name == "bool" || holds_whole(name).is_some() => {
                Ok(self.converted(given, std::slice::from_ref(last.name)))
            }
            _ => Err(unknown(last.name)),
        }
    }
}

pub(super) fn unknown(name: &Token) -> Error {
    name.fault(format!("ncikit cannot work out `{}`", clip(name.text, 60)))
}
