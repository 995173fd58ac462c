//! One alias of one drift: what it deposits when a force moves it. The notation is that of `plasma`.

use super::plasma::Residues;
use super::symbols::{Harmonics, sinc, sinc_of};
use crate::beams::{Alias, Beams};
use crate::complex::Complex;
use crate::lanes::Lanes;
use ncikit_setup::{Deposit, Field, Setup, Weighting};
use std::f64::consts::{PI, TAU};

/// The scheme along the drift.
pub struct AlongDrift {
    /// For the three forces of [`Residues`].
    pub gather: [Weighting; 3],
    /// For J₁, and for J⊥ and ρ.
    current: [Weighting; 2],
    deposit: Deposit,
    half_step: f64,
    cell: f64,
}

/// An alias's sources, for each of the three forces.
#[derive(Clone, Copy)]
pub struct Coupling<L> {
    /// a/π.
    pub angle: L,
    /// τ = tan(a − φ₀), and the secant of that angle.
    pub position: L,
    secant: L,
    /// The coefficients of 1/sin Ω, from the velocity: in i·h·J₁, and for the two forces across the
    /// drift in i·h·J⊥.
    pub velocity: [L; 3],
    pub across: [L; 2],
    /// The displacement acts only through k′·ξ, which goes as these.
    pub bunching: [L; 3],
    /// Per unit of that: the coefficient of cos Ω/sin²Ω in i·h·J₁, and of 1/sin²Ω in hρ/i.
    pub to_current: L,
    pub to_charge: L,
}

impl AlongDrift {
    pub fn new(setup: &Setup) -> Self {
        let forces = [
            (Field::Electric, 0),
            (Field::Electric, 1),
            (Field::Magnetic, 2),
        ];
        Self {
            gather: forces.map(|(field, component)| setup.gather_weighting(field, component)[0]),
            current: [0, 1].map(|component| setup.current_weighting(component)[0]),
            deposit: setup.deposit,
            half_step: setup.dt / 2.0,
            cell: setup.grid.cell[0],
        }
    }

    /// The main beam's weight of B⊥ over that of E⊥, before any centering.
    #[inline(always)]
    pub fn magnetic_share<L: Lanes>(&self, harmonics: &Harmonics<L>) -> L {
        let angle = harmonics.k[0] * PI;
        let shape = (angle, sinc(harmonics.sine(0), angle), 1.0);
        weight(self.gather[2], shape) / weight(self.gather[1], shape)
    }

