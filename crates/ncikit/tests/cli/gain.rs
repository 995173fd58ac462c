//! The gain of a finite plasma. `benchmarks/open_box.py` holds its size against WarpX.

use serde_json::Value;

use super::{Folder, assert_has, assert_near, number};

/// Pairs at γ = 20 flow towards −z, through a window at 0.3 c between absorbing ends.
const FLOW: &str = include_str!("../../../../tests/reference/warpx/harm-slow-window.inputs");
/// At this step the resonant light runs against the plasma.
const BACKWARD: &str =
    "warpx.const_dt=7.8e-16 warpx.use_filter=0 algo.particle_shape=1 warpx.moving_window_v=0.02";
const MIRRORS: &str = "'boundary.field_lo=periodic pec' 'boundary.field_hi=periodic pec'";

fn check(overrides: &str) -> Value {
    Folder::with("inputs", FLOW).json(&format!("check inputs {overrides}"))
}

fn efolds(overrides: &str) -> f64 {
    number(&check(overrides)["efolds"])
}

/// Both species, with this share of their density.
fn shaped(share: &str) -> String {
    let density = format!("0.5*epsilon0*m_e*(clight*1e6/q_e)**2*({share})");
    let own = |name| {
        format!("{name}.profile=parse_density_function {name}.density_function(x,y,z)={density}")
    };
    ["electrons", "positrons"].map(own).join(" ")
}

#[test]
fn a_wave_that_leaves_with_the_plasma_gains_no_more_in_a_longer_run() {
    let (short, long) = (check(""), check("max_step=1000000"));
    assert_eq!(
        (&long["verdict"], &long["exposure"]["basis"]),
        (&"marginal".into(), &"transit".into())
    );
    assert_near(&long["efolds"], number(&short["efolds"]), 1e-3);
    assert!(number(&long["efolds_whole_run"]) > 1e4);
    assert_near(
        &long["efolds"],
        number(&long["growth_per_step"]) * number(&long["exposure"]["steps"]),
        1e-12,
    );
}

#[test]
fn until_anything_has_crossed_the_box_it_is_as_good_as_endless() {
    let early = check("max_step=50");
    assert_eq!(early["exposure"]["basis"], "whole_run");
    assert_near(&early["efolds"], number(&early["efolds_whole_run"]), 0.03);
}

#[test]
fn a_backward_wave_oscillates_unless_the_window_outruns_it() {
    let ratio = |window: &str| {
        efolds(&format!("{BACKWARD} {window} max_step=80000"))
            / efolds(&format!("{BACKWARD} {window} max_step=40000"))
    };
    assert_near(&ratio("").into(), 2.0, 0.05);
    assert_near(&ratio("warpx.moving_window_v=1").into(), 1.0, 1e-3);
    assert_eq!(
        check(&format!("{BACKWARD} max_step=40000"))["exposure"]["basis"],
        "feedback"
    );
}

#[test]
fn conducting_ends_feed_a_slow_box_back_and_not_one_at_c() {
    let gain = |ends: &str, window: f64| {
        efolds(&format!(
            "{ends} max_step=20000 warpx.moving_window_v={window}"
        ))
    };
    assert!(gain(MIRRORS, 0.1) > 5.0 * gain("", 0.1));
    assert_near(&gain(MIRRORS, 1.0).into(), gain("", 1.0), 1e-9);
}

#[test]
fn a_wall_that_sends_the_plasma_back_doubles_its_way() {
    let fixed = "warpx.do_moving_window=0";
    let returned = efolds(&format!(
        "{fixed} 'boundary.particle_lo=periodic reflecting' 'boundary.particle_hi=periodic absorbing'"
    ));
    assert_near(&returned.into(), 2.0 * efolds(fixed), 0.05);
}

#[test]
fn a_thin_slab_and_a_narrow_strip_gain_less_at_the_same_rate() {
    let full = check(&shaped("1"));
    for share in ["(z>1e-4)*(z<1.01e-4)", "abs(x-6.4e-6)<1e-6"] {
        let part = check(&shaped(share));
        assert_near(
            &part["growth_per_step"],
            number(&full["growth_per_step"]),
            1e-3,
        );
        let ratio = number(&part["efolds"]) / number(&full["efolds"]);
        assert!((0.3..0.8).contains(&ratio), "{ratio} for {share}");
    }
}

#[test]
fn a_plasma_that_the_step_barely_resolves_is_in_doubt_at_a_conducting_end() {
    let dense = "electrons.density=2e28 positrons.density=2e28 warpx.const_dt=4e-16";
    let text =
        |ends: &str| Folder::with("inputs", FLOW).text(&format!("check inputs {dense} {ends}"));
    assert_has(
        text(MIRRORS).split(" Why ").next().unwrap(),
        &["conducting end"],
    );
    assert!(!text("").contains("conducting end"));
}

/// The engine's own rate, with the deck's particles, is the judge.
#[test]
fn a_lattice_of_one_particle_grows_where_a_continuous_plasma_hardly_does() {
    let deck = "table1 cell=[2,2] cells=[16,16] gamma=10 spread=1e-12 dt_over_dx=0.95 steps=900 shape=2 \
        solver=psatd staggered=false deposit=direct galilean=1 update_with_rho=true";
    let folder = Folder::new();
    let (few, many) = (
        format!("{deck} per_cell=[1,1]"),
        format!("{deck} per_cell=[4,4]"),
    );
    let check = folder.json(&format!("check {few}"));
    let run = folder.json(&format!("run {few} --history-every 300"));
    let energy = |sample: usize| -> f64 {
        let components = run["history"][sample]["field_energy"].as_array().unwrap();
        components.iter().map(number).sum()
    };
    assert_near(
        &check["growth_per_step"],
        (energy(3) / energy(2)).ln() / 600.0,
        0.1,
    );
    assert!(number(&check["without_lattice_per_step"]) < 0.1 * number(&check["growth_per_step"]));
    assert_has(&folder.text(&format!("check {few}")), &["lattice of 1 × 1"]);
    for continuous in [many, format!("{few} --loading random")] {
        let check = folder.json(&format!("check {continuous}"));
        assert!(check["without_lattice_per_step"].is_null() && check["verdict"] == "stable");
    }
}
