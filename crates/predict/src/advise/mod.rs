//! What do I change, and what does it cost?

mod boxes;
pub(crate) mod cost;
mod cure;
pub(crate) mod draft;
pub(crate) mod effects;
mod free;
pub(crate) mod gate;
pub(crate) mod heading;
mod heat;
pub(crate) mod judge;
pub(crate) mod kind;
pub(crate) mod lab;
pub(crate) mod listing;
mod occupancy;
mod offer;
mod particles;
pub(crate) mod planner;
mod response;
pub(crate) mod ruled_out;
pub(crate) mod search;
pub(crate) mod smoothing;
pub(crate) mod words;

use ncikit_deck::{ErrorKind, Problem};
use serde::Serialize;

use crate::check::{Harm, Radiation, Verdict};
use crate::radiation::Emitter;
use crate::text::significant;
use crate::{Deck, Error, Progress, Result};
pub use cure::Cure;
use judge::{Goal, Growth};
pub use lab::Lab;
use listing::Present;
use offer::Offer;
use planner::Planner;
pub use ruled_out::RuledOut;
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
    pub(crate) fn validate(&self) -> Result<()> {
        if !(self.efolds > 0.0 && self.efolds.is_finite()) {
            return Err(Error::invalid(format_args!(
                "the goal must be a positive number of e-foldings, not {}",
                significant(self.efolds, 6)
            )));
        }
        if !(0.0..=1.0).contains(&self.loss) {
            return Err(Error::invalid(format_args!(
                "the loss must be a share from 0 to 1, not {}",
                significant(self.loss, 6)
            )));
        }
        Ok(())
    }

    pub(crate) fn goal(&self) -> Goal {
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
    /// An edit that costs next to nothing and removes most of the harm, if no option is as good. It need
    /// not reach the goal.
    pub free_edit: Option<Cure>,
    /// The best option with another build of the code, if that reaches the goal or comes nearer to it.
    pub with_rebuild: Option<Cure>,
    /// Empty unless the options miss the goal.
    pub ruled_out: Vec<RuledOut>,
    /// Of the deck as it is.
    pub lab: Option<Lab>,
    /// A sentence for each assumption.
    pub notes: Vec<String>,
    #[serde(skip)]
    #[cfg(feature = "files")]
    input: Deck,
    #[serde(skip)]
    growth: Growth,
    #[serde(skip)]
    length_unit: &'static str,
    #[serde(skip)]
    present: Present,
}

impl Advice {
    /// The options, the free edit and the rebuild, in the order in which the text numbers them.
    pub fn all(&self) -> impl Iterator<Item = &Cure> {
        let others = self.free_edit.iter().chain(&self.with_rebuild);
        self.options.iter().chain(others)
    }
}

/// What a search for one goal gives.
#[derive(Default)]
struct Found {
    /// The best first.
    options: Vec<Trial>,
    free_edit: Option<Trial>,
    with_rebuild: Option<Trial>,
    ruled_out: Vec<RuledOut>,
    /// A sentence for each option that cannot be written.
    told: Vec<String>,
}

/// What a search is to find.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    /// The options and the free edit.
    Options,
    /// The rebuild and what was ruled out, too.
    All,
}

fn is_reached(options: &[Trial]) -> bool {
    options.first().is_some_and(|one| one.growth.reaches_goal())
}

/// Searches the schemes that the deck's code offers for the cheapest that reach the goal.
pub fn advise(deck: &Deck, options: &Options, progress: Progress) -> Result<Advice> {
    options.validate()?;
    let base = deck.problem()?;
    let mut planner = Planner::new(deck, &base, &options.keep)?;
    let mut growth = growth_as_it_is(deck, &base, options)?;
    let needs_change = !growth.reaches_goal();
    let found = find(&mut planner, &mut growth, (options, Extent::All), progress)?;
    let are_accepted = (found.options.iter()).all(|one| one.candidate.problem.refusals.is_empty());
    let mut notes = words::notes(&base, &growth, needs_change, are_accepted);
    notes.extend(found.told);
    let (cure, present) = (
        |trial| Cure::of(&planner, &growth, trial),
        Present::of(&base, &growth),
    );
    Ok(Advice {
        deck: deck.title(),
        goal: options.efolds,
        harmless: options.harmless,
        harm: growth.harm.clone(),
        radiation: Emitter::answers(&growth.bunches),
        length_unit: crate::radiation::words::unit(&base),
        growth_per_step: growth.per_step,
        efolds: growth.efolds,
        needs_change,
        reached: !needs_change || is_reached(&found.options),
        options: found.options.into_iter().map(cure).collect(),
        free_edit: found.free_edit.map(cure),
        with_rebuild: found.with_rebuild.map(cure),
        ruled_out: found.ruled_out,
        lab: present.lab,
        present,
        notes,
        #[cfg(feature = "files")]
        input: deck.clone(),
        growth,
    })
}

