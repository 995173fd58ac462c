//! A recipe in the keywords of a Smilei namelist.

use ncikit_deck::advice::freedom::Tunable;
use ncikit_deck::advice::{
    Dialect, Differences, Editor, Edits, Gathering, Recipe, Remedy, Step, edit,
};
use ncikit_deck::{Change, Problem, is_same};
use ncikit_setup::{Extended, Solver};

const KEYS: &str = "Main.timestep Main.number_of_timesteps Main.cell_length Main.number_of_cells \
    Main.maxwell_solver Main.custom_oversize Main.interpolator Main.interpolation_order \
    Main.use_BTIS3_interpolation CurrentFilter.passes FieldFilter.theta";

pub(super) struct SmileiCures;

impl Dialect for SmileiCures {
    fn keys(&self) -> &'static str {
        KEYS
    }

    /// At c·Δt = Δx/2 the main resonance vanishes, and WT carries that to any shorter step.
    fn recipes(&self, editor: &Editor) -> Vec<Recipe> {
        const HALF: Step = Step::OverCell(0.5);
        let cell = &editor.base.setup().grid;
        let shortest = Step::OverCell(0.49999 * cell.smallest_cell() / cell.cell[0]);
        let mut recipes = Vec::new();
        let mut add = |scheme, steps: &[Step]| {
            recipes.extend(steps.iter().map(|&step| Recipe::new(scheme, step)));
        };
        add(Remedy::Own, &[Step::Own(1.0), Step::Longest, HALF]);
        add(Remedy::Stencil(Differences::Yee), &[HALF]);
        add(Remedy::Stencil(Differences::Bouchard), &[HALF]);
        add(Remedy::Stencil(Differences::M4), &[HALF]);
        if !editor.base.bunches.is_empty() {
            add(
                Remedy::Stencil(Differences::Lehe),
                &[Step::Own(1.0), Step::Longest],
            );
        }
        add(
            Remedy::Gather {
                kind: Gathering::Wt,
                corrector: false,
            },
            &[shortest],
        );
        add(
            Remedy::Gather {
                kind: Gathering::Btis3,
                corrector: false,
            },
            &[Step::Own(1.0), Step::Longest],
        );
        add(
            Remedy::Friedman {
                theta: 0.3,
                stencil: None,
            },
            &[Step::Longest, HALF],
        );
        // More than a little of this filter brings growth of its own at the magic step.
        add(
            Remedy::Friedman {
                theta: 0.1,
                stencil: Some(Differences::Bouchard),
            },
            &[HALF],
        );
        recipes
    }

    fn spell(&self, editor: &Editor, now: &Problem, change: Change) -> Option<Edits> {
        match change {
            Change::Remedy(remedy) => switch_to(editor, remedy),
            Change::Step(dt) => editor.scaled_step(now, dt),
            Change::Shape(order) => shape(editor, order),
            Change::Passes(counts) => passes(editor, counts),
            Change::Cells(counts) => cells(editor, counts),
            _ => None,
        }
    }

    fn tunable(&self) -> Option<&dyn Tunable> {
        Some(self)
    }

    fn end_keys(&self) -> &'static str {
        "Main.simulation_time"
    }

    fn step_keys(&self) -> &'static [&'static str] {
        &["Main.timestep"]
    }

    /// The solver of a laser's envelope has a limit of its own, which is not modelled.
    fn step_cap(&self, editor: &Editor, now: &Problem) -> Option<f64> {
        editor.given("@LaserEnvelope")?;
        let (own, cells) = (editor.base.setup(), &now.setup().grid.cell);
        let finer = cells.iter().zip(&own.grid.cell).map(|(new, old)| new / old);
        Some(own.dt * finer.fold(1.0, f64::min))
    }

    fn step_counts(&self, _: &Editor) -> Vec<&'static str> {
        vec!["Main.number_of_timesteps"]
    }

    fn line(&self, key: &str, value: &str) -> String {
        match *key.split('.').collect::<Vec<_>>() {
            [block, name] => format!("{block}({name}={value})"),
            [block, species, name] => format!("{block}(name=\"{species}\", {name}={value})"),
            _ => format!("{key} = {value}"),
        }
    }

    /// Of the Bouchard solver at any step but half a cell (`MF_Solver2D_Bouchard.cpp`, and in 3D).
    fn warns_of(&self, problem: &Problem) -> bool {
        let setup = problem.setup();
        let x = problem.axes.iter().position(|axis| axis.deck_index == 0);
        setup.solver == Solver::Extended(Extended::Bouchard)
            && x.is_some_and(|x| !is_same(2.0 * setup.dt, setup.grid.cell[x]))
    }

    fn other_changes(&self, edits: &Edits) -> Vec<&'static str> {
        let has_ghosts = edits.iter().any(|(key, _)| key == "Main.custom_oversize");
        has_ghosts
            .then_some("more ghost cells")
            .into_iter()
            .collect()
    }

    fn dangers(&self, editor: &Editor, new: &Problem, _: &Edits) -> Vec<String> {
        let warning =
            "Smilei will warn that the Bouchard solver is meant for a step of half a cell.";
        Vec::from_iter(self.draws_warning(editor, new).then(|| warning.into()))
    }

    fn side_effects(&self, editor: &Editor, new: &Problem, edits: &Edits) -> Vec<String> {
        let has_fraction = editor.given("Main.timestep_over_CFL").is_some();
        let sentence = format!("Set timestep={}, in place of timestep_over_CFL.", new.dt);
        let has_btis3 = edits.iter().any(|(key, _)| key.contains("BTIS3"));
        let pushers = has_btis3.then(|| "Frozen and test species need that pusher too.".into());
        [has_fraction.then_some(sentence), pushers]
            .into_iter()
            .flatten()
            .collect()
    }
}

