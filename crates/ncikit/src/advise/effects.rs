//! What an option changes, and what else comes with it.

use std::f64::consts::TAU;

use ncikit_decks::Problem;
use ncikit_setup::{Field, Setup, Solver};

use super::editor::{Editor, Edits, is_same};
use super::judge::Growth;
use super::recipes::{places, proper_frequency};
use crate::light::Laser;
use crate::text::{joined, significant};

/// The most that an option may take from a physical scale.
const MOST_LOSS: f64 = 0.1;

/// The share that the new deck leaves of each physical scale, over the share that the old leaves.
///
/// The scales are k = 1/skin depth along each axis, and the laser. With a moving window the plasma
/// wave travels with the window, so that along the drift the boost stretches it by γ(1 + β).
fn shares(base: &Problem, new: &Problem) -> Vec<(String, f64)> {
    let frequencies = places(base).map(|place| proper_frequency(&place.setup));
    let skin = frequencies.fold(0.0, f64::max);
    let gamma = base.gamma();
    let stretch = match base.window {
        Some(_) => gamma + (gamma * gamma - 1.0).sqrt(),
        None => 1.0,
    };
    let ratio = |axis, k| share(new.setup(), axis, k) / share(base.setup(), axis, k);
    let axes = base.axes.iter().enumerate().map(|(index, axis)| {
        let k = if index == 0 { skin / stretch } else { skin };
        let name = format!("the skin depth's scale along {}", axis.name);
        (name, ratio(index, k))
    });
    let laser = base.laser_wavelength.map(|length| ratio(0, TAU / length));
    let laser = laser.map(|share| ("the laser's wavelength".to_owned(), share));
    axes.chain(laser).collect()
}

/// What the filter, the corrector and time averaging leave of a light wave along an axis.
fn share(setup: &Setup, axis: usize, wavenumber: f64) -> f64 {
    let mut k = [0.0; 3];
    k[axis] = (wavenumber * setup.grid.cell[axis] / TAU).min(0.45);
    let corrector = setup.corrector_response(Field::Electric, 1, k[0]).min(1.0);
    let phase = wavenumber * (1.0 + setup.grid.velocity[axis].abs()) * setup.dt / 2.0;
    let averaging = match &setup.solver {
        Solver::Psatd(psatd) if psatd.averaging && phase > 0.0 => (phase.sin() / phase).abs(),
        _ => 1.0,
    };
    (setup.filter.response(&setup.grid, k) * corrector * averaging).max(f64::MIN_POSITIVE)
}

pub(super) fn spares_the_physics(base: &Problem, new: &Problem) -> bool {
    let shares = shares(base, new);
    shares.iter().all(|(_, share)| *share >= 1.0 - MOST_LOSS)
}

/// The parts of a scheme, in words.
fn parts(problem: &Problem) -> [String; 8] {
    let setup = problem.setup();
    let solver = match &setup.solver {
        Solver::Psatd(psatd) if psatd.averaging => "time-averaged Galilean PSATD".into(),
        Solver::Psatd(psatd) if psatd.comoving != [0.0; 3] => "comoving PSATD".into(),
        Solver::Psatd(_) if setup.grid.is_galilean() => "Galilean PSATD".into(),
        Solver::Yee => "Yee solver".into(),
        solver => format!("{} solver", solver.name().to_uppercase()),
    };
    let grid = match (setup.grid.staggered, setup.current_centering) {
        (_, Some(_)) => "hybrid grid",
        (true, _) => "staggered grid",
        (false, _) => "collocated grid",
    };
    let corrector = setup.corrector.map_or("no", |_| "Godfrey-Vay");
    let gather = match setup.grid.staggered {
        true => format!("{} gather", setup.gather.name().replace("gal", "Gal")),
        false => String::new(),
    };
    let mut axes: Vec<usize> = (0..setup.dims()).collect();
    axes.sort_by_key(|&axis| problem.axes[axis].deck_index);
    let each = |values: &[usize]| joined(axes.iter().map(|&axis| values[axis]), " × ");
    [
        solver,
        grid.into(),
        gather,
        format!("{corrector} corrector"),
        format!("shape {}", setup.shape),
        format!("{} filter passes", each(&setup.filter.passes)),
        format!("{} cells", each(&setup.grid.cells)),
        match setup.grid.is_galilean() {
            true => format!("grid at {} c", significant(setup.grid.velocity[0], 7)),
            false => String::new(),
        },
    ]
}

