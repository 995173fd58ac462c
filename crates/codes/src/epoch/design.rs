//! EPOCH's free numbers: the `stencil` block, and the filter's passes and strides.

use ncikit_deck::advice::freedom::{Freedom, Tunable, Tuning};
use ncikit_deck::advice::{Editor, Edits, Remedy, edit};
use ncikit_deck::{Problem, Wall, joined};

use super::advice::Epoch;
use crate::compiled::cures::extended_coefficients;

impl Tunable for Epoch {
    fn freedoms(&self, start: Remedy, _: &Problem) -> Vec<Vec<Freedom>> {
        let custom = vec![Freedom::Extended { corners: true }, Freedom::Cross];
        let custom = (start == Remedy::Own).then_some(custom);
        [vec![Freedom::Cross]].into_iter().chain(custom).collect()
    }

    fn spell(&self, _: &Editor, now: &Problem, tuning: &Tuning) -> Option<Edits> {
        Some(match tuning {
            Tuning::Stencil(stencil) => {
                let mut edits = vec![
                    edit("control.maxwell_solver", "custom"),
                    edit("control.field_order", 2),
                    edit("control.dt_multiplier", 1),
                    edit("stencil.dt", format!("{:.4e}", now.dt)),
                ];
                edits.extend(extended_coefficients(now, stencil, "stencil.", ""));
                if now.axes.len() == 3 {
                    let corners = now.axes.iter().zip(stencil.corner);
                    let key = |name| format!("stencil.gamma{name}");
                    edits.extend(corners.map(|(axis, weight)| edit(&key(axis.name), weight)));
                }
                edits
            }
            Tuning::Cross { passes: 0, .. } => vec![edit("control.smooth_currents", "F")],
            Tuning::Cross { passes, strides } => vec![
                edit("control.smooth_currents", "T"),
                edit("control.smooth_iterations", passes),
                edit("control.smooth_compensation", "F"),
                edit(
                    "control.smooth_strides",
                    format!("({})", joined(1..=*strides, ", ")),
                ),
            ],
            _ => return None,
        })
    }

    /// Beside a laser or an outflow, EPOCH keeps its named solvers to Yee's limit (`set_dt` in
    /// `setup.F90`). It would not stop a custom one, whose boundary is the same.
    fn step_cap(&self, now: &Problem) -> Option<f64> {
        let is_open =
            |axis: &ncikit_deck::Axis| !axis.periodic && axis.walls.contains(&Wall::Radiating);
        let inverse = now.setup().grid.inverse_cell().into_iter();
        (now.axes.iter().any(is_open)).then(|| inverse.fold(0.0, f64::hypot).recip())
    }
}
