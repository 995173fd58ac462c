//! The search for the fastest mode, over the axes, the Bloch phases and the wavenumbers across.

use super::period::Bloch;
use super::step::Polarisation;
use super::{SeamMode, Seams, WIDEST};
use ncikit_setup::Wavenumber;
use rayon::prelude::*;
use std::borrow::Borrow;

/// The first look is at boxes no wider than this, in one, two and three dimensions. Narrow boxes have
/// the same seams, and more of them.
const SCOUTED: [usize; 3] = [32, 16, 12];
/// The wavenumbers across that it tries, in 2D and on each axis in 3D. Growth has its finest structure
/// where the derivatives vanish.
const ACROSS: [&[f64]; 2] = [
    &[
        0.0, 0.02, 0.05, 0.1, 0.16, 0.22, 0.28, 0.34, 0.41, 0.47, 0.5,
    ],
    &[0.0, 0.1, 0.3, 0.47],
];
/// In 2D, a periodic axis of up to so many cells has all its modes tried, since one may lie on a thin band.
const FEW_CELLS: usize = 48;
/// The Bloch phases of the first look. At 0 and ½ the harmonics may be the padded box's own waves, which
/// it does not change.
const SCOUTED_PHASES: [f64; 2] = [0.1, 0.4];
/// Those of the real boxes.
const PHASES: [f64; 5] = [0.0, 0.125, 0.25, 0.375, 0.5];
/// A mode under this share of the fastest is not followed up.
const RIVAL: f64 = 0.3;
/// So many are, if the fastest is a wave of the plasma.
const RESONANCES: usize = 6;
/// The steps across in which a mode is climbed.
const STRIDES: [f64; 2] = [1.0 / 32.0, 1.0 / 64.0];

fn growth(mode: &SeamMode) -> f64 {
    mode.root.growth_per_step
}

fn fastest(modes: impl IntoIterator<Item = SeamMode>) -> Option<SeamMode> {
    modes
        .into_iter()
        .reduce(|a, b| if growth(&b) > growth(&a) { b } else { a })
}

/// The growth that is worth seeking, beside the `best` mode so far.
fn beating(best: Option<SeamMode>, floor: f64) -> f64 {
    best.map_or(floor, |best| floor.max(1.02 * growth(&best)))
}

/// The multiple of 1/`count` from 0 to ½ that is nearest to |x|.
fn nearest(x: f64, count: usize) -> f64 {
    (x.abs() * count as f64).round().min((count / 2) as f64) / count as f64
}

impl Seams {
    /// The fastest mode that grows by more than `floor` per step, and faster than its harmonics do
    /// under a single transform.
    pub fn fastest(&self, floor: f64) -> Option<SeamMode> {
        let axes = self.axes();
        // The seams of several axes add up.
        let mut least = floor / axes.len() as f64;
        let mut scouted = Vec::new();
        for &axis in &axes {
            scouted.push(self.scout(axis, least));
            least =
                (scouted.iter().flatten()).fold(least, |least, one| least.max(RIVAL * growth(one)));
        }
        scouted.retain(|modes| !modes.is_empty());
        scouted.sort_by(|a, b| growth(&b[0]).total_cmp(&growth(&a[0])));
        let mut found: Option<SeamMode> = None;
        for modes in &scouted {
            // Light grows alike at many wavenumbers across.
            let is_other = |one: &&SeamMode| (growth(one) / growth(&modes[0]) - 1.0).abs() > 0.1;
            let rivals = modes.iter().take(1).chain(modes.iter().find(is_other));
            let lowest = found.map_or(floor / scouted.len() as f64, |found| growth(&found) / 2.0);
            let rivals = rivals.filter(|one| growth(one) >= least);
            let own = rivals.fold(None, |best, rival| {
                self.followed(rival, beating(best, lowest)).or(best)
            });
            found = fastest(found.into_iter().chain(own.map(|mode| self.climb(mode))));
        }
        let mut alone = self.classified(found?);
        // A wave of the plasma is a resonance, which other boxes have at other wavenumbers across.
        if alone.light.is_none() {
            let own = scouted
                .iter()
                .flatten()
                .filter(|one| one.axis == alone.axis);
            let better = own
                .take(RESONANCES)
                .fold(None, |best: Option<SeamMode>, one| {
                    let floor = beating(best.or(Some(alone)), 0.0);
                    (self.at_any_phase(one.axis, one.k, &self.polarisations[0], floor)).or(best)
                });
            alone = better.map_or(alone, |mode| self.classified(self.climb(mode)));
        }
        Some(self.crossed(alone, floor)).filter(|mode| growth(mode) > floor)
    }

