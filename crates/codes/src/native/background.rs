//! The keys of `[background]`: reading, writing and overriding them.

use std::cell::RefCell;

use ncikit_deck::Value::{self, Flag, Number};
use ncikit_deck::{Result, Span};
use ncikit_setup::{Background, Magnetisation, Setup, Species, vector};

use super::build::all_species;
use super::entries::Entries;
use super::reader::{FLAG, NOT_NEGATIVE, NUMBER, SectionReader};
use super::write::Put;

/// What stands in place of `b`.
const POLAR: [&str; 3] = ["sigma", "angle", "azimuth"];

pub(super) fn read(keys: &SectionReader, species: &[Species]) -> Result<Background> {
    let sigma = keys.optional("sigma", NOT_NEGATIVE)?;
    let b = match sigma {
        Some(sigma) => field(keys, sigma, species)?,
        None => match POLAR.into_iter().find(|key| keys.has(key)) {
            Some(key) => return Err(keys.fault(key, "is read only with sigma")),
            None => keys.vector("b")?,
        },
    };
    let is_motional = keys.optional("motional", FLAG)?;
    if is_motional.unwrap_or(sigma.is_some() && !keys.has("e")) {
        return Ok(Background::motional(b, species));
    }
    let e = keys.vector("e")?;
    Ok(Background { e, b })
}

fn field(keys: &SectionReader, sigma: f64, species: &[Species]) -> Result<[f64; 3]> {
    let usual = Magnetisation::NONE;
    let magnetisation = Magnetisation {
        sigma,
        angle: keys.one("angle", NUMBER, Some(Number(usual.angle)))?,
        azimuth: keys.one("azimuth", NUMBER, Some(Number(usual.azimuth)))?,
    };
    match magnetisation.field(species) {
        [0.0, 0.0, 0.0] if sigma > 0.0 => Err(keys.fault(
            "sigma",
            "needs a plasma that responds to the fields; give b",
        )),
        b => Ok(b),
    }
}

/// E is tied to the first drift where that is true within the relative `tolerance`.
pub(super) fn write(put: Put, setup: &Setup, tolerance: f64) {
    let Background { e, b } = setup.background;
    if e != [0.0; 3] {
        let motional = Background::motional(b, &setup.species).e;
        if (vector::sub(e, motional).iter()).all(|off| off.abs() <= tolerance * vector::norm(e)) {
            put("motional", Flag(true));
        } else {
            put("e", Value::numbers(&e));
        }
    }
    if b != [0.0; 3] {
        put("b", Value::numbers(&b));
    }
}

/// Drops what an override at `span` replaces. One of σ and its angles keeps the other two as `b` had them.
pub(super) fn make_way(entries: &mut Entries, key: &str, span: &Span) -> Result<()> {
    if key == "b" {
        let section = entries.section_mut("background");
        section.remove(&POLAR);
    } else if POLAR.contains(&key) && entries.section("background").get("sigma").is_none() {
        let settings = RefCell::default();
        let keys = SectionReader {
            section: entries.section("background"),
            settings: &settings,
        };
        let old = match keys.vector("b")? {
            [0.0, 0.0, 0.0] => None,
            b => Magnetisation::of(b, &all_species(entries, &settings)?),
        };
        let section = entries.section_mut("background");
        if !section.is_overridden("e") {
            section.remove(&["e"]);
        }
        if let Some(old) = old {
            for (key, value) in POLAR.into_iter().zip([old.sigma, old.angle, old.azimuth]) {
                section.set(key, Number(value), Some(span.clone()));
            }
        }
    }
    Ok(())
}
