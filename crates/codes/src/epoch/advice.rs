//! A recipe in the keys of an EPOCH deck. Its shape is chosen at compile time, so it needs a rebuild.

use ncikit_deck::advice::freedom::Tunable;
use ncikit_deck::advice::{Build, Dialect, Differences, Editor, Edits, Recipe, Remedy, Step, edit};
use ncikit_deck::{Axis, Change, Problem, is_same, significant};
use ncikit_setup::Filter;

const KEYS: &str = "control.dt_multiplier control.nsteps control.nx control.ny control.nz \
    control.maxwell_solver control.field_order control.smooth_currents control.smooth_iterations \
    stencil.dt";

const MULTIPLIER: &str = "control.dt_multiplier";

pub(super) struct Epoch;

impl Dialect for Epoch {
    fn keys(&self) -> &'static str {
        KEYS
    }

    fn has_bare_keys(&self) -> bool {
        true
    }

    fn recipes(&self, editor: &Editor) -> Vec<Recipe> {
        // With EPOCH's gather, the main resonance vanishes at c·Δt/Δx = 1/2.
        let steps = [Step::Own(1.0), Step::Longest, Step::OverCell(0.5)];
        let widened = if editor.base.axes.len() == 3 {
            Differences::Cowan
        } else {
            Differences::Pukhov
        };
        let named = [
            Differences::Yee,
            Differences::Lehe,
            widened,
            Differences::FourthOrder,
        ]
        .map(Remedy::Stencil);
        let schemes = [Remedy::Own].into_iter().chain(named);
        schemes
            .flat_map(|scheme| steps.map(|step| Recipe::new(scheme, step)))
            .collect()
    }

    fn spell(&self, editor: &Editor, now: &Problem, change: Change) -> Option<Edits> {
        match change {
            Change::Remedy(remedy) => switch_to(editor, remedy),
            Change::Step(dt) => step(now, dt),
            Change::Passes(counts) => passes(editor, counts),
            Change::Cells(counts) => cells(editor, counts),
            _ => None,
        }
    }

    fn tunable(&self) -> Option<&dyn Tunable> {
        Some(self)
    }

    fn end_keys(&self) -> &'static str {
        "control.t_end or control.nsteps"
    }

    fn step_keys(&self) -> &'static [&'static str] {
        &["stencil.dt", MULTIPLIER]
    }

    fn step_counts(&self, _: &Editor) -> Vec<&'static str> {
        vec!["control.nsteps"]
    }

    fn builds(&self, editor: &Editor) -> Vec<Build> {
        let shapes = [(2, "its default shape"), (4, "PARTICLE_SHAPE_BSPLINE3")].into_iter();
        let wider = shapes.filter(|&(shape, _)| shape > editor.base.setup().shape);
        let build = |(shape, how): (usize, &str)| Build {
            options: vec![edit("--shape", shape)],
            how: how.into(),
        };
        wider.map(build).collect()
    }

    fn filtered(&self, own: &Filter, passes: [usize; 3]) -> Filter {
        Filter {
            cross: own.cross + passes.into_iter().fold(0, usize::max),
            ..own.clone()
        }
    }

    fn side_effects(&self, editor: &Editor, new: &Problem, _: &Edits) -> Vec<String> {
        let counted = "Intervals in steps, such as nstep_snapshot, are not rescaled.";
        let has_new_step = !is_same(new.dt, editor.base.dt);
        has_new_step.then(|| counted.into()).into_iter().collect()
    }
}

fn switch_to(editor: &Editor, remedy: Remedy) -> Option<Edits> {
    let (solver, order) = match remedy {
        Remedy::Stencil(Differences::Lehe) => (format!("lehe_{}", editor.base.axes[0].name), 2),
        Remedy::Stencil(Differences::FourthOrder) => ("yee".into(), 4),
        Remedy::Stencil(Differences::Yee) => ("yee".into(), 2),
        Remedy::Stencil(Differences::Cowan) => ("cowan".into(), 2),
        Remedy::Stencil(Differences::Pukhov) => ("pukhov".into(), 2),

        _ => return None,
    };
    Some(vec![
        edit("control.maxwell_solver", solver),
        edit("control.field_order", order),
    ])
}

/// EPOCH smooths along all axes at once, so these are passes on top of the deck's own.
fn passes(editor: &Editor, passes: [usize; 3]) -> Option<Edits> {
    let own = match editor.base.setup().filter.cross {
        0 => 0.0,
        _ => editor.number("control.smooth_iterations")?,
    };
    Some(vec![
        edit("control.smooth_currents", "T"),
        edit(
            "control.smooth_iterations",
            own + *passes.iter().max()? as f64,
        ),
    ])
}

fn cells(editor: &Editor, cells: [usize; 3]) -> Option<Edits> {
    let count = |(axis, cells): (&Axis, usize)| edit(&format!("control.n{}", axis.name), cells);
    Some(editor.base.axes.iter().zip(cells).map(count).collect())
}

fn step(now: &Problem, dt: f64) -> Option<Edits> {
    if now.setting("stencil.dt").is_some() {
        return Some(vec![edit("stencil.dt", format!("{dt:.4e}"))]);
    }
    // Above 1, the step would pass a limit that an open boundary or a laser sets.
    let own: f64 = now.setting(MULTIPLIER)?.value.parse().ok()?;
    let multiplier = own * (dt / now.dt);
    (multiplier <= own.max(1.0)).then(|| vec![edit(MULTIPLIER, significant(multiplier, 5))])
}
