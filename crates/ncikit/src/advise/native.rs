//! A recipe in the keys of the native file.

use ncikit_setup::Solver;

use super::dialect::Dialect;
use super::editor::{Editor, Edits, edit};
use super::recipes::{Motion, Scheme, main_species};
use crate::text::joined;

const KEYS: &str = "grid.cell grid.cells grid.staggered time.courant time.dt \
    time.dt_over_dx time.steps scheme.solver scheme.gather scheme.deposit scheme.shape \
    scheme.centering scheme.current_centering scheme.corrector scheme.current_correction \
    scheme.update_with_rho scheme.galilean scheme.grid_velocity scheme.averaging scheme.comoving \
    filter.passes";

pub(super) struct Native;

impl Dialect for Native {
    fn keys(&self) -> &'static str {
        KEYS
    }

    fn has_bare_keys(&self) -> bool {
        true
    }

    fn scheme(&self, editor: &Editor, scheme: Scheme) -> Option<Edits> {
        switch(editor, scheme)
    }

    fn step_keys(&self) -> &'static [&'static str] {
        &["time.dt", "time.dt_over_dx", "time.courant"]
    }

    fn step_counts(&self, _: &Editor) -> Vec<&'static str> {
        vec!["time.steps"]
    }

    fn shape(&self, _: &Editor, shape: usize) -> Option<Edits> {
        Some(vec![edit("scheme.shape", shape)])
    }

    fn filter(&self, editor: &Editor, passes: [usize; 3]) -> Option<Edits> {
        let counts = editor.per_axis(|axis| passes[axis].to_string());
        Some(vec![edit("filter.passes", counts)])
    }

    fn cells(&self, editor: &Editor, cells: [usize; 3]) -> Option<Edits> {
        let axes = &editor.base.axes;
        let factor = |axis: usize| cells[axis] as f64 / axes[axis].cells as f64;
        let cell = editor.per_axis(|axis| format!("{:?}", axes[axis].cell / factor(axis)));
        let cells = editor.per_axis(|axis| cells[axis].to_string());
        Some(vec![edit("grid.cell", cell), edit("grid.cells", cells)])
    }

    fn list(&self, values: Vec<String>) -> String {
        format!("[{}]", joined(values, ", "))
    }
}

fn switch(editor: &Editor, scheme: Scheme) -> Option<Edits> {
    let setup = editor.base.setup();
    let text = |key, word: &str| edit(key, format!("\"{word}\""));
    Some(match scheme {
        Scheme::Own | Scheme::Named(_) => return None,
        Scheme::Differences {
            ckc,
            galerkin,
            corrector,
        } => vec![
            text("scheme.solver", if ckc { "ckc" } else { "yee" }),
            edit("grid.staggered", true),
            text("scheme.deposit", "esirkepov"),
            text(
                "scheme.gather",
                if galerkin { "galerkin" } else { "uniform" },
            ),
            text(
                "scheme.corrector",
                if corrector { "galerkin" } else { "none" },
            ),
        ],
        Scheme::Spectral { motion, hybrid } => {
            let main = main_species(setup)?;
            let velocity = |moves: bool| {
                let along = |axis| {
                    if moves && axis == 0 {
                        main.velocity()[0]
                    } else {
                        0.0
                    }
                };
                editor.per_axis(|axis| format!("{:?}", along(axis)))
            };
            let comoving = motion == Motion::Comoving;
            let mut edits = vec![
                text("scheme.solver", "psatd"),
                edit("grid.staggered", hybrid),
                text("scheme.deposit", "direct"),
                text("scheme.gather", if hybrid { "centered" } else { "uniform" }),
                text("scheme.corrector", "none"),
                edit("scheme.update_with_rho", true),
                edit("scheme.averaging", motion == Motion::Averaged),
                edit("scheme.comoving", velocity(comoving)),
            ];
            if !matches!(setup.solver, Solver::Psatd(_)) {
                edits.push(edit("scheme.current_correction", true));
            }
            edits.push(match comoving || setup.species[0].u == main.u {
                true => edit("scheme.galilean", u8::from(!comoving)),
                false => edit("scheme.grid_velocity", velocity(true)),
            });
            if hybrid {
                edits.extend(["scheme.centering", "scheme.current_centering"].map(|k| edit(k, 8)));
            }
            edits
        }
    })
}
