//! The numerical Cherenkov instability grows as the exact theory says, scheme by scheme.

use crate::common::*;
use crate::schemes::{use_gather, use_jrhom};
use ncikit_pic::Options;
use ncikit_setup::{
    Compensator, Corrector, Deposit, Extended, Fitted, Friedman, Gather, Order, Psatd, Pusher,
    Setup, Solver, Taper, Target,
};
use ncikit_theory::Relation;

/// Electrons at γ = 10, with enough particles per cell to stand for a fluid. A lattice errs as the
/// inverse square of their number per axis, and less for the smoother shapes.
fn drifting(dims: usize, change: impl Fn(&mut Setup)) -> Setup {
    let mut setup = plasma(&[0.3, 0.36, 0.42][..dims], &[1; 3][..dims]);
    setup.species = vec![electrons(dims, 10.0, 0.0)];
    setup.shape = 3;
    change(&mut setup);
    let smooth = setup.shape > 2 && !matches!(setup.gather, Gather::Galerkin | Gather::Wt);
    setup.species[0].per_cell[..dims].fill(if smooth { 2 } else { 4 });
    setup.species[0].per_cell[0] = 4;
    setup
}

/// Sets a small box that holds a fast mode which varies along every axis. Returns that mode
/// and its growth per step.
fn choose_box(setup: &mut Setup) -> (Vec<usize>, f64) {
    let relation = Relation::new(setup, Default::default()).unwrap();
    // Waves and cells.
    let along = [
        (1, 3),
        (1, 4),
        (2, 5),
        (2, 7),
        (3, 7),
        (3, 8),
        (4, 9),
        (3, 10),
        (4, 11),
        (5, 11),
    ];
    let across = [(1, 3), (1, 4), (1, 5), (2, 5), (1, 7)];
    let mut choices: Vec<Vec<(usize, usize)>> = along.map(|choice| vec![choice]).to_vec();
    for _ in 1..setup.dims() {
        let extend = |choice: &Vec<_>| across.map(|next| [choice, &[next][..]].concat());
        choices = choices.iter().flat_map(extend).collect();
    }
    let rate = |choice: Vec<(usize, usize)>| {
        let k = std::array::from_fn(|a| choice.get(a).map_or(0.0, |&(m, n)| m as f64 / n as f64));
        (choice, relation.growth(k).growth_per_step)
    };
    // Slow modes cost steps, and large boxes cost particles.
    let merit = |(choice, rate): &(Vec<(usize, usize)>, f64)| {
        rate.powi(4)
            / choice
                .iter()
                .map(|&(_, cells)| cells as f64)
                .product::<f64>()
    };
    let (choice, rate) = choices
        .into_iter()
        .map(rate)
        .max_by(|a, b| merit(a).total_cmp(&merit(b)))
        .unwrap();
    let (mode, cells) = choice.into_iter().unzip();
    setup.grid.cells = cells;
    (mode, rate)
}

/// Returns the growth per step in 2D.
fn assert_grows_as_predicted(change: impl Fn(&mut Setup) + Sync) -> f64 {
    let check = |dims| {
        let mut setup = drifting(dims, &change);
        let (mode, predicted) = choose_box(&mut setup);
        assert!(
            predicted > 2e-3,
            "too slow to test: {predicted} in {setup:?}"
        );
        // In f32 a move under 3e-8 of a cell in a step is rounded away, so the seed must be larger.
        for (options, seed, efolds) in [(Options::default(), 1e-10, 8.0), (SINGLE, 2e-5, 7.0)] {
            let measured = seeded_growth(
                &setup,
                options,
                &[&mode],
                seed,
                (efolds / predicted) as usize,
            )[0];
            assert!(
                (measured / predicted - 1.0).abs() < 0.03,
                "{measured} for {predicted} at {mode:?} with {options:?} in {setup:?}"
            );
        }
        predicted
    };
    on_threads(1, || [2, 3].map(check)[0])
}

/// The schemes differ by more than the tolerance, so the engine cannot pass by ignoring a setting.
fn assert_distinct(mut rates: Vec<f64>) {
    rates.sort_by(f64::total_cmp);
    assert!(rates[rates.len() - 1] > 1.1 * rates[0], "{rates:?}");
}

fn use_solver(setup: &mut Setup, solver: Solver, staggered: bool) {
    setup.solver = solver;
    if !staggered {
        collocate(setup);
    }
    setup.dt = 0.9 * setup.courant_step();
}

#[test]
fn with_each_leapfrog_solver() {
    let solvers = [
        (Solver::Yee, false),
        (Solver::Ckc { theta: None }, true),
        (Solver::FOURTH_ORDER, true),
        (Solver::Pstd, true),
        (Solver::Pstd, false),
    ];
    let rate = |(solver, staggered): (Solver, bool)| {
        assert_grows_as_predicted(|setup| use_solver(setup, solver.clone(), staggered))
    };
    assert_distinct(solvers.map(rate).to_vec());
}

