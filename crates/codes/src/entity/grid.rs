//! The box and its boundaries (`src/framework/parameters/grid.cpp`).

use ncikit_deck::keyed::{COUNT, Keys, Kind, NUMBERS, POSITIVE, WORD};
use ncikit_deck::{Axis, ErrorKind, Result, Value, Wall};

const FIELDS: &[&str] = &[
    "periodic",
    "match",
    "fixed",
    "conductor",
    "atmosphere",
    "custom",
];
const PARTICLES: &[&str] = &["periodic", "absorb", "reflect", "atmosphere", "custom"];

/// Entity's own test that the cells are cubes: 100 roundings in single precision.
const SAME_CELL: f64 = 100.0 * f32::EPSILON as f64;

const RESOLUTION: Kind<Vec<usize>> = ("a list of one to three positive whole numbers", |value| {
    let positive = |item| COUNT.1(item).filter(|&count| count > 0);
    let cells: Option<Vec<_>> = value.items(1).into_iter().map(positive).collect();
    cells.filter(|cells| (1..=3).contains(&cells.len()))
});

const EXTENT: Kind<Vec<f64>> = ("a list of [min, max], with max above min", |value| {
    let length = |ends: &Value| match NUMBERS.1(ends)?[..] {
        [min, max] if max > min => Some(max - min),
        _ => None,
    };
    value.items(1).into_iter().map(length).collect()
});

const SIDES: Kind<Vec<Vec<String>>> = ("a list of one or two strings for each axis", |value| {
    let sides = |axis: &Value| {
        let sides: Option<Vec<_>> = axis.items(1).into_iter().map(WORD.1).collect();
        sides.filter(|sides| (1..=2).contains(&sides.len()))
    };
    value.items(1).into_iter().map(sides).collect()
});

pub(super) fn axes(keys: &Keys) -> Result<Vec<Axis>> {
    for (key, cartesian) in [
        ("grid.metric.metric", "minkowski"),
        ("simulation.engine", "srpic"),
    ] {
        let given = keys.require(key, WORD)?;
        if given != cartesian {
            let message = format!(
                "is `{given}`, and ncikit models only a flat, Cartesian grid: `{cartesian}`"
            );
            return Err(keys.fault(key, message).of_kind(ErrorKind::Unmodelled));
        }
    }
    let cells = keys.require("grid.resolution", RESOLUTION)?;
    let dims = cells.len();
    let lengths = keys.require("grid.extent", EXTENT)?;
    if lengths.len() < dims {
        let message = format!("must have {dims} pairs, as grid.resolution has {dims} numbers");
        return Err(keys.fault("grid.extent", message));
    }
    let fields = boundaries(keys, "grid.boundaries.fields", FIELDS, dims)?;
    let particles = boundaries(keys, "grid.boundaries.particles", PARTICLES, dims)?;
    let axis = |index: usize| Axis {
        name: ["x", "y", "z"][index],
        deck_index: index,
        direction: index,
        low: 0.0,
        cell: lengths[index] / cells[index] as f64,
        cells: cells[index],
        periodic: fields[index][0] == "periodic" && particles[index][0] == "periodic",
        boundaries: fields[index],
        walls: fields[index]
            .map(|word| Wall::named(word, &["conductor", "fixed", "periodic"], &[])),
        // Particles that come round again stay in the box too.
        reflecting: particles[index]
            .map(|word| word == "reflect" || word == "periodic" && fields[index][0] != "periodic"),
    };
    let axes: Vec<Axis> = (0..dims).map(axis).collect();
    if axes
        .iter()
        .any(|axis| (axis.cell / axes[0].cell - 1.0).abs() > SAME_CELL)
    {
        keys.refuse("grid.extent", "must give cells with equal sides");
    }
    Ok(axes)
}

/// How many ranks share the box, if the deck tells. An axis with −1 is left to Entity.
pub(super) fn ranks(keys: &Keys) -> Result<Option<f64>> {
    let dims = keys.require("grid.resolution", RESOLUTION)?.len();
    let counts = keys.get("simulation.domain.decomposition", NUMBERS)?;
    let fixed = counts.and_then(|counts| {
        let counts = counts.get(..dims)?;
        (counts.iter().all(|&count| count >= 1.0)).then(|| counts.iter().product())
    });
    Ok(keys.get("simulation.domain.number", POSITIVE)?.or(fixed))
}

fn boundaries(
    keys: &Keys,
    key: &str,
    known: &[&'static str],
    dims: usize,
) -> Result<Vec<[&'static str; 2]>> {
    let given = keys.require(key, SIDES)?;
    if given.len() != dims {
        return Err(keys.fault(key, format!("must have a list for each of the {dims} axes")));
    }
    let find = |word: &String| {
        known
            .iter()
            .copied()
            .find(|name| name == word)
            .ok_or_else(|| {
                let error = keys.fault(key, format!("Entity has no such boundary as `{word}`"));
                error.suggesting(word, known)
            })
    };
    let axis = |sides: &Vec<String>| {
        let ends = [find(&sides[0])?, find(&sides[sides.len() - 1])?];
        if ends.contains(&"periodic") != (sides.len() == 1) {
            keys.refuse(
                key,
                "must give an axis either \"PERIODIC\" alone or two other boundaries",
            );
        }
        Ok(ends)
    };
    given.iter().map(axis).collect()
}
