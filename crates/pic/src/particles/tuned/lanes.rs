//! The vector types of the kernel, and the columns of a block of particles that they run along.

use fearless_simd::prelude::*;
use fearless_simd::{SimdFloatElement, f32x8, f64x8};
use std::ops::{Deref, DerefMut};

/// The particles that pass through the kernel's stages together. Their scratch stays in L1.
pub const BLOCK: usize = 64;

/// A root or a quotient takes long, so a loop uses it this many vectors after it asked for it.
pub const LAG: usize = 2;

/// The processor's widest vector. Each lane is a particle.
pub type Lanes<T, S> = <T as SimdFloatElement>::Native<S>;

/// Those of `f32` under AVX-512.
pub const MOST_LANES: usize = 16;

/// Those that hold a whole number to which [`Real::INTEGER_BIAS`] was added.
pub const LOW_BITS: u32 = 0x3f_ffff;

/// Eight values of one particle or one grid point.
pub type Octet<T, S> = <T as Real>::Octet<S>;

pub trait Real: SimdFloatElement + Send + Sync + 'static {
    type Octet<S: Simd>: SimdFloat<S, Element = Self>;

    /// Adding this to a small whole number leaves that number in the low bits.
    const INTEGER_BIAS: Self;
    /// The largest relative error of one rounding.
    const ROUND_OFF: f64;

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
            const ROUND_OFF: f64 = <$real>::EPSILON as f64 / 2.0;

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
                self.to_bits() as usize & LOW_BITS as usize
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

/// The weights of the spline of an order at its `order + 1` points, for a particle a fraction `t`
/// of the way between two knots. The rest are zero. Above the cubic, by de Boor's recurrence.
#[inline(always)]
pub fn spline<T: Real, S: Simd>(simd: S, order: usize, t: Lanes<T, S>) -> [Lanes<T, S>; 6] {
    let [zero, half, one] = [
        splat::<T, S>(simd, 0.0),
        splat::<T, S>(simd, 0.5),
        splat::<T, S>(simd, 1.0),
    ];
    let s = one - t;
    let (s_squared, t_squared) = (s * s, t * t);
    let (sixth, middle) = (T::of(1.0 / 6.0), T::of(2.0 / 3.0));
    let mut weights = match order {
        0 => [one, zero, zero, zero, zero, zero],
        1 => [s, t, zero, zero, zero, zero],
        2 => [
            s_squared * half,
            s.mul_add(t, half),
            t_squared * half,
            zero,
            zero,
            zero,
        ],
        _ => [
            s_squared * (s * sixth),
            t_squared.mul_add(t.mul_sub(half, one), middle),
            s_squared.mul_add(s.mul_sub(half, one), middle),
            t_squared * (t * sixth),
            zero,
            zero,
        ],
    };
    for k in 4..order + 1 {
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

/// Brings the block that follows `t` in memory into cache, as `p` goes twice through a block.
#[inline(always)]
pub fn prefetch_next<T: Real, S: Simd, const D: usize>(t: &[Column<T>], p: usize) {
    let per_particle = (D + 3) * size_of::<T>() / 2;
    for line in 0..(Lanes::<T, S>::LEN * per_particle).div_ceil(64) {
        prefetch_after(t, p * per_particle + 64 * line);
    }
}

/// Makes the caller's frame start on a cache line. Otherwise the compiler spills vectors across
/// lines, and now and then across pages.
#[inline(always)]
pub fn align_frame() {
    #[repr(align(64))]
    struct Line(#[allow(dead_code)] u8);
    std::hint::black_box(&mut Line(0));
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
