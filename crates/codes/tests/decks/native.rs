use ncikit_codes::{Deck, to_toml};
use ncikit_deck::ErrorKind;
use ncikit_setup::{
    Background, Compensator, Deposit, Distribution, Filter, Gather, Grid, Order, Psatd, Pusher,
    Setup, Solver, Species,
};

use crate::{assert_close, assert_refused, resolve};

const TABLE1: &str = include_str!("../../../../examples/table1.toml");

fn table1_with(overrides: &[&str]) -> Setup {
    resolve(TABLE1, overrides).unwrap().setup().clone()
}

#[test]
fn the_built_in_deck_is_the_example_and_the_papers_table() {
    let deck = Deck::table1();
    assert_eq!(deck.sources()[0].text(), TABLE1);
    let setup = deck.resolve(&[]).unwrap().setup().clone();
    assert_close(setup.dt, 0.09 / 2f64.sqrt(), 1e-15);
    assert_eq!(
        setup,
        Setup {
            dt: setup.dt,
            ..Setup::table1()
        }
    );
}

#[test]
fn every_field_of_a_setup_survives_writing_and_reading() {
    let ions = Species {
        name: "\"heavy\" \\ ions\n".into(),
        u: [-0.1 - 0.2, 1e-3, 2e-300],
        density: 1.0 / 3.0,
        charge: 2.0,
        mass: 7294.3,
        per_cell: [3, 1, 2],
        distribution: Distribution::Gaussian {
            spread: [0.0, 1e-4, 0.1],
        },
        rigid: true,
    };
    let rich = Setup {
        grid: Grid {
            velocity: [0.3, 0.1, 0.0],
            staggered: false,
            ..Grid::new(&[0.1, 0.7 / 3.0, 1e-7], &[8, 9, 10])
        },
        dt: 1e-7 / 3.0,
        steps: 1 << 60,
        solver: Solver::Psatd(Psatd {
            order: [Order::Finite(8), Order::Infinite, Order::Finite(2)],
            current_correction: true,
            update_with_rho: true,
            averaging: true,
            ..Psatd::default()
        }),
        current_centering: None,
        corrector: None,
        gather: Gather::Centered { order: [2, 4, 8] },
        deposit: Deposit::Direct,
        shape: 4,
        pusher: Pusher::HigueraCary,
        filter: Filter {
            passes: [4, 0, 1],
            compensator: Compensator::Weight(5.0),
            gaussian: Some(0.9),
            cutoff: None,
            cross: 2,
            strides: vec![1, 3],
            kernel: [vec![0.6, 0.3, -0.1], Vec::new(), vec![0.5, 0.25]],
            taper: Some(ncikit_setup::Taper {
                axis: 2,
                limit: 0.6,
                width: 0.1,
            }),
        },
        field_filter: Filter {
            compensator: Compensator::Matched,
            cutoff: Some(0.8),
            ..Filter::default()
        },
        species: vec![Species::electrons(10f64.sqrt(), 2.0), ions],
        background: Background {
            e: [0.0, 1.0, 0.0],
            b: [0.5, 0.0, -2.0],
        },
        seed: 7,
        ..Setup::table1()
    };
    let with = |solver| Setup {
        solver,
        ..Setup::table1()
    };
    for setup in [
        rich,
        with(Solver::Ckc {
            theta: Some([7.0 / 12.0, 1.0 / 12.0, 1.0 / 48.0]),
        }),
        with(Solver::Greenwood { k1: -0.1, k2: -0.2 }),
        with(Solver::Pstd),
        Setup {
            species: Vec::new(),
            ..Setup::table1()
        },
        table1_with(&["solver=psatd", "deposit=direct", "galilean=0.9"]),
        table1_with(&[
            "solver=psatd",
            "deposit=direct",
            "jrhom=QL3",
            "cleaning=true",
        ]),
        table1_with(&[
            "solver=psatd",
            "deposit=direct",
            "box_cells=64,256",
            "guard_cells=8,0",
            "sum_all_guards=true",
        ]),
        table1_with(&["solver=lehe", "axis=y", "gather=btis3", "light_speed=1.02"]),
        table1_with(&["solver=high-order", "order=16,2", "match_current=true"]),
        table1_with(&["solver=dual", "weight=0.3,10", "corrector=osiris"]),
        table1_with(&["solver=bump", "bump=0.1,0.35,0.01", "order=8"]),
        table1_with(&[
            "solver=custom",
            "delta=-0.04,-0.02",
            "beta=[[0,0.04],[0.03,0]]",
        ]),
        table1_with(&["solver=m4", "friedman=0.3", "friedman_as_smilei=true"]),
    ] {
        let text = to_toml(&setup);
        assert_eq!(resolve(&text, &[]).unwrap().setup(), &setup, "{text}");
    }
    assert!(to_toml(&Setup::table1()).contains("gamma = 50.0\n"));
}

