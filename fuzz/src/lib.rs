//! What every fuzz target does with its input.

use std::path::Path;

use ncikit_codes::Deck;
use ncikit_deck::{Memory, Override, Result};

/// A form feed parts an input into the deck, a file named `include`, and overrides, one to a line.
const SEPARATOR: u8 = 0x0c;

/// Parses, resolves and edits a deck of `code`, and renders the error if there is one.
pub fn read(code: &str, bytes: &[u8]) {
    read_as(code, ["deck", "include"], bytes);
}

/// The same for PIConGPU. The first part is a header, and the second the job file. That header is the
/// last to be read, so it can declare anything anew.
pub fn read_project(bytes: &[u8]) {
    let header = "deck/include/picongpu/param/iterationStart.param";
    read_as("picongpu", [header, "deck/etc/picongpu/1.cfg"], bytes);
}

fn read_as(code: &str, [first, second]: [&str; 2], bytes: &[u8]) {
    let mut parts = bytes.splitn(3, |&byte| byte == SEPARATOR);
    let mut next = || parts.next().unwrap_or_default();
    let files = Memory::default().with(first, next()).with(second, next());
    let words = String::from_utf8_lossy(next());
    let overrides: Vec<Override> = words.lines().flat_map(str::parse).collect();
    if let Err(error) = exercise(files, code, &overrides) {
        assert!(!error.to_string().is_empty());
    }
}

fn exercise(files: Memory, code: &str, overrides: &[Override]) -> Result<()> {
    let code = ncikit_codes::named(code).expect("ncikit reads this code");
    let deck = Deck::read(files, "deck", Some(code))?;
    let problem = deck.resolve(overrides)?;
    match deck.project() {
        _ if overrides.is_empty() => {}
        Some(_) => drop(deck.edited_files(overrides)?),
        None => drop(deck.edited(overrides, Path::new("."))?),
    }
    problem.require_modelled()?;
    for place in &problem.places {
        assert_eq!(place.setup.validate(), Ok(()));
    }
    Ok(())
}
