//! A recipe in the keys of a WarpX deck, with the boundaries and orders that it needs.

use ncikit_decks::{Axis, Problem};
use ncikit_setup::{Order, Setup, Solver};

use super::dialect::Dialect;
use super::editor::{Editor, Edits, edit, is_same};
use super::recipes::{Motion, Scheme, main_species};
use crate::text::joined;

const KEYS: &str = "max_step warpx.cfl warpx.const_dt amr.n_cell algo.maxwell_solver \
    algo.current_deposition algo.field_gathering algo.particle_shape warpx.grid_type \
    warpx.do_current_centering interpolation.galerkin_scheme particles.use_fdtd_nci_corr \
    warpx.use_filter warpx.filter_npass_each_dir psatd.nox psatd.noy psatd.noz psatd.v_galilean \
    psatd.use_default_v_galilean psatd.v_comoving psatd.use_default_v_comoving \
    psatd.do_time_averaging psatd.update_with_rho boundary.field_lo boundary.field_hi \
    warpx.start_moving_window_step warpx.end_moving_window_step";

pub(super) struct Warpx;

impl Dialect for Warpx {
    fn keys(&self) -> &'static str {
        KEYS
    }

    fn scheme(&self, editor: &Editor, scheme: Scheme) -> Option<Edits> {
        switch(editor, scheme)
    }

    fn step_keys(&self) -> &'static [&'static str] {
        &["warpx.const_dt", "warpx.cfl"]
    }

    fn step_counts(&self, editor: &Editor) -> Vec<&'static str> {
        step_counts(editor)
    }

    fn shape(&self, _: &Editor, shape: usize) -> Option<Edits> {
        Some(vec![edit("algo.particle_shape", shape)])
    }

    fn filter(&self, editor: &Editor, passes: [usize; 3]) -> Option<Edits> {
        let counts = editor.per_axis(|axis| passes[axis].to_string());
        Some(vec![
            edit("warpx.use_filter", 1),
            edit("warpx.filter_npass_each_dir", counts),
        ])
    }

    fn cells(&self, editor: &Editor, cells: [usize; 3]) -> Option<Edits> {
        let counts = editor.per_axis(|axis| cells[axis].to_string());
        Some(vec![edit("amr.n_cell", counts)])
    }

    fn accepts(&self, editor: &Editor, new: &Problem) -> bool {
        guard_cells_fit(editor, new)
    }

    fn padding(&self, editor: &Editor, new: &Problem) -> f64 {
        if editor.number("psatd.periodic_single_box_fft") == Some(1.0) {
            return 1.0;
        }
        let along = |(index, axis)| {
            let guards = 2 * guard_cells(new.setup(), index);
            1.0 + guards as f64 / smallest_box(editor, axis).max(1) as f64
        };
        new.axes.iter().enumerate().map(along).product()
    }

    fn side_effects(&self, editor: &Editor, new: &Problem, edits: &Edits) -> Vec<String> {
        let (before, after) = (editor.base.setup(), new.setup());
        let mut effects = Vec::new();
        let [old, guards] = [before, after].map(|setup| {
            let widths = (0..setup.dims()).map(|axis| guard_cells(setup, axis));
            widths.max().unwrap_or(0)
        });
        if guards > old {
            effects.push(format!(
                "The guard cells go from {old} to {guards}, and every box must be wider than that."
            ));
        }
        if after.solver.is_spectral() && !before.solver.is_spectral() {
            effects.push("It needs a WarpX that was built with FFTs.".into());
        }
        if edits.iter().any(|(key, _)| key.starts_with("psatd.no")) {
            effects
                .push("The order of PSATD is lowered, so that its guard cells fit a box.".into());
        }
        if !is_same(new.dt, editor.base.dt) {
            effects.push("Intervals in steps, such as the diagnostics', are not rescaled.".into());
        }
        effects
    }
}

