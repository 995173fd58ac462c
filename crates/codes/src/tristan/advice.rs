//! A recipe in Tristan's keys. Its shape and gather are fixed, and its stencil is compiled in.

use ncikit_deck::advice::freedom::Tunable;
use ncikit_deck::advice::{Build, Dialect, Differences, Editor, Edits, Recipe, Remedy, Step, edit};
use ncikit_deck::{Change, Problem, is_same};
use ncikit_setup::Solver;

use crate::compiled::cures::{MORE_ROOM, corrected, faster_light, more_room};

/// The largest `c` among the stock decks. A longer step is not advised, unless the deck has it.
const MAX_C: f64 = 0.5;

/// What one version of the code calls its keys.
pub(super) struct Tristan {
    /// All that an option may change.
    pub keys: &'static str,
    pub step: &'static [&'static str],
    pub light_speed: &'static str,
    pub passes: &'static str,
    pub skin_depth: &'static str,
    /// The switch for differences of fourth order. The version without one has Blinne's stencil.
    pub high_order: Option<&'static str>,
}

pub(super) const V2: Tristan = Tristan {
    keys: "algorithm.c algorithm.corr algorithm.nfilter time.last grid.mx0 grid.my0 grid.mz0 plasma.c_omp",
    step: &["algorithm.c"],
    light_speed: "algorithm.corr",
    passes: "algorithm.nfilter",
    skin_depth: "plasma.c_omp",
    high_order: None,
};

impl Dialect for Tristan {
    fn keys(&self) -> &'static str {
        self.keys
    }

    fn has_bare_keys(&self) -> bool {
        true
    }

    fn recipes(&self, _: &Editor) -> Vec<Recipe> {
        let steps = [Step::Own(1.0), Step::OverCell(MAX_C), Step::Own(0.5)];
        let mut recipes = corrected(&steps);
        if self.high_order.is_some() {
            for order in [Differences::Yee, Differences::FourthOrder] {
                recipes.extend(steps.map(|step| Recipe::new(Remedy::Stencil(order), step)));
            }
        }
        recipes
    }

    fn spell(&self, editor: &Editor, now: &Problem, change: Change) -> Option<Edits> {
        match change {
            Change::Remedy(Remedy::LightSpeed(factor)) => {
                Some(vec![edit(self.light_speed, factor)])
            }
            Change::Remedy(Remedy::Stencil(
                order @ (Differences::Yee | Differences::FourthOrder),
            )) => Some(vec![edit(
                self.high_order?,
                u8::from(order != Differences::Yee),
            )]),
            Change::Step(dt) => editor.scaled_step(now, dt),
            Change::Passes(passes) => Some(vec![edit(self.passes, passes[0])]),
            Change::Cells(counts) => cells(editor, self.skin_depth, counts),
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
        self.step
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
            (self.high_order.is_none() && setup.dims() == 2 && setup.solver == Solver::Yee).then(
                || Build {
                    options: vec![edit("--solver", "blinne")],
                    how: "-blinne and without -absorb".into(),
                },
            ),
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

/// The cells are cubes, so all axes are refined alike.
fn cells(editor: &Editor, skin_depth: &str, cells: [usize; 3]) -> Option<Edits> {
    let axes = &editor.base.axes;
    let factor = cells[0] / axes[0].cells;
    let mut edits = vec![edit(skin_depth, editor.number(skin_depth)? * factor as f64)];
    for (axis, cells) in axes.iter().zip(cells) {
        if cells != factor * axis.cells {
            return None;
        }
        edits.push(edit(&format!("grid.m{}0", axis.name), cells));
    }
    // Version 1 has one limit for all species, with the number 0.
    let species = editor.number("particles.nspec").unwrap_or(0.0) as usize;
    let limits = (0..=species).map(|number| format!("particles.maxptl{number}"));
    edits.extend(more_room(editor, limits, cells));
    Some(edits)
}
