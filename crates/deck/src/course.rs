//! The course of a drifting plasma through its box: when each slice of it comes and goes, and how dense
//! it is.
//!
//! A slice is labelled by where it is, or would be, when the plasma starts to move, counted from the
//! box's low end. Lengths and times are in the units of the set-ups.

use crate::{Anchor, Arrival, Curve, Inlet, Place, Problem, Supply, Wall};

/// A jump in the supply is spread over this share of the box.
const EDGE: f64 = 1e-6;

/// One drift's course through one level's box.
#[derive(Clone, Debug)]
pub struct Course {
    /// The plasma's, over c.
    pub velocity: f64,
    /// The box's. Where a wall sends the plasma back, the box goes on in that wall's mirror image.
    pub length: f64,
    /// What light meets at the low end and the high one.
    pub walls: [Wall; 2],
    /// When the plasma is free, and when the run ends.
    pub times: [f64; 2],
    /// When a window moves the box.
    moving: [f64; 2],
    /// The ends are linear in time between these.
    stages: Vec<Stage>,
    /// By slice, over the place's own.
    density: Curve,
    /// Each knot of the density within the run, and the density's integral up to it.
    column: Vec<[f64; 2]>,
}

#[derive(Clone, Copy, Debug)]
struct Stage {
    time: f64,
    /// The slices at the low and the high end of the box.
    ends: [f64; 2],
}

impl Problem {
    /// The course of the place's drift of this `velocity`, which is free between these `times`. `None`
    /// if the box is periodic along it, or both ends send it back.
    pub fn course(&self, place: &Place, velocity: f64, times: [f64; 2]) -> Option<Course> {
        if self.axes[0].keeps_plasma() {
            return None;
        }
        let (grid, axis) = (&place.setup.grid, &self.axes[0]);
        let length = grid.cell[0] * grid.cells[0] as f64;
        let arrival = self.arrival_of_drift(&place.setup, velocity);
        let (upstream, is_patch) = (usize::from(velocity < 0.0), place.level > 0);
        let is_mirrored = axis.reflecting[1 - upstream] && self.window.is_none() && !is_patch;
        let Inlet {
            inset,
            speed,
            start,
        } = arrival.inlet;
        let inset = |time: f64| (inset * length - speed * (time - start).max(0.0)).max(0.0);

        let moving = self
            .window
            .map_or([0.0; 2], |w| [w.start, w.stop.max(w.start)]);
        let window = self.window.map_or(0.0, |window| window.velocity);
        let stage = |time: f64| {
            let moved = time.clamp(moving[0], moving[1]) - moving[0];
            let low = window * moved + grid.velocity[0] * (time - moved);
            let mut ends = [low, low + length];
            ends[upstream] += inset(time).copysign(velocity);
            if is_mirrored {
                ends[1 - upstream] = 2.0 * ends[1 - upstream] - ends[upstream];
            }
            let ends = ends.map(|end| end - velocity * (time - times[0]));
            Stage { time, ends }
        };
        let mut turns = [times, moving, [start, start + inset(0.0) / speed]].concat();
        turns.retain(|time| (times[0]..=times[1]).contains(time));
        turns.sort_by(f64::total_cmp);
        let mut course = Course {
            velocity,
            length: length * if is_mirrored { 2.0 } else { 1.0 },
            walls: match () {
                () if is_patch => [Wall::Absorbing; 2],
                () if is_mirrored => [axis.walls[upstream]; 2],
                () => axis.walls,
            },
            times,
            moving,
            stages: turns.into_iter().map(stage).collect(),
            density: Curve::default(),
            column: Vec::new(),
        };
        let mut first = [0.0, length];
        first[upstream] += inset(0.0).copysign(velocity);
        if is_patch {
            // What the coarsest level holds flows through the patch, which is taken to be in its middle.
            let margin = (axis.length() / self.units.length() - length) / 2.0;
            first = [-margin, length + margin];
        }
        course.fill(self, place, &arrival, first);
        Some(course)
    }
}

