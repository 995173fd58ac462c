//! The field solver, the filter, and how the particles meet the grid.

use std::array::from_fn;

use ncikit_deck::{Error, Key, Result};
use ncikit_setup::si::SPEED_OF_LIGHT;
use ncikit_setup::{
    Deposit, Extended, Filter, Gather, Pusher, Setup, Solver, Stencil, centering_weights,
};

use super::build::Build;
use super::cpp::{Text, Type};
use super::grid::{Grid, STEP_KEY};
use super::job::{FILTER, Job};
use super::species::Species;

/// By their order. Up to release 0.5, the last was called `P4S`, and `PCS` was cubic.
pub(super) const SHAPES: [&str; 5] = ["NGP", "CIC", "TSC", "PQS", "PCS"];

/// `None` if the fields are not updated.
pub(super) fn solver(build: &Build, grid: &Grid) -> Result<Option<Solver>> {
    let chosen = build.alias("fields::Solver")?;
    let dims = grid.axes.len();
    let whole = |text: &Text, range: std::ops::RangeInclusive<usize>| {
        let number = build.program.number(text)?;
        let (first, last) = (*range.start(), *range.end());
        let fault = || {
            chosen
                .key
                .fault(format!("takes a number from {first} to {last}"))
        };
        range
            .into_iter()
            .find(|&n| n as f64 == number)
            .ok_or_else(fault)
    };
    let inverse = grid.cell[..dims].iter().map(|cell| cell.recip());
    let yee = inverse.fold(0.0, f64::hypot).recip();
    // Each has the limit on c·Δt that its `CFLChecker` asserts.
    let (solver, limit) = match chosen.name {
        "Yee" | "YeePML" => (Solver::Yee, yee),
        "Lehe" | "LehePML" => {
            let axis =
                (chosen.arguments.first()).map_or(Ok(1), |text| whole(text, 0..=dims - 1))?;
            (Solver::Extended(Extended::Lehe { axis }), grid.cell[axis])
        }
        "CKC" => (
            cowan(grid),
            grid.cell.into_iter().fold(f64::INFINITY, f64::min),
        ),
        "ArbitraryOrderFDTD" | "ArbitraryOrderFDTDPML" => {
            let order = 2 * whole(chosen.argument(0)?, 1..=64)?;
            let weights = centering_weights(order).into_iter().zip((1..).step_by(2));
            let sum: f64 = weights
                .map(|(weight, span)| weight.abs() / f64::from(span))
                .sum();
            (Solver::HighOrder { order: [order; 3] }, yee / sum)
        }
        "None" => {
            if SPEED_OF_LIGHT * grid.dt > yee {
                build.unmodelled(
                    &chosen.key,
                    "a run without a field solver, in which nothing can grow",
                );
            }
            return Ok(None);
        }
        other => {
            let scheme = match other {
                "Substepping" => {
                    "a solver that takes several steps in each of the particles'".into()
                }
                _ => format!("the solver {other}"),
            };
            build.unmodelled(&chosen.key, scheme);
            return Ok(Some(Solver::Yee));
        }
    };
    if SPEED_OF_LIGHT * grid.dt > limit {
        let message = format!(
            "must be at most {:.5e} s for this solver",
            limit / SPEED_OF_LIGHT
        );
        build.refuse(&build.require(STEP_KEY)?.key(), message);
    }
    Ok(Some(solver))
}

/// `CKC/Derivative.hpp` has Cowan's weights of a 3D cell, with the depth in them even in 2D.
fn cowan(grid: &Grid) -> Solver {
    if grid.axes.len() == 3 {
        return Solver::Ckc { theta: None };
    }
    let least = grid.cell.into_iter().fold(f64::INFINITY, f64::min);
    let [x, y, z] = grid.cell.map(|cell| (least / cell).powi(2));
    let pairs = x * y + y * z + z * x;
    // The rows along z are one row, so each corner's weight adds to an edge's.
    let edge = |across: f64| {
        across * (1.0 - x * y * z / pairs) / 8.0
            + across * z * (1.0 - 2.0 * across * z / pairs) / 8.0
    };
    let beta = [[0.0, edge(y), 0.0], [edge(x), 0.0, 0.0], [0.0; 3]];
    Solver::Custom(Box::new(Stencil::extended([0.0; 3], beta, [0.0; 3])))
}

