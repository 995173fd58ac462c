use ncikit_deck::{Place, Problem};

use crate::{CLIGHT, assert_close, assert_warpx_refused, has_note, warpx};

const OPEN: &str = "boundary.field_lo = pml pml  boundary.field_hi = pml pml\n";

/// A boost of γ = 1.25, β = 0.6, so that dz = c·dt = 2 µm. The plasma is a channel, twice as dense
/// at x = ±20 µm as on its axis. It starts at z = 0, reaches its plateau at 1 mm and ends at 4 mm.
pub const CHANNEL: &str = "boundary.field_lo = pml pml  boundary.field_hi = pml pml
warpx.gamma_boost = 1.25  warpx.boost_direction = z  algo.maxwell_solver = ckc  warpx.cfl = 1
warpx.do_moving_window = 1  warpx.moving_window_dir = z  warpx.moving_window_v = 1
e.momentum_distribution_type = at_rest  e.do_continuous_injection = 1
e.xmin = -21e-6  e.xmax = 21e-6  e.zmin = 0  e.profile = parse_density_function
e.density_function(x,y,z) = \"1e24 * (1 + (x/20e-6)^2) * min(z/1e-3, 1) * (z < 4e-3)\"
lasers.names = l  l.wavelength = 0.8e-6
";

fn channel(more: &str) -> Problem {
    warpx(&format!("{CHANNEL}{more}"))
}

/// Of all species, in m⁻³.
fn density(problem: &Problem, place: &Place) -> f64 {
    place.setup.species.iter().map(|s| s.density).sum::<f64>() * problem.units.density()
}

#[test]
fn a_boost_stretches_the_box_and_compresses_the_plasma() {
    let problem = channel("max_step = 2000");
    assert_close(problem.axes[0].cell, 2e-6, 1e-14);
    assert_close(problem.setup().species[0].u[0], -0.75, 1e-14);
    assert_close(
        problem.laser_wavelength.unwrap() * problem.units.length(),
        1.6e-6,
        1e-14,
    );
    let [edge, axis] = &problem.places[..] else {
        panic!("{:?}", problem.places)
    };
    assert!(edge.label.starts_with("the densest point") && axis.label.starts_with("the axis"));
    assert_close(density(&problem, edge), 1.25 * 2e24, 1e-9);
    assert_close(density(&problem, axis), 1.25e24, 1e-9);

    // Without a window the factor is γ. A plasma that moves with the frame is at rest, and thinner.
    let comoving = warpx("warpx.gamma_boost = 1.25  warpx.boost_direction = z  e.uz_m = 0.75");
    assert_close(comoving.axes[0].cell, 1.25e-6, 1e-14);
    assert_close(comoving.gamma(), 1.0, 1e-14);
    assert_close(density(&comoving, &comoving.places[0]), 0.8e24, 1e-14);
}

#[test]
fn a_short_run_meets_only_the_ramp_and_has_a_crossing() {
    // In a step the window gains (1 + β)·2 µm on the plasma, which is 4 µm in the lab.
    let problem = channel("max_step = 100");
    assert_close(density(&problem, &problem.places[1]), 1.25e24 * 0.4, 0.02);
    let crossing = problem.crossing.as_ref().unwrap();
    assert!(crossing.steps.abs_diff(1040) <= 1, "{}", crossing.steps);
    assert_close(density(&problem, &crossing.places[1]), 1.25e24, 1e-9);
    assert_close(
        problem.transit_steps(&problem.places[0]).unwrap(),
        64.0 / 1.6,
        1e-12,
    );

    let whole = channel("warpx.zmax_plasma_to_compute_max_step = 4.001e-3");
    assert_eq!((whole.steps, whole.crossing.is_none()), (Some(1040), true));
    assert_eq!(channel("UNSET = max_step").setup().steps, crossing.steps);
    assert!(has_note(
        &channel("e.zmin = 2e-3"),
        "stops before it meets its plasma"
    ));
}

#[test]
fn a_profile_without_an_end_is_followed_to_its_full_density() {
    let endless = channel("e.density_function(x,y,z) = 1e24*tanh(z/1e-2)");
    let crossing = endless.crossing.as_ref().unwrap();
    assert_close(density(&endless, &crossing.places[0]), 1.25e24, 2e-3);
    assert!(has_note(
        &channel("e.density_function(x,y,z) = 1e27*z"),
        "grows without end"
    ));
}

