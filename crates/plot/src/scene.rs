//! Surfaces and curves in three dimensions, in parallel projection.

use crate::axis::Axis;
use crate::canvas::{Canvas, FONT, Point, Rect, Stroke};
use crate::colour::Colour;
use crate::legend::{self, Entry};
use crate::text::Text;
use crate::view::{Vertex, View, dot};

/// A translucent sheet through a grid of points. About 30 × 30 of them look smooth.
#[derive(Clone, Debug)]
pub struct Surface {
    rows: Vec<Vec<[f64; 3]>>,
    colour: Option<Colour>,
    opacity: f64,
    label: Text,
}

impl Surface {
    /// The surface of height `z(i, j)` over (`x[i]`, `y[j]`). NaN leaves a hole.
    pub fn new(x: &[f64], y: &[f64], z: impl Fn(usize, usize) -> f64) -> Surface {
        let row = |i: usize| (0..y.len()).map(|j| [x[i], y[j], z(i, j)]).collect();
        Surface {
            rows: (0..x.len()).map(row).collect(),
            colour: None,
            opacity: 0.6,
            label: Text::default(),
        }
    }

    pub fn colour(self, colour: Colour) -> Surface {
        Surface {
            colour: Some(colour),
            ..self
        }
    }

    /// From 0 to 1, and 0.6 by default.
    pub fn opacity(self, opacity: f64) -> Surface {
        Surface { opacity, ..self }
    }

    /// Names the surface in the legend. Surfaces with the same label share the first one's entry.
    pub fn label(self, label: impl Into<Text>) -> Surface {
        Surface {
            label: label.into(),
            ..self
        }
    }
}

/// A plot with three axes, z upwards. What lies outside their ranges is cut off.
#[derive(Clone, Debug)]
pub struct Scene {
    axes: [Axis; 3],
    title: Text,
    view: View,
    surfaces: Vec<Surface>,
    curves: Vec<(Vec<[f64; 3]>, Colour, Text)>,
}

impl Scene {
    pub fn new(x: impl Into<Axis>, y: impl Into<Axis>, z: impl Into<Axis>) -> Scene {
        Scene {
            axes: [x.into(), y.into(), z.into()],
            title: Text::default(),
            view: View::new(-122.0, 24.0),
            surfaces: Vec::new(),
            curves: Vec::new(),
        }
    }

    pub fn title(self, title: impl Into<Text>) -> Scene {
        Scene {
            title: title.into(),
            ..self
        }
    }

    /// Where the eye is, in degrees: from +x towards +y, and above the floor. The default is (−122, 24).
    pub fn view(self, azimuth: f64, elevation: f64) -> Scene {
        Scene {
            view: View::new(azimuth, elevation.clamp(0.0, 80.0)),
            ..self
        }
    }

    pub fn surface(mut self, surface: Surface) -> Scene {
        self.surfaces.push(surface);
        self
    }

    /// Adds a line, drawn in front of the surfaces. NaN leaves a gap. The label may be empty.
    pub fn curve(
        mut self,
        points: impl IntoIterator<Item = [f64; 3]>,
        colour: Colour,
        label: impl Into<Text>,
    ) -> Scene {
        self.curves
            .push((points.into_iter().collect(), colour, label.into()));
        self
    }

