//! The input file of Tristan-MP v2.
//!
//! `parse` has the grammar, `scheme` reads the keys as `src/main/initialize.F90` does, and
//! `user_files` knows what the stock user files load. Lengths are in skin depths and times in 1/ωp,
//! both of `ppc0` particles of unit mass in a cell. The older Tristan-MP is in `v1`.

mod advice;
mod design;
mod parse;
mod scheme;
mod user_files;
pub(crate) mod v1;

use std::path::Path;
use std::sync::Arc;

use ncikit_deck::advice::lines_with_origins;
use ncikit_deck::keyed::{Keys, POSITIVE, Table, full_name, table_of};
use ncikit_deck::thermal::Thermal;
use ncikit_deck::{
    Code, Description, Filling, Options, Override, Problem, Reader, Result, Scene, Source, Span,
    Splice, Syntax, Value, Writer, has_word, lines,
};
use ncikit_setup::{Floats, Invalid, Loading};

use crate::compiled::flow::{Reference, doubt_geometry, doubt_heat_and_field};
use parse::Input;

pub static CODE: Code = Code {
    name: "tristan",
    title: "Tristan",
    input: ncikit_deck::Input::Text {
        landmarks,
        parse: |source| Ok(Arc::new(Input::parse(source)?)),
    },
    syntax: Syntax::WORDS,
    dialect: &advice::V2,
    lines: lines_with_origins,
    writer: Writer::STANDARD,
};

/// The keys that an override may name by their last part, and the rest of their blocks.
#[rustfmt::skip]
const KNOWN: &[&str] = &[
    "time.last", "time.wall_t_max", "grid.mx0", "grid.my0", "grid.mz0", "grid.boundary_x",
    "grid.boundary_y", "grid.boundary_z", "algorithm.c", "algorithm.corr", "algorithm.nfilter",
    "algorithm.fieldsolver", "algorithm.currdeposit", "plasma.ppc0", "plasma.c_omp", "plasma.sigma",
    "algorithm.gca_rhol", "algorithm.gca_eoverb", "algorithm.gca_vperpmax",
    "algorithm.gca_enforce_mu0",
];

fn landmarks(text: &str) -> usize {
    if v1::is_its_deck(text) {
        0
    } else {
        headers(text)
    }
}

/// A block's header counts for more than a key, which another format may share.
fn headers(text: &str) -> usize {
    #[rustfmt::skip]
    const BLOCKS: &[&str] = &[
        "<node_configuration>", "<time>", "<grid>", "<algorithm>", "<plasma>", "<particles>",
        "<problem>", "<output>",
    ];
    if !has_word(text, &["c_omp", "ppc0", "mx0"]) {
        return 0;
    }
    let is_header = |line: &&str| BLOCKS.iter().any(|block| line.starts_with(block));
    5 * lines(text).filter(is_header).count()
}

impl Input {
    fn overrides(&self, overrides: &[Override]) -> Table {
        let parse = |text: &str| match Value::from_command_line(text) {
            Value::Flag(flag) => Value::Integer(flag.into()),
            other => parse::number(text).unwrap_or(other),
        };
        table_of(overrides, KNOWN, &self.table, parse)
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
        let mut description = describe(&self.keys(overrides), options)?;
        let ledger = &mut description.ledger;
        for (key, again) in &self.repeats {
            let read = ledger.settings.iter().find(|setting| setting.key == *key);
            if let Some(first) = read
                .and_then(|setting| setting.given.clone())
                .filter(|span| !span.is_override())
            {
                ledger.doubt(format!(
                    "{key} is given twice. Tristan takes the first, at {first}, and not {again}."
                ));
            }
        }
        Ok(description)
    }

    fn key_at_fault(&self, invalid: &Invalid, _: &Scene, _: Option<&str>) -> String {
        match invalid.key.as_str() {
            "time.dt" => "algorithm.c",
            "grid.cell" => "plasma.c_omp",
            "grid.cells" => "grid.mx0",
            "filter.passes" => "algorithm.nfilter",
            "scheme.light_speed" => "algorithm.corr",
            "species.mass" | "species.charge" => "particles",
            _ => "problem",
        }
        .into()
    }

    fn defines(&self, key: &str) -> bool {
        full_name(key, KNOWN, &self.table).starts_with("problem.")
    }

    fn given(&self, _: &Arc<Source>, overrides: &[Override], key: &str) -> Option<Span> {
        Some(self.keys(overrides).peek(key)?.span.clone())
    }

    fn first_number(&self, _: &Arc<Source>, overrides: &[Override], key: &str) -> Option<f64> {
        self.keys(overrides).peek(key)?.value.number()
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
    let cell = keys.require("plasma.c_omp", POSITIVE)?.recip();
    let mut axes = scheme::axes(keys, options, cell)?;
    let dims = axes.len();
    let dt = keys.or("algorithm.c", POSITIVE, 0.45)? * cell;
    let steps = keys.or("time.last", scheme::WHOLE, 1000)?;
    let reference = Reference {
        name: "ppc0",
        density: 1.0,
        per_cell: keys.require("plasma.ppc0", POSITIVE)?,
        // `t_crit` in `thermal_plasma.F90`, which is itself still Gaussian.
        thermal: Thermal::juttner(0.1_f64.next_up()),
    };
    let mut setup = scheme::read(keys, options, dims)?;
    let (plasma, geometry) = user_files::load(keys, options, &scheme::particles(keys)?)?;
    let (species, background) =
        plasma.settle(&reference, &mut axes, options, &mut keys.ledger())?;
    setup.background = background;
    doubt_geometry(
        &species,
        user_files::FILE,
        geometry,
        options,
        &mut keys.ledger(),
    );
    if geometry.is_none() {
        doubt_heat_and_field(
            &species,
            user_files::FILE,
            user_files::USUAL_KEYS,
            keys,
            options,
        );
    }
    keys.ledger().note("Lengths are in skin depths, of c_omp cells each, and times in 1/ωp, both at the density ppc0.");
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
        ledger: keys.finish(&["algorithm.", "time.", "plasma."], KNOWN)?,
    })
}
