//! EPOCH decks.

use ncikit_codes::{Deck, Disk};
use ncikit_deck::{ErrorKind, Override, Problem};
use ncikit_setup::{Extended, Solver};

use crate::{CLIGHT, assert_close, assert_refused, has_note, resolve};

const TABLE1: &str = include_str!("../samples/table1.epoch");

#[track_caller]
fn read(more: &str, overrides: &[&str]) -> Problem {
    resolve(&format!("{TABLE1}{more}"), overrides).unwrap_or_else(|error| panic!("{error}"))
}

fn block(kind: &str, lines: &str) -> String {
    format!("begin:{kind}\n{}\nend:{kind}\n", lines.replace("; ", "\n"))
}

/// In m⁻³.
fn density(problem: &Problem, species: usize) -> f64 {
    problem.setup().species[species].density * problem.units.density()
}

#[test]
fn table1_is_read_in_si_with_the_shape_that_is_assumed() {
    let problem = read("", &[]);
    assert_eq!((problem.steps, problem.setup().shape), (Some(1572), 2));
    assert_close(problem.gamma(), 50.0, 1e-12);
    assert_close(problem.setup().grid.cell[1], 0.1, 1e-12);
    assert_close(density(&problem, 1), 5e23, 1e-12);
    assert_close(problem.setup().species[0].spread()[2], 1e-6, 1e-12);
    assert!(has_note(&problem, "--shape 2"));
    assert_eq!(read("", &["--shape=4"]).setup().shape, 4);
    assert_refused(TABLE1, &["--shape=3"], &["--shape", "1, 2, 4"]);
    let turned = read(
        "",
        &[
            "species.drift_px=0",
            "species.drift_py=p0",
            "maxwell_solver=lehe_y",
        ],
    );
    assert_eq!(turned.axes[0].name, "y");
    assert_eq!(
        turned.setup().solver,
        Solver::Extended(Extended::Lehe { axis: 0 })
    );
}

/// The steps and their number are from the last dump of epoch2d 4.19 (05c1ef2).
#[test]
fn the_step_is_that_of_epoch() {
    let (yee, cell) = ((1.3273961601042274e-15, 14), (1.595331639369935e-15, 12));
    let walls = |kind| {
        block(
            "boundaries",
            &format!("bc_x_min = {kind}; bc_x_max = {kind}"),
        )
    };
    let stencil = block(
        "stencil",
        "dt = 0.9 * dx / c; betaxy = 0.06; betayx = 0.125",
    );
    let laser = block("laser", "boundary = x_min; amp = 1; lambda = cell");
    let dense = "electrons.number_density=4000 * n0 * gauss(x, 10 * cell, 3 * cell)";
    for (given, more, (dt, steps)) in [
        ("maxwell_solver=yee", String::new(), yee),
        ("field_order=4", String::new(), (1.1377681372321954e-15, 16)),
        ("field_order=6", String::new(), (1.0690438873322641e-15, 17)),
        ("maxwell_solver=lehe", String::new(), cell),
        ("maxwell_solver=lehe_y", String::new(), cell),
        ("maxwell_solver=pukhov", String::new(), cell),
        ("maxwell_solver=cowan", String::new(), yee),
        ("maxwell_solver=lehe", walls("open"), yee),
        ("maxwell_solver=pukhov", walls("simple_laser"), yee),
        ("maxwell_solver=lehe", walls("cpml_outflow"), cell),
        ("maxwell_solver=lehe", walls("reflect"), cell),
        ("maxwell_solver=custom", walls("open") + &stencil, cell),
        (
            "maxwell_solver=yee",
            walls("simple_laser") + &laser,
            (7.976658196849677e-16, 23),
        ),
        (dense, String::new(), (8.035311607180933e-16, 23)),
        (
            "electrons.temp_y_ev=2e5",
            String::new(),
            (7.360917168101682e-16, 25),
        ),
    ] {
        let problem = read(&more, &["t_end=1 / omega_p", "y_max=0.75 * x_max", given]);
        assert_close(problem.dt, dt, 1e-13);
        assert_eq!(problem.steps, Some(steps), "{given} {more}");
    }
}

