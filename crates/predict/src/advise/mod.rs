//! What do I change, and what does it cost?

pub(crate) mod cost;
mod draft;
pub(crate) mod effects;
pub(crate) mod gate;
pub(crate) mod heading;
mod heat;
pub(crate) mod judge;
mod offer;
mod particles;
pub(crate) mod planner;
pub(crate) mod search;
pub(crate) mod smoothing;
mod words;

use std::collections::BTreeMap;

use ncikit_deck::ErrorKind;
use ncikit_deck::advice::Line;
use serde::Serialize;

use crate::check::look_alikes::unresolved_plasma;
use crate::check::{Harm, Radiation, Verdict};
use crate::radiation::Emitter;
use crate::text::significant;
use crate::{Deck, Error, Progress, Result};
use judge::{Goal, Growth};
use offer::Offer;
use planner::Planner;
use search::{Search, Trial};

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The goal: fewer e-foldings than this. The default is 1.
    pub efolds: f64,
    /// In place of that goal: a run whose harm is `none`, however much it gains.
    pub harmless: bool,
    /// The deck's own keys that no option may change.
    pub keep: Vec<String>,
    /// The most that an option may filter from the laser's or the skin depth's scale, as a share of
    /// what the deck leaves of it. The default is 0.1.
    pub loss: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            efolds: Verdict::MARGINAL_EFOLDS,
            harmless: false,
            keep: Vec::new(),
            loss: 0.1,
        }
    }
}

impl Options {
    fn goal(&self) -> Goal {
        if self.harmless {
            Goal::Harmless
        } else {
            Goal::Efolds(self.efolds)
        }
    }
}

/// The ways to reach the goal. The growth figures are those of [`crate::check::check`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Advice {
    /// The deck's name and its overrides.
    pub deck: String,
    /// The e-foldings to stay under, unless the goal is a harmless run.
    pub goal: f64,
    pub harmless: bool,
    /// Of the deck as it is, and over the full crossing if the run stops short of it.
    pub harm: Harm,
    /// Likewise.
    pub radiation: Vec<Radiation>,
    /// Of the deck as it is.
    pub growth_per_step: f64,
    /// Of the deck as it is.
    pub efolds: f64,
    /// Whether the deck misses the goal as it is, or its step is above a limit.
    pub needs_change: bool,
    /// Whether the deck as it is, or else every option, reaches the goal.
    pub reached: bool,
    /// The cheapest first. If none reaches the goal, those that come nearest, the nearest first.
    /// Empty if the deck needs no change, or if nothing improves it.
    pub options: Vec<Cure>,
    /// A sentence for each assumption.
    pub notes: Vec<String>,
    #[serde(skip)]
    #[cfg(feature = "files")]
    input: Deck,
    #[serde(skip)]
    growth: Growth,
    #[serde(skip)]
    length_unit: &'static str,
}

/// One complete set of edits.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Cure {
    /// What changes, in words.
    pub summary: String,
    /// In the deck's own keys and syntax, so that they serve as overrides.
    pub edits: BTreeMap<String, String>,
    pub growth_per_step: f64,
    pub efolds: f64,
    /// For the run lengthened until it has crossed its plasma, if it stops short of that.
    pub efolds_full_crossing: Option<f64>,
    /// As [`Advice::harm`].
    pub harm: Harm,
    pub radiation: Vec<Radiation>,
    /// The estimated time of the run over that of the deck as it is.
    pub cost: f64,
    /// Whether it still reaches the goal with errors of 1% in γ, density and step.
    pub robust: bool,
    pub side_effects: Vec<String>,
    /// The edits as lines of the deck, each with what it replaces.
    #[serde(skip)]
    lines: Vec<Line>,
}

