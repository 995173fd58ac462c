//! What the reader of one code provides.

use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ncikit_setup::Invalid;

use crate::{Code, Error, Ledger, Options, Override, Problem, Result, Scene, Source, Span, Splice};

/// A run as its deck describes it.
pub struct Description {
    /// Whose keys these are. A script may stand for a deck of another code.
    pub code: &'static Code,
    pub scene: Scene,
    pub ledger: Ledger,
}

/// A deck that is a folder. Paths are from its root.
pub trait Project {
    /// The folder, by the path that the user gave.
    fn root(&self) -> &Path;

    /// What `--cfg` chooses among.
    fn jobs(&self) -> Vec<PathBuf>;

    /// The files that a copy of it needs.
    fn files(&self) -> Result<Vec<PathBuf>>;

    /// Each file that must change, or be added, for the project to say what the overrides say.
    fn rewritten(
        &self,
        overrides: &[Override],
        options: &Options,
    ) -> Result<Vec<(PathBuf, Vec<u8>)>>;
}

/// A parsed deck. `source` is the deck's own text, and `overrides` are in its own keys, later ones
/// winning: options such as `--shape` have been taken out of them.
pub trait Reader: Debug + Send + Sync {
    /// Applies the overrides and the code's defaults. An override that nothing reads is an error
    /// of kind [`UnknownKey`](crate::ErrorKind::UnknownKey). So is an option that was not asked
    /// for, which the caller sees to.
    fn describe(
        &self,
        source: &Arc<Source>,
        overrides: &[Override],
        options: &Options,
    ) -> Result<Description>;

    /// The key to blame for a value of the scene that is out of all range. `species` is the name of
    /// the one at fault, if any is.
    fn key_at_fault(&self, invalid: &Invalid, scene: &Scene, species: Option<&str>) -> String;

    /// Gives the set-ups the boxes of local transforms, if those depend on more than the scene holds.
    fn cut_into_boxes(
        &self,
        _source: &Arc<Source>,
        _overrides: &[Override],
        _problem: &mut Problem,
    ) -> Result<()> {
        Ok(())
    }

    /// What can be said only once the drift is known: more notes and refusals.
    fn review(
        &self,
        _source: &Arc<Source>,
        _overrides: &[Override],
        _problem: &Problem,
    ) -> Result<Ledger> {
        Ok(Ledger::default())
    }

    /// The deck's own text, and then each file that it includes.
    fn sources(&self, source: &Arc<Source>) -> Vec<Arc<Source>> {
        vec![Arc::clone(source)]
    }

    /// Present if the deck is a folder. It then has no [`Reader::splices`].
    fn project(&self) -> Option<&dyn Project> {
        None
    }

    /// The refusal of a deck that has this code's syntax, but is another code's.
    fn of_another_code(&self) -> Option<Error> {
        None
    }

    /// Whether a native name, such as `gamma`, is one of the deck's own keys. A scan then varies
    /// that key.
    fn defines(&self, _key: &str) -> bool {
        false
    }

    /// The value in force of a key, whether or not it bears on the answer.
    fn given(&self, _source: &Arc<Source>, _overrides: &[Override], _key: &str) -> Option<Span> {
        None
    }

    /// The first number of a key, whether or not it bears on the answer.
    fn first_number(&self, source: &Arc<Source>, overrides: &[Override], key: &str) -> Option<f64> {
        self.given(source, overrides, key)?.text().parse().ok()
    }

    /// The changes to the text that say what the overrides say, for a copy kept in `folder`.
    /// `wanted` is the deck resolved with them. A deck that is Python has none: Python finds them.
    fn splices(
        &self,
        source: &Arc<Source>,
        _overrides: &[Override],
        _wanted: &Problem,
        _folder: &Path,
    ) -> Result<Vec<Splice>> {
        Err(
            Error::new("a deck that is Python cannot be rewritten without running it")
                .in_file(source.name())
                .with_help(
                    "make the edits by hand. They also serve as overrides, to check them first",
                ),
        )
    }
}
