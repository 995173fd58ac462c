//! The cost of the paper's models against the exact relation, on one core.
//!
//! `cargo bench -p ncikit-theory --bench models`

use ncikit_setup::{Grid, Setup, Wavenumber};
use ncikit_theory::{Model, Options, Relation, Root};
use std::array::from_fn;
use std::hint::black_box;
use std::time::Instant;

/// The least time of one run, in seconds, over a quarter of a second of runs.
fn seconds(mut work: impl FnMut()) -> f64 {
    let (start, mut least) = (Instant::now(), f64::INFINITY);
    while start.elapsed().as_secs_f64() < 0.25 {
        let run = Instant::now();
        work();
        least = least.min(run.elapsed().as_secs_f64());
    }
    least
}

fn main() {
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build_global()
        .unwrap();
    let cube = Setup {
        grid: Grid::new(&[0.1; 3], &[512, 256, 256]),
        dt: 0.09 / 3.0_f64.sqrt(),
        ..Setup::table1()
    };
    println!("dims  model   aliases  ns per k  exact over it  ms for both peaks  exact over it");
    for (setup, side) in [(Setup::table1(), 64_usize), (cube, 16)] {
        let node = |index: usize| {
            from_fn(|axis| 0.5 * (index / side.pow(axis as u32) % side) as f64 / (side - 1) as f64)
        };
        let k: Vec<Wavenumber> = (0..4096).map(node).collect();
        let mut roots = vec![Root::STABLE; k.len()];
        let mut exact = None;
        for (model, aliases) in [
            (Model::Exact, 4),
            (Model::Paper, 1),
            (Model::Cubic, 4),
            (Model::Closed, 4),
        ] {
            let options = Options {
                model,
                aliases: Some(aliases),
                ..Options::default()
            };
            let relation = || Relation::new(black_box(&setup), options).unwrap();
            let per_k =
                seconds(|| relation().growth_many(&k, black_box(&mut roots))) / k.len() as f64;
            let peaks = seconds(|| {
                let relation = relation();
                black_box((relation.peaks(), relation.box_peaks()));
            });
            let exact = *exact.get_or_insert((per_k, peaks));
            println!(
                "{}D    {:<7} {aliases:>7} {:>9.1} {:>14.2} {:>18.2} {:>14.2}",
                setup.dims(),
                format!("{model:?}"),
                per_k * 1e9,
                exact.0 / per_k,
                peaks * 1e3,
                exact.1 / peaks,
            );
        }
    }
}
