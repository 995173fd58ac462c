//! Finds a small periodic box that has a mode on a given band of growth.
//!
//! A box of N cells has the modes k = m/N only, and a band may be far thinner than 1/N. So the
//! search goes through the fractions near the band's peak, smallest boxes first.

use std::ops::RangeInclusive;

use ncikit_setup::Wavenumber;

use super::spectrum::BoxModes;

/// The predicted growth per step at each k.
pub type Prediction<'a> = dyn Fn(&[Wavenumber]) -> Vec<f64> + 'a;

/// The fewest cells on an axis.
const NARROWEST: usize = 4;
/// How far from the peak to look, on each axis.
const REACH: f64 = 0.07;
/// A mode with this share of the peak's growth ends the search.
const GOOD_ENOUGH: f64 = 0.93;
const MOST_CANDIDATES: usize = 60_000;
const MOST_CELLS: usize = 1 << 14;

/// A mode, and the smallest box that has it.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    pub modes: BoxModes,
    pub k: Wavenumber,
    pub growth: f64,
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The numbers of waves near `k` for which `cells` is the smallest box.
fn new_waves(cells: usize, k: f64) -> Vec<usize> {
    let first = ((k - REACH) * cells as f64).ceil() as usize;
    let last = (((k + REACH) * cells as f64) as usize).min(cells / 2);
    let is_new = |&waves: &usize| NARROWEST.next_multiple_of(cells / gcd(cells, waves)) == cells;
    (first..=last).filter(is_new).collect()
}

/// The modes near `peak` whose smallest box has more than half of `most` cells, and no more than that.
fn candidates(
    dims: usize,
    is_even: [bool; 3],
    peak: Wavenumber,
    most: usize,
) -> Vec<(BoxModes, Wavenumber)> {
    let mut boxes = vec![(BoxModes::new(&[]).even_on(is_even), [0.0; 3])];
    for axis in 0..dims {
        let room = most / NARROWEST.pow((dims - 1 - axis) as u32);
        let mut longer = Vec::new();
        for (mut modes, mut k) in boxes {
            let so_far: usize = modes.cells.iter().product();
            let fewest = if axis + 1 == dims {
                most / 2 / so_far + 1
            } else {
                0
            };
            for cells in fewest.max(NARROWEST)..=room / so_far {
                for waves in new_waves(cells, peak[axis].abs()) {
                    let own = (waves as f64 / cells as f64).copysign(peak[axis]);
                    (modes.cells[axis], k[axis]) = (cells, own);
                    longer.push((modes, k));
                }
            }
            if longer.len() > MOST_CANDIDATES {
                break;
            }
        }
        boxes = longer;
    }
    boxes.truncate(MOST_CANDIDATES);
    boxes
}

/// The mode near `peak` that comes closest to its `growth` per step, in the smallest box that will do.
///
/// It stops at boxes that are not `affordable`, and avoids those in which something else would
/// saturate first.
pub fn on_band(
    dims: usize,
    is_even: [bool; 3],
    peak: Wavenumber,
    growth: f64,
    predict: &Prediction,
    affordable: &dyn Fn(BoxModes) -> bool,
) -> Found {
    let fallback = BoxModes::new(&[NARROWEST; 3][..dims]).even_on(is_even);
    let k = fallback.wavenumber(fallback.nearest(peak));
    let mut best = (
        0.0,
        Found {
            modes: fallback,
            k,
            growth: predict(&[k])[0],
        },
    );
    let (mut most, mut tried) = (NARROWEST.pow(dims as u32), 0);
    while best.0 < GOOD_ENOUGH * growth && most <= MOST_CELLS && tried < MOST_CANDIDATES {
        let mut candidates = candidates(dims, is_even, peak, most);
        candidates.retain(|&(modes, _)| modes == fallback || affordable(modes));
        let rates = predict(
            &candidates
                .iter()
                .map(|candidate| candidate.1)
                .collect::<Vec<_>>(),
        );
        let mut found: Vec<Found> = (candidates.iter().zip(rates))
            .map(|(&(modes, k), growth)| Found { modes, k, growth })
            // What grows faster than the peak is not on its band.
            .filter(|found| found.growth < 1.1 * growth)
            .collect();
        found.sort_by(|a, b| b.growth.total_cmp(&a.growth));
        for found in found.into_iter().take(8) {
            if found.growth > best.0 {
                let fastest = predict(&found.modes.wavenumbers())
                    .into_iter()
                    .fold(0.0, f64::max);
                let merit = found.growth * (1.3 * found.growth / fastest).min(1.0).powi(2);
                if merit > best.0 {
                    best = (merit, found);
                }
            }
        }
        (most, tried) = (2 * most, tried + candidates.len());
    }
    best.1
}

/// The first of `choices` of a number of cells on which all of `wavenumbers` are modes.
pub fn cells_holding(wavenumbers: &[f64], mut choices: RangeInclusive<usize>) -> Option<usize> {
    let holds = |cells: &usize| {
        let is_whole = |waves: f64| (waves - waves.round()).abs() < 1e-6;
        wavenumbers.iter().all(|k| is_whole(k * *cells as f64))
    };
    choices.find(holds)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A curved band of the given half-width, with its peak of 1 at k₁ = 0.3713, k₂ = 0.2291.
    fn band(k: &Wavenumber, width: f64) -> f64 {
        let off = k[1] - 0.2291 - 1.3 * (k[0] - 0.3713) - 2.0 * (k[0] - 0.3713).powi(2);
        (1.0 - (off / width).powi(2)).max(0.0) * (1.0 - 10.0 * (k[0] - 0.3713).powi(2))
    }

    #[test]
    fn a_band_far_thinner_than_the_spacing_of_the_modes_is_hit() {
        for (dims, most_cells) in [(2, 1024), (3, 4096)] {
            let predict = |k: &[Wavenumber]| k.iter().map(|k| band(k, 1e-4)).collect();
            let found = on_band(
                dims,
                [true; 3],
                [0.3713, 0.2291, 0.0],
                1.0,
                &predict,
                &|_| true,
            );
            assert!(
                found.growth > 0.9 && found.modes.cells.iter().product::<usize>() <= most_cells,
                "{found:?}"
            );
            assert_eq!(
                found.modes.wavenumber(found.modes.nearest(found.k)),
                found.k
            );
        }
    }

    #[test]
    fn a_box_in_which_something_else_saturates_first_is_avoided() {
        let corner = |k: &Wavenumber| if k[1] == 0.5 { 50.0 } else { 0.0 };
        let predict = |k: &[Wavenumber]| k.iter().map(|k| band(k, 0.05) + corner(k)).collect();
        let found = on_band(2, [true; 3], [0.3713, 0.2291, 0.0], 1.0, &predict, &|_| {
            true
        });
        assert!(
            found.growth > 0.9 && found.modes.cells[1] % 2 == 1,
            "{found:?}"
        );
    }

    #[test]
    fn given_modes_get_their_common_denominator() {
        assert_eq!(cells_holding(&[28.0 / 64.0, 1.0 / 3.0], 4..=1000), Some(48));
        assert_eq!(cells_holding(&[0.5], 4..=1000), Some(4));
        assert_eq!(cells_holding(&[0.123_456_7], 4..=1000), None);
    }
}
