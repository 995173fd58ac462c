//! Finds the highest points of functions that are made of profiles: on a lattice that knows where
//! their edges tend to lie, and then by climbing.

use std::array::from_fn;

use crate::Scene;
use crate::formula::Profile;

/// Low and high ends along x, y and z.
pub(super) type Region = [[f64; 2]; 3];

/// The even steps of a coarse lattice: on a line, and else along the longitudinal axis and across it.
const ON_A_LINE: f64 = 512.0;
const ALONG: f64 = 64.0;
const ACROSS: f64 = 16.0;
/// The even steps of a cross-section, shared among its directions.
const CROSS_STEPS: usize = 8;
/// A fine lattice has no more than this along one direction.
const FINEST: f64 = 1e5;
/// The points at and between landmarks are at most this many times the even ones.
const MARKS_PER_STEP: usize = 2;
/// A gain of less than this share is round-off, so that on a plateau the first point stays.
const ROUND_OFF: f64 = 1e-9;
/// A climb's first stride, as a share of the region, and the most times that it moves or halves that.
const FIRST_STRIDE: f64 = 1.0 / 16.0;
const MOST_MOVES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peak {
    pub value: f64,
    pub point: [f64; 3],
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lattice {
    Coarse,
    /// Down to half a cell, for a plasma that the coarse one missed.
    Fine,
}

impl Lattice {
    /// The formula operations that it may take.
    pub fn budget(self) -> f64 {
        match self {
            Self::Coarse => 3e7,
            Self::Fine => 6e8,
        }
    }
}

pub(super) struct Search<'a> {
    profiles: Vec<&'a Profile>,
    /// Where the populations begin and end.
    regions: Vec<Region>,
    /// Half a cell, which keeps a point off the ends. It is 0 where nothing is simulated.
    margin: [f64; 3],
    longitudinal: usize,
}

/// Takes a point as the best if its value is positive and higher, and says whether it did.
pub(super) fn improve(best: &mut Option<Peak>, value: f64, point: [f64; 3]) -> bool {
    let is_better = value > best.map_or(0.0, |peak| peak.value * (1.0 + ROUND_OFF));
    if is_better {
        *best = Some(Peak { value, point });
    }
    is_better
}

impl<'a> Search<'a> {
    pub fn new(scene: &Scene, profiles: Vec<&'a Profile>, regions: Vec<Region>) -> Self {
        let margin =
            from_fn(|direction| scene.along(direction).map_or(0.0, |axis| axis.cell / 2.0));
        Self {
            profiles,
            regions,
            margin,
            longitudinal: scene.longitudinal,
        }
    }

    /// Whether a profile changes along a simulated direction.
    fn is_shaped(&self, direction: usize) -> bool {
        self.margin[direction] > 0.0
            && self
                .profiles
                .iter()
                .any(|profile| profile.depends_on(direction))
    }

    /// Whether the plasma is not the same all along a direction.
    pub fn varies(&self, direction: usize) -> bool {
        let differs = |region: &Region| region[direction] != self.regions[0][direction];
        self.is_shaped(direction)
            || (self.margin[direction] > 0.0 && self.regions.iter().any(differs))
    }

    /// The region's ends along a direction, less the margin.
    fn inner(&self, region: &Region, direction: usize) -> [f64; 2] {
        let [low, high] = region[direction];
        let inset = self.margin[direction].min((high - low) / 2.0);
        [low + inset, (high - inset).max(low + inset)]
    }

    /// Shows `visit` each point of a lattice of at most `budget` operations. Where profiles are known
    /// by their samples alone, those are the lattice.
    pub fn visit(
        &self,
        region: &Region,
        lattice: Lattice,
        budget: f64,
        mut visit: impl FnMut([f64; 3]),
    ) {
        let mut samples = self
            .profiles
            .iter()
            .flat_map(|profile| profile.samples())
            .peekable();
        if samples.peek().is_some() {
            let [low, high] = self.inner(region, 0);
            for [x, y, z] in samples.flat_map(|samples| samples.knots()) {
                visit([x.clamp(low, high), y, z]);
            }
            return;
        }
        let [xs, ys, zs] = self.coordinates(region, lattice, budget);
        for (&x, &y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
            zs.iter().for_each(|&z| visit([x, y, z]));
        }
    }

