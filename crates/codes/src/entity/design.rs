//! Entity's free numbers: the coefficients of Faraday's law, and the speed of light.

use ncikit_deck::Problem;
use ncikit_deck::advice::freedom::{Freedom, Tunable, Tuning};
use ncikit_deck::advice::{Editor, Edits, Remedy, edit};

use super::advice::Entity;
use crate::compiled::cures::extended_coefficients;

impl Tunable for Entity {
    fn freedoms(&self, start: Remedy, _: &Problem) -> Vec<Vec<Freedom>> {
        let custom = vec![Freedom::Extended { corners: false }, Freedom::LightSpeed];
        match start {
            Remedy::Own => vec![vec![Freedom::LightSpeed], custom],
            _ => Vec::new(),
        }
    }

    fn spell(&self, _: &Editor, now: &Problem, tuning: &Tuning) -> Option<Edits> {
        Some(match tuning {
            Tuning::Stencil(stencil) => {
                extended_coefficients(now, stencil, "algorithms.fieldsolver.", "_")
            }
            Tuning::LightSpeed(speed) => {
                vec![edit("algorithms.timestep.correction", format!("{speed:?}"))]
            }
            _ => return None,
        })
    }
}