#[test]
fn with_each_kind_of_psatd() {
    // Order, current correction, update with ρ, staggered, grid velocity, and c·Δt in cells.
    let kinds = [
        (Order::Infinite, true, true, false, 0.0, 1.2),
        (Order::Infinite, true, false, true, 0.0, 1.4),
        (Order::Finite(4), false, false, true, 0.0, 1.6),
        (Order::Finite(8), false, false, false, 0.5, 0.9),
        (Order::Finite(8), false, true, false, 0.6, 1.0),
        (Order::Infinite, true, true, true, -0.3, 1.3),
    ];
    let rate =
        |(order, corrected, with_rho, staggered, velocity, cells): (_, _, _, _, f64, f64)| {
            assert_grows_as_predicted(|setup| {
                use_solver(setup, psatd(order, corrected, with_rho), staggered);
                (setup.grid.velocity[0], setup.dt) = (velocity, cells * setup.grid.cell[0]);
                if corrected {
                    setup.deposit = Deposit::Direct;
                }
            })
        };
    assert_distinct(kinds.map(rate).to_vec());
}

#[test]
fn with_each_gather() {
    let gathers = [
        Gather::Uniform,
        Gather::Galerkin,
        Gather::CENTERED,
        Gather::Centered { order: [6; 3] },
    ];
    assert_distinct(
        gathers
            .map(|gather| assert_grows_as_predicted(|setup| setup.gather = gather))
            .to_vec(),
    );
}

#[test]
fn with_each_deposit_and_shape() {
    let mut rates = Vec::new();
    for (deposit, shapes) in [
        (Deposit::Esirkepov, &[1, 2, 3, 4][..]),
        (Deposit::Villasenor, &[1, 3]),
        (Deposit::Direct, &[2, 4]),
    ] {
        for &shape in shapes {
            rates.push(assert_grows_as_predicted(|setup| {
                (setup.deposit, setup.shape) = (deposit, shape)
            }));
        }
    }
    assert_distinct(rates);
}

#[test]
fn with_each_cure_that_leaves_some_growth() {
    fn with_rho(setup: &mut Setup, current_correction: bool, options: Psatd) {
        use_solver(
            setup,
            Solver::Psatd(Psatd {
                update_with_rho: true,
                current_correction,
                ..options
            }),
            false,
        );
        setup.dt *= 1.4;
    }
    let cures: [fn(&mut Setup); 5] = [
        |setup| setup.corrector = Some(Corrector::Centered),
        |setup| {
            (setup.gather, setup.deposit) = (Gather::Centered { order: [4; 3] }, Deposit::Direct);
            setup.current_centering = Some([6; 3]);
        },
        |setup| {
            with_rho(
                setup,
                true,
                Psatd {
                    averaging: true,
                    ..Psatd::default()
                },
            )
        },
        |setup| {
            with_rho(
                setup,
                false,
                Psatd {
                    averaging: true,
                    ..Psatd::default()
                },
            );
            setup.grid.velocity[0] = 0.4;
        },
        |setup| {
            with_rho(
                setup,
                false,
                Psatd {
                    comoving: [0.5, 0.0, 0.0],
                    ..Psatd::default()
                },
            )
        },
    ];
    assert_distinct(cures.map(assert_grows_as_predicted).to_vec());
}

#[test]
fn with_each_filter() {
    let filters: [fn(&mut Setup); 4] = [
        |setup| setup.filter.passes[..2].fill(1),
        |setup| {
            setup.field_filter.passes[0] = 1;
            setup.field_filter.compensator = Compensator::Matched;
        },
        |setup| {
            use_solver(setup, Solver::Pstd, false);
            setup.field_filter.gaussian = Some(1.2);
        },
        |setup| {
            use_solver(setup, psatd(Order::Finite(4), true, true), false);
            (setup.filter.passes[0], setup.filter.cutoff) = (1, Some(0.95));
        },
    ];
    assert_distinct(filters.map(assert_grows_as_predicted).to_vec());
}

/// In 2D and `f64` alone. `change` must move the growth at the mode that is measured by more than
/// the tolerance, from what `base` gives.
fn assert_change_is_felt(base: fn(&mut Setup), change: fn(&mut Setup)) {
    let mut setup = drifting(2, |setup| {
        base(setup);
        change(setup);
    });
    let (mode, predicted) = choose_box(&mut setup);
    let steps = (9.0 / predicted) as usize;
    assert!(
        predicted > 5e-4,
        "too slow to test: {predicted} in {setup:?}"
    );
    let measured = on_threads(1, || {
        seeded_growth(&setup, Options::default(), &[&mode], 1e-10, steps)
    })[0];
    let k = std::array::from_fn(|a| {
        mode.get(a)
            .map_or(0.0, |&m| m as f64 / setup.grid.cells[a] as f64)
    });
    let control = Relation::new(&drifting(2, base), Default::default()).unwrap();
    let control = control.growth(k).growth_per_step;
    assert!(
        (measured / predicted - 1.0).abs() < 0.02 && (measured / control - 1.0).abs() > 0.04,
        "{measured} for {predicted}, and {control} without, at {mode:?} in {setup:?}"
    );
}

