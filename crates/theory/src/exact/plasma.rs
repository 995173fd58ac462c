//! The plasma's half of the relation: what current and charge a field drives.
//!
//! With h = Δt/2, each alias has a = k₁′(v − v_grid)h and Ω = ωh − a. A force F per unit mass
//! displaces it by ξᵢ = −h²Fᵢ/(γᵢ sin²Ω), where γ₁ = γ³ and γ⊥ = γ. The deposits then give
//!
//! - i·h·J₁ = −ωp²h² Σ S·[(p₁ sin Ω + p₂ cos Ω)·F₁/γ³ + v·(q₁ sin Ω + q₂ cos Ω)·hk⊥′·F⊥/γ]/sin²Ω,
//! - i·h·J⊥ = −ωp²h² Σ S·w·F⊥/(γ sin Ω),
//! - hρ/i = ωp²h² Σ S·(hk₁′F₁/γ³ + hk⊥′·F⊥/γ)/sin²Ω,
//!
//! | deposit | p₁ | p₂ | q₁ | q₂ | w |
//! |---|---|---|---|---|---|
//! | direct | 1 | hk₁′v | 0 | 1 | 1 |
//! | Esirkepov | cos a | sin a | 0 | sinc a | cos a |
//! | Villasenor | cos a | sin a | (cos a − sinc a)/a | sinc a | sinc a |
//!
//! The shapes S are products over the axes, and only the aliases along the drift enter Ω. So the
//! sums across the drift are closed forms, and each alias along it is a pole in t = tan(ωh − φ₀).

use super::symbols::{CosineSeries, Harmonics, sinc};
use crate::beams::{Alias, Beams};
use crate::complex::Complex;
use crate::filters::Filters;
use crate::finder::Pole;
use crate::lanes::Lanes;
use ncikit_setup::{Deposit, Field, Grid, Setup, Weighting};
use std::f64::consts::{PI, TAU};

/// One pole's coefficients of r = 1/(t − τ) and r², for each of three forces: E₁; E⊥ + β·x̂ × B, which
/// is all that the main beam feels across the drift; and x̂ × B, for what other aliases feel besides.
#[derive(Clone, Copy)]
pub struct Residues<L> {
    pub along_simple: [L; 3],
    pub along_double: [L; 3],
    /// For the two forces across the drift only.
    pub across_simple: [L; 2],
    pub charge_double: [L; 3],
}

/// The sums over the aliases across the drift, by the axis of the force.
#[derive(Clone, Copy)]
pub struct Across<L> {
    /// Into J₁ and ρ. For a force across the drift it includes hk⊥′.
    pub to_along: [L; 3],
    /// Into the current along the force.
    pub to_own: [L; 3],
    /// β: the main beam's v times its weight of B⊥ over that of E⊥.
    pub magnetic: L,
    /// What the corrector leaves of E and of x̂ × B.
    pub corrected: [[L; 3]; 2],
}

/// The closed alias sums on one axis across the drift. There, the B of a force is weighted as its E.
struct AcrossAxis {
    /// For a force on another axis.
    plain: CosineSeries,
    /// For a force on this axis, into J₁. Its k′Δ/2 takes one sinc and leaves ±sin(kΔ/2).
    slope: CosineSeries,
    /// For a force on this axis, into its own current.
    own: CosineSeries,
    /// Of the gathered field, and of that current.
    centering: [CosineSeries; 2],
}

/// The plasma's constants.
pub struct Plasma {
    pub beams: Beams,
    /// exp(iπ·ν·courant) of each alias, in the order of `beams.poles`.
    alias_turns: Vec<Complex<f64>>,
    grid: Grid,
    half_step: f64,
    deposit: Deposit,
    filters: Filters,
    /// Along the drift, for the three forces.
    gather: [(Weighting, CosineSeries); 3],
    /// Along the drift, for J₁, and for J⊥ and ρ.
    current: [Weighting; 2],
    current_centering: CosineSeries,
    across: Vec<AcrossAxis>,
    /// The corrector's polynomials, by the axis of the force, for E and for x̂ × B.
    corrector: [[[f64; 4]; 3]; 2],
}

