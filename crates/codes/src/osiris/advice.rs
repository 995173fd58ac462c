//! A recipe in the keys of an OSIRIS deck.

use ncikit_deck::advice::freedom::Tunable;
use ncikit_deck::advice::{Dialect, Differences, Editor, Edits, Recipe, Remedy, Step, edit};
use ncikit_deck::{Change, Problem, is_same};
use ncikit_setup::{Compensator, Filter, Solver};

use super::partition::{guard_cells, smooths_past_guards};

const KEYS: &str = "time_step.dt grid.nx_p particles.interpolation smooth.type smooth.order \
    el_mag_fld.solver el_mag_fld.smooth_type emf_solver.type emf_solver.solver_ord \
    emf_solver.n_coef emf_solver.weight_n emf_solver.weight_w emf_solver.kl emf_solver.ku \
    emf_solver.dk emf_solver.correct_current emf_solver.filter_current emf_solver.filter_limit \
    emf_solver.filter_width emf_solver.n_damp_cell";

/// The customised solvers take the values of OSIRIS's own example, `decks/custom-solver`.
const XU: &str = "type=\"xu\" solver_ord=2 n_coef=16 weight_n=10 weight_w=0.3";
const BUMP: &str = "type=\"bump\" solver_ord=16 n_coef=16 kl=0.1 ku=0.3 dk=0.01";
const FILTERED: &str =
    "correct_current=.true. filter_current=.true. filter_limit=0.6 filter_width=0.1 n_damp_cell=10";

pub(super) struct Osiris;

impl Dialect for Osiris {
    fn keys(&self) -> &'static str {
        KEYS
    }

    fn has_bare_keys(&self) -> bool {
        true
    }

    fn recipes(&self, _: &Editor) -> Vec<Recipe> {
        // With OSIRIS's gather, the main resonance vanishes at c·Δt/Δx = 1/2.
        let usual = [Step::Own(1.0), Step::Longest, Step::OverCell(0.5)];
        let shorter = [Step::Own(1.0), Step::OverCell(0.5), Step::OverCell(0.25)];
        let plans = [
            (Remedy::Own, usual),
            (Remedy::Corrector, usual),
            (Remedy::Stencil(Differences::Lehe), usual),
            (Remedy::Stencil(Differences::Xu), shorter),
            (Remedy::Stencil(Differences::Bump), shorter),
        ];
        let each =
            |(scheme, steps): (Remedy, [Step; 3])| steps.map(|step| Recipe::new(scheme, step));
        plans.into_iter().flat_map(each).collect()
    }

    fn spell(&self, editor: &Editor, now: &Problem, change: Change) -> Option<Edits> {
        match change {
            Change::Remedy(remedy) => switch_to(editor, remedy),
            Change::Step(dt) => editor.scaled_step(now, dt),
            Change::Shape(order) => shape(order),
            Change::Passes(counts) => passes(editor, counts),
            Change::Cells(counts) => cells(editor, counts),
            _ => None,
        }
    }

    fn tunable(&self) -> Option<&dyn Tunable> {
        Some(self)
    }

    fn end_keys(&self) -> &'static str {
        "time.tmax"
    }

    fn step_keys(&self) -> &'static [&'static str] {
        &["time_step.dt"]
    }

    fn filtered(&self, own: &Filter, passes: [usize; 3]) -> Filter {
        let is_compensated = passes != own.passes && !is_plain(own);
        Filter {
            passes,
            compensator: if is_compensated {
                Compensator::Matched
            } else {
                own.compensator
            },
            ..own.clone()
        }
    }

    /// Spares the search the drafts whose guard cells the reader would refuse, or doubt.
    fn accepts(&self, editor: &Editor, new: &Problem) -> bool {
        // A designed stencil is spelt with enough of them, which a draft does not show.
        let solver = &new.setup().solver;
        let is_designed =
            matches!(solver, Solver::Custom(_)) && *solver != editor.base.setup().solver;
        if !is_designed && smooths_past_guards(new) && !smooths_past_guards(editor.base) {
            return false;
        }
        let given = editor.given("node_conf.node_number");
        let counts = given.iter().flat_map(|given| given.text().split(','));
        let counts: Vec<usize> = counts
            .map(|count| count.trim().parse().unwrap_or(1))
            .collect();
        new.axes.iter().enumerate().all(|(index, axis)| {
            let nodes = counts.get(axis.deck_index).copied().unwrap_or(1);
            let needed = guard_cells(new, index);
            needed <= guard_cells(editor.base, index) || needed * nodes <= axis.cells
        })
    }

    fn side_effects(&self, editor: &Editor, new: &Problem, edits: &Edits) -> Vec<String> {
        let mut effects = Vec::new();
        if edits.iter().any(|(key, _)| key.starts_with("emf_solver.")) {
            effects.push(format!(
                "It needs an OSIRIS that was built with FFTW. Each node needs {} guard cells along x1, and an FFT of the current. The cost leaves both out.",
                guard_cells(new, 0)
            ));
        }
        if edits.iter().any(|(key, _)| key == "grid.nx_p") {
            effects.push("With more cells, OSIRIS will enlarge each species' buffer past num_par_max, and warn of it.".into());
        }
        if !is_same(new.dt, editor.base.dt) {
            effects.push(
                "Intervals in steps, such as ndump and n_accelerate, are not rescaled.".into(),
            );
        }
        effects
    }
}

