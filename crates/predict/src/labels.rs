//! The labels that the plots of growth share.

use ncikit_plot::{Text, math};
use ncikit_setup::Setup;

use crate::Model;
use crate::kinetic::Departures;
use crate::show::describe_scheme;
use crate::text::significant;

/// k over k_g, on the axis that the deck calls `name`.
pub(crate) fn k_label(name: &str) -> Text {
    math(&format!("$k_{{{name}}}/k_{{g{name}}}$"))
}

/// The label of a scale of growth, and the growth per step that is 1 on it.
pub(crate) fn growth_scale(setup: &Setup) -> (Text, f64) {
    match setup.plasma_frequency() * setup.dt {
        0.0 => (math("growth per step $ΓΔt$"), 1.0),
        unit => (math("growth rate $Γ/ω_p$"), unit),
    }
}

/// The set-up in one line. The deck calls the drift's axis `axis`.
pub(crate) fn caption(setup: &Setup, axis: &str, model: Model) -> Text {
    let gamma = setup
        .drifts()
        .iter()
        .map(|drift| drift.gamma())
        .fold(1.0, f64::max);
    let departures = Departures::of(setup);
    let plasma = (departures
        .heat_and_field()
        .filter(|_| model == Model::Exact))
    .map_or(String::new(), |_| {
        format!(" of a {} plasma", departures.adjectives())
    });
    math(&format!(
        "$γ$ = {}, $c$Δ$t$/Δ${axis}$ = {}, $ω_p$Δ$t$ = {}; {}; {model} model{plasma}; $k_g$ = 2π/cell",
        significant(gamma, 4),
        significant(setup.dt / setup.grid.cell[0], 4),
        significant(setup.plasma_frequency() * setup.dt, 3),
        describe_scheme(setup),
    ))
}