impl Plasma {
    pub fn new(setup: &Setup, beams: Beams) -> Self {
        let gather = [
            (Field::Electric, 0),
            (Field::Electric, 1),
            (Field::Magnetic, 2),
        ]
        .map(|(field, component)| {
            let weighting = setup.gather_weighting(field, component)[0];
            (weighting, CosineSeries::centering(weighting))
        });
        let across = (1..setup.dims()).map(|axis| {
            let gathered = |component| setup.gather_weighting(Field::Electric, component)[axis];
            let sum = |current: usize, force: usize, slope: bool| {
                let (a, b) = (setup.current_weighting(current)[axis], gathered(force));
                CosineSeries::alias_sum(
                    a.order + b.order + 2 - usize::from(slope),
                    a.staggered ^ b.staggered ^ slope,
                )
            };
            AcrossAxis {
                plain: sum(0, 0, false),
                slope: sum(0, axis, true),
                own: sum(axis, axis, false),
                centering: [gathered(axis), setup.current_weighting(axis)[axis]]
                    .map(CosineSeries::centering),
            }
        });
        // Merged aliases lie exactly on their pole: a whole number of turns from its first.
        let on_pole = |aliases: &Vec<Alias>| {
            let first = beams.turns(aliases[0], 0.0);
            let sign = |&alias| {
                if (beams.turns(alias, 0.0) - first).round() % 2.0 == 0.0 {
                    1.0
                } else {
                    -1.0
                }
            };
            aliases
                .iter()
                .map(sign)
                .map(|sign| Complex::exp_i_pi(first) * sign)
                .collect::<Vec<_>>()
        };
        let alias_turns = beams.poles.iter().flat_map(on_pole).collect();
        Self {
            alias_turns,
            beams,
            grid: setup.grid.clone(),
            half_step: setup.dt / 2.0,
            deposit: setup.deposit,
            filters: Filters::new(setup),
            gather,
            current: [0, 1].map(|component| setup.current_weighting(component)[0]),
            current_centering: CosineSeries::centering(setup.current_weighting(0)[0]),
            across: across.collect(),
            corrector: [(Field::Electric, [0, 1, 2]), (Field::Magnetic, [0, 2, 1])].map(
                |(field, components)| {
                    components.map(|component| {
                        setup
                            .corrector_polynomial(field, component)
                            .unwrap_or_default()
                    })
                },
            ),
        }
    }

    pub fn highest_harmonic(&self) -> usize {
        let across = self.across.iter().flat_map(|axis| {
            [
                &axis.plain,
                &axis.slope,
                &axis.own,
                &axis.centering[0],
                &axis.centering[1],
            ]
        });
        across
            .chain(self.gather.iter().map(|(_, centering)| centering))
            .chain([&self.current_centering])
            .map(CosineSeries::highest_harmonic)
            .fold(self.filters.longest_distance(), usize::max)
    }

    /// The sums across the drift, times the filters.
    #[inline(always)]
    pub fn across<L: Lanes>(&self, harmonics: &Harmonics<L>) -> Across<L> {
        let filtered = self.filters.response(
            harmonics.k,
            #[inline(always)]
            |axis, m| harmonics.harmonic(axis, m).im,
        );
        let shape = sinc(harmonics.sine(0), harmonics.k[0] * PI);
        let velocity = self
            .beams
            .drifts
            .first()
            .map_or(0.0, |drift| drift.velocity());
        let magnetic = weight(self.gather[2].0, shape, 1.0)
            * harmonics.series(&self.gather[2].1, 0)
            * velocity
            / weight(self.gather[1].0, shape, 1.0);
        let square = harmonics.sine(0) * harmonics.sine(0);
        let mut corrected = [[square; 3]; 2];
        for field in 0..2 {
            for axis in 0..3 {
                let [a, b, c, d] = self.corrector[field][axis];
                corrected[field][axis] =
                    (((square * d + c) * square + b) * square + a) * square + 1.0;
            }
        }
        let mut sums = Across {
            corrected,
            magnetic,
            to_along: [filtered; 3],
            to_own: [filtered; 3],
        };
        for axis in 1..3 {
            let Some(series) = self.across.get(axis - 1) else {
                sums.to_along[axis] = filtered.splat(0.0);
                continue;
            };
            let (plain, centering) = (
                harmonics.series(&series.plain, axis),
                harmonics.series(&series.centering[0], axis),
            );
            let slope = harmonics.series(&series.slope, axis)
                * harmonics.sine(axis)
                * (2.0 * self.half_step / self.grid.cell[axis]);
            let own =
                harmonics.series(&series.own, axis) * harmonics.series(&series.centering[1], axis);
            for force in 0..3 {
                sums.to_along[force] = sums.to_along[force]
                    * if force == axis {
                        slope * centering
                    } else {
                        plain
                    };
                sums.to_own[force] = sums.to_own[force]
                    * if force == axis {
                        own * centering
                    } else {
                        plain
                    };
            }
        }
        sums
    }

