//! What is recorded of a mode in one dump: how it stands against the spectrum, and its polarisation.

use ncikit_setup::Wavenumber;

use super::layout::{Array, Layout};
use crate::experiment::spectrum::BoxModes;

/// The width in |k| of the shells with which a mode is compared.
const SHELL: f64 = 1.0 / 24.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Sample {
    pub level: f32,
    /// The level less that of the dump's strongest mode, and less that of its zone's.
    pub below_strongest: f32,
    pub below_zone: f32,
    /// The level less the background's.
    pub contrast: f32,
    /// The level less that of the deepest valley towards k = 0. A tail of longer waves has none.
    pub prominence: f32,
    /// cB's share of the power: ½ in light, 0 in an electrostatic wave. It may be unknown.
    pub magnetic: Option<f32>,
    /// No neighbouring mode is stronger.
    pub is_summit: bool,
}

pub(super) fn level(power: f64) -> f64 {
    0.5 * power.max(f64::MIN_POSITIVE).ln()
}

fn length(k: Wavenumber) -> f64 {
    k.iter().map(|k| k * k).sum::<f64>().sqrt()
}

pub(super) fn neighbours(modes: BoxModes, waves: [usize; 3]) -> impl Iterator<Item = usize> {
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
pub(super) struct Shells {
    /// Each shell's levels, sorted.
    levels: Vec<Vec<f32>>,
    median: f64,
}

impl Shells {
    pub fn new(modes: BoxModes, power: &[f64]) -> Self {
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

    /// The median of the whole spectrum or, if that is higher, of the waves somewhat longer than k.
    /// A filter empties the short waves, and a band may fill its own shell.
    pub fn background(&self, k: Wavenumber) -> f64 {
        let shell = &self.levels[(0.6 * length(k) / SHELL) as usize];
        match shell.len() {
            ..8 => self.median,
            count => self.median.max(shell[count / 2].into()),
        }
    }

    /// The lowest of the shells' maxima between k/4 and k. Without such a shell, the background.
    pub fn valley(&self, k: Wavenumber) -> f64 {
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
pub(super) struct Polarisation {
    magnetic: f64,
    electric: f64,
    longitudinal: Option<f64>,
}

impl Polarisation {
    pub fn add(&mut self, array: &Array, power: f64, waves: [usize; 3], layout: &Layout) {
        match &array.field {
            Some(('B', _)) => self.magnetic += power,
            Some((_, direction)) => {
                self.electric += power;
                let mut axes = layout.axes.iter().zip(waves);
                if axes.all(|(axis, waves)| waves == 0 || axis.name == *direction) {
                    *self.longitudinal.get_or_insert(0.0) += power;
                }
            }
            None => {}
        }
    }

    pub fn magnetic_share(&self, layout: &Layout) -> Option<f32> {
        let share = match (layout.count('E'), layout.count('B'), self.longitudinal) {
            (2.., 1.., _) if self.magnetic > 0.0 || layout.count('B') == 3 => {
                self.magnetic / (self.magnetic + self.electric)
            }
            // A transverse E comes with as much B.
            (2.., _, Some(along)) => 0.5 * (1.0 - along / self.electric),
            _ => return None,
        };
        share.is_finite().then_some(share as f32)
    }
}

/// What a dump is like as a whole.
#[derive(Clone, Copy)]
pub(super) struct Character {
    /// Most of the longer waves are mainly electric. The noise of a relativistic drift never is,
    /// since it carries as much cB as E. It takes E, B and two axes to tell.
    pub is_electrostatic: bool,
    /// For each axis, whether nearly all the power is in waves that are long along it.
    pub is_flat: [bool; 3],
}

impl Character {
    pub fn new(layout: &Layout, power: &[f64], magnetic: &[f64]) -> Self {
        /// Shorter waves have their components weakened unevenly, by being centred on the cells.
        const LONGER: f64 = 0.3;
        let modes = layout.modes();
        let (mut balance, mut flat) = (0_i64, [0.0; 3]);
        for mode in 1..power.len() {
            let k = modes.wavenumber(mode);
            if length(k) < LONGER {
                balance += if magnetic[mode] < 0.35 * power[mode] {
                    1
                } else {
                    -1
                };
            }
            (0..3)
                .filter(|&axis| k[axis] < 0.04)
                .for_each(|axis| flat[axis] += power[mode]);
        }
        let can_tell = layout.axes.len() > 1 && layout.count('E') >= 2 && layout.count('B') == 3;
        let total: f64 = power.iter().sum();
        Self {
            is_electrostatic: can_tell && balance > 0,
            is_flat: flat.map(|flat| flat > 0.8 * total),
        }
    }
}
