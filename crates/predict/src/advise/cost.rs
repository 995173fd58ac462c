//! The time that a run takes, from timings of WarpX 26.10 on one core (`benchmarks/warpx_cost.py`).

use ncikit_deck::Problem;
use ncikit_setup::{Deposit, Derivative, Gather, InTime, Psatd, Setup, Solver};

use super::planner::Planner;

/// Nanoseconds for one step, per cell unless it says otherwise.
struct Timings {
    yee: f64,
    ckc: f64,
    /// Guard cells count as cells.
    psatd: f64,
    averaging: f64,
    cleaning: f64,
    /// For each further scalar that JRhom deposits: per cell, and as a share of a particle's time.
    scalar: f64,
    scalar_share: f64,
    /// Vay's deposit over the direct one: for a cell, and for a particle.
    vay: [f64; 2],
    /// Fields and current, at order 8.
    centering: f64,
    /// For each species.
    corrector: f64,
    /// For each point of the filter's stencil, on one side.
    filter_tap: f64,
    /// For each step in which a window moves the fields.
    shift: f64,
    /// Per particle, by shape.
    with_differences: [f64; 4],
    with_psatd: [f64; 4],
}

/// Also stands for 1D and RZ. Averaging is below the noise, and has its share of 3D.
const IN_2D: Timings = Timings {
    yee: 46.0,
    ckc: 50.0,
    psatd: 228.0,
    averaging: 52.0,
    cleaning: 49.0,
    scalar: 16.5,
    scalar_share: 0.085,
    vay: [1.96, 1.17],
    centering: 412.0,
    corrector: 42.0,
    filter_tap: 2.9,
    shift: 16.0,
    with_differences: [185.0, 206.0, 241.0, 296.0],
    with_psatd: [185.0, 263.0, 263.0, 339.0],
};

const IN_3D: Timings = Timings {
    yee: 85.0,
    ckc: 115.0,
    psatd: 324.0,
    averaging: 73.0,
    cleaning: 99.0,
    scalar: 35.0,
    scalar_share: 0.054,
    vay: [1.43, 1.20],
    centering: 3356.0,
    corrector: 162.0,
    filter_tap: 21.0,
    shift: 55.0,
    with_differences: [226.0, 428.0, 686.0, 1028.0],
    with_psatd: [300.0, 568.0, 882.0, 1353.0],
};

/// In proportion to the time for the coarsest level and the particles that it holds, over a fixed duration.
pub(crate) fn of(planner: &Planner, problem: &Problem) -> f64 {
    let cells: f64 = problem.axes.iter().map(|axis| axis.cells as f64).product();
    let (setup, bunches) = (problem.setup(), problem.bunches.iter());
    let ns = if setup.dims() == 3 { IN_3D } else { IN_2D };
    let in_bunches: f64 = bunches
        .map(|one| one.body.particles * ns.with_differences[setup.shape - 1])
        .sum();
    (cells * per_cell(planner, problem) + in_bunches) * planner.duration / problem.dt
}

fn per_cell(planner: &Planner, problem: &Problem) -> f64 {
    let setup = problem.setup();
    let ns = if setup.dims() == 3 { IN_3D } else { IN_2D };
    let (fields, particle) = if setup.solver.is_spectral() {
        let (fields, particle) = spectral(&ns, setup);
        (fields * planner.dialect.padding(planner, problem), particle)
    } else {
        (
            differences(&ns, setup),
            ns.with_differences[setup.shape - 1],
        )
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
    let taps = if setup.filter.is_identity() {
        0.0
    } else {
        planner.dialect.filter_taps(setup) * (1.0 + further_scalars(setup) / 5.0)
    };
    let corrector = setup.corrector.map_or(0.0, |_| ns.corrector);
    let species = planner.occupancy.iter().filter_map(|(name, share)| {
        let mut all = problem.all_places().flat_map(|place| &place.setup.species);
        let species = all.find(|species| species.name == *name)?;
        let count: f64 = species.per_cell.iter().map(|&n| n as f64).product();
        Some(share * (count * particle + corrector))
    });
    let shifts = problem.window.map_or(0.0, |window| {
        let slip = (window.velocity - setup.grid.velocity[0]).abs();
        (slip * setup.dt / setup.grid.cell[0]).min(1.0)
    });
    let extras = centering * ns.centering + taps * ns.filter_tap + shifts * ns.shift;
    fields + extras + species.sum::<f64>()
}

/// For a cell. A stencil that WarpX lacks pays for each point as CKC does for those beyond Yee's.
fn differences(ns: &Timings, setup: &Setup) -> f64 {
    let points = |solver: &Solver| -> f64 {
        let curls = Setup {
            solver: solver.clone(),
            ..setup.clone()
        }
        .curls();
        let count = |derivative: &Derivative| match derivative {
            Derivative::Taps(taps) => taps.len() as f64,
            Derivative::Exact => 0.0,
        };
        curls.faraday.iter().chain(&curls.ampere).map(count).sum()
    };
    match &setup.solver {
        Solver::Yee => ns.yee,
        Solver::Ckc { .. } => ns.ckc,
        other => {
            let (yee, ckc) = (points(&Solver::Yee), points(&Solver::Ckc { theta: None }));
            ns.yee + (ns.ckc - ns.yee) * (points(other) - yee).max(0.0) / (ckc - yee).max(4.0)
        }
    }
}

/// For a cell, and for a particle.
fn spectral(ns: &Timings, setup: &Setup) -> (f64, f64) {
    let averages = setup.solver.averages();
    let extras = f64::from(averages) * ns.averaging + f64::from(setup.cleaning) * ns.cleaning;
    let further = further_scalars(setup);
    let fields = ns.psatd + extras + further * ns.scalar;
    let particle = ns.with_psatd[setup.shape - 1] * (1.0 + further * ns.scalar_share);
    match setup.deposit {
        Deposit::Vay => (fields * ns.vay[0], particle * ns.vay[1]),
        _ => (fields, particle),
    }
}

/// The components of J and ρ that JRhom deposits in a step, beyond the five of plain PSATD.
fn further_scalars(setup: &Setup) -> f64 {
    let Solver::Psatd(Psatd {
        jrhom: Some(jrhom),
        averaging,
        ..
    }) = &setup.solver
    else {
        return 0.0;
    };
    let intervals = jrhom.subintervals * (1 + usize::from(*averaging));
    let deposits = |in_time| match in_time {
        InTime::Constant => intervals,
        InTime::Linear => intervals + 1,
        InTime::Quadratic => 2 * intervals + 1,
    };
    (3 * deposits(jrhom.current) + deposits(jrhom.charge)) as f64 - 5.0
}
