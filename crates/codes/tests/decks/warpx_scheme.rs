use ncikit_codes::{Deck, Disk, to_toml};
use ncikit_deck::{ErrorKind, Override, Problem};
use ncikit_setup::{Compensator, Deposit, Gather, Order, Psatd, Solver};

use crate::{CLIGHT, WARPX, assert_close, assert_warpx_refused, has_note, resolve, warpx};

const PSATD: &str = "algo.maxwell_solver = psatd\n";
const RZ: &str = "geometry.dims = RZ  geometry.prob_lo = 0 -64e-6  geometry.prob_hi = 64e-6 0
boundary.field_lo = none periodic  boundary.field_hi = none periodic
e.num_particles_per_cell_each_dim = 1 4 3\n";
const PATCH: &str =
    "amr.max_level = 1  warpx.fine_tag_lo = -8e-6 -32e-6  warpx.fine_tag_hi = 8e-6 -16e-6\n";

fn psatd(problem: &Problem) -> &Psatd {
    let Solver::Psatd(psatd) = &problem.setup().solver else {
        panic!("not PSATD")
    };
    psatd
}

#[test]
fn a_plain_deck_gets_warpxs_defaults_with_the_drift_first() {
    let problem = warpx("warpx.filter_npass_each_dir = 2 4");
    let axes: Vec<_> = problem
        .axes
        .iter()
        .map(|a| (a.name, a.deck_index, a.cell))
        .collect();
    assert_eq!(axes, [("z", 1, 1e-6), ("x", 0, 2e-6)]);
    let setup = problem.setup();
    assert_eq!(
        (&setup.solver, setup.gather, setup.deposit),
        (&Solver::Yee, Gather::Galerkin, Deposit::Esirkepov)
    );
    assert_eq!(
        (setup.filter.passes, setup.species[0].per_cell),
        ([4, 2, 0], [3, 1, 1])
    );
    // The skin depth at 1e24 m⁻³ is 5.314 µm.
    assert_close(setup.grid.cell[0], 1.0 / 5.314_093, 1e-6);
    assert_close(setup.plasma_frequency(), 1.0, 1e-14);
    assert_eq!(resolve(&to_toml(setup), &[]).unwrap().setup(), setup);
}

#[test]
fn the_step_follows_the_solver() {
    let yee = 1.0 / 1.25_f64.sqrt();
    for (more, microns) in [
        (String::new(), yee),
        ("algo.maxwell_solver = CKC".into(), 1.0),
        ("algo.maxwell_solver = ckc  warpx.grid_type = collocated  algo.current_deposition = direct".into(), yee),
        (PSATD.into(), 1.0),
        (format!("{RZ}warpx.n_rz_azimuthal_modes = 2"), 1.0 / 1.5_f64.sqrt()),
        (PATCH.into(), yee / 2.0),
        (format!("{PATCH}warpx.do_subcycling = 1"), yee),
    ] {
        assert_close(warpx(&more).dt * CLIGHT, 0.999e-6 * microns, 1e-14);
    }
    assert!(!warpx("warpx.cfl = 1").setup().exceeds_vacuum_limit());
    assert!(warpx("warpx.cfl = 1.0001").setup().exceeds_vacuum_limit());
}

