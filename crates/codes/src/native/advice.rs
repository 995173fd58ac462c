//! A recipe in the keys of the native file.

use ncikit_deck::advice::freedom::Tunable;
use ncikit_deck::advice::{
    Dialect, Edit, Editor, Edits, Following, Gathering, Recipe, Remedy, Step, edit, recipes,
};
use ncikit_deck::{Change, Problem, heated, significant};
use ncikit_setup::{Deposit, LocalTransform, Order, Solver};

const KEYS: &str = "grid.cell grid.cells grid.staggered time.courant time.dt \
    time.dt_over_dx time.steps scheme.solver scheme.gather scheme.deposit scheme.shape \
    scheme.centering scheme.current_centering scheme.corrector scheme.current_correction \
    scheme.update_with_rho scheme.galilean scheme.grid_velocity scheme.averaging scheme.comoving \
    scheme.jrhom scheme.cleaning scheme.light_speed scheme.friedman scheme.match_current \
    scheme.order scheme.box_cells scheme.guard_cells filter.passes";

const BOXES: &str = "scheme.box_cells";
const GUARDS: &str = "scheme.guard_cells";

pub(super) struct Native;

impl Dialect for Native {
    fn keys(&self) -> &'static str {
        KEYS
    }

    fn has_bare_keys(&self) -> bool {
        true
    }

    fn recipes(&self, editor: &Editor) -> Vec<Recipe> {
        let grid = &editor.base.setup().grid;
        let half = Step::OverCell(0.5 * grid.smallest_cell() / grid.cell[0]);
        let gather = |kind, corrector| Remedy::Gather { kind, corrector };
        let own = [
            (gather(Gathering::Galerkin, false), Step::Longest),
            (gather(Gathering::Uniform, false), Step::OverCell(0.5)),
            (gather(Gathering::Uniform, false), Step::Longest),
            (gather(Gathering::Wt, false), half),
            (gather(Gathering::Galerkin, true), Step::Longest),
        ];
        let own = own.map(|(scheme, step)| Recipe::new(scheme, step));
        [&recipes::usual(editor.base)[..], &recipes::further(), &own].concat()
    }

    fn spell(&self, editor: &Editor, now: &Problem, change: Change) -> Option<Edits> {
        match change {
            Change::Remedy(remedy) => switch(editor, remedy),
            Change::Step(dt) => editor.scaled_step(now, dt),
            Change::Shape(shape) => Some(vec![edit("scheme.shape", shape)]),
            Change::Passes(counts) => passes(editor, counts),
            Change::Cells(counts) => cells(editor, counts),
            Change::GridVelocity(velocity) => Some(vec![galilean(editor, velocity)]),
            Change::Deposit(deposit) => Some(vec![edit("deposit", deposit.name())]),
            Change::Temperature(theta) => temperature(editor, theta),
            Change::Boxes { order, local } => transforms(editor, now, order, local),
            Change::Particles(factors) => Some(particles(editor, factors)),
            _ => None,
        }
    }

    fn tunable(&self) -> Option<&dyn Tunable> {
        Some(self)
    }

    fn other_changes(&self, edits: &Edits) -> Vec<&'static str> {
        let is_edited = edits.iter().any(|edit| edit.0 == BOXES);
        Vec::from_iter(is_edited.then_some("larger boxes"))
    }

    fn end_keys(&self) -> &'static str {
        "steps or duration"
    }

    fn step_at_most(&self, _: &Problem, dt: f64) -> Option<Edit> {
        Some(edit("dt", significant(dt, 15)))
    }

    fn grid_velocity_keys(&self) -> &'static [&'static str] {
        &["scheme.galilean", "scheme.grid_velocity"]
    }

    fn step_keys(&self) -> &'static [&'static str] {
        &["time.dt", "time.dt_over_dx", "time.courant"]
    }

    fn step_counts(&self, _: &Editor) -> Vec<&'static str> {
        vec!["time.steps"]
    }
}

