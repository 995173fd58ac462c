//! The keys of the native file: which there are, parsing them, and overriding them.

use std::sync::Arc;

use ncikit_deck::{Error, ErrorKind, Override, Result, Source, Span, Value};
use ncikit_setup::momentum_at;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{background, distribution};

#[rustfmt::skip]
const FILTER_KEYS: &[&str] = &[
    "passes", "compensate", "gaussian", "cutoff", "cross", "strides", "kernel", "taper", "taper_axis",
];

/// The sections and their keys. A bare name belongs to the first section that has it.
#[rustfmt::skip]
const SECTIONS: [(&str, &[&str]); 8] = [
    ("grid", &["cell", "cells", "staggered", "azimuthal_modes", "radial_axis", "inner_radius"]),
    ("time", &["courant", "dt", "dt_over_dx", "duration", "steps"]),
    ("scheme", &[
        "solver", "gather", "deposit", "shape", "pusher", "centering", "theta", "k1",
        "order", "current_correction", "update_with_rho", "galilean", "grid_velocity",
        "averaging", "comoving", "current_centering", "corrector", "jrhom", "cleaning",
        "k2", "axis", "coefficients", "bump", "weight", "faraday", "ampere", "delta", "beta", "corner",
        "light_speed", "friedman", "friedman_as_smilei", "match_current",
        "box_cells", "guard_cells", "sum_all_guards",
    ]),
    ("filter", FILTER_KEYS),
    ("field_filter", FILTER_KEYS),
    ("background", &["e", "b", "motional", "sigma", "angle", "azimuth"]),
    ("random", &["seed"]),
    ("species", &[
        "name", "gamma", "u", "density", "charge", "mass", "per_cell", "rigid",
        "distribution", "spread", "temperature", "half_width", "table", "table_low", "table_high",
    ]),
];

/// Ways to say one thing. A file gives one of them, and an override of one replaces the others.
const ALTERNATIVES: [&[&str]; 8] = [
    &["courant", "dt", "dt_over_dx"],
    &["duration", "steps"],
    &["galilean", "grid_velocity"],
    &["gamma", "u"],
    &["faraday", "delta"],
    &["spread", "temperature", "half_width"],
    &["b", "sigma"],
    &["e", "motional"],
];

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub key: &'static str,
    pub value: Value,
    pub span: Option<Span>,
}

/// One table of the file.
#[derive(Clone, Debug)]
pub(super) struct Section {
    pub name: &'static str,
    /// The place among the species, for one of them.
    pub index: Option<usize>,
    pub entries: Vec<Entry>,
    pub header: Option<Span>,
}

/// A native file: each section once, given or not, and then each species.
#[derive(Clone, Debug)]
pub(crate) struct Entries {
    pub(super) sections: Vec<Section>,
    /// The file has species, or says with `species = []` that it has none.
    pub(super) lists_species: bool,
}

impl Section {
    pub fn new(name: &'static str, index: Option<usize>) -> Self {
        Self {
            name,
            index,
            entries: Vec::new(),
            header: None,
        }
    }

    /// The key as an override spells it.
    pub fn path(&self, key: &str) -> String {
        match self.index {
            Some(index) => format!("{}.{index}.{key}", self.name),
            None => format!("{}.{key}", self.name),
        }
    }

