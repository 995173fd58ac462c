//! OSIRIS input decks.
//!
//! `namelist` turns text into sections, `outline` gives each its role, and a `group` reads one
//! under its `overrides`. `geometry`, `scheme`, `species` and `surroundings` read the groups as
//! OSIRIS does.

mod advice;
mod density;
mod design;
mod formula;
mod geometry;
mod group;
mod keys;
mod momentum;
mod namelist;
mod outline;
mod overrides;
mod partition;
mod scheme;
mod smoothing;
mod species;
mod surroundings;

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

use ncikit_deck::advice::lines_with_origins;
use ncikit_deck::{
    Code, Description, Filling, Ledger, Options, Override, Problem, Reader, Result, Scene, Source,
    Span, Splice, Syntax, Writer, has_word,
};
use ncikit_setup::Invalid;

use geometry::Domain;
use group::Algorithm;
use namelist::{Section, Value};
use outline::Outline;
use overrides::Edit;

pub static CODE: Code = Code {
    name: "osiris",
    title: "OSIRIS",
    input: ncikit_deck::Input::Text {
        landmarks,
        parse: |source| Ok(Arc::new(Sections(namelist::sections(source)?))),
    },
    syntax: Syntax {
        brackets: ["", ""],
        separator: ", ",
        yes: ".true.",
        no: ".false.",
    },
    dialect: &advice::Osiris,
    lines: lines_with_origins,
    writer: Writer::STANDARD,
};

#[derive(Debug)]
struct Sections(Vec<Section>);

/// How many sections of a known name open in the text.
fn landmarks(text: &str) -> usize {
    if !has_word(text, &["nx_p", "emf_bound"]) {
        return 0;
    }
    let code = text
        .lines()
        .map(|line| line.split(['!', '#']).next().unwrap_or(line));
    let code = code.collect::<Vec<_>>().join(" ");
    let before = code.rsplit('{').skip(1).take(10_000);
    let names = before.filter_map(|part| {
        part.trim_end()
            .rsplit(|c: char| c.is_whitespace() || c == '}')
            .next()
    });
    names
        .filter(|name| keys::sections().any(|known| known.eq_ignore_ascii_case(name)))
        .count()
}

fn edits(overrides: &[Override]) -> Result<Vec<Edit>> {
    overrides.iter().map(Edit::new).collect()
}

impl Reader for Sections {
    fn describe(
        &self,
        _: &Arc<Source>,
        overrides: &[Override],
        _: &Options,
    ) -> Result<Description> {
        let (edits, ledger) = (edits(overrides)?, RefCell::default());
        let outline = Outline::new(&self.0, &edits, &ledger)?;
        edits
            .iter()
            .try_for_each(|edit| edit.require_place(&outline))?;
        let scene = scene(&outline)?;
        edits.iter().for_each(|edit| edit.comment(&outline));
        Ok(Description {
            code: &CODE,
            scene,
            ledger: ledger.take(),
        })
    }

    fn key_at_fault(&self, invalid: &Invalid, _: &Scene, _: Option<&str>) -> String {
        let (label, key) = match invalid.key.split_once('.').unwrap_or_default() {
            ("time", _) => ("time_step", "dt"),
            ("grid", "cells") => ("grid", "nx_p"),
            ("filter", "taper") => ("emf_solver", "filter_limit"),
            ("filter", _) => ("smooth", "type"),
            ("field_filter", _) => ("el_mag_fld.smooth", "type"),
            ("scheme", "corrector") => ("el_mag_fld", "smooth_type"),
            ("scheme", key @ ("k1" | "k2")) => ("emf_solver", key),
            ("scheme", "faraday") => ("emf_solver", "coef_e"),
            ("scheme", "ampere") => ("emf_solver", "coef_b"),
            ("scheme", "bump") => ("emf_solver", "ku"),
            ("scheme", "weight") => ("emf_solver", "weight_w"),
            ("scheme", _) => ("emf_solver", "type"),
            ("background", _) => ("el_mag_fld", "ext_fld"),
            ("species", _) => ("particles", "num_species"),
            _ => ("space", "xmax"),
        };
        format!("{label}.{key}")
    }

