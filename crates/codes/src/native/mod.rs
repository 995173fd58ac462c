//! ncikit's own TOML file: one [`Setup`](ncikit_setup::Setup), in normalised units.

mod advice;
mod background;
mod build;
mod design;
mod distribution;
mod edit;
mod entries;
mod format;
mod reader;
mod scheme;
pub(crate) mod vary;
mod write;

use ncikit_deck::survey::{GRID_ACROSS, grid_moves_across};
use ncikit_deck::{Arrival, Axis, Description, Filling, Ledger, Override, Result, Scene, Wall};

use build::{Built, build};
use entries::{Entries, split};
pub(crate) use entries::{bare_names, is_key};
pub use format::CODE;
pub use write::to_toml;

/// Table 1 of Xu et al. 2013.
pub const TABLE1: &str = include_str!("table1.toml");

fn describe(entries: &Entries, overrides: &[Override]) -> Result<Description> {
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
        direction: axis,
        low: 0.0,
        cell: setup.grid.cell[axis],
        cells: setup.grid.cells[axis],
        periodic: true,
        boundaries: ["periodic"; 2],
        walls: [Wall::Mirror; 2],
        reflecting: [false; 2],
    };
    let axes: Vec<Axis> = (0..setup.dims()).map(axis).collect();
    let arrivals = entries.species().zip(&setup.species);
    let arrivals = arrivals.filter_map(|(section, species)| {
        let key = section.path(section.given_as("gamma")?);
        let setting = settings.iter().find(|setting| setting.key == key)?;
        Some(Arrival::drifting_by(&species.name, setting))
    });
    let mut ledger = Ledger::default();
    ledger.arrivals = arrivals.collect();
    ledger.settings = settings;
    if grid_moves_across(&setup) {
        let scheme = entries.section("scheme");
        let key = scheme.given_as("grid_velocity").unwrap_or("galilean");
        ledger.unmodelled(
            &scheme.path(key),
            GRID_ACROSS,
            scheme.get(key).and_then(|entry| entry.span.clone()),
        );
    }
    if setup.grid.geometry.is_cylindrical() {
        ledger.note("The step's limit is the cylinder's own. The growth is the Cartesian estimate, without the azimuthal modes.");
    }
    let scene = Scene {
        step_follows_limit: entries.section("time").get("courant").is_some(),
        steps: Some(setup.steps),
        filling: Filling::Uniform(setup.species.clone()),
        ..Scene::new(axes, setup.dt, setup)
    };
    Ok(Description {
        code: &CODE,
        scene,
        ledger,
    })
}
