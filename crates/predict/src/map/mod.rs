//! The growth rate over the whole of k-space, as an array or a picture.

#[cfg(feature = "files")]
mod files;
mod ridges;
mod slices;
pub(crate) mod surface;

use std::fmt;

use ncikit_setup::Wavenumber;
use ncikit_theory::{Other, Relation, Root};
use serde::Serialize;

pub(crate) use slices::Slices;

use crate::boxes::{self, BoxMode};
use crate::drift_limit::require_few_drifts;
use crate::kinetic::Departures;
use crate::model::{describe_growth, growth_rate, unresolved};
use crate::text::{joined, paragraph, rows, vector};
use crate::{Deck, Error, Figure, Model, ModelOptions, Progress, Result, cluster, memory};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    pub model: ModelOptions,
    /// Points on each axis, both ends included. The default is 257. It is 65 for an array in 3D, and
    /// for the picture of a plasma whose heat or field matter.
    pub points: Option<usize>,
    /// In a picture, shows the growth on a logarithmic scale.
    pub log: bool,
    /// In a picture, draws the curves on which light meets each beam mode.
    pub resonances: bool,
}

/// The largest root of any kind on a regular grid, in the deck's densest plasma.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Map {
    pub summary: Summary,
    /// The coordinates on every axis, from 0 to 0.5.
    pub k: Vec<f64>,
    /// Γ·Δt at exactly those points, in C order: the drift's index varies most slowly.
    pub growth_per_step: Vec<f64>,
}

/// The map as a figure: in 3D, three slices through the peak.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picture {
    pub summary: Summary,
    pub figure: Figure,
}

/// A map's size and its largest value.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The deck's name and its overrides.
    pub deck: String,
    /// The deck's name for each axis, the drift first.
    pub axes: Vec<String>,
    /// On each axis.
    pub points: usize,
    pub growth_per_step: f64,
    pub growth_rate: f64,
    /// Present if local transforms make a mode grow faster than that. The map itself is for one transform.
    pub boxes: Option<BoxMode>,
    /// Γ·Δt at the same `k` without heat or field. `None` without growth, or where
    /// [`Growth::cold_per_step`](crate::growth::Growth::cold_per_step) is.
    pub cold_per_step: Option<f64>,
    /// `None` without growth.
    pub k: Option<Vec<f64>>,
    pub model: Model,
    /// The largest |ν₁| that was kept.
    pub aliases: usize,
    /// A sentence for each approximation.
    pub notes: Vec<String>,
}

/// Samples the growth. The bands are thin, so the largest sample can be well below the peak.
pub fn map(deck: &Deck, options: &Options, progress: Progress) -> Result<Map> {
    let problem = deck.problem()?;
    require_few_drifts(&problem, &problem.places[0], options.model.model)?;
    let dims = problem.setup().dims();
    let points = options.points(if dims == 3 { 65 } else { Slices::POINTS })?;
    let what = format!("a map of {} points", joined(vec![points; dims], " × "));
    let count = (points as f64).powi(dims as i32);
    memory::require((count + points as f64) * size_of::<f64>() as f64, &what)?;
    let mut growth_per_step = memory::reserve(count, &what)?;
    let count = count as usize;

    let relation = options.model.relation(problem.setup())?;
    let mut k = memory::reserve(points as f64, &what)?;
    k.extend((0..points).map(|index| 0.5 * index as f64 / (points - 1) as f64));
    let wavenumber = |index: usize| node(&k, dims, index);
    let mut largest = ([0.0; 3], 0.0);
    sample(
        &relation,
        &mut (0..count).map(wavenumber),
        &mut |k, growth| {
            growth_per_step.push(growth);
            if growth > largest.1 {
                largest = (k, growth);
            }
            if growth_per_step.len() % BATCH == 0 {
                progress(growth_per_step.len() as u64, count as u64);
            }
        },
    );
    let mut summary = Summary::new(deck, &problem, options, &relation, points, largest);
    summary.notes.extend(is_uneven(&relation).then(|| {
        "The growth depends on the signs of k's components, and the array has only positive ones. `check` and the picture have them all.".into()
    }));
    // Each rank has counted only its own wavenumbers.
    let own = unresolved(relation.unresolved());
    summary.notes.retain(|note| Some(note) != own.as_ref());
    let total = cluster::all(&relation.unresolved()).into_iter().sum();
    summary.notes.extend(unresolved(total));
    Ok(Map {
        summary,
        k,
        growth_per_step,
    })
}

/// Draws the growth. Each pixel shows the most that was found in it, so thin bands stay visible.
pub fn picture(deck: &Deck, options: &Options, progress: Progress) -> Result<Picture> {
    let problem = deck.problem()?;
    require_few_drifts(&problem, &problem.places[0], options.model.model)?;
    let setup = problem.setup();
    let relation = options.model.relation(setup)?;
    let points = options.points(Slices::default_points(&relation))?;
    let peaks = relation.peaks();
    let peaks = peaks
        .nci
        .iter()
        .chain(peaks.other.iter().map(|(_, peak)| peak));
    let peak = peaks
        .map(|peak| (peak.k, peak.root.growth_per_step))
        .max_by(|a, b| a.1.total_cmp(&b.1));
    let mut summary = Summary::new(
        deck,
        &problem,
        options,
        &relation,
        points,
        peak.unwrap_or_default(),
    );
    summary.notes.extend(is_uneven(&relation).then(|| {
        "The growth depends on the signs of k's components. Each pixel shows the fastest choice.".into()
    }));
    let slices = Slices::new(
        setup,
        &relation,
        &summary.axes,
        summary.k.as_deref(),
        points,
        progress,
    )?;
    let resonances = if options.resonances {
        slices.resonances(relation.aliases())?
    } else {
        Vec::new()
    };
    let figure = slices
        .figure(options.log, &resonances, options.model.model)
        .title(crate::text::without_folder(&deck.title()));
    Ok(Picture {
        summary,
        figure: Figure(figure),
    })
}

