//! Many wavenumbers at once: one kernel for a plain `f64` and for each vector width.
//!
//! The instruction set reaches only code that is inlined into [`Kernel::run`] or into
//! [`Lanes::outlined`]. So mark every function that is generic over [`Lanes`] `#[inline(always)]`,
//! and in hot code prefer loops to closures, which the compiler may leave out of line.

use fearless_simd::{Level, dispatch, prelude::*};
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// One `f64` per lane. A value also proves that its instruction set is there, which is why even
/// the constructors take one.
pub trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    type Mask: Copy
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>
        + Not<Output = Self::Mask>;
    const COUNT: usize;
    /// The relative round-off.
    const EPSILON: f64 = f64::EPSILON;

    fn splat(self, value: f64) -> Self;
    /// The vector whose lane `i` is `value(i)`.
    fn gather(self, value: impl FnMut(usize) -> f64) -> Self;
    fn lane(self, index: usize) -> f64;
    /// From, and to, a slice of as many numbers as there are lanes.
    #[inline(always)]
    fn load(self, values: &[f64]) -> Self {
        self.gather(|lane| values[lane])
    }
    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        for (lane, value) in values.iter_mut().enumerate() {
            *value = self.lane(lane);
        }
    }
    /// `self · factor + term`, fused where that is fast.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    /// To the nearest integer.
    fn round(self) -> Self;
    fn copysign(self, sign: Self) -> Self;
    /// Unspecified for NaN, as is [`Lanes::max`].
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// False for NaN.
    fn lt(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    fn any(mask: Self::Mask) -> bool;
    /// Compiles `work`, an `#[inline(always)]` closure, as a function of its own with this
    /// instruction set.
    fn outlined<R>(self, work: impl FnOnce() -> R) -> R;

    #[inline(always)]
    fn recip(self) -> Self {
        self.splat(1.0) / self
    }

    #[inline(always)]
    fn powi(self, mut exponent: usize) -> Self {
        let (mut power, mut square) = (self.splat(1.0), self);
        while exponent > 0 {
            if exponent & 1 == 1 {
                power = power * square;
            }
            square = square * square;
            exponent >>= 1;
        }
        power
    }

    /// (sin πx, cos πx), to round-off, and exact at the multiples of ½.
    #[inline(always)]
    fn sin_cos_pi(self) -> (Self, Self) {
        let quarter_turns = (self * 2.0).round();
        let angle = (self - quarter_turns * 0.5) * std::f64::consts::PI;
        // Taylor series, which for |angle| ≤ π/4 reach round-off at the 17th power.
        let square = angle * angle;
        let (mut sin, mut cos) = (self.splat(1.0), self.splat(1.0));
        for n in [16.0, 14.0, 12.0, 10.0, 8.0, 6.0, 4.0, 2.0] {
            sin = (square * (-1.0 / (n * (n + 1.0)))).mul_add(sin, self.splat(1.0));
            cos = (square * (-1.0 / (n * (n - 1.0)))).mul_add(cos, self.splat(1.0));
        }
        let sin = sin * angle;
        // Turn by n quarter turns, with n brought into −2…2.
        let n = quarter_turns - (quarter_turns * 0.25).round() * 4.0;
        let (turn_sin, turn_cos) = (n * (-n.abs() + 2.0), -n.abs() + 1.0);
        (
            sin.mul_add(turn_cos, cos * turn_sin),
            cos.mul_add(turn_cos, -(sin * turn_sin)),
        )
    }
}

/// Work that runs at any width.
pub trait Kernel {
    type Output;
    /// `zero` is all zeros, and makes the other vectors.
    fn run<L: Lanes>(self, zero: L) -> Self::Output;
}

/// An instruction set that this processor has. The default is the widest.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet(Option<Level>);

impl Default for InstructionSet {
    fn default() -> Self {
        Self(Some(Level::new()))
    }
}

impl InstructionSet {
    /// One wavenumber at a time.
    pub const SCALAR: Self = Self(None);

    /// Each set that can run here, with its name, from the scalar one to the widest.
    pub fn available() -> Vec<(&'static str, Self)> {
        let best = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let levels = [
            ("SSE2", best.as_sse2().map(Level::Sse2)),
            ("AVX2", best.as_avx2().map(Level::Avx2)),
            ("AVX-512", best.as_avx512().map(Level::Avx512)),
        ];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let levels = [(
            if cfg!(target_arch = "aarch64") {
                "NEON"
            } else {
                "portable"
            },
            Some(best),
        )];
        let vectors = levels.into_iter().filter(|(_, level)| level.is_some());
        [("scalar", None)]
            .into_iter()
            .chain(vectors)
            .map(|(name, level)| (name, Self(level)))
            .collect()
    }

    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            None => kernel.run(0.0),
            Some(level) => dispatch!(level, simd => run_vector(simd, kernel)),
        }
    }
}

