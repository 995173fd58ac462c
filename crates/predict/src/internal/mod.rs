//! What the other crates of ncikit need of this one. `ncikit` does not re-export it, so it may change.

pub mod cluster;
pub mod csv;
pub mod html;
pub mod memory;
mod methods;
pub mod text;

#[cfg(feature = "files")]
pub use methods::OutputMethods;
pub use methods::{
    DeckMethods, ErrorMethods, FigureMethods, ModelMethods, ModesMethods, RelationMethods,
};

pub use crate::check::assess::Assessment;
pub use crate::check::limit::hidden_by_the_plane;
pub use crate::check::wording::Wording;
pub use crate::error::Parts as ErrorParts;
pub use crate::kinetic::is_slow;
pub use crate::map::surface::{Surface, Window};
pub use crate::model::{describe_growth, growth_rate, unresolved};
pub use crate::radiation::Emitter;