#[test]
fn each_choice_changes_the_defaults_that_follow_it() {
    for (more, gather) in [
        ("algo.current_deposition = direct", Gather::Uniform),
        (
            "algo.current_deposition = direct  interpolation.galerkin_scheme = 1",
            Gather::Galerkin,
        ),
        ("interpolation.galerkin_scheme = 0", Gather::Uniform),
        (
            "algo.field_gathering = momentum-conserving",
            Gather::CENTERED,
        ),
        (
            "warpx.grid_type = hybrid  warpx.do_current_centering = 0  warpx.field_centering_noz = 4",
            Gather::Centered { order: [4, 8, 2] },
        ),
    ] {
        let problem = warpx(more);
        assert_eq!(
            (problem.setup().gather, problem.unmodelled.len()),
            (gather, 0),
            "{more}"
        );
    }
    let plain = warpx(&format!(
        "{PSATD}psatd.nox = 8  psatd.periodic_single_box_fft = 1"
    ));
    let order = [Order::Finite(16), Order::Finite(8), Order::Infinite];
    assert_eq!(
        psatd(&plain),
        &Psatd {
            order,
            current_correction: true,
            ..Psatd::default()
        }
    );
    assert_eq!(plain.setup().deposit, Deposit::Direct);
    assert!(
        !psatd(&warpx(&format!(
            "{PSATD}algo.current_deposition = esirkepov"
        )))
        .current_correction
    );
    let galilean = warpx(&format!("{PSATD}psatd.v_galilean = 0 0 0.9"));
    assert!(psatd(&galilean).update_with_rho);
    assert_eq!(galilean.setup().grid.velocity, [0.9, 0.0, 0.0]);
}

#[test]
fn rz_has_defaults_of_its_own() {
    let compensated = "warpx.use_filter_compensation = 1\n";
    let spectral = warpx(&format!("{RZ}{PSATD}{compensated}"));
    assert!(!spectral.setup().grid.staggered && psatd(&spectral).update_with_rho);
    assert_eq!(spectral.setup().filter.compensator, Compensator::Matched);
    assert!(has_note(&spectral, "Cartesian estimate") && spectral.axes[1].name == "r");
    assert_eq!(warpx(RZ).setup().filter.passes, [0; 3]);
    assert_eq!(
        warpx(compensated).setup().filter.compensator,
        Compensator::None
    );
}

#[test]
fn a_scheme_without_a_model_is_shown_and_refused_by_its_key() {
    for (solver, line) in [
        (PSATD, "particles.use_fdtd_nci_corr = 1"),
        ("", "algo.evolve_scheme = theta_implicit_em"),
        ("", "algo.current_deposition = vay"),
        ("", "warpx.do_electrostatic = labframe"),
        ("", "algo.em_solver_medium = macroscopic"),
        ("", "e.injection_style = NFluxPerCell"),
        ("", "e.profile = read_from_file"),
        ("", "fluids.species_names = f"),
        ("", "warpx.do_current_centering = 1"),
        (PSATD, "psatd.do_time_averaging = 1"),
        (PSATD, "psatd.v_galilean = 0.1 0 0.9"),
        (
            PSATD,
            "psatd.JRhom = QQ1\npsatd.solution_type = first-order",
        ),
        (
            PSATD,
            "warpx.do_dive_cleaning = 1\npsatd.v_galilean = 0 0 0.5",
        ),
    ] {
        let error = warpx(&format!("{line}\n{solver}"))
            .require_modelled()
            .unwrap_err();
        assert_eq!(
            (error.kind(), error.key()),
            (ErrorKind::Unmodelled, line.split(' ').next())
        );
        assert_eq!(error.span().unwrap().line(), Some(14));
    }
    warpx("psatd.do_time_averaging = 1")
        .require_modelled()
        .unwrap();
}

#[test]
fn jrhom_is_read_in_its_old_spelling_too_and_the_first_order_solution_drops_rho() {
    let with = |lines: &str| warpx(&format!("{PSATD}psatd.update_with_rho = 1\n{lines}"));
    let (new, old) = (
        with("psatd.JRhom = LC3"),
        with(
            "warpx.do_multi_J = 1  warpx.do_multi_J_n_depositions = 3
psatd.J_in_time = linear  psatd.rho_in_time = constant",
        ),
    );
    assert_eq!(psatd(&new).jrhom, "LC3".parse().ok());
    assert_eq!(psatd(&old), psatd(&new));
    let first = with("psatd.JRhom = LC3  psatd.solution_type = first-order");
    assert!(psatd(&new).update_with_rho && !psatd(&first).update_with_rho);
    assert!(first.refusals.is_empty() && first.unmodelled.is_empty());
}

