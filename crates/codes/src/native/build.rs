//! From the entries of a native file to a set-up.

use std::cell::RefCell;

use super::entries::{Entries, Section};
use super::reader::{COUNT, FLAG, NOT_NEGATIVE, NUMBER, POSITIVE, SIZE, SectionReader, TEXT, Type};
use super::scheme::{corrector, friedman, gather, solver};
use super::{background, distribution};
use ncikit_deck::Value::{self, Flag, Integer, Number};
use ncikit_deck::survey::drift_first;
use ncikit_deck::{Error, Result, Setting, steps_to_reach};
use ncikit_setup::{
    AxisOrder, Compensator, Cylinder, Deposit, Filter, Geometry, Grid, Invalid, Pusher, Setup,
    Species, Taper, momentum_at,
};

const COMPENSATOR: Type<Compensator> = ("true, false or a weight", |value| match value.number() {
    Some(weight) => Some(Compensator::Weight(weight)),
    None => value.flag().map(|on| {
        if on {
            Compensator::Matched
        } else {
            Compensator::None
        }
    }),
});

const GAMMA: Type<f64> = ("a number from 1 to 1e12", |value| {
    value.number().filter(|g| (1.0..=1e12).contains(g))
});

pub(crate) struct Built {
    /// Valid, with the drift first.
    pub setup: Setup,
    pub order: AxisOrder,
    pub settings: Vec<Setting>,
}

pub(crate) fn build(entries: &Entries) -> Result<Built> {
    let settings = RefCell::new(Vec::new());
    let reader = |section| SectionReader {
        section,
        settings: &settings,
    };
    let [grid, time, scheme, fields, random] = ["grid", "time", "scheme", "background", "random"]
        .map(|name| reader(entries.section(name)));

    let dims = dims(&grid)?;
    let cell = grid.list("cell", POSITIVE, dims, None)?;
    let mut mesh = Grid::new(&cell, &grid.list("cells", SIZE, dims, None)?);
    mesh.geometry = geometry(&grid)?;

    if !entries.lists_species {
        return Err(Error::new("is missing")
            .for_key("species")
            .with_help("add a [[species]] table; `species = []`, on top, is a vacuum"));
    }
    let species = all_species(entries, &settings)?;
    let order = drift_first(&species, &[0, 1, 2][..dims], 0);
    let solver = solver(&scheme, dims, order[0])?;
    mesh.staggered = grid.one("staggered", FLAG, Some(Flag(!solver.is_spectral())))?;
    if !solver.is_leapfrog() {
        mesh.velocity = grid_velocity(&scheme, &species)?;
    }

    let deposits = [
        Deposit::Esirkepov,
        Deposit::Villasenor,
        Deposit::Direct,
        Deposit::Vay,
    ];
    let usual = &deposits[if mesh.staggered && !mesh.is_galilean() {
        0
    } else {
        2
    }];
    let pushers = [Pusher::Boris, Pusher::Vay, Pusher::HigueraCary];
    let mut setup = Setup {
        grid: mesh,
        dt: f64::NAN,
        steps: 0,
        solver,
        light_speed: scheme.optional("light_speed", NUMBER)?.unwrap_or(1.0),
        friedman: friedman(&scheme)?,
        cleaning: scheme.optional("cleaning", FLAG)?.unwrap_or(false),
        match_current: scheme.optional("match_current", FLAG)?.unwrap_or(false),
        gather: gather(&scheme, dims)?,
        deposit: scheme.choice("deposit", &deposits, |d| d.name(), usual)?,
        current_centering: if scheme.has("current_centering") {
            Some(scheme.per_axis("current_centering", SIZE, (dims, 2), None)?)
        } else {
            None
        },
        corrector: corrector(&scheme)?,
        shape: scheme.one("shape", SIZE, Some(Integer(1)))?,
        pusher: scheme.choice("pusher", &pushers, |p| p.name(), &Pusher::Boris)?,
        filter: filter(&reader(entries.section("filter")), dims, order[0])?,
        field_filter: filter(&reader(entries.section("field_filter")), dims, order[0])?,
        background: background::read(&fields, &species)?,
        species,
        seed: random.optional("seed", COUNT)?.unwrap_or(0),
    };
    setup.turn(order);
    setup
        .validate_grid_and_solver()
        .map_err(|invalid| locate(invalid, entries))?;
    set_time(&mut setup, &time)?;
    setup
        .validate()
        .map_err(|invalid| locate(invalid, entries))?;

    let mut settings = settings.into_inner();
    let rank = |key: &str| {
        entries
            .sections
            .iter()
            .position(|s| key.starts_with(s.name))
    };
    settings.sort_by_cached_key(|setting| rank(&setting.key));
    Ok(Built {
        setup,
        order,
        settings,
    })
}

fn dims(grid: &SectionReader) -> Result<usize> {
    let listed = |key| match &grid.section.get(key)?.value {
        Value::List(items) => Some((key, items.len())),
        _ => None,
    };
    match listed("cell").or(listed("cells")) {
        None => Ok(1),
        Some((_, dims @ 1..=3)) => Ok(dims),
        Some((key, dims)) => {
            Err(grid.fault(key, format!("must have one to three axes, not {dims}")))
        }
    }
}

/// On the file's own axes.
pub(super) fn all_species(
    entries: &Entries,
    settings: &RefCell<Vec<Setting>>,
) -> Result<Vec<Species>> {
    let reader = |section| SectionReader { section, settings };
    let dims = dims(&reader(entries.section("grid")))?;
    let read = |section| species(&reader(section), dims);
    entries.species().map(read).collect()
}