/// A set-up that has the scheme, and still lacks its grid, step and plasma.
pub(super) fn setup<'a>(
    build: &Build<'a>,
    job: &Job,
    grid: &Grid,
    solver: Option<Solver>,
    coupled: &[&Species<'a>],
) -> Result<Setup> {
    let passes = match job.value::<String>(build, FILTER, "a word")?.as_deref() {
        None | Some("none") => 0,
        Some("binomial") => 1,
        other => {
            let error = Error::unknown_choice(&["none", "binomial"], other);
            return Err(error.for_key(FILTER).at(job.key(FILTER).span));
        }
    };
    build.list(&Key::new(FILTER, None), "none");
    let couplings = coupled.iter().map(|species| coupling(build, species));
    let couplings = couplings.collect::<Result<Vec<_>>>()?;
    let roughest = couplings.iter().min_by_key(|coupling| coupling.0);
    let &(shape, deposit, pusher) = roughest.unwrap_or(&(2, Deposit::Esirkepov, Pusher::Boris));
    if couplings
        .iter()
        .any(|other| (other.0, other.1) != (shape, deposit))
    {
        build.doubt(format!(
            "The species have different shapes or deposits. All are taken to have those of the roughest, {}.",
            SHAPES[shape]
        ));
    }
    let setup = Setup {
        solver: solver.unwrap_or(Solver::Yee),
        gather: Gather::Uniform,
        deposit,
        shape,
        pusher,
        filter: Filter {
            passes: from_fn(|axis| if axis < grid.axes.len() { passes } else { 0 }),
            ..Filter::default()
        },
        background: super::surroundings::background(build)?,
        ..Setup::default()
    };
    let pushers: Vec<_> = couplings.iter().map(|coupling| coupling.2).collect();
    build.ledger.borrow_mut().doubt_pushers(&setup, &pushers);
    Ok(setup)
}

/// The order of a species' shape, its deposit and its pusher.
fn coupling<'a>(build: &Build<'a>, species: &Species<'a>) -> Result<(usize, Deposit, Pusher)> {
    let [gather, current, pusher] = ["interpolation", "current", "particlePusher"].map(|flag| {
        let missing = || species.key.fault(format!("needs the flag `{flag}`"));
        species.choice(build, flag)?.ok_or_else(missing)
    });
    let current = current?;
    let shape = order(build, &current)?;
    let deposit = match current.name {
        "Esirkepov" | "EsirkepovNative" => Deposit::Esirkepov,
        "VillaBune" => Deposit::Villasenor,
        "EmZ" | "EZ" => {
            build.note("The EZ deposit is modelled as Villasenor and Buneman's, which also splits the path.");
            Deposit::Villasenor
        }
        other => {
            build.unmodelled(&current.key, format!("the deposit {other}"));
            Deposit::Esirkepov
        }
    };
    if species.is_rigid {
        return Ok((shape, deposit, Pusher::Boris));
    }
    let gather = gather?;
    if !gather.name.starts_with("FieldToParticleInterpolation") {
        build.unmodelled(&gather.key, format!("the gather {}", gather.name));
    } else if order(build, &gather)? != shape {
        build.unmodelled(
            &gather.key,
            "a gather with another shape than the deposit's",
        );
    }
    Ok((shape, deposit, pusher_of(build, pusher?)?))
}

/// Of the shape that a gather or a deposit takes as its first argument.
fn order<'a>(build: &Build<'a>, user: &Type<'a>) -> Result<usize> {
    let shape = match user.arguments.first() {
        None if user.name == "VillaBune" => return Ok(1),
        _ => build.chosen(build.program.type_of(user.argument(0)?)?),
    };
    match SHAPES.iter().position(|name| *name == shape.name) {
        Some(order @ 1..) => return Ok(order),
        None if shape.name == "P4S" => return Ok(4),
        _ => build.unmodelled(&shape.key, format!("the shape {}", shape.name)),
    }
    Ok(1)
}

fn pusher_of<'a>(build: &Build<'a>, mut pusher: Type<'a>) -> Result<Pusher> {
    if pusher.name == "Composite" {
        pusher = build.program.type_of(pusher.argument(1)?)?;
        build.doubt(format!(
            "Of a composite pusher, the second, {}, is taken for the whole run.",
            pusher.name
        ));
    }
    match pusher.name {
        "Boris" => {}
        "Vay" => return Ok(Pusher::Vay),
        "HigueraCary" => return Ok(Pusher::HigueraCary),
        "ReducedLandauLifshitz" => {
            build.note("Radiation reaction is left out, and the pusher is taken as Boris's.")
        }
        other => build.unmodelled(&pusher.key, format!("the pusher {other}")),
    }
    Ok(Pusher::Boris)
}
