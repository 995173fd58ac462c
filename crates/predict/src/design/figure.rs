//! Growth and light before and after, and the curve of cost against growth.

use ncikit_deck::Problem;
use ncikit_plot::{Axis, Colour, Curve, Marker, Panel, math, spaced};
use ncikit_theory::light::Light;

use super::physics::{CELLS_PER_WAVELENGTH, judged_wavenumber, phase_error};
use super::{Design, Point};
use crate::labels::growth_scale;
use crate::map::Slices;
use crate::{Figure, ModelOptions, Result};

/// The maps show so many decades under the faster peak.
const DECADES: f64 = 4.0;
/// Where the curve puts fewer e-foldings, or none.
const FLOOR: f64 = 1e-3;
const NAMES: [&str; 2] = ["deck", "design"];

impl Design {
    /// The growth of the deck and of the first option, the curve of cost against growth, and what both
    /// do to light.
    pub fn figure(&self) -> Result<Figure> {
        let after = self.options.first().map(|scheme| &scheme.problem);
        let runs = Vec::from_iter([&self.base].into_iter().chain(after));
        let mut panels = maps(&runs)?;
        panels.extend([self.curve_panel(), speed_panel(&runs), filter_panel(&runs)]);
        panels.extend((self.base.axes.len() > 1).then(|| angle_panel(&runs)));
        let figure = ncikit_plot::Figure::new()
            .title(crate::text::without_folder(&self.deck))
            .columns(3);
        let summary = match self.options.first() {
            Some(one) => format!("Design: {}.", one.cure.summary),
            None => "No design does better.".into(),
        };
        let figure = panels.into_iter().fold(figure, ncikit_plot::Figure::with);
        Ok(Figure(figure.caption(format!(
            "{summary} Light is in vacuum, in the simulation's frame."
        ))))
    }

    fn curve_panel(&self) -> Panel {
        let at = |cost: f64, efolds: f64| (cost, efolds.max(FLOOR));
        let nominal = self.curve.iter().map(|point| at(point.cost, point.efolds));
        let with_errors = |point: &Point| Some(at(point.cost, point.efolds_with_errors?));
        let mut panel = Panel::new(
            Axis::linear("cost over the deck's"),
            Axis::log(format!("e-foldings (at least {FLOOR})")),
        )
        .title("Growth for a cost")
        .curve(
            styled(1, nominal.clone())
                .only_markers(Marker::Circle)
                .label("designs"),
        )
        .curve(styled(1, stairs(nominal)))
        .curve(
            Curve::new([at(1.0, self.present.efolds)])
                .colour(Colour::nth(0))
                .only_markers(Marker::Square)
                .label(NAMES[0]),
        );
        if self
            .curve
            .iter()
            .any(|point| point.efolds_with_errors.is_some())
        {
            let curve = Curve::new(stairs(self.curve.iter().filter_map(with_errors)));
            panel = panel.curve(
                curve
                    .colour(Colour::nth(1))
                    .dashed()
                    .label("with 1% errors"),
            );
        }
        let rivals = [("advise", &self.recipe), ("published", &self.published)];
        for (index, (name, rival)) in rivals.into_iter().enumerate() {
            let point = rival
                .as_ref()
                .map(|rival| styled(2 + index, [at(rival.cost, rival.efolds)]));
            panel =
                panel.curves(point.map(|point| point.only_markers(Marker::Triangle).label(name)));
        }
        if self.harmless {
            panel
        } else {
            panel.horizontal_line(self.goal, "goal")
        }
    }
}

/// Nothing better was found between two costs, so each level holds until the next.
fn stairs(points: impl Iterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
    let mut corners: Vec<(f64, f64)> = Vec::new();
    for (cost, efolds) in points {
        corners.extend(corners.last().map(|last| (cost, last.1)));
        corners.push((cost, efolds));
    }
    corners
}

