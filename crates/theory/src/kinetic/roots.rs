//! The roots of a determinant, with its parts refined until the roots no longer depend on them.

use super::blur::Blur;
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
    /// As [`Blur::straight`].
    straight: &'a [Complex64],
    buffers: Buffers,
    floor: f64,
    effort: Effort,
    wanted: Wanted,
    is_unresolved: bool,
}

pub fn solve(
    determinant: Determinant,
    straight: &[Complex64],
    floor: f64,
    wanted: Wanted,
    effort: Effort,
) -> Solution {
    let mut finder = Finder {
        effort,
        determinant,
        straight,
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
        let blur = Blur {
            straight: self.straight.to_vec(),
            ..self.determinant.blur()
        };
        let mut function = |omega| self.determinant.value(omega, &mut self.buffers);
        let mut zeros = Zeros::new(&mut function, &features);
        let wants_all = self.wanted == Wanted::All;
        // Round-off near a cold beam's pole can pass for a root, and hide a fast one in the count.
        if self.floor < clear / 30.0 {
            zeros.search(clear, wants_all);
        }
        if zeros.found.is_empty() || wants_all {
            zeros.search(self.floor, wants_all);
        }
        // If it spoils the count itself, a higher line may still be clear of it.
        let mut height = self.floor;
        while zeros.is_unresolved && zeros.found.is_empty() && height < clear {
            height *= 4.0;
            zeros.is_unresolved = false;
            zeros.search(height, wants_all);
            zeros.is_unresolved |= zeros.found.is_empty();
        }
        if !wants_all && zeros.found.iter().any(|&root| blur.hides(root)) {
            zeros.search(self.floor, true);
        }
        self.is_unresolved = zeros.is_unresolved;
        let mut found = zeros.found;
        found.retain(|&root| !blur.hides(root));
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

    /// The share of a root's growth that is worth no refinement. A sketch's slow roots can be wholly
    /// false, whatever its own estimate says.
    fn excused(&self, root: Complex64, accuracy: Accuracy) -> f64 {
        let tolerance = match self.effort {
            Effort::Mapped => self.floor,
            _ if accuracy == Accuracy::Sketch => 0.02 * self.determinant.resolution(),
            _ => 0.5 * self.determinant.resolution(),
        };
        tolerance / root.im
    }

    /// Returns the fastest root's uncertainty.
    fn settle(&mut self, roots: &mut Vec<Complex64>) -> f64 {
        let mut last = Refinement::default();
        loop {
            let doubts: Vec<Vec<Doubt>> = roots
                .iter()
                .map(|&root| self.determinant.doubts(root, &mut self.buffers))
                .collect();
            let mut parts = Vec::new();
            for (&root, doubts) in roots.iter().zip(&doubts) {
                let has_settled = last
                    .change(root)
                    .is_some_and(|change| change.abs() < SETTLED);
                let is_open = |doubt: &&Doubt| {
                    let is_rough = doubt.accuracy == Accuracy::Sketch
                        || self.determinant.is_straightened(doubt.part);
                    doubt.curable > DOUBT.max(self.excused(root, doubt.accuracy))
                        && doubt.accuracy < Accuracy::Finest
                        && (is_rough || !has_settled)
                };
                let open = doubts.iter().filter(is_open);
                parts.extend(open.map(|doubt| (doubt.part, doubt.accuracy)));
            }
            // The roughest go first, since their change may settle the rest.
            let Some(roughest) = parts.iter().map(|part| part.1).min() else {
                let judged = roots.iter().zip(&doubts);
                let kept: Vec<_> = judged
                    .filter_map(|(&root, doubts)| last.believed(root, doubts))
                    .collect();
                *roots = kept.iter().map(|kept| kept.0).collect();
                return kept.first().map_or(0.0, |kept| kept.1);
            };
            let roughest_parts = parts.iter().filter(|part| part.1 == roughest);
            let mut parts: Vec<usize> = roughest_parts.map(|part| part.0).collect();
            parts.sort_unstable();
            parts.dedup();
            let is_straightened = |&part: &usize| self.determinant.is_straightened(part);
            last = Refinement {
                had_shape: roughest > Accuracy::Sketch && !parts.iter().any(is_straightened),
                before: std::mem::take(roots),
            };
            self.determinant.refine(&parts);
            *roots = self.follow(&last.before).unwrap_or_else(|| self.search());
        }
    }
}

/// The last time that some parts were made more accurate.
#[derive(Default)]
struct Refinement {
    /// The roots before it.
    before: Vec<Complex64>,
    /// The parts had their true shapes already, and only got more nodes.
    had_shape: bool,
}

impl Refinement {
    /// What `root` was before, if it was there.
    fn earlier(&self, root: Complex64) -> Option<Complex64> {
        let near = |old: &Complex64| distance(*old, root) < 3.0 * old.im.max(root.im);
        let near = self.before.iter().copied().filter(near);
        near.min_by(|a, b| distance(*a, root).total_cmp(&distance(*b, root)))
    }

    /// The share by which more nodes changed its growth.
    fn change(&self, root: Complex64) -> Option<f64> {
        let old = self.earlier(root).filter(|_| self.had_shape)?;
        Some(root.im / old.im - 1.0)
    }

    /// As much of a root as is no error of the quadrature, with its uncertainty. Growth that came with
    /// this refinement, and is all within its error, is not believed.
    fn believed(&self, root: Complex64, doubts: &[Doubt]) -> Option<(Complex64, f64)> {
        let change = self.change(root).unwrap_or(0.0);
        let is_doubtful = doubts.iter().any(|doubt| doubt.curable > 1.0);
        let believed = match self.earlier(root) {
            _ if change < -FADING => return None,
            None if is_doubtful && self.had_shape => return None,
            Some(old) if is_doubtful && old.im < (1.0 - FADING) * root.im => old,
            _ => root,
        };
        let incurable = doubts
            .iter()
            .map(|doubt| (doubt.share - doubt.curable).max(0.0));
        Some((believed, change.abs() + incurable.sum::<f64>()))
    }
}