    pub fn get(&self, key: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.key == key)
    }

    /// The key, or the alternative to it, that the section gives.
    pub fn given_as(&self, key: &str) -> Option<&'static str> {
        self.entries
            .iter()
            .map(|entry| entry.key)
            .find(|given| same_thing(given, key))
    }

    pub fn set(&mut self, key: &'static str, value: Value, span: Option<Span>) {
        self.entries.retain(|entry| !same_thing(entry.key, key));
        self.entries.push(Entry { key, value, span });
    }

    pub fn remove(&mut self, keys: &[&str]) {
        self.entries.retain(|entry| !keys.contains(&entry.key));
    }

    pub fn is_overridden(&self, key: &str) -> bool {
        let span = self.get(key).and_then(|entry| entry.span.as_ref());
        span.is_some_and(Span::is_override)
    }

    fn fill(&mut self, table: &Spanned<DeValue>, source: &Arc<Source>) -> Result<()> {
        let at = |range| Span::new(source, range);
        self.header = Some(at(table.span()));
        let DeValue::Table(table) = table.get_ref() else {
            let error = Error::new(format!("must be a table, such as [{}]", self.name));
            return Err(error.for_key(self.name).at(self.header.clone()));
        };
        for (name, value) in table {
            let fault = |message: &str, range| {
                Error::new(message)
                    .for_key(&self.path(name.get_ref()))
                    .at(at(range))
            };
            let Some((_, key)) = find(Some(self.name), name.get_ref()) else {
                let typed = format!("{}.{}", self.name, name.get_ref());
                return Err(fault("unknown key", name.span()).suggesting(&typed, full_names()));
            };
            if let Some(other) = self.given_as(key) {
                let message = format!("`{other}` is given too; keep one of them");
                return Err(fault(&message, name.span()));
            }
            let parsed = Value::from_toml(value.get_ref())
                .ok_or_else(|| fault("no key takes a value of this kind", value.span()))?;
            self.set(key, parsed, Some(at(value.span())));
        }
        Ok(())
    }

    fn momentum(&self) -> Option<Vec<f64>> {
        self.get("u")?
            .value
            .items(1)
            .into_iter()
            .map(Value::number)
            .collect()
    }

    fn drifts(&self) -> bool {
        self.momentum().is_some_and(|u| u.iter().any(|&u| u != 0.0))
            || self
                .get("gamma")
                .is_some_and(|gamma| gamma.value.number() != Some(1.0))
    }

    /// A new γ keeps the direction of a drift that was given as `u`.
    fn set_gamma(&mut self, value: Value, span: Span) {
        let u = self.momentum().unwrap_or_default();
        let size = u.iter().fold(0.0, |size: f64, u| size.hypot(*u));
        match value.number() {
            Some(gamma) if gamma >= 1.0 && size > 0.0 && u[0] != size => {
                let scaled: Vec<_> = u.iter().map(|u| u / size * momentum_at(gamma)).collect();
                self.set("u", Value::numbers(&scaled), Some(span));
            }
            _ => self.set("gamma", value, Some(span)),
        }
    }
}

impl Entries {
    pub(super) fn empty() -> Self {
        let single = SECTIONS.iter().filter(|(name, _)| *name != "species");
        let sections = single.map(|(name, _)| Section::new(name, None)).collect();
        Self {
            sections,
            lists_species: false,
        }
    }

    pub fn parse(source: &Arc<Source>) -> Result<Self> {
        let at = |range| Span::new(source, range);
        let document = DeTable::parse(source.text()).map_err(|error| {
            let message = format!("not valid TOML: {}", error.message());
            Error::new(message)
                .in_file(source.name())
                .at(error.span().map(at))
        })?;
        let mut entries = Self::empty();
        for (key, value) in document.get_ref() {
            let name: &str = key.get_ref();
            let fault = |message| Error::new(message).for_key(name).at(at(key.span()));
            if name == "species" {
                let DeValue::Array(tables) = value.get_ref() else {
                    return Err(fault(
                        "write [[species]], with two brackets, over each species",
                    ));
                };
                entries.lists_species = true;
                for (index, table) in tables.iter().enumerate() {
                    let mut section = Section::new("species", Some(index));
                    section.fill(table, source)?;
                    entries.sections.push(section);
                }
            } else if let Some(section) = entries.sections.iter_mut().find(|s| s.name == name) {
                section.fill(value, source)?;
            } else if matches!(value.get_ref(), DeValue::Table(_) | DeValue::Array(_))
                && !is_key(name)
            {
                return Err(fault("unknown section").suggesting(name, SECTIONS.map(|s| s.0)));
            } else {
                return Err(
                    fault("unknown key, outside any section").suggesting(name, full_names())
                );
            }
        }
        Ok(entries)
    }

