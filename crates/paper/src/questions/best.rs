//! The best combination of solver, shape and filter for a wakefield run, as `design` finds it.

use ncikit_plot::{Axis, Colour, Curve, Figure, Marker, Panel};
use ncikit_predict::design::{self, Options};
use ncikit_predict::internal::text::{joined, significant};
use ncikit_predict::{Progress, Result};
use serde::{Deserialize, Serialize};

use crate::figures::Plate;
use crate::setups::TABLE1;

pub(super) const QUESTION: &str =
    "What is the best combination of solver, shape and filter for a wakefield run?";

/// The plasma of a stage in a boosted frame, with the scheme that such runs usually have.
const STAGE: &str = "cell=0.3,1.2 cells=1024,64 gamma=30 courant=0.95 duration=3000 \
    solver=ckc gather=galerkin shape=3 passes=1,1";
/// Where the plot puts fewer e-foldings, or none.
const FLOOR: f64 = 1e-3;

#[derive(Serialize, Deserialize)]
pub(super) struct Best {
    /// Of the usual scheme.
    efolds: f64,
    /// The cheapest of each kind that stays under one e-folding.
    designs: Vec<Choice>,
    /// The best published stencil, and the best of `advise`'s recipes.
    rivals: Vec<Choice>,
    /// Cost and e-foldings, with errors of 1%.
    curve: Vec<(f64, f64)>,
}

#[derive(Serialize, Deserialize)]
struct Choice {
    name: String,
    cost: f64,
    efolds: f64,
}

pub(super) fn measure(quick: bool, progress: Progress) -> Result<Best> {
    let mut options = Options::default();
    options.effort = if quick { 0.02 } else { 1.0 };
    let design = design::design(&TABLE1.with(STAGE)?, &options, progress)?;
    let own = design.options.iter().map(|one| Choice {
        name: one.cure.summary.clone(),
        cost: one.cure.cost,
        efolds: one.cure.efolds,
    });
    let rivals = [
        ("published stencil", &design.published),
        ("named recipe", &design.recipe),
    ];
    let rivals = rivals.into_iter().filter_map(|(name, point)| {
        point.as_ref().map(|point| Choice {
            name: name.into(),
            cost: point.cost,
            efolds: point.efolds,
        })
    });
    let with_errors =
        |point: &design::Point| (point.cost, point.efolds_with_errors.unwrap_or(point.efolds));
    Ok(Best {
        efolds: design.efolds,
        designs: own.collect(),
        rivals: rivals.collect(),
        curve: design.curve.iter().map(with_errors).collect(),
    })
}

pub(super) fn answer(best: &Best) -> String {
    let figures = |one: &Choice| {
        let (efolds, cost) = (significant(one.efolds, 2), significant(one.cost, 3));
        format!("{efolds} e-foldings at a cost of {cost}")
    };
    let designs = best
        .designs
        .iter()
        .map(|one| format!("{} ({})", one.name, figures(one)));
    let rivals = best
        .rivals
        .iter()
        .map(|one| format!(" The best {} has {}.", one.name, figures(one)));
    format!(
        "It depends on the run, so `ncikit design` optimises it for each deck. Take a stage at γ = 30, on cells of 0.3 × 1.2 c/ωp, for 3000/ωp. \
         With Kärkkäinen's solver, cubic shapes and one pass of the filter, it grows by {} e-foldings and costs 1. \
         The best of each kind, the cheapest first, change this: {}.{}",
        significant(best.efolds, 2),
        joined(designs, "; then "),
        joined(rivals, "")
    )
}

pub(super) fn plate(best: &Best) -> Plate {
    let at = |cost: f64, efolds: f64| (cost, efolds.max(FLOOR));
    let curve = Curve::new(best.curve.iter().map(|&(cost, efolds)| at(cost, efolds)));
    let rivals = (2..).zip(&best.rivals).map(|(index, one)| {
        let point = Curve::new([at(one.cost, one.efolds)]).colour(Colour::nth(index));
        point.only_markers(Marker::Triangle).label(&*one.name)
    });
    let usual = Curve::new([at(1.0, best.efolds)]).only_markers(Marker::Square);
    let panel = Panel::new(
        Axis::linear("cost over the usual scheme's"),
        Axis::log("e-foldings"),
    )
    .curve(usual.colour(Colour::nth(0)).label("usual scheme"))
    .curve(
        curve
            .colour(Colour::nth(1))
            .markers(Marker::Circle)
            .label("designs"),
    )
    .curves(rivals)
    .horizontal_line(1.0, "stable");
    let caption = format!(
        "The least growth that `ncikit design table1 {STAGE}` finds at each cost, at its worst with errors of 1% in γ, density and step. \
         The cost is estimated from timings of WarpX. Fewer e-foldings than {FLOOR} are drawn at that value."
    );
    Plate::new("10-best-combination", &caption, Figure::new().with(panel))
}
