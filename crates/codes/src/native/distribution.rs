//! The keys that give a species' distribution: reading, writing and overriding them.

use std::sync::Arc;

use ncikit_deck::Result;
use ncikit_deck::Value::{self, Number};
use ncikit_setup::{Distribution, Table};

use super::entries::Section;
use super::reader::{NOT_NEGATIVE, NUMBER, SectionReader};
use super::write::Put;

const TABLE_KEYS: [&str; 3] = ["table", "table_low", "table_high"];
/// The half-width of a waterbag, over its standard deviation.
const ROOT_3: f64 = 1.732_050_807_568_877_2;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Gaussian,
    RestGaussian,
    Juttner,
    Waterbag,
    Table,
}

const KINDS: [(&str, Kind); 5] = [
    ("gaussian", Kind::Gaussian),
    ("rest-gaussian", Kind::RestGaussian),
    ("juttner", Kind::Juttner),
    ("waterbag", Kind::Waterbag),
    ("table", Kind::Table),
];

/// Any of the three widths goes with any kind, at θ = spread² = half_width²/3.
pub(super) fn read(species: &SectionReader) -> Result<Distribution> {
    let kind = kind(species)?;
    if let Some(key) = TABLE_KEYS.into_iter().find(|key| species.has(key))
        && kind != Kind::Table
    {
        return Err(species.fault(key, "is read only with distribution = \"table\""));
    }
    let three = |key, default| species.per_axis(key, NUMBER, (3, 0.0), default);
    let theta = species.optional("temperature", NOT_NEGATIVE)?;
    let half_width = species.has("half_width").then(|| three("half_width", None));
    let half_width = half_width.transpose()?;
    let spread = match (theta, half_width) {
        (Some(theta), _) => [theta.sqrt(); 3],
        (_, Some(half_width)) => half_width.map(|width| width / ROOT_3),
        _ => three("spread", Some(Number(1e-6)))?,
    };
    Ok(match kind {
        Kind::Gaussian => Distribution::Gaussian { spread },
        Kind::RestGaussian => Distribution::RestGaussian { spread },
        Kind::Juttner if spread != [spread[0]; 3] => {
            let key = species.section.given_as("spread").unwrap_or("spread");
            return Err(species.fault(key, "must be one number, since juttner is isotropic"));
        }
        Kind::Juttner => Distribution::Juttner {
            theta: theta.unwrap_or(spread[0] * spread[0].abs()),
        },
        Kind::Waterbag => Distribution::Waterbag {
            half_width: half_width.unwrap_or(spread.map(|spread| spread * ROOT_3)),
        },
        Kind::Table => Distribution::Table(Arc::new(table(species, spread)?)),
    })
}

fn kind(species: &SectionReader) -> Result<Kind> {
    if species.has("distribution") {
        return Ok(species
            .choice("distribution", &KINDS, |kind| kind.0, &KINDS[0])?
            .1);
    }
    let implied = [
        ("table", Kind::Table),
        ("temperature", Kind::Juttner),
        ("half_width", Kind::Waterbag),
    ];
    let found = implied.into_iter().find(|(key, _)| species.has(key));
    Ok(found.map_or(Kind::Gaussian, |(_, kind)| kind))
}

fn table(species: &SectionReader, spread: [f64; 3]) -> Result<Table> {
    if let Some(key) = TABLE_KEYS.into_iter().find(|key| !species.has(key)) {
        let message = "is missing: a table needs table, table_low and table_high";
        return Err(species.fault(key, message));
    }
    let (counts, values) = species.array("table")?;
    Ok(Table {
        low: species.vector("table_low")?,
        high: species.vector("table_high")?,
        counts,
        values,
        spread,
    })
}

pub(super) fn write(put: Put, distribution: &Distribution) {
    let widths = |widths: &[f64; 3]| match *widths {
        [x, y, z] if x == y && y == z => Number(x),
        _ => Value::numbers(widths),
    };
    match distribution {
        Distribution::Gaussian { spread } => put("spread", widths(spread)),
        Distribution::RestGaussian { spread } => {
            put("distribution", distribution.name().into());
            put("spread", widths(spread));
        }
        Distribution::Juttner { theta } => put("temperature", Number(*theta)),
        Distribution::Waterbag { half_width } => put("half_width", widths(half_width)),
        Distribution::Table(table) => {
            let depth = (table.counts.iter().rposition(|&count| count > 1)).unwrap_or(0) + 1;
            put("table", nested(&table.values, &table.counts[..depth], 1));
            put("table_low", Value::numbers(&table.low));
            put("table_high", Value::numbers(&table.high));
            put("spread", widths(&table.spread));
        }
    }
}

/// Lists within lists, the outermost along the first of `counts`, whose values are `stride` apart.
fn nested(values: &[f64], counts: &[usize], stride: usize) -> Value {
    let Some((&count, inner)) = counts.split_first() else {
        return Number(values[0]);
    };
    let item = |index: usize| nested(&values[index * stride..], inner, stride * count);
    Value::List((0..count).map(item).collect())
}

/// Drops what an override replaces beside its alternatives. A width brings its own kind of
/// distribution, unless an override has chosen another.
pub(super) fn make_way(species: &mut Section, key: &str, value: &Value) {
    let named = |value: &Value| {
        let name = value.text()?;
        let found = KINDS.iter().find(|kind| kind.0.eq_ignore_ascii_case(name));
        found.map(|kind| kind.1)
    };
    let kind = species
        .get("distribution")
        .and_then(|entry| named(&entry.value));
    let is_chosen = species.is_overridden("distribution");
    match key {
        "temperature" | "half_width" => {
            species.remove(&TABLE_KEYS);
            if !is_chosen || kind == Some(Kind::Table) {
                species.remove(&["distribution"]);
            }
        }
        "spread" if !is_chosen && matches!(kind, Some(Kind::Juttner | Kind::Waterbag)) => {
            species.remove(&["distribution"]);
        }
        "table" => species.remove(&["distribution", "temperature", "half_width"]),
        "distribution" if named(value) != Some(Kind::Table) => species.remove(&TABLE_KEYS),
        _ => {}
    }
}
