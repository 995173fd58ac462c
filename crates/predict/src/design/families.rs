//! The families that a deck's code has, and that leave the kept keys alone.

use ncikit_deck::advice::freedom::Freedom;
use ncikit_deck::advice::{Recipe, Remedy, Step};

use super::findings::Miss;
use super::rules::{Rules, Unfit, keeps_the_step};
use super::space::Space;
use crate::advise::kind::Kind;
use crate::advise::planner::{Candidate, Planner};
use crate::advise::ruled_out;
use crate::advise::search::is_new;

/// The steps at which a family's start is tried, until its code takes one.
const STEPS: [Step; 3] = [Step::Own(1.0), Step::Longest, Step::Own(0.5)];

#[derive(Default)]
pub(super) struct Families<'a> {
    /// With every number free.
    pub free: Vec<Space<'a>>,
    /// The published stencils with the usual filters, if the code takes stencils of any other kind.
    pub published: Vec<Space<'a>>,
    /// Those that the deck cannot have.
    pub misses: Vec<Miss>,
}

pub(super) fn is_stencil(freedom: &Freedom) -> bool {
    matches!(freedom, Freedom::Extended { .. } | Freedom::Long { .. })
}

/// Each remedy that the code has, with cells that are so many times `finer`.
fn recipes(planner: &Planner, finer: [usize; 2]) -> Vec<Recipe> {
    let known = planner.dialect.recipes(planner).into_iter();
    let all = [Remedy::Own].into_iter().chain(known.map(|one| one.remedy));
    let recipe = |remedy| Recipe {
        finer,
        ..Recipe::new(remedy, STEPS[0])
    };
    let mut seen = Vec::new();
    all.filter(|&remedy| is_new(&mut seen, remedy))
        .map(recipe)
        .collect()
}

fn start(planner: &Planner, recipe: Recipe) -> Option<Candidate> {
    let mut steps = STEPS.into_iter();
    let start = steps.find_map(|step| planner.prepare(&Recipe { step, ..recipe }));
    start.filter(|start| keeps_the_step(planner, &start.problem))
}

/// The sets of freedoms that go with a start.
fn sets(planner: &Planner, remedy: Remedy, start: &Candidate) -> Vec<Vec<Freedom>> {
    let tunable = planner.dialect.tunable();
    tunable.map_or(vec![Vec::new()], |own| own.freedoms(remedy, &start.problem))
}

/// Whether the code takes the start of any family.
pub(super) fn can_start(planner: &Planner) -> bool {
    recipes(planner, [1, 1]).into_iter().any(|recipe| {
        start(planner, recipe).is_some_and(|start| !sets(planner, recipe.remedy, &start).is_empty())
    })
}

/// Why a recipe has no start. `None` for one of no kind of its own.
fn miss(planner: &Planner, recipe: Recipe) -> Option<Miss> {
    let unbound = planner.without_kept_keys();
    let Some(start) = start(&unbound, recipe) else {
        let kind = ruled_out::kind_of(recipe.remedy)?;
        let why = Unfit::Refused(ruled_out::obstacle(&unbound, &recipe));
        return Some(Miss { kind, why });
    };
    let kind = Kind::of(planner.base, &start.problem);
    let kept = ruled_out::kept(planner, &unbound.without_defaults(start).edits);
    let why = kept.map_or(Unfit::KeptStep, Unfit::Refused);
    Some(Miss { kind, why })
}

impl<'a> Families<'a> {
    /// With cells that are so many times `finer` along the drift, and across it.
    pub fn of(rules: &'a Rules<'a>, finer: [usize; 2]) -> Self {
        let (planner, mut all) = (rules.planner, Self::default());
        let add = |list: &mut Vec<Space<'a>>, new: Option<Space<'a>>| {
            let new = new.filter(|new| !list.iter().any(|old| old.is_same_as(new)));
            list.extend(new);
        };
        let mut has_stencils = false;
        for recipe in recipes(planner, finer) {
            let Some(start) = start(planner, recipe) else {
                all.misses.extend(miss(planner, recipe));
                continue;
            };
            for set in sets(planner, recipe.remedy, &start) {
                let new = Space::new(rules, (recipe, &start), &set, false);
                has_stencils |= new.is_some() && set.iter().any(is_stencil);
                all.misses.extend(new.is_none().then_some(Miss {
                    kind: Kind::Stencil,
                    why: Unfit::NoStencil,
                }));
                add(&mut all.free, new);
                let is_long = set.iter().any(|one| matches!(one, Freedom::Long { .. }));
                if !is_long && !start.problem.setup().solver.is_spectral() {
                    let is_usual = |one: &Freedom| {
                        matches!(
                            one,
                            Freedom::Extended { .. } | Freedom::Cross | Freedom::LightSpeed
                        )
                    };
                    let usual = Vec::from_iter(set.into_iter().filter(is_usual));
                    add(
                        &mut all.published,
                        Space::new(rules, (recipe, &start), &usual, true),
                    );
                }
            }
        }
        all.published.retain(|_| has_stencils);
        (all.free).retain(|one| !all.published.iter().any(|other| other.is_same_as(one)));
        all
    }

    pub fn is_empty(&self) -> bool {
        self.free.is_empty() && self.published.is_empty()
    }
}
