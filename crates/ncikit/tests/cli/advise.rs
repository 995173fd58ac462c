use serde_json::Value;

use crate::{BOOSTED, Folder, assert_has, assert_near, number};

const NATIVE: &str = "# A small box.\r
[grid]\r
cell = [0.5, 0.5]   # in c/ωp\r
cells = [32, 16]\r
\r
[time]\r
courant = 0.9\r
steps = 600 # a short run\r
\r
[scheme]\r
solver = \"psatd\"\r
order = 8\r
shape = 2\r
\r
[[species]]\r
gamma = 30.0";

pub fn options(advice: &Value) -> &[Value] {
    advice["options"].as_array().unwrap()
}

pub fn overrides(option: &Value) -> String {
    let edits = option["edits"].as_object().unwrap().iter();
    let words = edits.map(|(key, value)| format!(" '{key}={}'", value.as_str().unwrap()));
    words.collect()
}

fn duration(check: &Value) -> f64 {
    number(&check["setup"]["dt"]) * number(&check["setup"]["steps"])
}

/// Holds each option, and the written deck, against `check`. Gives the written text.
pub fn advise_and_check(folder: &Folder, deck: &str, flags: &str) -> (Value, String) {
    let before = folder.json(&format!("check {deck}"));
    assert_eq!(before["verdict"], "unstable");
    let advice = folder.json(&format!("advise {deck} {flags} --write new"));
    assert_eq!(advice["reached"], true);
    assert!(options(&advice).is_sorted_by(|a, b| number(&a["cost"]) <= number(&b["cost"])));
    let edited = options(&advice).iter();
    let edited = edited.map(|option| (format!("{deck}{}", overrides(option)), option));
    for (deck, option) in edited.chain([("new".into(), &advice["options"][0])]) {
        let check = folder.json(&format!("check {deck}"));
        assert_eq!(check["verdict"], "stable", "{deck}");
        assert_eq!(check["efolds"], option["efolds"], "{deck}");
        assert!(!check["notes"].to_string().contains("refuse"), "{deck}");
        let slip = (duration(&check) - duration(&before)).abs();
        assert!(slip <= number(&check["setup"]["dt"]), "{deck}");
    }
    (advice, folder.read("new"))
}

#[test]
fn a_native_file_is_cured_and_keeps_its_comments_and_line_endings() {
    let folder = Folder::with("box.toml", NATIVE);
    let (_, new) = advise_and_check(&folder, "box.toml gamma=20", "");
    assert_has(&new, &["# A small box.\r\n", "   # in c/ωp\r\n"]);
    assert_has(&new, &[" # a short run\r\n", "gamma = 20"]);
    assert_eq!(new.matches('\n').count(), new.matches("\r\n").count());
}

#[test]
fn a_warpx_deck_is_cured_without_touching_its_include_or_a_kept_key() {
    let folder = Folder::new();
    let deck = "# Stage 1\nFILE = base\nalgo.particle_shape = 2  # quadratic\n[warpx]\nverbose = 0";
    std::fs::create_dir(folder.path("run")).unwrap();
    std::fs::write(folder.path("run/base"), BOOSTED).unwrap();
    std::fs::write(folder.path("run/inputs"), deck).unwrap();
    let deck = "run/inputs electrons.density=4e24 algo.maxwell_solver=ckc";
    let (advice, new) = advise_and_check(&folder, deck, "--keep amr.n_cell,warpx.use_filter");
    assert_has(
        &new,
        &["# Stage 1\n", "  # quadratic\n", "\n[warpx]\nverbose = 0"],
    );
    assert_eq!(folder.read("run/base"), BOOSTED);
    let all: String = options(&advice).iter().map(overrides).collect();
    assert!(!all.contains("filter") && !all.contains("n_cell"), "{all}");
    assert_has(&all, &["maxwell_solver=psatd", "field_lo=periodic damped"]);
}

#[test]
fn a_goal_out_of_reach_is_said_to_be_so() {
    let folder = Folder::with("box.toml", NATIVE);
    let keep = "--keep solver,galilean,comoving,cell,courant,passes";
    let advice = folder.json(&format!("advise box.toml {keep} --efolds 0.01"));
    assert_eq!(advice["reached"], false);
    let best = &advice["options"][0];
    assert_eq!(overrides(best), " 'scheme.shape=4'");
    assert!(number(&best["efolds"]) < number(&advice["efolds"]));
    assert!(number(&best["cost"]) > 1.0);
}

#[test]
fn a_stable_deck_is_written_as_it_is_and_never_over_a_file() {
    let folder = Folder::with("box.toml", NATIVE);
    let text = folder.text("advise box.toml --efolds 1000 --write new");
    assert_has(&text, &["needs no change"]);
    assert_eq!(folder.read("new"), NATIVE);
    folder.refuses("advise box.toml --write box.toml", &["--force"]);
}

#[test]
fn a_step_above_the_limit_is_shortened() {
    let folder = Folder::new();
    let deck = "table1 cell=[0.1] cells=[16] passes=0 gamma=1 courant=1.1 shape=3";
    let advice = folder.json(&format!("advise {deck} --keep solver"));
    assert_eq!(advice["needs_change"], true);
    assert_near(&advice["options"][0]["cost"], 1.1 / 0.98, 0.01);
    let check = folder.json(&format!("check {deck}{}", overrides(&advice["options"][0])));
    assert_eq!(check["other"], serde_json::json!([]));
}

