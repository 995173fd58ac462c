//! Predicts the numerical Cherenkov instability of a particle-in-cell run.
