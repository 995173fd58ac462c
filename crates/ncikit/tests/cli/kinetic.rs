//! Warm, magnetised and oblique plasmas in every job, each with the cold model as its control.

use crate::advise::advise_and_check;
use crate::{Folder, assert_has, assert_near, json, number};

const WARM: &str = "table1 cell=0.4 cells=[32,16] gamma=3 temperature=0.01";
/// At rest, with a Debye length of a tenth of a cell.
const UNRESOLVED: &str = "[grid]\ncell = [0.1]\ncells = [64]\n[time]\ndt = 0.05\nsteps = 20000
[scheme]\ngather = 'centered'\n[[species]]\ngamma = 1.0\nspread = 0.01\n";

#[test]
fn the_answer_says_what_heat_and_field_do_and_the_cold_model_leaves_them_out() {
    let folder = Folder::new();
    for (settings, words) in [
        ("", "Heat lowers the growth"),
        ("sigma=1 angle=0", "Heat and the field lower the growth"),
        (
            "temperature=0 sigma=3 angle=0",
            "The field lowers the growth",
        ),
    ] {
        let line = format!("check {WARM} {settings}");
        let (exact, cold) = (json(&line), json(&format!("{line} --model cold")));
        assert_near(
            &exact["cold_per_step"],
            number(&cold["growth_per_step"]),
            1e-9,
        );
        assert!(number(&exact["growth_per_step"]) < number(&cold["growth_per_step"]));
        assert!(cold["cold_per_step"].is_null());
        assert_eq!(exact["warnings"].to_string(), "[]");
        assert_has(&folder.text(&line), &[words]);
    }
    assert!(json("check table1 cells=[32,16]")["cold_per_step"].is_null());
}

#[test]
fn growth_map_and_scan_give_the_rate_of_check() {
    let folder = Folder::new();
    let peak = &json(&format!("check {WARM}"))["peak"];
    let (rate, k) = (number(&peak["growth_per_step"]), &peak["k"]);
    let growth = json(&format!("growth {WARM} --k {},{}", k[0], k[1]));
    assert_near(&growth["growth_per_step"], rate, 0.01);
    let picture = folder.json(&format!("map {WARM} --points 9 -o map.svg"));
    assert_near(&picture["growth_per_step"], rate, 1e-9);
    let points = &json(&format!("scan {WARM} --vary temperature=0,0.01"))["points"];
    assert_near(&points[1]["growth_per_step"], rate, 1e-9);
    assert_near(
        &points[1]["cold_per_step"],
        number(&points[0]["growth_per_step"]),
        1e-9,
    );
}

#[test]
fn a_drift_off_the_axis_grows_as_its_mirror_image_and_not_as_one_along_it() {
    let growth =
        |settings: &str| json(&format!("growth table1 {settings}"))["growth_per_step"].clone();
    let check = json("check table1 u=[4,3,0] cells=[16,16]");
    let (k1, k2) = (number(&check["k"][0]), number(&check["k"][1]));
    let rate = number(&check["growth_per_step"]);
    assert_near(&growth(&format!("u=[4,-3,0] --k={k1},{}", -k2)), rate, 0.01);
    assert!(number(&growth(&format!("u=[4,3,0] --k={k1},{}", -k2))) < 0.5 * rate);
    let notes = |model| {
        json(&format!(
            "growth table1 u=[5,5,0] --k 0.3,0.1 --model {model}"
        ))["notes"]
            .to_string()
    };
    assert!(notes("cold").contains("45.00°") && !notes("exact").contains("45.00°"));
}

#[test]
fn a_field_that_turns_the_drift_is_named_in_the_headline() {
    let headline = |settings| Folder::new().text(&format!("check table1 cells=[16,8] {settings}"));
    assert_has(
        &headline("background.b=[0,0,1]"),
        &["steps. That holds only at the start"],
    );
    assert!(!headline("sigma=0.02").contains("only at the start"));
}

#[test]
fn the_exact_model_takes_more_drifts_than_the_cold_one() {
    let with = |gammas: &[f64]| {
        let species = gammas.iter().map(|gamma| {
            format!(
                "[[species]]\ngamma = {gamma:?}\ndensity = {:?}\n",
                1.0 / gammas.len() as f64
            )
        });
        let deck = "[grid]\ncell = [0.4, 0.4]\ncells = [32, 16]\n[time]\ndt = 0.2\nsteps = 100\n";
        let folder = Folder::with("deck", deck.to_owned() + &species.collect::<String>());
        folder.json("growth deck --k 14/32,5/16")["growth_per_step"].clone()
    };
    let many: Vec<f64> = (0..12)
        .map(|index| 50.0 + 0.01 * f64::from(index))
        .collect();
    assert_near(&with(&many), number(&with(&[50.055])), 0.01);

    let species = (2..19).map(|gamma| format!("[[species]]\ngamma = {gamma}.0\n"));
    let folder = Folder::with("deck", UNRESOLVED.to_owned() + &species.collect::<String>());
    folder.refuses("check deck", &["limit of 16", "it has 18"]);
}

