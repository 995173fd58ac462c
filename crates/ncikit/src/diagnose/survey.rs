//! Finds the modes that lead the growth, and follows them through the series.
//!
//! It reads the dumps twice, one at a time. The first pass elects the modes, and the second records
//! a few numbers for each. Levels are natural logarithms of amplitudes, so they count e-foldings.

use std::collections::{BTreeMap, BTreeSet};

use ncikit_openpmd::read::{ReadError, Series};
use ncikit_setup::Wavenumber;

use super::layout::{Array, Layout};
use super::sample::{Character, Polarisation, Sample, Shells, level, neighbours};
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

pub(super) struct Survey {
    /// The dumps that hold waves, as indices into the series, and their steps.
    pub dumps: Vec<usize>,
    pub steps: Vec<f64>,
    /// The level of all modes together in each.
    pub total: Vec<f64>,
    pub characters: Vec<Character>,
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

fn zone(k: Wavenumber) -> usize {
    let class = |k: f64| ZONE_EDGES.iter().filter(|&&edge| k >= edge).count();
    class(k[0]) + 3 * class(k[1]) + 9 * class(k[2])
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
            characters: Vec::new(),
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
        let mut magnetic = vec![0.0; modes.count()];
        let mut each = |array: &Array, power: &[f64]| {
            if let Some(('B', _)) = array.field {
                (magnetic.iter_mut().zip(power)).for_each(|(sum, power)| *sum += power);
            }
            for (track, parts) in self.tracks.iter().zip(&mut parts) {
                parts.add(array, power[modes.index(track.waves)], track.waves, layout);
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
        self.characters
            .push(Character::new(layout, &power, &magnetic));
        self.dumps.push(index);
        self.steps.push(dump.step as f64);
        self.total.push(level(power.iter().sum()));
    }
}
