//! The tuned kernel: tiles of particles in cache, blocks of them in vector lanes, and threads over
//! the tiles.
//!
//! In a step each tile copies the fields around it, advances its particles, and leaves a patch of
//! current and an outbox of the particles that left. The patches are then summed and the outboxes
//! delivered in an order that the tiling fixes, so the number of threads changes no bit.

mod esirkepov;
mod flight;
mod footprint;
mod gather;
mod kernel;
mod lanes;
mod layout;
mod legs;
mod migration;
mod passes;
mod point;
mod push;
mod rows;
mod scratch;
mod series;
mod smeared;
mod starts;
mod store;
mod table;
mod tiling;
mod transpose;
mod villasenor;

use super::load::Loader;
use super::{Marker, Plasma, Runaway, Stored, per_cell};
use crate::domain::Domain;
use crate::parallel::for_each;
use crate::{Error, SimdLevel};
use fearless_simd::Level;
pub use footprint::bytes;
use kernel::{Kernel, Stages};
use lanes::{BLOCK, Real};
use layout::Layout;
pub use layout::reach;
use ncikit_setup::Setup;
use scratch::Scratch;
use std::array::from_fn;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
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
fn kernel_for<T: Real>(
    setup: &Setup,
    layout: Layout,
    level: SimdLevel,
) -> Option<Box<dyn Kernel<T>>> {
    let found = Level::new();
    Some(match level {
        SimdLevel::Avx512 => Box::new(Stages::new(found.as_avx512()?, setup, layout)),
        SimdLevel::Avx2 => Box::new(Stages::new(found.as_avx2()?, setup, layout)),
        SimdLevel::Baseline => Box::new(Stages::new(found.as_sse2()?, setup, layout)),
    })
}

#[cfg(not(target_arch = "x86_64"))]
fn kernel_for<T: Real>(
    setup: &Setup,
    layout: Layout,
    level: SimdLevel,
) -> Option<Box<dyn Kernel<T>>> {
    level.is_available().then(|| {
        fearless_simd::dispatch!(Level::new(), simd => {
            Box::new(Stages::new(simd, setup, layout)) as Box<dyn Kernel<T>>
        })
    })
}

