//! The groups, arrays and attributes of a file: the little of HDF5 that we read, or a [`Tree`].

use std::fs::File;
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::rc::Rc;

use rust_hdf5::{ByteOrder, DatatypeMessage, H5Attribute, H5Dataset, H5File, H5Group};

use super::tree::{Attribute, Tree};

/// The error is a reason, to follow the file's name.
pub(super) type Result<T> = std::result::Result<T, String>;

/// Keeps a fault in the library, on a damaged file, from ending the job.
pub(super) fn guarded<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err("the file is damaged".into()))
}

/// A group or a dataset.
pub(super) struct Node {
    path: String,
    object: Object,
}

enum Object {
    Group(Rc<H5File>, H5Group),
    Dataset(Rc<H5File>, H5Dataset),
    InTree(Rc<Tree>),
}

impl Node {
    pub fn of_tree(tree: Tree) -> Self {
        Self {
            path: String::new(),
            object: Object::InTree(Rc::new(tree)),
        }
    }

    /// The root of an HDF5 file.
    pub fn open(path: &Path) -> Result<Self> {
        // A running job may hold a lock, and many parallel file systems have none.
        let file = H5File::options().no_locking().open(path);
        let file = file.map_err(|cause| why_not_opened(path, &cause.to_string()))?;
        let root = file.root_group();
        Ok(Self {
            object: Object::Group(Rc::new(file), root),
            path: String::new(),
        })
    }

    /// From the root, without a slash at either end.
    pub fn path(&self) -> &str {
        &self.path
    }

    pub fn child(&self, name: &str) -> Result<Self> {
        // `.` is the group itself, as in Smilei's `meshesPath`.
        let name = if name == "." { "" } else { name };
        let path = format!("{}/{name}", self.path).trim_matches('/').to_owned();
        let file = match &self.object {
            Object::Group(file, _) | Object::Dataset(file, _) => Rc::clone(file),
            Object::InTree(tree) if tree.outline.has(&path) => {
                let object = Object::InTree(Rc::clone(tree));
                return Ok(Self { path, object });
            }
            Object::InTree(_) => return Err(format!("/{path} is missing")),
        };
        let object = match file.root_group().group(&path) {
            Ok(group) => Object::Group(file, group),
            Err(_) => match file.dataset(&path) {
                Ok(dataset) => Object::Dataset(file, dataset),
                Err(rust_hdf5::Hdf5Error::NotFound(_)) => {
                    return Err(format!("/{path} is missing"));
                }
                Err(cause) => return Err(format!("/{path} cannot be read: {cause}")),
            },
        };
        Ok(Self { path, object })
    }

    /// The names in a group, sorted. A dataset has none.
    pub fn members(&self) -> Result<Vec<String>> {
        let mut names = match &self.object {
            Object::Group(_, group) => group.link_names().map_err(|cause| self.fault(cause))?,
            Object::Dataset(..) => Vec::new(),
            Object::InTree(tree) => tree.outline.members(&self.path),
        };
        names.sort();
        Ok(names)
    }

    pub fn fault(&self, reason: impl std::fmt::Display) -> String {
        format!("/{}: {reason}", self.path)
    }

    fn attribute(&self, name: &str) -> Option<H5Attribute> {
        match &self.object {
            Object::Group(_, group) => group.attr(name).ok(),
            Object::Dataset(_, dataset) => dataset.attr(name).ok(),
            Object::InTree(_) => None,
        }
    }

    fn attribute_in_tree(&self, name: &str) -> Option<&Attribute> {
        let Object::InTree(tree) = &self.object else {
            return None;
        };
        let path = format!("{}/{name}", self.path);
        tree.outline.attributes.get(path.trim_start_matches('/'))
    }

    /// The tree of an array that is in one, and its shape.
    fn array_in_tree(&self) -> Option<(&Tree, &[u64])> {
        let Object::InTree(tree) = &self.object else {
            return None;
        };
        Some((tree, tree.outline.shapes.get(&self.path)?))
    }

    pub fn texts(&self, name: &str) -> Option<Vec<String>> {
        if let Some(Attribute::Texts(texts)) = self.attribute_in_tree(name) {
            return Some(texts.clone());
        }
        let texts = self.attribute(name)?.read_strings_lossy().ok()?;
        let trimmed = |text: &String| text.trim_matches([' ', '\0']).to_owned();
        Some(texts.iter().map(trimmed).collect())
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.texts(name)?.into_iter().next()
    }

