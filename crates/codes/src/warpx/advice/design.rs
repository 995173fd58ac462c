//! WarpX's free number: the velocity of the Galilean or the comoving scheme.

use ncikit_deck::Problem;
use ncikit_deck::advice::freedom::{Freedom, Tunable, Tuning};
use ncikit_deck::advice::{Editor, Edits, Remedy};

use super::{Warpx, scheme};

impl Tunable for Warpx {
    fn freedoms(&self, _: Remedy, now: &Problem) -> Vec<Vec<Freedom>> {
        vec![Vec::from_iter(Freedom::of_motion(now.setup()))]
    }

    fn spell(&self, editor: &Editor, _: &Problem, tuning: &Tuning) -> Option<Edits> {
        match *tuning {
            Tuning::GridVelocity(velocity) => Some(scheme::moving(editor, "galilean", velocity)),
            Tuning::Comoving(velocity) => Some(scheme::moving(editor, "comoving", velocity)),
            _ => None,
        }
    }
}
