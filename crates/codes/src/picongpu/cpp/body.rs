//! A function's statements, as one formula of its arguments.
//!
//! Where a condition depends on the position, both branches are followed, and each assignment then
//! holds only where its branch is reached.

use ncikit_deck::Result;

use super::declare::Kind;
use super::expression::Frame;
use super::names::{Found, Program};
use super::tokens::{Cursor, Token};
use super::value::{Term, Value};

struct Call<'p, 'a> {
    frame: Frame<'p, 'a>,
    /// Not zero where no `return` has been met yet.
    running: Term,
    result: Option<Value>,
}

impl<'a> Program<'a> {
    /// `members` are values that the function's struct holds.
    pub fn call(
        &self,
        function: &Found<'a>,
        arguments: &[Value],
        members: &[(&'a str, Value)],
    ) -> Result<Value> {
        let Kind::Function(parameters) = function.symbol.kind else {
            return Err(function.key().fault("is no function"));
        };
        self.algebra
            .spend(parameters.len() + function.text.tokens.len())?;
        let mut frame = self.frame(&function.text);
        frame.locals.extend_from_slice(members);
        for (parameter, given) in Cursor::new(parameters).items(true)?.iter().zip(arguments) {
            let declaration = Cursor::new(parameter).until(&["="], true)?;
            if let Some((name, declared @ [_, ..])) = declaration.split_last() {
                let value = frame.converted(given.clone(), declared);
                frame.locals.push((name.text, value));
            }
        }
        let mut call = Call {
            frame,
            running: Term::ONE,
            result: None,
        };
        call.block(function.text.tokens, Term::ONE)?;
        (call.result).ok_or_else(|| function.key().fault("returns nothing"))
    }
}

impl<'a> Call<'_, 'a> {
    fn both(&self, a: Term, b: Term) -> Term {
        match b {
            Term::ONE => a,
            _ => self.frame.program.algebra.select(a, b, Term::ZERO),
        }
    }

    fn not(&self, a: Term) -> Term {
        (self.frame.program.algebra).unary(|x| f64::from(x == 0.0), a)
    }

    /// `reached` is not zero where the statements are executed.
    fn block(&mut self, tokens: &'a [Token<'a>], reached: Term) -> Result<()> {
        let (mut cursor, outer) = (Cursor::new(tokens), self.frame.locals.len());
        while !cursor.rest.is_empty() {
            self.statement(&mut cursor, reached)?;
        }
        self.frame.locals.truncate(outer);
        Ok(())
    }

    fn statement(&mut self, cursor: &mut Cursor<'a, 'a>, reached: Term) -> Result<()> {
        let reached = self.both(reached, self.running);
        let program = self.frame.program;
        program.nested(cursor.rest, || match cursor.peek() {
            "{" => self.block(cursor.group()?, reached),
            "if" => {
                cursor.advance(1);
                cursor.eat("constexpr");
                let condition = cursor.group()?;
                let holds = match reached {
                    Term::ZERO => Term::ZERO,
                    _ => self.frame.term(condition)?,
                };
                self.statement(cursor, self.both(reached, holds))?;
                if cursor.eat("else") {
                    self.statement(cursor, self.both(reached, self.not(holds)))?;
                }
                Ok(())
            }
            "for" => self.repeat(cursor, reached),
            word @ ("while" | "do" | "switch" | "break" | "continue" | "goto") => {
                Err(cursor.rest[0].fault(format!("ncikit cannot follow `{word}`")))
            }
            _ => {
                let tokens = cursor.until(&[";"], false)?;
                cursor.expect(";")?;
                self.simple(tokens, reached)
            }
        })
    }

