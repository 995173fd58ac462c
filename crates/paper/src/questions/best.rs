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
    effort: f64,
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
    /// At its worst with errors of 1%.
    with_errors: f64,
}

pub(super) fn measure(quick: bool, progress: Progress) -> Result<Best> {
    let mut options = Options::default();
    options.effort = if quick { 0.02 } else { 1.0 };
    let design = design::design(&TABLE1.with(STAGE)?, &options, progress)?;
    let own = design.options.iter().map(|one| Choice {
        name: one.cure.summary.clone(),
        cost: one.cure.cost,
        efolds: one.cure.efolds,
        with_errors: one.efolds_with_errors.unwrap_or(one.cure.efolds),
    });
    let with_errors = |point: &design::Point| point.efolds_with_errors.unwrap_or(point.efolds);
    let rivals = [
        ("published stencil", &design.published),
        ("named recipe", &design.recipe),
    ];
    let rivals = rivals.into_iter().filter_map(|(name, point)| {
        point.as_ref().map(|point| Choice {
            name: name.into(),
            cost: point.cost,
            efolds: point.efolds,
            with_errors: with_errors(point),
        })
    });
    Ok(Best {
        effort: options.effort,
        efolds: design.efolds,
        designs: own.collect(),
        rivals: rivals.collect(),
        curve: Vec::from_iter(
            design
                .curve
                .iter()
                .map(|point| (point.cost, with_errors(point))),
        ),
    })
}

pub(super) fn answer(best: &Best) -> String {
    let figures = |one: &Choice| {
        let [efolds, with_errors] = [one.efolds, one.with_errors].map(|own| significant(own, 2));
        let cost = significant(one.cost, 3);
        format!("{efolds} e-foldings, or {with_errors} with errors of 1%, at a cost of {cost}")
    };
    let designs = (1..).zip(&best.designs);
    let designs = designs
        .map(|(number, one)| format!(" Design {number} has {}: {}.", figures(one), one.name));
    let rivals = best
        .rivals
        .iter()
        .map(|one| format!(" The best {} has {}.", one.name, figures(one)));
    format!(
        "It depends on the run, so `ncikit design` optimises it for each deck. Take a stage at γ = 30, on cells of 0.3 × 1.2 c/ωp, for 3000/ωp. \
         With Kärkkäinen's solver, cubic shapes and one pass of the filter, it grows by {} e-foldings and costs 1. \
         These are the best of each kind, the cheapest first, with what they change.{}{}",
        significant(best.efolds, 2),
        joined(designs, ""),
        joined(rivals, "")
    )
}

pub(super) fn plate(best: &Best) -> Plate {
    let at = |cost: f64, efolds: f64| (cost, efolds.max(FLOOR));
    let points = Vec::from_iter(best.curve.iter().map(|&(cost, efolds)| at(cost, efolds)));
    // No scheme lies between two that were found.
    let stairs = points
        .windows(2)
        .flat_map(|pair| [pair[0], (pair[1].0, pair[0].1), pair[1]]);
    let rivals = (2..).zip(&best.rivals).map(|(index, one)| {
        let point = Curve::new([at(one.cost, one.with_errors)]).colour(Colour::nth(index));
        point
            .only_markers(Marker::Triangle)
            .label(format!("best {}", one.name))
    });
    let usual = Curve::new([at(1.0, best.efolds)]).only_markers(Marker::Square);
    let found = Curve::new(points.clone()).only_markers(Marker::Circle);
    let mut panel = Panel::new(
        Axis::linear("cost over the usual scheme's"),
        Axis::log("e-foldings, with errors of 1%"),
    )
    .curve(usual.colour(Colour::nth(0)).label("usual scheme"))
    .curve(Curve::new(stairs).colour(Colour::nth(1)))
    .curve(found.colour(Colour::nth(1)).label("least at each cost"))
    .curves(rivals)
    .horizontal_line(1.0, "the goal");
    for (number, one) in (1..).zip(&best.designs) {
        let (cost, efolds) = at(one.cost, one.with_errors);
        panel = panel.mark(cost, efolds, format!("{number}"));
    }
    let caption = format!(
        "The least growth that `ncikit design table1 {STAGE} --effort {}` finds at each cost, and its numbered designs. \
         All but the usual scheme are at their worst with errors of 1% in γ, density and step. \
         The cost is estimated from timings of WarpX. Fewer e-foldings than {FLOOR} are drawn at that value.",
        best.effort
    );
    Plate::new("10-best-combination", &caption, Figure::new().with(panel))
}
