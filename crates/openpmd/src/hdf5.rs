//! The little of HDF5 that we write. Only `read::node` names the HDF5 library too.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use rust_hdf5::{DatatypeMessage, H5Dataset, H5File, H5Group, H5Type, Hdf5Error};

/// Keeps the operating system's error, such as a full disk, as it is.
fn checked<T>(result: rust_hdf5::Result<T>) -> io::Result<T> {
    result.map_err(|error| match error {
        Hdf5Error::Io(error) => error,
        other => io::Error::other(other.to_string()),
    })
}

/// The name under which a process writes a file.
pub(crate) fn partial_path(path: &Path, process: u32) -> PathBuf {
    let mut partial = path.as_os_str().to_owned();
    partial.push(format!(".{process}.partial"));
    partial.into()
}

/// A file that has its final name only once it is complete and on the disk. Until then it is
/// `NAME.PID.partial`, and dropping it removes that.
pub struct PendingFile {
    file: Option<H5File>,
    partial: PathBuf,
    path: PathBuf,
}

impl PendingFile {
    pub(crate) fn create(path: &Path) -> io::Result<(PendingFile, Group)> {
        let mut pending = PendingFile {
            file: None,
            partial: partial_path(path, std::process::id()),
            path: path.to_owned(),
        };
        // The name is ours alone, and many parallel file systems have no locks.
        let file = checked(H5File::options().no_locking().create(&pending.partial))?;
        let root = Group(file.root_group());
        pending.file = Some(file);
        Ok((pending, root))
    }

    /// Gives each of some arrays its room, closes the file, and returns the first byte of each.
    /// What is then written there must be synced before the file is finished.
    ///
    /// The library does not tell where an array is. It places one when that is first written to,
    /// and at the file's end unless a gap will hold it, which none does if the smallest go first.
    /// So each gets a mark in its last value, and the file must then end with that mark.
    pub(crate) fn lay_out(&mut self, arrays: Vec<Dataset>) -> io::Result<Vec<u64>> {
        let file = self.file.as_ref().expect("it is laid out once");
        let (mut raw, mut starts) = (File::open(&self.partial)?, vec![0; arrays.len()]);
        let mut by_size: Vec<_> = arrays.into_iter().enumerate().collect();
        by_size.sort_by_key(|(_, array)| array.bytes());
        for (index, array) in by_size.into_iter().filter(|(_, array)| array.bytes() > 0) {
            let last: Vec<u64> = array.shape.iter().map(|length| length - 1).collect();
            let mark = std::f64::consts::PI + index as f64;
            checked(
                array
                    .dataset
                    .write_slice(&last, &vec![1; last.len()], &[mark]),
            )?;
            checked(file.flush())?;
            let (at, mut found) = (raw.seek(SeekFrom::End(-8))?, [0; 8]);
            raw.read_exact(&mut found)?;
            if found != mark.to_le_bytes() {
                return Err(io::Error::other("an array is not where it was placed"));
            }
            starts[index] = at + 8 - array.bytes();
        }
        checked(self.file.take().map_or(Ok(()), H5File::close))?;
        Ok(starts)
    }

