//! PIConGPU projects: C++ headers, job files and `cmakeFlags`.
//!
//! `folder` finds the files. `build` compiles the headers as far as `cpp` goes, with the macros of
//! `preset`, and `job` has the command line that `shell` makes of a job file. `grid`, `scheme`,
//! `species`, `pipeline`, `plasma` and `surroundings` read those as PIConGPU 0.7 and 0.8 do.

mod advice;
mod build;
mod cpp;
mod edit;
mod folder;
mod grid;
mod job;
mod manipulators;
mod pipeline;
mod plasma;
mod preset;
mod scheme;
mod shell;
mod species;
mod surroundings;

use std::sync::Arc;

use ncikit_deck::{
    Code, Description, Filling, Input, Measure, Options, Override, Project, Reader, Result, Scene,
    Source, Syntax, Writer,
};
use ncikit_setup::{Floats, Invalid, Loading};

use build::Build;
use folder::Folder;
use grid::{CELL_KEYS, STEP_KEY};
use job::Job;

pub static CODE: Code = Code {
    name: "picongpu",
    title: "PIConGPU",
    input: Input::Project {
        recognises: folder::recognises,
        parse: |source| Ok(Arc::new(Folder::open(source)?)),
    },
    syntax: Syntax::WORDS,
    dialect: &advice::PiconGpu,
    lines: advice::lines,
    // The slab of a 2D run is in `ParticlesInit.kernel`.
    writer: Writer {
        software: "PIConGPU",
        long_axis: "y",
        has_slab_of_one_cell: true,
        ..Writer::STANDARD
    },
};

impl Reader for Folder {
    fn describe(
        &self,
        _: &Arc<Source>,
        overrides: &[Override],
        options: &Options,
    ) -> Result<Description> {
        let (for_job, for_headers) = job::part(overrides);
        let job = Job::read(self, &for_job, options)?;
        build::compile(self, &for_headers, options, |build| {
            self.misnamed()
                .into_iter()
                .for_each(|doubt| build.doubt(doubt));
            Ok(Description {
                code: &CODE,
                scene: scene(build, &job, options)?,
                ledger: build.ledger.take(),
            })
        })
    }

    fn key_at_fault(&self, invalid: &Invalid, _: &Scene, species: Option<&str>) -> String {
        match invalid.key.split_once('.').unwrap_or_default() {
            _ if species.is_some() => "InitPipeline",
            ("time", "steps") => job::STEPS,
            ("time", _) => STEP_KEY,
            ("grid", "cells") => job::GRID,
            ("grid", _) => CELL_KEYS[0],
            ("background", _) => "FieldBackgroundB",
            _ => "Solver",
        }
        .into()
    }

    fn sources(&self, source: &Arc<Source>) -> Vec<Arc<Source>> {
        std::iter::once(source).chain(self.own()).cloned().collect()
    }

    fn project(&self) -> Option<&dyn Project> {
        Some(self)
    }
}

fn scene(build: &Build, job: &Job, options: &Options) -> Result<Scene> {
    let grid = grid::Grid::read(build, job)?;
    let all = species::read(build)?;
    let solver = scheme::solver(build, &grid)?;
    let mut loads = pipeline::run(build, &grid, &all)?;
    if solver.is_none() {
        build.note("Solver is None, so no field is updated and nothing can grow.");
        loads.clear();
    }
    let (populations, coupled) = plasma::populations(build, &all, loads, options)?;
    let setup = scheme::setup(build, job, &grid, solver, &coupled)?;
    surroundings::note_omissions(build)?;
    let mut axes = grid.axes.clone();
    grid::reflect(build, job, &coupled, &mut axes)?;
    let is_single = build.alias("precisionPIConGPU")?.name == "precision32Bit";
    Ok(Scene {
        measure: Measure::SI,
        longitudinal: 1,
        steps: grid.steps,
        window: grid.window,
        filling: Filling::Populations(populations),
        laser_wavelength: surroundings::wavelength(build)?,
        loading: Loading::Random,
        floats: if is_single {
            Floats::Single
        } else {
            Floats::Double
        },
        ..Scene::new(axes, grid.dt, setup)
    })
}
