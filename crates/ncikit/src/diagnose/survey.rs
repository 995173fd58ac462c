//! Finds the modes that lead the growth, and follows them through the series.
//!
//! It reads the dumps twice, one at a time. The first pass elects the modes, and the second records
//! a few numbers for each. Levels are natural logarithms of amplitudes, so they count e-foldings.

use std::collections::{BTreeMap, BTreeSet};

use ncikit_openpmd::read::{ReadError, Series};
use ncikit_setup::Wavenumber;

use super::layout::{Array, Layout};
use super::spectra::{self, Unusable};
use crate::experiment::spectrum::{Analyser, BoxModes};
use crate::{Progress, Result};

/// These cut each axis of k in three. Each zone elects its own modes, so that a laser or a wake,
/// however strong, does not hide what grows elsewhere.
const ZONE_EDGES: [f64; 2] = [0.04, 0.14];
const ZONES: usize = 27;
/// The strongest modes of a zone in one dump, and those that it elects over the series.
const LEADERS: usize = 4;
const ELECTED: usize = 8;
/// The width in |k| of the shells with which a mode is compared.
const SHELL: f64 = 1.0 / 24.0;

pub(super) struct Survey {
    /// The dumps that hold waves, as indices into the series, and their steps.
    pub dumps: Vec<usize>,
    pub steps: Vec<f64>,
    /// The level of all modes together in each.
    pub total: Vec<f64>,
    pub tracks: Vec<Track>,
    /// The first step at which the fields had overflowed.
    pub overflow: Option<u64>,
    pub skipped: Vec<ReadError>,
}

/// One mode, with a sample for each dump.
pub(super) struct Track {
    pub k: Wavenumber,
    pub waves: [usize; 3],
    zone: usize,
    pub samples: Vec<Sample>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Sample {
    pub level: f32,
    /// The level less that of the dump's strongest mode, and less that of its zone's.
    pub below_strongest: f32,
    pub below_zone: f32,
    /// The level less the median of the modes that are about as long.
    pub contrast: f32,
    /// The level less that of the deepest valley towards k = 0. A tail of longer waves has none.
    pub prominence: f32,
    /// cB's share of the power: ½ in light, 0 in an electrostatic wave. It may be unknown.
    pub magnetic: Option<f32>,
    /// No neighbouring mode is stronger.
    pub is_summit: bool,
}

fn level(power: f64) -> f64 {
    0.5 * power.max(f64::MIN_POSITIVE).ln()
}

fn zone(k: Wavenumber) -> usize {
    let class = |k: f64| ZONE_EDGES.iter().filter(|&&edge| k >= edge).count();
    class(k[0]) + 3 * class(k[1]) + 9 * class(k[2])
}

fn length(k: Wavenumber) -> f64 {
    k.iter().map(|k| k * k).sum::<f64>().sqrt()
}

/// The strongest modes of each zone, strongest first.
fn leaders(modes: BoxModes, power: &[f64]) -> Vec<Vec<usize>> {
    let mut leaders = vec![Vec::new(); ZONES];
    for mode in (0..power.len()).filter(|&mode| power[mode] > 0.0) {
        let list = &mut leaders[zone(modes.wavenumber(mode))];
        let rank = list.partition_point(|&leader: &usize| power[leader] >= power[mode]);
        if rank < LEADERS {
            list.insert(rank, mode);
            list.truncate(LEADERS);
        }
    }
    leaders
}

/// A zone's election. Whenever the zone sets a record, its leaders get the e-foldings as votes.
/// So the modes of the linear phase win, not their harmonics or what follows saturation.
#[derive(Clone, Default)]
struct Election {
    record: Option<f64>,
    votes: BTreeMap<usize, f64>,
    at_record: Vec<usize>,
    latest: Vec<usize>,
}

impl Election {
    fn count(&mut self, leaders: Vec<usize>, power: &[f64]) {
        let Some(top) = leaders.first().map(|&mode| level(power[mode])) else {
            return;
        };
        let rise = top - self.record.unwrap_or(top);
        if rise >= 0.0 {
            for &mode in &leaders {
                *self.votes.entry(mode).or_default() += rise;
            }
            (self.record, self.at_record) = (Some(top), leaders.clone());
        }
        self.latest = leaders;
    }