#[test]
fn formulas_follow_epoch() {
    let constants = block(
        "constant",
        "a = 3; a = 5; c = 7; b = a * \\ and so on\n dx / cell",
    );
    for (formula, expected) in [
        ("a", 3.0),
        ("b + c / 299792458", 4.0),
        ("2e-1^2", 0.2),
        ("1.e1 - -2^2", 14.0),
        ("2^3^2", 512.0),
        ("if(F, 3, 1) + if(0.5, 10, 20)", 23.0),
        ("if(1 lt 2 or 1 gt 2 and 1 eq 2, 1, 2)", 2.0),
        ("interpolate(3, 0, 0, 2, 4, 4, 0, 3)", 2.0),
        ("critical(omega_p) / n0 * nz", 1.0),
        (
            "semigauss(0, 8, 2, 1) * supergauss(3, 1, 2, 6) * exp(1)",
            2.0,
        ),
        ("if(ix eq 7 and iy eq 3, 9, 1)", 9.0),
    ] {
        let species = block(
            "species",
            &format!("name = electrons; rho = n0 * ({formula})"),
        );
        assert_close(
            density(&read(&(constants.clone() + &species), &[]), 0),
            expected * 1e24,
            1e-12,
        );
    }
    assert!(has_note(
        &read(&constants, &[]),
        "keeps the first value of the constant a"
    ));
}

#[test]
fn a_profile_builds_on_the_one_before() {
    let lines = "name = electrons; rho = if(x gt 3 * cell, density(electrons), 0); rho = 4 * rho; maxrho = 1.5e24";
    let problem = read(&block("species", lines), &[]);
    assert_close(density(&problem, 0), 1.5e24, 1e-12);
    assert_close(density(&problem, 1), 5e23, 1e-12);
    let doubled = read("", &["electrons.rho=2 * density(electrons)"]);
    assert_close(density(&doubled, 1), 1e24, 1e-12);
    for left_out in [
        "immobile=T",
        "zero_current=T",
        "npart_per_cell=0",
        "charge=0",
    ] {
        let problem = read("", &[&format!("positrons.{left_out}")]);
        assert_eq!(problem.setup().species.len(), 1, "{left_out}");
    }
    // Each doubling would double the work of a parser that copies its constants.
    let chain: Vec<String> = (1..200)
        .map(|i| format!("n{i} = (n{0} + n{0}) / 2", i - 1))
        .collect();
    let more =
        block("constant", &chain.join("; ")) + &block("species", "name = electrons; rho = n199");
    assert_close(density(&read(&more, &[]), 0), 1e24, 1e-12);
}

#[test]
fn smoothing_is_a_cross_whose_compensation_is_one_more_pass() {
    let on = [
        "smooth_currents=T",
        "smooth_iterations=2",
        "smooth_compensation=T",
        "smooth_strides=(1, 3)",
    ];
    let problem = read("", &on);
    let filter = &problem.setup().filter;
    assert_eq!((filter.cross, &filter.strides[..]), (3, &[1, 3][..]));
    let off = read("", &on[1..]);
    assert!(off.setup().filter.is_identity() && has_note(&off, "has no effect"));
}

