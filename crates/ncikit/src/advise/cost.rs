//! The time that a run takes, from timings of WarpX 26.10 on one core (`benchmarks/warpx_cost.py`).

use ncikit_decks::Problem;
use ncikit_setup::{Gather, Solver};

use super::editor::Editor;

/// Nanoseconds for one step, per cell unless it says otherwise.
struct Timings {
    yee: f64,
    ckc: f64,
    /// Guard cells count as cells.
    psatd: f64,
    averaging: f64,
    /// Fields and current, at order 8.
    centering: f64,
    /// For each species.
    corrector: f64,
    /// For each point of the filter's stencil, on one side.
    filter_tap: f64,
    /// Per particle, by shape.
    with_differences: [f64; 4],
    with_psatd: [f64; 4],
}

/// Also stands for 1D and RZ. The corrector's time is below the noise.
const IN_2D: Timings = Timings {
    yee: 48.0,
    ckc: 50.0,
    psatd: 181.0,
    averaging: 51.0,
    centering: 461.0,
    corrector: 0.0,
    filter_tap: 2.6,
    with_differences: [189.0, 254.0, 277.0, 355.0],
    with_psatd: [192.0, 298.0, 298.0, 405.0],
};

const IN_3D: Timings = Timings {
    yee: 126.0,
    ckc: 147.0,
    psatd: 337.0,
    averaging: 113.0,
    centering: 4441.0,
    corrector: 127.0,
    filter_tap: 21.0,
    with_differences: [262.0, 392.0, 803.0, 1033.0],
    with_psatd: [336.0, 689.0, 854.0, 1133.0],
};

/// In proportion to the time for the coarsest level, filled with plasma, over a fixed duration.
pub(super) fn of(editor: &Editor, problem: &Problem) -> f64 {
    let cells: f64 = problem.axes.iter().map(|axis| axis.cells as f64).product();
    cells * per_cell(editor, problem) * editor.duration / problem.dt
}

fn per_cell(editor: &Editor, problem: &Problem) -> f64 {
    let setup = problem.setup();
    let padding = editor.dialect.padding(editor, problem);
    let ns = if setup.dims() == 3 { IN_3D } else { IN_2D };
    let (fields, particle) = match &setup.solver {
        Solver::Yee => (ns.yee, ns.with_differences),
        Solver::Psatd(psatd) if psatd.averaging => {
            ((ns.psatd + ns.averaging) * padding, ns.with_psatd)
        }
        solver if solver.is_spectral() => (ns.psatd * padding, ns.with_psatd),
        _ => (ns.ckc, ns.with_differences),
    };
    let stencil = |orders: [usize; 3]| -> f64 {
        let widths = orders[..setup.dims()].iter();
        widths.map(|&order| order as f64 / 8.0).product()
    };
    let gather = match setup.gather {
        Gather::Centered { order } => stencil(order),
        _ => 0.0,
    };
    // Six components are centred for the gather, and three for the current.
    let centering = (2.0 * gather + setup.current_centering.map_or(0.0, stencil)) / 3.0;
    let taps = match setup.filter.is_identity() {
        true => 0.0,
        false => editor.dialect.filter_taps(setup),
    };
    let corrector = setup.corrector.map_or(0.0, |_| ns.corrector);
    let species = setup.species.iter().map(|species| {
        let count: f64 = species.per_cell.iter().map(|&n| n as f64).product();
        count * particle[setup.shape - 1] + corrector
    });
    fields + centering * ns.centering + taps * ns.filter_tap + species.sum::<f64>()
}
