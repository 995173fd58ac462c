//! Growth rates that were measured in WarpX 26.10, for a cold pair plasma with ωp = 1.

use crate::common::*;
use ncikit_pic::Options;
use ncikit_setup::{Deposit, Gather, Order, Setup, Solver};
use std::f64::consts::SQRT_2;

/// Yee, the uniform gather and Esirkepov's deposit. One species stands for the pair.
fn case(
    cell: &[f64],
    cells: &[usize],
    dt: f64,
    gamma: f64,
    shape: usize,
    per_axis: usize,
) -> Setup {
    let mut setup = Setup {
        dt,
        shape,
        ..plasma(cell, cells)
    };
    setup.species = vec![electrons(cells.len(), gamma, 0.0)];
    setup.species[0].per_cell[..cells.len()].fill(per_axis);
    setup
}

/// Each mode counts whole waves in the box, and comes with WarpX's growth per step.
fn assert_matches(setup: &Setup, measured: &[(&[usize], f64)]) {
    let (modes, rates): (Vec<_>, Vec<_>) = measured.iter().copied().unzip();
    // In 1D the seed leaves a static field, which takes longer to outgrow.
    let efolds = if setup.dims() == 1 { 13.0 } else { 8.0 };
    let steps = efolds / rates.iter().copied().fold(f64::INFINITY, f64::min);
    let ours = on_threads(1, || {
        seeded_growth(setup, Options::default(), &modes, 1e-11, steps as usize)
    });
    for (ours, (mode, theirs)) in ours.iter().zip(measured) {
        assert!(
            (ours / theirs - 1.0).abs() < 0.04,
            "{ours} for {theirs} at {mode:?} in {setup:?}"
        );
    }
}

const TABLE1_DT: f64 = 0.09 / SQRT_2;

fn square(dt: f64, shape: usize, per_axis: usize) -> Setup {
    case(&[0.1, 0.1], &[48, 16], dt, 50.0, shape, per_axis)
}

#[test]
fn each_gather_with_the_linear_shape() {
    assert_matches(
        &case(&[0.1, 0.1], &[64, 16], TABLE1_DT, 50.0, 1, 4),
        &[(&[28, 4], 0.009115), (&[29, 7], 0.009705)],
    );
    assert_matches(
        &Setup {
            gather: Gather::Galerkin,
            ..square(0.04, 1, 6)
        },
        &[
            (&[22, 6], 0.009462),
            (&[19, 4], 0.007256),
            (&[20, 5], 0.006976),
        ],
    );
    assert_matches(
        &Setup {
            gather: Gather::CENTERED,
            ..square(TABLE1_DT, 1, 6)
        },
        &[
            (&[18, 3], 0.01178),
            (&[15, 2], 0.01091),
            (&[21, 4], 0.01292),
        ],
    );
}

#[test]
fn other_shapes_deposits_and_stencils() {
    assert_matches(
        &square(TABLE1_DT, 3, 4),
        &[(&[15, 2], 0.004862), (&[21, 4], 0.004265)],
    );
    assert_matches(
        &Setup {
            deposit: Deposit::Direct,
            ..square(TABLE1_DT, 2, 4)
        },
        &[(&[21, 4], 0.005837), (&[15, 2], 0.005389)],
    );
    assert_matches(
        &Setup {
            deposit: Deposit::Villasenor,
            ..square(0.07, 1, 6)
        },
        &[(&[23, 5], 0.01307), (&[21, 6], 0.01325)],
    );
    let mut ckc = Setup {
        solver: Solver::Ckc { theta: None },
        gather: Gather::Galerkin,
        ..square(0.095, 3, 4)
    };
    ckc.filter.passes = [1, 1, 0];
    assert_matches(
        &ckc,
        &[
            (&[18, 3], 0.005611),
            (&[13, 1], 0.005111),
            (&[19, 4], 0.005016),
        ],
    );
    assert_matches(
        &case(&[0.2, 0.5], &[48, 16], 0.18, 3.0, 2, 4),
        &[
            (&[21, 4], 0.03387),
            (&[22, 5], 0.03533),
            (&[23, 6], 0.03485),
        ],
    );
}

#[test]
fn one_and_three_dimensions() {
    assert_matches(
        &case(&[0.1], &[64], 0.09, 2.0, 1, 256),
        &[(&[24], 0.003163), (&[23], 0.003103), (&[22], 0.003013)],
    );
    let cube = |dt, per_axis| case(&[0.2; 3], &[8; 3], dt, 10.0, 2, per_axis);
    assert_matches(&cube(0.114, 3), &[(&[3, 1, 1], 0.0101)]);
    assert_matches(
        &Setup {
            solver: Solver::Ckc { theta: None },
            gather: Gather::Galerkin,
            ..cube(0.19, 7)
        },
        &[(&[3, 1, 1], 0.03971)],
    );
}

#[test]
fn psatd_on_fixed_and_galilean_grids() {
    let coarse = |solver, dt, gamma, shape, per_axis| Setup {
        solver,
        ..case(&[0.3, 0.3], &[48, 16], dt, gamma, shape, per_axis)
    };
    let collocated = |mut setup: Setup, galilean: f64| {
        collocate(&mut setup);
        setup.grid.velocity[0] = galilean * setup.species[0].velocity()[0];
        setup
    };
    let (corrected, plain) = (
        psatd(Order::Infinite, true, true),
        psatd(Order::Finite(16), false, false),
    );
    assert_matches(
        &collocated(coarse(corrected.clone(), 0.36, 50.0, 1, 6), 0.0),
        &[(&[17, 5], 0.0597), (&[16, 6], 0.05916), (&[18, 4], 0.05719)],
    );
    assert_matches(
        &coarse(plain.clone(), 0.24, 50.0, 2, 4),
        &[(&[20, 7], 0.007533), (&[21, 2], 0.006018)],
    );
    assert_matches(
        &collocated(coarse(plain, 0.24, 10.0, 2, 4), 0.0),
        &[
            (&[19, 4], 0.03087),
            (&[20, 5], 0.03206),
            (&[18, 3], 0.02577),
        ],
    );
    assert_matches(
        &collocated(coarse(corrected, 0.3, 10.0, 2, 4), 0.6),
        &[
            (&[23, 3], 0.02686),
            (&[20, 6], 0.02238),
            (&[21, 5], 0.02259),
        ],
    );
    assert_matches(
        &collocated(
            coarse(psatd(Order::Finite(8), false, true), 0.3, 10.0, 2, 4),
            0.6,
        ),
        &[(&[19, 3], 0.0396), (&[21, 4], 0.03355), (&[22, 4], 0.03789)],
    );
}
