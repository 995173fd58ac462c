//! What one process writes of a dump.
//!
//! The arrays of a dump that is laid out are plain runs of little-endian `f64` in its file. So any
//! number of processes can fill them side by side, and none needs the HDF5 library for it.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::Dump;
use crate::hdf5::partial_path;

/// Where the arrays of an unfinished dump are.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Places {
    pub(crate) step: u64,
    /// The process that laid the file out, and will give it its name.
    pub(crate) process: u32,
    /// The first byte of each array, in the order in which they were added.
    pub(crate) starts: Vec<u64>,
}

/// Writes values into those arrays. [`Part::finish`] reports the first fault, and nothing is written
/// after one, so a caller can go on with what it owes to other processes.
pub struct Part {
    file: io::Result<File>,
    starts: Vec<u64>,
    /// Values that follow each other in the file, and the first one's byte there.
    waiting: (Vec<u8>, u64),
}

impl Part {
    /// The most bytes that are held back for one write.
    const BUFFER: usize = 1 << 20;

    pub fn open(folder: &Path, places: &Places) -> Self {
        let path = partial_path(&folder.join(Dump::file_name(places.step)), places.process);
        Self {
            file: File::options().write(true).open(path),
            starts: places.starts.clone(),
            waiting: Default::default(),
        }
    }

    /// Writes the values of an array from the one numbered `first` on, in C order.
    pub fn write(&mut self, array: usize, first: u64, values: impl Iterator<Item = f64>) {
        let byte = self.starts[array] + 8 * first;
        let (bytes, start) = &self.waiting;
        if byte != start + bytes.len() as u64 || bytes.len() >= Self::BUFFER {
            self.flush();
            self.waiting.1 = byte;
        }
        values.for_each(|value| self.waiting.0.extend_from_slice(&value.to_le_bytes()));
    }

    fn flush(&mut self) {
        let (bytes, start) = &mut self.waiting;
        if let Ok(file) = &mut self.file
            && let Err(cause) =
                (file.seek(SeekFrom::Start(*start))).and_then(|_| file.write_all(bytes))
        {
            self.file = Err(cause);
        }
        bytes.clear();
    }

    /// Returns once all of it is on the disk.
    pub fn finish(mut self) -> io::Result<()> {
        self.flush();
        self.file?.sync_all()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Units;
    use ncikit_setup::{Field, Setup};

    #[test]
    fn two_writers_fill_arrays_of_any_size_and_only_a_finished_dump_has_its_name() {
        for (cells, counts) in [
            ([1, 2], [4, 2]),
            ([4, 6], [70_000, 10]),
            ([300, 500], [2, 254]),
        ] {
            let (folder, mut setup) = (tempfile::tempdir().unwrap(), Setup::table1());
            setup.grid.cells = cells.to_vec();
            setup.species.push(setup.species[0].clone());
            let lay_out = |step| {
                let mut dump = Dump::create(folder.path(), &setup, step, Units { length: 1.0 })?;
                dump.add_field(Field::Electric)?;
                (0..2).try_for_each(|index| dump.add_species(index, counts[index]))?;
                dump.lay_out()
            };
            drop(lay_out(6).unwrap());
            let (file, places) = lay_out(7).unwrap();
            let points = cells[0] * cells[1];
            let lens = [&[points; 3][..], &[counts[0]; 5], &[counts[1]; 5]].concat();
            let value = |array: usize| move |index: usize| (100 * index + array) as f64;
            for half in [1, 0] {
                let mut part = Part::open(folder.path(), &places);
                for (array, len) in lens.iter().enumerate() {
                    let own = half * len / 2..(half + 1) * len / 2;
                    part.write(array, own.start as u64, own.map(value(array)));
                }
                part.finish().unwrap();
            }
            let path = folder.path().join(Dump::file_name(7));
            assert!(!path.exists());
            file.finish().unwrap();
            assert_eq!(folder.path().read_dir().unwrap().count(), 1);

            let file = rust_hdf5::H5File::open(path).unwrap();
            for (array, name) in [
                (0, "fields/E/x"),
                (2, "fields/E/z"),
                (4, "particles/electrons/position/y"),
                (12, "particles/electrons_2/momentum/z"),
            ] {
                let stored = file.dataset(&format!("data/7/{name}")).unwrap();
                let stored = stored.read_raw::<f64>().unwrap().into_iter();
                assert!(stored.eq((0..lens[array]).map(value(array))), "{name}");
            }
        }
    }
}
