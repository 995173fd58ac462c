//! What the search needs to know of one code: which cures it has, and how its deck spells them.

use ncikit_setup::{Filter, Setup};

use super::freedom::Tunable;
use super::{Build, Edit, Editor, Edits, Recipe, edit};
use crate::{Change, Problem, rounded_down};

/// Edits are overrides in the deck's own keys. `None` means that the code, or this deck, cannot
/// have the thing, and then it is not offered.
///
/// A method need not get everything right: the deck is read again with the edits, and must pass the
/// gate. What the code refuses belongs in its reader. Edits that change nothing are
/// dropped.
pub trait Dialect: Sync {
    /// The keys that an option may change, separated by spaces.
    fn keys(&self) -> &'static str;

    /// Whether `--keep` takes the part of a key after its last dot.
    fn has_bare_keys(&self) -> bool {
        false
    }

    /// What to try.
    fn recipes(&self, editor: &Editor) -> Vec<Recipe>;

    /// A change to `now`, which is the deck with the edits that come before it. It is not asked for
    /// [`Remedy::Own`](super::Remedy::Own).
    fn spell(&self, editor: &Editor, now: &Problem, change: Change) -> Option<Edits>;

    /// The numbers that `design` may choose, beyond the step, the shape and the passes.
    fn tunable(&self) -> Option<&dyn Tunable> {
        None
    }

    /// For a message: the keys that end a run.
    fn end_keys(&self) -> &'static str;

    /// The override that sets the number of steps: the deck's own key, or else the native name.
    fn steps_key(&self) -> &'static str {
        "steps"
    }

    /// The one override that gives a deck a step of at most `dt`, by the key that sets it now.
    fn step_at_most(&self, problem: &Problem, dt: f64) -> Option<Edit> {
        self.step_keys().iter().find_map(|key| {
            let value: f64 = problem.setting(key)?.value.parse().ok()?;
            let shorter = rounded_down(value * dt / problem.dt, 4);
            (shorter > 0.0).then(|| edit(key, shorter))
        })
    }

    /// Ways to give the grid a velocity. Keeping one that the deck does not use keeps the velocity.
    fn grid_velocity_keys(&self) -> &'static [&'static str] {
        &[]
    }

    /// Whether the code can be had with another particle shape, if need be by building it anew.
    fn has_other_shapes(&self) -> bool {
        true
    }

    /// The keys that can set the step, each in proportion. The first that the deck gives is edited,
    /// or else the last. Keeping any of them keeps the step.
    fn step_keys(&self) -> &'static [&'static str];

    /// The longest step that is advised, in the units of the set-ups, if that is less than the limit.
    /// A deck that is past it already may stay as far past.
    fn step_cap(&self, _editor: &Editor, _now: &Problem) -> Option<f64> {
        None
    }

    /// Whether the code works out the run's length by a rule that need not keep the simulated time.
    fn sets_own_length(&self, _editor: &Editor) -> bool {
        false
    }

    /// The keys that count steps, and so must follow a new step.
    fn step_counts(&self, _editor: &Editor) -> Vec<&'static str> {
        Vec::new()
    }

    /// Keeps the simulated time in `now`, which needs `ratio` times the deck's own steps.
    fn duration(&self, editor: &Editor, _now: &Problem, ratio: f64) -> Option<Edits> {
        let mut edits = Edits::new();
        for key in self.step_counts(editor) {
            if editor.given(key).is_some() {
                let steps = editor.number(key)?;
                edits.extend((steps > 0.0).then(|| edit(key, (steps * ratio).round().max(1.0))));
            }
        }
        Some(edits)
    }

    /// The filter that [`Change::Passes`] makes of the deck's `own`.
    fn filtered(&self, own: &Filter, passes: [usize; 3]) -> Filter {
        Filter {
            passes,
            ..own.clone()
        }
    }

    /// Whether one count gives the passes on all axes. Such codes are run with many more of them.
    fn has_one_filter(&self) -> bool {
        false
    }

    /// Why [`Change::Boost`] cannot be made in this deck, as a clause.
    fn fixed_boost(&self, editor: &Editor) -> Option<String> {
        let code = editor.base.code.title;
        Some(format!(
            "only WarpX and PICMI work out a whole run from its boost, and this deck is for {code}"
        ))
    }

    /// The Lorentz factor of each other frame that is worth trying.
    fn boosts(&self, _editor: &Editor) -> Vec<f64> {
        Vec::new()
    }

    /// The other builds of the code that are worth trying.
    fn builds(&self, _editor: &Editor) -> Vec<Build> {
        Vec::new()
    }

    /// What else an edited deck needs in order to run, such as larger boxes.
    fn completion(&self, _editor: &Editor, _new: &Problem) -> Edits {
        Edits::new()
    }

    /// The value of a key that takes one for each axis, given in the deck's order.
    fn list(&self, problem: &Problem, values: &[String]) -> String {
        problem.code.syntax.list(values)
    }

    /// An edit as the user would type it into the deck.
    fn line(&self, key: &str, value: &str) -> String {
        format!("{key} = {value}")
    }

    /// Whether an edited deck is worth offering. `new` may be a draft, whose set-ups and axes are up
    /// to date but not its settings or refusals.
    fn accepts(&self, _editor: &Editor, _new: &Problem) -> bool {
        true
    }

    /// Whether the code prints a warning about a deck's scheme.
    fn warns_of(&self, _problem: &Problem) -> bool {
        false
    }

    /// Whether the code warns of the edited deck, and not of the deck as it is.
    fn draws_warning(&self, editor: &Editor, new: &Problem) -> bool {
        self.warns_of(new) && !self.warns_of(editor.base)
    }

    /// The cells that a spectral solver transforms, guard cells included, over those of the box.
    fn padding(&self, _editor: &Editor, new: &Problem) -> f64 {
        let setup = new.setup();
        let along = |(axis, &cells): (usize, &usize)| {
            let local = setup.local_transform()?;
            let [(_, wider), (_, narrower)] = local.cut(axis, cells);
            Some(1.0 + (2 * local.guards[axis] * (wider + narrower)) as f64 / cells as f64)
        };
        setup
            .grid
            .cells
            .iter()
            .enumerate()
            .filter_map(along)
            .product()
    }

    /// The points of the filter's stencils, on one side. Most codes filter axis by axis.
    fn filter_taps(&self, setup: &Setup) -> f64 {
        let reach = |axis| setup.filter.reach(setup.dims(), axis) as f64;
        (0..setup.dims()).map(reach).sum()
    }

    /// Whether a laser is emitted by a current, which is deposited and filtered as the plasma's is.
    fn has_antenna(&self) -> bool {
        false
    }

    /// Whether the deck calls its grid hybrid.
    fn is_hybrid(&self, problem: &Problem) -> bool {
        problem.setup().current_centering.is_some()
    }

    /// For the heading: what the edits change that no set-up shows.
    fn other_changes(&self, _edits: &Edits) -> Vec<&'static str> {
        Vec::new()
    }

    /// A sentence for each side effect that is this code's own, and can spoil the run or its result.
    fn dangers(&self, _editor: &Editor, _new: &Problem, _edits: &Edits) -> Vec<String> {
        Vec::new()
    }

    /// And for each of its other ones, such as a need for a library.
    fn side_effects(&self, _editor: &Editor, _new: &Problem, _edits: &Edits) -> Vec<String> {
        Vec::new()
    }
}
