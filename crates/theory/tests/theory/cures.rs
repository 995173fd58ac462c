//! What the schemes beyond the paper are meant to do, each against the same run without them.

use crate::schemes::{growth, peak};
use ncikit_setup::{Deposit, Friedman, Gather, Order, Psatd, Setup, Solver};
use ncikit_theory::Options;

const RESONANT: [f64; 3] = [28.0 / 64.0, 8.0 / 32.0, 0.0];

fn changed(base: &Setup, change: impl FnOnce(&mut Setup)) -> Setup {
    let mut setup = base.clone();
    change(&mut setup);
    setup.validate().unwrap();
    setup
}

fn fastest(setup: &Setup) -> f64 {
    peak(setup, Options::default())
}

fn psatd(jrhom: Option<&str>, order: Order) -> Setup {
    changed(&Setup::table1(), |setup| {
        setup.solver = Solver::Psatd(Psatd {
            order: [order; 3],
            update_with_rho: true,
            jrhom: jrhom.map(|word| word.parse().unwrap()),
            ..Psatd::default()
        });
    })
}

#[test]
fn jrhom_with_one_constant_current_is_plain_psatd() {
    let direct = |jrhom| {
        changed(&psatd(jrhom, Order::Finite(8)), |s| {
            s.deposit = Deposit::Direct
        })
    };
    let plain = fastest(&direct(None));
    assert!((fastest(&direct(Some("CL1"))) / plain - 1.0).abs() < 1e-5);
    assert!((fastest(&direct(Some("LL2"))) / plain - 1.0).abs() > 0.01);
}

#[test]
fn cleaning_changes_the_growth_only_where_charge_is_not_conserved() {
    let change = |deposit| {
        let [without, with] = [false, true].map(|cleaning| {
            let setup = changed(&Setup::table1(), |s| {
                (s.deposit, s.cleaning) = (deposit, cleaning)
            });
            growth(&setup, Options::default(), RESONANT)
        });
        (with / without - 1.0).abs()
    };
    assert!(change(Deposit::Esirkepov) < 1e-6);
    assert!(change(Deposit::Direct) > 0.01);
}

#[test]
fn vays_deposit_conserves_charge_at_any_order_and_esirkepovs_only_at_the_second() {
    // Correcting a current that conserves charge changes nothing.
    let effect_of_correction = |deposit, order| {
        let [without, with] = [false, true].map(|corrected| {
            fastest(&changed(&psatd(None, Order::Finite(order)), |setup| {
                setup.deposit = deposit;
                if let Solver::Psatd(psatd) = &mut setup.solver {
                    psatd.current_correction = corrected;
                }
            }))
        });
        (with / without - 1.0).abs()
    };
    assert!(effect_of_correction(Deposit::Vay, 16) < 1e-7);
    assert!(effect_of_correction(Deposit::Esirkepov, 2) < 1e-7);
    assert!(effect_of_correction(Deposit::Esirkepov, 16) > 1e-4);
}

#[test]
fn the_wt_gather_gives_any_step_what_the_magic_one_gives_the_uniform_gather() {
    let at = |gather, dt| {
        fastest(&changed(&Setup::table1(), |s| {
            (s.gather, s.dt, s.shape) = (gather, dt, 2)
        }))
    };
    assert!((at(Gather::Wt, 0.05) / at(Gather::Uniform, 0.05) - 1.0).abs() < 1e-6);
    assert!(at(Gather::Wt, 0.03) < at(Gather::Uniform, 0.03) / 3.0);
}

#[test]
fn the_friedman_filter_lowers_the_peak_by_more_the_stronger_it_is() {
    let at = |theta| {
        fastest(&changed(&Setup::table1(), |setup| {
            setup.dt = 0.04;
            setup.friedman = Some(Friedman {
                theta,
                as_smilei: false,
            });
        }))
    };
    let unfiltered = fastest(&changed(&Setup::table1(), |setup| setup.dt = 0.04));
    assert!((at(0.0) / unfiltered - 1.0).abs() < 1e-5);
    assert!(at(0.5) < 0.9 * at(0.1) && at(0.1) < unfiltered);
}

#[test]
fn a_close_glance_finds_the_island_that_a_superluminal_stencil_leaves() {
    let beta = [[0.0, 0.01124, 0.0], [0.1726, 0.0, 0.0], [0.0; 3]];
    let stencil = ncikit_setup::Stencil::extended([-0.0417, 0.0135, 0.0], beta, [0.0; 3]);
    let mut setup = Setup {
        grid: ncikit_setup::Grid::new(&[0.3, 1.2], &[1024, 64]),
        dt: 0.284,
        solver: ncikit_setup::Solver::Custom(Box::new(stencil)),
        gather: ncikit_setup::Gather::Galerkin,
        shape: 3,
        species: vec![ncikit_setup::Species::electrons(30.0, 1.0)],
        ..Setup::table1()
    };
    setup.filter.passes = [4, 4, 0];
    let relation = ncikit_theory::Relation::new(&setup, Default::default()).unwrap();
    let seen = |is_close| {
        let glance = ncikit_theory::Glance {
            is_close,
            ..ncikit_theory::Glance::ANYWHERE
        };
        relation.glance(glance).growth(None) / relation.peaks().growth(None)
    };
    assert!((seen(true) - 1.0).abs() < 0.02);
    assert!(seen(false) < 0.5);
}
