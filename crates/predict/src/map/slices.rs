//! The growth on the planes through a peak, drawn so that thin bands keep their height.

use ncikit_plot::{Axis, Colour, Curve, HeatMap, Marker, Panel, math, spaced};
use ncikit_setup::{Setup, Wavenumber};
use ncikit_theory::Relation;
use ncikit_theory::modes::{Modes, Resonance};

use super::is_uneven;
use super::surface::Window;
use crate::kinetic::Departures;
use crate::labels::{caption, growth_scale, k_label};
use crate::text::significant;
use crate::{Error, ErrorKind, Model, Progress, Result, memory};

/// How much of the scale a logarithmic picture shows.
const DECADES: f64 = 3.0;

pub(crate) struct Slices<'a> {
    setup: &'a Setup,
    names: &'a [String],
    k: Vec<f64>,
    /// With its growth per step.
    peak: Option<(Wavenumber, f64)>,
    planes: Vec<Plane>,
    /// Each pixel stands for several choices of the signs of k.
    is_folded: bool,
}

struct Plane {
    /// The axes across and up the page. In 1D the second has one point only.
    axes: [usize; 2],
    /// The most growth per step found in each pixel, one row of the second axis after another.
    growth: Vec<f64>,
}

impl<'a> Slices<'a> {
    /// The default number of points on each axis.
    pub const POINTS: usize = 257;

    /// Heat widens the bands, and makes each point costly.
    pub fn default_points(relation: &Relation) -> usize {
        if relation.is_kinetic() {
            65
        } else {
            Self::POINTS
        }
    }

    /// Samples the line, the plane or the three planes `through` a peak.
    pub fn new(
        setup: &'a Setup,
        relation: &Relation,
        names: &'a [String],
        through: Option<&[f64]>,
        points: usize,
        progress: Progress,
    ) -> Result<Self> {
        let (pairs, rows): (&[[usize; 2]], _) = match setup.dims() {
            1 => (&[[0, 1]], 1),
            2 => (&[[0, 1]], points),
            _ => (&[[0, 1], [0, 2], [1, 2]], points),
        };
        let (what, pixels) = (
            format!("a picture of {points} points on each axis"),
            points as f64 * rows as f64,
        );
        // A curve keeps several numbers for each of its points.
        memory::require(
            8.0 * (pixels * pairs.len() as f64 + 16.0 * points as f64),
            &what,
        )?;

        let signed: Wavenumber =
            std::array::from_fn(|axis| through.and_then(|k| k.get(axis)).map_or(0.0, |&k| k));
        let centre = signed.map(f64::abs);
        let peak = through.map(|_| (centre, relation.growth(signed).growth_per_step));
        let k = spaced(0.0, 0.5, points);
        let (mut planes, mut columns_done) = (Vec::new(), 0);
        for &axes in pairs {
            let mut growth = memory::reserve(pixels, &what)?;
            let window = Window {
                axes,
                through: centre,
                ranges: [[0.0, 0.5]; 2],
                points: [points, rows],
            };
            window.fill(setup, relation, &mut growth, &mut || {
                columns_done += 1;
                progress(columns_done, (points * pairs.len()) as u64);
            });
            planes.push(Plane { axes, growth });
        }
        Ok(Self {
            setup,
            names,
            k,
            peak,
            planes,
            is_folded: is_uneven(relation),
        })
    }

    /// The axis for one component of k.
    pub fn axis(&self, axis: usize) -> Axis {
        let drifts = self.setup.species.iter().any(|species| species.u[0] != 0.0);
        let is_along = axis == 0 && drifts && !Departures::of(self.setup).oblique;
        let remark = if is_along { "  (along the drift)" } else { "" };
        Axis::linear(k_label(&self.names[axis]) + remark).range(0.0, 0.5)
    }

    /// The most growth per step at each k along the drift, times `factor`.
    pub fn envelope(&self, factor: f64) -> Curve {
        let along = self.planes.iter().filter(|plane| plane.axes[0] == 0);
        let most = |i: usize| {
            let rows = along.clone().flat_map(|plane| {
                plane
                    .growth
                    .chunks(plane.growth.len() / self.k.len())
                    .nth(i)
            });
            rows.flatten().copied().fold(0.0, f64::max)
        };
        Curve::new(
            self.k
                .iter()
                .enumerate()
                .map(|(i, &k)| (k, factor * most(i))),
        )
    }

