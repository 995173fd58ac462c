//! The particles of one cell of a quiet start, spread evenly over position and momentum at once.
//!
//! They are the points j·z/N, modulo 1, of a rank-1 lattice rule. Its generator z is chosen one
//! component at a time, for the least worst-case error in a Korobov space (Sloan and Reztsov,
//! Math. Comp. 71, 263).

use super::momenta::Momenta;
use super::{Marker, mix};
use std::array::from_fn;
use std::f64::consts::PI;

/// The values that are tried for each component of the generator.
const CANDIDATES: u64 = 128;
/// Of each coordinate in the error. Under 1, it favours even spacing in a few coordinates at a time.
const WEIGHT: f64 = 0.3;

/// `count` particles in the first cell. Each `stream` shifts the rule in its own way.
pub fn pattern(momenta: &Momenta, count: usize, dims: usize, stream: u64) -> Vec<Marker> {
    // The coordinates that matter most come first.
    let (count, flip) = (count as u64, 3 + dims);
    let generator = generator(count, flip + 1);
    let marker = |index: u64| {
        let coordinate = |axis: usize| {
            let shift = mix(stream ^ axis as u64) % count;
            (((index * generator[axis] + shift) % count) as f64 + 0.5) / count as f64
        };
        Marker {
            x: from_fn(|a| if a < dims { coordinate(3 + a) } else { 0.0 }),
            du: momenta.at([0, 1, 2, flip].map(coordinate)),
        }
    };
    (0..count).map(marker).collect()
}

fn generator(count: u64, coordinates: usize) -> Vec<u64> {
    // 1 + 2π²·weight·B₂(x), with Bernoulli's polynomial.
    let factor = |step: u64| {
        let x = step as f64 / count as f64;
        1.0 + 2.0 * PI * PI * WEIGHT * (x * x - x + 1.0 / 6.0)
    };
    let factors: Vec<f64> = (0..count).map(factor).collect();
    let mut products = vec![1.0; factors.len()];
    let component = |axis: usize| {
        let times = |z: u64, products: &[f64]| -> Vec<f64> {
            let terms = (0..count).zip(products);
            terms
                .map(|(j, product)| product * factors[(j * z % count) as usize])
                .collect()
        };
        let tried = (0..CANDIDATES).map(|draw| mix(axis as u64 * CANDIDATES + draw) % count);
        let errors = (tried.chain([1]).filter(|&z| are_coprime(z, count)))
            .map(|z| (z, times(z, &products).iter().sum::<f64>()));
        let best = errors
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(1, |best| best.0);
        products = times(best, &products);
        best
    };
    (0..coordinates).map(component).collect()
}

fn are_coprime(a: u64, b: u64) -> bool {
    if b == 0 {
        a == 1
    } else {
        are_coprime(b, a % b)
    }
}
