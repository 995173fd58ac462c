//! `design`, at a low effort. What it promises is tested by other commands, on the deck that it writes.

use serde_json::Value;

use super::{BOOSTED, Folder, assert_has, assert_near, number};

const ENTITY: &str = include_str!("../../../../benchmarks/design_decks/entity-pair-shock.toml");
const EPOCH: &str = include_str!("../../../../benchmarks/design_decks/epoch-pair-upstream.deck");
const OSIRIS: &str = include_str!("../../../../benchmarks/design_decks/osiris-pair-upstream.os");
const LINE: &str = include_str!("../../../../examples/paper/1d.toml");

/// The design, after its first option has been held against `check` of the written deck `new`.
fn written(folder: &Folder, arguments: &str) -> Value {
    let design = folder.json(&format!("design deck {arguments} --write new --force"));
    let (best, check) = (&design["options"][0], folder.json("check new"));
    assert_eq!(best["efolds"], check["efolds"]);
    assert_eq!(check["other"], serde_json::json!([]));
    design
}

/// The group velocity's error along the drift at 10 cells, and the spread of the phase velocity.
fn light(folder: &Folder, deck: &str) -> [f64; 2] {
    let wavelength = 10.0 * number(&folder.json(&format!("show {deck}"))["cell"][0]);
    let light = folder.json(&format!(
        "light {deck} --wavelength {wavelength:e} --angles 0,15,30,45,60,75,90"
    ));
    let waves = light["laser"]["by_angle"].as_array().unwrap();
    let phases = || {
        waves
            .iter()
            .map(|wave| number(&wave["phase_velocity_error"]))
    };
    let spread = phases().fold(f64::MIN, f64::max) - phases().fold(f64::MAX, f64::min);
    [number(&waves[0]["group_velocity_error"]).abs(), spread]
}

#[test]
fn a_design_reaches_the_goal_far_cheaper_than_advice_and_survives_errors() {
    let folder = Folder::with("deck", ENTITY.replace("1e-6", "0.0"));
    let design = written(&folder, "--efolds 3 --effort 0.2");
    let best = &design["options"][0];
    assert_eq!(
        (&design["reached"], &best["robust"]),
        (&true.into(), &true.into())
    );
    assert!(number(&best["cost"]) < 0.8_f64.min(0.7 * number(&design["recipe"]["cost"])));

    let cfl: f64 = best["edits"]["algorithms.timestep.CFL"]
        .as_str()
        .unwrap()
        .parse()
        .unwrap();
    for (step, drift) in [(1.01, 14.85), (0.99, 15.15)] {
        let check = folder.json(&format!("check new CFL={} drift_ux={drift}", cfl * step));
        assert!(
            number(&check["efolds"]) < 3.0 && check["cause"] == "nci",
            "{step}"
        );
    }
    // The stencil does it, and not the filter and the step alone.
    let plain = folder.json("check new delta_x=0 delta_y=0 beta_xy=0.125 beta_yx=0.125");
    assert!(number(&plain["efolds"]) > 6.0);
}

#[test]
fn at_a_given_cost_it_beats_the_published_stencils_within_the_bounds() {
    let folder = Folder::with("deck", EPOCH);
    let arguments = "--cost 1.3 --group-velocity 0.012 --anisotropy 0.004 --effort 0.1";
    let design = written(&folder, arguments);
    let best = &design["options"][0];
    assert!(number(&best["cost"]) < 1.3013);
    assert!(number(&best["efolds"]) <= number(&design["published"]["efolds"]));
    assert!(number(&best["efolds"]) < number(&design["efolds"]) / 20.0);

    let ([speed, spread], [own_speed, own_spread]) =
        (light(&folder, "new"), light(&folder, "deck"));
    assert!(speed < 0.01202 && spread < 0.004004, "{speed}, {spread}");
    assert!(own_speed > 0.02 && own_spread > 0.008);
    assert_near(&best["physics"]["anisotropy"], spread, 1e-3);

    let curve = design["curve"].as_array().unwrap();
    assert!(curve.len() > 1);
    for pair in curve.windows(2) {
        assert!(number(&pair[0]["cost"]) < number(&pair[1]["cost"]));
        assert!(number(&pair[0]["efolds_with_errors"]) > number(&pair[1]["efolds_with_errors"]));
    }
}