#[test]
fn windows_and_injectors_bring_plasma_into_the_box() {
    let open = ["bc_x_min=open", "bc_x_max=open"];
    let window = block(
        "window",
        "move_window = T; window_v_x = c; window_start_time = 10 / omega_p",
    );
    let ahead = "electrons.number_density=n0 * gauss(x, 500 * cell, 50 * cell)";
    let problem = read(&window, &[open[0], open[1], ahead, "species.drift_px=-p0"]);
    assert_close(density(&problem, 0), 1e24, 1e-3);
    // The positrons follow the electrons, so the unit of time is 1/(√2 omega_p).
    assert_close(problem.window.unwrap().start, 200f64.sqrt(), 1e-3);

    let pulse = "boundary = x_min; species = electrons; number_density = 3 * n0 * gauss(time, 40 / omega_p, 1 / omega_p)";
    let same = read(
        &block("injector", &format!("{pulse}; drift_px = p0")),
        &open,
    );
    assert_eq!(same.setup().species.len(), 2);
    assert_close(density(&same, 0), 3e24, 1e-6);
    let other = read(
        &block("injector", &format!("{pulse}; drift_px = 2 * p0")),
        &open,
    );
    assert_eq!(other.setup().drifts().len(), 2);
    let transit = same.transit_steps(&same.places[0]).unwrap();
    assert_close(transit, 32.0 * same.axes[0].cell / (CLIGHT * same.dt), 1e-3);
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (old, new, parts) in [
        (
            "nx = 32",
            "nx = 32,5",
            &["deck:14", "control.nx", "point"][..],
        ),
        (
            "nx = 32",
            "nx = 32 # \\Delta",
            &["deck:14", "joins the next line"],
        ),
        ("n0 = 1e24", "n0 = 1E24", &["deck:5", "with `e`"]),
        ("32 * cell", "32 * cel", &["deck:17", "`cell`"]),
        ("32 * cell", "32 * dx", &["deck:17", "not yet known"]),
        ("end:species", "", &["`species`", "no `end`"]),
        (
            "bc_y_max = periodic",
            "",
            &["boundaries.bc_y_max", "missing"],
        ),
        ("begin:output", "import:none\nbegin:output", &["no file"]),
    ] {
        assert_refused(&TABLE1.replace(old, new), &[], parts);
    }
    let error = resolve(TABLE1, &["dt_multipler=1"]).unwrap_err();
    assert!(error.kind() == ErrorKind::UnknownKey && error.to_string().contains("dt_multiplier"));
    assert!(has_note(
        &read(&block("control", "smooth_current = T"), &[]),
        "Is it smooth_currents?"
    ));
    let error = read("", &["electrons.rho='n.dat'"])
        .require_modelled()
        .unwrap_err();
    assert_eq!(error.key(), Some("electrons.number_density"));
}

#[test]
fn edits_stand_where_the_values_stood_and_imports_follow() {
    let folder = tempfile::tempdir().unwrap();
    let (constants, rest) = TABLE1.split_at(TABLE1.find("begin:control").unwrap());
    let path = |name: &str| folder.path().join(name);
    std::fs::write(path("constants"), constants).unwrap();
    std::fs::write(path("input.deck"), format!("import : constants\n{rest}")).unwrap();
    std::fs::write(path("loop.deck"), "import:loop.deck").unwrap();
    std::fs::create_dir(path("new")).unwrap();
    let error = Deck::read(Disk, path("loop.deck"), None).unwrap_err();
    assert!(error.to_string().contains("nested"), "{error}");

    let overrides = [
        "nx=64",
        "gamma=20",
        "smooth_currents=T",
        "dt_multiplier=0.5",
        "move_window=F",
    ];
    let deck = Deck::read(Disk, path("input.deck"), None).unwrap();
    let text = deck
        .edited(&Override::parse_all(&overrides).unwrap(), &path("new"))
        .unwrap();
    std::fs::write(path("new/input.deck"), &text).unwrap();
    let text = String::from_utf8(text).unwrap();
    assert!(
        text.contains("  dt_multiplier = 0.5  # of the limit\n  smooth_currents = T\nend:control"),
        "{text}"
    );
    let written = Deck::read(Disk, path("new/input.deck"), None)
        .unwrap()
        .resolve(&[])
        .unwrap();
    assert_eq!(written.setup().grid.cells, [64, 32]);
    assert_eq!(written.places, read("", &overrides).places);
}

#[test]
fn a_momentum_in_the_wrong_units_is_blamed_on_its_own_key() {
    let wrong = |old, new| TABLE1.replacen(old, new, 1);
    let drift = wrong("drift_px = p0", "drift_px = 50");
    assert_refused(&drift, &[], &["deck:35", "drift_px", "units"]);
    let warmth = wrong("temperature = t0", "temp_y_ev = 1e40");
    assert_refused(&warmth, &[], &["deck:36", "temperature_y_ev"]);
}
