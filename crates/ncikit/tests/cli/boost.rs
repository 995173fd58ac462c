use serde_json::Value;

use crate::advise::overrides;
use crate::{BOOSTED, Folder, STAGE, assert_has, assert_near, number};

fn points(boosts: &Value) -> &[Value] {
    boosts["points"].as_array().unwrap()
}

fn at(boosts: &Value, gamma: f64) -> &Value {
    points(boosts)
        .iter()
        .find(|one| one["gamma"] == gamma)
        .unwrap()
}

#[test]
fn the_answer_is_clean_by_check_and_the_next_boost_is_not() {
    let folder = Folder::with("inputs", STAGE);
    let boosts = folder.json("boost inputs --efolds 15 --plot plot.svg -o table.csv");
    let best = &boosts["best"];
    let check = folder.json(&format!("check inputs{}", overrides(best)));
    assert_eq!(check["efolds"], best["efolds"]);
    assert!(number(&best["efolds"]) < 15.0);
    assert!(number(&at(&boosts, number(&best["gamma"]) + 1.0)["efolds"]) >= 15.0);
    let is_faster = |one: &&Value| number(&one["cost"]) < number(&best["cost"]);
    assert!(
        points(&boosts)
            .iter()
            .filter(is_faster)
            .all(|one| one["clean"] == false)
    );
    assert_has(&folder.read("plot.svg"), &["Cost", "Gain", "Harm"]);
    assert_eq!(
        folder.read("table.csv").lines().count(),
        points(&boosts).len() + 1
    );
}

#[test]
fn a_short_plasma_in_a_long_box_costs_less_than_its_steps() {
    let folder = Folder::with("inputs", STAGE);
    let ratios = |overrides| {
        let boosts = folder.json(&format!("boost inputs {overrides} --boosts 10"));
        ["cost", "steps"]
            .map(|key| number(&at(&boosts, 10.0)[key]) / number(&at(&boosts, 30.0)[key]))
    };
    // WarpX takes 4.9 times as long, for 1.95 times the steps.
    let [cost, steps] = ratios("");
    assert_near(&steps.into(), 1.95, 0.01);
    assert_near(&cost.into(), 4.9, 0.3);
    // A plasma that all but always fills the box.
    let [cost, steps] = ratios("my_constants.L=12");
    assert_near(&cost.into(), steps, 0.02);
}

#[test]
fn a_boost_whose_harm_is_unknown_is_told_with_its_gain_and_never_as_clean() {
    let text = Folder::with("inputs", BOOSTED)
        .text("boost inputs warpx.use_filter=1 algo.particle_shape=2 --boosts 10");
    assert_has(
        &text,
        &[
            "known to be clean. At boost 10 the NCI gains 12.9 e-foldings",
            "harm is UNKNOWN",
        ],
    );
}

#[test]
fn a_reversed_comoving_velocity_stays_reversed() {
    let comoving = "algo.maxwell_solver=psatd algo.current_deposition=direct 'psatd.v_comoving=0 0 0.995' \
        'boundary.field_lo=periodic damped' 'boundary.field_hi=periodic damped'";
    let boosts =
        Folder::with("inputs", BOOSTED).json(&format!("boost inputs {comoving} --boosts 2"));
    assert_has(
        &overrides(at(&boosts, 2.0)),
        &["psatd.v_comoving=0 0 0.866"],
    );
}

#[test]
fn a_deck_whose_boost_is_not_free_is_refused_with_the_reason() {
    let folder = Folder::with("inputs", BOOSTED);
    folder.refuses("boost table1", &["WarpX and PICMI"]);
    folder.refuses(
        "boost inputs warpx.do_moving_window=0",
        &["no moving window"],
    );
    folder.refuses(
        "boost inputs warpx.start_moving_window_step=5",
        &["start_moving_window_step"],
    );
    folder.refuses("boost inputs --boosts 0.5", &["from 1 to"]);
    folder.refuses("boost inputs --efolds -1", &["positive"]);
}
