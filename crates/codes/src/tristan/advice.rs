//! A recipe in Tristan's keys. Its shape and gather are fixed, and its stencil is compiled in.

use ncikit_deck::advice::freedom::Tunable;
use ncikit_deck::advice::{Build, Dialect, Editor, Edits, Recipe, Remedy, Step, edit};
use ncikit_deck::{Change, Problem, is_same};
use ncikit_setup::Solver;

use crate::compiled::cures::{MORE_ROOM, corrected, faster_light, more_room};

const KEYS: &str = "algorithm.c algorithm.corr algorithm.nfilter time.last grid.mx0 grid.my0 \
    grid.mz0 plasma.c_omp";

/// The largest `c` among the stock decks. A longer step is not advised, unless the deck has it.
const MAX_C: f64 = 0.5;

pub(super) struct Tristan;

impl Dialect for Tristan {
    fn keys(&self) -> &'static str {
        KEYS
    }

    fn has_bare_keys(&self) -> bool {
        true
    }

    fn recipes(&self, _: &Editor) -> Vec<Recipe> {
        corrected(&[Step::Own(1.0), Step::OverCell(MAX_C), Step::Own(0.5)])
    }

    fn spell(&self, editor: &Editor, now: &Problem, change: Change) -> Option<Edits> {
        match change {
            Change::Remedy(remedy) => switch_to(remedy),
            Change::Step(dt) => editor.scaled_step(now, dt),
            Change::Passes(passes) => Some(vec![edit("algorithm.nfilter", passes[0])]),
            Change::Cells(counts) => cells(editor, counts),
            _ => None,
        }
    }

    fn tunable(&self) -> Option<&dyn Tunable> {
        Some(self)
    }

    fn end_keys(&self) -> &'static str {
        "time.last"
    }

    fn has_other_shapes(&self) -> bool {
        false
    }

    fn step_keys(&self) -> &'static [&'static str] {
        &["algorithm.c"]
    }

    fn step_cap(&self, _: &Editor, now: &Problem) -> Option<f64> {
        Some(MAX_C * now.setup().grid.cell[0])
    }

    fn duration(&self, editor: &Editor, _: &Problem, ratio: f64) -> Option<Edits> {
        let steps = editor.base.steps? as f64 * ratio;
        Some(vec![edit("time.last", steps.round())])
    }

    fn builds(&self, editor: &Editor) -> Vec<Build> {
        let setup = editor.base.setup();
        Vec::from_iter(
            (setup.dims() == 2 && setup.solver == Solver::Yee).then(|| Build {
                options: vec![edit("--solver", "blinne")],
                how: "-blinne and without -absorb".into(),
            }),
        )
    }

    fn has_one_filter(&self) -> bool {
        true
    }

    fn other_changes(&self, edits: &Edits) -> Vec<&'static str> {
        let has_room = edits
            .iter()
            .any(|(key, _)| key.starts_with("particles.maxptl"));
        has_room.then_some(MORE_ROOM).into_iter().collect()
    }

    fn dangers(&self, editor: &Editor, new: &Problem, _: &Edits) -> Vec<String> {
        let base = editor.base;
        let times = (!is_same(new.dt, base.dt)).then(|| {
            "Every other time in the deck and in the user file is in steps, and must be rescaled by hand.".into()
        });
        let lengths = (new.axes[0].cells != base.axes[0].cells)
            .then(|| "Every other length is in cells, and must be rescaled by hand.".into());
        times.into_iter().chain(lengths).collect()
    }

    fn side_effects(&self, editor: &Editor, new: &Problem, _: &Edits) -> Vec<String> {
        Vec::from_iter(faster_light(editor, new))
    }
}

fn switch_to(remedy: Remedy) -> Option<Edits> {
    let Remedy::LightSpeed(factor) = remedy else {
        return None;
    };
    Some(vec![edit("algorithm.corr", factor)])
}

/// The cells are cubes, so all axes are refined alike.
fn cells(editor: &Editor, cells: [usize; 3]) -> Option<Edits> {
    let axes = &editor.base.axes;
    let factor = cells[0] / axes[0].cells;
    let mut edits = vec![edit(
        "plasma.c_omp",
        editor.number("plasma.c_omp")? * factor as f64,
    )];
    for (axis, cells) in axes.iter().zip(cells) {
        if cells != factor * axis.cells {
            return None;
        }
        edits.push(edit(&format!("grid.m{}0", axis.name), cells));
    }
    let species = editor.number("particles.nspec")? as usize;
    let limits = (1..=species).map(|number| format!("particles.maxptl{number}"));
    edits.extend(more_room(editor, limits, cells));
    Some(edits)
}
