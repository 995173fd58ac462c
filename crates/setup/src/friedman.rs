//! The Friedman filter, which damps the waves of high frequency (Greenwood et al., J. Comput. Phys.
//! 201, 665). Faraday's law takes a mean of E over the past steps; the particles see E itself.

use num_complex::Complex64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Friedman {
    /// From 0, which filters nothing, to 1.
    pub theta: f64,
    /// Smilei's history has the opposite sign (`MA_Solver2D_Friedman.cpp`), so that its filter also
    /// slows the long waves a little.
    pub as_smilei: bool,
}

impl Friedman {
    /// With w the delay by one step, the filter is F = Σ nⱼ·wʲ/(1 − feedback·w). These are the nⱼ.
    ///
    /// That is, F = 1 + θ/2 − θ(1 − θ/2)·w + ½θ(1 − θ)²·w²·(1 + θw/(1 − feedback·w)).
    pub fn numerator(self) -> [f64; 4] {
        let (theta, feedback) = (self.theta, self.feedback());
        let (now, last) = (1.0 + theta / 2.0, -theta * (1.0 - theta / 2.0));
        let older = theta * (1.0 - theta).powi(2) / 2.0;
        [
            now,
            last - feedback * now,
            older - feedback * last,
            older * (theta - feedback),
        ]
    }

    pub fn feedback(self) -> f64 {
        if self.as_smilei {
            -self.theta
        } else {
            self.theta
        }
    }

    /// F for a wave with this ωΔt/2.
    fn response(self, half_phase: Complex64) -> Complex64 {
        let w = (2.0 * Complex64::I * half_phase).exp();
        let numerator = self.numerator().into_iter().rev();
        numerator.fold(Complex64::ZERO, |sum, n| sum * w + n) / (1.0 - self.feedback() * w)
    }

    /// F for the wave that flips its sign each step, which is the first to grow with a long step.
    pub fn at_limit(self) -> f64 {
        self.response(std::f64::consts::FRAC_PI_2.into()).re
    }

    /// The ωΔt/2 of the damped light wave: sin(ωΔt/2) = `sine`·√F, where `sine` is KΔt/2. It is
    /// followed from the long waves by Newton's method.
    pub(crate) fn half_phase(self, sine: f64) -> Complex64 {
        const STAGES: usize = 8;
        let mut phase = Complex64::ZERO;
        for stage in 1..=STAGES {
            let sine = sine * stage as f64 / STAGES as f64;
            let miss = |phase: Complex64| phase.sin() - sine * self.response(phase).sqrt();
            for _ in 0..if stage < STAGES { 2 } else { 30 } {
                let here = miss(phase);
                if here.norm() <= 1e-15 * sine {
                    break;
                }
                phase -= here * 1e-7 / (miss(phase + 1e-7) - here);
            }
        }
        phase
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_textbook_filter_leaves_the_long_waves_alone() {
        let filter = |as_smilei| Friedman {
            theta: 0.3,
            as_smilei,
        };
        let speed = |as_smilei| filter(as_smilei).half_phase(1e-4).re / 1e-4;
        assert!((speed(false) - 1.0).abs() < 1e-7);
        assert!(speed(true) < 0.995);
        assert!((filter(false).at_limit() - 1.9 / 1.3).abs() < 1e-14);
        // Its damping is of fourth order in the frequency.
        let damping = |sine| -filter(false).half_phase(sine).im;
        assert!(((damping(0.02) / damping(0.01)).log2() - 4.0).abs() < 0.02);
    }
}
