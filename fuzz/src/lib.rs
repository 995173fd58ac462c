//! What every fuzz target does with its input.

use std::sync::LazyLock;

use ncikit_decks::{Deck, Override, Result};
use tempfile::TempDir;

/// A form feed parts an input into the deck, a file named `include`, and overrides, one to a line.
const SEPARATOR: u8 = 0x0c;

/// The only folder in which the readers look for a file.
static SCRATCH: LazyLock<TempDir> = LazyLock::new(|| {
    let folder = TempDir::new().expect("a scratch folder");
    ncikit_decks::confine_to(folder.path());
    folder
});

/// Parses, resolves and edits a deck of `code`, and renders the error if there is one.
pub fn read(code: &str, bytes: &[u8]) {
    let mut parts = bytes.splitn(3, |&byte| byte == SEPARATOR);
    for name in ["deck", "include"] {
        let text = parts.next().unwrap_or_default();
        std::fs::write(SCRATCH.path().join(name), text).expect("the scratch folder takes a file");
    }
    let words = String::from_utf8_lossy(parts.next().unwrap_or_default());
    let overrides: Vec<Override> = words.lines().flat_map(str::parse).collect();
    if let Err(error) = exercise(code, &overrides) {
        assert!(!error.to_string().is_empty());
    }
}

fn exercise(code: &str, overrides: &[Override]) -> Result<()> {
    let code = code.parse().expect("ncikit reads this code");
    let deck = Deck::read(SCRATCH.path().join("deck"), Some(code))?;
    let problem = deck.resolve(overrides)?;
    if !overrides.is_empty() {
        deck.edited(overrides, SCRATCH.path())?;
    }
    problem.require_modelled()?;
    for place in &problem.places {
        assert_eq!(place.setup.validate(), Ok(()));
    }
    Ok(())
}
