//! PSATD with a transform for each box, against one transform of the whole grid.

use crate::common::*;
use crate::ranks::{assert_close, disturbed, on_ranks, outcome, saved};
use crate::schemes::use_jrhom;
use ncikit_pic::{Component, Error, Options, Simulation, Split, Start, Team};
use ncikit_setup::{Deposit, Distribution, Gather, LocalTransform, Order, Psatd, Setup, Solver};
use std::array::from_fn;

fn options(setup: &mut Setup) -> &mut Psatd {
    let Solver::Psatd(psatd) = &mut setup.solver else {
        panic!("not PSATD");
    };
    psatd
}

pub fn boxed(setup: &Setup, cells: &[usize], guards: &[usize]) -> Setup {
    let mut setup = setup.clone();
    options(&mut setup).local = Some(LocalTransform {
        cells: from_fn(|a| cells.get(a).copied().unwrap_or(1)),
        guards: from_fn(|a| guards.get(a).copied().unwrap_or(0)),
        sums_all_guards: false,
    });
    setup
}

fn changed<const N: usize>(cells: &[usize], changes: [fn(&mut Setup); N]) -> [Setup; N] {
    changes.map(|change| {
        let mut setup = hot_plasma(cells);
        setup.solver = psatd(Order::Finite(4), false, true);
        setup.filter.passes[0] = 2;
        change(&mut setup);
        setup.validate().unwrap();
        setup
    })
}

fn hybrid(setup: &mut Setup) {
    (setup.gather, setup.deposit) = (Gather::Centered { order: [4; 3] }, Deposit::Direct);
    setup.current_centering = Some([6; 3]);
}

/// Schemes whose stencils fall off fast.
fn compact(cells: &[usize]) -> [Setup; 6] {
    changed(
        cells,
        [
            |setup| options(setup).update_with_rho = false,
            |setup| {
                collocate(setup);
                (setup.grid.velocity, setup.shape) = ([0.7, 0.1, 0.0], 3);
                (options(setup).averaging, setup.field_filter.passes[0]) = (true, 1);
            },
            |setup| {
                use_jrhom(setup, "LQ2", true);
                (setup.cleaning, options(setup).order) = (true, [Order::Finite(4); 3]);
            },
            |setup| (setup.cleaning, setup.shape) = (true, 2),
            hybrid,
            // At this order each particle's current needs no correction, wherever the boxes end.
            |setup| (setup.solver, setup.shape) = (psatd(Order::Finite(2), true, true), 2),
        ],
    )
}

/// Schemes that reach across any guards.
fn far_reaching(cells: &[usize]) -> [Setup; 6] {
    changed(
        cells,
        [
            |setup| {
                collocate(setup);
                (setup.grid.velocity, setup.shape, setup.dt) = ([0.7, 0.0, 0.0], 3, 0.3);
                (options(setup).current_correction, options(setup).averaging) = (true, true);
            },
            |setup| {
                (setup.grid.staggered, setup.deposit, setup.shape) = (false, Deposit::Vay, 4);
                setup.filter.gaussian = Some(0.8);
            },
            |setup| {
                hybrid(setup);
                (options(setup).current_correction, setup.cleaning) = (true, true);
            },
            |setup| {
                collocate(setup);
                (options(setup).comoving, setup.field_filter.gaussian) =
                    ([-0.7, 0., 0.], Some(0.9));
            },
            |setup| {
                (setup.solver, setup.match_current) = (psatd(Order::Infinite, true, false), true)
            },
            |setup| setup.match_current = true,
        ],
    )
}

fn after_steps(setup: &Setup, options: Options, ranks: usize) -> Vec<f64> {
    on_ranks(ranks, |team| outcome(disturbed(setup, options, team), 3)).swap_remove(0)
}

fn distance(a: &Setup, b: &Setup) -> f64 {
    let [a, b] = [a, b].map(|setup| after_steps(setup, Options::default(), 1));
    largest(a.iter().zip(b).map(|(a, b)| a - b))
}

#[test]
fn ample_guards_give_the_global_result_and_few_do_not() {
    for (cells, size) in [
        (&[50][..], &[12][..]),
        (&[20, 9], &[8, 5]),
        (&[6, 3, 8], &[4, 3, 4]),
    ] {
        for setup in compact(cells) {
            let [ample, few] = [20, 2].map(|guards| {
                let guards = [guards, guards * usize::from(cells.len() == 2), guards];
                distance(&setup, &boxed(&setup, size, &guards[..cells.len()]))
            });
            assert!(ample < 1e-9 && few > 1e-4, "{ample:e}, {few:e}: {setup:?}");
        }
    }
}

#[test]
fn one_box_without_guards_is_the_global_transform() {
    for cells in [&[22][..], &[10, 7], &[6, 4, 5]] {
        for setup in far_reaching(cells) {
            let error = distance(&setup, &boxed(&setup, cells, &[]));
            assert!(error < 1e-12, "{error:e}: {setup:?}");
        }
    }
}

