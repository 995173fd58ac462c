//! From the entries of a native file to a set-up.

use std::cell::RefCell;

use ncikit_setup::{
    Background, Compensator, Corrector, Deposit, Filter, Gather, Grid, Invalid, Order, Psatd,
    Pusher, Setup, Solver, Species,
};

use super::entries::{Entries, Section};
use super::reader::{COUNT, FLAG, NUMBER, POSITIVE, Reader, SIZE, TEXT, Type};
use super::value::Value::{self, Flag, Integer, Number};
use crate::axes::{AxisOrder, drift_first, reorder};
use crate::error::{Error, Result};
use crate::problem::{Setting, steps_to_reach};

const ORDER: Type<Order> = ("an even number or \"infinite\"", |value| match value {
    Value::Text(text) => ["inf", "infinite"]
        .contains(&text.as_str())
        .then_some(Order::Infinite),
    Number(f64::INFINITY) => Some(Order::Infinite),
    _ => value.size().map(Order::Finite),
});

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

const DURATION: Type<f64> = ("a number, 0 or more", |value| {
    value.number().filter(|&time| time >= 0.0)
});

pub(crate) struct Built {
    /// Valid, with the drift first.
    pub setup: Setup,
    pub order: AxisOrder,
    pub settings: Vec<Setting>,
}

pub(crate) fn build(entries: &Entries) -> Result<Built> {
    let settings = RefCell::new(Vec::new());
    let reader = |section| Reader {
        section,
        settings: &settings,
    };
    let [grid, time, scheme, background, random] =
        ["grid", "time", "scheme", "background", "random"]
            .map(|name| reader(entries.section(name)));

    let listed = |key| match &grid.section.get(key)?.value {
        Value::List(items) => Some(items.len()),
        _ => None,
    };
    let dims = listed("cell").or(listed("cells")).unwrap_or(1);
    if !(1..=3).contains(&dims) {
        let key = if listed("cell").is_some() {
            "cell"
        } else {
            "cells"
        };
        return Err(grid.fault(key, format!("must have one to three axes, not {dims}")));
    }
    let cell = grid.list("cell", POSITIVE, dims, None)?;
    let mut mesh = Grid::new(&cell, &grid.list("cells", SIZE, dims, None)?);
    let solver = solver(&scheme, dims)?;
    mesh.staggered = grid.one("staggered", FLAG, Some(Flag(!solver.is_spectral())))?;

    if !entries.lists_species {
        return Err(Error::new("is missing")
            .for_key("species")
            .with_help("add a [[species]] table; `species = []`, on top, is a vacuum"));
    }
    let species = entries
        .species()
        .map(|section| species(&reader(section), dims));
    let species = species.collect::<Result<Vec<_>>>()?;
    if !solver.is_leapfrog() {
        mesh.velocity = grid_velocity(&scheme, &species)?;
    }

    let deposits = [Deposit::Esirkepov, Deposit::Villasenor, Deposit::Direct];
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
        gather: gather(&scheme, dims)?,
        deposit: scheme.choice("deposit", &deposits, |d| d.name(), usual)?,
        current_centering: match scheme.has("current_centering") {
            true => Some(scheme.per_axis("current_centering", SIZE, (dims, 2), None)?),
            false => None,
        },
        corrector: corrector(&scheme)?,
        shape: scheme.one("shape", SIZE, Some(Integer(1)))?,
        pusher: scheme.choice("pusher", &pushers, |p| p.name(), &Pusher::Boris)?,
        filter: filter(&reader(entries.section("filter")), dims)?,
        field_filter: filter(&reader(entries.section("field_filter")), dims)?,
        species,
        background: Background {
            e: background.vector("e")?,
            b: background.vector("b")?,
        },
        seed: random.optional("seed", COUNT)?.unwrap_or(0),
    };
    let order = drift_first(&setup.species, &[0, 1, 2][..dims], 0);
    reorder(&mut setup, order);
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

