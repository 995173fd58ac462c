//! What an option changes, and what else comes with it.

use ncikit_deck::Problem;
use ncikit_deck::advice::Edits;
use ncikit_setup::Setup;

use super::judge::{Goal, Growth};
use super::lab::{self, Lab, Pace};
use super::planner::Planner;
use super::response::{self, Scale};
use crate::check::Level;
use crate::check::look_alikes::unresolved_plasma;
use crate::radiation::Emitter;
use crate::text::{joined, significant};

/// A change in the dephasing length or the wake is told from the first share on, and is a warning
/// where it adds the second to their error.
const NOTICED: f64 = 0.005;
const DANGEROUS: f64 = 0.1;

/// The physical scales: 1/skin depth along each axis, and the laser.
fn scales(problem: &Problem) -> impl Iterator<Item = Scale> {
    let frequencies = problem
        .all_places()
        .map(|place| place.setup.proper_frequency());
    let (skin, stretch) = (frequencies.fold(0.0, f64::max), response::stretch(problem));
    let axes = (0..problem.axes.len())
        .map(move |axis| Scale::along(axis, if axis == 0 { skin / stretch } else { skin }));
    axes.chain(lab::laser_scale(problem))
}

/// The share that the new deck leaves of each scale, over the share that the old leaves.
fn shares(base: &Problem, new: &Problem, share: fn(Scale, &Setup) -> f64) -> Vec<f64> {
    let ratio = |(old, scale)| share(scale, new.setup()) / share(old, base.setup());
    scales(base).zip(scales(new)).map(ratio).collect()
}

/// The losses that are worth a word. Empty if there is none.
fn losses(base: &Problem, shares: Vec<f64>) -> String {
    let name = |index: usize| match base.axes.get(index) {
        Some(axis) => format!("the skin depth's scale along {}", axis.name),
        None => "the laser's wavelength".into(),
    };
    let losses = shares
        .into_iter()
        .enumerate()
        .filter(|(_, share)| *share < 0.999);
    let losses =
        losses.map(|(index, share)| format!("{:.1}% at {}", 100.0 * (1.0 - share), name(index)));
    joined(losses, ", ")
}

pub(crate) fn spares_the_physics(base: &Problem, new: &Problem, loss: f64) -> bool {
    further_loss(base, new) <= loss + 1e-9
}

/// The most that `new` filters from a physical scale, as a share of what the deck leaves of it.
pub(crate) fn further_loss(base: &Problem, new: &Problem) -> f64 {
    let shares = shares(base, new, Scale::through_filters).into_iter();
    1.0 - shares.fold(1.0, f64::min)
}

/// Whether the laser's group velocity in the lab is no more wrong than before, but for the share `loss` of
/// the c − v by which the plasma slows it. That slowing decides when a bunch outruns the wake.
pub(crate) fn spares_the_laser(base: &Problem, new: &Problem, loss: f64) -> bool {
    Pace::of(base).is_none_or(|old| {
        let most = old.error().abs() * (1.0 + 1e-6) + loss * old.true_lag;
        Pace::of(new).is_some_and(|new| new.error().abs() <= most)
    })
}

/// 1 − `lag` of c, with the decimals that show three digits of a lag of this `size`.
pub(super) fn speed(lag: f64, size: f64) -> String {
    let decimals = (2.0 - size.log10().floor()).clamp(3.0, 12.0) as usize;
    format!("{:.decimals$} c", 1.0 - lag)
}

/// What becomes of the laser and of the wake, each with whether that is dangerous.
fn in_the_lab(base: &Problem, new: &Problem) -> Vec<(String, bool)> {
    let Some((old, now)) = Lab::of(base).zip(Lab::of(new)) else {
        return Vec::new();
    };
    let change = |ratio: f64, [less, more]: [&str; 2]| match ratio {
        2.0.. => format!("{} times what it was", significant(ratio, 2)),
        _ => {
            let size = significant(100.0 * (ratio - 1.0).abs(), 2);
            format!("{size}% {}", if ratio < 1.0 { less } else { more })
        }
    };
    let is_worse = |old: f64, new: f64| new.abs() > old.abs() + DANGEROUS;
    let mut told = Vec::new();
    match (old.laser_lag, now.laser_lag, now.true_laser_lag) {
        (Some(before), Some(after), Some(own))
            if (after - before).abs() > (NOTICED * own.max(before.abs())).max(1e-12) =>
        {
            let size = if own > 0.0 {
                own
            } else {
                before.abs().max(after.abs())
            };
            let [from, to, true_one] = [before, after, own].map(|lag| speed(lag, size));
            let medium = if own > 0.0 {
                "the plasma's own is"
            } else {
                "in vacuum it is"
            };
            let dephasing = match (old.dephasing, now.dephasing) {
                _ if !now.dephases() => String::new(),
                (_, None) => " So no bunch ever outruns the wake.".into(),
                (None, Some(new)) => format!(
                    " The dephasing length becomes {} of the true one.",
                    significant(new, 3)
                ),
                (Some(old), Some(new)) => format!(
                    " The dephasing length becomes {}.",
                    change(new / old, ["shorter", "longer"])
                ),
            };
            let errors = lab::laser_error(base).zip(lab::laser_error(new));
            told.push((
                format!("In the lab, the laser's group velocity goes from {from} to {to}, where {medium} {true_one}.{dephasing}"),
                now.dephases() && errors.is_some_and(|(old, new)| is_worse(old, new)),
            ));
        }
        (Some(_), None, _) => told.push(("The grid no longer carries the laser.".into(), true)),
        _ => {}
    }
    if let Some((old, new)) = old.wake.zip(now.wake)
        && (new / old - 1.0).abs() > NOTICED
    {
        let change = change(new / old, ["weaker", "stronger"]);
        told.push((
            format!("The wake's field becomes {change}."),
            is_worse(old - 1.0, new - 1.0),
        ));
    }
    told
}

