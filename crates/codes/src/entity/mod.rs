//! Entity's TOML input, after v1.4.5.
//!
//! `table` flattens the TOML and edits it. `grid` and `scheme` read it as Entity does
//! (`src/framework/parameters`), and `generators` knows what the stock problem generators load.

mod advice;
mod design;
mod generators;
mod grid;
mod scheme;
mod table;

use std::path::Path;
use std::sync::Arc;

use ncikit_deck::advice::lines_with_origins;
use ncikit_deck::keyed::{Keys, NOT_NEGATIVE, POSITIVE, Table, full_name, table_of};
use ncikit_deck::thermal::Thermal;
use ncikit_deck::{
    Arrival, Code, Description, Filling, Ledger, Options, Override, Problem, Reader, Result, Scene,
    Source, Span, Splice, Syntax, Value, Writer, lines_that_start_with,
};
use ncikit_setup::{Floats, Invalid, Loading, Species};

use crate::compiled::flow::{Reference, doubt_geometry, doubt_heat_and_field};
use table::Input;

pub static CODE: Code = Code {
    name: "entity",
    title: "Entity",
    input: ncikit_deck::Input::Text {
        landmarks,
        parse: |source| Ok(Arc::new(Input::parse(source)?)),
    },
    syntax: Syntax::TOML,
    dialect: &advice::Entity,
    lines: lines_with_origins,
    writer: Writer::STANDARD,
};

const CFL: &str = "algorithms.timestep.CFL";

/// The keys that an override may name by their last part, and the rest of `[algorithms]`.
#[rustfmt::skip]
const KNOWN: &[&str] = &[
    "simulation.runtime", "grid.resolution", "grid.extent", "scales.skindepth0", "scales.larmor0",
    "particles.ppc0", "algorithms.current_filters", CFL, "algorithms.timestep.correction",
    "algorithms.fieldsolver.delta_x", "algorithms.fieldsolver.delta_y",
    "algorithms.fieldsolver.delta_z", "algorithms.fieldsolver.beta_xy",
    "algorithms.fieldsolver.beta_xz", "algorithms.fieldsolver.beta_yx",
    "algorithms.fieldsolver.beta_yz", "algorithms.fieldsolver.beta_zx",
    "algorithms.fieldsolver.beta_zy", "algorithms.gr.pusher_eps", "algorithms.gr.pusher_niter",
    "algorithms.gca.e_ovr_b_max", "algorithms.gca.larmor_max",
];

/// Other formats have `[grid]` and `particles` too, so those count only beside Entity's own.
fn landmarks(text: &str) -> usize {
    let own = [
        "engine",
        "resolution",
        "extent",
        "scales",
        "skindepth0",
        "larmor0",
        "ppc0",
    ];
    match lines_that_start_with(text, &own) {
        0 | 1 => 0,
        count => 2 * count + lines_that_start_with(text, &["grid", "particles", "algorithms"]),
    }
}

impl Input {
    fn overrides(&self, overrides: &[Override]) -> Table {
        table_of(overrides, KNOWN, &self.table, Value::from_command_line)
    }

    fn keys(&self, overrides: &[Override]) -> Keys<'_> {
        Keys::new(&CODE, &self.table, self.overrides(overrides))
    }
}

impl Reader for Input {
    fn describe(
        &self,
        _: &Arc<Source>,
        overrides: &[Override],
        options: &Options,
    ) -> Result<Description> {
        describe(&self.keys(overrides), options)
    }

    fn key_at_fault(&self, invalid: &Invalid, _: &Scene, _: Option<&str>) -> String {
        match invalid.key.as_str() {
            "time.dt" => CFL,
            "grid.cell" => "grid.extent",
            "grid.cells" => "grid.resolution",
            "filter.passes" => "algorithms.current_filters",
            "scheme.light_speed" => "algorithms.timestep.correction",
            "species.density" => "scales.skindepth0",
            "species.mass" | "species.charge" => "particles.species",
            key if key.starts_with("scheme.") => "algorithms.fieldsolver",
            _ => "setup",
        }
        .into()
    }

    fn defines(&self, key: &str) -> bool {
        full_name(key, KNOWN, &self.table).starts_with("setup.")
    }

    fn given(&self, _: &Arc<Source>, overrides: &[Override], key: &str) -> Option<Span> {
        Some(self.keys(overrides).peek(key)?.span.clone())
    }

    fn splices(
        &self,
        source: &Arc<Source>,
        overrides: &[Override],
        _wanted: &Problem,
        _folder: &Path,
    ) -> Result<Vec<Splice>> {
        Ok(self.edits(source.text(), &self.overrides(overrides)))
    }
}

fn describe(keys: &Keys, options: &Options) -> Result<Description> {
    let mut axes = grid::axes(keys)?;
    let dims = axes.len();
    // `find_dxMin` in `src/metrics/minkowski.h`.
    let dt = keys.or(CFL, POSITIVE, 0.95)? * axes[0].cell / (dims as f64).sqrt();
    // Entity rounds down. Round-off in the quotient does not cost a step.
    let steps = keys.require("simulation.runtime", NOT_NEGATIVE)? / dt * (1.0 + 1e-12);
    let skin_depth = keys.require("scales.skindepth0", POSITIVE)?;
    let reference = Reference {
        name: "n0",
        density: skin_depth.powi(-2),
        per_cell: keys.require("particles.ppc0", POSITIVE)?,
        thermal: Thermal::juttner(generators::JUTTNER_FROM),
    };
    let (particles, pushers) = scheme::particles(keys)?;
    let mut setup = scheme::read(keys, options, dims)?;
    let (plasma, is_stock) = generators::load(keys, options, &particles)?;

    (setup.species, setup.background) =
        plasma.settle(&reference, &mut axes, options, &mut keys.ledger())?;
    setup.pusher = pushers.first().copied().unwrap_or(setup.pusher);
    keys.ledger().doubt_pushers(&setup, &pushers);
    if !is_stock {
        let file = generators::FILE;
        doubt_geometry(&setup.species, file, None, options, &mut keys.ledger());
        doubt_heat_and_field(&setup.species, file, generators::USUAL_KEYS, keys, options);
    }
    if skin_depth != 1.0 && !setup.species.is_empty() {
        keys.ledger().note(format!(
            "Densities are shown as ωp² in the deck's units, so n0 is 1/skindepth0² = {:.6e}.",
            reference.density
        ));
    }

    table::refuse_whole_numbers(keys);
    note_drift_keys(&setup.species, &mut keys.ledger());
    let species = setup.species.clone();
    let scene = Scene {
        step_follows_limit: true,
        steps: Some(steps as u64),
        filling: Filling::Uniform(species),
        loading: Loading::Paired,
        floats: Floats::Single,
        ..Scene::new(axes, dt, setup)
    };
    Ok(Description {
        code: &CODE,
        scene,
        ledger: keys.finish(&["algorithms."], KNOWN)?,
    })
}

/// Only the streaming generator gives each species a drift of its own.
fn note_drift_keys(species: &[Species], ledger: &mut Ledger) {
    for species in species {
        let axis = species.u.iter().position(|&u| u != 0.0).unwrap_or(0);
        let key = format!("setup.drifts_in_{}", ["x", "y", "z"][axis]);
        let setting = ledger.settings.iter().find(|setting| setting.key == key);
        let arrival = setting.map(|setting| Arrival::drifting_by(&species.name, setting));
        ledger.arrivals.extend(arrival);
    }
}
