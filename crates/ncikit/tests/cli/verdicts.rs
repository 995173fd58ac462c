//! Decks on which a careless verdict is "stable".

use crate::{Folder, assert_has, assert_near, json, number};

const TWO_DRIFTS: &str = include_str!("../../../../tests/faults/two-drifts.toml");
const STEP_LIMIT: &str = include_str!("../../../../tests/faults/step-limit-headline.deck");

#[test]
fn a_band_at_long_waves_is_found_under_a_hundred_passes() {
    // A shock run's cure: Tristan's faster light at the magic step.
    let deck = "table1 cell=0.25 cells=[8192,768] dt=0.125 steps=20000 gamma=15 light_speed=1.025 \
                gather=centered deposit=villasenor passes=100";
    let check = json(&format!("check {deck}"));
    let mode = json(&format!("growth {deck} --k 1/35,1/192"));
    assert_near(&mode["growth_per_step"], 5.01e-4, 0.01);
    assert!(number(&check["peak"]["growth_per_step"]) >= number(&mode["growth_per_step"]));
    assert_eq!(
        (&check["verdict"], &check["cause"]),
        (&"unstable".into(), &"nci".into())
    );
}

#[test]
fn the_answer_is_continuous_as_two_drifts_merge() {
    let folder = Folder::with("deck.toml", TWO_DRIFTS);
    let check = |gamma: f64| {
        // A lattice of 2 × 2 would add growth of its own.
        let cure = "solver=psatd shape=3 passes=4 dt_over_dx=0.5 duration=20000 per_cell=[4,4]";
        folder.json(&format!("check deck.toml {cure} species.1.gamma={gamma}"))
    };
    let merged = number(&check(50.0)["efolds"]);
    for (gamma, tolerance) in [(50.001, 1e-4), (50.1, 1e-2)] {
        assert_eq!(check(gamma)["verdict"], "unstable");
        assert_near(&check(gamma)["efolds"], merged, tolerance);
    }
    let apart = check(80.0);
    assert_eq!(apart["other"][0]["kind"], "physical");
    assert!(number(&apart["other"][0]["efolds"]) > number(&apart["efolds"]));
}

#[test]
fn a_tiny_step_has_the_growth_rate_of_a_small_one() {
    let [tiny, small] =
        [1e-6, 1e-2].map(|courant| json(&format!("check table1 cells=[64,32] courant={courant}")));
    assert_near(&tiny["efolds"], number(&small["efolds"]), 1e-3);
    assert_eq!(tiny["verdict"], "unstable");
}

#[test]
fn growth_under_the_resolution_is_not_ruled_out_in_an_endless_run() {
    let line = "check table1 cells=[16,8] solver=psatd staggered=false deposit=direct current_correction=true shape=3 galilean=1";
    assert_eq!(json(line)["verdict"], "stable");
    let endless = format!("{line} steps=1000000000");
    assert_eq!(json(&endless)["verdict"], "marginal");
    assert!(Folder::new().text(&endless).starts_with("UNRESOLVED"));
    assert_eq!(
        json("check table1 gamma=1 steps=1000000000")["verdict"],
        "stable"
    );
}

#[test]
fn a_step_above_the_plasmas_limit_leads_the_headline_and_fails() {
    let folder = Folder::with("input.deck", STEP_LIMIT);
    let output = folder.run("check input.deck --fail-on unstable", 1);
    assert_has(
        &String::from_utf8_lossy(&output.stdout)[..40],
        &["UNSTABLE: the step is above"],
    );
    assert_eq!(folder.json("check input.deck")["cause"], "step");
    let shorter = folder.json("check input.deck dt_multiplier=0.95");
    assert!(shorter["verdict"] == "stable" && shorter["cause"].is_null());
}

#[test]
fn a_two_stream_mode_that_the_filter_removes_takes_nothing_from_the_nci() {
    let deck = "grid = { cell = [0.2, 0.2], cells = [31, 16] }
        time = { dt_over_dx = 0.5, steps = 20000 }
        scheme = { shape = 2 }
        filter = { passes = 8 }
        species = [{ u = [3.0] }, { u = [3.5], charge = 1, mass = 100 }]";
    let folder = Folder::with("deck.toml", deck);
    let [mobile, rigid] = ["false", "true"]
        .map(|rigid| folder.json(&format!("check deck.toml species.1.rigid={rigid}")));
    assert_eq!(mobile["verdict"], "unstable");
    assert_near(&mobile["efolds"], number(&rigid["efolds"]), 0.01);
}

#[test]
fn the_results_of_a_plane_say_that_a_cylinders_step_is_too_long() {
    let folder = Folder::with(
        "inputs",
        include_str!("../../../../tests/faults/rz-step-limit.inputs"),
    );
    let notes =
        |more: &str| folder.json(&format!("growth inputs {more} --k 0.5,0.5"))["notes"].to_string();
    assert_has(&notes(""), &["times the cylinder's limit"]);
    assert!(!notes("warpx.const_dt=1e-18").contains("times the cylinder's limit"));
}

#[test]
fn no_suggested_step_is_past_the_codes_own_cap() {
    let folder = Folder::with(
        "deck",
        include_str!("../../../../tests/faults/wall-shock.cfg"),
    );
    let next = folder.json("check deck --gamma 15 --flow wall c=0.8")["next"].clone();
    assert!(
        next[0]["command"]
            .as_str()
            .unwrap()
            .ends_with("algorithm.c=0.5"),
        "{next}"
    );
}
