//! The jobs that predict from a deck. The crate `ncikit` re-exports them, and is the one to use.
//!
//! Without its features this crate touches no file, clock or process, and builds for WebAssembly.

pub mod advise;
pub mod boost;
mod boxes;
pub mod check;
pub mod design;
pub mod growth;
pub mod internal;
pub mod light;
pub mod map;
pub mod modes;
pub mod scan;
pub mod show;

mod deck;
mod drift_limit;
mod error;
mod figure;
mod gain;
mod harm;
mod kinetic;
mod labels;
mod model;
mod off_axis;
#[cfg(feature = "files")]
mod output;
mod radiation;

pub use deck::Deck;
#[cfg(feature = "files")]
pub use deck::Python;
pub use error::{Error, ErrorKind, Result};
pub use figure::Figure;
use internal::{cluster, memory, text};
pub use model::{Model, ModelOptions};
#[cfg(feature = "files")]
pub use output::Output;

/// Told, from any thread, how much of a long job is done and how much there is in all.
/// `&|_, _| {}` ignores it.
pub type Progress<'a> = &'a (dyn Fn(u64, u64) + Sync);