#[test]
fn the_finite_grid_instability_is_named_and_a_temperature_cures_it() {
    let folder = Folder::with("deck", UNRESOLVED);
    assert_has(
        &folder.text("check deck"),
        &[
            "UNSTABLE: the finite-grid instability",
            "The Debye length is 0.1 cells",
        ],
    );
    assert_eq!(folder.json("check deck --model cold")["verdict"], "stable");
    let (advice, _) = advise_and_check(&folder, "deck", "--keep gather,solver,dt,cells");
    let options = advice["options"].as_array().unwrap().iter();
    let mut heated = options.filter(|option| option["edits"]["species.0.spread"].is_string());
    assert_has(
        &heated.next().unwrap().to_string(),
        &["a temperature of kT", "changes the physics", "Debye length"],
    );
    let kept = folder.json("advise deck --keep gather,solver,dt,cells --loss 0");
    assert!(!kept.to_string().contains("temperature of"));
}

#[test]
fn the_finite_grid_band_next_to_nyquist_is_found() {
    let folder = Folder::with("deck", UNRESOLVED);
    let deck = "deck cell=[1.0,1.0] cells=[128,128] dt=0.28 density=2 spread=0.00316";
    let mode = folder.json(&format!("growth {deck} --k 63/128,0"))["growth_per_step"].clone();
    assert!(number(&mode) > 3e-4);
    assert_near(
        &folder.json(&format!("check {deck}"))["growth_per_step"],
        number(&mode),
        0.01,
    );

    // A box that steps over the band is stable, but not safe.
    let warnings = |settings| {
        folder.json(&format!("check deck cells=[8] spread=1e-4 {settings}"))["warnings"].to_string()
    };
    assert_has(&warnings(""), &["The Debye length is only 0.001 cells"]);
    assert_eq!(warnings("gather=galerkin"), "[]");
}

#[test]
fn a_vanishing_field_changes_nothing() {
    let growth = |sigma: f64| {
        let deck = "table1 cell=0.3 cells=[16,16] solver=psatd staggered=false deposit=direct \
            current_correction=true shape=3 galilean=1 gamma=10 spread=1e-4";
        number(&json(&format!("check {deck} --sigma {sigma}"))["peak"]["growth_per_step"])
    };
    let without = growth(0.0);
    for sigma in [1e-10, 1e-9, 1e-8] {
        assert!(
            (growth(sigma) - without).abs() < 0.1 * without + 2e-5,
            "{sigma}"
        );
    }
}

#[test]
fn a_table_of_one_node_is_a_stream_at_that_node() {
    let growth = |settings| {
        json(&format!("growth table1 {settings} --k 28/64,8/32"))["growth_per_step"].clone()
    };
    let shifted = number(&growth("u=[30,0,0]"));
    assert_near(
        &growth("u=[28,0,0] table=1 table_low=2 table_high=2"),
        shifted,
        1e-3,
    );
    assert!((number(&growth("u=[28,0,0]")) / shifted - 1.0).abs() > 0.01);
}

#[test]
fn a_pusher_that_loses_the_drift_is_named() {
    let warnings = |pusher| {
        json(&format!(
            "check table1 cell=0.4 cells=[16,8] gamma=3 sigma=100 pusher={pusher}"
        ))["warnings"]
            .to_string()
    };
    assert_has(&warnings("boris"), &["this pusher does not keep the drift"]);
    assert_eq!(warnings("vay"), "[]");
}

#[test]
fn diagnose_expects_the_rate_of_the_warm_plasma() {
    let folder = Folder::new();
    let deck = "table1 cell=0.4 cells=[16,8] gamma=3 temperature=0.003";
    folder.run(
        &format!("run {deck} per_cell=[24,24] --steps 160 --dump-every 10 --fields-only -o out"),
        0,
    );
    let mode = &folder.json(&format!("diagnose out --deck {deck}"))["modes"][0];
    let growth = json(&format!(
        "growth {deck} --k {},{}",
        mode["k"][0], mode["k"][1]
    ));
    assert_near(
        &mode["predicted_per_step"],
        number(&growth["growth_per_step"]),
        0.02,
    );
    assert!(number(&growth["cold_per_step"]) > 1.05 * number(&growth["growth_per_step"]));
}
