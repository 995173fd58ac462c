//! Moves the values of a periodic array between the ranks that own them and those that want them.
//!
//! One plan serves the guards and the pencils of a transform. All of a rank's threads pack the
//! messages, and unpack them.

use super::partition::{Partition, Region, Span};
use crate::Team;
use crate::mesh::points;
use crate::parallel::{VALUES_PER_TASK, for_each, for_rows};
use num_complex::Complex64;
use std::array::from_fn;

/// What an array holds.
pub trait Value: Copy + Send + Sync {
    const WORDS: usize;
    fn write(values: &[Self], words: &mut [f64]);
    fn read(words: &[f64]) -> Self;
}

impl Value for f64 {
    const WORDS: usize = 1;

    fn write(values: &[Self], words: &mut [f64]) {
        words.copy_from_slice(values);
    }

    fn read(words: &[f64]) -> Self {
        words[0]
    }
}

impl Value for Complex64 {
    const WORDS: usize = 2;

    fn write(values: &[Self], words: &mut [f64]) {
        (words.as_chunks_mut().0.iter_mut().zip(values)).for_each(|(to, z)| *to = [z.re, z.im]);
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

    fn others(&self) -> impl Iterator<Item = &Peer> + Clone {
        self.peers.iter().filter(|peer| peer.0 != self.team.rank())
    }

    /// The pieces that stay on this rank.
    fn own(&self) -> impl Iterator<Item = &Region> {
        let own = self.peers.iter().filter(|peer| peer.0 == self.team.rank());
        own.flat_map(|peer| &peer.1)
    }

    /// A message for each of `peers`: array by array, piece by piece and row by row.
    fn messages<'a, T: Value>(
        &self,
        peers: impl Iterator<Item = &'a Peer> + Clone,
        arrays: &[&[T]],
    ) -> Vec<(usize, Vec<f64>)> {
        let blank = |(rank, pieces): &Peer| {
            let values: usize = pieces.iter().map(Region::len).sum();
            (*rank, vec![0.0; values * arrays.len() * T::WORDS])
        };
        let mut messages: Vec<_> = peers.clone().map(blank).collect();
        let mut tasks = Vec::new();
        for ((_, pieces), (_, message)) in peers.zip(&mut messages) {
            let mut rest = &mut message[..];
            for (array, piece) in arrays
                .iter()
                .flat_map(|a| pieces.iter().map(move |p| (a, p)))
            {
                let words = rest.split_off_mut(..piece.len() * T::WORDS);
                let rows = VALUES_PER_TASK.div_ceil(piece.size[0]);
                let runs = words
                    .into_iter()
                    .flat_map(|words| words.chunks_mut(rows * piece.size[0] * T::WORDS));
                tasks.extend((0..).step_by(rows).zip(runs).map(|run| (array, piece, run)));
            }
        }
        for_each(&mut tasks, &|_, (array, piece, (first, words))| {
            for (row, words) in (*first..).zip(words.chunks_mut(piece.size[0] * T::WORDS)) {
                T::write(&array[piece.row(self.shape, row)], words);
            }
        });
        messages
    }

    /// A message for each peer.
    pub fn pack(&self, arrays: &[&mut [f64]]) -> Vec<(usize, Vec<f64>)> {
        let arrays: Vec<&[f64]> = arrays.iter().map(|array| &**array).collect();
        self.messages(self.peers.iter(), &arrays)
    }

    /// Sends what the other side packed, and puts what arrives into this side's arrays.
    pub fn unpack(
        &self,
        messages: Vec<(usize, Vec<f64>)>,
        arrays: &mut [&mut [f64]],
        put: impl Fn(&mut f64, f64) + Sync,
    ) {
        self.receive(self.peers.iter(), messages, arrays, put);
    }

    /// Calls `work` on each row of some pieces of an array, with the row's index and what goes with
    /// its piece. Where pieces overlap, they are taken in their order.
    fn for_rows_of<T: Value, With: Sync>(
        &self,
        array: &mut [T],
        pieces: &[(&Region, With)],
        work: impl Fn(&With, usize, &mut [T]) + Sync,
    ) {
        let width = self.shape[0];
        if array.is_empty() || pieces.is_empty() {
            return;
        }
        for_rows(array, width, &|first, band| {
            let ends = [first, first + band.len() / width];
            for (piece, with) in pieces {
                let [from, to] = ends.map(|row| piece.rows_before(self.shape, row));
                for index in from..to {
                    let row = piece.row(self.shape, index);
                    work(
                        with,
                        index,
                        &mut band[row.start - first * width..][..row.len()],
                    );
                }
            }
        });
    }

    fn receive<'a, T: Value>(
        &self,
        peers: impl Iterator<Item = &'a Peer>,
        messages: Vec<(usize, Vec<f64>)>,
        arrays: &mut [&mut [T]],
        put: impl Fn(&mut T, T) + Sync,
    ) {
        let peers: Vec<&Peer> = peers.collect();
        let from: Vec<usize> = peers.iter().map(|peer| peer.0).collect();
        let (messages, count) = (self.team.exchange(messages, &from), arrays.len());
        for_each(arrays, &|index, array| {
            let mut pieces = Vec::new();
            for ((_, own), message) in peers.iter().zip(&messages) {
                let mut rest = &message[message.len() / count * index..];
                for piece in own {
                    pieces.push((piece, rest));
                    rest = &rest[piece.len() * T::WORDS..];
                }
            }
            self.for_rows_of(array, &pieces, |words, row, values| {
                let words = words[row * values.len() * T::WORDS..].chunks_exact(T::WORDS);
                (values.iter_mut().zip(words)).for_each(|(to, words)| put(to, T::read(words)));
            });
        });
    }

    /// Copies the other side's array into this side's. What stays on this rank needs no message.
    pub fn fill<T: Value>(&self, array: &mut [T], side: &Self, source: &[T]) {
        let messages = side.messages(side.others(), &[source]);
        let put = |to: &mut T, value| *to = value;
        self.receive(self.others(), messages, &mut [&mut *array], put);
        let own: Vec<_> = self.own().zip(side.own()).collect();
        self.for_rows_of(array, &own, |from, row, values| {
            values.copy_from_slice(&source[from.row(side.shape, row)]);
        });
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
    /// The plan for an array of `cells`. Each side's arrays have so many more points at each end of
    /// each axis. If `in_place`, the wanted array is that same array, so only its guards move.
    pub fn new(
        team: &Team,
        cells: [usize; 3],
        (owned, guard): (&Partition, [usize; 3]),
        (wanted, margin): (&Partition, [usize; 3]),
        in_place: bool,
    ) -> Self {
        let side = |side: usize| {
            let ([own, other], pad) = [([owned, wanted], guard), ([wanted, owned], margin)][side];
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
