use serde_json::json;

use crate::{BOOSTED, Folder, assert_has, assert_near, json, number};

/// Few modes and aliases keep these scans quick.
const TABLE1: &str = "table1 cells=[64,32] --aliases 2";

#[test]
fn the_magic_step_is_found_between_the_points_and_the_courant_limit_is_marked() {
    let scan = json(&format!("scan {TABLE1} --vary dt_over_dx=0.34:0.76:7"));
    let points = scan["points"].as_array().unwrap();
    assert!(
        points
            .iter()
            .all(|point| number(&point["growth_rate"]) > 0.06)
    );
    assert_near(&scan["minimum"]["dt_over_dx"], 0.5, 2e-3);
    assert!(number(&scan["minimum"]["growth_rate"]) < 0.03);

    assert_near(
        &scan["courant_limit"][0]["dt_over_dx"],
        0.5f64.sqrt(),
        1e-12,
    );
    let above: Vec<_> = points
        .iter()
        .map(|point| point["above_limit"] == true)
        .collect();
    assert_eq!(above, [false, false, false, false, false, false, true]);
}

#[test]
fn each_point_is_the_check_with_its_settings() {
    let scan = json(&format!(
        "scan {TABLE1} --vary solver=yee,ckc --vary shape=1:3:3"
    ));
    let point = &scan["points"][4];
    assert_eq!(
        (&point["solver"], &point["shape"]),
        (&json!("ckc"), &json!(2))
    );
    let check = json(&format!("check {TABLE1} solver=ckc shape=2"));
    assert_eq!(point["growth_rate"], check["peak"]["growth_rate"]);
    assert_eq!(
        (&point["efolds"], &point["verdict"]),
        (&check["efolds"], &check["verdict"])
    );
    // A count is never refined to a fraction.
    assert_eq!(scan["minima"][0]["shape"], 3);
}

#[test]
fn the_first_stable_value_is_named() {
    let scan = json(&format!("scan {TABLE1} --vary steps=1000,300,60,10"));
    assert_eq!(scan["first_stable"]["steps"], 60);
    assert!(json(&format!("scan {TABLE1} --vary steps=1000,300"))["first_stable"].is_null());
}

#[test]
fn an_invalid_point_is_marked_and_the_scan_goes_on() {
    let folder = Folder::new();
    let text = folder.text(&format!(
        "scan {TABLE1} --vary shape=0:2:3 -o a.csv -o a.json --plot a.svg"
    ));
    assert_has(&text, &["invalid: ", "1 of the 3 points"]);
    let scan: serde_json::Value = serde_json::from_str(&folder.read("a.json")).unwrap();
    assert!(scan["points"][0]["growth_rate"].is_null());
    assert_has(scan["points"][0]["invalid"].as_str().unwrap(), &["shape"]);
    assert_eq!(scan["minimum"]["shape"], 2);

    let csv = folder.read("a.csv");
    let lines: Vec<_> = csv.lines().collect();
    assert_eq!(
        lines[0],
        "shape,growth_rate,growth_per_step,efolds,verdict,above_limit,invalid,crossing_efolds,crossing_verdict,harm,field_fraction"
    );
    assert!(
        lines[1].starts_with("0,,,,,false,") && lines[2].contains(",unstable,false,,,,visible,")
    );
    assert_has(&folder.read("a.svg"), &["minimum at 2"]);
}

#[test]
fn a_warpx_deck_takes_its_own_keys_and_the_native_names_alike() {
    let folder = Folder::with("inputs", BOOSTED);
    let rate = |vary| {
        number(
            &folder.json(&format!("scan inputs --aliases 2 --vary {vary}"))["points"][1]["growth_rate"],
        )
    };
    assert_near(
        &rate("shape=1,3").into(),
        rate("algo.particle_shape=1,3"),
        1e-6,
    );
    assert!(rate("shape=1,3") < 0.95 * rate("shape=3,1"));
}

