//! The private methods of the public types, as traits that `ncikit` does not re-export.

use std::fmt::Display;

use std::path::Path;

use ncikit_deck::{Override, Problem};
use ncikit_setup::Setup;
use ncikit_theory::Relation;

use super::ErrorParts;
use crate::{Deck, Error, ErrorKind, Figure, Model, ModelOptions, Result};

pub trait DeckMethods: Sized {
    fn from_parsed(parsed: ncikit_deck::Result<ncikit_codes::Deck>) -> Result<Self>;
    fn parts(&self) -> (&ncikit_codes::Deck, &[Override]);
    fn title(&self) -> String;
    fn resolve(&self) -> Result<Problem>;
    fn problem(&self) -> Result<Problem>;
}

impl DeckMethods for Deck {
    fn from_parsed(parsed: ncikit_deck::Result<ncikit_codes::Deck>) -> Result<Self> {
        Self::from_parsed(parsed)
    }

    fn parts(&self) -> (&ncikit_codes::Deck, &[Override]) {
        Self::parts(self)
    }

    fn title(&self) -> String {
        Self::title(self)
    }

    fn resolve(&self) -> Result<Problem> {
        Self::resolve(self)
    }

    fn problem(&self) -> Result<Problem> {
        Self::problem(self)
    }
}

pub trait ErrorMethods {
    fn new(kind: ErrorKind, message: impl Display) -> Self;
    fn invalid(message: impl Display) -> Self;
    fn io(path: &Path, cause: impl Display) -> Self;
    fn deck(error: ncikit_deck::Error) -> Self;
    fn parts(&self) -> &ErrorParts;
}

impl ErrorMethods for Error {
    fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self::new(kind, message)
    }

    fn invalid(message: impl Display) -> Self {
        Self::invalid(message)
    }

    fn io(path: &Path, cause: impl Display) -> Self {
        Self::io(path, cause)
    }

    fn deck(error: ncikit_deck::Error) -> Self {
        Self::deck(error)
    }

    fn parts(&self) -> &ErrorParts {
        Self::parts(self)
    }
}

pub trait FigureMethods {
    fn from_plot(plot: ncikit_plot::Figure) -> Self;
    fn into_plot(self) -> ncikit_plot::Figure;
}

impl FigureMethods for Figure {
    fn from_plot(plot: ncikit_plot::Figure) -> Self {
        Self(plot)
    }

    fn into_plot(self) -> ncikit_plot::Figure {
        self.0
    }
}

pub trait ModelMethods {
    fn caveats(self, problem: &Problem) -> Vec<String>;
}

impl ModelMethods for Model {
    fn caveats(self, problem: &Problem) -> Vec<String> {
        Self::caveats(self, problem)
    }
}

pub trait RelationMethods {
    fn relation(&self, setup: &Setup) -> Result<Relation>;
}

impl RelationMethods for ModelOptions {
    fn relation(&self, setup: &Setup) -> Result<Relation> {
        Self::relation(self, setup)
    }
}

#[cfg(feature = "files")]
pub trait OutputMethods {
    fn write_at(&self, write: impl FnOnce(&Path) -> std::io::Result<()>) -> Result<()>;
}

#[cfg(feature = "files")]
impl OutputMethods for crate::Output {
    fn write_at(&self, write: impl FnOnce(&Path) -> std::io::Result<()>) -> Result<()> {
        Self::write_at(self, write)
    }
}

pub trait ModesMethods {
    fn frequency_panel(&self) -> ncikit_plot::Panel;
    fn surface_scene(&self) -> ncikit_plot::Scene;
}

impl ModesMethods for crate::modes::Modes {
    fn frequency_panel(&self) -> ncikit_plot::Panel {
        Self::frequency_panel(self)
    }

    fn surface_scene(&self) -> ncikit_plot::Scene {
        Self::surface_scene(self)
    }
}
