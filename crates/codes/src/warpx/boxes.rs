//! How WarpX cuts its domain into boxes, and the guard cells that each box must be wider than
//! (`CheckGuardCells` in `WarpXInitData.cpp`).

use ncikit_deck::{Axis, Place, Problem, Result};
use ncikit_setup::{Deposit, LocalTransform, Order, Solver};

use super::keys::Keys;

const SIZE: &str = "amr.max_grid_size";
const SINGLE_FFT: &str = "psatd.periodic_single_box_fft";
/// The Godfrey-Vay corrector reaches this many cells along z.
const CORRECTOR_REACH: usize = 4;

/// The keys that shape the boxes of a WarpX deck. Lists are in the deck's order of axes.
#[derive(Clone, Debug)]
pub struct Boxes {
    /// `amr.max_grid_size`.
    largest: Vec<usize>,
    /// `warpx.numprocs`, which replaces it. Empty if it is not given.
    ranks: Vec<usize>,
    /// `psatd.n*_guard`.
    fft_guards: Vec<Option<usize>>,
    /// `psatd.nox`, which along a radius sets nothing but the guard cells.
    radial_order: usize,
    pml_cells: usize,
}

impl Boxes {
    /// `count` gives the first value of a key, if the deck has it.
    pub fn new(axes: &[Axis], ranks: Vec<usize>, count: impl Fn(&str) -> Option<usize>) -> Self {
        let mut axes: Vec<&Axis> = axes.iter().collect();
        axes.sort_by_key(|axis| axis.deck_index);
        let usual = Self::usual_size(axes.len());
        // AMReX's suffix counts the deck's axes, so that the second one of a 2D deck is `_y`.
        let largest = |axis: &&Axis| {
            let own = count(&format!("{SIZE}_{}", ["x", "y", "z"][axis.deck_index]));
            own.or_else(|| count(SIZE)).unwrap_or(usual).max(1)
        };
        let fft_guard = |axis: &&Axis| count(&format!("psatd.n{}_guard", suffix(axis)));
        Self {
            largest: axes.iter().map(largest).collect(),
            ranks,
            fft_guards: axes.iter().map(fft_guard).collect(),
            radial_order: count("psatd.nox").unwrap_or(16),
            pml_cells: count("warpx.pml_ncell").unwrap_or(10),
        }
    }

    /// The default of `amr.max_grid_size`.
    pub fn usual_size(dims: usize) -> usize {
        if dims == 3 { 32 } else { 128 }
    }

    /// With every `amr.max_grid_size` multiplied by `factor`.
    pub fn enlarged(mut self, factor: usize) -> Self {
        (self.largest.iter_mut()).for_each(|size| *size = size.saturating_mul(factor));
        self
    }

    /// The cells of the narrowest box on the coarsest level, along one of our axes. With more ranks
    /// than boxes, AMReX cuts them further.
    pub fn narrowest(&self, problem: &Problem, axis: usize) -> usize {
        let along = &problem.axes[axis];
        match self.ranks.get(along.deck_index) {
            Some(&ranks) => along.cells / ranks.max(1),
            None => narrowest_piece(along.cells, self.widest(problem, axis, along.cells)),
        }
    }

    /// The most cells that a box may have along one of our axes, on a level of so many `cells`.
    pub fn widest(&self, problem: &Problem, axis: usize, cells: usize) -> usize {
        let (setup, along) = (problem.setup(), &problem.axes[axis]);
        if let Some(&ranks) = self.ranks.get(along.deck_index) {
            return cells.div_ceil(ranks.max(1));
        }
        let mut largest = self.largest[along.deck_index];
        // `CheckGriddingForRZSpectral` in `WarpXUtil.cpp`.
        match setup.grid.geometry.cylinder() {
            Some(cylinder) if setup.solver.is_spectral() && axis == cylinder.radial_axis => {
                return cells;
            }
            Some(_) if setup.solver.is_spectral() => {
                while largest > cells.max(1) {
                    largest /= 2;
                }
            }
            _ => {}
        }
        largest.min(cells).max(1)
    }

    /// With no fewer guard cells than a problem's set-up has, which edits may have given it.
    pub fn guarded_as(mut self, problem: &Problem) -> Self {
        let guards = problem
            .setup()
            .local_transform()
            .map_or([0; 3], |local| local.guards);
        for (axis, along) in problem.axes.iter().enumerate() {
            if guards[axis] > self.guard_cells(problem, axis) {
                self.fft_guards[along.deck_index] = Some(guards[axis]);
            }
        }
        self
    }

