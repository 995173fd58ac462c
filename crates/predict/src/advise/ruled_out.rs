//! Why the goal is out of reach: what was tried in vain, and what could not be tried.

use ncikit_deck::Change;
use ncikit_deck::advice::{Edits, Following, Recipe, Remedy};
use serde::Serialize;

use super::draft::{self, Draft};
use super::effects;
use super::judge::{Goal, Growth, Look, Rough};
use super::kind::Kind;
use super::planner::Planner;
use super::search::{Search, Trial, is_new};
use crate::text::{joined, significant};

/// A kind of cure that does not reach the goal, or could not be tried.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RuledOut {
    pub what: String,
    /// A clause without its stop.
    pub why: String,
}

/// A sentence for each reason.
pub(crate) fn sentences(all: &[RuledOut]) -> Vec<String> {
    let mut seen = Vec::new();
    let reasons = all
        .iter()
        .map(|one| &one.why)
        .filter(|&why| is_new(&mut seen, why));
    let sentence = |why: &String| {
        let names = all
            .iter()
            .filter(|one| one.why == *why)
            .map(|one| &one.what);
        format!("{}: {why}.", joined(names, "; "))
    };
    reasons.map(sentence).collect()
}

/// `found` are the options that come nearest, whose kinds need no word here.
pub(super) fn all(
    (planner, search): (&Planner, &Search),
    present: &Growth,
    found: &[Trial],
    loss: f64,
) -> Vec<RuledOut> {
    let mut all = Vec::new();
    let mut add = |what: &str, why: Option<String>| {
        if all.iter().all(|old: &RuledOut| old.what != what) {
            all.extend(why.map(|why| RuledOut {
                what: what.into(),
                why,
            }));
        }
    };
    let look = Look::Glance {
        hints: &present.wavenumbers,
        stops: false,
    };
    let measure = |draft: &Draft, smoothing| {
        Rough::of(&draft.smoothed(smoothing), look, present.goal).map(Rough::worst)
    };
    let nearest = search.nearest();
    let shown = found.iter().filter(|one| !one.drafted.is_boosted);
    let mut tried = Vec::from_iter(shown.map(|one| Kind::of(planner.base, &one.candidate.problem)));
    let has_boost = found.iter().any(|one| one.drafted.is_boosted);
    for &(draft, smoothing) in &nearest {
        let what = match draft.planner.is_derived() {
            true if has_boost => continue,
            true => "A lower boost",
            false if tried.contains(&draft.kind()) => continue,
            false => draft.kind().name(),
        };
        tried.extend((!draft.planner.is_derived()).then(|| draft.kind()));
        add(what, Some(shortfall(measure(draft, smoothing), present)));
    }
    let over_loss = format!("it filters a physical scale by more than --loss {loss} allows");
    if let Some(&(draft, most)) = nearest.first() {
        let strongest = draft.smoothings(1.0).pop().map(|one| one.0);
        let why = strongest
            .filter(|&one| one != most && one.covers(most))
            .map(|one| {
                if measure(draft, one).is_some_and(|measure| measure < present.goal.limit()) {
                    format!("{over_loss}, though it may reach the goal")
                } else {
                    format!("{over_loss}, and would not reach the goal either")
                }
            });
        add("A stronger filter", why);
    }

    // What a deck without kept keys could have had tells what those keys have cost.
    let unbound = planner.without_kept_keys();
    let recipes = planner.dialect.recipes(planner);
    let drafts = draft::all(&unbound, &recipes);
    for draft in &drafts {
        if tried.contains(&draft.kind()) {
            continue;
        }
        let Some(candidate) = unbound.prepare(&draft.recipe) else {
            continue;
        };
        let why = match kept(planner, &unbound.without_defaults(candidate).edits) {
            Some(why) => why,
            None if !effects::spares_the_physics(planner.base, &draft.problem, loss) => {
                over_loss.clone()
            }
            None if present.harmed_bunch().is_some()
                && !effects::spares_the_laser(planner.base, &draft.problem, loss) =>
            {
                format!("it changes the laser's group velocity by more than --loss {loss} allows")
            }
            None => continue,
        };
        add(draft.kind().name(), Some(why));
        tried.push(draft.kind());
    }
    let is_absent = |kind| !tried.contains(&kind) && drafts.iter().all(|one| one.kind() != kind);
    for (recipe, kind) in recipes
        .iter()
        .filter_map(|one| Some((one, kind_of(one.remedy)?)))
    {
        if is_absent(kind) && unbound.prepare(recipe).is_none() {
            add(kind.name(), Some(obstacle(&unbound, recipe)));
        }
    }
    for (what, why) in pinned(planner) {
        add(what, why);
    }
    let unmodelled = "their limits lie in physics that ncikit does not model";
    let what = if planner.dialect.boosts(planner).is_empty() {
        "Coarser cells"
    } else {
        "Coarser cells and higher boosts"
    };
    add(what, Some(unmodelled.into()));
    all
}

