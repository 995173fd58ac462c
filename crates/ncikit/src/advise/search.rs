//! The search: for each recipe, the least smoothing that reaches the goal.
//!
//! More smoothing nearly always means less growth. So each recipe is first judged with all the
//! smoothing that it may have, and only one that passes is bisected, by shape and then by filter.

use super::editor::{Candidate, Editor, is_same_run};
use super::judge::Growth;
use super::recipes::{FINER, Recipe, Scheme, Smoothing};
use super::{cost, effects};
use crate::Progress;

/// The options that are sought. With fewer, finer cells are tried.
const OPTIONS: usize = 3;
/// Past this many judged decks, the recipes that are left get no bisection.
const BUDGET: usize = 45;
const PASSES: [usize; 5] = [0, 1, 2, 4, 8];

#[derive(Clone)]
pub(super) struct Trial {
    pub candidate: Candidate,
    pub growth: Growth,
    recipe: Recipe,
    cost: f64,
}

pub(super) struct Search<'a> {
    editor: &'a Editor<'a>,
    goal: f64,
    progress: Progress<'a>,
    trials: Vec<Trial>,
}

impl<'a> Search<'a> {
    pub fn new(editor: &'a Editor<'a>, goal: f64, progress: Progress<'a>) -> Self {
        Self {
            editor,
            goal,
            progress,
            trials: Vec::new(),
        }
    }

    /// The options, best first. `present` is the deck's own e-foldings.
    pub fn run(mut self, present: f64) -> Vec<Trial> {
        self.explore(self.editor.dialect.recipes(self.editor));
        if self.cures().len() < OPTIONS {
            let cured: Vec<Scheme> = self.cures().iter().map(|one| one.recipe.scheme).collect();
            let near = self.nearest().into_iter().map(|one| one.recipe);
            let near = near.filter(|recipe| !cured.contains(&recipe.scheme));
            let finer = near.take(OPTIONS);
            let finer = finer.flat_map(|recipe| FINER.map(|finer| Recipe { finer, ..recipe }));
            self.explore(finer.collect());
        }
        let mut best = self.cures();
        if best.is_empty() {
            best = self.nearest();
            best.retain(|one| one.growth.worst() < present);
        }
        best.into_iter().take(OPTIONS).cloned().collect()
    }

    /// The cheapest trial of each scheme that reaches the goal, the cheapest first.
    fn cures(&self) -> Vec<&Trial> {
        let mut cures: Vec<&Trial> = self
            .trials
            .iter()
            .filter(|one| self.cures_it(one))
            .collect();
        cures.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        first_of_each_scheme(cures)
    }

    /// The trial of each scheme with the least growth, the least first.
    fn nearest(&self) -> Vec<&Trial> {
        let mut all: Vec<&Trial> = self.trials.iter().collect();
        all.sort_by(|a, b| a.growth.worst().total_cmp(&b.growth.worst()));
        first_of_each_scheme(all)
    }

    fn cures_it(&self, trial: &Trial) -> bool {
        trial.growth.worst() < self.goal
    }

    fn explore(&mut self, recipes: Vec<Recipe>) {
        let editor = self.editor;
        let prepare = |recipe: Recipe| {
            let plain = editor.prepare(&recipe)?;
            Some((cost::of(editor, &plain.problem), recipe, plain))
        };
        let mut prepared: Vec<_> = recipes.into_iter().filter_map(prepare).collect();
        prepared.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (index, (least, recipe, plain)) in prepared.iter().enumerate() {
            (self.progress)(index as u64, prepared.len() as u64);
            let cures = self.cures();
            let rival = cures.iter().find(|one| one.recipe.scheme == recipe.scheme);
            let rival = rival.or(cures.get(OPTIONS - 1));
            if rival.is_none_or(|rival| rival.cost > *least) {
                self.smooth(*recipe, plain);
            }
        }
    }

    fn smooth(&mut self, recipe: Recipe, plain: &Candidate) {
        let editor = self.editor;
        let own = editor.base.setup();
        let build = |shape, passes| {
            let candidate = editor.smoothed(plain, Smoothing { shape, passes })?;
            effects::spares_the_physics(editor.base, &candidate.problem).then_some(candidate)
        };
        let mut shapes: Vec<usize> = (own.shape..=4).collect();
        shapes.retain(|&shape| build(shape, own.filter.passes).is_some());
        let Some(&highest) = shapes.last() else {
            return;
        };
        // Each axis takes more passes for as long as it can.
        let mut filters = vec![own.filter.passes];
        let mut is_full = [false; 3];
        for count in PASSES {
            let mut passes = filters[filters.len() - 1];
            for axis in 0..own.dims() {
                let mut more = passes;
                more[axis] = count;
                if count > passes[axis] && !is_full[axis] {
                    is_full[axis] = build(highest, more).is_none();
                    passes = if is_full[axis] { passes } else { more };
                }
            }
            filters.push(passes);
        }
        filters.dedup();

        let strongest = filters[filters.len() - 1];
        if self.passes(recipe, build(highest, strongest)) {
            let shape = self.least(recipe, &shapes, |shape| build(shape, strongest));
            self.least(recipe, &filters, |passes| build(shape, passes));
        }
    }

    /// Bisects for the first of `levels` that reaches the goal. The last is known to.
    fn least<T: Copy>(
        &mut self,
        recipe: Recipe,
        levels: &[T],
        build: impl Fn(T) -> Option<Candidate>,
    ) -> T {
        let (mut low, mut high) = (0, levels.len() - 1);
        while low < high && self.trials.len() < BUDGET {
            let middle = (low + high) / 2;
            match self.passes(recipe, build(levels[middle])) {
                true => high = middle,
                false => low = middle + 1,
            }
        }
        levels[high]
    }

    /// Judges a candidate, unless another recipe has led to the same run.
    fn passes(&mut self, recipe: Recipe, candidate: Option<Candidate>) -> bool {
        let Some(candidate) = candidate else {
            return false;
        };
        let is_known = |one: &&Trial| is_same_run(&one.candidate.problem, &candidate.problem);
        if let Some(known) = self.trials.iter().find(is_known) {
            return self.cures_it(known);
        }
        let Ok(growth) = Growth::of(&candidate.problem) else {
            return false;
        };
        if growth.is_endless {
            return false;
        }
        self.trials.push(Trial {
            cost: cost::of(self.editor, &candidate.problem),
            candidate,
            growth,
            recipe,
        });
        growth.worst() < self.goal
    }
}

fn first_of_each_scheme(mut trials: Vec<&Trial>) -> Vec<&Trial> {
    let mut seen = Vec::new();
    trials.retain(|one| {
        let is_new = !seen.contains(&one.recipe.scheme);
        seen.push(one.recipe.scheme);
        is_new
    });
    trials
}
