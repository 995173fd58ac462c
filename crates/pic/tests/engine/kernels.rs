//! The tuned kernel against the reference, and against itself on other threads.

use crate::common::*;
use ncikit_pic::{Component, Kick, Options, Precision, SimdLevel, Simulation};
use ncikit_setup::{Background, Deposit, Gather, Order, Pusher, Setup};

const PUSHERS: [Pusher; 3] = [Pusher::Boris, Pusher::Vay, Pusher::HigueraCary];
const GATHERS: [Gather; 3] = [
    Gather::Uniform,
    Gather::Galerkin,
    Gather::Centered { order: [4; 3] },
];
const DEPOSITS: [Deposit; 3] = [Deposit::Esirkepov, Deposit::Villasenor, Deposit::Direct];

/// The fields, the charge and the moments after some steps from a rough start.
fn outcome(setup: &Setup, options: Options, steps: u64) -> Vec<Vec<f64>> {
    let mut simulation = Simulation::new(setup, options).unwrap();
    for (n, component) in (1..).zip(Component::ALL) {
        let rough = |[x, y, z]: [f64; 3]| (f64::from(n) * (31.0 * x + 17.0 * y + 23.0 * z)).sin();
        simulation.perturb_field(component, rough).unwrap();
    }
    let kick = |[x, y, z]: [f64; 3]| Kick {
        displacement: [(5.0 * x).sin(), y.cos(), -z.cos()],
        momentum: [0.1, 0.0, x.sin()],
    };
    simulation.perturb_particles(0, kick).unwrap();
    (0..steps).for_each(|_| simulation.step().unwrap());
    let fields = Component::ALL.map(|component| simulation.field(component).to_vec());
    let moments = [0, 1].map(|species| {
        let moments = simulation.moments(species);
        [moments.mean_momentum, moments.spread].concat()
    });
    [&fields[..], &moments, &[simulation.charge_density()]].concat()
}

pub fn assert_kernels_agree(setup: &Setup, steps: u64) {
    assert_agreement(setup, &|options| outcome(setup, options, steps).concat());
}

fn assert_agreement(setup: &Setup, outcome: &dyn Fn(Options) -> Vec<f64>) {
    let expected = outcome(REFERENCE);
    for simd in SimdLevel::available() {
        for (precision, tolerance) in [(Precision::F64, 1e-12), (Precision::F32, 5e-5)] {
            let options = Options {
                precision,
                simd: Some(simd),
                ..Options::default()
            };
            let found = outcome(options);
            let error = largest(found.iter().zip(&expected).map(|(a, b)| a - b));
            assert!(error < tolerance, "{error:e} with {options:?} on {setup:?}");
        }
    }
}

#[test]
fn every_dimension_shape_gather_and_deposit_matches_the_reference() {
    on_threads(1, || {
        // Prime sizes, with several unequal tiles along the drift.
        for cells in [&[131][..], &[37, 5], &[17, 3, 2]] {
            for shape in 1..=4 {
                for turn in 0..3 {
                    let mut setup = hot_plasma(cells);
                    setup.shape = shape;
                    setup.deposit = DEPOSITS[turn];
                    setup.gather = GATHERS[(turn + shape) % 3];
                    setup.pusher = PUSHERS[(turn + cells.len()) % 3];
                    setup.background = Background {
                        e: [0.1, -0.2, 0.3],
                        b: [1.0, 2.0, -0.5],
                    };
                    assert_kernels_agree(&setup, 3);
                }
            }
        }
    });
}

/// Few such particles cross a face across the drift, and Villasenor's series ends early.
#[test]
fn a_fast_drift_either_way_matches_the_reference() {
    on_threads(1, || {
        for (cells, shape) in [
            (&[37, 5][..], 1),
            (&[37, 5], 3),
            (&[17, 3, 2], 1),
            (&[9, 3, 2], 4),
        ] {
            for drift in [30.0, -3e3, 1e6] {
                let mut setup = hot_plasma(cells);
                setup.shape = shape;
                (setup.species[0].u[0], setup.species[1].u[0]) = (drift, -drift);
                for deposit in [Deposit::Esirkepov, Deposit::Villasenor] {
                    setup.deposit = deposit;
                    // The fields alone, since a mean momentum has the rounding of the drift.
                    assert_agreement(&setup, &|options| outcome(&setup, options, 2)[..6].concat());
                }
            }
        }
    });
}

#[test]
fn particles_cross_tiles_on_every_axis_and_wrap_round_tiny_boxes() {
    on_threads(1, || {
        for cells in [
            &[1][..],
            &[1, 1],
            &[1, 2, 1],
            &[3, 53],
            &[35, 19],
            &[2, 19, 17],
        ] {
            let mut setup = hot_plasma(cells);
            setup.shape = 2;
            assert_kernels_agree(&setup, 6);
        }
    });
}

#[test]
fn moves_of_several_cells_match_the_reference() {
    on_threads(1, || {
        for (cells, shape) in [(&[131][..], 4), (&[37, 19], 1), (&[19, 3, 9], 2)] {
            let mut setup = hot_plasma(cells);
            (setup.shape, setup.dt) = (shape, 0.7);
            setup.solver = psatd(Order::Finite(8), true, false);
            for deposit in DEPOSITS {
                setup.deposit = deposit;
                assert_kernels_agree(&setup, 2);
            }
            collocate(&mut setup);
            setup.grid.velocity = [-0.9, 0.2, 0.1];
            assert_kernels_agree(&setup, 2);
        }
    });
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let mut spectral = hot_plasma(&[150, 130]);
    spectral.solver = psatd(Order::Infinite, true, true);
    for setup in [hot_plasma(&[35, 19, 17]), spectral] {
        let on = |threads| on_threads(threads, || outcome(&setup, SINGLE, 25));
        assert!(on(1) == on(3));
    }
}

#[test]
fn single_precision_keeps_an_impulse_far_below_the_rounding_of_the_drift() {
    let mut setup = plasma(&[0.1], &[8]);
    setup.species = vec![electrons(1, 1e4, 0.0)];
    setup.species[0].density = 1e-20;
    setup.background.e[0] = 1e-6;
    for pusher in PUSHERS {
        setup.pusher = pusher;
        let gained = run(&setup, SINGLE, 100).moments(0).mean_momentum[0] - setup.species[0].u[0];
        let expected = -100.0 * setup.dt * 1e-6;
        assert!((gained / expected - 1.0).abs() < 1e-5, "{gained:e}");
        // Held as one number, the momentum could not have changed at all.
        let whole = setup.species[0].u[0] as f32;
        assert_eq!(whole + expected as f32, whole);
    }
}
