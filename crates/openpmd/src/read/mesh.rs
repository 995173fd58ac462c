//! Mesh records: their axes, and their components.

use super::node::{Node, Result};

/// A field on one level of refinement.
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    /// Without the ending `_lvlN` by which WarpX marks a level.
    pub name: String,
    pub level: usize,
    /// In `thetaMode` each array has one more axis, the first, over the azimuthal modes.
    pub azimuthal: bool,
    /// The file lists its attributes in the reverse order. Those here are put right.
    pub is_fortran: bool,
    pub labels: Vec<String>,
    pub spacing: Vec<f64>,
    pub offset: Vec<f64>,
    /// Never empty.
    pub components: Vec<Component>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Component {
    /// Empty for a scalar record.
    pub name: String,
    /// No extent is zero.
    pub shape: Vec<u64>,
    path: String,
}

impl Component {
    pub(super) fn read(&self, root: &Node) -> Result<Vec<f64>> {
        let node = root.child(&self.path)?;
        node.block(&vec![0; self.shape.len()], &self.shape)
    }
}

/// The records in a group that can be read. It is an error if there is none.
pub(super) fn describe_all(group: &Node) -> Result<Vec<Mesh>> {
    let (mut meshes, mut fault) = (Vec::new(), None);
    for name in group.members()? {
        match group.child(&name).and_then(|node| describe(&node, &name)) {
            Ok(mesh) => meshes.push(mesh),
            Err(reason) => fault = fault.or(Some(reason)),
        }
    }
    match meshes.is_empty() {
        true => Err(fault.unwrap_or_else(|| "it holds no fields".into())),
        false => Ok(meshes),
    }
}

fn describe(record: &Node, name: &str) -> Result<Mesh> {
    let azimuthal = match record.text("geometry").as_deref() {
        None | Some("cartesian") => false,
        Some("thetaMode") => true,
        Some(other) => {
            let reason = format!("the geometry `{other}` is not read; cartesian and thetaMode are");
            return Err(record.fault(reason));
        }
    };
    let missing = |key: &str| record.fault(format_args!("it has no attribute `{key}`"));
    let mut labels = record
        .texts("axisLabels")
        .ok_or_else(|| missing("axisLabels"))?;
    let dims = labels.len();
    // openPMD 2 has a unit for each axis.
    let units = record
        .numbers("gridUnitSI")
        .filter(|units| !units.is_empty());
    let units = units.unwrap_or(vec![1.0]);
    let metres = |key: &str| -> Option<Vec<f64>> {
        let lengths = record.numbers(key)?.into_iter().zip(units.iter().cycle());
        Some(lengths.map(|(length, unit)| length * unit).collect())
    };
    let mut spacing = metres("gridSpacing").ok_or_else(|| missing("gridSpacing"))?;
    let mut offset = metres("gridGlobalOffset").unwrap_or_default();
    offset.resize(dims, 0.0);
    let is_repeated = (1..dims).any(|axis| labels[..axis].contains(&labels[axis]));
    if !(1..=3).contains(&dims) || spacing.len() != dims || is_repeated {
        let reason = "`axisLabels` and `gridSpacing` must name the same one to three axes";
        return Err(record.fault(reason));
    }
    if !spacing.iter().all(|cell| (1e-100..1e100).contains(cell)) {
        return Err(record.fault("`gridSpacing` times `gridUnitSI` is not a positive length"));
    }
    // HDF5 shows a Fortran code's array with its axes reversed, but not the lists that describe it.
    let is_fortran = record.text("dataOrder").as_deref() == Some("F");
    if is_fortran {
        labels.reverse();
        spacing.reverse();
        offset.reverse();
    }

    let names = match record.is_component() {
        true => vec![String::new()],
        false => record.members()?,
    };
    let component = |name: String| {
        let node = record.child(&name)?;
        let shape = node.shape()?;
        if shape.len() != dims + usize::from(azimuthal) || shape.contains(&0) {
            let reason = format!("its shape {shape:?} does not suit the axes {labels:?}");
            return Err(node.fault(reason));
        }
        let path = node.path().to_owned();
        Ok(Component { name, shape, path })
    };
    let components: Vec<Component> = names.into_iter().map(component).collect::<Result<_>>()?;
    if components.is_empty() {
        return Err(record.fault("it has no components"));
    }
    let on_level = name.rsplit_once("_lvl");
    let on_level = on_level.and_then(|(name, level)| Some((name, level.parse().ok()?)));
    let (name, level) = on_level.unwrap_or((name, 0));
    Ok(Mesh {
        name: name.to_owned(),
        level,
        azimuthal,
        is_fortran,
        labels,
        spacing,
        offset,
        components,
    })
}
