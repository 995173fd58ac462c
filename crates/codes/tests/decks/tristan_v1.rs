//! The decks of Tristan-MP v1. The expected values are worked out from its source.

use ncikit_codes::{Deck, Disk};
use ncikit_deck::Override;
use ncikit_setup::{Deposit, Gather, Magnetisation, Solver};

use crate::{assert_close, assert_refused, has_doubt, read};

pub const DECK: &str = include_str!("../../../../tests/faults/tristan-v1.input");

#[test]
fn the_two_versions_are_told_apart() {
    assert_eq!(read(DECK, &[]).code.name, "tristan-v1");
    assert_eq!(read(crate::WALL_SHOCK, &[]).code.name, "tristan");
}

#[test]
fn the_default_solver_is_of_fourth_order_and_the_gather_follows_the_build() {
    let problem = read(DECK, &[]);
    let setup = problem.setup();
    assert!(matches!(
        setup.solver,
        Solver::HighOrder { order: [4, 4, _] }
    ));
    assert_eq!((setup.light_speed, setup.filter.passes), (1.025, [4, 4, 0]));
    assert_eq!(
        (setup.gather, setup.deposit),
        (Gather::CENTERED, Deposit::Villasenor)
    );
    assert_eq!(read(DECK, &["highorder=0"]).setup().solver, Solver::Yee);
    let cubic = read(DECK, &["--shape=3"]);
    assert_eq!(
        (cubic.setup().gather, cubic.setup().deposit),
        (Gather::Uniform, Deposit::Esirkepov)
    );
}

#[test]
fn c_omp_is_the_relativistic_skin_depth_of_both_species() {
    for ion in ["mi=1", "mi=25"] {
        let problem = read(DECK, &[ion]);
        let species = problem.setup().species.iter();
        let squared: f64 = species
            .map(|s| s.plasma_frequency_squared() / s.gamma())
            .sum();
        assert_close(
            squared.sqrt() * problem.setup().grid.cell[0],
            1.0 / 8.0,
            1e-12,
        );
    }
    assert_close(read(DECK, &["gamma0=0.6"]).gamma(), 1.25, 1e-12);
}

#[test]
fn the_field_and_the_heat_are_the_decks() {
    let problem = read(DECK, &["sigma=0.1", "btheta=60", "mi=4", "delgam=1e-4"]);
    let setup = problem.setup();
    // `Binit` makes sigma that of the electrons alone, times 1 + me/mi.
    let field = Magnetisation::of(setup.background.b, &setup.species).unwrap();
    assert_close(field.sigma, 0.1 / 4.0, 1e-12);
    assert_close(field.angle.to_radians().cos().abs(), 0.5, 1e-12);
    assert!(setup.background.e != [0.0; 3]);
    let across = |index: usize| setup.species[index].spread()[1];
    assert_close(across(0), 0.02, 2e-3);
    assert_close(across(1), 0.01, 2e-3);
    assert_eq!(
        read(DECK, &["delgam=1e-4"]).setup().species[0].spread()[2],
        0.0
    );
}

#[test]
fn a_wall_makes_it_a_shock() {
    assert!(read(DECK, &[]).axes[0].periodic);
    let shock = read(DECK, &["wall=1", "enlarge=1"]);
    assert_eq!(shock.axes[0].reflecting, [true, false]);
    assert!(has_doubt(&shock, "user_shock.F90") && has_doubt(&shock, "domain.enlarge"));
    assert_eq!(read(DECK, &["--generator=weibel"]).setup().species.len(), 4);
}

#[test]
fn it_is_read_as_its_parser_reads_it() {
    let expected = read(DECK, &["ntimes=9"]).places;
    for text in [
        format!("{DECK}<algorithm>\nntimes=9# the last wins\n<par_end>\nntimes = 1\nno key"),
        format!(
            "\u{feff}{}",
            DECK.replace("ntimes = 4", "\tntimes\t= 9")
                .replace('\n', "\r\n")
        ),
    ] {
        assert_eq!(read(&text, &[]).places, expected);
    }
    for (old, new, parts) in [
        (
            "last = 40000",
            "last = 4e4",
            ["time.last", "reads this as 4:"],
        ),
        ("c = 0.45", "c = 4.5d-1", ["time.c", "only the start"]),
        ("c = 0.45", "c = 0,45", ["time.c", "only the start"]),
        ("Corr = ", "corr = ", ["algorithm.Corr", "does not see"]),
        ("me = 1.", "me 1.", ["deck:", "key = value"]),
    ] {
        assert_refused(&DECK.replace(old, new), &[], &parts);
    }
}

#[test]
fn edits_go_before_the_end_of_the_reading() {
    let deck = Deck::parse(Disk, "deck", &format!("{DECK}<par_end>\nnotes\n"), None).unwrap();
    let edits = Override::parse_all(&["Corr=1.1", "highorder=0", "periodicx=0"]).unwrap();
    let text = String::from_utf8(deck.edited(&edits, ".".as_ref()).unwrap()).unwrap();
    assert!(
        text.contains("Corr = 1.1\nntimes = 4\n  highorder = 0\n"),
        "{text}"
    );
    assert!(
        text.ends_with("periodicx = 0\n<par_end>\nnotes\n"),
        "{text}"
    );
}
