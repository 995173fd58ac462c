//! The cubic and the closed form: their search for peaks, their vector paths and their limits.

use crate::schemes::{Seeded, growth, leapfrog, model, peak};
use ncikit_setup::{Setup, Solver, Species, Wavenumber};
use ncikit_theory::{InstructionSet, Model, Options, Other, Peaks, Relation, Root};
use std::array::from_fn;

fn relativistic(random: &mut Seeded) -> Setup {
    let mut setup = leapfrog(random);
    let (gamma, direction) = (random.log(5.0, 1e4), setup.species[0].u[0].signum());
    setup.species = vec![Species::electrons(
        gamma,
        gamma * (random.log(1e-3, 0.1) / setup.dt).powi(2),
    )];
    setup.species[0].u[0] *= direction;
    setup
}

/// The most growth per step over the modes of a box.
fn brute_force(relation: &Relation, cells: &[usize]) -> f64 {
    let cells: [usize; 3] = from_fn(|axis| cells.get(axis).copied().unwrap_or(1));
    let modes =
        |axis: usize| (0..=cells[axis] / 2).map(move |mode| mode as f64 / cells[axis] as f64);
    let k: Vec<Wavenumber> = modes(2)
        .flat_map(|z| modes(1).flat_map(move |y| modes(0).map(move |x| [x, y, z])))
        .collect();
    let mut roots = vec![Root::STABLE; k.len()];
    relation.growth_many(&k, &mut roots);
    Root::fastest(roots).growth_per_step
}

