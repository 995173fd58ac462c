//! AMReX's expression language (`amrex_parser.y`), compiled for a stack machine.
//!
//! Loosest first: `;`, `=`, `or`, `and`, comparisons, `+ -`, `* /`, sign, `^` or `**`. Comparisons
//! chain as in WarpX 26.10: `a < b == c` means `a < b and b == c`.

use std::collections::HashMap;

use super::functions::{Function, function, names};
use crate::error::{Error, Result};

const MAX_DEPTH: usize = 200;

#[derive(Clone, Copy, Debug)]
enum Op {
    Number(f64),
    Load(usize),
    /// Copies the top of the stack to a slot.
    Store(usize),
    Drop,
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    /// One link of a chain: (holds so far, a, b) becomes (holds so far, b).
    Compare(fn(&f64, &f64) -> bool),
    Select,
}

/// A compiled expression. Its symbols and local variables live in numbered slots.
#[derive(Debug)]
pub(super) struct Formula {
    ops: Vec<Op>,
    /// The names that the caller must give a value, each with its slot.
    pub symbols: Vec<(String, usize)>,
    pub slots: usize,
}

impl Formula {
    pub fn parse(text: &str) -> Result<Self> {
        let formula = Self {
            ops: Vec::new(),
            symbols: Vec::new(),
            slots: 0,
        };
        let mut parser = Parser {
            rest: text,
            depth: 0,
            slot_of: HashMap::new(),
            formula,
        };
        parser.statements()?;
        if !parser.peek().is_empty() {
            return Err(parser.expected("an operator"));
        }
        Ok(parser.formula)
    }

    /// The work of one evaluation, in operations.
    pub fn cost(&self) -> usize {
        self.ops.len()
    }

    /// `stack` is scratch space, passed in so that sampling a profile allocates nothing.
    pub fn evaluate(&self, slots: &mut [f64], stack: &mut Vec<f64>) -> f64 {
        self.trace(slots, stack, |_| {})
    }

    /// Evaluates, and shows `watch` every value on the way.
    pub fn trace(
        &self,
        slots: &mut [f64],
        stack: &mut Vec<f64>,
        mut watch: impl FnMut(f64),
    ) -> f64 {
        stack.clear();
        // The top of the stack stays in a register.
        let mut top = 0.0;
        for op in &self.ops {
            let mut pop = || stack.pop().unwrap_or(f64::NAN);
            top = match *op {
                Op::Number(x) => {
                    stack.push(top);
                    x
                }
                Op::Load(slot) => {
                    stack.push(top);
                    slots[slot]
                }
                Op::Store(slot) => {
                    slots[slot] = top;
                    top
                }
                Op::Drop => pop(),
                Op::Negate => -top,
                Op::Add => pop() + top,
                Op::Subtract => pop() - top,
                Op::Multiply => pop() * top,
                Op::Divide => pop() / top,
                Op::Unary(f) => f(top),
                Op::Binary(f) => f(pop(), top),
                Op::Compare(holds) => {
                    let (left, so_far) = (pop(), pop());
                    stack.push(f64::from(so_far != 0.0 && holds(&left, &top)));
                    top
                }
                Op::Select => {
                    let (then, condition) = (pop(), pop());
                    if condition != 0.0 { then } else { top }
                }
            };
            watch(top);
        }
        top
    }
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
    slot_of: HashMap<&'a str, usize>,
    formula: Formula,
}

