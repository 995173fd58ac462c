//! Overrides, written into a deck that is Python. Only a run of the new script tells what it sets up.

use ncikit_deck::advice::{Editor, Edits, Line, Rereader};
use ncikit_deck::{Error, Options, Override, Problem, Result, Source, Span, is_same};
use ncikit_setup::{Setup, Solver, Species};

use super::Deck;
use crate::script::Python;
use crate::script::rewrite::{self, Plan};

/// A script's plasma is sampled on its cells, or from particles that are drawn anew in each run.
const SAMPLING: f64 = 0.05;

impl Deck {
    /// Names the Python that ran this deck, and that may run an edited copy.
    pub fn run_by(self, python: Python) -> Self {
        Self {
            python: Some(python),
            ..self
        }
    }

    /// The script with the overrides in it, if each edit is sure. Else the error lists them all.
    pub(super) fn edited_script(
        &self,
        snapshot: &str,
        overrides: &[Override],
        wanted: &Problem,
    ) -> Result<Vec<u8>> {
        let (options, own) = Options::split(overrides);
        let refusal = |message: &str| Error::new(message).in_file(self.name());
        if let Some(native) = own.iter().find(|given| Self::is_native_override(given)) {
            return Err(refusal("a native name has no place in a script").for_key(native.key()));
        }
        let mut edits = Edits::new();
        for given in &own {
            edits.retain(|(key, _)| key != given.key());
            edits.push((given.key().into(), given.value().into()));
        }
        let base = self.resolve(options.given());
        let base = base.as_ref().unwrap_or(wanted);
        let lines = (self.code.lines)(&Editor::new(self, base, Vec::new()), &edits);
        let Some(python) = &self.python else {
            let line = |Line { text, comment }: &Line| format!("{text}  {comment}");
            return Err(refusal(
                "a live or pickled simulation cannot be written, so make these edits in its script",
            )
            .listing(lines.iter().map(line))
            .with_help("or read the script's file with ncikit.load(path, run_python=True)"));
        };
        if edits.is_empty() {
            return Ok(self.source.spliced(Vec::new()));
        }
        let plans = rewrite::plans(python, (&self.source, self.code, snapshot), &edits, &lines)?;
        let mut failed = None;
        for plan in &plans {
            let bytes = self.source.spliced(plan.splices.clone());
            let fault = if plan.is_whole {
                let read = self.run_copy(python, &bytes);
                match read.and_then(|deck| deck.resolve(options.given())) {
                    Ok(read) => difference(&read, wanted, base.dt)
                        .map(|what| format!("with them, the script gave another {what}")),
                    Err(error) => {
                        Some(format!("with them, the script failed: {}", error.message()))
                    }
                }
            } else {
                Some("they could not be tried".into())
            };
            match fault {
                None if plan.doubts.is_empty() => return Ok(bytes),
                None => {
                    let help = "make them by hand. The script was run with them, and gave the set-up that was asked for";
                    return Err(self.by_hand(plan).with_help(help));
                }
                Some(fault) => failed = failed.or(Some((plan, fault))),
            }
        }
        let (plan, fault) = failed.ok_or_else(|| refusal("Python's answer cannot be read"))?;
        Err(self.by_hand(plan).with_help(format!(
            "start from these, but {fault}. Compare `ncikit show` of your new script with that of this one and its overrides"
        )))
    }

    fn by_hand(&self, plan: &Plan) -> Error {
        let doubts = plan.doubts.iter().map(|doubt| format!("not sure: {doubt}"));
        Error::new(
            "nothing was written, since not every edit is sure in this script. These are the edits",
        )
        .in_file(self.name())
        .listing(plan.directions.iter().cloned().chain(doubts))
    }

    /// Runs other bytes under the script's name, so that they find the modules beside it.
    fn run_copy(&self, python: &Python, bytes: &[u8]) -> Result<Self> {
        let old = &self.source;
        let source = Source::new(old.files(), old.name(), old.path(), bytes.into())?;
        let snapshot = python.run(&source, Some(self.code))?;
        Self::of_snapshot(source, &snapshot)
    }
}

impl Rereader for Deck {
    fn resolve_with(&self, edits: &[Override]) -> Result<Problem> {
        self.resolve(edits)
    }

    fn given(&self, key: &str) -> Option<Span> {
        Deck::given(self, &[], key)
    }

    fn first_number(&self, key: &str) -> Option<f64> {
        Deck::first_number(self, &[], key)
    }
}

/// What sets two runs apart, beyond round-off and sampling. A script that works out its count of
/// steps has rounded it once to its `old_step`, and once to the new one.
fn difference(read: &Problem, wanted: &Problem, old_step: f64) -> Option<&'static str> {
    let mut axes = read.axes.iter().zip(&wanted.axes);
    let has_same_grid = read.axes.len() == wanted.axes.len()
        && axes.all(|(a, b)| {
            (a.name, a.cells, a.boundaries) == (b.name, b.cells, b.boundaries)
                && is_same(a.cell, b.cell)
                && (a.low - b.low).abs() < 1e-6 * b.cell
        });
    let lasts_as_long = match (read.steps, wanted.steps) {
        (Some(a), Some(b)) if !is_same(old_step, wanted.dt) => {
            a.abs_diff(b) as f64 <= 1.0 + old_step / wanted.dt
        }
        (a, b) => a == b,
    };
    let speed = |problem: &Problem| problem.window.map_or(0.0, |window| window.velocity);
    [
        ("grid", has_same_grid),
        ("step", is_same(read.dt, wanted.dt)),
        ("length", lasts_as_long),
        ("scheme", has_same_scheme(read.setup(), wanted.setup())),
        ("plasma", has_same_plasma(read, wanted)),
        ("window", is_same(speed(read), speed(wanted))),
        (
            "set-up, which its code refuses",
            read.refusals.len() <= wanted.refusals.len()
                && read.unmodelled.len() <= wanted.unmodelled.len(),
        ),
    ]
    .into_iter()
    .find_map(|(what, is_same)| (!is_same).then_some(what))
}

/// All but what is in the plasma's units.
fn has_same_scheme(read: &Setup, wanted: &Setup) -> bool {
    let mut own = Setup {
        dt: wanted.dt,
        steps: wanted.steps,
        species: wanted.species.clone(),
        background: wanted.background,
        ..read.clone()
    };
    own.grid.cell.clone_from(&wanted.grid.cell);
    // Such a stencil is worked out from the step and the cell, with their round-off.
    if matches!(
        (&own.solver, &wanted.solver),
        (Solver::Custom(_), Solver::Custom(_))
    ) && is_same(own.courant_step(), wanted.courant_step())
    {
        own.solver = wanted.solver.clone();
    }
    own == *wanted
}

fn has_same_plasma(read: &Problem, wanted: &Problem) -> bool {
    let is_near = |a: f64, b: f64| (a - b).abs() <= SAMPLING * b.abs();
    let (own, other) = (&read.setup().species, &wanted.setup().species);
    let is_alike = |(a, b): (&Species, &Species)| {
        let mut spreads = a.spread().into_iter().zip(b.spread());
        (&a.name, a.per_cell) == (&b.name, b.per_cell)
            && is_near(
                a.density * read.units.density(),
                b.density * wanted.units.density(),
            )
            && is_near(a.gamma(), b.gamma())
            && spreads.all(|(a, b)| is_near(a, b))
    };
    own.len() == other.len() && own.iter().zip(other).all(is_alike)
}