    /// The fastest such mode that has k among its harmonics.
    pub fn at(&self, k: Wavenumber, floor: f64) -> Option<SeamMode> {
        let (k, axes) = (k.map(|k| k - k.round()), self.axes());
        let least = floor / axes.len() as f64;
        let own = |&axis: &usize| {
            let bloch = self.through(axis, k);
            (self.polarisations.iter()).fold(None, |best, polarisation| {
                (self.solve(&bloch, k, polarisation, beating(best, least))).or(best)
            })
        };
        let mut mode = self.classified(fastest(axes.iter().filter_map(own))?);
        if mode.light.is_some() {
            let others = axes.iter().filter(|&&axis| axis != mode.axis);
            let in_vacuum =
                |&axis: &usize| self.solve(&self.through(axis, k), k, &self.vacuum, least);
            let added: f64 = others
                .filter_map(in_vacuum)
                .map(|other| growth(&other))
                .sum();
            mode.root.growth_per_step += added;
        }
        Some(mode).filter(|mode| growth(mode) > floor)
    }

    /// The fastest mode of the real boxes, where narrow ones have a `scouted` one. A high floor is
    /// quick, so that is tried first. Growth falls as one over the boxes' width, if at all.
    fn followed(&self, scouted: &SeamMode, floor: f64) -> Option<SeamMode> {
        let (axis, dims) = (scouted.axis, self.setup.dims());
        let [narrow, wide] =
            [SCOUTED, WIDEST].map(|most| self.period(axis, most[dims - 1]).0.widths[0]);
        let likely = growth(scouted) * narrow as f64 / wide as f64 / 2.0;
        let search = |floor| self.at_any_phase(axis, scouted.k, &self.polarisations[0], floor);
        let quick = (likely > 2.0 * floor).then(|| search(likely));
        quick.flatten().or_else(|| search(floor))
    }

    /// The Bloch wave of an axis's real boxes that has k among its harmonics.
    fn through(&self, axis: usize, k: Wavenumber) -> Bloch {
        let period = self.period(axis, WIDEST[self.setup.dims() - 1]).0;
        period.bloch((k[axis] * period.cells() as f64).rem_euclid(1.0))
    }

    /// A mode is light if much of its growth is there without the plasma.
    fn classified(&self, mode: SeamMode) -> SeamMode {
        let bloch = self.through(mode.axis, mode.k);
        let in_vacuum = self.solve(&bloch, mode.k, &self.vacuum, growth(&mode) / 2.0);
        let light = in_vacuum.map(|_| self.group_velocity(mode.k, mode.root.frequency_per_step));
        SeamMode { light, ..mode }
    }

    /// The nearest to the `wanted` phases that a period has, if it `repeats` so many times.
    fn phases(repeats: Option<usize>, wanted: &[f64]) -> Vec<f64> {
        let own = |&phase: &f64| repeats.map_or(phase, |count| nearest(phase, count));
        let is_few = repeats.is_some_and(|count| count <= 5);
        let wanted = if is_few { &PHASES } else { wanted };
        let mut phases: Vec<f64> = wanted.iter().map(own).collect();
        phases.dedup();
        phases
    }

    /// The nearest wavenumber from 0 to ½ that the grid has, on the axes other than this.
    fn snapped(&self, axis: usize, k: Wavenumber) -> Wavenumber {
        std::array::from_fn(|other| match self.setup.grid.cells.get(other) {
            Some(&cells) if other != axis && self.domain.periodic[other] => {
                nearest(k[other], cells)
            }
            Some(_) if other != axis => k[other].abs().min(0.5),
            _ => 0.0,
        })
    }

