//! Gives the names in a formula their values: constants, other keys, and coordinates.

use std::collections::HashMap;
use std::rc::Rc;

use super::formula::Formula;
use super::functions::CONSTANTS;
use super::keys::Keys;
use crate::error::{Error, Result};

const MAX_LANDMARKS: usize = 4096;

/// A function of (x, y, z), or a constant.
#[derive(Clone, Debug)]
pub(super) enum Profile {
    Constant(f64),
    Varying(Rc<Bound>),
}

/// A formula whose constants are filled in.
#[derive(Debug)]
pub(super) struct Bound {
    formula: Formula,
    slots: Vec<f64>,
    /// The slot of each coordinate that the formula uses.
    coordinates: [Option<usize>; 3],
}

/// Room for [`Profile::at`] to work in.
#[derive(Default)]
pub(super) struct Scratch {
    slots: Vec<f64>,
    stack: Vec<f64>,
}

impl Profile {
    pub fn at(&self, point: [f64; 3], scratch: &mut Scratch) -> f64 {
        let bound = match self {
            Self::Constant(value) => return *value,
            Self::Varying(bound) => bound,
        };
        scratch.slots.clone_from(&bound.slots);
        for (slot, value) in bound.coordinates.iter().zip(point) {
            if let Some(slot) = slot {
                scratch.slots[*slot] = value;
            }
        }
        bound
            .formula
            .evaluate(&mut scratch.slots, &mut scratch.stack)
    }

    pub fn depends_on(&self, axis: usize) -> bool {
        matches!(self, Self::Varying(bound) if bound.coordinates[axis].is_some())
    }

    /// The work of one evaluation, in operations.
    pub fn cost(&self) -> usize {
        if let Self::Varying(bound) = self {
            bound.formula.cost()
        } else {
            1
        }
    }

    /// The values of the parts of the formula that hold no coordinate, with both signs. Its edges and
    /// thin layers are likely to lie at these.
    pub fn landmarks(&self) -> Vec<f64> {
        let Self::Varying(bound) = self else {
            return Vec::new();
        };
        let (mut slots, mut marks) = (bound.slots.clone(), Vec::new());
        bound
            .coordinates
            .iter()
            .flatten()
            .for_each(|&slot| slots[slot] = f64::NAN);
        bound.formula.trace(&mut slots, &mut Vec::new(), |value| {
            if value.is_finite() && marks.len() < MAX_LANDMARKS {
                marks.extend([value, -value]);
            }
        });
        marks.sort_by(f64::total_cmp);
        marks.dedup();
        marks
    }
}

/// A formula that waits for the values of its symbols.
struct Pending {
    key: String,
    formula: Formula,
    slots: Vec<f64>,
    /// How many of its symbols have their value.
    bound: usize,
}

impl Keys<'_> {
    /// The finite value of `text`, which is all or part of the value of `key`.
    pub fn evaluate(&self, key: &str, text: &str) -> Result<f64> {
        let Pending {
            formula, mut slots, ..
        } = self.bind(key, text, &[])?;
        match formula.evaluate(&mut slots, &mut Vec::new()) {
            value if value.is_finite() => Ok(value),
            value => Err(self.fault(key, format!("evaluates to {value}"))),
        }
    }

    pub fn profile(&self, key: &str) -> Result<Option<Profile>> {
        let text = self.get(key).map(|definition| definition.values.concat());
        let text = text.inspect(|text| self.show(key, text.split_whitespace().collect::<String>()));
        text.map(|text| self.profile_of(key, &text)).transpose()
    }

    /// The function of x, y and z that `text` is, on behalf of `key`.
    pub fn profile_of(&self, key: &str, text: &str) -> Result<Profile> {
        const NAMES: [&str; 3] = ["x", "y", "z"];
        let Pending { formula, slots, .. } = self.bind(key, text, &NAMES)?;
        let slot_of = |name| formula.symbols.iter().find(|s| s.0 == name).map(|s| s.1);
        Ok(match NAMES.map(slot_of) {
            [None, None, None] => Profile::Constant(self.evaluate(key, text)?),
            coordinates => Profile::Varying(Rc::new(Bound {
                formula,
                slots,
                coordinates,
            })),
        })
    }

    /// Fills in each symbol but the `variables`. Constants may be defined in any order and chained
    /// to any length, so this keeps its own stack.
    fn bind(&self, key: &str, text: &str, variables: &[&str]) -> Result<Pending> {
        let mut current = self.parse(key, text)?;
        let mut waiting: Vec<Pending> = Vec::new();
        // The place in `waiting` of each key that has been there.
        let mut depth_of: HashMap<String, usize> = HashMap::new();
        loop {
            let Some((symbol, slot)) = current.formula.symbols.get(current.bound) else {
                let Some(outer) = waiting.pop() else {
                    return Ok(current);
                };
                let value = current
                    .formula
                    .evaluate(&mut current.slots, &mut Vec::new());
                if value.is_nan() {
                    return Err(self.fault(&current.key, "evaluates to NaN"));
                }
                self.values.borrow_mut().insert(current.key, value);
                current = outer;
                continue;
            };
            if waiting.is_empty() && variables.contains(&symbol.as_str()) {
                current.bound += 1;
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
                current.slots[*slot] = value;
                current.bound += 1;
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
            slots: vec![0.0; formula.slots],
            formula,
            bound: 0,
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
