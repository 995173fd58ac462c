//! Dispersion relations of a cold drifting plasma on a grid, their roots and their peaks.

pub mod complex;
pub mod lanes;
