//! The cures that Entity and Tristan share.

use ncikit_deck::Problem;
use ncikit_deck::advice::{Editor, Edits, Recipe, Remedy, Step, edit};
use ncikit_setup::Stencil;

/// The factors on the speed of light that are tried. Light that is faster than
/// the plasma up to a higher k meets it where the filter is stronger.
const CORRECTIONS: [f64; 4] = [1.01, 1.025, 1.05, 1.1];

/// Each step with the deck's own speed of light, and with each of the [`CORRECTIONS`].
pub(crate) fn corrected(steps: &[Step]) -> Vec<Recipe> {
    let schemes = [Remedy::Own]
        .into_iter()
        .chain(CORRECTIONS.map(Remedy::LightSpeed));
    schemes
        .flat_map(|scheme| steps.iter().map(move |&step| Recipe::new(scheme, step)))
        .collect()
}

/// β and δ of Blinne's stencil in 2D, as Tristan's `blinne_faraday.F08` has them.
pub(crate) const BLINNE: f64 = -0.065;

pub(crate) const MORE_ROOM: &str = "room for more particles";

/// The keys that limit a rank's particles, raised as the cells are.
pub(crate) fn more_room(
    editor: &Editor,
    limits: impl Iterator<Item = String>,
    cells: [usize; 3],
) -> Edits {
    let axes = editor.base.axes.iter().zip(cells);
    let factor: f64 = axes
        .map(|(axis, cells)| cells as f64 / axis.cells as f64)
        .product();
    let raised = |key: String| Some(edit(&key, format!("{:e}", editor.number(&key)? * factor)));
    limits.filter_map(raised).collect()
}

pub(crate) fn faster_light(editor: &Editor, new: &Problem) -> Option<String> {
    let (old, new) = (editor.base.setup().light_speed, new.setup().light_speed);
    (new != old).then(|| {
        format!("Long light waves travel at {new} c, and not at {old} c. That changes whatever depends on the difference between light and a fast flow, such as a shock's precursor.")
    })
}

/// δ and β of a stencil, under keys such as `delta_x` and `beta_xy`, whose `joint` is the underscore.
pub(crate) fn extended_coefficients(
    now: &Problem,
    stencil: &Stencil,
    table: &str,
    joint: &str,
) -> Edits {
    let mut edits = Edits::new();
    for (i, axis) in now.axes.iter().enumerate() {
        let delta = stencil.faraday[i].get(1).unwrap_or(&0.0);
        edits.push(edit(
            &format!("{table}delta{joint}{}", axis.name),
            format!("{delta:?}"),
        ));
        for (j, other) in now.axes.iter().enumerate().filter(|(j, _)| *j != i) {
            edits.push(edit(
                &format!("{table}beta{joint}{}{}", axis.name, other.name),
                format!("{:?}", stencil.beta[i][j]),
            ));
        }
    }
    edits
}
