use super::{Effort, Radiated, radiated};
use crate::kinetic::{Emission, Part};
use crate::{Options, Relation};
use ncikit_setup::{Body, Deposit, Grid, Outline, Psatd, Setup, Solver, Species};

fn yee(dims: usize) -> Setup {
    Setup {
        grid: Grid::new(&vec![1.0; dims], &vec![64; dims]),
        shape: 2,
        dt: 0.55,
        ..Setup::default()
    }
}

fn spectral() -> Setup {
    let mut setup = Setup {
        solver: Solver::Psatd(Psatd {
            current_correction: true,
            ..Psatd::default()
        }),
        deposit: Deposit::Direct,
        dt: 0.2,
        ..yee(2)
    };
    setup.grid.staggered = false;
    setup
}

fn bunch(length: f64, particles: f64) -> Body {
    Body {
        u: [100.0, 0.0, 0.0],
        sizes: [length, 4.0, 4.0],
        number: 1e-6,
        particles,
        ..Body::ELECTRON
    }
}

fn full(setup: &Setup, body: &Body) -> Radiated {
    radiated(setup, body, 4000.0, Effort::Full)
}

fn assert_near(own: f64, expected: f64, share: f64) {
    assert!((own / expected - 1.0).abs() < share, "{own} for {expected}");
}

#[test]
fn the_spurious_force_vanishes_as_the_square_of_the_cell() {
    for setup in [yee(2), yee(3)] {
        let emission = Emission::new(&setup, 3.0, Part::Mean);
        let deep = f64::from(setup.dims() == 3);
        let share = |k: f64| emission.at([k, k, k * deep]).steady[1].norm() * k;
        assert_near(share(0.002) / share(0.001), 4.0, 0.01);
    }
}

/// A point charge in a medium loses q²/4π·∫(1 − 1/n²v²)·ω dω on each length (Frank and Tamm). The grid
/// is that medium if its light is slowed evenly.
#[test]
fn a_smooth_bunch_in_slow_light_loses_what_frank_and_tamm_give() {
    let (speed, length) = (0.8, 40.0);
    let setup = Setup {
        light_speed: speed,
        ..yee(3)
    };
    let body = Body {
        sizes: [length, 1.0, 1.0],
        ..bunch(length, 1e30)
    };
    let (steps, velocity_squared) = (1e7, 1e4 / 10001.0);
    let pull = body.number / (4.0 * std::f64::consts::PI)
        * (1.0 - speed * speed / velocity_squared)
        / (2.0 * length * length * speed * speed);
    let own = radiated(&setup, &body, steps, Effort::Full).losses[0];
    assert_near(own, pull * steps * setup.dt, 0.05);
}

#[test]
fn noise_radiates_as_one_over_the_particles_and_a_lattice_does_not() {
    let [few, many] = [1e3, 1e5].map(|particles| full(&yee(2), &bunch(200.0, particles)));
    assert_near(few.losses[1] / many.losses[1], 100.0, 0.01);
    let noise = |own: &Radiated| own.planes[0].added * own.planes[0].noise_share.sqrt();
    assert_near(noise(&few) / noise(&many), 10.0, 0.05);
    assert!(few.losses[0] < 1e-2 * few.losses[1]);
    let lattice = Body {
        is_ordered: true,
        ..bunch(200.0, 1e3)
    };
    assert!(full(&yee(2), &lattice).losses[1] < 1e-4 * few.losses[1]);
}

#[test]
fn a_sharp_edge_radiates_where_a_gaussian_does_not() {
    let smooth = bunch(60.0, 1e30);
    let outline = Outline::sampled([0.0, 210.0], 0.25, |_| 1.0);
    let [smooth, flat] =
        [smooth.clone(), Body { outline, ..smooth }].map(|body| full(&yee(2), &body));
    assert!(flat.losses[0] > 30.0 * smooth.losses[0].abs());
}

#[test]
fn a_spectral_solver_leaves_only_the_aliases_to_radiate() {
    let body = bunch(3.0, 1e30);
    let power = |setup: &Setup| {
        full(setup, &body)
            .cone
            .iter()
            .map(|ray| ray.power / setup.dt)
            .sum::<f64>()
    };
    assert!(power(&spectral()) < 1e-6 * power(&yee(2)));
}

#[test]
fn the_cone_carries_off_what_the_bunch_loses() {
    for setup in [yee(2), yee(3)] {
        let own = radiated(&setup, &bunch(1.5, 100.0), 1e5, Effort::Full);
        let power: f64 = own.cone.iter().map(|ray| ray.power).sum();
        assert_near(power * 1e5, own.losses[0] + own.losses[1], 0.1);
        let rough = radiated(&setup, &bunch(1.5, 100.0), 1e5, Effort::Rough);
        assert_near(rough.losses[0], own.losses[0], 0.3);
    }
}

#[test]
fn a_bunch_moving_backwards_radiates_alike() {
    let ahead = bunch(3.0, 1e3);
    let back = Body {
        u: [-100.0, 0.0, 0.0],
        ..ahead.clone()
    };
    let [ahead, back] = [ahead, back].map(|body| full(&yee(2), &body));
    assert_near(back.losses[0], ahead.losses[0], 1e-3);
    assert_near(back.planes[0].added, ahead.planes[0].added, 1e-3);
}

#[test]
fn a_vast_bunch_grows_as_an_endless_plasma_does() {
    let (density, size) = (1e-3, 1e6);
    let body = Body {
        sizes: [size; 3],
        number: density * std::f64::consts::TAU * size * size,
        ..bunch(size, 1e30)
    };
    let own = radiated(&yee(2), &body, 3e4, Effort::Full).growth.unwrap();
    let plasma = Setup {
        species: vec![Species::electrons(100.0, density)],
        ..yee(2)
    };
    let exact = Relation::new(&plasma, Options::default())
        .unwrap()
        .peaks()
        .growth(None);
    assert_near(own.per_step, exact, 0.1);
    let short = Body {
        sizes: [5.0, size, size],
        number: body.number * 5.0 / size,
        ..body
    };
    let short = radiated(&yee(2), &short, 3e4, Effort::Full).growth.unwrap();
    assert!(short.efolds < 0.3 * own.efolds && own.efolds < exact * 3e4);
}

#[test]
fn a_magic_step_leaves_a_bunch_little_gain() {
    let body = Body {
        number: 1.0,
        ..bunch(8.0, 1e30)
    };
    let rate = |dt: f64| {
        full(
            &Setup {
                dt,
                shape: 4,
                ..yee(2)
            },
            &body,
        )
        .growth
        .unwrap()
        .per_step
    };
    assert!(rate(0.5) < 0.3 * rate(0.6));
}

#[test]
fn a_bunch_that_spreads_has_lost_no_less_for_going_on() {
    let body = Body {
        spread: [0.0, 1.0, 1.0],
        ..bunch(1.5, 1e30)
    };
    let [short, long] =
        [1e4, 1e7].map(|steps| radiated(&yee(3), &body, steps, Effort::Full).losses[0]);
    assert!(long > 0.8 * short);
}