#[test]
fn kept_keys_and_the_width_hold_and_charge_is_conserved() {
    let folder = Folder::with("deck", OSIRIS);
    let design = written(
        &folder,
        "--keep dt,interpolation --width 3 --effort 0.05 --plot design.svg",
    );
    for option in design["options"].as_array().unwrap() {
        let edits = option["edits"].as_object().unwrap();
        assert!(
            !edits.contains_key("time_step.dt") && !edits.contains_key("particles.interpolation")
        );
        assert!(number(&option["physics"]["width"]) <= 3.0);
        let ampere = edits.iter().find(|(key, _)| key.contains("coef_b"));
        let is_yees = ampere.is_none_or(|(_, weights)| weights == "1.0, 0.0, 0.0");
        assert!(is_yees || edits["emf_solver.correct_current"] == ".true.");
    }
    assert!(number(&design["options"][0]["efolds"]) < number(&design["efolds"]) / 3.0);
    // A wide difference in Faraday's law alone keeps it too, though the deck pads Ampère's with zeros.
    assert!(!design["ruled_out"].to_string().contains("Gauss"));
    assert_has(
        &folder.read("design.svg"),
        &[
            "Growth of the design",
            "Growth for a cost",
            "Group velocity",
        ],
    );
}

#[test]
fn a_short_search_finds_the_free_edit_of_advise_with_a_margin_and_says_what_is_ruled_out() {
    let folder = Folder::with("deck", BOOSTED);
    let deck = "warpx.use_filter=1 algo.particle_shape=2 --efolds 5";
    let keep = "--keep algo.maxwell_solver,amr.n_cell,warpx.gamma_boost";
    let design = written(&folder, &format!("{deck} {keep} --cost 1.1 --effort 0.01"));
    // The deck is at 0.999 of the limit. Its filter keeps the plasma from lowering that.
    for found in [&design["options"][0], &design["recipe"]] {
        assert_eq!(found["edits"]["particles.use_fdtd_nci_corr"], "1");
        assert_eq!(found["edits"]["warpx.cfl"], "0.98");
        assert!(number(&found["efolds"]) < number(&design["efolds"]) / 2.5);
    }
    assert_has(
        &design["ruled_out"].to_string(),
        &[
            "Galilean PSATD",
            "algo.maxwell_solver, which --keep forbids",
        ],
    );
}

#[test]
fn the_text_says_when_no_design_can_be_had() {
    let folder = Folder::with("deck", LINE);
    let text = folder.text("design deck --cost 0.1 --effort 0.02");
    assert_has(
        &text,
        &[
            "No design within the bounds comes down to 0.1 times the cost. The cheapest that was found costs 0.",
            "Another step, shape or filter",
            "the cheapest that was found within the bounds costs",
        ],
    );
    let keep = "--keep solver,courant,shape,passes,gather,corrector,light_speed,friedman,cells";
    let text = folder.text(&format!("design deck {keep} --efolds 1e-9 --effort 0.02"));
    assert_has(&text, &["No design within the bounds stays under 1e-9"]);
}

#[test]
fn bad_bounds_are_refused() {
    let folder = Folder::new();
    folder.refuses(
        "design table1 --cost -1",
        &["the cost must be a positive multiple"],
    );
    folder.refuses(
        "design table1 --anisotropy 2",
        &["the anisotropy must be a share of c"],
    );
    folder.refuses(
        "design table1 --group-velocity nan",
        &["group velocity must be"],
    );
    folder.refuses(
        "design table1 --width 0",
        &["the width must be 1 cell or more"],
    );
    folder.refuses("design table1 --effort 1e9", &["100 at most"]);
    folder.refuses("design table1 --keep nothing", &["cannot keep `nothing`"]);
}

#[test]
fn what_is_wrong_with_the_deck_itself_is_in_the_headline() {
    let line = "design deck --effort 0.02";
    let folder = Folder::with("deck", LINE);
    assert_has(
        &folder.text(&format!("{line} courant=1.2 --cost 0.5")),
        &["STEP IS ABOVE THE LIMIT"],
    );
    let text = folder.text(&format!("{line} --group-velocity 1e-6 --keep solver"));
    assert_has(&text, &["is past the bound of --group-velocity"]);
    assert!(!text.contains("ABOVE"));
}

#[test]
fn a_design_repeats_on_any_number_of_threads() {
    let folder = Folder::with("deck", LINE);
    let design = |threads| {
        folder.json(&format!(
            "design deck --cost 2 --effort 0.05 --threads {threads}"
        ))
    };
    let alone = design(1);
    assert!(number(&alone["options"][0]["efolds"]) < number(&alone["efolds"]));
    assert_eq!(alone, design(2));
}
