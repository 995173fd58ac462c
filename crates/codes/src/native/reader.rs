//! Typed access to one section, which records each setting that it hands out.

use std::cell::RefCell;

use ncikit_deck::{Error, ErrorKind, Result, Setting, Span, Value};

use super::entries::{Entry, Section};

/// A type of value: its description for an error, and its conversion.
pub(super) type Type<T> = (&'static str, fn(&Value) -> Option<T>);

pub(super) const NUMBER: Type<f64> = ("a finite number", Value::number);
pub(super) const POSITIVE: Type<f64> = ("a positive number", Value::positive);
pub(super) const NOT_NEGATIVE: Type<f64> = ("a number, 0 or more", |value| {
    value.number().filter(|&x| x >= 0.0)
});
pub(super) const COUNT: Type<u64> = ("a whole number, 0 or more", Value::count);
pub(super) const SIZE: Type<usize> = (COUNT.0, Value::size);
pub(super) const FLAG: Type<bool> = ("true or false", Value::flag);
pub(super) const TEXT: Type<String> = ("a string", |value| value.text().map(str::to_owned));

pub(super) const AXES: [&str; 3] = ["x", "y", "z"];

pub(super) struct SectionReader<'a> {
    pub section: &'a Section,
    pub settings: &'a RefCell<Vec<Setting>>,
}

