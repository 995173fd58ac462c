//! Readers for the input decks of PIC codes. Internal to ncikit.
