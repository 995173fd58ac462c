//! Smilei, in its own normalised units. As on Smilei's command line, an override such as
//! `Main.timestep=0.1` acts after the namelist, and leaves the other keywords as they came out.

mod advice;
mod design;
mod parallel;
mod scheme;

use std::sync::Arc;

use ncikit_deck::advice::lines_with_origins;
use ncikit_deck::keyed::{COUNT, Kind, POSITIVE};
use ncikit_deck::{
    Anchor, Axis, Code, Description, Options, Override, Reader, Result, Scene, Source, Span,
    Syntax, Value, Wall, Writer,
};
use ncikit_setup::{Geometry, Grid, Invalid, Setup};

use crate::script::keys::{Keys, TEXT};
use crate::script::populations;
use crate::script::snapshot::{Snapshot, list};

pub static CODE: Code = Code {
    name: "smilei",
    title: "Smilei",
    input: ncikit_deck::Input::Script {
        parse: |script, snapshot| Ok(Arc::new(Smilei(Snapshot::parse(script, snapshot)?))),
    },
    syntax: Syntax::TOML,
    dialect: &advice::SmileiCures,
    lines: lines_with_origins,
    writer: Writer {
        software: "Smilei",
        long_axis: "x",
        has_scalar_records: true,
        numbers_diagnostics: true,
        names_solver_in_parameters: true,
        ..Writer::STANDARD
    },
};

const MODES: &str = "Main.number_of_AM";

#[derive(Debug)]
struct Smilei(Snapshot);

impl Reader for Smilei {
    fn describe(
        &self,
        _: &Arc<Source>,
        overrides: &[Override],
        _: &Options,
    ) -> Result<Description> {
        let mut keys = Keys::new(&CODE, &self.0, overrides);
        for key in ["Main.geometry", "Main.grid_length"] {
            if keys.is_overridden(key) {
                let message = "shapes the profiles, so it must be changed in the namelist itself";
                return Err(keys.fault(key, message));
            }
        }
        let is_round = keys.one("Main.geometry", TEXT, None)? == "AMcylindrical";
        if is_round {
            keys.ledger.note("The growth in this RZ deck is the Cartesian estimate: r is taken as y, and the azimuthal modes count only for the step's limit.");
        }
        let axes = axes(&mut keys, is_round)?;
        let dt = step(&mut keys)?;
        let steps = steps(&mut keys, dt)?;
        let (cell, cells): (Vec<_>, Vec<_>) =
            axes.iter().map(|axis| (axis.cell, axis.cells)).unzip();
        let mut scheme = Setup {
            grid: Grid::new(&cell, &cells),
            dt,
            ..Setup::default()
        };
        if is_round {
            scheme.grid.geometry = Geometry::cylindrical(keys.one(MODES, COUNT, Some("2"))?);
        }
        scheme.background = populations::background(&self.0, &mut keys.ledger);
        scheme::read(&mut keys, &mut scheme, is_round)?;
        parallel::check(&mut keys, &axes, &scheme)?;
        let mut scene = Scene {
            steps: Some(steps),
            ..Scene::new(axes, dt, scheme)
        };
        populations::add_to(&mut scene, &self.0, Anchor::Space, &mut keys.ledger)?;
        keys.finish(scene)
    }

    fn key_at_fault(&self, invalid: &Invalid, _: &Scene, species: Option<&str>) -> String {
        match invalid.key.split_once('.').unwrap_or_default() {
            ("time", _) => "Main.timestep",
            ("grid", "azimuthal_modes") => MODES,
            ("grid", _) => "Main.cell_length",
            ("scheme", "shape") => "Main.interpolation_order",
            ("scheme", "gather") => "Main.interpolator",
            ("scheme", "friedman") => "FieldFilter.theta",
            ("scheme", _) => "Main.maxwell_solver",
            ("filter", _) => "CurrentFilter.passes",
            _ => species.unwrap_or("ExternalField"),
        }
        .into()
    }

    fn given(&self, _: &Arc<Source>, overrides: &[Override], key: &str) -> Option<Span> {
        Keys::new(&CODE, &self.0, overrides).span(key)
    }

