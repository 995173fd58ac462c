//! Finds the strongest modes, although their bands are far thinner than any grid.
//!
//! A coarse lattice finds the broad growth. The thin bands lie where a beam mode meets a light
//! mode, so the growth is also sampled wherever such a curve crosses the lattice. Climbs from the
//! best samples of every family then reach the peaks.

mod box_modes;
mod cause;
mod climb;
mod glance;
mod resonance;

use crate::lattice::Lattice;
use crate::modes::BeamMode;
use crate::{Dispersion, Other, Peaks, Root};
use cause::Controls;
pub use glance::Glance;
use ncikit_setup::{Drift, Order, Setup, Solver, Wavenumber};
use rayon::prelude::*;
use resonance::Resonances;
use std::array::from_fn;

/// The lattice's even intervals over 0 ≤ k ≤ ½, and the ratio of its steps towards each end, in
/// 1D, 2D and 3D.
const LATTICE: [(usize, f64); 3] = [(1024, 1.3), (64, 1.6), (20, 2.5)];
/// The samples of each cause that get a short climb, and those of them that get the long ones.
const STARTS: usize = 24;
const FINALISTS: usize = 6;

/// The fastest root at one wavenumber.
#[derive(Clone, Copy, Debug)]
struct Sample {
    k: Wavenumber,
    root: Root,
    cause: Option<Other>,
}

impl Sample {
    fn growth(&self) -> f64 {
        self.root.growth_per_step
    }
}

fn sort_fastest_first(samples: &mut [Sample]) {
    samples.sort_by(|a, b| b.growth().total_cmp(&a.growth()));
}

pub struct Search<'a> {
    setup: &'a Setup,
    dispersion: &'a dyn Dispersion,
    resonances: Resonances<'a>,
    beams: Vec<BeamMode>,
    drifts: Vec<Drift>,
    /// Only where there are several drifts.
    controls: Option<Controls>,
    lattice: Lattice,
}

impl<'a> Search<'a> {
    pub fn new(setup: &'a Setup, aliases: usize, dispersion: &'a dyn Dispersion) -> Self {
        let resonances = Resonances::new(setup, aliases);
        let (intervals, ratio) = LATTICE[setup.dims() - 1];
        Self {
            setup,
            dispersion,
            beams: resonances.modes.beam_modes(),
            drifts: setup.drifts(),
            resonances,
            controls: (setup.drifts().len() > 1).then(|| Controls::new(setup)),
            lattice: Lattice(from_fn(|axis| {
                if axis < setup.dims() {
                    graded(intervals, ratio)
                } else {
                    vec![0.0]
                }
            })),
        }
    }

    /// The peaks over continuous k.
    pub fn peaks(&self) -> Peaks {
        let mut families = vec![self.lattice.nodes()];
        families.extend(self.resonances.crossings(&self.lattice, &self.beams, true));
        // Near a strong resonance the first-order shift can be worse than none.
        let strongest = &self.beams[..self.beams.len().min(3)];
        families.extend(self.resonances.crossings(&self.lattice, strongest, false));
        let mut starts: Vec<Sample> = families
            .iter()
            .flat_map(|family| self.distinct(self.sample(family), 8))
            .collect();
        starts = best_of_each_cause(starts, STARTS);

        // A band is about as wide in ωΔt as its growth per step.
        let band = |sample: &Sample| {
            self.lattice
                .spacing(sample.k)
                .map(|cell| (cell / 2.0).min(sample.growth() / 4.0))
        };
        let cell = |sample: &Sample| self.lattice.spacing(sample.k).map(|cell| cell / 2.0);
        let steps = 20 * self.setup.dims();
        let climbed: Vec<Sample> = starts
            .par_iter()
            .map(|start| self.climb(*start, band(start), steps))
            .collect();
        let mut summits = self.distinct(climbed, STARTS);
        let finalists = best_of_each_cause(summits.clone(), FINALISTS);
        summits.par_extend(finalists.into_par_iter().map(|mut sample| {
            for round in 0..8 {
                let before = sample.growth();
                sample = self.climb(
                    sample,
                    if round == 1 {
                        cell(&sample)
                    } else {
                        band(&sample)
                    },
                    2 * steps,
                );
                if round > 1 && sample.growth() < before * (1.0 + 1e-4) {
                    break;
                }
            }
            self.onto_boundary(sample)
        }));
        self.report(summits)
    }

    /// A climb only creeps up on k = 0 or Nyquist, where many peaks lie.
    fn onto_boundary(&self, mut sample: Sample) -> Sample {
        for axis in 0..self.setup.dims() {
            let mut k = sample.k;
            k[axis] = (2.0 * k[axis]).round() / 2.0;
            let moved = self.sample_serially(&[k])[0];
            if (k[axis] - sample.k[axis]).abs() < 1e-3
                && moved.cause == sample.cause
                && moved.growth() > sample.growth() * (1.0 - 1e-7)
            {
                sample = moved;
            }
        }
        sample
    }

