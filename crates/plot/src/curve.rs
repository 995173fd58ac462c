//! Lines and markers.

use crate::canvas::{Canvas, Dash, Point, Rect, Stroke};
use crate::colour::Colour;
use crate::text::Text;

/// Points of a line that are closer than this, in pixels, are drawn as one.
const RESOLUTION: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marker {
    /// A small filled circle, for many points.
    Dot,
    Circle,
    /// An open circle.
    Ring,
    Square,
    Triangle,
    Cross,
}

impl Marker {
    pub(crate) fn draw(self, canvas: &mut Canvas, at: Point, colour: Colour) {
        let [x, y] = at;
        let pen = Stroke::solid(colour, 1.5);
        let fill = Some((colour, 1.0));
        match self {
            Marker::Dot => canvas.circle(at, 1.7, Some(colour), None),
            Marker::Circle => canvas.circle(at, 3.3, Some(colour), None),
            Marker::Ring => canvas.circle(at, 5.0, None, Some(pen)),
            Marker::Square => canvas.polygon(
                &Rect::new([x - 3.0, y - 3.0], [6.0, 6.0]).corners(),
                fill,
                None,
            ),
            Marker::Triangle => canvas.polygon(
                &[[x, y - 4.6], [x + 4.0, y + 2.6], [x - 4.0, y + 2.6]],
                fill,
                None,
            ),
            Marker::Cross => {
                canvas.line(&[[x - 3.5, y - 3.5], [x + 3.5, y + 3.5]], pen);
                canvas.line(&[[x - 3.5, y + 3.5], [x + 3.5, y - 3.5]], pen);
            }
        }
    }
}

/// Points joined by a line, marked, or both. A point that is not finite leaves a gap.
#[derive(Clone, Debug)]
pub struct Curve {
    pub(crate) points: Vec<(f64, f64)>,
    pub(crate) label: Text,
    pub(crate) colour: Option<Colour>,
    pub(crate) marker: Option<Marker>,
    dash: Option<Dash>,
    width: f64,
}

impl Curve {
    /// A solid line through the (x, y) points, in the panel's next colour.
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>) -> Curve {
        Curve {
            points: points.into_iter().collect(),
            label: Text::default(),
            colour: None,
            marker: None,
            dash: Some(Dash::Solid),
            width: 1.6,
        }
    }

    /// As [`Curve::new`], from a list of x and a list of y.
    pub fn xy(x: &[f64], y: &[f64]) -> Curve {
        Curve::new(x.iter().copied().zip(y.iter().copied()))
    }

    /// Names the curve in the legend. Curves with the same label share the first one's entry.
    pub fn label(self, label: impl Into<Text>) -> Curve {
        Curve {
            label: label.into(),
            ..self
        }
    }

    pub fn colour(self, colour: Colour) -> Curve {
        Curve {
            colour: Some(colour),
            ..self
        }
    }

    pub fn dashed(self) -> Curve {
        Curve {
            dash: Some(Dash::Dashed),
            ..self
        }
    }

    pub fn dotted(self) -> Curve {
        Curve {
            dash: Some(Dash::Dotted),
            ..self
        }
    }

    /// The line's width in pixels, 1.6 by default.
    pub fn width(self, width: f64) -> Curve {
        Curve { width, ..self }
    }

    /// Marks each point as well.
    pub fn markers(self, marker: Marker) -> Curve {
        Curve {
            marker: Some(marker),
            ..self
        }
    }

    /// Marks each point, and draws no line.
    pub fn only_markers(self, marker: Marker) -> Curve {
        Curve {
            dash: None,
            ..self.markers(marker)
        }
    }

    pub(crate) fn stroke(&self, colour: Colour) -> Option<Stroke> {
        self.dash.map(|dash| Stroke {
            colour,
            width: self.width,
            dash,
        })
    }

    /// Draws the curve through `points`, its own in pixels, and returns the segments that it inks.
    pub(crate) fn draw(
        &self,
        canvas: &mut Canvas,
        area: Rect,
        points: &[Point],
        colour: Colour,
    ) -> Vec<[Point; 2]> {
        let mut ink = Vec::new();
        if let Some(stroke) = self.stroke(colour) {
            for line in visible_lines(area, points) {
                canvas.line(&line, stroke);
                ink.extend(line.windows(2).map(|pair| [pair[0], pair[1]]));
            }
        }
        // A point between two gaps has no line to show it.
        let is_gap = |i: usize| points.get(i).is_none_or(|p| !(p[0] + p[1]).is_finite());
        for (i, &point) in points
            .iter()
            .enumerate()
            .filter(|(_, point)| area.contains(**point))
        {
            let alone = is_gap(i.wrapping_sub(1)) && is_gap(i + 1);
            if let Some(marker) = self.marker.or(alone.then_some(Marker::Dot)) {
                marker.draw(canvas, point, colour);
                ink.push([point, point]);
            }
        }
        ink
    }
}

/// The unbroken stretches of a line inside `area`, without the points that no eye could resolve.
fn visible_lines(area: Rect, points: &[Point]) -> Vec<Vec<Point>> {
    let mut lines: Vec<Vec<Point>> = Vec::new();
    let mut joined = false;
    for pair in points.windows(2) {
        let Some([from, to]) = area.clip(pair[0], pair[1]) else {
            joined = false;
            continue;
        };
        match lines.last_mut() {
            Some(line) if joined => {
                if let [.., kept, last] = line[..]
                    && (last[0] - kept[0]).hypot(last[1] - kept[1]) < RESOLUTION
                {
                    line.pop();
                }
                line.push(to);
            }
            _ => lines.push(vec![from, to]),
        }
        joined = area.contains(pair[1]);
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_break_at_gaps_and_end_at_the_frame() {
        let area = Rect::new([0.0, 0.0], [10.0, 10.0]);
        let points = [
            [0.0, 1.0],
            [2.0, 1.0],
            [3.0, f64::NAN],
            [4.0, 1.0],
            [4.0, 1e9],
            [6.0, 1e9],
        ];
        let lines = visible_lines(area, &points);
        assert_eq!(lines.len(), 2);
        assert_eq!(lines[0], [[0.0, 1.0], [2.0, 1.0]]);
        assert_eq!(lines[1][1][1], 10.0);
    }

    #[test]
    fn a_dense_line_is_thinned_and_keeps_its_spike() {
        let height = |i| if i == 54_321 { 9.0 } else { 1.0 };
        let points: Vec<Point> = (0..100_000)
            .map(|i| [f64::from(i) * 1e-4, height(i)])
            .collect();
        let lines = visible_lines(Rect::new([0.0, 0.0], [10.0, 10.0]), &points);
        assert!(lines[0].len() < 50);
        assert!(lines[0].iter().any(|point| point[1] == 9.0));
    }
}
