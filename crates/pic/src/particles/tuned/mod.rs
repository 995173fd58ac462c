//! The tuned kernel: tiles of particles in cache, blocks of them in vector lanes, and threads over
//! the tiles.
//!
//! In a step each tile copies the fields around it, advances its particles, and leaves a patch of
//! current and an outbox of the particles that left. The patches are then summed and the outboxes
//! delivered in an order that the tiling fixes, so the number of threads changes no bit.

mod deposit;
mod factors;
mod footprint;
mod gather;
mod kernel;
mod lanes;
mod layout;
mod passes;
mod push;
mod scratch;
mod segments;
mod store;
mod table;
mod tiling;

use super::{Marker, Plasma, Runaway, load, per_cell};
use crate::fields::Components;
use crate::parallel::for_each;
use crate::{Error, SimdLevel};
use fearless_simd::Level;
pub use footprint::bytes;
use kernel::{Kernel, Stages};
use lanes::{BLOCK, Real};
use layout::Layout;
use ncikit_setup::Setup;
use scratch::Scratch;
use std::array::from_fn;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use store::{Record, Store};
use tiling::{Place, Tiling};

#[derive(Default)]
struct Tile<T> {
    species: Vec<Store<T>>,
    /// Jx, Jy and Jz around the tile.
    patches: Vec<T>,
    /// The particles that left in the last step, by species and then by route.
    outbox: Vec<Vec<Record<T>>>,
}

pub struct Tuned<T: Real> {
    tiling: Tiling,
    kernel: Box<dyn Kernel<T>>,
    tiles: Vec<Tile<T>>,
    /// One for each thread, made when that thread first needs it.
    scratch: Vec<Mutex<Option<Box<Scratch<T>>>>>,

    /// From a flow in cells per step to a current.
    flow_to_current: [f64; 3],
}

/// Only these three of x86-64's four levels are compiled.
#[cfg(target_arch = "x86_64")]
fn kernel_for<T: Real>(setup: &Setup, level: SimdLevel) -> Option<Box<dyn Kernel<T>>> {
    let found = Level::new();
    Some(match level {
        SimdLevel::Avx512 => Box::new(Stages::new(found.as_avx512()?, setup)),
        SimdLevel::Avx2 => Box::new(Stages::new(found.as_avx2()?, setup)),
        SimdLevel::Baseline => Box::new(Stages::new(found.as_sse2()?, setup)),
    })
}

#[cfg(not(target_arch = "x86_64"))]
fn kernel_for<T: Real>(setup: &Setup, level: SimdLevel) -> Option<Box<dyn Kernel<T>>> {
    level.is_available().then(|| {
        fearless_simd::dispatch!(Level::new(), simd => {
            Box::new(Stages::new(simd, setup)) as Box<dyn Kernel<T>>
        })
    })
}

impl<T: Real> Tuned<T> {
    pub fn new(setup: &Setup, level: SimdLevel) -> Result<Self, Error> {
        let kernel = kernel_for(setup, level).ok_or(Error::SimdUnavailable(level))?;
        let tiling = Tiling::new(Layout::new(setup));
        let (layout, mesh) = (&tiling.layout, tiling.layout.mesh);
        let mut tiles: Vec<Tile<T>> = (0..tiling.len()).map(|_| Tile::default()).collect();
        for_each(&mut tiles, &|index, tile| {
            let place = tiling.place(index);
            let cells: usize = place.size().iter().product();
            let load = |(number, species)| {
                let mut store =
                    Store::new(mesh.dims, cells * per_cell(species, mesh.dims) as usize);
                load::lattice(
                    setup,
                    number,
                    place.origin(),
                    place.size(),
                    layout.knot_offset(),
                )
                .for_each(|marker| store.push(&tiling.record(&marker).1));
                store.pad();
                store
            };
            *tile = Tile {
                species: setup.species.iter().enumerate().map(load).collect(),
                patches: vec![T::default(); 3 * layout.patch.len()],
                outbox: vec![Vec::new(); setup.species.len() * tiling.routes()],
            };
        });

        Ok(Self {
            kernel,
            tiles,
            scratch: (0..rayon::current_num_threads())
                .map(|_| Mutex::default())
                .collect(),

            flow_to_current: from_fn(|a| {
                if a < mesh.dims {
                    mesh.cell[a] / setup.dt
                } else {
                    1.0
                }
            }),
            tiling,
        })
    }

    fn with_scratch<R>(&self, work: impl FnOnce(&mut Scratch<T>) -> R) -> R {
        let thread = rayon::current_thread_index().unwrap_or(0) % self.scratch.len();
        let mut slot = self.scratch[thread].lock().expect("no thread has panicked");
        work(slot.get_or_insert_with(|| Scratch::new(&self.tiling.layout)))
    }

