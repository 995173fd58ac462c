//! PSATD with sources at several times in the step (JRhom), or with div E cleaning.
//!
//! Times are in units of Δt, z = exp(−iωΔt) and K = |\[k\]|Δt. The fields are running waves, each
//! with an equation of its own:
//!
//! - across k, d(E + σB)/dt = −iσK·(E + σB) + 2i·(ihJ), for σ = ±1;
//! - along k, d(E − σF)/dt = −iσK·(E − σF) + 2i·(ihJ + σ·hρ/i).
//!
//! Without cleaning, the update with ρ is the latter with F set to zero before each subinterval,
//! and the update without ρ is the same with K = 0.
//!
//! At the time s in a step, an alias deposits what it would at the half step, with the displacement
//! ξ + s·δv and the phase exp(−2ias). So each wave weights each alias differently, and one current
//! no longer drives them all. The determinant here has a row for each wave.

mod matrix;
mod subinterval;

use super::alias::Coupling;
use crate::complex::Complex;
use crate::lanes::Lanes;
use ncikit_setup::{JRhom, Setup, Solver};
use subinterval::Moments;
pub use subinterval::Subinterval;

/// The solver's constants.
#[derive(Clone, Copy)]
pub struct Substeps {
    jrhom: JRhom,
    pub cleaning: bool,
    pub averaging: bool,
    with_rho: bool,
}

/// constant + simple·r + double·r², with r = 1/(t − τ).
#[derive(Clone, Copy)]
struct Fractions<L> {
    constant: Complex<L>,
    simple: Complex<L>,
    double: Complex<L>,
}

/// How one alias drives one wave: what stands for the three functions of Ω in its [`Coupling`].
#[derive(Clone, Copy)]
struct Drive<L> {
    velocity: Fractions<L>,
    displacement: Fractions<L>,
    charge: Fractions<L>,
}

/// The waves at one wavenumber per lane: σ = 1, σ = −1, and without cleaning the longitudinal E.
pub struct Waves<L> {
    pub scheme: Substeps,
    /// Each one's factor per step, over the z at t = 0.
    turns: [Complex<L>; 3],
    /// For each wave, one for each alias.
    drives: [Vec<Drive<L>>; 3],
}

impl Substeps {
    /// `None` where one current at the half step drives all the fields.
    pub fn new(setup: &Setup) -> Option<Self> {
        let Solver::Psatd(psatd) = &setup.solver else {
            return None;
        };
        // A corrected current leaves nothing to clean.
        let cleaning = setup.cleaning && !psatd.current_correction;
        Some(Self {
            jrhom: psatd.jrhom.or(cleaning.then_some(JRhom::STANDARD))?,
            cleaning,
            averaging: psatd.averaging,
            with_rho: psatd.update_with_rho,
        })
    }

    pub fn subintervals(self) -> usize {
        self.jrhom.subintervals
    }

    /// σ = 1, σ = −1 and the longitudinal E, given K/2.
    #[inline(always)]
    pub fn waves<L: Lanes>(self, kappa: L) -> [Subinterval<L>; 3] {
        let forward = Subinterval::running(kappa * -2.0, self.subintervals());
        let longitudinal = if self.with_rho {
            forward.standing()
        } else {
            Subinterval::running(kappa.splat(0.0), self.subintervals())
        };
        [forward, forward.reversed(), longitudinal]
    }

    /// With cleaning, the longitudinal E is a part of the running waves.
    pub fn wave_count(self) -> usize {
        3 - usize::from(self.cleaning)
    }

    pub fn is_reversible(self) -> bool {
        !self.averaging && (self.cleaning || !self.with_rho)
    }
}

impl<L: Lanes> Waves<L> {
    #[inline(always)]
    pub fn new(scheme: Substeps, zero: L) -> Self {
        Self {
            scheme,
            turns: [Complex::real(zero); 3],
            drives: [Vec::new(), Vec::new(), Vec::new()],
        }
    }