    fn coordinates(&self, region: &Region, lattice: Lattice, budget: f64) -> [Vec<f64>; 3] {
        let directions = (0..3).filter(|&d| self.is_shaped(d)).count().max(1) as i32;
        let wanted: [f64; 3] = from_fn(|d| match lattice {
            _ if !self.is_shaped(d) => 1.0,
            Lattice::Fine => ((region[d][1] - region[d][0]) / self.margin[d]).clamp(1.0, FINEST),
            Lattice::Coarse if directions == 1 => ON_A_LINE,
            Lattice::Coarse if d == self.longitudinal => ALONG,
            Lattice::Coarse => ACROSS,
        });
        let cost: usize = self.profiles.iter().map(|profile| profile.cost()).sum();
        let with_marks = ((1 + MARKS_PER_STEP) as f64).powi(directions);
        let work = wanted.iter().product::<f64>() * cost as f64 * with_marks;
        let thinning = (budget / work).min(1.0).powf(1.0 / f64::from(directions));
        from_fn(|d| self.line(region, d, (wanted[d] * thinning).max(2.0) as usize))
    }

    /// The coordinates along one direction: from the back of the box, or across it from the axis outwards.
    fn line(&self, region: &Region, direction: usize, steps: usize) -> Vec<f64> {
        let [low, high] = self.inner(region, direction);
        let is_longitudinal = direction == self.longitudinal;
        let centre = if (low..=high).contains(&0.0) && !is_longitudinal {
            0.0
        } else {
            (low + high) / 2.0
        };
        let at_and_between = |mut marks: Vec<f64>| {
            marks.retain(|mark| (low..=high).contains(mark));
            marks.extend([low, high]);
            marks.sort_by(f64::total_cmp);
            marks.dedup();
            let between = marks.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0);
            let stride = (2 * marks.len()).div_ceil(MARKS_PER_STEP * steps.max(ACROSS as usize));
            Vec::from_iter(between.chain(marks.iter().copied()).step_by(stride))
        };
        let (mut points, is_shaped) = (vec![centre], self.is_shaped(direction));
        if is_shaped {
            points.extend((0..=steps).map(|i| low + (high - low) * i as f64 / steps as f64));
            points.extend(at_and_between(
                self.profiles
                    .iter()
                    .flat_map(|profile| profile.landmarks(direction))
                    .collect(),
            ));
        }
        if self.varies(direction) {
            points.extend(at_and_between(
                self.regions
                    .iter()
                    .flat_map(|region| region[direction])
                    .collect(),
            ));
        }
        let order = |x: &f64| {
            if is_longitudinal && is_shaped {
                *x
            } else {
                (x - centre).abs()
            }
        };
        points.sort_by(|a, b| order(a).total_cmp(&order(b)));
        points.dedup();
        points
    }

    /// Points across the region on the plane through `point` that is normal to `along`: a few at even
    /// steps, and those at and between the landmarks. The first is `point` itself.
    pub fn cross_section(&self, region: &Region, along: usize, point: [f64; 3]) -> Vec<[f64; 3]> {
        let mut points = vec![point];
        let shaped: Vec<usize> = (0..3)
            .filter(|&d| d != along && self.is_shaped(d))
            .collect();
        for &direction in &shaped {
            let line = self.line(region, direction, CROSS_STEPS / shaped.len());
            let moved = |mut point: [f64; 3], x: f64| {
                point[direction] = x;
                point
            };
            let more: Vec<_> = points
                .iter()
                .flat_map(|&point| line.iter().map(move |&x| moved(point, x)))
                .collect();
            points.extend(more);
        }
        points
    }

    /// Climbs from `start` to the nearest peak of `height` in the region, to half a cell.
    pub fn climb(
        &self,
        region: &Region,
        start: Peak,
        mut height: impl FnMut([f64; 3]) -> f64,
    ) -> Peak {
        let varying: Vec<usize> = (0..3).filter(|&direction| self.varies(direction)).collect();
        let (mut best, mut share) = (Some(start), FIRST_STRIDE);
        for _ in 0..MOST_MOVES {
            let (mut has_moved, mut is_resolved) = (false, true);
            for (&d, sign) in varying.iter().flat_map(|d| [(d, -1.0), (d, 1.0)]) {
                let (stride, [low, high]) =
                    (share * (region[d][1] - region[d][0]), self.inner(region, d));
                let mut point = best.unwrap_or(start).point;
                point[d] += sign * stride;
                is_resolved &= stride < self.margin[d];
                if stride >= self.margin[d] && (low..=high).contains(&point[d]) {
                    has_moved |= improve(&mut best, height(point), point);
                }
            }
            if is_resolved {
                break;
            }
            share /= if has_moved { 1.0 } else { 2.0 };
        }
        best.unwrap_or(start)
    }

    /// The highest positive value of `height` in the region.
    pub fn peak(&self, region: &Region, mut height: impl FnMut([f64; 3]) -> f64) -> Option<Peak> {
        let mut best = None;
        self.visit(region, Lattice::Coarse, Lattice::Coarse.budget(), |point| {
            improve(&mut best, height(point), point);
        });
        Some(self.climb(region, best?, height))
    }
}