    fn advance_tile(
        &self,
        place: Place,
        tile: &mut Tile<T>,
        fields: &Components,
        scratch: &mut Scratch<T>,
    ) -> Result<(), Runaway> {
        self.kernel.load_fields(place.origin(), fields, scratch);
        tile.patches.fill(T::default());
        let outboxes = tile.outbox.chunks_exact_mut(self.tiling.routes());
        for (species, (store, outbox)) in tile.species.iter_mut().zip(outboxes).enumerate() {
            outbox.iter_mut().for_each(Vec::clear);
            scratch.holes.clear();
            for index in 0..store.blocks() {
                let block = store.block(index);
                let mut left = self.kernel.advance(
                    species,
                    place.size(),
                    block,
                    scratch,
                    &mut tile.patches,
                )?;
                while left != 0 {
                    let hole = index * BLOCK + left.trailing_zeros() as usize;
                    left &= left - 1;
                    let record = store.get(hole);
                    let (route, cell) = place.exit(record.cell);
                    outbox[route].push(Record { cell, ..record });
                    scratch.holes.push(hole);
                }
            }
            store.remove(&scratch.holes);
        }
        deposit::fold(
            &self.tiling.layout,
            self.flow_to_current,
            &mut scratch.sums,
            &mut tile.patches,
        );
        Ok(())
    }

    /// Appends to each tile the particles that are on their way to it.
    fn deliver(&mut self) {
        let (tiling, routes) = (&self.tiling, self.tiling.routes());
        let (mut stores, outboxes): (Vec<_>, Vec<_>) = self
            .tiles
            .iter_mut()
            .map(|tile| (&mut tile.species, &tile.outbox))
            .unzip();
        for_each(&mut stores, &|index, stores| {
            let entries: Vec<_> = tiling.place(index).entries().collect();
            for (species, store) in stores.iter_mut().enumerate() {
                let parcels = entries
                    .iter()
                    .map(|&(tile, route)| &outboxes[tile][species * routes + route]);
                let first = store.len();
                store.resize(first + parcels.clone().map(Vec::len).sum::<usize>());
                for (index, record) in (first..).zip(parcels.flatten()) {
                    store.set(index, record);
                }
                store.pad();
            }
        });
    }
}

impl<T: Real> Plasma for Tuned<T> {
    fn advance(&mut self, fields: &Components, current: &mut [Vec<f64>; 3]) -> Result<(), Runaway> {
        let threads = self.scratch.len().max(rayon::current_num_threads());
        self.scratch.resize_with(threads, Mutex::default);
        let (mut tiles, runaway) = (std::mem::take(&mut self.tiles), AtomicBool::new(false));
        for_each(&mut tiles, &|index, tile| {
            let place = self.tiling.place(index);
            if self
                .with_scratch(|scratch| self.advance_tile(place, tile, fields, scratch))
                .is_err()
            {
                runaway.store(true, Ordering::Relaxed);
            }
        });
        self.tiles = tiles;
        if runaway.into_inner() {
            // Some particles are outside their tiles, where nothing may deposit.
            self.tiles
                .iter_mut()
                .flat_map(|tile| &mut tile.species)
                .for_each(|store| store.resize(0));
            return Err(Runaway);
        }
        self.deliver();
        let len = self.tiling.layout.patch.len();
        for (c, current) in current.iter_mut().enumerate() {
            let patches: Vec<&[T]> = self
                .tiles
                .iter()
                .map(|tile| &tile.patches[c * len..][..len])
                .collect();
            self.tiling.add_patches(&patches, current);
        }
        Ok(())
    }

    fn deposit_charge(&self, species: Range<usize>, charge: &mut [f64]) {
        let layout = &self.tiling.layout;
        let mut values = vec![T::default(); self.tiles.len() * layout.patch.len()];
        let mut patches: Vec<&mut [T]> = values.chunks_exact_mut(layout.patch.len()).collect();
        for_each(&mut patches, &|index, patch| {
            self.with_scratch(|scratch| {
                for species in species.clone() {
                    let store = &self.tiles[index].species[species];
                    for block in 0..store.blocks() {
                        let count = BLOCK.min(store.len() - block * BLOCK);
                        self.kernel
                            .deposit_charge(species, store.positions(block), count, scratch);
                    }
                }
                deposit::fold(layout, [1.0; 3], &mut scratch.sums, patch);
            });
        });
        let patches: Vec<&[T]> = values.chunks_exact(layout.patch.len()).collect();
        self.tiling.add_patches(&patches, charge);
    }

    fn visit(&self, species: usize, visitor: &mut dyn FnMut(&[Marker])) {
        let mut chunk = Vec::with_capacity(super::CHUNK);
        for (index, tile) in self.tiles.iter().enumerate() {
            let (origin, store) = (self.tiling.place(index).origin(), &tile.species[species]);
            for particle in 0..store.len() {
                chunk.push(self.tiling.marker(origin, &store.get(particle)));
                if chunk.len() == super::CHUNK {
                    visitor(&chunk);
                    chunk.clear();
                }
            }
        }
        if !chunk.is_empty() {
            visitor(&chunk);
        }
    }

    fn map(&mut self, species: usize, change: &dyn Fn(Marker) -> Marker) {
        let (mut movers, mut holes) = (Vec::new(), Vec::new());
        for (index, tile) in self.tiles.iter_mut().enumerate() {
            let (origin, store) = (
                self.tiling.place(index).origin(),
                &mut tile.species[species],
            );
            holes.clear();
            for particle in 0..store.len() {
                let (home, record) = self
                    .tiling
                    .record(&change(self.tiling.marker(origin, &store.get(particle))));
                if home == index {
                    store.set(particle, &record);
                } else {
                    holes.push(particle);
                    movers.push((home, record));
                }
            }
            store.remove(&holes);
        }
        for (home, record) in movers {
            self.tiles[home].species[species].push(&record);
        }
        self.tiles
            .iter_mut()
            .for_each(|tile| tile.species[species].pad());
    }
}