#[test]
fn what_warpx_refuses_is_said() {
    assert_warpx_refused(
        "warpx.grid_type = collocated",
        &["deck:14", "WarpX refuses esirkepov"],
    );
    for (more, key) in [
        (
            format!("{PSATD}psatd.noz = inf"),
            "psatd.periodic_single_box_fft",
        ),
        (format!("{PSATD}psatd.nox = 64"), "psatd.nox"),
        (
            format!("{PSATD}particles.use_fdtd_nci_corr = 1"),
            "particles.use_fdtd_nci_corr",
        ),
        (
            format!("{RZ}algo.maxwell_solver = ckc"),
            "algo.maxwell_solver",
        ),
        ("amr.n_cell = 30 64".into(), "amr.n_cell"),
    ] {
        let problem = warpx(&more);
        assert_eq!(problem.refusals[0].key(), Some(key));
        assert!(has_note(&problem, "WarpX would refuse"));
    }
}

#[test]
fn old_keys_keep_their_meaning() {
    let old = warpx(
        "UNSET = algo.particle_shape geometry.dims boundary.field_lo boundary.field_hi
        geometry.is_periodic = 1 1  interpolation.nox = 3  algo.maxwell_fdtd_solver = ckc",
    );
    let new = warpx(
        "algo.particle_shape = 3  algo.maxwell_solver = ckc  warpx.cfl = 0.7  warpx.use_filter = 0",
    );
    assert_eq!((&old.places, &old.axes), (&new.places, &new.axes));
    assert_eq!(old.refusals.len(), 3);
    assert!(
        !warpx(&format!("{PSATD}warpx.do_nodal = 1"))
            .setup()
            .grid
            .staggered
    );
    let drifting = "e.momentum_distribution_type = maxwell_boltzmann  e.theta = 0  e.beta = 0.6  e.bulk_vel_dir = -z";
    assert_close(warpx(drifting).setup().species[0].u[0], -0.75, 1e-15);
}

#[test]
fn the_run_ends_at_the_first_limit() {
    let steps = |more: &str| warpx(&format!("warpx.const_dt = 1e-15\n{more}")).steps;
    assert_eq!(steps("stop_time = 1"), Some(100));
    assert_eq!(steps("stop_time = 7.0005e-15"), Some(7));
    assert_eq!(steps("stop_time = 7.002e-15"), Some(8));
    assert_eq!(steps("UNSET = max_step"), None);
}

#[test]
fn each_level_is_a_place() {
    let problem = warpx(&format!(
        "{PATCH}amr.ref_ratio_vect = 2 4  warpx.do_subcycling = 1"
    ));
    let [coarse, fine] = &problem.places[..] else {
        panic!("{:?}", problem.places)
    };
    assert_eq!(
        (&*fine.label, fine.substeps, fine.setup.steps),
        ("level 1", 2, 200)
    );
    assert_eq!(
        (fine.setup.grid.cell[0] * 4.0, fine.setup.dt * 2.0),
        (coarse.setup.grid.cell[0], coarse.setup.dt)
    );
    assert_eq!(fine.setup.grid.cells, [64, 16]);
    assert!(problem.is_periodic(coarse) && !problem.is_periodic(fine));
}

fn vary(more: &str, varied: &[&str]) -> ncikit_deck::Result<Problem> {
    let deck = Deck::parse(Disk, "deck", &format!("{WARPX}{more}"), None)?;
    deck.vary(&deck.resolve(&[])?, &[], &Override::parse_all(varied)?)
}