#[test]
fn bad_options_are_refused_by_name() {
    let folder = Folder::new();
    folder.refuses("advise table1 --efolds 0", &["positive"]);
    folder.refuses("advise table1 --keep shap", &["`shap`", "scheme.shape"]);
}

/// The keys that pin everything but the boost.
const ALL_BUT_BOOST: &str = "--keep amr.n_cell,warpx.cfl,algo.maxwell_solver,algo.particle_shape,\
    warpx.use_filter,particles.use_fdtd_nci_corr,algo.field_gathering,interpolation.galerkin_scheme";

#[test]
fn a_new_boost_keeps_the_length_in_the_lab() {
    let folder = Folder::with("inputs", BOOSTED);
    let deck = "inputs warpx.gamma_boost=40 algo.particle_shape=3 max_step=3000";
    let before = folder.json(&format!("check {deck}"));
    let goal = number(&before["efolds"]) / 2.0;
    let advice = folder.json(&format!(
        "advise {deck} {ALL_BUT_BOOST} --efolds {goal} --write new"
    ));
    assert_eq!(advice["reached"], true);
    let after = folder.json("check new");
    let gamma = |check: &Value| number(&check["setup"]["gamma"]);
    let length = |check| duration(check) * (gamma(check) + (gamma(check).powi(2) - 1.0).sqrt());
    assert!(gamma(&after) < 39.0 && number(&after["efolds"]) < goal);
    assert_near(&length(&after).into(), length(&before), 1e-3);
    let steps = |check: &Value| number(&check["setup"]["steps"]);
    // The box is as full as before, and the window shifts it in more of the steps.
    let per_step = number(&advice["options"][0]["cost"]) * steps(&before) / steps(&after);
    assert!((1.0..1.1).contains(&per_step), "{per_step}");

    let pinned = format!("advise {deck} {ALL_BUT_BOOST},warpx.gamma_boost --efolds {goal}");
    assert_eq!(folder.json(&pinned)["reached"], false);
}

#[test]
fn boxes_grow_to_hold_the_guard_cells_unless_they_are_kept() {
    let folder = Folder::with("inputs", BOOSTED);
    let deck = "inputs electrons.density=4e24 amr.max_grid_size=8";
    let keep = "--keep amr.n_cell,warpx.gamma_boost";
    let (advice, _) = advise_and_check(&folder, deck, keep);
    assert_has(&overrides(&advice["options"][0]), &["amr.max_grid_size="]);
    let kept = folder.json(&format!("advise {deck} {keep},amr.max_grid_size"));
    let all: String = options(&kept).iter().map(overrides).collect();
    assert!(
        !all.contains("max_grid_size") && !all.contains("psatd"),
        "{all}"
    );
}

#[test]
fn a_lagging_galilean_grid_is_brought_up_to_speed() {
    let folder = Folder::with("box.toml", NATIVE);
    let deck = "box.toml galilean=0.5 update_with_rho=true";
    let (advice, _) = advise_and_check(&folder, deck, "--keep courant,shape,passes,cell");
    assert_eq!(overrides(&advice["options"][0]), " 'scheme.galilean=1'");
}

#[test]
fn the_filter_takes_no_more_than_it_is_allowed() {
    let folder = Folder::new();
    // The skin depth is 4 cells, so a pass leaves cos²(1/8) of it: 4 take 6%, and 8 take 12%.
    let deck = "table1 cell=[1.0,1.0] cells=[32,16] gamma=16 solver=yee shape=4 --efolds 1e-6";
    let keep = "--keep solver,gather,corrector,cell,courant";
    let best =
        |flags| overrides(&folder.json(&format!("advise {deck} {keep} {flags}"))["options"][0]);
    assert_eq!(best(""), " 'filter.passes=[4, 4]'");
    assert_eq!(best("--loss 0.2"), " 'filter.passes=[8, 8]'");
    folder.refuses("advise table1 --loss 10", &["from 0 to 1"]);
}

#[test]
fn what_belongs_to_the_old_solver_goes_with_it() {
    let folder = Folder::with(
        "box.toml",
        NATIVE.replace("order = 8", "jrhom = \"CL1\"\r\ncleaning = true"),
    );
    let (advice, _) = advise_and_check(&folder, "box.toml", "--keep solver,courant,cell");
    let edits = overrides(&advice["options"][0]);
    assert_has(&edits, &["scheme.jrhom=\"none\"", "scheme.cleaning=false"]);
}

#[test]
fn keeping_the_number_of_steps_keeps_the_step_and_still_gives_the_nearest() {
    let folder = Folder::with("inputs", BOOSTED);
    let keep = "--keep max_step,warpx.gamma_boost,algo.maxwell_solver";
    let advice = folder.json(&format!(
        "advise inputs electrons.density=4e24 {keep} --efolds 1e-6"
    ));
    let all: String = options(&advice).iter().map(overrides).collect();
    assert!(!all.is_empty() && !all.contains("max_step"), "{all}");
}

#[test]
fn a_deck_that_needs_no_change_is_still_warned_of_an_unresolved_plasma() {
    let notes = |density| {
        let line = format!("advise table1 steps=2 density={density}");
        Folder::new().json(&line)["notes"].to_string()
    };
    assert!(notes(4000).contains("unresolved") && !notes(1).contains("unresolved"));
}