pub(super) fn text(key: &str, word: &str) -> (String, String) {
    edit(key, format!("\"{word}\""))
}

/// Of two edits of one key, the later wins.
fn switch(editor: &Editor, remedy: Remedy) -> Option<Edits> {
    let solver = &editor.base.setup().solver;
    let keeps_solver = !solver.is_spectral();

    let fixed = |more: &[(String, String)]| {
        let plain =
            ["scheme.update_with_rho", "scheme.current_correction"].map(|key| edit(key, false));
        Some([&spectral(editor, None, Some(false))?[..], &plain, more].concat())
    };
    match remedy {
        Remedy::Differences {
            ckc,
            galerkin,
            corrector,
        } => {
            let gather = if galerkin { "galerkin" } else { "uniform" };
            let solver = text("scheme.solver", if ckc { "ckc" } else { "yee" });
            let coupling = coupling(gather, if corrector { "galerkin" } else { "none" });
            Some([vec![solver], coupling, without_extras(editor)].concat())
        }
        Remedy::Spectral { motion, hybrid } => spectral(editor, Some(motion), Some(hybrid)),
        Remedy::Gather { kind, corrector } => {
            let gather = match kind {
                Gathering::Galerkin => "galerkin",
                Gathering::Uniform => "uniform",
                Gathering::Centered => "centered",
                Gathering::Wt => "wt",
                Gathering::Btis3 => "btis3",
            };
            keeps_solver.then(|| coupling(gather, if corrector { gather } else { "none" }))
        }
        Remedy::OwnSpectral(motion) if !solver.is_leapfrog() => {
            spectral(editor, Some(motion), None)
        }
        Remedy::FixedSpectral(Deposit::Esirkepov) => fixed(&[
            edit("grid.staggered", true),
            text("scheme.deposit", "esirkepov"),
        ]),
        Remedy::FixedSpectral(Deposit::Vay) => fixed(&[text("scheme.deposit", "vay")]),
        Remedy::JRhom => fixed(&[
            text("scheme.jrhom", "LL2"),
            edit("scheme.cleaning", true),
            edit("scheme.update_with_rho", true),
        ]),
        _ => None,
    }
}

/// For finite differences on a staggered grid.
fn coupling(gather: &str, corrector: &str) -> Edits {
    vec![
        edit("grid.staggered", true),
        text("scheme.deposit", "esirkepov"),
        text("scheme.gather", gather),
        text("scheme.corrector", corrector),
    ]
}

/// Switches off what belongs to the deck's own solver.
fn without_extras(editor: &Editor) -> Edits {
    let setup = editor.base.setup();
    let extras = [
        (setup.light_speed != 1.0, edit("scheme.light_speed", "1.0")),
        (setup.friedman.is_some(), edit("scheme.friedman", "0.0")),
        (setup.cleaning, edit("scheme.cleaning", false)),
        (setup.match_current, edit("scheme.match_current", false)),
    ];
    extras
        .into_iter()
        .filter_map(|(is_on, off)| is_on.then_some(off))
        .collect()
}

