//! The loading, and what can be read from a run.

use crate::common::*;
use ncikit_pic::{Component, Options, Particle, Simulation};
use ncikit_setup::{Deposit, Distribution, Pusher, Setup, Species};

fn particles(simulation: &Simulation, species: usize) -> Vec<Particle> {
    let mut all = Vec::new();
    let keep = |chunk: &[Particle]| {
        all.extend(chunk);
        Ok::<(), ()>(())
    };
    simulation.visit_particles(species, keep).unwrap();
    all.sort_by(|a: &Particle, b| a.position.partial_cmp(&b.position).unwrap());
    all
}

#[test]
fn the_seed_alone_fixes_the_loading() {
    let setup = hot_plasma(&[70, 37]);
    let load = |setup: &Setup, options| particles(&run(setup, options, 0), 0);
    let expected = load(&setup, REFERENCE);
    assert_eq!(expected.len(), 70 * 37 * 2);
    assert_eq!(expected[0].position, [0.05, 0.125, 0.0]);
    assert!(load(&setup, Options::default()) == expected);
    // An even shape has its tiles half a cell over.
    assert!(
        load(
            &Setup {
                shape: 2,
                ..setup.clone()
            },
            Options::default()
        ) == expected
    );
    assert!(load(&Setup { seed: 1, ..setup }, Options::default()) != expected);
}

#[test]
fn the_moments_are_those_of_the_particles() {
    let simulation = run(&hot_plasma(&[70, 37]), Options::default(), 5);
    let (ions, moments) = (particles(&simulation, 1), simulation.moments(1));
    assert_eq!(moments.particles, ions.len() as u64);
    let total = |of: &dyn Fn([f64; 3]) -> f64| {
        ions.iter()
            .map(|ion| ion.weight * of(ion.momentum))
            .sum::<f64>()
    };
    let gamma = |u: [f64; 3]| u[0].hypot(u[1]).hypot(u[2]).hypot(1.0);
    let number = total(&|_| 1.0);
    let mean_u = total(&|u| u[0]) / number;
    for (found, expected) in [
        (number, 0.3 * 70.0 * 0.2 * 37.0 * 0.25),
        (moments.kinetic_energy, total(&|u| 3.0 * (gamma(u) - 1.0))),
        (moments.mean_momentum[0], mean_u),
        (
            moments.mean_velocity[1],
            total(&|u| u[1] / gamma(u)) / number,
        ),
        (
            moments.spread[0].powi(2),
            total(&|u| (u[0] - mean_u).powi(2)) / number,
        ),
    ] {
        assert!(
            (found / expected - 1.0).abs() < 1e-12,
            "{found} for {expected}"
        );
    }
}

#[test]
fn a_loaded_plasma_has_its_spread_and_temperature() {
    let mut setup = plasma(&[0.1, 0.1], &[100, 100]);
    (setup.species[0].distribution, setup.species[0].mass) = (
        Distribution::Gaussian {
            spread: [0.01, 0.02, 0.02],
        },
        5.0,
    );
    let moments = run(&setup, SINGLE, 0).moments(0);
    for (found, expected) in moments.spread.iter().zip(setup.species[0].spread()) {
        assert!((found / expected - 1.0).abs() < 0.015);
    }
    assert!((moments.temperature / (5.0 * 3e-4) - 1.0).abs() < 0.015);
}

#[test]
fn the_background_keeps_a_charged_drifting_plasma_in_equilibrium() {
    let mut setup = plasma(&[0.1, 0.1], &[9, 7]);
    let mobile = electrons(2, 3.0, 0.0);
    let rigid = Species {
        rigid: true,
        charge: 0.5,
        ..mobile.clone()
    };
    setup.species = vec![mobile, rigid];
    let simulation = run(&setup, Options::default(), 20);
    assert!(largest(simulation.field(Component::Ex).to_vec()) < 1e-13);
    assert!(largest(simulation.charge_density()) < 1e-13);
    for (species, charge, count) in [(0, -1.0, 9 * 7 * 4), (1, 0.5, 0)] {
        let density = simulation.species_charge_density(species);
        assert!(largest(density.iter().map(|found| found - charge)) < 1e-13);
        assert_eq!(particles(&simulation, species).len(), count);
    }
}

#[test]
fn only_boris_misses_the_balance_of_crossed_background_fields() {
    let mut setup = plasma(&[0.1], &[4]);
    setup.species = vec![Species {
        density: 1e-20,
        ..electrons(1, 5.0, 0.0)
    }];
    setup.background.b[2] = 30.0;
    setup.background.e[1] = 30.0 * setup.species[0].velocity()[0];
    let deflection = |pusher| {
        let simulation = run(
            &Setup {
                pusher,
                ..setup.clone()
            },
            Options::default(),
            10,
        );
        simulation.moments(0).mean_momentum[1].abs()
    };
    assert!(deflection(Pusher::Vay) < 1e-12 && deflection(Pusher::HigueraCary) < 1e-12);
    assert!(deflection(Pusher::Boris) > 0.1);
}

#[test]
fn the_current_that_is_read_is_the_one_that_drove_the_last_step() {
    for deposit in [Deposit::Esirkepov, Deposit::Villasenor, Deposit::Direct] {
        // In 1D, Ampère's law along the axis is ∂E/∂t = −J.
        let setup = Setup {
            deposit,
            shape: 2,
            ..hot_plasma(&[3000])
        };
        let mut simulation = on_threads(1, || run(&setup, Options::default(), 2));
        let (before, earlier) = (
            simulation.field(Component::Ex).to_vec(),
            simulation.current_density(),
        );
        simulation.step().unwrap();
        let error = |current: &[f64]| {
            let change = simulation.field(Component::Ex).iter().zip(&before);
            largest((change.zip(current)).map(|((e, before), j)| e - before + j * setup.dt))
        };
        assert!(error(&simulation.current_density()[0]) < 1e-13);
        assert!(error(&earlier[0]) > 1e-3);
    }
}
