//! Dispersion relations of a drifting plasma on a grid, their roots and their peaks.
//!
//! A [`Relation`] is one set-up in one model. It gives the fastest root at any wavenumber, and
//! searches all wavenumbers for the peaks. Fields go as exp(i k·x − iωt).

mod band;
mod beams;
pub mod complex;
mod continuum;
mod double;
mod exact;
mod filters;
mod finder;
pub mod kinetic;
pub mod lanes;
mod lattice;
pub mod light;
mod models;
pub mod modes;
mod peak;
pub mod radiation;
mod relation;
mod root;
mod seams;
mod search;
mod simplex;
mod warm;

pub use band::{Band, Lines};
pub use exact::Exact;
pub use kinetic::{Approximation, Fluctuations, Seed};
pub use lanes::InstructionSet;
pub use peak::{Beam, Other, Peak, Peaks};
pub use relation::{MAX_DRIFTS, Model, Options, Relation, Unsupported, standing_sites};
pub use root::{Dispersion, Root};
pub use seams::{Domain, SeamMode, Seams};
pub use search::{Glance, clear_of_nyquist};
pub use warm::SLOW;
