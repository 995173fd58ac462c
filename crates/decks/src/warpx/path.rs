//! Which part of each plasma the box meets, in the run and in a full crossing.
//!
//! A position is where the particle was at t = 0, in the lab, as in the deck's profiles.

use std::array::from_fn;

use super::geometry::{Boost, Geometry, Z};
use super::species::Population;
use super::symbols::Scratch;

/// Low and high ends along x, y and z.
pub(super) type Region = [[f64; 2]; 3];

/// A profile is followed for this many box lengths.
const HORIZON: f64 = 1e7;
/// The formula operations that may go to looking at a profile's landmarks.
const MARK_BUDGET: usize = 10_000_000;
/// Under this fraction of its peak, a plasma has ended.
const TAIL: f64 = 1e-4;

impl Population {
    /// The lab density at a point. NaN where the profile is not finite.
    pub fn density_at(&self, point: [f64; 3], geometry: &Geometry, scratch: &mut Scratch) -> f64 {
        let inside = |d: usize| (self.bounds[d][0]..=self.bounds[d][1]).contains(&point[d]);
        if !geometry.axes.iter().all(|axis| inside(axis.direction)) {
            return 0.0;
        }
        let [least, most] = self.density_limits;
        match self.density.at(point, scratch) {
            density if !density.is_finite() => f64::NAN,
            density if density < least => 0.0,
            density => density.min(most).max(0.0) * self.multiplicity,
        }
    }

    /// The lab momentum at a point. Under a boost WarpX takes it at z = 0 (`AddParticles.cpp`).
    pub fn momentum_at(&self, point: [f64; 3], boost: Boost, scratch: &mut Scratch) -> [f64; 3] {
        self.momentum.mean_at(boost.momentum_point(point), scratch)
    }
}

impl Boost {
    pub fn momentum_point(self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        [x, y, if self.gamma > 1.0 { 0.0 } else { z }]
    }

    /// A lab momentum in the simulation's frame, and the factor by which the plasma is denser
    /// there (`AddParticles.cpp`).
    pub fn transform(self, u: [f64; 3]) -> ([f64; 3], f64) {
        let gamma = lorentz_factor(u);
        let boosted = [u[0], u[1], self.gamma * (u[Z] - self.beta * gamma)];
        (boosted, self.gamma * (1.0 - self.beta * u[Z] / gamma))
    }
}

fn lorentz_factor(u: [f64; 3]) -> f64 {
    (1.0 + u.iter().map(|u| u * u).sum::<f64>()).sqrt()
}

/// The way of the box through one population.
pub(super) struct Path {
    /// The box at t = 0.
    start: Region,
    bounds: Region,
    sweep: Option<Sweep>,
}

/// A moving window's progress along its direction.
struct Sweep {
    direction: usize,
    /// The lab distance that the box gains on the plasma, for each light-metre of simulated time:
    /// while the window moves, and while it stands.
    rate: [f64; 2],
    /// When the window starts and stops, in light-metres.
    moves: [f64; 2],
    /// The position that a full crossing must pass, if there is one.
    end: Option<f64>,
    /// The position beyond which there is nothing new to meet.
    last: Option<f64>,
}

impl Path {
    /// `step` is c·dt.
    pub fn new(population: &Population, geometry: &Geometry, step: f64) -> Self {
        let mut scratch = Scratch::default();
        let bounds = population.bounds;
        let mut start: Region = from_fn(|d| {
            geometry
                .along(d)
                .map_or([0.0; 2], |axis| [axis.lo, axis.hi])
        });
        // The line along which the profile is followed: the axis, or as near to it as the plasma is.
        let line = from_fn(|d| {
            let [lo, hi] = [start[d][0].max(bounds[d][0]), start[d][1].min(bounds[d][1])];
            if (lo..=hi).contains(&0.0) || geometry.along(d).is_none() {
                0.0
            } else {
                (lo + hi) / 2.0
            }
        });
        let lab = population.momentum_at(line, geometry.boost, &mut scratch);
        let (u, compression) = geometry
            .boost
            .transform(lab.map(|u| if u.is_finite() { u } else { 0.0 }));
        start[Z] = start[Z].map(|z| z * compression);
        let bounds = from_fn(|d| {
            if geometry.along(d).is_some() {
                bounds[d]
            } else {
                [0.0; 2]
            }
        });

        let sweep = geometry
            .window
            .filter(|_| population.continuous)
            .and_then(|window| {
                let d = window.direction;
                let scale = if d == Z { compression } else { 1.0 };
                let rate = [window.velocity, 0.0].map(|w| (w - u[d] / lorentz_factor(u)) * scale);
                let moves = [window.start_step * step, window.end_step * step];
                let sign = rate[0].signum();
                let (back, bound) = (
                    start[d][usize::from(sign < 0.0)],
                    bounds[d][usize::from(sign > 0.0)],
                );
                let density = |distance: f64| {
                    let mut point = line;
                    point[d] = back + sign * distance;
                    population.density_at(point, geometry, &mut scratch)
                };
                let affordable = MARK_BUDGET / population.density.cost();
                let marks = population
                    .density
                    .landmarks()
                    .into_iter()
                    .take(affordable)
                    .chain(bounds[d]);
                let marks = marks.map(|mark| sign * (mark - back)).collect();
                let (end, last) = follow(
                    density,
                    start[d][1] - start[d][0],
                    sign * (bound - back),
                    marks,
                );
                let [end, last] = [end, last].map(|far| far.map(|distance| back + sign * distance));
                (rate[0] != 0.0).then_some(Sweep {
                    direction: d,
                    rate,
                    moves,
                    end,
                    last,
                })
            });
        Self {
            start,
            bounds,
            sweep,
        }
    }

