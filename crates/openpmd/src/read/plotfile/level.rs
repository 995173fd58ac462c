//! The boxes of one level, and their values (`VisMF::Header` in `AMReX_VisMF.cpp`, `AMReX_FArrayBox.cpp`).

use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use super::text::{self, Lines};
use crate::read::node::Result;

/// The first and last cell on each axis, the first axis fastest. Absent axes have one cell.
#[derive(Clone, Copy)]
pub(super) struct Cells {
    low: [i64; 3],
    high: [i64; 3],
}

impl Cells {
    /// From the numbers of `((0,0) (15,47) (0,0))`, of which the last give the centring.
    pub fn new(numbers: &[i32], dims: usize) -> Option<Self> {
        let corner = |all: &[i32]| [0, 1, 2].map(|axis| all.get(axis).map_or(0, |&n| i64::from(n)));
        let (low, high) = (
            corner(numbers.get(..dims)?),
            corner(numbers.get(dims..2 * dims)?),
        );
        let cells = Self { low, high };
        let count = cells.size().iter().map(|&n| n as f64).product::<f64>();
        ((0..3).all(|axis| low[axis] <= high[axis]) && count < 1e17).then_some(cells)
    }

    pub fn size(&self) -> [u64; 3] {
        [0, 1, 2].map(|axis| (self.high[axis] - self.low[axis] + 1) as u64)
    }

    pub fn count(&self) -> u64 {
        self.size().iter().product()
    }

    fn holds(&self, other: &Self) -> bool {
        (0..3).all(|axis| self.low[axis] <= other.low[axis] && other.high[axis] <= self.high[axis])
    }

    fn index(&self, cell: [i64; 3]) -> usize {
        let ([i, j, k], [width, height, _]) = (
            [0, 1, 2].map(|axis| (cell[axis] - self.low[axis]) as u64),
            self.size(),
        );
        (i + width * (j + height * k)) as usize
    }
}

/// How a real number is stored.
#[derive(Clone, Copy)]
pub(super) struct Real {
    pub bytes: usize,
    pub is_big_endian: bool,
}

impl Real {
    pub fn decode(self, bytes: &[u8]) -> Vec<f64> {
        let (singles, doubles) = (bytes.as_chunks().0.iter(), bytes.as_chunks().0.iter());
        match (self.bytes, self.is_big_endian) {
            (4, false) => singles.map(|&one| f32::from_le_bytes(one).into()).collect(),
            (4, true) => singles.map(|&one| f32::from_be_bytes(one).into()).collect(),
            (_, false) => doubles.map(|&one| f64::from_le_bytes(one)).collect(),
            (_, true) => doubles.map(|&one| f64::from_be_bytes(one)).collect(),
        }
    }
}

/// `count` bytes from a place in a file, if it has them.
pub(super) fn bytes_at(file: &mut std::fs::File, start: u64, count: u64) -> Option<Vec<u8>> {
    if start.checked_add(count)? > file.metadata().ok()?.len() {
        return None;
    }
    let mut bytes = vec![0; count as usize];
    file.seek(SeekFrom::Start(start)).ok()?;
    file.read_exact(&mut bytes).ok().map(|()| bytes)
}

pub(super) struct Level {
    pub domain: Cells,
    pub dims: usize,
    /// Such as `Level_0/Cell`.
    pub stem: String,
}

/// A box, and where its values are.
pub(super) struct Fab {
    valid: Cells,
    file: String,
    offset: u64,
}

impl Level {
    pub fn boxes(&self, folder: &Path) -> Result<Vec<Fab>> {
        let name = format!("{}_H", self.stem);
        let header = text::read(folder, &name)?;
        let mut lines = Lines::new(&name, &header);
        if lines.number::<u32>()? != 1 {
            return Err(lines.fault("only version 1 of this header is read, which WarpX writes"));
        }
        // How it was written, the number of components, and the guard cells.
        (0..3).try_for_each(|_| lines.line().map(drop))?;
        let mut boxes = Vec::new();
        for _ in 0..lines.number::<usize>()? {
            let cells = Cells::new(&lines.numbers(0)?, self.dims);
            let cells = cells.filter(|cells| self.domain.holds(cells));
            boxes.push(cells.ok_or_else(|| lines.fault("this is no box of the domain"))?);
        }
        (0..2).try_for_each(|_| lines.line().map(drop))?;
        let level = self.stem.rsplit_once('/').map_or(".", |(level, _)| level);
        let fab = |valid| {
            let words = Vec::from_iter(lines.line()?.split_whitespace());
            let ["FabOnDisk:", file, offset] = words[..] else {
                return Err(lines.damaged());
            };
            Ok(Fab {
                valid,
                file: format!("{level}/{file}"),
                offset: offset.parse().map_err(|_| lines.damaged())?,
            })
        };
        boxes.into_iter().map(fab).collect()
    }

    /// Puts one component of each box into `values`, which span the domain.
    pub fn read(
        &self,
        folder: &Path,
        boxes: &[Fab],
        component: u64,
        values: &mut [f64],
    ) -> Result<()> {
        for fab in boxes {
            let mut file = text::open(folder, &fab.file)?;
            let found = self.values(&mut file, fab, component);
            let (stored, own) =
                found.ok_or_else(|| format!("{} is truncated or damaged", fab.file))?;
            let (Cells { low, high }, width) = (fab.valid, fab.valid.size()[0] as usize);
            for k in low[2]..=high[2] {
                for j in low[1]..=high[1] {
                    let (from, to) = (
                        stored.index([low[0], j, k]),
                        self.domain.index([low[0], j, k]),
                    );
                    values[to..to + width].copy_from_slice(&own[from..from + width]);
                }
            }
        }
        Ok(())
    }

    /// A box starts with a line such as
    /// `FAB ((8, (64 11 52 0 1 12 0 1023)),(8, (8 7 6 5 4 3 2 1)))((0,0) (15,15) (0,0)) 6`: the format of
    /// a number, the order of its bytes, the cells with any guards, and the number of components.
    fn values(
        &self,
        file: &mut std::fs::File,
        fab: &Fab,
        component: u64,
    ) -> Option<(Cells, Vec<f64>)> {
        const LONGEST_LINE: usize = 256;
        let mut line = String::new();
        file.seek(SeekFrom::Start(fab.offset)).ok()?;
        let mut head = BufReader::with_capacity(LONGEST_LINE, file.take(LONGEST_LINE as u64));
        head.read_line(&mut line).ok()?;
        let numbers: Vec<i32> = text::numbers(line.strip_prefix("FAB")?)?;
        let (real, rest) = match numbers[..] {
            [8, 64, 11, 52, 0, 1, 12, 0, 1023, 8, first @ (1 | 8), ..] => {
                ((8, first), numbers.get(18..)?)
            }
            [8, 32, 8, 23, 0, 1, 9, 0, 127, 4, first @ (1 | 4), ..] => {
                ((4, first), numbers.get(14..)?)
            }
            _ => return None,
        };
        let real = Real {
            bytes: real.0,
            is_big_endian: real.1 == 1,
        };
        let stored = Cells::new(rest, self.dims).filter(|stored| stored.holds(&fab.valid))?;
        let size = stored.count() * real.bytes as u64;
        let start = size
            .checked_mul(component)?
            .checked_add(fab.offset + line.len() as u64)?;
        let is_there = component < u64::try_from(*rest.get(3 * self.dims)?).ok()?;
        let bytes = bytes_at(file, start, size).filter(|_| is_there)?;
        Some((stored, real.decode(&bytes)))
    }
}
