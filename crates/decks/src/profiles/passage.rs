//! The way of the box through the plasma: what it meets, when it has crossed it, and what rides
//! along with it.

use super::search::{Peak, Region, centre, peak};
use super::sites::Population;
use crate::problem::Bunch;
use crate::warpx::follow;

/// The box is followed for this many of its lengths.
const HORIZON: f64 = 1e7;

/// A moving window. Both codes fill the cells at its front from the profiles as they stand there.
#[derive(Clone, Copy)]
pub(crate) struct Motion {
    pub axis: usize,
    /// Positive, in units of c.
    pub velocity: f64,
    /// c times the times at which it starts and stops.
    pub spell: [f64; 2],
}

/// How far from the box's back a population reaches along the window's path.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// What the back must pass in a full crossing. `None` if the plasma grows ever denser.
    pub end: Option<f64>,
    /// Beyond this there is nothing new to meet.
    pub last: Option<f64>,
}

impl Motion {
    /// The distance covered by the time c·t.
    pub(super) fn distance(self, time: f64) -> f64 {
        self.velocity * (time.min(self.spell[1]) - self.spell[0]).max(0.0)
    }

    /// c times the time at which it has covered a distance, if it ever does.
    pub(super) fn time(self, distance: f64) -> Option<f64> {
        Some(self.spell[0] + distance / self.velocity).filter(|time| *time <= self.spell[1])
    }

    /// The box, and what its front passes in `distance`, as far as there is anything new.
    pub(super) fn swept(self, mut region: Region, distance: f64, reaches: &[Reach]) -> Region {
        let last = reaches
            .iter()
            .map(|reach| reach.last.unwrap_or(f64::INFINITY));
        if let Some(row) = &mut region[self.axis] {
            let far = row.lo + last.fold(0.0, f64::max).min(HORIZON * (row.hi - row.lo));
            row.hi = row.hi.max(far.min(row.hi + distance));
        }
        region
    }

    /// Follows the line through the population's peak in the box, or else the box's axis.
    pub(super) fn reach(self, population: &Population, region: &Region) -> Option<Reach> {
        let (row, density) = (region[self.axis]?, &population.density);
        let mut point = peak(region, density).map_or(centre(region), |peak| peak.point);
        let mut marks = density.landmarks(self.axis);
        marks.sort_by(f64::total_cmp);
        marks.dedup();
        let marks = marks.iter().step_by(marks.len() / 256 + 1);
        let marks = marks.map(|mark| mark - row.lo).collect();
        let mut scratch = Vec::new();
        let along = |distance: f64| {
            point[self.axis] = row.lo + distance;
            Some(density.at(point, &mut scratch))
                .filter(|n| n.is_finite())
                .unwrap_or(0.0)
        };
        let (end, last) = follow(along, row.hi - row.lo, f64::INFINITY, marks);
        Some(Reach { end, last })
    }
}

/// The population as a bunch, with its length in the deck's units, if it starts in the box, moves
/// at nearly c, and has thinned out at both ends of the box.
pub(super) fn as_bunch(population: &Population, region: &Region) -> Option<Bunch> {
    let Peak { value, mut point } = peak(region, &population.density)?;
    let scratch = &mut Vec::new();
    let u = population.momentum(point, scratch);
    let axis = (0..3).max_by(|&a, &b| u[a].abs().total_cmp(&u[b].abs()))?;
    let (row, middle) = (region[axis]?, point[axis]);
    let mut density = |x: f64| {
        point[axis] = x;
        population.density.at(point, scratch).max(0.0)
    };
    let length = row.hi - row.lo;
    let ends = [row.lo - 1e-3 * length, row.hi + 1e-3 * length];
    let is_compact = ends.into_iter().any(|x| density(x) < 0.05 * value);
    if !(is_compact && velocity(u)[axis].abs() > 0.9) {
        return None;
    }
    let spacing = row.cell.max(length / 512.0);
    let offsets = (-512..=512).map(|i| f64::from(i) * spacing);
    let mut moments = [0.0; 3];
    for offset in offsets.filter(|offset| (row.lo..=row.hi).contains(&(middle + offset))) {
        let weight = density(middle + offset) / value;
        (0..3).for_each(|power| moments[power] += weight * offset.powi(power as i32));
    }
    let variance = moments[2] / moments[0] - (moments[1] / moments[0]).powi(2);
    Some(Bunch {
        name: population.name.clone(),
        u,
        length: Some(variance.max(spacing * spacing / 12.0).sqrt()),
    })
}

pub(super) fn velocity(u: [f64; 3]) -> [f64; 3] {
    let gamma = u.iter().fold(1.0, |gamma: f64, u| gamma.hypot(*u));
    u.map(|u| u / gamma)
}
