//! Formulas: their operators, names and vectors.

use std::rc::Rc;

use ncikit_deck::{Error, Result};

use super::built_in::{holds_whole, unknown};
use super::declare::Kind;
use super::names::{Found, Part, Program, Scope, Text, Type};
use super::tokens::{Cursor, Token, span_of};
use super::value::{Term, Value};

pub(super) type Binary = fn(f64, f64) -> f64;

/// Each with its precedence.
#[rustfmt::skip]
const OPERATORS: [(&str, u8, Binary); 14] = [
    ("||", 1, |a, b| f64::from(a != 0.0 || b != 0.0)),
    ("&&", 2, |a, b| f64::from(a != 0.0 && b != 0.0)),
    ("==", 3, |a, b| f64::from(a == b)), ("!=", 3, |a, b| f64::from(a != b)),
    ("<", 4, |a, b| f64::from(a < b)), ("<=", 4, |a, b| f64::from(a <= b)),
    (">", 4, |a, b| f64::from(a > b)), (">=", 4, |a, b| f64::from(a >= b)),
    ("<<", 5, |a, b| a * b.exp2()),
    ("+", 6, |a, b| a + b), ("-", 6, |a, b| a - b),
    ("*", 7, |a, b| a * b), ("/", 7, |a, b| a / b), ("%", 7, |a, b| a % b),
];
/// Up to this precedence, the result is true or false.
const COMPARES: u8 = 4;

/// One constant or one call that is being worked out.
pub(super) struct Frame<'p, 'a> {
    pub program: &'p Program<'a>,
    pub scope: Rc<Scope<'a>>,
    pub locals: Vec<(&'a str, Value)>,
}

impl<'a> Program<'a> {
    /// A formula without names.
    pub fn plain_number(tokens: &'a [Token<'a>]) -> Result<f64> {
        let scope = Rc::default();
        Program::new(&[]).number(&Text { tokens, scope })
    }

    pub(super) fn frame(&self, text: &Text<'a>) -> Frame<'_, 'a> {
        Frame {
            program: self,
            scope: Rc::clone(&text.scope),
            locals: Vec::new(),
        }
    }

    pub fn number(&self, text: &Text<'a>) -> Result<f64> {
        let known = self.frame(text).value(text.tokens)?.known();
        known.ok_or_else(|| Error::new("expected one number").at(text.span()))
    }

    pub fn constant(&self, found: &Found<'a>) -> Result<Value> {
        let Kind::Constant(declared) = found.symbol.kind else {
            return Err(found.key().fault("is no constant"));
        };
        let frame = self.frame(&found.text);
        Ok(frame.converted(frame.value(found.text.tokens)?, declared))
    }

    /// The numbers of a type such as `Int<2, 2, 1>`, or of one that `shrinkTo` cuts short.
    pub fn numbers_in(&self, vector: &Type<'a>) -> Result<Vec<f64>> {
        if vector.name != "shrinkTo" {
            return vector.arguments.iter().map(|n| self.number(n)).collect();
        }
        let inner = vector.argument(0)?;
        let mut numbers = self.nested(inner.tokens, || self.numbers_in(&self.type_of(inner)?))?;
        numbers.truncate(self.number(vector.argument(1)?)? as usize);
        Ok(numbers)
    }
}

