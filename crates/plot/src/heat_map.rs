//! Values on a grid, drawn as an image.

use std::ops::Range;

use crate::axis::Scale;
use crate::canvas::{Canvas, PIXEL_RATIO, Rect};
use crate::colour::{Colour, Palette};

/// A larger map is reduced to this many cells per axis as it is read.
const MOST_CELLS: usize = 1024;
/// The colour of a cell that has no value.
const MISSING: Colour = Colour(200, 200, 200);

/// Values on a rectilinear grid. NaN is drawn grey.
///
/// Where several cells share a pixel it shows the largest of them, so that a band one cell wide
/// keeps its full height however small the map is drawn.
#[derive(Clone, Debug)]
pub struct HeatMap {
    /// The cells' centres on each axis.
    centres: [Vec<f64>; 2],
    /// The first and last coordinates given on each axis.
    ends: [[f64; 2]; 2],
    /// One row of y values per x.
    pub(crate) values: Vec<f64>,
}

impl HeatMap {
    /// The map with `value(i, j)` at (`x[i]`, `y[j]`). The coordinates rise or fall, evenly or not.
    /// It keeps a few megabytes at most, whatever their number.
    pub fn new(x: &[f64], y: &[f64], value: impl Fn(usize, usize) -> f64) -> HeatMap {
        HeatMap::reduced([x, y], &value)
    }

    fn reduced(axes: [&[f64]; 2], value: &dyn Fn(usize, usize) -> f64) -> HeatMap {
        let block = axes.map(|axis| axis.len().div_ceil(MOST_CELLS).max(1));
        let centre = |cells: &[f64]| cells[0] / 2.0 + cells[cells.len() - 1] / 2.0;
        let centres: [Vec<f64>; 2] = [0, 1].map(|a| axes[a].chunks(block[a]).map(centre).collect());
        let rows = centres[1].len();
        let mut values = vec![f64::NAN; centres[0].len() * rows];
        for i in 0..axes[0].len() {
            for j in 0..axes[1].len() {
                let largest = &mut values[i / block[0] * rows + j / block[1]];
                *largest = largest.max(value(i, j));
            }
        }
        let ends = axes
            .map(|axis| [axis.first(), axis.last()].map(|end| end.copied().unwrap_or(f64::NAN)));
        HeatMap {
            centres,
            ends,
            values,
        }
    }

    /// The range that the map asks of an axis. Few cells are shown whole. With many, the frame
    /// runs through the outer centres, so that it ends on the round numbers that were sampled.
    pub(crate) fn span(&self, axis: usize, log: bool) -> [f64; 2] {
        let beyond = |end: f64, next: f64| {
            if log {
                end * (end / next).sqrt()
            } else {
                end + (end - next) / 2.0
            }
        };
        let centres = &self.centres[axis];
        match centres.len() {
            n @ 2..=24 => [
                beyond(centres[0], centres[1]),
                beyond(centres[n - 1], centres[n - 2]),
            ],
            _ => self.ends[axis],
        }
    }

    /// The cells that each pixel along an axis shows, from the axis's low end.
    fn cells_by_pixel(&self, axis: usize, scale: &Scale, length: usize) -> Vec<Range<usize>> {
        let pixels = length * PIXEL_RATIO;
        let mut centres: Vec<f64> = self.centres[axis]
            .iter()
            .map(|&c| scale.fraction(c) * pixels as f64)
            .collect();
        let count = centres.len();
        if count < 2 {
            return vec![0..count; pixels];
        }
        let falling = centres[0] > centres[count - 1];
        if falling {
            centres.reverse();
        }
        let covered = 1.5 * centres[0] - 0.5 * centres[1]
            ..=1.5 * centres[count - 1] - 0.5 * centres[count - 2];
        let before = |position: f64| centres.partition_point(|&centre| centre < position);
        let cells_at = |pixel: usize| {
            // All the cells within one CSS pixel, which is the least that a screen shows.
            let start = (pixel - pixel % PIXEL_RATIO) as f64;
            let within = before(start)..before(start + PIXEL_RATIO as f64);
            let middle = pixel as f64 + 0.5;
            let above = before(middle).clamp(1, count - 1);
            let nearest =
                above - usize::from(middle - centres[above - 1] < centres[above] - middle);
            let cells = match (within.is_empty(), covered.contains(&middle)) {
                (false, _) => within,
                (true, true) => nearest..nearest + 1,
                (true, false) => 0..0,
            };
            if falling {
                count - cells.end..count - cells.start
            } else {
                cells
            }
        };
        (0..pixels).map(cells_at).collect()
    }

    pub(crate) fn draw(
        &self,
        canvas: &mut Canvas,
        area: Rect,
        [x, y, colour]: [&Scale; 3],
        palette: Palette,
    ) {
        let columns = self.cells_by_pixel(0, x, area.width() as usize);
        let rows = self.cells_by_pixel(1, y, area.height() as usize);
        let colours: Vec<Colour> = (0..=255)
            .map(|level| palette.at(f64::from(level) / 255.0))
            .collect();
        let stride = self.centres[1].len();
        canvas.image(area, [columns.len(), rows.len()], &|column, row| {
            let (along_x, along_y) = (&columns[column], &rows[rows.len() - 1 - row]);
            let cells = along_x
                .clone()
                .flat_map(|i| &self.values[i * stride..][along_y.clone()]);
            let largest = cells.copied().reduce(f64::max)?;
            let level = (colour.fraction(largest) * 255.0).round() as u8;
            Some(if largest.is_nan() {
                MISSING
            } else {
                colours[usize::from(level)]
            })
        });
    }
}
