//! What a bunch radiates, held against WarpX's figures, and what is made of that.

use serde_json::Value;

use super::{Folder, assert_has, assert_near, number};

const YEE: &str = include_str!("../../../../tests/reference/warpx/bunch-yee.inputs");
const CKC: &str = include_str!("../../../../tests/reference/warpx/bunch-ckc.inputs");
const FEW: &str = include_str!("../../../../tests/reference/warpx/bunch-few.inputs");
const MEASURED: &str = include_str!("../../../../tests/reference/bunches.json");
const STAGE: &str = include_str!("../../../../tests/reference/warpx/stage-2d.inputs");
const PER_CELL: &str = include_str!("../../../../tests/faults/bunch-as-plasma.inputs");
const CROSSING: &str = include_str!("../../../../tests/faults/bunch-crossing.os");
/// Electrons in place of the rigid protons, and enough of them to spoil their emittance.
const SPOILT: &str =
    "bunch.species_type=electron bunch.q_tot=-3e-5 bunch.npart=300 bunch.z_rms=5e-6";
const TRAPPED: &str = "--bunch gamma=200,length=1e-6,width=1e-6,charge=3e-11,particles=1000";

fn bunch(deck: &str, overrides: &str) -> Value {
    Folder::with("inputs", deck).json(&format!("check inputs {overrides}"))["radiation"][0].clone()
}

#[test]
fn the_loss_is_warpxs() {
    let measured: Vec<Value> = serde_json::from_str(MEASURED).unwrap();
    for ((deck, tolerance), measured) in [(YEE, 0.25), (CKC, 0.25), (FEW, 0.5)]
        .into_iter()
        .zip(measured)
    {
        assert_near(
            &bunch(deck, "")["loss"],
            number(&measured["loss"]),
            tolerance,
        );
    }
    // Twenty particles radiate by their noise, and a short bunch by its shape.
    let coherent = |deck| {
        let own = bunch(deck, "");
        number(&own["coherent_loss"]) / number(&own["loss"])
    };
    assert!(coherent(FEW) < 0.05 && coherent(YEE) > 0.95);
}

#[test]
fn a_bunch_is_the_same_as_a_gaussian_beam_and_cell_by_cell() {
    let peak = 1e-7 / 1.602_176_634e-19 / (std::f64::consts::TAU * 3e-6 * 1.5e-6);
    let per_cell = format!(
        "{YEE}bunch.injection_style = NRandomPerCell\nbunch.num_particles_per_cell = 400\n\
         bunch.profile = parse_density_function\n\
         bunch.density_function(x,y,z) = \"{peak:e}*exp(-(x/3e-6)^2/2-(z/1.5e-6)^2/2)\"\n"
    );
    let (listed, loaded) = (bunch(YEE, ""), bunch(&per_cell, ""));
    assert_near(
        &loaded["coherent_loss"],
        number(&listed["coherent_loss"]),
        0.02,
    );
    // (∫n)²/∫n² is 4π·σx·σz.
    assert_near(
        &loaded["particles"],
        400.0 * 4.0 * std::f64::consts::PI * 4.5,
        0.01,
    );
    let cut = bunch(YEE, "bunch.z_rms=10e-6 bunch.z_cut=1");
    assert!(
        number(&cut["coherent_loss"])
            > 3.0 * number(&bunch(YEE, "bunch.z_rms=10e-6")["coherent_loss"])
    );
}

#[test]
fn the_wave_slips_out_of_a_dense_bunch() {
    // WarpX gains 4.7 e-foldings.
    let answer = Folder::with("inputs", PER_CELL).json("check inputs");
    assert_eq!(answer["verdict"], "marginal");
    assert_near(&answer["efolds"], 4.7, 0.1);
    assert_near(&answer["efolds_whole_run"], 25.0, 0.02);

    // So it does beside a plasma, which at rest has no NCI of its own.
    let beside = |charge: &str| {
        Folder::with("inputs", YEE).json(&format!("check inputs {SPOILT} bunch.q_tot={charge}"))
    };
    let (dense, thin) = (beside("-1e-2"), beside("-1e-9"));
    assert_eq!(dense["place"], "the bunch bunch");
    assert_near(
        &dense["efolds"],
        number(&dense["radiation"][0]["efolds"]),
        1e-9,
    );
    assert!(number(&dense["efolds"]) > 1.0 && thin["efolds"] == 0.0);
}

#[test]
fn a_bunch_that_rides_with_the_window_has_nothing_to_cross() {
    let folder = Folder::with("deck", CROSSING);
    let answer = folder.json("check deck");
    assert_eq!(
        (&answer["verdict"], &answer["full_crossing"]),
        (&"stable".into(), &Value::Null)
    );
    assert_eq!(folder.json("advise deck")["needs_change"], false);
    let note = "starts without its own field";
    assert_has(&answer["notes"].to_string(), &[note]);
    assert!(
        !folder.json("check deck species.init_fields=.true.")["notes"]
            .to_string()
            .contains(note)
    );
}

#[test]
fn a_spoilt_bunch_counts_in_the_harm_and_not_in_the_verdict() {
    let folder = Folder::with("inputs", YEE);
    let answer = folder.json(&format!("check inputs {SPOILT}"));
    assert_eq!(
        [&answer["verdict"], &answer["harm"]["without_bunches"]],
        ["stable", "none"]
    );
    assert_ne!(answer["harm"]["level"], "none");
    folder.run(&format!("check inputs {SPOILT} --fail-on harm"), 1);
    folder.run("check inputs --fail-on harm", 0);
    let text = folder.text(&format!("check inputs {SPOILT} --plot cone.svg"));
    assert_has(
        &text,
        &["Numerical radiation", "the bunch bunch", "ncikit advise"],
    );
    assert_has(
        &folder.read("cone.svg"),
        &["the cone of the bunch", "its spectrum"],
    );
}

