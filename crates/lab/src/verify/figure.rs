//! Measured growth beside predicted growth.

use ncikit_plot::{Axis, Colour, Curve, Marker, Panel, math};
use ncikit_predict::Figure;
use ncikit_predict::internal::FigureMethods;
use ncikit_predict::internal::text::without_folder;

use super::{Mode, Verification};

impl Verification {
    /// Each mode's amplitude against time with its predicted slope, and the two rates side by side.
    pub fn figure(&self) -> Figure {
        let figure = ncikit_plot::Figure::new().title(format!(
            "{}: {}",
            without_folder(&self.deck),
            self.headline()
        ));
        Figure::from_plot(figure.with(self.amplitude_panel()).with(self.rate_panel()))
    }

    pub(crate) fn amplitude_panel(&self) -> Panel {
        let mut panel = Panel::new(
            "step",
            Axis::log(math("amplitude of ($E$, $B$)")).decades(12.0),
        );
        for (index, mode) in self.modes.iter().enumerate() {
            let measured = Curve::new(mode.history.iter().copied()).colour(Colour::nth(index));
            panel = panel.curve(measured.label(math("$k/k_g$ = ") + self.name(mode)));
        }
        let slopes = self
            .modes
            .iter()
            .filter_map(|mode| self.predicted_slope(mode));
        panel
            .curves(slopes)
            .x_span(self.fitted_from_step as f64, f64::INFINITY, "fitted")
    }

    /// A line at the predicted rate, through the middle of the points that were fitted.
    fn predicted_slope(&self, mode: &Mode) -> Option<Curve> {
        let rate = mode.predicted_per_step / self.substeps;
        let fitted = || {
            mode.history
                .iter()
                .filter(|sample| sample.0 >= self.fitted_from_step as f64)
        };
        let intercept = fitted()
            .map(|(step, amplitude)| amplitude.ln() - rate * step)
            .sum::<f64>()
            / fitted().count() as f64;
        let ends = [0.3 * self.steps as f64, self.steps as f64]
            .map(|step| (step, (intercept + rate * step).exp()));
        (mode.resolved || !mode.agrees).then(|| {
            Curve::new(ends)
                .colour(Colour::BLACK)
                .dashed()
                .width(1.0)
                .label("predicted")
        })
    }

    pub(crate) fn rate_panel(&self) -> Panel {
        let names = Axis::categories(
            math("mode $k/k_g$"),
            self.modes.iter().map(|mode| self.name(mode)),
        );
        let rates = |rate: fn(&Mode) -> f64| {
            Curve::new(
                self.modes
                    .iter()
                    .enumerate()
                    .map(|(index, mode)| (index as f64, rate(mode))),
            )
        };
        let growth = Axis::linear(math("growth per step, $Γ$Δ$t$")).including(0.0);
        let panel = if self.modes.iter().all(|mode| mode.resolved) {
            Panel::new(names, growth)
        } else {
            Panel::new(names, growth.including(self.resolution_per_step))
                .horizontal_line(self.resolution_per_step, "resolution")
        };
        panel
            .curve(
                rates(|mode| mode.predicted_per_step)
                    .only_markers(Marker::Ring)
                    .colour(Colour::BLACK)
                    .label("predicted"),
            )
            .curve(
                rates(|mode| mode.measured_per_step)
                    .only_markers(Marker::Circle)
                    .colour(Colour::RED)
                    .label("measured"),
            )
    }
}
