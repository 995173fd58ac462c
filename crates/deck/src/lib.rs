//! What the readers of all PIC codes share. Internal to ncikit.
//!
//! A [`Code`] parses a deck's [`Source`] into a [`Reader`], which describes the run as a [`Scene`] and
//! keeps a [`Ledger`] of the keys that it read. The one [`survey`] turns every scene into a
//! [`Problem`]: the few uniform [`Setup`](ncikit_setup::Setup)s that stand for the run, and what is
//! needed to judge it. A [`Change`] alters a problem, and a code's [`advice::Dialect`] spells it.
//!
//! This crate names no code.

pub mod advice;
pub mod formula;
pub mod keyed;
pub mod survey;
pub mod thermal;

mod arrival;
mod bunch;
mod change;
mod code;
mod course;
mod curve;
mod error;
mod exposure;
mod files;
mod ledger;
mod numbers;
mod options;
mod overrides;
mod problem;
mod reader;
mod scene;
mod source;
mod splice;
mod trapped;
mod value;
mod wake;
mod what_if;
mod writer;

pub use arrival::{Arrival, Inlet, Supply};
pub use bunch::{Bunch, Cloud, Role, Section};
pub use change::{Change, heated};
pub use code::{Code, Input, Syntax, has_word, lines, lines_that_start_with};
pub use course::Course;
pub use curve::Curve;
pub use error::{Error, ErrorKind, Result, clip, invisible, nearest};
pub use files::{FileKind, Files, Memory};
pub use ledger::{Key, Ledger};
pub use numbers::{
    even_factors, is_same, joined, rounded_down, shown, significant, steps_to_reach,
};
pub use options::{OPTIONS, Options, Question};
pub use overrides::Override;
pub use problem::{
    Axis, Crossing, Place, Problem, Setting, Shape, Units, Unmodelled, Wall, Window,
};
pub use reader::{Description, Project, Reader};
pub use scene::{Anchor, Boost, Filling, Level, MAX_SPECIES, Measure, Motion, Population, Scene};
pub use source::{MAX_DECK_BYTES, Source, Span, too_large};
pub use splice::{Splice, insertion, line_start};
pub use value::Value;
pub use wake::{Pulse, Wake};
pub use writer::{AnnexReader, Periodicity, PlotfileAnnex, Writer};
