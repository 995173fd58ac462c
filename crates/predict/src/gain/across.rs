//! What a wave meets of a plasma that is narrower than its way across the box.

use std::sync::Arc;

use ncikit_deck::{Place, Problem, Wall};

/// The samples across the box.
const SAMPLES: usize = 64;

/// The axes across the drift on which a wave can leave the plasma.
#[derive(Clone)]
pub(super) struct Sides(Arc<[Option<Side>; 2]>);

struct Side {
    /// The width of one sample.
    spacing: f64,
    /// The most plasma that so many samples in a row hold, from none to a whole period.
    columns: Vec<f64>,
    /// The wave comes round again, or is sent back.
    is_closed: bool,
}

impl Sides {
    pub fn new(problem: &Problem, place: &Place) -> Self {
        Self(Arc::new([1, 2].map(|index| {
            let (axis, grid) = (problem.axes.get(index)?, &place.setup.grid);
            let is_whole = place.level == 0;
            let mirrors =
                (axis.walls).map(|wall| is_whole && !axis.periodic && wall == Wall::Mirror);
            let is_closed = is_whole && axis.periodic || mirrors == [true; 2];
            let shape = &place.shape.across[index - 1];
            if is_closed && shape.is_flat() {
                return None;
            }
            let sample = |index: usize| shape.at((index as f64 + 0.5) / SAMPLES as f64);
            let mut line: Vec<f64> = (0..SAMPLES).map(sample).collect();
            if mirrors[0] {
                line.reverse();
            }
            if mirrors.contains(&true) {
                line.extend(line.clone().into_iter().rev());
            }
            let spacing = grid.cell[index] * grid.cells[index] as f64 / SAMPLES as f64;
            Some(Side::new(&line, spacing, is_closed))
        })))
    }

    /// The highest mean density, over the place's own, on a way of these lengths along the two axes.
    pub fn mean_density(&self, lengths: [f64; 2]) -> f64 {
        let sides = self.0.iter().zip(lengths);
        let means = sides.filter_map(|(side, length)| Some(side.as_ref()?.mean_density(length)));
        means.product()
    }
}

impl Side {
    fn new(line: &[f64], spacing: f64, is_closed: bool) -> Self {
        let mut columns = vec![0.0_f64; line.len() + 1];
        for start in 0..line.len() {
            let again = line.iter().take(if is_closed { start } else { 0 });
            let mut total = 0.0;
            for (column, density) in columns[1..]
                .iter_mut()
                .zip(line[start..].iter().chain(again))
            {
                total += density;
                *column = column.max(total);
            }
        }
        Self {
            spacing,
            columns,
            is_closed,
        }
    }

    fn mean_density(&self, length: f64) -> f64 {
        let (samples, period) = ((length / self.spacing).max(1.0), self.columns.len() - 1);
        let turns = (samples / period as f64).floor();
        if turns > 0.0 && !self.is_closed {
            return self.columns[period] / samples;
        }
        let rest = samples - turns * period as f64;
        let index = (rest as usize).min(period - 1);
        let (below, above) = (self.columns[index], self.columns[index + 1]);
        (turns * self.columns[period] + below + (rest - index as f64) * (above - below)) / samples
    }
}
