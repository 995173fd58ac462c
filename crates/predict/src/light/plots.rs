//! The errors of light against wavenumber and angle.

use ncikit_plot::{Axis, Colour, Curve, Panel, math, spaced};

use super::{Light, Wave};
use crate::Figure;
use crate::text::significant;

/// The wavelength of the plot against angle, in the largest cells, where there is no laser.
const CELLS_PER_WAVELENGTH: f64 = 10.0;

fn in_percent(error: Option<f64>) -> f64 {
    error.map_or(f64::NAN, |error| 100.0 * error)
}

/// A quantity of each wave against |k|/k_g, with k_g that of the drift's axis.
pub(crate) fn against_wavenumber(curve: &super::Curve, value: impl Fn(&Wave) -> f64) -> Curve {
    Curve::new(
        curve
            .waves
            .iter()
            .map(|wave| (1.0 / wave.cells_per_wavelength, value(wave))),
    )
}

impl Light {
    /// The two errors against k, both against the angle at one wavelength, and the filters' response.
    pub fn figure(&self) -> Figure {
        let setup = &self.grid.setup;
        let error =
            |name: &str| Axis::linear(math(&format!("$v_{name}/c$ − 1  (%)"))).including(0.0);
        let mut figure = ncikit_plot::Figure::new()
            .title(crate::text::without_folder(&self.deck))
            .with(self.panel("Phase velocity", error("φ"), |wave| {
                in_percent(wave.phase_velocity_error)
            }))
            .with(self.panel("Group velocity", error("g"), |wave| {
                in_percent(wave.group_velocity_error)
            }));
        if setup.dims() > 1 {
            figure = figure.with(self.angle_panel());
        }
        let share = || {
            Axis::linear("share that is left")
                .including(0.0)
                .including(1.0)
        };
        if !setup.filter.is_identity() {
            figure = figure.with(self.panel("Filter on the current", share(), |wave| wave.filter));
        }
        if !setup.field_filter.is_identity() {
            figure = figure.with(
                self.panel("Filter on the gathered fields", share(), |wave| {
                    wave.field_filter
                }),
            );
        }
        let (axis, step) = (&self.axes[0], significant(setup.dt / setup.grid.cell[0], 4));
        Figure(figure.caption(
            math(&format!(
                "$c$Δ$t$/Δ${axis}$ = {step}; in vacuum; angles from ${axis}$; "
            )) + &*self.scheme,
        ))
    }

    fn panel(&self, title: &str, axis: Axis, value: fn(&Wave) -> f64) -> Panel {
        let name = &self.axes[0];
        let wavenumber =
            Axis::linear(math(&format!("|$k$|/$k_{{g{name}}}$ = Δ${name}$/$λ$"))).including(0.0);
        // On square cells the curve at 90° lies on the one at 0°.
        let curves = self.curves.iter().map(|curve| {
            let line = against_wavenumber(curve, value).label(format!("{}°", curve.angle));
            if curve.angle > 45.0 {
                line.dashed()
            } else {
                line
            }
        });
        let panel = Panel::new(wavenumber, axis).title(title).curves(curves);
        match &self.laser {
            Some(laser) => panel.vertical_line(1.0 / laser.cells_per_wavelength, "laser"),
            None => panel,
        }
    }

    fn angle_panel(&self) -> Panel {
        let grid = &self.grid.setup.grid;
        let largest = grid.cell.iter().copied().fold(0.0, f64::max);
        let cells = self
            .laser
            .as_ref()
            .map_or(CELLS_PER_WAVELENGTH * largest / grid.cell[0], |laser| {
                laser.cells_per_wavelength
            });
        // Only a Galilean grid tells forwards from backwards.
        let angles = spaced(0.0, if grid.is_galilean() { 180.0 } else { 90.0 }, 361);
        let waves: Vec<Option<Wave>> = angles
            .iter()
            .map(|&angle| self.grid.wave(cells * grid.cell[0], angle))
            .collect();
        let curve = |error: fn(&Wave) -> Option<f64>| {
            let errors = waves
                .iter()
                .map(|wave| in_percent(wave.as_ref().and_then(error)));
            Curve::new(angles.iter().copied().zip(errors)).colour(Colour::BLACK)
        };
        let panel = Panel::new(
            Axis::linear("angle (degrees)").including(0.0),
            Axis::linear(math("$v/c$ − 1  (%)")).including(0.0),
        )
        .title(math(&format!(
            "At $λ$ = {} Δ${}$",
            significant(cells, 4),
            self.axes[0]
        )))
        .curve(curve(|wave| wave.phase_velocity_error).label("phase"))
        .curve(
            curve(|wave| wave.group_velocity_error)
                .dashed()
                .label("group"),
        );
        if waves.iter().all(Option::is_none) {
            panel.note("too short for the grid")
        } else {
            panel
        }
    }
}
