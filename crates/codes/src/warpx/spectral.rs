//! The options of WarpX's PSATD solver, with their defaults (`WarpX::ReadParameters`, `WarpX.cpp`).

use ncikit_deck::{Problem, Result};
use ncikit_setup::{InTime, JRhom, Order, Psatd, Solver};

use super::geometry::{Domain, Kind, Z};
use super::keys::{Keys, show_numbers};
use super::scheme::{Algorithms, even, given_or, per_axis_keys};

/// The `psatd` keys.
pub(super) struct Spectral {
    pub options: Psatd,
    pub single_box: bool,
    /// The key itself, which the first-order solution may not use.
    pub update_with_rho: bool,
    /// The key itself, which current centering may undo.
    pub current_correction: bool,
    pub galilean: [f64; 3],
    pub comoving: bool,
    pub averaging: bool,
    pub first_order: bool,
    pub jrhom: Option<JRhom>,
}

impl Spectral {
    pub fn read(keys: &Keys, geometry: &Domain, scheme: &Algorithms) -> Result<Self> {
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
        // The first-order solution has no quadratic sources, and takes them as zero.
        let is_quadratic = |j: &JRhom| {
            j.current == InTime::Quadratic
                || (j.charge == InTime::Quadratic && scheme.dive_cleaning)
        };
        let substeps =
            jrhom.filter(|j| !(moving || current_correction || first_order && is_quadratic(j)));
        // With neither, WarpX sums the mean fields from step to step and never resets them.
        let has_mean = (galilean != [0.0; 3] && !rz) || (substeps.is_some() && !first_order);
        let averages = averaging && update_with_rho && has_mean && !comoving;
        for (on, key, name) in [
            (
                comoving && !comoves && !rz,
                &*comoving_key,
                "comoving PSATD with these options",
            ),
            (
                averaging && !averages,
                "psatd.do_time_averaging",
                "time averaging, except with psatd.update_with_rho and either JRhom or a Cartesian Galilean grid",
            ),
            (
                jrhom != substeps,
                jrhom_key,
                "JRhom with these PSATD options",
            ),
        ] {
            if on {
                keys.unmodelled(key, name);
            }
        }
        for axis in &geometry.axes {
            let key = format!("psatd.n{}_guard", ["x", "y", "z"][axis.direction]);
            keys.count(&key)?;
        }
        // `SyncCurrent` centres the deposited current over the corrected one.
        let is_overwritten = current_correction && scheme.current_centering && !single_box;
        if is_overwritten {
            keys.note("psatd.current_correction has no effect: with current centering and without a single FFT, WarpX overwrites the corrected current.");
        }
        let options = Psatd {
            order,
            current_correction: current_correction && !is_overwritten,
            // Without cleaning, the first-order solution does not read ρ.
            update_with_rho: update_with_rho && (!first_order || scheme.dive_cleaning),
            jrhom: substeps,
            averaging: averages,
            comoving: if comoves { comoving_velocity } else { [0.0; 3] },
            // See `boxes::cut`.
            local: None,
        };
        Ok(Self {
            options,
            single_box,
            current_correction,
            update_with_rho,
            galilean,
            comoving,
            averaging,
            first_order,
            jrhom,
        })
    }

    /// Neither Galilean nor comoving.
    pub fn is_fixed(&self) -> bool {
        self.galilean == [0.0; 3] && !self.comoving
    }
}

/// In WarpX 26.10, a drifting plasma then grows at k_z = 0 in the mode m = 1, which no plane has.
pub(super) fn doubt_at_the_axis(problem: &Problem) -> Option<String> {
    let setup = problem.setup();
    let Solver::Psatd(psatd) = &setup.solver else {
        return None;
    };
    let is_uncorrected = !psatd.current_correction && !setup.deposit.conserves_charge();
    (setup.grid.geometry.cylinder()?.modes > 1 && is_uncorrected && problem.gamma() > 1.0).then(|| {
        "In RZ, a current that does not conserve charge can make the mode m = 1 grow at the axis, which is not modelled. At ωpΔt/√γ = 0.3 it has gained 0.02 to 0.035 e-foldings per step, and nothing with psatd.current_correction = 1.".into()
    })
}

fn jrhom(keys: &Keys) -> Result<Option<JRhom>> {
    const KEY: &str = "psatd.JRhom";
    if let Some(word) = keys.word(KEY).filter(|word| !word.is_empty()) {
        return word.parse().map(Some).map_err(|why| keys.fault(KEY, why));
    }
    if !keys.is_on("warpx.do_multi_J")? {
        return Ok(None);
    }
    // The keys that said the same before WarpX 25.05.
    const COUNT: &str = "warpx.do_multi_J_n_depositions";
    let letter = |key, usual| -> Result<String> {
        let word = keys.choice_or(key, &["constant", "linear", "quadratic"], usual)?;
        Ok(word[..1].to_uppercase())
    };
    let word = letter("psatd.J_in_time", "constant")?
        + &letter("psatd.rho_in_time", "linear")?
        + &keys.count_or(COUNT, 1)?.to_string();
    let most = JRhom::MAX_SUBINTERVALS;
    let fault = |_| keys.fault(COUNT, format!("must be from 1 to {most}"));
    word.parse().map(Some).map_err(fault)
}

/// The Galilean or comoving velocity over c, and the key that sets it.
fn velocity(keys: &Keys, geometry: &Domain, kind: &str) -> Result<([f64; 3], String)> {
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
