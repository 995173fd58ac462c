//! Each distribution is loaded with its textbook moments, at random and quietly.

use crate::common::*;
use crate::ranks::on_ranks;
use ncikit_pic::{Component, Options, Simulation, Start};
use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Background, Distribution, Setup, Species, Table};
use std::sync::Arc;

const STARTS: [Start; 2] = [Start::Random, Start::Quiet];

fn starting(start: Start) -> Options {
    Options {
        start,
        ..Options::default()
    }
}

/// 200,000 particles at random, or 4,000 in each cell of a quiet start.
fn loaded(distribution: &Distribution, u: Vector, start: Start) -> Simulation {
    let mut setup = plasma(&[0.2], &[50]);
    setup.species = vec![Species {
        u,
        per_cell: [4000, 1, 1],
        distribution: distribution.clone(),
        ..Species::electrons(1.0, 1.0)
    }];
    run(&setup, starting(start), 0)
}

fn momenta(simulation: &Simulation) -> Vec<Vector> {
    let mut momenta = Vec::new();
    let keep = |particles: &[ncikit_pic::Particle]| {
        momenta.extend(particles.iter().map(|particle| particle.momentum));
        Ok::<(), ()>(())
    };
    simulation.visit_particles(0, keep).unwrap();
    momenta
}

fn mean(momenta: &[Vector], of: impl Fn(Vector) -> f64) -> f64 {
    momenta.iter().map(|&u| of(u)).sum::<f64>() / momenta.len() as f64
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!(
        (found / expected - 1.0).abs() < 0.01,
        "{found}, not {expected}"
    );
}

/// A table that rises along x, has a hollow and a tilt in y, and is normal in z.
fn table() -> Distribution {
    Distribution::Table(Arc::new(Table {
        low: [0.0, -1.0, 0.5],
        high: [3.0, 1.0, 0.5],
        counts: [2, 3, 1],
        values: vec![0.0, 1.0, 0.0, 0.0, 2.0, 1.0],
        spread: [0.0, 0.0, 0.2],
    }))
}

/// With h = K₃(1/θ)/K₂(1/θ), a gas that drifts with Γβ has ⟨v⟩ = β, ⟨γv⟩ = Γβh, ⟨γ⟩ = Γh − θ/Γ
/// and ⟨γv⊥²⟩ = θ/Γ.
#[test]
fn a_drifting_juttner_gas_has_its_enthalpy_and_pressure() {
    for start in STARTS {
        for (theta, enthalpy) in [(0.1, 1.266_989), (1.0, 4.370_441), (10.0, 40.049_392)] {
            let drift = [1.2, 0.0, -1.6];
            let gamma = vector::lorentz_factor(drift);
            let momenta = momenta(&loaded(&Distribution::Juttner { theta }, drift, start));
            for axis in [0, 2] {
                assert_near(
                    mean(&momenta, |u| vector::velocity_of(u)[axis]),
                    drift[axis] / gamma,
                );
                assert_near(mean(&momenta, |u| u[axis]), drift[axis] * enthalpy);
            }
            assert_near(
                mean(&momenta, vector::lorentz_factor),
                gamma * enthalpy - theta / gamma,
            );
            assert_near(
                mean(&momenta, |u| u[1] * vector::velocity_of(u)[1]),
                theta / gamma,
            );
        }
    }
}

/// The control: momenta that are boosted one by one, with no regard to their weight, lag behind.
#[test]
fn a_boost_of_the_momenta_alone_misses_the_drift() {
    let drift = [0.75, 0.0, 0.0];
    for distribution in [
        Distribution::Juttner { theta: 1.0 },
        Distribution::RestGaussian {
            spread: [2.0, 0.5, 1.0],
        },
    ] {
        let speed = |u| vector::velocity_of(u)[0];
        let at_rest = momenta(&loaded(&distribution, [0.0; 3], Start::Random));
        assert!(mean(&at_rest, |u| speed(vector::boost(u, drift))) < 0.85 * 0.6);
        assert_near(
            mean(
                &momenta(&loaded(&distribution, drift, Start::Random)),
                speed,
            ),
            0.6,
        );
    }
}

