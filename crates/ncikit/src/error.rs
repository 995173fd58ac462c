//! Why a job gave no answer.

use std::fmt;
use std::path::Path;

use crate::text::printable;

pub type Result<T> = std::result::Result<T, Error>;

/// A fault, with a message that is complete as it prints: for a deck, the file, line and key.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The deck, an override or an option is wrong.
    Invalid,
    /// The deck is sound, but asks for something that has no model.
    Unsupported,
    /// The job would need more memory than the machine has.
    TooLarge,
    /// A file could not be written, or is in the way.
    Io,
    /// The fields or the momenta of a run stopped being finite.
    Diverged,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self {
            kind,
            message: message.to_string(),
        }
    }

    pub(crate) fn invalid(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn io(path: &Path, cause: impl fmt::Display) -> Self {
        let path = printable(&path.to_string_lossy());
        Self::new(ErrorKind::Io, format_args!("{path}: {cause}"))
    }

    /// Not a `From`, which would put an internal type in the public interface.
    pub(crate) fn deck(error: ncikit_decks::Error) -> Self {
        let kind = match error.kind() {
            ncikit_decks::ErrorKind::Unmodelled => ErrorKind::Unsupported,
            _ => ErrorKind::Invalid,
        };
        Self::new(kind, error)
    }

    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
