//! A verification must be able to disagree, so it is given predictions that are known to be wrong.

use ncikit_predict::ModelOptions;
use ncikit_setup::{Gather, Grid};

use super::*;

/// Table 1 with larger cells and a slower drift, so that it grows within a few hundred steps.
fn unstable() -> Setup {
    let mut setup = Setup {
        grid: Grid::new(&[0.4, 0.4], &[16, 8]),
        dt: 0.25,
        shape: 2,
        ..Setup::table1()
    };
    setup.species[0].u[0] = 5.0;
    plasma::cold(&setup)
}

fn stable() -> Setup {
    Setup {
        grid: Grid::new(&[0.4], &[16]),
        gather: Gather::Galerkin,
        ..unstable()
    }
}

/// Runs `run`, against the exact theory of `believed` as `distort` changes it.
fn judged(run: &Setup, believed: &Setup, distort: impl Fn(Wavenumber, f64) -> f64) -> Vec<Judged> {
    judged_under(f64::INFINITY, run, believed, distort)
}

/// The same, where the check says that nothing passes `ceiling`.
fn judged_under(
    ceiling: f64,
    run: &Setup,
    believed: &Setup,
    distort: impl Fn(Wavenumber, f64) -> f64,
) -> Vec<Judged> {
    let relation = ModelOptions::default().relation(believed).unwrap();
    let predict = |k: &[Wavenumber]| {
        k.iter()
            .map(|&k| distort(k, relation.growth(k).growth_per_step))
            .collect()
    };
    let request = Request {
        setup: run,
        predict: &predict,
        is_even: [true; 3],
        beams: &Beams::new(run, 0.0),
        cold: None,
        peaks: &[],
        ceiling,
        resonant: true,
        periodic: true,
        exposure: 100.0,
        cells: Some(&run.grid.cells),
        modes: &[],
        steps: None,
        effort: 0.1,
    };
    test(&request, None, Precision::F64, &|_, _| {})
        .unwrap()
        .judged
}

fn agrees(judged: &[Judged]) -> bool {
    judged.iter().all(|mode| mode.agrees)
}

#[test]
fn a_rate_that_is_off_by_a_tenth_is_caught() {
    for (factor, expected) in [(1.0, true), (1.1, false), (0.9, false)] {
        let judged = judged(&unstable(), &unstable(), |_, rate| factor * rate);
        assert!(
            judged[0].resolved && agrees(&judged) == expected,
            "{factor}: {judged:?}"
        );
    }
}

#[test]
fn a_wrong_prediction_of_stability_is_caught() {
    let judged = judged(&unstable(), &unstable(), |_, _| 0.0);
    assert!(
        judged
            .iter()
            .any(|mode| !mode.agrees && mode.measured > 0.01),
        "{judged:?}"
    );
}

#[test]
fn a_prediction_that_misses_one_mode_is_caught() {
    let truth = judged(&unstable(), &unstable(), |_, rate| rate);
    let missed = crate::experiment::spectrum::BoxModes::new(&[16, 8]).wavenumber(truth[0].mode);
    let judged = judged(&unstable(), &unstable(), |k, rate| {
        if k == missed { 0.0 } else { rate }
    });
    assert!(
        judged
            .iter()
            .any(|mode| mode.mode == truth[0].mode && !mode.agrees),
        "{judged:?}"
    );
}

#[test]
fn a_peak_that_a_mode_of_the_box_outgrows_is_caught() {
    let under = |ceiling| judged_under(ceiling, &unstable(), &unstable(), |_, rate| rate);
    let fastest = under(f64::INFINITY)[0].predicted;
    assert!(agrees(&under(fastest)));
    assert!(!agrees(&under(0.9 * fastest)));
}

#[test]
fn a_wrong_prediction_of_growth_is_caught() {
    assert!(agrees(&judged(&stable(), &stable(), |_, rate| rate)));
    let uniform_gather = Setup {
        gather: Gather::Uniform,
        ..stable()
    };
    let judged = judged(&stable(), &uniform_gather, |_, rate| rate);
    assert!(judged[0].resolved && !judged[0].agrees, "{judged:?}");
}
