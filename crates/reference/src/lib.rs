//! Slow, evident references for the theory, and the trials that hold the fast paths against them.
//!
//! Nothing here is part of the product. It shares only `ncikit-setup` with the code that it checks.

mod boxes;
pub mod brute_force;
pub mod cured;
mod eigenvalues;
mod field_update;
mod galilean;
pub mod kinetic;
mod leapfrog;
mod one_step;
pub mod random;
mod substeps;
pub mod trials;
mod wide;

pub use boxes::boxed_growth;
pub use eigenvalues::{largest_growth, largest_growth_precisely, rounded};
pub use one_step::one_step_map;
