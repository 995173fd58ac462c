//! The input file of Tristan-MP v2.
//!
//! `parse` has the grammar, `scheme` reads the keys as `src/main/initialize.F90` does, and
//! `user_files` knows what the stock user files load. Lengths are in skin depths and times in 1/ωp,
//! both of `ppc0` particles of unit mass in a cell.

mod parse;
mod scheme;
mod user_files;

use std::path::Path;
use std::sync::Arc;

use ncikit_setup::{Grid, Invalid, Setup};

use crate::code::{Code, lines};
use crate::deck::edit::Splice;
use crate::draft::Draft;
use crate::error::{Error, Result};
use crate::flow::{Reference, doubt_geometry};
use crate::keyed::{Keys, POSITIVE, Table, full_name, table_of};
use crate::native::Value;
use crate::options::Options;
use crate::overrides::Override;
use crate::problem::{Problem, Units};
use crate::reader::{Format, Reader};
use crate::source::{Source, Span};
use parse::Input;

pub(crate) const FORMAT: Format = Format {
    name: "tristan",
    title: "Tristan",
    landmarks,
    parse: |source| Ok(Arc::new(Input::parse(source)?)),
    step_keys: &["algorithm.c"],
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

/// A block's header counts for more than a key, which another format may share.
fn landmarks(text: &str) -> usize {
    #[rustfmt::skip]
    const BLOCKS: &[&str] = &[
        "<node_configuration>", "<time>", "<grid>", "<algorithm>", "<plasma>", "<particles>",
        "<problem>", "<output>",
    ];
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
}

impl Reader for Input {
    fn resolve(
        &self,
        _: &Arc<Source>,
        overrides: &[Override],
        options: &Options,
    ) -> Result<Problem> {
        let keys = Keys::new(Code::Tristan, &self.table, self.overrides(overrides));
        let mut problem = problem(&keys, options)?;
        for (key, again) in &self.repeats {
            let given = problem.setting(key).and_then(|s| s.given.as_ref());
            if let Some(first) = given.filter(|span| !span.is_override()) {
                let doubt = format!(
                    "{key} is given twice. Tristan takes the first, at {first}, and not {again}."
                );
                problem.notes.push(doubt.clone());
                problem.doubts.push(doubt);
            }
        }
        Ok(problem)
    }

    fn defines(&self, key: &str) -> bool {
        full_name(key, KNOWN, &self.table).starts_with("problem.")
    }

    fn given(&self, _: &Arc<Source>, overrides: &[Override], key: &str) -> Option<Span> {
        let overrides = self.overrides(overrides);
        Some(overrides.get(key).or(self.table.get(key))?.span.clone())
    }

    fn first_number(&self, _: &Arc<Source>, overrides: &[Override], key: &str) -> Option<f64> {
        let overrides = self.overrides(overrides);
        overrides.get(key).or(self.table.get(key))?.value.number()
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

fn problem(keys: &Keys, options: &Options) -> Result<Problem> {
    let cell = keys.require("plasma.c_omp", POSITIVE)?.recip();
    let mut axes = scheme::axes(keys, options, cell)?;
    let dims = axes.len();
    let dt = keys.or("algorithm.c", POSITIVE, 0.45)? * cell;
    let steps = keys.or("time.last", scheme::WHOLE, 1000)?;
    let reference = Reference {
        name: "ppc0",
        density: 1.0,
        per_cell: keys.require("plasma.ppc0", POSITIVE)?,
    };
    let setup = scheme::read(keys, options, dims)?;
    let (plasma, geometry) = user_files::load(keys, options, &scheme::particles(keys)?)?;
    let species = plasma.settle(&reference, &mut axes, options, &mut keys.record())?;
    doubt_geometry(
        &species,
        user_files::FILE,
        geometry,
        options,
        &mut keys.record(),
    );
    keys.record().note("Lengths are in skin depths, of c_omp cells each, and times in 1/ωp, both at the density ppc0.");
    let cells: Vec<_> = axes.iter().map(|axis| axis.cells).collect();
    let setup = Setup {
        grid: Grid::new(&vec![cell; dims], &cells),
        dt,
        species,
        ..setup
    };
    Draft {
        code: Code::Tristan,
        units: Units::Normalized,
        axes,
        dt,
        step_follows_limit: true,
        steps: Some(steps as u64),
        plasmas: vec![(String::new(), setup)],
        window: None,
        laser_wavelength: None,
        bunches: Vec::new(),
        record: keys.finish(&["algorithm.", "time.", "plasma."], KNOWN)?,
    }
    .finish(|invalid| blame(keys, invalid))
}

fn blame(keys: &Keys, invalid: &Invalid) -> Error {
    let key = match invalid.key.as_str() {
        "time.dt" => "algorithm.c",
        "grid.cell" => "plasma.c_omp",
        "grid.cells" => "grid.mx0",
        "filter.passes" => "algorithm.nfilter",
        "scheme.light_speed" => "algorithm.corr",
        "species.mass" | "species.charge" => "particles",
        _ => "problem",
    };
    keys.fault(key, format!("is out of range: {invalid}"))
}