#[test]
fn each_option_spares_the_bunch_as_check_finds() {
    let folder = Folder::with("inputs", YEE);
    let advice = folder.json(&format!("advise inputs {SPOILT} --write cured"));
    assert_eq!([&advice["needs_change"], &advice["reached"]], [true, true]);
    let (promised, cured) = (
        &advice["options"][0]["radiation"][0],
        folder.json("check cured"),
    );
    assert_eq!(cured["harm"]["level"], "none");
    assert_near(
        &cured["radiation"][0]["emittance_growth"],
        number(&promised["emittance_growth"]),
        1e-6,
    );
    assert_has(&advice["options"].to_string(), &["bunch.npart"]);
}

#[test]
fn a_lens_focuses_what_has_the_right_charge() {
    let lens = format!(
        "{YEE}particles.E_ext_particle_init_style = parse_E_ext_particle_function\n\
         particles.Ex_external_particle_function(x,y,z,t) = \"1e15*x\"\n"
    );
    assert!(number(&bunch(&lens, SPOILT)["force_over_focusing"]) > 0.0);
    assert_eq!(bunch(&lens, "")["force_over_focusing"], Value::Null);
}

#[test]
fn a_bunch_that_the_deck_does_not_describe_is_named_in_the_headline() {
    let folder = Folder::with("inputs", STAGE);
    let headline = |more: &str| {
        let text = folder.text(&format!("check inputs warpx.gamma_boost=10 {more}"));
        Vec::from_iter(text.split("\n\n").next().unwrap().split_whitespace()).join(" ")
    };
    let (none, in_file) = (
        "beam.injection_style=none",
        "beam.injection_style=external_file",
    );
    assert_has(&headline(none), &["lists no bunch", "--bunch"]);
    assert_has(&headline(in_file), &["NOT KNOWN"]);
    for described in [
        String::new(),
        format!("{none} {TRAPPED}"),
        format!("{in_file} {TRAPPED}"),
    ] {
        let own = headline(&described);
        assert!(
            !own.contains("lists no bunch") && !own.contains("NOT KNOWN"),
            "{own}"
        );
    }
}

#[test]
fn the_option_describes_the_bunch_that_a_deck_would() {
    // A slice through the middle of three dimensions, where WarpX divides by y_rms alone.
    let depth = std::f64::consts::TAU.sqrt() * 3e-6;
    let listed = bunch(
        YEE,
        &format!("bunch.species_type=electron bunch.q_tot=-1e-15 bunch.y_rms={depth:e}"),
    );
    let option = "--bunch gamma=100.005,length=1.5e-6,width=3e-6,charge=1e-15,particles=20000";
    let described = bunch(YEE, &format!("bunch.injection_style=none {option}"));
    for key in ["loss", "emittance_growth"] {
        assert_near(&described[key], number(&listed[key]), 1e-3);
    }

    let folder = Folder::with("inputs", YEE);
    for (text, fault) in [
        ("gamma=200", "needs length"),
        ("gama=200", "takes NAME=VALUE"),
        ("gamma=nan", "needs a number"),
        ("gamma=200,gamma=3", "twice"),
        (
            "gamma=200,length=1,width=1,charge=1e-12",
            "larger than the box",
        ),
        (
            "gamma=200,length=1e-6,width=1e-6,charge=1e-12",
            "needs particles",
        ),
    ] {
        folder.refuses(&format!("check inputs --bunch {text}"), &["--bunch", fault]);
    }
}

#[test]
fn a_step_of_one_cell_lets_the_gather_miss_for_hundreds_of_steps() {
    let at = |cfl: f64| {
        let more =
            "algo.particle_shape=1 bunch.z_rms=7e-6 bunch.x_rms=2e-6 particles.use_fdtd_nci_corr=1";
        number(&bunch(CKC, &format!("{more} warpx.cfl={cfl}"))["emittance_growth"])
    };
    assert!(at(0.999) > 5.0 * at(0.9));
}

#[test]
fn only_the_part_of_a_beam_that_is_loaded_radiates() {
    let particles = |more: &str| bunch(YEE, more)["particles"].clone();
    // erf(1/√2).
    assert_near(&particles("bunch.x_cut=1"), 0.6827 * 20000.0, 1e-3);
    for outside in ["bunch.x_m=1e-3", "bunch.z_m=1"] {
        assert_eq!(particles(outside), Value::Null);
    }
    assert_eq!(
        bunch(YEE, &format!("{SPOILT} bunch.do_not_push=1"))["level"],
        "none"
    );
}

#[test]
fn epoch_shares_its_particles_among_the_cells_that_have_any() {
    let deck = "begin:control\nnx = 200\nny = 100\nx_min = 0\nx_max = 200e-6\ny_min = -50e-6\ny_max = 50e-6\nnsteps = 100\nend:control\n\
        begin:boundaries\nbc_x_min = open\nbc_x_max = open\nbc_y_min = open\nbc_y_max = open\nend:boundaries\n\
        begin:species\nname = b\ncharge = -1\nmass = 1\nnpart = 5000\ndrift_x = 200 * me * c\n\
        number_density = if((abs(x - 50e-6) lt 5e-6) and (abs(y) lt 4e-6), 1e22, 0)\nend:species\n";
    assert_near(&bunch(deck, "")["particles"], 5000.0, 0.05);
}