/// PSATD with the direct deposit. With no `hybrid`, on the deck's own grid and with its gather.
fn spectral(editor: &Editor, motion: Option<Following>, hybrid: Option<bool>) -> Option<Edits> {
    let setup = editor.base.setup();
    let drift = setup.main_species()?.velocity()[0];
    let [grid, comoving] = match motion {
        Some(Following::Galilean | Following::Averaged) => [drift, 0.0],
        Some(Following::Comoving) => [0.0, drift],
        Some(Following::Reversed) => [0.0, -drift],
        None => [0.0; 2],
    };
    let mut edits = vec![
        text("scheme.solver", "psatd"),
        text("scheme.deposit", "direct"),
        text("scheme.corrector", "none"),
        edit("scheme.update_with_rho", true),
        edit("scheme.averaging", motion == Some(Following::Averaged)),
        edit("scheme.comoving", along_drift(editor, comoving)),
        galilean(editor, grid),
    ];
    if let Some(hybrid) = hybrid {
        edits.push(edit("grid.staggered", hybrid));
        edits.push(text(
            "scheme.gather",
            if hybrid { "centered" } else { "uniform" },
        ));
    }
    if hybrid == Some(true) {
        edits.extend(["scheme.centering", "scheme.current_centering"].map(|key| edit(key, 8)));
    }
    match &setup.solver {
        Solver::Psatd(psatd) => edits.extend(psatd.jrhom.map(|_| text("scheme.jrhom", "none"))),
        _ => edits.push(edit("scheme.current_correction", true)),
    }
    // The order of a finite-difference solver would become that of PSATD.
    if setup.solver.is_leapfrog() && editor.given("scheme.order").is_some() {
        edits.push(text("scheme.order", "infinite"));
    }
    edits.extend(without_extras(editor));
    Some(edits)
}

pub(super) fn along_drift(editor: &Editor, velocity: f64) -> String {
    editor.per_axis(|axis| format!("{:?}", if axis == 0 { velocity } else { 0.0 }))
}

/// As a share of the first species' velocity, if that moves.
fn galilean(editor: &Editor, velocity: f64) -> (String, String) {
    let first = editor.base.setup().species.first();
    match first.map_or(0.0, |species| species.velocity()[0]) {
        _ if velocity == 0.0 => edit("scheme.galilean", 0),
        0.0 => edit("scheme.grid_velocity", along_drift(editor, velocity)),
        first => edit("scheme.galilean", significant(velocity / first, 15)),
    }
}

fn temperature(editor: &Editor, theta: f64) -> Option<Edits> {
    let mut edits = Edits::new();
    for (index, species) in editor.base.setup().species.iter().enumerate() {
        if let Some(spread) = heated(species, theta) {
            let spread = spread.map(|spread| significant(spread, 3)).join(", ");
            edits.push(edit(
                &format!("species.{index}.spread"),
                format!("[{spread}]"),
            ));
        }
    }
    Some(edits)
}

fn particles(editor: &Editor, factors: [usize; 3]) -> Edits {
    let all = editor.base.setup().species.iter().enumerate();
    all.map(|(index, species)| {
        let counts = editor.per_axis(|axis| (species.per_cell[axis] * factors[axis]).to_string());
        edit(&format!("species.{index}.per_cell"), counts)
    })
    .collect()
}

fn transforms(
    editor: &Editor,
    now: &Problem,
    order: [Order; 3],
    local: LocalTransform,
) -> Option<Edits> {
    let psatd = now.setup().solver.psatd()?;
    let own = psatd.local?;
    let list = |counts: [usize; 3]| editor.per_axis(|axis| counts[axis].to_string());
    let orders = editor.per_axis(|axis| match order[axis] {
        Order::Finite(order) => order.to_string(),
        Order::Infinite => "\"infinite\"".into(),
    });
    let edits = [
        (order != psatd.order).then(|| edit("scheme.order", orders)),
        (local.cells != own.cells).then(|| edit(BOXES, list(local.cells))),
        (local.guards != own.guards).then(|| edit(GUARDS, list(local.guards))),
    ];
    Some(edits.into_iter().flatten().collect())
}

fn passes(editor: &Editor, passes: [usize; 3]) -> Option<Edits> {
    let counts = editor.per_axis(|axis| passes[axis].to_string());
    Some(vec![edit("filter.passes", counts)])
}

fn cells(editor: &Editor, cells: [usize; 3]) -> Option<Edits> {
    let axes = &editor.base.axes;
    let factor = |axis: usize| cells[axis] as f64 / axes[axis].cells as f64;
    let cell = editor.per_axis(|axis| format!("{:?}", axes[axis].cell / factor(axis)));
    let cells = editor.per_axis(|axis| cells[axis].to_string());
    Some(vec![edit("grid.cell", cell), edit("grid.cells", cells)])
}
