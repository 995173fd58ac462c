//! One species' records in a dump.

use std::io;

use ncikit_setup::Setup;

use crate::dump::COMPONENTS;
use crate::hdf5::{Dataset, Group, Object, Value};
use crate::units::{ELECTRON_MASS, ELEMENTARY_CHARGE, Unit, Units};

/// Describes the `count` particles of a species. Returns the arrays that are still to be filled: the
/// simulated axes of the position, and then the three of the momentum.
pub(crate) fn add_species(
    particles: &Group,
    setup: &Setup,
    index: usize,
    count: usize,
    corner: [f64; 3],
    units: Units,
) -> io::Result<Vec<Dataset>> {
    let (species, grid, dims) = (&setup.species[index], &setup.grid, setup.dims());
    let group = particles.group(&record_name(setup, index))?;
    let length = Unit::new(units.length, [1, 0, 0, 0]);
    let momentum = Units::momentum(species.mass);

    let mut columns = Vec::new();
    for (name, unit, components, power, time_offset) in [
        ("position", length, dims, 0.0, 0.0),
        ("momentum", momentum, 3, 1.0, -0.5 * setup.dt),
    ] {
        let record = group.group(name)?;
        describe(&record, unit, power, time_offset)?;
        for component in &COMPONENTS[..components] {
            let dataset = record.floats(component, &[count])?;
            dataset.set_one("unitSI", Value::Number(unit.si))?;
            columns.push(dataset);
        }
    }
    let offset = group.group("positionOffset")?;
    describe(&offset, length, 0.0, 0.0)?;
    for axis in 0..dims {
        constant(&offset, COMPONENTS[axis], corner[axis], length, count)?;
    }

    // An axis that is not simulated counts as one metre deep, as in WarpX.
    let volume: f64 = (0..dims)
        .map(|axis| grid.cell[axis] * units.length / species.per_cell[axis] as f64)
        .product();
    for (name, value, unit) in [
        (
            "charge",
            species.charge,
            Unit::new(ELEMENTARY_CHARGE, [0, 0, 1, 1]),
        ),
        ("mass", species.mass, Unit::new(ELECTRON_MASS, [0, 1, 0, 0])),
        (
            "weighting",
            species.density * units.number_density() * volume,
            Unit::new(1.0, [0; 4]),
        ),
    ] {
        let record = constant(&group, name, value, unit, count)?;
        describe(&record, unit, 1.0, 0.0)?;
        record.set_one("macroWeighted", Value::Flag(u32::from(name == "weighting")))?;
    }

    let extent: Vec<f64> = (0..dims)
        .map(|axis| grid.cell[axis] * grid.cells[axis] as f64)
        .collect();
    one_patch(&group, count, &corner[..dims], &extent, length)?;
    Ok(columns)
}

/// The species' name in the letters that openPMD allows, and unlike any earlier species'.
fn record_name(setup: &Setup, index: usize) -> String {
    let mut names: Vec<String> = Vec::new();
    for species in &setup.species[..=index] {
        let mut name = species
            .name
            .replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        while name.is_empty() || names.contains(&name) {
            name += &format!("_{}", names.len() + 1);
        }
        names.push(name);
    }
    names.swap_remove(index)
}

/// Describes a record whose values are those of one real particle. A macroparticle's are larger by
/// its weighting to the `power`.
fn describe(record: &Group, unit: Unit, power: f64, time_offset: f64) -> io::Result<()> {
    record.set(&[
        ("unitDimension", Value::Numbers(&unit.dimension)),
        ("timeOffset", Value::Number(time_offset)),
        ("macroWeighted", Value::Flag(0)),
        ("weightingPower", Value::Number(power)),
    ])
}

/// A component that is the same for all particles, and so is stored once.
fn constant(parent: &Group, name: &str, value: f64, unit: Unit, count: usize) -> io::Result<Group> {
    let component = parent.group(name)?;
    component.set(&[
        ("value", Value::Number(value)),
        ("shape", Value::Sizes(&[count as u64])),
        ("unitSI", Value::Number(unit.si)),
    ])?;
    Ok(component)
}

/// Says that all the particles are in one patch, the whole box.
fn one_patch(
    species: &Group,
    count: usize,
    corner: &[f64],
    extent: &[f64],
    length: Unit,
) -> io::Result<()> {
    let patches = species.group("particlePatches")?;
    for (name, value) in [("numParticles", count as u64), ("numParticlesOffset", 0)] {
        patches.count(name, value)?.set(&[
            ("unitSI", Value::Number(1.0)),
            ("unitDimension", Value::Numbers(&[0.0; 7])),
        ])?;
    }
    for (name, values) in [("offset", corner), ("extent", extent)] {
        let record = patches.group(name)?;
        record.set_one("unitDimension", Value::Numbers(&length.dimension))?;
        for (component, &value) in COMPONENTS.iter().zip(values) {
            record
                .array(component, &[1], &[value])?
                .set_one("unitSI", Value::Number(length.si))?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn species_names_are_made_legal_and_distinct() {
        let mut setup = Setup::table1();
        let species = setup.species[0].clone();
        setup.species = ["e-", "e+", "a/b", ""]
            .map(|name| ncikit_setup::Species {
                name: name.into(),
                ..species.clone()
            })
            .into();
        assert_eq!(
            [0, 1, 2, 3].map(|i| record_name(&setup, i)),
            ["e_", "e__2", "a_b", "_4"]
        );
    }
}
