//! WarpX stops if a box is no wider than its guard cells (`WarpXInitData.cpp`), so a cure may need
//! larger boxes.

use ncikit_decks::{Axis, Problem};
use ncikit_setup::{Order, Setup, Solver};

use crate::advise::editor::{Editor, Edits, edit};

pub(super) const SINGLE_FFT: &str = "psatd.periodic_single_box_fft";
const SIZE: &str = "amr.max_grid_size";
const SIZES: [&str; 4] = [
    SIZE,
    "amr.max_grid_size_x",
    "amr.max_grid_size_y",
    "amr.max_grid_size_z",
];
const MOST_DOUBLINGS: u32 = 12;

/// The guard cells on one of our axes (`GuardCellManager.cpp`). For PSATD, an upper bound.
pub(super) fn guard_cells(setup: &Setup, axis: usize) -> usize {
    // The cleaning field has the same number on every axis.
    let is_shared = setup.cleaning && setup.solver.is_spectral();
    let axes = if is_shared {
        0..setup.dims()
    } else {
        axis..axis + 1
    };
    axes.map(|axis| needed_along(setup, axis))
        .max()
        .unwrap_or(0)
}

fn needed_along(setup: &Setup, axis: usize) -> usize {
    let mut steps = 1.0;
    let (follows, stencil) = match &setup.solver {
        Solver::Psatd(psatd) => {
            steps += f64::from(psatd.jrhom.is_some() && psatd.averaging);
            (
                setup.grid.is_galilean() || psatd.comoving != [0.0; 3],
                match psatd.order[axis] {
                    Order::Finite(order) if setup.grid.staggered && axis > 0 => order / 2,
                    Order::Finite(order) => order,
                    Order::Infinite => 0,
                },
            )
        }
        _ if setup.corrector.is_some() && axis == 0 => {
            (false, (setup.shape + 4).next_multiple_of(2))
        }
        _ => (false, 0),
    };
    let travel = (steps * setup.dt / setup.grid.cell[axis]).ceil() as usize;
    let charge = setup.shape + usize::from(follows) + 1 + travel + setup.filter.passes[axis];
    charge.max(stencil)
}

pub(super) fn has_single_fft(editor: &Editor) -> bool {
    editor.is_on(SINGLE_FFT)
}

/// What `amr.max_grid_size` is where no axis has its own.
fn general_size(editor: &Editor) -> usize {
    let usual = if editor.base.axes.len() == 3 { 32 } else { 128 };
    editor
        .number(SIZE)
        .map_or(usual, |size| size as usize)
        .max(1)
}

/// The cells of the narrowest box along an axis, with `factor` times the deck's largest size
/// (`AMReX_AmrMesh.cpp`). With more ranks than boxes, AMReX cuts them further.
fn narrowest(editor: &Editor, axis: &Axis, factor: usize) -> usize {
    if let Some(ranks) = editor.given("warpx.numprocs") {
        let ranks = ranks.text().split_whitespace().nth(axis.deck_index);
        let ranks = ranks.and_then(|word| word.parse::<usize>().ok());
        return axis.cells / ranks.unwrap_or(1).max(1);
    }
    let own = |stem: &str| editor.number(&format!("{stem}_{}", ["x", "y", "z"][axis.deck_index]));
    let largest = own(SIZE).map_or(general_size(editor), |size| size as usize);
    let largest = largest.max(1).saturating_mul(factor);
    let block = own("amr.blocking_factor").or_else(|| editor.number("amr.blocking_factor"));
    let block = block.map_or(8, |block| block as usize).clamp(1, largest);
    match axis.cells.div_ceil(largest) {
        1 => axis.cells,
        boxes => (axis.cells / block / boxes * block).max(block),
    }
}

fn factors(editor: &Editor) -> impl DoubleEndedIterator<Item = usize> {
    let doublings = if editor.keeps(&SIZES) {
        0
    } else {
        MOST_DOUBLINGS
    };
    (0..=doublings).map(|n| 1 << n)
}

/// The widest that the narrowest box can be made.
pub(super) fn room(editor: &Editor, axis: &Axis) -> usize {
    narrowest(editor, axis, factors(editor).next_back().unwrap_or(1))
}

/// The least factor on the boxes' size with which the new deck runs.
pub(super) fn enlargement(editor: &Editor, new: &Problem) -> Option<usize> {
    let (base, setup) = (editor.base, new.setup());
    let is_whole = has_single_fft(editor) && setup.solver.is_spectral();
    factors(editor).find(|&factor| {
        new.axes.iter().enumerate().all(|(index, axis)| {
            let (guard, width) = (guard_cells(setup, index), narrowest(editor, axis, factor));
            // The guard cells are an upper bound, and the deck's own are known to fit.
            let is_no_worse = base.refusals.is_empty() && guard <= guard_cells(base.setup(), index);
            (guard < width || is_no_worse)
                && (!is_whole || width == axis.cells || *axis == base.axes[index])
        })
    })
}

/// Whether the new deck's current is corrected over each box alone. The correction reaches across the
/// whole domain, and cut short on a moving grid it makes the edges of the boxes unstable.
pub(super) fn corrects_locally(editor: &Editor, new: &Problem) -> bool {
    let setup = new.setup();
    let is_corrected = matches!(&setup.solver, Solver::Psatd(psatd) if psatd.current_correction);
    is_corrected && setup.grid.is_galilean() && !has_single_fft(editor)
}

/// A periodic domain that is one box anyway can take one FFT.
fn takes_single_fft(editor: &Editor, new: &Problem, factor: usize) -> bool {
    let is_whole = |axis: &Axis| axis.periodic && narrowest(editor, axis, factor) == axis.cells;
    new.axes.iter().all(is_whole)
        && new.places.iter().all(|place| place.level == 0)
        && !editor.keeps(&[SINGLE_FFT])
}

pub(super) fn edits(editor: &Editor, new: &Problem) -> Edits {
    let factor = enlargement(editor, new).unwrap_or(1);
    let is_single = corrects_locally(editor, new) && takes_single_fft(editor, new, factor);
    let single = is_single.then(|| edit(SINGLE_FFT, 1));
    if factor == 1 {
        return single.into_iter().collect();
    }
    let own = SIZES[1..]
        .iter()
        .filter_map(|&key| Some((key, editor.number(key)? as usize)));
    let sizes = [(SIZE, general_size(editor))].into_iter().chain(own);
    sizes
        .map(|(key, size)| edit(key, size.saturating_mul(factor)))
        .chain(single)
        .collect()
}

/// The volume of a box with its guard cells, over that without.
pub(super) fn padding(editor: &Editor, new: &Problem) -> f64 {
    if has_single_fft(editor) {
        return 1.0;
    }
    let factor = enlargement(editor, new).unwrap_or(1);
    let along = |(index, axis)| {
        let guards = 2 * guard_cells(new.setup(), index);
        1.0 + guards as f64 / narrowest(editor, axis, factor).max(1) as f64
    };
    new.axes.iter().enumerate().map(along).product()
}