fn short_step(setup: &mut Setup) {
    setup.dt = 0.1;
}

fn long_psatd(setup: &mut Setup) {
    use_solver(setup, psatd(Order::Finite(8), false, true), false);
    setup.dt = 0.4;
}

#[test]
fn with_each_wider_stencil() {
    fn fitted(target: Target) -> Solver {
        Solver::Fitted(Fitted {
            target,
            axis: 0,
            order: 2,
            coefficients: 8,
            weight: Some((0.3, 10)),
        })
    }
    let changes: [fn(&mut Setup); 7] = [
        |setup| setup.solver = Solver::Extended(Extended::Lehe { axis: 0 }),
        |setup| setup.solver = Solver::Extended(Extended::Bouchard),
        |setup| {
            setup.solver = Solver::Greenwood {
                k1: -0.05,
                k2: -0.1,
            }
        },
        |setup| setup.solver = Solver::HighOrder { order: [6, 4, 2] },
        |setup| (setup.solver, setup.match_current) = (Solver::FOURTH_ORDER, true),
        |setup| (setup.solver, setup.match_current) = (fitted(Target::Dual), true),
        |setup| setup.light_speed = 1.025,
    ];
    for change in changes {
        assert_change_is_felt(short_step, change);
    }
}

#[test]
fn with_each_wider_filter_and_with_friedmans() {
    let changes: [fn(&mut Setup); 6] = [
        |setup| (setup.filter.passes[0], setup.filter.strides) = (1, vec![2]),
        |setup| setup.filter.cross = 1,
        |setup| setup.field_filter.convolve(1, &[0.6, 0.3, -0.1]),
        |setup| {
            setup.filter.taper = Some(Taper {
                axis: 0,
                limit: 0.3,
                width: 0.7,
            })
        },
        |setup| {
            setup.friedman = Some(Friedman {
                theta: 0.3,
                as_smilei: false,
            })
        },
        |setup| {
            setup.friedman = Some(Friedman {
                theta: 0.3,
                as_smilei: true,
            })
        },
    ];
    for change in changes {
        assert_change_is_felt(short_step, change);
    }
}

#[test]
fn with_smileis_gathers() {
    assert_change_is_felt(short_step, |setup| use_gather(setup, Gather::Wt, 1.0 / 3.0));
    assert_change_is_felt(short_step, |setup| setup.gather = Gather::Btis3);
}

#[test]
fn with_cleaning_jrhom_and_vays_deposit() {
    assert_change_is_felt(
        |setup| setup.deposit = Deposit::Direct,
        |setup| setup.cleaning = true,
    );
    assert_change_is_felt(
        |setup| use_solver(setup, Solver::Pstd, false),
        |setup| setup.cleaning = true,
    );
    let changes: [fn(&mut Setup); 6] = [
        |setup| setup.cleaning = true,
        |setup| {
            (setup.deposit, setup.solver) = (Deposit::Vay, psatd(Order::Finite(8), false, false))
        },
        |setup| use_jrhom(setup, "LL1", false),
        |setup| use_jrhom(setup, "CC2", true),
        |setup| {
            use_jrhom(setup, "QQ1", true);
            setup.cleaning = true;
        },
        |setup| {
            use_jrhom(setup, "LC2", false);
            (setup.grid.staggered, setup.deposit) = (true, Deposit::Esirkepov);
        },
    ];
    for change in changes {
        assert_change_is_felt(long_psatd, change);
    }
}

#[test]
fn with_each_pusher_and_with_heavy_and_rigid_species_drifting_backwards() {
    for pusher in [Pusher::Vay, Pusher::HigueraCary] {
        assert_grows_as_predicted(|setup| {
            setup.pusher = pusher;
            let electrons = &mut setup.species[0];
            (electrons.u[0], electrons.charge, electrons.mass) = (-electrons.u[0], 3.0, 5.0);
            let rigid = ncikit_setup::Species {
                rigid: true,
                mass: 1.0,
                ..electrons.clone()
            };
            setup.species.push(rigid);
        });
    }
}

#[test]
fn a_grid_that_moves_with_the_plasma_stops_it() {
    let mut setup = drifting(2, |setup| {
        use_solver(setup, psatd(Order::Infinite, true, true), false)
    });
    let (mode, unstable) = choose_box(&mut setup);
    setup.grid.velocity = setup.species[0].velocity();
    let measured = seeded_growth(
        &setup,
        Options::default(),
        &[&mode],
        1e-10,
        (30.0 / unstable) as usize,
    )[0];
    assert!(
        measured.abs() < 0.05 * unstable,
        "{measured} against {unstable} on a fixed grid"
    );
}