#[test]
fn a_custom_stencil_gets_its_own_limit_and_must_move_long_waves_at_c() {
    let fourth = "[1.125, -0.041666666666666664]";
    let (faraday, ampere) = (format!("faraday={fourth}"), format!("ampere={fourth}"));
    let typed = table1_with(&["solver=custom", &faraday, &ampere]);
    assert_close(typed.dt, table1_with(&[]).dt * 6.0 / 7.0, 1e-14);

    let wrong = ["solver=custom", "ampere=[[1.0], [1.125, -0.05]]"];
    let error = resolve(&to_toml(&Setup::table1()), &wrong).unwrap_err();
    assert_eq!(error.key(), Some("scheme.ampere"));
    assert!(error.to_string().contains("speed of long waves"), "{error}");
}

#[test]
fn a_kernel_that_changes_the_long_waves_is_refused() {
    let error = resolve(&to_toml(&Setup::table1()), &["kernel=[1, 2, 1]"]).unwrap_err();
    assert_eq!(error.key(), Some("filter.kernel"));
}

#[test]
fn a_stencil_and_a_filter_follow_their_axes_when_the_drift_is_along_y() {
    let along_x = [
        "cell=0.1,0.2",
        "delta=-0.04,0",
        "beta=[[0,0.02],[0.1,0]]",
        "kernel=[[0.25,0.5,0.25],[]]",
    ];
    let along_y = [
        "cell=0.2,0.1",
        "delta=0,-0.04",
        "beta=[[0,0.1],[0.02,0]]",
        "kernel=[[],[0.25,0.5,0.25]]",
    ];
    let with = |keys: &[&str], u| table1_with(&[keys, &["solver=custom", "cells=8", u]].concat());
    assert_eq!(with(&along_x, "u=5,0"), with(&along_y, "u=0,5"));
    assert_ne!(with(&along_x, "u=5,0"), with(&along_y, "u=5,0"));
}

#[test]
fn an_override_replaces_its_alternatives() {
    let setup = table1_with(&["dt=0.01", "dt_over_dx=1/2"]);
    assert_eq!((setup.dt, setup.steps), (0.05, 2000));
    assert_eq!(table1_with(&["time.steps=7"]).steps, 7);
    assert_eq!(
        table1_with(&["u=[-3, 0, 1]"]).species[0].u,
        [-3.0, 0.0, 1.0]
    );
    assert_eq!(
        table1_with(&["u=-3", "gamma=1.25"]).species[0].u,
        [-0.75, 0.0, 0.0]
    );
}

#[test]
fn overrides_take_scalars_for_all_axes_and_lists_in_any_spelling() {
    assert_eq!(table1_with(&["cell=0.2"]).grid.cell, [0.2, 0.2]);
    for spelling in [
        &["passes=[4, 1]"][..],
        &["passes=4,1"],
        &["filter.passes=4", "1"],
    ] {
        let setup = table1_with(spelling);
        assert_eq!(
            (setup.filter.passes, setup.field_filter.passes),
            ([4, 1, 0], [0; 3])
        );
    }
    assert_eq!(
        table1_with(&["cell=.1,.2,.3", "cells=8", "passes=0"])
            .grid
            .cells,
        [8; 3]
    );
    assert_eq!(
        table1_with(&["solver=\"CKC\"", "shape=3.0"]).solver.name(),
        "ckc"
    );
}

#[test]
fn an_override_reaches_one_species_or_all() {
    let two = format!("{TABLE1}\n[[species]]\nname = 'ions'\ngamma = 1\nmass = 100\n");
    let gammas = |given| {
        let problem = resolve(&two, &[given]).unwrap();
        [0, 1].map(|index| problem.setup().species[index].gamma().round())
    };
    for spelling in [
        "species.1.gamma=3",
        "species[1].gamma=3",
        "species.ions.gamma=3",
    ] {
        assert_eq!(gammas(spelling), [50.0, 3.0]);
    }
    assert_eq!(gammas("gamma=3"), [3.0, 1.0]);
    assert_refused(&two, &["species.2.gamma=3"], &["no such species"]);
}

#[test]
fn a_new_solver_drops_the_options_of_the_files_solver() {
    let psatd = to_toml(&table1_with(&[
        "solver=psatd",
        "deposit=direct",
        "galilean=1",
    ]));
    assert!(
        !resolve(&psatd, &["solver=yee"])
            .unwrap()
            .setup()
            .grid
            .is_galilean()
    );
    assert_refused(
        &psatd.replace("psatd", "yee"),
        &[],
        &["scheme.order", "psatd"],
    );
    assert_refused(TABLE1, &["order=8"], &["scheme.order", "psatd"]);
}