/// The side effects that can spoil the run or its result.
pub(crate) fn dangers(planner: &Planner, new: &Problem, edits: &Edits) -> Vec<String> {
    let base = planner.base;
    let mut dangers = Vec::new();
    if !new.refusals.is_empty() {
        let code = new.code.title;
        dangers.push(format!(
            "{code} would still refuse the deck, for the reason in the notes."
        ));
    }
    let in_lab = in_the_lab(base, new).into_iter();
    dangers.extend(in_lab.filter_map(|(text, is_dangerous)| is_dangerous.then_some(text)));
    if base.setup().conserves_charge() && !new.setup().conserves_charge() {
        dangers.push("The current no longer conserves charge exactly.".into());
    }
    dangers.extend(planner.dialect.dangers(planner, new, edits));
    // The plasma's proper frequency is the same at any boost.
    dangers.extend(unresolved_plasma(new).filter(|_| new.dt > 1.001 * base.dt));
    dangers
}

/// What becomes of each bunch that is harmed, before an option or after it.
pub(super) fn for_bunches(base: &Problem, before: &Growth, after: &Growth) -> Vec<String> {
    let unit = crate::radiation::words::unit(base);
    let is_harmed = |one: &Emitter| one.answer.level != Level::None;
    let pairs = before.bunches.iter().zip(after.bunches.iter());
    let pairs = pairs.filter(|(old, new)| is_harmed(old) || is_harmed(new));
    let sentence = |(old, new): (&Emitter, &Emitter)| {
        format!(
            "The emittance of the bunch {} grows by {} in place of {}, and it loses {} of its energy in place of {}.",
            new.answer.species,
            new.emittance_change(unit),
            old.emittance_change(unit),
            new.lost(),
            old.lost()
        )
    };
    pairs.map(sentence).collect()
}

/// The other side effects: those on the physics, and then the practical ones.
pub(crate) fn of(planner: &Planner, new: &Problem, edits: &Edits) -> Vec<String> {
    let base = planner.base;
    let (before, after) = (base.setup(), new.setup());
    let mut effects = Vec::new();
    let in_lab = in_the_lab(base, new).into_iter();
    effects.extend(in_lab.filter_map(|(text, is_dangerous)| (!is_dangerous).then_some(text)));
    let filtered = losses(base, shares(base, new, Scale::through_filters));
    if !filtered.is_empty() {
        effects.push(format!(
            "The plasma's response is filtered by a further {filtered}."
        ));
    }
    if after.shape > before.shape {
        let width = after.shape + 1;
        let shares = shares(base, new, Scale::through_shape);
        effects.push(match losses(base, shares) {
            losses if losses.is_empty() => format!("The particles become {width} cells wide."),
            losses => format!(
                "The particles become {width} cells wide, which weakens the response by {losses}."
            ),
        });
    }
    for (old, new) in base.axes.iter().zip(&new.axes) {
        if old.boundaries != new.boundaries {
            let sides = (0..2).filter(|&side| old.boundaries[side] != new.boundaries[side]);
            let [old, kinds] = [old, new].map(|axis| {
                let mut kinds: Vec<_> = sides.clone().map(|side| axis.boundaries[side]).collect();
                kinds.dedup();
                kinds.join(" and ")
            });
            effects.push(format!(
                "The field boundaries along {} become {kinds}, as this solver cannot have {old}.",
                new.name
            ));
        }
    }
    if after.grid.is_galilean() && !before.grid.is_galilean() {
        effects.push("The grid moves with the plasma, and so do the output's coordinates.".into());
    }
    effects.extend(planner.dialect.side_effects(planner, new, edits));
    effects
}

/// The reasons for which an option may fall short. `perturbed` is its e-foldings with 1% errors.
pub(crate) fn doubts(growth: &Growth, perturbed: Option<f64>) -> Vec<String> {
    let misses = |measure: &f64| growth.reaches_goal() && *measure >= growth.goal.limit();
    let doubt = |efolds: Option<f64>, start: &str| {
        let efolds = efolds
            .filter(|_| growth.goal != Goal::Harmless && growth.bunches.is_empty())
            .filter(misses)?;
        Some(format!("{start} {} e-foldings.", significant(efolds, 3)))
    };
    let fragile = "It does not survive a 1% error in γ, density and step";
    let narrow = "It relies on this box's modes missing a band: a larger box can give";
    let doubts = [
        doubt(perturbed, &format!("{fragile}, which can give"))
            .or(perturbed.filter(misses).map(|_| format!("{fragile}."))),
        doubt(Some(growth.continuous), narrow),
        doubt(growth.unseen, "Growth too slow to be resolved could give"),
        growth.doubt_of_boxes.clone(),
        growth
            .is_unresolved
            .then(|| "Not every root was found, so the growth may be higher.".into()),
    ];
    doubts.into_iter().flatten().collect()
}