    fn review(&self, _: &Arc<Source>, overrides: &[Override], problem: &Problem) -> Result<Ledger> {
        let (edits, ledger) = (edits(overrides)?, RefCell::default());
        let outline = Outline::new(&self.0, &edits, &ledger)?;
        // What the outline itself has to say is in the problem already.
        ledger.take();
        if problem.unmodelled.is_empty() {
            check_against_drift(&outline, problem);
            partition::check(&outline, problem)?;
        }
        Ok(ledger.take())
    }

    fn given(&self, _: &Arc<Source>, overrides: &[Override], key: &str) -> Option<Span> {
        // An override without values finds the key's section, and changes nothing.
        let edits = edits(&[overrides, &[Override::new(key, ",")]].concat()).ok()?;
        let ledger = RefCell::default();
        let outline = Outline::new(&self.0, &edits, &ledger).ok()?;
        let probe = edits.last()?;
        let assignments = probe.group(&outline)?.assignments();
        let named = assignments.filter(|given| given.name == probe.assignment.name);
        let last = named.filter(|given| !given.values.is_empty()).last()?;
        Some(last.span.clone())
    }

    fn first_number(&self, source: &Arc<Source>, overrides: &[Override], key: &str) -> Option<f64> {
        let span = self.given(source, overrides, key)?;
        group::number(span.text().split([',', ' ']).next()?)
    }

    fn splices(
        &self,
        source: &Arc<Source>,
        overrides: &[Override],
        _: &Problem,
        _: &Path,
    ) -> Result<Vec<Splice>> {
        let (edits, ledger) = (edits(overrides)?, RefCell::default());
        let outline = Outline::new(&self.0, &edits, &ledger)?;
        Ok(overrides::splices(source.text(), &outline))
    }
}

fn scene(outline: &Outline) -> Result<Scene> {
    let simulation = outline.get("simulation");
    if let Some(name) = simulation.peek::<Value>("algorithm")? {
        simulation.show("algorithm", name);
    }
    if outline.get("grid").algorithm == Algorithm::Other {
        simulation.unmodelled(
            "algorithm",
            "an algorithm other than standard, quasi-3D, qed and qed-cyl",
        );
    }
    if outline.get("grid").algorithm.has_qed() {
        simulation.ledger.borrow_mut().doubt("QED is left out: the answer is for the charged species as they are loaded, without their radiation, its photons and the pairs that those make. A cascade can make a denser and faster plasma, which you can judge by giving its density and ufl.");
    }
    let gamma = simulation.rare("gamma", 1.0)?;
    if gamma < 1.0 {
        return Err(simulation.fault("gamma", "must be 1 or more"));
    }
    if gamma > 1.0 {
        simulation.note("simulation.gamma boosts the laser alone. The box and the plasma are read as they stand, in the boosted frame.");
    }
    let geometry = Domain::read(outline)?;
    let mut scheme = scheme::read(outline, &geometry, gamma)?;
    scheme.grid.geometry = geometry.shape;
    scheme.background = surroundings::background(outline.get("el_mag_fld"))?;
    let populations = species::read(outline, &geometry, &mut scheme)?;
    Ok(Scene {
        steps: Some(geometry.steps),
        window: geometry.window,
        filling: Filling::Populations(populations),
        laser_wavelength: surroundings::laser_wavelength(outline, gamma)?,
        ..Scene::new(geometry.axes, geometry.dt, scheme)
    })
}

/// The checks that need the finished set-up.
fn check_against_drift(outline: &Outline, problem: &Problem) {
    let first = problem
        .axes
        .iter()
        .take_while(|axis| axis.deck_index != 0)
        .count();
    if problem.setup().corrector.is_some() && first != 0 {
        let scheme = "the NCI filter, which acts along x1, with a drift along another axis";
        outline.get("el_mag_fld").unmodelled("smooth_type", scheme);
    }
    // OSIRIS tests a cylinder as if it were a plane.
    let longest = scheme::longest_step(&problem.setup().on_a_plane(), first);
    if problem.dt > longest * (1.0 + 1e-12) {
        let reason = format!("is above its Courant limit for this solver, {longest:.6}");
        outline.get("time_step").refuse("dt", reason);
    }
}
