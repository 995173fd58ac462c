//! The full trials: `cargo bench -p ncikit-reference --bench trials -- roots 10000`.

use ncikit_reference::trials::RootTrial;
use rayon::prelude::*;
use std::process::ExitCode;

fn roots(seeds: std::ops::Range<u64>) -> usize {
    let trials: Vec<_> = seeds
        .into_par_iter()
        .map(|seed| (seed, RootTrial::run(seed)))
        .collect();
    let count =
        |holds: fn(&RootTrial) -> bool| trials.iter().filter(|(_, trial)| holds(trial)).count();
    for (seed, trial) in trials
        .iter()
        .filter(|(_, trial)| !trial.agrees() || trial.unresolved)
    {
        let RootTrial {
            setup,
            k,
            fast,
            reference,
            ..
        } = trial;
        println!(
            "seed {seed}: {fast:?} against {reference:e} at {k:?}, {:?}, unresolved: {}",
            setup.solver, trial.unresolved
        );
    }
    println!(
        "{} cases, of which {} grow",
        trials.len(),
        count(|trial| trial.reference > 1e-6)
    );
    println!(
        "{} settled in higher precision",
        count(|trial| trial.settled_precisely)
    );
    println!(
        "{} fell back, {} unresolved",
        count(|trial| trial.fell_back),
        count(|trial| trial.unresolved)
    );
    println!("{} disagree", count(|trial| !trial.agrees()));
    count(|trial| !trial.agrees())
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench")
        .collect();
    let number = |index: usize, default| {
        arguments
            .get(index)
            .map_or(default, |text| text.parse().expect("a whole number"))
    };
    let first = number(2, 0);
    let failed = roots(first..first + number(1, 10_000));
    ExitCode::from(u8::from(failed > 0))
}
