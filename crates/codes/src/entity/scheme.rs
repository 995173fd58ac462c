//! The solver, the filter and the species (`algorithms.cpp`, `particles.cpp`), and what is chosen
//! at compile time (`cmake/config.cmake`).

use ncikit_deck::keyed::{COUNT, FLAG, Keys, Kind, NOT_NEGATIVE, NUMBER, POSITIVE, WORD};
use ncikit_deck::{MAX_SPECIES, Options, Result};
use ncikit_setup::{Deposit, Filter, Gather, Pusher, Setup, Solver, Stencil};

use crate::compiled::flow::{Particle, ZIGZAG};

const AXES: [&str; 3] = ["x", "y", "z"];
const LABEL: Kind<String> = ("a string", |value| Some(value.text()?.to_owned()));

/// A set-up that has the scheme, and still lacks its grid, step, pusher and plasma.
pub(super) fn read(keys: &Keys, options: &Options, dims: usize) -> Result<Setup> {
    let (deposit, shape) = build(keys, options)?;
    let passes = keys.or("algorithms.current_filters", COUNT, 0)?;
    Ok(Setup {
        solver: solver(keys, dims)?,
        light_speed: keys.or("algorithms.timestep.correction", POSITIVE, 1.0)?,
        gather: Gather::Uniform,
        deposit,
        shape,
        filter: Filter {
            passes: std::array::from_fn(|axis| if axis < dims { passes } else { 0 }),
            ..Filter::default()
        },
        ..Setup::default()
    })
}

/// The deposit and the shape. Only Esirkepov's deposit takes a `shape_order`.
fn build(keys: &Keys, options: &Options) -> Result<(Deposit, usize)> {
    let shape = options.whole("shape", 1..=11)?;
    let is_zigzag = options.choice("deposit", &[("zigzag", true), ("esirkepov", false)])?;
    let is_zigzag = match (is_zigzag, shape) {
        (Some(true), Some(2..)) => {
            let message =
                "must be 1 with the zigzag deposit; higher orders need --deposit esirkepov";
            return Err(options.fault("shape", message));
        }
        (Some(is_zigzag), _) => is_zigzag,
        (None, Some(2..)) => {
            let why = "A shape above linear means that Entity is built with Esirkepov's deposit";
            options.assume("deposit", "esirkepov", why);
            false
        }
        (None, _) => {
            options.assume(
                "deposit",
                "zigzag",
                "Entity is taken to be built with its default deposit",
            );
            true
        }
    };
    if shape.is_none() {
        options.assume(
            "shape",
            1,
            "Entity is taken to be built with its default shape, linear",
        );
    }
    if shape > Some(4) {
        return Err(options.fault("shape", "ncikit models shapes of order 1 to 4"));
    }
    if is_zigzag {
        keys.ledger().note(ZIGZAG);
    }
    let deposit = if is_zigzag {
        Deposit::Villasenor
    } else {
        Deposit::Esirkepov
    };
    Ok((deposit, shape.unwrap_or(1)))
}

/// `src/kernels/faraday_mink.hpp` uses the coefficients of the simulated axes only.
fn solver(keys: &Keys, dims: usize) -> Result<Solver> {
    let read = |name: String| keys.get(&format!("algorithms.fieldsolver.{name}"), NUMBER);
    let (mut delta, mut beta) = ([0.0; 3], [[0.0; 3]; 3]);
    for i in 0..dims {
        delta[i] = read(format!("delta_{}", AXES[i]))?.unwrap_or(0.0);
        for j in (0..dims).filter(|&j| j != i) {
            beta[i][j] = read(format!("beta_{}{}", AXES[i], AXES[j]))?.unwrap_or(0.0);
        }
    }
    let stencil = Stencil::extended(delta, beta, [0.0; 3]);
    Ok(if stencil == Stencil::default() {
        Solver::Yee
    } else {
        Solver::Custom(Box::new(stencil))
    })
}

/// The species, and the pushers of those that are pushed.
pub(super) fn particles(keys: &Keys) -> Result<(Vec<Particle>, Vec<Pusher>)> {
    let mut is_coupled = true;
    for key in ["algorithms.deposit.enable", "algorithms.fieldsolver.enable"] {
        if !keys.or(key, FLAG, true)? {
            keys.ledger().note(format!(
                "{key} is off, so the particles do not act on the fields."
            ));
            is_coupled = false;
        }
    }
    let (mut particles, mut pushers) = (Vec::new(), Vec::new());
    for index in 0.. {
        let key = |name: &str| format!("particles.species.{index}.{name}");
        if !["mass", "charge", "label", "maxnpart"]
            .iter()
            .any(|name| keys.has(&key(name)))
        {
            break;
        }
        if index == MAX_SPECIES {
            return Err(keys.fault(&key("mass"), format!("the limit is {MAX_SPECIES} species")));
        }
        let name = keys.get(&key("label"), LABEL)?;
        let mass = keys.require(&key("mass"), NOT_NEGATIVE)?;
        let charge = keys.require(&key("charge"), NUMBER)?;
        keys.get(&key("maxnpart"), NOT_NEGATIVE)?;
        if mass == 0.0 && charge != 0.0 {
            return Err(keys.fault(&key("mass"), "must be positive for a charged species"));
        }
        let pusher = pusher(keys, &key("pusher"))?.filter(|_| charge != 0.0);
        pushers.extend(pusher);
        for key in ["radiative_drag", "emission"].map(key) {
            if keys
                .get(&key, WORD)?
                .is_some_and(|kind| !["none", "default"].contains(&&*kind))
            {
                keys.ledger()
                    .note("Radiative drag and emission are left out.");
            }
        }
        particles.push(Particle {
            name: name.unwrap_or_else(|| format!("s{}", index + 1)),
            charge,
            mass,
            responds: is_coupled && pusher.is_some(),
        });
    }
    Ok((particles, pushers))
}

/// `None` for a species that is neither pushed nor deposited.
fn pusher(keys: &Keys, key: &str) -> Result<Option<Pusher>> {
    let words = keys.get(key, WORD)?.unwrap_or_else(|| "boris".into());
    if words == "none" {
        return Ok(None);
    }
    let mut pusher = Pusher::Boris;
    for word in words.split(',') {
        match word {
            "boris" | "photon" => {}
            "vay" => pusher = Pusher::Vay,
            "gca" => keys.ledger().doubt(
                "The guiding-centre pusher is left out: the answer is for where the particles' orbits are resolved.",
            ),
            _ => return Err(keys.fault(key, "must be Boris, Vay, Photon or None, or a list such as Boris,GCA")),
        }
    }
    Ok(Some(pusher))
}
