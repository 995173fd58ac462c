//! A run's plots.

use ncikit_plot::{Axis, Colour, Curve, HeatMap, Panel, Text, math};
use ncikit_predict::Figure;
use ncikit_predict::internal::FigureMethods;
use ncikit_predict::internal::text::without_folder;

use super::{Run, Sample, Spectra};

/// A spectrum's colours span so many decades of power.
const DECADES: f64 = 8.0;

impl Run {
    /// Field energy by component, and each species' temperature, against time.
    pub fn history_figure(&self) -> Figure {
        let figure = ncikit_plot::Figure::new().title(without_folder(&self.deck));
        Figure::from_plot(figure.with(self.energy_panel()).with(self.heating_panel()))
    }

    /// The spectra of E and of the density over k, and of E over (ω, k₁), if the run has spectra.
    pub fn spectra_figure(&self) -> Option<Figure> {
        let spectra = self.spectra.as_ref()?;
        let mut figure = ncikit_plot::Figure::new().title(format!(
            "{}, step {}",
            without_folder(&self.deck),
            self.steps
        ));
        for (axis, power) in ["x", "y", "z"].into_iter().zip(&spectra.electric) {
            figure = figure.with(spectra.panel(power, math(&format!("$|E_{axis}|^2$"))));
        }
        if let Some(name) = self.species.first() {
            figure = figure.with(spectra.panel(&spectra.density, math("$|δn/n|^2$ of ") + name));
        }
        let summed = if self.cells.len() == 3 {
            ", and summed over $k_3$"
        } else {
            ""
        };
        let caption = format!(
            "x is the drift. Each mode's share of the mean square is added to that of its mirror images{summed}."
        );
        Some(Figure::from_plot(
            figure
                .with(spectra.frequency_panel())
                .caption(math(&caption)),
        ))
    }

    fn time_axis(&self) -> Text {
        math(if self.units == "si" {
            "time $t$ (s)"
        } else {
            "time $t$ (1/$ω_p$ at unit density)"
        })
    }

    fn curve(&self, value: &dyn Fn(&Sample) -> f64) -> Curve {
        Curve::new(
            self.history
                .iter()
                .map(|sample| (sample.time, value(sample))),
        )
    }

    pub(crate) fn energy_panel(&self) -> Panel {
        let mut panel = Panel::new(
            self.time_axis(),
            Axis::log(math("energy density / $n_0m_ec^2$")).decades(40.0),
        );
        for (index, name) in ["$E_x$", "$E_y$", "$E_z$", "$B_x$", "$B_y$", "$B_z$"]
            .into_iter()
            .enumerate()
        {
            let curve = self
                .curve(&|sample| sample.field_energy[index])
                .label(math(name))
                .colour(Colour::nth(index % 3));
            panel = panel.curve(if index < 3 { curve } else { curve.dashed() });
        }
        let kinetic = self.curve(&Sample::total_kinetic_energy).label("particles");
        panel
            .curve(kinetic.colour(Colour::BLACK).dotted())
            .title("Energy")
    }

    pub(crate) fn heating_panel(&self) -> Panel {
        let curves = (self.species.iter().enumerate()).map(|(index, name)| {
            self.curve(&|sample| sample.species[index].temperature)
                .label(name)
        });
        Panel::new(
            self.time_axis(),
            Axis::log(math("temperature / $m_ec^2$")).decades(40.0),
        )
        .curves(curves)
        .title("Heating")
    }
}

impl Spectra {
    /// One of the lists of power: a map, or in 1D a curve.
    pub(crate) fn panel(&self, power: &[f64], name: Text) -> Panel {
        let k1 = math("$k_1/k_{g1}$");
        if self.k2.len() == 1 {
            return Panel::new(k1, Axis::log(name).decades(2.0 * DECADES))
                .curve(Curve::xy(&self.k1, power))
                .size(320, 320);
        }
        Panel::new(k1, math("$k_2/k_{g2}$"))
            .heat_map(HeatMap::new(&self.k1, &self.k2, |i, j| {
                power[i + self.k1.len() * j]
            }))
            .colour_axis(Axis::log(name).decades(DECADES))
            .size(320, 320)
    }

    pub(crate) fn frequency_panel(&self) -> Panel {
        let (frequencies, power) = (&self.frequency.frequency_per_step, &self.frequency.power);
        let name = self.frequency.component.replace('E', "E_");
        Panel::new(math("$k_1/k_{g1}$"), math("$ω$Δ$t$"))
            .heat_map(HeatMap::new(&self.k1, frequencies, |i, j| {
                power[i * frequencies.len() + j]
            }))
            .colour_axis(
                Axis::log(math(&format!(
                    "$|{name}|^2$, last {} steps",
                    frequencies.len()
                )))
                .decades(DECADES),
            )
            .size(320, 320)
    }
}