    pub(crate) fn draw(&self) -> Canvas {
        let scales = [0, 1, 2].map(|axis| {
            let lines = self
                .surfaces
                .iter()
                .flat_map(|surface| &surface.rows)
                .chain(self.curves.iter().map(|curve| &curve.0));
            self.axes[axis].scale(&mut lines.flatten().map(|point| point[axis]), 0.0)
        });
        let vertex = |point: [f64; 3]| [0, 1, 2].map(|axis| scales[axis].fraction(point[axis]));
        let mut canvas = Canvas::new(Rect::default());
        self.view.draw_walls(&mut canvas, &scales);
        let area = canvas.extent;

        let mut entries = Vec::new();
        let mut facets = Vec::new();
        for (index, surface) in self.surfaces.iter().enumerate() {
            let colour = surface.colour.unwrap_or(Colour::nth(index));
            entries.push(Entry {
                label: &surface.label,
                colour,
                stroke: None,
                marker: None,
            });
            for rows in surface.rows.windows(2) {
                for (near, far) in rows[0].windows(2).zip(rows[1].windows(2)) {
                    let corners = [near[0], near[1], far[1], far[0]].map(vertex);
                    let inside = clipped(&corners);
                    if inside.len() > 2 {
                        let depth = inside.iter().map(|&v| dot(v, self.view.eye)).sum::<f64>()
                            / inside.len() as f64;
                        facets.push((depth, inside, shaded(colour, corners), surface.opacity));
                    }
                }
            }
        }
        // The painter's algorithm: the farthest first.
        facets.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, corners, colour, opacity) in facets {
            let outline: Vec<Point> = corners.into_iter().map(|v| self.view.project(v)).collect();
            canvas.polygon(&outline, Some((colour, opacity)), None);
        }
        for (points, colour, label) in &self.curves {
            let stroke = Stroke::solid(*colour, 2.0);
            entries.push(Entry {
                label,
                colour: *colour,
                stroke: Some(stroke),
                marker: None,
            });
            for pair in points.windows(2) {
                let line: Vec<Point> = clipped(&[vertex(pair[0]), vertex(pair[1])])
                    .into_iter()
                    .map(|v| self.view.project(v))
                    .collect();
                if !line.is_empty() {
                    canvas.line(&line, stroke);
                }
            }
        }
        self.view.draw_axes(&mut canvas, &scales);
        legend::below(&mut canvas, area, &legend::distinct(entries.into_iter()));
        canvas.heading(&self.title, 0.0, area.width(), FONT);

        // As for a panel, the origin is the top left corner of the data's area.
        let mut placed = Canvas::new(Rect::default());
        placed.place(&canvas, [-area.left.floor(), -area.top.floor()]);
        placed
    }
}

/// The part of a polygon inside the box (Sutherland and Hodgman's method), if it is finite.
fn clipped(corners: &[Vertex]) -> Vec<Vertex> {
    if !corners.iter().flatten().all(|c| c.is_finite()) {
        return Vec::new();
    }
    let mut polygon = corners.to_vec();
    for (axis, wall, inwards) in
        (0..3).flat_map(|axis| [(axis, -1e-9, 1.0), (axis, 1.0 + 1e-9, -1.0)])
    {
        let mut kept = Vec::new();
        for (i, &a) in polygon.iter().enumerate() {
            let b = polygon[(i + 1) % polygon.len()];
            let [depth_a, depth_b] = [a, b].map(|v| (v[axis] - wall) * inwards);
            if depth_a >= 0.0 {
                kept.push(a);
            }
            if (depth_a >= 0.0) != (depth_b >= 0.0) {
                let t = depth_a / (depth_a - depth_b);
                kept.push([0, 1, 2].map(|c| a[c] + t * (b[c] - a[c])));
            }
        }
        polygon = kept;
    }
    polygon
}

/// A facet's colour under a light from above and to one side.
fn shaded(colour: Colour, corners: [Vertex; 4]) -> Colour {
    const LIGHT: Vertex = [-0.48, -0.36, 0.8];
    let [a, b] =
        [(0, 2), (1, 3)].map(|(from, to)| [0, 1, 2].map(|c| corners[to][c] - corners[from][c]));
    let normal = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i]);
    let lit = dot(normal, LIGHT).abs() / dot(normal, normal).sqrt().max(f64::MIN_POSITIVE);
    colour
        .mixed(Colour::BLACK, 0.5 * (1.0 - lit))
        .mixed(Colour::WHITE, 0.3 * lit.powi(4))
}
