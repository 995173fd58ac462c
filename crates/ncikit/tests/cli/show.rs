use serde_json::json;

use crate::{BOOSTED, Folder, assert_has, assert_near, json};

#[test]
fn table_1_is_built_in() {
    let shown = json("show table1");
    assert_eq!(shown["dims"], 2);
    assert_eq!(shown["units"], "normalized");
    assert_eq!(shown["cell"], json!([0.1, 0.1]));
    assert_eq!(shown["steps"], 1572);
    assert_near(&shown["dt"], 0.09 / 2f64.sqrt(), 1e-12);
    assert_near(&shown["gamma"], 50.0, 1e-12);
}

#[test]
fn the_drift_comes_first_and_the_smallest_cell_limits_the_step() {
    let folder = Folder::with("inputs", BOOSTED);
    let shown = folder.json("show inputs");
    assert_eq!(shown["units"], "si");
    assert_eq!(shown["axes"], json!(["z", "x"]));
    assert_near(&shown["cell"][0], 0.25e-6 * (10.0 + 99f64.sqrt()), 1e-9);
    assert_eq!(shown["limiting_axes"], json!(["x"]));
    assert_eq!(
        folder.json("show inputs amr.n_cell=32 512")["limiting_axes"],
        json!(["z"])
    );
}

#[test]
fn defaults_are_told_from_what_the_deck_and_the_command_line_set() {
    let text = Folder::with("inputs", BOOSTED).text("show inputs algo.maxwell_solver=ckc");
    let rows = [
        "warpx.cfl 0.999 (default)",
        "algo.particle_shape 1 line 10",
        "ckc command line",
    ];
    assert_has(&text, &rows);
}

#[test]
fn the_native_file_of_a_deck_has_the_decks_growth() {
    let folder = Folder::with("inputs", BOOSTED);
    std::fs::write(
        folder.path("a.toml"),
        folder.run("show inputs --toml", 0).stdout,
    )
    .unwrap();
    assert_has(
        &folder.read("a.toml"),
        &["# The deck's box is not periodic"],
    );
    let peak = |deck| folder.json(&format!("check {deck}"))["peak"]["growth_per_step"].clone();
    assert!(crate::number(&peak("inputs")) > 1e-3);
    assert_eq!(peak("a.toml"), peak("inputs"));
}

#[test]
fn a_scheme_without_a_model_is_shown_and_refused_elsewhere() {
    let folder = Folder::with("inputs", BOOSTED);
    let deck = "inputs algo.evolve_scheme=theta_implicit_em warpx.const_dt=1e-14";
    assert_has(
        &folder.text(&format!("show {deck}")),
        &["No model", "algo.evolve_scheme"],
    );
    assert_has(
        &folder.text(&format!("show {deck} --toml")),
        &["NOT EQUIVALENT"],
    );
    for job in [
        "check",
        "growth --k 0.1,0.1",
        "map -o a.npy",
        "scan --vary shape=1,2",
    ] {
        let (command, options) = job.split_once(' ').unwrap_or((job, ""));
        folder.refuses(
            &format!("{command} {deck} {options}"),
            &["algo.evolve_scheme"],
        );
    }
}
