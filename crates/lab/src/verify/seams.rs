//! The test of a deck whose PSATD transforms each box by itself.
//!
//! The run has whole boxes of the deck's size, with its guard cells. Their seams mix the plane waves,
//! so in the end each carries the fastest mode that it has a part in. The strongest wave is therefore
//! held against the fastest growth that the run's grid should have, from the seams or without them.

use ncikit_deck::Problem;
use ncikit_predict::internal::text::joined;
use ncikit_setup::{Psatd, Setup, Solver, Wavenumber};
use ncikit_theory::{Domain, SeamMode, Seams, standing_sites};

use super::judge::{Judged, judge};
use super::plan::{BUDGET, Plan, Request};
use crate::experiment::growth::Growth;
use crate::experiment::keep_axes_whole;
use crate::experiment::spectrum::BoxModes;

/// The share by which the rate of a mode of the seams may differ. Their theory takes one axis at a
/// time, and leaves out the corners of the boxes.
const TOLERANCE: f64 = 0.15;
/// The least growth per step that is sought at the seams. No run that fits a budget resolves less.
const FLOOR: f64 = 1e-4;
/// A grid with this share of the deck's growth ends the search.
const GOOD_ENOUGH: f64 = 0.8;
/// The boxes in a row that are tried, and the most grids that are.
const ROWS: [usize; 5] = [1, 2, 3, 4, 8];
const MOST_GRIDS: usize = 14;
/// The most cells on an axis without seams.
const WHOLE_AXIS: usize = 32;

/// The cells of the deck's usual box on each axis that has seams. `None` if no axis has.
pub(super) fn box_widths(setup: &Setup) -> Option<[Option<usize>; 3]> {
    let local = setup.local_transform()?;
    let widths = std::array::from_fn(|axis| {
        let [wide, narrow] = local.cut(axis, *setup.grid.cells.get(axis)?);
        (local.guards[axis] > 0).then_some(if wide.1 > narrow.1 { wide.0 } else { narrow.0 })
    });
    widths.iter().any(Option::is_some).then_some(widths)
}

/// The same scheme for other grids. An axis without seams stays without. With `widths`, a grid of
/// whole boxes is cut into just those.
pub(super) fn for_other_grids(mut setup: Setup, widths: Option<[Option<usize>; 3]>) -> Setup {
    keep_axes_whole(&mut setup);
    if let Solver::Psatd(Psatd {
        local: Some(local), ..
    }) = &mut setup.solver
    {
        for (cells, width) in local.cells.iter_mut().zip(widths.unwrap_or_default()) {
            *cells = width.unwrap_or(*cells);
        }
    }
    setup
}

fn seams(run: &Setup) -> Option<Seams> {
    let domain = Domain {
        periodic: [true; 3],
        window: None,
        sites: standing_sites(run, run.steps as f64),
    };
    Seams::new(run, domain)
}

fn growth_of(mode: Option<SeamMode>) -> f64 {
    mode.map_or(0.0, |mode| mode.root.growth_per_step)
}

/// A grid of whole boxes, and what its seams should do.
pub(super) struct Grid {
    pub cells: Vec<usize>,
    mode: Option<SeamMode>,
    /// Per step, from the seams or without them.
    fastest: f64,
    /// What it takes to resolve that or, if the deck grows faster, the deck's growth in every grid.
    work: f64,
}

impl Grid {
    /// The growth per step at `k`, given that under one transform.
    pub fn rate(&self, k: Wavenumber, plain: f64) -> f64 {
        let modes = BoxModes::new(&self.cells);
        let is_own = |mode: &SeamMode| modes.nearest(mode.k) == modes.nearest(k);
        plain.max(growth_of(self.mode.filter(is_own)))
    }
}

