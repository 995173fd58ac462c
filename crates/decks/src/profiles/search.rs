//! Finds the highest points of functions that are made of profiles.

use std::array::from_fn;

use super::graph::Profile;

/// The formula operations that one search may spend on its grid, and again on climbing.
const BUDGET: usize = 20_000_000;
const MAX_LANDMARKS: usize = 256;

/// A row of cells. Profiles are sampled at their centres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Row {
    pub lo: f64,
    pub hi: f64,
    pub cell: f64,
}

/// Along x, y and z. `None` is an axis that is not simulated, whose coordinate is 0.
pub(crate) type Region = [Option<Row>; 3];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Peak {
    pub value: f64,
    pub point: [f64; 3],
}

impl Row {
    /// The centre of the cell that holds `x`, or of the nearest cell.
    pub fn snap(self, x: f64) -> f64 {
        let last = ((self.hi - self.lo) / self.cell).round() - 1.0;
        let index = ((x - self.lo) / self.cell).floor().min(last).max(0.0);
        self.lo + (index + 0.5) * self.cell
    }

    /// Zero if the row holds it, and else the middle.
    pub fn centre(self) -> f64 {
        let holds_zero = self.lo < 0.0 && 0.0 < self.hi;
        self.snap(if holds_zero {
            0.0
        } else {
            (self.lo + self.hi) / 2.0
        })
    }

    /// Up to `count` points at even steps, and three times as many beside and between landmarks.
    fn samples(self, mut marks: Vec<f64>, count: usize) -> Vec<f64> {
        marks.retain(|mark| (self.lo..=self.hi).contains(mark));
        marks.extend([self.lo, self.hi]);
        marks.sort_by(f64::total_cmp);
        marks.dedup();
        let stride = marks.len().div_ceil(count.min(MAX_LANDMARKS));
        let marked = marks.windows(2).step_by(stride).flat_map(|pair| {
            let half = self.cell / 2.0;
            [pair[0] + half, (pair[0] + pair[1]) / 2.0, pair[1] - half]
        });
        let even = (0..=count).map(|i| self.lo + (self.hi - self.lo) * i as f64 / count as f64);
        let centre = self.centre();
        let mut points: Vec<f64> = even.chain(marked).map(|x| self.snap(x)).collect();
        points.push(centre);
        // On a plateau the first point stays, so the central ones come first.
        let distance = |x: &f64| (x - centre).abs();
        points.sort_by(|a, b| distance(a).total_cmp(&distance(b)).then(a.total_cmp(b)));
        points.dedup();
        points
    }
}

pub(crate) fn centre(region: &Region) -> [f64; 3] {
    region.map(|row| row.map_or(0.0, Row::centre))
}

/// The highest positive value of each of `count` functions, which `score` works out together from
/// `profiles`. It samples a grid, and then climbs from the best sample.
pub(crate) fn peaks(
    region: &Region,
    profiles: &[&Profile],
    count: usize,
    mut score: impl FnMut([f64; 3], &mut [f64]),
) -> Vec<Option<Peak>> {
    let shaped: Region =
        from_fn(|axis| region[axis].filter(|_| profiles.iter().any(|p| p.depends_on(axis))));
    let directions = shaped.iter().flatten().count().max(1);
    let cost: usize = profiles.iter().map(|profile| profile.cost()).sum();
    let mut affordable = BUDGET / (cost + count).max(1);
    let per_axis = ((affordable as f64).powf(1.0 / directions as f64) / 4.0) as usize;
    let [xs, ys, zs] = from_fn(|axis| match shaped[axis] {
        Some(row) => {
            let marks = profiles.iter().flat_map(|p| p.landmarks(axis)).collect();
            row.samples(marks, per_axis.clamp(1, [512, 96, 24][directions - 1]))
        }
        None => vec![centre(region)[axis]],
    });

    let mut best: Vec<Option<Peak>> = vec![None; count];
    let mut values = vec![0.0; count];
    let mut visit = |point: [f64; 3], best: &mut [Option<Peak>]| {
        score(point, &mut values);
        for (best, &value) in best.iter_mut().zip(&values) {
            // A gain of round-off size is none.
            if value > best.map_or(0.0, |peak| peak.value * (1.0 + 1e-9)) {
                *best = Some(Peak { value, point });
            }
        }
    };
    for (&x, &y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
        zs.iter().for_each(|&z| visit([x, y, z], &mut best));
    }
    for index in 0..count {
        let mut fraction = 1.0 / 16.0;
        for _ in 0..96 {
            let before = best[index];
            let mut is_resolved = true;
            for (axis, sign) in (0..3).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]) {
                if let (Some(row), Some(Peak { mut point, .. }), 1..) =
                    (shaped[axis], best[index], affordable)
                {
                    let stride = fraction * (row.hi - row.lo);
                    is_resolved &= stride <= row.cell;
                    point[axis] = row.snap(point[axis] + sign * stride.max(row.cell));
                    visit(point, &mut best);
                    affordable -= 1;
                }
            }
            match (best[index] == before, is_resolved) {
                (true, true) => break,
                (true, false) => fraction /= 2.0,
                _ => {}
            }
        }
    }
    best
}

/// The highest positive value of one profile.
pub(crate) fn peak(region: &Region, profile: &Profile) -> Option<Peak> {
    let mut scratch = Vec::new();
    let score = |point, values: &mut [f64]| values[0] = profile.at(point, &mut scratch);
    peaks(region, &[profile], 1, score)[0]
}
