//! Runs that cannot start or cannot go on, and the memory of those that can.

use crate::boxes::boxed;
use crate::common::*;
use ncikit_pic::{Component, Error, Kick, Options, Simulation, memory_needed, particle_count};
use ncikit_setup::{Distribution, Gather, Order, Setup, Species};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// The bytes that this thread holds now, and the most that it has held.
    static HELD: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

struct Counting;

fn count(bytes: isize) {
    let (now, peak) = HELD.get();
    HELD.set((now + bytes, peak.max(now + bytes)));
}

#[allow(unsafe_code)]
// SAFETY: every request goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: the caller's promises are the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The most bytes that a run holds, over those foreseen.
fn share_of_estimate(setup: &Setup, options: Options) -> f64 {
    on_threads(1, || {
        HELD.set((0, 0));
        run(setup, options, 12);
        HELD.get().1 as f64 / memory_needed(setup, &options) as f64
    })
}

#[test]
fn the_memory_that_is_foreseen_bounds_what_is_used_and_is_close_to_it() {
    let mut spectral = hot_plasma(&[127, 101]);
    (spectral.solver, spectral.gather) = (psatd(Order::Infinite, true, true), Gather::CENTERED);
    (spectral.field_filter.passes[0], spectral.dt) = (1, 0.5);
    collocate(&mut spectral);
    for setup in [
        hot_plasma(&[20_000]),
        hot_plasma(&[150, 130]),
        hot_plasma(&[33, 25, 17]),
        spectral,
    ] {
        for options in [Options::default(), SINGLE] {
            let share = share_of_estimate(&setup, options);
            assert!(
                (0.7..=1.0).contains(&share),
                "{share} with {options:?} in {setup:?}"
            );
        }
    }
    for corrects in [false, true] {
        let mut setup = hot_plasma(&[128, 96]);
        setup.solver = psatd(Order::Finite(8), corrects, true);
        let share = share_of_estimate(&boxed(&setup, &[64, 32], &[8, 8]), Options::default());
        assert!((0.6..=1.0).contains(&share), "{share} in {setup:?}");
    }
    assert!((0.9..=1.0).contains(&share_of_estimate(&hot_plasma(&[8000]), REFERENCE)));
}

#[test]
fn table_1_needs_at_most_32_bytes_a_particle_in_f32_and_56_in_f64() {
    let mut setup = Setup::table1();
    setup.species[0].per_cell = [4, 4, 1];
    setup.species.push(setup.species[0].clone());
    assert_eq!(particle_count(&setup), 512 * 256 * 32);
    let bytes = |options| on_threads(2, || memory_needed(&setup, &options));
    assert!(bytes(SINGLE) <= 32 * particle_count(&setup));
    assert!(bytes(Options::default()) <= 56 * particle_count(&setup));
}

#[test]
fn a_run_too_large_to_count_is_refused() {
    let mut spectral = plasma(&[0.1; 3], &[usize::MAX; 3]);
    spectral.solver = psatd(Order::Infinite, true, true);
    let mut crowded = plasma(&[0.1; 2], &[4, 4]);
    crowded.species[0].per_cell = [usize::MAX; 3];
    let local = boxed(&spectral, &[32; 3], &[8; 3]);
    for setup in [plasma(&[0.1], &[usize::MAX]), spectral, local, crowded] {
        for options in [Options::default(), SINGLE, REFERENCE] {
            assert_eq!(memory_needed(&setup, &options), u64::MAX);
            assert_eq!(
                Simulation::new(&setup, options).err(),
                Some(Error::TooLarge)
            );
        }
    }
}

#[test]
fn a_step_is_refused_once_light_crosses_more_than_32_cells() {
    let mut setup = hot_plasma(&[5, 70]);
    (setup.solver, setup.grid.cell) = (psatd(Order::Infinite, false, false), vec![0.5, 1.0 / 64.0]);
    setup.dt = 0.5;
    run(&setup, SINGLE, 3);
    setup.dt = 0.51;
    let refusal = Simulation::new(&setup, SINGLE).err();
    assert!(matches!(
        refusal,
        Some(Error::StepTooLong {
            axis: 1,
            limit: 32,
            ..
        })
    ));
}

#[test]
fn a_step_above_the_vacuum_limit_ends_in_an_error_that_repeats() {
    let mut setup = hot_plasma(&[37, 5]);
    setup.dt *= 3.0;
    let vacuum = Setup {
        species: Vec::new(),
        ..setup.clone()
    };
    for options in [Options::default(), SINGLE, REFERENCE] {
        for setup in [&setup, &vacuum] {
            let mut simulation = run(setup, options, 0);
            simulation
                .perturb_field(Component::Ez, |x| (40.0 * x[0]).sin())
                .unwrap();
            let error = (0..1000).find_map(|_| simulation.step().err()).unwrap();
            let step = simulation.steps() + 1;
            let expected = match setup.species.len() {
                0 => Error::FieldsNotFinite { step },
                _ => Error::MomentumNotFinite { step },
            };
            assert_eq!(error, expected);
            assert_eq!(simulation.step(), Err(expected));
            assert_eq!(simulation.charge_density().len(), 37 * 5);
        }
    }
}

#[test]
fn a_perturbation_that_is_not_finite_is_refused() {
    let mut simulation = run(&hot_plasma(&[9]), Options::default(), 0);
    let refused = Err(Error::PerturbationNotFinite);
    assert_eq!(
        simulation.perturb_field(Component::Bx, |_| f64::NAN),
        refused
    );
    let kick = Kick {
        displacement: [f64::INFINITY; 3],
        ..Kick::default()
    };
    assert_eq!(simulation.perturb_particles(0, |_| kick), refused);
    simulation.step().unwrap();
}

#[test]
fn particles_that_round_to_the_speed_of_light_stay_on_the_grid_at_one_cell_a_step() {
    for direction in [1.0, -1.0] {
        let mut setup = plasma(&[0.1], &[67]);
        setup.species = vec![Species {
            u: [direction * 1e12, 0.0, 0.0],
            ..electrons(1, 1.0, 1e10)
        }];
        setup.species[0].distribution = Distribution::Gaussian {
            spread: [setup.species[0].spread()[0], 0.0, 0.0],
        };
        (setup.dt, setup.species[0].per_cell[0]) = (0.1, 1);
        for shape in [1, 2] {
            setup.shape = shape;
            let charge = run(&setup, SINGLE, 300).charge_density();
            assert!(largest(charge) < 1e-4);
        }
    }
}
