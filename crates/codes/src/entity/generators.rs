//! What the stock problem generators load (`pgens/`, `examples/`, `tutorials/`). The deck does not
//! name its generator, so that is told from the keys under `[setup]`.

use ncikit_deck::keyed::{Keys, NOT_NEGATIVE, NUMBER, NUMBERS, POSITIVE};
use ncikit_deck::{Inlet, Options, Result, significant};
use ncikit_setup::{Background, Magnetisation};

use crate::compiled::flow::{Loading, Particle, Stream, neutral};

pub(super) const FILE: &str = "problem generator";

/// Under this θ, Entity draws a Gaussian in the frame of the drift (`energy_dist.h`).
pub(super) const JUTTNER_FROM: f64 = 0.5;

/// What generators tend to call the temperature and the field.
#[rustfmt::skip]
pub(super) const USUAL_KEYS: &[&str] = &[
    "setup.temperature", "setup.sigma", "setup.Bmag", "setup.Btheta", "setup.Bphi",
];

const AMBIENT: &str = "The answer is for the ambient plasma, at rest and at n0. Any denser layer, and the fields and flows that develop, are left out: judge a flow with --gamma and --density.";

type Load = fn(&Keys, &[Particle]) -> Result<Loading>;

/// Each generator's name, the keys of which any one marks it, and its plasma.
#[rustfmt::skip]
const STOCK: &[(&str, &[&str], Load)] = &[
    ("streaming", &["drifts_in_x", "drifts_in_y", "drifts_in_z", "densities", "temperatures"], streaming),
    ("shock", &["drift_ux"], shock),
    ("cartesian_sr", &["drift_vel"], wind),
    ("reconnection", &["cs_overdensity"], reconnection),
    ("turbulence", &["omega_0"], turbulence),
    ("piston", &["piston_velocity"], piston),
    ("moving_window", &["window_velocity"], moving_window),
    ("replenish_injector", &["target_density"], replenished),
    ("custom_particle_update", &["ux1_e"], |_, _| Ok(Loading::default())),
];

/// The plasma, and whether it is a stock generator's.
pub(super) fn load(
    keys: &Keys,
    options: &Options,
    particles: &[Particle],
) -> Result<(Loading, bool)> {
    let named = STOCK.iter().map(|&(name, _, load)| (name, Some(load)));
    let named: Vec<_> = named.chain([("other", None)]).collect();
    let hidden = Loading::hidden(particles, FILE);
    let load = options.choice("generator", &named)?.unwrap_or_else(|| {
        let is_given = |mark: &&str| keys.has(&format!("setup.{mark}"));
        let (name, _, load) = STOCK
            .iter()
            .find(|(_, marks, _)| marks.iter().any(is_given))?;
        let why = "Going by the keys under [setup], the problem generator is a stock one";
        options.assume("generator", name, why);
        Some(*load)
    });
    if let Some(load) = load {
        return Ok((load(keys, particles)?, true));
    }
    if hidden.is_active() && options.density()?.is_none() {
        let why = "The density is set in the problem generator. The charged species are taken to share n0";
        options.assume("density", 1, why);
    }
    Ok((hidden, false))
}