#[test]
fn gaussians_and_waterbags_have_their_variance_and_kurtosis() {
    let widths = [0.3, 0.01, 2.0];
    for start in STARTS {
        for (distribution, variance, fourth) in [
            (Distribution::Gaussian { spread: widths }, 1.0, 3.0),
            (
                Distribution::Waterbag { half_width: widths },
                1.0 / 3.0,
                1.0 / 5.0,
            ),
        ] {
            let drift = [5.0, 0.0, 0.0];
            let momenta = momenta(&loaded(&distribution, drift, start));
            for axis in 0..3 {
                let moment = |n| {
                    mean(&momenta, |u| {
                        ((u[axis] - drift[axis]) / widths[axis]).powi(n)
                    })
                };
                assert_near(moment(2), variance);
                assert_near(moment(4).sqrt(), f64::sqrt(fourth));
            }
        }
    }
}

/// With s = x/3, the table is s·(−y) below y = 0, and (2 − s)·y above it.
#[test]
fn a_table_keeps_its_means_and_correlation() {
    for start in STARTS {
        let momenta = momenta(&loaded(&table(), [0.0; 3], start));
        assert_near(mean(&momenta, |u| u[0]), 1.5);
        assert_near(mean(&momenta, |u| 1.0 + u[1]), 4.0 / 3.0);
        assert_near(mean(&momenta, |u| 1.0 + u[0] * u[1]), 4.0 / 3.0);
        assert_near(mean(&momenta, |u| u[1] * u[1]), 0.5);
        assert_near(mean(&momenta, |u| u[2]), 0.5);
        assert_near(mean(&momenta, |u| (u[2] - 0.5).powi(2)), 0.04);
    }
}

#[test]
fn the_background_cancels_the_mean_charge_and_current_of_any_distribution() {
    for distribution in [Distribution::Juttner { theta: 1.0 }, table()] {
        let mut simulation = loaded(&distribution, [2.0, 0.0, 0.0], Start::Random);
        simulation.step().unwrap();
        let total = |values: &[f64]| values.iter().sum::<f64>().abs();
        assert!(total(&simulation.charge_density()) < 1e-10);
        assert!(
            Component::ALL
                .iter()
                .all(|&c| total(simulation.field(c)) < 1e-10)
        );
    }
}

fn magnetised_juttner_gas() -> Setup {
    let mut setup = plasma(&[0.2, 0.25], &[20, 6]);
    setup.shape = 2;
    setup.species[0].u[0] = 2.0;
    setup.species[0].per_cell = [4, 4, 1];
    setup.species[0].distribution = Distribution::Juttner { theta: 0.2 };
    setup.background = Background::carried([0.5, 1.0, 2.0], setup.species[0].velocity());
    setup
}

#[test]
fn a_quiet_start_has_no_noise_in_any_wave_even_in_a_field() {
    let [random, quiet] = STARTS.map(|start| {
        let simulation = run(&magnetised_juttner_gas(), starting(start), 30);
        let ey = simulation.field(Component::Ey);
        largest(ey.iter().map(|value| value - ey[0]))
    });
    assert!(random > 1e-3 && quiet < 1e-12, "{random:e}, {quiet:e}");
}

#[test]
fn ranks_load_the_particles_that_one_process_does() {
    let setup = magnetised_juttner_gas();
    for start in STARTS {
        let sorted = |mut momenta: Vec<Vector>| {
            momenta.sort_by(|a, b| a[0].total_cmp(&b[0]));
            momenta
        };
        let on = |ranks| {
            let load = |team| momenta(&Simulation::shared(&setup, starting(start), team).unwrap());
            sorted(on_ranks(ranks, load).concat())
        };
        assert!(on(1) == on(3));
    }
}
