//! A plot with two axes.

use std::collections::BTreeMap;

use crate::axis::{Axis, Scale};
use crate::canvas::{Canvas, FONT, Point, Rect, Stroke};
use crate::colour::{Colour, Palette};
use crate::curve::{Curve, Marker};
use crate::frame;
use crate::guide::Guide;
use crate::heat_map::HeatMap;
use crate::legend::{self, Entry, Occupied};
use crate::text::Text;

/// A plot with two axes. From the back: heat map, spans and reference lines, scattered points,
/// curves, marks. The legend finds an empty corner, or goes below.
///
/// The axes follow the heat map if there is one, and otherwise the curves, points and marks.
/// Reference lines and spans never widen them: use [`Axis::including`] for that.
#[derive(Clone, Debug)]
pub struct Panel {
    axes: [Axis; 2],
    colour_axis: Axis,
    palette: Option<Palette>,
    title: Text,
    size: Option<[u16; 2]>,
    heat_map: Option<HeatMap>,
    guides: Vec<Guide>,
    scatter: Vec<(f64, f64, f64)>,
    curves: Vec<Curve>,
    marks: Vec<(f64, f64, Text)>,
    note: Text,
}

impl Panel {
    pub fn new(x: impl Into<Axis>, y: impl Into<Axis>) -> Panel {
        Panel {
            axes: [x.into(), y.into()],
            colour_axis: Axis::linear(""),
            palette: None,
            title: Text::default(),
            size: None,
            heat_map: None,
            guides: Vec::new(),
            scatter: Vec::new(),
            curves: Vec::new(),
            marks: Vec::new(),
            note: Text::default(),
        }
    }

    pub fn title(self, title: impl Into<Text>) -> Panel {
        Panel {
            title: title.into(),
            ..self
        }
    }

    /// The size of the area inside the frame, from 50 to 2000 pixels. The default is 420 × 300, or
    /// 360 × 360 with a heat map.
    pub fn size(self, width: u16, height: u16) -> Panel {
        Panel {
            size: Some([width, height].map(|length| length.clamp(50, 2000))),
            ..self
        }
    }

    pub fn curve(mut self, curve: Curve) -> Panel {
        self.curves.push(curve);
        self
    }

    pub fn curves(mut self, curves: impl IntoIterator<Item = Curve>) -> Panel {
        self.curves.extend(curves);
        self
    }

    pub fn heat_map(self, map: HeatMap) -> Panel {
        Panel {
            heat_map: Some(map),
            ..self
        }
    }

    /// Adds (x, y, value) points, coloured by value. Larger values are drawn on top.
    pub fn scatter(mut self, points: impl IntoIterator<Item = (f64, f64, f64)>) -> Panel {
        self.scatter.extend(points);
        self
    }

    /// The label, scale and range of the colour bar, for the heat map and the scattered points.
    pub fn colour_axis(self, axis: impl Into<Axis>) -> Panel {
        Panel {
            colour_axis: axis.into(),
            ..self
        }
    }

    /// The default is [`Palette::Inferno`] with a heat map, and otherwise [`Palette::Viridis`].
    pub fn palette(self, palette: Palette) -> Panel {
        Panel {
            palette: Some(palette),
            ..self
        }
    }

    /// Rings a point and labels it. The label may be empty.
    pub fn mark(mut self, x: f64, y: f64, label: impl Into<Text>) -> Panel {
        self.marks.push((x, y, label.into()));
        self
    }

    /// A remark in the middle of the panel, such as why it is empty.
    pub fn note(self, note: impl Into<Text>) -> Panel {
        Panel {
            note: note.into(),
            ..self
        }
    }

    /// A dashed reference line at `x`.
    pub fn vertical_line(self, x: f64, label: impl Into<Text>) -> Panel {
        self.x_span(x, x, label)
    }

    /// A dashed reference line at `y`.
    pub fn horizontal_line(self, y: f64, label: impl Into<Text>) -> Panel {
        self.y_span(y, y, label)
    }

    /// Shades a range of x. An end may be infinite.
    pub fn x_span(mut self, from: f64, to: f64, label: impl Into<Text>) -> Panel {
        self.guides.push(Guide {
            axis: 0,
            from,
            to,
            label: label.into(),
        });
        self
    }

    /// Shades a range of y. An end may be infinite.
    pub fn y_span(mut self, from: f64, to: f64, label: impl Into<Text>) -> Panel {
        self.guides.push(Guide {
            axis: 1,
            from,
            to,
            label: label.into(),
        });
        self
    }

