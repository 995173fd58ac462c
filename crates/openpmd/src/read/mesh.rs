//! Mesh records: their axes, and their components.

use ncikit_setup::Field;

use super::node::{Node, Result};
use super::{Writer, plotfile, scalar_records, writer};

/// A field on one level of refinement.
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    /// Without the ending `_lvlN` by which WarpX marks a level.
    pub name: String,
    pub level: usize,
    /// In a cylinder, how many azimuthal modes the run has at least. Each array then has one more
    /// axis, the first, over the modes' real and imaginary parts.
    pub azimuthal_modes: Option<usize>,
    /// Its one plane is the sum of several azimuthal modes, at θ = 0.
    pub is_one_angle: bool,
    /// The field is of the dump's own time. A leapfrog solver's B is then the mean of two half steps.
    pub is_time_centred: bool,
    pub labels: Vec<String>,
    pub spacing: Vec<f64>,
    pub offset: Vec<f64>,
    /// For each axis, if the file can be trusted to say.
    pub periodic: Option<Vec<bool>>,
    /// Never empty.
    pub components: Vec<Component>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Component {
    /// Empty for a scalar record.
    pub name: String,
    /// No extent is zero.
    pub shape: Vec<u64>,
    pub(super) storage: Storage,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Storage {
    /// The path of one dataset, which may be longer than the component's shape.
    Plain(String),
    /// A dataset for each azimuthal mode, whose rows hold so many parts of each number in turn.
    Interleaved { paths: Vec<String>, parts: u64 },
}

/// A component of E or of B.
#[derive(Clone, Debug, PartialEq)]
pub struct FieldComponent {
    pub field: Field,
    /// In lower case.
    pub direction: String,
}

impl Mesh {
    /// From a record `E` with a component `x`, or from a record `Ex`.
    pub fn field_of(&self, component: &Component) -> Option<FieldComponent> {
        let name = format!("{}{}", self.name, component.name).to_lowercase();
        let (field, direction) = match name.split_at_checked(1)? {
            ("e", direction) => (Field::Electric, direction.to_owned()),
            ("b", direction) => (Field::Magnetic, direction.to_owned()),
            _ => return None,
        };
        let is_direction = ["x", "y", "z", "r", "t", "1", "2", "3"].contains(&&direction[..]);
        is_direction.then_some(FieldComponent { field, direction })
    }

    /// Whether this is E or B.
    pub fn is_electromagnetic(&self) -> bool {
        self.field_of(&self.components[0]).is_some()
    }
}

impl Component {
    pub(super) fn read(&self, root: &Node) -> Result<Vec<f64>> {
        let (paths, parts) = match &self.storage {
            Storage::Plain(path) => {
                return (root.child(path)?).block(&vec![0; self.shape.len()], &self.shape);
            }
            Storage::Interleaved { paths, parts } => (paths, *parts),
        };
        let mut planes = Vec::new();
        for path in paths {
            let count = [self.shape[1], self.shape[2] * parts];
            let mixed = root.child(path)?.block(&[0, 0], &count)?;
            for part in 0..parts as usize {
                planes.extend(mixed.iter().skip(part).step_by(parts as usize));
            }
        }
        Ok(planes)
    }
}

/// The records in a group that can be read. It is an error if there is none.
pub(super) fn describe_all(group: &Node, writer: Writer) -> Result<Vec<Mesh>> {
    let (mut meshes, mut fault) = (Vec::new(), None);
    for name in group.members()? {
        match describe(group, &name, writer) {
            Ok(mesh) => meshes.push(mesh),
            Err(reason) => fault = fault.or(Some(reason)),
        }
    }
    if meshes.is_empty() {
        return Err(fault.unwrap_or_else(|| "it holds no fields".into()));
    }
    if writer.has_scalar_records {
        return Ok(scalar_records::standardise(&meshes, group));
    }
    Ok(meshes)
}

fn describe(group: &Node, name: &str, writer: Writer) -> Result<Mesh> {
    let record = group.child(name)?;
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
    let mut periodic = writer::periodic_axes(writer, group, dims);
    // HDF5 shows a Fortran code's array with its axes reversed, but not the lists that describe it.
    if record.text("dataOrder").as_deref() == Some("F") {
        periodic.iter_mut().for_each(|periodic| periodic.reverse());
        labels.reverse();
        spacing.reverse();
        offset.reverse();
    }

    let names = if record.is_component() {
        vec![String::new()]
    } else {
        record.members()?
    };
    let component = |name: String| {
        let node = record.child(&name)?;
        let shape = node.shape()?;
        if shape.len() != dims + usize::from(azimuthal) || shape.contains(&0) {
            let reason = format!("its shape {shape:?} does not suit the axes {labels:?}");
            return Err(node.fault(reason));
        }
        let storage = Storage::Plain(node.path().to_owned());
        Ok(Component {
            name,
            shape,
            storage,
        })
    };
    let components: Vec<Component> = names.into_iter().map(component).collect::<Result<_>>()?;
    if components.is_empty() {
        return Err(record.fault("it has no components"));
    }
    let on_level = name.rsplit_once("_lvl");
    let on_level = on_level.and_then(|(name, level)| Some((name, level.parse().ok()?)));
    let (name, level) = on_level.unwrap_or((name, 0));
    let summed = record
        .number(plotfile::SUMMED_MODES)
        .map(|modes| modes as usize);
    Ok(Mesh {
        name: name.to_owned(),
        level,
        // The mode m = 0 has one plane, and each other has two.
        azimuthal_modes: summed.or(azimuthal.then(|| components[0].shape[0].div_ceil(2) as usize)),
        is_one_angle: summed > Some(1),
        is_time_centred: true,
        periodic,
        labels,
        spacing,
        offset,
        components,
    })
}