    fn first_number(&self, _: &Arc<Source>, overrides: &[Override], key: &str) -> Option<f64> {
        let given = overrides.iter().rfind(|given| given.key() == key);
        given.map_or_else(|| self.0.number(key), |given| given.value().parse().ok())
    }
}

fn axes(keys: &mut Keys, is_round: bool) -> Result<Vec<Axis>> {
    const CELLS: &str = "Main.number_of_cells";
    const BOUNDARIES: [&str; 6] = [
        "periodic",
        "silver-muller",
        "reflective",
        "PML",
        "buneman",
        "ramp",
    ];
    let size = keys.list("Main.grid_length", POSITIVE, None)?;
    let cell = if keys.is_overridden(CELLS) {
        let cells = keys.per_axis(CELLS, POSITIVE, size.len(), None)?;
        keys.is_overridden("Main.cell_length");
        size.iter().zip(cells).map(|(size, n)| size / n).collect()
    } else {
        keys.per_axis("Main.cell_length", POSITIVE, size.len(), None)?
    };
    let on_axis = |name, axis| keys.snapshot.all(name).flat_map(list).nth(axis);
    let axis = |axis: usize| {
        let side = |side: usize| {
            let sides = on_axis("@boundaries", axis).map_or(&[][..], list);
            let word = sides.get(side).and_then(Value::text).unwrap_or("");
            let known = BOUNDARIES.into_iter().find(|name| word.starts_with(name));
            known.unwrap_or("open")
        };
        let is_radius = is_round && axis == 1;
        let periodic = side(0) == "periodic" && !is_radius;
        // A set-up that an earlier release pickled has one flag for both ends.
        let returns = |side: usize| {
            let flag =
                on_axis("@reflecting", axis).map(|both| list(both).get(side).unwrap_or(both));
            flag.and_then(Value::flag) == Some(true) && !periodic
        };
        let boundaries = [if is_radius { "axis" } else { side(0) }, side(1)];
        Axis {
            name: if is_radius {
                "r"
            } else {
                ["x", "y", "z"][axis]
            },
            deck_index: axis,
            direction: axis,
            low: 0.0,
            cell: cell[axis],
            cells: (size[axis] / cell[axis]).round().max(1.0) as usize,
            periodic,
            boundaries,
            walls: boundaries.map(|word| {
                Wall::named(word, &["reflective", "axis"], &["silver-muller", "buneman"])
            }),
            reflecting: [0, 1].map(returns),
        }
    };
    Ok((0..size.len().min(3)).map(axis).collect())
}

fn step(keys: &mut Keys) -> Result<f64> {
    const FRACTION: &str = "Main.timestep_over_CFL";
    let dt = keys.one("Main.timestep", POSITIVE, None)?;
    if !keys.is_overridden(FRACTION) || keys.is_overridden("Main.timestep") {
        return Ok(dt);
    }
    let changes_limit = [
        "Main.maxwell_solver",
        "Main.cell_length",
        "Main.number_of_cells",
        MODES,
    ]
    .into_iter()
    .any(|key| keys.is_overridden(key));
    match keys.snapshot.number(FRACTION).filter(|_| !changes_limit) {
        Some(own) => Ok(dt * keys.one(FRACTION, POSITIVE, None)? / own),
        None => Err(keys
            .fault(
                FRACTION,
                "can only scale the namelist's own, with its solver, cells and modes",
            )
            .with_help("override Main.timestep")),
    }
}

/// Smilei rounds down (`Params.cpp`).
fn steps(keys: &mut Keys, dt: f64) -> Result<u64> {
    const STEPS: &str = "Main.number_of_timesteps";
    if keys.is_overridden(STEPS) {
        return Ok(keys.one(STEPS, COUNT, None)? as u64);
    }
    const TIME: Kind<f64> = ("a number, 0 or more", |value| {
        value.number().filter(|&time| time >= 0.0)
    });
    let time = keys.one("Main.simulation_time", TIME, None)?;
    Ok((time / dt * (1.0 + 1e-12)) as u64)
}
