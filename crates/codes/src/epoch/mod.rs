//! EPOCH input decks.
//!
//! `blocks` turns text into blocks, `overrides` changes them, and `compile` makes `inputs` of
//! their formulas. `geometry`, `scheme`, `timing` and `plasma` read those as EPOCH does.

mod advice;
mod blocks;
mod compile;
mod constants;
mod design;
mod formula;
mod geometry;
mod injectors;
mod inputs;
mod keys;
mod overrides;
mod plasma;
mod scheme;
mod species;
mod timing;

use std::path::Path;
use std::sync::Arc;

use ncikit_deck::advice::lines_with_origins;
use ncikit_deck::{
    Code, Description, Filling, Measure, Options, Override, Problem, Reader, Result, Scene, Source,
    Span, Splice, Syntax, Writer, has_word, lines,
};
use ncikit_setup::{Invalid, Loading};

use blocks::{Block, Blocks};
use constants::{CHARGE, CLIGHT, EPSILON0, MASS};
use geometry::Domain;
use inputs::Inputs;
use overrides::Target;
use scheme::FieldScheme;
use species::SpeciesBlock;
use timing::Timing;

pub static CODE: Code = Code {
    name: "epoch",
    title: "EPOCH",
    input: ncikit_deck::Input::Text {
        landmarks,
        parse: |source| Ok(Arc::new(Blocks::parse(source)?)),
    },
    syntax: Syntax {
        yes: "T",
        no: "F",
        ..Syntax::WORDS
    },
    dialect: &advice::Epoch,
    lines: lines_with_origins,
    writer: Writer::STANDARD,
};

fn landmarks(text: &str) -> usize {
    if !has_word(text, &["control", "boundaries", "species", "import"]) {
        return 0;
    }
    let heads = lines(text).filter_map(|line| line.split_once([':', '=']));
    heads
        .filter(|(head, _)| matches!(head.trim_end(), "begin" | "end" | "import"))
        .count()
}

impl Reader for Blocks {
    fn describe(
        &self,
        _: &Arc<Source>,
        overrides: &[Override],
        options: &Options,
    ) -> Result<Description> {
        let blocks = overrides::apply(&self.blocks, overrides)?;
        let dims = options.whole("dims", 1..=3)?;
        let mut inputs = Inputs::compile(&blocks, dims.unwrap_or(compile::dims(&blocks)))?;
        for slip in &self.slips {
            inputs.warn(|| slip.clone());
        }
        let scene = scene(&mut inputs, options)?;
        comment(&mut inputs, &blocks, overrides);
        Ok(Description {
            code: &CODE,
            scene,
            ledger: inputs.ledger,
        })
    }

    fn key_at_fault(&self, invalid: &Invalid, _: &Scene, _: Option<&str>) -> String {
        match invalid.key.split_once('.').unwrap_or_default() {
            ("time", "steps") => "control.t_end",
            ("time", _) => "control.dt_multiplier",
            ("filter", "strides") => "control.smooth_strides",
            ("filter", _) => "control.smooth_iterations",
            ("scheme", _) => "control.maxwell_solver",
            ("grid", "cells") => "control.nx",
            ("grid", _) => "control.x_max",
            ("background", _) => "fields",
            _ => "species",
        }
        .into()
    }

    fn sources(&self, _: &Arc<Source>) -> Vec<Arc<Source>> {
        self.sources.clone()
    }

    fn defines(&self, key: &str) -> bool {
        Target::find(&self.blocks, key).is_ok_and(|target| target.is_constant())
    }

    fn given(&self, _: &Arc<Source>, overrides: &[Override], key: &str) -> Option<Span> {
        let blocks = overrides::apply(&self.blocks, overrides).ok()?;
        let target = Target::find(&blocks, key).ok()?;
        let (block, at) = target.in_force(&blocks, target.labels.first()?)?;
        Some(blocks[block].entries[at].span.clone())
    }

    fn splices(
        &self,
        source: &Arc<Source>,
        overrides: &[Override],
        _: &Problem,
        folder: &Path,
    ) -> Result<Vec<Splice>> {
        let blocks = overrides::apply(&self.blocks, overrides)?;
        Ok(overrides::splices(source, self, &blocks, folder))
    }
}

fn scene(inputs: &mut Inputs, options: &Options) -> Result<Scene> {
    let geometry = Domain::read(inputs)?;
    let mut scheme = FieldScheme::read(inputs, &geometry, options)?;
    let kinds = inputs
        .all("species")
        .into_iter()
        .map(|section| SpeciesBlock::read(inputs, section));
    let kinds = kinds.collect::<Result<Vec<SpeciesBlock>>>()?;
    let timing = Timing::read(inputs, &geometry, &scheme, &kinds)?;
    let duration = timing.dt * timing.steps.unwrap_or(Problem::STAND_IN_STEPS) as f64;
    let populations = plasma::populations(inputs, &kinds, &geometry, duration)?;
    scheme.setup.background = plasma::background(inputs)?;
    plasma::note_omissions(inputs)?;
    Ok(Scene {
        measure: Measure::Si {
            skin: EPSILON0 * MASS * (CLIGHT / CHARGE).powi(2),
        },
        step_follows_limit: timing.follows_limit,
        steps: timing.steps,
        window: geometry.window,
        filling: Filling::Populations(populations),
        laser_wavelength: timing.wavelength,
        loading: Loading::Random,
        ..Scene::new(geometry.axes, timing.dt, scheme.setup)
    })
}

/// Says so of each override that changes several blocks, or nothing that was read.
fn comment(inputs: &mut Inputs, blocks: &[Block], overrides: &[Override]) {
    for given in overrides {
        let Some(target) = Target::find(blocks, given.key())
            .ok()
            .filter(|t| !t.is_constant())
        else {
            continue;
        };
        let is_read = |label: &String| {
            let key = format!("{label}.{}", target.key);
            inputs
                .ledger
                .settings
                .iter()
                .any(|setting| setting.key == key)
        };
        let key = given.key();
        match target.labels.len() {
            _ if !target.labels.iter().any(is_read) => {
                inputs.note(format!(
                    "The override of {key} has no effect on the answer."
                ));
            }
            count @ 2.. => inputs.note(format!(
                "The override of {key} acts on all {count} such blocks."
            )),
            _ => {}
        }
    }
}