/// A row of cells, for a code that evaluates a profile at their centres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    pub lo: f64,
    pub hi: f64,
    pub cell: f64,
}

/// Along x, y and z. `None` is an axis that is not simulated, whose coordinate is 0.
pub type Cells = [Option<Row>; 3];

impl Row {
    /// The centre of the cell that holds `x`, or of the nearest cell.
    fn snap(self, x: f64) -> f64 {
        let last = ((self.hi - self.lo) / self.cell).round() - 1.0;
        let index = ((x - self.lo) / self.cell).floor().min(last).max(0.0);
        self.lo + (index + 0.5) * self.cell
    }
}

/// The centre of the cell at the origin if there is one, and else of the middle one.
pub fn centre(cells: &Cells) -> [f64; 3] {
    let along = |row: Row| {
        row.snap(if row.lo < 0.0 && 0.0 < row.hi {
            0.0
        } else {
            (row.lo + row.hi) / 2.0
        })
    };
    cells.map(|row| row.map_or(0.0, along))
}

/// The highest positive value of a profile at the centres of the cells.
pub fn peak(cells: &Cells, profile: &Profile) -> Option<Peak> {
    let region = cells.map(|row| row.map_or([0.0; 2], |row| [row.lo, row.hi]));
    let margin = cells.map(|row| row.map_or(0.0, |row| row.cell / 2.0));
    let search = Search {
        profiles: vec![profile],
        regions: Vec::new(),
        margin,
        longitudinal: 0,
    };
    let snapped = |point: [f64; 3]| from_fn(|d| cells[d].map_or(0.0, |row| row.snap(point[d])));
    let scratch = &mut Vec::new();
    let found = search.peak(&region, |point| profile.at(snapped(point), scratch))?;
    Some(Peak {
        point: snapped(found.point),
        ..found
    })
}

/// The least region that holds them all.
pub(super) fn hull(regions: impl Iterator<Item = Region>) -> Region {
    regions.fold([[f64::INFINITY, f64::NEG_INFINITY]; 3], |all, one| {
        [0, 1, 2].map(|d| [all[d][0].min(one[d][0]), all[d][1].max(one[d][1])])
    })
}