#[test]
fn boxes_need_their_guards_and_an_override_drops_both() {
    let global = table1_with(&["solver=psatd", "deposit=direct"]);
    let text = to_toml(&global);
    let boxed = resolve(&text, &["box_cells=64,32", "guard_cells=8"]).unwrap();
    let local = boxed.setup().local_transform().unwrap();
    assert_eq!((local.cells, local.guards), ([64, 32, 1], [8, 8, 0]));
    let unboxed = resolve(&to_toml(boxed.setup()), &["box_cells=none"]).unwrap();
    assert_eq!(unboxed.setup(), &global);
    assert_refused(&text, &["box_cells=64"], &["guard_cells", "missing"]);
    assert_refused(&text, &["guard_cells=8"], &["guard_cells", "box_cells"]);
    assert_refused(&text, &["box_cells=0", "guard_cells=8"], &["at least 1"]);
    assert_refused(&text, &["box_cells=64", "guard_cells=0"], &["several"]);
    assert_refused(TABLE1, &["box_cells=64", "guard_cells=8"], &["psatd"]);
}

#[test]
fn the_drift_comes_first() {
    let given = [
        "u=0,5,0",
        "cell=0.1,0.3",
        "dt_over_dx=0.1",
        "b=0,0,2",
        "passes=1,2",
    ];
    let problem = resolve(TABLE1, &given).unwrap();
    let setup = problem.setup();
    assert_eq!((problem.axes[0].name, problem.axes[0].deck_index), ("y", 1));
    assert_eq!(
        (&setup.grid.cell[..], setup.dt),
        (&[0.3, 0.1][..], 0.1 * 0.3)
    );
    assert_eq!(
        (setup.species[0].u, setup.filter.passes),
        ([5.0, 0.0, 0.0], [2, 1, 0])
    );
    assert_eq!(setup.background.b, [0.0, 0.0, -2.0]);
    assert!(problem.notes.is_empty());
    let oblique = |grid| {
        resolve(TABLE1, &["u=5,1", "solver=psatd", "deposit=direct", grid])
            .unwrap()
            .require_modelled()
    };
    assert!(oblique("galilean=1").is_ok());
    assert_eq!(
        oblique("grid_velocity=0.9,-0.1").unwrap_err().key(),
        Some("scheme.grid_velocity")
    );
}

#[test]
fn settings_tell_given_from_default() {
    let problem = resolve(TABLE1, &["shape=2"]).unwrap();
    let origin = |key| {
        problem
            .setting(key)
            .unwrap()
            .given
            .as_ref()
            .map(ToString::to_string)
    };
    assert_eq!(origin("grid.cell").unwrap(), "deck:5");
    assert_eq!(origin("scheme.shape").unwrap(), "command line");
    assert_eq!(origin("species.0.mass"), None);
}

#[test]
fn faults_are_shown_in_place() {
    let error = resolve(&TABLE1.replace("shape", "shpae"), &[]).unwrap_err();
    let expected = "deck:17: scheme.shpae: unknown key\n   17 | shpae = 1\n      | ^^^^^\n\
                    help: did you mean `scheme.shape`?";
    assert_eq!(error.to_string(), expected);
    for (old, new, parts) in [
        ("[512, 256]", "[512, 0]", &["deck:6", "grid.cells"][..]),
        ("[512, 256]", "[512]", &["deck:6", "must have 2 values"]),
        ("[0.1, 0.1]", "[0.1, nan]", &["deck:5", "grid.cell"]),
        ("[0.1, 0.1]", "[0.1, 0.1", &["deck:6", "TOML"]),
        ("courant = 0.9", "", &["deck:9", "time.courant", "missing"]),
        (
            "courant = 0.9",
            "courant = 0.9\ndt = 1",
            &["deck:11", "keep one"],
        ),
        (
            "courant = 0.9",
            "courant = 1e-40",
            &["deck:10", "time.courant"],
        ),
        ("\"yee\"", "\"yea\"", &["deck:14", "did you mean `yee`"]),
        ("50.0", "0.5", &["deck:25", "species.0.gamma"]),
        (
            "density = 1.0",
            "density = -1",
            &["deck:26", "species.0.density"],
        ),
        (
            "[filter]",
            "[filters]",
            &["deck:19", "did you mean `filter`"],
        ),
        ("[[species]]", "[species]", &["deck:23", "two brackets"]),
    ] {
        assert_refused(&TABLE1.replace(old, new), &[], parts);
    }
    assert_refused(
        TABLE1,
        &["gama=3"],
        &["command line", "did you mean `gamma`"],
    );
    assert_refused(TABLE1, &["time.shape=3"], &["did you mean `scheme.shape`"]);
    assert_refused(TABLE1, &["shape"], &["key=value"]);
    assert_eq!(
        resolve(TABLE1, &["gama=3"]).unwrap_err().kind(),
        ErrorKind::UnknownKey
    );
    assert_eq!(
        resolve(TABLE1, &["gamma=0"]).unwrap_err().kind(),
        ErrorKind::Invalid
    );
}
