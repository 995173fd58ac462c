//! Tristan's decks. The expected values are worked out from its source.

use ncikit_codes::{Deck, Disk};
use ncikit_deck::Override;
use ncikit_setup::Gather;

use crate::code;

use crate::{assert_close, assert_refused, has_note, read};

pub const DECK: &str = "\
<grid>
  mx0 = 128
  my0 = 64
  mz0 = 1
<algorithm>
  c = 0.4   # the speed of light
<plasma>
  ppc0 = 16
  c_omp = 8
<particles>
  m1 = 1
  ch1 = -1
  m2 = 4
  ch2 = 1
<problem>
  gamma = 10
";

#[test]
fn the_step_the_plasma_and_the_defaults_are_tristans() {
    let problem = read(DECK, &[]);
    let setup = problem.setup();
    assert_eq!((problem.code, problem.steps), (code("tristan"), Some(1000)));
    assert_eq!((&setup.grid.cell[..], setup.dt), (&[0.125; 2][..], 0.05));
    assert_eq!(
        (setup.filter.passes, setup.light_speed),
        ([16, 16, 0], 1.025)
    );
    assert_eq!((setup.shape, setup.gather), (1, Gather::CENTERED));
    assert_close(problem.gamma(), 10.0, 1e-15);
    // c_omp is the skin depth without γ.
    assert_close(setup.plasma_frequency().powi(2), 0.5 + 0.5 / 4.0, 1e-15);
    assert!(problem.doubts[0].contains("user file") && has_note(&problem, "(--dims 2)"));
}

#[test]
fn the_dimensions_follow_the_box_unless_they_are_given() {
    let dims = |overrides: &[&str]| read(DECK, overrides).axes.len();
    assert_eq!(
        [dims(&["my0=1"]), dims(&["mz0=8"]), dims(&["--dims=1"])],
        [1, 3, 1]
    );
}

#[test]
fn blinnes_stencil_has_its_own_limit_and_is_for_two_dimensions() {
    let limit = |overrides: &[&str]| read(DECK, overrides).setup().vacuum_limit().unwrap() * 8.0;
    assert_close(limit(&[]), 0.5f64.sqrt() / 1.025, 1e-9);
    assert_close(
        limit(&["--solver=blinne", "corr=1"]),
        1.0 / (2.0 * 1.52f64).sqrt(),
        1e-9,
    );
    assert_refused(DECK, &["--solver=blinne", "mz0=8"], &["--solver", "2D"]);
    assert_refused(DECK, &["--shape=2"], &["--shape", "must be 1"]);
}

#[test]
fn each_stock_user_file_has_its_own_streams() {
    let streams = |line: &str, overrides: &[&str]| {
        let problem = read(&DECK.replace("gamma = 10", line), overrides);
        problem.require_modelled().unwrap();
        let species = problem.setup().species.iter();
        let rounded = species.map(|s| (s.density, (s.u[0] * 1e9).round() / 1e9));
        rounded.collect::<Vec<_>>()
    };
    assert_eq!(
        streams("shift_gamma = 1.25", &[]),
        [(0.5, 0.75), (0.5, -0.75)]
    );
    assert_eq!(streams("gamma_launch = 1.25", &[]), [(0.5, -0.75); 2]);
    assert_eq!(streams("nwaves = 1", &[]), [(1.0, 0.0); 2]);
    let (right, left) = ((0.25, 0.75), (0.25, -0.75));
    assert_eq!(streams("shift_beta = 0.6", &[]), [right, right, left, left]);
    assert_eq!(
        streams("", &["--gamma=1.25", "--flow=counter"]),
        [right, left, right, left]
    );
    assert_eq!(
        streams("shift_gamma = 0.1", &["--gamma=1.25"]),
        [(0.5, 0.75), (0.5, -0.75)]
    );
}

#[test]
fn a_drift_that_the_deck_does_not_give_is_asked_for() {
    for (line, part) in [("", "user file"), ("shift_gamma = 0.1", "deck:16")] {
        let problem = read(&DECK.replace("gamma = 10", line), &[]);
        let message = problem.require_modelled().unwrap_err().to_string();
        assert!(
            message.contains("give --gamma") && message.contains(part),
            "{message}"
        );
    }
}

#[test]
fn fortrans_spellings_of_a_value_are_read() {
    let clean = read(DECK, &[]).places;
    for value in [
        ".4",
        "4.d-1",
        "4D-1",
        "4.0-1",
        "+0.4,",
        "0.4 ! light",
        "\t0.4#light",
    ] {
        assert_eq!(
            read(&DECK.replace("0.4", value), &[]).places,
            clean,
            "{value}"
        );
    }
    assert_eq!(read(&DECK.replace("128", "1.289e2"), &[]).places, clean);
}

#[test]
fn a_line_that_tristan_would_pass_over_is_an_error() {
    for (old, new, cause) in [
        ("c = 0.4", "c=0.4", "needs a blank"),
        ("c = 0.4", "C = 0.4", "lower case"),
        ("c = 0.4", "c 0.4", "no `=`"),
        ("c = 0.4", "c = 1,4", "comma"),
        ("c = 0.4", "c = 2/5", "slash"),
        ("c = 0.4", "c = fast", "positive number"),
        ("<algorithm>", "<Algorithm>", "header"),
        ("<algorithm>", "<algorithm>\n<algorithm>", "first block"),
    ] {
        assert_refused(&DECK.replace(old, new), &[], &["algorithm.c", cause]);
    }
}

#[test]
fn a_blank_that_is_none_is_named() {
    let hidden = DECK.replace("<algorithm>", "\u{a0}<algorithm>");
    assert_refused(&hidden, &[], &["deck:5", "no-break space (U+00A0)"]);
    assert_refused(
        "[grid]\ncell =\u{a0}[0.1]",
        &[],
        &["deck:2", "no-break space"],
    );
}

#[test]
fn the_first_of_two_values_wins_and_a_misspelt_key_is_pointed_out() {
    let problem = read(
        &DECK.replace("<plasma>", "c = 0.2\nnfliter = 2\n<plasma>"),
        &[],
    );
    assert_eq!(problem.dt, 0.05);
    assert!(
        has_note(&problem, "given twice") && has_note(&problem, "Was algorithm.nfilter meant?")
    );
}

#[test]
fn edits_go_where_tristan_finds_them() {
    let edits = Override::parse_all(&["c=0.45", "nfilter=32", "time.last=500", "--gamma=3"]);
    let text = Deck::parse(Disk, "deck", DECK, None)
        .unwrap()
        .edited(&edits.unwrap(), ".".as_ref());
    let expected = DECK
        .replace("0.4 ", "0.45 ")
        .replace("<plasma>", "  nfilter = 32\n<plasma>")
        + "\n<time>\n\n  last = 500\n";
    assert_eq!(String::from_utf8(text.unwrap()).unwrap(), expected);
}
