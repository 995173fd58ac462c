//! Each node's part of the box must be as long as its guard cells (`test_partition_grid`).

use ncikit_deck::{Problem, Result};
use ncikit_setup::{Gather, Solver};

use super::outline::Outline;

pub(super) fn check(outline: &Outline, problem: &Problem) -> Result<()> {
    let nodes = outline.get("node_conf").triple("node_number", 1, 0)?;
    for (index, axis) in problem.axes.iter().enumerate() {
        let needed = guard_cells(problem, index);
        let count = nodes[axis.deck_index].max(1) as usize;
        if needed.saturating_mul(count) > axis.cells {
            let name = axis.name;
            let reason =
                format!("must give each node {needed} cells along {name}, for its guard cells");
            outline.get("grid").refuse("nx_p", reason);
        }
    }
    if smooths_past_guards(problem) {
        outline.get("smooth").ledger.borrow_mut().doubt("The current's smoothing uses up the guard cells that this solver needs, so OSIRIS leaves unsmoothed current at each node's edge. That is not modelled, and can grow where the theory has no growth.");
    }
    Ok(())
}

/// Those of both ends of one of our axes together (`init_emf`, `init_current`).
pub(super) fn guard_cells(problem: &Problem, axis: usize) -> usize {
    let setup = problem.setup();
    let solver = match setup.solver {
        Solver::Extended(_) => 7,
        Solver::Greenwood { .. } => 9,
        Solver::Fitted(fitted) if fitted.axis == axis => 4 * fitted.coefficients - 1,
        Solver::HighOrder { order } => 2 * order[axis] - 1,
        Solver::Custom(ref stencil) => 4 * stencil.faraday[axis].len() - 1,
        _ => 3,
    };
    let solver = solver.max(2 * damped_cells(problem, axis));
    let particles = 2 * setup.shape + 1 + usize::from(setup.gather != Gather::Uniform);
    let moves = usize::from(axis == 0 && problem.window.is_some());
    let smoothed = setup.corrector.map_or(0, |_| 4) + setup.field_filter.reach(setup.dims(), axis);
    let fields = solver.max(particles) + moves + 2 * smoothed;
    fields.max(2 * setup.filter.reach(setup.dims(), axis) + 1)
}

/// They are guard cells too.
fn damped_cells(problem: &Problem, axis: usize) -> usize {
    let damped = problem.setting("emf_solver.n_damp_cell");
    let damped = damped.filter(|_| problem.axes[axis].deck_index == 0);
    damped.and_then(|own| own.value.parse().ok()).unwrap_or(0)
}

/// A wide solver advances E in some guard cells too. The current has the more of the solver's guard cells
/// and the smoothing's, and not their sum, so it may be unsmoothed there (`init_current`, and each `dedt`).
pub(super) fn smooths_past_guards(problem: &Problem) -> bool {
    let setup = problem.setup();
    (0..setup.dims()).any(|axis| {
        let customised = |count: usize| (2 * count - 1, count - 1);
        let (guards, advanced) = match &setup.solver {
            Solver::Extended(_) => (3, 1),
            Solver::Greenwood { .. } => (4, 1),
            Solver::Fitted(fitted) if fitted.axis == axis => customised(fitted.coefficients),
            Solver::HighOrder { order } => customised(order[axis] / 2),
            Solver::Custom(stencil) => customised(stencil.faraday[axis].len()),
            _ => (1, 0),
        };
        let guards = guards.max(damped_cells(problem, axis)).max(setup.shape);
        advanced > 0 && setup.filter.reach(setup.dims(), axis) + advanced > guards
    })
}