fn switch(editor: &Editor, scheme: Scheme) -> Option<Edits> {
    let axes = &editor.base.axes;
    let is_embedded = ["warpx.eb_implicit_function", "eb2.geom_type"]
        .iter()
        .any(|key| editor.given(key).is_some());
    Some(match scheme {
        Scheme::Own | Scheme::Named(_) => return None,
        _ if is_embedded => return None,
        Scheme::Differences {
            ckc,
            galerkin,
            corrector,
        } => {
            if is_round(editor) || (corrector && axes[0].name != "z") {
                return None;
            }
            let mut edits = vec![
                edit("algo.maxwell_solver", if ckc { "ckc" } else { "yee" }),
                edit("warpx.grid_type", "staggered"),
                edit("warpx.do_current_centering", 0),
                edit("algo.current_deposition", "esirkepov"),
                edit("algo.field_gathering", "energy-conserving"),
                edit("interpolation.galerkin_scheme", u8::from(galerkin)),
                edit("particles.use_fdtd_nci_corr", u8::from(corrector)),
            ];
            let open = |_: &Axis, old| if old == "damped" { "pml" } else { old };
            edits.extend(boundaries(editor, open));
            edits
        }
        Scheme::Spectral { motion, hybrid } => spectral(editor, motion, hybrid)?,
    })
}

fn spectral(editor: &Editor, motion: Motion, hybrid: bool) -> Option<Edits> {
    let base = editor.base;
    let (axes, setup) = (&base.axes, base.setup());
    let comoving = motion == Motion::Comoving;
    let is_new = !setup.solver.is_spectral();
    // A Galilean grid would carry a fixed box away with the plasma.
    let is_fixed = !axes[0].periodic && base.window.is_none();
    let has_wall = axes.iter().any(|axis| axis.reflecting);
    let is_refined = base.places.iter().any(|place| place.level > 0);
    if (is_fixed && !comoving)
        || (is_new && (has_wall || is_refined))
        || (is_round(editor) && motion != Motion::Galilean)
    {
        return None;
    }
    let gather = ["energy-conserving", "momentum-conserving"][usize::from(hybrid)];
    let mut edits = vec![
        edit("algo.maxwell_solver", "psatd"),
        edit(
            "warpx.grid_type",
            if hybrid { "hybrid" } else { "collocated" },
        ),
        edit("warpx.do_current_centering", u8::from(hybrid)),
        edit("algo.current_deposition", "direct"),
        edit("algo.field_gathering", gather),
        edit("interpolation.galerkin_scheme", 0),
        edit("particles.use_fdtd_nci_corr", 0),
        edit("psatd.update_with_rho", 1),
        edit(
            "psatd.do_time_averaging",
            u8::from(motion == Motion::Averaged),
        ),
    ];

    let velocity = main_species(setup)?.velocity()[0];
    let gamma = editor.number("warpx.gamma_boost").unwrap_or(1.0);
    let beta = (1.0 - 1.0 / (gamma * gamma)).sqrt();
    let is_boost = gamma > 1.0 && axes[0].name == "z" && (velocity + beta).abs() < 1e-12;
    for (kind, is_used) in [("galilean", !comoving), ("comoving", comoving)] {
        let switch = format!("psatd.use_default_v_{kind}");
        edits.push(edit(&switch, u8::from(is_used && is_boost)));
        if !(is_used && is_boost) {
            let along = |name| {
                if is_used && name == axes[0].name {
                    velocity
                } else {
                    0.0
                }
            };
            let vector = joined(["x", "y", "z"].map(along), " ");
            edits.push(edit(&format!("psatd.v_{kind}"), vector));
        }
    }

    let is_whole = editor.number("psatd.periodic_single_box_fft") == Some(1.0);
    for axis in axes.iter().filter(|axis| axis.name != "r" && !is_whole) {
        let key = format!("psatd.no{}", axis.name);
        let room = smallest_box(editor, axis);
        if editor.number(&key).unwrap_or(16.0) >= room as f64 {
            edits.push(edit(&key, [16, 8].into_iter().find(|&order| order < room)?));
        }
    }
    let is_closed = |old| ["pec", "pmc", "neumann", "absorbing_silver_mueller"].contains(&old);
    edits.extend(boundaries(editor, |axis, old| match axis.name {
        // WarpX wants both ends damped, or neither.
        "z" if base.window.is_some() && axis.boundaries.into_iter().any(is_closed) => "damped",
        _ if !is_closed(old) => old,
        "r" => "none",
        _ => "pml",
    }));
    Some(edits)
}

