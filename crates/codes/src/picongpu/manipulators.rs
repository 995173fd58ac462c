//! What the manipulators and the filters of the pipeline do to a load.

use ncikit_deck::{Error, Result, clip, joined};
use ncikit_setup::si::{ELECTRON_MASS, ELEMENTARY_CHARGE, SPEED_OF_LIGHT};
use ncikit_setup::{Loading, momentum_at};

use super::cpp::{Found, Term, Text, Token, Type};
use super::pipeline::{Load, Pipeline};

/// mₑc², in keV.
const REST_ENERGY: f64 = ELECTRON_MASS * SPEED_OF_LIGHT * SPEED_OF_LIGHT / ELEMENTARY_CHARGE / 1e3;

/// Not zero where a filter lets particles pass. The inner error says why that is not known.
pub(super) fn passes<'a>(
    pipeline: &Pipeline<'_, 'a>,
    filter: Option<&Text<'a>>,
) -> Result<Result<Term>> {
    let (build, program) = (pipeline.build, &pipeline.build.program);
    let filter = filter.map(|text| program.type_of(text)).transpose()?;
    let Some(filter) = filter.filter(|filter| filter.name != "All") else {
        return Ok(Ok(Term::ONE));
    };
    if filter.name != "RelativeGlobalDomainPosition" {
        return Ok(Err(filter
            .key
            .fault("ncikit cannot tell which particles this filter passes")));
    }
    let given = program.type_of(filter.argument(0)?)?;
    let number = |name| build.number(&program.require(&given, name)?, "a number", |_| true);
    let axis = pipeline.grid.axes.get(number("dimension")? as usize);
    let axis = axis.ok_or_else(|| filter.key.fault("its dimension is not simulated"))?;
    let [low, high] = [number("lowerBound")?, number("upperBound")?].map(|share| match share {
        // A bound at the box's end must not cut off the end itself.
        ..=0.0 => f64::NEG_INFINITY,
        1.0.. => f64::INFINITY,
        _ => share * axis.length(),
    });
    if pipeline.grid.window.is_some() {
        build.doubt(format!(
            "{} is taken to refer to the box at the start, wherever the window is.",
            filter.key.name
        ));
    }
    let (algebra, at) = (&program.algebra, program.algebra.coordinate(axis.direction));
    let is_above = algebra.binary(|at, low| f64::from(at >= low), at, Term::Known(low));
    let is_below = algebra.binary(|at, high| f64::from(at < high), at, Term::Known(high));
    Ok(Ok(algebra.select(is_above, is_below, Term::ZERO)))
}

pub(super) fn manipulate<'a>(
    pipeline: &Pipeline<'_, 'a>,
    functor: &Type<'a>,
    mask: &Result<Term>,
    load: &mut Load,
) -> Result<()> {
    let (build, program) = (pipeline.build, &pipeline.build.program);
    let (algebra, species) = (&program.algebra, &pipeline.all[load.species]);
    let given = || program.type_of(functor.argument(0)?);
    let (inside, unknown) = (*mask.as_ref().unwrap_or(&Term::ONE), mask.clone().err());
    let theta = |kev| algebra.scaled(kev, 1.0 / (species.mass * REST_ENERGY));
    let (u, heat) = match functor.name {
        "Drift" => {
            let gamma = program.require(&given()?, "gamma")?;
            let momentum = momentum_at(build.number(&gamma, "at least 1", |gamma| gamma >= 1.0)?);
            let direction = match program.member(&given()?, "direction")? {
                Some(up_to_0_7) => up_to_0_7,
                None => program.require(&given()?, "driftDirection")?,
            };
            load.drift_key = gamma.key();
            load.unknown_drift = unknown.or(load.unknown_drift.take());
            (
                unit(pipeline, &direction)?.map(|part| part * momentum),
                Term::ZERO,
            )
        }
        "Temperature" | "MaxwellJuettner" => {
            let found = program.require(&given()?, "temperature")?;
            let kev = build.number(&found, "a number, not negative", |kev| kev >= 0.0)?;
            load.heat_key = found.key();
            load.unknown_heat = unknown.or(load.unknown_heat.take());
            ([0.0; 3], theta(Term::Known(kev)))
        }
        "FreeTemperature" | "FreeMaxwellJuettner" => {
            let kev = pipeline.of_position(&given()?);
            load.heat_key = functor.key.clone();
            load.unknown_heat = (kev.clone().err().or(unknown)).or(load.unknown_heat.take());
            ([0.0; 3], theta(kev.unwrap_or(Term::ZERO)))
        }
        _ => return other(pipeline, functor, mask, load),
    };
    let operation = functor.arguments.get(1).map(|text| program.type_of(text));
    let assigns = match operation.transpose()?.map(|operation| operation.name) {
        None | Some("Add") => false,
        Some("Assign") => true,
        Some(_) => {
            load.unknown_drift = Some(functor.key.fault("neither adds nor assigns the momentum"));
            return Ok(());
        }
    };
    if assigns && mask.as_ref().is_ok_and(|mask| *mask == Term::ONE) {
        load.unknown_drift = None;
        load.unknown_heat.take_if(|_| functor.name == "Drift");
    }
    if functor.name != "Drift" {
        load.is_juttner =
            functor.name.ends_with("Juettner") && (assigns || load.theta == Term::ZERO);
    } else if assigns && inside == Term::ONE {
        load.is_juttner = false;
    }
    let changed = |old: Term, new: Term| {
        let new = if assigns { new } else { algebra.sum(old, new) };
        algebra.select(inside, new, old)
    };
    load.u = [0, 1, 2].map(|axis| changed(load.u[axis], Term::Known(u[axis])));
    load.theta = changed(load.theta, heat);
    Ok(())
}

