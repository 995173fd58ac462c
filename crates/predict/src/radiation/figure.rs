//! A bunch's cone: behind it, in k, and as a spectrum.

use ncikit_plot::{Axis, Curve, HeatMap, Marker, Panel, math, spaced};
use ncikit_theory::radiation::Ray;

use super::Emitter;

/// The cone's picture spans so many of the bunch's rms sizes, and at least so many cells.
const SIZES: f64 = 20.0;
const LEAST_CELLS: f64 = 60.0;
const PIXELS: usize = 96;

impl Emitter {
    /// `axes` are the names of the problem's.
    pub(crate) fn panels(&self, axes: &[String]) -> Vec<Panel> {
        if self.radiated.spectrum.is_empty() {
            return Vec::new();
        }
        let [along, across] =
            [self.axis, usize::from(self.axis == 0)].map(|axis| axes[axis].as_str());
        let mut panels = [
            self.cone(along, across),
            self.resonance(along),
            self.spectrum(along),
        ];
        if self.radiated.cone.is_empty() {
            panels[..2]
                .iter_mut()
                .for_each(|panel| *panel = panel.clone().note("no wave is outrun"));
        }
        panels.map(|panel| panel.size(360, 360)).into()
    }

    /// Each wave's energy trails the bunch along its own ray, blurred by the bunch's size.
    fn cone(&self, along: &str, across: &str) -> Panel {
        let (cell, sizes) = (&self.setup.grid.cell, self.body.sizes);
        let length = (SIZES * sizes[0].max(sizes[1])).max(LEAST_CELLS * cell[0].max(cell[1] / 4.0));
        let sense = self.body.u[0].signum();
        let xs = spaced(
            -length * (0.5 + 0.4 * sense),
            length * (0.5 - 0.4 * sense),
            PIXELS,
        );
        let ys = spaced(-length / 2.0, length / 2.0, PIXELS);
        let (time, least) = (self.answer.steps * self.setup.dt, length / PIXELS as f64);
        let energy = |x: f64, y: f64| -> f64 {
            let of = |ray: &Ray| {
                let speed = ray.velocity[0].hypot(ray.velocity[1]);
                let [cosine, sine] = ray.velocity.map(|v| v / speed);
                let (distance, aside) = (x * cosine + y.abs() * sine, y.abs() * cosine - x * sine);
                let width = (sizes[0] * sine)
                    .hypot(sizes[1] * cosine)
                    .hypot(least)
                    .hypot(0.05 * distance);
                let beyond = (-distance).max(distance - speed * time).max(0.0);
                let spreading = if self.setup.spanned_dims() == 3 {
                    y.hypot(width)
                } else {
                    1.0
                };
                ray.power * (-(aside * aside + beyond * beyond) / (2.0 * width * width)).exp()
                    / (speed * width * spreading)
            };
            self.radiated
                .cone
                .iter()
                .map(of)
                .filter(|energy| energy.is_finite())
                .sum()
        };
        let values: Vec<Vec<f64>> = ys
            .iter()
            .map(|&y| xs.iter().map(|&x| energy(x, y)).collect())
            .collect();
        let most = values
            .iter()
            .flatten()
            .copied()
            .fold(f64::MIN_POSITIVE, f64::max);
        let in_cells =
            |all: &[f64], axis: usize| Vec::from_iter(all.iter().map(|x| x / cell[axis]));
        let map = HeatMap::new(&in_cells(&xs, 0), &in_cells(&ys, 1), |x, y| {
            (values[y][x] / most).max(1e-3)
        });
        let axis = |name: &str| Axis::linear(format!("{name}, in cells from the bunch"));
        Panel::new(axis(along), axis(across))
            .title(format!("the cone of the bunch {}", self.answer.species))
            .heat_map(map)
            .colour_axis(Axis::log("energy density over its peak").range(1e-3, 1.0))
            .mark(0.0, 0.0, "")
    }

    fn resonance(&self, along: &str) -> Panel {
        let points = self
            .radiated
            .cone
            .iter()
            .map(|ray| (ray.k[0], ray.k[1].hypot(ray.k[2])));
        let axis = |name: &str| {
            Axis::linear(math(&format!("$k_{name}/k_g$")))
                .including(0.0)
                .including(0.5)
        };
        Panel::new(axis(along), axis("⊥"))
            .title("the waves that it and its aliases outrun")
            .curve(Curve::new(points).only_markers(Marker::Dot))
    }

    fn spectrum(&self, along: &str) -> Panel {
        let kinetic = self.answer.gamma - 1.0;
        let curve = |part: usize, label: &str| {
            let rows = self.radiated.spectrum.iter();
            let shown = |loss: f64| if loss > 0.0 { loss / kinetic } else { f64::NAN };
            Curve::new(rows.map(|row| (row[0], shown(row[part])))).label(label)
        };
        let k = Axis::linear(math(&format!("$k_{along}/k_g$, with its aliases"))).including(0.0);
        Panel::new(
            k,
            Axis::log(math("loss for each unit of $k/k_g$")).decades(6.0),
        )
        .title("its spectrum")
        .curves([curve(1, "smooth density"), curve(2, "particles' noise")])
    }
}
