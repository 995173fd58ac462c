//! A recipe in the keys of the native file.

use ncikit_setup::Solver;

use super::dialect::Dialect;
use super::editor::{Editor, Edits, edit};
use super::recipes::{self, Motion, Recipe, Scheme, Step, main_species};
use crate::text::{joined, significant};

const KEYS: &str = "grid.cell grid.cells grid.staggered time.courant time.dt \
    time.dt_over_dx time.steps scheme.solver scheme.gather scheme.deposit scheme.shape \
    scheme.centering scheme.current_centering scheme.corrector scheme.current_correction \
    scheme.update_with_rho scheme.galilean scheme.grid_velocity scheme.averaging scheme.comoving \
    scheme.jrhom scheme.cleaning scheme.light_speed scheme.friedman scheme.match_current \
    filter.passes";

/// The deck's own stencil, with another gather or with the corrector.
const GALERKIN: Scheme = Scheme::Named("galerkin");
const UNIFORM: Scheme = Scheme::Named("uniform");
const WT: Scheme = Scheme::Named("wt");
const CORRECTED: Scheme = Scheme::Named("corrected");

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
        let own = [
            (GALERKIN, Step::Longest),
            (UNIFORM, Step::OverCell(0.5)),
            (UNIFORM, Step::Longest),
            (WT, half),
            (CORRECTED, Step::Longest),
        ];
        let own = own.map(|(scheme, step)| Recipe::new(scheme, step));
        [&recipes::usual(editor.base)[..], &recipes::further(), &own].concat()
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

    fn grid_velocity(&self, editor: &Editor, velocity: f64) -> Option<Edits> {
        Some(vec![galilean(editor, velocity)])
    }

    fn list(&self, values: Vec<String>) -> String {
        format!("[{}]", joined(values, ", "))
    }
}

fn text(key: &str, word: &str) -> (String, String) {
    edit(key, format!("\"{word}\""))
}

/// Of two edits of one key, the later wins.
fn switch(editor: &Editor, scheme: Scheme) -> Option<Edits> {
    let solver = &editor.base.setup().solver;
    let keeps_solver = !solver.is_spectral();
    let own = |gather, corrector| keeps_solver.then(|| coupling(gather, corrector));
    let fixed = |more: &[(String, String)]| {
        let plain =
            ["scheme.update_with_rho", "scheme.current_correction"].map(|key| edit(key, false));
        Some([&spectral(editor, None, Some(false))?[..], &plain, more].concat())
    };
    match scheme {
        Scheme::Differences {
            ckc,
            galerkin,
            corrector,
        } => {
            let gather = if galerkin { "galerkin" } else { "uniform" };
            let solver = text("scheme.solver", if ckc { "ckc" } else { "yee" });
            let coupling = coupling(gather, if corrector { "galerkin" } else { "none" });
            Some([vec![solver], coupling, without_extras(editor)].concat())
        }
        Scheme::Spectral { motion, hybrid } => spectral(editor, Some(motion), Some(hybrid)),
        Scheme::Named(gather) if [GALERKIN, UNIFORM, WT].contains(&scheme) => own(gather, "none"),
        CORRECTED => own("galerkin", "galerkin"),
        recipes::CENTERED => own("centered", "none"),
        recipes::CENTERED_CORRECTED => own("centered", "centered"),
        recipes::OWN_GALILEAN if !solver.is_leapfrog() => {
            spectral(editor, Some(Motion::Galilean), None)
        }
        recipes::OWN_AVERAGED if !solver.is_leapfrog() => {
            spectral(editor, Some(Motion::Averaged), None)
        }
        recipes::SPECTRAL_ESIRKEPOV => fixed(&[
            edit("grid.staggered", true),
            text("scheme.deposit", "esirkepov"),
        ]),
        recipes::SPECTRAL_VAY => fixed(&[text("scheme.deposit", "vay")]),
        recipes::JRHOM => fixed(&[
            text("scheme.jrhom", "LL2"),
            edit("scheme.cleaning", true),
            edit("scheme.update_with_rho", true),
        ]),
        Scheme::Own | Scheme::Named(_) => None,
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
fn spectral(editor: &Editor, motion: Option<Motion>, hybrid: Option<bool>) -> Option<Edits> {
    let setup = editor.base.setup();
    let drift = main_species(setup)?.velocity()[0];
    let [grid, comoving] = match motion {
        Some(Motion::Galilean | Motion::Averaged) => [drift, 0.0],
        Some(Motion::Comoving) => [0.0, drift],
        None => [0.0; 2],
    };
    let mut edits = vec![
        text("scheme.solver", "psatd"),
        text("scheme.deposit", "direct"),
        text("scheme.corrector", "none"),
        edit("scheme.update_with_rho", true),
        edit("scheme.averaging", motion == Some(Motion::Averaged)),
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

fn along_drift(editor: &Editor, velocity: f64) -> String {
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