/// Pairs of species, each pair with a density of its own, half of which goes to each.
fn streaming(keys: &Keys, particles: &[Particle]) -> Result<Loading> {
    let count = particles.len();
    if count % 2 == 1 {
        let message = "the streaming generator needs an even number of species";
        return Err(keys.fault("particles.species", message));
    }
    let list = |name: &str, length: usize, default: f64| {
        let key = format!("setup.{name}");
        match keys.get(&key, NUMBERS)?.filter(|list| !list.is_empty()) {
            None => Ok(vec![default; length]),
            Some(list) if list.len() != length => {
                let each = if length == count {
                    "species"
                } else {
                    "pair of species"
                };
                Err(keys.fault(
                    &key,
                    format!("must have {length} numbers, one for each {each}"),
                ))
            }
            Some(list) if !name.starts_with("drifts") && list.iter().any(|&x| x < 0.0) => {
                Err(keys.fault(&key, "must not be negative"))
            }
            Some(list) => Ok(list),
        }
    };
    let [x, y, z] = ["x", "y", "z"].map(|axis| list(&format!("drifts_in_{axis}"), count, 0.0));
    let drifts = [x?, y?, z?];
    let densities = list("densities", count / 2, 2.0 / count as f64)?;
    let temperatures = list("temperatures", count, 0.0)?;
    if let Some(pair) = particles
        .chunks(2)
        .position(|p| p[0].charge != -p[1].charge)
    {
        let key = format!("particles.species.{}.charge", 2 * pair + 1);
        keys.refuse(&key, "must be the opposite of the charge before it");
    }
    let stream = |(index, particle): (usize, &Particle)| Stream {
        particle: particle.clone(),
        density: densities[index / 2] / 2.0,
        u: std::array::from_fn(|axis| drifts[axis][index]),
        theta: particle.theta(temperatures[index]),
    };
    let streams: Vec<Stream> = particles.iter().enumerate().map(stream).collect();
    check_room(keys, &streams)?;
    Ok(Loading {
        streams,
        background: background(keys, 0.0)?,
        ..Loading::default()
    })
}

/// Each rank has room for `maxnpart` of a species (`particles.h`). The streams fill the box.
fn check_room(keys: &Keys, streams: &[Stream]) -> Result<()> {
    let cells: f64 = keys.require("grid.resolution", NUMBERS)?.iter().product();
    let per_cell = keys.require("particles.ppc0", POSITIVE)?;
    let ranks = super::grid::ranks(keys)?;
    for (index, stream) in streams.iter().enumerate() {
        let key = format!("particles.species.{index}.maxnpart");
        let count = (cells * per_cell * stream.density).floor();
        match (keys.get(&key, NOT_NEGATIVE)?, ranks) {
            (Some(room), Some(ranks)) if count > room * ranks => {
                let share = (count / ranks).ceil();
                keys.refuse(&key, format!("has no room for a rank's {share} particles"));
            }
            (Some(room), None) if count > room => keys.ledger().note(format!(
                "The {count} particles of {} need {} ranks or more, to fit into its maxnpart.",
                stream.particle.name,
                (count / room).ceil()
            )),
            _ => {}
        }
    }
    Ok(())
}

/// `drift_ux` is γv, towards −x, though the stock deck calls it a speed.
fn shock(keys: &Keys, particles: &[Particle]) -> Result<Loading> {
    let u = keys.require("setup.drift_ux", NUMBER)?;
    let temperature = keys.or("setup.temperature", NOT_NEGATIVE, 0.0)?;
    let mut streams = neutral(first_pair(keys, particles)?, 1.0, 0.0 - u, temperature);
    let ratio = keys.or("setup.temperature_ratio", NOT_NEGATIVE, 1.0)?;
    streams[1].theta = streams[1].particle.theta(ratio * temperature);
    keys.ledger()
        .note("The answer is for the shock's upstream, which the problem generator injects.");
    Ok(Loading {
        streams,
        background: background(keys, u)?,
        inlet: Some(Inlet {
            inset: (1.0 - keys.or("setup.filling_fraction", POSITIVE, 1.0)?).max(0.0),
            speed: keys.or("setup.injector_velocity", NUMBER, 1.0)?.max(0.0),
            start: keys.or("setup.injection_start", NOT_NEGATIVE, 0.0)?,
        }),
        ..Loading::default()
    })
}

fn wind(keys: &Keys, particles: &[Particle]) -> Result<Loading> {
    let u = keys.require("setup.drift_vel", NUMBER)?;
    let theta = keys.or("setup.temperature", NOT_NEGATIVE, 0.0)?;
    keys.ledger()
        .note("The answer is for the wind, away from the dipole and without its field.");
    Ok(equally_fast(first_pair(keys, particles)?, u, theta))
}