    fn winners(self) -> impl Iterator<Item = usize> {
        let mut votes = Vec::from_iter(self.votes);
        votes.sort_by(|a, b| b.1.total_cmp(&a.1));
        let elected = votes.into_iter().take(ELECTED).map(|(mode, _)| mode);
        elected.chain(self.at_record).chain(self.latest)
    }
}

impl Survey {
    pub fn take(series: &Series, layout: &Layout, progress: Progress) -> Result<Self> {
        let (modes, all) = (layout.modes(), &series.iterations);
        let mut analyser = Analyser::new(modes);
        let mut survey = Self {
            dumps: Vec::new(),
            steps: Vec::new(),
            total: Vec::new(),
            tracks: Vec::new(),
            overflow: None,
            skipped: Vec::new(),
        };
        let (mut elections, mut usable) = (vec![Election::default(); ZONES], Vec::new());
        // Step 0 holds what the user put in, and none of the noise from which modes grow.
        let first = usize::from(all.len() > 1 && all[0].step == 0);
        for (index, dump) in all.iter().enumerate().skip(first) {
            match spectra::power(series, dump, layout, &mut analyser, &mut |_, _| {}) {
                Ok(power) if power.iter().all(|&power| power == 0.0) => {}
                Ok(power) => {
                    let ballots = elections.iter_mut().zip(leaders(modes, &power));
                    ballots.for_each(|(election, leaders)| election.count(leaders, &power));
                    usable.push(index);
                }
                Err(Unusable::Overflowed) => survey.overflow = survey.overflow.or(Some(dump.step)),
                Err(Unusable::Unreadable(error)) => survey.skipped.push(error),
            }
            progress(index as u64 + 1, 2 * all.len() as u64);
        }
        if survey.skipped.len() == all.len() - first {
            return Err(super::unreadable(&survey.skipped));
        }

        let winners = BTreeSet::from_iter(elections.into_iter().flat_map(Election::winners));
        let track = |mode: usize| Track {
            k: modes.wavenumber(mode),
            waves: modes.waves(mode),
            zone: zone(modes.wavenumber(mode)),
            samples: Vec::with_capacity(usable.len()),
        };
        survey.tracks = winners.into_iter().map(track).collect();
        for index in usable {
            survey.record(series, index, layout, &mut analyser);
            progress((all.len() + index + 1) as u64, 2 * all.len() as u64);
        }
        if survey.dumps.is_empty() {
            survey.tracks.clear();
        }
        Ok(survey)
    }

