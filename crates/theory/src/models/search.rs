//! The peaks of the cubic and the closed form: a coarse survey, then finer ones round its best.

use super::asymptotic::{Asymptotic, Estimate, Form};
use crate::lattice::Lattice;
use crate::{Beam, Other, Peak, Peaks, Root};
use ncikit_setup::Wavenumber;
use std::array::from_fn;
use std::f64::consts::TAU;

/// The coarse lattice's intervals over 0 ≤ k ≤ ½, per axis, in 1D, 2D and 3D.
const INTERVALS: [[usize; 3]; 3] = [[256, 0, 0], [64, 32, 0], [32, 12, 12]];
/// How many of a beam's coarse samples are climbed from, and how near the very best they must be.
const STARTS: usize = 3;
const CONTENDER: f64 = 0.8;
/// The first and the least spacing of a climb, in the coarse lattice's.
const ROUGH: [f64; 2] = [0.5, 0.1];
const FINE: [f64; 2] = [0.1, 0.002];
/// The most box modes that are tried round one sample, per axis, in 1D, 2D and 3D.
const BLOCK: [usize; 3] = [256, 24, 8];
/// The growth at a mode exceeds that at the nearest samples by less than this factor.
const HEADROOM: f64 = 1.1;
/// The cubic δ³ + bδ² + d has a band of half-width b = (27d/4)^⅓, which is this many growth rates.
const BAND: f64 = 2.18;

/// What the search over continuous k found, from which that over a box starts.
#[derive(Clone, Debug)]
pub(super) struct Explored {
    /// The coarse samples.
    per_beam: Vec<Vec<Estimate>>,
    /// The peak of each beam that grows, fastest first.
    summits: Vec<Estimate>,
}

impl Estimate {
    /// Whether the beam is within the band of its resonance with the light wave.
    fn is_resonant(&self) -> bool {
        self.detuning.abs() <= BAND * self.growth
    }
}

fn fastest(samples: impl IntoIterator<Item = Estimate>) -> Option<Estimate> {
    samples.into_iter().reduce(|best, next| {
        if next.growth > best.growth {
            next
        } else {
            best
        }
    })
}

fn sort_fastest_first(samples: &mut [Estimate]) {
    samples.sort_unstable_by(|a, b| b.growth.total_cmp(&a.growth));
}

impl Asymptotic {
    /// The peak of each beam over continuous k.
    pub fn peaks(&self) -> Peaks {
        self.report(self.explored().summits.clone(), self.above_vacuum_limit)
    }

    /// The fastest of the modes of a periodic box.
    pub fn box_peaks(&self) -> Peaks {
        let cells = &self.scheme.grid.cells;
        let nearest_mode = |k: Wavenumber| {
            from_fn(|axis| {
                cells.get(axis).map_or(0.0, |&n| {
                    (k[axis] * n as f64).round().min((n / 2) as f64) / n as f64
                })
            })
        };
        self.report(
            self.box_summits(),
            self.above_vacuum_limit.map(nearest_mode),
        )
    }

    fn report(&self, summits: Vec<Estimate>, growing_light: Option<Wavenumber>) -> Peaks {
        let peak = |summit: Estimate| {
            let beam = &self.beams[summit.beam];
            let turns =
                (summit.k[0] + f64::from(beam.alias)) * beam.direction * self.scheme.dt_over_dx[0];
            let time_alias = (turns - summit.frequency / TAU).round() as i64;
            Peak {
                k: summit.k,
                root: summit.root(),
                beam: Beam {
                    time_alias,
                    alias: beam.alias.into(),
                },
                resonant: summit.is_resonant(),
            }
        };
        let light = growing_light.map(|k| Peak {
            k,
            root: self.estimates(0..0, &[k])[0].vacuum_root(),
            beam: Beam::default(),
            resonant: false,
        });
        let grows = |peak: &Peak| peak.root.growth_per_step >= Root::RESOLUTION;
        Peaks {
            uncertainty: 0.0,
            nci: summits.into_iter().map(peak).filter(grows).collect(),
            other: light
                .into_iter()
                .filter(grows)
                .map(|peak| (Other::VacuumLimit, peak))
                .collect(),
        }
    }

