//! Side effects on the laser and its wake, in the lab.

use serde_json::Value;

use crate::{Folder, STAGE, assert_has, assert_near, number};

fn lab(overrides: &str) -> Value {
    let line = format!("advise inputs {overrides} --efolds 1e9");
    Folder::with("inputs", STAGE).json(&line)["lab"].clone()
}

/// The stage's laser has ω/ωp = 41.7 on the axis.
const TRUE_LAG: f64 = 0.5 / (41.73 * 41.73);

#[test]
fn a_fine_grid_gives_the_plasmas_own_group_velocity_in_every_frame() {
    // The last frame outruns the pulse.
    for boost in [1, 10, 60] {
        let fine = lab(&format!("warpx.gamma_boost={boost} 'amr.n_cell=64 32768'"));
        assert_near(&fine["true_laser_lag"], TRUE_LAG, 2e-3);
        assert_near(&fine["dephasing"], 1.0, 0.01);
        assert_near(&fine["wake"], 1.0, 0.01);
    }
}

#[test]
fn in_the_lab_frame_yees_slow_light_adds_to_the_plasmas_lag() {
    // 1 − v/c = (1 − r²)(kΔz)²/8, at r = cΔt/Δz and 64 cells in a wavelength.
    let yee = lab("warpx.gamma_boost=1 algo.maxwell_solver=yee warpx.cfl=0.5 'amr.n_cell=64 4096'");
    let own = 0.75 * (std::f64::consts::TAU / 64.0).powi(2) / 8.0;
    assert_near(&yee["laser_lag"], TRUE_LAG + own, 0.01);
    assert_near(&yee["dephasing"], TRUE_LAG / (TRUE_LAG + own), 0.01);
}

#[test]
fn in_2d_the_corrector_weakens_the_wake_of_a_laser_in_the_plane_only() {
    let wake = |overrides| number(&lab(&format!("warpx.gamma_boost=10 {overrides}"))["wake"]);
    let plain = wake("");
    assert!((wake("particles.use_fdtd_nci_corr=1") / plain - 1.0).abs() < 1e-3);
    assert!(wake("particles.use_fdtd_nci_corr=1 'laser.polarization=1 0 0'") < 0.85 * plain);
}

#[test]
fn an_option_that_slows_the_laser_says_so_first() {
    let advice = Folder::with("inputs", STAGE).json("advise inputs --loss 0.5");
    let dephasing = |one: &Value| number(&one["lab"]["dephasing"]);
    let options = crate::advise::options(&advice).iter();
    let worst = options
        .min_by(|a, b| dephasing(a).total_cmp(&dephasing(b)))
        .unwrap();
    assert!(dephasing(worst) < 0.9 * dephasing(&advice));
    assert_eq!(worst["side_effects"][0], worst["warnings"][0]);
    assert_has(
        worst["warnings"][0].as_str().unwrap(),
        &["In the lab", "the plasma's own is 0.999713 c", "% shorter"],
    );
}