fn is_round(editor: &Editor) -> bool {
    editor.base.axes.iter().any(|axis| axis.name == "r")
}

fn boundaries(editor: &Editor, new: impl Fn(&Axis, &'static str) -> &'static str) -> Edits {
    let axes = &editor.base.axes;
    let side = |(side, key)| {
        let kind = |axis: usize| new(&axes[axis], axes[axis].boundaries[side]).to_owned();
        edit(key, editor.per_axis(kind))
    };
    [(0, "boundary.field_lo"), (1, "boundary.field_hi")]
        .map(side)
        .into()
}

/// The keys that count steps, and so must follow a new step.
fn step_counts(editor: &Editor) -> Vec<&'static str> {
    let mut keys = Vec::new();
    if editor
        .given("warpx.zmax_plasma_to_compute_max_step")
        .is_none()
    {
        keys.push("max_step");
    }
    if editor.number("warpx.do_moving_window") == Some(1.0) {
        keys.extend([
            "warpx.start_moving_window_step",
            "warpx.end_moving_window_step",
        ]);
    }
    keys
}

/// The cells of the narrowest box along an axis (`AMReX_AmrMesh.cpp`). With more ranks than boxes,
/// AMReX cuts them further.
fn smallest_box(editor: &Editor, axis: &Axis) -> usize {
    let size = |stem: &str, default: usize| {
        let own = format!("{stem}_{}", ["x", "y", "z"][axis.deck_index]);
        let given = editor.number(&own).or_else(|| editor.number(stem));
        given.map_or(default, |size| size as usize).max(1)
    };
    if let Some(ranks) = editor.given("warpx.numprocs") {
        let ranks = ranks.text().split_whitespace().nth(axis.deck_index);
        let ranks = ranks.and_then(|word| word.parse::<usize>().ok());
        return axis.cells / ranks.unwrap_or(1).max(1);
    }
    let usual = if editor.base.axes.len() == 3 { 32 } else { 128 };
    let largest = size("amr.max_grid_size", usual);
    let block = size("amr.blocking_factor", 8).min(largest);
    let boxes = axis.cells.div_ceil(largest);
    (axis.cells / block / boxes * block).max(block.min(axis.cells))
}

/// The guard cells on one of our axes (`GuardCellManager.cpp`). For PSATD, an upper bound.
fn guard_cells(setup: &Setup, axis: usize) -> usize {
    let (follows, stencil) = match &setup.solver {
        Solver::Psatd(psatd) => (
            setup.grid.is_galilean() || psatd.comoving != [0.0; 3],
            match psatd.order[axis] {
                Order::Finite(order) if setup.grid.staggered && axis > 0 => order / 2,
                Order::Finite(order) => order,
                Order::Infinite => 0,
            },
        ),
        _ if setup.corrector.is_some() && axis == 0 => {
            (false, (setup.shape + 4).next_multiple_of(2))
        }
        _ => (false, 0),
    };
    let travel = (setup.dt / setup.grid.cell[axis]).ceil() as usize;
    let charge = setup.shape + usize::from(follows) + 1 + travel + setup.filter.passes[axis];
    charge.max(stencil)
}

/// WarpX stops if a box is no wider than its guard cells (`WarpXInitData.cpp`).
fn guard_cells_fit(editor: &Editor, new: &Problem) -> bool {
    new.axes.iter().enumerate().all(|(index, axis)| {
        let guard = guard_cells(new.setup(), index);
        guard < smallest_box(editor, axis) || guard <= guard_cells(editor.base.setup(), index)
    })
}