    /// The local transforms of a place. An open axis that is one box has no seam.
    fn transforms(&self, problem: &Problem, place: &Place) -> Option<LocalTransform> {
        let mut local = LocalTransform {
            cells: [1; 3],
            guards: [0; 3],
            sums_all_guards: false,
        };
        for (axis, &cells) in place.setup.grid.cells.iter().enumerate() {
            local.cells[axis] = self.widest(problem, axis, cells);
            if local.cells[axis] < cells || problem.axes[axis].periodic && place.level == 0 {
                local.guards[axis] = self
                    .guard_cells(problem, axis)
                    .min(LocalTransform::MAX_GUARDS);
            }
        }
        (local.guards != [0; 3]).then_some(local)
    }

    /// The narrowest box that a refined patch may have, in the cells of the level under it, on which it
    /// also keeps fields. AMReX pads a patch by up to a `block` of its own cells at each end.
    pub fn narrowest_in_patches(
        &self,
        problem: &Problem,
        axis: usize,
        block: usize,
    ) -> Option<usize> {
        let largest = self.largest[problem.axes[axis].deck_index];
        let cell = |level: usize| {
            let place = problem.places.iter().find(|place| place.level == level)?;
            Some(place.setup.grid.cell[axis])
        };
        let patches = problem.places.iter().filter(|place| place.level > 0);
        let widths = patches.filter_map(|place| {
            let ratio = (cell(place.level - 1)? / cell(place.level)?).round() as usize;
            let blocks = place.setup.grid.cells[axis].div_ceil(block);
            let padded = (blocks..=blocks + 2).map(|count| narrowest_piece(count * block, largest));
            Some(padded.min()? / ratio)
        });
        widths.min()
    }

    /// The most guard cells that any field has along one of our axes (`GuardCellManager.cpp`).
    pub fn guard_cells(&self, problem: &Problem, axis: usize) -> usize {
        let setup = problem.setup();
        let own = self
            .for_particles(problem, axis)
            .max(self.for_fft(problem, axis));
        // With PSATD, the cleaning field has as many on every axis as the others have on the last.
        let last = (0..setup.dims()).max_by_key(|&other| problem.axes[other].deck_index);
        match last {
            Some(last) if last != axis && setup.cleaning && setup.solver.is_spectral() => {
                own.max(self.guard_cells(problem, last))
            }
            _ => own,
        }
    }

    fn for_particles(&self, problem: &Problem, axis: usize) -> usize {
        let setup = problem.setup();
        let psatd = match &setup.solver {
            Solver::Psatd(psatd) => Some(psatd),
            _ => None,
        };
        let subcycles = problem.places.iter().any(|place| place.substeps > 1);
        let shape = setup.shape + usize::from(subcycles) + usize::from(follows_plasma(problem));
        let corrected = setup.corrector.is_some() && problem.axes[axis].name == "z";
        let gather = (shape + usize::from(corrected) * CORRECTOR_REACH).next_multiple_of(2);

        // The particles' path, in steps, over which the current and the charge are deposited.
        let (for_current, for_charge) = match psatd {
            Some(psatd) if psatd.jrhom.is_some() && psatd.averaging => (2.0, 2.0),
            Some(psatd) if psatd.jrhom.is_some() => (1.0, 1.0),
            _ => (0.5, 1.0),
        };
        let cells = |steps: f64| (steps * setup.dt / setup.grid.cell[axis] - 1e-12).ceil() as usize;
        let travel = if psatd.is_some() || setup.cleaning {
            cells(for_charge).saturating_add(1)
        } else {
            cells(for_current)
        };
        let is_filter_spectral = psatd.is_some() && setup.grid.geometry.is_cylindrical();
        let filter = usize::from(!is_filter_spectral) * setup.filter.passes[axis];
        let shift = 2 * usize::from(problem.window.is_some());
        gather.max((shape.max(shift) + filter).saturating_add(travel))
    }

    fn for_fft(&self, problem: &Problem, axis: usize) -> usize {
        let (setup, along) = (problem.setup(), &problem.axes[axis]);
        let Solver::Psatd(psatd) = &setup.solver else {
            return 0;
        };
        let given = self.fft_guards[along.deck_index];
        let cylinder = setup.grid.geometry.cylinder();
        if cylinder.is_some_and(|cylinder| cylinder.radial_axis == axis) {
            let pml = usize::from(along.boundaries.contains(&"pml")) * self.pml_cells;
            return given.unwrap_or(self.radial_order).max(pml);
        }
        let is_whole = !setup.grid.staggered || (along.name == "z" && setup.grid.is_galilean());
        given.unwrap_or(match psatd.order[axis] {
            Order::Finite(order) if is_whole => order,
            Order::Finite(order) => order / 2,
            Order::Infinite => 0,
        })
    }
}

fn follows_plasma(problem: &Problem) -> bool {
    let setup = problem.setup();
    setup.grid.is_galilean()
        || matches!(&setup.solver, Solver::Psatd(psatd) if psatd.comoving != [0.0; 3])
}

