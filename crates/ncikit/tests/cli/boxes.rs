//! PSATD with a transform for each box.

use crate::{Folder, assert_has, assert_near};

/// Galilean PSATD with current correction, in 2 × 2 boxes. WarpX 26.10 grows by 0.0403 per step.
const BOXED: &str = "
max_step = 1000
amr.n_cell = 32 32
amr.max_level = 0
amr.max_grid_size = 16
geometry.dims = 2
geometry.prob_lo = 0 0
geometry.prob_hi = 32e-6 32e-6
boundary.field_lo = periodic periodic
boundary.field_hi = periodic periodic
warpx.const_dt = 0.67e-6/clight
warpx.use_filter = 0
warpx.grid_type = collocated
algo.particle_shape = 1
algo.maxwell_solver = psatd
psatd.nox = 8
psatd.noz = 8
psatd.v_galilean = 0 0 sqrt(0.99)
particles.species_names = e
e.species_type = electron
e.injection_style = NUniformPerCell
e.num_particles_per_cell_each_dim = 2 2
e.profile = constant
e.density = 8.02*epsilon0*m_e*(clight*1e6/q_e)**2
e.momentum_distribution_type = gaussian
e.uz_m = sqrt(99)
";

/// A stencil of order 32 with a quarter of the guard cells that it needs.
const FEW_GUARDS: &str = "
[grid]
cell = [1.0]
cells = [256]
[time]
dt = 0.7
steps = 1000
[scheme]
solver = 'psatd'
order = 32
galilean = 1
current_correction = true
update_with_rho = true
deposit = 'direct'
shape = 3
box_cells = 32
guard_cells = 8
[filter]
passes = [1]
[[species]]
gamma = 10.0
density = 0.1
";

#[test]
fn every_command_names_the_boxes_where_they_are_the_cause() {
    let folder = Folder::with("inputs", BOXED);
    let check = folder.json("check inputs");
    assert_eq!(
        (&check["verdict"], &check["cause"]),
        (&"unstable".into(), &"boxes".into())
    );
    assert_near(&check["growth_per_step"], 0.0403, 0.1);
    let (mode, boxes) = (&check["boxes"], &check["setup"]["boxes"]);
    assert_eq!(
        (&mode["axis"], &mode["in_vacuum"]),
        (&"x".into(), &false.into())
    );
    assert_eq!(
        boxes.to_string(),
        r#"{"cells":[16,16],"count":[2,2],"guard_cells":[8,8]}"#
    );

    let k = format!("{},{}", check["k"][0], check["k"][1]);
    let growth = folder.json(&format!("growth inputs --k {k}"));
    assert_near(
        &growth["growth_per_step"],
        check["growth_per_step"].as_f64().unwrap(),
        1e-3,
    );
    assert_has(
        &folder.text("map inputs --points 5 -o map.npy"),
        &["The map is for one transform"],
    );

    let whole = folder.json("check inputs amr.max_grid_size=32 psatd.periodic_single_box_fft=1");
    assert_eq!(whole["verdict"], "stable");
    assert!(whole["boxes"].is_null() && whole["setup"]["boxes"].is_null());
}

#[test]
fn the_headline_says_what_the_seams_are_judged_without() {
    let folder = Folder::with("inputs", BOXED);
    let headline = |more: &str| {
        let text = folder.text(&format!("check inputs {more} --aliases 1"));
        text.split(" Warning ").next().unwrap().to_owned()
    };
    let field =
        "particles.B_ext_particle_init_style=constant 'particles.B_external_particle=0 0 100'";
    assert_has(
        &headline(field),
        &["known only without the background field"],
    );
    assert!(!headline("e.ux_th=1e-6").contains("known only"));
}

#[test]
fn more_guard_cells_cure_light_that_grows_at_the_seams() {
    let folder = Folder::with("deck.toml", FEW_GUARDS);
    assert_has(&folder.text("check deck.toml"), &["even in vacuum"]);
    assert_has(
        &folder.text("scan deck.toml --vary guard_cells=8,48"),
        &["from the seams between boxes"],
    );
    let advice =
        folder.json("advise deck.toml --keep dt --keep order --keep box_cells --write cured.toml");
    let first = &advice["options"][0];
    assert!(first["edits"]["scheme.guard_cells"].is_string(), "{first}");
    assert!(first["cost"].as_f64().unwrap() > 1.0);
    assert_eq!(folder.json("check cured.toml")["verdict"], "stable");
}

#[test]
fn the_headline_doubts_a_wave_that_is_longer_than_the_boxes_across_it() {
    let folder = Folder::with("deck", BOXED);
    let doubt = "It may be a few times less";
    assert!(!folder.text("check deck").contains("times less"));
    let larger = BOXED.replace("32 32", "64 64").replace("32e-6", "64e-6");
    assert_has(&Folder::with("deck", &larger).text("check deck"), &[doubt]);
}
