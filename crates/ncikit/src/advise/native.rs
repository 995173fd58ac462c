//! A recipe in the keys of the native file.

use ncikit_setup::Solver;

use super::editor::{Editor, Edits, edit};
use super::recipes::{Motion, Recipe, Scheme, main_species};

/// The keys that an option may change.
pub(super) const KEYS: &str = "grid.cell grid.cells grid.staggered time.courant time.dt \
    time.dt_over_dx time.steps scheme.solver scheme.gather scheme.deposit scheme.shape \
    scheme.centering scheme.current_centering scheme.corrector scheme.current_correction \
    scheme.update_with_rho scheme.galilean scheme.grid_velocity scheme.averaging scheme.comoving \
    filter.passes";

/// `None` if the recipe does not suit the deck.
pub(super) fn edits(editor: &Editor, recipe: &Recipe) -> Option<Edits> {
    let (axes, setup) = (&editor.base.axes, editor.base.setup());
    let text = |key, word: &str| edit(key, format!("\"{word}\""));
    let mut edits = match recipe.scheme {
        Scheme::Own => Vec::new(),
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
    };
    if recipe.finer != [1, 1] {
        let factor = |axis: usize| recipe.finer[axis.min(1)];
        let cell = editor.per_axis(|axis| format!("{:?}", axes[axis].cell / factor(axis) as f64));
        let cells = editor.per_axis(|axis| (axes[axis].cells * factor(axis)).to_string());
        edits.extend([edit("grid.cell", cell), edit("grid.cells", cells)]);
    }
    Some(edits)
}
