//! Lists the constants, aliases, structs and functions that the headers declare.

use std::rc::Rc;

use ncikit_deck::formula::MAX_DEPTH;
use ncikit_deck::{Result, Span};

use super::tokens::{Cursor, Token, span_of};

type Tokens<'a> = &'a [Token<'a>];

#[derive(Clone, Copy)]
pub enum Kind<'a> {
    /// With the words of its type. Its tokens are its value, or its components.
    Constant(Tokens<'a>),
    Alias,
    /// Its tokens are its bases.
    Struct,
    /// With its parameters. Its tokens are its body.
    Function(Tokens<'a>),
}

pub struct Symbol<'a> {
    pub name: String,
    /// The namespaces and structs round it.
    pub path: Rc<[&'a str]>,
    pub is_member: bool,
    /// Those of its template.
    pub parameters: Vec<&'a str>,
    pub kind: Kind<'a>,
    pub tokens: Tokens<'a>,
}

impl<'a> Symbol<'a> {
    /// Its name in messages and overrides.
    pub fn key(&self) -> String {
        match self.path.last().filter(|_| self.is_member) {
            Some(owner) => format!("{owner}::{}", self.name),
            None => self.name.clone(),
        }
    }

    /// Whether it is a constant or an alias that an override calls so, with `::` or `.` in the name.
    pub fn answers_to(&self, key: &str) -> bool {
        let mut written = key.rsplit([':', '.']).filter(|part| !part.is_empty());
        let mut own = self.path.iter().rev();
        matches!(self.kind, Kind::Constant(_) | Kind::Alias)
            && written.next() == Some(&self.name)
            && written.all(|part| own.next() == Some(&part))
    }

    pub fn span(&self) -> Option<Span> {
        span_of(self.tokens)
    }
}

pub fn declarations<'a>(tokens: Tokens<'a>) -> Result<Vec<Symbol<'a>>> {
    let mut symbols = Vec::new();
    let mut block = Block {
        path: Rc::new([]),
        is_struct: false,
        parameters: Vec::new(),
        symbols: &mut symbols,
    };
    block.read(tokens)?;
    Ok(symbols)
}

/// A namespace or a struct that is being read.
struct Block<'s, 'a> {
    path: Rc<[&'a str]>,
    is_struct: bool,
    /// Of the template that the next declaration is.
    parameters: Vec<&'a str>,
    symbols: &'s mut Vec<Symbol<'a>>,
}

impl<'a> Block<'_, 'a> {
    fn add(&mut self, name: impl Into<String>, kind: Kind<'a>, tokens: Tokens<'a>) {
        self.symbols.push(Symbol {
            name: name.into(),
            path: Rc::clone(&self.path),
            is_member: self.is_struct,
            parameters: self.parameters.clone(),
            kind,
            tokens,
        });
    }

    fn read(&mut self, tokens: Tokens<'a>) -> Result<()> {
        let mut cursor = Cursor::new(tokens);
        while let Some(&first) = cursor.rest.first() {
            match first.text {
                ";" | ":" | "public" | "private" | "protected" | "inline" => _ = cursor.advance(1),
                "template" => {
                    cursor.advance(1);
                    self.parameters = template_parameters(cursor.group()?)?;
                    continue;
                }
                "namespace" | "struct" | "class" => self.scope(&mut cursor)?,
                "using" | "typedef" | "enum" => {
                    cursor.advance(1);
                    match (first.text, statement(&mut cursor)?) {
                        ("using", [name, equals, rest @ ..]) if equals.text == "=" => {
                            self.add(name.text, Kind::Alias, rest);
                        }
                        ("typedef", [rest @ .., name]) => self.add(name.text, Kind::Alias, rest),
                        _ => {}
                    }
                }
                _ => self.value(&mut cursor)?,
            }
            self.parameters.clear();
        }
        Ok(())
    }

    /// A namespace, another name for one, or a struct.
    fn scope(&mut self, cursor: &mut Cursor<'a, 'a>) -> Result<()> {
        let word = &cursor.advance(1)[0];
        let is_struct = word.text != "namespace";
        let head = cursor.until(&["{", ";", "=", ":"], true)?;
        let names = head.iter().filter(|t| t.is_name() && t.text != "final");
        let names: Vec<_> = names.map(|token| token.text).collect();
        let is_special = head.iter().any(|token| token.text == "<");
        match (cursor.peek(), &names[..]) {
            (";", _) => return Ok(()),
            ("=", [name]) => {
                cursor.advance(1);
                let other = statement(cursor)?;
                self.add(*name, Kind::Alias, other);
                return Ok(());
            }
            (_, [name]) if is_struct => {
                cursor.eat(":");
                let bases = cursor.until(&["{"], true)?;
                self.add(*name, Kind::Struct, bases);
            }
            _ => _ = cursor.until(&["{"], true)?,
        }
        let body = cursor.group()?;
        if is_special {
            return Ok(());
        }
        self.inner(word, &names, is_struct)?.read(body)
    }