    /// A `for` whose count does not depend on the position.
    fn repeat(&mut self, cursor: &mut Cursor<'a, 'a>, reached: Term) -> Result<()> {
        let word = &cursor.advance(1)[0];
        let head: Vec<_> = cursor.group()?.split(|token| token.text == ";").collect();
        let cannot = || word.fault("ncikit cannot count the turns of this loop");
        let [start, condition, step] = head[..] else {
            return Err(cannot());
        };
        let outer = self.frame.locals.len();
        if reached != Term::ZERO {
            self.simple(start, Term::ONE)?;
            while self.frame.term(condition)?.known().ok_or_else(cannot)? != 0.0 {
                let mut turn = *cursor;
                self.statement(&mut turn, reached)?;
                let length = cursor.rest.len() - turn.rest.len();
                self.frame.program.algebra.spend(length)?;
                self.simple(step, Term::ONE)?;
            }
        }
        self.frame.locals.truncate(outer);
        self.statement(cursor, Term::ZERO)
    }

    /// A `return`, an assignment or a declaration, without its semicolon.
    fn simple(&mut self, tokens: &'a [Token<'a>], reached: Term) -> Result<()> {
        let cursor = Cursor::new(tokens);
        match cursor.peek() {
            _ if reached == Term::ZERO => Ok(()),
            "" | "using" | "static_assert" => Ok(()),
            "return" => {
                let (algebra, value) =
                    (&self.frame.program.algebra, self.frame.value(&tokens[1..])?);
                self.result = Some(match &self.result {
                    Some(earlier) => algebra.either(reached, &value, earlier),
                    None => value,
                });
                self.running = self.both(self.running, self.not(reached));
                Ok(())
            }
            word if word == "++" || word == "--" || self.frame.has(word) => {
                self.assign(cursor, reached)
            }
            _ => self.declare(cursor),
        }
    }

    /// One variable, or several with commas between them.
    fn declare(&mut self, mut cursor: Cursor<'a, 'a>) -> Result<()> {
        const ENDS: [&str; 4] = ["=", "(", "{", ","];
        let start = cursor.rest;
        let head = cursor.until(&ENDS, true)?;
        let Some((mut name, declared @ [_, ..])) = head.split_last().filter(|(_, declared)| {
            declared
                .last()
                .is_some_and(|last| last.text != "::" && last.text != ".")
        }) else {
            return Err(start[0].fault("ncikit cannot follow this statement"));
        };
        loop {
            let value = match cursor.peek() {
                "" | "," => Value::real(0.0),
                "(" | "{" => self.frame.value(cursor.group()?)?,
                _ => {
                    cursor.expect("=")?;
                    self.frame.choice(&mut cursor)?
                }
            };
            let value = self.frame.converted(value, declared);
            self.frame.locals.push((name.text, value));
            if cursor.rest.is_empty() {
                return Ok(());
            }
            cursor.expect(",")?;
            name = cursor.name()?;
        }
    }

    fn assign(&mut self, mut cursor: Cursor<'a, 'a>, reached: Term) -> Result<()> {
        let (frame, algebra) = (&self.frame, &self.frame.program.algebra);
        let prefix = ["++", "--"].into_iter().find(|word| cursor.eat(word));
        let name = cursor.name()?;
        let at = frame.locals.iter().rposition(|own| own.0 == name.text);
        let at = at.ok_or_else(|| name.fault("this is no variable"))?;
        let whole = &frame.locals[at].1;
        algebra.spend(whole.size() + frame.locals.len())?;
        let component = frame.component(whole, &mut cursor)?;
        let old = component.map_or(whole, |index| &whole.items()[index]);
        let new = match prefix.unwrap_or(cursor.peek()) {
            "=" => frame.value(&cursor.rest[1..])?,
            word @ ("++" | "--") => frame.operate(&word[..1], old, &Value::Whole(Term::ONE))?,
            word @ ("+=" | "-=" | "*=" | "/=") => {
                frame.operate(&word[..1], old, &frame.value(&cursor.rest[1..])?)?
            }
            _ => return Err(cursor.expected("an assignment")),
        };
        algebra.spend(new.size().saturating_mul(old.size()))?;
        let new = algebra.either(reached, &algebra.cast(&new, old.is_whole()), old);
        match (component, &mut self.frame.locals[at].1) {
            (Some(index), Value::List(items)) => items[index] = new,
            (_, whole) => *whole = new,
        }
        Ok(())
    }
}
