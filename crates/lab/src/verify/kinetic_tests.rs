//! Warm and magnetised plasmas, each with its cold rate as the control.

use super::*;

const PAIRS: &str = "[grid]\ncell = [0.4, 0.4]\ncells = [512, 512]
[time]\ndt_over_dx = 0.45\nsteps = 2000
[scheme]\ngather = 'uniform'\npusher = 'vay'
[[species]]\ngamma = 3.0\ndensity = 0.5
[[species]]\ngamma = 3.0\ndensity = 0.5\ncharge = 1\n";

fn verified(overrides: &[(&str, &str)], options: &Options) -> Verification {
    let deck = Deck::parse("pairs", PAIRS).unwrap();
    let deck = overrides.iter().fold(deck, |deck, (key, value)| deck.with(key, value));
    verify(&deck, options, &|_, _| {}).unwrap()
}