/// `measure` is the goal's, for the nearest of a kind.
fn shortfall(measure: Option<f64>, present: &Growth) -> String {
    let start = "with the most smoothing, the nearest";
    match measure {
        None => "ncikit has no model of it in this plasma".into(),
        Some(f64::INFINITY) => "its step is above a limit".into(),
        Some(_) if present.goal == Goal::Harmless => format!("{start} still does harm"),
        Some(_) if present.harmed_bunch().is_some() => format!("{start} still misses the goal"),
        Some(efolds) if efolds < present.goal.limit() => format!("{start} fails a closer look"),
        Some(efolds) => format!("{start} still gains {} e-foldings", significant(efolds, 2)),
    }
}

pub(crate) fn kept(planner: &Planner, edits: &[(String, String)]) -> Option<String> {
    let keys = edits.iter().map(|(key, _)| key.as_str());
    let (steps, others): (Vec<_>, Vec<_>) = keys
        .filter(|key| planner.keeps(&[key]))
        .partition(|key| planner.dialect.step_keys().contains(key));
    // Most schemes come with a step of their own, and could do without.
    let keys = joined(if others.is_empty() { steps } else { others }, " and ");
    (!keys.is_empty()).then(|| format!("it would change {keys}, which --keep forbids"))
}

/// The knobs of the deck's own scheme that cannot be turned.
fn pinned(planner: &Planner) -> [(&'static str, Option<String>); 4] {
    let (base, own) = (planner.base, planner.base.setup());
    let why = |change| {
        let mut edits = planner.dialect.spell(planner, base, change)?;
        planner.without_kept_keys().resolve(&mut edits)?;
        kept(planner, &edits)
    };
    let passes =
        std::array::from_fn(|axis| own.filter.passes[axis] + usize::from(axis < own.dims()));
    let fixed =
        (!planner.dialect.has_other_shapes()).then(|| format!("{} has no other", base.code.title));
    let boost = planner.dialect.boosts(planner).first().copied();
    [
        ("Another step", why(Change::Step(base.dt / 2.0))),
        (
            "A smoother particle",
            fixed.or_else(|| why(Change::Shape(4))),
        ),
        ("A stronger filter", why(Change::Passes(passes))),
        (
            "A lower boost",
            boost.and_then(|gamma| why(Change::Boost(gamma))),
        ),
    ]
}

/// The kind that a remedy is meant to be, for one that cannot be read.
pub(crate) fn kind_of(remedy: Remedy) -> Option<Kind> {
    match remedy {
        Remedy::Spectral { motion, .. } => Some(match motion {
            Following::Galilean | Following::Averaged => Kind::Galilean,
            Following::Comoving | Following::Reversed => Kind::Comoving,
        }),
        Remedy::FixedSpectral(_) => Some(Kind::FixedSpectral),
        Remedy::Corrector
        | Remedy::Differences {
            corrector: true, ..
        } => Some(Kind::Corrector),
        Remedy::Stencil(_) => Some(Kind::Stencil),
        Remedy::Friedman { .. } => Some(Kind::Friedman),
        _ => None,
    }
}

/// Why a recipe makes no deck.
pub(crate) fn obstacle(planner: &Planner, recipe: &Recipe) -> String {
    let change = Change::Remedy(recipe.remedy);
    refusal(
        planner,
        planner.dialect.spell(planner, planner.base, change),
    )
}

/// Why some edits, or a change that has none, make no deck.
pub(crate) fn refusal(planner: &Planner, edits: Option<Edits>) -> String {
    let code = planner.base.code.title;
    let new = edits.and_then(|mut edits| planner.resolve(&mut edits));
    match new.as_ref().and_then(|new| new.refusals.first()) {
        Some(refusal) => format!("{code} would refuse it: {}", refusal.message()),
        None => "it does not go with this deck's geometry, boundaries or boxes".into(),
    }
}