    /// `kappa` is K/2, and `origin` is exp(iφ₀).
    #[inline(always)]
    pub fn set(&mut self, kappa: L, origin: Complex<L>, aliases: &[Coupling<L>]) {
        let (scheme, count) = (self.scheme, self.scheme.jrhom.subintervals);
        let waves = scheme.waves(kappa);
        let per_origin = origin * origin;
        for (index, wave) in waves[..scheme.wave_count()].iter().enumerate() {
            let (turn, mean) = wave.free(count);
            self.turns[index] = turn * per_origin;
            self.drives[index].clear();
            let takes_charge = scheme.cleaning || (index == 2 && scheme.with_rho);
            for alias in aliases {
                let half_turn = Complex::exp_i_pi(alias.angle * (-1.0 / count as f64));
                let none = Moments::zero(kappa);
                let mut weights = [(none, none); 2];
                for source in 0..1 + usize::from(takes_charge) {
                    let (end, sum) = wave.driven(source, scheme, half_turn);
                    // The wave that is gathered obeys (z − turn)·g = (α + βz)·source/z.
                    weights[source] = if scheme.averaging {
                        (end.times(mean).plus(sum.times(-turn)), sum)
                    } else {
                        (none, end)
                    };
                }
                let pole = Pole::new(alias.position, per_origin);
                self.drives[index].push(Drive {
                    velocity: pole.velocity(weights[0]),
                    displacement: pole.displacement(weights[0]),
                    charge: pole.displacement(weights[1]),
                });
            }
        }
    }

    /// The t of the longitudinal mode without plasma or cleaning.
    #[inline(always)]
    pub fn static_mode(&self) -> Complex<L> {
        let (turn, one) = (self.turns[2], self.turns[2].re.splat(1.0));
        ((turn - one) / (turn + one)).times_i()
    }
}

/// One alias's pole, at z = λ. A unit force gives δv = z/(z − λ) and ξ = zλ/(z − λ)², and
/// 1/sin Ω stands for −2i·δv and 1/sin²Ω for −4ξ. All that is left to do is to write these in t,
/// with z = z₀(1 − it)/(1 + it). A row of the matrix is times (1 + it)/z₀, and leaves out one
/// more factor 1 + it.
struct Pole<L> {
    /// 1 + iτ.
    side: Complex<L>,
    /// 1/z₀.
    per_origin: Complex<L>,
}

impl<L: Lanes> Pole<L> {
    #[inline(always)]
    fn new(position: L, per_origin: Complex<L>) -> Self {
        let side = Complex::new(position.splat(1.0), position);
        Self { side, per_origin }
    }

    /// −2i·(α + βz)(1 + it)/z₀², as its value at the pole and its slope in t.
    #[inline(always)]
    fn line(&self, alpha: Complex<L>, beta: Complex<L>) -> (Complex<L>, Complex<L>) {
        let scale = self.per_origin * alpha.re.splat(2.0);
        let alpha = alpha * self.per_origin;
        (
            -(alpha.mul_add(self.side, beta * self.side.conj()) * scale).times_i(),
            (alpha - beta) * scale,
        )
    }

    /// From −2i/(z − λ) = (1 + it)(1 + iτ)·r/z₀.
    #[inline(always)]
    fn velocity(&self, (alpha, beta): (Moments<L>, Moments<L>)) -> Fractions<L> {
        let (value, slope) = self.line(alpha.plain, beta.plain);
        Fractions {
            constant: slope * self.side,
            simple: value * self.side,
            double: Complex::real(value.re.splat(0.0)),
        }
    }

    /// From −4λ/(z − λ)² = (1 + it)(1 + τ²)·((1 + iτ)·r² + i·r)/z₀, and −4s/(z − λ) as above.
    #[inline(always)]
    fn displacement(&self, (alpha, beta): (Moments<L>, Moments<L>)) -> Fractions<L> {
        let metric = self.side.norm_sqr();
        let (value, slope) = self.line(alpha.plain * metric, beta.plain * metric);
        let (timed_value, timed_slope) = self.line(alpha.timed, beta.timed);
        let drift = self.side.times_i() * metric.splat(-2.0);
        Fractions {
            constant: timed_slope.mul_add(drift, slope.times_i()),
            simple: timed_value.mul_add(drift, slope.mul_add(self.side, value.times_i())),
            double: value * self.side,
        }
    }
}