pub(super) fn summary(base: &Problem, new: &Problem) -> String {
    let changed = parts(new).into_iter().zip(parts(base));
    let changed = changed.filter(|(new, old)| new != old && !new.is_empty());
    let mut words: Vec<String> = changed.map(|(new, _)| new).collect();
    if !is_same(new.dt, base.dt) {
        words.push(format!(
            "{} times the step",
            significant(new.dt / base.dt, 3)
        ));
    }
    if words.is_empty() {
        words.push("other settings of the same solver".into());
    }
    joined(words, ", ")
}

pub(super) fn of(editor: &Editor, new: &Problem, edits: &Edits) -> Vec<String> {
    let base = editor.base;
    let (before, after) = (base.setup(), new.setup());
    let mut effects = Vec::new();
    for (old, new) in base.axes.iter().zip(&new.axes) {
        if old.boundaries != new.boundaries {
            let [old, kinds] = [old, new].map(|axis| match axis.boundaries {
                [low, high] if low == high => low.to_owned(),
                both => both.join(" and "),
            });
            effects.push(format!(
                "The field boundaries along {} become {kinds}, as this solver cannot have {old}.",
                new.name
            ));
        }
    }
    let error = |problem| Laser::of(problem)?.on_axis?.group_velocity_error;
    if let Some((old, new)) = error(base)
        .zip(error(new))
        .filter(|(old, new)| !is_same(*old, *new))
    {
        effects.push(format!(
            "The error in the laser's group velocity goes from {} c to {} c.",
            significant(old, 2),
            significant(new, 2)
        ));
    }
    let losses = shares(base, new)
        .into_iter()
        .filter(|(_, share)| *share < 0.999);
    let losses = losses.map(|(scale, share)| format!("{:.1}% at {scale}", 100.0 * (1.0 - share)));
    let losses = joined(losses, ", ");
    if !losses.is_empty() {
        effects.push(format!(
            "The plasma's response is filtered by a further {losses}."
        ));
    }
    if after.shape > before.shape {
        let width = after.shape + 1;
        effects.push(format!("The particles become {width} cells wide."));
    }
    if after.grid.is_galilean() && !before.grid.is_galilean() {
        effects.push("The grid moves with the plasma, and so do the output's coordinates.".into());
    }
    effects.extend(editor.dialect.side_effects(editor, new, edits));
    effects
}

/// The reasons for which an option may fall short. `perturbed` is its e-foldings with 1% errors.
pub(super) fn doubts(growth: &Growth, perturbed: Option<f64>, goal: f64) -> Vec<String> {
    let doubt = |efolds: f64, start: &str| {
        (growth.worst() < goal && efolds >= goal)
            .then(|| format!("{start} {} e-foldings.", significant(efolds, 3)))
    };
    let fragile = "It does not survive a 1% error in γ, density and step, which can give";
    let narrow = "It relies on this box's modes missing a band: a larger box can give";
    let too_long = "The step is above the limit as the plasma lowers it, which gives";
    let doubts = [
        perturbed.and_then(|efolds| doubt(efolds, fragile)),
        doubt(growth.continuous, narrow),
        doubt(
            growth.whole_run,
            "If the growing waves stay in the box, the whole run gives",
        ),
        (growth.step_limit > 0.0).then(|| {
            format!(
                "{too_long} {} e-foldings.",
                significant(growth.step_limit, 3)
            )
        }),
        growth
            .is_unresolved
            .then(|| "Not every root was found, so the growth may be higher.".into()),
    ];
    doubts.into_iter().flatten().collect()
}
