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
//! | Esirkepov, Vay | cos a | sin a | 0 | sinc a | cos a |
//! | Villasenor | cos a | sin a | (cos a − sinc a)/a | sinc a | sinc a |
//!
//! The shapes S are products over the axes, and only the aliases along the drift enter Ω. So the
//! sums across the drift are closed forms, and each alias along it is a pole in t = tan(ωh − φ₀).

use super::alias::{AlongDrift, Coupling};
use super::symbols::{CosineSeries, Harmonics};
use crate::beams::{Alias, Beams};
use crate::complex::Complex;
use crate::filters::Filters;
use crate::finder::Pole;
use crate::lanes::Lanes;
use ncikit_setup::{Derivative, Field, Grid, Setup, Weighting};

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

impl<L: Lanes> Residues<L> {
    #[inline(always)]
    pub fn zero(zero: L) -> Self {
        Self {
            along_simple: [zero; 3],
            along_double: [zero; 3],
            across_simple: [zero; 2],
            charge_double: [zero; 3],
        }
    }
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
    filters: Filters,
    along: AlongDrift,
    /// Along the drift, of the three forces and of J₁.
    centering: [CosineSeries; 4],
    /// The divergence to which the current is matched, if it is.
    matched: Option<[Derivative; 3]>,
    across: Vec<AcrossAxis>,
    /// The corrector's polynomials, by the axis of the force, for E and for x̂ × B.
    corrector: [[[f64; 4]; 3]; 2],
}

impl Plasma {
    pub fn new(setup: &Setup, beams: Beams) -> Self {
        let along = AlongDrift::new(setup);
        let across = (1..setup.dims()).map(|axis| {
            let gathered = |component| setup.gather_weighting(Field::Electric, component)[axis];
            let sum = |current: usize, force: usize, slope: bool| {
                let (a, b) = (setup.current_weighting(current)[axis], gathered(force));
                if let Some(sites) = beams.sites[axis] {
                    // A spline's slope is the difference of the next lower one's.
                    let deposited = Weighting {
                        order: a.order - usize::from(slope),
                        staggered: a.staggered ^ slope,
                        ..a
                    };
                    return CosineSeries::lattice_sum(deposited, b, sites);
                }
                CosineSeries::alias_sum(
                    a.order + b.order + 2 - usize::from(slope),
                    a.staggered ^ b.staggered ^ slope,
                    b.smear,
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
        let across = across.collect();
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
            filters: Filters::new(setup),
            centering: [
                along.gather[0],
                along.gather[1],
                along.gather[2],
                setup.current_weighting(0)[0],
            ]
            .map(CosineSeries::centering),
            along,
            matched: setup.matches_current().then(|| setup.curls().ampere),
            across,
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
            .chain(&self.centering)
            .map(CosineSeries::highest_harmonic)
            .fold(self.filters.longest_distance(), usize::max)
    }

    /// As [`Setup::current_matching`], or 1.
    #[inline(always)]
    fn matching<L: Lanes>(&self, harmonics: &Harmonics<L>, axis: usize) -> L {
        let (zero, yee) = (harmonics.k[0].splat(0.0), harmonics.sine(axis) * 2.0);
        let Some(divergence) = &self.matched else {
            return zero + 1.0;
        };
        let own = harmonics.derivative(&divergence[axis], axis);
        let blind = L::select(zero.lt(yee.abs()), zero, zero + 1.0);
        L::select(zero.lt(own.abs()), yee / own, blind)
    }

    /// The sums across the drift, times the filters.
    #[inline(always)]
    pub fn across<L: Lanes>(&self, harmonics: &Harmonics<L>) -> Across<L> {
        let filtered = self.filters.response(
            harmonics.k,
            #[inline(always)]
            |axis, m| harmonics.harmonic(axis, m).im,
        );
        let velocity = self
            .beams
            .drifts
            .first()
            .map_or(0.0, |drift| drift.velocity());
        let magnetic = self.along.magnetic_share(harmonics)
            * harmonics.series(&self.centering[2], 0)
            * velocity;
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
            let own = harmonics.series(&series.own, axis)
                * harmonics.series(&series.centering[1], axis)
                * self.matching(harmonics, axis);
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

    /// Each pole and its residues, and if asked each alias apart.
    /// `main` is exp(ia) of each drift's ν = 0, and `origin` is exp(iφ₀).
    #[inline(always)]
    pub fn poles<L: Lanes>(
        &self,
        harmonics: &Harmonics<L>,
        magnetic: L,
        main: &[Complex<L>],
        origin: Complex<L>,
        (poles, residues): (&mut Vec<Pole<L>>, &mut Vec<Residues<L>>),
        mut each_alias: Option<&mut Vec<Coupling<L>>>,
    ) {
        let zero = origin.re.splat(0.0);
        let mut common = [zero; 4];
        for index in 0..4 {
            common[index] = harmonics.series(&self.centering[index], 0);
        }
        common[3] = common[3] * self.matching(harmonics, 0);
        let mut alias_turns = self.alias_turns.iter();
        poles.clear();
        residues.clear();
        each_alias.iter_mut().for_each(|aliases| aliases.clear());
        for aliases in &self.beams.poles {
            let mut sum = Residues::zero(zero);
            for (index, (&alias, turn)) in aliases.iter().zip(&mut alias_turns).enumerate() {
                let phase = main[alias.drift] * Complex::new(zero + turn.re, zero + turn.im);
                let coupling = self.along.coupling(
                    (&self.beams, alias),
                    harmonics,
                    (common, magnetic),
                    phase,
                    origin,
                );
                coupling.add_to(&mut sum);
                if let Some(aliases) = &mut each_alias {
                    aliases.push(coupling);
                }
                if index == 0 {
                    poles.push(Pole {
                        position: coupling.position,
                        simple: zero,
                        double: zero,
                    });
                }
            }
            residues.push(sum);
        }
    }
}
