//! The applied fields, the laser, and the physics that is left out.

use ncikit_deck::{Key, Result, joined};
use ncikit_setup::Background;
use ncikit_setup::si::{ELECTRON_MASS, ELEMENTARY_CHARGE, SPEED_OF_LIGHT};

use super::build::Build;
use super::cpp::{Type, Value};

/// A class of `fieldBackground.param`, if its switch is on.
fn switched_on<'a>(build: &Build<'a>, name: &str, switch: &str) -> Result<Option<Type<'a>>> {
    let Some(found) = build.program.global(name) else {
        return Ok(None);
    };
    let class = build.program.declared_type(&found)?;
    let is_on = build.quiet(&build.program.require(&class, switch)?)? != 0.0;
    Ok(is_on.then_some(class))
}

/// A field's value in SI, if it is the same in each cell and step.
fn uniform<'a>(build: &Build<'a>, class: &Type<'a>) -> Option<[f64; 3]> {
    let program = &build.program;
    let varying = Value::Real(program.algebra.coordinate(0));
    let arguments = [Value::List(vec![varying.clone(); 3]), varying];
    let function = program.member(class, "operator()").ok()??;
    // It gives the field in PIConGPU's units, by dividing by this.
    let in_units = |unit: f64| {
        let units = [("m_unitField", Value::List(vec![Value::real(unit); 3]))];
        let value = program.call(&function, &arguments, &units).ok()?;
        let parts: Option<Vec<f64>> = value.items().iter().map(Value::known).collect();
        <[f64; 3]>::try_from(parts?).ok()
    };
    in_units(1.0).filter(|&field| in_units(2.0) == Some(field.map(|part| part / 2.0)))
}

/// As eE/mc² and eB/mc, in m⁻¹.
pub(super) fn background(build: &Build) -> Result<Background> {
    let mut background = Background::default();
    let unit = ELECTRON_MASS * SPEED_OF_LIGHT / ELEMENTARY_CHARGE;
    for (name, field, unit) in [
        ("FieldBackgroundE", &mut background.e, unit * SPEED_OF_LIGHT),
        ("FieldBackgroundB", &mut background.b, unit),
    ] {
        let Some(class) = switched_on(build, name, "InfluenceParticlePusher")? else {
            continue;
        };
        match uniform(build, &class) {
            Some(value) => {
                let key = build.program.require(&class, "operator()")?.key();
                build.list(&Key::new(name, key.span), joined(value, " "));
                *field = value.map(|part| part / unit);
            }
            None => build.ledger.borrow_mut().doubt_field(name),
        }
    }
    Ok(background)
}

/// The shortest of the incident fields', in m.
pub(super) fn wavelength(build: &Build) -> Result<Option<f64>> {
    let (program, mut shortest) = (&build.program, None::<f64>);
    for face in [
        "XMin",
        "XMax",
        "YMin",
        "YMax",
        "ZMin",
        "ZMax",
        "laserProfiles::Selected",
    ] {
        for profile in build.list_of(face)?.iter().filter(|one| one.name != "None") {
            let length = (profile.argument(0).and_then(|text| program.type_of(text)))
                .and_then(|given| program.require(&given, "WAVE_LENGTH_SI"))
                .and_then(|found| build.positive(&found));
            match length {
                Ok(length) => shortest = Some(shortest.map_or(length, |other| other.min(length))),
                Err(_) => build.note(format!(
                    "The wavelength of the field on {face} is not known, so no advice spares it."
                )),
            }
        }
    }
    Ok(shortest)
}

pub(super) fn note_omissions(build: &Build) -> Result<()> {
    if !build.list_of("CollisionPipeline")?.is_empty() {
        build.note("Collisions are left out.");
    }
    if !build.list_of("IterationStartPipeline")?.is_empty() {
        build.doubt("What IterationStartPipeline does in each step is left out.");
    }
    if switched_on(build, "FieldBackgroundJ", "activated")?.is_some() {
        build.note("The current of FieldBackgroundJ, and the field that it drives, are left out.");
    }
    Ok(())
}
