//! A box that is split over ranks, here threads, runs as a whole one does. So does a restored one.

use crate::common::*;
use crate::schemes::{use_gather, use_jrhom};
use ncikit_pic::{Component, Error, Kick, Options, Piece, Region, Simulation, Split, Team};
use ncikit_setup::{Corrector, Deposit, Friedman, Gather, Order, Setup, Solver, Taper};

/// Between them they use every exchange, and every kind of state.
fn schemes(cells: &[usize]) -> Vec<Setup> {
    let changes: [fn(&mut Setup); 7] = [
        |setup| setup.corrector = Some(Corrector::Osiris),
        |setup| {
            (setup.solver, setup.shape, setup.cleaning) = (Solver::Ckc { theta: None }, 4, true);
            (setup.deposit, setup.filter.cross) = (Deposit::Direct, 2);
            setup.filter.strides = vec![1, 9];
            use_gather(setup, Gather::Wt, 0.4);
        },
        |setup| {
            (setup.solver, setup.match_current) = (Solver::HighOrder { order: [16; 3] }, true);
            setup.friedman = Some(Friedman {
                theta: 0.3,
                as_smilei: true,
            });
            setup.field_filter.taper = Some(Taper {
                axis: 0,
                limit: 0.5,
                width: 0.3,
            });
            use_gather(setup, Gather::Btis3, 0.3);
        },
        |setup| {
            (setup.gather, setup.deposit) = (Gather::Centered { order: [12; 3] }, Deposit::Direct);
            setup.current_centering = Some([14; 3]);
        },
        |setup| {
            collocate(setup);
            (setup.solver, setup.shape) = (psatd(Order::Infinite, true, true), 2);
            (setup.grid.velocity, setup.dt) = ([-0.9, 0.2, 0.1], 0.7);
        },
        |setup| {
            use_jrhom(setup, "LQ1", true);
            (setup.cleaning, setup.shape) = (true, 3);
        },
        |setup| (setup.solver, setup.deposit, setup.dt) = (Solver::Pstd, Deposit::Villasenor, 0.05),
    ];
    let changed = changes.map(|change| {
        let mut setup = hot_plasma(cells);
        change(&mut setup);
        setup
    });
    let splits = |setup: &Setup| Split::new(setup, 2).is_ok();
    changed.into_iter().filter(splits).collect()
}

pub fn disturbed(setup: &Setup, options: Options, team: Team) -> Simulation {
    let mut simulation = Simulation::shared(setup, options, team).unwrap();
    let rough = |[x, y, z]: [f64; 3]| (31.0 * x + 17.0 * y + 23.0 * z).sin();
    simulation.perturb_field(Component::Ez, rough).unwrap();
    let kick = |[x, y, z]: [f64; 3]| Kick {
        displacement: [3.0 * (5.0 * x).sin(), y.cos(), -z.cos()],
        momentum: [0.1, 0.0, x.sin()],
    };
    simulation.perturb_particles(0, kick).unwrap();
    simulation
}

/// On the leader: the fields, the sources, the energies and the moments after some more steps.
pub fn outcome(mut simulation: Simulation, steps: u64) -> Vec<f64> {
    (0..steps).for_each(|_| simulation.step().unwrap());
    let cells = &simulation.setup().grid.cells;
    let size = std::array::from_fn(|a| cells.get(a).copied().unwrap_or(1));
    let whole = |array: &[f64]| {
        simulation.collect(
            array,
            Region {
                origin: [0; 3],
                size,
            },
        )
    };
    let mut values = Component::ALL.map(|c| whole(simulation.field(c))).concat();
    values.extend(whole(&simulation.charge_density()));
    values.extend(whole(&simulation.current_density()[0]));
    values.extend(simulation.field_energy().map(|energy| energy / 100.0));
    values.extend(simulation.moments(0).spread);
    values
}

pub fn on_ranks<R: Send>(ranks: usize, job: impl Fn(Team) -> R + Sync) -> Vec<R> {
    Team::on_threads(ranks, &|team| on_threads(1, || job(team)))
}

pub fn assert_close(found: &[f64], expected: &[f64], what: impl std::fmt::Debug) {
    let error = largest(found.iter().zip(expected).map(|(a, b)| a - b));
    assert!(
        found.len() == expected.len() && error < 1e-12,
        "{error:e}: {what:?}"
    );
}

