//! The native file's free numbers: all that any code has.

use ncikit_deck::advice::freedom::{Freedom, Tunable, Tuning, listed_kernel, needs_matching};
use ncikit_deck::advice::{Editor, Edits, Remedy, edit};
use ncikit_deck::{Change, Problem, joined};
use ncikit_setup::{Solver, Stencil, Target};

use super::advice::{Native, along_drift, text};

const KERNEL: Freedom = Freedom::Kernel {
    most: 16,
    shared: false,
};

impl Tunable for Native {
    fn freedoms(&self, start: Remedy, now: &Problem) -> Vec<Vec<Freedom>> {
        let setup = now.setup();
        let mut own = vec![KERNEL];
        match &setup.solver {
            solver if solver.is_spectral() => {
                own.push(Freedom::of_motion(setup).unwrap_or(Freedom::Taper));
            }
            Solver::Fitted(fit) if matches!(fit.target, Target::Bump { .. }) => {
                own.extend([Freedom::Bump, Freedom::Taper]);
            }
            _ if setup.match_current || setup.cleaning => {}
            _ => own.extend([Freedom::LightSpeed, Freedom::Friedman]),
        }
        let mut all = vec![own];
        // The stencil replaces the solver, so each gather needs it once.
        let is_plain = match start {
            Remedy::Differences { ckc, corrector, .. } => !ckc && !corrector,
            other => other == Remedy::Own,
        };
        if is_plain && !setup.solver.is_spectral() && setup.grid.staggered {
            all.push(vec![Freedom::Extended { corners: true }, KERNEL]);
            all.push(vec![Freedom::Long { both: true }, Freedom::Taper, KERNEL]);
        }
        all
    }

    fn spell(&self, editor: &Editor, now: &Problem, tuning: &Tuning) -> Option<Edits> {
        let list = |numbers: &[f64]| bracketed(numbers.iter().map(|x| format!("{x:?}")));
        let drift = now.axes[0].deck_index;
        Some(match tuning {
            Tuning::Stencil(stencil) => custom(editor, now, stencil),
            &Tuning::Bump { low, high, height } => {
                vec![edit("scheme.bump", list(&[low, high, height]))]
            }
            &Tuning::Taper { limit, width } => {
                let axis = editor.given("filter.taper_axis");
                let axis = axis.map(|_| edit("filter.taper_axis", drift));
                [edit("filter.taper", list(&[limit, width]))]
                    .into_iter()
                    .chain(axis)
                    .collect()
            }
            Tuning::Kernel(passes) => kernel(editor, now, passes),
            Tuning::LightSpeed(speed) => vec![edit("scheme.light_speed", format!("{speed:?}"))],
            Tuning::Friedman(theta) => vec![edit("scheme.friedman", format!("{theta:?}"))],
            &Tuning::GridVelocity(velocity) => {
                editor
                    .dialect
                    .spell(editor, now, Change::GridVelocity(velocity))?
            }
            &Tuning::Comoving(velocity) => {
                vec![edit("scheme.comoving", along_drift(editor, velocity))]
            }
            Tuning::Cross { .. } => return None,
        })
    }
}

fn bracketed(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", joined(items, ", "))
}

fn custom(editor: &Editor, now: &Problem, stencil: &Stencil) -> Edits {
    let number = |x: f64| format!("{:?}", (x * 1e9).round() / 1e9);
    let rows = |weights: &[Vec<f64>; 3]| {
        bracketed(now.in_deck_order(|axis| bracketed(weights[axis].iter().copied().map(number))))
    };
    let beta =
        |axis: usize| bracketed(now.in_deck_order(|other| number(stencil.beta[axis][other])));
    vec![
        text("scheme.solver", "custom"),
        edit("scheme.faraday", rows(&stencil.faraday)),
        edit("scheme.ampere", rows(&stencil.ampere)),
        edit("scheme.beta", bracketed(now.in_deck_order(beta))),
        edit(
            "scheme.corner",
            editor.per_axis(|axis| number(stencil.corner[axis])),
        ),
        edit("scheme.match_current", needs_matching(stencil)),
    ]
}

/// Binomial passes keep their short spelling.
fn kernel(editor: &Editor, now: &Problem, passes: &[Vec<f64>; 3]) -> Edits {
    let is_binomial = passes.iter().flatten().all(|&side| side == 0.25);
    let count = |axis: usize| if is_binomial { passes[axis].len() } else { 0 };
    let row = |axis: usize| match &passes[axis][..] {
        own if own.is_empty() || is_binomial => "[1.0]".into(),
        own => bracketed(listed_kernel(own)),
    };
    let mut edits = vec![edit(
        "filter.passes",
        editor.per_axis(|axis| count(axis).to_string()),
    )];
    if !is_binomial || editor.given("filter.kernel").is_some() {
        edits.push(edit("filter.kernel", bracketed(now.in_deck_order(row))));
    }
    let others = [
        ("filter.compensate", "false"),
        ("filter.cross", "0"),
        ("filter.strides", "[1]"),
    ];
    let given = others
        .into_iter()
        .filter(|(key, _)| editor.given(key).is_some());
    edits.extend(given.map(|(key, off)| edit(key, off)));
    edits
}
