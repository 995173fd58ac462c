//! FBPIC's free number: `v_comoving`, which moves either the grid or the current.

use ncikit_deck::Problem;
use ncikit_deck::advice::freedom::{Freedom, Tunable, Tuning};
use ncikit_deck::advice::{Editor, Edits, Remedy, edit};

use super::advice::FbpicCures;

impl Tunable for FbpicCures {
    fn freedoms(&self, _: Remedy, now: &Problem) -> Vec<Vec<Freedom>> {
        vec![Vec::from_iter(Freedom::of_motion(now.setup()))]
    }

    fn spell(&self, _: &Editor, now: &Problem, tuning: &Tuning) -> Option<Edits> {
        let (Tuning::GridVelocity(velocity) | Tuning::Comoving(velocity)) = tuning else {
            return None;
        };
        let light = now.units.length() / now.units.time();
        (now.axes[0].name == "z")
            .then(|| vec![edit("v_comoving", format!("{:.1}", velocity * light))])
    }
}
