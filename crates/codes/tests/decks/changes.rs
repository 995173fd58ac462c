//! What a code spells for a change reads back as that change.

use ncikit_codes::{ALL, Deck};
use ncikit_deck::advice::{Editor, Rereader};
use ncikit_deck::{Change, Input, Memory, Override, Problem, Result, Span};

use crate::{WARPX, assert_close, entity, tristan};

struct Plain(Deck, Vec<Override>);

impl Rereader for Plain {
    fn resolve_with(&self, edits: &[Override]) -> Result<Problem> {
        self.0.resolve(&[&self.1, edits].concat())
    }

    fn given(&self, key: &str) -> Option<Span> {
        self.0.given(&self.1, key)
    }

    fn first_number(&self, key: &str) -> Option<f64> {
        self.0.first_number(&self.1, key)
    }
}

/// A new code needs a line here. Scripts are tested where there is a Python.
fn sample(name: &str) -> &'static str {
    match name {
        "native" => ncikit_codes::TABLE1,
        "warpx" => WARPX,
        "osiris" => include_str!("../samples/table1.osiris"),
        "epoch" => include_str!("../samples/table1.epoch"),
        "entity" => entity::DECK,
        "tristan" => tristan::DECK,
        "tristan-v1" => crate::tristan_v1::DECK,
        _ => panic!("there is no sample deck of {name}"),
    }
}

#[test]
fn every_code_reads_its_own_spelling_as_the_change() {
    for &code in ALL
        .iter()
        .filter(|code| matches!(code.input, Input::Text { .. }))
    {
        let deck = Plain(
            Deck::parse(Memory::default(), "deck", sample(code.name), Some(code)).unwrap(),
            Vec::new(),
        );
        let base = deck.resolve_with(&[]).unwrap();
        let editor = Editor::new(&deck, &base, Vec::new());
        let per_axis = |value: &dyn Fn(usize) -> usize| {
            std::array::from_fn(|axis| base.axes.get(axis).map_or(0, |_| value(axis)))
        };
        let changes = [
            Change::Step(0.8 * base.dt),
            Change::Shape(3),
            Change::Passes(per_axis(&|_| 5)),
            Change::Cells(per_axis(&|axis| 2 * base.axes[axis].cells)),
        ];
        let mut spelt = 0;
        for change in changes {
            let Some(mut edits) = code.dialect.spell(&editor, &base, change) else {
                continue;
            };
            let (read, mut foreseen) = (editor.resolve(&mut edits).unwrap(), base.clone());
            foreseen.apply(change).unwrap();
            assert_ne!(read.setup(), base.setup(), "{code}: {change:?}");
            let (found, expected) = (read.setup(), foreseen.setup());
            assert_eq!(
                (found.shape, &found.filter, &found.grid.cells),
                (expected.shape, &expected.filter, &expected.grid.cells),
                "{code}: {change:?}"
            );
            assert_close(found.grid.cell[0], expected.grid.cell[0], 1e-12);
            // A deck's step may follow its cells, and an edit gives five digits.
            if !matches!(change, Change::Cells(_)) {
                assert_close(found.dt, expected.dt, 1e-4);
            }
            spelt += 1;
        }
        assert!(spelt >= 3, "{code}");
    }
}
