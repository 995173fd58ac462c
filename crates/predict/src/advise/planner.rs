//! Turns a recipe into edits of the deck's own keys, and reads the deck again with them.

use std::collections::HashMap;
use std::ops::Deref;

use ncikit_deck::advice::{Edit, Editor, Edits, Line, Recipe, Remedy, Step};
use ncikit_deck::{Change, Override, Place, Problem, is_same};

use super::smoothing::Smoothing;
use super::{gate, occupancy};
use crate::text::printable;
use crate::{Deck, Error, Result};

/// The share of its limit that a new step may have.
pub(crate) const MARGIN: f64 = 0.98;

/// Edits that the deck's code accepts, that have a model, and that leave the kept keys alone.
#[derive(Clone)]
pub(crate) struct Candidate {
    pub edits: Edits,
    pub problem: Problem,
}

pub(crate) struct Planner<'a> {
    deck: &'a Deck,
    editor: Editor<'a>,
    /// Whether an option may keep what the code refuses in the deck as it is.
    inherits_refusals: bool,
    /// The edits that made this deck from the user's.
    earlier: &'a [Edit],
    /// This deck's simulated time over that of the user's.
    pub duration: f64,
    /// Each species, by name, with the share of the box that it fills on average.
    pub occupancy: Vec<(String, f64)>,
}

/// The user's deck at another boost, or with another build of its code.
pub(crate) struct Variant {
    deck: Deck,
    pub candidate: Candidate,
}

impl<'a> Deref for Planner<'a> {
    type Target = Editor<'a>;

    fn deref(&self) -> &Self::Target {
        &self.editor
    }
}

impl<'a> Planner<'a> {
    pub fn new(deck: &'a Deck, base: &'a Problem, keep: &[String]) -> Result<Self> {
        let mut planner = Self {
            deck,
            editor: Editor::new(deck, base, Vec::new()),
            inherits_refusals: false,
            earlier: &[],
            duration: 1.0,
            occupancy: occupancy::of(base),
        };
        let edited = planner.dialect.keys();
        for name in keep {
            let settings = base.settings.iter().map(|setting| setting.key.as_str());
            let mut known = edited.split_whitespace().chain(settings);
            let is_bare =
                |key: &str| planner.dialect.has_bare_keys() && key.ends_with(&format!(".{name}"));
            let key = known.find(|key| key == name || is_bare(key));
            let key = key.or_else(|| planner.given(name).map(|_| name.as_str()));
            let key = key.ok_or_else(|| {
                Error::invalid(format_args!(
                    "cannot keep `{}`: the deck has no such key. The options may change {}",
                    printable(name),
                    edited.replace(' ', ", ")
                ))
            })?;
            planner.editor.keep.push(key.to_owned());
        }
        Ok(planner)
    }

    pub fn inherit_refusals(&mut self) {
        self.inherits_refusals = true;
    }

    /// What the code may refuse in an option.
    pub fn inherited_refusals(&self) -> &[ncikit_deck::Error] {
        if self.inherits_refusals {
            &self.base.refusals
        } else {
            &[]
        }
    }

    /// The same, but free to change any key.
    pub fn without_kept_keys(&self) -> Self {
        Self {
            editor: Editor::new(self.deck, self.editor.base, Vec::new()),
            occupancy: self.occupancy.clone(),
            ..*self
        }
    }

    pub fn boosts(&self) -> Vec<Variant> {
        let boosts = self.dialect.boosts(self).into_iter();
        boosts.filter_map(|gamma| self.boosted(gamma)).collect()
    }

    pub fn boosted(&self, gamma: f64) -> Option<Variant> {
        self.variant(self.spell(self.base, Change::Boost(gamma))?)
    }

    pub fn builds(&self) -> Vec<Variant> {
        let builds = self.dialect.builds(self).into_iter();
        builds
            .filter_map(|build| self.variant(build.options))
            .collect()
    }

    pub fn variant(&self, mut edits: Edits) -> Option<Variant> {
        let problem = self.resolve(&mut edits)?;
        let with = |deck: Deck, (key, value): &Edit| deck.with(key, value);
        Some(Variant {
            deck: edits.iter().fold(self.deck.clone(), with),
            candidate: Candidate { edits, problem },
        })
    }

