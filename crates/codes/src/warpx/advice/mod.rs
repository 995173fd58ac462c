//! The cures that WarpX has, in the keys of its deck.

mod boost;
mod boxes;
mod design;
mod heat;
mod scheme;

use ncikit_deck::advice::freedom::Tunable;
use ncikit_deck::advice::{Dialect, Edit, Editor, Edits, Recipe, edit, recipes};
use ncikit_deck::{Bunch, Change, Place, Problem, is_same, rounded_down};
use ncikit_setup::{Loading, Setup, Solver, Species};

use super::timing::rz_step;

const KEYS: &str = "max_step stop_time warpx.cfl warpx.const_dt warpx.gamma_boost amr.n_cell \
    amr.max_grid_size algo.maxwell_solver algo.current_deposition algo.field_gathering \
    algo.particle_shape warpx.grid_type warpx.do_current_centering interpolation.galerkin_scheme \
    particles.use_fdtd_nci_corr warpx.use_filter warpx.filter_npass_each_dir psatd.nox psatd.noy \
    psatd.noz psatd.v_galilean psatd.use_default_v_galilean psatd.v_comoving \
    psatd.use_default_v_comoving psatd.do_time_averaging psatd.update_with_rho \
    psatd.periodic_single_box_fft psatd.nx_guard psatd.ny_guard psatd.nz_guard \
    psatd.current_correction psatd.JRhom psatd.solution_type warpx.do_dive_cleaning \
    warpx.do_divb_cleaning warpx.do_pml_dive_cleaning warpx.do_pml_divb_cleaning \
    boundary.field_lo boundary.field_hi warpx.start_moving_window_step \
    warpx.end_moving_window_step amrex.abort_on_unused_inputs";

const ABORTS_ON_UNUSED: &str = "amrex.abort_on_unused_inputs";
const PLASMA_END: &str = "warpx.zmax_plasma_to_compute_max_step";

pub(crate) struct Warpx;

