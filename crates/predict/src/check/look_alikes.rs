//! What a user may take for NCI, and a deck reveals. A step that is too long is in `other`.

use ncikit_deck::{Place, Problem};
use ncikit_setup::{Extended, Setup, Solver};

use crate::text::significant;

/// Above this ωΔt, leapfrog gets the plasma's frequency wrong by more than 1%.
const RESOLVED_PHASE: f64 = 0.5;

/// A drifting plasma oscillates fastest across its drift, at ωp/√γ.
pub(crate) fn unresolved_plasma(problem: &Problem) -> Option<String> {
    let phase = |place: &Place| place.setup.proper_frequency() * place.setup.dt;
    let places = problem.places.iter();
    let worst = places.max_by(|a, b| phase(a).total_cmp(&phase(b)))?;
    let phase = Some(phase(worst)).filter(|&phase| phase > RESOLVED_PHASE)?;
    let name = if worst.setup.species.iter().any(|s| s.gamma() > 1.01) {
        "ωpΔt/√γ"
    } else {
        "ωpΔt"
    };
    let place = match worst.label.as_str() {
        "" => String::new(),
        label => format!(" at {label}"),
    };
    let effect = if phase < 2.0 {
        format!(
            "Plasma waves come out {}% too fast, and past 2 they blow up.",
            significant(100.0 * ((phase / 2.0).asin() / (phase / 2.0) - 1.0), 2)
        )
    } else {
        "Past 2, plasma waves blow up.".into()
    };
    Some(format!(
        "The step leaves the plasma frequency unresolved: {name} = {}{place}. {effect} That is not NCI, and needs a shorter step.",
        significant(phase, 3)
    ))
}

/// Names Lehe's limit across its axis, if that is the one that the step breaks.
pub(super) fn lehe_transverse_limit(setup: &Setup) -> Option<&'static str> {
    let Solver::Extended(Extended::Lehe { axis }) = setup.solver else {
        return None;
    };
    let mut inverse_cell = setup.grid.inverse_cell();
    inverse_cell[axis] = 0.0;
    let across = inverse_cell.into_iter().fold(0.0, f64::hypot);
    (across * setup.dt * setup.light_speed > 1.0).then_some(
        " Lehe's solver has a transverse limit as well as the one along its axis: Σ(cΔt/Δ⊥)² ≤ 1.",
    )
}