    pub(super) fn section(&self, name: &str) -> &Section {
        self.sections
            .iter()
            .find(|s| s.name == name)
            .expect("each section is always there")
    }

    pub(super) fn section_mut(&mut self, name: &str) -> &mut Section {
        self.sections
            .iter_mut()
            .find(|s| s.name == name)
            .expect("each section is always there")
    }

    pub(super) fn species(&self) -> impl Iterator<Item = &Section> {
        self.sections
            .iter()
            .filter(|section| section.index.is_some())
    }

    pub(crate) fn apply(&mut self, given: &Override) -> Result<()> {
        let unknown = |message: &str| {
            let error = Error::new(message).of_kind(ErrorKind::UnknownKey);
            error.for_key(given.key()).at(given.key_span())
        };
        let Some((name, which, key)) = split(given.key()) else {
            let error = unknown("nothing reads this key");
            return Err(if given.key().contains('.') {
                error.suggesting(given.key(), full_names())
            } else {
                error.suggesting(given.key(), bare_names())
            });
        };
        background::make_way(self, key, &given.value_span())?;
        // A new drift for all species leaves one at rest as it is, unless all are at rest.
        let drifting_only = same_thing(key, "gamma") && self.species().any(Section::drifts);
        let chosen = |section: &&mut Section| match &which {
            Some(which) => {
                section
                    .index
                    .is_some_and(|index| which.parse() == Ok(index))
                    || section.get("name").and_then(|name| name.value.text()) == Some(which)
            }
            None => section.name == name && (!drifting_only || section.drifts()),
        };
        let value = Value::from_command_line(given.value());
        let mut found = false;
        for section in self.sections.iter_mut().filter(chosen) {
            found = true;
            distribution::make_way(section, key, &value);
            match key {
                "gamma" => section.set_gamma(value.clone(), given.value_span()),
                _ => section.set(key, value.clone(), Some(given.value_span())),
            }
        }
        if found {
            return Ok(());
        }
        let count = self.species().count();
        Err(unknown(&format!(
            "there is no such species: the deck has {count}, counted from 0"
        )))
    }
}

fn same_thing(a: &str, b: &str) -> bool {
    a == b
        || ALTERNATIVES
            .iter()
            .any(|keys| keys.contains(&a) && keys.contains(&b))
}

fn all_keys() -> impl Iterator<Item = (&'static str, &'static str)> {
    SECTIONS
        .iter()
        .flat_map(|&(section, keys)| keys.iter().map(move |&key| (section, key)))
}

fn find(section: Option<&str>, key: &str) -> Option<(&'static str, &'static str)> {
    all_keys().find(|known| known.1 == key && section.is_none_or(|section| section == known.0))
}

/// The section, the species (by index or name) and the key that an override means.
pub(crate) fn split(name: &str) -> Option<(&'static str, Option<String>, &'static str)> {
    let name = name.replace('[', ".").replace(']', "");
    let (section, which, key) = match *name.split('.').collect::<Vec<_>>() {
        [key] => (None, None, key),
        [section, key] => (Some(section), None, key),
        ["species", which, key] => (Some("species"), Some(which.to_owned()), key),
        _ => return None,
    };
    find(section, key).map(|(section, key)| (section, which, key))
}

pub(crate) fn is_key(name: &str) -> bool {
    split(name).is_some()
}

pub(crate) fn bare_names() -> impl Iterator<Item = &'static str> {
    all_keys().map(|(_, key)| key)
}

fn full_names() -> impl Iterator<Item = String> {
    all_keys().map(|(section, key)| format!("{section}.{key}"))
}
