//! Entity's decks. The expected values are worked out from its source.

use ncikit_codes::{Deck, Disk};
use ncikit_deck::Override;
use ncikit_setup::{Deposit, Gather, Solver, Stencil};

use crate::code;

use crate::{assert_close, assert_refused, has_note, read};

/// Cells of 0.25, a skin depth of 2, and a pair plasma with γv = 20 along y.
pub const DECK: &str = r#"[simulation]
  engine = "srpic"
  runtime = 100.0
[grid]
  resolution = [64, 128]
  extent = [[-8.0, 8.0], [0.0, 32.0]]
  [grid.metric]
    metric = "Minkowski"
  [grid.boundaries]
    fields = [["PERIODIC"], ["PERIODIC"]]
    particles = [["PERIODIC"], ["PERIODIC"]]
[scales]
  larmor0 = 4.0
  skindepth0 = 2.0
[algorithms]
  current_filters = 4 # passes
[particles]
  ppc0 = 16.0
  [[particles.species]]
    mass = 1.0
    charge = -1.0
  [[particles.species]]
    label = "ions"
    mass = 4.0
    charge = 1.0
[setup]
  drifts_in_y = [20.0, 20.0]
"#;

pub fn with_setup(lines: &str) -> String {
    DECK.replace("drifts_in_y = [20.0, 20.0]", lines)
}

#[test]
fn the_step_the_plasma_and_the_defaults_are_entitys() {
    let problem = read(DECK, &[]);
    let setup = problem.setup();
    assert_eq!((problem.code, problem.axes[0].name), (code("entity"), "y"));
    assert_close(problem.dt, 0.95 * 0.25 / 2f64.sqrt(), 1e-15);
    // 595.5 steps, rounded down.
    assert_eq!(problem.steps, Some(595));
    assert_close(
        setup.plasma_frequency().powi(2),
        (0.5 + 0.5 / 4.0) / 4.0,
        1e-15,
    );
    assert_eq!(setup.species[1].u, [20.0, 0.0, 0.0]);
    assert_eq!(setup.species[0].per_cell.iter().product::<usize>(), 8);
    assert_eq!((setup.shape, setup.gather), (1, Gather::Uniform));
    assert_eq!((setup.filter.passes, setup.light_speed), ([4, 4, 0], 1.0));
    assert!(has_note(&problem, "(--shape 1)") && has_note(&problem, "(--generator streaming)"));
    assert!(problem.refusals.is_empty() && problem.doubts.is_empty());
}

#[test]
fn the_stencil_turns_with_the_drift() {
    let problem = read(DECK, &["delta_y=-0.05", "beta_xy=0.1", "correction=1.02"]);
    let beta = [[0.0; 3], [0.1, 0.0, 0.0], [0.0; 3]];
    let turned = Stencil::extended([-0.05, 0.0, 0.0], beta, [0.0; 3]);
    assert_eq!(problem.setup().solver, Solver::Custom(Box::new(turned)));
    assert_eq!(problem.setup().light_speed, 1.02);
}

#[test]
fn the_shock_drifts_at_a_four_velocity_towards_its_wall() {
    let deck = with_setup("drift_ux = 3.0\nBmag = 2.0\nBtheta = 90.0");
    let walls = [
        r#"grid.boundaries.fields=[["CONDUCTOR","MATCH"],["PERIODIC"]]"#,
        r#"grid.boundaries.particles=[["REFLECT","ABSORB"],["PERIODIC"]]"#,
    ];
    let problem = read(&deck, &walls);
    assert_eq!(problem.setup().species[0].u, [-3.0, 0.0, 0.0]);
    assert_close(problem.setup().background.b[2], 0.5, 1e-15);
    assert_eq!(problem.axes[0].reflecting, [true, false]);

    let passing = read(&deck, &[walls[0], walls[1], "--flow=through"]);
    let transit = 16.0 / (3.0 / 10f64.sqrt()) / passing.dt;
    assert_close(
        passing.transit_steps(&passing.places[0]).unwrap(),
        transit,
        1e-12,
    );
    assert_close(
        problem.transit_steps(&problem.places[0]).unwrap(),
        2.0 * transit,
        1e-12,
    );
}

