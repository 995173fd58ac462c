//! The engine's speed and memory, as ratios to WarpX and to itself in the same run.
//!
//! `WARPX_BIN=folder cargo bench -p ncikit-pic --bench speed -- WORDS`. The words choose sections
//! (see [`SECTIONS`]), `2d` or `3d`, and `linear` or `cubic`. With none of a kind, all of it runs.

mod case;
mod limits;
mod warpx;

use case::{Case, Runner, median, relative_rates};
use ncikit_pic::{Options, Precision, SimdLevel, memory_needed, particle_count};
use ncikit_setup::{Deposit, Distribution, Gather, Psatd, Setup, Solver};
use std::num::NonZeroUsize;
use std::process::{Command, ExitCode};

type Outcome = Result<(), Box<dyn std::error::Error>>;
type Section = fn(Case) -> Outcome;

const PRECISIONS: [Precision; 2] = [Precision::F64, Precision::F32];
const SECTIONS: [(&str, Section); 8] = [
    ("peer", peer),
    ("threads", threads),
    ("scaling", scaling),
    ("hot", hot),
    ("schemes", schemes),
    ("villasenor", villasenor),
    ("limits", limits::report),
    ("memory", memory),
];

fn main() -> ExitCode {
    let words: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    match run(&words) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(words: &[String]) -> Outcome {
    let kinds = [
        &SECTIONS.map(|section| section.0)[..],
        &["2d", "3d"],
        &["linear", "cubic"],
        &[PEAK_F64, PEAK_F32],
    ];
    let given = |name: &str| words.iter().any(|word| word == name);
    if let Some(word) = words
        .iter()
        .find(|word| !kinds.concat().contains(&word.as_str()))
    {
        return Err(format!("{word} is none of {:?}", kinds[..3].concat()).into());
    }
    let wanted =
        |kind: usize, name: &str| given(name) || !kinds[kind].iter().any(|name| given(name));
    let cases = Case::ALL
        .into_iter()
        .filter(|case| wanted(1, case.names()[0]) && wanted(2, case.names()[1]));
    if given(PEAK_F64) || given(PEAK_F32) {
        let precision = PRECISIONS[usize::from(given(PEAK_F32))];
        return cases
            .into_iter()
            .try_for_each(|case| peak_memory(case, precision));
    }
    for (name, section) in SECTIONS.into_iter().filter(|section| wanted(0, section.0)) {
        println!("== {name}");
        cases.clone().try_for_each(section)?;
    }
    Ok(())
}

/// One core against WarpX. The two take turns, since a machine's speed drifts.
fn peer(case: Case) -> Outcome {
    let rounds: NonZeroUsize = std::env::var("ROUNDS").as_deref().unwrap_or("5").parse()?;
    let setup = case.setup();
    let mut runners = Vec::new();
    for simd in SimdLevel::available().into_iter().rev().take(2) {
        for precision in PRECISIONS {
            let options = Options {
                precision,
                simd: Some(simd),
                ..Options::default()
            };
            runners.push((
                format!("{simd} {precision:?}"),
                Runner::new(&setup, options, 1)?,
                Vec::new(),
            ));
        }
    }
    let mut theirs = Vec::new();
    for _ in 0..rounds.get() {
        theirs.push(warpx::seconds_per_step(&setup)? / particle_count(&setup) as f64);
        let mut steps = vec![Vec::new(); runners.len()];
        for _ in 0..5 {
            for ((_, runner, _), steps) in runners.iter_mut().zip(&mut steps) {
                steps.push(runner.seconds_per_particle());
            }
        }
        for ((.., times), steps) in runners.iter_mut().zip(steps) {
            times.push(median(steps));
        }
    }
    println!(
        "{case}: WarpX {:.1} ns per particle-step",
        1e9 * median(theirs.iter().copied())
    );
    for (name, _, times) in runners {
        let ratios: Vec<f64> = theirs
            .iter()
            .zip(&times)
            .map(|(theirs, ours)| theirs / ours)
            .collect();
        let (ratio, nanoseconds) = (median(ratios.iter().copied()), 1e9 * median(times));
        println!(
            "  {name:12} {nanoseconds:6.1} ns  {ratio:5.1} times WarpX  (rounds: {ratios:.1?})"
        );
    }
    Ok(())
}

fn with_precision(precision: Precision) -> Options {
    Options {
        precision,
        ..Options::default()
    }
}

/// Two threads on one run and, as the most that the machine allows, two runs side by side.
fn threads(case: Case) -> Outcome {
    for precision in PRECISIONS {
        let runner = |threads| Runner::new(&case.setup(), with_precision(precision), threads);
        let (mut one, mut other, mut shared) = (runner(1)?, runner(1)?, runner(2)?);
        let round = |_| {
            let (alone, together) = (one.seconds_per_particle(), shared.seconds_per_particle());
            let (left, right) = std::thread::scope(|scope| {
                let right = scope.spawn(|| other.seconds_per_particle());
                (
                    one.seconds_per_particle(),
                    right.join().expect("a step does not panic"),
                )
            });
            [alone / together, alone / left + alone / right]
        };
        let rounds: Vec<[f64; 2]> = (0..15).map(round).collect();
        let [shared, apart] = [0, 1].map(|i| median(rounds.iter().map(|round| round[i])));
        println!(
            "{case} {precision:?}: two threads give {shared:.2} times one, two runs {apart:.2}"
        );
    }
    Ok(())
}

/// Ten times the particles, in a larger box and in each cell.
fn scaling(case: Case) -> Outcome {
    let setup = case.setup();
    let (mut larger, mut denser) = (setup.clone(), setup.clone());
    larger.grid.cells[0] *= 10;
    for species in &mut denser.species {
        species.per_cell[0] *= 5;
        species.per_cell[1] *= 2;
    }
    for precision in PRECISIONS {
        let runner = |setup: &Setup| Runner::new(setup, with_precision(precision), 1);
        let mut base = runner(&setup)?;

        let [cells] = relative_rates(&mut base, [runner(&larger)?], 3);
        let [per_cell] = relative_rates(&mut base, [runner(&denser)?], 3);
        println!(
            "{case} {precision:?}: rate with ten times the cells {cells:.2}, \
             ten times the particles per cell {per_cell:.2}"
        );
    }
    Ok(())
}

/// The drifting plasma once the instability has saturated, and a plasma at rest with a spread of
/// γv of 1. The box is smaller, to get there sooner.
fn hot(case: Case) -> Outcome {
    let cold = case.small_setup();
    let (mut seeded, mut thermal) = (cold.clone(), cold.clone());
    for (seeded, thermal) in seeded.species.iter_mut().zip(&mut thermal.species) {
        seeded.distribution = Distribution::isotropic(0.1);
        (thermal.u, thermal.distribution) = ([0.0; 3], Distribution::isotropic(1.0));
    }
    for precision in PRECISIONS {
        let runner = |setup: &Setup| Runner::new(setup, with_precision(precision), 1);
        let (mut saturated, mut mixed) = (runner(&seeded)?, runner(&thermal)?);
        saturated.run_until(120.0)?;
        mixed.run_until(10.0)?;
        let spread = saturated.simulation.moments(0).spread[1];
        let [saturated, mixed] = relative_rates(&mut runner(&cold)?, [saturated, mixed], 41);
        println!(
            "{case} {precision:?}: rate over the cold plasma's: saturated {saturated:.2} \
             (transverse spread {spread:.1}), thermal {mixed:.2}"
        );
    }
    Ok(())
}

/// What other schemes cost, in `f64`.
fn schemes(case: Case) -> Outcome {
    let base = case.small_setup();
    let changed = |change: &dyn Fn(&mut Setup)| {
        let mut setup = base.clone();
        change(&mut setup);
        Runner::new(&setup, Options::default(), 1)
    };
    let spectral = |setup: &mut Setup, solver| {
        (setup.solver, setup.deposit, setup.grid.staggered) = (solver, Deposit::Direct, false);
        setup.dt /= 2.0;
    };
    let corrected = Psatd {
        current_correction: true,
        ..Psatd::default()
    };
    let names = [
        "galerkin",
        "centered",
        "direct",
        "ckc",
        "pstd",
        "corrected psatd",
    ];
    let others = [
        changed(&|setup| setup.gather = Gather::Galerkin)?,
        changed(&|setup| setup.gather = Gather::CENTERED)?,
        changed(&|setup| setup.deposit = Deposit::Direct)?,
        changed(&|setup| setup.solver = Solver::Ckc { theta: None })?,
        changed(&|setup| spectral(setup, Solver::Pstd))?,
        changed(&|setup| spectral(setup, Solver::Psatd(corrected.clone())))?,
    ];
    let rates = relative_rates(&mut changed(&|_| ())?, others, 15);
    let costs = names
        .iter()
        .zip(rates)
        .map(|(name, rate)| format!("{name} {:.2}", 1.0 / rate));
    println!(
        "{case}: cost of a step: {}",
        costs.collect::<Vec<_>>().join(", ")
    );
    Ok(())
}

/// What Villasenor and Buneman's deposit costs. Its series is short in the cold drift, and whole in
/// a plasma at rest with a spread of γv of 0.1.
fn villasenor(case: Case) -> Outcome {
    let (cold, mut warm) = (case.small_setup(), case.small_setup());
    for species in &mut warm.species {
        (species.u, species.distribution) = ([0.0; 3], Distribution::isotropic(0.1));
    }
    for precision in PRECISIONS {
        let cost = |setup: &Setup| -> Result<f64, Box<dyn std::error::Error>> {
            let runner = |deposit| {
                let setup = Setup {
                    deposit,
                    ..setup.clone()
                };
                let mut runner = Runner::new(&setup, with_precision(precision), 1)?;
                runner.run_until(10.0 * setup.dt)?;
                Ok::<_, Box<dyn std::error::Error>>(runner)
            };
            let mut base = runner(Deposit::Esirkepov)?;
            Ok(1.0 / relative_rates(&mut base, [runner(Deposit::Villasenor)?], 15)[0])
        };
        let (cold, warm) = (cost(&cold)?, cost(&warm)?);
        println!("{case} {precision:?}: a step over Esirkepov's: cold {cold:.2}, warm {warm:.2}");
    }
    Ok(())
}

/// The words with which the benchmark calls itself, to measure one run's memory alone.
const PEAK_F64: &str = "peak-f64";
const PEAK_F32: &str = "peak-f32";

fn memory(case: Case) -> Outcome {
    for word in [PEAK_F64, PEAK_F32] {
        let mut child = Command::new(std::env::current_exe()?);
        if !child.args(case.names()).arg(word).status()?.success() {
            return Err("the measurement of memory failed".into());
        }
    }
    Ok(())
}

/// The whole process's peak resident memory, which Linux reports, with a hot drifting plasma.
fn peak_memory(case: Case, precision: Precision) -> Outcome {
    let (mut setup, options) = (case.setup(), with_precision(precision));
    for species in &mut setup.species {
        species.distribution = Distribution::isotropic(20.0);
    }
    Runner::new(&setup, options, 1)?.run_until(40.0 * setup.dt)?;
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kilobytes: f64 = line
        .ok_or("no VmHWM")?
        .trim_end_matches("kB")
        .trim()
        .parse()?;
    let particles = particle_count(&setup) as f64;
    println!(
        "{case} {precision:?}: {:.1} bytes per particle at the peak, {:.1} foreseen",
        1024.0 * kilobytes / particles,
        memory_needed(&setup, &options) as f64 / particles
    );
    Ok(())
}
