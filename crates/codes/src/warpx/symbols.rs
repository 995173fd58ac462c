//! Gives the names in a formula their values: constants, other keys, and coordinates.

use std::collections::HashMap;

use ncikit_deck::formula::{Node, Profile};
use ncikit_deck::{Error, Result};

use super::formula::Formula;
use super::functions::CONSTANTS;
use super::keys::Keys;

/// A formula that waits for the values of its symbols.
struct Pending {
    key: String,
    formula: Formula,
    /// Of its first symbols.
    values: Vec<Node>,
}

impl Keys<'_> {
    /// The finite value of `text`, which is all or part of the value of `key`.
    pub fn evaluate(&self, key: &str, text: &str) -> Result<f64> {
        self.finite(key, self.number_of(&self.bind(key, text, &[])?)?)
    }

    fn finite(&self, key: &str, value: f64) -> Result<f64> {
        if !value.is_finite() {
            return Err(self.fault(key, format!("evaluates to {value}")));
        }
        Ok(value)
    }

    fn compiled(
        &self,
        Pending {
            key,
            formula,
            values,
        }: &Pending,
    ) -> Result<Profile> {
        formula
            .bind(values)
            .map_err(|error| error.for_key(key).at(self.span(key)))
    }

    /// Of a formula without coordinates.
    fn number_of(&self, bound: &Pending) -> Result<f64> {
        Ok(self.compiled(bound)?.constant().unwrap_or(f64::NAN))
    }

    pub fn profile(&self, key: &str) -> Result<Option<Profile>> {
        let text = self.get(key).map(|definition| definition.values.concat());
        let text = text.inspect(|text| self.show(key, text.split_whitespace().collect::<String>()));
        text.map(|text| self.profile_of(key, &text)).transpose()
    }

    /// A function of x, y, z and t, at t = 0.
    pub fn function_at_start(&self, key: &str) -> Option<Profile> {
        let text = self.get(key)?.values.concat();
        let bound = self.bind(key, &text, &["x", "y", "z", "t"]).ok()?;
        Some(self.compiled(&bound).ok()?.with_coordinate(3, 0.0))
    }

    /// The value of a function of x, y, z and t, if it can be worked out without them.
    pub fn constant_function(&self, key: &str) -> Option<f64> {
        let text = self.get(key)?.values.concat();
        let bound = self.bind(key, &text, &["x", "y", "z", "t"]).ok()?;
        let value = self
            .compiled(&bound)
            .ok()?
            .constant()
            .filter(|value| value.is_finite())?;
        self.show(key, ncikit_deck::shown(value));
        Some(value)
    }

    /// The function of x, y and z that `text` is, on behalf of `key`.
    pub fn profile_of(&self, key: &str, text: &str) -> Result<Profile> {
        let profile = self.compiled(&self.bind(key, text, &["x", "y", "z"])?)?;
        profile
            .constant()
            .map(|value| self.finite(key, value))
            .transpose()?;
        Ok(profile)
    }

    /// Fills in each symbol but the `variables`. Constants may be defined in any order and chained
    /// to any length, so this keeps its own stack.
    fn bind(&self, key: &str, text: &str, variables: &[&str]) -> Result<Pending> {
        let mut current = self.parse(key, text)?;
        let mut waiting: Vec<Pending> = Vec::new();
        // The place in `waiting` of each key that has been there.
        let mut depth_of: HashMap<String, usize> = HashMap::new();
        loop {
            let Some(symbol) = current.formula.symbols.get(current.values.len()) else {
                let Some(outer) = waiting.pop() else {
                    return Ok(current);
                };
                let value = self.number_of(&current)?;
                if value.is_nan() {
                    return Err(self.fault(&current.key, "evaluates to NaN"));
                }
                self.values.borrow_mut().insert(current.key, value);
                current = outer;
                continue;
            };
            if waiting.is_empty()
                && let Some(axis) = variables.iter().position(|name| name == symbol)
            {
                current.values.push(Node::Variable(axis));
                continue;
            }
            // A full key comes before a constant of that name, unless it is the key being defined.
            let full = (*symbol != current.key).then(|| symbol.clone());
            let names = full.into_iter().chain([format!("my_constants.{symbol}")]);
            let found = names
                .filter_map(|name| Some((self.peek(&name)?, name)))
                .next();
            let known = match &found {
                Some((_, name)) => self.values.borrow().get(name).copied(),
                None => Some(self.built_in(symbol, &current.key)?),
            };
            if let Some(value) = known {
                current.values.push(Node::Number(value));
            } else if let Some((definition, name)) = found {
                self.has(&name);
                depth_of.insert(current.key.clone(), waiting.len());
                waiting.push(current);
                if let Some(&first) = depth_of.get(&name) {
                    return Err(self.cycle(&waiting[first..]));
                }
                current = self.parse(&name, &definition.values.concat())?;
            }
        }
    }

    fn parse(&self, key: &str, text: &str) -> Result<Pending> {
        let formula = Formula::parse(text).map_err(|e| e.for_key(key).at(self.span(key)))?;
        Ok(Pending {
            key: key.to_owned(),
            formula,
            values: Vec::new(),
        })
    }

    fn built_in(&self, symbol: &str, user: &str) -> Result<f64> {
        let name = symbol.strip_prefix("my_constants.").unwrap_or(symbol);
        let found = CONSTANTS.iter().find(|(known, _)| *known == name);
        found.map(|&(_, value)| value).ok_or_else(|| {
            if symbol == user {
                return self.fault(user, "is defined by itself: a cycle");
            }
            if ["nan", "inf"].contains(&symbol.to_lowercase().as_str()) {
                return self.fault(user, format!("must be a finite number, not {symbol}"));
            }
            let own = self
                .defined()
                .filter_map(|key| key.strip_prefix("my_constants."));
            self.fault(user, format!("unknown constant `{symbol}`"))
                .suggesting(symbol, own.chain(CONSTANTS.map(|(name, _)| name)))
        })
    }

    fn cycle(&self, members: &[Pending]) -> Error {
        let names: Vec<&str> = members
            .iter()
            .chain(&members[..1])
            .map(|m| &*m.key)
            .collect();
        self.fault(
            names[0],
            format!("the definitions form a cycle: {}", names.join(" → ")),
        )
    }
}
