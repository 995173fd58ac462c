//! The root finder's time per wavenumber, against the dense eigenvalues of the one-step map:
//! `cargo bench -p ncikit-reference --features faer --bench roots`.

use ncikit_reference::trials::ALIASES;
use ncikit_reference::{one_step_map, rounded};
use ncikit_setup::{Deposit, Gather, Grid, Order, Psatd, Setup, Solver, Wavenumber};
use ncikit_theory::{Dispersion, Exact, InstructionSet, Options, Relation, Root};
use std::hint::black_box;
use std::time::Instant;

/// The least of three runs, in microseconds per item.
fn microseconds(items: usize, mut work: impl FnMut()) -> f64 {
    let once = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64() * 1e6 / items as f64
    };
    (0..3).map(once).fold(f64::INFINITY, f64::min)
}

/// An even grid over 0 ≤ k ≤ ½, as `map` takes it.
fn map(dims: usize) -> Vec<Wavenumber> {
    let points: usize = if dims == 2 { 96 } else { 20 };
    let node = |index: usize, axis: usize| {
        (index / points.pow(axis as u32) % points) as f64 / (2 * points - 2) as f64
    };
    (0..points.pow(dims as u32))
        .map(|index| std::array::from_fn(|axis| node(index, axis)))
        .collect()
}

fn cases() -> Vec<(&'static str, Setup)> {
    let table1 = Setup::table1();
    let cubic = Setup {
        grid: Grid::new(&[0.1; 3], &[64; 3]),
        dt: 0.09 / 3.0_f64.sqrt(),
        ..table1.clone()
    };
    let mut ckc = Setup {
        solver: Solver::Ckc { theta: None },
        gather: Gather::Galerkin,
        shape: 3,
        dt: 0.0999,
        ..cubic.clone()
    };
    ckc.filter.passes = [1; 3];
    let psatd = Psatd {
        order: [Order::Finite(16); 3],
        current_correction: true,
        ..Psatd::default()
    };
    let psatd = Setup {
        solver: Solver::Psatd(psatd),
        deposit: Deposit::Direct,
        shape: 3,
        dt: 0.08,
        ..table1.clone()
    };
    let mut galilean = Setup {
        dt: 0.1,
        ..psatd.clone()
    };
    galilean.grid.staggered = false;
    galilean.grid.velocity = galilean.species[0].velocity();
    let magic = Setup {
        dt: 0.05,
        ..table1.clone()
    };
    vec![
        ("Table 1, 2D", table1),
        ("Table 1, 3D", cubic),
        ("Δt = Δx/2, 2D", magic),
        ("PSATD, 2D", psatd),
        ("Galilean, 2D", galilean),
        ("CKC, Δt ≈ Δx, 3D", ckc),
    ]
}

fn main() {
    faer::set_global_parallelism(faer::Par::Seq);
    for (name, setup) in cases() {
        let k = map(setup.dims());
        let mut out = vec![Root::STABLE; k.len()];
        let maps: Vec<_> = (1..=12)
            .map(|i| one_step_map(&setup, ALIASES, k[i * 743 % k.len()]))
            .collect();
        let maps: Vec<_> = maps
            .iter()
            .map(|rows| faer::Mat::from_fn(rows.len(), rows.len(), |i, j| rounded(rows[i][j])))
            .collect();
        let dense = microseconds(maps.len(), || {
            for map in &maps {
                black_box(map.eigenvalues().expect("the QR iteration converges"));
            }
        });
        println!("{name}: dense eigenvalues {dense:.0} µs per k");
        let mut scalar = None;
        for (set_name, instruction_set) in InstructionSet::available() {
            let exact = Exact::new(&setup, ALIASES, instruction_set);
            let time = microseconds(k.len(), || exact.fastest(&k, &mut out));
            let (over_dense, over_scalar) = (dense / time, *scalar.get_or_insert(time) / time);
            println!(
                "  {set_name:8} {time:6.2} µs, {over_dense:5.0} × dense, {over_scalar:.1} × scalar, {} fallbacks",
                exact.fallbacks() / 3
            );
        }
        let relation = Relation::new(
            &setup,
            Options {
                aliases: Some(ALIASES),
                ..Options::default()
            },
        )
        .expect("a modelled set-up");
        let [one, two] = [1, 2].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .expect("a thread pool");
            microseconds(k.len(), || {
                pool.install(|| relation.growth_many(&k, &mut out))
            })
        });
        println!("  two threads: {:.2} × one", one / two);
    }
}
