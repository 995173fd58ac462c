//! OSIRIS decks.

use std::path::Path;

use ncikit_codes::{Deck, Disk};
use ncikit_deck::{ErrorKind, Override, Problem};
use ncikit_setup::{Corrector, Extended, Gather, Solver};

use crate::{assert_close, assert_refused, has_note, resolve};

const TABLE1: &str = include_str!("../samples/table1.osiris");

/// A window at c, with a driver in it, that enters a plasma whose peak is at x1 = 100.
const WAKE: &str = r#"
node_conf { node_number = 1, 1, }
grid { nx_p = 200, 40, }
time_step { dt = 0.05, }
space { xmin = -20., -4., xmax = 0., 4., if_move = .true., .false., }
time { tmax = 50., }
emf_bound { type(:,2) = "open", "open", }
particles { num_species = 2, }
species { name = "plasma", rqm = -1., num_par_x = 2*2, }
profile { density = 2., num_x = 3,
  x(1:3,1) = 0., 100., 200., fx(1:3,1) = 0., 1., 0.,
  x(:,2) = -4., 0., 4., fx(:,2) = 3*1., }
spe_bound { type(1:2,2) = 2*"open", }
species { name = "driver", rqm = -1., num_par_x = 2, 2, }
udist { ufl(1) = 2.d3, }
profile { profile_type = "gaussian", "gaussian", density = 10.,
  gauss_center = -5., 0., gauss_sigma = 0.8, 0.2, gauss_n_sigma = 4., 4., }
spe_bound { type(1:2,2) = "open", "open", }
zpulse { omega0 = 8., }
"#;