    /// A planner that starts from a variant.
    pub fn derived<'b>(&self, variant: &'b Variant) -> Planner<'b> {
        let Candidate { edits, problem } = &variant.candidate;
        let time =
            |problem: &Problem| Some(problem.steps.filter(|&steps| steps > 0)? as f64 * problem.dt);
        let duration = time(problem)
            .zip(time(self.base))
            .map(|(new, old)| new / old);
        Planner {
            deck: &variant.deck,
            editor: Editor::new(&variant.deck, problem, self.keep.clone()),
            inherits_refusals: self.inherits_refusals,
            earlier: edits,
            occupancy: occupancy::of(problem),
            // A boost shortens the window's trip by as much as it lengthens the cells.
            duration: duration.unwrap_or(self.base.axes[0].cell / problem.axes[0].cell),
        }
    }

    pub fn is_derived(&self) -> bool {
        !self.earlier.is_empty()
    }

    /// A candidate of `other`, which may be derived from this planner, as one of this deck.
    pub fn adopt(&self, other: &Planner, candidate: Candidate) -> Option<Candidate> {
        if other.is_derived() {
            self.candidate([other.earlier, &candidate.edits].concat())
        } else {
            Some(candidate)
        }
    }

    /// See [`longest_step`]. The code may have a cap of its own.
    pub fn longest_step(&self, now: &Problem) -> f64 {
        let cap = self.dialect.step_cap(self, now);
        longest_step(now).min(cap.unwrap_or(f64::INFINITY))
    }

    /// The step that a recipe asks for, where `now` has its scheme and cells. It is in the units of
    /// `now`, which follow the densest plasma that a run meets, and so differ from run to run.
    pub fn step_of(&self, recipe: &Recipe, now: &Problem) -> f64 {
        let own = self.base.dt / now.units.time();
        match recipe.step {
            // With the number of steps kept, only the same step keeps the simulated time.
            _ if self.keeps(self.dialect.step_keys())
                || self.keeps(&self.dialect.step_counts(self)) =>
            {
                own
            }
            Step::Own(factor) => {
                let smallest = |problem: &Problem| {
                    problem.setup().grid.smallest_cell() * problem.units.length()
                };
                let finer = smallest(now) / smallest(self.base);
                own * factor * finer.min(1.0 / recipe.finer[0] as f64)
            }
            Step::Longest => self.longest_step(now),
            Step::OverCell(ratio) => ratio * now.setup().grid.cell[0],
        }
    }

    fn spell(&self, now: &Problem, change: Change) -> Option<Edits> {
        self.dialect.spell(self, now, change)
    }

    /// Each edit as the user would type it.
    pub fn lines(&self, edits: &Edits) -> Vec<Line> {
        (self.deck.parts().0.code().lines)(self, edits)
    }

    /// A recipe's cells and Galilean velocity.
    pub fn grid_edits(&self, recipe: &Recipe) -> Option<Edits> {
        let mut edits = Edits::new();
        if recipe.finer != [1, 1] {
            let mut cells = [1; 3];
            for (index, axis) in self.base.axes.iter().enumerate() {
                cells[index] = axis.cells.checked_mul(recipe.finer[index.min(1)])?;
            }
            edits.extend(self.spell(self.base, Change::Cells(cells))?);
        }
        if let Some(velocity) = recipe.grid_velocity {
            edits.extend(self.spell(self.base, Change::GridVelocity(velocity))?);
        }
        Some(edits)
    }

    pub fn smoothing_edits(&self, smoothing: Smoothing) -> Option<Edits> {
        let (setup, mut edits) = (self.base.setup(), Edits::new());
        if smoothing.shape != setup.shape {
            edits.extend(self.spell(self.base, Change::Shape(smoothing.shape))?);
        }
        if smoothing.passes != setup.filter.passes {
            edits.extend(self.spell(self.base, Change::Passes(smoothing.passes))?);
        }
        Some(edits)
    }

    /// The recipe, with the deck's own shape and filter and its simulated time.
    pub fn prepare(&self, recipe: &Recipe) -> Option<Candidate> {
        let mut edits = match recipe.remedy {
            Remedy::Own => Edits::new(),
            remedy => self.spell(self.base, Change::Remedy(remedy))?,
        };
        edits.extend(self.grid_edits(recipe)?);
        self.timed(edits, |problem| self.step_of(recipe, problem))
    }

    /// The edits, with those for the deck's simulated time and for a `step`, which is in the units of
    /// the edited deck's set-ups.
    pub fn timed(&self, mut edits: Edits, step: impl Fn(&Problem) -> f64) -> Option<Candidate> {
        let dialect = self.dialect;
        let mut problem = self.resolve(&mut edits)?;
        let factor = step(&problem) / problem.setup().dt;
        if !is_same(factor, 1.0) && !self.is_step_pinned() {
            edits.extend(self.spell(&problem, Change::Step(problem.dt * factor))?);
            problem = self.resolve(&mut edits)?;
        }
        let ratio = self.base.dt / problem.dt;
        if !is_same(ratio, 1.0) {
            if self.keeps(dialect.step_keys()) && !self.is_step_pinned() {
                return None;
            }
            edits.extend(dialect.duration(self, &problem, ratio)?);
        }
        self.candidate(edits)
    }

    /// The deck with some `earlier` edits, and one change.
    pub fn changed(&self, earlier: &[Edit], change: Change) -> Option<Candidate> {
        self.candidate([earlier, &self.spell(self.base, change)?].concat())
    }

    /// A candidate with one more change.
    pub fn changed_further(&self, now: &Candidate, change: Change) -> Option<Candidate> {
        self.candidate([now.edits.clone(), self.spell(&now.problem, change)?].concat())
    }

    /// A prepared recipe with another shape and filter.
    pub fn smoothed(&self, plain: &Candidate, smoothing: Smoothing) -> Option<Candidate> {
        self.candidate([plain.edits.clone(), self.smoothing_edits(smoothing)?].concat())
    }

    /// Drops each edit that only spells out a default. Of a key that the reader passes over, that is
    /// not known.
    pub fn without_defaults(&self, mut candidate: Candidate) -> Candidate {
        for index in (0..candidate.edits.len()).rev() {
            let mut edits = candidate.edits.clone();
            let (key, _) = edits.remove(index);
            if self.given(&key).is_some() || candidate.problem.setting(&key).is_none() {
                continue;
            }
            let shorter = self.candidate(edits);
            // A key can matter to the code and to no set-up, as one for guard cells does.
            let number = |one: &Candidate| one.problem.setting(&key)?.value.parse::<f64>().ok();
            let is_default = |shorter: &Candidate| {
                is_same_run(&shorter.problem, &candidate.problem)
                    && number(shorter).is_none_or(|own| Some(own) == number(&candidate))
            };
            if let Some(shorter) = shorter.filter(is_default) {
                candidate = shorter;
            }
        }
        candidate
    }

    fn candidate(&self, mut edits: Edits) -> Option<Candidate> {
        let mut problem = self.resolve(&mut edits)?;
        let completion = self.dialect.completion(self, &problem);
        if completion.iter().any(|needed| !edits.contains(needed)) {
            edits.extend(completion);
            problem = self.resolve(&mut edits)?;
        }
        let value = |problem: &Problem, key| Some(problem.setting(key)?.value.clone());
        let is_kept = self.keep.iter().all(|key| {
            let old = value(self.base, key);
            old.is_none() || old == value(&problem, key)
        });
        let has_moved = problem.setup().grid.velocity != self.base.setup().grid.velocity;
        (is_kept
            && !(has_moved && self.keeps(self.dialect.grid_velocity_keys()))
            && gate::is_legal(self, &problem))
        .then_some(Candidate { edits, problem })
    }

    /// What is read from the file that `--write` makes of a candidate. `None` if it makes none.
    pub fn as_written(&self, candidate: &Candidate) -> Option<ncikit_deck::Result<Problem>> {
        let (parsed, own) = self.deck.parts();
        let edits = candidate
            .edits
            .iter()
            .map(|(key, value)| Override::new(key, value));
        parsed.read_back(
            &Vec::from_iter(own.iter().cloned().chain(edits)),
            &candidate.problem,
        )
    }

    pub fn has_native_overrides(&self) -> bool {
        let mut overrides = self.deck.parts().1.iter();
        overrides.any(ncikit_codes::Deck::is_native_override)
    }
}

pub(crate) fn is_same_run(a: &Problem, b: &Problem) -> bool {
    (&a.places, &a.axes, a.steps) == (&b.places, &b.axes, b.steps)
}

/// [`MARGIN`] of the solver's limit as the plasma lowers it. For PSATD, which has none in vacuum, the
/// smallest cell or one radian of the plasma's oscillation. It is for the coarsest level.
fn longest_step(problem: &Problem) -> f64 {
    // Finding a limit can take long, and the places of one level share theirs.
    let mut limits = HashMap::new();
    let step = |place: &Place| {
        let (setup, frequency) = (&place.setup, place.setup.proper_frequency());
        let limit = || setup.solver.is_leapfrog().then(|| setup.courant_step());
        let own = match *limits.entry(place.level).or_insert_with(limit) {
            Some(limit) => MARGIN / limit.recip().hypot(frequency / 2.0),
            None => setup.grid.smallest_cell().min(frequency.recip()),
        };
        own * place.substeps as f64
    };
    problem.all_places().map(step).fold(f64::INFINITY, f64::min)
}
