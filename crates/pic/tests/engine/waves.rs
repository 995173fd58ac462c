//! Light and Langmuir waves have the frequencies of the discrete scheme.

use crate::common::*;
use ncikit_pic::{Component, Kick, Options, Simulation};
use ncikit_setup::{Gather, Grid, Order, Setup, Solver};
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// A mode of one component, before each of some steps.
pub fn history(
    mut simulation: Simulation,
    component: Component,
    mode: &[usize],
    steps: usize,
) -> Vec<Complex64> {
    let probe = Probe::new(&simulation.setup().grid, mode);
    let sample = |_| {
        let amplitude = probe.amplitude(simulation.field(component));
        simulation.step().unwrap();
        amplitude
    };
    (0..steps).map(sample).collect()
}

/// ωΔt of a standing wave, from f(n + 1) + f(n − 1) = 2 cos(ωΔt) f(n).
fn phase_per_step(history: &[Complex64]) -> f64 {
    let sums = history.windows(3).map(|f| (f[0] + f[2]) * f[1].conj());
    let norms = history.windows(3).map(|f| 2.0 * f[1].norm_sqr());
    (sums.sum::<Complex64>().re / norms.sum::<f64>()).acos()
}

#[test]
fn light_has_each_solvers_own_frequency() {
    let solvers = [
        (Solver::Yee, true),
        (Solver::Yee, false),
        (Solver::Ckc { theta: None }, true),
        (Solver::FOURTH_ORDER, true),
        (Solver::Pstd, true),
        (Solver::Pstd, false),
        (psatd(Order::Infinite, false, false), false),
        (psatd(Order::Finite(4), true, true), true),
        (psatd(Order::Finite(4), false, true), false),
    ];
    let (cell, cells, mode) = ([0.1, 0.13, 0.17], [12, 7, 5], [3, 2, 1]);
    for (solver, staggered) in solvers {
        for dims in 1..=3 {
            let mut setup = plasma(&cell[..dims], &cells[..dims]);
            (setup.solver, setup.species) = (solver.clone(), Vec::new());
            if !staggered {
                collocate(&mut setup);
            }
            setup.dt = 0.03;
            let k: [f64; 3] = std::array::from_fn(|a| {
                if a < dims {
                    mode[a] as f64 / cells[a] as f64
                } else {
                    0.0
                }
            });
            let wave =
                |x: [f64; 3]| (TAU * (0..3).map(|a| k[a] * x[a] / cell[a]).sum::<f64>()).cos();
            // Bz starts at zero, so it has no static part.
            let mut simulation = run(&setup, Options::default(), 0);
            simulation.perturb_field(Component::Ey, wave).unwrap();
            let measured =
                phase_per_step(&history(simulation, Component::Bz, &mode, 20)) / setup.dt;
            let expected = setup.vacuum().frequency(k).unwrap();
            assert!(
                (measured / expected - 1.0).abs() < 1e-12,
                "{measured} for {expected}: {setup:?}"
            );
            let exact = TAU * (0..3).map(|a| (k[a] / cell[a]).powi(2)).sum::<f64>().sqrt();
            let is_exact = solver == psatd(Order::Infinite, false, false);
            assert_eq!((measured / exact - 1.0).abs() < 1e-3, is_exact, "{setup:?}");
        }
    }
}

#[test]
fn a_galilean_grid_moves_through_a_static_field() {
    let mut setup = plasma(&[0.1], &[16]);
    collocate(&mut setup);
    (setup.solver, setup.species) = (psatd(Order::Infinite, false, false), Vec::new());
    (setup.grid.velocity[0], setup.dt) = (0.5, 0.2);
    let mut simulation = run(&setup, Options::default(), 0);
    simulation
        .perturb_field(Component::Ex, |x| (TAU * x[0] / 1.6).sin())
        .unwrap();
    let mut expected = simulation.field(Component::Ex).to_vec();
    simulation.step().unwrap();
    expected.rotate_left(1);
    let found = simulation.field(Component::Ex).iter();
    assert!(largest(found.zip(expected).map(|(a, b)| a - b)) < 1e-14);
}

#[test]
fn a_langmuir_wave_has_the_discrete_plasma_frequency() {
    for shape in 1..=4 {
        let mut setup = Setup {
            grid: Grid::new(&[1.0], &[16]),
            dt: 0.8,
            shape,
            gather: Gather::Galerkin,
            ..plasma(&[1.0], &[16])
        };
        setup.species[0].per_cell[0] = 64;
        // Ex and Jx share a spline of one order less: sin(ωΔt/2) = (Δt/2) ωp √(Σ sinc^(2·shape)),
        // summed over the aliases of k.
        let k = 3.0 / 16.0;
        let sinc = |alias: i32| (PI * k).sin() / (PI * (k + f64::from(alias)));
        let coupling: f64 = (-20_000..=20_000)
            .map(|alias| sinc(alias).powi(2 * shape as i32))
            .sum();
        let expected = 2.0 * (setup.dt / 2.0 * coupling.sqrt()).asin();
        for options in [Options::default(), SINGLE] {
            let mut simulation = run(&setup, options, 0);
            // Small enough that no particle reaches a cell face.
            let kick = |x: [f64; 3]| Kick {
                momentum: [1e-4 * (TAU * k * x[0]).sin(), 0.0, 0.0],
                ..Kick::default()
            };
            simulation.perturb_particles(0, kick).unwrap();
            let measured = phase_per_step(&history(simulation, Component::Ex, &[3], 40));
            assert!(
                (measured / expected - 1.0).abs() < 1e-4,
                "shape {shape}: {measured} for {expected}"
            );
            assert!(
                (measured / setup.dt - 1.0).abs() > 0.02,
                "the step and the shape both shift it"
            );
        }
    }
}
