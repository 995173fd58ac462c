//! The vector types of the kernel, and the columns of a block of particles that they run along.

use fearless_simd::prelude::*;
use fearless_simd::{SimdFloatElement, f32x8, f64x8};
use std::ops::{Deref, DerefMut};

/// The particles that pass through the kernel's stages together. Their scratch stays in L1.
pub const BLOCK: usize = 64;

/// The processor's widest vector. Each lane is a particle.
pub type Lanes<T, S> = <T as SimdFloatElement>::Native<S>;

/// Eight values of one particle or one grid point.
pub type Octet<T, S> = <T as Real>::Octet<S>;

pub trait Real: SimdFloatElement + Send + Sync + 'static {
    type Octet<S: Simd>: SimdFloat<S, Element = Self>;

    /// Adding this to a small whole number leaves that number in the low bits.
    const INTEGER_BIAS: Self;

    fn of(value: f64) -> Self;
    fn to_f64(self) -> f64;
    /// The low 22 bits of a whole number to which [`Real::INTEGER_BIAS`] was added. Unlike a
    /// conversion, it needs no vector instruction.
    fn low_bits(self) -> usize;
}

macro_rules! impl_real {
    ($real:ty, $octet:ident) => {
        impl Real for $real {
            type Octet<S: Simd> = $octet<S>;
            const INTEGER_BIAS: Self = 1.5 / <$real>::EPSILON;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn to_f64(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn low_bits(self) -> usize {
                self.to_bits() as usize & 0x3f_ffff
            }
        }
    };
}

impl_real!(f32, f32x8);
impl_real!(f64, f64x8);

/// One quantity of each particle in a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Column<T>(pub [T; BLOCK]);

impl<T: Real> Default for Column<T> {
    fn default() -> Self {
        Self([T::default(); BLOCK])
    }
}

impl<T: Real> Column<T> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, first: usize) -> Lanes<T, S> {
        load(simd, &self.0[first..])
    }

    #[inline(always)]
    pub fn store<V: SimdBase<S, Element = T>, S: Simd>(&mut self, first: usize, values: V) {
        store(&mut self.0[first..], values);
    }
}

/// The first particle of each vector in a block.
#[inline(always)]
pub fn vectors<T: Real, S: Simd>() -> impl Iterator<Item = usize> {
    (0..BLOCK / Lanes::<T, S>::LEN).map(|vector| vector * Lanes::<T, S>::LEN)
}

#[inline(always)]
pub fn load<V: SimdBase<S>, S: Simd>(simd: S, values: &[V::Element]) -> V {
    V::from_slice(simd, &values[..V::LEN])
}

#[inline(always)]
pub fn store<V: SimdBase<S>, S: Simd>(values: &mut [V::Element], vector: V) {
    vector.store_slice(&mut values[..V::LEN]);
}

#[inline(always)]
pub fn splat<T: Real, S: Simd>(simd: S, value: f64) -> Lanes<T, S> {
    Lanes::<T, S>::splat(simd, T::of(value))
}

/// From eight quantities with a particle in each lane, to the particles' octets one after another.
#[inline(always)]
pub fn to_octets<V: SimdBase<S>, S: Simd>(mut vectors: [V; 8]) -> [V; 8] {
    for _ in 0..3 {
        let before = vectors;
        for i in 0..4 {
            (vectors[2 * i], vectors[2 * i + 1]) = before[i].interleave(before[i + 4]);
        }
    }
    vectors
}

/// The inverse of [`to_octets`].
#[inline(always)]
pub fn from_octets<V: SimdBase<S>, S: Simd>(mut vectors: [V; 8]) -> [V; 8] {
    for _ in 0..3 {
        let before = vectors;
        for i in 0..4 {
            (vectors[i], vectors[i + 4]) = before[2 * i].deinterleave(before[2 * i + 1]);
        }
    }
    vectors
}

/// The weights of the spline of an order at its `order + 1` points, for a particle a fraction `t`
/// of the way between two knots. The rest are zero. De Boor's recurrence.
#[inline(always)]
pub fn spline<T: Real, S: Simd>(simd: S, order: usize, t: Lanes<T, S>) -> [Lanes<T, S>; 6] {
    let zero = splat::<T, S>(simd, 0.0);
    let mut weights = [zero; 6];
    weights[0] = splat::<T, S>(simd, 1.0);
    if order > 0 {
        (weights[0], weights[1]) = (weights[0] - t, t);
    }
    for k in 2..order + 1 {
        // Each weight passes a share of itself on to the next point.
        let mut passed = zero;
        for j in 0..k {
            let offset = splat::<T, S>(simd, (k - 1 - j) as f64 / k as f64);
            let share = weights[j] * t.mul_add(splat::<T, S>(simd, 1.0 / k as f64), offset);
            let kept = weights[j] - share;
            weights[j] = if j == 0 { kept } else { kept + passed };
            passed = share;
        }
        weights[k] = passed;
    }
    weights
}

/// Starts to load the cache line that lies some bytes past the end of a slice. The stages read a
/// block in short bursts, which the processor's own prefetcher does not keep ahead of.
#[inline(always)]
#[allow(unsafe_code)]
pub fn prefetch_after<I>(items: &[I], bytes: usize) {
    let address = items.as_ptr_range().end.cast::<i8>().wrapping_add(bytes);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch neither faults nor reads, whatever its address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Zeros that start on a cache line.
pub struct Aligned<T> {
    values: Vec<T>,
    start: usize,
    len: usize,
}

impl<T: Real> Aligned<T> {
    pub fn zeros(len: usize) -> Self {
        let spare = 64 / size_of::<T>();
        let values = vec![T::default(); len + spare];
        let start = values.as_ptr().align_offset(64).min(spare);
        Self { values, start, len }
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.values[self.start..][..self.len]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.values[self.start..][..self.len]
    }
}

/// Evaluates an expression with a run-time value, which must be one of a list, as a constant.
macro_rules! with_const {
    ($name:ident = $value:expr, [$($case:literal),*], $body:expr) => {
        match $value {
            $($case => {
                const $name: usize = $case;
                $body
            })*
            _ => unreachable!("the set-up was validated"),
        }
    };
}
pub(super) use with_const;
