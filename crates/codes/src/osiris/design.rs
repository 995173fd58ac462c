//! OSIRIS's free numbers: the customised solvers along x1, their filter, and the smoothing's passes.

use ncikit_deck::advice::freedom::{Freedom, Tunable, Tuning, needs_matching};
use ncikit_deck::advice::{Editor, Edits, Remedy, edit};
use ncikit_deck::{Problem, joined};
use ncikit_setup::{Solver, Stencil, Target};

use super::advice::Osiris;
use super::{scheme, smoothing};

const KERNEL: Freedom = Freedom::Kernel {
    most: smoothing::MAX_ORDER,
    shared: false,
};

/// Each node takes its FFT with its guard cells, which `n_damp_cell` widens and fades out. The smoothing
/// before it leaves the outer ones unsmoothed. With 11, a design grew five times too fast in OSIRIS.
const GUARD_CELLS: usize = 31;

impl Tunable for Osiris {
    fn freedoms(&self, start: Remedy, now: &Problem) -> Vec<Vec<Freedom>> {
        let setup = now.setup();
        let mut own = vec![KERNEL];
        if now.axes[0].deck_index != 0 {
            return vec![own];
        }
        own.extend(setup.filter.taper.map(|_| Freedom::Taper));
        if matches!(setup.solver, Solver::Fitted(fit) if matches!(fit.target, Target::Bump { .. }))
        {
            own.push(Freedom::Bump);
        }
        let mut all = vec![own];
        if start == Remedy::Own {
            all.push(vec![Freedom::Long { both: false }, KERNEL]);
            all.push(vec![Freedom::Long { both: true }, Freedom::Taper, KERNEL]);
        }
        all
    }

    fn spell(&self, editor: &Editor, now: &Problem, tuning: &Tuning) -> Option<Edits> {
        Some(match tuning {
            Tuning::Stencil(stencil) => customised(editor, stencil),
            Tuning::Bump { low, high, height } => vec![
                edit("emf_solver.kl", low),
                edit("emf_solver.ku", high),
                edit("emf_solver.dk", height),
            ],
            Tuning::Taper { limit, width } => vec![
                edit("emf_solver.filter_current", ".true."),
                edit("emf_solver.filter_limit", limit),
                edit("emf_solver.filter_width", width),
                edit("emf_solver.n_damp_cell", GUARD_CELLS),
            ],
            Tuning::Kernel(passes) => kernel(editor, now, passes),
            _ => return None,
        })
    }

    fn step_cap(&self, now: &Problem) -> Option<f64> {
        let first = now.axes.iter().position(|axis| axis.deck_index == 0)?;
        Some(scheme::longest_step(&now.setup().on_a_plane(), first))
    }
}

/// With Yee's Ampère law, the deposit conserves charge as it is, and no FFT is taken.
fn customised(editor: &Editor, stencil: &Stencil) -> Edits {
    let count = stencil.faraday[0].len();
    let coefficients = |name: &str, weights: &[f64]| {
        let padded = (0..count).map(|at| format!("{:?}", weights.get(at).unwrap_or(&0.0)));
        edit(
            &format!("emf_solver.{name}(1:{count})"),
            joined(padded, ", "),
        )
    };
    let mut edits = vec![
        edit("el_mag_fld.solver", "\"custom\""),
        edit("emf_solver.type", "\"customized-coef\""),
        edit("emf_solver.n_coef", count),
        coefficients("coef_e", &stencil.faraday[0]),
        coefficients("coef_b", &stencil.ampere[0]),
    ];
    let switches = ["emf_solver.correct_current", "emf_solver.filter_current"];
    if needs_matching(stencil) {
        edits.push(edit(switches[0], ".true."));
        edits.push(edit("emf_solver.n_damp_cell", GUARD_CELLS));
    } else {
        edits.push(edit("emf_solver.n_damp_cell", smoothing::MAX_ORDER + count));
        let given = switches.iter().filter(|key| editor.given(key).is_some());
        edits.extend(given.map(|key| edit(key, ".false.")));
    }
    edits
}

fn kernel(editor: &Editor, now: &Problem, passes: &[Vec<f64>; 3]) -> Edits {
    let kind =
        |axis: usize| ["\"custom\"", "\"none\""][usize::from(passes[axis].is_empty())].into();
    let dims = now.axes.len();
    let mut edits = vec![edit("smooth.type", editor.per_axis(kind))];
    if passes.iter().any(|own| !own.is_empty()) {
        let counts = editor.per_axis(|axis| passes[axis].len().to_string());
        edits.push(edit("smooth.order", counts));
    }
    for (axis, own) in now.axes.iter().zip(&passes[..dims]) {
        let key = format!("smooth.swfj(1:3,1:{},{})", own.len(), axis.deck_index + 1);
        let pass = |side: &f64| {
            format!(
                "{side:?}, {:?}, {side:?}",
                ((1.0 - 2.0 * side) * 1e6).round() / 1e6
            )
        };
        edits.extend((!own.is_empty()).then(|| edit(&key, joined(own.iter().map(pass), ", "))));
    }
    edits
}
