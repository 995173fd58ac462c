//! Short waves that rise from a snapshot's head towards its tail, and what the deck allows them.

use ncikit_theory::{Other, Root};

use super::super::expectation::Theory;
use super::super::fit::STABLE_POWER;
use super::super::lines::Lines;
use super::super::scales::{LEADING, LEAST_GAIN, NYQUIST, ROUND_OFF};
use super::profile::{Profile, Shells};

/// The share of a snapshot, at its tail, in which the box's end may bend the fields.
const NEAR_THE_END: f64 = 1.0 / 16.0;
/// The share of a rise, at each end, that is left out of its line.
const BENT_SHARE: f64 = 0.15;
/// A rise is exponential if it takes so many blocks, passes any stable wave's power of time, and has
/// this share of its rate in each half.
const FEWEST_BLOCKS: usize = 4;
const STEADY_SHARE: f64 = 0.5;
/// The wavenumbers along the boost among which the fastest is sought. The NCI's bands are thin.
const POINTS_ALONG: usize = 2048;

#[derive(Clone, Debug)]
pub(super) struct Rise {
    pub shell: usize,
    /// In e-foldings, up to the tail.
    pub gain: f64,
    /// The level that it comes to.
    pub height: f64,
    /// Whether it is then among the strongest.
    pub leads: bool,
    /// The line through its middle, as (slice, level) at either end.
    pub line: [(f64, f64); 2],
    pub per_slice: f64,
    pub is_exponential: bool,
}

impl Rise {
    pub fn all(profile: &Profile, shells: Shells) -> Vec<Self> {
        let short = shells.long()..shells.count;
        short
            .filter_map(|shell| Self::of(profile, shells, shell))
            .collect()
    }

    /// A laser or a wake drives short waves of its own as it rises, so the search starts behind its
    /// crest. A shell is measured against the most that the long waves have been, since the start of a
    /// plasma lifts all alike. A bunch's own field falls again, so only what lasts to the tail counts.
    fn of(profile: &Profile, shells: Shells, shell: usize) -> Option<Self> {
        let kept = (profile.levels.len() as f64 * (1.0 - NEAR_THE_END)) as usize;
        let (blocks, slices) = (&profile.levels[..kept], profile.slices());
        let strongest = |levels: &[f64]| levels.iter().copied().fold(f64::MIN, f64::max);
        let (mut record, mut crest, mut excess) = (f64::MIN, 0, Vec::new());
        for (block, levels) in blocks.iter().enumerate() {
            let long = strongest(&levels[..shells.long()]);
            if long > record && long > strongest(&levels[shells.short()..]) + LEAST_GAIN {
                crest = block;
            }
            record = record.max(long);
            excess.push((levels[shell] - record).max(-f64::from(ROUND_OFF)));
        }
        for block in (1..kept).rev() {
            excess[block - 1] = excess[block - 1].min(excess[block]);
        }
        let gain = excess[kept - 1] - excess[crest];
        if gain < LEAST_GAIN {
            return None;
        }
        // The noise bends the start of the rise, and saturation its end.
        let margin = BENT_SHARE * gain;
        let from = excess.partition_point(|&own| own <= excess[crest] + margin) - 1;
        let to = excess.partition_point(|&own| own < excess[kept - 1] - margin);
        let own = Vec::from_iter(blocks.iter().map(|levels| levels[shell]));
        let lines = Lines::new(slices.iter().copied(), &own);
        let line = lines.through(from, to);
        let keeps_its_rate = || {
            let halves = [(from, from.midpoint(to)), (from.midpoint(to), to)];
            let rates = halves.map(|(first, last)| lines.through(first, last).slope / line.slope);
            rates.iter().all(|&share| share > STEADY_SHARE)
        };
        Some(Self {
            shell,
            gain,
            height: own[kept - 1],
            leads: own[kept - 1] > strongest(&blocks[kept - 1]) - f64::from(LEADING),
            line: [from, to]
                .map(|block| (slices[block], line.intercept + line.slope * slices[block])),
            per_slice: line.slope,
            is_exponential: to - from >= FEWEST_BLOCKS
                && own[to] - own[from]
                    >= LEAST_GAIN.max(STABLE_POWER * (slices[to] / slices[from]).ln())
                && keeps_its_rate(),
        })
    }
}

/// The fastest root with this |k| across the drift, whatever its k along it: its rate per step, and
/// its cause if that is not the NCI.
pub(super) fn fastest(theories: &[Theory], across: f64) -> (f64, Option<Other>) {
    let mut best = (0.0, None);
    for Theory { relation, setup } in theories {
        let diagonal = across * std::f64::consts::FRAC_1_SQRT_2;
        let ways = [[across, 0.0], [0.0, across], [diagonal; 2]];
        let ways = &ways[..if setup.dims() == 3 { 3 } else { 1 }];
        let along = |n: usize| NYQUIST * n as f64 / POINTS_ALONG as f64;
        let points = ways
            .iter()
            .flat_map(|&[j, l]| (0..=POINTS_ALONG).map(move |n| [along(n), j, l]));
        let points = Vec::from_iter(points.flat_map(|k| relation.images(k)));
        let mut roots = vec![Root::STABLE; points.len()];
        relation.growth_many(&points, &mut roots);
        let all = points.into_iter().zip(roots);
        let top = all.max_by(|a, b| a.1.growth_per_step.total_cmp(&b.1.growth_per_step));
        if let Some((k, root)) = top.filter(|(_, root)| root.growth_per_step > best.0) {
            best = (root.growth_per_step, relation.cause(k, root));
        }
    }
    best
}