    /// The fastest mode of narrow boxes at each of some wavenumbers across, the fastest first.
    fn scout(&self, axis: usize, floor: f64) -> Vec<SeamMode> {
        let dims = self.setup.dims();
        let mut points = vec![[0.0; 3]];
        for other in (0..dims).filter(|&other| other != axis) {
            let cells = self.setup.grid.cells[other];
            let mut across = ACROSS[dims - 2].to_vec();
            if dims == 2 && self.domain.periodic[other] && cells <= FEW_CELLS {
                across = (0..=cells / 2)
                    .map(|index| index as f64 / cells as f64)
                    .collect();
            }
            let across = &across;
            let with = |mut point: Wavenumber| {
                across.iter().map(move |&k| {
                    point[other] = k;
                    self.snapped(axis, point)
                })
            };
            points = points.into_iter().flat_map(with).collect();
        }
        points.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        points.dedup();
        let (period, repeats) = self.period(axis, SCOUTED[dims - 1]);
        let phases = Self::phases(repeats, &SCOUTED_PHASES);
        let blochs: Vec<_> = phases
            .into_iter()
            .map(|phase| period.bloch(phase))
            .collect();
        let at = |k: Wavenumber, floor: f64| {
            self.of_any(blochs.iter(), k, &self.polarisations[0], floor)
        };
        // The first point raises the floor for the others, which is where the time goes.
        let first = at(points[0], floor);
        let floor = first
            .as_ref()
            .map_or(floor, |first| floor.max(RIVAL * growth(first)));
        let others = points[1..].par_iter().filter_map(|&k| at(k, floor));
        let mut modes: Vec<_> = others.collect();
        modes.extend(first);
        modes.sort_by(|a, b| growth(b).total_cmp(&growth(a)));
        modes
    }

    /// The fastest mode of the real boxes of an axis, at one wavenumber across.
    fn at_any_phase(
        &self,
        axis: usize,
        k: Wavenumber,
        polarisation: &Polarisation,
        floor: f64,
    ) -> Option<SeamMode> {
        let (period, repeats) = self.period(axis, WIDEST[self.setup.dims() - 1]);
        let blochs = Self::phases(repeats, &PHASES)
            .into_iter()
            .map(|phase| period.bloch(phase));
        self.of_any(blochs, self.snapped(axis, k), polarisation, floor)
    }

    /// The fastest mode of some Bloch waves. Each raises the floor for the next.
    fn of_any(
        &self,
        blochs: impl Iterator<Item = impl Borrow<Bloch>>,
        across: Wavenumber,
        polarisation: &Polarisation,
        floor: f64,
    ) -> Option<SeamMode> {
        blochs.fold(None, |best, bloch| {
            (self.solve(bloch.borrow(), across, polarisation, beating(best, floor))).or(best)
        })
    }

    /// A mode at its best wavenumber across and in its best polarisation, at the same phase.
    fn climb(&self, mut best: SeamMode) -> SeamMode {
        let (axis, bloch) = (best.axis, self.through(best.axis, best.k));
        let better = |best: SeamMode, k, polarisation| {
            (self.solve(&bloch, k, polarisation, beating(Some(best), 0.0))).unwrap_or(best)
        };
        let mut tried = vec![self.snapped(axis, best.k)];
        for stride in STRIDES {
            for (other, sign) in
                (0..self.setup.dims()).flat_map(|other| [(other, 1.0), (other, -1.0)])
            {
                let mut k = best.k;
                k[other] += sign * stride;
                let k = self.snapped(axis, k);
                if !tried.contains(&k) {
                    tried.push(k);
                    best = better(best, k, &self.polarisations[0]);
                }
            }
        }
        (self.polarisations[1..].iter()).fold(best, |best, other| better(best, best.k, other))
    }

    /// Light crosses the seams of every axis, and gains at each. This follows a `mode` to the
    /// wavenumber at which the other axes give it most.
    fn crossed(&self, mode: SeamMode, floor: f64) -> SeamMode {
        const NOTABLE: f64 = 0.08;
        let (mut k, mut added) = (mode.k, 0.0);
        let least = (NOTABLE * growth(&mode)).max(floor / 4.0);
        let others = self.axes().into_iter().filter(|&axis| axis != mode.axis);
        for axis in others.filter(|_| mode.light.is_some()) {
            if let Some(other) = self.at_any_phase(axis, k, &self.vacuum, least) {
                (k[axis], added) = (other.k[axis], added + growth(&other));
            }
        }
        let bloch = self.through(mode.axis, k);
        let needed = (growth(&mode) - added).max(least);
        let there = (added > 0.0).then(|| self.solve(&bloch, k, &self.vacuum, needed));
        there.flatten().map_or(mode, |mut there| {
            there.root.growth_per_step += added;
            there
        })
    }
}
