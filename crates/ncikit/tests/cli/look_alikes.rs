//! What `check` says of the things that users take for NCI.

use serde_json::Value;

use crate::{Folder, assert_has, assert_near, json};

/// A bunch in vacuum, on square cells of 1 µm at cΔt/Δx = 1/2.
const BUNCH: &str = "
max_step = 100
amr.n_cell = 64 64
amr.max_level = 0
geometry.dims = 2
geometry.prob_lo = -32e-6 -32e-6
geometry.prob_hi = 32e-6 32e-6
warpx.const_dt = 0.5e-6/clight
algo.particle_shape = 1
particles.species_names = beam
beam.species_type = electron
beam.injection_style = gaussian_beam
beam.z_rms = 2e-6
beam.x_rms = 2e-6
beam.y_rms = 2e-6
beam.npart = 1000
beam.q_tot = -1e-15
beam.momentum_distribution_type = gaussian
beam.uz_m = 100
";

fn sentences(answer: &Value, key: &str) -> String {
    answer[key].to_string()
}

#[test]
fn a_bunch_radiates_just_where_it_outruns_the_grids_light() {
    let folder = Folder::with("inputs", BUNCH);
    let check = |more: &str| folder.json(&format!("check inputs {more}"));
    // Yee's light is slow by (1 − ν²)(kΔ)²/24, and the bunch by 1/2γ²: equal at 157 cells.
    let warning = [
        "The bunch beam (γ = 100,",
        "under 157 cells",
        "Cherenkov radiation",
    ];
    assert_has(&sentences(&check(""), "warnings"), &warning);

    // Yee's slowest light here has 2/3 c.
    for quiet in [
        "beam.uz_m=0.8",
        "algo.maxwell_solver=psatd psatd.nox=inf psatd.noz=inf",
        "beam.do_not_deposit=1",
    ] {
        assert!(
            !sentences(&check(quiet), "notes").contains("Cherenkov"),
            "{quiet}"
        );
    }
    let long = check("beam.uz_m=3 beam.z_rms=10e-6");
    assert!(!sentences(&long, "warnings").contains("Cherenkov"));
    assert_has(&sentences(&long, "notes"), &["Cherenkov", "noise"]);

    // In the frame of γ = 10 the bunch has γ = 10·(100.005 − 0.994987·100).
    let boosted = check("warpx.gamma_boost=10 warpx.boost_direction=z");
    assert_has(&sentences(&boosted, "notes"), &["(γ = 5.06,"]);
}

#[test]
fn an_unresolved_plasma_is_judged_by_its_fastest_oscillation() {
    let warnings = |more: &str| {
        let answer = json(&format!("check table1 cell=[2,2] cells=[8,8] dt=1 {more}"));
        sentences(&answer, "warnings")
    };
    // 2·asin(1/2) = 1.047.
    assert_has(
        &warnings("gamma=1"),
        &["unresolved: ωpΔt = 1.", "4.7% too fast"],
    );
    assert_has(&warnings("gamma=4 density=4"), &["ωpΔt/√γ = 1."]);
    for resolved in ["gamma=1 dt=0.2", "gamma=25"] {
        assert!(!warnings(resolved).contains("unresolved:"), "{resolved}");
    }
}

#[test]
fn lehes_transverse_limit_is_named() {
    let line = "check table1 solver=lehe cell=[0.1,0.05] cells=[16,16] gamma=1 density=1e-6";
    let answer = json(&format!("{line} dt=0.06"));
    assert_eq!(answer["other"][0]["kind"], "vacuum_limit");
    assert_near(&answer["other"][0]["largest_stable_step"], 0.05, 1e-3);
    let text = Folder::new().text(&format!("{line} dt=0.06"));
    assert_has(&text, &["Lehe's solver has a transverse limit"]);
    assert_eq!(
        json(&format!("{line} dt=0.049"))["other"],
        serde_json::json!([])
    );
}