#[inline(always)]
fn run_vector<S: Simd, K: Kernel>(simd: S, kernel: K) -> K::Output {
    kernel.run(Vector::<S>(S::f64s::splat(simd, 0.0)))
}

#[rustfmt::skip]
impl Lanes for f64 {
    type Mask = bool;
    const COUNT: usize = 1;
    #[inline(always)] fn splat(self, value: f64) -> Self { value }
    #[inline(always)] fn gather(self, mut value: impl FnMut(usize) -> f64) -> Self { value(0) }
    #[inline(always)] fn lane(self, _: usize) -> f64 { self }
    #[inline(always)] fn mul_add(self, factor: Self, term: Self) -> Self { self * factor + term }
    #[inline(always)] fn sqrt(self) -> Self { f64::sqrt(self) }
    #[inline(always)] fn abs(self) -> Self { f64::abs(self) }
    #[inline(always)] fn round(self) -> Self { f64::round_ties_even(self) }
    #[inline(always)] fn copysign(self, sign: Self) -> Self { f64::copysign(self, sign) }
    #[inline(always)] fn min(self, other: Self) -> Self { if self < other { self } else { other } }
    #[inline(always)] fn max(self, other: Self) -> Self { if self > other { self } else { other } }
    #[inline(always)] fn lt(self, other: Self) -> bool { self < other }
    #[inline(always)] fn select(mask: bool, yes: Self, no: Self) -> Self { if mask { yes } else { no } }
    #[inline(always)] fn any(mask: bool) -> bool { mask }
    #[inline(never)] fn outlined<R>(self, work: impl FnOnce() -> R) -> R { work() }
}

/// The widest vector of an instruction set.
#[derive(Clone, Copy)]
struct Vector<S: Simd>(S::f64s);

#[rustfmt::skip]
impl<S: Simd> Lanes for Vector<S> {
    type Mask = S::mask64s;
    const COUNT: usize = S::f64s::LEN;
    #[inline(always)] fn splat(self, value: f64) -> Self { Self(S::f64s::splat(self.0.token(), value)) }
    #[inline(always)] fn gather(self, value: impl FnMut(usize) -> f64) -> Self { Self(S::f64s::from_fn(self.0.token(), value)) }
    #[inline(always)] fn lane(self, index: usize) -> f64 { self.0[index] }
    #[inline(always)] fn load(self, values: &[f64]) -> Self { Self(S::f64s::from_slice(self.0.token(), values)) }
    #[inline(always)] fn store(self, values: &mut [f64]) { self.0.store_slice(values) }
    #[inline(always)] fn mul_add(self, factor: Self, term: Self) -> Self { Self(self.0.mul_add(factor.0, term.0)) }
    #[inline(always)] fn sqrt(self) -> Self { Self(self.0.sqrt()) }
    #[inline(always)] fn abs(self) -> Self { Self(self.0.abs()) }
    #[inline(always)] fn round(self) -> Self { Self(self.0.round_ties_even()) }
    #[inline(always)] fn copysign(self, sign: Self) -> Self { Self(self.0.copysign(sign.0)) }
    #[inline(always)] fn min(self, other: Self) -> Self { Self(self.0.min(other.0)) }
    #[inline(always)] fn max(self, other: Self) -> Self { Self(self.0.max(other.0)) }
    #[inline(always)] fn lt(self, other: Self) -> Self::Mask { self.0.simd_lt(other.0) }
    #[inline(always)] fn select(mask: Self::Mask, yes: Self, no: Self) -> Self { Self(mask.select(yes.0, no.0)) }
    #[inline(always)] fn any(mask: Self::Mask) -> bool { mask.any_true() }
    #[inline(always)] fn outlined<R>(self, work: impl FnOnce() -> R) -> R { self.0.token().vectorize(work) }
}

macro_rules! vector_operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd> $operator for Vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<S: Simd> $operator<f64> for Vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self(self.0.$method(other))
            }
        }
    )*};
}
vector_operators!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Neg for Vector<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::PI;

    struct SinCosError;

    impl Kernel for SinCosError {
        type Output = f64;
        #[inline(always)]
        fn run<L: Lanes>(self, zero: L) -> f64 {
            let mut worst = 0.0_f64;
            for batch in -300..300 {
                let x = zero.gather(|lane| batch as f64 / 100.0 + lane as f64 * 1e-3);
                let (sin, cos) = x.sin_cos_pi();
                for lane in 0..L::COUNT {
                    let expected = (PI * x.lane(lane)).sin_cos();
                    worst = f64::max(
                        worst,
                        (sin.lane(lane) - expected.0).hypot(cos.lane(lane) - expected.1),
                    );
                }
            }
            worst
        }
    }

    #[test]
    fn sine_and_cosine_are_right_at_every_width() {
        for (name, set) in InstructionSet::available() {
            assert!(set.run(SinCosError) < 2e-15, "{name}");
        }
        assert_eq!(0.5.sin_cos_pi(), (1.0, 0.0));
        assert_eq!(3.0.sin_cos_pi(), (0.0, -1.0));
    }
}
