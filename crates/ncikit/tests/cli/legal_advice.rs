//! Every option is one that the deck's own code runs, for the same simulated time.

use serde_json::Value;

use super::{BOOSTED, Folder, assert_has, number};

const RZ: &str = include_str!("../../../../tests/faults/rz-advice.inputs");
const PML: &str = include_str!("../../../../tests/faults/pml-cleaning-advice.inputs");
pub const ENTITY: &str = include_str!("../../../../tests/faults/entity-particle-limit.toml");
const FOUR_DRIFTS: &str = include_str!("../../../../tests/faults/four-drifts.toml");
const OSIRIS: &str = include_str!("../../../codes/tests/samples/table1.osiris");
pub const TRISTAN: &str = "
<time>
last = 2000
<grid>
mx0 = 64
my0 = 32
<algorithm>
c = 0.45
corr = 1
nfilter = 0
<plasma>
ppc0 = 8
sigma = 1
c_omp = 4
<particles>
m1 = 1
ch1 = -1
maxptl1 = 1e4
m2 = 1
ch2 = 1
maxptl2 = 1e4
";

/// An option, and what `show` says of the deck that is written with it.
struct Applied {
    option: Value,
    shown: Value,
}

impl Applied {
    fn edit(&self, key: &str) -> Option<&str> {
        self.option["edits"][key].as_str()
    }

    fn number(&self, key: &str) -> Option<f64> {
        self.edit(key).map(|value| value.parse().unwrap())
    }
}

/// The options, none of which its code refuses or has a step above the limit. `options` are those
/// that the deck needs for every command, and `flags` those of `advise`.
fn applied(text: &str, overrides: &str, options: &str, flags: &str) -> Vec<Applied> {
    let folder = Folder::with("deck", text);
    let advice = folder.json(&format!("advise deck {overrides} {options} {flags}"));
    let apply = |option: &Value| {
        let edits = option["edits"].as_object().unwrap().iter();
        let edits: String = edits
            .map(|(key, value)| format!(" '{key}={}'", value.as_str().unwrap()))
            .collect();
        let write =
            format!("advise deck {overrides}{edits} {options} --efolds 1e9 --write new --force");
        assert_eq!(folder.json(&write)["needs_change"], false, "{edits}");
        let shown = folder.json(&format!("show new {options}"));
        assert!(!shown["notes"].to_string().contains("refuse"), "{edits}");
        Applied {
            option: option.clone(),
            shown,
        }
    };
    let all: Vec<_> = advice["options"]
        .as_array()
        .unwrap()
        .iter()
        .map(apply)
        .collect();
    assert!(!all.is_empty());
    all
}

#[test]
fn no_step_in_rz_is_past_warpxs_own_formula() {
    let keep = "--keep algo.maxwell_solver,warpx.gamma_boost,amr.n_cell --efolds 5";
    for overrides in [
        "",
        "warpx.n_rz_azimuthal_modes=2 amr.n_cell=64 256 warpx.cfl=0.5",
    ] {
        for one in applied(RZ, overrides, "", keep) {
            assert!(
                one.number("warpx.cfl").is_none_or(|cfl| cfl <= 1.0),
                "{}",
                one.option
            );
        }
    }
}

#[test]
fn psatd_in_rz_gets_the_correction_that_its_axis_needs() {
    let bare = "algo.maxwell_solver=psatd psatd.current_correction=0 boundary.field_lo=none damped boundary.field_hi=none damped";
    let folder = Folder::with("deck", RZ);
    assert_has(&folder.text(&format!("show deck {bare}")), &["m = 1"]);
    assert!(
        !folder
            .text(&format!("show deck {bare} warpx.n_rz_azimuthal_modes=1"))
            .contains("m = 1")
    );
    for one in applied(RZ, bare, "", "--keep warpx.gamma_boost") {
        assert_eq!(one.edit("psatd.current_correction"), Some("1"));
    }
}

#[test]
fn four_drifts_are_cured_by_a_grid_that_moves_among_them() {
    let options = applied(FOUR_DRIFTS, "cells=[16,8]", "", "--keep cell,shape,courant");
    let shares = options
        .iter()
        .filter_map(|one| one.number("scheme.galilean"));
    // The first species has v = 0.99504, and the last 0.99833.
    assert_eq!(
        shares.filter(|share| (1.0..1.0034).contains(share)).count(),
        1
    );
}

#[test]
fn the_pmls_cleaning_follows_the_solver() {
    let options = applied(PML, "", "", "");
    let mut differences = options
        .iter()
        .filter(|one| one.edit("algo.maxwell_solver").is_some())
        .peekable();
    assert!(differences.peek().is_some());
    assert!(differences.all(|one| one.edit("warpx.do_pml_divb_cleaning") == Some("0")));
    for one in applied(PML, "", "", "--keep warpx.do_pml_divb_cleaning") {
        assert_eq!(one.edit("algo.maxwell_solver"), None);
    }
}

