//! The `injector` blocks. Each gives the plasma at its peak, and its density against time.

use ncikit_deck::formula::{Id, Node};
use ncikit_deck::survey::{Row, peak};
use ncikit_deck::{Curve, Population, Result, Supply};

use super::constants::variable::TIME;
use super::geometry::{AXES, Domain};
use super::inputs::{Inputs, Section};
use super::species::SpeciesBlock;

/// The low and the high end of each axis in turn, by two names.
#[rustfmt::skip]
const SIDES: [&str; 12] = [
    "x_min", "x_max", "y_min", "y_max", "z_min", "z_max", "left", "right", "down", "up", "back", "front",
];

/// What an injector sends in at the time when it is densest. `duration` is the run's, in s.
pub(super) fn injected(
    inputs: &mut Inputs,
    section: &Section,
    kind: &SpeciesBlock,
    geometry: &Domain,
    duration: f64,
) -> Result<Option<Population>> {
    let name = &kind.section.label;
    if inputs.is_on(section, "inject_from_file")? {
        inputs.ledger.doubt(format!(
            "The particles of {name} that are injected from a file are left out."
        ));
        return Ok(None);
    }
    let given = section
        .last("boundary")
        .ok_or_else(|| section.fault("boundary", "is missing"))?;
    let side = inputs.word(section, given, &SIDES)?;
    let side = SIDES.iter().take_while(|known| **known != side).count() % 6;
    let axis = side / 2;
    let Some(row) = geometry.region[axis] else {
        return Err(section.fault("boundary", format!("the deck has no {} axis", AXES[axis])));
    };
    let density = section
        .loading
        .density
        .ok_or_else(|| section.fault("number_density", "is missing"))?;
    let mut time = |key: &str, default: f64| -> Result<f64> {
        Ok(match section.last(key).map(|given| &*given.entry.text) {
            None => default,
            Some("start") => 0.0,
            Some("end") => f64::INFINITY,
            Some(_) => inputs
                .list(section, key)?
                .map_or(default, |values| values[0]),
        })
    };
    let (start, until) = (
        time("t_start", 0.0)?.max(0.0),
        time("t_end", f64::INFINITY)?,
    );
    let end = until.min(duration);
    if start >= end {
        inputs.note(format!(
            "{} does not inject during the run, and is left out.",
            section.label
        ));
        return Ok(None);
    }

    let bind = |inputs: &Inputs, root: Id, time: &Node| {
        inputs.graph.bind(root, |index| match index {
            TIME => time.clone(),
            _ if index == axis => Node::Number([row.lo, row.hi][side % 2]),
            _ if index < inputs.scope.dims => Node::Variable(index),
            _ => Node::Number(inputs.variables[index]),
        })
    };
    // Time takes the place of the coordinate along the axis.
    let mut history = geometry.region;
    history[axis] = Some(Row {
        lo: start,
        hi: end,
        cell: (end - start) / 1e6,
    });
    let in_time = bind(inputs, density, &Node::Variable(axis))?;
    let densest = peak(&history, &in_time);
    let pulse = densest.map_or(Curve::default(), |densest| {
        let (mut point, scratch) = (densest.point, &mut Vec::new());
        let marks = [point[axis]].into_iter().chain(in_time.landmarks(axis));
        Curve::sampled([start, end], marks, |time| {
            point[axis] = time;
            in_time.at(point, scratch) / densest.value
        })
    });
    let time = Node::Number(densest.map_or(start, |peak| peak.point[axis]));
    let count = inputs
        .number(section, "nparticles_per_cell")?
        .unwrap_or(1.0);
    inputs.note("The growth rate is that of the highest density that an injector sends in.");
    let at_peak = |inputs: &Inputs, root| bind(inputs, root, &time);
    let mut population = kind.population(inputs, section, density, count, at_peak)?;
    // The injectors run only once the particles are pushed (`epoch2d.F90`).
    let from = population.start.max(start);
    (population.start, population.supply) = (from, Supply::injected(from, until));
    population.pulse = pulse;
    Ok((from < until).then_some(population))
}
