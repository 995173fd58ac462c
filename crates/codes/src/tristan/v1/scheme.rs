//! The box and the scheme, and what the Makefile chooses.

use ncikit_deck::keyed::{Keys, POSITIVE};
use ncikit_deck::{Axis, Options, Result, Wall};
use ncikit_setup::{Deposit, Filter, Gather, Pusher, Setup, Solver};

use crate::compiled::flow::ZIGZAG;
use crate::tristan::scheme::{AXES, WHOLE, axis};

/// A key that `atoi` reads, which stops at an exponent.
pub(super) fn whole(keys: &Keys, key: &str, default: usize) -> Result<usize> {
    let value = keys.or(key, WHOLE, default)?;
    let written = keys.peek(key).map(|entry| &entry.span);
    if let Some(text) = written
        .filter(|span| !span.is_override())
        .map(|span| span.text())
    {
        let digits = text
            .trim_start_matches('+')
            .split(|c: char| !c.is_ascii_digit())
            .next();
        let read = digits.and_then(|digits| digits.parse().ok()).unwrap_or(0);
        if read != value {
            return Err(keys.fault(
                key,
                format!("Tristan reads this as {read}: write it in plain digits"),
            ));
        }
    }
    Ok(value)
}

pub(super) fn axes(keys: &Keys, options: &Options, cell: f64) -> Result<Vec<Axis>> {
    let depth = whole(keys, "grid.mz0", 1)?;
    let dims = options.whole("dims", 2..=3)?.unwrap_or_else(|| {
        let dims = if depth > 1 { 3 } else { 2 };
        options.assume(
            "dims",
            dims,
            format!("Going by mz0, Tristan is built for {dims}D"),
        );
        dims
    });
    let axis = |index: usize| {
        let name = AXES[index];
        let cells = whole(keys, &format!("grid.m{name}0"), [100, 100, 1][index])?;
        let periodic = whole(keys, &format!("boundaries.periodic{name}"), 1)? == 1;
        Ok(Axis {
            // `surface` in `fieldboundaries.F90`.
            walls: [Wall::Radiating; 2],
            ..axis(keys, index, cell, cells, periodic)?
        })
    };
    (0..dims).map(axis).collect()
}

/// A set-up that has the scheme, and still lacks its grid, step and plasma.
pub(super) fn read(keys: &Keys, options: &Options, dims: usize) -> Result<Setup> {
    let shape = options.whole("shape", 1..=3)?;
    let deposits = [
        ("zigzag", Deposit::Villasenor),
        ("esirkepov", Deposit::Esirkepov),
    ];
    let deposit = match (options.choice("deposit", &deposits)?, shape) {
        (Some(Deposit::Villasenor), Some(2..)) => {
            return Err(options.fault("shape", "must be 1 with the zigzag deposit"));
        }
        (Some(deposit), _) => deposit,
        (None, Some(2..)) => Deposit::Esirkepov,
        (None, _) => {
            options.assume(
                "deposit",
                "zigzag",
                "Tristan is taken to be built without -Ddd1, -Ddd2 or -Ddd3",
            );
            Deposit::Villasenor
        }
    };
    // `mover` averages the fields to the nodes first. `mover_1ord` and its like do so in 3D only.
    let gather = match (deposit, dims) {
        (Deposit::Esirkepov, 2) => Gather::Uniform,
        (Deposit::Esirkepov, _) => {
            keys.ledger().doubt("In 3D the movers of -Ddd1 to -Ddd3 do not average Bx and By along z. They are taken to, as the zigzag's does.");
            Gather::CENTERED
        }
        _ => {
            keys.ledger().note(ZIGZAG);
            Gather::CENTERED
        }
    };
    let pushers = [("boris", Pusher::Boris), ("vay", Pusher::Vay)];
    let passes = whole(keys, "algorithm.ntimes", 4)?;
    Ok(Setup {
        // `advance_b_halfstep_42` and `advance_e_fullstep_42` have the weights 9/8 and −1/24.
        solver: match whole(keys, "algorithm.highorder", 1)? {
            1 => Solver::HighOrder { order: [4; 3] },
            _ => Solver::Yee,
        },
        light_speed: keys.or("algorithm.Corr", POSITIVE, 1.025)?,
        gather,
        deposit,
        shape: shape.unwrap_or(1),
        pusher: options.choice("pusher", &pushers)?.unwrap_or(Pusher::Boris),
        filter: Filter {
            passes: std::array::from_fn(|axis| if axis < dims { passes } else { 0 }),
            ..Filter::default()
        },
        ..Setup::default()
    })
}
