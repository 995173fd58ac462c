//! Prints the least seconds that a 256 × 256 map of Table 1 takes, of as many calls as its argument
//! says. It is the Rust side of `benchmarks/python_overhead.py`.

use std::hint::black_box;
use std::time::Instant;

use ncikit::{Deck, map};

fn main() -> ncikit::Result<()> {
    let calls = std::env::args().find_map(|word| word.parse().ok());
    let (deck, mut options) = (Deck::table1(), map::Options::default());
    options.points = Some(256);
    let mut least = f64::INFINITY;
    for _ in 0..calls.unwrap_or(20_u32) {
        let start = Instant::now();
        black_box(map::map(&deck, &options, &|_, _| {})?);
        least = least.min(start.elapsed().as_secs_f64());
    }
    println!("{least}");
    Ok(())
}
