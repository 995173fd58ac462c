//! Moves the values of a periodic array between the ranks that own them and those that want them.
//!
//! One plan serves the guards, the pencils of a transform and the slabs of a dump.

use super::partition::{Partition, Region, Span};
use crate::Team;
use crate::mesh::points;
use num_complex::Complex64;
use std::array::from_fn;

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
    /// Each other party, and the pieces of the array that pass between us.
    peers: Vec<(usize, Vec<Region>)>,
}

impl Side {
    pub fn len(&self) -> usize {
        self.shape.iter().product()
    }

    pub fn ranks(&self) -> impl Iterator<Item = usize> {
        self.peers.iter().map(|peer| peer.0)
    }

    /// A message for each peer.
    pub fn pack<T: Value>(&self, arrays: &[impl AsRef<[T]>]) -> Vec<(usize, Vec<f64>)> {
        let pack = |(rank, pieces): &(usize, Vec<Region>)| {
            let values: usize = pieces.iter().map(Region::len).sum();
            let mut message = Vec::with_capacity(values * arrays.len() * T::WORDS);
            for array in arrays {
                for row in pieces.iter().flat_map(|piece| piece.rows(self.shape)) {
                    T::write(&array.as_ref()[row], &mut message);
                }
            }
            (*rank, message)
        };
        self.peers.iter().map(pack).collect()
    }

    /// Sends what the other side packed, and puts what arrives into this side's arrays.
    pub fn unpack<T: Value>(
        &self,
        messages: Vec<(usize, Vec<f64>)>,
        arrays: &mut [impl AsMut<[T]>],
        put: impl Fn(&mut T, T),
    ) {
        let from: Vec<usize> = self.ranks().collect();
        for ((_, pieces), message) in self.peers.iter().zip(self.team.exchange(messages, &from)) {
            let mut rest = &message[..];
            for array in &mut *arrays {
                for row in pieces.iter().flat_map(|piece| piece.rows(self.shape)) {
                    let words;
                    (words, rest) = rest.split_at(row.len() * T::WORDS);
                    let values = words.chunks_exact(T::WORDS).map(T::read);
                    (array.as_mut()[row].iter_mut().zip(values)).for_each(|(to, v)| put(to, v));
                }
            }
        }
    }

    /// Replaces an array of the other side's by this side's.
    pub fn take<T: Value + Default>(&self, from: &Self, array: &mut Vec<T>) {
        let messages = from.pack(&[&array]);
        array.reserve_exact(self.len().saturating_sub(array.len()));
        array.resize(self.len(), T::default());
        self.unpack(messages, &mut [array], |to, value| *to = value);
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