    fn scale(&self, axis: usize) -> Scale<'_> {
        if let Some(map) = &self.heat_map {
            return self.axes[axis].scale(
                &mut map.span(axis, self.axes[axis].is_log()).into_iter(),
                0.0,
            );
        }
        let mut values = (self
            .curves
            .iter()
            .flat_map(|curve| curve.points.iter().copied()))
        .chain(self.scatter.iter().map(|point| (point.0, point.1)))
        .chain(self.marks.iter().map(|mark| (mark.0, mark.1)))
        .map(|(x, y)| [x, y][axis]);
        // Lines run from edge to edge, but markers need room.
        let only_lines =
            self.scatter.is_empty() && self.curves.iter().all(|curve| curve.marker.is_none());
        self.axes[axis].scale(
            &mut values,
            if axis == 0 && only_lines { 0.0 } else { 0.05 },
        )
    }

    /// Draws the panel with the top left corner of its frame at the origin.
    pub(crate) fn draw(&self) -> Canvas {
        let default_size = if self.heat_map.is_some() {
            [360, 360]
        } else {
            [420, 300]
        };
        let area = Rect::new([0.0, 0.0], self.size.unwrap_or(default_size).map(f64::from));
        let (x, y) = (self.scale(0), self.scale(1));
        let pixel = |a: f64, b: f64| {
            [
                x.fraction(a) * area.width(),
                (1.0 - y.fraction(b)) * area.height(),
            ]
        };
        let mapped = self
            .heat_map
            .iter()
            .flat_map(|map| map.values.iter().copied());
        let colour = self.colour_axis.scale(
            &mut mapped.chain(self.scatter.iter().map(|point| point.2)),
            0.0,
        );
        let palette = self.palette.unwrap_or(if self.heat_map.is_some() {
            Palette::Inferno
        } else {
            Palette::Viridis
        });

        let mut canvas = Canvas::new(area);
        let mut occupied = Occupied::new(area);
        if let Some(map) = &self.heat_map {
            map.draw(&mut canvas, area, [&x, &y, &colour], palette);
        }
        let guides: Vec<_> = self
            .guides
            .iter()
            .map(|guide| guide.draw(&mut canvas, area, [&x, &y][guide.axis]))
            .collect();
        for (at, value) in self.visible_scatter(area, &pixel) {
            let radius = if self.scatter.len() > 300 { 1.7 } else { 3.3 };
            canvas.circle(at, radius, Some(palette.at(colour.fraction(value))), None);
            occupied.ink.push([at, at]);
        }
        let mut entries = Vec::new();
        let mut automatic_colours = (0..).map(Colour::nth);
        for curve in &self.curves {
            let colour = curve
                .colour
                .or_else(|| automatic_colours.next())
                .unwrap_or(Colour::BLACK);
            let points: Vec<Point> = curve.points.iter().map(|&(a, b)| pixel(a, b)).collect();
            occupied
                .ink
                .extend(curve.draw(&mut canvas, area, &points, colour));
            entries.push(Entry {
                label: &curve.label,
                colour,
                stroke: curve.stroke(colour),
                marker: curve.marker,
            });
        }
        frame::axes(&mut canvas, area, &x, &y);
        if self.heat_map.is_some() || !self.scatter.is_empty() {
            frame::colour_bar(&mut canvas, area, &colour, palette);
        }

        let is_empty = self.heat_map.is_none() && occupied.ink.is_empty() && self.marks.is_empty();
        let note = if is_empty && self.note.is_empty() {
            &"no data".into()
        } else {
            &self.note
        };
        occupied.label(
            &mut canvas,
            note,
            &[([area.width() / 2.0, area.height() / 2.0], [0.0, 0.0])],
        );
        self.draw_marks(&mut canvas, &mut occupied, area, &pixel);
        for (guide, covered) in self.guides.iter().zip(guides) {
            if let Some(covered) = covered {
                guide.annotate(&mut canvas, &mut occupied, covered);
            }
        }
        let entries = legend::distinct(entries.into_iter());
        match self.heat_map {
            Some(_) => legend::below(&mut canvas, area, &entries),
            None => occupied.legend(&mut canvas, &entries),
        }
        canvas.heading(&self.title, area.width() / 2.0, area.width() + 60.0, FONT);
        canvas
    }

    /// The scattered point of largest value in each pixel, in rising order of value.
    fn visible_scatter(&self, area: Rect, pixel: &dyn Fn(f64, f64) -> Point) -> Vec<(Point, f64)> {
        let mut by_pixel = BTreeMap::new();
        for &(x, y, value) in &self.scatter {
            let at = pixel(x, y);
            if area.contains(at) && !value.is_nan() {
                let kept = by_pixel.entry(at.map(|c| c as i32)).or_insert((at, value));
                if value > kept.1 {
                    *kept = (at, value);
                }
            }
        }
        let mut points: Vec<(Point, f64)> = by_pixel.into_values().collect();
        points.sort_by(|a, b| a.1.total_cmp(&b.1));
        points
    }

    fn draw_marks(
        &self,
        canvas: &mut Canvas,
        occupied: &mut Occupied,
        area: Rect,
        pixel: &dyn Fn(f64, f64) -> Point,
    ) {
        let marks = || {
            self.marks
                .iter()
                .map(|(x, y, label)| (pixel(*x, *y), label))
                .filter(|mark| area.contains(mark.0))
        };
        for (at, _) in marks() {
            // Black on white shows against any colour.
            canvas.circle(at, 5.0, None, Some(Stroke::solid(Colour::WHITE, 4.0)));
            Marker::Ring.draw(canvas, at, Colour::BLACK);
            occupied.ink.push([at, at]);
        }
        for (at, label) in marks() {
            let sides = [
                [1.0, -1.0],
                [-1.0, -1.0],
                [1.0, 1.0],
                [-1.0, 1.0],
                [0.0, -1.3],
                [0.0, 1.3],
            ];
            occupied.label(canvas, label, &sides.map(|side| (at, side)));
        }
    }
}
