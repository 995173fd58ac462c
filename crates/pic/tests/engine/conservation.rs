//! Gauss's law and energy.

use crate::common::*;
use ncikit_pic::{Component, Options, Simulation};
use ncikit_setup::{Compensator, Deposit, Distribution, Filter, Gather, Order, Setup, Solver};
use num_complex::Complex64;
use std::f64::consts::PI;

/// The largest |i\[k\]·E − ρ| among some modes, with ρ as the current's filter leaves it, over the
/// largest |ρ|.
pub fn gauss_error(simulation: &Simulation) -> f64 {
    let (setup, charge) = (simulation.setup(), simulation.charge_density());
    let (grid, curls) = (&setup.grid, setup.curls());
    let error = |n: usize| {
        let mode: Vec<usize> = (0..grid.dims())
            .map(|a| n * (a + 1) % grid.cells[a])
            .collect();
        let mut k = [0.0; 3];
        for a in 0..grid.dims() {
            k[a] = mode[a] as f64 / grid.cells[a] as f64;
            k[a] -= k[a].round();
        }
        let probe = Probe::new(grid, &mode);
        let derivative = |a: usize| {
            let component = Component::ALL[a];
            let symbol = Complex64::I * curls.ampere[a].symbol(a, k) / grid.cell[a];
            let to_node = Complex64::cis(-2.0 * PI * k[a] * component.stagger(grid)[a]);
            symbol * to_node * probe.amplitude(simulation.field(component))
        };
        let divergence: Complex64 = (0..grid.dims()).map(derivative).sum();
        (divergence - probe.amplitude(&charge) * setup.filter.response(grid, k)).norm()
    };
    largest((0..20).map(error)) / largest(charge.iter().copied())
}

#[test]
fn gausss_law_holds_to_round_off_with_the_charge_conserving_deposits() {
    on_threads(1, || {
        for cells in [&[70][..], &[35, 18], &[18, 9, 5]] {
            for shape in 1..=4 {
                let mut setup = hot_plasma(cells);
                setup.shape = shape;
                if shape > 2 {
                    setup.solver = Solver::Ckc { theta: None };
                    // Exactly one cell in a step.
                    setup.dt = 0.2;
                    setup.filter = Filter {
                        passes: [2, usize::from(cells.len() > 1), 0],
                        compensator: Compensator::Matched,
                        ..Filter::default()
                    };
                }
                let error = |deposit, options| {
                    gauss_error(&run(
                        &Setup {
                            deposit,
                            ..setup.clone()
                        },
                        options,
                        10,
                    ))
                };
                for deposit in [Deposit::Esirkepov, Deposit::Villasenor] {
                    let (double, single) =
                        (error(deposit, Options::default()), error(deposit, SINGLE));
                    assert!(
                        double < 1e-14 && single < 3e-6,
                        "{double:e}, {single:e}: {setup:?}"
                    );
                }
                assert!(
                    error(Deposit::Direct, Options::default()) > 1e-5,
                    "{setup:?}"
                );
            }
        }
    });
}

#[test]
fn current_correction_restores_gausss_law_on_fixed_and_galilean_grids() {
    for (staggered, order, velocity) in [
        (false, Order::Infinite, 0.0),
        (true, Order::Infinite, 0.0),
        (false, Order::Finite(4), 0.7),
        (true, Order::Finite(8), -0.4),
    ] {
        let mut setup = hot_plasma(&[15, 9]);
        (setup.grid.staggered, setup.grid.velocity[0]) = (staggered, velocity);
        (setup.deposit, setup.dt) = (Deposit::Direct, 0.45);
        setup.filter.gaussian = Some(0.9);
        for with_rho in [false, true] {
            let mut error = |corrected| {
                setup.solver = psatd(order, corrected, with_rho);
                gauss_error(&run(&setup, Options::default(), 10))
            };
            assert!(error(true) < 1e-14);
            assert!(error(false) > 1e-4);
        }
    }
}

#[test]
fn a_resolved_thermal_plasma_keeps_its_energy_and_an_unresolved_one_heats() {
    let gain = |debye_lengths_per_cell: f64, shape, options| {
        let mut setup = plasma(&[0.1, 0.1], &[16, 16]);
        setup.species[0].distribution = Distribution::isotropic(0.1 / debye_lengths_per_cell);
        setup.species[0].per_cell = [4, 4, 1];
        (setup.shape, setup.gather) = (shape, Gather::Uniform);
        let mut simulation = run(&setup, options, 0);
        let energy = |simulation: &Simulation| {
            simulation.moments(0).kinetic_energy + simulation.field_energy().iter().sum::<f64>()
        };
        let before = energy(&simulation);
        (0..2000).for_each(|_| simulation.step().unwrap());
        energy(&simulation) / before - 1.0
    };
    for options in [Options::default(), SINGLE] {
        let gained = gain(1.0, 2, options);
        assert!(gained.abs() < 1e-3, "{gained}");
    }
    assert!(gain(30.0, 1, Options::default()) > 0.5);
}