#[test]
fn any_number_of_ranks_gives_the_same_fields_to_round_off() {
    let mut cut = [false; 3];
    for (cells, counts) in [
        (&[150][..], &[3][..]),
        (&[70, 19], &[2, 4]),
        (&[5, 4], &[6]),
        (&[6, 9, 10], &[2, 4]),
        (&[5, 2, 2], &[8]),
        (&[40, 3, 4], &[3]),
    ] {
        for setup in schemes(cells) {
            let on = |ranks| {
                let run = |team| outcome(disturbed(&setup, Options::default(), team), 3);
                on_ranks(ranks, run).swap_remove(0)
            };
            let expected = on(1);
            for &ranks in counts {
                assert_close(&on(ranks), &expected, (ranks, &setup));
                let parts = Split::new(&setup, ranks).unwrap().parts;
                cut = std::array::from_fn(|a| cut[a] || parts[a] > 1);
            }
        }
    }
    assert_eq!(cut, [true; 3]);
}

#[test]
fn a_transform_on_two_ranks_sends_one_message() {
    let mut setup = hot_plasma(&[128, 24, 24]);
    assert_eq!(Split::new(&setup, 2).unwrap().parts, [2, 1, 1]);
    setup.solver = psatd(Order::Infinite, false, false);
    assert_eq!(Split::new(&setup, 2).unwrap().parts[0], 1);
    setup.grid.cells = vec![8, 6, 10];
    let messages = on_ranks(2, |team| {
        let mut simulation = Simulation::shared(&setup, Options::default(), team.clone()).unwrap();
        let before = team.traffic()[0];
        simulation.step().unwrap();
        team.traffic()[0] - before
    });
    // The particles, the guards of J and of the fields, the flags, and nine components.
    assert_eq!(messages, [4 + 9; 2]);
}

type Replay = Box<dyn Fn(&mut dyn FnMut(Piece)) + Send + Sync>;

pub fn saved(simulation: &mut Simulation) -> Vec<Replay> {
    let mut pieces: Vec<Replay> = Vec::new();
    simulation.save(&mut |piece| {
        pieces.push(match piece {
            Piece::Background(current) => Box::new(move |take| take(Piece::Background(current))),
            Piece::Grid {
                name,
                region,
                values,
            } => {
                let (name, values) = (name.to_owned(), values.to_vec());
                Box::new(move |take| {
                    take(Piece::Grid {
                        name: &name,
                        region,
                        values: &values,
                    })
                })
            }
            Piece::Modes {
                name,
                region,
                values,
            } => {
                let (name, values) = (name.to_owned(), values.to_vec());
                Box::new(move |take| {
                    take(Piece::Modes {
                        name: &name,
                        region,
                        values: &values,
                    })
                })
            }
            Piece::Particles { species, particles } => {
                let all = particles.to_vec();
                Box::new(move |take| {
                    take(Piece::Particles {
                        species,
                        particles: &all,
                    })
                })
            }
        });
    });
    pieces
}

#[test]
fn a_restored_run_goes_on_bit_for_bit_and_on_other_ranks_to_round_off() {
    for (cells, options) in [(&[70, 19][..], Options::default()), (&[6, 9, 5], SINGLE)] {
        for setup in schemes(cells) {
            let (pieces, unbroken): (Vec<_>, Vec<_>) = on_ranks(2, |team| {
                let mut simulation = disturbed(&setup, options, team);
                (0..3).for_each(|_| simulation.step().unwrap());
                (saved(&mut simulation), outcome(simulation, 2))
            })
            .into_iter()
            .unzip();
            let resumed = |ranks, left_out: usize| {
                let resume = |team| {
                    let mut simulation = Simulation::shared(&setup, options, team)?;
                    let all = pieces.iter().flatten().skip(left_out);
                    simulation.restore(3, |take| all.clone().for_each(|piece| piece(take)))?;
                    Ok::<_, Error>(outcome(simulation, 2))
                };
                on_ranks(ranks, resume).swap_remove(0)
            };
            assert!(resumed(2, 0).unwrap() == unbroken[0], "{setup:?}");
            if options != SINGLE {
                assert_close(&resumed(3, 0).unwrap(), &unbroken[0], &setup);
                assert_eq!(resumed(2, 2), Err(Error::StateIncomplete));
            }
        }
    }
}

#[test]
fn a_fault_on_one_rank_ends_them_all() {
    let setup = hot_plasma(&[64, 8]);
    let errors = on_ranks(4, |team| {
        let mut simulation = Simulation::shared(&setup, Options::default(), team).unwrap();
        let spike = |x: [f64; 3]| {
            if (4.0..4.5).contains(&x[0]) {
                1e300
            } else {
                0.0
            }
        };
        simulation.perturb_field(Component::Ey, spike).unwrap();
        simulation.step()
    });
    assert_eq!(errors, vec![Err(Error::MomentumNotFinite { step: 1 }); 4]);
    assert_eq!(Split::new(&setup, 67), Err(Error::TooManyRanks(67)));
}