pub(crate) fn growth_as_it_is(deck: &Deck, base: &Problem, options: &Options) -> Result<Growth> {
    let growth = Growth::of(base, options.goal())?;
    if growth.is_endless {
        return Err(Error::invalid(format_args!(
            "{}: the deck sets no end, so any growth misses the goal; give {}, as an override if you like",
            deck.title(),
            base.code.dialect.end_keys()
        )));
    }
    Ok(growth)
}

/// The options, the best first, and then the free edit.
pub(crate) fn trials(
    planner: &mut Planner,
    present: &Growth,
    options: &Options,
    progress: Progress,
) -> Result<Vec<Trial>> {
    let found = find(
        planner,
        &mut present.clone(),
        (options, Extent::Options),
        progress,
    )?;
    Ok(found.options.into_iter().chain(found.free_edit).collect())
}

/// If no option spares a bunch, the `present` goal may become the gain alone.
fn find(
    planner: &mut Planner,
    present: &mut Growth,
    sought @ (options, _): (&Options, Extent),
    progress: Progress,
) -> Result<Found> {
    if present.reaches_goal() {
        return Ok(Found::default());
    }
    let mut found = cures(planner, present, sought, progress);
    if !is_reached(&found.options) && !options.harmless && present.harmed_bunch().is_some() {
        let alone = Growth::of(planner.base, Goal::GainAlone(options.efolds))?;
        let fewer = (!alone.reaches_goal()).then(|| cures(planner, &alone, sought, progress));
        if let Some(fewer) = fewer.filter(|fewer| is_reached(&fewer.options)) {
            (found, *present) = (fewer, alone);
        }
    }
    Ok(found)
}

/// For the `present` goal.
fn cures(
    planner: &mut Planner,
    present: &Growth,
    sought: (&Options, Extent),
    progress: Progress,
) -> Found {
    let (found, refusals) = (
        search(planner, present, sought, progress),
        &planner.base.refusals,
    );
    // What the code refuses may be beyond any option. A key that it no longer knows marks a deck
    // for an older release, though, which would not know the options' keys.
    let is_old = refusals
        .iter()
        .any(|one| one.kind() == ErrorKind::UnknownKey);
    if !found.options.is_empty() || refusals.is_empty() || is_old {
        return found;
    }
    planner.inherit_refusals();
    search(planner, present, sought, progress)
}

fn search(
    planner: &Planner,
    present: &Growth,
    (options, extent): (&Options, Extent),
    progress: Progress,
) -> Found {
    let builds = match extent {
        Extent::Options => Vec::new(),
        Extent::All => planner.builds(),
    };
    let boosts = planner.boosts();
    let [boosted, rebuilt] =
        [&boosts, &builds].map(|all| Vec::from_iter(all.iter().map(|one| planner.derived(one))));
    let start = |progress| Search::new(planner, (options, present.goal), progress);
    let mut search = start(progress);
    let mut found = search.run(present, &boosted);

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
    let mut free_edit = free::edit((planner, &search), present, &found, options.loss);
    // One that does better than the options is one of them, in the place of its own kind.
    let is_better = |one: &mut Trial| {
        let is_nearer = found
            .last()
            .is_none_or(|last| one.growth.worst() < last.growth.worst());
        one.growth.reaches_goal() || !is_reached(&found) && is_nearer
    };
    if let Some(better) = free_edit.take_if(is_better) {
        free::promote(planner, better, &mut found);
    }
    let is_worth_it = |one: &Trial| {
        let is_nearer = |own: &Trial| one.growth.worst() < own.growth.worst();
        let needs_none = |own: &Trial| {
            let mut edits = own.candidate.edits.iter();
            own.growth.reaches_goal() && edits.all(|edit| one.candidate.edits.contains(edit))
        };
        (one.growth.reaches_goal() || found.first().is_none_or(is_nearer))
            && !found.iter().any(needs_none)
    };
    Found {
        free_edit,
        with_rebuild: start(&|_, _| {})
            .rebuilt(present, &rebuilt)
            .filter(is_worth_it),
        ruled_out: if is_reached(&found) || extent == Extent::Options {
            Vec::new()
        } else {
            ruled_out::all((planner, &search), present, &found, options.loss)
        },
        options: found,
        told,
    }
}

#[cfg(feature = "files")]
impl Advice {
    /// Writes the deck with its overrides and, if one is given, an option in it. Its comments and
    /// layout stay. Included files are left as they are. A project is copied to a new folder.
    pub fn write(&self, cure: Option<&Cure>, output: &crate::Output) -> Result<()> {
        write(&self.input, cure, output)
    }
}

#[cfg(feature = "files")]
pub(crate) fn write(deck: &Deck, cure: Option<&Cure>, output: &crate::Output) -> Result<()> {
    let (parsed, overrides) = deck.parts();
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
