//! What the cold models make of a drift that is not along the first axis.

use ncikit_setup::{Setup, mobile};

/// Names the approximations, if a mobile species drifts off the first axis, which is called `name`.
pub(crate) fn off_axis_note(setup: &Setup, name: &str) -> Option<String> {
    let dims = setup.dims();
    let size = |u: &[f64]| u.iter().fold(0.0, |sum, u| u.hypot(sum));
    // The species whose momentum on the axes `from..to` leans most from that on the axes before.
    let steepest = |from: usize, to: usize| {
        mobile(&setup.species)
            .map(|s| {
                (
                    &s.name,
                    size(&s.u[from..to]).atan2(size(&s.u[..from])).to_degrees(),
                )
            })
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|(_, degrees)| *degrees >= 0.01)
    };
    let turned = steepest(1, dims).map(|(species, degrees)| {
        format!(
            "The drift of {species} is {degrees:.2}° off the {name} axis. This model turns it onto the axis, at the same γ."
        )
    });
    let hidden = steepest(dims, 3).map(|(species, degrees)| {
        format!(
            "The drift of {species} points {degrees:.2}° out of the {dims}D grid. This model keeps that part's inertia, and leaves out its current and any filamentation that it drives."
        )
    });
    turned
        .into_iter()
        .chain(hidden)
        .reduce(|a, b| format!("{a} {b}"))
}