#[test]
fn a_native_name_does_what_the_decks_own_key_does() {
    for (generic, own) in [
        ("courant=0.5", "warpx.cfl = 0.5"),
        ("dt=1e-15", "warpx.const_dt = 1e-15"),
        ("dt_over_dx=0.5", "warpx.const_dt = 0.5e-6/clight"),
        ("cell=0.5e-6", "amr.n_cell = 128 128"),
        ("solver=ckc", "algo.maxwell_solver = ckc"),
        ("gamma=1.25", "e.uz_m = 0.75"),
        ("density=4e24", "e.density = 4e24"),
        ("passes=3,2", "warpx.filter_npass_each_dir = 2 3"),
        ("shape=3", "algo.particle_shape = 3"),
        ("gather=uniform", "interpolation.galerkin_scheme = 0"),
    ] {
        let (varied, edited) = (vary("", &[generic]).unwrap(), warpx(own));
        let numbers = |problem: &Problem| {
            let setup = problem.setup();
            let (step, cell) = (
                setup.dt * setup.plasma_frequency(),
                setup.grid.cell[1] / setup.dt,
            );
            [
                problem.dt,
                problem.axes[0].cell,
                problem.gamma(),
                step,
                cell,
            ]
        };
        numbers(&varied)
            .into_iter()
            .zip(numbers(&edited))
            .for_each(|(a, b)| assert_close(a, b, 1e-12));
        let (a, b) = (varied.setup(), edited.setup());
        assert_eq!(
            (&a.solver, a.gather, a.shape, &a.filter, &a.grid.cells),
            (&b.solver, b.gather, b.shape, &b.filter, &b.grid.cells)
        );
        let same_time = 100.0 * warpx("").dt / varied.dt;
        assert!((a.steps as f64 - same_time).abs() < 1.0, "{generic}");
    }
}

#[test]
fn varying_keeps_a_galilean_grid_with_its_plasma() {
    let galilean = format!("{PSATD}e.uz_m = -10  psatd.v_galilean = 0 0 -10/sqrt(101)");
    let slower = vary(&galilean, &["gamma=1.25", "warpx.cfl=0.5"]).unwrap();
    assert_close(slower.setup().grid.velocity[0], -0.6, 1e-12);
    assert_close(slower.dt * CLIGHT, 0.5e-6, 1e-12);
    assert!(
        !vary(&galilean, &["solver=yee"])
            .unwrap()
            .setup()
            .grid
            .is_galilean()
    );
    assert_eq!(
        vary("", &["shape=9"]).unwrap_err().kind(),
        ErrorKind::Invalid
    );
    // A key of the deck comes before a native name.
    assert_eq!(
        vary("dt = 1  max_step = 3*dt", &["dt=2"]).unwrap().steps,
        Some(6)
    );
    let unknown = vary("", &["gama=2"]).unwrap_err();
    assert_eq!(
        (unknown.kind(), unknown.help()),
        (ErrorKind::UnknownKey, Some("did you mean `gamma`?"))
    );
}

#[test]
fn psatd_transforms_each_box_that_has_a_seam() {
    let local = |keys: &str| {
        let local = psatd(&warpx(&format!("{PSATD}{keys}"))).local?;
        Some((local.cells, local.guards))
    };
    let periodic = "boundary.field_lo = periodic periodic  boundary.field_hi = periodic periodic\n";
    let open = "boundary.field_lo = pml periodic  boundary.field_hi = pml periodic\n";
    let split = "amr.max_grid_size = 32  psatd.nz_guard = 12\n";
    assert_eq!(
        local(&format!("{periodic}{split}")),
        Some(([32, 32, 1], [12, 8, 0]))
    );
    assert_eq!(
        local(&format!("{open}warpx.numprocs = 1 2")),
        Some(([32, 32, 1], [8, 0, 0]))
    );
    assert_eq!(
        local(&format!("{periodic}psatd.periodic_single_box_fft = 1")),
        None
    );
}

#[test]
fn current_centering_undoes_the_correction_unless_there_is_one_fft() {
    let hybrid = format!(
        "{PSATD}warpx.grid_type = hybrid  psatd.current_correction = 1
boundary.field_lo = periodic periodic  boundary.field_hi = periodic periodic\n"
    );
    let boxed = warpx(&hybrid);
    assert!(!psatd(&boxed).current_correction && has_note(&boxed, "overwrites"));
    assert!(
        psatd(&warpx(&format!(
            "{hybrid}psatd.periodic_single_box_fft = 1"
        )))
        .current_correction
    );
}