#[test]
fn a_bad_range_or_name_is_refused_by_name() {
    let folder = Folder::new();
    for values in [
        "",
        "2:9",
        "2:9:0",
        "2:9:1",
        "2:9:2.5",
        "9:2:3",
        "a:9:3",
        "2:inf:3",
        "0:9:3:log",
        "2,,3",
        "-5:-1:3",
    ] {
        folder.refuses(&format!("scan table1 --vary gamma={values}"), &["gamma"]);
    }
    folder.refuses(
        "scan table1 --vary gama=2:9:3",
        &["gama", "did you mean", "gamma"],
    );
    folder.refuses(
        "scan table1 --vary shape=1,2 --vary shape=3",
        &["`shape` is varied twice"],
    );
    folder.refuses(
        "scan table1 --vary shape=1 --vary gamma=2 --vary dt=1",
        &["one or two"],
    );
    folder.refuses("scan table1 --vary solver=yee,ckk", &["ckk", "ckc"]);
    Folder::with("inputs", BOOSTED).refuses(
        "scan inputs --vary algo.maxwell_solver=yee,ckk",
        &["ckk", "ckc"],
    );
    folder.refuses("scan table1 --vary gamma=2:9:99999999999999", &["memory"]);
}

#[test]
fn a_shortened_run_is_stable_only_if_its_full_crossing_is() {
    let folder = Folder::with("inputs", BOOSTED);
    let deck = "inputs max_step=1 warpx.cfl=0.9 --aliases 1";
    let line = format!("scan {deck} --vary electrons.density=1e24,1e17");
    let scan = folder.json(&format!("{line} -o a.csv --plot a.svg"));
    let (dense, check) = (&scan["points"][0], folder.json(&format!("check {deck}")));
    assert_eq!(dense["verdict"], "stable");
    assert_ne!(dense["full_crossing"]["verdict"], "stable");
    assert_eq!(dense["full_crossing"], check["full_crossing"]);
    assert_eq!(scan["first_stable"]["electrons.density"], 1e17);

    let verdict = dense["full_crossing"]["verdict"].as_str().unwrap();
    assert!(
        folder
            .read("a.csv")
            .lines()
            .nth(1)
            .unwrap()
            .contains(&format!(",{verdict},none,"))
    );
    assert_has(&folder.read("a.svg"), &["in the full crossing"]);
    assert_has(
        &folder.text(&format!("scan {deck} --vary shape=1")),
        &[
            "stable; the full crossing is",
            "None of the points is stable over the full crossing",
        ],
    );
}

#[test]
fn a_setting_that_changes_nothing_is_named() {
    let folder = Folder::with("inputs", BOOSTED);
    for (deck, first, second) in [
        ("table1", "dt=0.01,0.05", "courant=0.5,0.9"),
        ("table1", "shape=1,2", "scheme.shape=3"),
        ("inputs", "algo.particle_shape=1,2", "shape=3,4"),
    ] {
        let name = first.split('=').next().unwrap();
        folder.refuses(
            &format!("scan {deck} --vary {first} --vary {second}"),
            &[&format!("`{name}` has no effect")],
        );
    }
    let notes = |vary| {
        let scan = folder.json(&format!("scan inputs --aliases 1 --vary {vary}"));
        scan["notes"].to_string()
    };
    assert_has(&notes("stop_time=1,2"), &["`stop_time` all give the same"]);
    assert!(!notes("max_step=100,200").contains("the same"));
}

#[test]
fn a_deck_need_only_be_valid_at_the_points_of_the_scan() {
    let (folder, deck) = (Folder::new(), "table1 gather=wt cells=16,8 --aliases 1");
    folder.refuses(&format!("check {deck}"), &["gather"]);
    let scan = folder.json(&format!("scan {deck} --vary dt_over_dx=0.6,0.4"));
    assert!(scan["points"][0]["invalid"].is_string());
    let check = folder.json(&format!("check {deck} dt_over_dx=0.4"));
    assert_eq!(scan["points"][1]["efolds"], check["efolds"]);
    folder.refuses(&format!("scan {deck} --vary shape=1,2"), &["gather"]);
}