fn switch_to(editor: &Editor, remedy: Remedy) -> Option<Edits> {
    let solver = |name| edit("Main.maxwell_solver", format!("\"{name}\""));
    Some(match remedy {
        Remedy::Gather {
            kind: Gathering::Wt,
            ..
        } => vec![solver("M4"), edit("Main.interpolator", "\"wt\"")],
        Remedy::Friedman { theta, stencil } => {
            let solver = stencil.map_or(Some(Edits::new()), |stencil| {
                switch_to(editor, Remedy::Stencil(stencil))
            })?;
            [solver, vec![edit("FieldFilter.theta", theta)]].concat()
        }
        Remedy::Gather {
            kind: Gathering::Btis3,
            ..
        } => {
            let keys = editor.base.settings.iter().map(|setting| &setting.key);
            let pushers = keys.filter(|key| key.ends_with(".pusher")).map(|key| {
                let old = editor.base.setting(key).map_or("", |old| &old.value);
                if old.contains("ponderomotive") {
                    edit(key, "\"ponderomotive_borisBTIS3\"")
                } else {
                    edit(key, "\"borisBTIS3\"")
                }
            });
            let switch = edit("Main.use_BTIS3_interpolation", "True");
            std::iter::once(switch).chain(pushers).collect()
        }
        Remedy::Stencil(Differences::Bouchard) if editor.number("Main.custom_oversize")? < 4.0 => {
            vec![solver("Bouchard"), edit("Main.custom_oversize", 4)]
        }
        Remedy::Stencil(Differences::Bouchard) => vec![solver("Bouchard")],
        Remedy::Stencil(Differences::Lehe) => vec![solver("Lehe")],
        Remedy::Stencil(Differences::M4) => vec![solver("M4")],
        Remedy::Stencil(Differences::Yee) => vec![solver("Yee")],
        _ => return None,
    })
}

fn shape(editor: &Editor, shape: usize) -> Option<Edits> {
    let is_cartesian = !editor.base.setup().grid.geometry.is_cylindrical();
    (shape == 2 || (shape == 4 && is_cartesian))
        .then(|| vec![edit("Main.interpolation_order", shape)])
}

fn passes(editor: &Editor, passes: [usize; 3]) -> Option<Edits> {
    let is_binomial = editor.base.setting("CurrentFilter.kernelFIR").is_none();
    let counts = editor.per_axis(|axis| passes[axis].to_string());
    is_binomial.then(|| vec![edit("CurrentFilter.passes", counts)])
}

fn cells(editor: &Editor, cells: [usize; 3]) -> Option<Edits> {
    let axes = &editor.base.axes;
    let cell = |axis: usize| axes[axis].cell * axes[axis].cells as f64 / cells[axis] as f64;
    let counts = editor.per_axis(|axis| cells[axis].to_string());
    let lengths = editor.per_axis(|axis| format!("{:?}", cell(axis)));
    // A keyword that was worked out, and not given, has its place in the snapshot.
    let is_given = |key| {
        editor
            .given(key)
            .is_some_and(|at| at.source().path().is_some())
    };
    let mut edits = Edits::new();
    if editor.given("Main.number_of_cells").is_some() {
        edits.push(edit("Main.number_of_cells", counts));
    }
    if edits.is_empty() || is_given("Main.cell_length") {
        edits.push(edit("Main.cell_length", lengths));
    }
    Some(edits)
}