/// Whether it has passes, and no compensator.
fn is_plain(filter: &Filter) -> bool {
    filter.passes != [0; 3] && filter.compensator == Compensator::None
}

fn switch_to(editor: &Editor, remedy: Remedy) -> Option<Edits> {
    // Each of these acts along x1.
    if editor.base.axes[0].deck_index != 0 {
        return None;
    }
    let options = match remedy {
        Remedy::Corrector => return Some(vec![edit("el_mag_fld.smooth_type", "\"nci\"")]),
        Remedy::Stencil(Differences::Lehe) => {
            return Some(vec![edit("el_mag_fld.solver", "\"lehe\"")]);
        }
        Remedy::Stencil(Differences::Xu) => XU,
        Remedy::Stencil(Differences::Bump) => BUMP,
        _ => return None,
    };
    let pairs = [options, FILTERED]
        .into_iter()
        .flat_map(str::split_whitespace);
    let pairs = pairs.filter_map(|pair| pair.split_once('='));
    let mut edits = vec![edit("el_mag_fld.solver", "\"custom\"")];
    edits.extend(pairs.map(|(key, value)| edit(&format!("emf_solver.{key}"), value)));
    Some(edits)
}

fn shape(shape: usize) -> Option<Edits> {
    let name = ["linear", "quadratic", "cubic", "quartic"].get(shape - 1)?;
    Some(vec![edit("particles.interpolation", format!("\"{name}\""))])
}

/// New passes get a compensator, unless the deck's own have none.
fn passes(editor: &Editor, passes: [usize; 3]) -> Option<Edits> {
    let base = editor.base;
    let own: Vec<&str> = base.setting("smooth.type")?.value.split(", ").collect();
    let mut plans = Vec::new();
    for (index, axis) in base.axes.iter().enumerate() {
        let (old, count) = (own.get(axis.deck_index)?.trim_matches('"'), passes[index]);
        let is_kept = count == base.setup().filter.passes[index];
        plans.push(match old {
            "none" | "5pass" | "tri6" | "tri8" if is_kept => (old, 0),
            "binomial" => (old, count),
            "none" if is_plain(&base.setup().filter) => ("binomial", count),
            "none" | "5pass" | "compensated" => ("compensated", count + 1),
            _ => return None,
        });
    }
    Some(vec![
        edit(
            "smooth.type",
            editor.per_axis(|axis| format!("\"{}\"", plans[axis].0)),
        ),
        edit(
            "smooth.order",
            editor.per_axis(|axis| plans[axis].1.to_string()),
        ),
    ])
}

fn cells(editor: &Editor, cells: [usize; 3]) -> Option<Edits> {
    let counts = editor.per_axis(|axis| cells[axis].to_string());
    Some(vec![edit("grid.nx_p", counts)])
}
