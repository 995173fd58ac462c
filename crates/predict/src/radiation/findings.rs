//! A bunch's radiation, as an answer.

use serde::{Deserialize, Serialize};

use crate::harm::Level;

/// What a bunch's numerical field does to it over the run. Shares are those of the simulation's frame.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Radiation {
    pub species: String,
    /// The share of its kinetic energy that it radiates.
    pub loss: f64,
    /// The part of that which a smooth bunch would radiate too. The rest is its macro-particles' noise.
    pub coherent_loss: f64,
    /// The rms spurious force over the focusing force at its rms size. `None` if nothing focuses it.
    pub force_over_focusing: Option<f64>,
    /// Normalised and rms, in the deck's unit of length: at the start, and what the run adds. They are
    /// those of the plane that suffers most.
    pub emittance: f64,
    pub emittance_growth: f64,
    /// The rms spread that is added in quadrature, over the kinetic energy.
    pub energy_spread_growth: f64,
    /// The gain of its own NCI.
    pub efolds: f64,
    pub level: Level,
    pub gamma: f64,
    /// Its macro-particles, as so many of equal weight.
    pub particles: f64,
    /// For which it is in the box.
    pub steps: f64,
    /// `None` if the deck does not tell.
    pub starts_with_own_field: Option<bool>,
    /// The box is RZ, and the answer that of three dimensions, for as many azimuthal modes.
    pub is_3d_estimate: bool,
}
