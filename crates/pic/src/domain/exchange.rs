//! Moves the values of a periodic array between the ranks that own them and those that want them.
//!
//! One plan serves the guards, the pencils of a transform and the slabs of a dump.

use super::partition::{Partition, Region, Span};
use crate::Team;
use crate::mesh::points;
use num_complex::Complex64;
use std::array::from_fn;
use std::ops::Range;

/// What an array holds.
pub trait Value: Copy {
    const WORDS: usize;
    fn write(values: &[Self], message: &mut Vec<f64>);
    fn read(words: &[f64]) -> Self;
}

impl Value for f64 {
    const WORDS: usize = 1;

    fn write(values: &[Self], message: &mut Vec<f64>) {
        message.extend_from_slice(values);
    }

    fn read(words: &[f64]) -> Self {
        words[0]
    }
}

impl Value for Complex64 {
    const WORDS: usize = 2;

    fn write(values: &[Self], message: &mut Vec<f64>) {
        message.extend(values.iter().flat_map(|z| [z.re, z.im]));
    }

    fn read(words: &[f64]) -> Self {
        Self::new(words[0], words[1])
    }
}

/// A local array's part in an exchange.
pub struct Side {
    team: Team,
    pub shape: [usize; 3],
    /// Each party, this rank too, and the pieces of the array that pass between us.
    peers: Vec<Peer>,
}

type Peer = (usize, Vec<Region>);

impl Side {
    pub fn len(&self) -> usize {
        self.shape.iter().product()
    }

    pub fn ranks(&self) -> impl Iterator<Item = usize> {
        self.peers.iter().map(|peer| peer.0)
    }

    fn rows(&self, (_, pieces): &Peer) -> impl Iterator<Item = Range<usize>> {
        pieces.iter().flat_map(|piece| piece.rows(self.shape))
    }

    fn others(&self) -> impl Iterator<Item = &Peer> + Clone {
        self.peers.iter().filter(|peer| peer.0 != self.team.rank())
    }

    /// The rows that stay on this rank.
    fn own_rows(&self) -> impl Iterator<Item = Range<usize>> {
        let own = self.peers.iter().filter(|peer| peer.0 == self.team.rank());
        own.flat_map(|peer| self.rows(peer))
    }

    fn message<T: Value>(&self, peer: &Peer, arrays: &[impl AsRef<[T]>]) -> (usize, Vec<f64>) {
        let values: usize = peer.1.iter().map(Region::len).sum();
        let mut message = Vec::with_capacity(values * arrays.len() * T::WORDS);
        for array in arrays {
            (self.rows(peer)).for_each(|row| T::write(&array.as_ref()[row], &mut message));
        }
        (peer.0, message)
    }

    /// A message for each peer.
    pub fn pack<T: Value>(&self, arrays: &[impl AsRef<[T]>]) -> Vec<(usize, Vec<f64>)> {
        let pack = |peer| self.message(peer, arrays);
        self.peers.iter().map(pack).collect()
    }

    /// Sends what the other side packed, and puts what arrives into this side's arrays.
    pub fn unpack<T: Value>(
        &self,
        messages: Vec<(usize, Vec<f64>)>,
        arrays: &mut [impl AsMut<[T]>],
        put: impl Fn(&mut T, T),
    ) {
        self.receive(self.peers.iter(), messages, arrays, put);
    }

    fn receive<'a, T: Value>(
        &self,
        peers: impl Iterator<Item = &'a Peer> + Clone,
        messages: Vec<(usize, Vec<f64>)>,
        arrays: &mut [impl AsMut<[T]>],
        put: impl Fn(&mut T, T),
    ) {
        let from: Vec<usize> = peers.clone().map(|peer| peer.0).collect();
        for (peer, message) in peers.zip(self.team.exchange(messages, &from)) {
            let mut rest = &message[..];
            for array in &mut *arrays {
                for row in self.rows(peer) {
                    let words;
                    (words, rest) = rest.split_at(row.len() * T::WORDS);
                    let values = words.chunks_exact(T::WORDS).map(T::read);
                    (array.as_mut()[row].iter_mut().zip(values)).for_each(|(to, v)| put(to, v));
                }
            }
        }
    }

    /// Copies the other side's array into this side's. What stays on this rank needs no message.
    pub fn fill<T: Value>(&self, array: &mut [T], side: &Self, source: &[T]) {
        let messages = side.others().map(|peer| side.message(peer, &[source]));
        let put = |to: &mut T, value| *to = value;
        self.receive(self.others(), messages.collect(), &mut [&mut *array], put);
        for (to, from) in self.own_rows().zip(side.own_rows()) {
            array[to].copy_from_slice(&source[from]);
        }
    }
}

pub struct Exchange {
    pub owned: Side,
    pub wanted: Side,
}

/// Points that an owner and another rank have in common along one axis.
#[derive(Clone, Copy)]
struct Run {
    /// Counted from the start of the owned span, and of the wanted one.
    starts: [usize; 2],
    len: usize,
    /// They are the owned points themselves, and no periodic image.
    direct: bool,
}

fn runs(owned: Span, wanted: Span, cells: usize) -> Vec<Run> {
    let cells = cells as isize;
    let images = wanted.start.div_euclid(cells)..=wanted.end().div_euclid(cells);
    let overlap = |image: isize| {
        let first = owned.start + image * cells;
        let start = first.max(wanted.start);
        let end = (owned.end() + image * cells).min(wanted.end());
        (start < end).then(|| Run {
            starts: [start - first, start - wanted.start].map(|start| start as usize),
            len: (end - start) as usize,
            direct: image == 0,
        })
    };
    images.filter_map(overlap).collect()
}

impl Exchange {
    /// The plan for an array of `cells`. The owners' arrays have `guard` more points at each end of
    /// each axis. If `in_place`, the wanted array is that same array, so only its guards move.
    pub fn new(
        team: &Team,
        cells: [usize; 3],
        (owned, guard): (&Partition, [usize; 3]),
        wanted: &Partition,
        in_place: bool,
    ) -> Self {
        let side = |side: usize| {
            let ([own, other], pad) = [([owned, wanted], guard), ([wanted, owned], [0; 3])][side];
            let spans = own.spans_of(team.rank());
            let meetings: [Vec<(usize, Vec<Run>)>; 3] = from_fn(|a| {
                let with = |&span: &Span| match side {
                    0 => runs(spans[a], span, cells[a]),
                    _ => runs(span, spans[a], cells[a]),
                };
                let all = other.spans[a].iter().map(with).enumerate();
                all.filter(|(_, runs)| !runs.is_empty()).collect()
            });
            let peer = |choice: [usize; 3]| {
                let met: [_; 3] = from_fn(|a| &meetings[a][choice[a]]);
                let rank = other.rank(met.map(|met| met.0));
                let pieces = points(met.map(|met| met.1.len()))
                    .map(|choice| -> [Run; 3] { from_fn(|a| met[a].1[choice[a]]) })
                    .filter(|runs| {
                        !(in_place && rank == team.rank() && runs.iter().all(|run| run.direct))
                    })
                    .map(|runs| Region {
                        origin: from_fn(|a| runs[a].starts[side] + pad[a]),
                        size: runs.map(|run| run.len),
                    });
                (rank, pieces.collect())
            };
            Side {
                team: team.clone(),
                shape: from_fn(|a| spans[a].len + 2 * pad[a]),
                peers: points(from_fn(|a| meetings[a].len())).map(peer).collect(),
            }
        };
        Self {
            owned: side(0),
            wanted: side(1),
        }
    }
}
