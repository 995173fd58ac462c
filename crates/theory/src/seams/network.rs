//! A large linear map as a network of simple ones, and its factors of low rank.

use crate::lanes::{InstructionSet, Kernel, Lanes};
use num_complex::Complex64;
use std::borrow::Cow;

/// The vectors that go through a network together.
pub const BATCH: usize = 8;

/// One entry of each vector of a batch.
#[derive(Clone, Copy, Default)]
pub struct Batch {
    re: [f64; BATCH],
    im: [f64; BATCH],
}

impl Batch {
    #[inline(always)]
    pub fn get(&self, index: usize) -> Complex64 {
        Complex64::new(self.re[index], self.im[index])
    }

    pub fn set(&mut self, index: usize, value: Complex64) {
        (self.re[index], self.im[index]) = (value.re, value.im);
    }

    pub fn conj(&self) -> Self {
        Self {
            re: self.re,
            im: self.im.map(|im| -im),
        }
    }

    pub fn norm_sqr(&self) -> f64 {
        self.re.iter().chain(&self.im).map(|x| x * x).sum()
    }

    /// Adds `factor` times `other`.
    #[inline(always)]
    pub fn add<L: Lanes>(&mut self, zero: L, factor: Complex64, other: &Self) {
        let (re, im) = (zero.splat(factor.re), zero.splat(factor.im));
        for start in (0..BATCH).step_by(L::COUNT) {
            let lanes = start..start + L::COUNT;
            let x = zero.load(&other.re[lanes.clone()]);
            let y = zero.load(&other.im[lanes.clone()]);
            let own = &mut self.re[lanes.clone()];
            (x.mul_add(re, (-im).mul_add(y, zero.load(own)))).store(own);
            let own = &mut self.im[lanes];
            (y.mul_add(re, im.mul_add(x, zero.load(own)))).store(own);
        }
    }
}

pub enum Map<'a> {
    Diagonal(Vec<Complex64>),
    /// Row after row.
    Dense(Cow<'a, [Complex64]>),
}

/// Vectors, each of which is a sum of maps of earlier ones.
#[derive(Default)]
pub struct Network<'a> {
    lengths: Vec<usize>,
    /// From a vector, to a vector. All that lead to one come before any that leave it.
    links: Vec<(usize, usize, Map<'a>)>,
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
}

/// A map as `range`·`rows`.
pub struct Factors {
    /// Orthonormal columns, over the outputs one after another.
    pub range: Vec<Vec<Complex64>>,
    /// The conjugates of the rows, in batches, over the inputs one after another.
    pub rows: Vec<Vec<Batch>>,
}

impl<'a> Network<'a> {
    /// So many new vectors of one length.
    pub fn vectors(&mut self, count: usize, length: usize) -> Vec<usize> {
        self.lengths.extend(vec![length; count]);
        (self.lengths.len() - count..self.lengths.len()).collect()
    }

    pub fn link(&mut self, from: usize, to: usize, map: Map<'a>) {
        if !matches!(&map, Map::Diagonal(entries) if entries.iter().all(|z| *z == Complex64::ZERO))
        {
            self.links.push((from, to, map));
        }
    }

    /// Links two lists of vectors by a small matrix for each of their entries.
    pub fn mix(
        &mut self,
        (from, to): (&[usize], &[usize]),
        entry: impl Fn(usize, usize, usize) -> Complex64,
    ) {
        for (row, &to) in to.iter().enumerate() {
            for (column, &from) in from.iter().enumerate() {
                let entries = (0..self.lengths[to]).map(|index| entry(index, row, column));
                self.link(from, to, Map::Diagonal(entries.collect()));
            }
        }
    }

    /// The factors, but for a rest whose norm is about `tolerance`. The range is that of the images of
    /// some random vectors (Halko, Martinsson and Tropp, SIAM Rev. 53, 217).
    pub fn factors(&self, tolerance: f64, lanes: InstructionSet) -> Factors {
        let length = |vectors: &[usize]| vectors.iter().map(|&v| self.lengths[v]).sum::<usize>();
        let apply = |given: &[Batch], is_adjoint| {
            lanes.run(Pass {
                network: self,
                given,
                is_adjoint,
            })
        };
        let (mut range, mut seed) = (Vec::<Vec<Complex64>>::new(), 1_u64);
        let mut random = || {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (seed >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
        };
        // Two images that add nothing show that the range is whole.
        let mut idle = 0;
        while idle < 2 && range.len() < length(&self.outputs) {
            let probes = (0..length(&self.inputs)).map(|_| Batch {
                re: std::array::from_fn(|_| random()),
                im: std::array::from_fn(|_| random()),
            });
            let images = apply(&probes.collect::<Vec<_>>(), false);
            for index in 0..BATCH {
                let mut image: Vec<_> = images.iter().map(|batch| batch.get(index)).collect();
                for known in range.iter().chain(&range) {
                    let share: Complex64 =
                        known.iter().zip(&image).map(|(a, b)| a.conj() * b).sum();
                    super::small::add(&mut image, -share, known);
                }
                let norm = image.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
                if norm > tolerance && range.len() < image.len() {
                    range.push(image.iter().map(|entry| entry / norm).collect());
                } else {
                    idle += 1;
                }
            }
        }
        let rows = range.chunks(BATCH).map(|columns| {
            let mut given = vec![Batch::default(); columns[0].len()];
            for (index, column) in columns.iter().enumerate() {
                (given.iter_mut().zip(column)).for_each(|(batch, &entry)| batch.set(index, entry));
            }
            apply(&given, true)
        });
        Factors {
            rows: rows.collect(),
            range,
        }
    }
}

/// Takes a batch through a network, or back through its adjoint.
struct Pass<'a> {
    network: &'a Network<'a>,
    given: &'a [Batch],
    is_adjoint: bool,
}

impl Kernel for Pass<'_> {
    type Output = Vec<Batch>;

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) -> Vec<Batch> {
        let (network, is_adjoint) = (self.network, self.is_adjoint);
        let mut ends = [&network.inputs, &network.outputs];
        let mut links: Vec<_> = network.links.iter().collect();
        if is_adjoint {
            ends.reverse();
            links.reverse();
        }
        let empty = |&length: &usize| vec![Batch::default(); length];
        let mut vectors: Vec<_> = network.lengths.iter().map(empty).collect();
        let mut rest = self.given;
        for &index in ends[0] {
            let own;
            (own, rest) = rest.split_at(network.lengths[index]);
            vectors[index] = own.to_vec();
        }
        for (from, to, map) in links {
            let (from, to) = if is_adjoint {
                (*to, *from)
            } else {
                (*from, *to)
            };
            let mut sums = std::mem::take(&mut vectors[to]);
            let (given, count) = (&vectors[from], sums.len());
            for (index, stored) in sums.iter_mut().enumerate() {
                let mut sum = *stored;
                match map {
                    Map::Diagonal(entries) if is_adjoint => {
                        sum.add(zero, entries[index].conj(), &given[index]);
                    }
                    Map::Diagonal(entries) => sum.add(zero, entries[index], &given[index]),
                    Map::Dense(entries) if is_adjoint => {
                        for (row, batch) in entries.chunks_exact(count).zip(given) {
                            sum.add(zero, row[index].conj(), batch);
                        }
                    }
                    Map::Dense(entries) => {
                        for (entry, batch) in entries[index * given.len()..].iter().zip(given) {
                            sum.add(zero, *entry, batch);
                        }
                    }
                }
                *stored = sum;
            }
            vectors[to] = sums;
        }
        let found = ends[1].iter().flat_map(|&index| &vectors[index]);
        found.copied().collect()
    }
}