impl Dialect for Warpx {
    fn keys(&self) -> &'static str {
        KEYS
    }

    fn recipes(&self, editor: &Editor) -> Vec<Recipe> {
        [recipes::usual(editor.base), recipes::further()].concat()
    }

    fn spell(&self, editor: &Editor, now: &Problem, change: Change) -> Option<Edits> {
        match change {
            Change::Remedy(remedy) => Some(
                [
                    scheme::edits(editor, remedy)?,
                    tolerating_unused_keys(editor),
                ]
                .concat(),
            ),
            Change::Step(dt) => editor.scaled_step(now, dt),
            Change::Shape(shape) => Some(vec![edit("algo.particle_shape", shape)]),
            Change::Passes(counts) => passes(editor, counts),
            Change::Cells(counts) => cells(editor, counts),
            Change::GridVelocity(velocity) => editor
                .base
                .can_drift()
                .then(|| scheme::moving(editor, "galilean", velocity)),
            Change::Temperature(theta) => heat::edits(editor, theta),
            Change::Particles(factors) => particles(editor, factors),
            Change::BunchParticles(factor) => bunch_particles(editor, factor),
            Change::Boxes { order, local } => boxes::transforms(editor, now, order, local),
            Change::Boost(gamma) => boost::edits(editor, gamma),
            Change::Deposit(deposit) => Some(vec![edit("algo.current_deposition", deposit.name())]),
            Change::Steps(steps) if editor.given("stop_time").is_none() => {
                Some(vec![edit("max_step", steps)])
            }
            _ => None,
        }
    }

    fn tunable(&self) -> Option<&dyn Tunable> {
        Some(self)
    }

    fn end_keys(&self) -> &'static str {
        "max_step or stop_time"
    }

    fn steps_key(&self) -> &'static str {
        "max_step"
    }

    fn step_at_most(&self, problem: &Problem, dt: f64) -> Option<Edit> {
        if !problem.step_follows_limit {
            return Some(edit("warpx.const_dt", format!("{dt:e}")));
        }
        let cfl: f64 = problem.setting("warpx.cfl")?.value.parse().ok()?;
        Some(edit("warpx.cfl", rounded_down(cfl * dt / problem.dt, 4)))
    }

    fn grid_velocity_keys(&self) -> &'static [&'static str] {
        &["psatd.v_galilean", "psatd.use_default_v_galilean"]
    }

    fn step_keys(&self) -> &'static [&'static str] {
        &["warpx.const_dt", "warpx.cfl"]
    }

    /// In RZ, `warpx.cfl = 1` can be short of the true limit, and WarpX's users rely on it.
    fn step_cap(&self, _: &Editor, now: &Problem) -> Option<f64> {
        let at_unit_cfl = |Place {
                               setup, substeps, ..
                           }: &Place| {
            let cylinder = setup
                .grid
                .geometry
                .cylinder()
                .filter(|_| setup.solver.is_leapfrog())?;
            let (cell, radius) = (&setup.grid.cell, cylinder.radial_axis);
            Some(rz_step(cell[radius], cell[1 - radius], cylinder.modes) * *substeps as f64)
        };
        now.places.iter().filter_map(at_unit_cfl).reduce(f64::min)
    }

    fn sets_own_length(&self, editor: &Editor) -> bool {
        editor.given(PLASMA_END).is_some() || editor.is_on("warpx.compute_max_step_from_btd")
    }

    fn step_counts(&self, editor: &Editor) -> Vec<&'static str> {
        step_counts(editor)
    }

    fn fixed_boost(&self, editor: &Editor) -> Option<String> {
        boost::obstacle(editor)
    }

    fn boosts(&self, editor: &Editor) -> Vec<f64> {
        boost::lower(editor)
    }

    fn completion(&self, editor: &Editor, new: &Problem) -> Edits {
        boxes::edits(editor, new)
    }

    /// WarpX warns of a current that does not conserve charge, so no option brings one in. In RZ, what
    /// is known to grow past the Cartesian estimate is not offered. The rest spares the search the
    /// drafts that the reader would refuse.
    fn accepts(&self, editor: &Editor, new: &Problem) -> bool {
        let setup = new.setup();
        let suits_cylinder = setup.grid.geometry.cylinder().is_none_or(|cylinder| {
            if !setup.solver.is_spectral() {
                return setup.filter.passes[cylinder.radial_axis] == 0;
            }
            (setup.conserves_charge() || cylinder.modes == 1)
                && (setup.grid.is_galilean() || !boxes::must_correct_locally(editor, new))
        });
        (setup.conserves_charge() || !editor.base.setup().conserves_charge())
            && suits_cylinder
            && boxes::enlargement(editor, new).is_some()
    }

    /// Of any PSATD beside a PML (`CheckKnownEMSolverIssues` in `WarpXInitData.cpp`).
    fn warns_of(&self, problem: &Problem) -> bool {
        let mut boundaries = problem.axes.iter().flat_map(|axis| axis.boundaries);
        problem.setup().solver.is_spectral() && boundaries.any(|kind| kind == "pml")
    }

    fn padding(&self, editor: &Editor, new: &Problem) -> f64 {
        boxes::padding(editor, new)
    }

    /// WarpX applies all the passes as one stencil (`BilinearFilter.cpp`).
    fn filter_taps(&self, setup: &Setup) -> f64 {
        let passes = setup.filter.passes.iter();
        passes.map(|&passes| passes as f64 + 1.0).product()
    }

    fn has_antenna(&self) -> bool {
        true
    }

    /// Without current centering, a hybrid grid has the set-up of a staggered one.
    fn is_hybrid(&self, problem: &Problem) -> bool {
        (problem.setting("warpx.grid_type")).is_some_and(|grid| grid.value == "hybrid")
    }

    fn other_changes(&self, edits: &Edits) -> Vec<&'static str> {
        let changes: [(&[&str], &str); 6] = [
            (&[ABORTS_ON_UNUSED], "no abort on unused keys"),
            (&["warpx.do_divb_cleaning"], "no div B cleaning"),
            (&scheme::PML_CLEANING, "other cleaning in the PML"),
            (&["psatd.solution_type"], "the second-order solution"),
            (&[boxes::SINGLE_FFT], "one FFT"),
            (&boxes::SIZES, "larger boxes"),
        ];
        let is_edited = |keys: &[&str]| edits.iter().any(|(key, _)| keys.contains(&key.as_str()));
        let edited = changes.into_iter().filter(|(keys, _)| is_edited(keys));
        edited.map(|(_, words)| words).collect()
    }

    fn dangers(&self, editor: &Editor, new: &Problem, edits: &Edits) -> Vec<String> {
        let mut dangers = Vec::new();
        if self.draws_warning(editor, new) {
            dangers.push(
                "WarpX will warn that PSATD can be unstable where the plasma touches a PML.".into(),
            );
        }
        if edits.iter().any(|(key, _)| key == boxes::SINGLE_FFT) {
            dangers.push("The one box takes one FFT, so the run must stay on one rank.".into());
        } else if new.setup().grid.geometry.is_cylindrical() && boxes::corrects_locally(editor, new)
        {
            dangers.push("WarpX corrects the current over each box alone. In RZ that can add more growth than its Cartesian estimate, so try a short run first.".into());
        }
        dangers
    }

    fn side_effects(&self, editor: &Editor, new: &Problem, edits: &Edits) -> Vec<String> {
        let (before, after) = (editor.base.setup(), new.setup());
        let mut effects = Vec::new();
        let layout = boxes::of(editor);
        let [old, guards] = [editor.base, new].map(|problem| {
            let layout = layout.clone().guarded_as(problem);
            let widths = (0..problem.axes.len()).map(|axis| layout.guard_cells(problem, axis));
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
        let changes = |start| edits.iter().any(|(key, _)| key.starts_with(start));
        if let (Solver::Psatd(psatd), Some(plasma)) = (&after.solver, after.main_species())
            && psatd.comoving[0] * plasma.u[0] < 0.0
            && changes("psatd.v_comoving")
        {
            effects.push("The comoving velocity is opposite to the plasma's on purpose: that is the sign with which WarpX takes the current to move with the plasma.".into());
        }
        if changes("amr.max_grid_size") {
            effects
                .push("The boxes become larger, so there are fewer to share among ranks.".into());
        }
        if changes("warpx.gamma_boost") {
            effects.push("The window travels as far in the lab as before. Output that is not back-transformed is in the new frame.".into());
        }
        if changes("psatd.no") {
            effects
                .push("The order of PSATD is lowered, so that its stencil fits the guard cells, and they fit a box.".into());
        }
        if !is_same(new.dt, editor.base.dt) {
            if self.sets_own_length(editor) {
                effects.push(
                    "WarpX works out the number of steps itself, so the simulated time may differ."
                        .into(),
                );
            }
            effects.push("Intervals in steps, such as the diagnostics', are not rescaled.".into());
        }
        effects
    }
}

/// Another scheme leaves keys of the old one unread, at which AMReX can be told to stop.
fn tolerating_unused_keys(editor: &Editor) -> Edits {
    Edits::from_iter(
        editor
            .is_on(ABORTS_ON_UNUSED)
            .then(|| edit(ABORTS_ON_UNUSED, 0)),
    )
}

/// A checkpoint fixes the cells and the frame.
fn restarts(editor: &Editor) -> bool {
    editor.given("amr.restart").is_some()
}

/// The keys that count steps, and so must follow a new step.
fn step_counts(editor: &Editor) -> Vec<&'static str> {
    let mut keys = Vec::new();
    if editor.given(PLASMA_END).is_none() {
        keys.push("max_step");
    }
    if editor.is_on("warpx.do_moving_window") {
        keys.extend([
            "warpx.start_moving_window_step",
            "warpx.end_moving_window_step",
        ]);
    }
    keys
}

