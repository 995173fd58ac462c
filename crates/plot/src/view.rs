//! The projection of a box onto the page, and the box's walls and axes.

use crate::axis::Scale;
use crate::canvas::{Anchor, Canvas, FONT, Point, Rect, SMALL_FONT, Stroke};
use crate::colour::Colour;
use crate::frame::PEN;
use crate::text::Text;

/// A position in the box, from 0 to 1 on each axis.
pub(crate) type Vertex = [f64; 3];

/// The length of the box's edges, in pixels.
const EDGE: f64 = 300.0;
const GRID: Stroke = Stroke::solid(Colour(215, 215, 215), 0.8);

pub(crate) fn dot(a: Vertex, b: Vertex) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// Unit vectors towards the eye, and to the right and the top of the page.
#[derive(Clone, Copy, Debug)]
pub(crate) struct View {
    pub eye: Vertex,
    right: Vertex,
    up: Vertex,
}

impl View {
    pub fn new(azimuth: f64, elevation: f64) -> View {
        let ((sin_a, cos_a), (sin_e, cos_e)) = (
            azimuth.to_radians().sin_cos(),
            elevation.to_radians().sin_cos(),
        );
        View {
            eye: [cos_a * cos_e, sin_a * cos_e, sin_e],
            right: [-sin_a, cos_a, 0.0],
            up: [-cos_a * sin_e, -sin_a * sin_e, cos_e],
        }
    }

    /// Where a vertex is on the page, with the box's centre at the origin.
    pub fn project(&self, vertex: Vertex) -> Point {
        let centred = vertex.map(|c| (c - 0.5) * EDGE);
        [dot(centred, self.right), -dot(centred, self.up)]
    }

    /// The corner of the box that is farthest from the eye.
    fn far_corner(&self) -> Vertex {
        self.eye.map(|c| if c >= 0.0 { 0.0 } else { 1.0 })
    }

    /// The floor and the two walls behind the data, with grid lines.
    pub fn draw_walls(&self, canvas: &mut Canvas, scales: &[Scale; 3]) {
        for (normal, along, across) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
            let on_wall = |[a, b]: [f64; 2]| {
                let mut vertex = self.far_corner();
                (vertex[along], vertex[across]) = (a, b);
                self.project(vertex)
            };
            let wall = Rect::new([0.0, 0.0], [1.0, 1.0]).corners().map(on_wall);
            let shade = if normal == 2 { 0.05 } else { 0.025 };
            canvas.polygon(&wall, Some((Colour::BLACK, shade)), Some(GRID));
            wall.into_iter().for_each(|corner| canvas.cover(corner));
            for (at, _) in labelled_ticks(&scales[along]) {
                canvas.line(&[on_wall([at, 0.0]), on_wall([at, 1.0])], GRID);
            }
            for (at, _) in labelled_ticks(&scales[across]) {
                canvas.line(&[on_wall([0.0, at]), on_wall([1.0, at])], GRID);
            }
        }
    }

    /// x and y along the floor's front edges, and z up the leftmost edge.
    pub fn draw_axes(&self, canvas: &mut Canvas, scales: &[Scale; 3]) {
        let far = self.far_corner();
        let leftmost = self.right.map(|c| if c > 0.0 { 0.0 } else { 1.0 });
        for (axis, scale) in scales.iter().enumerate() {
            let on_edge = |at: f64| {
                let mut vertex = if axis == 2 {
                    leftmost
                } else {
                    [1.0 - far[0], 1.0 - far[1], 0.0]
                };
                vertex[axis] = at;
                self.project(vertex)
            };
            let ([x0, y0], [x1, y1], middle) = (on_edge(0.0), on_edge(1.0), on_edge(0.5));
            let across = [y1 - y0, x0 - x1].map(|c| c / (x1 - x0).hypot(y1 - y0).max(1e-9));
            let outwards =
                across.map(|c| c * (across[0] * middle[0] + across[1] * middle[1]).signum());
            let out =
                |from: Point, by: f64| [from[0] + by * outwards[0], from[1] + by * outwards[1]];
            canvas.line(&[[x0, y0], [x1, y1]], PEN);
            let mut reach = 0f64;
            for (at, label) in labelled_ticks(scale) {
                let half =
                    label.width(SMALL_FONT) / 2.0 * outwards[0].abs() + 6.0 * outwards[1].abs();
                canvas.line(&[on_edge(at), out(on_edge(at), 5.0)], PEN);
                canvas.text(
                    &label,
                    out(on_edge(at), 9.0 + half),
                    SMALL_FONT,
                    Anchor::Middle,
                );
                reach = reach.max(2.0 * half);
            }
            let slope = if axis == 2 {
                90.0
            } else {
                ((y0 - y1) / (x1 - x0)).atan().to_degrees().round()
            };
            canvas.turned_text(
                scale.label(),
                out(middle, 24.0 + reach),
                FONT,
                Anchor::Middle,
                slope,
            );
        }
    }
}

/// Each labelled tick's place along its axis, from 0 to 1, and its label.
fn labelled_ticks(scale: &Scale) -> Vec<(f64, Text)> {
    let ticks = scale.ticks(5.0).into_iter();
    ticks
        .filter_map(|tick| Some((scale.fraction(tick.value), tick.label?)))
        .collect()
}