    /// Closes and syncs the file, then renames it over whatever had its name.
    pub fn finish(mut self) -> io::Result<()> {
        checked(self.file.take().map_or(Ok(()), H5File::close))?;
        fs::rename(&self.partial, &self.path)?;
        // This makes the new name outlast a power cut, on the systems that can sync a folder.
        let folder = self.path.with_file_name(".");
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

impl Drop for PendingFile {
    fn drop(&mut self) {
        // Closing it here keeps the library from reporting a second time why writing failed.
        let _ = self.file.take().map(H5File::close_no_sync);
        let _ = fs::remove_file(&self.partial);
    }
}

/// The value of an attribute.
#[derive(Clone, Copy)]
pub(crate) enum Value<'a> {
    /// A string of fixed length, as openPMD demands.
    Text(&'a str),
    /// An array of one-letter strings.
    Letters(&'a [u8]),
    Number(f64),
    Numbers(&'a [f64]),
    Flag(u32),
    Sizes(&'a [u64]),
}

/// One letter and its terminating zero.
#[derive(Clone, Copy)]
#[repr(transparent)]
struct Letter([u8; 2]);

#[allow(unsafe_code)]
// SAFETY: `Letter` is two bytes with no padding and no invalid bit pattern, and so is the HDF5 type.
// The library has no safe call that writes an array of fixed-length strings.
unsafe impl H5Type for Letter {
    fn hdf5_type() -> DatatypeMessage {
        DatatypeMessage::fixed_string(2)
    }

    fn element_size() -> usize {
        2
    }
}

fn fixed_string(text: &str) -> (DatatypeMessage, Vec<u8>) {
    let bytes: Vec<u8> = text.bytes().chain([0]).collect();
    let datatype = if text.is_ascii() {
        DatatypeMessage::fixed_string
    } else {
        DatatypeMessage::fixed_string_utf8
    };
    (datatype(bytes.len() as u32), bytes)
}

fn letters(letters: &[u8]) -> Vec<Letter> {
    letters.iter().map(|&letter| Letter([letter, 0])).collect()
}

/// A group or a dataset.
pub(crate) trait Object {
    fn set_one(&self, name: &str, value: Value) -> io::Result<()>;

    fn set(&self, attributes: &[(&str, Value)]) -> io::Result<()> {
        attributes
            .iter()
            .try_for_each(|&(name, value)| self.set_one(name, value))
    }
}

pub(crate) struct Group(H5Group);

impl Group {
    pub fn group(&self, name: &str) -> io::Result<Group> {
        checked(self.0.create_group(name)).map(Group)
    }

    /// An array of float64 in C order, without its values.
    pub fn floats(&self, name: &str, shape: &[usize]) -> io::Result<Dataset> {
        let shape: Vec<u64> = shape.iter().map(|&length| length as u64).collect();
        let dataset = checked(self.0.new_dataset::<f64>().shape(&shape).create(name))?;
        Ok(Dataset { dataset, shape })
    }

    /// A whole array of float64 in C order.
    pub fn array(&self, name: &str, shape: &[usize], values: &[f64]) -> io::Result<Dataset> {
        let dataset = self.floats(name, shape)?;
        checked(dataset.dataset.write_raw(values))?;
        Ok(dataset)
    }

    /// An array of one uint64.
    pub fn count(&self, name: &str, count: u64) -> io::Result<Dataset> {
        let dataset = checked(self.0.new_dataset::<u64>().shape([1]).create(name))?;
        checked(dataset.write_raw(&[count]))?;
        Ok(Dataset {
            dataset,
            shape: vec![1],
        })
    }
}

impl Object for Group {
    fn set_one(&self, name: &str, value: Value) -> io::Result<()> {
        checked(match value {
            Value::Text(text) => {
                let (datatype, bytes) = fixed_string(text);
                self.0.set_attr_typed(name, datatype, bytes)
            }
            Value::Letters(list) => self.0.set_attr_array_numeric(name, &letters(list)),
            Value::Number(number) => self.0.set_attr_numeric(name, &number),
            Value::Numbers(list) => self.0.set_attr_array_numeric(name, list),
            Value::Flag(flag) => self.0.set_attr_numeric(name, &flag),
            Value::Sizes(list) => self.0.set_attr_array_numeric(name, list),
        })
    }
}

pub(crate) struct Dataset {
    dataset: H5Dataset,
    shape: Vec<u64>,
}

impl Dataset {
    fn bytes(&self) -> u64 {
        8 * self.shape.iter().product::<u64>()
    }

    /// Names `scale` as the coordinates along `axis`, as h5py's `dims` and xarray read them.
    pub fn attach_scale(&self, axis: usize, scale: &Dataset, name: &str) -> io::Result<()> {
        checked(scale.dataset.set_scale(Some(name)))?;
        checked(self.dataset.attach_scale(axis, &scale.dataset))
    }

    fn set_list<T: H5Type>(&self, name: &str, list: &[T]) -> rust_hdf5::Result<()> {
        self.dataset
            .new_attr::<T>()
            .shape([list.len() as u64])
            .create(name)?
            .write_array(list)
    }

    fn set_scalar<T: H5Type>(&self, name: &str, value: T) -> rust_hdf5::Result<()> {
        self.dataset
            .new_attr::<T>()
            .shape(())
            .create(name)?
            .write_numeric(&value)
    }
}

impl Object for Dataset {
    fn set_one(&self, name: &str, value: Value) -> io::Result<()> {
        checked(match value {
            Value::Text(text) => {
                let (datatype, bytes) = fixed_string(text);
                self.dataset.set_attr_typed(name, datatype, bytes)
            }
            Value::Letters(list) => self.set_list(name, &letters(list)),
            Value::Number(number) => self.set_scalar(name, number),
            Value::Numbers(list) => self.set_list(name, list),
            Value::Flag(flag) => self.set_scalar(name, flag),
            Value::Sizes(list) => self.set_list(name, list),
        })
    }
}