#[track_caller]
fn read(text: &str, overrides: &[&str]) -> Problem {
    resolve(text, overrides).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn table1_is_read_with_osiris_defaults() {
    let problem = read(TABLE1, &[]);
    let setup = problem.setup();
    assert_eq!(
        (problem.steps, &setup.grid.cells[..]),
        (Some(1572), &[32, 16][..])
    );
    assert_eq!(
        (setup.gather, &setup.solver),
        (Gather::Uniform, &Solver::Yee)
    );
    assert_close(problem.gamma(), 50.0, 1e-12);
    assert_close(setup.plasma_frequency(), 1.0, 1e-12);
    assert!(problem.notes.is_empty(), "{:?}", problem.notes);
    assert_eq!(
        read(&TABLE1.replace("interpolation = \"linear\",", ""), &[])
            .setup()
            .shape,
        2
    );
    // The density is that of charge.
    let heavy = read(TABLE1, &["positrons.species.rqm=4"]);
    assert_close(heavy.setup().plasma_frequency().powi(2), 0.625, 1e-12);
}

#[test]
fn each_spelling_of_a_namelist_reads_alike() {
    for (old, new) in [
        ("nx_p(1:2) = 32, 16,", "NX_P(2) = 16, nx_p( 1 ) = +32"),
        (
            "nx_p(1:2) = 32, 16,",
            "nx_p = 8, 16, nx_p(:) = 32, , ! } ' é",
        ),
        ("3.2, 1.6", "32.d-1,\n\t.16+1"),
        (".true., .true.", "2*T"),
        ("\"linear\"", "'lin\near'"),
        ("\n", "\r\n"),
    ] {
        let problem = read(&TABLE1.replace(old, new), &[]);
        assert_eq!(problem.places, read(TABLE1, &[]).places, "{new}");
    }
}

/// Built with gfortran 12, OSIRIS runs this deck at its default density of 1.
#[test]
fn a_missing_comma_is_a_doubt() {
    let problem = read(&TABLE1.replacen("0.5,", "0.5\n num_x = -1,", 1), &[]);
    assert!(problem.doubts[0].contains("electrons.profile.density has no comma"));
    assert_eq!(problem.setup().species[0].density, 0.5);
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (old, new, parts) in [
        ("32, 16", "32 16", &["deck:12", "nx_p", "comma"][..]),
        ("32, 16", "32.5, 16", &["deck:12", "whole number"]),
        ("32, 16", "32, 16, 8", &["deck:12", "room for 2"]),
        (
            "0.06363961030678927",
            "0,06",
            &["deck:17", "time_step.dt", "room for 1"],
        ),
        ("ufl(1:3)", "vfl(1:3)", &["deck:52", "no such key", "`ufl`"]),
        ("\"linear\"", "\"lineal\"", &["deck:40", "`linear`"]),
        ("emf_bound {}", "", &["needs the section `emf_bound`"]),
        (
            "num_species = 2",
            "num_species = 3",
            &["ends where", "`species`"],
        ),
        (
            "tmax = 100.0, }",
            "tmax = 100.0,",
            &["deck:27", "no closing"],
        ),
        ("3*1.d-6", "999999999*1.", &["limit"]),
    ] {
        assert_refused(&TABLE1.replace(old, new), &[], parts);
    }
    for (given, part) in [
        ("time_step.dtt=1", "time_step.dt"),
        ("ions.udist.ufl=1", "electrons.udist.ufl"),
    ] {
        let error = resolve(TABLE1, &[given]).unwrap_err();
        assert!(
            error.kind() == ErrorKind::UnknownKey && error.to_string().contains(part),
            "{error}"
        );
    }
}

#[test]
fn a_smooth_section_means_what_its_place_says() {
    let smooth = "smooth { type = \"binomial\", order = 2, }\n";
    let last = read(&format!("{TABLE1}{smooth}"), &[]);
    assert_eq!(last.setup().filter.passes, [2, 0, 0]);
    let early = TABLE1.replace("diag_emf", &format!("{smooth}diag_emf"));
    let early = read(&early, &["smooth_type=stand"]);
    assert!(early.setup().filter.is_identity());
    assert_eq!(early.setup().field_filter.passes, [2, 0, 0]);
    let unread = read(&format!("{TABLE1}diag_current {{}}\n{smooth}"), &[]);
    assert!(unread.setup().filter.is_identity() && unread.doubts[0].contains("`smooth`"));
}

#[test]
fn each_filter_has_the_response_of_its_kernel() {
    // At k = k_g/8, with s = sin²(kΔ/2).
    let s = (std::f64::consts::PI / 8.0).sin().powi(2);
    for (overrides, expected) in [
        (
            &["smooth.type=5pass"][..],
            (1.0 - s).powi(4) * (1.0 + 4.0 * s),
        ),
        (
            &["smooth.type=compensated,binomial", "order=3,1"],
            (1.0 - s).powi(2) * (1.0 + 2.0 * s),
        ),
        (&["smooth.type=tri6"], 1.0 - s.powi(3)),
        (&["smooth.type=tri8"], 1.0 - s.powi(4)),
        (
            &["smooth.type=custom", "order=2", "swfj(:,1,1)=1,2,1"],
            (1.0 - s) * (1.0 - 4.0 * s / 3.0),
        ),
    ] {
        let problem = read(TABLE1, overrides);
        let setup = problem.setup();
        assert_close(
            setup.filter.response(&setup.grid, [0.125, 0.0, 0.0]),
            expected,
            1e-12,
        );
    }
}

#[test]
fn solvers_are_read_with_the_steps_that_osiris_accepts() {
    let is_accepted = |overrides: &[&str]| read(TABLE1, overrides).refusals.is_empty();
    let fourth = ["solver=custom", "solver_ord=4"];
    assert!(is_accepted(&["dt=0.0707"]) && !is_accepted(&["dt=0.0708"]));
    assert!(is_accepted(&["solver=lehe", "dt=0.1"]) && !is_accepted(&["solver=lehe", "dt=0.101"]));
    assert!(is_accepted(&[fourth[0], fourth[1], "dt=0.0650"]));
    assert!(!is_accepted(&[fourth[0], fourth[1], "dt=0.0651"]));
    assert!(!is_accepted(&["solver=custom"]) && !is_accepted(&["solver_ord=4"]));
    assert_eq!(
        read(TABLE1, &["smooth_type=nci"]).setup().corrector,
        Some(Corrector::Osiris)
    );

    // What acts along x1 stays there when the drift is along x2.
    let turned = read(TABLE1, &["solver=lehe", "ufl=0,50"]);
    assert_eq!(
        turned.setup().solver,
        Solver::Extended(Extended::Lehe { axis: 1 })
    );
    for overrides in [
        &["solver=ndfx"][..],
        &["smooth_type=local"],
        &["smooth_type=nci", "ufl=0,50"],
    ] {
        let error = read(TABLE1, overrides).require_modelled().unwrap_err();
        assert!(error.key().unwrap().starts_with("el_mag_fld."), "{error}");
    }
}

#[test]
fn formulas_follow_osiris() {
    for (formula, expected) in [
        ("2^2.9", 4.0),
        ("pow(4, 0.5) + 2^3^2", 66.0),
        ("5 - 2^2 + (-2^2) + 1.d1", 7.0),
        ("if(x1 > 1 && x1 < 1.2 || x2 < 0, max3(1, 3, 2), 0)", 3.0),
        ("2*exp(-(x1 - 2.05)^2*100 - (x2 - 0.35)^2*100)", 2.0),
    ] {
        let formula = format!("math_func_expr=\"{formula}\"");
        let problem = read(TABLE1, &["profile_type='math func'", &formula]);
        assert_close(problem.setup().plasma_frequency().powi(2), expected, 1e-9);
    }
    let deep = format!("math_func_expr='{}1{}'", "(".repeat(300), ")".repeat(300));
    assert_refused(TABLE1, &["profile_type='math func'", &deep], &["nested"]);
}

#[test]
fn the_window_meets_its_plasma_and_carries_its_beam() {
    let problem = read(WAKE, &[]);
    assert_eq!(problem.setup().species.len(), 1);
    assert_close(problem.setup().species[0].density, 1.0, 2e-3);
    let crossing = problem.crossing.as_ref().unwrap();
    assert_close(crossing.places[0].setup.species[0].density, 2.0, 1e-3);
    assert_close(crossing.steps as f64, 220.0 / 0.05, 1e-3);
    assert_close(
        problem.transit_steps(&problem.places[0]).unwrap(),
        400.0,
        1e-12,
    );
    assert_eq!(problem.bunches[0].name, "driver");
    assert_close(problem.bunches[0].body.sizes[0], 0.8, 1e-2);
    let wavelength = std::f64::consts::TAU / 8.0;
    assert_close(problem.laser_wavelength.unwrap(), wavelength, 1e-12);
    let boosted = read(WAKE, &["simulation.gamma=1.25", "plasma.udist.ufl=-0.75"]);
    assert_close(boosted.laser_wavelength.unwrap(), 2.0 * wavelength, 1e-12);
    assert_close(
        boosted.transit_steps(&boosted.places[0]).unwrap(),
        250.0,
        1e-12,
    );
}

#[test]
fn edits_keep_the_layout_and_add_sections_in_their_place() {
    let overrides = [
        "dt=0.03",
        "nx_p=64 32",
        "interpolation=cubic",
        "grid_center=true",
        "solver=custom",
        "solver_ord=4",
        "smooth.type=none,5pass",
        "2.profile.density=0.25",
        "time.tmin=1",
    ];
    let deck = Deck::parse(
        Disk,
        "deck",
        &TABLE1.replace("\"linear\",", "\"linear\""),
        None,
    )
    .unwrap();
    let text = deck.edited(&Override::parse_all(&overrides).unwrap(), Path::new("."));
    let text = String::from_utf8(text.unwrap()).unwrap();
    for part in [
        "  dt = 0.03,  ! 0.9 of the limit",
        "nx_p(1:2) = 64, 32,",
        "interpolation = \"cubic\",\n  grid_center = .true.,\n}",
        "el_mag_fld\n{\n  solver = \"custom\",\n}\n\nemf_bound {}\n\nemf_solver",
    ] {
        assert!(text.contains(part), "{part} is not in:\n{text}");
    }
    let written = read(&text, &[]);
    assert!(written.notes.is_empty(), "{:?}", written.notes);
    assert_eq!(written.places, read(TABLE1, &overrides).places);
}

#[test]
fn a_momentum_in_the_wrong_units_is_blamed_on_its_own_key() {
    let fast = TABLE1.replacen("49.98999899979995", "5.d13", 1);
    assert_refused(&fast, &[], &["deck:52", "ufl", "units"]);
}

#[test]
fn quasi_3d_gets_the_cartesian_estimate_and_the_limit_of_its_modes() {
    const DECK: &str = QUASI_3D;
    let problem = resolve(DECK, &[]).unwrap();
    assert!(problem.unmodelled.is_empty() && problem.refusals.is_empty());
    assert!(has_note(&problem, "Cartesian estimate"));
    let one_mode = resolve(DECK, &["algorithm=standard", "n_cyl_modes=0"]).unwrap();
    assert_eq!(problem.setup().on_a_plane(), one_mode.setup().on_a_plane());
    assert!(problem.setup().vacuum_limit() < one_mode.setup().vacuum_limit());

    // Another algorithm brings keys, words and sections of its own, and is still shown.
    let other = DECK
        .replace("quasi-3D", "pgc")
        .replace("particles {", "pgc { a0 = 1., }\nparticles { num_qed = 0,")
        .replace("rqm =", "push_type = \"pgc\", rqm =");
    let problem = resolve(&other, &[]).unwrap();
    assert_eq!(problem.unmodelled[0].key, "simulation.algorithm");
    assert_eq!(problem.setup().species.len(), 1);
}

const QUASI_3D: &str = include_str!("../../../../tests/faults/osiris-quasi3d.os");

#[test]
fn a_quasi_3d_field_counts_if_it_is_the_mode_0_along_z() {
    let with = |field: &str| {
        let fields =
            format!("el_mag_fld {{ ext_fld = 'static', type_ext_b(1:3) = 3*'uniform', {field} }}");
        resolve(
            &QUASI_3D.replace("emf_bound {", &format!("{fields}\nemf_bound {{")),
            &[],
        )
        .unwrap()
    };
    let along = with("ext_b0_re(0,1:3) = 2., 0., 0.,");
    assert_eq!(along.setup().background.b, [2.0, 0.0, 0.0]);
    assert!(along.doubts.is_empty());
    let across = with("ext_b0_re(1,1:3) = 0., 1., 0., ext_b0_im(1,1:3) = 0., 0., -1.,");
    assert_eq!(across.setup().background.b, [0.0; 3]);
    assert!(crate::has_doubt(&across, "ext_b0_re"));
}

#[test]
fn a_qed_group_is_its_charged_species_wherever_it_stands() {
    let species = |name: &str, rqm: i32| {
        format!(
            "species {{ name = '{name}', rqm = {rqm}., num_par_x(1:2) = 2,2, }}\nudist {{ ufl(1:3) = -15.,0.,0., }}\nprofile {{ density = 2., }}\nspe_bound {{ type(1:2,2) = 'axial','open', }}\n"
        )
    };
    let group = [species("qe", -1), species("qp", 1), species("photons", 0)].concat();
    let marked = format!("qed_group {{ if_pairprod = .true., }}\nqed_group_diag {{}}\n{group}");
    let deck = QUASI_3D
        .replace("quasi-3D", "qed-cyl")
        .replace("num_species = 1,", "num_species = 1, num_qed = 1,");
    let rest = "qed_bremsstrahlung { Z_ion = 29, }\ncurrent {}\nsmooth { type(1:2) = 'binomial', 'none', order(1) = 1, }";
    for text in [
        format!("{deck}{group}{rest}"),
        format!("{deck}{marked}{rest}"),
        deck.replace("\nspecies {", &format!("\n{marked}species {{")) + rest,
    ] {
        let problem = crate::read(&text, &[]);
        assert!(problem.unmodelled.is_empty() && problem.refusals.is_empty());
        let mut names: Vec<_> = problem.setup().species.iter().map(|s| &*s.name).collect();
        names.sort_unstable();
        assert_eq!(names, ["e", "qe", "qp"]);
        assert_eq!(problem.setup().filter.passes, [1, 0, 0]);
        assert!(problem.doubts.len() == 1 && crate::has_doubt(&problem, "QED is left out"));
        assert!(
            !crate::read(&text, &["algorithm=quasi-3D"])
                .refusals
                .is_empty()
        );
    }
}

#[test]
fn smoothing_that_uses_up_a_wide_solvers_guard_cells_is_doubted() {
    let is_doubted = |solver: &str, smoothing: &str| {
        let overrides = [
            &format!("el_mag_fld.solver={solver}"),
            &*format!("smooth.type={smoothing},none"),
        ];
        let doubts = read(TABLE1, &overrides).doubts;
        doubts
            .iter()
            .any(|doubt| doubt.contains("unsmoothed current"))
    };
    assert!(is_doubted("lehe", "5pass"));
    assert!(!is_doubted("yee", "5pass") && !is_doubted("lehe", "none"));
}
