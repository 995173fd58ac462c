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
//!
//! # A deck of your own
//!
//! [`Deck::read`] takes a file of any code, and [`Deck::parse`] its text. [`Deck::run_python`] is
//! for a PICMI, FBPIC or Smilei script, which has to be executed. A fault names its line and key.
//!
//! ```
//! use ncikit::{Deck, ErrorKind, ModelOptions, growth::growth};
//!
//! let text = "
//!     grid = { cell = [0.1, 0.1], cells = [64, 32] }
//!     time = { courant = 0.9, steps = 1000 }
//!     species = [{ gamma = 50 }]";
//! let deck = Deck::parse("small.toml", text)?;
//! let mode = growth(&deck, &[0.4805, 0.3672], &ModelOptions::default())?;
//! assert!(mode.growth_per_step > 0.009);
//!
//! let fault = ncikit::show::show(&deck.with("gama", "10")).unwrap_err();
//! assert_eq!(fault.kind(), ErrorKind::Invalid);
//! assert!(fault.to_string().contains("did you mean `gamma`?"));
//! # Ok::<(), ncikit::Error>(())
//! ```
//!
//! # Options, progress and files
//!
//! A job's options start from their default. A long job reports its [`Progress`]. A file is written
//! through an [`Output`], which never replaces another unasked.
//!
//! ```
//! use ncikit::{Deck, Output, map, scan};
//!
//! let mut options = map::Options::default();
//! options.points = Some(33);
//! let map = map::map(&Deck::table1(), &options, &|_done, _total| {})?;
//! assert_eq!(map.growth_per_step.len(), 33 * 33);
//!
//! let shapes = ["shape=1,2,3".parse()?];
//! let scan = scan::scan(&Deck::table1(), &shapes, &Default::default(), &|_, _| {})?;
//! assert!(scan.points[2].growth_rate < scan.points[0].growth_rate);
//!
//! let folder = tempfile::tempdir()?;
//! scan.figure().save(&Output::new(folder.path().join("shapes.svg"), false)?)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The command line names the jobs as any other program would.
extern crate self as ncikit;

#[doc(hidden)]
pub mod cli;

/// ```no_run
/// use ncikit::diagnose::{Answer, Options, diagnose};
///
/// let mut options = Options::default();
/// options.deck = Some(ncikit::Deck::read("inputs")?);
/// let diagnosis = diagnose("diags/diag1", &options, &|_, _| {})?;
/// if diagnosis.nci == Answer::Yes {
///     println!("{}", diagnosis.reason);
/// }
/// # Ok::<(), ncikit::Error>(())
/// ```
#[doc(inline)]
pub use ncikit_lab::diagnose;
/// ```
/// use ncikit::{Deck, run};
///
/// let mut options = run::Options::default();
/// options.cells = Some(vec![16, 8]);
/// options.steps = Some(10);
/// let run = run::run(&Deck::table1(), &options, &|_, _| {})?;
/// assert_eq!((run.steps, run.particles), (10, 16 * 8 * 4));
/// # Ok::<(), ncikit::Error>(())
/// ```
#[doc(inline)]
pub use ncikit_lab::run;
#[doc(inline)]
pub use ncikit_lab::verify;
#[doc(inline)]
pub use ncikit_paper as paper;
#[doc(inline)]
pub use ncikit_predict::{
    Deck, Error, ErrorKind, Figure, Model, ModelOptions, Output, Progress, Python, Result, advise,
    boost, check, design, growth, light, map, modes, scan, show,
};
