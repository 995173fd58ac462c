//! A scheme in words.

use ncikit_setup::{Compensator, Filter, Setup};

use crate::text::{joined, significant};

/// A name from the native file, as prose spells it.
pub(crate) fn proper(name: &str) -> String {
    match name {
        "ckc" | "pstd" | "psatd" | "wt" => name.to_uppercase(),
        "uniform" | "centered" | "direct" | "custom" | "high-order" | "bump" | "dual" => {
            name.into()
        }
        "btis3" => "B-TIS3".into(),
        "grassi-spl" => "GrassiSpL".into(),
        person => person[..1].to_uppercase() + &person[1..],
    }
}

/// The scheme in the native file's words.
pub(crate) fn describe_scheme(setup: &Setup) -> String {
    let mut solver = format!("{} solver", proper(setup.solver.name()));
    if !setup.grid.staggered {
        solver += ", collocated";
    }
    if setup.grid.is_galilean() {
        solver += &format!(", Galilean at {} c", significant(setup.grid.velocity[0], 6));
    }
    if let ncikit_setup::Solver::Psatd(psatd) = &setup.solver {
        if let Some(jrhom) = psatd.jrhom {
            solver += &format!(", JRhom {jrhom}");
        }
        if psatd.averaging {
            solver += ", time-averaged";
        }
        if psatd.comoving != [0.0; 3] {
            solver += &format!(", comoving at {} c", significant(psatd.comoving[0], 6));
        }
    }
    if let Some(boxes) = super::Boxes::of(setup) {
        solver += &format!(", {}", boxes.phrase());
    }
    if setup.light_speed != 1.0 {
        solver += &format!(", light at {} c", setup.light_speed);
    }
    if let Some(friedman) = setup.friedman {
        solver += &format!(", Friedman filter (θ = {})", friedman.theta);
    }
    if setup.cleaning {
        solver += ", div E cleaning";
    }
    if setup.match_current {
        solver += ", matched current";
    }
    if setup.current_centering.is_some() {
        solver += ", hybrid grid";
    }
    if setup.corrector.is_some() {
        solver += ", Godfrey-Vay corrector";
    }
    let filter = |filter: &Filter, of: &str| {
        let parts = [
            (filter.passes != [0; 3]).then(|| match &filter.passes[..setup.dims()] {
                [1] => "1 pass".into(),
                passes => format!("{} passes", joined(passes, " × ")),
            }),
            (filter.compensator != Compensator::None).then(|| "compensated".into()),
            (filter.cross > 0).then(|| format!("{} × cross", filter.cross)),
            (!filter.strides.is_empty())
                .then(|| format!("strides {}", joined(&filter.strides, " "))),
            filter
                .kernel
                .iter()
                .any(|kernel| !kernel.is_empty())
                .then(|| "own kernel".into()),
            filter
                .taper
                .map(|taper| format!("taper from {} of Nyquist", taper.limit)),
            filter.gaussian.map(|width| format!("Gaussian {width}")),
            filter.cutoff.map(|cutoff| format!("cutoff {cutoff}")),
        ];
        let parts = joined(parts.into_iter().flatten(), ", ");
        (!filter.is_identity()).then(|| format!(", {of} filter ({parts})"))
    };
    let filters = [
        filter(&setup.filter, "current"),
        filter(&setup.field_filter, "field"),
    ];
    let filters: String = filters.into_iter().flatten().collect();
    format!(
        "{solver}, {} gather, {} deposit, shape {}{}",
        proper(setup.gather.name()),
        proper(setup.deposit.name()),
        setup.shape,
        if filters.is_empty() {
            ", no filter"
        } else {
            &filters
        },
    )
}