    fn intervals(&self) -> [usize; 3] {
        INTERVALS[self.scheme.grid.dims() - 1]
    }

    /// The coarse lattice's spacing; zero on the axes that are not simulated.
    fn spacing(&self) -> [f64; 3] {
        self.intervals()
            .map(|count| if count == 0 { 0.0 } else { 0.5 / count as f64 })
    }

    /// An axis's cell over the drift's, or 1 if that is less.
    fn thinness(&self, axis: usize) -> f64 {
        let cell = &self.scheme.grid.cell;
        cell.get(axis)
            .map_or(1.0, |across| (across / cell[0]).min(1.0))
    }

    /// The coarse samples of each beam.
    fn coarse_samples(&self) -> Vec<Vec<Estimate>> {
        let (intervals, spacing) = (self.intervals(), self.spacing());
        let lattice = Lattice(from_fn(|axis| {
            let nodes = (0..=intervals[axis]).map(|i| i as f64 * spacing[axis]);
            // Across thin cells, the main beam's whole resonance lies at small k/k_g.
            let thinness = self.thinness(axis);
            let crowded = nodes
                .clone()
                .filter(|_| thinness < 0.5)
                .map(|k| k * thinness);
            let mut nodes: Vec<f64> = nodes.chain(crowded).collect();
            nodes.sort_unstable_by(f64::total_cmp);
            nodes.dedup();
            nodes
        }));
        let mut per_beam = vec![Vec::new(); self.beams.len()];
        for sample in self.survey(&lattice, 0..self.beams.len()) {
            per_beam[sample.beam].push(sample);
        }
        per_beam
    }

    /// Surveys a small lattice round the best point so far, and shrinks it when that point stays inside.
    fn climb(&self, mut best: Estimate, [mut scale, finest]: [f64; 2]) -> Estimate {
        const REACH: i32 = 2;
        /// A gain this small is not worth another survey at the same scale.
        const LEVEL: f64 = 1.0 + 1e-4;
        const MOST_SURVEYS: usize = 30;
        let coarse = self.spacing();
        let is_crowded = |axis: usize| best.k[axis] < 0.5 * self.thinness(axis);
        let spacing: [f64; 3] = from_fn(|axis| {
            coarse[axis]
                * if is_crowded(axis) {
                    self.thinness(axis)
                } else {
                    1.0
                }
        });
        for _ in 0..MOST_SURVEYS {
            let (centre, before) = (best.k, best.growth);
            let lattice = Lattice(from_fn(|axis| {
                let node =
                    |i| (centre[axis] + f64::from(i) * scale * spacing[axis]).clamp(0.0, 0.5);
                let mut nodes: Vec<f64> = (-REACH..=REACH).map(node).collect();
                nodes.dedup();
                nodes
            }));
            let found = self.survey(&lattice, best.beam..best.beam + 1);
            best = fastest([best].into_iter().chain(found)).unwrap_or(best);
            let at_rim =
                |axis: usize| (best.k[axis] - centre[axis]).abs() > 1.5 * scale * spacing[axis];
            if !(0..3).any(at_rim) || best.growth < LEVEL * before {
                scale /= 3.0;
            }
            if scale < finest {
                break;
            }
        }
        best
    }

