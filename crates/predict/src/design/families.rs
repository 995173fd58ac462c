//! The families that a deck's code has, and that leave the kept keys alone.

use ncikit_deck::advice::freedom::Freedom;
use ncikit_deck::advice::{Recipe, Remedy, Step};

use super::physics::Physics;
use super::space::{Space, keeps_the_step};
use crate::advise::planner::Planner;

pub(super) struct Families<'a> {
    /// With every number free.
    pub free: Vec<Space<'a>>,
    /// The published stencils with the usual filters, if the code takes stencils of any other kind.
    pub published: Vec<Space<'a>>,
}

pub(super) fn is_stencil(freedom: &Freedom) -> bool {
    matches!(freedom, Freedom::Extended { .. } | Freedom::Long { .. })
}

impl<'a> Families<'a> {
    /// With cells that are so many times `finer` along the drift, and across it.
    pub fn of(planner: &'a Planner<'a>, bounds: &'a Physics, finer: [usize; 2]) -> Self {
        let mut remedies = vec![Remedy::Own];
        for recipe in planner.dialect.recipes(planner) {
            if !remedies.contains(&recipe.remedy) {
                remedies.push(recipe.remedy);
            }
        }
        let (mut free, mut published) = (Vec::new(), Vec::new());
        let add = |list: &mut Vec<Space<'a>>, new: Option<Space<'a>>| {
            let new = new.filter(|new| !list.iter().any(|old| old.is_same_as(new)));
            list.extend(new);
        };
        let mut has_stencils = false;
        for remedy in remedies {
            let recipe = |step| Recipe {
                finer,
                ..Recipe::new(remedy, step)
            };
            let steps = [Step::Own(1.0), Step::Longest, Step::Own(0.5)];
            let start = steps
                .into_iter()
                .find_map(|step| planner.prepare(&recipe(step)));
            let Some(start) = start.filter(|start| keeps_the_step(planner, &start.problem)) else {
                continue;
            };
            let tunable = planner.dialect.tunable();
            for set in tunable.map_or(vec![Vec::new()], |own| own.freedoms(remedy, &start.problem))
            {
                let new = Space::new(planner, bounds, (recipe(steps[0]), &start), &set, false);
                has_stencils |= new.is_some() && set.iter().any(is_stencil);
                add(&mut free, new);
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
                        &mut published,
                        Space::new(planner, bounds, (recipe(steps[0]), &start), &usual, true),
                    );
                }
            }
        }
        published.retain(|_| has_stencils);
        free.retain(|one| !published.iter().any(|other| other.is_same_as(one)));
        Self { free, published }
    }

    pub fn is_empty(&self) -> bool {
        self.free.is_empty() && self.published.is_empty()
    }
}
