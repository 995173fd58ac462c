//! The growth at the seams of local transforms, against a Bloch analysis of one box.

use ncikit_reference::boxed_growth;
use ncikit_setup::{Deposit, Gather, Grid, LocalTransform, Order, Psatd, Setup, Solver, Species};
use ncikit_theory::{Domain, Relation, Seams};

const GAMMA: f64 = 10.0;

/// Galilean PSATD with current correction, in boxes of 12 cells on each axis that has `guards`.
fn boxed(order: usize, guards: [usize; 2], density: f64) -> Setup {
    let mut setup = Setup {
        grid: Grid::new(&[1.0, 1.0], &[48, 48]),
        dt: 0.67,
        shape: 1,
        gather: Gather::Galerkin,
        deposit: Deposit::Direct,
        species: vec![Species::electrons(GAMMA, density)],
        ..Setup::default()
    };
    setup.grid.staggered = false;
    setup.grid.velocity = setup.species[0].velocity();
    let guards = [guards[0], guards[1], 0];
    setup.solver = Solver::Psatd(Psatd {
        order: [Order::Finite(order); 3],
        current_correction: true,
        update_with_rho: true,
        local: Some(LocalTransform {
            cells: guards.map(|guards| if guards > 0 { 12 } else { 1 }),
            guards,
            sums_all_guards: false,
        }),
        ..Psatd::default()
    });
    setup
}

fn psatd(setup: &mut Setup) -> &mut Psatd {
    match &mut setup.solver {
        Solver::Psatd(psatd) => psatd,
        _ => unreachable!(),
    }
}

/// At k, by the theory and by the reference. A lattice that crosses the grid needs many `sites` to be
/// the continuous plasma that the theory takes it for.
fn growths(setup: &Setup, sites: [usize; 2], k: [f64; 2], steps: usize) -> [f64; 2] {
    let domain = Domain {
        sites: [Some(sites[0]), Some(sites[1]), None],
        ..Domain::default()
    };
    let (k, cells) = ([k[0], k[1], 0.0], setup.local_transform().unwrap().cells);
    let mode = Seams::new(setup, domain).unwrap().at(k, 1e-4);
    let phases = [0, 1, 2].map(|axis| k[axis] * cells[axis] as f64);
    [
        mode.map_or(0.0, |mode| mode.root.growth_per_step),
        boxed_growth(setup, [sites[0], sites[1], 1], phases, steps),
    ]
}

#[test]
fn the_seams_of_one_axis_are_exact_in_every_variant_of_psatd() {
    type Edit = fn(&mut Setup);
    fn fixed(setup: &mut Setup) {
        setup.grid.velocity[0] = 0.0;
        setup.dt = 0.75 / setup.species[0].velocity()[0];
        setup.shape = 2;
    }
    let variants: [(&str, [usize; 2], f64, Edit); 8] = [
        ("corrected, across", [0, 5], 8.0, |_| {}),
        ("corrected, along", [5, 0], 8.0, |_| {}),
        ("as FBPIC", [5, 0], 8.0, |setup| {
            psatd(setup).update_with_rho = false;
            psatd(setup).local.as_mut().unwrap().sums_all_guards = true;
        }),
        ("staggered", [3, 0], 0.1, |setup| {
            (setup.grid.staggered, setup.shape, setup.filter.passes) = (true, 1, [0, 1, 0]);
        }),
        ("averaged", [0, 4], 1.0, |setup| {
            (psatd(setup).averaging, psatd(setup).current_correction) = (true, false);
        }),
        ("fixed", [4, 0], 0.02, |setup| {
            fixed(setup);
            psatd(setup).update_with_rho = false;
        }),
        ("comoving", [4, 0], 0.02, |setup| {
            fixed(setup);
            (psatd(setup).comoving[0], psatd(setup).current_correction) = (-0.99, false);
        }),
        ("JRhom, cleaned", [0, 4], 0.02, |setup| {
            fixed(setup);
            setup.cleaning = true;
            (psatd(setup).jrhom, psatd(setup).current_correction) = ("LL2".parse().ok(), false);
        }),
    ];
    for (name, guards, density, edit) in variants {
        let mut setup = boxed(16, guards, density);
        edit(&mut setup);
        let along = if setup.grid.is_galilean() { 2 } else { 4 };
        // In these two a second mode is close behind the fastest.
        let is_close = setup.solver.averages() || setup.grid.staggered;
        let steps = if is_close { 4000 } else { 600 };
        let [theory, reference] = growths(&setup, [along, 2], [0.033, 0.036], steps);
        println!("{name}: {theory:.5}, and by the reference {reference:.5}");
        assert!(
            reference > 3e-3 && (theory / reference - 1.0).abs() < 0.03,
            "{name}"
        );
    }
}

#[test]
fn light_gains_at_the_seams_of_both_axes_and_ample_guards_stop_it() {
    let with = |guards| {
        let mut setup = boxed(16, guards, 1e-6);
        (setup.grid.velocity, setup.dt) = ([0.0; 3], 0.5 / setup.grid.velocity[0]);
        let psatd = psatd(&mut setup);
        (psatd.current_correction, psatd.update_with_rho) = (false, false);
        setup
    };
    let periodic = Domain {
        periodic: [true; 3],
        sites: [Some(2); 3],
        window: None,
    };
    let fastest = |setup: &Setup| Seams::new(setup, periodic).unwrap().fastest(1e-5);
    let mode = fastest(&with([4, 4])).unwrap();
    let phases = mode.k.map(|k| 12.0 * k);
    let reference = boxed_growth(&with([4, 4]), [2, 1, 1], phases, 400);
    let theory = mode.root.growth_per_step;
    println!("{mode:?}, and by the reference {reference:.5}");
    assert!(mode.light.is_some() && (theory / reference - 1.0).abs() < 0.1);

    let alone = [[4, 0], [0, 4]].map(|guards| fastest(&with(guards)).unwrap().root.growth_per_step);
    assert!(
        alone.iter().all(|&growth| growth < 0.85 * reference),
        "{alone:?}"
    );
    assert_eq!(fastest(&with([24, 24])), None);
}

#[test]
fn a_correction_box_by_box_drives_a_plasma_that_one_transform_leaves_alone() {
    let setup = boxed(8, [8, 8], 8.0);
    let [theory, reference] = growths(&setup, [2, 2], [0.0, 0.25 / 12.0], 200);
    println!("{theory:.5}, and by the reference {reference:.5}");
    assert!(reference > 0.01 && (theory / reference - 1.0).abs() < 0.1);

    let whole = Relation::new(&setup, Default::default()).unwrap();
    assert!(whole.growth([0.0, 0.5 - 0.25 / 12.0, 0.0]).growth_per_step < 1e-4);
}
