//! The order, the guard cells and the size of boxes with which local transforms reach the goal.

use ncikit_deck::{Change, Problem};
use ncikit_setup::Order;

use super::judge::Growth;
use super::planner::{Candidate, Planner};
use super::search::Trial;
use super::{cost, effects, gate};

/// The factors on the guard cells and on the size of a box, and the divisors of the order.
const GUARDS: [f64; 4] = [1.0, 1.5, 2.0, 3.0];
const SIZES: [usize; 3] = [1, 2, 4];
const ORDERS: [usize; 2] = [1, 2];
/// No order is lowered under this. An infinite one becomes the most that its guard cells hold.
const LEAST_ORDER: usize = 8;
/// A lower order slows light, and larger boxes serve fewer ranks. For each factor of two, either must
/// save this much to be worth that.
const SACRIFICE: f64 = 1.5;
/// The most decks that are judged.
const JUDGED: usize = 5;

/// The cheapest change of the boxes that takes a `trial` to its goal, if the boxes keep it from that.
pub(super) fn cured(planner: &Planner, trial: &Trial, loss: f64) -> Option<Trial> {
    let (now, goal) = (&trial.candidate, trial.growth.goal);
    let is_light = trial.growth.boxes.as_ref()?.in_vacuum;
    // Only where all guards of the current are summed do more of them help the correction.
    let local = now.problem.setup().local_transform()?;
    if !is_light && corrects(&now.problem) && !local.sums_all_guards {
        return None;
    }
    let mut rungs: Vec<(f64, [f64; 2], Candidate)> = Vec::new();
    for (guards, size, order) in factors() {
        let change = changed(&now.problem, guards, size, order)?;
        let Some(new) = planner.changed_further(now, change) else {
            continue;
        };
        let is_known = |old: &Candidate| old.problem.places == new.problem.places;
        if is_known(now) || rungs.iter().any(|rung| is_known(&rung.2)) {
            continue;
        }
        let doublings = (widest(&new.problem) / widest(&now.problem) * order as f64).log2();
        let rank = cost::of(planner, &new.problem) * SACRIFICE.powf(doublings);
        rungs.push((rank, [guards * order as f64, size as f64], new));
    }
    rungs.sort_by(|a, b| a.0.total_cmp(&b.0));

    let (mut failed, mut judged): (Vec<[f64; 2]>, usize) = (Vec::new(), 0);
    for (_, strength, candidate) in rungs {
        let is_weaker = |old: &[f64; 2]| strength[0] <= old[0] && strength[1] <= old[1];
        if failed.iter().any(is_weaker)
            || !effects::spares_the_physics(planner.base, &candidate.problem, loss)
            || !gate::admits(planner, &candidate, &trial.drafted)
        {
            continue;
        }
        let growth = Growth::of(&candidate.problem, goal).ok()?;
        if growth.reaches_goal() {
            let dearer = cost::of(planner, &candidate.problem) / cost::of(planner, &now.problem);
            return Some(Trial {
                cost: trial.cost * dearer,
                drafted: trial.drafted.clone(),
                candidate,
                growth,
                perturbed: None,
                account: None,
            });
        }
        judged += 1;
        if growth.boxes.is_none() || judged == JUDGED {
            break;
        }
        failed.push(strength);
    }
    None
}

/// Whether each box corrects its own current.
pub(super) fn corrects(problem: &Problem) -> bool {
    (problem.setup().solver.psatd())
        .is_some_and(|psatd| psatd.current_correction && psatd.local.is_some())
}

fn factors() -> impl Iterator<Item = (f64, usize, usize)> {
    let with_order = |(guards, size)| ORDERS.map(|order| (guards, size, order));
    let with_size = |guards| SIZES.map(|size| (guards, size));
    GUARDS.into_iter().flat_map(with_size).flat_map(with_order)
}

fn widest(problem: &Problem) -> f64 {
    let setup = problem.setup();
    let own = |(axis, &cells): (usize, &usize)| {
        (setup.local_transform()).map_or(cells, |local| local.cells[axis].min(cells))
    };
    let cells: usize = setup.grid.cells.iter().enumerate().map(own).product();
    (cells as f64).powf((setup.dims() as f64).recip())
}

fn changed(problem: &Problem, guards: f64, size: usize, divisor: usize) -> Option<Change> {
    let setup = problem.setup();
    let psatd = setup.solver.psatd()?;
    let (mut order, mut local) = (psatd.order, psatd.local?);
    for axis in
        (0..setup.dims()).filter(|&axis| psatd.local.is_some_and(|own| own.guards[axis] > 0))
    {
        local.guards[axis] = ((local.guards[axis] as f64 * guards) as usize)
            .next_multiple_of(1 + usize::from(guards > 1.0));
        local.cells[axis] = (local.cells[axis].saturating_mul(size)).min(setup.grid.cells[axis]);
        order[axis] = match order[axis] {
            own if divisor == 1 => own,
            Order::Finite(own) => Order::Finite((own / divisor / 2 * 2).max(LEAST_ORDER.min(own))),
            Order::Infinite => Order::Finite((local.guards[axis] / 4 * 2).max(LEAST_ORDER)),
        };
    }
    Some(Change::Boxes { order, local })
}
