//! Follows the NCI over k⊥. A finite plasma amplifies most what stays longest, which need not be the
//! peak, and the noise of every band counts towards the fields' energy.

use super::cause::apart;
use super::{Grading, Search};
use crate::lattice::Lattice;
use crate::modes::BeamMode;
use crate::{Band, Lines, Peak, Peaks, Root};
use ncikit_setup::Wavenumber;
use ncikit_setup::vector::Vector;
use rayon::prelude::*;
use std::array::from_fn;
use std::f64::consts::TAU;

/// The nodes on a line.
const ALONG: Grading = Grading {
    intervals: 24,
    ratio: 3.0,
};
/// The lines on each axis across the drift: in 2D, in 3D, and for a rough look.
#[rustfmt::skip]
const ACROSS: [Grading; 3] = [
    Grading { intervals: 16, ratio: 2.5 },
    Grading { intervals: 5, ratio: 8.0 },
    Grading { intervals: 5, ratio: 20.0 },
];
/// Lines at these multiples of the peak's k⊥ find the size of a spot.
const BESIDE_PEAK: [f64; 3] = [0.85, 1.0, 1.15];
/// The bands that are kept on each line.
const PER_LINE: usize = 4;
/// Growth under this share of the peak's is left out.
const FAINT: f64 = 0.02;
/// The most modes of a periodic box, on each side of a band's top, that are taken one by one.
const FEW_MODES: f64 = 4.0;
/// The bounds on [`Band::wave_share`] at a resonance with light.
const WAVE_SHARE: [f64; 2] = [0.25, 0.55];

/// The top of a band on its line.
#[derive(Clone, Copy)]
pub(crate) struct Crest {
    pub k: Wavenumber,
    pub root: Root,
    /// d(Re ω)/dk₁, in cells per step.
    slope: f64,
    pub half_width: f64,
}

/// Climbs along k₁ with a comb of 2·`teeth` + 1 points, which starts with this `spacing` and takes on
/// the band's size.
pub(crate) fn crest(
    mut k: Wavenumber,
    mut spacing: f64,
    (teeth, rounds): (usize, usize),
    solve: impl Fn(&[Wavenumber]) -> Vec<Root>,
) -> Option<Crest> {
    let reach = teeth as f64;
    for round in 1.. {
        let middle = k[0].max(reach * spacing).min(0.5 - reach * spacing);
        let tooth = |index: usize| [middle + (index as f64 - reach) * spacing, k[1], k[2]];
        let comb: Vec<_> = (0..=2 * teeth).map(tooth).collect();
        let roots = solve(&comb);
        let growth = |index: usize| roots[index].growth_per_step;
        let best = (0..comb.len()).max_by(|&a, &b| growth(a).total_cmp(&growth(b)))?;
        if growth(best) == 0.0 {
            return None;
        }
        k = comb[best];
        let inner = best.clamp(1, comb.len() - 2);
        let fall = 1.0
            - (growth(inner - 1) + growth(inner + 1))
                / (2.0 * growth(inner)).max(f64::MIN_POSITIVE);
        let is_beyond = inner != best && k[0].min(0.5 - k[0]) > spacing / 2.0;
        let widest = 0.125 / reach;
        if round < rounds && !is_beyond && (fall > 0.1 || growth(inner) == 0.0) {
            spacing /= 3.0;
        } else if round < rounds && (is_beyond || fall < 2e-3 && spacing < widest) {
            spacing = (2.5 * spacing).min(widest);
        } else {
            let turn = roots[inner + 1].frequency_per_step - roots[inner - 1].frequency_per_step;
            return Some(Crest {
                k,
                root: roots[best],
                slope: crate::kinetic::wrapped(turn) / (2.0 * TAU * spacing),
                half_width: (spacing / fall.clamp(1e-6, 1.0).sqrt()).min(0.25),
            });
        }
    }
    None
}

