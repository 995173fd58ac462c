//! Seeded damage to the decks that are tables of plain values. `fuzz/` goes further.

use ncikit_codes::{Deck, Disk};
use ncikit_deck::Override;

#[test]
fn no_damage_to_an_entity_or_tristan_deck_causes_a_panic() {
    #[rustfmt::skip]
    const PIECES: &[&str] = &[
        "=", "\"", "<", ">", "[", "]", "\n", "\r", "#", "-", "e300", "e-300", "0", "9999999999", "é",
        "İ", ",", "/", " ", ".", "nan", "inf", "",
    ];
    let mut random = crate::seeded_numbers();
    for (deck, edits) in [
        (crate::entity::DECK, ["CFL=0.5", "current_filters=2"]),
        (crate::tristan::DECK, ["c=0.3", "nfilter=2"]),
        (crate::tristan_v1::DECK, ["c=0.3", "ntimes=2"]),
    ] {
        let (edits, mut accepted) = (Override::parse_all(&edits).unwrap(), 0);
        for _ in 0..3000 {
            let mut text = deck.to_owned();
            for _ in 0..=random(3) {
                let start = text.floor_char_boundary(random(text.len()));
                let end = text.floor_char_boundary(start + random(3));
                text.replace_range(start..end, PIECES[random(PIECES.len())]);
            }
            let read = Deck::parse(Disk, "deck", &text, None).and_then(|deck| {
                deck.edited(&edits, ".".as_ref())?;
                deck.resolve(&[])
            });
            match read {
                Ok(problem) if problem.unmodelled.is_empty() => {
                    accepted += 1;
                    assert_eq!(problem.setup().validate(), Ok(()), "{text}");
                }
                Ok(_) => {}
                Err(error) => assert!(error.to_string().starts_with("deck"), "{error}"),
            }
        }
        assert!((100..2900).contains(&accepted), "{accepted}");
    }
}
