//! What the gain does to a run, held against WarpX's figures and against the engine.

use serde_json::Value;

use super::{Folder, assert_has, assert_near, number};

const PERIODIC: &str = include_str!("../../../../tests/reference/warpx/harm-periodic.inputs");
const WINDOW: &str = include_str!("../../../../tests/reference/warpx/harm-window.inputs");
const SLOW_WINDOW: &str = include_str!("../../../../tests/reference/warpx/harm-slow-window.inputs");
const STAGE: &str = include_str!("../../../../tests/reference/warpx/stage-2d.inputs");
const MEASURED: &str = include_str!("../../../../tests/reference/harm.json");
const SMALL: &str = "table1 cell=[0.3,0.3] cells=[64,32] gamma=20 shape=2 spread=1e-3";

fn harm(deck: &str, overrides: &str) -> Value {
    Folder::with("inputs", deck).json(&format!("check inputs {overrides}"))["harm"].clone()
}

fn small(overrides: &str) -> Value {
    Folder::new().json(&format!("check {SMALL} {overrides}"))["harm"].clone()
}

#[track_caller]
fn assert_within_factor(value: &Value, expected: f64, factor: f64) {
    let found = number(value);
    assert!(
        (found / expected).ln().abs() < factor.ln(),
        "{found}, not {expected}"
    );
}

#[test]
fn the_fields_share_of_the_energy_is_warpxs() {
    let measured: Vec<Value> = serde_json::from_str(MEASURED).unwrap();
    let decks = [
        (PERIODIC, "visible"),
        (WINDOW, "ruins"),
        (SLOW_WINDOW, "none"),
    ];
    for ((deck, level), measured) in decks.into_iter().zip(measured) {
        let harm = harm(deck, "");
        assert_within_factor(
            &harm["field_fraction"],
            number(&measured["field_fraction"]),
            10.0,
        );
        assert_eq!(harm["level"], level);
    }
}

#[test]
fn the_temperature_doubles_when_the_engines_does_and_later_with_more_particles() {
    let steps = [2, 4, 8].map(|side| {
        let deck = format!("per_cell=[{side},{side}] steps=340");
        let run = Folder::new().json(&format!("run {SMALL} {deck} --history-every 4"));
        let history = run["history"].as_array().unwrap();
        let temperature = |sample: &Value| number(&sample["species"][0]["temperature"]);
        let doubled = history
            .iter()
            .find(|&one| temperature(one) > 2.0 * temperature(&history[0]));
        let foreseen = &small(&deck)["doubling_steps"];
        assert_near(foreseen, number(&doubled.unwrap()["step"]), 0.15);
        number(foreseen)
    });
    assert!(
        steps[0] + 20.0 < steps[1] && steps[1] + 20.0 < steps[2],
        "{steps:?}"
    );
}

#[test]
fn the_noise_of_a_thermal_plasma_at_rest_is_the_engines() {
    let deck = "gamma=1 spread=0.05 steps=300";
    let run = Folder::new().json(&format!("run {SMALL} {deck}"));
    let last = run["history"].as_array().unwrap().last().unwrap();
    let fields: f64 = last["field_energy"]
        .as_array()
        .unwrap()
        .iter()
        .map(number)
        .sum();
    let harm = small(deck);
    assert_within_factor(
        &harm["field_fraction"],
        fields / number(&last["species"][0]["kinetic_energy"]),
        2.0,
    );
    assert!(harm["level"] == "none" && harm["doubling_steps"].is_null());
}

#[test]
fn the_seed_follows_the_spread_the_loading_and_the_precision() {
    let field = |more: &str| number(&small(&format!("steps=200 {more}"))["field_fraction"]);
    assert_near(
        &(field("spread=1e-4") / field("spread=1e-5")).into(),
        100.0,
        0.05,
    );
    assert!(field("spread=1e-5 --loading random") > 1e4 * field("spread=1e-5"));
    assert!(field("spread=0 --floats single") > 1e15 * field("spread=0"));
    assert!(field("spread=0") > 0.0);
}

#[test]
fn a_filter_lowers_the_level_at_which_the_growth_saturates() {
    let level = |passes: u8| number(&small(&format!("passes={passes}"))["saturation_fraction"]);
    assert!(level(0) > 0.1 && level(16) < 0.1 * level(0));
}

