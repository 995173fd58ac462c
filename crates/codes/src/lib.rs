//! What ncikit knows of each PIC code: its syntax, defaults, refusals and cures. Internal to ncikit.
//!
//! Each code has one folder, and one line in [`ALL`]. A [`Deck`] is parsed once, and keeps the place of
//! every value. [`Deck::resolve`] applies overrides and the code's own defaults, and has the run surveyed.
//!
//! ```
//! use ncikit_codes::Deck;
//! use ncikit_deck::Override;
//!
//! let problem = Deck::table1().resolve(&[Override::new("dt_over_dx", "0.5")])?;
//! problem.require_modelled()?;
//! assert_eq!(problem.setup().dt, 0.05);
//! assert_eq!(problem.steps, Some(2000));
//! # Ok::<(), ncikit_deck::Error>(())
//! ```

mod compiled;
mod deck;
mod detect;
#[cfg(feature = "files")]
mod disk;
mod script;

pub use compiled::flow::flow_names;
pub use deck::Deck;
pub use detect::named;
#[cfg(feature = "files")]
pub use disk::Disk;
pub use native::{CODE as NATIVE, TABLE1, to_toml};
pub use script::PYTHON_READERS;
#[cfg(feature = "files")]
pub use script::Python;

mod entity;
mod epoch;
mod fbpic;
mod native;
mod osiris;
mod picmi;
mod picongpu;
mod smilei;
mod tristan;
mod warpx;

/// The only list of the codes.
pub static ALL: &[&ncikit_deck::Code] = &[
    &native::CODE,
    &warpx::CODE,
    &osiris::CODE,
    &epoch::CODE,
    &picmi::CODE,
    &fbpic::CODE,
    &smilei::CODE,
    &entity::CODE,
    &tristan::CODE,
    &tristan::v1::CODE,
    &picongpu::CODE,
];

/// Reads what the one code that writes AMReX plotfiles adds to them.
pub const PLOTFILE_ANNEX: ncikit_deck::AnnexReader = warpx::plotfile::annex;

/// The habits of each code that writes openPMD.
pub fn writers() -> Vec<ncikit_deck::Writer> {
    ALL.iter().map(|code| code.writer).collect()
}