#[test]
fn a_run_that_ends_on_a_ramp_keeps_its_time() {
    let ramp = "electrons.profile = parse_density_function
        electrons.density_function(x,y,z) = \"4e24*min(z/0.02, 1)\"";
    let deck = format!("{BOOSTED}{ramp}\nmax_step = 100\nwarpx.cfl = 0.4\n");
    let before = Folder::with("deck", &deck).json("show deck");
    let options = applied(&deck, "", "", "--keep warpx.gamma_boost,amr.n_cell");
    assert!(options.iter().any(|one| one.edit("max_step").is_some()));
    for Applied { shown, option } in options {
        let time = |shown: &Value| number(&shown["dt"]) * number(&shown["steps"]);
        assert!(
            (time(&shown) - time(&before)).abs() <= number(&shown["dt"]),
            "{option}"
        );
    }
}

#[test]
fn a_heading_says_that_an_option_leaves_the_hybrid_grid() {
    let hybrid = "warpx.grid_type=hybrid warpx.do_current_centering=0 electrons.density=4e24";
    let options = applied(
        BOOSTED,
        hybrid,
        "",
        "--keep warpx.gamma_boost,algo.maxwell_solver",
    );
    let mut leaving = options
        .iter()
        .filter(|one| one.edit("warpx.grid_type").is_some())
        .peekable();
    assert!(leaving.peek().is_some());
    leaving
        .for_each(|one| assert_has(one.option["summary"].as_str().unwrap(), &["staggered grid"]));
}

#[test]
fn a_refusal_that_no_option_can_mend_is_repeated_with_each() {
    let folder = Folder::with("deck", format!("{BOOSTED}warpx.do_pml_j_damping = 1\n"));
    let advice = folder.json("advise deck electrons.density=4e24 --keep warpx.gamma_boost");
    assert_eq!(advice["reached"], true);
    assert_has(
        &advice["options"][0]["side_effects"].to_string(),
        &["WarpX would still refuse"],
    );
}

#[test]
fn a_deck_for_an_older_warpx_gets_no_edits_in_todays_keys() {
    let folder = Folder::with("deck", format!("{BOOSTED}amr.plot_int = 10\n"));
    let text = folder.text("advise deck electrons.density=4e24");
    assert_has(
        &text,
        &["Nothing that was tried", "only options that it accepts"],
    );
}

#[test]
fn finer_cells_in_entity_come_with_room_for_their_particles() {
    let flags = "--keep correction,CFL --loss 0.02";
    let finer = &applied(ENTITY, "", "", flags)[0];
    let cells: f64 = finer.shown["cells"]
        .as_array()
        .unwrap()
        .iter()
        .map(number)
        .product();
    assert!(cells > 128.0 * 64.0);
    for species in 0..2 {
        let room = finer.number(&format!("particles.species.{species}.maxnpart"));
        assert_eq!(room, Some(5e4 * cells / (128.0 * 64.0)));
    }
    let one_rank = Folder::with("deck", format!("{ENTITY}[simulation.domain]\nnumber = 1\n"));
    assert!(!one_rank.text("show deck").contains("refuse"));
    assert_has(
        &one_rank.text("show deck resolution=[256,128]"),
        &["would refuse", "maxnpart"],
    );
}

#[test]
fn tristans_step_stays_under_half_a_cell_and_its_particles_get_room() {
    let options = "--gamma 15 --flow periodic";
    for one in applied(TRISTAN, "", options, "--efolds 30") {
        assert!(
            one.number("algorithm.c").is_none_or(|c| c <= 0.5),
            "{}",
            one.option
        );
    }
    let finer = &applied(TRISTAN, "", options, "--keep c,corr --loss 0.005")[0];
    let factor = finer.number("grid.mx0").unwrap() / 64.0;
    assert_eq!(
        finer.number("particles.maxptl2"),
        Some(1e4 * factor * factor)
    );
}

#[test]
fn osiriss_customised_solvers_come_whole() {
    let keep = "--keep smooth.type,smooth.order,smooth_type,nx_p,interpolation";
    let options = applied(OSIRIS, "nx_p=64,16 xmax=6.4,1.6", "", keep);
    let mut customised = options
        .iter()
        .filter(|one| one.edit("emf_solver.type").is_some())
        .peekable();
    assert!(customised.peek().is_some());
    for one in customised {
        assert_eq!(one.edit("emf_solver.n_damp_cell"), Some("10"));
        assert_has(&one.option["side_effects"].to_string(), &["FFTW"]);
    }
    let folder = Folder::with("deck", OSIRIS);
    let xu = "show deck solver=\"custom\" emf_solver.type=\"xu\" n_coef=16 weight_w=0.3 dt=0.02";
    assert_has(&folder.text(xu), &["would refuse", "63 cells along x1"]);
    assert!(!folder.text(&format!("{xu} nx_p=64,16")).contains("refuse"));
}
