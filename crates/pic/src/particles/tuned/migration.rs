//! Takes particles from tile to tile, and from rank to rank.

use super::Tuned;
use super::lanes::Real;
use crate::parallel::for_each;
use crate::particles::{Marker, Stored};

/// The values of one particle in a message: its species, and then those of [`Stored`].
const WORDS: usize = 10;

impl<T: Real> Tuned<T> {
    /// Appends to each tile the particles that are on their way to it.
    pub(super) fn deliver(&mut self) {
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
        if tiling.domain.team.count() == 1 {
            return;
        }
        let mut leaving = Vec::new();
        for (index, outbox) in outboxes.into_iter().enumerate() {
            for (route, origin) in tiling.place(index).departures() {
                for (species, parcel) in outbox.iter().skip(route).step_by(routes).enumerate() {
                    leaving.extend(
                        parcel
                            .iter()
                            .map(|record| (species, tiling.stored(origin, record))),
                    );
                }
            }
        }
        self.rehouse(&leaving, self.tiling.domain.neighbours());
    }

    /// Gives particles, each with its species, to their owners, which are among `ranks`. Those ranks
    /// do the same.
    fn rehouse(&mut self, particles: &[(usize, Stored)], ranks: Vec<usize>) {
        let domain = self.tiling.domain.clone();
        let mut messages: Vec<_> = ranks.iter().map(|&rank| (rank, Vec::new())).collect();
        for (species, particle) in particles {
            let owner = domain.owner(particle.cell);
            let message = messages.iter_mut().find(|message| message.0 == owner);
            let message = &mut message.expect("the guards are as wide as a move").1;
            message.push(*species as f64);
            let cell = particle.cell.map(|cell| cell as f64);
            message.extend([cell, particle.fraction, particle.du].as_flattened());
        }
        let arrived = domain.team.exchange(messages, &ranks);
        let words = arrived
            .iter()
            .flat_map(|message| message.as_chunks::<WORDS>().0);
        self.house(&mut words.map(|&[species, i, j, k, x, y, z, du @ ..]| {
            let (cell, fraction) = ([i, j, k].map(|cell| cell as usize), [x, y, z]);
            (species as usize, Stored { cell, fraction, du })
        }));
    }

    /// Appends particles that lie in this rank's block to their tiles.
    pub(super) fn house(&mut self, particles: &mut dyn Iterator<Item = (usize, Stored)>) {
        let mut changed = Vec::new();
        for (species, particle) in particles {
            let (tile, record) = self.tiling.record(&particle);
            self.tiles[tile].species[species].push(&record);
            if changed.last() != Some(&(tile, species)) {
                changed.push((tile, species));
            }
        }
        changed.sort_unstable();
        changed.dedup();
        for (tile, species) in changed {
            self.tiles[tile].species[species].pad();
        }
    }

    /// Replaces each particle of a species by its image, which may be anywhere in the box.
    pub(super) fn scatter(&mut self, species: usize, change: &dyn Fn(Marker) -> Marker) {
        let (domain, knot) = (&self.tiling.domain, self.tiling.layout.knot_offset());
        let (mut movers, mut holes) = (Vec::new(), Vec::new());
        for (index, tile) in self.tiles.iter_mut().enumerate() {
            let (origin, store) = (
                self.tiling.place(index).origin(),
                &mut tile.species[species],
            );
            holes.clear();
            for particle in 0..store.len() {
                let before = self
                    .tiling
                    .stored(origin.map(|x| x as isize), &store.get(particle));
                let after = change(before.marker(&domain.whole, knot)).stored(&domain.whole, knot);
                let is_own = domain.owner(after.cell) == domain.team.rank();
                match is_own.then(|| self.tiling.record(&after)) {
                    Some((home, record)) if home == index => store.set(particle, &record),
                    _ => {
                        holes.push(particle);
                        movers.push((species, after));
                    }
                }
            }
            store.remove(&holes);
            store.pad();
        }
        self.rehouse(&movers, (0..domain.team.count()).collect());
    }
}
