//! More particles, which lower the seed and a bunch's noise, and loosen a lattice's hold on the aliases.

use ncikit_deck::Change;

use super::judge::{Goal, Growth, Look, Rough};
use super::offer::Offer;
use super::planner::Planner;
use super::search::Trial;

/// The particles are doubled at most so often.
const DOUBLINGS: usize = 6;

/// The fewest that reach the goal: in the deck as it is, or else on top of the `nearest` scheme.
pub(super) fn fewest(
    planner: &Planner,
    present: &Growth,
    nearest: Option<&Trial>,
) -> Option<Offer> {
    on_top(planner, present, None).or_else(|| on_top(planner, &nearest?.growth, nearest))
}

fn on_top(planner: &Planner, present: &Growth, start: Option<&Trial>) -> Option<Offer> {
    if present.harmed_bunch().is_some() {
        return in_bunches(planner, present, start);
    }
    let setup = planner.base.setup();
    // A seed's energy goes as one over their number, and a wake is judged by the field.
    let power = if present.harm.wake.is_some() { 2 } else { 1 };
    let least = match present.goal {
        _ if present.is_above_limit => return None,
        _ if present.has_lattice => 1,
        Goal::Harmless => (present.worst().powi(power).log2().ceil() as usize).max(1),
        _ => return None,
    };
    let own = setup.main_species()?.per_cell;
    let factors = |doublings: usize| {
        (0..doublings).fold([1; 3], |mut factors: [usize; 3], _| {
            let sparsest = (0..setup.dims())
                .rev()
                .min_by_key(|&axis| own[axis] * factors[axis]);
            factors[sparsest.unwrap_or(0)] *= 2;
            factors
        })
    };
    (least..=DOUBLINGS).take(4).find_map(|doublings| {
        let heading = format!("{} times the particles per cell", 1 << doublings);
        let effect = "The particles' memory rises as much.".into();
        let change = Change::Particles(factors(doublings));
        Offer::of(
            planner,
            (start, change),
            present.goal,
            (heading, vec![effect]),
        )
    })
}

/// A bunch holds few of a run's particles, so it may get a thousand times as many.
fn in_bunches(planner: &Planner, present: &Growth, start: Option<&Trial>) -> Option<Offer> {
    let base = start.map_or(planner.base, |start| &start.candidate.problem);
    let looks_cured = |&factor: &usize| {
        let mut problem = base.clone();
        problem.apply(Change::BunchParticles(factor));
        let look = Look::Glance {
            hints: &present.wavenumbers,
            stops: true,
        };
        Rough::of(&problem, look, present.goal)
            .is_some_and(|rough| rough.worst() < present.goal.limit())
    };
    let factors = (1..=10)
        .map(|doublings| 1 << doublings)
        .skip_while(|factor| !looks_cured(factor));
    factors.take(2).find_map(|factor| {
        let heading = format!("{factor} times the macro-particles in each bunch");
        let change = Change::BunchParticles(factor);
        Offer::of(
            planner,
            (start, change),
            present.goal,
            (heading, Vec::new()),
        )
    })
}
