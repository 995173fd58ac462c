//! The input file of Tristan-MP v1.
//!
//! `parse` has the grammar, `scheme` reads the keys as `initialize.F90` and `fields.F90` do, and `plasma`
//! knows what the stock user files load. Lengths are in `c_omp` cells, and times in that over c.

mod parse;
mod plasma;
mod scheme;

use std::path::Path;
use std::sync::Arc;

use ncikit_deck::advice::lines_with_origins;
use ncikit_deck::keyed::{Keys, POSITIVE, Table, full_name, table_of};
use ncikit_deck::{
    Code, Description, Filling, Options, Override, Problem, Reader, Result, Scene, Source, Span,
    Splice, Syntax, Value, Writer, lines,
};
use ncikit_setup::{Floats, Invalid, Loading};

use super::advice::Tristan;
use super::parse::Input;

pub static CODE: Code = Code {
    name: "tristan-v1",
    title: "Tristan-MP v1",
    input: ncikit_deck::Input::Text {
        landmarks: |text| usize::from(is_its_deck(text)) * super::headers(text),
        parse: |source| Ok(Arc::new(Deck(parse::parse(source)?))),
    },
    syntax: Syntax::WORDS,
    dialect: &Tristan {
        keys: "time.c time.last algorithm.Corr algorithm.ntimes algorithm.highorder grid.mx0 grid.my0 \
            grid.mz0 particles.c_omp",
        step: &["time.c"],
        light_speed: "algorithm.Corr",
        passes: "algorithm.ntimes",
        skin_depth: "particles.c_omp",
        high_order: Some("algorithm.highorder"),
    },
    lines: lines_with_origins,
    writer: Writer::STANDARD,
};

/// The keys that an override may name by their last part, and the rest of their blocks.
#[rustfmt::skip]
const KNOWN: &[&str] = &[
    "time.last", "time.c", "time.timespan", "grid.mx0", "grid.my0", "grid.mz0", "algorithm.highorder",
    "algorithm.Corr", "algorithm.ntimes", "boundaries.periodicx", "boundaries.periodicy",
    "boundaries.periodicz", "domain.enlarge", "fields.btheta", "fields.bphi", "particles.sigma",
    "particles.maxptl0", "particles.ppc0", "particles.delgam", "particles.me", "particles.mi",
    "particles.gamma0", "particles.c_omp", "problem.wall", "problem.temperature_ratio",
    "problem.distr_dim", "problem.external_fields", "problem.sigma_ext",
];

#[derive(Debug)]
struct Deck(Input);

/// Version 2 keeps `c_omp` under `<plasma>`, and has other names for the filter and the drift.
pub(super) fn is_its_deck(text: &str) -> bool {
    let (mut block, mut is_marked) = ("", false);
    for line in lines(text) {
        let name = line.split(['=', '#']).next().unwrap_or("").trim_end();
        match (block, name) {
            (_, "<plasma>") => return false,
            _ if name.starts_with('<') => block = name,
            ("<particles>", "c_omp" | "gamma0") | ("<algorithm>", "ntimes" | "highorder") => {
                is_marked = true;
            }
            _ => {}
        }
    }
    is_marked
}

impl Deck {
    fn overrides(&self, overrides: &[Override]) -> Table {
        let parse = |text: &str| match Value::from_command_line(text) {
            Value::Flag(flag) => Value::Integer(flag.into()),
            // A scan gives 2 as `2.0`, which is written as C reads a whole number.
            Value::Number(x) if x.fract() == 0.0 && x.abs() < 1e9 => Value::Integer(x as i128),
            Value::Text(_) => text.parse().map_or(text.into(), Value::Number),
            other => other,
        };
        table_of(overrides, KNOWN, &self.0.table, parse)
    }

    fn keys(&self, overrides: &[Override]) -> Keys<'_> {
        Keys::new(&CODE, &self.0.table, self.overrides(overrides))
    }
}

impl Reader for Deck {
    fn describe(
        &self,
        _: &Arc<Source>,
        overrides: &[Override],
        options: &Options,
    ) -> Result<Description> {
        let keys = &self.keys(overrides);
        let cell = keys.require("particles.c_omp", POSITIVE)?.recip();
        let mut axes = scheme::axes(keys, options, cell)?;
        let dt = keys.or("time.c", POSITIVE, 0.45)? * cell;
        let steps = scheme::whole(keys, "time.last", 100)?;
        let mut setup = scheme::read(keys, options, axes.len())?;
        let (species, background) = plasma::load(keys, options, &mut axes)?;
        setup.background = background;
        keys.ledger().note("Lengths are in skin depths of c_omp cells, which count both species and gamma0, and times in that over c.");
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
            ledger: keys.finish(&["algorithm.", "time.", "boundaries.", "fields."], KNOWN)?,
        })
    }

    fn key_at_fault(&self, invalid: &Invalid, _: &Scene, _: Option<&str>) -> String {
        match invalid.key.split_once('.').unwrap_or_default() {
            ("time", _) => "time.c",
            ("grid", "cell") => "particles.c_omp",
            ("grid", _) => "grid.mx0",
            ("filter", _) => "algorithm.ntimes",
            ("scheme", _) => "algorithm.Corr",
            ("background", _) => "particles.sigma",
            _ => "particles",
        }
        .into()
    }

    fn defines(&self, key: &str) -> bool {
        ["particles.", "problem."]
            .iter()
            .any(|block| full_name(key, KNOWN, &self.0.table).starts_with(block))
    }

    fn given(&self, _: &Arc<Source>, overrides: &[Override], key: &str) -> Option<Span> {
        Some(self.keys(overrides).peek(key)?.span.clone())
    }

    fn splices(
        &self,
        source: &Arc<Source>,
        overrides: &[Override],
        _: &Problem,
        _: &Path,
    ) -> Result<Vec<Splice>> {
        let text = source.text();
        Ok(self
            .0
            .edits(&text[..parse::end(text)], &self.overrides(overrides)))
    }
}