impl SectionReader<'_> {
    pub fn has(&self, key: &str) -> bool {
        self.section.get(key).is_some()
    }

    pub fn span(&self, key: &str) -> Option<Span> {
        self.section.get(key).and_then(|entry| entry.span.clone())
    }

    /// An error at the key or, if it is not given, at its section.
    pub fn fault(&self, key: &str, message: impl Into<String>) -> Error {
        let span = self.span(key).or_else(|| self.section.header.clone());
        Error::new(message)
            .for_key(&self.section.path(key))
            .at(span)
    }

    /// The key's value, or else `default`. Without either, the key is missing.
    fn value(&self, key: &str, default: Option<Value>) -> Result<Value> {
        let given = self
            .section
            .get(key)
            .map(|Entry { value, .. }| value.clone());
        let value = given
            .or(default)
            .ok_or_else(|| self.fault(key, "is missing"))?;
        self.settings.borrow_mut().push(Setting {
            key: self.section.path(key),
            value: value.to_string(),
            given: self.span(key),
        });
        Ok(value)
    }

    fn convert<T>(&self, key: &str, value: &Value, (what, convert): Type<T>) -> Result<T> {
        convert(value).ok_or_else(|| self.fault(key, format!("must be {what}, not {value}")))
    }

    pub fn one<T>(&self, key: &str, kind: Type<T>, default: Option<Value>) -> Result<T> {
        self.convert(key, &self.value(key, default)?, kind)
    }

    pub fn optional<T>(&self, key: &str, kind: Type<T>) -> Result<Option<T>> {
        self.has(key).then(|| self.one(key, kind, None)).transpose()
    }

    /// A list of `count` values. One value alone stands for all.
    pub fn list<T>(
        &self,
        key: &str,
        kind: Type<T>,
        count: usize,
        default: Option<Value>,
    ) -> Result<Vec<T>> {
        let value = self.value(key, default)?;
        let items = value.items(count);
        if items.len() != count {
            let values = if count == 1 { "value" } else { "values" };
            return Err(self.fault(
                key,
                format!("must have {count} {values}, not {}", items.len()),
            ));
        }
        items
            .into_iter()
            .map(|item| self.convert(key, item, kind))
            .collect()
    }

    /// [`Self::list`], with `rest` on the axes past `count`.
    pub fn per_axis<T: Copy>(
        &self,
        key: &str,
        kind: Type<T>,
        (count, rest): (usize, T),
        default: Option<Value>,
    ) -> Result<[T; 3]> {
        let values = self.list(key, kind, count, default)?;
        Ok(std::array::from_fn(|axis| {
            values.get(axis).copied().unwrap_or(rest)
        }))
    }

    /// Up to three components. Those left out are zero.
    pub fn vector(&self, key: &str) -> Result<[f64; 3]> {
        match self
            .section
            .get(key)
            .map(|entry| entry.value.items(1).len())
        {
            Some(count) => self.per_axis(key, NUMBER, (count.clamp(1, 3), 0.0), None),
            None => Ok([0.0; 3]),
        }
    }

    /// A list of numbers for each of `count` axes, or none if the key is not given. One list alone
    /// stands for all.
    pub fn rows(&self, key: &str, count: usize) -> Result<Vec<Vec<f64>>> {
        if !self.has(key) {
            return Ok(Vec::new());
        }
        let value = self.value(key, None)?;
        let rows = match &value {
            Value::List(rows) if rows.iter().any(|row| matches!(row, Value::List(_))) => {
                rows.iter().collect()
            }
            row => vec![row; count],
        };
        if rows.len() != count {
            let message = format!(
                "must have a list for each of {count} axes, not {}",
                rows.len()
            );
            return Err(self.fault(key, message));
        }
        let numbers = |row: &Value| {
            let items = row.items(1).into_iter();
            items.map(|item| self.convert(key, item, NUMBER)).collect()
        };
        rows.into_iter().map(numbers).collect()
    }

    /// Lists within lists, up to three deep. Gives their lengths, the outermost first, and the numbers
    /// with that index running fastest. The setting shows the lengths alone.
    pub fn array(&self, key: &str) -> Result<([usize; 3], Vec<f64>)> {
        let entry = self.section.get(key);
        let whole = &entry.ok_or_else(|| self.fault(key, "is missing"))?.value;
        let (mut counts, mut level) = ([1; 3], vec![whole]);
        for count in &mut counts {
            let lists: Vec<_> = level.iter().map(|value| value.items(1)).collect();
            *count = lists[0].len();
            if *count == 0 || lists.iter().any(|list| list.len() != *count) {
                return Err(self.fault(key, "must have rows of one length, and none that is empty"));
            }
            let column = |index| lists.iter().map(move |list: &Vec<_>| list[index]);
            level = (0..*count).flat_map(column).collect();
        }
        self.settings.borrow_mut().push(Setting {
            key: self.section.path(key),
            value: format!("{} values", ncikit_deck::joined(counts, " × ")),
            given: self.span(key),
        });
        let numbers = level
            .into_iter()
            .map(|item| self.convert(key, item, NUMBER));
        Ok((counts, numbers.collect::<Result<_>>()?))
    }

    /// One of the `dims` simulated axes, by its name.
    pub fn axis(&self, key: &str, dims: usize, default: usize) -> Result<usize> {
        self.choice(key, &[0, 1, 2][..dims], |&axis| AXES[axis], &default)
    }

    /// One of `options`, by its name in any case.
    pub fn choice<T: Clone>(
        &self,
        key: &str,
        options: &[T],
        name: impl Fn(&T) -> &'static str,
        default: &T,
    ) -> Result<T> {
        let value = self.value(key, Some(name(default).into()))?;
        let text = value.text().unwrap_or_default();
        let found = options
            .iter()
            .find(|option| name(option).eq_ignore_ascii_case(text));
        found.cloned().ok_or_else(|| {
            let names: Vec<_> = options.iter().map(name).collect();
            let message = format!("must be one of {}, not {value}", names.join(", "));
            self.fault(key, message)
                .of_kind(ErrorKind::UnknownChoice)
                .suggesting(text, names)
        })
    }

    /// Refuses `keys` that mean nothing unless `owner` is `needed`, which it is not. They may stay
    /// at their defaults, and an override of the owner drops those of the file.
    pub fn refuse_unused(&self, keys: &[&str], owner: &str, needed: &str) -> Result<()> {
        let overridden = |key| self.section.is_overridden(key);
        for entry in keys.iter().filter_map(|key| self.section.get(key)) {
            let switches = [
                "galilean",
                "current_correction",
                "update_with_rho",
                "averaging",
            ];
            let is_off = switches.contains(&entry.key) && entry.value.flag() == Some(false);
            if !is_off && (overridden(entry.key) || !overridden(owner)) {
                return Err(self.fault(
                    entry.key,
                    format!("is read only with {owner} = \"{needed}\""),
                ));
            }
        }
        Ok(())
    }
}
