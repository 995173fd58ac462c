//! How much of the box holds particles, on average over the run.
//!
//! A code loads as many particles in a thin plasma as in a dense one, and none where there is none.

use ncikit_deck::{Course, Curve, Place, Problem};

/// The samples of a profile, and of the run's time.
const SAMPLES: u32 = 256;
/// Even in a run that ends before it meets its plasma, a smoother particle is the dearer one.
const LEAST: f64 = 1e-3;

/// Each species of the coarsest level, by name, with the share of the cells that hold it.
pub(super) fn of(problem: &Problem) -> Vec<(String, f64)> {
    let mut all: Vec<(String, f64)> = Vec::new();
    for place in problem.places.iter().filter(|place| place.level == 0) {
        let across = place.shape.across.iter().map(|curve| filled(curve, 1.0));
        let across: f64 = across.product();
        for species in &place.setup.species {
            let share = (across * along(problem, place, species.velocity()[0])).max(LEAST);
            match all.iter_mut().find(|(name, _)| *name == species.name) {
                Some((_, most)) => *most = most.max(share),
                None => all.push((species.name.clone(), share)),
            }
        }
    }
    all
}

fn mean(of: impl Fn(f64) -> f64) -> f64 {
    let middles = (0..SAMPLES).map(|index| (f64::from(index) + 0.5) / f64::from(SAMPLES));
    middles.map(of).sum::<f64>() / f64::from(SAMPLES)
}

/// The share of the first `length` of a profile that holds anything.
fn filled(curve: &Curve, length: f64) -> f64 {
    mean(|share| f64::from(curve.at(share * length) > 0.0))
}

/// It passes 1 where a wall sends the plasma back.
fn along(problem: &Problem, place: &Place, velocity: f64) -> f64 {
    let setup = &place.setup;
    let (length, time) = (
        setup.grid.cell[0] * setup.grid.cells[0] as f64,
        setup.steps as f64 * setup.dt,
    );
    let Some(course) = problem.course(place, velocity, [0.0, time]) else {
        return filled(&place.shape.along, length);
    };
    let stretches = stretches(&course);
    mean(|share| {
        let [low, high] = course.ends(share * time);
        let inside = |[from, to]: &[f64; 2]| (to.min(high) - from.max(low)).max(0.0);
        stretches.iter().map(inside).sum::<f64>() / length
    })
}

/// The ranges of slices that hold anything.
fn stretches(course: &Course) -> Vec<[f64; 2]> {
    let knots: Vec<f64> = course.knots().collect();
    let pairs = knots.windows(2).map(|pair| [pair[0], pair[1]]);
    pairs
        .filter(|[from, to]| course.density((from + to) / 2.0) > 0.0)
        .collect()
}
