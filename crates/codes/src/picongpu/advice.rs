//! A recipe in the names of a project's headers and the flags of its job.

use ncikit_deck::advice::{
    Dialect, Differences, Editor, Edits, Line, Recipe, Remedy, Step, edit, lines_with_origins,
};
use ncikit_deck::{Change, Problem, is_same, shown, significant};

use super::grid::{CELL_KEYS, STEP_KEY};
use super::job::{FILTER, GRID, PREFIX, STEPS};
use super::scheme::SHAPES;

const KEYS: &str = "DELTA_T_SI CELL_WIDTH_SI CELL_HEIGHT_SI CELL_DEPTH_SI BASE_DENSITY_SI Solver \
    UsedParticleShape cfg.grid cfg.steps cfg.stopWindow cfg.currentInterpolation";

pub(super) struct PiconGpu;

impl Dialect for PiconGpu {
    fn keys(&self) -> &'static str {
        KEYS
    }

    fn has_bare_keys(&self) -> bool {
        true
    }

    fn recipes(&self, _: &Editor) -> Vec<Recipe> {
        // With PIConGPU's gather, the main resonance vanishes at c·Δt/Δx = 1/2.
        let steps = [Step::Own(1.0), Step::Longest, Step::OverCell(0.5)];
        let stencils = [
            Differences::Yee,
            Differences::Lehe,
            Differences::Cowan,
            Differences::FourthOrder,
        ];
        let schemes = [Remedy::Own]
            .into_iter()
            .chain(stencils.map(Remedy::Stencil));
        let recipes = schemes.flat_map(|scheme| steps.map(|step| Recipe::new(scheme, step)));
        recipes.collect()
    }

    fn spell(&self, editor: &Editor, now: &Problem, change: Change) -> Option<Edits> {
        Some(match change {
            Change::Remedy(Remedy::Stencil(stencil)) => {
                let solver = match stencil {
                    Differences::Yee => "Yee".into(),
                    Differences::Lehe => format!("Lehe<{}>", now.axes[0].direction),
                    Differences::Cowan => "CKC".into(),
                    Differences::FourthOrder => "ArbitraryOrderFDTD<2>".into(),
                    _ => return None,
                };
                let is_own = now.setting("Solver").is_some_and(|own| own.value == solver);
                Vec::from_iter(
                    (!is_own).then(|| edit("Solver", format!("maxwellSolver::{solver}"))),
                )
            }
            Change::Step(dt) => alone(editor, now, vec![edit(STEP_KEY, significant(dt, 5))]),
            Change::Steps(steps) => vec![edit(STEPS, steps)],
            Change::Shape(order) => {
                vec![edit(
                    "UsedParticleShape",
                    format!("particles::shapes::{}", SHAPES.get(order)?),
                )]
            }
            Change::Passes([1, ..]) => vec![edit(FILTER, "binomial")],
            Change::Cells(cells) => {
                let mut edits = vec![edit(GRID, editor.per_axis(|axis| cells[axis].to_string()))];
                for (axis, cells) in now
                    .axes
                    .iter()
                    .zip(cells)
                    .filter(|(axis, n)| axis.cells != *n)
                {
                    edits.push(edit(
                        CELL_KEYS[axis.direction],
                        shown(axis.length() / cells as f64),
                    ));
                }
                alone(editor, now, edits)
            }
            _ => return None,
        })
    }

    fn end_keys(&self) -> &'static str {
        STEPS
    }

    fn steps_key(&self) -> &'static str {
        STEPS
    }

    fn step_keys(&self) -> &'static [&'static str] {
        &[STEP_KEY]
    }

    fn step_counts(&self, _: &Editor) -> Vec<&'static str> {
        vec![STEPS, "cfg.stopWindow"]
    }

    fn has_one_filter(&self) -> bool {
        true
    }

    fn line(&self, key: &str, value: &str) -> String {
        match key.strip_prefix(PREFIX) {
            Some(flag) => format!("--{flag} {value}"),
            None if key.ends_with("_SI") => format!("{key} = {value};"),
            None => format!("using {key} = {value};"),
        }
    }

    fn dangers(&self, editor: &Editor, new: &Problem, edits: &Edits) -> Vec<String> {
        let periods = "Periods in steps, such as those of the plugins, are not rescaled.";
        let lengths = "Lengths in cells, such as the absorber's, are not rescaled, and each device needs more memory.";
        those_that_apply([
            (!is_same(new.dt, editor.base.dt), periods),
            (edits.iter().any(|(key, _)| key == GRID), lengths),
        ])
    }

    fn side_effects(&self, editor: &Editor, _: &Problem, edits: &Edits) -> Vec<String> {
        let in_headers = || edits.iter().filter(|(key, _)| !key.starts_with(PREFIX));
        let added = "An edit that is new belongs in a header that the project lacks. --write adds it, as release 0.8 has it.";
        those_that_apply([
            (
                in_headers().next().is_some(),
                "The project must be built again.",
            ),
            (
                in_headers().any(|(key, _)| editor.given(key).is_none()),
                added,
            ),
        ])
    }
}

/// A line of a header has a comment of C++.
pub(super) fn lines(editor: &Editor, edits: &Edits) -> Vec<Line> {
    let mut lines = lines_with_origins(editor, edits);
    for line in lines.iter_mut().filter(|line| line.text.ends_with(';')) {
        line.comment = line.comment.replacen('#', "//", 1);
    }
    lines
}

fn those_that_apply(effects: [(bool, &str); 2]) -> Vec<String> {
    let effects = effects.into_iter().filter(|(applies, _)| *applies);
    effects.map(|(_, effect)| effect.into()).collect()
}

/// The step, the cells and the density may be formulas of each other. Those that would follow the
/// edits are pinned at the values that they have `now`.
fn alone(editor: &Editor, now: &Problem, mut edits: Edits) -> Edits {
    let value = |problem: &Problem, key| problem.setting(key)?.value.parse::<f64>().ok();
    let others = CELL_KEYS.into_iter().chain([STEP_KEY, "BASE_DENSITY_SI"]);
    let others: Vec<_> = others
        .filter(|key| edits.iter().all(|edit| edit.0 != *key))
        .collect();
    // One that is pinned may be what the next follows.
    for key in others {
        let is_number = editor
            .text(key)
            .is_some_and(|text| text.parse::<f64>().is_ok());
        if is_number {
            continue;
        }
        let edited = editor.resolve(&mut edits.clone());
        if edited.is_some_and(|edited| value(&edited, key) != value(editor.base, key)) {
            // With a further 0, so that it does not pass for the value that the formula has.
            let pinned = value(now, key).map(|x| match format!("{x:e}") {
                text if text.contains('.') => text.replace('e', "0e"),
                text => text.replace('e', ".0e"),
            });
            edits.extend(pinned.map(|pinned| edit(key, pinned)));
        }
    }
    edits
}