/// What the `psatd` keys call an axis.
pub(super) fn suffix(axis: &Axis) -> &'static str {
    if axis.name == "r" { "x" } else { axis.name }
}

fn narrowest_piece(cells: usize, largest: usize) -> usize {
    let local = LocalTransform {
        cells: [largest; 3],
        guards: [0; 3],
        sums_all_guards: false,
    };
    local.cut(0, cells)[1].0
}

fn read(keys: &Keys, axes: &[Axis]) -> Result<Boxes> {
    const RANKS: &str = "warpx.numprocs";
    let count =
        |key: &str, word: &str| -> Result<usize> { Ok(keys.evaluate(key, word)?.round() as usize) };
    let ranks = keys.words(RANKS).into_iter().map(|word| count(RANKS, word));
    // A `psatd` key that is no count has its own error, or its own meaning, such as `inf`.
    let first = |key: &str| count(key, keys.peek(key)?.values[0].split(' ').next()?).ok();
    Ok(Boxes::new(axes, ranks.collect::<Result<_>>()?, first))
}

/// Gives PSATD its local transforms, unless the deck asks for a single one.
pub(super) fn cut(keys: &Keys, problem: &mut Problem) -> Result<()> {
    if problem.setup().solver.psatd().is_none() || keys.is_on(SINGLE_FFT)? {
        return Ok(());
    }
    let boxes = read(keys, &problem.axes)?;
    let all = Vec::from_iter(
        problem
            .all_places()
            .map(|place| boxes.transforms(problem, place)),
    );
    for (place, local) in problem.all_places_mut().zip(all) {
        if let Solver::Psatd(psatd) = &mut place.setup.solver {
            psatd.local = local;
        }
    }
    Ok(())
}

/// What is left out of the boxes' growth.
pub(super) fn note_omissions(keys: &Keys, problem: &Problem) {
    let setup = problem.setup();
    let Some(psatd) = setup.solver.psatd().filter(|psatd| psatd.local.is_some()) else {
        return;
    };
    if !keys.has("warpx.numprocs") {
        keys.note("The boxes are those of amr.max_grid_size. With more ranks than boxes they are smaller, and their seams add more growth.");
    }
    if setup.deposit == Deposit::Vay {
        keys.note(
            "Vay's current is taken as that of a single transform. WarpX works it out box by box.",
        );
    }
    if psatd.current_correction && is_round(problem) {
        keys.note("In RZ the correction of the current, box by box, can add more than its Cartesian estimate: in a dense plasma that drifts (ωpΔt/√γ = 0.2) it has added 0.01 e-foldings per step. psatd.periodic_single_box_fft = 1 avoids that.");
    }
}

/// Records where a box is too narrow, or one of several where WarpX needs a single one.
pub(super) fn check(keys: &Keys, problem: &Problem) -> Result<()> {
    let boxes = read(keys, &problem.axes)?;
    let is_spectral = problem.setup().solver.is_spectral();
    let is_single = is_spectral && keys.is_on(SINGLE_FFT)?;
    // WarpX 26.10 finds only ρ and the cleaning fields for this test, and runs on without them.
    let has_charge = match &problem.setup().solver {
        Solver::Psatd(psatd) => psatd.update_with_rho || psatd.current_correction,
        _ => false,
    };
    let is_tested = has_charge || problem.setup().cleaning;
    let has_inner_pml = keys.is_on("warpx.do_pml_in_domain")?;
    for (index, axis) in problem.axes.iter().enumerate() {
        let (name, width) = (axis.name, boxes.narrowest(problem, index));
        let guard = boxes.guard_cells(problem, index);
        if is_tested && guard >= width {
            let key = match boxes.fft_guards[axis.deck_index] {
                _ if boxes.for_fft(problem, index) < width => SIZE.to_owned(),
                Some(_) => format!("psatd.n{}_guard", suffix(axis)),
                None => format!("psatd.no{}", suffix(axis)),
            };
            let reason = format!(
                "a box of {width} cells along {name} must be wider than its {guard} guard cells"
            );
            keys.refused_by_warpx(&key, &reason);
        }
        if is_single && width < axis.cells {
            keys.refused_by_warpx(SINGLE_FFT, "a single FFT needs the domain in one box");
        }
        // `PML.cpp`. The narrowest boxes are at the high end.
        if has_inner_pml
            && !is_round(problem)
            && axis.boundaries[1] == "pml"
            && width <= boxes.pml_cells
        {
            let reason =
                format!("a box of {width} cells along {name} must be wider than the PML inside it");
            keys.refused_by_warpx("warpx.do_pml_in_domain", &reason);
        }
    }
    Ok(())
}

fn is_round(problem: &Problem) -> bool {
    problem.setup().grid.geometry.is_cylindrical()
}
