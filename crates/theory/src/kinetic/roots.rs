//! The roots of a determinant, with its parts refined until the roots no longer depend on them.

use super::contour::Zeros;
use super::determinant::{Buffers, Determinant, Doubt};
use super::frequency::wrapped;
use super::{Accuracy, Effort};
use crate::Root;
use num_complex::Complex64;

/// A part is refined if that could change a root's growth by this share, and by half of what can be resolved.
const DOUBT: f64 = 0.002;
/// A root that a refinement moves by less than this share of its growth has settled.
const SETTLED: f64 = 0.01;
/// One that moves by less than this is still the same root, and needs no new search.
const SAME_ROOT: f64 = 0.3;
/// One that loses more than this share of its growth in the last refinement is the quadrature's own.
const FADING: f64 = 0.3;

/// Growth per step at which no pole's round-off is felt.
const CLEAR_OF_POLES: f64 = 1e-3;

/// The growing roots at one wavenumber.
#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// Fastest first.
    pub roots: Vec<Root>,
    /// Roughly the share of the fastest one's growth that may be wrong.
    pub uncertainty: f64,
    /// A root may have been missed.
    pub is_unresolved: bool,
}

/// Which roots are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Fastest,
    All,
}

struct Finder<'a> {
    determinant: Determinant<'a>,
    buffers: Buffers,
    floor: f64,
    wanted: Wanted,
    is_unresolved: bool,
}

pub fn solve(determinant: Determinant, floor: f64, wanted: Wanted, effort: Effort) -> Solution {
    let mut finder = Finder {
        determinant,
        buffers: Buffers::default(),
        floor,
        wanted,
        is_unresolved: false,
    };
    let mut roots = finder.search();
    let uncertainty = if effort == Effort::Survey {
        0.0
    } else {
        finder.settle(&mut roots)
    };
    let root = |omega: &Complex64| Root {
        growth_per_step: omega.im,
        frequency_per_step: wrapped(omega.re),
    };
    Solution {
        roots: roots.iter().map(root).collect(),
        uncertainty,
        is_unresolved: finder.is_unresolved,
    }
}

fn distance(a: Complex64, b: Complex64) -> f64 {
    wrapped(a.re - b.re).hypot(a.im - b.im)
}

impl Finder<'_> {
    /// Fastest first.
    fn search(&mut self) -> Vec<Complex64> {
        let features = self.determinant.features();
        let is_sharp = self.determinant.has_band_under(self.floor);
        let clear = if is_sharp { CLEAR_OF_POLES } else { 0.0 };
        let mut function = |omega| self.determinant.value(omega, &mut self.buffers);
        let mut zeros = Zeros::new(&mut function, &features);
        // Round-off near a cold beam's pole can pass for a root, and hide a fast one in the count.
        if self.floor < clear / 30.0 {
            zeros.search(clear, self.wanted == Wanted::All);
        }
        if zeros.found.is_empty() || self.wanted == Wanted::All {
            zeros.search(self.floor, self.wanted == Wanted::All);
        }
        self.is_unresolved = zeros.is_unresolved;
        let mut found = zeros.found;
        found.sort_by(|a, b| b.im.total_cmp(&a.im));
        if self.wanted == Wanted::Fastest {
            found.truncate(1);
        }
        found
    }

    /// The `roots` of the determinant as it was, in the determinant as it is. `None` if one is lost.
    fn follow(&mut self, roots: &[Complex64]) -> Option<Vec<Complex64>> {
        let mut function = |omega| self.determinant.value(omega, &mut self.buffers);
        let mut zeros = Zeros::new(&mut function, &[]);
        for &old in roots {
            let new = zeros.muller(old, self.floor)?;
            (new.im > self.floor && distance(new, old) < SAME_ROOT * old.im).then_some(())?;
            zeros.found.push(new);
        }
        zeros.found.sort_by(|a, b| b.im.total_cmp(&a.im));
        Some(zeros.found)
    }

    /// Returns the fastest root's uncertainty.
    fn settle(&mut self, roots: &mut Vec<Complex64>) -> f64 {
        // Each root's change in the last refinement, if that was of a quadrature that already had its shape.
        let mut changes: Option<Vec<f64>> = None;
        let mut old: Vec<Complex64> = Vec::new();
        loop {
            let doubts: Vec<Vec<Doubt>> = roots
                .iter()
                .map(|&root| self.determinant.doubts(root, &mut self.buffers))
                .collect();
            let has_settled = |index: usize| {
                changes
                    .as_ref()
                    .is_some_and(|changes| changes[index].abs() < SETTLED)
            };
            let mut parts = Vec::new();
            for (index, doubts) in doubts.iter().enumerate() {
                let is_open = |doubt: &&Doubt| {
                    let is_rough = doubt.accuracy == Accuracy::Sketch
                        || self.determinant.is_straightened(doubt.part);
                    doubt.curable > DOUBT.max(0.5 * self.determinant.resolution() / roots[index].im)
                        && doubt.accuracy < Accuracy::Finest
                        && (is_rough || !has_settled(index))
                };
                parts.extend(
                    doubts
                        .iter()
                        .filter(is_open)
                        .map(|doubt| (doubt.part, doubt.accuracy)),
                );
            }
            if parts.is_empty() {
                let change = |index: usize| changes.as_ref().map_or(0.0, |changes| changes[index]);
                let incurable = |index: usize| {
                    doubts[index]
                        .iter()
                        .map(|doubt| doubt.share - doubt.curable)
                        .sum::<f64>()
                };
                let kept: Vec<usize> = (0..roots.len())
                    .filter(|&index| change(index) > -FADING)
                    .collect();
                // Growth that came with the last refinement, and is all within its error, is not believed.
                let believed = |&index: &usize| {
                    let is_doubtful =
                        changes.is_none() && doubts[index].iter().any(|doubt| doubt.curable > 1.0);
                    old.get(index)
                        .copied()
                        .filter(|old| is_doubtful && old.im < roots[index].im)
                        .unwrap_or(roots[index])
                };
                *roots = kept.iter().map(believed).collect();
                return kept
                    .first()
                    .map_or(0.0, |&index| change(index).abs() + incurable(index));
            }
            // The roughest go first, since their change may settle the rest.
            let roughest = parts.iter().map(|part| part.1).min();
            let mut parts: Vec<usize> = parts
                .iter()
                .filter(|part| Some(part.1) == roughest)
                .map(|part| part.0)
                .collect();
            parts.sort_unstable();
            parts.dedup();
            let had_shape = roughest > Some(Accuracy::Sketch)
                && !parts
                    .iter()
                    .any(|&part| self.determinant.is_straightened(part));
            self.determinant.refine(&parts);
            old = std::mem::take(roots);
            *roots = self.follow(&old).unwrap_or_else(|| self.search());
            let change = |(rank, root): (usize, &Complex64)| {
                old.get(rank).map_or(-1.0, |old| root.im / old.im - 1.0)
            };
            changes = had_shape.then(|| roots.iter().enumerate().map(change).collect());
        }
    }
}