impl<T: Real> Tuned<T> {
    pub fn new(
        setup: &Setup,
        loaders: &[Loader],
        domain: &Arc<Domain>,
        level: SimdLevel,
    ) -> Result<Self, Error> {
        let layout = Layout::new(setup, domain.local, domain.own.size);
        let kernel = kernel_for(setup, layout, level).ok_or(Error::SimdUnavailable(level))?;
        let tiling = Tiling::new(layout, domain);
        let (layout, mesh) = (&tiling.layout, domain.whole);
        let mut tiles: Vec<Tile<T>> = (0..tiling.len()).map(|_| Tile::default()).collect();
        for_each(&mut tiles, &|index, tile| {
            let place = tiling.place(index);
            let cells: usize = place.size().iter().product();
            let load = |(loader, species): (&Loader, _)| {
                let mut store =
                    Store::new(mesh.dims, cells * per_cell(species, mesh.dims) as usize);
                loader
                    .fill(place.origin(), place.size(), layout.knot_offset())
                    .map(|marker| marker.stored(&mesh, layout.knot_offset()))
                    .for_each(|particle| store.push(&tiling.record(&particle).1));
                store.pad();
                store
            };
            *tile = Tile {
                species: loaders.iter().zip(&setup.species).map(load).collect(),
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
        (fields, deposits): (&[Vec<f64>], bool),
        scratch: &mut Scratch<T>,
    ) -> Result<(), Runaway> {
        self.kernel
            .load_fields(place.local_origin(), fields, scratch);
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
                    deposits.then_some(&mut tile.patches),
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
        if deposits {
            self.fold_current(scratch, tile);
        }
        Ok(())
    }

    fn fold_current(&self, scratch: &mut Scratch<T>, tile: &mut Tile<T>) {
        (self.kernel).fold(self.flow_to_current, scratch, &mut tile.patches);
    }

    /// Shares the tiles over the threads.
    fn for_each_tile(&mut self, work: &TileWork<T>) {
        let threads = self.scratch.len().max(rayon::current_num_threads());
        self.scratch.resize_with(threads, Mutex::default);
        let mut tiles = std::mem::take(&mut self.tiles);
        for_each(&mut tiles, &|index, tile| {
            self.with_scratch(|scratch| work(self, self.tiling.place(index), tile, scratch));
        });
        self.tiles = tiles;
    }

    fn add_current(&self, current: &mut [Vec<f64>; 3]) {
        let len = self.tiling.layout.patch.len();
        for (c, current) in current.iter_mut().enumerate() {
            let patches: Vec<&[T]> = self
                .tiles
                .iter()
                .map(|tile| &tile.patches[c * len..][..len])
                .collect();
            self.tiling.add_patches(&patches, current);
        }
    }

    fn visit_as<P>(
        &self,
        species: usize,
        form: impl Fn(Stored) -> P,
        visitor: &mut dyn FnMut(&[P]),
    ) {
        let mut chunk = Vec::with_capacity(super::CHUNK);
        for (index, tile) in self.tiles.iter().enumerate() {
            let origin = self.tiling.place(index).origin().map(|x| x as isize);
            let store = &tile.species[species];
            for particle in 0..store.len() {
                chunk.push(form(self.tiling.stored(origin, &store.get(particle))));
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
}

type TileWork<'a, T> = dyn Fn(&Tuned<T>, Place, &mut Tile<T>, &mut Scratch<T>) + Sync + 'a;

impl<T: Real> Plasma for Tuned<T> {
    fn advance(
        &mut self,
        fields: &[Vec<f64>],
        current: Option<&mut [Vec<f64>; 3]>,
    ) -> Result<(), Runaway> {
        let (task, runaway) = ((fields, current.is_some()), AtomicBool::new(false));
        self.for_each_tile(&|this, place, tile, scratch| {
            if this.advance_tile(place, tile, task, scratch).is_err() {
                runaway.store(true, Ordering::Relaxed);
            }
        });
        let runaway = runaway.into_inner();
        if runaway {
            // Some particles are outside their tiles, where nothing may deposit.
            self.clear();
        }
        self.deliver();
        current
            .into_iter()
            .for_each(|current| self.add_current(current));
        if runaway { Err(Runaway) } else { Ok(()) }
    }

    fn deposit_current(&mut self, time: f64, current: &mut [Vec<f64>; 3]) {
        self.for_each_tile(&|this, _, tile, scratch| {
            tile.patches.fill(T::default());
            for particles in tile.species.iter().enumerate() {
                (this.kernel).deposit(particles, time, scratch, Some(&mut tile.patches));
            }
            this.fold_current(scratch, tile);
        });
        self.add_current(current);
    }

    fn deposit_charge(&self, species: Range<usize>, time: f64, charge: &mut [f64]) {
        let layout = &self.tiling.layout;
        let mut values = vec![T::default(); self.tiles.len() * layout.patch.len()];
        let mut patches: Vec<&mut [T]> = values.chunks_exact_mut(layout.patch.len()).collect();
        for_each(&mut patches, &|index, patch| {
            self.with_scratch(|scratch| {
                for species in species.clone() {
                    let store = &self.tiles[index].species[species];
                    self.kernel.deposit((species, store), time, scratch, None);
                }
                self.kernel.fold([1.0; 3], scratch, patch);
            });
        });
        let patches: Vec<&[T]> = values.chunks_exact(layout.patch.len()).collect();
        self.tiling.add_patches(&patches, charge);
    }

    fn visit_stored(&self, species: usize, visitor: &mut dyn FnMut(&[Stored])) {
        self.visit_as(species, |particle| particle, visitor);
    }

    fn clear(&mut self) {
        for tile in &mut self.tiles {
            tile.species.iter_mut().for_each(Store::clear);
            tile.outbox.iter_mut().for_each(Vec::clear);
        }
    }

    fn insert(&mut self, species: usize, particles: &[Stored]) {
        self.house(&mut particles.iter().map(|&particle| (species, particle)));
    }

    fn visit(&self, species: usize, visitor: &mut dyn FnMut(&[Marker])) {
        let (mesh, knot) = (self.tiling.domain.whole, self.tiling.layout.knot_offset());
        self.visit_as(species, |particle| particle.marker(&mesh, knot), visitor);
    }

    fn map(&mut self, species: usize, change: &dyn Fn(Marker) -> Marker) {
        self.scatter(species, change);
    }
}