    fn inner(&mut self, at: &Token, names: &[&'a str], is_struct: bool) -> Result<Block<'_, 'a>> {
        let names = if names.is_empty() { &[""] } else { names };
        if self.path.len() + names.len() > MAX_DEPTH {
            return Err(at.fault(format!("this is nested past the limit of {MAX_DEPTH}")));
        }
        Ok(Block {
            path: [&self.path, names].concat().into(),
            is_struct,
            parameters: Vec::new(),
            symbols: self.symbols,
        })
    }

    /// A constant, a function, or a macro of PIConGPU's that stands for a declaration.
    fn value(&mut self, cursor: &mut Cursor<'a, 'a>) -> Result<()> {
        let head = cursor.until(&[";", "=", "(", "{", "[", "operator"], true)?;
        if cursor.eat("operator") {
            let is_call = cursor.peek() == "(" && cursor.group().is_ok();
            cursor.until(&["("], false)?;
            let parameters = cursor.group()?;
            return self.function(if is_call { "operator()" } else { "" }, parameters, cursor);
        }
        while cursor.peek() == "[" {
            cursor.group()?;
        }
        let Some((name, declared)) = head.split_last() else {
            // What is left of an attribute, such as `[[nodiscard]]`.
            return match cursor.peek() {
                "=" | "(" | "{" => Err(cursor.expected("a declaration")),
                _ => Ok(()),
            };
        };
        let value = match cursor.peek() {
            "=" => {
                cursor.advance(1);
                statement(cursor)?
            }
            "{" => cursor.group()?,
            "(" if declared.is_empty() && cursor.rest.len() > 1 => {
                let arguments = cursor.group()?;
                self.known_macro(name.text, arguments)?;
                if !["{", ":", "="].contains(&cursor.peek()) {
                    return Ok(());
                }
                return self.function("", arguments, cursor);
            }
            "(" => {
                let inside = cursor.group()?;
                if cursor.peek() != ";" {
                    return self.function(name.text, inside, cursor);
                }
                inside
            }
            // Release 0.7 gives a vector by its type alone, which `CONST_VECTOR` made.
            _ => declared.last().map_or(declared, std::slice::from_ref),
        };
        self.add(name.text, Kind::Constant(declared), value);
        Ok(())
    }

    fn known_macro(&mut self, name: &str, arguments: Tokens<'a>) -> Result<()> {
        let mut cursor = Cursor::new(arguments);
        let mut next = || -> Result<_> {
            let item = cursor.until(&[","], true)?;
            cursor.eat(",");
            Ok(item)
        };
        let (declared, suffix) = match name {
            "PMACC_STRUCT" => return self.struct_of_macros(arguments),
            "value_identifier" | "PMACC_C_VALUE" | "PMACC_C_VECTOR" => (next()?, ""),
            "PMACC_C_VECTOR_DIM" => ((next()?, next()?).0, ""),
            "CONST_VECTOR" => ((next()?, next()?).0, "_t"),
            _ => return Ok(()),
        };
        if let [name] = next()? {
            let name = format!("{}{suffix}", name.text);
            self.add(name, Kind::Constant(declared), cursor.rest);
        }
        Ok(())
    }

    /// Up to release 0.7: a name, and then each member in brackets.
    fn struct_of_macros(&mut self, arguments: Tokens<'a>) -> Result<()> {
        let mut cursor = Cursor::new(arguments);
        let name = cursor.name()?;
        cursor.expect(",")?;
        self.add(name.text, Kind::Struct, &[]);
        let mut inner = self.inner(name, &[name.text], true)?;
        while !cursor.rest.is_empty() {
            inner.read(cursor.group()?)?;
        }
        Ok(())
    }

    /// What follows a function's parameters.
    fn function(
        &mut self,
        name: &str,
        parameters: Tokens<'a>,
        cursor: &mut Cursor<'a, 'a>,
    ) -> Result<()> {
        cursor.until(&["{", ";"], false)?;
        while cursor.peek() == "{" {
            let body = cursor.group()?;
            // A constructor may set its members in braces first.
            if cursor.eat(",") || cursor.peek() == "{" {
                cursor.until(&["{", ";"], false)?;
            } else {
                self.add(name, Kind::Function(parameters), body);
            }
        }
        Ok(())
    }
}

fn statement<'a>(cursor: &mut Cursor<'a, 'a>) -> Result<Tokens<'a>> {
    let tokens = cursor.until(&[";"], false)?;
    // Without its semicolon, it would swallow the next declaration.
    let starts_anew = |token: &Token| ["constexpr", "using", "struct"].contains(&token.text);
    let outside = tokens.iter().take_while(|token| token.text != "{");
    if let Some(at @ 1..) = outside.into_iter().position(starts_anew) {
        return Err(tokens[at - 1].fault("expected `;` after this"));
    }
    cursor.expect(";").map(|()| tokens)
}

fn template_parameters<'a>(list: Tokens<'a>) -> Result<Vec<&'a str>> {
    let name = |item: Tokens<'a>| {
        let before_default = item.iter().take_while(|token| token.text != "=");
        before_default.last().map_or("", |token| token.text)
    };
    let items = Cursor::new(list).items(true)?;
    Ok(items.into_iter().map(name).collect())
}
