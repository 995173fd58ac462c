//! `--loading`, `--floats`, `--temperature`, `--sigma` and `--field-angle`, which take the place of what any deck has.

use ncikit_setup::{Background, Distribution, Floats, Loading, Magnetisation};

use crate::{Options, Problem, Result, shown};

pub(crate) fn apply(options: &Options, problem: &mut Problem) -> Result<()> {
    if let Some(loading) = options.choice("loading", &Loading::ALL.map(|one| (one.name(), one)))? {
        problem.loading = loading;
        (problem.arrivals.iter_mut()).for_each(|arrival| arrival.loading = None);
    }
    let floats = options.choice("floats", &Floats::ALL.map(|one| (one.name(), one)))?;
    problem.floats = floats.unwrap_or(problem.floats);
    if let Some(theta) = options.temperature()? {
        let places = problem.all_places_mut();
        for species in places.flat_map(|place| &mut place.setup.species) {
            species.distribution = if theta == 0.0 {
                Distribution::COLD
            } else {
                Distribution::Juttner { theta }
            };
        }
        problem.notes.push(format!(
            "By --temperature, each species is Maxwell-Jüttner in the frame of its drift, at kT = {} times its own mc².",
            shown(theta)
        ));
    }
    let (sigma, angle) = (options.sigma()?, options.field_angle()?);
    if sigma.is_none() && angle.is_none() {
        return Ok(());
    }
    let setup = problem.setup();
    let own = Magnetisation::of(setup.background.b, &setup.species);
    if own.is_none() && sigma.is_none() {
        return Err(options.fault("field-angle", "needs --sigma, since the deck has no field"));
    }
    let own = own.unwrap_or(Magnetisation::NONE);
    let field = Magnetisation {
        sigma: sigma.unwrap_or(own.sigma),
        angle: angle.unwrap_or(own.angle),
        ..own
    };
    let background = Background::motional(field.field(&setup.species), &setup.species);
    if background.b == [0.0; 3] && field.sigma > 0.0 {
        return Err(options.fault("sigma", "needs a plasma that responds to the fields"));
    }
    if field.sigma > 0.0 {
        let is_out = setup.dims() == 2 && field.azimuth == 0.0 && field.angle % 180.0 != 0.0;
        let plane = if is_out {
            " Its part across the drift points out of the grid's plane, and native.azimuth=90 turns that into it."
        } else {
            ""
        };
        problem.notes.push(format!(
            "The field is uniform, with σ = B²/Σγnm = {}, at {}° to the first drift and with its motional E.{plane}",
            shown(field.sigma),
            shown(field.angle)
        ));
    }
    for place in problem.all_places_mut() {
        place.setup.background = background;
    }
    Ok(())
}