#[test]
fn the_cubics_search_finds_what_brute_force_does() {
    let mut random = Seeded::new(3);
    let cases = std::env::var("NCIKIT_CASES").map_or(40, |cases| cases.parse().unwrap());
    let mut misses = Vec::new();
    for case in 0..cases {
        let setup = relativistic(&mut random);
        let relation = Relation::new(&setup, model(Model::Cubic)).unwrap();
        let fine = [&[100_000][..], &[1000, 600], &[200, 80, 80]][setup.dims() - 1];
        let fastest = |peaks: Peaks| {
            let Some(peak) = peaks.nci.first() else {
                return 0.0;
            };
            assert!(
                (relation.growth(peak.k).growth_per_step / peak.root.growth_per_step - 1.0).abs()
                    < 0.01,
                "case {case}"
            );
            peak.root.growth_per_step
        };
        for (what, found, expected) in [
            (
                "peak",
                fastest(relation.peaks()),
                brute_force(&relation, fine),
            ),
            (
                "box",
                fastest(relation.box_peaks()),
                brute_force(&relation, &setup.grid.cells),
            ),
        ] {
            if found < 0.99 * expected {
                misses.push(format!("case {case}, {what}: {found} against {expected}"));
            }
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
fn every_instruction_set_gives_the_scalar_answer() {
    let mut random = Seeded::new(4);
    for _ in 0..30 {
        let setup = relativistic(&mut random);
        let k: Vec<_> = (0..11)
            .map(|_| random.resonant_wavenumber(&setup))
            .collect();
        for form in [Model::Cubic, Model::Closed] {
            let solve = |instruction_set| {
                let mut roots = [Root::STABLE; 11];
                Relation::new(
                    &setup,
                    Options {
                        instruction_set,
                        ..model(form)
                    },
                )
                .unwrap()
                .growth_many(&k, &mut roots);
                roots.map(|root| root.growth_per_step)
            };
            let expected = solve(InstructionSet::SCALAR);
            for (name, set) in InstructionSet::available() {
                for (found, expected) in solve(set).into_iter().zip(expected) {
                    assert!(
                        (found - expected).abs() <= 1e-6 * expected + 1e-6,
                        "{name}: {found} against {expected}"
                    );
                }
            }
        }
    }
}

#[test]
fn as_the_plasma_thins_both_forms_become_the_papers_tensor() {
    let mut random = Seeded::new(5);
    let mut compared = 0;
    for case in 0..60 {
        let mut setup = relativistic(&mut random);
        setup.dt = setup.dt.min(0.9 * setup.courant_step());
        setup.species[0].u[0] = 1e6_f64.copysign(setup.species[0].u[0]);
        setup.species[0].density = 1e6 * (1e-5 / setup.dt).powi(2);
        let options = |form| Options {
            aliases: Some(1),
            ..model(form)
        };
        let peaks = Relation::new(&setup, options(Model::Closed))
            .unwrap()
            .peaks();
        // Where beams coincide, the forms take one of them and the tensor their sum.
        let merged = [0.5, 1.0].contains(&(setup.dt / setup.grid.cell[0]));
        let Some(top) = peaks
            .nci
            .first()
            .filter(|top| top.root.growth_per_step > 2e-5 && !merged)
        else {
            continue;
        };
        let tensor = Relation::new(&setup, options(Model::Paper))
            .unwrap()
            .growth(top.k);
        let cubic = Relation::new(&setup, options(Model::Cubic))
            .unwrap()
            .growth(top.k);
        // At Nyquist two beams meet two light waves at once, which only the tensor sees.
        if top.k[0] > 0.499 {
            continue;
        }
        for form in [top.root, cubic] {
            assert!(
                (form.growth_per_step / tensor.growth_per_step - 1.0).abs() < 0.01,
                "case {case}: {form:?}, {tensor:?}"
            );
            assert!(
                (form.frequency_per_step - tensor.frequency_per_step).abs()
                    < 0.02 * tensor.growth_per_step,
                "case {case}"
            );
        }
        compared += 1;
    }
    assert!(compared > 10, "{compared}");
}

#[test]
fn the_cubic_does_not_blow_up_at_long_wavelengths() {
    let setup = Setup::table1();
    for k1 in [1e-9, 1e-4, 1e-3, 1e-2] {
        for k2 in [1e-4, 1e-3, 3e-3, 1e-2, 0.1, 0.5] {
            assert!(
                growth(&setup, model(Model::Cubic), [k1, k2, 0.0]) < 1e-3,
                "{k1}, {k2}"
            );
        }
    }
}

#[test]
fn two_species_at_nearly_one_speed_are_one_beam() {
    let split = Setup {
        species: vec![
            Species::electrons(50.0, 0.5),
            Species::electrons(50.01, 0.5),
        ],
        ..Setup::table1()
    };
    assert!(
        (peak(&split, model(Model::Cubic)) / peak(&Setup::table1(), model(Model::Cubic)) - 1.0)
            .abs()
            < 1e-3
    );
}

#[test]
fn a_step_above_the_vacuum_limit_is_reported_as_that() {
    let setup = Setup {
        dt: 0.072,
        ..Setup::table1()
    };
    let expected = 2.0 * (0.72 * 2.0_f64.sqrt()).acosh();
    for form in [Model::Cubic, Model::Closed] {
        let relation = Relation::new(&setup, model(form)).unwrap();
        let [(Other::VacuumLimit, corner)] = relation.box_peaks().other[..] else {
            panic!("{form:?}")
        };
        assert!((corner.root.growth_per_step - expected).abs() < 1e-12);
        assert_eq!(relation.growth(corner.k), corner.root);
        assert!(
            Relation::new(&Setup::table1(), model(form))
                .unwrap()
                .peaks()
                .other
                .is_empty()
        );
    }
}

#[test]
fn what_a_model_cannot_represent_is_refused_by_name() {
    let refused =
        |setup: &Setup, options| Relation::new(setup, options).err().map(|error| error.key);
    let psatd = Setup {
        solver: Solver::Psatd(Default::default()),
        ..Setup::table1()
    };
    let slow = Setup {
        species: vec![Species::electrons(1.5, 1.0)],
        ..Setup::table1()
    };
    for form in [Model::Paper, Model::Cubic, Model::Closed] {
        let asymptotic = form != Model::Paper;
        assert_eq!(
            refused(&psatd, model(form)).as_deref(),
            Some("scheme.solver")
        );
        assert_eq!(
            refused(&slow, model(form)).as_deref(),
            asymptotic.then_some("species.gamma")
        );
        let across = Options {
            transverse_aliases: Some(1),
            ..model(form)
        };
        assert_eq!(
            refused(&Setup::table1(), across).as_deref(),
            asymptotic.then_some("transverse_aliases")
        );
        let endless = Options {
            time_aliases: Some(1 << 40),
            ..model(form)
        };
        assert_eq!(
            refused(&Setup::table1(), endless).as_deref(),
            Some("time_aliases")
        );
    }
}
