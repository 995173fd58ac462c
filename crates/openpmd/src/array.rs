//! One array and its axes, in a plain HDF5 file.

use std::io;
use std::path::Path;

use crate::hdf5::{Object, PendingFile, Value};

/// Writes `values`, in C order, as the dataset `name`. Each of `axes` (a name and the coordinates)
/// becomes a dataset beside it, attached as a dimension scale. `notes` become text attributes of
/// the array.
///
/// The file appears at `path` only once it is complete, and replaces what was there.
pub fn write_array(
    path: &Path,
    name: &str,
    values: &[f64],
    axes: &[(&str, &[f64])],
    notes: &[(&str, &str)],
) -> io::Result<()> {
    let shape: Vec<usize> = axes
        .iter()
        .map(|(_, coordinates)| coordinates.len())
        .collect();
    let (file, root) = PendingFile::create(path)?;
    let array = root.array(name, &shape, values)?;
    for (axis, (name, coordinates)) in axes.iter().enumerate() {
        array.attach_scale(
            axis,
            &root.array(name, &[coordinates.len()], coordinates)?,
            name,
        )?;
    }
    for (key, text) in notes {
        array.set_one(key, Value::Text(text))?;
    }
    file.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    const AXES: [(&str, &[f64]); 2] = [("k1", &[0.0, 0.5]), ("k2", &[0.0, 0.25, 0.5])];

    #[test]
    fn an_array_reads_back_with_its_axes() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("map.h5");
        let values = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
        write_array(&path, "growth", &values, &AXES, &[("unit", "Γ·Δt")]).unwrap();

        let file = rust_hdf5::H5File::open(&path).unwrap();
        let growth = file.dataset("growth").unwrap();
        assert_eq!(growth.shape().unwrap(), [2, 3]);
        assert_eq!(growth.read_raw::<f64>().unwrap(), values);
        assert_eq!(growth.attr("unit").unwrap().read_string().unwrap(), "Γ·Δt");
        assert_eq!(
            file.dataset("k2").unwrap().read_raw::<f64>().unwrap(),
            AXES[1].1
        );
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("map.h5");
        std::fs::write(&path, "old").unwrap();
        assert!(write_array(&path, "growth", &[1.0], &AXES, &[]).is_err());
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
