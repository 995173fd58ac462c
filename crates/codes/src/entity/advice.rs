//! A recipe in Entity's keys. Its shape and deposit are chosen at compile time, so they need a rebuild.

use ncikit_deck::advice::freedom::Tunable;
use ncikit_deck::advice::{Build, Dialect, Differences, Editor, Edits, Recipe, Remedy, Step, edit};
use ncikit_deck::{Change, Problem, is_same};

use crate::compiled::cures::{BLINNE, MORE_ROOM, corrected, faster_light, more_room};

const KEYS: &str = "grid.resolution algorithms.current_filters algorithms.timestep.CFL \
    algorithms.timestep.correction algorithms.fieldsolver.delta_x algorithms.fieldsolver.delta_y \
    algorithms.fieldsolver.beta_xy algorithms.fieldsolver.beta_yx";

pub(super) struct Entity;

impl Dialect for Entity {
    fn keys(&self) -> &'static str {
        KEYS
    }

    fn has_bare_keys(&self) -> bool {
        true
    }

    fn recipes(&self, _: &Editor) -> Vec<Recipe> {
        // With Entity's gather, the main resonance vanishes at c·Δt/Δx = 1/2.
        let steps = [Step::Own(1.0), Step::Longest, Step::OverCell(0.5)];
        let blinne = steps.map(|step| Recipe::new(Remedy::Stencil(Differences::Blinne), step));
        [&corrected(&steps)[..], &blinne].concat()
    }

    fn spell(&self, editor: &Editor, now: &Problem, change: Change) -> Option<Edits> {
        match change {
            Change::Remedy(remedy) => switch_to(editor, remedy),
            Change::Step(dt) => editor.scaled_step(now, dt),
            Change::Passes(passes) => Some(vec![edit("algorithms.current_filters", passes[0])]),
            Change::Cells(counts) => cells(editor, counts),
            _ => None,
        }
    }

    fn tunable(&self) -> Option<&dyn Tunable> {
        Some(self)
    }

    fn end_keys(&self) -> &'static str {
        "simulation.runtime"
    }

    fn step_keys(&self) -> &'static [&'static str] {
        &["algorithms.timestep.CFL"]
    }

    fn builds(&self, editor: &Editor) -> Vec<Build> {
        let build = |shape| Build {
            options: vec![edit("--shape", shape), edit("--deposit", "esirkepov")],
            how: format!("-D deposit=esirkepov -D shape_order={shape}"),
        };
        (editor.base.setup().shape + 1..=4).map(build).collect()
    }

    fn has_one_filter(&self) -> bool {
        true
    }

    fn other_changes(&self, edits: &Edits) -> Vec<&'static str> {
        let has_room = edits.iter().any(|(key, _)| key.ends_with(".maxnpart"));
        has_room.then_some(MORE_ROOM).into_iter().collect()
    }

    fn side_effects(&self, editor: &Editor, new: &Problem, _: &Edits) -> Vec<String> {
        let counted = (!is_same(new.dt, editor.base.dt)).then(|| {
            "Intervals that are given in steps, such as output.interval, now span another time."
                .into()
        });
        faster_light(editor, new)
            .into_iter()
            .chain(counted)
            .collect()
    }
}

fn switch_to(editor: &Editor, remedy: Remedy) -> Option<Edits> {
    match remedy {
        Remedy::LightSpeed(factor) => Some(vec![edit("algorithms.timestep.correction", factor)]),
        Remedy::Stencil(Differences::Blinne) if editor.base.axes.len() == 2 => {
            let own = |name| edit(&format!("algorithms.fieldsolver.{name}"), BLINNE);
            Some(["delta_x", "delta_y", "beta_xy", "beta_yx"].map(own).into())
        }
        _ => None,
    }
}

fn cells(editor: &Editor, cells: [usize; 3]) -> Option<Edits> {
    let counts = editor.per_axis(|axis| cells[axis].to_string());
    let key = |index: usize, name: &str| format!("particles.species.{index}.{name}");
    let species = (0..).take_while(|&index| editor.given(&key(index, "mass")).is_some());
    let limits = more_room(editor, species.map(|index| key(index, "maxnpart")), cells);
    Some([vec![edit("grid.resolution", counts)], limits].concat())
}
