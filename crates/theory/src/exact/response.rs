//! The plasma's response at one t, summed over the poles.

use super::fields::Polarisation;
use super::plasma::{Across, Residues};
use crate::complex::Complex;
use crate::finder::Pole;
use crate::lanes::Lanes;

/// i·h·J and hρ/i for each of the three forces of [`Residues`].
#[derive(Clone, Copy)]
pub struct Response<L> {
    pub along: [Complex<L>; 3],
    pub across: [Complex<L>; 2],
    pub charge: [Complex<L>; 3],
}

/// A polarisation's E₁, E⊥ and x̂ × B, times the sums across the drift.
#[derive(Clone, Copy)]
pub struct Column<L> {
    pub direction: [L; 3],
    /// Into J₁ and ρ.
    along: [L; 3],
    /// Into J₂ and J₃, from E⊥ and from x̂ × B.
    across: [[L; 2]; 2],
}

impl<L: Lanes> Column<L> {
    #[inline(always)]
    pub fn new(polarisation: &Polarisation<L>, sums: &Across<L>) -> Self {
        let (mut e, mut b) = (polarisation.electric, polarisation.magnetic_force);
        for axis in 0..3 {
            e[axis] = e[axis] * sums.corrected[0][axis];
            b[axis] = b[axis] * sums.corrected[1][axis];
        }
        let Across {
            to_along, to_own, ..
        } = sums;
        Self {
            direction: polarisation.electric,
            along: [
                e[0] * to_along[0],
                e[1] * to_along[1] + e[2] * to_along[2],
                b[1] * to_along[1] + b[2] * to_along[2],
            ],
            across: [
                [e[1] * to_own[1], b[1] * to_own[1]],
                [e[2] * to_own[2], b[2] * to_own[2]],
            ],
        }
    }
}

impl<L: Lanes> Response<L> {
    #[inline(always)]
    pub fn zero(like: L) -> Self {
        let none = Complex::real(like.splat(0.0));
        Self {
            along: [none; 3],
            across: [none; 2],
            charge: [none; 3],
        }
    }

    /// 1/(t − τ). The small term gives 0 instead of 0/0 on a pole, where the finder's own factor is 0 too.
    #[inline(always)]
    pub fn reciprocal(t: Complex<L>, position: L) -> Complex<L> {
        let (offset, height) = (t.re - position, t.im.mul_add(t.im, t.re.splat(1e-100)));
        Complex::new(offset, -t.im) * offset.mul_add(offset, height).recip()
    }

    /// Sums J⊥, and J₁ and ρ where they are asked for.
    #[inline(always)]
    pub fn at<const ALONG: bool, const CHARGE: bool>(
        t: Complex<L>,
        poles: &[Pole<L>],
        residues: &[Residues<L>],
    ) -> Self {
        let mut sum = Self::zero(t.re);
        for (pole, residue) in poles.iter().zip(residues) {
            let r = Self::reciprocal(t, pole.position);
            let square = r * r;
            for force in 0..3 {
                if ALONG {
                    sum.along[force] = r.scale_add(
                        residue.along_simple[force],
                        square.scale_add(residue.along_double[force], sum.along[force]),
                    );
                }
                if CHARGE {
                    sum.charge[force] =
                        square.scale_add(residue.charge_double[force], sum.charge[force]);
                }
                if force > 0 {
                    sum.across[force - 1] =
                        r.scale_add(residue.across_simple[force - 1], sum.across[force - 1]);
                }
            }
        }
        sum
    }

    /// The response to a mode's E₁, E⊥ and x̂ × B, where E has the amplitude `e` and B has `b`.
    #[inline(always)]
    pub fn to_fields(self, e: Complex<L>, b: Complex<L>, magnetic: L) -> Self {
        let Self {
            along,
            across,
            charge,
        } = self;
        Self {
            along: [
                along[0] * e,
                along[1] * e,
                along[1].scale_add(magnetic, along[2]) * b,
            ],
            across: [across[0] * e, across[0].scale_add(magnetic, across[1]) * b],
            charge: [
                charge[0] * e,
                charge[1] * e,
                charge[1].scale_add(magnetic, charge[2]) * b,
            ],
        }
    }

    /// i·h·J and hρ/i for a polarisation's E alone.
    #[inline(always)]
    pub fn to_electric(self, column: &Column<L>) -> ([Complex<L>; 3], Complex<L>) {
        let ([a, b, _], [y, z]) = (column.along, column.across);
        (
            [
                self.along[0].scale_add(a, self.along[1] * b),
                self.across[0] * y[0],
                self.across[0] * z[0],
            ],
            self.charge[0].scale_add(a, self.charge[1] * b),
        )
    }

    /// The same for its B alone.
    #[inline(always)]
    pub fn to_magnetic(self, column: &Column<L>, magnetic: L) -> ([Complex<L>; 3], Complex<L>) {
        let ([_, _, b], [y, z]) = (column.along, column.across);
        let across = self.across[0].scale_add(magnetic, self.across[1]);
        (
            [
                self.along[1].scale_add(magnetic, self.along[2]) * b,
                across * y[1],
                across * z[1],
            ],
            self.charge[1].scale_add(magnetic, self.charge[2]) * b,
        )
    }

    /// Takes a multiple of J⊥ from J₁, and of J₁ from ρ, so that neither answers to the second
    /// force. Returns the two multiples, which are zero in the lanes that are not `chosen`.
    #[inline(always)]
    pub fn eliminate<const CHARGE: bool>(&mut self, chosen: L::Mask) -> (Complex<L>, Complex<L>) {
        let none = Complex::real(self.along[0].re.splat(0.0));
        let mut of_along = none;
        if CHARGE {
            let chosen = chosen & (self.charge[1].size() * 1e-2).lt(self.along[1].size());
            of_along = Complex::select(chosen, self.charge[1] / self.along[1], none);
            for force in [0, 2] {
                self.charge[force] = self.charge[force] - of_along * self.along[force];
            }
            self.charge[1] = Complex::select(chosen, none, self.charge[1]);
        }
        let of_across = Complex::select(chosen, self.along[1] / self.across[0], none);
        self.along[2] = self.along[2] - of_across * self.across[1];
        self.along[1] = Complex::select(chosen, none, self.along[1]);
        (of_across, of_along)
    }

    /// i·h·J for one polarisation.
    #[inline(always)]
    pub fn current(&self, column: &Column<L>) -> [Complex<L>; 3] {
        let [y, z] = column.across;
        [
            weighted(self.along, column.along),
            self.across[0].scale_add(y[0], self.across[1] * y[1]),
            self.across[0].scale_add(z[0], self.across[1] * z[1]),
        ]
    }

    /// hρ/i for one polarisation.
    #[inline(always)]
    pub fn charge(&self, column: &Column<L>) -> Complex<L> {
        weighted(self.charge, column.along)
    }
}

#[inline(always)]
fn weighted<L: Lanes>(values: [Complex<L>; 3], weights: [L; 3]) -> Complex<L> {
    values[0].scale_add(
        weights[0],
        values[1].scale_add(weights[1], values[2] * weights[2]),
    )
}
