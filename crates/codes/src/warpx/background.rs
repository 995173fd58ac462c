//! The uniform fields that the particles feel (`ExternalField.cpp`, `GetExternalFields.H`).

use ncikit_deck::Result;
use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Background, momentum_at};

use super::functions::{CLIGHT, M_E, Q_E};
use super::geometry::{Domain, Z};
use super::keys::Keys;

/// As eE/mc² and eB/mc, in the simulation's frame. WarpX boosts the functions that act on the
/// particles, and takes the constants and the grid's fields as they are.
pub(super) fn read(keys: &Keys, geometry: &Domain) -> Result<Background> {
    let both = |read: &dyn Fn(&str) -> Result<Vector>| -> Result<Background> {
        let per_tesla = Q_E / (M_E * CLIGHT);
        Ok(Background {
            e: read("E")?.map(|e| e * per_tesla / CLIGHT),
            b: read("B")?.map(|b| b * per_tesla),
        })
    };
    let own = both(&|name| {
        let constant = keys.vector(&format!("particles.{name}_external_particle"))?;
        Ok(vector::add(constant, on_grid(keys, geometry, name)?))
    })?;
    let frame = vector::scale(vector::along(Z), momentum_at(geometry.boost.gamma));
    let lab = both(&|name| Ok(on_particles(keys, name)))?.seen_from(frame);
    Ok(Background {
        e: vector::add(own.e, lab.e),
        b: vector::add(own.b, lab.b),
    })
}

/// As [`ncikit_deck::Scene::lens`]: from the functions that act on the particles, on the axis, half way
/// along the box and at the start.
pub(super) fn lens(keys: &Keys, geometry: &Domain) -> Vector {
    let middle = geometry
        .along(Z)
        .map_or(0.0, |axis| axis.lo + axis.length() / 2.0);
    let step = geometry.axes[0].cell();
    let gradient = |name: &str, component: &str, direction: usize| {
        let style = keys.word(&format!("particles.{name}_ext_particle_init_style"))?;
        let key = format!("particles.{name}{component}_external_particle_function(x,y,z,t)");
        let field = style
            .to_lowercase()
            .starts_with("parse")
            .then(|| keys.function_at_start(&key))??;
        let [low, high] = [-step, step].map(|offset| {
            let point = vector::scale(vector::along(direction), offset);
            field.at(
                [point[0], point[1], middle / geometry.boost.gamma],
                &mut Vec::new(),
            )
        });
        Some((high - low) / (2.0 * step)).filter(|gradient| gradient.is_finite())
    };
    let slope = |name, component, direction| gradient(name, component, direction).unwrap_or(0.0);
    let x = slope("E", "x", 0) - CLIGHT * slope("B", "y", 0);
    let y = slope("E", "y", 1) + CLIGHT * slope("B", "x", 1);
    vector::scale([x, y, 0.0], Q_E / (M_E * CLIGHT * CLIGHT))
}

fn on_grid(keys: &Keys, geometry: &Domain, name: &str) -> Result<Vector> {
    let style = format!("warpx.{name}_ext_grid_init_style");
    let mut field = match keys.word(&style).map(str::to_lowercase).as_deref() {
        None | Some("default" | "none") => [0.0; 3],
        Some("constant") => {
            let key = format!("warpx.{name}_external_grid");
            let values = keys.require(&key, |key| keys.numbers(key, 3))?;
            [values[0], values[1], values[2]]
        }
        Some("parse_e_ext_grid_function" | "parse_b_ext_grid_function") => functions(
            keys,
            &format!("warpx.{name}?_external_grid_function(x,y,z)"),
        ),
        Some(_) => unknown(keys, &style),
    };
    // In RZ the grid's first two components are along r and θ.
    if geometry.in_setup().is_cylindrical() && field[..Z] != [0.0; 2] {
        field[..Z].fill(0.0);
        unknown(keys, &format!("{style} along r and θ"));
    }
    Ok(field)
}

/// In the lab.
fn on_particles(keys: &Keys, name: &str) -> Vector {
    let style = format!("particles.{name}_ext_particle_init_style");
    match keys.word(&style).map(str::to_lowercase).as_deref() {
        None | Some("constant" | "default" | "none") => [0.0; 3],
        Some("parse_e_ext_particle_function" | "parse_b_ext_particle_function") => functions(
            keys,
            &format!("particles.{name}?_external_particle_function(x,y,z,t)"),
        ),
        Some(_) => unknown(keys, &style),
    }
}

/// The components that are constants. In the `pattern` of their keys, `?` stands for x, y or z.
fn functions(keys: &Keys, pattern: &str) -> Vector {
    ["x", "y", "z"].map(|axis| {
        let key = pattern.replace('?', axis);
        let value = if keys.has(&key) {
            keys.constant_function(&key)
        } else {
            Some(0.0)
        };
        value.unwrap_or_else(|| unknown(keys, &key)[0])
    })
}

/// What is taken for a field that is not known, with a warning.
fn unknown(keys: &Keys, key: &str) -> Vector {
    keys.ledger.borrow_mut().doubt_field(key);
    [0.0; 3]
}