/// Not in RZ, whose counts go round the axis too.
fn particles(editor: &Editor, factors: [usize; 3]) -> Option<Edits> {
    let setup = editor.base.setup();
    let own = |species: &Species| {
        let [regular, random] =
            ["_each_dim", ""].map(|end| format!("{}.num_particles_per_cell{end}", species.name));
        let counts = [0, 1, 2].map(|axis| species.per_cell[axis] * factors[axis]);
        match editor.base.arrival(species)?.loading {
            Some(Loading::Random) => Some(edit(&random, counts.iter().product::<usize>())),
            _ => (!setup.grid.geometry.is_cylindrical())
                .then(|| edit(&regular, editor.per_axis(|axis| counts[axis].to_string()))),
        }
    };
    setup.species.iter().map(own).collect()
}

fn bunch_particles(editor: &Editor, factor: usize) -> Option<Edits> {
    let own = |bunch: &Bunch| {
        let key = bunch.count_key.as_deref()?;
        Some(edit(key, (editor.number(key)? * factor as f64).round()))
    };
    editor.base.bunches.iter().map(own).collect()
}

fn passes(editor: &Editor, passes: [usize; 3]) -> Option<Edits> {
    let counts = editor.per_axis(|axis| passes[axis].to_string());
    Some(vec![
        edit("warpx.use_filter", 1),
        edit("warpx.filter_npass_each_dir", counts),
    ])
}

fn cells(editor: &Editor, cells: [usize; 3]) -> Option<Edits> {
    let counts = editor.per_axis(|axis| cells[axis].to_string());
    (!restarts(editor)).then(|| vec![edit("amr.n_cell", counts)])
}