/// Searches the schemes that the deck's code offers for the cheapest that reach the goal.
pub fn advise(deck: &Deck, options: &Options, progress: Progress) -> Result<Advice> {
    let goal = options.efolds;
    if !(goal > 0.0 && goal.is_finite()) {
        return Err(Error::invalid(format_args!(
            "the goal must be a positive number of e-foldings, not {}",
            significant(goal, 6)
        )));
    }
    if !(0.0..=1.0).contains(&options.loss) {
        return Err(Error::invalid(format_args!(
            "the loss must be a share from 0 to 1, not {}",
            significant(options.loss, 6)
        )));
    }
    let base = deck.problem()?;
    let mut planner = Planner::new(deck, &base, &options.keep)?;
    let mut growth = Growth::of(&base, options.goal())?;
    if growth.is_endless {
        return Err(Error::invalid(format_args!(
            "{}: the deck sets no end, so any growth misses the goal; give {}, as an override if you like",
            deck.title(),
            base.code.dialect.end_keys()
        )));
    }
    let needs_change = !growth.reaches_goal();
    let (mut found, mut told) = (Vec::new(), Vec::new());
    if needs_change {
        (found, told) = cures(&mut planner, &growth, options, progress);
    }
    let is_reached = |found: &[Trial]| found.first().is_some_and(|one| one.growth.reaches_goal());
    if needs_change && !is_reached(&found) && !options.harmless && growth.harmed_bunch().is_some() {
        let alone = Growth::of(&base, Goal::GainAlone(goal))?;
        let fewer = (!alone.reaches_goal()).then(|| cures(&mut planner, &alone, options, progress));
        if let Some(fewer) = fewer.filter(|(found, _)| is_reached(found)) {
            (found, told) = fewer;
            growth = alone;
        }
    }
    let reached = !needs_change || is_reached(&found);
    let are_accepted = found
        .iter()
        .all(|one| one.candidate.problem.refusals.is_empty());
    let (unit, before) = (crate::radiation::words::unit(&base), growth.bunches.clone());
    let cures = found.into_iter().map(|one| {
        let (summary, own_effects) = one.account.unzip();
        let shortest = planner.without_defaults(one.candidate.clone());
        let is_admitted = gate::admits(&planner, &shortest, &one.drafted);
        let candidate = if is_admitted { shortest } else { one.candidate };
        let (new, growth) = (&candidate.problem, one.growth);
        let perturbed = one.perturbed;
        let mut side_effects = words::for_bunches(&before, &growth.bunches, unit);
        side_effects.extend(effects::of(&planner, new, &candidate.edits));
        side_effects.extend(own_effects.into_iter().flatten());
        side_effects.extend(effects::doubts(&growth, perturbed));
        side_effects.extend(unresolved_plasma(new));
        Cure {
            summary: summary.unwrap_or_else(|| heading::of(&planner, &candidate)),
            growth_per_step: growth.per_step,
            efolds: growth.efolds,
            efolds_full_crossing: growth.crossing,
            cost: one.cost,
            robust: perturbed.is_some_and(|measure| measure < growth.goal.limit()),
            radiation: Emitter::answers(&growth.bunches),
            harm: growth.harm,
            side_effects,
            lines: planner.lines(&candidate.edits),
            edits: candidate.edits.into_iter().collect(),
        }
    });
    let mut notes = words::notes(&base, &growth, needs_change, are_accepted);
    notes.extend(told);
    Ok(Advice {
        deck: deck.title(),
        goal,
        harmless: options.harmless,
        harm: growth.harm.clone(),
        radiation: Emitter::answers(&growth.bunches),
        length_unit: unit,
        growth_per_step: growth.per_step,
        efolds: growth.efolds,
        needs_change,
        reached,
        options: cures.collect(),
        notes,
        #[cfg(feature = "files")]
        input: deck.clone(),
        growth,
    })
}

/// The options for the `present` goal, best first, and a sentence for each that cannot be written.
fn cures(
    planner: &mut Planner,
    present: &Growth,
    options: &Options,
    progress: Progress,
) -> (Vec<Trial>, Vec<String>) {
    let search = |planner: &Planner| {
        let boosts = planner.boosts();
        let boosted: Vec<_> = boosts.iter().map(|one| planner.derived(one)).collect();
        Search::new(planner, (options, present.goal), progress).run(present, &boosted)
    };
    let (mut found, refusals) = (search(planner), &planner.base.refusals);
    // What the code refuses may be beyond any option. A key that it no longer knows marks a deck
    // for an older release, though, which would not know the options' keys.
    let is_old = refusals
        .iter()
        .any(|one| one.kind() == ErrorKind::UnknownKey);
    if found.is_empty() && !refusals.is_empty() && !is_old {
        planner.inherit_refusals();
        found = search(planner);
    }
    let nearest = found.first().filter(|one| !one.growth.reaches_goal());
    let offers = [
        heat::least(planner, present, options),
        particles::fewest(planner, present, nearest),
    ];
    let mut told = Vec::new();
    for offer in offers.into_iter().flatten() {
        match offer {
            Offer::Told(sentence) => told.push(sentence),
            Offer::Written(trial) => {
                found.retain(|one| one.growth.reaches_goal());
                // At the same cost, an option that keeps the physics goes first.
                let place = found.partition_point(|one| one.cost <= trial.cost * 1.001);
                found.insert(place, *trial);
            }
        }
    }
    (found, told)
}

#[cfg(feature = "files")]
impl Advice {
    /// Writes the deck with its overrides and, if one is given, an option in it. Its comments and
    /// layout stay. Included files are left as they are. A project is copied to a new folder.
    pub fn write(&self, cure: Option<&Cure>, output: &crate::Output) -> Result<()> {
        let (parsed, overrides) = self.input.parts();
        let mut overrides = overrides.to_vec();
        let edits = cure.iter().flat_map(|cure| &cure.edits);
        overrides.extend(edits.map(|(key, value)| ncikit_deck::Override::new(key, value)));
        if let Some(project) = parsed.project() {
            let changed = parsed.edited_files(&overrides).map_err(Error::deck)?;
            let copied = project.files().map_err(Error::deck)?;
            return output.write_folder(project.root(), &copied, &changed);
        }
        let text = parsed.edited(&overrides, output.folder());
        let text = text.map_err(Error::deck)?;
        output.write(|file| file.write_all(&text))
    }
}
