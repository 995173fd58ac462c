//! How far a step is from the core's peak arithmetic and from its memory bandwidth.

use crate::case::{Case, Runner, median};
use crate::{Outcome, PRECISIONS, with_precision};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use fearless_simd_macros::simd;
use ncikit_pic::Precision;
use std::hint::black_box;
use std::time::Instant;

/// Independent multiply-adds on the widest vectors, in `f64` operations per second.
#[simd]
fn peak_arithmetic<S: Simd>(simd: S) -> f64 {
    const CHAINS: usize = 12;
    const REPEATS: usize = 4_000_000;
    let factor = S::f64s::splat(simd, black_box(0.5));
    let mut chains = black_box([factor; CHAINS]);
    let start = Instant::now();
    for _ in 0..REPEATS {
        for chain in &mut chains {
            *chain = chain.mul_add(factor, factor);
        }
    }
    black_box(chains);
    (2 * S::f64s::LEN * CHAINS * REPEATS) as f64 / start.elapsed().as_secs_f64()
}

/// Bytes per second that are read, changed and written back, as the particles are.
#[simd]
fn bandwidth<S: Simd>(_: S, values: &mut [f64]) -> f64 {
    let start = Instant::now();
    for value in values.iter_mut() {
        *value += 1.0;
    }
    size_of_val(black_box(values)) as f64 / start.elapsed().as_secs_f64()
}

/// The arithmetic for one particle, a multiply-add counting as two. Idle lanes do not count.
fn operations(Case { dims, shape }: Case) -> f64 {
    const PUSH_AND_MOVE: usize = 80;
    let weights = dims * (3 * (1 + 7 * (shape - 1)) + 4 * (shape + 2));
    let gather = 6 * 2 * (1..=dims).map(|d| (shape + 1).pow(d as u32)).sum::<usize>();
    // No particle crosses a face across the drift.
    let (n, rows) = (shape + 1, (shape + 1).pow(dims as u32 - 1));
    let across = if dims == 3 {
        8 * shape * n
    } else {
        2 * shape + 4 * n
    };
    let deposit = 2 * n * rows + (n + 1) * across;
    (PUSH_AND_MOVE + weights + gather + deposit) as f64
}

pub fn report(case: Case) -> Outcome {
    let (level, mut values) = (Level::new(), vec![1.0; 32 << 20]);
    for precision in PRECISIONS {
        let size = if precision == Precision::F64 { 8 } else { 4 };
        let bytes = ((case.dims + 3) * size + case.dims) as f64;
        let mut runner = Runner::new(&case.setup(), with_precision(precision), 1)?;
        let round = |_| {
            let peak = dispatch!(level, simd => peak_arithmetic(simd)) * (8 / size) as f64;
            let stream = dispatch!(level, simd => bandwidth(simd, &mut values));
            let seconds = runner.seconds_per_particle();
            [
                peak,
                operations(case) / seconds / peak,
                stream,
                bytes / seconds / stream,
            ]
        };
        let rounds: Vec<[f64; 4]> = (0..7).map(round).collect();
        let [peak, arithmetic, stream, memory] =
            std::array::from_fn(|i| median(rounds.iter().map(|round| round[i])));
        println!(
            "{case} {precision:?}: {} operations at {:.0}% of {:.0} Gflop/s, {bytes} bytes at {:.0}% of {:.1} GB/s",
            operations(case),
            100.0 * arithmetic,
            peak / 1e9,
            100.0 * memory,
            stream / 1e9
        );
    }
    Ok(())
}