impl Search<'_> {
    /// The bands of a plasma that has these `peaks`.
    pub fn bands(mut self, peaks: &Peaks, lines: Lines) -> Vec<Band> {
        let Some(top) = peaks.nci.first() else {
            return Vec::new();
        };
        self.floor = FAINT * top.root.growth_per_step;
        let across = self.across(top, lines);
        let [_, ys, zs] = &across.0;
        let pairs = (0..zs.len()).flat_map(|z| (0..ys.len()).map(move |y| (y, z)));
        let on_line = |(y, z): (usize, usize)| {
            let share = share_of(ys, y) * share_of(zs, z);
            let crests = self.crests(&across.0[0], [ys[y], zs[z]], peaks);
            let bands = crests.into_iter().map(|crest| self.band_at(crest, share));
            // The paper's asymptotic forms have no bound away from a resonance.
            let is_true = |band: &Band| {
                self.exact.is_some() || band.root.growth_per_step < 1.05 * top.root.growth_per_step
            };
            bands.filter(is_true).collect::<Vec<_>>()
        };
        let pairs: Vec<_> = pairs.collect();
        pairs.into_par_iter().flat_map_iter(on_line).collect()
    }

    /// The modes of a box that is periodic along the drift, round a band's top.
    pub(crate) fn modes_in(&self, band: &Band) -> Vec<Wavenumber> {
        let width = band.half_width.unwrap_or(0.0);
        let reach = (width * self.cells(0)).ceil().min(FEW_MODES) as i64;
        let mode = |offset| {
            [
                self.mode_near(band.k, [offset, 0, 0])[0],
                band.k[1],
                band.k[2],
            ]
        };
        let mut modes: Vec<_> = (-reach..=reach).map(mode).collect();
        modes.dedup();
        modes
    }

    /// The NCI's fastest root at each wavenumber.
    pub(crate) fn nci_at(&self, k: &[Wavenumber]) -> Vec<Root> {
        let samples = self.sample_cause(self.relation, k, None);
        samples.iter().map(|sample| sample.root).collect()
    }

    fn across(&self, top: &Peak, lines: Lines) -> Lattice {
        let dims = self.setup.dims();
        let grading = ACROSS[if lines.is_rough { 2 } else { dims / 3 }];
        let mut lattice = self.graded([ALONG, grading, grading]);
        for axis in 1..dims {
            let nodes = &mut lattice.0[axis];
            let is_fine = dims == 2 && !lines.is_rough;
            let multiples = if is_fine { &BESIDE_PEAK[..] } else { &[1.0] };
            nodes.extend(multiples.iter().map(|x| (x * top.k[axis].abs()).min(0.5)));
            if lines.periodic[axis] {
                let snapped = |k: &mut f64| *k = self.mode_near([*k; 3], [0; 3])[axis];
                nodes.iter_mut().for_each(snapped);
            }
            nodes.sort_by(f64::total_cmp);
            nodes.dedup();
        }
        lattice
    }

    /// The fastest crests on one line, fastest first.
    fn crests(&self, nodes: &[f64], [y, z]: [f64; 2], peaks: &Peaks) -> Vec<Crest> {
        let line = Lattice([nodes.to_vec(), vec![y], vec![z]]);
        // Of the weak beam modes, only those that carry a peak.
        let (mut beams, weak) = self.strong_and_weak_beams();
        let has_peak = |&beam: &usize| {
            peaks
                .nci
                .iter()
                .any(|peak| peak.beam.alias == self.beams[beam].alias)
        };
        beams.extend(weak.into_iter().filter(has_peak));
        let families = self.resonances_of(&beams, &line, self.floor);
        let mut points = line.nodes();
        points.extend(families.into_iter().flat_map(|family| family.points));
        points.extend(peaks.nci.iter().map(|peak| [peak.k[0].abs(), y, z]));
        let mut starts = self.sample_serially(self.relation, &points);
        starts.retain(|sample| sample.cause.is_none());
        super::sort_fastest_first(&mut starts);
        let mut crests: Vec<Crest> = Vec::new();
        let is_on = |crests: &[Crest], k: f64| {
            (crests.iter()).any(|crest| (crest.k[0] - k).abs() < 1.5 * crest.half_width)
        };
        let mut climbs = 0;
        for start in starts {
            if climbs < PER_LINE && !is_on(&crests, start.k[0]) {
                climbs += 1;
                let spacing = (self.precision(start.growth()) * 12.0).min(0.03);
                let found = crest(start.k, spacing, (3, 7), |k| self.nci_at(k));
                crests.extend(found.filter(|found| !is_on(&crests, found.k[0])));
            }
        }
        crests
    }

    /// A peak whose band has not been followed. `spread` is that of its beam mode's frequency.
    pub(crate) fn lone_band(&self, peak: &Peak, spread: f64) -> Band {
        /// The share of each axis that it stands for, where no resonance makes it thin.
        const BROAD: f64 = 0.1;
        let turn = TAU * self.setup.dt / self.setup.grid.cell[0];
        let thin = spread.hypot(peak.root.growth_per_step) / turn;
        let half_width = if peak.resonant {
            thin.min(BROAD)
        } else {
            BROAD
        };
        self.band_of_peak(peak, half_width, BROAD.powi(self.setup.dims() as i32 - 1))
    }

    /// A peak of another relation, taken as one that travels as a cold resonance does.
    pub(crate) fn band_of_peak(&self, peak: &Peak, half_width: f64, share_across: f64) -> Band {
        let k = peak.k.map(f64::abs);
        let plasma = self.nearest_beam(k, peak.root).map_or(0.0, |b| b.courant);
        let light = peak.resonant.then(|| self.light_velocity(k, peak.root));
        let light = light.flatten().map_or(plasma, |[light, _]| light[0]);
        let crest = Crest {
            k,
            root: peak.root,
            slope: plasma + (light - plasma) / 3.0,
            half_width,
        };
        Band {
            k: peak.k,
            ..self.band_at(crest, share_across)
        }
    }

    /// ν₁ of the beam mode that carries a root.
    pub(crate) fn alias_of(&self, k: Wavenumber, root: Root) -> i64 {
        self.describe(k, root).beam.alias
    }

    fn nearest_beam(&self, k: Wavenumber, root: Root) -> Option<&BeamMode> {
        let turns = root.frequency_per_step / TAU;
        let distance = |beam: &&BeamMode| apart(turns, beam.frequency(k[0]));
        (self.beams.iter()).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The group velocity on the grid of the light mode nearest to a root, in cells per step, and its
    /// slope in kΔ.
    fn light_velocity(&self, k: Wavenumber, root: Root) -> Option<[Vector; 2]> {
        const STEP: f64 = 1e-5;
        let [upper, lower] = self.light.in_plasma(k);
        let turns = root.frequency_per_step / TAU;
        let branch = usize::from(apart(turns, lower) < apart(turns, upper));
        let mut found = [[0.0; 3]; 2];
        for axis in 0..self.setup.dims() {
            let [below, here, above] = [-STEP, 0.0, STEP].map(|step| {
                let mut k = k;
                k[axis] = (k[axis] + step).abs();
                self.light.in_plasma(k)[branch]
            });
            found[0][axis] = (above - below) / (2.0 * STEP);
            found[1][axis] = (above + below - 2.0 * here) / (TAU * STEP * STEP);
        }
        found
            .as_flattened()
            .iter()
            .all(|x| x.is_finite())
            .then_some(found)
    }

    fn band_at(&self, crest: Crest, share_across: f64) -> Band {
        let Crest { k, root, slope, .. } = crest;
        let plasma = self.nearest_beam(k, root).map_or(0.0, |beam| beam.courant);
        let light = self
            .meets_light(k, root)
            .then(|| self.light_velocity(k, root));
        let light = light.flatten();
        let cell = |axis: usize| self.setup.grid.cell.get(axis).copied().unwrap_or(0.0);
        let grid = self.light.modes.grid_velocity();
        let (wave, wave_share) = match light {
            Some([light, _]) => {
                // Where light keeps pace with the plasma, any share gives the same.
                let share = Some((slope - plasma) / (light[0] - plasma)).filter(|x| x.is_finite());
                (
                    light,
                    share.unwrap_or(0.0).clamp(WAVE_SHARE[0], WAVE_SHARE[1]),
                )
            }
            // Two waves of the plasma, between whose velocities the packet travels.
            None => ([2.0 * slope - plasma, 0.0, 0.0], 0.5),
        };
        let mut wave_velocity: Vector = from_fn(|axis| wave[axis] * cell(axis) / self.setup.dt);
        wave_velocity[0] += grid;
        if light.is_none() {
            wave_velocity[0] = wave_velocity[0].clamp(-1.0, 1.0);
        }
        Band {
            k,
            root,
            cold_growth: root.growth_per_step,
            plasma_velocity: plasma * cell(0) / self.setup.dt + grid,
            wave_velocity,
            diffraction: from_fn(|axis| {
                light.map_or(0.0, |[_, slope]| {
                    slope[axis].abs() * cell(axis).powi(2) / self.setup.dt
                })
            }),
            is_light: light.is_some(),
            wave_share,
            half_width: Some(crest.half_width),
            share_across,
        }
    }
}

/// The share of 0 ≤ k ≤ ½ that is nearest to one of the `nodes`.
fn share_of(nodes: &[f64], index: usize) -> f64 {
    let midway = |a: usize| (nodes[a] + nodes[a + 1]) / 2.0;
    let low = index.checked_sub(1).map_or(0.0, midway);
    let is_last = index + 1 == nodes.len();
    2.0 * (if is_last { 0.5 } else { midway(index) } - low)
}
