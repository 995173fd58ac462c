//! What surrounds a panel's data: frame, ticks, axis labels and colour bar.

use crate::axis::Scale;
use crate::canvas::{Anchor, Canvas, FONT, LEADING, Rect, SMALL_FONT, Stroke};
use crate::colour::{Colour, Palette};
use crate::ticks::Tick;

pub(crate) const PEN: Stroke = Stroke::solid(Colour::BLACK, 1.0);
/// The least distance between labelled ticks on a vertical axis, in pixels.
const VERTICAL_SPACING: f64 = 38.0;

fn tick_length(tick: &Tick) -> f64 {
    if tick.label.is_some() { 5.0 } else { 2.5 }
}

/// Whether the labels of `ticks` clear each other, side by side on an axis of `length` pixels.
fn fit_side_by_side(ticks: &[Tick], scale: &Scale, length: f64) -> bool {
    let labels: Vec<(f64, f64)> = ticks
        .iter()
        .filter_map(|tick| {
            Some((
                scale.fraction(tick.value) * length,
                tick.label.as_ref()?.width(SMALL_FONT),
            ))
        })
        .collect();
    labels
        .windows(2)
        .all(|pair| pair[1].0 - pair[0].0 > (pair[0].1 + pair[1].1) / 2.0 + 10.0)
}

fn horizontal_axis(canvas: &mut Canvas, area: Rect, scale: &Scale) {
    let roomy = [48.0, 70.0, 100.0, 150.0]
        .into_iter()
        .map(|spacing| scale.ticks(area.width() / spacing))
        .take(if scale.has_categories() { 1 } else { 4 })
        .find(|ticks| fit_side_by_side(ticks, scale, area.width()));
    let slanted = roomy.is_none();
    for tick in roomy.unwrap_or_else(|| scale.ticks(area.width() / 60.0)) {
        let x = area.left + scale.fraction(tick.value) * area.width();
        canvas.line(
            &[[x, area.bottom], [x, area.bottom + tick_length(&tick)]],
            PEN,
        );
        match &tick.label {
            Some(label) if slanted => canvas.turned_text(
                label,
                [x, area.bottom + 12.0],
                SMALL_FONT,
                Anchor::End,
                40.0,
            ),
            Some(label) => canvas.text(label, [x, area.bottom + 16.0], SMALL_FONT, Anchor::Middle),
            None => {}
        }
    }
    for line in scale.label().wrapped(FONT, area.width() + 40.0) {
        let at = [
            area.left + area.width() / 2.0,
            canvas.extent.bottom + 0.8 * FONT,
        ];
        canvas.text(&line, at, FONT, Anchor::Middle);
    }
}

/// An axis on the left edge of `area` (`outwards` is −1) or on its right edge (+1).
fn vertical_axis(canvas: &mut Canvas, area: Rect, scale: &Scale, outwards: f64) {
    let (edge, anchor) = if outwards < 0.0 {
        (area.left, Anchor::End)
    } else {
        (area.right, Anchor::Start)
    };
    let mut widest = 0f64;
    for tick in scale.ticks(area.height() / VERTICAL_SPACING) {
        let y = area.bottom - scale.fraction(tick.value) * area.height();
        canvas.line(&[[edge, y], [edge + outwards * tick_length(&tick), y]], PEN);
        if let Some(label) = &tick.label {
            canvas.text(label, [edge + outwards * 8.0, y], SMALL_FONT, anchor);
            widest = widest.max(label.width(SMALL_FONT));
        }
    }
    let lines = scale.label().wrapped(FONT, area.height() + 30.0);
    let block = lines.len().saturating_sub(1) as f64 * LEADING * FONT;
    let first = edge + outwards * (widest + 24.0) - if outwards < 0.0 { block } else { 0.0 };
    for (i, line) in lines.iter().enumerate() {
        let at = [
            first + i as f64 * LEADING * FONT,
            area.top + area.height() / 2.0,
        ];
        canvas.turned_text(line, at, FONT, Anchor::Middle, 90.0);
    }
}

pub(crate) fn axes(canvas: &mut Canvas, area: Rect, x: &Scale, y: &Scale) {
    canvas.polygon(&area.corners(), None, Some(PEN));
    horizontal_axis(canvas, area, x);
    vertical_axis(canvas, area, y, -1.0);
}

/// A colour bar to the right of `area`.
pub(crate) fn colour_bar(canvas: &mut Canvas, area: Rect, scale: &Scale, palette: Palette) {
    let bar = Rect::new([area.right + 14.0, area.top], [14.0, area.height()]);
    canvas.image(bar, [1, 256], &|_, row| {
        Some(palette.at(1.0 - row as f64 / 255.0))
    });
    canvas.polygon(&bar.corners(), None, Some(PEN));
    vertical_axis(canvas, bar, scale, 1.0);
}