    /// The top of one beam's growth, from its coarse samples. `record` is the best of any beam's.
    fn summit(&self, samples: &[Estimate], record: f64) -> Option<Estimate> {
        let spacing = self.spacing();
        let best = fastest(samples.iter().copied())?;
        let floor = CONTENDER * record;
        if best.growth < floor {
            return Some(self.climb(best, ROUGH));
        }
        let mut contenders: Vec<Estimate> = samples
            .iter()
            .filter(|sample| sample.growth >= floor)
            .copied()
            .collect();
        let mut summits = Vec::new();
        while summits.len() < STARTS
            && let Some(start) = fastest(contenders.iter().copied())
        {
            contenders.retain(|other| {
                (0..3).any(|axis| (other.k[axis] - start.k[axis]).abs() > 3.0 * spacing[axis])
            });
            summits.push(self.climb(start, ROUGH));
        }
        Some(self.climb(fastest(summits)?, FINE))
    }

    fn explored(&self) -> &Explored {
        self.explored.get_or_init(|| {
            let per_beam = self.coarse_samples();
            let record =
                fastest(per_beam.iter().flatten().copied()).map_or(0.0, |best| best.growth);
            let mut summits: Vec<_> = per_beam
                .iter()
                .filter_map(|samples| self.summit(samples, record))
                .collect();
            sort_fastest_first(&mut summits);
            Explored { per_beam, summits }
        })
    }

    /// The best of the box's modes round a sample: those within `reach` lattice spacings, and the
    /// next one out. Where they are too many, an even selection of them.
    fn best_mode_near(&self, sample: &Estimate, reach: [f64; 3]) -> Option<Estimate> {
        let grid = &self.scheme.grid;
        let lattice = Lattice(from_fn(|axis| {
            let cells = grid.cells.get(axis).map_or(1.0, |&cells| cells as f64);
            let highest = (cells / 2.0).floor();
            let first = ((sample.k[axis] - reach[axis]) * cells)
                .floor()
                .clamp(0.0, highest);
            let last = ((sample.k[axis] + reach[axis]) * cells)
                .ceil()
                .clamp(0.0, highest);
            let gaps = (last - first).min(BLOCK[grid.dims() - 1] as f64);
            let mode = |i: usize| (first + (last - first) * i as f64 / gaps.max(1.0)).round();
            (0..=gaps as usize).map(|i| mode(i) / cells).collect()
        }));
        let modes = self.estimates(sample.beam..sample.beam + 1, &lattice.nodes());
        // The closed form says nothing of a mode outside the band.
        let counts =
            |mode: &Estimate| mode.growth > 0.0 && (self.form == Form::Cubic || mode.is_resonant());
        fastest(modes.into_iter().filter(counts))
    }

    /// The fastest of the box's own modes, and those of other beams that turned up in the search
    /// for it, fastest first.
    fn box_summits(&self) -> Vec<Estimate> {
        let grid = &self.scheme.grid;
        let Explored { per_beam, summits } = self.explored();
        let mut best: Vec<Option<Estimate>> = vec![None; self.beams.len()];
        let mut record = 0.0_f64;
        let mut try_near = |sample: &Estimate, reach: [f64; 3]| {
            let slot = &mut best[sample.beam];
            *slot = fastest(
                slot.iter()
                    .copied()
                    .chain(self.best_mode_near(sample, reach)),
            );
            record = record.max(slot.map_or(0.0, |mode| mode.growth));
            record
        };
        // Every mode next to each beam's peak, however large the box.
        let half_block = (BLOCK[grid.dims() - 1] / 2 - 1) as f64;
        let adjacent = from_fn(|axis| {
            grid.cells
                .get(axis)
                .map_or(0.0, |&cells| half_block / cells as f64)
        });
        let mut record = 0.0;
        for summit in summits {
            record = try_near(summit, adjacent);
        }
        let mut samples: Vec<_> = per_beam
            .iter()
            .flatten()
            .copied()
            .filter(|sample| HEADROOM * sample.growth > record)
            .collect();
        sort_fastest_first(&mut samples);
        for sample in &samples {
            if HEADROOM * sample.growth <= record {
                break;
            }
            record = try_near(sample, self.spacing().map(|spacing| spacing / 2.0));
        }
        let mut summits: Vec<_> = best.into_iter().flatten().collect();
        sort_fastest_first(&mut summits);
        summits
    }
}