fn unit<'a>(pipeline: &Pipeline<'_, 'a>, direction: &Found<'a>) -> Result<[f64; 3]> {
    let value = pipeline.build.program.constant(direction)?;
    let parts: Option<Vec<f64>> = value.items().iter().map(|part| part.known()).collect();
    let length = |parts: &[f64; 3]| parts.iter().copied().fold(0.0, f64::hypot);
    let parts = parts.and_then(|parts| <[f64; 3]>::try_from(parts).ok());
    let parts = parts.filter(|parts| length(parts).is_normal());
    let parts = parts.ok_or_else(|| direction.key().fault("must be three numbers, not all 0"))?;
    (pipeline.build).list(&direction.key(), joined(parts, " "));
    Ok(parts.map(|part| part / length(&parts)))
}

/// A manipulator that sets no drift or temperature of its own.
fn other<'a>(
    pipeline: &Pipeline<'_, 'a>,
    functor: &Type<'a>,
    mask: &Result<Term>,
    load: &mut Load,
) -> Result<()> {
    let (build, program) = (pipeline.build, &pipeline.build.program);
    let name = clip(&functor.key.name, 60);
    let hidden = |what: &str| -> Error {
        functor.key.fault(format!(
            "sets the {what} in C++ that ncikit does not follow"
        ))
    };
    match functor.name {
        "None" | "Copy" | "Derive" | "CopyAttribute" => {}
        "RandomPosition" => load.loading = Loading::Random,
        "SparserMacroParticlesPerSuperCell" => {
            build.unmodelled(&functor.key, "particles in one cell of each supercell");
        }
        "ChargeState" => {
            load.charge = program.number(functor.argument(0)?)?;
            if !mask.as_ref().is_ok_and(|mask| *mask == Term::ONE) {
                build.doubt(format!(
                    "The charge that {name} sets is taken for all particles, whatever its filter."
                ));
            }
        }
        _ => {
            let own = functor
                .arguments
                .first()
                .filter(|_| functor.name.starts_with("Free"));
            let own = own.map(|text| program.type_of(text)).transpose()?;
            let body = program.member(own.as_ref().unwrap_or(functor), "operator()")?;
            let body = body.map(|found| found.text.tokens);
            if body.is_none_or(|body| may_set(body, "momentum_")) {
                load.unknown_drift = Some(hidden("momentum"));
                load.unknown_heat = load.unknown_drift.clone();
            }
            if body.is_some_and(|body| may_set(body, "weighting_")) {
                load.unknown_density = Some(hidden("weighting"));
            }
            if body.is_some_and(|body| may_set(body, "boundElectrons_")) {
                build.note(format!(
                    "The charge that {name} sets is not read. The ions are taken as bare."
                ));
            }
        }
    }
    Ok(())
}

/// Whether a statement assigns to an attribute, or takes a reference to it.
fn may_set(body: &[Token], attribute: &str) -> bool {
    let sets = |statement: &[Token]| {
        let Some(at) = statement.iter().position(|token| token.text == attribute) else {
            return false;
        };
        let has = |tokens: &[Token], words: &[&str]| tokens.iter().any(|t| words.contains(&t.text));
        has(&statement[at..], &["=", "+=", "-=", "*=", "/="])
            || has(&statement[..at], &["&"]) && !has(&statement[..at], &["const"])
    };
    body.split(|token| token.text == ";").any(sets)
}