fn solver(scheme: &Reader, dims: usize) -> Result<Solver> {
    let options = [
        Solver::Yee,
        Solver::Ckc { theta: None },
        Solver::FOURTH_ORDER,
        Solver::Pstd,
        Solver::Psatd(Psatd::default()),
    ];
    let mut solver = scheme.choice("solver", &options, Solver::name, &Solver::Yee)?;
    let psatd = [
        "order",
        "current_correction",
        "update_with_rho",
        "galilean",
        "grid_velocity",
        "averaging",
        "comoving",
    ];
    for (keys, owner) in [
        (&["theta"][..], "ckc"),
        (&["k1"], "greenwood"),
        (&psatd, "psatd"),
    ] {
        if solver.name() != owner {
            scheme.refuse_unused(keys, "solver", owner)?;
        }
    }
    match &mut solver {
        Solver::Ckc { theta } if scheme.has("theta") => {
            *theta = Some(scheme.per_axis("theta", NUMBER, (3, 0.0), None)?);
        }
        Solver::Greenwood { k1 } => *k1 = scheme.one("k1", NUMBER, Some(Number(*k1)))?,
        Solver::Psatd(psatd) => {
            let infinite = Some("infinite".into());
            psatd.order = scheme.per_axis("order", ORDER, (dims, Order::Infinite), infinite)?;
            psatd.current_correction = scheme.one("current_correction", FLAG, Some(Flag(false)))?;
            psatd.averaging = scheme.optional("averaging", FLAG)?.unwrap_or(false);
            psatd.comoving = scheme.vector("comoving")?;
            let needs_rho = psatd.averaging || psatd.comoving != [0.0; 3];
            psatd.update_with_rho = scheme.one("update_with_rho", FLAG, Some(Flag(needs_rho)))?;
        }
        _ => {}
    }
    Ok(solver)
}

fn grid_velocity(scheme: &Reader, species: &[Species]) -> Result<[f64; 3]> {
    if scheme.has("grid_velocity") {
        return scheme.vector("grid_velocity");
    }
    let ratio = scheme.one("galilean", NUMBER, Some(Number(0.0)))?;
    Ok(species
        .first()
        .map_or([0.0; 3], |first| first.velocity().map(|v| ratio * v + 0.0)))
}

fn gather(scheme: &Reader, dims: usize) -> Result<Gather> {
    let options = [Gather::Uniform, Gather::Galerkin, Gather::CENTERED];
    let gather = scheme.choice("gather", &options, |g| g.name(), &Gather::Uniform)?;
    if gather != Gather::CENTERED {
        return scheme
            .refuse_unused(&["centering"], "gather", "centered")
            .map(|()| gather);
    }
    let order = scheme.per_axis("centering", SIZE, (dims, 2), Some(Integer(2)))?;
    Ok(Gather::Centered { order })
}

fn corrector(scheme: &Reader) -> Result<Option<Corrector>> {
    let options = [None, Some(Corrector::Galerkin), Some(Corrector::Centered)];
    scheme.choice(
        "corrector",
        &options,
        |corrector| corrector.map_or("none", Corrector::name),
        &None,
    )
}

fn filter(table: &Reader, dims: usize) -> Result<Filter> {
    Ok(Filter {
        passes: table.per_axis("passes", SIZE, (dims, 0), Some(Integer(0)))?,
        compensator: table
            .optional("compensate", COMPENSATOR)?
            .unwrap_or_default(),
        gaussian: table.optional("gaussian", POSITIVE)?,
        cutoff: table.optional("cutoff", POSITIVE)?,
    })
}

fn species(table: &Reader, dims: usize) -> Result<Species> {
    let u = match table.optional("gamma", GAMMA)? {
        Some(gamma) => [super::momentum(gamma), 0.0, 0.0],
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
        spread: table.per_axis("spread", NUMBER, (3, 0.0), Some(Number(1e-6)))?,
        rigid: table.optional("rigid", FLAG)?.unwrap_or(false),
    })
}

fn set_time(setup: &mut Setup, time: &Reader) -> Result<()> {
    setup.dt = if let Some(courant) = time.optional("courant", POSITIVE)? {
        courant * setup.courant_step()
    } else if let Some(ratio) = time.optional("dt_over_dx", POSITIVE)? {
        ratio * setup.grid.cell[0]
    } else {
        let missing = || time.fault("courant", "is missing: give courant, dt or dt_over_dx");
        time.optional("dt", POSITIVE)?.ok_or_else(missing)?
    };
    setup.steps = match time.optional("duration", DURATION)? {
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
    Reader {
        section,
        settings: &RefCell::default(),
    }
    .fault(key, reason)
}