#[test]
fn thin_layers_and_narrow_peaks_are_found() {
    let peak = |function: &str| {
        let problem = warpx(&format!(
            "amr.n_cell = 512 4096  e.profile = parse_density_function  e.density_function(x,y,z) = \"{function}\""
        ));
        density(&problem, &problem.places[0])
    };
    assert_close(
        peak("1e20 + 1e26*(z > -20e-6 - 0.3e-6)*(z < -20e-6 - 0.25e-6)"),
        1e26,
        1e-5,
    );
    assert_close(
        peak("1e26*((x - sqrt(2)*1e-5)^2 + (z + pi*1e-5)^2 < 0.3e-6^2)"),
        1e26,
        1e-9,
    );
    assert_close(
        peak("1e26*exp(-((x - sqrt(2)*1e-5)^2 + (z + pi*1e-5)^2)/2e-6^2)"),
        1e26,
        0.01,
    );
}

#[test]
fn density_limits_apply_and_an_undefined_profile_is_an_error() {
    let capped = channel("max_step = 2000  e.density_max = 1.5e24  e.density_min = 1.2e24");
    assert_eq!(capped.places.len(), 1);
    assert_close(density(&capped, &capped.places[0]), 1.25 * 1.5e24, 1e-12);
    assert_warpx_refused(
        "e.profile = parse_density_function\ne.density_function(x,y,z) = sqrt(z-1)",
        &["deck:15", "not a finite number"],
    );
}

#[test]
fn the_time_in_the_box_follows_the_boxs_motion() {
    let transit = |more: &str| {
        let problem = warpx(&format!(
            "e.uz_m = -0.75  warpx.const_dt = 1e-6/clight\n{more}"
        ));
        problem.transit_steps(&problem.places[0])
    };
    assert_eq!(transit(""), None);
    assert_close(transit(OPEN).unwrap(), 64.0 / 0.6, 1e-12);
    let galilean = format!("{OPEN}algo.maxwell_solver = psatd  psatd.v_galilean = 0 0 -0.5\n");
    assert_close(transit(&galilean).unwrap(), 64.0 / 0.1, 1e-12);
    let window =
        "warpx.do_moving_window = 1  warpx.moving_window_dir = z  warpx.moving_window_v = 1\n";
    assert_close(
        transit(&format!("{galilean}{window}")).unwrap(),
        40.0,
        1e-12,
    );
    assert_close(
        transit(&format!(
            "{OPEN}{window}warpx.start_moving_window_step = 10"
        ))
        .unwrap(),
        50.0,
        1e-12,
    );
    assert_eq!(
        transit(&format!(
            "{OPEN}boundary.particle_lo = absorbing reflecting\nboundary.particle_hi = absorbing reflecting"
        )),
        None
    );
}

#[test]
fn every_distribution_gives_its_mean_and_spread() {
    for (keys, u, spread) in [
        ("constant  e.uz = 3", 3.0, 0.0),
        ("gaussian  e.uz_th = 0.1", 10.0, 0.1),
        (
            "uniform  e.uz_min = 2  e.uz_max = 2+sqrt(12)",
            2.0 + 3f64.sqrt(),
            1.0,
        ),
        ("maxwellian  e.uz_mean = -4  e.uz_std = 0.2", -4.0, 0.2),
        (
            "maxwell_juttner  e.uz_mean = 0.75  e.theta = 1e-8",
            0.75,
            1.25e-4,
        ),
    ] {
        let problem = warpx(&format!("e.momentum_distribution_type = {keys}"));
        assert_close(problem.setup().species[0].u[0], u, 1e-14);
        assert_close(problem.setup().species[0].spread()[0], spread, 1e-7);
    }
    let function = |uz: &str| {
        warpx(&format!(
            "e.momentum_distribution_type = parse_momentum_function  e.momentum_function_ux(x,y,z) = 0
            e.momentum_function_uy(x,y,z) = 0  e.momentum_function_uz(x,y,z) = {uz}"
        ))
    };
    assert_eq!(function("0.01*sin(2*pi*z/32e-6)").gamma(), 1.0);
    let shear = function("if(x>10e-6,20,2)");
    let momenta: Vec<_> = shear
        .places
        .iter()
        .map(|place| place.setup.species[0].u[0])
        .collect();
    assert_eq!(momenta, [20.0, 2.0]);
}

