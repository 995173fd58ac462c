//! `--bunch`: a bunch that the run will trap, and the deck does not list.

use std::f64::consts::TAU;

use ncikit_setup::{Body, mobile, momentum_at, si};

use crate::bunch::SLOWEST;
use crate::{Bunch, Options, Problem, Result, Role, Units, significant};

const OPTION: &str = "bunch";
/// The first four must be given.
const NAMES: [&str; 7] = [
    "gamma",
    "length",
    "width",
    "charge",
    "particles",
    "emittance",
    "spread",
];
/// Fewer macro-particles than this are no bunch.
const FEWEST: f64 = 10.0;
const EXAMPLE: &str = "an example is --bunch gamma=200,length=1e-6,width=5e-7,charge=3e-11";

/// In the order of [`NAMES`].
fn values(options: &Options, text: &str) -> Result<[Option<f64>; 7]> {
    let fault = |message: String| options.fault(OPTION, message);
    let mut values = [None; 7];
    for pair in text.split(',') {
        let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
        let name = name.trim();
        let Some(index) = NAMES.iter().position(|known| *known == name) else {
            let error = fault(format!("takes NAME=VALUE for {}", NAMES.join(", ")));
            return Err(error.with_help(EXAMPLE));
        };
        let (range, expected) = match name {
            "gamma" => (1.2..=1e12, "from 1.2 to 1e12"),
            "particles" => (1.0..=1e30, "from 1 to 1e30"),
            "emittance" | "spread" => (0.0..=1e6, "from 0 to 1e6"),
            _ => (1e-30..=1e30, "from 1e-30 to 1e30"),
        };
        let value = value
            .trim()
            .parse::<f64>()
            .ok()
            .map(|value| if name == "charge" { value.abs() } else { value });
        let value = value.filter(|value| range.contains(value));
        if values[index].is_some() {
            return Err(fault(format!("has {name} twice")));
        }
        values[index] =
            Some(value.ok_or_else(|| fault(format!("needs a number {expected} for {name}")))?);
    }
    Ok(values)
}

/// Adds the electrons that the option describes in the lab, and in the deck's units.
pub(crate) fn apply(options: &Options, problem: &mut Problem) -> Result<()> {
    let Some(text) = options.text(OPTION) else {
        return Ok(());
    };
    let given = values(options, text)?;
    let [
        Some(gamma),
        Some(length),
        Some(width),
        Some(charge),
        particles,
        emittance,
        spread,
    ] = given
    else {
        let missing = NAMES.iter().zip(given).find(|(_, value)| value.is_none());
        let message = format!("needs {}", missing.map_or("", |(name, _)| name));
        return Err(options.fault(OPTION, message).with_help(EXAMPLE));
    };
    let (setup, units) = (problem.setup(), problem.units);
    let (dims, ahead) = (
        setup.spanned_dims(),
        problem
            .window
            .map_or(1.0, |window| window.velocity.signum()),
    );
    let per_electron = if units == Units::Normalized {
        1.0
    } else {
        si::ELEMENTARY_CHARGE
    };
    let mut body = Body {
        u: [ahead * momentum_at(gamma), 0.0, 0.0],
        spread: [gamma * spread.unwrap_or(0.0), 0.0, 0.0],
        sizes: [length, width, width],
        // A plane has the slice through its middle.
        number: charge / per_electron / (TAU.sqrt() * width).powi(3 - dims as i32),
        ..Body::ELECTRON
    };
    problem.boost.carry(&mut body, 0);
    if (body.u[0] / body.gamma()).abs() < SLOWEST {
        let error = options.fault(
            OPTION,
            "has a gamma so near the boost's that it is too slow to radiate",
        );
        return Err(error.with_help("give the gamma that it reaches later in the run"));
    }
    body.rescale(units.length(), units.density(), dims);
    let is_too_large = |(axis, size): (&crate::Axis, f64)| size * units.length() > axis.length();
    if problem.axes.iter().zip(body.sizes).any(is_too_large) {
        let error = options.fault(OPTION, "is larger than the box");
        return Err(error.with_help(format!(
            "its sizes are rms, and in the deck's units, which are {}",
            units.name()
        )));
    }
    // Trapped electrons keep the weight that the plasma gave them.
    let lightest = mobile(&setup.species).min_by(|a, b| a.mass.total_cmp(&b.mass));
    let weight = lightest.map(|one| {
        let round = if setup.grid.geometry.is_cylindrical() {
            TAU * body.sizes[1]
        } else {
            1.0
        };
        one.density * round * setup.grid.cell.iter().product::<f64>()
            / one.per_cell.iter().product::<usize>() as f64
    });
    let own = weight.map(|weight| body.number / weight);
    if let (None, Some(own @ ..FEWEST)) = (particles, own) {
        let message = format!(
            "needs particles, since the plasma's weight gives it only {}",
            significant(own, 2)
        );
        return Err(options.fault(OPTION, message));
    }
    body.particles = particles
        .or(own)
        .ok_or_else(|| options.fault(OPTION, "needs particles, since the deck has no plasma"))?;
    let mut bunch = Bunch {
        role: Role::Trapped,
        ..Bunch::new(format!("from --{OPTION}"), body)
    };
    let focused = problem.in_wake(&bunch, 0.0);
    let matched = focused.sizes[1] * (focused.focusing[1] * focused.gamma()).sqrt();
    bunch.body.spread[1..].fill(emittance.map_or(matched, |emittance| emittance / width));
    problem.bunches.push(bunch);
    // It stands in for those that could not be read.
    problem.unread_bunches.clear();
    problem.slow_bunches.clear();
    Ok(())
}
