//! Predicts the numerical Cherenkov instability (NCI) of a particle-in-cell run.
//!
//! Open a [`Deck`], and hand it to a job. There is one module for each job, and each returns plain
//! data that prints as the command's text ([`std::fmt::Display`]) and serialises as its JSON.
//!
//! ```
//! use ncikit::Deck;
//! use ncikit::check::{Options, Verdict, check};
//!
//! let deck = Deck::table1();
//! let answer = check(&deck, &Options::default())?;
//! assert_eq!(answer.verdict, Verdict::Unstable);
//!
//! let at_magic_step = check(&deck.with("dt_over_dx", "0.5"), &Options::default())?;
//! assert!(at_magic_step.peak.growth_rate < answer.peak.growth_rate / 5.0);
//! # Ok::<(), ncikit::Error>(())
//! ```
//!
//! Axes are ordered with the drift first. A wavenumber is a fraction of k_g = 2π/Δx on each axis,
//! so Nyquist is 0.5. `growth_per_step` is Γ·Δt of the amplitude, and `growth_rate` is Γ/ωp.
//! Jobs run on the current `rayon` thread pool.

// The command line names the jobs as any other program would.
extern crate self as ncikit;

pub mod advise;
pub mod check;
#[doc(hidden)]
pub mod cli;
pub mod diagnose;
pub mod growth;
pub mod light;
pub mod map;
pub mod modes;
pub mod paper;
pub mod run;
pub mod scan;
pub mod show;
pub mod verify;

mod deck;
mod error;
mod experiment;
mod figure;
mod labels;
mod memory;
mod model;
mod output;
mod text;

pub use deck::{Deck, Python};
pub use error::{Error, ErrorKind, Result};
pub use figure::Figure;
pub use model::{Model, ModelOptions};
pub use output::Output;

/// Told, from any thread, how much of a long job is done and how much there is in all.
/// `&|_, _| {}` ignores it.
pub type Progress<'a> = &'a (dyn Fn(u64, u64) + Sync);
