//! Turns vectors with a particle in each lane into vectors of one particle's values, and back.

use fearless_simd::prelude::*;

/// The vectors that are transposed together: a square, or half of one where there are 16 lanes.
pub const fn side(lanes: usize) -> usize {
    if lanes < 8 { lanes } else { 8 }
}

/// From [`side`] quantities with a particle in each lane, to the particles' values one after another.
#[inline(always)]
pub fn to_particles<V: SimdBase<S>, S: Simd>(simd: S, v: &mut [V]) {
    if by_blocks(simd, v) {
        return;
    }
    let half = side(V::LEN) / 2;
    for _ in 0..side(V::LEN).ilog2() {
        let mut pairs = [(v[0], v[0]); 4];
        for i in 0..half {
            pairs[i] = v[i].interleave(v[i + half]);
        }
        for i in 0..half {
            (v[2 * i], v[2 * i + 1]) = pairs[i];
        }
    }
}

/// One particle's values, after [`to_particles`].
#[inline(always)]
pub fn particle<V: SimdBase<S>, S: Simd>(v: &[V], lane: usize) -> &[V::Element] {
    let first = lane * side(V::LEN);
    &v[first / V::LEN].as_slice()[first % V::LEN..][..side(V::LEN)]
}

/// The inverse of [`to_particles`].
#[inline(always)]
pub fn to_lanes<V: SimdBase<S>, S: Simd>(simd: S, v: &mut [V]) {
    if by_blocks(simd, v) {
        return;
    }
    let half = side(V::LEN) / 2;
    for _ in 0..side(V::LEN).ilog2() {
        let mut pairs = [(v[0], v[0]); 4];
        for i in 0..half {
            pairs[i] = v[2 * i].deinterleave(v[2 * i + 1]);
        }
        for i in 0..half {
            (v[i], v[i + half]) = pairs[i];
        }
    }
}

#[cfg(not(target_arch = "x86_64"))]
fn by_blocks<V, S>(_: S, _: &mut [V]) -> bool {
    false
}

/// Transposes the square if this is AVX2. That interleaves only within blocks of 128 bits, so it
/// takes half the shuffles to transpose those, and then to swap them.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn by_blocks<V: SimdBase<S>, S: Simd>(simd: S, v: &mut [V]) -> bool {
    use fearless_simd::{Level, f32x8, kernel, u8x32};
    use std::arch::x86_64::*;
    type Pair = [__m256; 2];
    kernel!(
        #[inline]
        fn zip_words(avx2: Avx2, a: __m256, b: __m256) -> Pair {
            [_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b)]
        }
    );
    kernel!(
        #[inline]
        fn zip_doubles(avx2: Avx2, a: __m256, b: __m256) -> Pair {
            [
                _mm256_shuffle_ps::<0x44>(a, b),
                _mm256_shuffle_ps::<0xee>(a, b),
            ]
        }
    );
    kernel!(
        #[inline]
        fn zip_blocks(avx2: Avx2, a: __m256, b: __m256) -> Pair {
            [
                _mm256_permute2f128_ps::<0x20>(a, b),
                _mm256_permute2f128_ps::<0x31>(a, b),
            ]
        }
    );
    let (Level::Avx2(avx2), 32) = (simd.level(), V::LEN * size_of::<V::Element>()) else {
        return false;
    };
    let (mut r, half) = ([f32x8::splat(avx2, 0.0).into(); 8], side(V::LEN) / 2);
    for i in 0..2 * half {
        let bytes = u8x32::from_slice(avx2, v[i].to_bytes().as_slice());
        r[i] = bytes.bitcast::<f32x8<_>>().into();
    }
    for first in [0, half] {
        if half == 4 {
            let [a, b] = zip_words(avx2, r[first], r[first + 1]);
            let [c, d] = zip_words(avx2, r[first + 2], r[first + 3]);
            [r[first], r[first + 1]] = zip_doubles(avx2, a, c);
            [r[first + 2], r[first + 3]] = zip_doubles(avx2, b, d);
        } else {
            [r[first], r[first + 1]] = zip_doubles(avx2, r[first], r[first + 1]);
        }
    }
    for i in 0..half {
        [r[i], r[i + half]] = zip_blocks(avx2, r[i], r[i + half]);
    }
    for i in 0..2 * half {
        let bytes = f32x8::simd_from(avx2, r[i]).to_bytes();
        v[i] = V::from_bytes(SimdBase::from_slice(simd, bytes.as_slice()));
    }
    true
}
