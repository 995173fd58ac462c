//! The full trials: `cargo bench -p ncikit-reference --bench trials -- roots 10000`, or
//! `-- peaks 2000`, `-- kinetic-roots 1000` or `-- kinetic-peaks 200`. A third argument is the first seed.

use ncikit_reference::kinetic::peaks::KineticPeakTrial;
use ncikit_reference::kinetic::trial::KineticTrial;
use ncikit_reference::trials::{PeakTrial, RootTrial};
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

fn peaks(seeds: std::ops::Range<u64>) -> usize {
    let run = |seed| {
        let trial = PeakTrial::run(seed);
        if !trial.agrees() {
            println!(
                "seed {seed}: {:e} against {:?}",
                trial.searched, trial.brute_force
            );
        }
        trial
    };
    let trials: Vec<_> = seeds.into_par_iter().map(run).collect();
    let growing = || trials.iter().filter(|trial| trial.grows());
    let lowest = growing()
        .map(|trial| trial.searched / trial.brute_force.1)
        .fold(f64::INFINITY, f64::min);
    let failed = trials.iter().filter(|trial| !trial.agrees()).count();
    println!(
        "{} set-ups, of which {} grow",
        trials.len(),
        growing().count()
    );
    println!("the search's lowest share of brute force is {lowest:.4}; {failed} fall short");
    failed
}

fn kinetic_roots(seeds: std::ops::Range<u64>) -> usize {
    let run = |seed| {
        let trial = KineticTrial::run(seed);
        if !trial.agrees() {
            println!(
                "seed {seed}: {:.5?}, and the reference has {} above {:.4}; unresolved: {}",
                trial.roots, trial.count, trial.floor, trial.unresolved
            );
        }
        trial
    };
    let trials: Vec<_> = seeds.into_par_iter().map(run).collect();
    let count = |holds: fn(&KineticTrial) -> bool| trials.iter().filter(|one| holds(one)).count();
    let mut differences: Vec<f64> = (trials.iter().filter(|trial| !trial.roots.is_empty()))
        .map(KineticTrial::difference)
        .collect();
    differences.sort_by(f64::total_cmp);
    println!(
        "{} cases, of which {} grow, with {} roots",
        trials.len(),
        count(|trial| trial.count > 0),
        trials.iter().map(|trial| trial.count).sum::<i64>()
    );
    println!(
        "the median difference is {:.1e}, and the largest {:.1e}",
        differences.get(differences.len() / 2).unwrap_or(&0.0),
        differences.last().unwrap_or(&0.0)
    );
    println!(
        "{} miss a root, and {} disagree in all",
        count(|trial| trial.count > trial.roots.len() as i64),
        count(|trial| !trial.agrees())
    );
    count(|trial| !trial.agrees())
}

fn kinetic_peaks(seeds: std::ops::Range<u64>) -> usize {
    let run = |seed| {
        let trial = KineticPeakTrial::run(seed);
        if !trial.agrees() {
            println!(
                "seed {seed}: {:e} against {:?}",
                trial.searched, trial.sampled
            );
        }
        trial
    };
    let trials: Vec<_> = seeds.into_par_iter().map(run).collect();
    let growing = trials.iter().filter(|trial| trial.grows()).count();
    let failed = trials.iter().filter(|trial| !trial.agrees()).count();
    println!(
        "{} set-ups, of which {growing} grow; {failed} fall short",
        trials.len()
    );
    failed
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
    let failed = match arguments.first().map(String::as_str) {
        Some("peaks") => peaks(first..first + number(1, 2000)),
        Some("kinetic-roots") => kinetic_roots(first..first + number(1, 1000)),
        Some("kinetic-peaks") => kinetic_peaks(first..first + number(1, 200)),
        _ => roots(first..first + number(1, 10_000)),
    };
    ExitCode::from(u8::from(failed > 0))
}
