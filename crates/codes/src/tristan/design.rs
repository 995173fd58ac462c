//! Tristan's free number: the correction to the speed of light.

use ncikit_deck::advice::freedom::{Freedom, Tunable, Tuning};
use ncikit_deck::advice::{Editor, Edits, Remedy};
use ncikit_deck::{Change, Problem};

use super::advice::Tristan;

impl Tunable for Tristan {
    fn freedoms(&self, start: Remedy, _: &Problem) -> Vec<Vec<Freedom>> {
        match start {
            Remedy::LightSpeed(_) => Vec::new(),
            _ => vec![vec![Freedom::LightSpeed]],
        }
    }

    fn spell(&self, editor: &Editor, now: &Problem, tuning: &Tuning) -> Option<Edits> {
        let Tuning::LightSpeed(speed) = *tuning else {
            return None;
        };
        let change = Change::Remedy(Remedy::LightSpeed(speed));
        editor.dialect.spell(editor, now, change)
    }
}