impl<'a> Frame<'_, 'a> {
    /// One formula, or the list of several with commas between them.
    pub fn value(&self, tokens: &'a [Token<'a>]) -> Result<Value> {
        match <[Value; 1]>::try_from(self.values(tokens)?) {
            Ok([only]) => Ok(only),
            Err(several) => Ok(Value::List(several)),
        }
    }

    fn values(&self, tokens: &'a [Token<'a>]) -> Result<Vec<Value>> {
        let (mut cursor, mut values) = (Cursor::new(tokens), Vec::new());
        while !cursor.rest.is_empty() {
            values.push(self.choice(&mut cursor)?);
            if !cursor.eat(",") && !cursor.rest.is_empty() {
                return Err(cursor.expected("an operator"));
            }
        }
        Ok(values)
    }

    pub fn term(&self, tokens: &'a [Token<'a>]) -> Result<Term> {
        let term = self.value(tokens)?.term();
        term.ok_or_else(|| Error::new("expected one number").at(span_of(tokens)))
    }

    /// As it is stored in a variable of the `declared` type.
    pub fn converted(&self, value: Value, declared: &[Token]) -> Value {
        let algebra = &self.program.algebra;
        if declared.iter().any(|word| word.text == "bool") {
            return value.each(&|x| Value::Whole(algebra.unary(|x| f64::from(x != 0.0), x)));
        }
        match declared.iter().find_map(|word| holds_whole(word.text)) {
            Some(is_whole) => algebra.cast(&value, is_whole),
            None => value,
        }
    }

    /// A formula, which may be `a ? b : c`.
    pub fn choice(&self, cursor: &mut Cursor<'a, 'a>) -> Result<Value> {
        self.program.nested(cursor.rest, || {
            let first = self.operations(cursor, 1)?;
            let Some(test) = first.term().filter(|_| cursor.eat("?")) else {
                return Ok(first);
            };
            let yes = self.choice(cursor)?;
            cursor.expect(":")?;
            Ok((self.program.algebra).either(test, &yes, &self.choice(cursor)?))
        })
    }

    /// Operands, joined by operators of precedence `loosest` and above.
    fn operations(&self, cursor: &mut Cursor<'a, 'a>, loosest: u8) -> Result<Value> {
        let mut result = self.operand(cursor)?;
        loop {
            let mut operators = OPERATORS.iter().filter(|known| known.1 >= loosest);
            let Some(&(word, precedence, _)) = operators.find(|known| cursor.eat(known.0)) else {
                return Ok(result);
            };
            let other = self.operations(cursor, precedence + 1)?;
            result = self.operate(word, &result, &other)?;
        }
    }

    pub fn operate(&self, word: &str, a: &Value, b: &Value) -> Result<Value> {
        let algebra = &self.program.algebra;
        algebra.spend(a.size().saturating_mul(b.size()))?;
        let known = OPERATORS.iter().find(|known| known.0 == word);
        let &(_, precedence, f) = known.ok_or_else(|| Error::new("unknown operator"))?;
        let is_whole = precedence <= COMPARES || (a.is_whole() && b.is_whole());
        let kind = if is_whole { Value::Whole } else { Value::Real };
        let f = match word {
            "/" if is_whole => |a: f64, b: f64| (a / b).trunc(),
            _ => f,
        };
        Ok(a.pairs(b, &|a, b| kind(algebra.binary(f, a, b))))
    }

    fn operand(&self, cursor: &mut Cursor<'a, 'a>) -> Result<Value> {
        let zero = Value::Whole(Term::ZERO);
        let inner = |cursor: &mut Cursor<'a, 'a>| {
            (self.program).nested(cursor.rest, || self.operand(cursor))
        };
        let mut value = match cursor.peek() {
            sign @ ("+" | "-" | "!") => {
                cursor.advance(1);
                let word = if sign == "!" { "==" } else { sign };
                return self.operate(word, &zero, &inner(cursor)?);
            }
            "(" => match cursor.group()? {
                cast @ [word] if holds_whole(word.text).is_some() && !self.has(word.text) => {
                    return Ok(self.converted(inner(cursor)?, cast));
                }
                inside => self.value(inside)?,
            },
            "{" => Value::List(self.values(cursor.group()?)?),
            text if text == "::" || cursor.is_at_name() => self.named(cursor)?,
            text => {
                let number = literal(text).ok_or_else(|| cursor.expected("a number or a name"))?;
                cursor.advance(1);
                number
            }
        };
        self.program.algebra.spend(value.size())?;
        while [".", "["].contains(&cursor.peek()) {
            value = self.part_of(value, cursor)?;
        }
        Ok(value)
    }

    /// The component that `[i]`, `.x()`, `.y()` or `.z()` picks, if one of them comes next.
    pub fn component(&self, of: &Value, cursor: &mut Cursor<'a, 'a>) -> Result<Option<usize>> {
        let start = cursor.rest;
        let index = match start {
            [open, ..] if open.text == "[" => self.term(cursor.group()?)?.known(),
            [dot, name, ..] if dot.text == "." && ["x", "y", "z"].contains(&name.text) => {
                cursor.advance(2);
                cursor.group()?;
                Some(f64::from(name.text.as_bytes()[0] - b'x'))
            }
            _ => return Ok(None),
        };
        let index = index.filter(|index| (0.0..of.items().len() as f64).contains(index));
        let index = index.ok_or_else(|| start[0].fault("the vector has no such component"))?;
        Ok(Some(index as usize))
    }

    fn part_of(&self, value: Value, cursor: &mut Cursor<'a, 'a>) -> Result<Value> {
        if let Some(index) = self.component(&value, cursor)? {
            return Ok(value.items()[index].clone());
        }
        cursor.expect(".")?;
        cursor.eat("template");
        let parts = self.program.parts(cursor, &self.scope, &|_| false)?;
        cursor.group()?;
        match (parts[0].name.text, &parts[0].arguments[..]) {
            ("shrink", [count]) => {
                let count = self.program.number(count)? as usize;
                Ok(Value::List(Vec::from_iter(
                    value.items().iter().take(count).cloned(),
                )))
            }
            ("productOfComponents", _) => self.folded("*", &value),
            ("sumOfComponents", _) => self.folded("+", &value),
            _ => Err(unknown(parts[0].name)),
        }
    }

    pub fn folded(&self, operator: &str, list: &Value) -> Result<Value> {
        let start = Value::Whole(Term::Known(f64::from(operator == "*")));
        let mut items = list.items().iter();
        items.try_fold(start, |all, item| self.operate(operator, &all, item))
    }

    pub fn has(&self, name: &str) -> bool {
        self.locals.iter().any(|(own, _)| *own == name)
    }

    /// A variable, a constant or a call.
    fn named(&self, cursor: &mut Cursor<'a, 'a>) -> Result<Value> {
        let (program, scope, word) = (self.program, &self.scope, cursor.peek());
        if let Some((_, value)) = self.locals.iter().rfind(|(own, _)| *own == word) {
            cursor.advance(1);
            return Ok(value.clone());
        }
        let is_value = |parts: &[Part<'a>]| {
            let found = program.find(parts, scope).ok().flatten();
            scope.bound(word).is_some()
                || found.is_some_and(|found| matches!(found.symbol.kind, Kind::Constant(_)))
        };
        let parts = program.parts(cursor, scope, &is_value)?;
        let name = parts[parts.len() - 1].name;
        if let Some(text) = scope.bound(word).filter(|_| parts.len() == 1) {
            return program.frame(text).value(text.tokens);
        }
        let found = match name.text {
            "sim" => Some(self.getter(cursor)?),
            _ => program.find(&parts, scope)?,
        };
        match found.as_ref().map(|found| (found, found.symbol.kind)) {
            Some((found, Kind::Constant(_))) => program.constant(found),
            Some((found, Kind::Function(_))) => {
                program.call(found, &self.values(cursor.group()?)?, &[])
            }
            _ if ["(", "{"].contains(&cursor.peek()) => {
                self.built_in(&parts, self.value(cursor.group()?)?)
            }
            _ => match parts.iter().find(|part| part.name.text == "volume") {
                Some(Part { arguments, .. }) if arguments.len() == 1 => {
                    let numbers = program.numbers_in(&program.type_of(&arguments[0])?)?;
                    Ok(Value::Whole(Term::Known(numbers.iter().product())))
                }
                _ => Err(unknown(name)),
            },
        }
    }

    /// What follows `sim`, such as `.si.getDt`. The library has those that ncikit knows.
    fn getter(&self, cursor: &mut Cursor<'a, 'a>) -> Result<Found<'a>> {
        cursor.expect(".")?;
        let system = cursor.name()?.text;
        cursor.expect(".")?;
        if cursor.eat("conv") {
            cursor.group()?;
            cursor.expect(".")?;
        }
        let name = cursor.name()?;
        let found = (self.program).global(&format!("sim::{system}::{}", name.text));
        found.ok_or_else(|| unknown(name))
    }
}

/// Such as `25u`, `1'000`, `0x10`, `1.e25` or `0.5_X`.
fn literal(text: &str) -> Option<Value> {
    let text = text.replace('\'', "").to_lowercase();
    let digits = text.trim_end_matches(['u', 'l']);
    let whole = match (digits.strip_prefix("0x"), digits.starts_with('0')) {
        (Some(digits), _) => u64::from_str_radix(digits, 16),
        (None, is_octal) => u64::from_str_radix(digits, if is_octal { 8 } else { 10 }),
    };
    match whole {
        Ok(whole) => Some(Value::Whole(Term::Known(whole as f64))),
        Err(_) => Some(Value::real(
            (digits.trim_end_matches("_x").trim_end_matches('f').parse()).ok()?,
        )),
    }
}