impl Request<'_> {
    fn grid(&self, cells: &[usize]) -> Grid {
        let rates = (self.predict)(&self.box_of(cells).wavenumbers());
        let plain = rates.into_iter().fold(0.0, f64::max);
        let mode =
            seams(&self.fewest_particles(cells)).and_then(|own| own.fastest(FLOOR.max(plain)));
        let fastest = plain.max(growth_of(mode));
        Grid {
            cells: cells.to_vec(),
            mode,
            fastest,
            work: self.work_to_resolve(self.box_of(cells), fastest),
        }
    }

    /// One box.
    pub fn smallest_grid(&self, widths: [Option<usize>; 3]) -> Vec<usize> {
        let axes = widths.iter().zip(&self.setup.grid.cells);
        (axes.map(|(width, &cells)| width.unwrap_or(cells.min(WHOLE_AXIS)))).collect()
    }

    /// The user's grid, or else the fewest boxes that have most of the deck's `growth` per step.
    /// Several boxes in a row have modes that one lacks.
    pub fn choose_grid(&self, widths: [Option<usize>; 3], growth: f64) -> Grid {
        if let Some(cells) = self.cells {
            return self.grid(cells);
        }
        let mut grids = vec![Vec::new()];
        for (axis, least) in self.smallest_grid(widths).into_iter().enumerate() {
            let most = widths[axis].map_or(1, |width| self.setup.grid.cells[axis] / width);
            let counts = move || ROWS.into_iter().filter(move |&count| count <= most);
            let longer =
                |grid: Vec<usize>| counts().map(move |n| [&grid[..], &[n * least]].concat());
            grids = grids.into_iter().flat_map(longer).collect();
        }
        grids.sort_by(|a, b| self.least_effort(a).total_cmp(&self.least_effort(b)));
        grids.truncate(MOST_GRIDS);
        let mut best = self.grid(&grids[0]);
        for cells in &grids[1..] {
            if best.fastest >= GOOD_ENOUGH * growth || !self.can_resolve(self.box_of(cells), growth)
            {
                break;
            }
            let grid = self.grid(cells);
            if grid.fastest > best.fastest {
                best = grid;
            }
        }
        let largest = self.box_of(&grids[grids.len() - 1]);
        if best.fastest < GOOD_ENOUGH * growth && !self.can_resolve(largest, growth) {
            best.work = self.work_to_resolve(largest, growth);
        }
        best
    }

    /// The whole `effort` that resolves a grid's growth, if that is more than was allowed.
    pub fn effort_for(&self, grid: &Grid) -> Option<f64> {
        Some((grid.work / BUDGET).ceil())
            .filter(|effort| effort.is_finite() && *effort > self.effort)
    }
}

/// Judges the user's modes, or else the strongest, and any that outgrew the fastest prediction. Also
/// gives the tolerance. `plain` is each mode's growth under one transform.
pub(super) fn judge_run(
    growth: &Growth,
    (run, plan): (&Setup, &Plan),
    plain: &[f64],
    beam_growth: f64,
) -> (Vec<Judged>, f64) {
    let (seams, rival) = (seams(run), plain.iter().copied().fold(0.0, f64::max));
    let fastest = growth_of(seams.as_ref().and_then(|own| own.fastest(FLOOR.max(rival))));
    let mut plan = Plan {
        predicted: vec![fastest.max(rival); plain.len()],
        above_peak: Vec::new(),
        ..plan.clone()
    };
    for &mode in &plan.targets {
        let own = (seams.as_ref()).and_then(|own| own.at(plan.modes.wavenumber(mode), FLOOR));
        plan.predicted[mode] = plain[mode].max(growth_of(own));
    }
    if plan.targets.is_empty() {
        let levels = (plan.modes.distinct_waves()).map(|mode| (mode, growth.late_level(mode)));
        plan.targets
            .extend(levels.max_by(|a, b| a.1.total_cmp(&b.1)).map(|own| own.0));
    }
    if fastest > rival {
        plan.tolerance = TOLERANCE;
    }
    (judge(growth, &plan, beam_growth, true), plan.tolerance)
}

/// What a reader should know of the boxes of a run.
pub(super) fn note(problem: &Problem, run: &Setup) -> Option<String> {
    let is_native = *problem.code == ncikit_codes::NATIVE;
    let prefix = if is_native { "" } else { "native." };
    let local = run.local_transform()?;
    let cuts = (run.grid.cells.iter().enumerate()).map(|(axis, &cells)| local.cut(axis, cells));
    Some(format!(
        "The run keeps the deck's local transforms: {} boxes with {} guard cells. Their seams mix the waves, so the strongest wave stands for the grid's fastest mode. With {prefix}box_cells=none the run takes one transform, and is cheaper.",
        joined(cuts.map(|[wide, narrow]| wide.1 + narrow.1), " × "),
        joined(&local.guards[..run.dims()], " × ")
    ))
}