/// On one logarithmic scale. In 3D, the plane of the first two axes through each peak.
fn maps(runs: &[&Problem]) -> Result<Vec<Panel>> {
    let names = Vec::from_iter(runs[0].axes.iter().map(|axis| axis.name.to_owned()));
    let mut sampled = Vec::new();
    for run in runs {
        let relation = ModelOptions::default().relation(run.setup())?;
        let peak = relation.peaks().nci.first().copied();
        let through = peak.as_ref().map(|peak| &peak.k[..names.len()]);
        let points = Slices::default_points(&relation).min(129);
        let slices = Slices::new(run.setup(), &relation, &names, through, points, &|_, _| {})?;
        sampled.push((slices, growth_scale(run.setup()).1));
    }
    let largest = sampled
        .iter()
        .map(|(slices, unit)| slices.largest() / unit)
        .fold(0.0, f64::max);
    let top = if largest > 0.0 { largest } else { 1.0 };
    let scale = Axis::log(growth_scale(runs[0].setup()).0).range(top / 10f64.powf(DECADES), top);
    let titled = sampled
        .iter()
        .zip(["Growth of the deck", "Growth of the design"]);
    Ok(titled
        .map(|((slices, unit), title)| {
            let none = if slices.largest() > 0.0 { "" } else { ": none" };
            slices
                .first_panel(scale.clone(), *unit)
                .title(format!("{title}{none}"))
        })
        .collect())
}

fn styled(index: usize, points: impl IntoIterator<Item = (f64, f64)>) -> Curve {
    Curve::new(points).colour(Colour::nth(index))
}

fn along_drift(runs: &[&Problem]) -> Axis {
    Axis::linear(crate::labels::k_label(runs[0].axes[0].name)).range(0.0, 0.5)
}

fn speed_panel(runs: &[&Problem]) -> Panel {
    /// Light that is further from c than this is off the plot.
    const MOST: f64 = 25.0;
    let curves = runs.iter().enumerate().map(|(index, run)| {
        let (light, cell) = (Light::new(run.setup()), run.setup().grid.cell[0]);
        let error = |k: f64| {
            let wave = light.wave(std::f64::consts::TAU * k / cell, light.direction(0.0, 0.0));
            let percent = wave
                .errors
                .map(|own| 100.0 * own.group)
                .filter(|own| own.abs() < MOST);
            (k, percent.unwrap_or(f64::NAN))
        };
        styled(index, spaced(0.002, 0.5, 250).into_iter().map(error)).label(NAMES[index])
    });
    let error = Axis::linear(math("$v_g/c$ − 1  (%)")).including(0.0);
    let judged = judged_wavenumber(runs[0]) * runs[0].setup().grid.cell[0] / std::f64::consts::TAU;
    let name = runs[0].laser_wavelength.map_or("bounded", |_| "laser");
    let panel = Panel::new(along_drift(runs), error).title("Group velocity along the drift");
    panel.curves(curves).vertical_line(judged, name)
}

fn filter_panel(runs: &[&Problem]) -> Panel {
    let mut curves = Vec::new();
    for (index, run) in runs.iter().enumerate() {
        let setup = run.setup();
        for (axis, name) in run.axes.iter().map(|axis| axis.name).enumerate().take(2) {
            let response = |k: f64| {
                let on_axis = std::array::from_fn(|other| if other == axis { k } else { 0.0 });
                (k, setup.filter.response(&setup.grid, on_axis))
            };
            let curve = styled(index, spaced(0.0, 0.5, 251).into_iter().map(response));
            let curve = curve.label(format!("{}, {name}", NAMES[index]));
            curves.push(if axis == 0 { curve } else { curve.dashed() });
        }
    }
    let share = Axis::linear("share that is left")
        .including(0.0)
        .including(1.0);
    let wavenumber = Axis::linear(math("$k/k_g$")).range(0.0, 0.5);
    Panel::new(wavenumber, share)
        .title("Filter on the current")
        .curves(curves)
}

fn angle_panel(runs: &[&Problem]) -> Panel {
    let curves = runs.iter().enumerate().map(|(index, run)| {
        let light = Light::new(run.setup());
        let error = |angle: f64| (angle, 100.0 * phase_error(&light, run.setup(), angle, 0.0));
        styled(index, spaced(0.0, 90.0, 91).into_iter().map(error)).label(NAMES[index])
    });
    let error = Axis::linear(math("$v_φ/c$ − 1  (%)")).including(0.0);
    Panel::new(
        Axis::linear("angle from the drift (degrees)").range(0.0, 90.0),
        error,
    )
    .title(format!(
        "Phase velocity at {CELLS_PER_WAVELENGTH} of the largest cells"
    ))
    .curves(curves)
}
