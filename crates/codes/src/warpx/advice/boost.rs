//! The deck at another boost, with its window travelling as far in the lab.

use ncikit_deck::advice::{Editor, Edits, edit};
use ncikit_deck::{Boost, significant};
use ncikit_setup::Solver;

use super::{restarts, step_counts};

const GAMMA: &str = "warpx.gamma_boost";
const DIRECTION: &str = "warpx.boost_direction";

/// The boosts that are tried, over the deck's own.
const SHARES: [f64; 5] = [0.75, 0.5, 0.35, 0.25, 0.125];

/// These are given in the simulation's frame, and would mean something else in another.
const OF_THE_FRAME: [&str; 4] = [
    "warpx.E_ext_grid_init_style",
    "warpx.B_ext_grid_init_style",
    "particles.E_ext_particle_init_style",
    "particles.B_ext_particle_init_style",
];

/// Why the deck would not mean the same in another frame.
pub(super) fn obstacle(editor: &Editor) -> Option<String> {
    let is_used = |key: &&str| {
        let word = editor
            .given(key)
            .map(|given| given.text().replace('"', "").to_lowercase());
        word.is_some_and(|word| {
            !["none", "default", "repeated_plasma_lens"].contains(&word.as_str())
        })
    };
    let is_timed =
        |key: &&str| key.contains("window") && editor.number(key).is_some_and(|n| n > 0.0);
    if editor.base.window.is_none() || editor.base.axes[0].name != "z" {
        return Some("it has no moving window along z".into());
    }
    let field = OF_THE_FRAME.into_iter().find(is_used);
    let timed = step_counts(editor).into_iter().find(is_timed);
    (restarts(editor).then(|| "the checkpoint of amr.restart fixes the frame".into()))
        .or(field.map(|key| format!("WarpX takes the field of {key} in the simulation's frame")))
        .or(timed.map(|key| format!("{key} would fall elsewhere in the lab")))
}

/// A higher boost is no cure: its limits, such as the laser's diffraction, are not modelled.
pub(super) fn lower(editor: &Editor) -> Vec<f64> {
    if obstacle(editor).is_some() {
        return Vec::new();
    }
    let own = editor.number(GAMMA).unwrap_or(1.0);
    let mut boosts = SHARES.map(|share| (share * own).round()).to_vec();
    boosts.dedup();
    boosts.retain(|&gamma| gamma >= 2.0 && gamma < own);
    boosts
}

pub(super) fn edits(editor: &Editor, gamma: f64) -> Option<Edits> {
    let own = editor.number(GAMMA).unwrap_or(1.0);
    let (base, setup) = (editor.base, editor.base.setup());
    // The boost lengthens the box by this (`WarpXUtil.cpp`), and shortens the window's trip by it.
    let window = editor
        .number("warpx.moving_window_v")
        .filter(|_| obstacle(editor).is_none())?;
    let stretch = |gamma: f64| 1.0 / (gamma * (1.0 - Boost::new(gamma).beta * window));
    let longer = stretch(own) / stretch(gamma);

    let mut edits = vec![edit(GAMMA, gamma)];
    edits.extend(
        editor
            .given(DIRECTION)
            .is_none()
            .then(|| edit(DIRECTION, "z")),
    );
    let comoving = match &setup.solver {
        Solver::Psatd(psatd) => psatd.comoving[0],
        _ => 0.0,
    };
    for (kind, velocity) in [("galilean", setup.grid.velocity[0]), ("comoving", comoving)] {
        // WarpX's default is the plasma's velocity, −β.
        if velocity > 0.0 || (velocity < 0.0 && gamma == 1.0) {
            edits.push(edit(&format!("psatd.use_default_v_{kind}"), 0));
            edits.push(edit(
                &format!("psatd.v_{kind}"),
                format!("0 0 {}", Boost::new(gamma).beta),
            ));
        } else if velocity < 0.0 {
            edits.push(edit(&format!("psatd.use_default_v_{kind}"), 1));
        }
    }
    for (key, factor) in [("warpx.const_dt", longer.recip()), ("stop_time", longer)] {
        let value = editor.given(key).and_then(|_| editor.number(key));
        edits.extend(value.map(|value| edit(key, significant(value * factor, 8))));
    }
    let new = editor.resolve(&mut edits)?;
    let more = longer * base.dt / new.dt;
    edits.extend(editor.dialect.duration(editor, &new, more)?);
    Some(edits)
}
