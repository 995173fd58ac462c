//! The three views of the modes, after Xu et al. 2013, figure 1. Each shows the whole zone.

use std::f64::consts::TAU;

use ncikit_plot::{Axis, Colour, Curve, Panel, Scene, Surface, Text, math, spaced};
use ncikit_theory::modes as theory;

use super::{ANGLES, Modes, Point};
use crate::Figure;
use crate::check::Beam;
use crate::labels::{caption, growth_scale, k_label};

/// The signs of k₁ and k₂ in the four quadrants.
const QUADRANTS: [(f64, f64); 4] = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)];
/// How much of the scale of growth the roots show.
const DECADES: f64 = 2.0;
/// More planes than those of |ν₁| ≤ 1 would hide the light's surfaces.
const PLANES: i64 = 1;

/// The beam mode that this one is at −k₁, if `sign` is negative.
fn mirrored(beam: Beam, sign: f64) -> Beam {
    Beam {
        mu: beam.mu * sign as i64,
        nu: beam.nu * sign as i64,
    }
}

/// One colour for each ν₁, in the order 0, −1, 1, −2, …
fn colour(nu: i64) -> Colour {
    Colour::nth((2 * nu.abs() - i64::from(nu < 0)) as usize)
}

fn signed(n: i64) -> String {
    n.to_string().replace('-', "−")
}

fn alias_label(nu: i64) -> Text {
    math(&format!("$ν_1$ = {}", signed(nu)))
}

/// A beam mode's curve: its colour tells ν₁, and a dash μ ≠ 0.
fn styled(curve: Curve, beam: Beam) -> Curve {
    let curve = curve.colour(colour(beam.nu));
    match beam.mu {
        0 => curve.label(alias_label(beam.nu)),
        mu => curve
            .dashed()
            .label(alias_label(beam.nu) + math(&format!(", $μ$ = {}", signed(mu)))),
    }
}

impl Modes {
    /// The resonances in k, the surfaces whose crossings they are, and the growth in (k₁, ω). In 1D,
    /// the last alone.
    pub fn figure(&self) -> Figure {
        let mut figure = ncikit_plot::Figure::new().title(crate::text::without_folder(&self.deck));
        if self.axes.len() > 1 {
            figure = figure
                .with(self.resonance_panel())
                .with(self.surface_scene());
        }
        let mut caption =
            caption(&self.setup, &self.axes[0], self.model) + math(", $ω_g$ = 2π/Δ$t$");
        if self.axes.len() == 3 {
            caption = caption
                + "; at "
                + k_label(&self.axes[2])
                + format!(" = {}", crate::text::significant(self.k3, 4));
        }
        Figure(figure.with(self.frequency_panel()).caption(caption))
    }

    fn k_axis(&self, axis: usize) -> Axis {
        Axis::linear(k_label(&self.axes[axis])).range(-0.5, 0.5)
    }

    fn frequency_axis() -> Axis {
        Axis::linear(math("$ω/ω_g$")).range(-0.5, 0.5)
    }

    /// Each resonance in each quadrant, as (k₁, k₂, ω/ω_g), by rising |ν₁|.
    fn whole_zone(&self) -> Vec<(Beam, Vec<[f64; 3]>)> {
        let mut curves = Vec::new();
        for (x, y) in QUADRANTS {
            for resonance in &self.resonances {
                let points = resonance
                    .points
                    .iter()
                    .map(|at| [x * at.k[0], y * at.k[1], x * at.frequency_per_step / TAU]);
                curves.push((mirrored(resonance.beam, x), points.collect()));
            }
        }
        curves.sort_by_key(|(beam, _)| (beam.nu.abs(), beam.nu, beam.mu.abs()));
        curves
    }

    /// The resonances in (k₁, k₂). Not for 1D.
    pub(crate) fn resonance_panel(&self) -> Panel {
        let curves = self
            .whole_zone()
            .into_iter()
            .map(|(beam, points)| styled(Curve::new(points.iter().map(|at| (at[0], at[1]))), beam));
        let panel = Panel::new(self.k_axis(0), self.k_axis(1))
            .size(360, 360)
            .title("Resonances")
            .curves(curves);
        if self.resonances.is_empty() {
            panel.note("none")
        } else {
            panel
        }
    }

    /// The light's two surfaces and the beams' planes in (k₁, k₂, ω). Not for 1D.
    pub(crate) fn surface_scene(&self) -> Scene {
        let setup = self.setup.in_grid();
        let modes = theory::Modes::new(&setup, self.aliases);
        let k = spaced(-0.5, 0.5, 33);
        let mut scene = Scene::new(self.k_axis(0), self.k_axis(1), Self::frequency_axis())
            .title("Light and beam modes");
        for branch in 0..2 {
            let height = |i: usize, j: usize| {
                modes
                    .light([k[i], k[j], self.k3])
                    .map_or(f64::NAN, |light| light[branch])
            };
            scene = scene.surface(
                Surface::new(&k, &k, height)
                    .colour(Colour::GREY)
                    .opacity(0.45)
                    .label("light"),
            );
        }
        for mode in modes
            .beam_modes()
            .iter()
            .filter(|mode| mode.alias.abs() <= PLANES)
        {
            let plane = Surface::new(&k, &k, |i, _| mode.frequency(k[i]));
            scene = scene.surface(
                plane
                    .colour(colour(mode.alias))
                    .opacity(0.3)
                    .label(alias_label(mode.alias)),
            );
        }
        let on_planes = self
            .whole_zone()
            .into_iter()
            .filter(|(beam, _)| beam.mu == 0 && beam.nu.abs() <= PLANES);
        on_planes.fold(scene, |scene, (beam, points)| {
            scene.curve(points, colour(beam.nu), "")
        })
    }

    /// The growing roots in (k₁, ω), with the beam modes, and the light modes by angle.
    pub(crate) fn frequency_panel(&self) -> Panel {
        let (label, unit) = growth_scale(&self.setup);
        let largest = self
            .roots
            .iter()
            .map(|root| root.growth_per_step / unit)
            .fold(0.0, f64::max);
        let least = largest / 10f64.powf(DECADES);
        let mut panel = Panel::new(self.k_axis(0), Self::frequency_axis())
            .size(360, 360)
            .title("Growing roots");
        for sign in [1.0, -1.0] {
            let line = |points: &[Point]| {
                Curve::new(
                    points
                        .iter()
                        .map(|at| (sign * at.k[0], sign * at.frequency_per_step / TAU)),
                )
            };
            for mode in &self.beams {
                panel = panel.curve(
                    styled(line(&mode.points).width(0.9), mirrored(mode.beam, sign)).label(""),
                );
            }
            for mode in &self.light {
                let shade = (190.0 * mode.angle / ANGLES[ANGLES.len() - 1]) as u8;
                let label = format!("light at {}°", mode.angle);
                panel = panel.curve(
                    line(&mode.points)
                        .colour(Colour(shade, shade, shade))
                        .width(0.9)
                        .label(label),
                );
            }
            let shown = self
                .roots
                .iter()
                .filter(|root| root.growth_per_step / unit >= least);
            panel = panel.scatter(shown.map(|root| {
                (
                    sign * root.k[0],
                    sign * root.frequency_per_step / TAU,
                    root.growth_per_step / unit,
                )
            }));
        }
        if largest > 0.0 {
            panel.colour_axis(Axis::log(label).range(least, largest))
        } else {
            panel.note("nothing grows")
        }
    }
}
