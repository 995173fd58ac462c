//! The readers, through the crate's public interface.

mod native;

use ncikit_decks::{Deck, Override, Problem, Result};

fn resolve(text: &str, overrides: &[&str]) -> Result<Problem> {
    Deck::parse("deck", text, None)?.resolve(&Override::parse_all(overrides)?)
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    let error = (found - expected).abs();
    assert!(
        error <= tolerance * expected.abs(),
        "{found:e} is not {expected:e}"
    );
}

/// The deck is refused, with a message that holds each of `parts`.
#[track_caller]
fn assert_refused(text: &str, overrides: &[&str], parts: &[&str]) {
    let Err(error) = resolve(text, overrides) else {
        panic!("accepted, but should be refused with {parts:?}");
    };
    let message = error.to_string();
    assert!(
        parts.iter().all(|part| message.contains(part)),
        "{parts:?} not in:\n{message}"
    );
}
