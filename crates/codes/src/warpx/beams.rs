//! The beams that are not loaded cell by cell (`PlasmaInjector.cpp`, `AddParticles.cpp`).

use std::array::from_fn;
use std::f64::consts::TAU;

use ncikit_deck::{Bunch, Result};
use ncikit_setup::{Body, Outline};

use super::functions::Q_E;
use super::geometry::{Domain, Kind, Z};
use super::momentum::Momentum;
use super::species::Injector;

const AXES: [&str; 3] = ["x", "y", "z"];
/// Past so many rms lengths, a cut makes no difference.
const UNCUT: f64 = 6.0;

/// In the lab. `particle` has the species' charge and mass. `None` if the deck does not describe it.
pub(super) fn read(
    source: &Injector,
    geometry: &Domain,
    style: &str,
    particle: Body,
) -> Result<Option<Bunch>> {
    let found = match style {
        "gaussian_beam" => gaussian(source, geometry, particle)?,
        "SingleParticle" => Some(single(source, particle)?),
        "MultipleParticles" => listed(source, particle)?,
        _ => None,
    };
    Ok(found.map(|(mut body, centre)| {
        if geometry.kind == Kind::Rz {
            let width = body.sizes[0].hypot(body.sizes[1]) / 2f64.sqrt();
            body.sizes[..Z].fill(width);
        }
        Bunch {
            seat: geometry.seat(centre).filter(|_| body.direction() == Z),
            count_key: (style == "gaussian_beam").then(|| source.key("npart")),
            ..Bunch::new(source.name(), body)
        }
    }))
}

fn three(source: &Injector, ending: &str) -> Result<[f64; 3]> {
    let [x, y, z] = AXES.map(|axis| source.number_or(&format!("{axis}{ending}"), 0.0));
    Ok([x?, y?, z?])
}

/// With where its middle is along z.
fn gaussian(source: &Injector, geometry: &Domain, particle: Body) -> Result<Option<(Body, f64)>> {
    let (centre, sizes) = (three(source, "_m")?, three(source, "_rms")?.map(f64::abs));
    let (momentum, scratch) = (Momentum::read(source, geometry)?, &mut Vec::new());
    let u = momentum.mean.map(|u| u.at(centre, scratch));
    let widths = momentum.widths.map(|width| width.at(centre, scratch).abs());
    let by_charge = source.number_or("q_tot", 0.0)? / (particle.charge * Q_E);
    let number = source.number_or("npart_real", by_charge)?.abs();
    // WarpX divides the weights by the rms size on each axis that it lacks.
    let is_missing = |&d: &usize| geometry.kind != Kind::Rz && geometry.along(d).is_none();
    let depth: f64 = (0..3).filter(is_missing).map(|d| sizes[d]).product();
    // Mirror images fall on one another in a plane, and on one ring in a cylinder.
    let copies = match geometry.kind {
        _ if !source.keys.is_on(&source.key("do_symmetrize"))? => 1.0,
        Kind::Rz => source.number_or("symmetrization_order", 4.0)?,
        _ if geometry.axes.len() == 2 => 2.0,
        _ => 1.0,
    };
    let mut body = Body {
        u,
        spread: momentum.thermal.drawn(widths, u).distribution.spread(u),
        sizes,
        number: number / depth,
        particles: source.number_or("npart", 0.0)? / copies,
        ..particle
    };
    let has = |name| source.keys.has(&source.key(name));
    let is_described = has("npart") && (has("q_tot") || has("npart_real"));
    for direction in (0..3).filter(|d| !is_missing(d)) {
        let (axis, middle, size) = (AXES[direction], centre[direction], sizes[direction]);
        let reach = size * source.number_or(&format!("{axis}_cut"), UNCUT)?.min(UNCUT);
        let mut low = source.number_or(&format!("{axis}min"), f64::NEG_INFINITY)?;
        let mut high = source.number_or(&format!("{axis}max"), f64::INFINITY)?;
        let along = geometry.along(direction).or(geometry.along(0));
        if let Some(own) = along.filter(|own| direction != Z && !own.is_periodic()) {
            let end = own.lo + own.length();
            (low, high) = (
                low.max(if geometry.kind == Kind::Rz {
                    -end
                } else {
                    own.lo
                }),
                high.min(end),
            );
        }
        let ends = [(low - middle).max(-reach), (high - middle).min(reach)];
        if ends[1] - ends[0] >= 2.0 * UNCUT * size {
            continue;
        }
        let cell = along.map_or(size, |own| own.cell() * geometry.boost.compression(u, Z));
        let cut = Outline::sampled(ends, cell.min(size / 8.0) / 4.0, |x| {
            (-(x / size).powi(2) / 2.0).exp()
        });
        let kept = cut
            .as_ref()
            .map_or(0.0, |cut| cut.integral(1) / (TAU.sqrt() * size));
        (body.number, body.particles) = (body.number * kept, body.particles * kept);
        body.sizes[direction] = cut.as_ref().map_or(size, Outline::length);
        if direction == body.direction() {
            body.outline = cut;
        }
    }
    Ok(is_described.then_some((body, centre[Z])))
}

fn single(source: &Injector, particle: Body) -> Result<(Body, f64)> {
    let vector = |name: &str| {
        source
            .keys
            .vector(&source.key(&format!("single_particle_{name}")))
    };
    let body = Body {
        u: vector("u")?,
        number: source.number_or("single_particle_weight", 1.0)?,
        ..particle
    };
    Ok((body, vector("pos")?[Z]))
}

/// As a Gaussian of their mean and their spread.
fn listed(source: &Injector, particle: Body) -> Result<Option<(Body, f64)>> {
    let key = |name: &str| source.key(&format!("multiple_particles_{name}"));
    let count = source.keys.words(&key("uz")).len();
    let list = |name: &str| Ok(source.keys.numbers(&key(name), count)?.unwrap_or_default());
    let weights: Vec<f64> = list("weight")?;
    let total: f64 = weights.iter().sum();
    let moments = |start: &str| -> Result<[[f64; 2]; 3]> {
        let [x, y, z] = AXES.map(|axis| list(&format!("{start}{axis}")));
        Ok([x?, y?, z?].map(|values| {
            let mean = |of: &dyn Fn(f64) -> f64| -> f64 {
                values
                    .iter()
                    .zip(&weights)
                    .map(|(&value, weight)| weight * of(value) / total)
                    .sum()
            };
            let middle = mean(&|value| value);
            [middle, mean(&|value| (value - middle).powi(2)).sqrt()]
        }))
    };
    let (positions, momenta) = (moments("pos_")?, moments("u")?);
    let body = Body {
        u: from_fn(|d| momenta[d][0]),
        spread: from_fn(|d| momenta[d][1]),
        sizes: from_fn(|d| positions[d][1]),
        number: total,
        particles: total * total / weights.iter().map(|weight| weight * weight).sum::<f64>(),
        ..particle
    };
    Ok((total > 0.0).then_some((body, positions[Z][0])))
}
