//! Warm and magnetised plasmas, each with its cold rate as the control.

use super::*;

const PAIRS: &str = "[grid]\ncell = [0.4, 0.4]\ncells = [512, 512]
[time]\ndt_over_dx = 0.45\nsteps = 2000
[scheme]\ngather = 'uniform'\npusher = 'vay'
[[species]]\ngamma = 3.0\ndensity = 0.5
[[species]]\ngamma = 3.0\ndensity = 0.5\ncharge = 1\n";

fn verified(overrides: &[(&str, &str)], options: &Options) -> Verification {
    let deck = Deck::parse("pairs", PAIRS).unwrap();
    let deck = overrides
        .iter()
        .fold(deck, |deck, (key, value)| deck.with(key, value));
    verify(&deck, options, &|_, _| {}).unwrap()
}

/// The first mode is resolved and agrees, and its cold rate would not.
#[track_caller]
fn assert_tells_from_cold(overrides: &[(&str, &str)]) {
    let options = Options {
        effort: 0.3,
        ..Options::default()
    };
    let verification = verified(overrides, &options);
    let mode = &verification.modes[0];
    assert!(verification.agrees && mode.resolved, "{verification}");
    let off = |rate: f64| (mode.measured_per_step / rate - 1.0).abs();
    assert!(off(mode.predicted_per_step) < 0.05, "{verification}");
    assert!(off(mode.cold_per_step.unwrap()) > 0.15, "{verification}");
}

#[test]
fn a_warm_plasma_grows_at_its_own_rate() {
    assert_tells_from_cold(&[("temperature", "0.01")]);
}

#[test]
fn a_magnetised_plasma_grows_at_its_own_rate() {
    assert_tells_from_cold(&[("gamma", "15"), ("sigma", "1"), ("angle", "0")]);
}

#[test]
fn the_cold_model_is_tested_on_a_cold_plasma() {
    let mut options = Options::default();
    (options.model.model, options.effort) = (Model::Cold, 0.1);
    let verification = verified(&[("temperature", "0.01")], &options);
    assert!(verification.agrees && verification.modes[0].cold_per_step.is_none());
}