    /// The part of the plasma that has been in the box by `time`, in light-metres.
    pub fn region(&self, time: f64) -> Option<Region> {
        let mut region = self.start;
        if let Some(Sweep {
            direction,
            rate,
            moves,
            last,
            ..
        }) = self.sweep
        {
            let [lo, hi] = &mut region[direction];
            let time = time.min(moves[1]);
            let gained = match time > moves[0] {
                true => rate[0] * (time - moves[0]) + rate[1] * moves[0],
                false => 0.0,
            };
            let far = HORIZON * (*hi - *lo);
            if rate[0] > 0.0 {
                *hi = hi.max((*hi + gained.min(far)).min(last.unwrap_or(f64::INFINITY)));
            } else {
                *lo = lo.min((*lo + gained.max(-far)).max(last.unwrap_or(f64::NEG_INFINITY)));
            }
        }
        let region: Region = from_fn(|d| {
            [
                region[d][0].max(self.bounds[d][0]),
                region[d][1].min(self.bounds[d][1]),
            ]
        });
        region.iter().all(|[lo, hi]| lo <= hi).then_some(region)
    }

    /// When the back of the box has passed the plasma, in light-metres.
    pub fn crossing_time(&self) -> Option<f64> {
        let Sweep {
            direction,
            rate,
            moves,
            end,
            ..
        } = self.sweep.as_ref()?;
        let back = self.start[*direction][usize::from(rate[0] < 0.0)];
        let time = moves[0] + ((*end)? - back - rate[1] * moves[0]) / rate[0];
        (time <= moves[1]).then_some(time)
    }

    /// The window moves for ever into a plasma that grows ever denser.
    pub fn is_unbounded(&self) -> bool {
        self.sweep
            .as_ref()
            .is_some_and(|s| s.end.is_none() && s.moves[1].is_infinite())
    }
}

/// Follows a `density` from the back of a box of this `length` out to the distance `bound`, which
/// may be infinite. Gives the distances [`Sweep::end`] and [`Sweep::last`]. A plasma without an end
/// counts as crossed where it has reached its full density.
pub(crate) fn follow(
    mut density: impl FnMut(f64) -> f64,
    length: f64,
    bound: f64,
    marks: Vec<f64>,
) -> (Option<f64>, Option<f64>) {
    let far = bound.min(HORIZON * length);
    let near = (0..32).map(|i| length * f64::from(i) / 32.0);
    let beyond = std::iter::successors(Some(length), |d| Some(d * 1.03)).take(600);
    let beside_marks = marks
        .iter()
        .flat_map(|mark| [-1e-3, 1e-3].map(|by| mark + by * length));
    let mut distances: Vec<f64> = near.chain(beyond).chain(beside_marks).collect();
    distances.retain(|distance| (0.0..far).contains(distance));
    distances.sort_by(f64::total_cmp);
    let values: Vec<f64> = distances
        .iter()
        .map(|&distance| density(distance))
        .collect();
    let peak = values.iter().copied().fold(0.0, f64::max);
    let given = (bound <= far).then_some(bound.max(0.0));
    let Some(last) = values.iter().rposition(|&value| value > TAIL * peak) else {
        // Nothing on this line, though there may be off it.
        return (given.or(Some(0.0)), given);
    };
    if distances[last] < 0.9 * far && last + 1 < distances.len() {
        let (mut inside, mut outside) = (distances[last], distances[last + 1]);
        for _ in 0..20 {
            let middle = (inside + outside) / 2.0;
            *(if density(middle) > TAIL * peak {
                &mut inside
            } else {
                &mut outside
            }) = middle;
        }
        return (Some(outside), Some(outside));
    }
    if given.is_some() {
        return (given, given);
    }
    let full = values
        .iter()
        .position(|&value| value >= 0.999 * peak)
        .map(|at| distances[at]);
    let full = full.filter(|&distance| distance < 0.1 * far);
    (
        full.map(|distance| distance + length),
        full.map(|distance| distance + 2.0 * length),
    )
}
