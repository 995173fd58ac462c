//! A snapshot as the level of each transverse wavenumber, from its head to its tail.

use ncikit_openpmd::read::{Iteration, ReadError, Series};
use ncikit_predict::internal::memory;
use ncikit_setup::Wavenumber;

use super::super::layout::Layout;
use super::super::scales::{GRID_SCALE, LONG, NYQUIST};
use super::super::spectra::{self, LARGEST_FIELD, level, planes, taper_at};
use crate::experiment::spectrum::{Analyser, BoxModes};

/// The slices that are averaged, which evens out a wave's own oscillation.
pub(super) const BLOCK: usize = 8;
/// From k = 0 to Nyquist.
const MOST_SHELLS: usize = 32;

/// Shells of |k| across the boost, as a fraction of k_g. The last holds the corners too.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shells {
    width: f64,
    pub count: usize,
}

impl Shells {
    /// `layout` has the boost's axis last.
    pub fn new(layout: &Layout) -> Self {
        let across = layout.axes.iter().rev().skip(1);
        let cells = across
            .map(|axis| axis.cells)
            .min()
            .unwrap_or(1)
            .clamp(2, 2 * MOST_SHELLS);
        Self {
            width: 1.0 / cells as f64,
            count: cells / 2 + 1,
        }
    }

    pub fn k(self, shell: usize) -> f64 {
        (shell as f64 * self.width).min(NYQUIST)
    }

    fn of(self, k: Wavenumber) -> usize {
        ((k[0].hypot(k[1]) / self.width).round() as usize).min(self.count - 1)
    }

    /// How many of them hold the waves that a user means to simulate, as a laser and its wake are.
    pub fn long(self) -> usize {
        (LONG / self.width).ceil() as usize
    }

    /// The first that no user means to simulate.
    pub fn short(self) -> usize {
        (GRID_SCALE / self.width).ceil() as usize
    }
}

#[derive(Clone, Debug)]
pub(super) struct Profile {
    pub snapshot: u64,
    /// For each block from the head, and in it for each shell.
    pub levels: Vec<Vec<f64>>,
}

impl Profile {
    /// `layout` takes on the snapshot's own length, since an unfinished plotfile is shorter.
    pub fn read(
        series: &Series,
        dump: &Iteration,
        layout: &mut Layout,
        shells: Shells,
    ) -> Result<Self, ReadError> {
        take_length(dump, layout)?;
        let (along, across) = layout.axes.split_last().expect("a mesh has an axis");
        let modes = BoxModes::new(&Vec::from_iter(across.iter().map(|axis| axis.cells)));
        let mut weights = vec![1.0];
        for axis in across {
            let seat = |i: usize| (i as f64 + 0.5) / axis.cells as f64;
            let own = (0..axis.cells).map(|i| {
                if axis.periodic {
                    1.0
                } else {
                    taper_at(seat(i))
                }
            });
            weights = own
                .flat_map(|own| weights.iter().map(move |other| own * other))
                .collect();
        }
        let shell_of = Vec::from_iter(modes.wavenumbers().into_iter().map(|k| shells.of(k)));
        let (mut analyser, mut power) = (
            Analyser::new(modes),
            vec![vec![0.0; shells.count]; along.cells],
        );
        for array in &layout.arrays {
            let scale = layout.scale(array);
            for mut plane in planes(series, dump, layout, array)? {
                for (slice, sums) in plane.chunks_mut(weights.len()).zip(&mut power) {
                    (slice.iter_mut().zip(&weights))
                        .for_each(|(value, weight)| *value *= weight * scale);
                    for (&shell, power) in shell_of.iter().zip(analyser.power(&[slice])) {
                        sums[shell] += power;
                    }
                }
            }
        }
        // The slices that the run has not reached are zero, or not numbers.
        let is_filled = |slice: &Vec<f64>| {
            (f64::MIN_POSITIVE..LARGEST_FIELD.powi(2)).contains(&slice.iter().sum::<f64>())
        };
        power.reverse();
        let filled = power
            .split(|slice| !is_filled(slice))
            .max_by_key(|run| run.len());
        let mean = |block: &[Vec<f64>], shell: usize| {
            block.iter().map(|slice| slice[shell]).sum::<f64>() / BLOCK as f64
        };
        let levels = |block: &[Vec<f64>]| {
            Vec::from_iter((0..shells.count).map(|shell| level(mean(block, shell))))
        };
        Ok(Self {
            snapshot: dump.step,
            levels: filled
                .unwrap_or_default()
                .chunks_exact(BLOCK)
                .map(levels)
                .collect(),
        })
    }

    /// The slices behind the head, at the middle of each block.
    pub fn slices(&self) -> Vec<f64> {
        Vec::from_iter((0..self.levels.len()).map(|block| (block as f64 + 0.5) * BLOCK as f64))
    }
}

fn take_length(dump: &Iteration, layout: &mut Layout) -> Result<(), ReadError> {
    let last = layout.axes.len() - 1;
    let index = layout.axes[last].in_file + usize::from(layout.is_cylindrical());
    let mut meshes = dump.meshes.iter();
    let mesh =
        meshes.find(|mesh| (&mesh.name, mesh.level) == (&layout.arrays[0].record, layout.level));
    let Some(&length) = mesh.and_then(|mesh| mesh.components[0].shape.get(index)) else {
        return Ok(());
    };
    layout.axes[last].cells = length as usize;
    layout
        .arrays
        .iter_mut()
        .for_each(|array| array.shape[index] = length);
    let cells = layout.arrays[0]
        .shape
        .iter()
        .map(|&n| n as f64)
        .product::<f64>();
    let bytes =
        spectra::BYTES_PER_CELL * cells + (size_of::<f64>() * MOST_SHELLS) as f64 * length as f64;
    let room = memory::reserve::<u8>(bytes, "a snapshot");
    room.map(drop)
        .map_err(|error| ReadError::new(&dump.file, error))
}
