//! As much C++ as a project's headers are written in.
//!
//! `tokens` splits the text, `preprocess` follows its directives, and `declare` lists what is left as
//! symbols, without judging them. Only what the reader asks for is then looked into: `names` follows
//! a name or a type, and `expression` and `body` work out a formula or a function as a `value`.

mod body;
mod built_in;
mod declare;
mod expression;
mod names;
mod preprocess;
mod tokens;
mod value;

pub(super) use declare::{Symbol, declarations};
pub(super) use names::{Found, Program, Text, Type};
pub(super) use preprocess::{Preprocessor, included, mentions};
pub(super) use tokens::{Token, lex, span_of, whole_text};
pub(super) use value::{Term, Value};