#[test]
fn more_guards_do_not_mend_the_correction_unless_all_are_summed() {
    let mut setup = hot_plasma(&[48, 16]);
    (setup.solver, setup.shape) = (psatd(Order::Finite(8), true, false), 3);
    let error = |guards, sums_all_guards| {
        let mut local = boxed(&setup, &[16, 16], &[guards, 0]);
        options(&mut local).local.as_mut().unwrap().sums_all_guards = sums_all_guards;
        distance(&setup, &local)
    };
    let errors = [error(16, false), error(32, false), error(32, true)];
    assert!(
        errors[1] > 0.5 * errors[0] && errors[2] < 0.1 * errors[1],
        "{errors:?}"
    );
}

#[test]
fn neither_ranks_nor_threads_nor_the_kernel_change_the_result() {
    for (cells, size, counts) in [
        (&[50][..], &[12][..], &[3][..]),
        (&[20, 9], &[8, 5], &[2, 6]),
        (&[6, 4, 5], &[4, 2, 3], &[8]),
    ] {
        for setup in [compact(cells), far_reaching(cells)].concat() {
            let setup = boxed(&setup, size, &[5, 3, 2][..cells.len()]);
            let expected = after_steps(&setup, Options::default(), 1);
            for &ranks in counts {
                let found = after_steps(&setup, Options::default(), ranks);
                assert_close(&found, &expected, (ranks, &setup));
            }
            let run = || outcome(disturbed(&setup, Options::default(), Team::default()), 3);
            assert!(on_threads(3, run) == expected, "{setup:?}");
            assert_close(&after_steps(&setup, REFERENCE, 1), &expected, &setup);
        }
    }
}

#[test]
fn a_restored_run_goes_on_bit_for_bit_and_on_other_ranks_to_round_off() {
    for setup in [compact(&[20, 9]), far_reaching(&[20, 9])].concat() {
        let (setup, options) = (boxed(&setup, &[8, 5], &[5, 3]), Options::default());
        let (pieces, unbroken): (Vec<_>, Vec<_>) = on_ranks(2, |team| {
            let mut simulation = disturbed(&setup, options, team);
            (0..3).for_each(|_| simulation.step().unwrap());
            (saved(&mut simulation), outcome(simulation, 2))
        })
        .into_iter()
        .unzip();
        let resume = |team| {
            let mut simulation = Simulation::shared(&setup, options, team).unwrap();
            let read = |take: &mut dyn FnMut(ncikit_pic::Piece)| {
                pieces.iter().flatten().for_each(|piece| piece(take));
            };
            simulation.restore(3, read).unwrap();
            outcome(simulation, 2)
        };
        assert!(on_ranks(2, resume)[0] == unbroken[0], "{setup:?}");
        assert_close(&on_ranks(3, resume)[0], &unbroken[0], &setup);
    }
}

#[test]
fn the_background_cancels_what_an_undisturbed_plasma_has_to_correct_at_the_seams() {
    let mut setup = plasma(&[0.2, 0.25], &[20, 8]);
    (setup.solver, setup.shape) = (psatd(Order::Finite(8), true, true), 2);
    setup.species = vec![electrons(2, 5.0, 0.0)];
    collocate(&mut setup);
    let field = |setup: &Setup, start| {
        let options = Options {
            start,
            ..Options::default()
        };
        let setup = boxed(setup, &[8, 4], &[6, 6]);
        let simulation = on_threads(1, || run(&setup, options, 7));
        largest(simulation.field(Component::Ex).iter().copied())
    };
    assert!(field(&setup, Start::Random) < 1e-12);
    let mut warm = setup.clone();
    warm.species[0].distribution = Distribution::isotropic(0.1);
    assert!(field(&warm, Start::Quiet) < 1e-12);
    // So do ions, but only on the same lattice.
    setup.species.push(setup.species[0].clone());
    setup.species[1].charge = 1.0;
    assert!(field(&setup, Start::Random) < 1e-12);
    setup.species[1].per_cell = [1; 3];
    assert!(field(&setup, Start::Random) > 1e-6);
}

#[test]
fn a_ranks_messages_do_not_grow_with_the_ranks() {
    let messages = |local: bool, ranks: usize| {
        let mut setup = hot_plasma(&[8 * ranks, 32]);
        setup.solver = psatd(Order::Finite(4), true, true);
        let setup = if local {
            boxed(&setup, &[8, 32], &[4, 0])
        } else {
            setup
        };
        let sent = on_ranks(ranks, |team| {
            let mut simulation =
                Simulation::shared(&setup, Options::default(), team.clone()).unwrap();
            let before = team.traffic()[0];
            simulation.step().unwrap();
            team.traffic()[0] - before
        });
        sent.into_iter().max().unwrap()
    };
    assert_eq!(messages(true, 6), messages(true, 15));
    assert!(messages(false, 15) > 2 * messages(false, 6));
}

#[test]
fn a_rank_takes_whole_boxes() {
    let [setup, ..] = compact(&[64, 16]);
    let setup = boxed(&setup, &[32, 8], &[4, 4]);
    assert_eq!(Split::new(&setup, 4).unwrap().parts, [2, 2, 1]);
    let (boxes, ranks) = (vec![2, 2], 3);
    assert_eq!(
        Split::new(&setup, 3),
        Err(Error::TooFewBoxes { boxes, ranks })
    );
}
