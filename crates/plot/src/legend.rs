//! Legends and labels, placed where they hide nothing.

use crate::canvas::{Anchor, Canvas, Point, Rect, SMALL_FONT, Stroke};
use crate::colour::Colour;
use crate::curve::Marker;
use crate::text::Text;

const ROW: f64 = 18.0;
const SAMPLE: f64 = 24.0;
const PADDING: f64 = 6.0;

/// One line of a legend. With neither a stroke nor a marker, its sample is a patch of colour.
pub(crate) struct Entry<'a> {
    pub label: &'a Text,
    pub colour: Colour,
    pub stroke: Option<Stroke>,
    pub marker: Option<Marker>,
}

impl Entry<'_> {
    fn width(&self) -> f64 {
        SAMPLE + PADDING + self.label.width(SMALL_FONT)
    }

    fn draw(&self, canvas: &mut Canvas, [x, y]: Point) {
        let patch = Rect::new([x - 2.0, y - 7.0], [SAMPLE + 4.0, 14.0]).corners();
        if self.stroke.is_none() && self.marker.is_none() {
            canvas.polygon(&patch, Some((self.colour, 0.7)), None);
        } else if self.colour.is_pale() {
            canvas.polygon(&patch, Some((Colour::BLACK, 0.85)), None);
        }
        if let Some(stroke) = self.stroke {
            canvas.line(&[[x, y], [x + SAMPLE, y]], stroke);
        }
        if let Some(marker) = self.marker {
            marker.draw(canvas, [x + SAMPLE / 2.0, y], self.colour);
        }
        canvas.text(
            self.label,
            [x + SAMPLE + PADDING, y],
            SMALL_FONT,
            Anchor::Start,
        );
    }
}

/// Drops the entries without a label, and those whose label came before.
pub(crate) fn distinct<'a>(entries: impl Iterator<Item = Entry<'a>>) -> Vec<Entry<'a>> {
    let mut kept: Vec<Entry> = Vec::new();
    for entry in entries {
        if !entry.label.is_empty() && kept.iter().all(|earlier| earlier.label != entry.label) {
            kept.push(entry);
        }
    }
    kept
}

/// The legend in rows, under everything drawn so far.
pub(crate) fn below(canvas: &mut Canvas, area: Rect, entries: &[Entry]) {
    let mut at = [area.left, canvas.extent.bottom + 0.8 * ROW];
    for entry in entries {
        if at[0] > area.left && at[0] + entry.width() > area.right + 20.0 {
            at = [area.left, at[1] + ROW];
        }
        entry.draw(canvas, at);
        at[0] += entry.width() + 3.0 * PADDING;
    }
}

/// What a panel's area already holds.
pub(crate) struct Occupied {
    area: Rect,
    pub ink: Vec<[Point; 2]>,
    labels: Vec<Rect>,
}

impl Occupied {
    pub fn new(area: Rect) -> Occupied {
        Occupied {
            area,
            ink: Vec::new(),
            labels: Vec::new(),
        }
    }

    fn has_room_for(&self, place: &Rect) -> bool {
        place
            .corners()
            .iter()
            .all(|&corner| self.area.contains(corner))
            && !self.labels.iter().any(|label| label.overlaps(place))
    }

    fn is_blank(&self, place: &Rect) -> bool {
        self.has_room_for(place) && self.ink.iter().all(|&[a, b]| place.clip(a, b).is_none())
    }

    /// Writes `label` on a pale ground at the best of the `places`, each a point and the direction
    /// (−1, 0 or 1 per axis) in which the label stands off it.
    pub fn label(&mut self, canvas: &mut Canvas, label: &Text, places: &[(Point, [f64; 2])]) {
        if label.is_empty() {
            return;
        }
        let size = [label.width(SMALL_FONT) + PADDING, ROW];
        let beside = |&(at, side): &(Point, [f64; 2])| {
            let [left, top] =
                [0, 1].map(|a| at[a] + side[a] * (size[a] / 2.0 + PADDING) - size[a] / 2.0);
            Rect::new([left, top], size)
        };
        let mut pushed_inside = beside(&places[0]);
        let left = pushed_inside
            .left
            .min(self.area.right - size[0])
            .max(self.area.left);
        let top = pushed_inside
            .top
            .min(self.area.bottom - size[1])
            .max(self.area.top);
        pushed_inside = Rect::new([left, top], size);
        let place = (places.iter().map(beside).find(|place| self.is_blank(place)))
            .or_else(|| {
                places
                    .iter()
                    .map(beside)
                    .find(|place| self.has_room_for(place))
            })
            .unwrap_or(pushed_inside);
        canvas.polygon(&place.corners(), Some((Colour::WHITE, 0.85)), None);
        canvas.text(
            label,
            [place.left + size[0] / 2.0, place.top + ROW / 2.0],
            SMALL_FONT,
            Anchor::Middle,
        );
        self.labels.push(place);
    }

    /// Draws the legend along the frame where there are no data, or else below the panel.
    pub fn legend(&self, canvas: &mut Canvas, entries: &[Entry]) {
        let Some(widest) = entries.iter().map(Entry::width).reduce(f64::max) else {
            return;
        };
        let size = [
            widest + 4.0 * PADDING,
            entries.len() as f64 * ROW + 2.0 * PADDING,
        ];
        let room = [self.area.width() - size[0], self.area.height() - size[1]];
        let blank = [
            [1.0, 0.0],
            [0.0, 0.0],
            [1.0, 1.0],
            [0.0, 1.0],
            [0.5, 0.0],
            [0.5, 1.0],
            [1.0, 0.5],
            [0.0, 0.5],
        ]
        .into_iter()
        .map(|[x, y]| {
            Rect::new(
                [self.area.left + x * room[0], self.area.top + y * room[1]],
                size,
            )
        })
        .find(|place| self.is_blank(place));
        let Some(place) = blank else {
            return below(canvas, self.area, entries);
        };
        let margin = 0.7 * PADDING;
        let frame = Rect::new(
            [place.left + margin, place.top + margin],
            size.map(|length| length - 2.0 * margin),
        );
        canvas.polygon(
            &frame.corners(),
            Some((Colour::WHITE, 0.85)),
            Some(Stroke::solid(Colour(200, 200, 200), 0.8)),
        );
        for (i, entry) in entries.iter().enumerate() {
            entry.draw(
                canvas,
                [
                    place.left + 2.0 * PADDING,
                    place.top + PADDING + (i as f64 + 0.5) * ROW,
                ],
            );
        }
    }
}
