//! The particles of a snapshot, from the samples that `ncikit_sampling.py` took of the script's functions.

use std::array::from_fn;

use ncikit_deck::formula::{Profile, SampledLine, Samples};
use ncikit_deck::thermal::{Addition, Form, Thermal};
use ncikit_deck::{
    Anchor, Cloud, Curve, Error, Filling, Key, Ledger, MAX_SPECIES, Motion, Population, Result,
    Scene, Section, Value,
};
use ncikit_setup::{Background, Loading, lorentz_factor};

use super::snapshot::{Snapshot, list, numbers};

/// Fills in the populations, the window and the laser.
pub(crate) fn add_to(
    scene: &mut Scene,
    snapshot: &Snapshot,
    anchor: Anchor,
    ledger: &mut Ledger,
) -> Result<()> {
    scene.laser_wavelength = snapshot.number("@laser");
    scene.window = snapshot.numbers("@window").map(|[velocity, start]| Motion {
        direction: 0,
        velocity,
        start,
        stop: f64::INFINITY,
        anchor,
    });
    let sampled = snapshot.all("@population").map(population);
    let all: Option<Vec<Population>> = sampled.chain(stored_plasma(snapshot, ledger)).collect();
    let mut all = all.ok_or_else(|| {
        Error::new("a species has a mass, charge, density or temperature that is no finite number")
    })?;
    if all.len() > MAX_SPECIES {
        return Err(Error::new(format!(
            "the limit is {MAX_SPECIES} species and injectors"
        )));
    }
    for arrival in snapshot.arrivals() {
        if let Some(own) = all.iter_mut().find(|one| one.name == arrival.species) {
            let key = Key::new(arrival.drift_key.unwrap_or_default(), arrival.drift_span);
            (own.start, own.supply) = (arrival.start, arrival.supply);
            own.density_key = Key::new(format!("The density of {}", own.name), key.span.clone());
            (own.drift_keys, own.width_keys) = (from_fn(|_| key.clone()), from_fn(|_| key.clone()));
        }
    }
    for one in &mut all {
        let own = |key| {
            let mut entries = snapshot
                .all(key)
                .filter_map(|entry| list(entry).split_first());
            entries.find_map(|(name, rest)| (name.text()? == one.name).then_some(rest))
        };
        let loading = own("@loading").and_then(|rest| rest.first()?.text());
        let pulse = own("@pulse").unwrap_or_default().iter().filter_map(numbers);
        one.pulse = Curve::through(pulse);
        let five = |key| own(key)?.first().and_then(numbers::<5>);
        let is_lumpy = own("@lumpy").is_some();
        one.section = five("@section").map(|[x, y, z, area, cells]| Section {
            sizes: [x, y, z],
            area,
            cells,
        });
        one.cloud = five("@cloud").map(|[x, y, z, number, particles]| Cloud {
            sizes: [x, y, z],
            number,
            particles,
            is_gaussian: !is_lumpy,
        });
        one.has_own_field = own("@own_field").and_then(|rest| rest.first()?.flag());
        one.loading = (Loading::ALL.into_iter()).find(|known| Some(known.name()) == loading);
    }
    for pair in snapshot.all("@feeds") {
        let named = |index: usize| {
            all.iter()
                .position(|one| list(pair).get(index).and_then(Value::text) == Some(&one.name))
        };
        if let (Some(injector), Some(species)) = (named(0), named(1))
            && injector > species
            && all[species].drifts_as(&all[injector], scene.centre())
        {
            let injected = all.remove(injector);
            all[species].feed(&injected);
        }
    }
    scene.filling = Filling::Populations(all);
    Ok(())
}

/// The uniform fields, in the units of a scene. Warns of the others.
pub(crate) fn background(snapshot: &Snapshot, ledger: &mut Ledger) -> Background {
    (snapshot.texts("@unknown_field")).for_each(|name| ledger.doubt_field(name));
    let [ex, ey, ez, bx, by, bz] = snapshot.numbers("@background").unwrap_or_default();
    Background {
        e: [ex, ey, ez],
        b: [bx, by, bz],
    }
}