    fn sample_serially(&self, k: &[Wavenumber]) -> Vec<Sample> {
        let k = &k
            .iter()
            .map(|&k| clear_of_nyquist(self.setup, k))
            .collect::<Vec<_>>();
        let mut roots = vec![Root::STABLE; k.len()];
        self.dispersion.fastest(k, &mut roots);
        k.iter()
            .zip(roots)
            .map(|(&k, root)| Sample {
                k,
                root,
                cause: self.cause(k, root),
            })
            .collect()
    }

    /// The samples that grow.
    fn sample(&self, k: &[Wavenumber]) -> Vec<Sample> {
        let all = k.par_chunks(128).flat_map_iter(|k| self.sample_serially(k));
        all.filter(|sample| sample.growth() > 0.0).collect()
    }

    /// Of each cause, the fastest `most` samples that have no faster one in the next lattice cells.
    fn distinct(&self, mut samples: Vec<Sample>, most: usize) -> Vec<Sample> {
        sort_fastest_first(&mut samples);
        let counts = [0, 1, 2].map(|axis| self.lattice.0[axis].len());
        let index = |[x, y, z]: [usize; 3]| (z * counts[1] + y) * counts[0] + x;
        // One bit for each cause that has a faster sample in the cell.
        let mut seen = vec![0_u8; counts.iter().product()];
        samples.retain(|sample| {
            let (cell, bit) = (
                self.lattice.cell(sample.k),
                1 << sample.cause.map_or(0, |other| other as u8 + 1),
            );
            let around =
                |axis: usize| cell[axis].saturating_sub(1)..counts[axis].min(cell[axis] + 2);
            let is_beaten = around(2)
                .any(|z| around(1).any(|y| around(0).any(|x| seen[index([x, y, z])] & bit != 0)));
            seen[index(cell)] |= bit;
            !is_beaten
        });
        best_of_each_cause(samples, most)
    }

    fn report(&self, samples: Vec<Sample>) -> Peaks {
        let mut peaks = Peaks::default();
        for sample in self.distinct(samples, 2 * FINALISTS) {
            let peak = self.describe(sample.k, sample.root);
            match sample.cause {
                None => peaks.nci.push(peak),
                Some(other) if peaks.other.iter().all(|(listed, _)| *listed != other) => {
                    peaks.other.push((other, peak))
                }
                Some(_) => {}
            }
        }
        // Above the vacuum limit, the plasma only widens the same region.
        if peaks
            .other
            .iter()
            .any(|(other, _)| *other == Other::VacuumLimit)
        {
            peaks
                .other
                .retain(|(other, _)| *other != Other::PlasmaLimit);
        }
        peaks
    }
}

/// Collocated PSATD of finite order has \[k\] = 0 at Nyquist. Where it takes E from ρ/\[k\], or divides J so, the growth
/// has no bound on the way there, but no box has a mode that near. So such a k is moved to Nyquist.
pub fn clear_of_nyquist(setup: &Setup, k: Wavenumber) -> Wavenumber {
    let Solver::Psatd(psatd) = &setup.solver else {
        return k;
    };
    let divides = !setup.grid.staggered
        && (psatd.current_correction || psatd.update_with_rho || setup.matches_current());
    let is_too_near = |axis: usize, cells: usize| {
        let last_mode = ((cells - 1) / 2) as f64 / cells as f64;
        psatd.order[axis] != Order::Infinite && k[axis] > last_mode.max(0.49) + 1e-12
    };
    from_fn(|axis| match setup.grid.cells.get(axis) {
        Some(&cells) if divides && is_too_near(axis, cells) => 0.5,
        _ => k[axis],
    })
}

/// The fastest `most` samples of the NCI, and a third as many of each other cause; fastest first.
fn best_of_each_cause(mut samples: Vec<Sample>, most: usize) -> Vec<Sample> {
    sort_fastest_first(&mut samples);
    let mut kept: Vec<Sample> = Vec::new();
    for sample in samples {
        let room = if sample.cause.is_none() {
            most
        } else {
            most.div_ceil(3)
        };
        if kept
            .iter()
            .filter(|other| other.cause == sample.cause)
            .count()
            < room
        {
            kept.push(sample);
        }
    }
    kept
}

/// Even steps over 0 ≤ k ≤ ½ that shrink towards the ends. Near 0 lie the long waves of a weak
/// plasma, and all the resonances across a thin cell.
fn graded(intervals: usize, ratio: f64) -> Vec<f64> {
    const LONGEST_WAVE: f64 = 5e-5;
    let step = 0.5 / intervals as f64;
    let first_even = (1.0 / (ratio - 1.0)).ceil() as usize;
    let shrinking =
        std::iter::successors(Some(first_even as f64 * step / ratio), |k| Some(k / ratio));
    let mut nodes: Vec<f64> = shrinking.take_while(|&k| k > LONGEST_WAVE).collect();
    nodes.extend([0.0, 0.5 - step / 4.0]);
    nodes.extend((first_even..=intervals).map(|index| index as f64 * step));
    nodes.sort_by(f64::total_cmp);
    nodes
}
