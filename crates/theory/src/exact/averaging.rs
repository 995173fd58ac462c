//! Averaged Galilean PSATD: particles gather each field's mean over a step centred on them, with
//! the last current kept on (Shapoval et al., Phys. Rev. E 104, 055311).
//!
//! A running wave of half-phase λ then has the mean sinc λ·ψ − i·h·J·m·(1 − sinc λ)/λ, where
//! m = exp(iωh) is the half step by which J lags. The notation is that of `fields`.

use super::fields::{Fields, Form};
use super::symbols::sinc_of;
use crate::complex::Complex;
use crate::lanes::Lanes;
use std::f64::consts::PI;

/// The terms in m.
#[derive(Clone, Copy)]
pub struct Lag<L> {
    /// exp(−iα), for m = exp(−iα)·(C + iS).
    turn: Complex<L>,
    /// Per unit of −i·h·J·m: the transverse E, the B, and the E that Gauss's law gives.
    pub electric: L,
    pub magnetic: L,
    gauss: L,
    /// Λ, in P·⟨error in Gauss's law⟩ = m·Λ·(error in continuity).
    leak: Form<Complex<L>>,
    /// sinc α.
    drag: L,
    per_kappa: L,
}

/// (1 − sinc x)/x.
#[inline(always)]
fn lag_of<L: Lanes>(x: L) -> L {
    L::select(
        x.abs().lt(x.splat(1e-3)),
        x * (x * x * (-1.0 / 120.0) + 1.0 / 6.0),
        (-sinc_of(x) + 1.0) / x,
    )
}

/// Turns the fields of the update with ρ into their means. `corrected` marks the lanes in which
/// current correction acts.
#[inline(always)]
pub fn average<L: Lanes>(
    fields: &mut Fields<L>,
    alpha: L,
    (kappa, per_kappa): (L, L),
    corrected: L::Mask,
) {
    let zero = alpha.splat(0.0);
    let none = Complex::real(zero);
    let (mut carried, mut driven, mut squares, mut lags) = (none, none, [zero; 2], [zero; 2]);
    for (wave, phase) in [alpha - kappa, alpha + kappa].into_iter().enumerate() {
        let (weight, turn) = (sinc_of(phase), Complex::exp_i_pi(phase * (1.0 / PI)));
        (squares[wave], lags[wave]) = (weight * weight * 0.5, lag_of(phase) * 0.5);
        carried = (turn * turn).scale_add(weight * 0.5, carried);
        driven = turn.scale_add(squares[wave], driven);
    }
    let turn = fields.advection.conj();
    let carried = carried * Complex::new(fields.electric.sine, -fields.electric.cosine) * turn;
    let direct = Complex::new(lags[0] + lags[1] + driven.im * 2.0, driven.re * -2.0);
    let (a, b) = fields.light;
    let leak = Form {
        sine: direct.scale_add(a, carried.times_i()),
        cosine: direct.mul_add(Complex::new(zero, b), carried),
    };
    fields.longitudinal = Form {
        sine: Complex::real(L::select(corrected, zero + 1.0, a)),
        cosine: Complex::new(zero, L::select(corrected, zero, b)),
    };
    let light = Complex::exp_i_pi(kappa * (1.0 / PI));
    (fields.electric, fields.magnetic) =
        Form::of_waves(light, squares[0] + squares[1], squares[0] - squares[1]);
    fields.lag = Some(Lag {
        turn,
        electric: lags[0] + lags[1],
        magnetic: lags[0] - lags[1],
        gauss: lag_of(alpha),
        leak: Form {
            sine: Complex::select(corrected, none, leak.sine),
            cosine: Complex::select(corrected, none, leak.cosine),
        },
        drag: sinc_of(alpha),
        per_kappa,
    });
}

impl<L: Lanes> Lag<L> {
    /// m.
    #[inline(always)]
    pub fn half_step(&self, at: Form<Complex<L>>) -> Complex<L> {
        Complex::new(at.cosine.re - at.sine.im, at.cosine.im + at.sine.re) * self.turn
    }

    /// As [`Fields::longitudinal_terms`], given the unaveraged P.
    #[inline(always)]
    pub fn longitudinal_terms(
        &self,
        at: Form<Complex<L>>,
        secant_squared: Complex<L>,
        own: Complex<L>,
    ) -> [Complex<L>; 3] {
        let (m, leak) = (self.half_step(at), self.leak.at(at));
        let from_charge = m * at.sine * own.scale_add(-self.gauss, leak)
            - own * secant_squared * (self.drag * self.drag);
        [
            own * self.drag,
            m * leak * self.drag,
            from_charge * self.per_kappa,
        ]
    }
}