fn is_uneven(relation: &Relation) -> bool {
    relation.is_even() != [true; 3]
}

/// The wavenumber at an index of a map in C order.
fn node(k: &[f64], dims: usize, mut index: usize) -> Wavenumber {
    let mut node = [0.0; 3];
    for axis in (0..dims).rev() {
        node[axis] = k[index % k.len()];
        index /= k.len();
    }
    node
}

/// Enough wavenumbers to keep every lane and core busy, and few enough to take little memory.
const BATCH: usize = 1 << 15;

/// Hands each wavenumber, in order, to `visit` with its growth per step. The ranks take runs of
/// each batch in turn.
fn sample(
    relation: &Relation,
    wavenumbers: &mut dyn Iterator<Item = Wavenumber>,
    visit: &mut dyn FnMut(Wavenumber, f64),
) {
    /// Neighbours cost about alike, so short runs even out the ranks' work.
    const RUN: usize = 64;
    let team = cluster::team();
    let (mut batch, mut roots) = (Vec::new(), Vec::new());
    loop {
        batch.clear();
        batch.extend(wavenumbers.take(BATCH.max(16 * RUN * team.count())));
        if batch.is_empty() {
            return;
        }
        let len = batch.len();
        let share = |rank: usize| {
            let starts = (rank * RUN..len).step_by(RUN * team.count());
            starts.flat_map(move |start| start..len.min(start + RUN))
        };
        let own: Vec<Wavenumber> = share(team.rank()).map(|index| batch[index]).collect();
        roots.resize(own.len(), Root::STABLE);
        relation.growth_many(&own, &mut roots);
        let found = team.concatenate(roots.iter().map(|root| root.growth_per_step).collect());
        let mut growth = vec![0.0; len];
        for (index, found) in (0..team.count()).flat_map(share).zip(found) {
            growth[index] = found;
        }
        for (&k, growth) in batch.iter().zip(growth) {
            visit(k, growth);
        }
    }
}

impl Options {
    fn points(&self, default: usize) -> Result<usize> {
        match self.points.unwrap_or(default) {
            points @ 0..2 => Err(Error::invalid(format_args!(
                "a map needs 2 points or more on each axis, for k = 0 and 0.5, not {points}"
            ))),
            points => Ok(points),
        }
    }
}

impl Summary {
    fn new(
        deck: &Deck,
        problem: &ncikit_deck::Problem,
        options: &Options,
        relation: &Relation,
        points: usize,
        (k, growth_per_step): (Wavenumber, f64),
    ) -> Self {
        let mut notes = options.model.notes(problem, relation);
        notes.extend(relation.cause(k, relation.growth(k)).map(|cause| {
            let what = match cause {
                Other::Physical => "physical (two-stream or filamentation)",
                Other::VacuumLimit | Other::PlasmaLimit => "from a step that is too long",
            };
            format!("The largest growth is not NCI: it is {what}. `check` gives the NCI apart.")
        }));
        let cold = relation.cold_twin().filter(|_| growth_per_step > 0.0);
        let cold_per_step = cold.map(|cold| cold.growth(k).growth_per_step);
        let departures = Departures::solved(problem.setup(), &relation.approximations());
        let effect = cold_per_step.and_then(|cold| departures.effect(growth_per_step, cold));
        notes.extend(effect.map(|effect| format!("At that k: {effect}")));
        let (place, steps) = (&problem.places[0], problem.setup().steps as f64);
        let floor = boxes::floor(steps).max(growth_per_step);
        let mode = boxes::seams(problem, place, steps).and_then(|seams| seams.fastest(floor));
        Self {
            boxes: mode.map(|mode| BoxMode::new(problem, place, &mode, growth_per_step)),
            cold_per_step,
            deck: deck.title(),
            axes: problem.axes.iter().map(|axis| axis.name.into()).collect(),
            points,
            growth_per_step,
            growth_rate: growth_rate(problem.setup(), growth_per_step),
            k: (growth_per_step > 0.0).then(|| k[..problem.axes.len()].to_vec()),
            model: options.model.model,
            aliases: relation.aliases(),
            notes,
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let largest = self.k.as_ref().map_or("nothing grows".into(), |k| {
            let growth = describe_growth(self.growth_per_step, self.growth_rate);
            format!("the largest growth is {growth}, at k/k_g = {}", vector(k))
        });
        let axes = joined(&self.axes, ", ");
        paragraph(
            f,
            &format!(
                "On a map of {} points along {axes}, {largest}.",
                self.points
            ),
        )?;
        let boxes = self.boxes.as_ref().map(|own| {
            let (growth, k) = (crate::text::significant(own.growth_per_step, 4), vector(&own.k));
            format!("The map is for one transform of the whole grid. The seams between the deck's boxes make k/k_g = {k} grow by {growth} per step: `check` says why.")
        });
        rows(f, "Boxes", boxes.as_slice())?;
        rows(f, "Notes", &self.notes)
    }
}
