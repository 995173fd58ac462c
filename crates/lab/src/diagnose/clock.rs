//! The time step and the motion of the box, from the dumps' times and places.

use std::ops::Range;

use ncikit_openpmd::SPEED_OF_LIGHT;
use ncikit_openpmd::read::{Mesh, Series};

/// cΔt of an explicit solver, over the smallest cell and over the largest.
const SHORTEST_STEP: f64 = 1e-3;
pub(super) const LONGEST_STEP: f64 = 4.0;
/// Over c. A slower box is at rest, and a faster one is no window. One that jumps may seem to pass c.
const BOX_SPEEDS: Range<f64> = 0.01..2.0;
/// In cells: a move by whole cells, but for the rounding of the offsets.
const WHOLE_CELLS: f64 = 1e-3;

pub(super) struct Clock {
    /// In the units of the file, which some codes leave normalised.
    pub light_speed: f64,
    /// cΔt, if the times give one that a solver could take.
    pub step: Option<f64>,
}

impl Clock {
    pub fn read(series: &Series, spacing: &[f64]) -> Self {
        let dumps = &series.iterations;
        let (first, last) = (&dumps[0], &dumps[dumps.len() - 1]);
        let elapsed = last.time.zip(first.time).map(|(last, first)| last - first);
        let between = elapsed.map(|elapsed| elapsed / (last.step - first.step) as f64);
        // A stated step of exactly 1 s is openPMD-api's default.
        let stated = last.dt.filter(|&dt| dt != 1.0);
        let from_zero = last.time.map(|time| time / last.step as f64);
        let mut steps = [between, stated, from_zero].into_iter().flatten();
        let dt = steps.find(|dt| *dt > 0.0 && dt.is_finite()).unwrap_or(0.0);

        let largest = spacing.iter().copied().fold(0.0, f64::max);
        let smallest = spacing.iter().copied().fold(largest, f64::min);
        let credible = SHORTEST_STEP * smallest..LONGEST_STEP * largest;
        let mut speeds = [SPEED_OF_LIGHT, 1.0].into_iter();
        let speed = speeds.find(|speed| credible.contains(&(speed * dt)));
        Self {
            light_speed: speed.unwrap_or(SPEED_OF_LIGHT),
            step: speed.map(|speed| speed * dt),
        }
    }
}

/// The velocity of the box along an axis, over c. At most one of these is given.
pub(super) struct Motion {
    /// It moves by whole cells.
    pub window: Option<f64>,
    /// It moves smoothly.
    pub galilean: Option<f64>,
}

impl Motion {
    /// Of `mesh`, which is one of the series. `axis` counts the file's axes, and `step` is cΔt.
    pub fn read(series: &Series, mesh: &Mesh, axis: usize, step: Option<f64>) -> Self {
        let is_alike = |other: &&Mesh| {
            (&other.name, other.level, &other.labels) == (&mesh.name, mesh.level, &mesh.labels)
        };
        let places = series.iterations.iter().filter_map(|dump| {
            let offset = dump.meshes.iter().find(is_alike)?.offset[axis];
            Some((dump.step, offset))
        });
        let (steps, offsets): (Vec<u64>, Vec<f64>) = places.unzip();
        let last = steps.len() - 1;
        let per_step = (offsets[last] - offsets[0]) / (steps[last] - steps[0]) as f64;
        let velocity = step.map(|step| per_step / step);
        let velocity = velocity.filter(|velocity| BOX_SPEEDS.contains(&velocity.abs()));
        let by_whole_cells = offsets.iter().all(|offset| {
            let cells = (offset - offsets[0]) / mesh.spacing[axis];
            (cells - cells.round()).abs() < WHOLE_CELLS
        });
        Self {
            window: velocity.filter(|_| by_whole_cells),
            galilean: velocity.filter(|_| !by_whole_cells),
        }
    }
}
