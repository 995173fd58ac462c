//! The growth of a box that feeds back: its wave runs against the plasma, as in a backward-wave tube, or
//! comes back from the ends.
//!
//! With x along the flow in box lengths, and all going as exp(st + ux), the law of `ray` is
//! u·(u − z)^m = ±g. The plasma enters unperturbed, so the wave leaves with F(z) = Σ Res exp(u)·(u − z)^m /
//! (u·(u − z)^m ∓ g) times what it came with (Johnson, Proc. IRE 43, 684). Here z is linear in s, and the
//! sign is that of the wave's motion along the flow.

use std::f64::consts::{FRAC_PI_6, TAU};

use num_complex::Complex64;

use super::highest;
use super::ray::Law;

/// Slower growth than this share of the law's counts as none.
const LEAST: f64 = 1e-5;
/// The lengths of a backward-wave tube, in |g|^(1/(m + 1)), under which its mode stands alone, and above
/// which that is scaled from a shorter one's.
const SHORT: f64 = 3.0;
const LONG: f64 = 10.0;

/// A uniform plasma between two ends.
#[derive(Clone, Copy)]
pub(super) struct Cavity {
    pub law: Law,
    pub has_simple_pole: bool,
    /// The times in which the wave and the plasma cross it.
    pub wave: f64,
    pub plasma: f64,
    pub is_backward: bool,
    /// The share of its amplitude with which the wave comes back to its start, and the time that takes.
    pub echo: f64,
    pub delay: f64,
}

/// The plasma between the ends, as an amplifier.
#[derive(Clone, Copy)]
struct Tube {
    /// m.
    order: i32,
    /// ±g.
    coupling: Complex64,
}

impl Tube {
    fn length(self) -> f64 {
        self.coupling.norm().powf(f64::from(self.order + 1).recip())
    }

    /// The roots u. Each is polished, since one is tiny where z is large.
    fn roots(self, z: Complex64) -> Vec<Complex64> {
        let g = self.coupling;
        let rough = if self.order == 1 {
            let root = (z * z / 4.0 + g).sqrt();
            vec![z / 2.0 + root, z / 2.0 - root]
        } else {
            // Cardano's formula, for u − 2z/3.
            let (third, half) = (z * z / 9.0, g / 2.0 - z * z * z / 27.0);
            let root = (g * (g / 4.0 - z * z * z / 27.0)).sqrt();
            let larger = if (half.conj() * root).re < 0.0 {
                half - root
            } else {
                half + root
            };
            let turned = |turn: u8| larger.cbrt() * Complex64::cis(TAU * f64::from(turn) / 3.0);
            (0..3)
                .map(turned)
                .map(|w| w + third / w + z * (2.0 / 3.0))
                .collect()
        };
        let polish = |u: Complex64| u - (u * (u - z).powi(self.order) - g) / self.slope(u, z);
        rough.into_iter().map(polish).collect()
    }

    fn slope(self, u: Complex64, z: Complex64) -> Complex64 {
        (u - z).powi(self.order - 1) * (u * f64::from(self.order + 1) - z)
    }

    /// ln F.
    fn gain(self, z: Complex64) -> Complex64 {
        let roots = self.roots(z);
        let most = roots.iter().map(|u| u.re).fold(f64::NEG_INFINITY, f64::max);
        let term = |u: &Complex64| (u - most).exp() * (u - z) / (u * f64::from(self.order + 1) - z);
        roots.iter().map(term).sum::<Complex64>().ln() + most
    }

    /// The zero of F with the least real part. It starts from the pinch of an endless plasma.
    fn zero(self) -> Complex64 {
        let (length, m) = (self.length(), f64::from(self.order));
        let pinch = if self.order == 1 {
            Complex64::from(-2.0)
        } else {
            -Complex64::cis(FRAC_PI_6.copysign(self.coupling.im)) * (m + 1.0)
                / m.powf(m / (m + 1.0))
        };
        // Its neighbours crowd in as the tube grows, so it is followed from a shorter one.
        let mut z = pinch * length * (1.0 - 1e-3);
        if length > SHORT {
            let shorter = (length / 1.4).min(LONG);
            let coupling = self.coupling * (shorter / length).powi(self.order + 1);
            let shift = Self { coupling, ..self }.zero() - pinch * shorter;
            z = pinch * length + shift * (shorter / length);
        }
        if length > LONG {
            return z;
        }
        let step = 1e-5;
        for _ in 0..40 {
            let change = step / ((self.gain(z + step) - self.gain(z)).exp() - 1.0);
            z -= change / change.norm().max(1.0);
            if change.norm() < 1e-4 {
                return z;
            }
        }
        Complex64::ZERO
    }
}

