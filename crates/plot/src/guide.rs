//! Reference lines and shaded spans.

use crate::axis::Scale;
use crate::canvas::{Canvas, Dash, Rect, Stroke};
use crate::colour::Colour;
use crate::legend::Occupied;
use crate::text::Text;

/// A reference line, or a shaded span if `from` and `to` differ, across the panel at fixed x or y.
#[derive(Clone, Debug)]
pub(crate) struct Guide {
    pub axis: usize,
    pub from: f64,
    pub to: f64,
    pub label: Text,
}

impl Guide {
    /// Draws the line or span, and returns what it covers, if any of it is in view.
    pub fn draw(&self, canvas: &mut Canvas, area: Rect, scale: &Scale) -> Option<Rect> {
        let [low, high] =
            [self.from.min(self.to), self.from.max(self.to)].map(|end| scale.fraction(end));
        if self.from.is_nan() || self.to.is_nan() || low > 1.0 + 1e-9 || high < -1e-9 {
            return None;
        }
        let (low, high) = (low.max(0.0), high.min(1.0));
        let covered = match self.axis {
            0 => Rect {
                left: low * area.width(),
                right: high * area.width(),
                ..area
            },
            _ => Rect {
                top: (1.0 - high) * area.height(),
                bottom: (1.0 - low) * area.height(),
                ..area
            },
        };
        let corners = covered.corners();
        if self.from == self.to {
            canvas.line(
                &[corners[0], corners[2]],
                Stroke {
                    colour: Colour::GREY,
                    width: 1.2,
                    dash: Dash::Dashed,
                },
            );
        } else {
            canvas.polygon(&corners, Some((Colour::GREY, 0.18)), None);
        }
        Some(covered)
    }

    pub fn annotate(&self, canvas: &mut Canvas, occupied: &mut Occupied, covered: Rect) {
        let is_line = self.from == self.to;
        let middle = [
            covered.left + covered.width() / 2.0,
            covered.top + covered.height() / 2.0,
        ];
        // Beside a line or in the middle of a span, at either end of it.
        let mut places = Vec::new();
        for inset in [0.0, 22.0, 44.0] {
            for &side in if is_line {
                &[-1.0, 1.0][..]
            } else {
                &[0.0][..]
            } {
                places.extend(match self.axis {
                    0 => [
                        ([middle[0], covered.top + inset], [side, 1.0]),
                        ([middle[0], covered.bottom - inset], [side, -1.0]),
                    ],
                    _ => [
                        ([covered.right - 4.0 * inset, middle[1]], [-1.0, side]),
                        ([covered.left + 4.0 * inset, middle[1]], [1.0, side]),
                    ],
                });
            }
        }
        occupied.label(canvas, &self.label, &places);
        if is_line {
            occupied
                .ink
                .push([covered.corners()[0], covered.corners()[2]]);
        }
    }
}