impl<'a> Parser<'a> {
    /// The next token, or "" at the end.
    fn peek(&mut self) -> &'a str {
        self.rest = self.rest.trim_start_matches([' ', '\t', '\r', '\n']);
        let bytes = self.rest.as_bytes();
        let run = |from: usize, more: fn(&u8) -> bool| {
            from + bytes[from..].iter().take_while(|b| more(b)).count()
        };
        let length = match bytes {
            [] | [b'/', b'/', ..] => 0,
            [b'*', b'*', ..] | [b'<' | b'>' | b'=' | b'!', b'=', ..] => 2,
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                run(0, |b| b.is_ascii_alphanumeric() || b"_.".contains(b))
            }
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
                let mut end = run(0, u8::is_ascii_digit);
                if bytes.get(end) == Some(&b'.') {
                    end = run(end + 1, u8::is_ascii_digit);
                }
                match bytes[end..] {
                    [b'e' | b'E', b'0'..=b'9', ..]
                    | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
                        run(end + 2, u8::is_ascii_digit)
                    }
                    _ => end,
                }
            }
            _ => self.rest.ceil_char_boundary(1),
        };
        &self.rest[..length]
    }

    fn take(&mut self) -> &'a str {
        let token = self.peek();
        self.rest = &self.rest[token.len()..];
        token
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek() == token && !self.take().is_empty()
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{token}`")))
        }
    }

    fn expected(&mut self, what: &str) -> Error {
        let found = self.peek();
        let error = Error::new(match found {
            "" => format!("expected {what} at the end of the formula"),
            _ => format!(
                "expected {what} in the formula, found `{}`",
                found.escape_debug()
            ),
        });
        match found {
            "#" => {
                error.with_help("a comment needs a space before its `#`, and no quotes round it")
            }
            "," => error.with_help("values are separated by spaces, and decimals by a point"),
            "'" => error.with_help("only double quotes group a value"),
            _ => error,
        }
    }

    fn emit(&mut self, op: Op) {
        self.formula.ops.push(op);
    }

    fn new_slot(&mut self, name: &'a str) -> usize {
        self.slot_of.insert(name, self.formula.slots);
        self.formula.slots += 1;
        self.formula.slots - 1
    }

    fn statements(&mut self) -> Result<()> {
        loop {
            let start = self.rest;
            let name = self.take();
            let assigns = is_name(name) && self.eat("=");
            if !assigns {
                self.rest = start;
            }
            self.disjunction()?;
            if assigns {
                let slot = self.new_slot(name);
                self.emit(Op::Store(slot));
            }
            if !self.eat(";") || matches!(self.peek(), "" | ")") {
                return Ok(());
            }
            self.emit(Op::Drop);
        }
    }

    /// `operand`s joined, from the left, by the operators that `op_of` knows.
    fn chain(
        &mut self,
        operand: fn(&mut Self) -> Result<()>,
        op_of: fn(&str) -> Option<Op>,
    ) -> Result<()> {
        operand(self)?;
        while let Some(op) = op_of(self.peek()) {
            self.take();
            operand(self)?;
            self.emit(op);
        }
        Ok(())
    }

    fn disjunction(&mut self) -> Result<()> {
        self.chain(Self::conjunction, |token| {
            (token == "or").then_some(Op::Binary(|a, b| f64::from(a != 0.0 || b != 0.0)))
        })
    }

    fn conjunction(&mut self) -> Result<()> {
        self.chain(Self::comparison, |token| {
            (token == "and").then_some(Op::Binary(|a, b| f64::from(a != 0.0 && b != 0.0)))
        })
    }

    fn comparison(&mut self) -> Result<()> {
        let start = self.formula.ops.len();
        self.chain(Self::sum, |token| {
            Some(Op::Compare(match token {
                "<" => f64::lt,
                ">" => f64::gt,
                "<=" => f64::le,
                ">=" => f64::ge,
                "==" => f64::eq,
                "!=" => f64::ne,
                _ => return None,
            }))
        })?;
        if matches!(self.formula.ops.last(), Some(Op::Compare(_))) {
            self.formula.ops.insert(start, Op::Number(1.0));
            self.emit(Op::Drop);
        }
        Ok(())
    }

    fn sum(&mut self) -> Result<()> {
        self.chain(Self::product, |token| match token {
            "+" => Some(Op::Add),
            "-" => Some(Op::Subtract),
            _ => None,
        })
    }

    fn product(&mut self) -> Result<()> {
        self.chain(Self::power, |token| match token {
            "*" => Some(Op::Multiply),
            "/" => Some(Op::Divide),
            _ => None,
        })
    }

    /// `-a^-b^c` is `-(a^(-(b^c)))`.
    fn power(&mut self) -> Result<()> {
        let mut negated = Vec::new();
        loop {
            let mut negative = false;
            while matches!(self.peek(), "+" | "-") {
                negative ^= self.take() == "-";
            }
            negated.push(negative);
            self.atom()?;
            if !(self.eat("^") || self.eat("**")) {
                break;
            }
        }
        while let Some(negative) = negated.pop() {
            if negative {
                self.emit(Op::Negate);
            }
            if !negated.is_empty() {
                self.emit(Op::Binary(|x, y| if y == 2.0 { x * x } else { x.powf(y) }));
            }
        }
        Ok(())
    }

    fn atom(&mut self) -> Result<()> {
        let token = self.peek();
        if token == "(" {
            return self.arguments(1);
        }
        if !is_name(token) {
            let number = token
                .parse()
                .map_err(|_| self.expected("a number or a name"))?;
            self.take();
            self.emit(Op::Number(number));
            return Ok(());
        }
        self.take();
        if self.peek() == "(" {
            let (count, op) = match function(token) {
                Some(Function::Unary(f)) => (1, Op::Unary(f)),
                Some(Function::Binary(f)) => (2, Op::Binary(f)),
                Some(Function::If) => (3, Op::Select),
                None => {
                    let error = Error::new(format!("unknown function `{token}`"));
                    return Err(error.suggesting(token, names()));
                }
            };
            self.arguments(count)?;
            self.emit(op);
            return Ok(());
        }
        let slot = self.slot_of.get(token).copied().unwrap_or_else(|| {
            let slot = self.new_slot(token);
            self.formula.symbols.push((token.to_owned(), slot));
            slot
        });
        self.emit(Op::Load(slot));
        Ok(())
    }

    fn arguments(&mut self, count: usize) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Error::new(format!(
                "the formula is nested past the limit of {MAX_DEPTH}"
            )));
        }
        for index in 0..count {
            self.expect(if index == 0 { "(" } else { "," })?;
            self.statements()?;
        }
        self.depth -= 1;
        self.expect(")")
    }
}

fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}
