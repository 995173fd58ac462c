//! The most drifts that the theory takes in one plasma.

use ncikit_deck::{Place, Problem};
use ncikit_theory::MAX_DRIFTS;

use crate::{Error, Model, Result};

/// Refuses a place with too many drifts, at the first species past the limit. The engine has no
/// such limit, so this is for the jobs that solve the dispersion relation.
pub(crate) fn require_few_drifts(problem: &Problem, place: &Place, model: Model) -> Result<()> {
    let limit = match model {
        // The search takes a quarter of a minute at this many, and rises as their square.
        Model::Exact => 2 * MAX_DRIFTS,
        _ => MAX_DRIFTS,
    };
    let mut setup = place.setup.in_grid();
    let count = setup.drifts().len();
    if count <= limit {
        return Ok(());
    }
    for species in std::mem::take(&mut setup.species) {
        setup.species.push(species);
        if setup.drifts().len() > limit {
            break;
        }
    }
    let species = &place.setup.species[setup.species.len() - 1];
    let message = format!(
        "{} takes the plasma past the limit of {limit} different drifts in one place; it has {count}",
        species.name
    );
    let help = "species of one γv count once: give the nearest ones the same, or leave out the most tenuous";
    Err(Error::deck(problem.fault_in_drift(species, message, help)))
}
