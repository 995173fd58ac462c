//! The physical instabilities of two cold electron beams, against fluid theory.

use crate::common::*;
use ncikit_pic::{Component, Options};
use ncikit_setup::{Gather, Setup, Species};
use std::f64::consts::TAU;

const GAMMA: f64 = 1.5;
const SEED: f64 = 1e-5;

fn speed() -> f64 {
    (1.0 - GAMMA.powi(-2)).sqrt()
}

/// The history of the longest wave along an axis, and the step, with the second beam going one way
/// or the other. The beams together have ωp = 1.
fn history(
    k: f64,
    axis: usize,
    direction: f64,
    options: Options,
    duration: f64,
) -> (Vec<f64>, f64) {
    let (mut cells, mut mode) = ([1, 1], [0, 0]);
    (cells[axis], mode[axis]) = (64, 1);
    let cell = TAU / k / 64.0;
    let beam = |direction: f64| Species {
        u: [direction * GAMMA * speed(), 0.0, 0.0],
        density: 0.5,
        ..electrons(2, GAMMA, 0.0)
    };
    let setup = Setup {
        species: vec![beam(1.0), beam(direction)],
        gather: Gather::Galerkin,
        shape: 2,
        ..plasma(&[cell; 2], &cells)
    };
    let mut simulation = run(&setup, options, 0);
    let seeded = [Component::Ex, Component::Bz][axis];
    simulation
        .perturb_field(seeded, |x| SEED * (k * x[axis]).cos())
        .unwrap();
    let probe = Probe::new(&setup.grid, &mode);
    let sample = |_| {
        simulation.step().unwrap();
        probe.electric(&simulation)
    };
    let amplitudes: Vec<f64> = (0..(duration / setup.dt) as usize).map(sample).collect();
    (amplitudes, setup.dt)
}

fn assert_grows_at(expected: f64, k: f64, axis: usize) {
    let duration = 8.5 / expected;
    for options in [Options::default(), SINGLE] {
        let (amplitudes, dt) = history(k, axis, -1.0, options, duration);
        let measured = growth(&amplitudes[amplitudes.len() * 2 / 3..]) / dt;
        assert!(
            (measured / expected - 1.0).abs() < 0.03,
            "{measured} for {expected}"
        );
    }
    let (together, _) = history(k, axis, 1.0, Options::default(), duration);
    assert!(
        largest(together) < 10.0 * SEED,
        "it grows with no relative drift"
    );
}

#[test]
fn the_two_stream_instability_grows_at_its_peak_rate() {
    // Each beam has ω_b² = 1/(2γ³). The peak is ω_b/2, at kv = √3 ω_b/2.
    let beam_frequency = (0.5 / GAMMA.powi(3)).sqrt();
    assert_grows_at(
        beam_frequency / 2.0,
        0.75_f64.sqrt() * beam_frequency / speed(),
        0,
    );
}

#[test]
fn the_weibel_instability_grows_at_its_fluid_rate() {
    // With k across the beams, ω⁴ − ω² (k² + 1/γ³) − k²v²/γ = 0.
    let k = 1.5;
    let half_sum = (k * k + GAMMA.powi(-3)) / 2.0;
    let root = (half_sum * half_sum + (k * speed()).powi(2) / GAMMA).sqrt();
    assert_grows_at((root - half_sum).sqrt(), k, 1);
}