    /// Each pole and its residues. `main` is exp(ia) of each drift's ν = 0, and `origin` is exp(iφ₀).
    #[inline(always)]
    pub fn poles<L: Lanes>(
        &self,
        harmonics: &Harmonics<L>,
        magnetic: L,
        main: &[Complex<L>],
        origin: Complex<L>,
        poles: &mut Vec<Pole<L>>,
        residues: &mut Vec<Residues<L>>,
    ) {
        let zero = origin.re.splat(0.0);
        // Of the three forces, and of J₁.
        let mut centering = [harmonics.series(&self.current_centering, 0); 4];
        for force in 0..3 {
            centering[force] = harmonics.series(&self.gather[force].1, 0);
        }
        let mut alias_turns = self.alias_turns.iter();
        poles.clear();
        residues.clear();
        for aliases in &self.beams.poles {
            let mut sum = Residues {
                along_simple: [zero; 3],
                along_double: [zero; 3],
                across_simple: [zero; 2],
                charge_double: [zero; 3],
            };
            for (index, (&alias, turn)) in aliases.iter().zip(&mut alias_turns).enumerate() {
                let phase = main[alias.drift] * Complex::new(zero + turn.re, zero + turn.im);
                let position = self.add_alias(
                    &mut sum,
                    alias,
                    harmonics,
                    (centering, magnetic),
                    phase,
                    origin,
                );
                if index == 0 {
                    poles.push(Pole {
                        position,
                        simple: zero,
                        double: zero,
                    });
                }
            }
            residues.push(sum);
        }
    }

    /// Adds one alias, whose exp(ia) is `phase`, to a pole's residues, and returns its τ.
    #[inline(always)]
    fn add_alias<L: Lanes>(
        &self,
        sum: &mut Residues<L>,
        alias: Alias,
        harmonics: &Harmonics<L>,
        (centering, magnetic): ([L; 4], L),
        phase: Complex<L>,
        origin: Complex<L>,
    ) -> L {
        let drift = self.beams.drifts[alias.drift];
        let (gamma, v) = (drift.gamma(), drift.velocity());
        let (zero, one) = (origin.re.splat(0.0), origin.re.splat(1.0));
        let aliased = harmonics.k[0] + alias.nu as f64;
        let parity = if alias.nu % 2 == 0 { 1.0 } else { -1.0 };
        let shape = sinc(harmonics.sine(0) * parity, aliased * PI);
        let wavenumber = aliased * (TAU * self.half_step / self.grid.cell[0]);

        let a = aliased * (PI * self.beams.courant[alias.drift]);
        let spread = sinc(phase.im, a);
        let ((p1, p2), (q1, q2), w) = match self.deposit {
            Deposit::Direct => ((one, wavenumber * v), (zero, one), one),
            Deposit::Esirkepov | Deposit::Vay => ((phase.re, phase.im), (zero, spread), phase.re),
            Deposit::Villasenor => {
                let bend = L::select(
                    a.abs().lt(zero + 1e-4),
                    a * (-1.0 / 3.0),
                    (phase.re - spread) / a,
                );
                ((phase.re, phase.im), (bend, spread), spread)
            }
        };

        // With (c, s) the cosine and sine of a − φ₀, and up to a factor cos(ωh − φ₀) on each,
        // sin Ω = c·(t − τ) and cos Ω = 1/c + s·(t − τ).
        let turned = phase * origin.conj();
        let secant = turned.re.recip();
        let position = turned.im * secant;
        let strength = drift.plasma_frequency_squared * self.half_step * self.half_step / gamma;
        let along = weight(self.current[0], shape, parity) * centering[3] * secant * -strength;
        let across = weight(self.current[1], shape, parity) * secant * -strength;
        let mut gathered = [centering[0], centering[1], centering[2]];
        for (force, scale) in [1.0 / (gamma * gamma), 1.0, v].into_iter().enumerate() {
            gathered[force] = gathered[force] * weight(self.gather[force].0, shape, parity) * scale;
        }
        gathered[2] = gathered[2] - gathered[1] * magnetic;
        for (force, gathered) in gathered.into_iter().enumerate() {
            let (sine, cosine, slope) = if force == 0 {
                (p1, p2, wavenumber)
            } else {
                (q1 * v, q2 * v, one)
            };
            let (along, across) = (along * gathered, across * gathered);
            sum.along_simple[force] =
                along.mul_add(cosine.mul_add(position, sine), sum.along_simple[force]);
            sum.along_double[force] =
                along.mul_add(cosine * secant * secant, sum.along_double[force]);
            sum.charge_double[force] = across.mul_add(-(slope * secant), sum.charge_double[force]);
            if force > 0 {
                sum.across_simple[force - 1] = across.mul_add(w, sum.across_simple[force - 1]);
            }
        }
        position
    }
}

/// One alias's shape factor, given sinc(k′Δ/2) and (−1)^ν.
#[inline(always)]
fn weight<L: Lanes>(weighting: Weighting, sinc: L, parity: f64) -> L {
    let mut power = sinc * if weighting.staggered { parity } else { 1.0 };
    for _ in 0..weighting.order {
        power = power * sinc;
    }
    power
}
