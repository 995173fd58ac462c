//! What Xu et al. 2013 claim of their theory, each with a control.

use crate::schemes::{growth, model, peak, whole_sums};
use ncikit_setup::{Deposit, Gather, Grid, Setup, Solver, Species};
use ncikit_theory::modes::Modes;
use ncikit_theory::{Model, Relation, Root};

const MODELS: [Model; 4] = [Model::Exact, Model::Paper, Model::Cubic, Model::Closed];
const CKC: Solver = Solver::Ckc { theta: None };

fn spectral() -> Setup {
    let mut setup = Setup {
        solver: Solver::Pstd,
        deposit: Deposit::Direct,
        ..Setup::table1()
    };
    setup.grid.staggered = false;
    Setup {
        dt: 0.9 * setup.courant_step(),
        ..setup
    }
}

#[test]
fn four_modes_of_table_1_have_their_known_rates_in_every_model() {
    let columns = [
        model(Model::Exact),
        whole_sums(4),
        model(Model::Paper),
        model(Model::Cubic),
        model(Model::Closed),
    ];
    for (k1, k2, known) in [
        (28.0, 8.0, [0.1432, 0.1501, 0.1486, 0.1466, 0.1565]),
        (29.0, 14.0, [0.1525, 0.1640, 0.1445, 0.1428, 0.1499]),
        (22.0, 5.0, [0.1157, 0.1189, 0.1187, 0.1166, 0.1264]),
        (20.0, 4.0, [0.1012, 0.1035, 0.1034, 0.1012, 0.1103]),
    ] {
        for (options, known) in columns.into_iter().zip(known) {
            let found = growth(&Setup::table1(), options, [k1 / 64.0, k2 / 32.0, 0.0]);
            assert!(
                (found - known).abs() < 1e-4,
                "{options:?} at {k1}, {k2}: {found}"
            );
        }
    }
}

/// Among `steps`, as Δt/Δx, the one of least growth lies strictly within `bounds`.
fn assert_magic(
    form: Model,
    (solver, gather): (&Solver, Gather),
    (dims, cell): (usize, f64),
    steps: &[f64],
    bounds: [f64; 2],
) {
    let base = Setup {
        grid: Grid::new(&vec![cell; dims], &vec![64; dims]),
        solver: solver.clone(),
        gather,
        ..Setup::table1()
    };
    let rates = steps.iter().map(|&ratio| {
        (
            ratio,
            peak(
                &Setup {
                    dt: ratio * cell,
                    ..base.clone()
                },
                model(form),
            ),
        )
    });
    let rates: Vec<_> = rates.collect();
    let least = rates.iter().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0;
    assert!(
        bounds[0] < least && least < bounds[1],
        "{form:?}, {solver:?}, {gather:?}, {dims}D, cell {cell}: {rates:?}"
    );
}

/// A scheme, the bounds on its magic step, a step within them, and its Courant limit in 2D and 3D.
type Magic = (Solver, Gather, [f64; 2], f64, [f64; 2]);

const MAGIC: [Magic; 4] = [
    (
        Solver::Yee,
        Gather::Uniform,
        [0.495, 0.505],
        0.5,
        [0.705, 0.575],
    ),
    (CKC, Gather::Uniform, [0.495, 0.505], 0.5, [0.995, 0.995]),
    (
        Solver::Yee,
        Gather::Galerkin,
        [0.64, 0.69],
        0.66,
        [0.705, 0.575],
    ),
    (CKC, Gather::Galerkin, [0.68, 0.73], 0.7, [0.995, 0.995]),
];

#[test]
fn the_cubic_has_the_magic_steps_whatever_the_cell() {
    for (solver, gather, bounds, _, limits) in &MAGIC {
        for (dims, cell) in [(2, 0.05), (2, 0.1), (2, 0.5), (3, 0.05), (3, 0.5)] {
            let steps = (60..200)
                .map(|i| f64::from(i) / 200.0)
                .filter(|&step| step <= limits[dims - 2]);
            if bounds[1] < limits[dims - 2] {
                assert_magic(
                    Model::Cubic,
                    (solver, *gather),
                    (dims, cell),
                    &steps.collect::<Vec<_>>(),
                    *bounds,
                );
            }
        }
    }
}

#[test]
fn the_exact_relation_has_the_magic_steps_whatever_the_cell() {
    for (solver, gather, bounds, within, limits) in &MAGIC {
        for (dims, cell) in [(2, 0.05), (2, 0.5), (3, 0.1)] {
            if bounds[1] < limits[dims - 2] {
                assert_magic(
                    Model::Exact,
                    (solver, *gather),
                    (dims, cell),
                    &[bounds[0], *within, bounds[1]],
                    *bounds,
                );
            }
        }
    }
}