    fn record(&mut self, series: &Series, index: usize, layout: &Layout, analyser: &mut Analyser) {
        let (modes, dump) = (layout.modes(), &series.iterations[index]);
        let mut parts = vec![Polarisation::default(); self.tracks.len()];
        let mut each = |array: &Array, power: &[f64]| {
            for (track, parts) in self.tracks.iter().zip(&mut parts) {
                parts.add(array, power[modes.index(track.waves)], track, layout);
            }
        };
        let power = match spectra::power(series, dump, layout, analyser, &mut each) {
            Ok(power) => power,
            Err(Unusable::Unreadable(error)) => return self.skipped.push(error),
            Err(Unusable::Overflowed) => return,
        };
        let (leaders, shells) = (leaders(modes, &power), Shells::new(modes, &power));
        let strongest = level(power.iter().copied().fold(0.0, f64::max));
        for (track, parts) in self.tracks.iter_mut().zip(parts) {
            let own = power[modes.index(track.waves)];
            let in_zone = leaders[track.zone].first().map_or(own, |&mode| power[mode]);
            let is_summit = neighbours(modes, track.waves).all(|mode| power[mode] <= own);
            let own = level(own);
            track.samples.push(Sample {
                level: own as f32,
                below_strongest: (own - strongest) as f32,
                below_zone: (own - level(in_zone)) as f32,
                contrast: (own - shells.background(track.k)) as f32,
                prominence: (own - shells.valley(track.k)) as f32,
                magnetic: parts.magnetic_share(layout),
                is_summit,
            });
        }
        self.dumps.push(index);
        self.steps.push(dump.step as f64);
        self.total.push(level(power.iter().sum()));
    }
}

fn neighbours(modes: BoxModes, waves: [usize; 3]) -> impl Iterator<Item = usize> {
    (0..27).map(move |n| {
        let offsets = [n % 3, n / 3 % 3, n / 9];
        modes.index(std::array::from_fn(|axis| {
            (waves[axis] + offsets[axis])
                .saturating_sub(1)
                .min(modes.cells[axis] / 2)
        }))
    })
}

/// The spectrum, in shells of |k|.
struct Shells {
    /// Each shell's levels, sorted.
    levels: Vec<Vec<f32>>,
    median: f64,
}

impl Shells {
    fn new(modes: BoxModes, power: &[f64]) -> Self {
        let mut levels = vec![Vec::new(); (1.0 / SHELL) as usize];
        for mode in 1..power.len() {
            let shell = (length(modes.wavenumber(mode)) / SHELL) as usize;
            levels[shell].push(level(power[mode]) as f32);
        }
        levels
            .iter_mut()
            .for_each(|shell| shell.sort_unstable_by(f32::total_cmp));
        let mut all = levels.concat();
        let middle = all.len() / 2;
        let median = f64::from(*all.select_nth_unstable_by(middle, f32::total_cmp).1);
        Self { levels, median }
    }

    /// The median of the whole spectrum, or of k's shell if that is higher and has modes enough.
    fn background(&self, k: Wavenumber) -> f64 {
        let shell = &self.levels[(length(k) / SHELL) as usize];
        match shell.len() {
            ..12 => self.median,
            count => self.median.max(shell[count / 2].into()),
        }
    }

    /// The lowest of the shells' maxima between k/4 and k. Without such a shell, the background.
    fn valley(&self, k: Wavenumber) -> f64 {
        let shell = length(k) / SHELL;
        let inner = &self.levels[(shell / 4.0) as usize..shell as usize];
        let maxima = inner.iter().filter_map(|shell| shell.last().copied());
        maxima
            .reduce(f32::min)
            .map_or(self.background(k), f64::from)
    }
}

/// A mode's power in B, in E, and in the part of E that lies along its k, if that is on an axis.
#[derive(Clone, Default)]
struct Polarisation {
    magnetic: f64,
    electric: f64,
    longitudinal: Option<f64>,
}

impl Polarisation {
    fn add(&mut self, array: &Array, power: f64, track: &Track, layout: &Layout) {
        match &array.field {
            Some(('B', _)) => self.magnetic += power,
            Some((_, direction)) => {
                self.electric += power;
                let mut axes = layout.axes.iter().zip(track.waves);
                if axes.all(|(axis, waves)| waves == 0 || axis.name == *direction) {
                    *self.longitudinal.get_or_insert(0.0) += power;
                }
            }
            None => {}
        }
    }

    fn magnetic_share(&self, layout: &Layout) -> Option<f32> {
        let count = |field: char| {
            let arrays = layout
                .arrays
                .iter()
                .filter_map(|array| array.field.as_ref());
            arrays.filter(|(name, _)| *name == field).count()
        };
        let share = match (count('E'), count('B'), self.longitudinal) {
            (2.., 1.., _) if self.magnetic > 0.0 || count('B') == 3 => {
                self.magnetic / (self.magnetic + self.electric)
            }
            // A transverse E comes with as much B.
            (2.., _, Some(along)) => 0.5 * (1.0 - along / self.electric),
            _ => return None,
        };
        share.is_finite().then_some(share as f32)
    }
}