    /// The curves in the first slice on which light meets the strongest beam modes.
    pub fn resonances(&self, aliases: usize) -> Result<Vec<Curve>> {
        /// More would crowd the picture.
        const HIGHEST_ALIAS: usize = 2;
        const ON_BLACK: [Colour; 7] = [
            Colour::SKY,
            Colour::GREEN,
            Colour::WHITE,
            Colour::PURPLE,
            Colour::BLUE,
            Colour::GREY,
            Colour::RED,
        ];
        let k3 = self.peak.map_or(0.0, |(k, _)| k[2]);
        let setup = self.setup.in_grid();
        let resonances = Modes::new(&setup, aliases.min(HIGHEST_ALIAS)).resonances(k3, 128);
        let resonances = resonances.map_err(|cause| Error::new(ErrorKind::Unsupported, cause))?;
        let mut beams = Vec::new();
        let curves = resonances.iter().map(|Resonance { beam, points, .. }| {
            if !beams.contains(beam) {
                beams.push(*beam);
            }
            let index = beams.iter().take_while(|seen| *seen != beam).count();
            let label = math("($μ$, $ν_1$) = ")
                + format!("({}, {})", beam.time_alias, beam.alias).replace('-', "−");
            let curve = Curve::new(points.iter().map(|(k, _)| (k[0], k[1]))).label(label);
            match self.setup.dims() {
                1 => curve
                    .colour(Colour::nth(index + 1))
                    .only_markers(Marker::Triangle),
                _ => curve
                    .colour(ON_BLACK[index % ON_BLACK.len()])
                    .dashed()
                    .width(1.2),
            }
        });
        Ok(curves.collect())
    }

    /// A panel for each slice, all on one scale. `curves` are drawn over the first.
    pub fn figure(&self, log: bool, curves: &[Curve], model: Model) -> ncikit_plot::Figure {
        let (label, unit) = growth_scale(self.setup);
        let largest = self.largest() / unit;
        let headroom = if self.setup.dims() == 1 { 1.15 } else { 1.0 };
        let scale = match largest > 0.0 {
            true if log => {
                Axis::log(label).range(largest / 10f64.powf(DECADES), largest * headroom)
            }
            true => Axis::linear(label).range(0.0, largest * headroom),
            false => Axis::linear(label).range(0.0, 1.0),
        };
        let folded = if self.is_folded {
            "; fastest over the signs of $k$"
        } else {
            ""
        };
        let caption = caption(self.setup, &self.names[0], model) + math(folded);
        let mut figure = ncikit_plot::Figure::new().caption(caption);
        for (index, plane) in self.planes.iter().enumerate() {
            let mut panel = self.panel(plane, scale.clone(), unit);
            if largest == 0.0 {
                panel = panel.note("nothing grows");
            }
            if index == 0 {
                panel = panel.curves(curves.iter().cloned());
            }
            figure = figure.with(panel);
        }
        figure
    }

    /// The most growth per step in any pixel.
    pub fn largest(&self) -> f64 {
        let growth = self.planes.iter().flat_map(|plane| &plane.growth);
        growth.copied().fold(0.0, f64::max)
    }

    /// The first slice, on a `scale` of growth per step over `unit`.
    pub fn first_panel(&self, scale: Axis, unit: f64) -> Panel {
        self.panel(&self.planes[0], scale, unit)
    }

    fn panel(&self, plane: &Plane, scale: Axis, unit: f64) -> Panel {
        let [across, up] = plane.axes;
        let dims = self.setup.dims();
        let mut panel = match dims {
            1 => Panel::new(self.axis(0), scale)
                .size(420, 360)
                .curve(self.envelope(1.0 / unit)),
            _ => {
                let growth = |i: usize, j: usize| plane.growth[i * self.k.len() + j] / unit;
                let map = HeatMap::new(&self.k, &self.k, growth);
                Panel::new(self.axis(across), self.axis(up))
                    .heat_map(map)
                    .colour_axis(scale)
            }
        };
        if let Some((k, growth)) = self.peak {
            let height = if dims == 1 { growth / unit } else { k[up] };
            panel = panel.mark(
                k[across],
                height,
                format!("peak {}", significant(growth / unit, 3)),
            );
        }
        if dims == 3 {
            let fixed = 3 - across - up;
            let k = self.peak.map_or(0.0, |(k, _)| k[fixed]);
            panel = panel.title(k_label(&self.names[fixed]) + format!(" = {k:.3}"));
        }
        panel
    }
}
