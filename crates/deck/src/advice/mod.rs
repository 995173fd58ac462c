//! What the search for a cure and a code's own knowledge have in common.
//!
//! The search tries [`Recipe`]s, which are in no code's terms. The code's [`Dialect`] says which it
//! has, and spells their [`Change`](crate::Change)s as [`Edits`], asking an [`Editor`] about the deck.

mod dialect;
mod editor;
pub mod freedom;
pub mod recipes;

pub use dialect::Dialect;
pub use editor::{Edit, Editor, Edits, Line, Rereader, edit, lines_with_origins};
pub use recipes::{Build, Differences, Following, Gathering, Recipe, Remedy, Step};