/// Each population's name, and its γv where that is greatest.
pub(crate) fn fastest_momenta(snapshot: &Snapshot) -> Vec<(String, [f64; 3])> {
    let fastest = |one: Population| {
        let knots = one
            .u
            .iter()
            .flat_map(Profile::samples)
            .flat_map(Samples::knots);
        let momenta = knots
            .chain([[0.0; 3]])
            .map(|point| one.momentum_at(point, &mut Vec::new()));
        let u = momenta.max_by(|a, b| lorentz_factor(*a).total_cmp(&lorentz_factor(*b)));
        (one.name, u.unwrap_or_default())
    };
    snapshot
        .all("@population")
        .filter_map(population)
        .map(fastest)
        .collect()
}

fn population(value: &Value) -> Option<Population> {
    let three = |value| {
        Vec::from_iter(list(value).iter().map_while(profile))
            .try_into()
            .ok()
    };
    let [name, mass, charge, per_cell, density, u, widths, form @ ..] = list(value) else {
        return None;
    };
    // A set-up that an earlier release pickled has no form.
    let thermal = match form.first().and_then(Value::text) {
        None | Some("gaussian") => Thermal::default(),
        Some("juttner") => Thermal::juttner(0.0),
        Some("boosted waterbag") => Thermal {
            form: Form::Waterbag,
            addition: Addition::Boost,
        },
        Some(_) => return None,
    };
    Some(Population {
        name: name.text()?.into(),
        mass: mass.number()?,
        charge: charge.number()?,
        per_cell: numbers(per_cell)?.map(|count| count as usize),
        density: profile(density)?,
        u: three(u)?,
        thermal,
        widths: three(widths)?,
        ..Population::default()
    })
}

/// A number, or the directions in which it varies and then its lines.
fn profile(value: &Value) -> Option<Profile> {
    let Some((varies, lines)) = list(value).split_first() else {
        return value.number().map(Profile::uniform);
    };
    let all = |value| {
        list(value)
            .iter()
            .map(Value::number)
            .collect::<Option<Vec<f64>>>()
    };
    let line = |value| {
        let [across, positions, values] = list(value) else {
            return None;
        };
        let line = SampledLine {
            across: numbers(across)?,
            positions: all(positions)?,
            values: all(values)?,
        };
        (!line.values.is_empty() && line.positions.len() == line.values.len()).then_some(line)
    };
    let lines: Vec<SampledLine> = lines.iter().map(line).collect::<Option<_>>()?;
    let varies = numbers(varies)?.map(|flag| flag != 0.0);
    (!lines.is_empty()).then(|| Profile::sampled(Samples { varies, lines }))
}

/// A set-up that was pickled by ncikit 0.1.0 has a few uniform plasmas in place of samples. The one
/// that drives the instability most is taken to be everywhere.
fn stored_plasma(snapshot: &Snapshot, ledger: &mut Ledger) -> Vec<Option<Population>> {
    let sites = snapshot
        .all("@site")
        .chain(snapshot.all("@beyond"))
        .filter_map(|site| match list(site) {
            [label, drive, species] => Some((drive.number()?, label.text()?, list(species))),
            _ => None,
        });
    let Some((_, label, species)) = sites.max_by(|a, b| a.0.total_cmp(&b.0)) else {
        return Vec::new();
    };
    if !label.is_empty() {
        ledger.doubt(format!("This set-up was stored without its profiles, so the plasma at {label} is taken to be everywhere. Load the script again for the rest."));
    }
    let uniform = |value| {
        let [name, mass, rigid, density, charge, u, spread, per_cell] = list(value) else {
            return None;
        };
        let fields = [name, mass, charge, per_cell, density, u, spread].map(Value::clone);
        Some(Population {
            rigid: rigid.flag()?,
            ..population(&Value::List(fields.into()))?
        })
    };
    species.iter().map(uniform).collect()
}
