//! What a script had set up, as `ncikit_snapshot.py` writes it: lines of `name = value`.

use std::collections::HashMap;
use std::sync::Arc;

use ncikit_deck::{Arrival, Code, Error, Ledger, Result, Source, Span, Supply, Value};

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    /// One of the code's keys, or a word after `@`.
    pub name: String,
    pub value: Value,
    /// In the script where that is known, and else in the snapshot.
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Snapshot {
    pub entries: Vec<Entry>,
    /// Where the script gives each key, as far as that is known.
    places: HashMap<String, Span>,
}

impl Snapshot {
    pub fn parse(script: &Arc<Source>, text: &str) -> Result<Self> {
        let own = script.derived(&format!("{} (as it ran)", script.name()), text)?;
        let (mut entries, mut start) = (Vec::new(), 0);
        for line in own.text().split('\n') {
            if let Some((name, value)) = line.split_once(" = ") {
                entries.push(Entry {
                    name: name.into(),
                    value: Value::from_command_line(value),
                    span: Span::new(&own, start + line.len() - value.len()..start + line.len()),
                });
            }
            start += line.len() + 1;
        }
        let mut snapshot = Self {
            entries,
            places: HashMap::new(),
        };
        let located = |value: &Value| match list(value) {
            [name, start, end] => Some((name.text()?.to_owned(), span(script, start, end)?)),
            _ => None,
        };
        snapshot.places = snapshot.all("@at").filter_map(located).collect();
        for entry in &mut snapshot.entries {
            if let Some(span) = snapshot.places.get(&entry.name) {
                entry.span = span.clone();
            }
        }
        Ok(snapshot)
    }

    /// What went wrong in the script.
    fn failure(&self, script: &Arc<Source>) -> Error {
        let line = self.all("@line").find_map(|value| match list(value) {
            [start, end] => span(script, start, end),
            _ => None,
        });
        let message = self.texts("@message").next();
        let error = Error::new(message.unwrap_or("Python's answer cannot be read"));
        self.texts("@help")
            .fold(error.in_file(script.name()).at(line), Error::with_help)
    }

    pub fn get(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.name == name)
    }

    pub fn all(&self, name: &str) -> impl Iterator<Item = &Value> {
        let named = self.entries.iter().filter(move |entry| entry.name == name);
        named.map(|entry| &entry.value)
    }

    pub fn texts(&self, name: &str) -> impl Iterator<Item = &str> {
        self.all(name).filter_map(Value::text)
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.get(name)?.value.number()
    }

    pub fn numbers<const N: usize>(&self, name: &str) -> Option<[f64; N]> {
        numbers(&self.get(name)?.value)
    }

    /// With their times in the deck's unit.
    pub fn arrivals(&self) -> impl Iterator<Item = Arrival> {
        let entries = self.entries.iter().filter(|entry| entry.name == "@arrival");
        entries.filter_map(|entry| {
            let [species, key, start, supply, from, until @ ..] = list(&entry.value) else {
                return None;
            };
            let key = key.text()?;
            Some(Arrival {
                species: species.text()?.into(),
                start: start.number()?,
                supply: match supply.text()? {
                    "initial" => Supply::Initial,
                    "through" => Supply::injected(
                        from.number()?,
                        (until.first().and_then(Value::number)).unwrap_or(f64::INFINITY),
                    ),
                    _ => Supply::WithWindow,
                },
                drift_key: Some(key.into()),
                drift_span: Some(self.places.get(key).unwrap_or(&entry.span).clone()),
                ..Arrival::default()
            })
        })
    }

    /// What the Python readers had to say.
    pub fn ledger(&self) -> Ledger {
        let mut ledger = Ledger::default();
        self.texts("@note").for_each(|note| ledger.note(note));
        self.texts("@doubt").for_each(|note| ledger.doubt(note));
        for value in self.all("@unmodelled") {
            if let [Value::Text(key), Value::Text(scheme)] = list(value) {
                ledger.unmodelled(key, scheme, self.get(key).map(|entry| entry.span.clone()));
            }
        }
        ledger
    }
}

/// The code that a snapshot names in its first line, or else what went wrong in the script.
pub(crate) fn code_of(script: &Arc<Source>, text: &str) -> Result<&'static Code> {
    let first = Snapshot::parse(script, text.lines().next().unwrap_or(""))?;
    match first
        .texts("@code")
        .find_map(|name| crate::named(name).ok())
    {
        Some(code) => Ok(code),
        None => Err(Snapshot::parse(script, text)?.failure(script)),
    }
}

/// The items of a list. Anything else has none.
pub(crate) fn list(value: &Value) -> &[Value] {
    match value {
        Value::List(items) => items,
        _ => &[],
    }
}

pub(crate) fn numbers<const N: usize>(value: &Value) -> Option<[f64; N]> {
    let numbers: Option<Vec<f64>> = list(value).iter().map(Value::number).collect();
    numbers?.try_into().ok()
}

fn span(script: &Arc<Source>, start: &Value, end: &Value) -> Option<Span> {
    let range = start.count()? as usize..end.count()? as usize;
    let text = script.text().get(range.clone())?;
    Some(Span::new(
        script,
        range.start..range.start + text.trim_end().len(),
    ))
}
