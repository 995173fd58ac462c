//! The exchange of guards, one axis after another.
//!
//! What belongs in a corner gets there by way of the blocks beside it. So a rank trades with two
//! others for each axis that is split, however many ranks there are, unless the guards are wider
//! than a block.

use super::exchange::Exchange;
use super::partition::Partition;
use crate::Team;
use std::array::from_fn;

pub struct Halo {
    team: Team,
    blocks: Partition,
    /// For each axis that is split.
    stages: Vec<(usize, Exchange)>,
}

impl Halo {
    /// For the innermost `depth` of the `guard` points at each end of a block.
    pub fn new(team: &Team, blocks: &Partition, guard: [usize; 3], depth: [usize; 3]) -> Self {
        let depth: [usize; 3] = from_fn(|a| depth[a].min(guard[a]));
        let own = blocks.region(team.rank()).size;
        let stage = |axis: usize| {
            // The guards of the earlier axes go along.
            let filled: [usize; 3] = from_fn(|a| depth[a] * usize::from(a < axis));
            let line = blocks.line(axis, team.rank(), from_fn(|a| own[a] + 2 * filled[a]));
            let cells = from_fn(|a| line.spans[a].iter().map(|span| span.len).sum());
            let more: [usize; 3] = from_fn(|a| depth[a] * usize::from(a == axis));
            let pad: [usize; 3] = from_fn(|a| guard[a] - filled[a]);
            let wanted = (&line.clone().widened(more), from_fn(|a| pad[a] - more[a]));
            (axis, Exchange::new(team, cells, (&line, pad), wanted, true))
        };
        let split = (0..3).filter(|&axis| blocks.spans[axis].len() > 1);
        Self {
            team: team.clone(),
            blocks: blocks.clone(),
            stages: split.map(stage).collect(),
        }
    }

    /// Copies the owners' values into the guards.
    pub fn refresh(&self, arrays: &mut [&mut [f64]]) {
        for (_, Exchange { owned, wanted }) in &self.stages {
            wanted.unpack(owned.pack(arrays), arrays, |to, value| *to = value);
        }
    }

    /// Adds what is in the guards to the owners' values. The guards mean nothing afterwards.
    pub fn sum(&self, arrays: &mut [&mut [f64]]) {
        for (_, Exchange { owned, wanted }) in self.stages.iter().rev() {
            owned.unpack(wanted.pack(arrays), arrays, |to, value| *to += value);
        }
    }

    /// Takes each parcel to its rank, which owns some of this one's guards. Returns those for
    /// this one, in an order that repeats.
    pub fn pass_on(&self, mut parcels: Vec<(usize, Vec<f64>)>) -> Vec<Vec<f64>> {
        let rank = self.team.rank();
        for (axis, exchange) in &self.stages {
            let peers: Vec<usize> = exchange.wanted.ranks().filter(|&r| r != rank).collect();
            let next = |parcel: &(usize, Vec<f64>)| self.blocks.level_with(rank, parcel.0, *axis);
            let mut messages: Vec<_> = peers.iter().map(|&peer| (peer, Vec::new())).collect();
            for parcel in parcels.extract_if(.., |parcel| next(parcel) != rank) {
                let message = messages.iter_mut().find(|to| to.0 == next(&parcel));
                let message = &mut message.expect("it is for a neighbour").1;
                message.extend([parcel.0 as f64, parcel.1.len() as f64]);
                message.extend(parcel.1);
            }
            for message in self.team.exchange(messages, &peers) {
                let mut rest = &message[..];
                while let [to, len, words @ ..] = rest {
                    let parcel;
                    (parcel, rest) = words.split_at(*len as usize);
                    parcels.push((*to as usize, parcel.to_vec()));
                }
            }
        }
        parcels.into_iter().map(|parcel| parcel.1).collect()
    }
}