    /// `common` is what all aliases share in the three forces and in J₁, `magnetic` is β, `phase`
    /// is the alias's exp(ia), and `origin` is exp(iφ₀).
    #[inline(always)]
    pub fn coupling<L: Lanes>(
        &self,
        (beams, alias): (&Beams, Alias),
        harmonics: &Harmonics<L>,
        (common, magnetic): ([L; 4], L),
        phase: Complex<L>,
        origin: Complex<L>,
    ) -> Coupling<L> {
        let drift = beams.drifts[alias.drift];
        let gamma = beams.gammas[alias.drift];
        let v = drift.u / gamma;
        let (zero, one) = (origin.re.splat(0.0), origin.re.splat(1.0));
        let (aliased, shape) = shape_of(harmonics, alias.nu);
        let (mut depositing, mut deposited, mut sign) = (aliased, shape, 1.0);
        if let (Some(sites), true) = (beams.sites[0], alias.image != 0) {
            (depositing, deposited) = shape_of(harmonics, alias.nu + alias.image * sites as i64);
            // The sites lie half their spacing from the nodes.
            sign = parity(alias.image);
        }
        let wavenumber = depositing * (TAU * self.half_step / self.cell);

        let angle = aliased * beams.courant[alias.drift];
        let a = angle * PI;
        let spread = sinc(phase.im, a);
        // For each deposit, p₂ = hk₁′·v·q₂.
        let (p1, (q1, q2), w) = match self.deposit {
            Deposit::Direct => (one, (zero, one), one),
            Deposit::Esirkepov | Deposit::Vay => (phase.re, (zero, spread), phase.re),
            Deposit::Villasenor => {
                let bend = L::select(
                    a.abs().lt(zero + 1e-4),
                    a * (-1.0 / 3.0),
                    (phase.re - spread) / a,
                );
                (phase.re, (bend, spread), spread)
            }
        };

        let strength = sign * drift.plasma_frequency_squared * self.half_step.powi(2) / gamma;
        let along = weight(self.current[0], deposited) * common[3] * -strength;
        let nodal = weight(self.current[1], deposited) * strength;
        let mut gathered = [common[0], common[1], common[2]];
        for (force, scale) in [1.0 / (gamma * gamma), 1.0, v].into_iter().enumerate() {
            gathered[force] = gathered[force] * weight(self.gather[force], shape) * scale;
        }
        let [first, second, third] = gathered;
        let third = third - second * magnetic;
        let turned = phase * origin.conj();
        let secant = turned.re.recip();
        let (sine, own) = (along * q1 * v, -(nodal * w));
        Coupling {
            angle,
            position: turned.im * secant,
            secant,
            velocity: [along * p1 * first, sine * second, sine * third],
            across: [own * second, own * third],
            bunching: [wavenumber * first, second, third],
            to_current: along * q2 * v,
            to_charge: nodal,
        }
    }
}

impl<L: Lanes> Coupling<L> {
    /// The same alias, with no sources.
    #[inline(always)]
    pub fn muted(self) -> Self {
        let zero = self.angle.splat(0.0);
        Self {
            velocity: [zero; 3],
            across: [zero; 2],
            bunching: [zero; 3],
            ..self
        }
    }

    /// With (c, s) the cosine and sine of a − φ₀, and up to a factor cos(ωh − φ₀) on each,
    /// sin Ω = c·(t − τ) and cos Ω = 1/c + s·(t − τ).
    #[inline(always)]
    pub fn add_to(&self, sum: &mut Residues<L>) {
        let (secant, square) = (self.secant, self.secant * self.secant);
        for force in 0..3 {
            let displacement = self.to_current * self.bunching[force];
            let simple = displacement.mul_add(self.position, self.velocity[force]);
            sum.along_simple[force] = simple.mul_add(secant, sum.along_simple[force]);
            sum.along_double[force] =
                displacement.mul_add(square * secant, sum.along_double[force]);
            sum.charge_double[force] =
                self.bunching[force].mul_add(self.to_charge * square, sum.charge_double[force]);
        }
        for force in 0..2 {
            sum.across_simple[force] = self.across[force].mul_add(secant, sum.across_simple[force]);
        }
    }
}

/// (−1)^ν.
#[inline(always)]
fn parity(nu: i64) -> f64 {
    if nu % 2 == 0 { 1.0 } else { -1.0 }
}

/// An alias's k′ as a fraction of k_g, and what [`weight`] takes.
#[inline(always)]
fn shape_of<L: Lanes>(harmonics: &Harmonics<L>, nu: i64) -> (L, (L, L, f64)) {
    let (aliased, parity) = (harmonics.k[0] + nu as f64, parity(nu));
    let sinc = sinc(harmonics.sine(0) * parity, aliased * PI);
    (aliased, (aliased * PI, sinc, parity))
}

/// One alias's shape factor, given k′Δ/2, its sinc, and (−1)^ν.
#[inline(always)]
fn weight<L: Lanes>(weighting: Weighting, (angle, sinc, parity): (L, L, f64)) -> L {
    let mut power = sinc * if weighting.staggered { parity } else { 1.0 };
    for _ in 0..weighting.order {
        power = power * sinc;
    }
    match weighting.smear {
        Some(width) => power * sinc_of(angle * width),
        None => power,
    }
}