impl Course {
    /// `first` are the slices that are loaded at the start.
    fn fill(&mut self, problem: &Problem, place: &Place, arrival: &Arrival, first: [f64; 2]) {
        let [low, high] = self.slices();
        let is_anchored = problem.window.is_some_and(|w| w.anchor == Anchor::Space);
        let (profile, margin) = (&place.shape.along, first[0].min(0.0));
        let density = |slice: f64| {
            let is_first = (first[0]..=first[1]).contains(&slice);
            let entry = self.stay(slice).map_or(f64::INFINITY, |stay| stay[0]);
            let drifted = f64::from(is_anchored && !is_first) * (entry - self.times[0]);
            let own = profile.at(slice - margin + self.velocity * drifted);
            let is_upstream = (slice - first[0]) * self.velocity < 0.0;
            match arrival.supply {
                Supply::Through { is_loaded, .. } if is_first => own * f64::from(is_loaded),
                Supply::Through { from, until, .. }
                    if is_upstream && (from..=until).contains(&entry) =>
                {
                    arrival.pulse.at(entry)
                }
                Supply::WithWindow if problem.window.is_some() => own,
                _ => own * f64::from(is_first),
            }
        };
        let spell = match arrival.supply {
            Supply::Through { from, until, .. } => vec![from, until],
            _ => Vec::new(),
        };
        let times = spell.into_iter().chain(arrival.pulse.positions());
        let at_ends = times.flat_map(|time| self.ends(time.min(self.times[1])));
        let edges = at_ends.chain(first);
        let edges = edges.flat_map(|x| [x - EDGE * self.length, x + EDGE * self.length]);
        // A profile that is fixed in space is squeezed or stretched as the window fills cells from it.
        let pace = problem
            .window
            .filter(|_| is_anchored)
            .map(|w| 1.0 - self.velocity / w.velocity);
        let knots = profile.positions().map(|x| match (x + margin, pace) {
            (x, Some(pace)) if x > first[1] => first[1] + (x - first[1]) * pace,
            (x, _) => x,
        });
        let marks: Vec<f64> = edges.chain(knots).collect();
        let inside = [low + EDGE * self.length, high - EDGE * self.length];
        self.density = Curve::sampled(inside, marks, density);
        let mut total = 0.0;
        let knots: Vec<f64> = [low]
            .into_iter()
            .chain(self.density.positions())
            .chain([high])
            .collect();
        self.column = vec![[low, 0.0]];
        for pair in knots.windows(2) {
            total += (pair[1] - pair[0]) * self.density((pair[0] + pair[1]) / 2.0);
            self.column.push([pair[1], total]);
        }
    }

    /// The lowest and the highest slice that the box ever holds.
    pub fn slices(&self) -> [f64; 2] {
        let all = self.stages.iter().flat_map(|stage| stage.ends);
        all.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], end| {
            [low.min(end), high.max(end)]
        })
    }

    /// The slices at which the density bends.
    pub fn knots(&self) -> impl ExactSizeIterator<Item = f64> {
        self.column.iter().map(|knot| knot[0])
    }

    fn stages_around(&self, time: f64) -> [Stage; 2] {
        let next = self.stages.partition_point(|stage| stage.time < time);
        let next = next.clamp(1, self.stages.len() - 1);
        [self.stages[next - 1], self.stages[next]]
    }

    /// The slices at the ends of the box.
    pub fn ends(&self, time: f64) -> [f64; 2] {
        let [from, to] = self.stages_around(time);
        let share =
            ((time - from.time) / (to.time - from.time).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        [0, 1].map(|end| from.ends[end] + share * (to.ends[end] - from.ends[end]))
    }

    /// Whether a window moves the box.
    pub fn is_windowed(&self, time: f64) -> bool {
        self.moving[0] < time && time < self.moving[1]
    }

    /// The box's velocity, over c.
    pub fn pace(&self, time: f64) -> f64 {
        let [from, to] = self.stages_around(time);
        let slip = (to.ends[0] + to.ends[1] - from.ends[0] - from.ends[1]) / 2.0;
        self.velocity + slip / (to.time - from.time).max(f64::MIN_POSITIVE)
    }

    /// When a slice is first in the box and free, and when last. `None` if it never is.
    pub fn stay(&self, slice: f64) -> Option<[f64; 2]> {
        let within = |pair: &[Stage]| {
            let mut shares = [0.0_f64, 1.0];
            for (end, sign) in [(0, 1.0), (1, -1.0)] {
                let [before, after] = [0, 1].map(|at| sign * (slice - pair[at].ends[end]));
                match (before < 0.0, after < 0.0) {
                    (true, true) => return None,
                    (true, false) => shares[0] = shares[0].max(before / (before - after)),
                    (false, true) => shares[1] = shares[1].min(before / (before - after)),
                    (false, false) => {}
                }
            }
            let time = |share: f64| pair[0].time + share * (pair[1].time - pair[0].time);
            (shares[0] <= shares[1]).then(|| shares.map(time))
        };
        let spells = self.stages.windows(2).filter_map(within);
        spells.reduce(|first, last| [first[0], last[1]])
    }

    /// Over the place's own.
    pub fn density(&self, slice: f64) -> f64 {
        self.density.at(slice)
    }

    /// The mean of that between two slices.
    pub fn mean_density(&self, [a, b]: [f64; 2]) -> f64 {
        if self.density.is_flat() || (b - a).abs() < EDGE * self.length {
            return self.density(a);
        }
        let column = |slice: f64| {
            let next = self.column.partition_point(|knot| knot[0] <= slice);
            let [knot, total] = self.column[next.saturating_sub(1)];
            total + (slice - knot) * self.density((slice + knot) / 2.0)
        };
        ((column(b) - column(a)) / (b - a)).clamp(0.0, 1.0)
    }
}