#[test]
fn a_species_that_is_not_pushed_is_no_plasma() {
    let problem = read(DECK, &["particles.species.0.pusher=None"]);
    assert_eq!(problem.setup().species.len(), 1);
    assert_eq!(problem.setup().species[0].name, "ions");
    let uncoupled = read(DECK, &["algorithms.deposit.enable=false"]);
    assert!(uncoupled.setup().species.is_empty());
}

#[test]
fn a_generator_of_ones_own_needs_gamma_and_puts_the_geometry_in_doubt() {
    let deck = with_setup("my_drift = 7.0");
    let error = read(&deck, &[]).require_modelled().unwrap_err();
    assert!(error.to_string().contains("give --gamma"), "{error}");

    let problem = read(&deck, &["--gamma=7", "--density=3"]);
    problem.require_modelled().unwrap();
    assert_close(problem.gamma(), 7.0, 1e-15);
    assert_close(problem.setup().species[0].density, 1.5 / 4.0, 1e-15);
    assert!(problem.doubts[0].contains("decides the exposure"));
    let told = ["--gamma=7", "--flow=wall", "--temperature=0", "--sigma=0"];
    assert!(read(&deck, &told).doubts.is_empty());
}

#[test]
fn a_higher_shape_needs_esirkepovs_deposit() {
    let setup = read(DECK, &["--shape=3"]).setup().clone();
    assert_eq!((setup.shape, setup.deposit), (3, Deposit::Esirkepov));
    assert_refused(
        DECK,
        &["--shape=3", "--deposit=zigzag"],
        &["--shape", "esirkepov"],
    );
    assert_refused(DECK, &["--shape=7"], &["--shape", "1 to 4"]);
    assert_refused(DECK, &["--dims=2"], &["--dims", "no use"]);
}

#[test]
fn what_entity_would_silently_drop_or_stop_at_is_named() {
    let whole = format!("{DECK}[algorithms.timestep]\nCFL = 1\n");
    assert_refused(&whole, &[], &["deck:29", "CFL", "write 1.0"]);
    assert_refused(
        &DECK.replace("= 4 #", "= 4.0 #"),
        &[],
        &["current_filters", "write 4"],
    );
    let misspelt = read(&format!("{DECK}[algorithms.timestep]\ncfl = 0.5\n"), &[]);
    assert!(misspelt.doubts[0].contains("Was algorithms.timestep.CFL meant?"));
    for (old, new) in [("100.0", "100"), ("[0.0, 32.0]", "[0.0, 33.0]")] {
        assert_eq!(
            read(&DECK.replace(old, new), &[]).refusals.len(),
            1,
            "{new}"
        );
    }
    assert_refused(
        &DECK.replace("Minkowski", "spherical"),
        &[],
        &["deck:8", "Cartesian"],
    );
    assert_refused(DECK, &["drifts_in_y=1"], &["drifts_in_y", "2 numbers"]);
    assert_refused(DECK, &["curent_filters=1"], &["algorithms.current_filters"]);
}

#[test]
fn edits_keep_the_layout_and_get_the_types_that_entity_needs() {
    let edits = [
        "current_filters=8.0",
        "CFL=1",
        "runtime=50",
        "setup.densities=2",
    ];
    let deck = Deck::parse(Disk, "deck", &DECK.replace('\n', "\r\n"), None).unwrap();
    let text = deck.edited(&Override::parse_all(&edits).unwrap(), ".".as_ref());
    let expected = DECK
        .replace("= 4 #", "= 8 #")
        .replace("100.0", "50.0")
        .replace("[setup]\n", "[setup]\n  densities = [2.0]\n")
        + "\n[algorithms.timestep]\nCFL = 1.0\n";
    assert_eq!(
        String::from_utf8(text.unwrap()).unwrap(),
        expected.replace('\n', "\r\n")
    );
}