    pub fn numbers(&self, name: &str) -> Option<Vec<f64>> {
        if let Some(Attribute::Numbers(numbers)) = self.attribute_in_tree(name) {
            return Some(numbers.clone());
        }
        let attribute = self.attribute(name)?;
        let datatype = attribute.datatype().ok()?;
        if let DatatypeMessage::FixedPoint { .. } = datatype {
            let whole = attribute.read_numeric_as::<i128>().ok()?;
            return Some(whole.into_iter().map(|number| number as f64).collect());
        }
        let plain = attribute.read_numeric_as::<f64>().ok();
        plain.or_else(|| long_doubles(&datatype, &attribute.read_raw().ok()?))
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.numbers(name)?.first().copied()
    }

    /// Whether this is a record component: a dataset, or the group that stands for a constant one.
    pub fn is_component(&self) -> bool {
        matches!(self.object, Object::Dataset(..))
            || self.array_in_tree().is_some()
            || self.attribute("value").is_some()
            || self.attribute_in_tree("value").is_some()
    }

    /// A record component's extent on each axis.
    pub fn shape(&self) -> Result<Vec<u64>> {
        match (&self.object, self.array_in_tree()) {
            (Object::Dataset(_, dataset), _) => dataset.shape().map_err(|cause| self.fault(cause)),
            (_, Some((_, shape))) => Ok(shape.to_vec()),
            _ => {
                let shape = self.numbers("shape");
                let shape = shape.ok_or_else(|| self.fault("it has no attribute `shape`"))?;
                Ok(shape.into_iter().map(|extent| extent as u64).collect())
            }
        }
    }

    /// A block of a record component, in SI units.
    pub fn block(&self, start: &[u64], count: &[u64]) -> Result<Vec<f64>> {
        let mut values = match (&self.object, self.array_in_tree()) {
            (_, Some((tree, _))) => tree.store.block(&self.path, start, count)?,
            (Object::Group(..) | Object::InTree(_), _) => {
                let value = self.number("value");
                let value = value.ok_or_else(|| self.fault("its `value` is not a number"))?;
                vec![value; count.iter().product::<u64>() as usize]
            }
            (Object::Dataset(_, dataset), _) => match dataset.datatype() {
                Ok(DatatypeMessage::FixedPoint { .. }) => dataset
                    .read_numeric_slice_as::<i64>(start, count)
                    .map(|whole| whole.into_iter().map(|number| number as f64).collect()),
                _ => dataset.read_numeric_slice_as::<f64>(start, count),
            }
            .map_err(|cause| self.fault(cause))?,
        };
        let unit = self.number("unitSI").unwrap_or(1.0);
        values.iter_mut().for_each(|value| *value *= unit);
        Ok(values)
    }
}

fn why_not_opened(path: &Path, cause: &str) -> String {
    const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
    let mut start = Vec::new();
    match File::open(path).and_then(|file| file.take(8).read_to_end(&mut start)) {
        Err(cause) => cause.to_string(),
        Ok(0) => "the file is empty".into(),
        Ok(_) if !SIGNATURE.starts_with(&start) => "this is not an HDF5 file".into(),
        Ok(_) => format!("the file is truncated or damaged ({cause})"),
    }
}

/// Floats of up to 16 bytes: x87's, whose mantissa of 64 bits holds the leading one, and IEEE's.
fn long_doubles(datatype: &DatatypeMessage, bytes: &[u8]) -> Option<Vec<f64>> {
    let &DatatypeMessage::FloatingPoint {
        size: size @ 1..=16,
        byte_order,
        sign_location: sign_location @ ..128,
        exponent_location: exponent_location @ ..128,
        exponent_size: exponent_size @ ..=16,
        mantissa_location: 0,
        mantissa_size: mantissa_size @ ..128,
        exponent_bias,
        ..
    } = datatype
    else {
        return None;
    };
    let decode = |bytes: &[u8]| {
        let push = |bits: u128, byte: &u8| bits << 8 | u128::from(*byte);
        let bits = match byte_order {
            ByteOrder::BigEndian => bytes.iter().fold(0, push),
            _ => bytes.iter().rev().fold(0, push),
        };
        let field = |place: u8, width: u8| (bits >> place & ((1 << width) - 1)) as f64;
        let exponent = field(exponent_location, exponent_size);
        let fraction = field(0, mantissa_size) / f64::from(mantissa_size).exp2();
        let mantissa = match mantissa_size {
            64 => 2.0 * fraction,
            _ => fraction + exponent.min(1.0),
        };
        let sign = 1.0 - 2.0 * field(sign_location, 1);
        sign * mantissa * (exponent.max(1.0) - f64::from(exponent_bias)).exp2()
    };
    Some(bytes.chunks_exact(size as usize).map(decode).collect())
}
