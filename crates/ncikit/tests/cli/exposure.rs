//! For how long a plasma grows: late starts, and the sources that feed a box.

use serde_json::Value;

use super::{Folder, assert_has, assert_near, number};

const LATE_START: &str = include_str!("../../../../tests/faults/late-start.deck");
const SPECIES_NAME: &str = include_str!("../../../../tests/faults/species-name.inputs");
const TWO_LEVELS: &str = include_str!("../../../../tests/faults/two-whole-runs.inputs");
const OSIRIS: &str = include_str!("../../../codes/tests/samples/table1.osiris");

fn check(deck: &str, overrides: &str) -> Value {
    Folder::with("deck", deck).json(&format!("check deck {overrides}"))
}

#[test]
fn frozen_particles_do_not_grow() {
    let (late, free) = (
        check(LATE_START, ""),
        check(LATE_START, "particle_tstart=0"),
    );
    assert_eq!(free["verdict"], "unstable");
    assert_eq!(late["verdict"], "stable");
    assert_eq!(late["exposure"]["basis"], "late_start");
    assert_eq!(late["exposure"]["steps"], 36.0);
    assert_eq!(late["growth_per_step"], free["growth_per_step"]);
    assert!(!late["warnings"].to_string().contains("whole run"));

    let shortened = check(LATE_START, "nsteps=100");
    assert_eq!(shortened["efolds"], 0.0);
    assert_has(&shortened["warnings"].to_string(), &["A longer run"]);
}

#[test]
fn a_stage_with_some_species_frozen_counts_by_its_own_growth() {
    let heavy = "positrons.species.rqm=100";
    let both = check(OSIRIS, heavy);
    let ions = check(
        OSIRIS,
        &format!("{heavy} electrons.species.push_start_time=1e3"),
    );
    let staged = check(
        OSIRIS,
        &format!("{heavy} electrons.species.push_start_time=90"),
    );
    let rate = |check: &Value| number(&check["growth_per_step"]);
    assert!(rate(&ions) < 0.5 * rate(&both));
    // 90/dt is 1414.2, of 1572 steps.
    assert_near(
        &staged["efolds"],
        1415.0 * rate(&ions) + 157.0 * rate(&both),
        1e-6,
    );
}

#[test]
fn osiris_species_on_rails_or_not_yet_pushed_do_not_grow() {
    for (overrides, steps) in [
        ("push_start_time=90", 157.0),
        ("push_start_time=95 tmin=5 tmax=105", 157.0),
        ("n_accelerate=1500", 72.0),
        ("n_accelerate=10 n_q_incr=1500", 72.0),
        ("push_start_time=-1", 1572.0),
    ] {
        assert_eq!(
            check(OSIRIS, overrides)["exposure"]["steps"],
            steps,
            "{overrides}"
        );
    }
}

/// An empty box with open ends, and an injector of this density.
fn injected(density: &str, overrides: &str) -> Value {
    let open = LATE_START
        .replace("bc_x_min = periodic", "bc_x_min = open")
        .replace("bc_x_max = periodic", "bc_x_max = open")
        .replace("particle_tstart = 440*femto", "")
        .replace("npart_per_cell = 8", "npart_per_cell = 0");
    let injector = format!(
        "begin:injector\n boundary = x_min\n species = e\n density = {density}\n drift_px = 20*me*c\nend:injector\n"
    );
    check(&(open + &injector), overrides)
}

#[test]
fn an_injector_feeds_the_growth_only_while_it_sends_plasma() {
    let efolds = |density, overrides| number(&injected(density, overrides)["efolds"]);
    let (steady, longer) = ("3e26", "nsteps=20000");
    assert!(efolds(steady, longer) > 5.0 * efolds(steady, ""));

    let pulse = "3e26*gauss(time, 20*femto, 2.5*femto)";
    assert!(efolds(pulse, "") < 0.3 * efolds(steady, ""));
    assert_near(&efolds(pulse, longer).into(), efolds(pulse, ""), 0.05);
    let cut = "injector.t_start=18*femto injector.t_end=22.4*femto";
    assert_near(&efolds(steady, cut).into(), efolds(pulse, ""), 0.2);
}

#[test]
fn a_cathode_feeds_the_growth_as_an_injector_does() {
    let head = &OSIRIS[..OSIRIS.find("particles\n").unwrap()];
    let deck = format!(
        "{head}particles {{ num_cathode = 1, }}
        cathode {{ t_rise = 0., t_flat = 1000., t_fall = 0., }}
        species {{ rqm = -1., num_par_x(1:2) = 2, 2, }}
        udist {{ ufl(1) = 50., }}
        spe_bound {{ type(1:2,1) = \"open\", \"open\", }}"
    );
    let open = "if_periodic=F,T emf_bound.type=open,open";
    let efolds = |more: &str| number(&check(&deck, &format!("{open} {more}"))["efolds"]);
    for brief in ["cathode.t_flat=0.5", "cathode.t_start=99"] {
        let share = efolds(brief) / efolds("");
        assert!(0.0 < share && share < 0.5, "{share} with {brief}");
    }
}

#[test]
fn no_name_of_a_species_changes_the_exposure() {
    let plain = check(SPECIES_NAME, "");
    assert_eq!(plain["exposure"]["basis"], "transit");
    let renamed = check(&SPECIES_NAME.replace("plasma_e", "injector_e"), "");
    assert_eq!(renamed["efolds"], plain["efolds"]);
}

#[test]
fn a_slow_window_feeds_only_a_species_that_is_injected() {
    let window = "warpx.do_moving_window=1 warpx.moving_window_dir=z warpx.moving_window_v=-0.1";
    let [drained, fed] = [0, 1].map(|injection| {
        let overrides = format!("{window} plasma_e.do_continuous_injection={injection}");
        number(&check(SPECIES_NAME, &overrides)["efolds"])
    });
    assert!(fed > 1.5 * drained, "{fed}, {drained}");
}

#[test]
fn the_figure_for_the_whole_run_names_its_level() {
    let check = check(TWO_LEVELS, "");
    let notes = check["notes"].as_array().unwrap().iter();
    let figures = notes
        .filter_map(Value::as_str)
        .filter(|note| note.contains("he whole run"));
    let levels: Vec<bool> = figures.map(|note| note.contains(" at level ")).collect();
    assert_eq!(levels, [true]);
}
