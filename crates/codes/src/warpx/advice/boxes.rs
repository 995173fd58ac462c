//! WarpX stops if a box is no wider than its guard cells, so a cure may need larger boxes.

use ncikit_deck::Problem;
use ncikit_deck::advice::{Editor, Edits, edit};
use ncikit_setup::{LocalTransform, Order, Solver};

use crate::warpx::boxes::{Boxes, suffix};

pub(super) const SINGLE_FFT: &str = "psatd.periodic_single_box_fft";
pub(super) const SIZES: [&str; 4] = [
    "amr.max_grid_size",
    "amr.max_grid_size_x",
    "amr.max_grid_size_y",
    "amr.max_grid_size_z",
];
const MOST_DOUBLINGS: u32 = 12;

/// Those of the deck as it is.
pub(super) fn of(editor: &Editor) -> Boxes {
    let given = editor.given("warpx.numprocs");
    let words = given
        .iter()
        .flat_map(|given| given.text().split_whitespace());
    let ranks = words.map(|word| word.parse().unwrap_or(1)).collect();
    let count = |key: &str| editor.number(key).map(|count| count as usize);
    Boxes::new(&editor.base.axes, ranks, count)
}

pub(super) fn has_single_fft(editor: &Editor) -> bool {
    editor.is_on(SINGLE_FFT)
}

fn factors(editor: &Editor) -> impl DoubleEndedIterator<Item = usize> {
    let doublings = if editor.keeps(&SIZES) {
        0
    } else {
        MOST_DOUBLINGS
    };
    (0..=doublings).map(|n| 1 << n)
}

/// The widest that the narrowest box can be made, along one of our axes.
pub(super) fn room(editor: &Editor, axis: usize) -> usize {
    let most = factors(editor).next_back().unwrap_or(1);
    of(editor).enlarged(most).narrowest(editor.base, axis)
}

/// The least factor on the boxes' size with which the new deck runs.
pub(super) fn enlargement(editor: &Editor, new: &Problem) -> Option<usize> {
    let is_whole = has_single_fft(editor) && new.setup().solver.is_spectral();
    let block = editor
        .number("amr.blocking_factor")
        .map_or(8, |cells| cells as usize);
    let own = of(editor);
    factors(editor).find(|&factor| {
        let boxes = own.clone().guarded_as(new).enlarged(factor);
        let local = new.setup().local_transform();
        new.axes.iter().enumerate().all(|(index, axis)| {
            let (guard, width) = (boxes.guard_cells(new, index), boxes.narrowest(new, index));
            let in_patches = boxes.narrowest_in_patches(new, index, block.max(1));
            let fits = guard < in_patches.map_or(width, |narrowest| narrowest.min(width));
            // A patch's boxes are known only roughly, and the deck's own guard cells are known to do.
            let is_no_worse = editor.base.refusals.is_empty()
                && guard <= own.guard_cells(editor.base, index)
                && *axis == editor.base.axes[index];
            let is_wide = local.is_none_or(|local| {
                boxes.widest(new, index, axis.cells) >= local.cells[index].min(axis.cells)
            });
            (fits || is_no_worse) && is_wide && (!is_whole || width == axis.cells)
        })
    })
}

/// Whether the new deck's current is corrected over each box alone. The correction reaches across the
/// whole domain, and cut short it can be unstable on a moving grid, and in RZ on a fixed one too.
pub(super) fn corrects_locally(editor: &Editor, new: &Problem) -> bool {
    let setup = new.setup();
    let is_corrected = matches!(&setup.solver, Solver::Psatd(psatd) if psatd.current_correction);
    let is_exposed = setup.grid.is_galilean() || setup.grid.geometry.is_cylindrical();
    is_corrected && is_exposed && !has_single_fft(editor)
}

/// A periodic domain that is one box anyway can take one FFT.
fn takes_single_fft(editor: &Editor, new: &Problem, factor: usize) -> bool {
    let boxes = of(editor).enlarged(factor);
    let radius = new
        .setup()
        .grid
        .geometry
        .cylinder()
        .map(|cylinder| cylinder.radial_axis);
    new.axes.iter().enumerate().all(|(index, axis)| {
        (axis.periodic || Some(index) == radius) && boxes.narrowest(new, index) == axis.cells
    }) && new.places.iter().all(|place| place.level == 0)
        && !editor.keeps(&[SINGLE_FFT])
}

/// Whether the current is corrected over each box alone, with no way to have one FFT.
pub(super) fn must_correct_locally(editor: &Editor, new: &Problem) -> bool {
    corrects_locally(editor, new)
        && !takes_single_fft(editor, new, enlargement(editor, new).unwrap_or(1))
}

pub(super) fn edits(editor: &Editor, new: &Problem) -> Edits {
    let factor = enlargement(editor, new).unwrap_or(1);
    let is_single = corrects_locally(editor, new) && takes_single_fft(editor, new, factor);
    let single = is_single.then(|| edit(SINGLE_FFT, 1));
    sizes(editor, new, factor)
        .into_iter()
        .chain(single)
        .collect()
}

/// The deck's own sizes of boxes, times a factor.
fn sizes(editor: &Editor, new: &Problem, factor: usize) -> Edits {
    if factor == 1 {
        return Edits::new();
    }
    let general = Boxes::usual_size(new.axes.len()) as f64;
    let sizes = SIZES.iter().filter_map(|&key| {
        let size = editor
            .number(key)
            .or((key == SIZES[0]).then_some(general))?;
        Some(edit(key, (size as usize).max(1).saturating_mul(factor)))
    });
    sizes.collect()
}

/// Gives the deck `now` another order and other local transforms.
pub(super) fn transforms(
    editor: &Editor,
    now: &Problem,
    order: [Order; 3],
    local: LocalTransform,
) -> Option<Edits> {
    let (psatd, mut edits) = (now.setup().solver.psatd()?, Edits::new());
    let own = psatd.local?;
    for (index, axis) in now.axes.iter().enumerate() {
        let is_reordered = order[index] != psatd.order[index];
        if let (Order::Finite(order), true) = (order[index], is_reordered) {
            edits.push(edit(&format!("psatd.no{}", suffix(axis)), order));
        }
        // The default follows the order.
        if local.guards[index] != own.guards[index] || is_reordered {
            edits.push(edit(
                &format!("psatd.n{}_guard", suffix(axis)),
                local.guards[index],
            ));
        }
    }
    let is_wide = |&factor: &usize| {
        let (boxes, mut axes) = (of(editor).enlarged(factor), now.axes.iter().enumerate());
        axes.all(|(index, axis)| boxes.widest(now, index, axis.cells) >= local.cells[index])
    };
    Some([edits, sizes(editor, now, factors(editor).find(is_wide)?)].concat())
}

/// The volume of a box with its guard cells, over that without.
pub(super) fn padding(editor: &Editor, new: &Problem) -> f64 {
    if has_single_fft(editor) {
        return 1.0;
    }
    let factor = enlargement(editor, new).unwrap_or(1);
    let boxes = of(editor).guarded_as(new).enlarged(factor);
    let along = |axis| {
        let guards = 2.0 * boxes.guard_cells(new, axis) as f64;
        1.0 + guards / boxes.narrowest(new, axis).max(1) as f64
    };
    (0..new.axes.len()).map(along).product()
}
