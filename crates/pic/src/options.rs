//! How a set-up is run. None of this changes the scheme.

use std::fmt;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub precision: Precision,
    pub kernel: Kernel,
    /// The tuned kernel's instructions. Without it, the widest that the processor has.
    pub simd: Option<SimdLevel>,
    pub start: Start,
}

/// How the particles of a warm species are placed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Start {
    /// On a regular lattice, with random momenta.
    #[default]
    Random,
    /// Alike in every cell. They stay so in any uniform field, so no wave has any thermal noise.
    /// The plasma is then as many beams as a cell has particles, and these are unstable against
    /// each other at a rate that falls as the cube root of their number: it takes hundreds.
    Quiet,
}

/// The precision in which the tuned kernel stores, gathers, pushes and deposits particles. The
/// field solve and the reference kernel are always in `f64`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Precision {
    F32,
    #[default]
    F64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kernel {
    /// Tiles, vector lanes and threads.
    #[default]
    Tuned,
    /// One particle at a time, as in the textbook.
    Reference,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SimdLevel {
    /// What every processor of the architecture has: SSE2 on x86-64, NEON on AArch64.
    Baseline,
    Avx2,
    Avx512,
}

impl SimdLevel {
    /// The levels that this processor has, narrowest first.
    pub fn available() -> Vec<Self> {
        let all = [Self::Baseline, Self::Avx2, Self::Avx512];
        all.into_iter()
            .filter(|level| level.is_available())
            .collect()
    }

    pub fn widest() -> Self {
        Self::available().pop().unwrap_or(Self::Baseline)
    }

    pub fn is_available(self) -> bool {
        match self {
            Self::Baseline => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => fearless_simd::Level::new().as_avx2().is_some(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => fearless_simd::Level::new().as_avx512().is_some(),
            #[cfg(not(target_arch = "x86_64"))]
            _ => false,
        }
    }
}

impl fmt::Display for SimdLevel {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Baseline if cfg!(target_arch = "x86_64") => "SSE2",
            Self::Baseline if cfg!(target_arch = "aarch64") => "NEON",
            Self::Baseline => "baseline",
            Self::Avx2 => "AVX2",
            Self::Avx512 => "AVX-512",
        })
    }
}
