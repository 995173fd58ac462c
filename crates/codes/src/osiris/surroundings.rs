//! Lasers and applied fields.

use std::f64::consts::TAU;

use ncikit_deck::Result;
use ncikit_deck::formula::{Graph, Node};
use ncikit_setup::Background;

use super::formula;
use super::geometry::MAX_MODE;
use super::group::Group;
use super::namelist::Value;
use super::outline::Outline;

/// The shortest wavelength in the simulation's frame. Only `zpulse` follows the boost `gamma`.
pub(super) fn laser_wavelength(outline: &Outline, gamma: f64) -> Result<Option<f64>> {
    let mut highest: f64 = 0.0;
    for group in &outline.groups {
        let usual = match group.kind {
            "zpulse" | "zpulse_wall" | "zpulse_point" => 10.0,
            "zpulse_speckle" => 1.0,
            "antenna" => 0.0,
            _ => continue,
        };
        if !group.rare("if_launch", true)? {
            continue;
        }
        let mut omega = group.get("omega0", usual)?;
        if group.kind == "zpulse" && gamma > 1.0 {
            let doppler = gamma + (gamma * gamma - 1.0).sqrt();
            match group.choice("propagation", &["forward", "backward"])? {
                "forward" => omega /= doppler,
                _ => omega *= doppler,
            }
        }
        highest = highest.max(omega);
    }
    Ok((highest > 0.0).then(|| TAU / highest))
}

/// The uniform parts of the initial and the external fields.
pub(super) fn background(fields: &Group) -> Result<Background> {
    let mut background = Background::default();
    let has_external = fields.word("ext_fld", &["none", "static", "dynamic"])? != "none";
    if has_external {
        fields.choice("ext_fld", &["none", "static", "dynamic"])?;
    }
    for (letter, field) in [("e", &mut background.e), ("b", &mut background.b)] {
        for source in ["init", "ext"]
            .into_iter()
            .take(1 + usize::from(has_external))
        {
            let kinds = &["uniform", "none", "math func", "dipole"];
            let kinds = fields.words(&format!("type_{source}_{letter}"), &[3], kinds)?;
            let values = fields.triple(&format!("{source}_{letter}0"), 0.0, 3)?;
            if fields.algorithm.has_modes() {
                field[0] += axial(fields, &format!("{source}_{letter}"), kinds[0])?;
            }
            for axis in 0..3 {
                let value = match kinds[axis] {
                    "uniform" => Some(values[axis]),
                    "none" => Some(0.0),
                    "math func" => constant(fields, &format!("{source}_{letter}_mfunc"), axis)?,
                    _ => None,
                };
                match value {
                    Some(value) => field[axis] += value,
                    None => {
                        let key = fields.key(&format!("type_{source}_{letter}"));
                        fields.ledger.borrow_mut().doubt_field(&key);
                    }
                }
            }
        }
    }
    Ok(background)
}

/// The value of one component's formula, if it can be worked out without a place or a time.
fn constant(fields: &Group, key: &str, axis: usize) -> Result<Option<f64>> {
    let Some(text) = &fields.array::<Value>(key, &[3])?[axis] else {
        return Ok(None);
    };
    let mut graph = Graph::default();
    let root = formula::read(fields, key, text, &[], &mut graph);
    let profile = root.and_then(|root| graph.bind(root, Node::Variable));
    Ok(profile.ok().and_then(|profile| profile.constant()))
}

/// The part of a quasi-3D field that is uniform on the plane too: the mode 0 along z. `name` is such
/// as `ext_b`, and `kind` is the type of that component.
fn axial(fields: &Group, name: &str, kind: &str) -> Result<f64> {
    let (real, imaginary) = (format!("{name}0_re"), format!("{name}0_im"));
    let modes = fields.array::<f64>(&real, &[1 + MAX_MODE as usize, 3])?;
    let others = fields.array::<f64>(&imaginary, &[MAX_MODE as usize, 3])?;
    if (modes[1..].iter().chain(&others).flatten()).any(|&value| value != 0.0) {
        fields.ledger.borrow_mut().doubt_field(&fields.key(&real));
    }
    let along = modes[0].filter(|_| kind == "uniform");
    along.inspect(|value| fields.show(&real, value));
    Ok(along.unwrap_or(0.0))
}
