//! The box, the scheme and the species, and what `configure.py` chooses at compile time.

use ncikit_deck::keyed::{Keys, Kind, NOT_NEGATIVE, NUMBER, POSITIVE};
use ncikit_deck::{Axis, MAX_SPECIES, Options, Result, Wall};
use ncikit_setup::{Deposit, Filter, Gather, Pusher, Setup, Solver, Stencil};

use crate::compiled::cures::BLINNE;
use crate::compiled::flow::{Particle, ZIGZAG};

/// Tristan reads an integer as a real, and drops its fraction.
pub(super) const WHOLE: Kind<usize> = ("a number from 0 to 2147483647", |value| {
    let number = value.number()?;
    (0.0..=f64::from(i32::MAX))
        .contains(&number)
        .then_some(number as usize)
});

const SWITCH: Kind<usize> = ("0 or 1", |value| WHOLE.1(value).filter(|&n| n <= 1));

pub(super) fn axes(keys: &Keys, options: &Options, cell: f64) -> Result<Vec<Axis>> {
    let dims = match options.whole("dims", 1..=3)? {
        Some(dims) => dims,
        None => {
            let is_long = |key| Ok(keys.get(key, WHOLE)? > Some(1));
            let is_long: [Result<bool>; 2] = ["grid.my0", "grid.mz0"].map(is_long);
            let [y, z] = is_long;
            let dims = match (y?, z?) {
                (_, true) => 3,
                (true, false) => 2,
                (false, false) => 1,
            };
            options.assume(
                "dims",
                dims,
                format!("Going by my0 and mz0, Tristan is built for {dims}D"),
            );
            dims
        }
    };
    let axis = |index: usize| {
        let name = AXES[index];
        let key = format!("grid.m{name}0");
        let cells = keys.require(&key, WHOLE)?;
        let ranks = format!("node_configuration.size{name}");
        if keys
            .get(&ranks, WHOLE)?
            .is_some_and(|ranks| !cells.is_multiple_of(ranks))
        {
            keys.refuse(&key, format!("must be a multiple of {ranks}"));
        }
        let periodic = keys.or(&format!("grid.boundary_{name}"), WHOLE, 1)? == 1;
        axis(keys, index, cell, cells, periodic)
    };
    (0..dims).map(axis).collect()
}

pub(super) const AXES: [&str; 3] = ["x", "y", "z"];

pub(super) fn axis(
    keys: &Keys,
    index: usize,
    cell: f64,
    cells: usize,
    periodic: bool,
) -> Result<Axis> {
    let name = AXES[index];
    if cells == 0 {
        return Err(keys.fault(&format!("grid.m{name}0"), "must be at least 1"));
    }
    Ok(Axis {
        name,
        deck_index: index,
        direction: index,
        low: 0.0,
        cell,
        cells,
        periodic,
        boundaries: [if periodic { "periodic" } else { "outflow" }; 2],
        walls: [Wall::Absorbing; 2],
        reflecting: [false; 2],
    })
}

/// A set-up that has the scheme, and still lacks its grid, step and plasma.
pub(super) fn read(keys: &Keys, options: &Options, dims: usize) -> Result<Setup> {
    options.whole("shape", 1..=1)?;
    options.choice("deposit", &[("zigzag", ())])?;
    keys.ledger().note(ZIGZAG);
    let pushers = [("boris", Pusher::Boris), ("vay", Pusher::Vay)];
    let passes = keys.or("algorithm.nfilter", WHOLE, 16)?;
    Ok(Setup {
        solver: solver(options, dims)?,
        light_speed: keys.or("algorithm.corr", POSITIVE, 1.025)?,
        // `interp_efield.F08` averages the fields to the nodes first.
        gather: Gather::CENTERED,
        deposit: Deposit::Villasenor,
        shape: 1,
        pusher: options.choice("pusher", &pushers)?.unwrap_or(Pusher::Boris),
        filter: Filter {
            passes: std::array::from_fn(|axis| if axis < dims { passes } else { 0 }),
            ..Filter::default()
        },
        ..Setup::default()
    })
}

fn solver(options: &Options, dims: usize) -> Result<Solver> {
    match (
        options.choice("solver", &[("yee", false), ("blinne", true)])?,
        dims,
    ) {
        (Some(true), 2) => {
            let beta = [[0.0, BLINNE, 0.0], [BLINNE, 0.0, 0.0], [0.0; 3]];
            let stencil = Stencil::extended([BLINNE, BLINNE, 0.0], beta, [0.0; 3]);
            return Ok(Solver::Custom(Box::new(stencil)));
        }
        (Some(true), _) => {
            return Err(options.fault("solver", "Tristan has Blinne's stencil in 2D only"));
        }
        (None, 2) => options.assume(
            "solver",
            "yee",
            "Tristan is taken to be built without -blinne",
        ),
        _ => {}
    }
    Ok(Solver::Yee)
}

pub(super) fn particles(keys: &Keys) -> Result<Vec<Particle>> {
    let mut is_coupled = true;
    for key in ["algorithm.fieldsolver", "algorithm.currdeposit"] {
        if keys.or(key, SWITCH, 1)? == 0 {
            keys.ledger().note(format!(
                "{key} is 0, so the particles do not act on the fields."
            ));
            is_coupled = false;
        }
    }
    let count = keys.or("particles.nspec", WHOLE, 2)?;
    if count > MAX_SPECIES {
        return Err(keys.fault(
            "particles.nspec",
            format!("the limit is {MAX_SPECIES} species"),
        ));
    }
    let particle = |number: usize| {
        let key = |name: &str| format!("particles.{name}{number}");
        let is_on = |name| Ok::<_, ncikit_deck::Error>(keys.get(&key(name), SWITCH)? != Some(0));
        let mass = keys.require(&key("m"), NOT_NEGATIVE)?;
        let charge = keys.require(&key("ch"), NUMBER)?;
        keys.get(&key("maxptl"), NOT_NEGATIVE)?;
        if mass == 0.0 && charge != 0.0 {
            return Err(keys.fault(&key("m"), "must be positive for a charged species"));
        }
        for process in ["cool", "compton", "annihilation", "gca", "dwn"] {
            let given = keys
                .peek(&key(process))
                .and_then(|entry| entry.value.number());
            if charge != 0.0 && given == Some(1.0) {
                keys.ledger().note(
                    "Radiation, QED, the guiding-centre pusher and downsampling are left out.",
                );
            }
        }
        Ok(Particle {
            name: format!("species {number}"),
            charge,
            mass,
            responds: is_on("move")? & is_on("deposit")? & is_coupled,
        })
    };
    (1..=count).map(particle).collect()
}
