//! ncikit's own TOML file: one [`Setup`](ncikit_setup::Setup), in normalised units.

mod build;
mod entries;
mod reader;
mod value;
mod write;

pub(crate) use build::{Built, build};
pub(crate) use entries::{Entries, bare_names, is_key, split};
pub(crate) use value::Value;
pub use write::to_toml;

use crate::axes::off_axis_note;
use crate::deck::Code;
use crate::error::Result;
use crate::overrides::Override;
use crate::problem::{Axis, Place, Problem, Units};

pub(crate) fn resolve(entries: &Entries, overrides: &[Override]) -> Result<Problem> {
    let mut entries = entries.clone();
    overrides
        .iter()
        .try_for_each(|given| entries.apply(given))?;
    let Built {
        setup,
        order,
        settings,
    } = build(&entries)?;
    let axis = |axis: usize| Axis {
        name: ["x", "y", "z"][order[axis]],
        deck_index: order[axis],
        cell: setup.grid.cell[axis],
        cells: setup.grid.cells[axis],
        periodic: true,
        boundaries: ["periodic"; 2],
        reflecting: false,
    };
    let axes: Vec<Axis> = (0..setup.dims()).map(axis).collect();
    Ok(Problem {
        code: Code::Native,
        units: Units::Normalized,
        dt: setup.dt,
        step_follows_limit: entries.section("time").get("courant").is_some(),
        steps: Some(setup.steps),
        notes: off_axis_note(&setup, axes[0].name).into_iter().collect(),
        axes,
        places: vec![Place {
            label: String::new(),
            level: 0,
            substeps: 1,
            setup,
        }],
        crossing: None,
        window: None,
        laser_wavelength: None,
        settings,
        unmodelled: Vec::new(),
        refusals: Vec::new(),
    })
}

/// |γv| at a Lorentz factor.
fn momentum(gamma: f64) -> f64 {
    ((gamma - 1.0) * (gamma + 1.0)).sqrt()
}
