use std::f64::consts::PI;

use crate::{BOOSTED, Folder, STAGE, assert_has, assert_near, json, number};

#[test]
fn a_wavelength_gets_yees_errors_and_the_filters_share() {
    let laser =
        &json("light table1 dt_over_dx=0.5 passes=[4,0] compensate=5 --wavelength 0.8")["laser"];
    let (sin, cos) = (PI / 8.0).sin_cos();
    let group = cos / (1.0 - 0.25 * sin * sin).sqrt() - 1.0;
    assert_near(
        &laser["on_axis"]["phase_velocity_error"],
        (0.5 * sin).asin() / (PI / 16.0) - 1.0,
        1e-9,
    );
    assert_near(&laser["on_axis"]["group_velocity_error"], group, 1e-8);
    assert_near(
        &laser["on_axis"]["filter"],
        cos.powi(8) * (1.0 + 5.0 * sin * sin),
        1e-12,
    );
    assert_near(&laser["slip"], group * 100.0 / 0.8, 1e-8);
    // At 90° the passes along the drift do nothing.
    assert_eq!(laser["by_angle"][4]["filter"], 1.0);
}

#[test]
fn karkkainens_magic_step_costs_a_laser_what_its_longest_step_does_not() {
    let error = |step: f64| {
        let light = json(&format!(
            "light table1 solver=ckc dt_over_dx={step} --wavelength 2"
        ));
        number(&light["laser"]["on_axis"]["group_velocity_error"])
    };
    assert!(error(0.7) < -0.006 && error(1.0) == 0.0);
}

#[test]
fn without_a_wavelength_the_decks_laser_is_used_as_in_check() {
    let laser = "lasers.names = pump\npump.wavelength = 4e-6\npump.direction = 0 0 1";
    let folder = Folder::with("inputs", format!("{BOOSTED}{laser}"));
    let (light, check) = (folder.json("light inputs"), folder.json("check inputs"));
    // Both λ and the window's cells stretch by γ(1 + β).
    assert_near(&light["laser"]["cells_per_wavelength"], 16.0, 1e-9);
    assert_eq!(check["laser"]["on_axis"], light["laser"]["on_axis"]);
    assert!(json("light table1")["laser"].is_null());
}

#[test]
fn a_wave_that_the_grid_or_the_step_cannot_carry_is_named() {
    let folder = Folder::new();
    assert_has(
        &folder.text("light table1 --wavelength 0.19"),
        &["too short for the grid", "off grid"],
    );
    assert_has(
        &folder.text("light table1 dt_over_dx=1.2 --wavelength 0.2"),
        &["the step is too long", "grows"],
    );
}

#[test]
fn light_is_drawn_and_listed() {
    let folder = Folder::new();
    folder.run(
        "light table1 passes=[1,1] --angles 0,45 --plot light.svg -o light.csv",
        0,
    );
    assert_has(
        &folder.read("light.svg"),
        &["Group velocity", "Filter on the current", "45°"],
    );
    assert_eq!(folder.read("light.csv").lines().count(), 1 + 2 * 128);
}

#[test]
fn in_2d_warpxs_corrector_weakens_only_a_laser_that_is_polarised_in_the_plane() {
    let folder = Folder::with("inputs", STAGE);
    let left = |polarisation| {
        let deck =
            format!("inputs particles.use_fdtd_nci_corr=1 'laser.polarization={polarisation}'");
        number(&folder.json(&format!("light {deck}"))["laser"]["on_axis"]["field_filter"])
    };
    assert_eq!(left("0 1 0"), 1.0);
    assert!(left("1 0 0") < 0.9);
}

#[test]
fn bad_options_are_refused_by_name() {
    let folder = Folder::new();
    for wavelength in ["0", "-1", "NaN", "inf"] {
        folder.refuses(
            &format!("light table1 --wavelength {wavelength}"),
            &["wavelength"],
        );
    }
    folder.refuses("light table1 --angles 0,-5", &["angle", "-5"]);
    folder.refuses("light table1 --azimuth 45", &["azimuth", "2D"]);
    folder.refuses(
        "light table1 cell=[0.1] passes=[0] per_cell=[2] cells=[8] --angles 30",
        &["angle", "1D"],
    );
}