fn geometry(grid: &SectionReader) -> Result<Geometry> {
    let Some(modes) = grid.optional("azimuthal_modes", SIZE)? else {
        let stray = ["radial_axis", "inner_radius"]
            .into_iter()
            .find(|key| grid.has(key));
        return stray.map_or(Ok(Geometry::Cartesian), |key| {
            Err(grid.fault(key, "is read only with azimuthal_modes"))
        });
    };
    Ok(Geometry::Cylindrical(Cylinder {
        radial_axis: grid.axis("radial_axis", 2, 1)?,
        modes,
        inner_radius: grid.optional("inner_radius", NUMBER)?.unwrap_or(0.0),
    }))
}

fn grid_velocity(scheme: &SectionReader, species: &[Species]) -> Result<[f64; 3]> {
    if scheme.has("grid_velocity") {
        return scheme.vector("grid_velocity");
    }
    let ratio = scheme.one("galilean", NUMBER, Some(Number(0.0)))?;
    Ok(species
        .first()
        .map_or([0.0; 3], |first| first.velocity().map(|v| ratio * v + 0.0)))
}

fn filter(table: &SectionReader, dims: usize, drift: usize) -> Result<Filter> {
    let mut filter = Filter {
        passes: table.per_axis("passes", SIZE, (dims, 0), Some(Integer(0)))?,
        compensator: table
            .optional("compensate", COMPENSATOR)?
            .unwrap_or_default(),
        cross: table.optional("cross", SIZE)?.unwrap_or(0),
        gaussian: table.optional("gaussian", POSITIVE)?,
        cutoff: table.optional("cutoff", POSITIVE)?,
        ..Filter::default()
    };
    if let Some(entry) = table.section.get("strides") {
        filter.strides = table.list("strides", SIZE, entry.value.items(1).len(), None)?;
    }
    for (axis, kernel) in table.rows("kernel", dims)?.into_iter().enumerate() {
        if kernel.len() % 2 == 0 && !kernel.is_empty() || !kernel.iter().eq(kernel.iter().rev()) {
            return Err(table.fault("kernel", "must be symmetric, with an odd number of weights"));
        }
        let sum: f64 = kernel.iter().sum();
        if !kernel.is_empty() && (sum - 1.0).abs() > 0.01 {
            let message =
                format!("must sum to 1, so that it leaves the long waves alone, not to {sum}");
            return Err(table.fault("kernel", message));
        }
        filter.kernel[axis] = kernel[kernel.len() / 2..].to_vec();
    }
    if table.has("taper") {
        let [limit, width, _] = table.per_axis("taper", NUMBER, (2, 0.0), None)?;
        let axis = table.axis("taper_axis", dims, drift)?;
        filter.taper = Some(Taper { axis, limit, width });
    } else if table.has("taper_axis") {
        return Err(table.fault("taper_axis", "is read only with taper"));
    }
    Ok(filter)
}

fn species(table: &SectionReader, dims: usize) -> Result<Species> {
    let u = match table.optional("gamma", GAMMA)? {
        Some(gamma) => [momentum_at(gamma), 0.0, 0.0],
        None if table.has("u") => table.vector("u")?,
        None => return Err(table.fault("gamma", "is missing: give gamma, or u")),
    };
    let unnamed = || format!("species{}", table.section.index.unwrap_or(0));
    Ok(Species {
        name: table.optional("name", TEXT)?.unwrap_or_else(unnamed),
        u,
        density: table.one("density", NUMBER, Some(Number(1.0)))?,
        charge: table.one("charge", NUMBER, Some(Number(-1.0)))?,
        mass: table.one("mass", POSITIVE, Some(Number(1.0)))?,
        per_cell: table.per_axis("per_cell", SIZE, (dims, 1), Some(Integer(2)))?,
        distribution: distribution::read(table)?,
        rigid: table.optional("rigid", FLAG)?.unwrap_or(false),
    })
}

fn set_time(setup: &mut Setup, time: &SectionReader) -> Result<()> {
    setup.dt = if let Some(courant) = time.optional("courant", POSITIVE)? {
        courant * setup.courant_step()
    } else if let Some(ratio) = time.optional("dt_over_dx", POSITIVE)? {
        ratio * setup.grid.cell[0]
    } else {
        let missing = || time.fault("courant", "is missing: give courant, dt or dt_over_dx");
        time.optional("dt", POSITIVE)?.ok_or_else(missing)?
    };
    setup.steps = match time.optional("duration", NOT_NEGATIVE)? {
        Some(duration) => steps_to_reach(duration, setup.dt),
        None => {
            let missing = || time.fault("duration", "is missing: give duration or steps");
            time.optional("steps", COUNT)?.ok_or_else(missing)?
        }
    };
    Ok(())
}

/// Points a set-up's complaint at the text that caused it.
fn locate(
    Invalid {
        key,
        species,
        reason,
    }: Invalid,
    entries: &Entries,
) -> Error {
    let (name, key) = key.split_once('.').unwrap_or((&key, ""));
    let found = |section: &&Section| section.name == name && section.index == species;
    let Some(section) = entries.sections.iter().find(found) else {
        return Error::new(reason).for_key(&format!("{name}.{key}"));
    };
    let key = section.given_as(key).unwrap_or(key);
    SectionReader {
        section,
        settings: &RefCell::default(),
    }
    .fault(key, reason)
}