/// Away from the sheet.
fn reconnection(keys: &Keys, particles: &[Particle]) -> Result<Loading> {
    let temperature = keys.or("setup.bg_temperature", NOT_NEGATIVE, 0.001)?;
    let b = [
        keys.or("setup.bg_B", NUMBER, 1.0)?,
        0.0,
        keys.or("setup.bg_Bguide", NUMBER, 0.0)?,
    ];
    ambient(keys, particles, temperature, b)
}

fn turbulence(keys: &Keys, particles: &[Particle]) -> Result<Loading> {
    let temperature = keys.or("setup.temperature", NOT_NEGATIVE, 0.0)?;
    ambient(keys, particles, temperature, [0.0, 0.0, 1.0])
}

/// `b` is in units of B0.
fn ambient(keys: &Keys, particles: &[Particle], temperature: f64, b: [f64; 3]) -> Result<Loading> {
    keys.ledger().note(AMBIENT);
    Ok(Loading {
        streams: neutral(first_pair(keys, particles)?, 1.0, 0.0, temperature),
        background: Background {
            e: [0.0; 3],
            b: in_our_units(keys, b)?,
        },
        ..Loading::default()
    })
}

fn piston(keys: &Keys, particles: &[Particle]) -> Result<Loading> {
    keys.ledger().note(AMBIENT);
    Ok(equally_fast(first_pair(keys, particles)?, 0.0, 0.2))
}

fn moving_window(keys: &Keys, particles: &[Particle]) -> Result<Loading> {
    let u = keys.or("setup.window_velocity", NUMBER, 0.0)?;
    Ok(equally_fast(first_pair(keys, particles)?, u, 0.001))
}

fn replenished(keys: &Keys, particles: &[Particle]) -> Result<Loading> {
    keys.ledger().doubt("The generator's crossed E and B, which pick the plasma up, are taken as none. --gamma and --sigma give the flow that results.");
    piston(keys, particles)
}

/// For the generators that draw one Maxwellian for both species, whatever their masses.
fn equally_fast(pair: &[Particle], u: f64, theta: f64) -> Loading {
    let mut streams = neutral(pair, 1.0, u, 0.0);
    (streams.iter_mut()).for_each(|stream| stream.theta = [theta; 3]);
    Loading {
        streams,
        ..Loading::default()
    }
}

fn first_pair<'a>(keys: &Keys, particles: &'a [Particle]) -> Result<&'a [Particle]> {
    particles.get(..2).ok_or_else(|| {
        let error = keys.fault("particles.species", "the stock generator loads two species");
        error.with_help("for a generator of your own, give --generator other and --gamma")
    })
}

/// The uniform B, and the E that the shock generator sets beside it, with `u` for the speed.
fn background(keys: &Keys, u: f64) -> Result<Background> {
    let size = keys.or("setup.Bmag", NUMBER, 0.0)?;
    if size == 0.0 {
        return Ok(Background::default());
    }
    let angles = [
        keys.or("setup.Btheta", NUMBER, 0.0)?,
        keys.or("setup.Bphi", NUMBER, 0.0)?,
    ];
    let direction = Magnetisation::direction(angles[0], angles[1]);
    let b = in_our_units(keys, direction.map(|part| size * part))?;
    let background = Background::carried(b, [0.0 - u, 0.0, 0.0]);
    if background.e != [0.0; 3] && u.hypot(1.0) > 1.05 {
        keys.ledger().doubt(format!(
            "The shock generator takes setup.drift_ux as γv for the particles and as v for E, so E is {} times the motional field and the upstream is not steady. --field-angle gives it the motional one.",
            significant(u.hypot(1.0), 3)
        ));
    }
    Ok(background)
}

/// From multiples of B0, in which a particle of unit charge and mass turns at 1/`larmor0`.
fn in_our_units(keys: &Keys, b: [f64; 3]) -> Result<[f64; 3]> {
    let radius = keys.require("scales.larmor0", POSITIVE)?;
    Ok(b.map(|b| b / radius))
}