/// In WarpX the fields run away in the third row and the fifth (`tests/reference/README.md`).
#[test]
fn the_stages_that_run_away_are_ruined_and_the_clean_ones_are_not() {
    let warm = "warpx.gamma_boost=10 electrons.momentum_distribution_type=gaussian \
        electrons.ux_th=0.004 electrons.uy_th=0.004 electrons.uz_th=0.004";
    let rows = ["warpx.gamma_boost=10", warm, ""].map(|row| {
        [0, 1].map(|on| harm(STAGE, &format!("{row} particles.use_fdtd_nci_corr={on}")))
    });
    let levels = rows
        .each_ref()
        .map(|row| row.each_ref().map(|harm| harm["level"].as_str().unwrap()));
    assert_eq!(
        levels,
        [
            ["unknown", "unknown"],
            ["ruins", "visible"],
            ["ruins", "unknown"]
        ]
    );
    let [plain, corrected] = &rows[0];
    assert!(number(&plain["tolerable_seed"]) < 1e-3 * number(&corrected["tolerable_seed"]));
    // Its short waves peak at 6.1e11 V/m, which is 20 times the wake's field.
    let wake = &rows[1][0]["wake"];
    assert_within_factor(&wake["largest_field_share"], 20.0, 5.0);
    assert!(
        wake["at"] == "bunch"
            && number(&wake["field_share"]) < number(&wake["largest_field_share"])
    );
}

#[test]
fn without_a_bunch_the_first_bucket_counts_and_lies_ahead_of_the_back() {
    let alone = "warpx.gamma_boost=10 'particles.species_names=electrons ions'";
    let deck = STAGE.replace("particles.rigid_injected_species = beam", "");
    let check = Folder::with("inputs", deck).json(&format!("check inputs {alone}"));
    let wake = &check["harm"]["wake"];
    assert_eq!(wake["at"], "first_bucket");
    let share = number(&wake["efolds"]) / number(&check["efolds"]);
    assert!((0.6..0.95).contains(&share), "{share}");
}

#[test]
fn the_headline_has_the_harm_and_a_script_can_fail_on_it() {
    let folder = Folder::with("inputs", SLOW_WINDOW);
    std::fs::write(folder.path("window"), WINDOW).unwrap();
    std::fs::write(folder.path("stage"), STAGE).unwrap();
    for (deck, sentence, status) in [
        ("inputs", "It does no harm", 0),
        ("window", "It RUINS the run", 1),
        ("stage warpx.gamma_boost=10", "The harm is UNKNOWN", 1),
    ] {
        let text = folder.text(&format!("check {deck}"));
        assert_has(text.split(" Why ").next().unwrap(), &[sentence]);
        folder.run(&format!("check {deck} --fail-on harm"), status);
    }
    folder.run("check inputs --fail-on marginal", 1);
    folder.run("check window --plot a.svg", 0);
    assert_has(&folder.read("a.svg"), &["in the plasma", "ruins"]);
}

#[test]
fn harmless_advice_is_harmless_and_offers_more_particles() {
    let folder = Folder::new();
    let deck = format!("{SMALL} steps=230 spread=3e-3");
    let advice = folder.json(&format!(
        "advise {deck} --harmless --keep solver,courant,cell,gather"
    ));
    assert!(advice["reached"] == true && advice["harm"]["level"] != "none");
    let options = advice["options"].as_array().unwrap();
    assert!(
        options
            .iter()
            .any(|one| one["edits"]["species.0.per_cell"].is_string())
    );
    for option in options {
        let edits = option["edits"].as_object().unwrap().iter();
        let edits = edits.map(|(key, value)| format!("'{key}={}' ", value.as_str().unwrap()));
        let check = folder.json(&format!("check {deck} {}", edits.collect::<String>()));
        assert!(check["harm"]["level"] == "none" && check["verdict"] != "stable");
    }
}

#[test]
fn a_scan_gives_each_points_harm() {
    let scan = Folder::new().json(&format!("scan {SMALL} --vary steps=50,900"));
    let levels = [0, 1].map(|point| scan["points"][point]["harm"]["level"].clone());
    assert_eq!(levels, ["none", "ruins"]);
}

#[test]
fn a_box_that_has_drained_keeps_the_harm_that_it_came_to() {
    let drained = |steps: u64| {
        harm(
            WINDOW,
            &format!("warpx.do_moving_window=0 max_step={steps}"),
        )
    };
    let [short, long] = [900, 100_000].map(drained);
    assert_eq!([&short["level"], &long["level"]], ["ruins", "ruins"]);
    assert_within_factor(
        &long["field_fraction"],
        number(&short["field_fraction"]),
        1.2,
    );
    assert_eq!(drained(50)["level"], "none");
}

#[test]
fn the_doubling_step_does_not_depend_on_how_long_the_run_goes_on() {
    let [short, long] = [1000, 100_000_000].map(|steps| harm(WINDOW, &format!("max_step={steps}")));
    assert_within_factor(
        &long["doubling_steps"],
        number(&short["doubling_steps"]),
        1.05,
    );
}

#[test]
fn loud_noise_that_is_not_amplified_is_no_harm_of_the_instability() {
    let level = |more: &str| {
        small(&format!("spread=1e-6 steps=300 {more} --loading random"))["level"].clone()
    };
    assert_eq!(level("dt_over_dx=0.5 shape=3 passes=[4,4]"), "none");
    assert_eq!(level(""), "ruins");
}
