//! The options of WarpX's PSATD solver, with their defaults (`WarpX::ReadParameters`, `WarpX.cpp`).

use ncikit_setup::{Order, Psatd};

use super::geometry::{Geometry, Kind, Z};
use super::keys::{Keys, show_numbers};
use super::scheme::{Scheme, even, given_or, per_axis_keys};
use crate::error::Result;

/// The `psatd` keys.
pub(super) struct Spectral {
    pub options: Psatd,
    pub single_box: bool,
    pub galilean: [f64; 3],
    pub comoving: bool,
    pub averaging: bool,
    pub first_order: bool,
    pub jrhom: Option<String>,
}

impl Spectral {
    pub fn read(keys: &Keys, geometry: &Geometry, scheme: &Scheme) -> Result<Self> {
        let rz = geometry.kind == Kind::Rz;
        let single_box = keys.flag_or("psatd.periodic_single_box_fft", false)?;
        let mut order = [Order::Infinite; 3];
        for (direction, key) in per_axis_keys(keys, geometry, "psatd.no") {
            if rz && direction != Z {
                keys.without_effect(&key, "the Hankel transform along r is exact");
            } else if matches!(keys.words(&key)[..], ["inf" | "-1"]) {
                keys.show(&key, "inf");
            } else {
                order[direction] = Order::Finite(even(keys, &key, 16)?);
            }
        }
        let jrhom = jrhom(keys)?;
        let usual = scheme.deposit == "direct" && !scheme.dive_cleaning && jrhom.is_none();
        let current_correction = keys.flag_or("psatd.current_correction", usual)?;
        let (galilean, _) = velocity(keys, geometry, "galilean")?;
        let (comoving_velocity, comoving_key) = velocity(keys, geometry, "comoving")?;
        let comoving = comoving_velocity != [0.0; 3];
        let moving = comoving || galilean != [0.0; 3];
        let usual = rz || moving || scheme.dive_cleaning;
        let update_with_rho = keys.flag_or("psatd.update_with_rho", usual)?;
        let averaging = keys.flag_or("psatd.do_time_averaging", false)?;
        let solution = keys.choice("psatd.solution_type", &["second-order", "first-order"])?;
        // The Galilean and comoving solvers, and those of RZ, have no first-order form.
        let first_order = solution == Some("first-order") && !moving && !rz;
        let jrhom_key = given_or(keys, "warpx.do_multi_J", "psatd.JRhom");
        if comoving && rz {
            keys.note(format!(
                "{comoving_key} has no effect: WarpX has no comoving solver in RZ."
            ));
        }
        let comoves = comoving && update_with_rho && galilean == [0.0; 3] && !rz;
        let averages = averaging && update_with_rho && galilean != [0.0; 3] && !comoving && !rz;
        for (on, key, name) in [
            (
                comoving && !comoves && !rz,
                &*comoving_key,
                "comoving PSATD with these options",
            ),
            (
                averaging && !averages,
                "psatd.do_time_averaging",
                "time averaging, except on a Cartesian Galilean grid with psatd.update_with_rho",
            ),
            (jrhom.is_some(), jrhom_key, "PSATD with JRhom"),
            (
                first_order,
                "psatd.solution_type",
                "the first-order PSATD solution",
            ),
        ] {
            if on {
                keys.unmodelled(key, name);
            }
        }
        for axis in &geometry.axes {
            let key = format!("psatd.n{}_guard", ["x", "y", "z"][axis.direction]);
            if keys.count(&key)?.is_some() && !single_box {
                keys.note("The FFT is taken as global. Too few guard cells (psatd.n*_guard) cut the stencil short at the edges of each box, which is left out.");
            }
        }
        let options = Psatd {
            order,
            current_correction,
            update_with_rho,
            averaging: averages,
            comoving: if comoves { comoving_velocity } else { [0.0; 3] },
        };
        Ok(Self {
            options,
            single_box,
            galilean,
            comoving,
            averaging,
            first_order,
            jrhom,
        })
    }
}

fn jrhom(keys: &Keys) -> Result<Option<String>> {
    const KEY: &str = "psatd.JRhom";
    let Some(word) = keys.word(KEY) else {
        return Ok(keys.is_on("warpx.do_multi_J")?.then(|| "CL1".to_owned()));
    };
    match word.as_bytes() {
        [b'C' | b'L' | b'Q', b'C' | b'L' | b'Q', count @ ..]
            if !count.is_empty() && count.iter().all(u8::is_ascii_digit) =>
        {
            Ok(Some(word.to_owned()))
        }
        _ => Err(keys.fault(
            KEY,
            "must be two of C, L and Q, and then a count, such as LL2",
        )),
    }
}

/// The Galilean or comoving velocity over c, and the key that sets it.
fn velocity(keys: &Keys, geometry: &Geometry, kind: &str) -> Result<([f64; 3], String)> {
    let (switch, key) = (
        format!("psatd.use_default_v_{kind}"),
        format!("psatd.v_{kind}"),
    );
    if keys.is_on(&switch)? {
        if !keys.has("warpx.gamma_boost") {
            return Err(keys.fault(&switch, "needs warpx.gamma_boost; WarpX refuses it without"));
        }
        keys.without_effect(&key, &format!("{switch} is 1"));
        return Ok(([0.0, 0.0, 0.0 - geometry.boost.beta], switch));
    }
    let mut velocity = keys.vector(&key)?;
    keys.show(&key, show_numbers(&velocity));
    if velocity.iter().any(|v| v.abs() > 10.0) {
        return Err(keys.fault(&key, "is in units of c"));
    }
    if geometry.kind == Kind::Rz {
        velocity[..Z].fill(0.0);
    }
    Ok((velocity, key))
}