#[test]
fn in_1d_no_model_has_a_cherenkov_band() {
    for form in MODELS {
        for gather in [Gather::Uniform, Gather::Galerkin] {
            let plane = Setup {
                gather,
                ..Setup::table1()
            };
            let line = Setup {
                grid: Grid::new(&[0.1], &[512]),
                dt: 0.09,
                ..plane.clone()
            };
            let has_band = |setup: &Setup| {
                let peaks = Relation::new(setup, model(form)).unwrap().peaks().nci;
                peaks
                    .iter()
                    .any(|peak| peak.resonant && peak.beam.time_alias == 0)
            };
            assert!(!has_band(&line) && has_band(&plane), "{form:?}, {gather:?}");
        }
    }
}

#[test]
fn in_1d_a_slow_alias_instability_is_left() {
    for (gamma, known) in [(50.0, 2.9e-4), (2.0, 0.036)] {
        let line = Setup {
            grid: Grid::new(&[0.1], &[512]),
            dt: 0.09,
            species: vec![Species::electrons(gamma, 1.0)],
            ..Setup::table1()
        };
        let found = peak(&line, model(Model::Exact));
        assert!((found / known - 1.0).abs() < 0.03, "{found} at γ = {gamma}");
    }
}

#[test]
fn in_2d_the_field_out_of_the_plane_is_stable_where_the_others_grow() {
    let setup = Setup::table1();
    let resonances = Modes::new(&setup, 1).resonances(0.0, 32).unwrap();
    let on_curves = |time_aliased: bool| {
        let curves = resonances
            .iter()
            .filter(move |resonance| (resonance.beam.time_alias != 0) == time_aliased);
        curves
            .flat_map(|resonance| &resonance.points)
            .map(|point| point.0)
    };
    let lattice = (0..33 * 33).map(|i| [f64::from(i % 33) / 64.0, f64::from(i / 33) / 64.0, 0.0]);
    let (main, time_aliased): (Vec<_>, Vec<_>) = (
        on_curves(false).chain(lattice).collect(),
        on_curves(true).collect(),
    );
    let out_of_plane = |setup: &Setup, form, k: &[[f64; 3]]| {
        let relation = Relation::new(setup, model(form)).unwrap();
        Root::fastest(k.iter().flat_map(|&k| relation.out_of_plane_roots(k))).growth_per_step
            / setup.dt
    };
    for form in [Model::Exact, Model::Paper] {
        assert_eq!(out_of_plane(&setup, form, &main), 0.0, "{form:?}");
        assert!(main.iter().any(|&k| growth(&setup, model(form), k) > 0.14));
    }
    // On the resonances of odd μ a direct deposit does drive E₃, slowly. The paper's tensor takes
    // every deposit as direct in time, and so shows that growth where Esirkepov's has none.
    assert_eq!(out_of_plane(&setup, Model::Exact, &time_aliased), 0.0);
    let direct = Setup {
        deposit: Deposit::Direct,
        ..setup.clone()
    };
    for slow in [
        out_of_plane(&setup, Model::Paper, &time_aliased),
        out_of_plane(&direct, Model::Exact, &time_aliased),
    ] {
        assert!((1e-3..3e-3).contains(&slow), "{slow}");
    }
}

#[test]
fn the_spectral_solver_has_no_resonance_with_the_main_beam() {
    for (setup, meets_main_beam) in [(spectral(), false), (Setup::table1(), true)] {
        let resonances = Modes::new(&setup, 1).resonances(0.0, 64).unwrap();
        assert_eq!(
            resonances.iter().any(|resonance| resonance.beam.alias == 0),
            meets_main_beam
        );
        assert!(
            resonances
                .iter()
                .any(|resonance| resonance.beam.alias == -1)
        );
        for form in MODELS {
            let peaks = Relation::new(&setup, model(form)).unwrap().peaks();
            assert_eq!(
                peaks
                    .nci
                    .iter()
                    .any(|peak| peak.beam.alias == 0 && peak.resonant),
                meets_main_beam,
                "{form:?}"
            );
        }
    }
}

#[test]
fn the_spectral_solvers_first_resonance_is_an_ellipse_at_a_short_step() {
    // |k| = (k_g − k₁)·v, for ν₁ = −1.
    let setup = Setup {
        dt: 1e-5,
        ..spectral()
    };
    let v = setup.drifts()[0].velocity();
    let [resonance] = &Modes::new(&setup, 1).resonances(0.0, 32).unwrap()[..] else {
        panic!("not one curve")
    };
    assert!(resonance.points.len() > 30);
    for &([k1, k2, _], frequency) in &resonance.points {
        assert!(
            (k1.hypot(k2) - (1.0 - k1) * v).abs() < 1e-8
                && (frequency / 1e-4 - (k1 - 1.0) * v).abs() < 1e-12
        );
    }
}
