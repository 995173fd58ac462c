//! Takes particles from tile to tile, and from rank to rank.

use super::Tuned;
use super::lanes::Real;
use crate::domain::Domain;
use crate::parallel::for_each;
use crate::particles::{Marker, Stored};

/// Adds a particle to the parcel for the rank that owns it.
fn pack(parcels: &mut Vec<(usize, Vec<f64>)>, domain: &Domain, species: usize, particle: Stored) {
    let owner = domain.owner(particle.cell);
    match parcels.iter_mut().find(|parcel| parcel.0 == owner) {
        Some(parcel) => parcel.1.extend(particle.to_words(species)),
        None => parcels.push((owner, particle.to_words(species).to_vec())),
    }
}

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
        let mut parcels = vec![Vec::new(); outboxes.len()];
        for_each(&mut parcels, &|index, parcels| {
            for (route, origin) in tiling.place(index).departures() {
                let outbox = outboxes[index].iter().skip(route).step_by(routes);
                for (species, records) in outbox.enumerate() {
                    for record in records {
                        pack(
                            parcels,
                            &tiling.domain,
                            species,
                            tiling.stored(origin, record),
                        );
                    }
                }
            }
        });
        let arrived = tiling
            .domain
            .pass_on(parcels.into_iter().flatten().collect());
        self.unpack(&arrived);
    }

    fn unpack(&mut self, parcels: &[Vec<f64>]) {
        let words = parcels.iter().flat_map(|parcel| parcel.as_chunks().0);
        self.house(&mut words.map(Stored::from_words));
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
        let (ranks, mut holes) = (Vec::from_iter(0..domain.team.count()), Vec::new());
        let mut parcels = Vec::from_iter(ranks.iter().map(|&rank| (rank, Vec::new())));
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
                        parcels[domain.owner(after.cell)]
                            .1
                            .extend(after.to_words(species));
                    }
                }
            }
            store.remove(&holes);
            store.pad();
        }
        let arrived = domain.team.exchange(parcels, &ranks);
        self.unpack(&arrived);
    }
}
