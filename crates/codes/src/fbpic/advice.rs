//! A recipe in the keywords of FBPIC's `Simulation`.

use ncikit_deck::advice::freedom::Tunable;
use ncikit_deck::advice::{Dialect, Editor, Edits, Following, Recipe, Remedy, Step, edit};
use ncikit_deck::{Change, Problem};
use ncikit_setup::{LocalTransform, Order};

pub(super) struct FbpicCures;

impl Dialect for FbpicCures {
    fn keys(&self) -> &'static str {
        "Nz Nr dt step.N v_comoving use_galilean particle_shape filter_currents smoother.n_passes \
        n_order n_guard"
    }

    fn recipes(&self, _: &Editor) -> Vec<Recipe> {
        let following = |motion| Remedy::Spectral {
            motion,
            hybrid: false,
        };
        let schemes = [
            Remedy::Own,
            following(Following::Galilean),
            following(Following::Comoving),
        ];
        let steps = [Step::Own(1.0), Step::Longest, Step::Own(0.5)];
        let each = |scheme| steps.map(|step| Recipe::new(scheme, step));
        schemes.into_iter().flat_map(each).collect()
    }

    fn spell(&self, editor: &Editor, now: &Problem, change: Change) -> Option<Edits> {
        match change {
            Change::Remedy(remedy) => switch_to(editor, remedy),
            Change::Step(dt) => editor.scaled_step(now, dt),
            Change::Shape(order) => shape(order),
            Change::Passes(counts) => passes(editor, counts),
            Change::Boxes { order, local } => transforms(now, order, local),
            Change::Cells(counts) => cells(editor, counts),
            _ => None,
        }
    }

    fn tunable(&self) -> Option<&dyn Tunable> {
        Some(self)
    }

    fn end_keys(&self) -> &'static str {
        "the N of sim.step"
    }

    fn step_keys(&self) -> &'static [&'static str] {
        &["dt"]
    }

    /// FBPIC stops if a particle can leave the inner half of the guard cells, less its own three, in
    /// one step at twice the speed of light (`exchange_period` in `boundary_communicator.py`).
    fn step_cap(&self, editor: &Editor, now: &Problem) -> Option<f64> {
        let guard = editor.number("@n_guard").filter(|&cells| cells > 6.0)?;
        let along_z = now.axes.iter().position(|axis| axis.name == "z")?;
        Some(0.999 * (guard / 2.0 - 3.0) / 2.0 * now.setup().grid.cell[along_z])
    }

    fn step_counts(&self, _: &Editor) -> Vec<&'static str> {
        vec!["step.N", "steps"]
    }

    fn list(&self, _: &Problem, values: &[String]) -> String {
        format!("{{'z': {}, 'r': {}}}", values[0], values[1])
    }

    fn line(&self, key: &str, value: &str) -> String {
        match key.split_once('.') {
            Some(("step", name)) => format!("sim.step({name}={value})"),
            Some((_, name)) => format!("Simulation(smoother=BinomialSmoother({name}={value}))"),
            None if key == "steps" => format!("sim.step(N={value})"),
            None => format!("Simulation({key}={value})"),
        }
    }

    /// Above cΔt = Δr the Cartesian estimate is not to be trusted with a cure.
    fn accepts(&self, _: &Editor, new: &Problem) -> bool {
        let setup = new.setup();
        let radial = setup
            .grid
            .geometry
            .cylinder()
            .map(|cylinder| cylinder.radial_axis);
        radial.is_some_and(|axis| setup.dt <= setup.grid.cell[axis] * (1.0 + 1e-4))
    }
}

fn switch_to(editor: &Editor, remedy: Remedy) -> Option<Edits> {
    let Remedy::Spectral { motion, .. } = remedy else {
        return None;
    };
    let base = editor.base;
    if motion == Following::Galilean && !base.can_drift() {
        return None;
    }
    let along_z = base.axes.iter().position(|axis| axis.name == "z")?;
    let light = base.units.length() / base.units.time();
    let velocity = base.setup().main_species()?.velocity()[along_z] * light;
    let is_galilean = ["False", "True"][usize::from(motion == Following::Galilean)];
    Some(vec![
        edit("v_comoving", format!("{velocity:.1}")),
        edit("use_galilean", is_galilean),
    ])
}

/// The ranks, and so the boxes, are not the script's to choose.
fn transforms(now: &Problem, order: [Order; 3], local: LocalTransform) -> Option<Edits> {
    let along_z = now.axes.iter().position(|axis| axis.name == "z")?;
    let Order::Finite(order) = order[along_z] else {
        return None;
    };
    let edits = vec![
        edit("n_order", order),
        edit("n_guard", local.guards[along_z]),
    ];
    (now.setup().local_transform()?.cells == local.cells).then_some(edits)
}

fn shape(shape: usize) -> Option<Edits> {
    let name = match shape {
        1 => "'linear'",
        3 => "'cubic'",
        _ => return None,
    };
    Some(vec![edit("particle_shape", name)])
}

fn passes(editor: &Editor, passes: [usize; 3]) -> Option<Edits> {
    let counts = editor.per_axis(|axis| passes[axis].to_string());
    Some(vec![
        edit("filter_currents", "True"),
        edit("smoother.n_passes", counts),
    ])
}

fn cells(editor: &Editor, cells: [usize; 3]) -> Option<Edits> {
    let axes = editor.base.axes.iter().zip(cells);
    let counts = axes.map(|(axis, cells)| edit(&format!("N{}", axis.name), cells));
    Some(counts.collect())
}
