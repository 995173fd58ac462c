//! The harm, as an answer.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What the gain does to the run, starting from the run's own noise.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Harm {
    pub level: Level,
    /// The level of the plasma's NCI alone, which all the figures here are for.
    pub without_bunches: Level,
    /// The amplified fields' energy over the light species' kinetic energy, at the worst place and time.
    /// Without a wake the level goes by this, and by `is_heated`.
    pub amplified_fraction: f64,
    /// Whether they double the temperature there, where no plasma counts as colder than 0.5 eV.
    pub is_heated: bool,
    /// The run has a seed that is not calculated, so that the fields may be stronger.
    pub is_lower_bound: bool,
    /// The numerical fields' energy, noise included, over the plasma's kinetic energy in the box. It is
    /// for the run's end, or the last time at which the box is half as full as it gets.
    pub field_fraction: f64,
    /// The part of that which is noise, and has not been amplified.
    pub noise_fraction: f64,
    /// The same share, where the growth has slowed to a tenth. `None` without growth.
    pub saturation_fraction: Option<f64>,
    /// The step at which the growth has doubled the temperature, on average over the box. In a periodic
    /// box it may be past the run's end. `None` if it never does, or the plasma has no temperature.
    pub doubling_steps: Option<u64>,
    /// Where the seed is not known: the one that would ruin the run, as a share of the wake's field.
    pub tolerable_seed: Option<f64>,
    /// Present if a window follows a laser or a bunch.
    pub wake: Option<WakeHarm>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Level {
    None,
    /// It shows in the fields or the temperature.
    Visible,
    /// It changes the run's result.
    Ruins,
    /// The gain could do harm, and the seed is not known.
    Unknown,
}

/// The amplified waves against the wake. Fields are rms, and from the known noise alone.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WakeHarm {
    pub at: Seat,
    /// The most e-foldings there.
    pub efolds: f64,
    /// The greatest electric field there, over the wake's.
    pub field_share: f64,
    /// The same anywhere in the box.
    pub largest_field_share: f64,
    /// If not, the wave-breaking field stands in for the wake's.
    pub wake_is_calculated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Seat {
    Bunch,
    FirstBucket,
}

impl Level {
    /// What is not known counts as worse than what is visible.
    pub(crate) fn worse(self, other: Self) -> Self {
        let order = [Self::Ruins, Self::Unknown, Self::Visible];
        let found = order
            .into_iter()
            .find(|&level| level == self || level == other);
        found.unwrap_or(Self::None)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Visible => "visible",
            Self::Ruins => "ruins",
            Self::Unknown => "unknown",
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
