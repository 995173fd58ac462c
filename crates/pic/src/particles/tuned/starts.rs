//! Where each particle of a block starts in an array.
//!
//! The indices are held to a limit in the lanes, all at once. So a particle needs no check of its own.

use super::lanes::{BLOCK, LOW_BITS, Lanes, MOST_LANES, Real, load, store};
use fearless_simd::prelude::*;
use std::ops::Range;

/// One for each particle, or for each half of an `f64`.
type Words = [u32; 2 * BLOCK];

#[repr(align(64))]
pub struct Starts {
    words: Words,
    /// No word is greater.
    last: u32,
}

/// [`Starts`] in use. It has a copy of the limit, so that the compiler knows it to be constant.
pub struct Indices<'a> {
    words: &'a mut Words,
    last: u32,
}

impl Starts {
    pub fn up_to(last: usize) -> Self {
        let last = last.try_into().expect("the step's reach is limited");
        Self {
            words: [0; 2 * BLOCK],
            last,
        }
    }

    #[inline(always)]
    pub fn indices(&mut self) -> Indices<'_> {
        Indices {
            words: &mut self.words,
            last: self.last,
        }
    }
}

impl Indices<'_> {
    /// For the vector at `p`: whole numbers to which [`Real::INTEGER_BIAS`] was added, times a scale.
    #[inline(always)]
    pub fn set<T: Real, S: Simd>(&mut self, simd: S, p: usize, biased: Lanes<T, S>, scale: usize) {
        let words = S::u32s::from_bytes(load(simd, biased.to_bytes().as_slice()));
        let words = (words & LOW_BITS) * scale as u32;
        store(
            &mut self.words[p * size_of::<T>() / 4..],
            words.min(self.last),
        );
    }

    /// How long an array must be for each particle to have `count` values in it.
    #[inline(always)]
    pub fn span(&self, count: usize) -> usize {
        self.last as usize + count
    }

    /// Those of the vector at `p`.
    #[inline(always)]
    pub fn get<T: Real, S: Simd>(&self, p: usize) -> Places {
        let (lanes, words) = (Lanes::<T, S>::LEN, size_of::<T>() / 4);
        let (own, mut starts) = (&self.words[p * words..][..lanes * words], [0; MOST_LANES]);
        for lane in 0..lanes {
            starts[lane] = own[lane * words];
        }
        Places {
            starts,
            last: self.last,
        }
    }
}

/// The starts of one vector of particles.
#[derive(Clone, Copy, Default)]
pub struct Places {
    starts: [u32; MOST_LANES],
    /// No start is greater.
    last: u32,
}

#[allow(unsafe_code)]
impl Places {
    /// The check is the same for every particle, so the compiler makes it once.
    #[inline(always)]
    fn range(&self, lane: usize, count: u8, len: usize) -> Range<usize> {
        let (start, count) = (self.starts[lane] as usize, usize::from(count));
        assert!(self.last as usize + count <= len);
        start..start + count
    }

    /// The `count` values from a particle's start.
    #[inline(always)]
    pub fn of<'v, T>(&self, lane: usize, count: usize, values: &'v [T]) -> &'v [T] {
        let range = self.range(lane, count as u8, values.len());
        // SAFETY: no start is above `last`, and `range` has checked the length against that.
        unsafe { values.get_unchecked(range) }
    }

    #[inline(always)]
    pub fn of_mut<'v, T>(&self, lane: usize, count: usize, values: &'v mut [T]) -> &'v mut [T] {
        let range = self.range(lane, count as u8, values.len());
        // SAFETY: as in `of`.
        unsafe { values.get_unchecked_mut(range) }
    }
}