#[test]
fn a_drift_along_x_puts_x_first_and_keeps_the_frame_right_handed() {
    let field =
        "particles.B_external_particle = 0 1000 0  particles.E_external_particle = 0 0 1e9\n";
    let (along_z, along_x) = (
        warpx(field),
        warpx(&format!("{field}e.uz_m = 0  e.ux_m = 10")),
    );
    assert_eq!(
        (along_x.axes[0].name, along_x.setup().species[0].u),
        ("x", [10.0, 0.0, 0.0])
    );
    // eB/m over ωp, and eE/mc over ωp.
    let (b, e) = (
        1.758_82e14 / 5.641_46e13,
        1.758_82e20 / CLIGHT / 5.641_46e13,
    );
    assert_close(along_z.setup().background.b[2], b, 1e-5);
    assert_close(along_x.setup().background.b[2], -b, 1e-5);
    assert_close(along_x.setup().background.e[1], e, 1e-5);
}

#[test]
fn species_are_sorted_into_plasma_and_the_rest() {
    let second = |more: &str| {
        warpx(&format!(
            "particles.species_names = e i  i.species_type = helium4  i.injection_style = NRandomPerCell
            i.num_particles_per_cell = 12  i.profile = constant  i.density = 5e23
            i.momentum_distribution_type = constant  i.uz = 10\n{more}"
        ))
    };
    let problem = second("");
    let ions = &problem.setup().species[1];
    assert_eq!(
        (ions.charge, ions.per_cell, ions.rigid),
        (2.0, [4, 3, 1], false)
    );
    assert_close(ions.mass, 7294.3, 1e-5);
    assert!(second("i.do_not_push = 1").setup().species[1].rigid);
    let beam = |width| {
        second(&format!(
            "i.injection_style = gaussian_beam  i.{width} = 1e-6"
        ))
    };
    assert!(has_note(&beam("z_rmss"), "Did you mean") && !has_note(&beam("x_rms"), "Did you mean"));
    // Neither beam is described: the one has no charge, and the other no end.
    for (left_out, is_unread) in [
        ("i.do_not_deposit = 1", false),
        ("i.injection_style = gaussian_beam", true),
        ("particles.rigid_injected_species = i", true),
    ] {
        let problem = second(left_out);
        assert_eq!(
            (
                problem.setup().species.len(),
                problem.unread_bunches == ["i"]
            ),
            (1, is_unread)
        );
    }
    assert_eq!(
        warpx("particles.rigid_injected_species = e").places,
        warpx("").places
    );
    let apart = second("e.zmax = -40e-6  i.zmin = -30e-6");
    assert_eq!(
        apart
            .places
            .iter()
            .map(|p| &*p.setup.species[0].name)
            .collect::<Vec<_>>(),
        ["e", "i"]
    );

    let ionised = second(
        "i.do_field_ionization = 1  i.physical_element = N  i.ionization_initial_level = 3
        i.ionization_product_species = e",
    );
    let freed = &ionised.setup().species[2];
    assert_close(freed.density * ionised.units.density(), 4.0 * 5e23, 1e-14);
    assert!(freed.charge == -1.0 && has_note(&ionised, "fully stripped"));
}

#[test]
fn injection_sources_fall_back_on_their_species_keys() {
    let problem = warpx(
        "UNSET = e.injection_style  e.injection_sources = a b  e.b.uz_m = -10  e.b.density = 3e24
        e.a.injection_style = NUniformPerCell  e.b.injection_style = NUniformPerCell",
    );
    let found: Vec<_> = problem
        .setup()
        .species
        .iter()
        .map(|s| (&*s.name, s.u[0]))
        .collect();
    assert_eq!(found, [("e.a", 10.0), ("e.b", -10.0)]);
    assert_close(problem.setup().species[0].density, 0.25, 1e-14);
}

#[test]
fn the_record_of_a_run_is_not_boosted_twice() {
    let record = format!(
        "{}{CHANNEL}geometry.prob_lo = -32e-6 -128e-6  geometry.is_periodic = 0 0  vismf.usesingleread = true",
        crate::WARPX
    );
    let cell = |overrides| crate::resolve(&record, overrides).unwrap().axes[0].cell;
    assert_close(cell(&[]), 2e-6, 1e-14);
    assert_close(cell(&["warpx.gamma_boost=1"]), 1e-6, 1e-14);
}