impl Cavity {
    /// The growth rate of its fastest mode, or 0. The band is taken to hold a mode of the best phase.
    pub fn growth(self) -> f64 {
        let Law {
            growth, damping, ..
        } = self.law;
        let sign = if self.is_backward { -1.0 } else { 1.0 };
        let tube = if self.has_simple_pole {
            let coupling = (sign * growth * growth * self.wave * self.plasma).into();
            Tube { order: 1, coupling }
        } else {
            let size = (growth / FRAC_PI_6.cos()).powi(3) * self.wave * self.plasma.powi(2);
            Tube {
                order: 2,
                coupling: Complex64::new(0.0, size),
            }
        };
        let alone = if self.is_backward && tube.length() > 1.0 {
            (-tube.zero().re - damping * self.plasma) / (self.wave + self.plasma)
        } else {
            0.0
        };
        let mut bounds = [alone.max(LEAST * growth), growth];
        // ln of what one round leaves of a wave that grows at this rate, at its best frequency.
        let round = |rate: f64| {
            let real = sign * rate * self.wave - (rate + damping) * self.plasma;
            let reach = 2.0 * tube.length() + 5.0 + 1.5 * real.abs().min(1e3 * tube.length());
            let nodes: Vec<f64> = (-10..=10).map(|i| reach * f64::from(i) / 10.0).collect();
            let gain = highest(&nodes, 8, |im| {
                sign * tube.gain(Complex64::new(real, im)).re
            })
            .1;
            gain + self.echo.ln() - rate * (self.wave + self.delay)
        };
        if self.echo == 0.0 || alone <= 0.0 && round(bounds[0]) <= 0.0 {
            return alone.max(0.0);
        }
        for _ in 0..11 {
            let middle = (bounds[0] * bounds[1]).sqrt();
            bounds[usize::from(round(middle) <= 0.0)] = middle;
        }
        bounds[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn backward(wave_share: f64, efolds: f64) -> Cavity {
        let law = Law {
            growth: efolds,
            wave_share,
            damping: 0.0,
        };
        Cavity {
            law,
            has_simple_pole: wave_share == 0.5,
            wave: 1.0,
            plasma: 1.0,
            is_backward: true,
            echo: 0.0,
            delay: 1.0,
        }
    }

    /// Johnson's CN = 0.314, and Kroll's π/2.
    #[test]
    fn a_backward_wave_starts_to_oscillate_at_the_textbook_length() {
        for (share, start) in [(1.0 / 3.0, 0.314 * TAU * FRAC_PI_6.cos()), (0.5, TAU / 4.0)] {
            assert_eq!(backward(share, 0.99 * start).growth(), 0.0);
            assert!(backward(share, 1.01 * start).growth() > 0.0);
        }
    }

    #[test]
    fn a_long_tube_grows_as_the_ray_that_stands_still() {
        for share in [1.0 / 3.0, 0.5] {
            let mut last = 0.0;
            for length in [2.0, 3.0, 5.0, 9.0, 11.0, 30.0, 300.0] {
                let tube = backward(share, length);
                let ratio = tube.growth() / tube.law.efolds(0.5, 0.5);
                assert!(last < ratio && ratio < 1.0, "{ratio} at {length}");
                last = ratio;
            }
            assert!(last > 0.999);
        }
    }

    #[test]
    fn mirrors_make_a_weak_amplifier_oscillate_and_absorbers_do_not() {
        let amplifier = Cavity {
            is_backward: false,
            ..backward(1.0 / 3.0, 1.0)
        };
        assert_eq!(amplifier.growth(), 0.0);
        let [lossy, perfect] = [0.5, 1.0].map(|echo| Cavity { echo, ..amplifier }.growth());
        assert!(lossy == 0.0 && perfect > 0.02, "{lossy}, {perfect}");
    }
}
