//! One species of a plotfile (`WriteBinaryParticleDataSync` in `AMReX_WriteBinaryParticleData.H`).

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::level::{Real, bytes_at};
use super::text::{self, Lines};
use crate::read::node::Result;

pub(super) struct Particles {
    folder: PathBuf,
    /// The names of each particle's real numbers, which follow its position.
    pub names: Vec<String>,
    pub count: u64,
    /// The numbers in a particle's record, with its position.
    width: usize,
    real: Real,
    grids: Vec<Grid>,
    /// The records that have been read, by their start and count: each column of a sample needs them.
    read: RefCell<HashMap<[u64; 2], Vec<f64>>>,
}

struct Grid {
    level: usize,
    file: u64,
    count: u64,
    /// Of its real numbers, which come after all its whole ones.
    offset: u64,
}

impl Particles {
    /// `folder` is the species' own.
    pub fn open(folder: &Path, dims: usize) -> Result<Self> {
        let header = text::read(folder, "Header")?;
        let mut lines = Lines::new("Header", &header);
        let bytes = match lines.line()?.rsplit('_').next() {
            Some("double") => 8,
            Some("single") => 4,
            _ => return Err(lines.damaged()),
        };
        if lines.number::<usize>()? != dims {
            return Err(lines.damaged());
        }
        let (names, wholes) = (lines.names()?, lines.names()?.len() as u64);
        // With this flag a particle has its id and its rank too.
        let wholes = if lines.number::<u8>()? == 0 {
            0
        } else {
            wholes + 2
        };
        // The count, and the next id.
        (0..2).try_for_each(|_| lines.line().map(drop))?;
        let levels = (0..=lines.number::<u8>()?).map(|_| lines.number::<usize>());
        let mut grids = Vec::new();
        for (level, count) in levels.collect::<Result<Vec<_>>>()?.into_iter().enumerate() {
            for _ in 0..count {
                let place: Vec<u64> = lines.numbers(3)?;
                let count = u64::from(u32::try_from(place[1]).map_err(|_| lines.damaged())?);
                grids.push(Grid {
                    level,
                    file: place[0],
                    count,
                    offset: place[2].saturating_add(4 * wholes * count),
                });
            }
        }
        Ok(Self {
            folder: folder.to_owned(),
            count: grids.iter().map(|grid| grid.count).sum(),
            width: dims + names.len(),
            names: names.into_iter().map(String::from).collect(),
            real: Real {
                bytes,
                is_big_endian: false,
            },
            grids,
            read: RefCell::default(),
        })
    }

    /// One of the real numbers of some particles, which are counted through all grids.
    pub fn column(&self, column: usize, start: u64, count: u64) -> Result<Vec<f64>> {
        let mut read = self.read.borrow_mut();
        let records = match read.remove(&[start, count]) {
            Some(records) => records,
            None => self.records(start, count)?,
        };
        let values = Vec::from_iter(records.iter().skip(column).step_by(self.width).copied());
        read.insert([start, count], records);
        Ok(values)
    }

    fn records(&self, mut start: u64, mut count: u64) -> Result<Vec<f64>> {
        let (size, mut records) = ((self.width * self.real.bytes) as u64, Vec::new());
        for grid in &self.grids {
            let taken = grid.count.saturating_sub(start).min(count);
            if taken > 0 {
                let name = format!("Level_{}/DATA_{:05}", grid.level, grid.file);
                let mut file = text::open(&self.folder, &name)?;
                let bytes = bytes_at(
                    &mut file,
                    grid.offset.saturating_add(start * size),
                    taken * size,
                );
                records.extend(
                    self.real
                        .decode(&bytes.ok_or(format!("{name} is truncated"))?),
                );
            }
            (start, count) = (start.saturating_sub(grid.count), count - taken);
        }
        Ok(records)
    }
}
